//! `PrefersNonDefaultGPU`: the environment that selects the other graphics card.

use std::collections::HashMap;
use std::ffi::OsString;
use std::time::Duration;

use zbus::OwnedVariant;

use super::bus::{self, Remote};
use super::event_loop::within;

const SWITCHEROO: Remote<'static> = Remote {
    name: "net.hadess.SwitcherooControl",
    path: "/net/hadess/SwitcherooControl",
    interface: "net.hadess.SwitcherooControl",
};

/// Asks switcheroo-control. Without it, Mesa's `DRI_PRIME` is right for most machines and harmless on the rest.
pub async fn non_default() -> Vec<(String, OsString)> {
    within(Duration::from_secs(1), ask())
        .await
        .flatten()
        .unwrap_or_else(|| vec![("DRI_PRIME".into(), "1".into())])
}

async fn ask() -> Option<Vec<(String, OsString)>> {
    let cards = SWITCHEROO
        .property(&bus::system().await.ok()?, "GPUs")
        .await
        .ok()?;
    let cards = Vec::<HashMap<String, OwnedVariant>>::try_from(cards).ok()?;
    let is_default = |card: &HashMap<String, OwnedVariant>| {
        card.get("Default")
            .is_some_and(|v| bool::try_from(v) == Ok(true))
    };
    let Some(mut card) = cards.into_iter().find(|card| !is_default(card)) else {
        return Some(Vec::new());
    };
    let names_and_values = Vec::<String>::try_from(card.remove("Environment")?).ok()?;
    Some(
        names_and_values
            .as_chunks()
            .0
            .iter()
            .map(|[name, value]| (name.clone(), value.into()))
            .collect(),
    )
}
