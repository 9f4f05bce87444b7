//! Keeps each placed widget's card up to date.

mod playing;
mod program;
mod recent_files;
mod watchdog;

use std::collections::BTreeMap;

use async_channel::Sender;
use doorsill::model::RequestError;
use doorsill::model::machine::{Machine, Transport};
use doorsill::model::widget::{Card, Cards, Kind, RETRY, Widget};
use doorsill::platform::event_loop::Job;
use doorsill::storage::inventory::Inventory;

use super::dbus::server::Signal;
use super::journal::Journal;
use super::post::Post;

/// Presses beyond this many, for a program that is still starting, are lost.
const MAX_WAITING: usize = 16;

/// A widget's ID, and what it shows now.
pub struct Report(String, Card);

/// What a press asks of the other parts.
pub enum WidgetRequest {
    Media(Transport),
    Open(String),
}

struct Placed {
    kind: Kind,
    /// Of its entry.
    revision: u64,
    presses: Sender<String>,
    _job: Option<Job>,
}

pub struct Widgets {
    placed: BTreeMap<String, Placed>,
    cards: Cards,
    post: Post<Report>,
    journal: Journal,
}

impl Widgets {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            placed: BTreeMap::new(),
            cards: Cards::new(),
            post,
            journal,
        }
    }

    pub fn cards(&self) -> &Cards {
        &self.cards
    }

    /// Starts the placed widgets, and stops the rest. One whose file has changed starts afresh.
    pub fn settle(&mut self, inventory: &Inventory, machine: &Machine) {
        let revision = |id: &str| inventory.catalog.get(id).map(|entry| entry.revision);
        self.placed.retain(|id, placed| {
            revision(id) == Some(placed.revision)
                && inventory.placed_widgets().any(|widget| widget.id == *id)
        });
        self.cards.retain(|id, _| self.placed.contains_key(id));
        for widget in inventory.placed_widgets() {
            if !self.placed.contains_key(&widget.id) {
                self.start(widget, inventory);
            }
            if widget.kind == Kind::Playing {
                let content = playing::content(machine.media.as_ref(), inventory);
                self.handle(Report(widget.id.clone(), content.into()));
            }
        }
    }

    fn start(&mut self, widget: &Widget, inventory: &Inventory) {
        let Some(entry) = inventory.catalog.get(&widget.id) else {
            return;
        };
        let id = widget.id.clone();
        let post = self.post.of(move |card| Report(id.clone(), card));
        let (presses, pressed) = async_channel::bounded(MAX_WAITING);
        let job = match widget.kind {
            Kind::Program => {
                let keeper = program::WidgetProgram {
                    entry: entry.clone(),
                    config: inventory.config.clone(),
                    journal: self.journal.clone(),
                    pressed,
                    post,
                };
                Some(Job::spawn(keeper.keep_running()))
            }
            Kind::RecentFiles => Some(Job::spawn(recent_files::follow(pressed, post))),
            Kind::Playing | Kind::Calendar => None,
        };
        let placed = Placed {
            kind: widget.kind,
            revision: entry.revision,
            presses,
            _job: job,
        };
        self.placed.insert(widget.id.clone(), placed);
    }

    pub fn handle(&mut self, Report(id, card): Report) {
        if self.placed.contains_key(&id) && self.cards.get(&id) != Some(&card) {
            self.cards.insert(id, card);
            self.journal.emit(Signal::WidgetsChanged);
        }
    }

    /// Only a button that the card shows can be pressed.
    pub fn press(&self, id: &str, button: &str) -> Result<Option<WidgetRequest>, RequestError> {
        let placed = self
            .placed
            .get(id)
            .ok_or_else(|| RequestError::NoSuchEntry(id.to_owned()))?;
        let mut shown = self
            .cards
            .get(id)
            .into_iter()
            .flat_map(|card| &card.content.buttons);
        if shown.all(|shown| shown.id != button) {
            return Err(RequestError::NoSuchAction(id.to_owned(), button.to_owned()));
        }
        Ok(match placed.kind {
            Kind::Playing => button.parse().ok().map(WidgetRequest::Media),
            Kind::RecentFiles => Some(WidgetRequest::Open(button.to_owned())),
            Kind::Program | Kind::Calendar => {
                let _ = placed.presses.try_send(button.to_owned());
                None
            }
        })
    }

    /// The user is about to see them, and a recent file may have gone unnoticed.
    pub fn refresh(&self) {
        let lists = self.placed.values();
        for list in lists.filter(|placed| placed.kind == Kind::RecentFiles) {
            let _ = list.presses.try_send(String::new());
        }
    }

    /// Gives those that are benched another try.
    pub fn retry(&self) {
        self.placed
            .keys()
            .for_each(|id| drop(self.press(id, RETRY)));
    }

    pub fn stop_all(&mut self) {
        self.placed.clear();
    }
}
