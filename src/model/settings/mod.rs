//! Every setting, described once. The check of `config.toml`, the settings' pages and the search
//! all read that description.

mod keys;
mod kind;
mod layouts;
mod pages;

use std::collections::BTreeMap;

pub use keys::{Control, Key, Setting};
pub use kind::{Kind, Unit, Value, minutes_of};
pub use layouts::{KeyboardLayout, MAX_LAYOUTS};
pub use pages::{Abilities, Need, Page};
use serde::{Deserialize, Serialize};

/// The keys that the configuration sets. A key that is left out reads as its default.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Values(BTreeMap<Key, Value>);

impl Values {
    pub fn set(&mut self, key: Key, value: Value) {
        self.0.insert(key, value);
    }

    pub fn unset(&mut self, key: Key) {
        self.0.remove(&key);
    }

    /// `None` unless a file sets it.
    pub fn written(&self, key: Key) -> Option<&Value> {
        self.0.get(&key)
    }

    /// `None` for a key that is left to Doorsill.
    pub fn get(&self, key: Key) -> Option<Value> {
        let kind = key.setting().kind;
        let value = self.written(key).cloned().or_else(|| kind.default_value());
        value.filter(|value| Some(value) != kind.automatic_value().as_ref())
    }

    pub fn is_on(&self, key: Key) -> bool {
        self.get(key) == Some(Value::Flag(true))
    }

    pub fn number(&self, key: Key) -> Option<u32> {
        match self.get(key)? {
            Value::Number(number) => number.try_into().ok(),
            _ => None,
        }
    }

    pub fn text(&self, key: Key) -> Option<String> {
        match self.get(key)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Empty unless a file names some.
    pub fn layouts(&self) -> Vec<KeyboardLayout> {
        match self.written(Key::Layouts) {
            Some(Value::List(all)) => all.iter().filter_map(|one| one.parse().ok()).collect(),
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn whatever_a_control_offers_passes_the_check_and_has_its_own_title() {
        for Setting { name, kind, .. } in Key::ALL.iter().map(|key| key.setting()) {
            let offered = kind.offered(None);
            let values = offered.iter().flatten().cloned();
            for value in values.chain(kind.default_value()) {
                assert_eq!(kind.check(Some(&value)), Ok(()), "{name}");
            }
            let titles: BTreeSet<_> = offered
                .iter()
                .map(|own| kind.title_of(own.as_ref()))
                .collect();
            assert_eq!(titles.len(), offered.len(), "{name}");
        }
    }

    #[test]
    fn a_value_from_the_file_is_offered_in_its_place() {
        let kind = Key::BlankAfter.setting().kind;
        let offered = kind.offered(Some(&Value::Number(90)));
        let titles: Vec<_> = offered
            .iter()
            .map(|own| kind.title_of(own.as_ref()))
            .collect();
        assert_eq!(titles[..3], ["1 min", "90 s", "2 min"]);
        assert_eq!(titles.last().unwrap(), "Never");
    }

    #[test]
    fn the_manual_names_every_key() {
        let manual = concat!(
            include_str!("../../../docs/configuration.md"),
            include_str!("../../../docs/kiosk.md"),
            include_str!("../../../docs/sessions.md")
        );
        for Setting { name, .. } in Key::ALL.iter().map(|key| key.setting()) {
            assert!(manual.contains(&format!("{name}`")), "{name}");
        }
    }
}
