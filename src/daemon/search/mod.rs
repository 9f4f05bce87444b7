//! Joins the search to the windows, the files, the providers, the screens and the bus.

mod files;
pub mod providers;

use std::cell::Cell;
use std::pin::Pin;
use std::rc::Rc;

use async_lock::Semaphore;
use doorsill::api::Found;
use doorsill::api::link::ToScreen;
use doorsill::launch::Caller;
use doorsill::model::search::{self, Hit};
use doorsill::model::{Power, RequestError};
use doorsill::platform::event_loop::{Job, on_thread};

use super::screens::screen_updates::Message;
use super::{Daemon, Input};

/// One section of the results, on its way.
type Section = Pin<Box<dyn Future<Output = Vec<Hit>>>>;

/// Searches for files share a pool of threads with the locker's start, so only these few run at once.
static FILE_SEARCHES: Semaphore = Semaphore::new(2);

#[derive(Default)]
pub struct Searches {
    starts: providers::Starts,
    /// For a screen's latest query. The next one ends them.
    for_screen: Vec<Job>,
}

impl Daemon {
    /// A kiosk opens only what its administrator has put on the grid.
    fn may_open_anything(&self) -> bool {
        self.inventory.config.policy.check_unlocked().is_ok()
    }

    /// The sections that take time: the files, and then each provider's.
    fn slow_sections(&self, query: &str, caller: &Caller) -> Vec<Section> {
        let mut sections = Vec::<Section>::new();
        if !search::seeks_more_than_apps(query) {
            return sections;
        }
        // Not even a sandboxed home may list the user's folders.
        let may_see_files = self.may_open_anything() && caller.foreign_sandbox().is_none();
        if may_see_files && !self.is_locked_in_any_way() {
            let (query, inventory) = (query.to_owned(), self.inventory.clone());
            sections.push(Box::pin(async move {
                let turn = FILE_SEARCHES.acquire().await;
                // The thread holds the turn, since it goes on even if nobody waits for it any more.
                on_thread(move || (files::find(&query, &inventory), turn).0).await
            }));
        }
        for provider in self
            .inventory
            .providers_in_use()
            .filter(|_| !search::is_path(query))
        {
            let (query, starts) = (query.to_owned(), self.searches.starts.clone());
            let asking = providers::ask(self.context(), provider.clone(), query, starts);
            sections.push(Box::pin(asking));
        }
        sections
    }

    /// The screen has found the rest itself, and gets each of these sections as it comes.
    pub(super) fn search_for_screen(&mut self, pid: u32, query: String) {
        let to_screen = self.inbox.of(move |message: Message<'static>| {
            Input::Resume(Box::new(move |daemon| {
                if let Some(link) = daemon.homes.runs.link_with_pid(pid) {
                    link.send(&message);
                }
            }))
        });
        let sections = self.slow_sections(&query, &Caller::Home);
        if sections.is_empty() {
            to_screen.send(ToScreen::Answered(query.clone()));
        }
        let waiting = Rc::new(Cell::new(sections.len()));
        let pass_on = |section: Section| {
            let (query, to_screen, waiting) = (query.clone(), to_screen.clone(), waiting.clone());
            Job::spawn(async move {
                let hits = section.await;
                if !hits.is_empty() {
                    to_screen.send(ToScreen::Answers(query.clone(), hits));
                }
                waiting.update(|count| count - 1);
                if waiting.get() == 0 {
                    to_screen.send(ToScreen::Answered(query));
                }
            })
        };
        self.searches.for_screen = sections.into_iter().map(pass_on).collect();
    }

    pub(super) fn search_for_caller(
        &self,
        query: &str,
        caller: &Caller,
        reply: impl FnOnce(Vec<Found>) + 'static,
    ) {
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
        let is_free = self.may_open_anything();
        let mut hits = Vec::from_iter(search::address(query).filter(|_| is_free));
        hits.extend(search::nearby(query, apps.clone(), windows));
        let settings = is_free.then(|| search::settings(query, self.abilities()));
        let web = self
            .inventory
            .web_search
            .as_ref()
            .and_then(|web| web.hit(query));
        let mut found: Vec<_> = apps.map(Found::from).collect();
        // logind is asked only if the query could mean one of its actions.
        let may_be_command = !search::commands(query, &Power::ALL).is_empty();
        let options = may_be_command.then(|| self.power_options());
        let sections = self.slow_sections(query, caller).into_iter();
        let sections: Vec<_> = sections.map(glib::spawn_future_local).collect();
        let query = query.to_owned();
        glib::spawn_future_local(async move {
            if let Some(options) = options {
                hits.extend(search::commands(&query, &options.await));
            }
            hits.extend(settings.unwrap_or_default());
            for section in sections {
                hits.extend(section.await.unwrap_or_default());
            }
            found.extend(hits.into_iter().chain(web).map(Found::from));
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
