//! Records travel over D-Bus as `a{sv}` with the same fields as their JSON, so they can grow.

use std::collections::HashMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zbus::{OwnedVariant, Variant};

use crate::platform::dbus::bus;

pub type Dict = HashMap<String, OwnedVariant>;

/// Whole numbers become `x` and others `d`, records `a{sv}`, and lists `as` or `aa{sv}`. A null
/// field is left out.
pub fn from_record(record: &impl Serialize) -> Dict {
    let variant = |value: Value| match value {
        Value::Bool(flag) => Some(Variant::from(flag)),
        Value::Number(number) if number.is_f64() => number.as_f64().map(Variant::from),
        Value::Number(number) => number.as_i64().map(Variant::from),
        // A bus hangs up on whoever sends it a NUL.
        Value::String(text) => Some(Variant::from(text.replace('\0', ""))),
        Value::Array(items) if items.iter().any(Value::is_object) => {
            Some(items.iter().map(from_record).collect::<Vec<_>>().into())
        }
        Value::Array(items) => {
            let words = items.iter().filter_map(Value::as_str).map(String::from);
            Some(words.collect::<Vec<_>>().into())
        }
        Value::Object(_) => Some(from_record(&value).into()),
        Value::Null => None,
    };
    let Ok(Value::Object(fields)) = serde_json::to_value(record) else {
        return Dict::new();
    };
    fields
        .into_iter()
        .filter_map(|(name, value)| Some((name, variant(value)?.try_into().ok()?)))
        .collect()
}

pub fn to_record<T: DeserializeOwned>(dict: &Dict) -> serde_json::Result<T> {
    serde_json::from_value(bus::fields_to_json(dict))
}
