//! `org.kde.StatusNotifierWatcher`, where apps register their tray items. It has a connection of
//! its own, so that a flood delays nothing else.

use async_channel::Sender;
use doorsill::platform::dbus::bus;
use zbus::connection::Builder;
use zbus::fdo::RequestNameFlags;
use zbus::message::Header;
use zbus::names::BusName;
use zbus::object_server::SignalEmitter;
use zbus::{Connection, ObjectPath, fdo};

use super::Report;
use crate::daemon::post::Post;

pub const NAME: &str = "org.kde.StatusNotifierWatcher";
const PATH: &str = "/StatusNotifierWatcher";
const USUAL_ITEM_PATH: &str = "/StatusNotifierItem";
const MAX_ADDRESS: usize = 1024;

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Address {
    pub name: String,
    pub path: String,
}

impl Address {
    /// Qt gives a bus name, libayatana a path, and some versions of Electron the two joined.
    fn read(service: &str, sender: &str) -> Option<Self> {
        let (name, path) = match service.find('/') {
            Some(0) => (sender, service),
            Some(slash) => service.split_at(slash),
            None => (service, USUAL_ITEM_PATH),
        };
        let is_valid = BusName::try_from(name).is_ok() && ObjectPath::try_from(path).is_ok();
        (is_valid && service.len() <= MAX_ADDRESS).then(|| Self {
            name: name.to_owned(),
            path: path.to_owned(),
        })
    }

    pub fn joined(&self) -> String {
        [&*self.name, &self.path].concat()
    }
}

struct Watcher {
    /// Each with the unique name of the one who registers it.
    registrations: Sender<(Address, String)>,
    items: Vec<String>,
}

/// If another program has the name, this one waits in line for it.
pub async fn serve(post: Post<Report>) -> zbus::Result<()> {
    let (registrations, registered) = async_channel::bounded(16);
    let watcher = Watcher {
        registrations,
        items: Vec::new(),
    };
    let bus = bus::connect(Builder::session().serve_at(PATH, watcher)).await?;
    post.send(Report::Connected(bus.clone()));
    bus.request_name_with_flags(NAME, RequestNameFlags::empty())
        .await?;
    while let Ok((address, sender)) = registered.recv().await {
        post.hand_over(Report::Registered(address, sender)).await;
    }
    Ok(())
}

/// Tells other trays, such as waybar's, of the items that have come and gone.
pub async fn announce(bus: &Connection, items: Vec<String>) -> zbus::Result<()> {
    let watcher = bus.object_server().interface::<_, Watcher>(PATH).await?;
    let before = std::mem::replace(&mut watcher.get_mut().await.items, items.clone());
    let to = watcher.signal_emitter();
    for gone in before.iter().filter(|item| !items.contains(item)) {
        Watcher::status_notifier_item_unregistered(to, gone).await?;
    }
    for new in items.iter().filter(|item| !before.contains(item)) {
        Watcher::status_notifier_item_registered(to, new).await?;
    }
    let now = watcher.get().await;
    now.registered_status_notifier_items_changed(to).await
}

#[zbus::interface(
    name = "org.kde.StatusNotifierWatcher",
    spawn = false,
    introspection_docs = false
)]
impl Watcher {
    async fn register_status_notifier_item(
        &self,
        service: &str,
        #[zbus(header)] call: Header<'_>,
    ) -> fdo::Result<()> {
        let sender = call.sender().map(ToString::to_string).unwrap_or_default();
        let address = Address::read(service, &sender)
            .ok_or_else(|| fdo::Error::InvalidArgs("expected a bus name or a path".into()))?;
        let _ = self.registrations.send((address, sender)).await;
        Ok(())
    }

    /// There is always a host, which is we, so another changes nothing.
    fn register_status_notifier_host(&self, _service: &str) {}

    #[zbus(property)]
    fn registered_status_notifier_items(&self) -> Vec<String> {
        self.items.clone()
    }

    #[zbus(property)]
    fn is_status_notifier_host_registered(&self) -> bool {
        true
    }

    #[zbus(property)]
    fn protocol_version(&self) -> i32 {
        0
    }

    #[zbus(signal)]
    async fn status_notifier_item_registered(
        to: &SignalEmitter<'_>,
        item: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn status_notifier_item_unregistered(
        to: &SignalEmitter<'_>,
        item: &str,
    ) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn status_notifier_host_registered(to: &SignalEmitter<'_>) -> zbus::Result<()>;
}

#[test]
fn all_three_forms_of_registration_are_understood() {
    let joined = |service| Some(Address::read(service, ":1.5")?.joined());
    assert_eq!(joined("org.a.B").unwrap(), "org.a.B/StatusNotifierItem");
    assert_eq!(joined("/org/ayatana/x").unwrap(), ":1.5/org/ayatana/x");
    assert_eq!(joined(":1.9/Item/1").unwrap(), ":1.9/Item/1");
    assert_eq!(["", "a b", "/a//b"].map(joined), [None, None, None]);
}
