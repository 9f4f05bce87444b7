//! `PrefersNonDefaultGPU`: the environment that selects the discrete graphics card.

use std::collections::HashMap;
use std::ffi::OsString;
use std::time::Duration;

use zbus::OwnedVariant;
use zbus::proxy::CacheProperties;

use super::bus;
use crate::platform::event_loop::within;

#[zbus::proxy(
    interface = "net.hadess.SwitcherooControl",
    default_service = "net.hadess.SwitcherooControl",
    default_path = "/net/hadess/SwitcherooControl"
)]
trait Switcheroo {
    #[zbus(property, name = "GPUs")]
    fn cards(&self) -> zbus::Result<Vec<Card>>;
}

type Card = HashMap<String, OwnedVariant>;

/// Asks switcheroo-control. Without it, Mesa's `DRI_PRIME` is right for most machines and harmless
/// on the rest.
pub async fn discrete() -> Vec<(String, OsString)> {
    within(Duration::from_secs(1), ask())
        .await
        .flatten()
        .unwrap_or_else(|| vec![("DRI_PRIME".into(), "1".into())])
}

async fn ask() -> Option<Vec<(String, OsString)>> {
    let bus = bus::system().await.ok()?;
    let switcheroo = SwitcherooProxy::builder(&bus).cache_properties(CacheProperties::No);
    let cards = switcheroo.build().await.ok()?.cards().await.ok()?;
    let is = |card: &Card, key: &str| {
        card.get(key)
            .is_some_and(|value| bool::try_from(value) == Ok(true))
    };
    // Before 3.0, switcheroo-control does not say which card is discrete. We take the other one.
    let best = cards.into_iter().min_by_key(|card| {
        let is_discrete = is(card, "Discrete");
        (!is_discrete, is_discrete != is(card, "Default"))
    });
    let Some(mut card) = best.filter(|card| !is(card, "Default")) else {
        return Some(Vec::new());
    };
    let names_and_values = Vec::<String>::try_from(card.remove("Environment")?).ok()?;
    let pairs = names_and_values.as_chunks().0.iter();
    let variables = pairs.map(|[name, value]| (name.clone(), value.into()));
    Some(variables.collect())
}
