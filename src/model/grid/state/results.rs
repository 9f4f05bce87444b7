//! Takes in the results beneath the apps, and acts on the one that is picked.

use super::super::messages::{Command, Effect};
use super::GridState;
use crate::model::search::{self, Hit, Subject};
use crate::model::{LaunchOptions, Power};
use crate::tr;

impl GridState {
    pub(super) fn set_query(&mut self, query: String) {
        // They can change, so they are asked for at each first letter, and are here by the third.
        if !self.places.is_searching() && search::is_query(&query) {
            self.effects.push(Effect::AskPowerOptions);
        }
        self.places.set_query(query, &self.model);
    }

    pub(super) fn learn_power_options(&mut self, options: Vec<Power>) {
        let hits = search::commands(&self.places.query, &options);
        self.model.power_options = options;
        if !hits.is_empty() {
            self.add_hits(hits);
        }
    }

    pub(super) fn add_hits(&mut self, hits: Vec<Hit>) {
        self.places.hits.add(hits);
        self.refill();
    }

    /// Enter was pressed before there was a result. A path is often entered that fast.
    pub(super) fn open_once_found(&mut self) {
        let places = &self.places;
        self.opens_once_found = search::is_path(&places.query) && !places.hits.is_complete;
    }

    pub(super) fn finish_search(&mut self) {
        self.places.hits.is_complete = true;
        if let Some(first) = self.places.current().filter(|_| self.opens_once_found) {
            self.pick(&first);
        }
        self.opens_once_found = false;
    }

    pub(super) fn pick_hit(&mut self, number: u32) {
        let Some((hit, _)) = self.places.hits.get(number) else {
            return;
        };
        match hit.subject.clone() {
            Subject::Action { app, action } => self.launch(
                app,
                LaunchOptions {
                    action: Some(action),
                    ..LaunchOptions::default()
                },
            ),
            Subject::Setting { page, key } => {
                self.come_to_rest();
                self.effects.push(Effect::OpenSettings(Some(page), key));
            }
            Subject::Window { key, .. } => self.run(Command::RaiseWindow(key)),
            Subject::Command(action) => {
                self.come_to_rest();
                self.effects.push(Effect::Power(action));
            }
            Subject::Address(uri)
            | Subject::Path(uri)
            | Subject::RecentFile(uri)
            | Subject::Web(uri) => {
                self.come_to_rest();
                self.effects
                    .extend([Effect::Open(uri), Effect::Hush, Effect::StepBack]);
            }
            Subject::Answer {
                app, result, copy, ..
            } => {
                self.effects
                    .push(Effect::OpenResult([app, result, self.places.query.clone()]));
                self.come_to_rest();
                let Some(text) = copy else {
                    return self.effects.push(Effect::StepBack);
                };
                self.effects
                    .extend([Effect::Copy(text), Effect::Announce(tr!("Copied"))]);
                // The user will want to paste it.
                self.effects
                    .extend(std::mem::take(&mut self.is_over_apps).then_some(Effect::GoBack));
            }
        }
    }
}
