//! D-Bus connections, and calls to the services on them.
//!
//! A bus delivers a signal that is addressed to us whatever our match rules say, and anyone may
//! send one. So signals are taken from zbus's proxies, which check the sender.

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use futures_lite::StreamExt;
use glib::MainContext;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zbus::connection::Builder;
use zbus::proxy::{self, CacheProperties};
use zbus::{
    Connection, DBusError, DynamicType, MatchRule, Message, MessageStream, OwnedVariant, Proxy,
    Type, Variant,
};

use super::runtime::OnGlib;
use super::subscription::Subscription;
use crate::platform::event_loop::within;

const CONNECT_LIMIT: Duration = Duration::from_secs(2);
const CALL_LIMIT: Duration = Duration::from_secs(40);

pub type Signals = Subscription<zbus::Result<Message>>;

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

    /// Those that the owner of this name sends.
    pub async fn signals(self, bus: &Connection, member: &str) -> zbus::Result<Signals> {
        self.signals_with(bus, member, &[]).await
    }

    /// `NameOwnerChanged` for this service.
    pub async fn owner_changes(self, bus: &Connection) -> zbus::Result<Signals> {
        BROKER
            .signals_with(bus, "NameOwnerChanged", &[(0, self.name)])
            .await
    }

    async fn signals_with(
        self,
        bus: &Connection,
        member: &str,
        arguments: &[(u8, &str)],
    ) -> zbus::Result<Signals> {
        let proxy: Proxy<'static> = proxy::Builder::new(bus)
            .destination(self.name.to_owned())
            .path(self.path.to_owned())
            .interface(self.interface.to_owned())
            .cache_properties(CacheProperties::No)
            .build()
            .await?;
        let signals = proxy.receive_signal_with_args(member.to_owned(), arguments);
        Ok(always_read(signals.await?))
    }

    /// Every signal of this object and those beneath it, on any interface. No proxy offers that, so
    /// here the caller must check the sender.
    pub async fn unchecked_signals_beneath(self, bus: &Connection) -> zbus::Result<Signals> {
        let rule = self.any_signal().path_namespace(self.path).build()?;
        let signals = MessageStream::for_match_rule(rule, bus, None).await?;
        Ok(always_read(signals.map_while(Result::ok)))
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
    fn any_signal(self) -> zbus::match_rule::Builder<'a> {
        MatchRule::builder()
            .msg_type(zbus::message::Type::Signal)
            .sender(self.name)
    }
}

fn always_read(signals: impl futures_lite::Stream<Item = Message> + 'static) -> Signals {
    let subscription = Signals::default();
    subscription.add(signals, |signal| Some(Ok(signal)));
    subscription
}

/// `NameOwnerChanged` for every name that starts with `family` and a dot.
pub async fn owner_changes_among(bus: &Connection, family: &str) -> zbus::Result<Signals> {
    // The bus's own name counts as a unique one, so zbus compares it with each signal's sender.
    let rule = BROKER
        .any_signal()
        .interface(BROKER.interface)
        .member("NameOwnerChanged")
        .arg0ns(family);
    let signals = MessageStream::for_match_rule(rule.build()?, bus, None).await?;
    Ok(always_read(signals.map_while(Result::ok)))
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

/// For a call that should return nothing. A program that returns something has still done it.
pub fn ignore_answer<T>(result: zbus::Result<T>) -> zbus::Result<()> {
    match result {
        Ok(_) | Err(zbus::Error::SignatureMismatch(..)) => Ok(()),
        Err(error) => Err(error),
    }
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
