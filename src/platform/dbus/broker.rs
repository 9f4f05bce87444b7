//! `org.freedesktop.DBus`: the bus itself, which knows who owns each name.

use futures_lite::StreamExt;
use zbus::fdo::DBusProxy;
use zbus::{Connection, MatchRule, Message, MessageStream};

use super::subscription::Subscription;

const NAME: &str = "org.freedesktop.DBus";

/// Each item is a name and its new owner, which is empty if it has none.
pub type OwnerChanges = Subscription<(String, String)>;

/// The unique name of the program that has this name.
pub async fn owner(bus: &Connection, name: &str) -> Option<String> {
    let broker = DBusProxy::new(bus).await.ok()?;
    let owner = broker.get_name_owner(name.try_into().ok()?).await;
    Some(owner.ok()?.to_string())
}

pub async fn is_running(bus: &Connection, name: &str) -> bool {
    let (Ok(broker), Ok(name)) = (DBusProxy::new(bus).await, name.try_into()) else {
        return false;
    };
    broker.name_has_owner(name).await.unwrap_or(false)
}

/// Has the bus start a service, if that is installed.
pub async fn start(bus: &Connection, name: &str) {
    if let (Ok(broker), Ok(name)) = (DBusProxy::new(bus).await, name.try_into()) {
        let _ = broker.start_service_by_name(name, 0).await;
    }
}

pub async fn process_id(bus: &Connection, name: &str) -> Option<u32> {
    let (broker, name) = (DBusProxy::new(bus).await.ok()?, name.try_into().ok()?);
    broker.get_connection_unix_process_id(name).await.ok()
}

pub async fn owner_changes(bus: &Connection, name: &str) -> zbus::Result<OwnerChanges> {
    let (broker, filter) = (DBusProxy::new(bus).await?, [(0, name)]);
    let signals = broker.receive_name_owner_changed_with_args(&filter).await?;
    Ok(Subscription::of(signals.into_inner().filter_map(change)))
}

/// For every name that starts with `family` and a dot. A proxy can only match a whole name.
pub async fn owner_changes_among(bus: &Connection, family: &str) -> zbus::Result<OwnerChanges> {
    // The bus's own name counts as a unique one, so zbus compares it with each signal's sender.
    let rule = MatchRule::builder()
        .msg_type(zbus::message::Type::Signal)
        .sender(NAME)
        .interface(NAME)
        .member("NameOwnerChanged")
        .arg0ns(family);
    let signals = MessageStream::for_match_rule(rule.build()?, bus, None).await?;
    let changes = signals.map_while(Result::ok).filter_map(change);
    Ok(Subscription::of(changes))
}

fn change(signal: Message) -> Option<(String, String)> {
    let (name, _, owner): (String, String, String) = signal.body().deserialize().ok()?;
    Some((name, owner))
}

/// Returns once this name has lost its owner, at once if it has none.
pub async fn departure(bus: &Connection, name: &str) {
    if let Ok(mut changes) = owner_changes(bus, name).await
        && is_running(bus, name).await
    {
        changes.next().await;
    }
}
