//! What is playing, from MPRIS. Each player is watched by itself, so that one that hangs costs only
//! its own place.

use std::collections::BTreeMap;

use doorsill::model::RequestError;
use doorsill::model::machine::{Media, Transport};
use doorsill::model::text::plain;
use doorsill::model::uri::{embedded_picture, local_path};
use doorsill::platform::dbus::mpris::{PLAYER, PlayerProxy};
use doorsill::platform::dbus::peer::{Peer, list, text};
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::event_loop::{Job, on_thread};
use doorsill::platform::files::login;
use doorsill::storage::pictures::ReceivedPictures;
use futures_lite::StreamExt;
use zbus::Connection;
use zbus::fdo::DBusProxy;

use super::watch::{ANSWER_LIMIT, Watch, refused};
use crate::daemon::post::Post;

const FAMILY: &str = "org.mpris.MediaPlayer2";
const PATH: &str = "/org/mpris/MediaPlayer2";
/// It only mirrors another player.
const MIRROR: &str = "org.mpris.MediaPlayer2.playerctld";
const MAX_PLAYERS: usize = 32;
/// In bytes, for all players together. The lock's record needs room in the same folder.
const MAX_COVERS: usize = 16 << 20;

pub struct Track {
    media: Media,
    /// mpv sends the cover that is inside a track as the image file itself.
    cover: Option<Vec<u8>>,
}

pub enum Report {
    Came(String),
    Went(String),
    Read(String, Option<Track>),
}

struct Player {
    watch: Watch,
    media: Option<Media>,
    /// The size of its cover's file, if that is ours.
    cover_bytes: usize,
    /// The higher, the later it was playing.
    turn: u64,
}

pub struct MediaPlayers {
    bus: Connection,
    all: BTreeMap<String, Player>,
    turns: u64,
    covers: Option<ReceivedPictures>,
    post: Post<Report>,
    _listening: Job,
}

impl MediaPlayers {
    pub fn start(bus: &Connection, post: Post<Report>) -> Self {
        let (own_bus, own_post) = (bus.clone(), post.clone());
        let listening = Job::spawn(async move { drop(listen(&own_bus, &own_post).await) });
        Self {
            bus: bus.clone(),
            all: BTreeMap::new(),
            turns: 0,
            covers: login::file("covers", ())
                .ok()
                .map(ReceivedPictures::in_folder),
            post,
            _listening: listening,
        }
    }

    pub fn handle(&mut self, report: Report) {
        match report {
            Report::Came(name) if name == MIRROR || self.all.len() >= MAX_PLAYERS => {}
            Report::Came(name) => {
                let own_name = name.clone();
                let post = self
                    .post
                    .of(move |media| Report::Read(own_name.clone(), media));
                let watch = Watch::start(&self.bus, (&name, Some(PATH)), read, post);
                let player = Player {
                    watch,
                    media: None,
                    cover_bytes: 0,
                    turn: 0,
                };
                self.all.insert(name, player);
            }
            Report::Went(name) => drop(self.all.remove(&name)),
            Report::Read(name, track) => {
                let kept = track.map(|track| self.with_cover_as_file(&name, track));
                let (media, cover_bytes) = kept.unzip();
                if let Some(player) = self.all.get_mut(&name) {
                    player.cover_bytes = cover_bytes.unwrap_or(0);
                    if is_playing(&player.media) != is_playing(&media) {
                        self.turns += 1;
                        player.turn = self.turns;
                    }
                    player.media = media;
                }
            }
        }
        if let Some(covers) = &mut self.covers {
            let all = self.all.values();
            covers.keep_only(all.filter_map(|player| player.media.as_ref()?.art.as_ref()));
        }
    }

