//! Search as you type. The grid, `doorsill apps QUERY` and D-Bus share it.

mod hits;
mod layouts;
mod pinyin;
mod spelling;
mod terms;
#[cfg(test)]
mod tests;
mod web;

use std::cmp::Reverse;
use std::collections::BTreeSet;

pub use self::hits::{
    Hit, Subject, Words, address, commands, is_path, nearby, seeks_more_than_apps, settings,
};
use self::terms::{Query, Terms};
pub use self::web::WebSearch;
use crate::model::{App, Usage, category};

pub struct Index(Vec<Terms>);

/// Whether there is anything to search for.
pub fn is_query(text: &str) -> bool {
    !text.trim().is_empty()
}

impl Index {
    pub fn new<'a>(apps: impl IntoIterator<Item = &'a App>) -> Self {
        let words = category::Words::translated();
        Self(apps.into_iter().map(|app| Terms::of(app, &words)).collect())
    }

    /// The IDs of the apps that match, best first. Ties go by use, and then by the index's order.
    pub fn search(&self, query: &str, hidden: &BTreeSet<String>, usage: &Usage) -> Vec<String> {
        let query = Query::new(query);
        let shown = self.0.iter().filter(|terms| !hidden.contains(&terms.id));
        let as_typed: Vec<_> = shown
            .map(|terms| (terms, terms.rank(&query, false)))
            .collect();
        // Guessing at slips only clutters a search that found something.
        let may_have_slipped = as_typed.iter().all(|(_, rank)| rank.is_none());
        let mut found = Vec::new();
        for (terms, rank) in as_typed {
            let with_slips = || may_have_slipped.then(|| terms.rank(&query, true))?;
            if let Some(rank) = rank
                .or_else(with_slips)
                .or_else(|| terms.rank_loosely(&query))
            {
                found.push((rank, &terms.id));
            }
        }
        found.sort_by_cached_key(|(rank, id)| (*rank, Reverse(usage.of(id).standing())));
        found.into_iter().map(|(_, id)| id.clone()).collect()
    }
}
