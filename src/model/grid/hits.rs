//! The results beneath the apps. For one query, new ones go at the end so that none moves, except
//! the web search, which stays last.

use super::model::Model;
use crate::model::layout::ItemId;
use crate::model::search::{Hit, Subject};
use crate::model::widget::Span;

/// A result's height in slices of a row, and that of a heading.
pub const HIT_SLICES: usize = 2;
const HEADING_SLICES: usize = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hits {
    all: Vec<(u32, Hit)>,
    made: u32,
    /// No more are to come for this query.
    pub(super) is_complete: bool,
}

fn is_web(hit: &Hit) -> bool {
    matches!(hit.subject, Subject::Web(_))
}

impl Hits {
    /// With whether it is the first under its heading.
    pub fn get(&self, number: u32) -> Option<(&Hit, bool)> {
        let at = self.all.iter().position(|(own, _)| *own == number)?;
        Some((&self.all[at].1, self.leads(at)))
    }

    fn leads(&self, at: usize) -> bool {
        at == 0 || !self.all[at - 1].1.is_beside(&self.all[at].1)
    }

    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.is_complete = false;
    }

    /// Whether this is the web search, and a better result may yet come before it. A hasty Enter
    /// must not send to a search engine what was meant for the calculator.
    pub(super) fn is_premature(&self, item: &ItemId) -> bool {
        let is_it = |(number, hit): &(u32, Hit)| *item == ItemId::Hit(*number) && is_web(hit);
        !self.is_complete && self.all.last().is_some_and(is_it)
    }

    /// A section that is there already is not added again.
    pub(super) fn add(&mut self, mut hits: Vec<Hit>) {
        hits.retain(|new| self.all.iter().all(|(_, known)| !known.is_beside(new)));
        for hit in hits {
            self.made = self.made.wrapping_add(1);
            let place = self.all.partition_point(|(_, known)| !is_web(known));
            self.all.insert(place, (self.made, hit));
        }
    }

    /// Drops those whose window or app has gone. False if there are none such.
    pub(super) fn drop_stale(&mut self, model: &Model) -> bool {
        let before = self.all.len();
        self.all.retain(|(_, hit)| match &hit.subject {
            Subject::Window { key, .. } => model.windows().iter().any(|window| window.key == *key),
            Subject::Action { app, .. } | Subject::Answer { app, .. } => model.app(app).is_some(),
            _ => true,
        });
        self.all.len() < before
    }

    pub(super) fn spans(&self, columns: usize) -> impl Iterator<Item = (ItemId, Span)> {
        self.all.iter().enumerate().map(move |(at, (number, _))| {
            let rows = HIT_SLICES + if self.leads(at) { HEADING_SLICES } else { 0 };
            (ItemId::Hit(*number), Span { columns, rows })
        })
    }
}
