//! Finds the XDG autostart entries, once for each login.

use std::sync::Arc;

use doorsill::launch::{Caller, Request};
use doorsill::model::LaunchOptions;
use doorsill::model::id::without_suffix;
use doorsill::platform::event_loop::on_thread;
use doorsill::platform::files::login;
use doorsill::storage::catalog::{Catalog, Entry};
use doorsill::storage::inventory::Inventory;
use zbus::Connection;

use crate::daemon::post::Post;

/// What to launch, and the catalog that it is in.
pub struct Report(pub Arc<Catalog>, pub Request);

pub struct Autostart {
    /// `None` once it has had its turn.
    post: Option<Post<Report>>,
    bus_id: Option<String>,
}

impl Autostart {
    pub fn new(bus: Option<&Connection>, post: Post<Report>) -> Self {
        Self {
            post: Some(post),
            bus_id: bus.map(|bus| bus.server_guid().to_string()),
        }
    }

    /// Only the first call does anything.
    pub fn begin(&mut self, inventory: &Arc<Inventory>, is_session: bool) {
        if let Some(post) = self.post.take()
            && inventory.config.autostart.unwrap_or(is_session)
            && self.is_first_in_login()
        {
            glib::spawn_future_local(start_all(inventory.clone(), is_session, post));
        }
    }

    /// The apps outlive the daemon, so a later daemon of the same login must not start them again.
    fn is_first_in_login(&self) -> bool {
        login::is_first(login::file("autostarted", &self.bus_id))
    }
}

async fn start_all(inventory: Arc<Inventory>, is_session: bool, post: Post<Report>) {
    let config = inventory.config.clone();
    let catalog = on_thread(move || Arc::new(Catalog::autostart(&config.policy))).await;
    let is_wanted = |entry: &Entry| {
        // Agents and notification servers bring such entries, and a second copy would fail.
        let doubles_a_role = is_session && inventory.catalog.has_role_for(entry);
        !entry.autostart.is_off
            && catalog.suits(entry)
            && catalog.why_unusable(entry).is_none()
            && without_suffix(entry.id()) != doorsill::APP_ID
            && !doubles_a_role
    };
    for entry in catalog.sorted(is_wanted) {
        if !conditions_hold(&entry).await {
            continue;
        }
        let request = Request {
            id: Some(entry.id().to_owned()),
            options: LaunchOptions {
                new: true,
                reason: Some("the session has started".into()),
                ..LaunchOptions::default()
            },
            caller: Caller::Autostart,
            ..Request::default()
        };
        let report = Report(catalog.clone(), request);
        post.send_result(async move {
            glib::timeout_future(entry.autostart.delay).await;
            report
        });
    }
}

async fn conditions_hold(entry: &Entry) -> bool {
    for condition in entry.autostart.conditions.clone() {
        if !condition.holds().await {
            return false;
        }
    }
    true
}
