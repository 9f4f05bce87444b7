//! Joins the search to the windows, the providers, the screens and the bus.

pub mod providers;

use doorsill::api::Found;
use doorsill::api::link::ToScreen;
use doorsill::launch::Caller;
use doorsill::model::RequestError;
use doorsill::model::search::{self, Hit};

use super::Daemon;

impl Daemon {
    /// They are all asked at once.
    fn ask_providers(&self, query: &str) -> Vec<impl Future<Output = Vec<Hit>> + use<>> {
        let asked = self
            .inventory
            .providers_in_use()
            .filter(|_| search::seeks_more_than_apps(query));
        asked
            .map(|provider| {
                glib::spawn_future_local(providers::ask(
                    self.context(),
                    provider.clone(),
                    query.to_owned(),
                ))
            })
            .map(|asking| async { asking.await.unwrap_or_default() })
            .collect()
    }

    /// The screen has found the rest itself, and gets each provider's answer as it comes.
    pub(super) fn search_for_screen(&self, pid: u32, query: &str) {
        for asking in self.ask_providers(query) {
            let query = query.to_owned();
            self.after(asking, move |daemon, hits| {
                if let Some(link) = daemon
                    .homes
                    .runs
                    .link_with_pid(pid)
                    .filter(|_| !hits.is_empty())
                {
                    link.send(&ToScreen::Answers(query, hits));
                }
            });
        }
    }

    pub(super) fn search_for_caller(&self, query: &str, reply: impl FnOnce(Vec<Found>) + 'static) {
        let entries = self.inventory.search(query);
        let apps = entries.iter().map(|entry| &entry.app);
        let app = |id: &String| self.inventory.catalog.get(id).map(|entry| &entry.app);
        let windows = self.windows.list().unwrap_or_default().iter();
        let windows = windows.map(|window| {
            (
                window.key,
                window.title.as_str(),
                window.id.as_ref().and_then(app),
            )
        });
        let mut hits = search::nearby(query, apps.clone(), windows);
        if self.inventory.config.policy.check_unlocked().is_ok() {
            hits.extend(search::settings(query, self.abilities()));
        }
        let mut found: Vec<_> = apps
            .map(Found::from)
            .chain(hits.into_iter().map(Found::from))
            .collect();
        let answers = self.ask_providers(query);
        glib::spawn_future_local(async move {
            for asking in answers {
                found.extend(asking.await.into_iter().map(Found::from));
            }
            reply(found);
        });
    }

    pub(super) fn open_result(
        &mut self,
        [id, result, query]: [String; 3],
        caller: &Caller,
        reply: impl FnOnce(&mut Self, Result<(), RequestError>) + 'static,
    ) {
        let Some(provider) = self
            .inventory
            .providers_in_use()
            .find(|provider| provider.id == id)
            .cloned()
        else {
            return reply(self, Err(RequestError::NoSuchEntry(id)));
        };
        self.journal.log(
            "launch",
            Some(&id),
            format!("asked by {caller}: a result of its search provider"),
        );
        self.after(
            providers::open(self.context(), provider, result, query),
            reply,
        );
    }
}
