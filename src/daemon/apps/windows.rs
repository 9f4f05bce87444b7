//! The open windows, and the app that each belongs to.

use std::rc::Rc;
use std::sync::Arc;

use doorsill::api::link::Desktop;
use doorsill::model::{OpenWindow, RequestError};
use doorsill::platform::display::dialogs::{self, WithDialogs};
use doorsill::platform::display::{Display, Snapshot, Window, WindowList, WindowRequest};
use doorsill::platform::event_loop::Job;
use doorsill::storage::catalog::Catalog;

use super::owners::Owners;
use crate::daemon::dbus::server::Signal;
use crate::daemon::journal::Journal;
use crate::daemon::post::Post;

pub struct Windows {
    display: Rc<Display>,
    snapshot: Snapshot,
    pub owners: Owners,
    /// As the bus last heard of them.
    published: Vec<OpenWindow>,
    journal: Journal,
    _following: Job,
}

/// Whether this is one of our own homes, in an ordinary window.
fn is_ours(window: &Window) -> bool {
    window.names.iter().any(|name| name == doorsill::APP_ID)
}

fn is_prompt(window: &Window) -> bool {
    window.names.iter().any(|name| name == doorsill::PROMPT_ID)
}

fn of_apps(snapshot: &Snapshot) -> impl DoubleEndedIterator<Item = &Window> {
    snapshot
        .windows
        .iter()
        .flatten()
        .filter(|window| !is_ours(window))
}

impl Windows {
    /// Reports each change, and `None` when the display has gone.
    pub fn follow(
        display: Rc<Display>,
        owners: Owners,
        post: Post<Option<Snapshot>>,
        journal: Journal,
    ) -> Result<Self, String> {
        let snapshot = display
            .snapshot()
            .map_err(|error| format!("the display has gone: {error}"))?;
        let followed = display.clone();
        let mut known = snapshot.clone();
        let following = Job::spawn(async move {
            while let Ok(snapshot) = followed.changed(&known).await {
                known.clone_from(&snapshot);
                post.hand_over(Some(snapshot)).await;
            }
            post.send(None);
        });
        Ok(Self {
            display,
            snapshot,
            owners,
            published: Vec::new(),
            journal,
            _following: following,
        })
    }

    pub fn display(&self) -> &Rc<Display> {
        &self.display
    }

    pub fn outputs(&self) -> &[String] {
        &self.snapshot.outputs
    }

    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    /// The one used last at the end.
    fn all(&self) -> &[Window] {
        self.snapshot.windows.as_deref().unwrap_or_default()
    }

    fn of_apps(&self) -> impl DoubleEndedIterator<Item = &Window> {
        of_apps(&self.snapshot)
    }

    fn listed(&self) -> impl DoubleEndedIterator<Item = &Window> {
        self.of_apps().filter(|window| !window.skips_taskbar)
    }

    fn belongs_to(&self, window: &Window, id: &str) -> bool {
        self.owners.of(window.key).is_some_and(|owner| owner == id)
    }

    /// To the homes the prompt is one more window to make way for, but it is in no list.
    pub fn is_prompt(&self, key: u32) -> bool {
        self.all()
            .iter()
            .any(|window| window.key == key && is_prompt(window))
    }

    pub fn is_running(&self, id: &str) -> bool {
        self.published
            .iter()
            .any(|window| window.id.as_deref() == Some(id))
    }

    /// Returns the keys of the apps' windows that are new.
    pub fn adopt(&mut self, snapshot: Snapshot) -> Vec<u32> {
        let before = std::mem::replace(&mut self.snapshot, snapshot);
        let [before, now] =
            [&before, &self.snapshot].map(|snapshot| of_apps(snapshot).collect::<Vec<_>>());
        self.owners.windows_changed(&before, &now);
        let is_new = |key: &u32| before.iter().all(|window| window.key != *key);
        now.iter().map(|window| window.key).filter(is_new).collect()
    }

    /// Whether windows are hard to arrange here: there is little room, or nothing but a finger.
    pub fn is_cramped(&self) -> bool {
        let Snapshot {
            seat,
            size: (width, height),
            ..
        } = self.snapshot;
        let is_small = width.min(height) <= 600 || width.max(height) < 1024;
        (is_small && width > 0) || (seat.has_touch && !seat.has_pointer)
    }

    pub fn entries_changed(&mut self, catalog: Arc<Catalog>) {
        self.owners
            .entries_changed(catalog, of_apps(&self.snapshot));
    }

    pub fn is_fullscreen(&self) -> bool {
        self.of_apps().any(|window| window.covers_all)
    }

