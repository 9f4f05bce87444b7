//! A service that is running on a bus. It is addressed by its unique name, so that no call can
//! start it. Properties are read all at once, as JSON, so that one which is missing or has the
//! wrong type spoils no other.

use futures_lite::StreamExt;
use serde_json::Value;
use zbus::fdo::{ObjectManagerProxy, PropertiesProxy};
use zbus::proxy::{Builder, CacheProperties, Defaults};
use zbus::{Connection, MatchRule, MessageStream, Proxy, Variant};

use super::subscription::Subscription;
use super::{broker, bus};

const CHANGES: [&str; 3] = ["PropertiesChanged", "InterfacesAdded", "InterfacesRemoved"];

#[derive(Clone)]
pub struct Peer {
    pub bus: Connection,
    owner: String,
}

impl Peer {
    /// `None` if nobody has the name.
    pub async fn find(bus: &Connection, name: &str) -> Option<Self> {
        Some(Self {
            owner: broker::owner(bus, name).await?,
            bus: bus.clone(),
        })
    }

    /// Its unique name, which no other program will ever have on this bus.
    pub fn owner(&self) -> &str {
        &self.owner
    }

    /// A proxy for one of its objects.
    pub async fn proxy<P: Defaults + From<Proxy<'static>>>(&self, path: &str) -> zbus::Result<P> {
        let builder = Builder::new(&self.bus).cache_properties(CacheProperties::No);
        let builder = builder.destination(self.owner.clone());
        builder.path(path.to_owned()).build().await
    }

    /// By name. One that is missing reads as null.
    pub async fn properties(&self, path: &str, interface: &str) -> zbus::Result<Value> {
        let object: PropertiesProxy<'_> = self.proxy(path).await?;
        let all = object.get_all(interface.try_into()?).await?;
        Ok(bus::fields_to_json(&all))
    }

    pub async fn set(
        &self,
        path: &str,
        interface: &str,
        name: &str,
        value: Variant<'_>,
    ) -> zbus::Result<()> {
        let object: PropertiesProxy<'_> = self.proxy(path).await?;
        Ok(object.set(interface.try_into()?, name, &value).await?)
    }

    /// All that the object manager at `root` has.
    pub async fn objects(&self, root: &str) -> zbus::Result<Objects> {
        let manager: ObjectManagerProxy<'_> = self.proxy(root).await?;
        let all = manager.get_managed_objects().await?;
        let objects = all.iter().map(|(path, interfaces)| {
            let each = interfaces.iter();
            let each = each.map(|(name, fields)| (name.as_str(), bus::fields_to_json(fields)));
            (path.as_str(), each.collect::<Value>())
        });
        Ok(Objects(objects.collect()))
    }
}

/// The sender of each change to the objects at and beneath `root`. A proxy hears only one object,
/// so this takes a match rule, and the caller must check that the sender owns `name`.
pub async fn change_senders(
    bus: &Connection,
    name: &str,
    root: &str,
) -> zbus::Result<Subscription<String>> {
    let signal = MatchRule::builder().msg_type(zbus::message::Type::Signal);
    let rule = signal.sender(name).path_namespace(root).build()?;
    let signals = MessageStream::for_match_rule(rule, bus, None).await?;
    let senders = signals.map_while(Result::ok).filter_map(|signal| {
        let header = signal.header();
        let is_change = CHANGES.contains(&header.member()?.as_str());
        is_change.then_some(header.sender()?.to_string())
    });
    Ok(Subscription::of(senders))
}

/// By path, then interface, then property.
pub struct Objects(Value);

impl Objects {
    /// The properties of the object that `path` names. Null if there is none.
    pub fn get(&self, path: &Value, interface: &str) -> &Value {
        &self.0[text(path)][interface]
    }

    /// The path and properties of each object with this interface, in the order of their paths.
    pub fn with<'a>(&'a self, interface: &'a str) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let all = self.0.as_object().into_iter().flatten();
        all.filter_map(move |(path, object)| Some((path.as_str(), object.get(interface)?)))
    }
}

/// Empty if it is anything else.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Empty if it is anything else.
pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// 0 if it is anything else.
pub fn number(value: &Value) -> u64 {
    value.as_u64().unwrap_or(0)
}
