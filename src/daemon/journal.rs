//! The daemon's decisions: the latest in memory for `doorsill log`, and all on standard error.

use std::collections::VecDeque;

use crate::api::Decision;

const MAX_LINES: usize = 1000;
const MAX_REASON: usize = 2000;

#[derive(Default)]
pub struct Log(VecDeque<Decision>);

impl Log {
    pub fn add(&mut self, event: &str, id: Option<&str>, mut reason: String) {
        if let Some(rest) = id.and_then(|id| reason.strip_prefix(id)?.strip_prefix(": ")) {
            reason = rest.to_owned();
        }
        reason.truncate(reason.floor_char_boundary(MAX_REASON));
        let time = glib::DateTime::now_local().and_then(|now| now.format_iso8601()).map(Into::into).unwrap_or_default();
        let decision = Decision { time, event: event.to_owned(), id: id.map(str::to_owned), reason };
        tracing::info!("{decision}");
        if self.0.len() == MAX_LINES {
            self.0.pop_front();
        }
        self.0.push_back(decision);
    }

    pub fn lines(&self) -> impl Iterator<Item = &Decision> {
        self.0.iter()
    }
}
