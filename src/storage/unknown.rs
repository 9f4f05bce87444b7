//! Finds the keys in a stored file that Doorsill does not read, and that a save would drop.

use serde_json::Value;

use crate::model::text::plain;

/// So many are named in a message.
const MAX_NAMED: usize = 8;

/// The keys of `written` that `understood` lacks, if any, as in `Items, items[2].colour`.
pub fn keys(written: &Value, understood: &Value) -> Option<String> {
    let mut found = Vec::new();
    collect(written, understood, "", &mut found);
    if let Some(one_too_many) = found.get_mut(MAX_NAMED) {
        *one_too_many = "…".into();
    }
    (!found.is_empty()).then(|| found.join(", "))
}

fn collect(written: &Value, understood: &Value, place: &str, found: &mut Vec<String>) {
    match (written, understood) {
        (Value::Object(written), Value::Object(understood)) => {
            let dot = if place.is_empty() { "" } else { "." };
            for (key, value) in written {
                let place = format!("{place}{dot}{}", plain(key));
                match understood.get(key) {
                    Some(known) => collect(value, known, &place, found),
                    None if found.len() <= MAX_NAMED => found.push(place),
                    None => return,
                }
            }
        }
        (Value::Array(written), Value::Array(understood)) => {
            let pairs = written.iter().zip(understood).enumerate();
            for (at, (value, known)) in pairs.filter(|(_, (value, _))| value.is_object()) {
                collect(value, known, &format!("{place}[{at}]"), found);
            }
        }
        _ => {}
    }
}

#[test]
fn only_the_first_few_keys_are_named() {
    let written: Value = ('a'..='z').map(|key| (key, 1)).collect();
    assert_eq!(
        keys(&written, &serde_json::json!({"b": 2})).unwrap(),
        "a, c, d, e, f, g, h, i, …"
    );
}
