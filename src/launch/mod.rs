//! The one launch path, for the grid, the command line and D-Bus: resolve, check, reuse or start.

mod heavy;
mod start;
pub mod tasks;
pub mod windows;

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

pub use start::{Started, activate_running, start_tied, supervised};
use zbus::Connection;

use crate::model::{LaunchOptions, RequestError, home, shortcut};
use crate::platform::display::{Display, Window, WindowList};
use crate::platform::event_loop::on_thread;
use crate::platform::patience;
use crate::platform::process::caller::Peer;
use crate::storage::catalog::mime::Associations;
use crate::storage::catalog::{Catalog, Entry, mime};
use crate::storage::config::Config;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// `None` asks for the app that opens the first URI.
    pub id: Option<String>,
    pub uris: Vec<String>,
    pub options: LaunchOptions,
    pub caller: Caller,
}

#[derive(Clone, Debug, Default)]
pub enum Caller {
    #[default]
    CommandLine,
    Home,
    Autostart,
    Bus(Peer),
}

/// The world as one launch sees it.
#[derive(Clone)]
pub struct Context {
    pub catalog: Arc<Catalog>,
    pub config: Arc<Config>,
    pub locked: bool,
    /// The session must be locked and cannot be, so not even an unlock-aware app starts.
    pub is_barred: bool,
    /// The sandbox of the current home, which alone may call from one.
    pub home_sandbox: Option<String>,
    pub display: Option<Rc<Display>>,
    pub owner_of: OwnerOf,
    pub bus: Option<Connection>,
}

/// A launch that has passed the checks.
pub struct Admitted {
    pub entry: Arc<Entry>,
    /// The shortcut that was asked for, which `entry` is to open.
    pub shortcut: Option<String>,
    /// With a shortcut's target filled in.
    request: Request,
}

/// Gives the ID of a window's app.
pub type OwnerOf = Rc<dyn Fn(&Window) -> Option<String>>;

impl Admitted {
    /// The ID of what the user has picked.
    pub fn picked(&self) -> &str {
        self.shortcut.as_deref().unwrap_or(self.entry.id())
    }

    /// The policy's `log` rule that names the app, or its shortcut.
    pub fn log_rule<'a>(&self, config: &'a Config) -> Option<&'a str> {
        let policy = &config.policy;
        (policy.log_rule(self.entry.id())).or(policy.log_rule(self.picked()))
    }
}

impl Caller {
    /// The sandbox that it calls from, unless that is Doorsill's own.
    pub fn foreign_sandbox(&self) -> Option<&String> {
        match self {
            Self::Bus(peer) => peer.sandbox.as_ref().filter(|name| *name != crate::APP_ID),
            _ => None,
        }
    }
}

impl std::fmt::Display for Caller {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::CommandLine => f.write_str("the command line"),
            Self::Home => f.write_str("the home"),
            Self::Autostart => f.write_str("autostart"),
            Self::Bus(peer) => write!(f, "process {}", peer.pid),
        }
    }
}

/// Turns what a user typed, a path or a URI, into a URI.
pub fn to_uri(argument: &std::ffi::OsStr) -> Result<String, RequestError> {
    let path = Path::new(argument);
    match argument.to_str() {
        Some(uri) if glib::Uri::peek_scheme(uri).is_some() && path.symlink_metadata().is_err() => {
            Ok(uri.to_owned())
        }
        _ => (std::path::absolute(path).ok())
            .and_then(|path| glib::filename_to_uri(path, None).ok().map(Into::into))
            .ok_or_else(|| {
                RequestError::Failed(format!(
                    "\"{}\" is neither a path nor a URI",
                    path.display()
                ))
            }),
    }
}

impl Context {
    /// A sandboxed app that could launch through us would have a way out of its sandbox.
    pub fn check_caller(&self, caller: &Caller) -> Result<(), RequestError> {
        match caller.foreign_sandbox() {
            Some(name) if name.is_empty() || self.home_sandbox.as_ref() != Some(name) => {
                Err(RequestError::Sandboxed(name.clone()))
            }
            _ => Ok(()),
        }
    }