    /// What a screen needs to know.
    pub fn desktop(&self) -> Desktop {
        let mut running: Vec<_> = self
            .listed()
            .filter_map(|window| self.owners.of(window.key))
            .collect();
        running.sort();
        running.dedup();
        Desktop {
            tracked: self.snapshot.windows.is_some(),
            any_showing: self.of_apps().any(|window| window.showing),
            active: self
                .of_apps()
                .find(|window| window.active)
                .map(|window| window.key),
            newest: self.of_apps().map(|window| window.key).max(),
            fullscreen: self.is_fullscreen(),
            workspace: self.snapshot.workspace.clone(),
            running,
            lacks_keys: !self.snapshot.seat.has_keys,
            is_super_down: self.snapshot.is_super_down,
            has_pointer: self.snapshot.seat.has_pointer,
            has_touch: self.snapshot.seat.has_touch,
            ..Desktop::default()
        }
    }

    /// Lists the windows anew, but for those of `home`, and signals if that is news.
    pub fn publish(&mut self, home: &str) {
        let describe = |group: &WithDialogs<'_>| OpenWindow {
            key: group.window.key,
            id: self.owners.of(group.window.key),
            title: group.window.title.clone(),
            active: group.is_active(),
        };
        // Dialogs often ask to stay off the taskbar, and still make their window the active one.
        let all: Vec<_> = self.of_apps().filter(|window| !is_prompt(window)).collect();
        let groups = dialogs::group(&all);
        let listed = groups.iter().rev().filter_map(|group| match group {
            WithDialogs { window, .. } if !window.skips_taskbar => Some(describe(group)),
            // Its main window is in no list, so a dialog that may be listed stands for it.
            WithDialogs { dialogs, .. } => Some(describe(&WithDialogs {
                window: dialogs.iter().rfind(|dialog| !dialog.skips_taskbar)?,
                dialogs: Vec::new(),
            })),
        });
        let mut list: Vec<_> = listed.collect();
        list.retain(|window| window.id.as_deref() != Some(home));
        if self.published != list {
            self.published = list;
            self.journal.emit(Signal::WindowsChanged);
        }
    }

    /// The one used last first.
    pub fn list(&self) -> Result<&[OpenWindow], RequestError> {
        match self.snapshot.windows {
            Some(_) => Ok(&self.published),
            None => Err(RequestError::Unsupported(
                "the compositor or window manager does not list its windows",
            )),
        }
    }

    /// Makes a request about a window that [`Self::list`] has.
    pub fn request(&self, key: i64, request: fn(u32) -> WindowRequest) -> Result<(), RequestError> {
        let window = self
            .list()?
            .iter()
            .find(|window| i64::from(window.key) == key);
        let window = window.ok_or(RequestError::NoSuchWindow(key))?;
        if self.display.compositor().windows != WindowList::Full {
            return Err(RequestError::Unsupported(
                "the compositor lists its windows, but lets no program raise or close them",
            ));
        }
        match request(window.key) {
            WindowRequest::Raise(key) => self.display.raise_with_dialogs(key),
            other => self.display.send(other),
        }
        Ok(())
    }

    pub fn close_app(&self, id: &str) {
        for window in self.of_apps().filter(|window| self.belongs_to(window, id)) {
            self.display.send(WindowRequest::Close(window.key));
        }
    }

    /// On sway, a window that has just opened may lie unseen behind a fullscreen one.
    pub fn uncover(&self, key: u32) {
        if self
            .all()
            .iter()
            .any(|window| window.covers_all && window.key != key)
        {
            self.display.send(WindowRequest::Raise(key));
        }
    }

    /// Raises the windows of a third-party home, or with `None` those of our screens.
    pub fn show_home(&self, id: Option<&str>) {
        let is_its =
            |window: &&Window| id.map_or(is_ours(window), |id| self.belongs_to(window, id));
        let windows: Vec<_> = self.all().iter().filter(is_its).collect();
        for window in &windows {
            self.display.send(WindowRequest::Raise(window.key));
        }
        if windows.is_empty() {
            // On X11 a desktop window cannot be raised, so the others step aside.
            self.display.send(WindowRequest::ShowDesktop(true));
        }
    }

    /// Whether a window of the home `id`, or of one of our homes, is the active one.
    pub fn is_home_active(&self, id: &str) -> bool {
        let is_its = |window| is_ours(window) || self.belongs_to(window, id);
        self.all()
            .iter()
            .any(|window| window.active && is_its(window))
    }

    /// Gives the keyboard back to the app that had it before the home came forward.
    pub fn return_to_last_app(&self) {
        self.display.send(WindowRequest::ShowDesktop(false));
        if let Some(window) = self.of_apps().rfind(|window| window.showing) {
            self.display.send(WindowRequest::Raise(window.key));
        }
    }
}
