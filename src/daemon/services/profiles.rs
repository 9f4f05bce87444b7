//! The power profile, from power-profiles-daemon or TuneD. The service has two bus names.

use doorsill::model::RequestError;
use doorsill::model::machine::Profiles;
use doorsill::model::text::plain;
use doorsill::platform::dbus::peer::{Peer, list, text};
use zbus::Connection;

use super::watch::{ANSWER_LIMIT, Watch, refused};
use crate::daemon::post::Post;

/// Each is also its interface, and goes with a path.
const NAMES: [(&str, &str); 2] = [
    (
        "org.freedesktop.UPower.PowerProfiles",
        "/org/freedesktop/UPower/PowerProfiles",
    ),
    ("net.hadess.PowerProfiles", "/net/hadess/PowerProfiles"),
];
const MAX_PROFILES: usize = 8;

pub fn watch(bus: &Connection, which: usize, post: Post<Option<Profiles>>) -> Watch {
    let (name, path) = NAMES[which];
    let read = async move |peer: &Peer| {
        let service = peer.properties(path, name).await?;
        let all = list(&service["Profiles"]).iter().take(MAX_PROFILES);
        let offered: Vec<_> = all
            .map(|profile| plain(text(&profile["Profile"])))
            .collect();
        let active = plain(text(&service["ActiveProfile"]));
        Ok((offered.len() > 1).then_some(Profiles { active, offered }))
    };
    Watch::start(bus, (name, Some(path)), read, post)
}

pub fn choose(
    watch: &Watch,
    which: usize,
    id: String,
) -> impl Future<Output = Result<(), RequestError>> + use<> {
    let (name, path) = NAMES[which];
    watch.change(ANSWER_LIMIT, async move |peer: &Peer| {
        peer.set(path, name, "ActiveProfile", id.into())
            .await
            .map_err(refused)
    })
}