    /// Finds the entry, and checks that it may start. A shortcut must pass those checks, and then
    /// the app that opens it must too.
    pub async fn admit(&self, request: &Request) -> Result<Admitted, RequestError> {
        let (entry, mut request) = (self.check(request).await?, request.clone());
        let Some(target) = entry.app.shortcut.as_ref().map(|own| &own.uri) else {
            return Ok(Admitted {
                entry,
                shortcut: None,
                request,
            });
        };
        if !request.uris.is_empty() {
            let id = entry.id();
            return Err(RequestError::Failed(format!(
                "{id}: a shortcut takes no files"
            )));
        }
        match shortcut::action_in(target) {
            Some((app, action)) => (request.id, request.options.action) = (Some(app), Some(action)),
            None => (request.id, request.uris) = (None, vec![target.clone()]),
        }
        Ok(Admitted {
            shortcut: Some(entry.id().to_owned()),
            entry: self.check(&request).await?,
            request,
        })
    }

    async fn check(&self, request: &Request) -> Result<Arc<Entry>, RequestError> {
        self.check_caller(&request.caller)?;
        let name = request
            .id
            .as_ref()
            .or(request.uris.first())
            .cloned()
            .unwrap_or_default();
        self.config
            .policy
            .check_readable()
            .map_err(|denial| RequestError::Policy(name.clone(), denial))?;
        let entry = match &request.id {
            Some(id) => self
                .catalog
                .find(id)
                .filter(|entry| !home::is_bundled(entry.id()) && !entry.is_compiled_in())
                .cloned(),
            None => Some(self.handler(name.clone()).await?),
        };
        let entry = entry.ok_or(RequestError::NoSuchEntry(name))?;
        let id = entry.id().to_owned();
        if self.is_barred {
            return Err(RequestError::Barred(id));
        }
        if self.locked && !entry.declared.unlock_aware {
            return Err(RequestError::Locked(id));
        }
        self.config
            .policy
            .check(&id)
            .map_err(|denial| RequestError::Policy(id.clone(), denial))?;
        if let Some(program) = self.catalog.missing_program(&id) {
            return Err(RequestError::not_found(&id, program));
        }
        match (self.catalog.why_unusable(&entry), &request.options.action) {
            (Some(fault), _) => Err(RequestError::Failed(fault)),
            (_, Some(action)) if entry.app.actions.iter().all(|known| known.id != *action) => {
                Err(RequestError::NoSuchAction(id, action.clone()))
            }
            _ => Ok(entry),
        }
    }

    async fn handler(&self, uri: String) -> Result<Arc<Entry>, RequestError> {
        let mime_type = on_thread(move || mime::type_of(&uri, patience::SPIN_UP)).await?;
        on_thread(Associations::load)
            .await
            .opener(&self.catalog, &mime_type, &self.config.policy)
            .ok_or(RequestError::NoHandler(mime_type))
    }

    /// Raises the app, or starts it.
    pub async fn launch(&self, admitted: &Admitted) -> Result<Started, RequestError> {
        let Admitted { entry, request, .. } = admitted;
        let options = &request.options;
        let wants_a_copy =
            options.new || options.wait || options.action.is_some() || !request.uris.is_empty();
        let raising = self
            .display
            .as_ref()
            .filter(|display| display.compositor().windows == WindowList::Full);
        // A browser or an editor opens a file in the window that it has, and few compositors let it
        // come forward by itself.
        let may_add_a_tab = !request.uris.is_empty() && matches!(request.caller, Caller::Home);
        if let Some(display) = raising.filter(|_| !wants_a_copy || may_add_a_tab)
            && let Some((window, _)) = self
                .owned_windows()
                .into_iter()
                .rfind(|(_, id)| id == entry.id())
        {
            display.raise_with_dialogs(window);
            if !wants_a_copy {
                return Ok(Started::Raised);
            }
        }
        if !entry.declared.heavy {
            return start::app(self, entry, request).await;
        }
        let mut slot = heavy::Slot::take(self, entry, options.replace).await?;
        // A game may take long to show a window, and a second click must not load it twice.
        if !wants_a_copy && slot.holds(entry.id()) {
            return Ok(Started::Raised);
        }
        let mut started = start::app(self, entry, request).await?;
        if let Started::Processes(processes) = &mut started {
            slot.record(entry.id(), processes).await;
        }
        Ok(started)
    }

    /// Each window that has an owner, with that app's ID. The one used last is at the end.
    fn owned_windows(&self) -> Vec<(u32, String)> {
        let windows = self
            .display
            .as_ref()
            .and_then(|display| display.snapshot().ok()?.windows);
        let owned = |window: Window| Some((window.key, (self.owner_of)(&window)?));
        windows.into_iter().flatten().filter_map(owned).collect()
    }
}
