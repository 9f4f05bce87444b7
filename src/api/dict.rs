//! Records travel over D-Bus as `a{sv}`, with the fields that their JSON has, so that fields can be added.

use std::collections::HashMap;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zbus::{OwnedVariant, Variant};

pub type Dict = HashMap<String, OwnedVariant>;

/// Numbers become `x`, lists `as`, and a null field is left out.
pub fn from_record(record: &impl Serialize) -> Dict {
    let variant = |value: Value| match value {
        Value::Bool(flag) => Some(Variant::from(flag)),
        Value::Number(number) => number.as_i64().map(Variant::from),
        // A bus hangs up on whoever sends it a NUL.
        Value::String(text) => Some(Variant::from(text.replace('\0', ""))),
        Value::Array(items) => Some(
            items
                .iter()
                .filter_map(Value::as_str)
                .map(String::from)
                .collect::<Vec<_>>()
                .into(),
        ),
        Value::Null | Value::Object(_) => None,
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
    serde_json::from_value(
        dict.iter()
            .map(|(name, variant)| (name.clone(), json(variant)))
            .collect(),
    )
}

fn json(variant: &Variant<'_>) -> Value {
    match variant {
        Variant::Bool(flag) => (*flag).into(),
        Variant::I64(number) => (*number).into(),
        Variant::I32(number) => (*number).into(),
        Variant::U32(number) => (*number).into(),
        Variant::U64(number) => (*number).into(),
        Variant::Str(text) => text.as_str().into(),
        Variant::Array(items) => items.iter().map(json).collect(),
        _ => Value::Null,
    }
}
