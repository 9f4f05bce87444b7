//! D-Bus connections, and the values and errors that come over them.
//!
//! A bus delivers a signal that is addressed to us whatever our match rules say, and anyone may
//! send one. So signals are taken from zbus's proxies, which check the sender.
//!
//! Do not mark a proxy's method `no_autostart`: zbus then leaves out the connection's time limit.
//! Call the service through a `Peer` instead.

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use glib::MainContext;
use serde_json::Value;
use zbus::connection::Builder;
use zbus::{Connection, DBusError, OwnedVariant, Variant};

use super::runtime::OnGlib;
use crate::platform::event_loop::within;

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
    connect_patiently(builder.method_timeout(CALL_LIMIT)).await
}

/// The same for calls that wait for the user. They have no time limit.
pub async fn connect_patiently(builder: Builder<'_>) -> zbus::Result<Connection> {
    let building = builder
        .runtime(OnGlib(MainContext::ref_thread_default()))
        .build();
    within(CONNECT_LIMIT, building)
        .await
        .unwrap_or_else(|| Err(io::Error::from(io::ErrorKind::TimedOut).into()))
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
