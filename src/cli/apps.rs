//! `apps` and `search`.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use doorsill::api::{AppBadge, Found, records};
use doorsill::model::Package;
use doorsill::model::search::{self, Index};
use doorsill::platform::event_loop::within;
use doorsill::storage::catalog::Entry;
use doorsill::storage::inventory::Inventory;
use doorsill::storage::pictures::thumbnails;
use serde::Serialize;

use super::{Outcome, Output, daemon, load, warn};

const ANSWER_LIMIT: Duration = Duration::from_secs(1);

#[derive(Serialize)]
struct Row<'a> {
    id: &'a str,
    name: &'a str,
    package: Option<Package>,
    shown: bool,
    /// Why it is not shown.
    reason: Option<String>,
    file: &'a str,
    warnings: &'a [String],
    badge: Option<u32>,
    source: Option<&'a str>,
    /// What a shortcut opens.
    target: Option<&'a str>,
    cover: Option<String>,
}

/// Empty without a daemon, or with one that is slow to answer.
async fn badges() -> Vec<AppBadge> {
    let asking = async { records(daemon().await.ok()?.badges().await.ok()?).ok() };
    within(ANSWER_LIMIT, asking)
        .await
        .flatten()
        .unwrap_or_default()
}

pub async fn list(query: &str, all: bool, output: Output) -> Outcome {
    let badges = if output.json {
        badges().await
    } else {
        Vec::new()
    };
    let inventory = load();
    let reason = |entry: &Entry| {
        let hidden = || {
            inventory
                .layout
                .hidden
                .contains(entry.id())
                .then(|| "hidden by the user".to_owned())
        };
        inventory
            .catalog
            .why_unlisted(entry, &inventory.config.policy)
            .or_else(hidden)
    };
    let entries = if all {
        search_all(&inventory, query)
    } else {
        inventory.search(query)
    };
    let mut rows = Vec::new();
    for entry in &entries {
        let reason = reason(entry);
        let app = &entry.app;
        rows.push(Row {
            id: &app.id,
            name: &app.name,
            package: app.package,
            shown: reason.is_none(),
            reason,
            file: &app.file,
            warnings: &entry.warnings,
            source: app.source(),
            target: app.shortcut.as_ref().map(|own| own.uri.as_str()),
            cover: thumbnails::existing(app),
            badge: badges
                .iter()
                .find(|own| own.id == app.id)
                .and_then(|own| own.badge.number()),
        });
    }
    for row in rows.iter().filter(|_| !output.json) {
        row.warnings
            .iter()
            .for_each(|warning| warn(&format!("{}: {warning}", row.file)));
    }
    let columns = |row: &Row<'_>| {
        let note = row
            .reason
            .as_ref()
            .map(|reason| format!("not shown: {reason}"));
        vec![
            row.id.to_owned(),
            row.name.to_owned(),
            note.unwrap_or_default(),
        ]
    };
    output.print(&rows, rows.iter().map(columns))
}

/// Searches the entries that are not shown, too.
fn search_all(inventory: &Inventory, query: &str) -> Vec<Arc<Entry>> {
    let entries = inventory.catalog.sorted(|entry| !entry.is_compiled_in());
    if !search::is_query(query) {
        return entries;
    }
    let index = Index::new(entries.iter().map(|entry| &entry.app));
    inventory.entries_for(index.search(query, &BTreeSet::new(), &inventory.usage))
}

pub async fn search(query: &str, output: Output) -> Outcome {
    let found: Vec<Found> = records(daemon().await?.search(query).await?)?;
    let row = |one: &Found| {
        vec![
            one.kind.clone(),
            one.id.clone().unwrap_or_default(),
            one.title.clone(),
            one.text.clone(),
        ]
    };
    output.print(&found, found.iter().map(row))
}
