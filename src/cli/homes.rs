//! `resolve` and `set-home`.

use doorsill::model::home::ResolveContext;
use doorsill::storage::inventory::{Change, Inventory};

use super::{Outcome, Output, daemon, load, save_in, warn};

pub async fn resolve(locked: bool, output: Output) -> Outcome {
    let inventory = load();
    let mut resolve_context = ResolveContext {
        locked,
        ..ResolveContext::default()
    };
    if let Ok(daemon) = daemon().await {
        let status = daemon.status().await.unwrap_or_default();
        resolve_context.benched = status.benched;
        resolve_context.just_once = status.just_once;
    }
    let resolution = inventory.homes().resolve(&resolve_context);
    for entry in resolution
        .candidates
        .iter()
        .filter_map(|candidate| inventory.catalog.get(&candidate.id))
    {
        entry
            .warnings
            .iter()
            .for_each(|warning| warn(&format!("{}: {warning}", entry.path.display())));
    }
    let rows = resolution.candidates.iter().map(|home| {
        vec![
            format!("  {}", home.id),
            format!("{:>5}", home.priority),
            home.reason.clone(),
        ]
    });
    output.print(
        &resolution,
        [vec![resolution.home.clone()]].into_iter().chain(rows),
    )
}

pub async fn set_home(id: Option<String>) -> Outcome {
    let inventory = Inventory::load();
    save_in(&inventory, Change::Home(id)).await?;
    let inventory = inventory.with_stores();
    let resolution = inventory.homes().resolve(&ResolveContext::default());
    let chosen = resolution
        .candidates
        .iter()
        .find(|home| inventory.choices.home.as_ref() == Some(&home.id));
    if let Some(loser) = chosen.filter(|home| home.id != resolution.home) {
        warn(&format!(
            "saved, but {} does not start now; {}",
            loser.id, loser.reason
        ));
    }
    Ok(())
}
