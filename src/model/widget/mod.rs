//! Widgets: their sizes, what they show, and how a program's output is read. Nothing here does I/O.

mod content;
mod output;
mod span;

use std::collections::BTreeMap;

pub use content::{Button, Content};
pub use output::{MAX_LINE, Meter, Reader};
use serde::{Deserialize, Serialize};
pub use span::Span;

/// Doorsill's own buttons. A program's IDs hold no control character, so none can clash.
pub const RETRY: &str = "\u{1}retry";
pub const PLAY_PAUSE: &str = "play-pause";
pub const PREVIOUS: &str = "previous";
pub const NEXT: &str = "next";
pub const TODAY: &str = "today";

/// Where a widget's content comes from.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub enum Kind {
    #[default]
    Program,
    Playing,
    Calendar,
    RecentFiles,
}

impl Kind {
    /// From the word after `doorsill-ui` in `Exec`, if there is one.
    pub fn of(screen: Option<&str>) -> Self {
        match screen {
            Some("playing") => Self::Playing,
            Some("calendar") => Self::Calendar,
            Some("recent-files") => Self::RecentFiles,
            _ => Self::Program,
        }
    }
}

/// One that is installed.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Widget {
    pub id: String,
    pub name: String,
    pub comment: String,
    pub icon: String,
    pub span: Span,
    pub kind: Kind,
    /// What the picker shows, since nothing may run before it is placed.
    pub preview: Content,
}

/// What a placed widget shows now.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Card {
    pub content: Content,
    /// What is wrong with its program.
    pub fault: Option<String>,
}

/// By the widget's ID.
pub type Cards = BTreeMap<String, Card>;

impl From<Content> for Card {
    fn from(content: Content) -> Self {
        Self {
            content,
            fault: None,
        }
    }
}

impl Card {
    pub fn failed(cause: impl ToString) -> Self {
        Self {
            content: Content::default(),
            fault: Some(cause.to_string()),
        }
    }
}
