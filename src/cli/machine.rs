//! `system`.

use doorsill::api::record;
use doorsill::model::machine::Machine;

use super::{Outcome, Output, daemon};

pub async fn show(output: Output) -> Outcome {
    let machine: Machine = record(daemon().await?.system().await?)?;
    let noting = |is_so: bool, note: &str| {
        if is_so {
            format!(", {note}")
        } else {
            String::new()
        }
    };
    let network = machine.network.as_ref().map(|network| match &network.name {
        Some(name) => name.clone(),
        None if network.connected => "connected".into(),
        None => "not connected".into(),
    });
    let parts = [
        (
            "battery",
            machine
                .battery
                .map(|one| format!("{}%{}", one.percent, noting(one.charging, "charging"))),
        ),
        ("network", network),
        (
            "volume",
            machine
                .volume
                .map(|one| format!("{}%{}", one.percent, noting(one.muted, "muted"))),
        ),
        (
            "brightness",
            machine.brightness.map(|one| format!("{}%", one.percent)),
        ),
        (
            "media",
            machine
                .media
                .as_ref()
                .map(|one| format!("{}{}", one.title, noting(!one.playing, "paused"))),
        ),
        (
            "do not disturb",
            machine
                .do_not_disturb
                .map(|is_on| if is_on { "on" } else { "off" }.into()),
        ),
    ];
    let rows = parts.map(|(name, state)| vec![name.into(), state.unwrap_or("none".into())]);
    output.print(&machine, rows)
}
