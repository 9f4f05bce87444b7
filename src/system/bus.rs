//! D-Bus connections, and calls to the services on them.

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use futures_lite::StreamExt;
use glib::MainContext;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zbus::connection::Builder;
use zbus::{
    Connection, DBusError, DynamicType, MatchRule, Message, MessageStream, OwnedVariant, Type,
    Variant,
};

use super::bus_runtime::OnGlib;
use super::event_loop::within;

const CONNECT_LIMIT: Duration = Duration::from_secs(2);
const CALL_LIMIT: Duration = Duration::from_secs(40);

pub async fn session() -> zbus::Result<Connection> {
    connect(Builder::session()).await
}

pub async fn system() -> zbus::Result<Connection> {
    connect(Builder::system()).await
}

/// Finishes `builder` on the calling thread's main context.
pub async fn connect(builder: Builder<'_>) -> zbus::Result<Connection> {
    let building = builder
        .runtime(OnGlib(MainContext::ref_thread_default()))
        .method_timeout(CALL_LIMIT)
        .build();
    within(CONNECT_LIMIT, building)
        .await
        .unwrap_or_else(|| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
}

/// One interface of one object on a bus.
#[derive(Clone, Copy)]
pub struct Remote<'a> {
    pub name: &'a str,
    pub path: &'a str,
    pub interface: &'a str,
}

/// The bus itself.
pub const BROKER: Remote<'static> = Remote {
    name: "org.freedesktop.DBus",
    path: "/org/freedesktop/DBus",
    interface: "org.freedesktop.DBus",
};

impl Remote<'_> {
    pub async fn send<B>(self, bus: &Connection, method: &str, body: &B) -> zbus::Result<Message>
    where
        B: Serialize + DynamicType,
    {
        bus.call_method(
            Some(self.name),
            self.path,
            Some(self.interface),
            method,
            body,
        )
        .await
    }

    pub async fn call<B, R>(self, bus: &Connection, method: &str, body: &B) -> zbus::Result<R>
    where
        B: Serialize + DynamicType,
        R: DeserializeOwned + Type,
    {
        self.send(bus, method, body).await?.body().deserialize()
    }

    /// Reads a property afresh: a cached one would go stale when the service restarts.
    pub async fn property(self, bus: &Connection, name: &str) -> zbus::Result<OwnedVariant> {
        self.properties()
            .call(bus, "Get", &(self.interface, name))
            .await
    }

    pub fn properties(self) -> Self {
        Self {
            interface: "org.freedesktop.DBus.Properties",
            ..self
        }
    }

    pub async fn signals(self, bus: &Connection, member: &str) -> zbus::Result<MessageStream> {
        MessageStream::for_match_rule(self.rule(member).build()?, bus, None).await
    }

    /// Every signal of this object and those beneath it, on any interface.
    pub async fn signals_beneath(self, bus: &Connection) -> zbus::Result<MessageStream> {
        let rule = self.any_signal().path_namespace(self.path).build()?;
        MessageStream::for_match_rule(rule, bus, None).await
    }

    /// `NameOwnerChanged` for this service.
    pub async fn owner_changes(self, bus: &Connection) -> zbus::Result<MessageStream> {
        MessageStream::for_match_rule(
            BROKER.rule("NameOwnerChanged").add_arg(self.name).build()?,
            bus,
            None,
        )
        .await
    }

    /// Returns once this name has lost its owner, at once if it has none.
    pub async fn departure(self, bus: &Connection) {
        if let Ok(mut changes) = self.owner_changes(bus).await
            && self.is_running(bus).await
        {
            changes.next().await;
        }
    }

    pub async fn is_running(self, bus: &Connection) -> bool {
        BROKER
            .call(bus, "NameHasOwner", &self.name)
            .await
            .unwrap_or(false)
    }
}

impl<'a> Remote<'a> {
    fn rule(self, member: &'a str) -> zbus::match_rule::Builder<'a> {
        self.any_signal()
            .path(self.path)
            .interface(self.interface)
            .member(member)
    }

    fn any_signal(self) -> zbus::match_rule::Builder<'a> {
        MatchRule::builder()
            .msg_type(zbus::message::Type::Signal)
            .sender(self.name)
    }
}

/// `NameOwnerChanged` for every name that starts with `family` and a dot.
pub async fn owner_changes_among(bus: &Connection, family: &str) -> zbus::Result<MessageStream> {
    let rule = BROKER.rule("NameOwnerChanged").arg0ns(family).build()?;
    MessageStream::for_match_rule(rule, bus, None).await
}

/// A value of any type, in a form that is easy to look into. What JSON has no place for is null.
pub fn to_json(variant: &Variant<'_>) -> Value {
    match variant {
        Variant::Bool(flag) => (*flag).into(),
        Variant::U8(number) => (*number).into(),
        Variant::I16(number) => (*number).into(),
        Variant::U16(number) => (*number).into(),
        Variant::I32(number) => (*number).into(),
        Variant::U32(number) => (*number).into(),
        Variant::I64(number) => (*number).into(),
        Variant::U64(number) => (*number).into(),
        Variant::F64(number) => (*number).into(),
        Variant::Str(text) => text.as_str().into(),
        Variant::ObjectPath(path) => path.as_str().into(),
        Variant::Variant(inner) => to_json(inner),
        Variant::Array(items) => items.iter().map(to_json).collect(),
        Variant::Structure(fields) => fields.fields().iter().map(to_json).collect(),
        Variant::Dict(pairs) => pairs
            .iter()
            .filter_map(|(key, value)| Some((to_json(key).as_str()?.to_owned(), to_json(value))))
            .collect(),
        _ => Value::Null,
    }
}

pub fn fields_to_json(fields: &HashMap<String, OwnedVariant>) -> Value {
    fields
        .iter()
        .map(|(name, variant)| (name.clone(), to_json(variant)))
        .collect()
}

/// `NameOwnerChanged` for every name that loses its owner.
pub async fn departures(bus: &Connection) -> zbus::Result<MessageStream> {
    let rule = BROKER.rule("NameOwnerChanged").arg(2, "").build()?;
    MessageStream::for_match_rule(rule, bus, None).await
}

/// The name of the error, if it is one that the other side or the bus sent.
pub fn error_name(error: &zbus::Error) -> Option<String> {
    match error {
        zbus::Error::MethodError(name, ..) => Some(name.to_string()),
        zbus::Error::FDO(error) => Some(error.name().to_string()),
        _ => None,
    }
}

/// What the other side said, without the error's D-Bus name.
pub fn cause(error: &zbus::Error) -> String {
    match error {
        zbus::Error::MethodError(_, Some(text), _) => text.clone(),
        zbus::Error::FDO(sent) => sent
            .description()
            .map_or_else(|| error.to_string(), str::to_owned),
        other => other.to_string(),
    }
}