    /// With the size of that file.
    fn with_cover_as_file(
        &mut self,
        name: &str,
        Track { mut media, cover }: Track,
    ) -> (Media, usize) {
        let others = self.all.iter().filter(|(other, _)| *other != name);
        let taken: usize = others.map(|(_, player)| player.cover_bytes).sum();
        let cover = cover.filter(|cover| taken + cover.len() <= MAX_COVERS);
        let Some((covers, cover)) = self.covers.as_mut().zip(cover) else {
            return (media, 0);
        };
        media.art = Some(covers.add_file(&cover)).filter(|path| !path.is_empty());
        (media, cover.len())
    }

    fn foremost(&self) -> Option<&Player> {
        let loaded = self.all.values().filter(|player| player.media.is_some());
        loaded.max_by_key(|player| (is_playing(&player.media), player.turn))
    }

    pub fn media(&self) -> Option<Media> {
        self.foremost()?.media.clone()
    }

    pub fn refresh(&self) {
        self.all
            .values()
            .for_each(|player| player.watch.refresher.ring());
    }

    /// `None` if nothing is loaded in any player.
    pub fn press(
        &self,
        transport: Transport,
    ) -> Option<impl Future<Output = Result<(), RequestError>> + use<>> {
        let press = async move |peer: &Peer| {
            let player: PlayerProxy<'_> = peer.proxy(PATH).await.map_err(refused)?;
            let pressed = match transport {
                Transport::PlayPause => player.play_pause().await,
                Transport::Next => player.next().await,
                Transport::Previous => player.previous().await,
            };
            bus::ignore_answer(pressed).map_err(refused)
        };
        Some(self.foremost()?.watch.change(ANSWER_LIMIT, press))
    }
}

fn is_playing(media: &Option<Media>) -> bool {
    media.as_ref().is_some_and(|media| media.playing)
}

async fn listen(bus: &Connection, post: &Post<Report>) -> zbus::Result<()> {
    let mut changes = broker::owner_changes_among(bus, FAMILY).await?;
    let names = DBusProxy::new(bus).await?.list_names().await?;
    for name in names.into_iter().filter(|name| name.starts_with(FAMILY)) {
        post.send(Report::Came(name.to_string()));
    }
    while let Some((name, owner)) = changes.next().await {
        let report = match owner.is_empty() {
            true => Report::Went(name),
            false => Report::Came(name),
        };
        post.hand_over(report).await;
    }
    Ok(())
}

async fn read(peer: &Peer) -> zbus::Result<Option<Track>> {
    let player = peer.properties(PATH, PLAYER).await?;
    let app = peer.properties(PATH, FAMILY).await.unwrap_or_default();
    let track = &player["Metadata"];
    let title = track["xesam:title"]
        .as_str()
        .filter(|title| !title.is_empty());
    if title.is_none() && player["PlaybackStatus"] == "Stopped" {
        return Ok(None);
    }
    // The specification asks for a list, and some players give one text.
    let artists = &track["xesam:artist"];
    let listed: Vec<_> = list(artists).iter().map(text).collect();
    let entry = Some(text(&app["DesktopEntry"])).filter(|entry| !entry.is_empty());
    let art = text(&track["mpris:artUrl"]);
    let media = Media {
        id: entry.map(|entry| plain(entry.trim_end_matches(".desktop")) + ".desktop"),
        title: plain(title.unwrap_or(text(&app["Identity"]))),
        playing: player["PlaybackStatus"] == "Playing",
        artist: plain(artists.as_str().unwrap_or(&listed.join(", "))),
        art: local_path(art)
            .and_then(|path| path.into_os_string().into_string().ok())
            .filter(|path| path.len() < libc::PATH_MAX as usize),
        has_previous: player["CanGoPrevious"] == true,
        has_next: player["CanGoNext"] == true,
    };
    let cover = match art.starts_with("data:").then(|| art.to_owned()) {
        Some(art) => on_thread(move || embedded_picture(&art, MAX_COVERS)).await,
        None => None,
    };
    Ok(Some(Track { media, cover }))
}
