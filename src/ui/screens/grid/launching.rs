//! Starting an app, and showing that it is on its way.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use doorsill::api::link::{FromScreen, ToScreen};
use doorsill::catalog::App;
use doorsill::launch::Options;
use doorsill::launch::tasks::{self, Task};
use doorsill::store::layout::ItemId;
use doorsill::system::event_loop::Job;
use doorsill::tr;
use gtk::prelude::*;

use super::Grid;
use crate::images::icons::Icon;
use crate::link;
use crate::widgets::{self, Tile};

const SPLASH_LIMIT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct State {
    splash: RefCell<Option<Splash>>,
    last_click: Cell<Option<Instant>>,
    /// Whether we hear of it when an app's window appears.
    pub tracked: Cell<bool>,
}

struct Splash {
    id: String,
    layer: gtk::Box,
    _timer: Job,
}

impl Grid {
    /// The second half of a double click must start nothing, whichever app lies under the pointer by then.
    pub(super) fn click(&'static self, tile: &Tile) {
        let double_click = Duration::from_millis(tile.settings().gtk_double_click_time().max(0) as u64);
        if self.launching.last_click.get().is_none_or(|time| time.elapsed() > double_click) {
            self.launching.last_click.set(Some(Instant::now()));
            self.activate(tile);
        }
    }

    pub(super) fn activate(&'static self, tile: &Tile) {
        match tile.key() {
            Some(ItemId::App(id)) => self.launch(&id, Options::default()),
            Some(ItemId::Folder(id)) => self.open_folder(id),
            None => {}
        }
    }

    pub(super) fn launch(&'static self, id: &str, options: Options) {
        let Some(app) = self.model.borrow().app(id).cloned() else { return };
        let is_on_its_way = self.launching.splash.borrow().as_ref().is_some_and(|splash| splash.id == id);
        let reason = if self.model.borrow().is_searching() { "picked from a search" } else { "picked from the grid" };
        if !is_on_its_way || options.new || options.action.is_some() {
            let options =
                Options { activation_token: self.activation_token(&app), reason: Some(reason.into()), ..options };
            link::send(&FromScreen::Launch { id: id.to_owned(), options });
            self.show_splash(&app);
        }
        self.reset();
        self.header.search.grab_focus();
        self.pane.toast.hide();
        self.pane.surface.step_back();
    }

    /// Only the process that had the click or key press can get a token that is good for the focus.
    fn activation_token(&self, app: &App) -> Option<String> {
        let display = WidgetExt::display(self.pane.window());
        // On X11 this also shows a busy pointer, until an app that knows the protocol ends it.
        let is_wanted = if display.is::<gdk4_x11::X11Display>() {
            app.startup_notify == Some(true)
        } else {
            app.startup_notify != Some(false)
        };
        let info = is_wanted.then(|| app_info(app))??;
        display.app_launch_context().startup_notify_id(Some(&info), &[]).map(Into::into)
    }

    fn show_splash(&'static self, app: &App) {
        self.end_splash(None);
        let card = widgets::panel(gtk::AccessibleRole::Status, &tr!("Opening {name}", name = app.name), 12);
        card.add_css_class("splash");
        card.set_vexpand(true);
        card.set_size_request(200, -1);
        card.append(&widgets::icon(Icon::of(app), self.pane.metrics().page.icon));
        let name = widgets::line(&app.name, &["heading"], 24);
        name.set_xalign(0.5);
        card.append(&name);
        card.append(&widgets::spinner(20));
        // It only dims the grid, which stays in use.
        let layer = gtk::Box::builder()
            .orientation(gtk::Orientation::Vertical)
            .css_classes(["scrim", "clear"])
            .can_target(false)
            .build();
        layer.append(&card);
        self.pane.overlay.add_overlay(&layer);
        let limit = if self.launching.tracked.get() { SPLASH_LIMIT } else { tasks::STARTING };
        let timer = Job::after(limit, || _ = self.end_splash(None));
        self.launching.splash.replace(Some(Splash { id: app.id.clone(), layer, _timer: timer }));
    }

    /// Ends the feedback for one app, or for any.
    pub(super) fn end_splash(&self, id: Option<&str>) -> bool {
        let splash = self.launching.splash.borrow_mut().take_if(|splash| id.is_none_or(|id| splash.id == id));
        splash.inspect(|splash| self.pane.overlay.remove_overlay(&splash.layer)).is_some()
    }

    pub(super) fn follow_launch(&'static self, message: ToScreen) {
        match message {
            ToScreen::Task(Task { id, cause: Some(cause), .. }) | ToScreen::Refused { id, cause } => {
                self.end_splash(Some(&id));
                let (name, cause) =
                    (self.model.borrow().name_of(&id), cause.strip_prefix(&format!("{id}: ")).unwrap_or(&cause));
                self.pane.toast.show_problem(&tr!("{name} could not be opened: {cause}", name = name, cause = cause));
            }
            ToScreen::Task(task) if task.has_ended() || task.appeared_ms.is_some() => {
                _ = self.end_splash(Some(&task.id))
            }
            ToScreen::Raised(id) => _ = self.end_splash(Some(&id)),
            ToScreen::InTheWay { id, options, running } => {
                self.end_splash(Some(&id));
                self.ask_about_heavy(id, options, running);
            }
            _ => {}
        }
    }

    fn ask_about_heavy(&'static self, id: String, options: Options, running: String) {
        let (wanted, other) = (self.model.borrow().name_of(&id), self.model.borrow().name_of(&running));
        let go_back = move || {
            // Without a window to raise, launching it would start a second copy.
            if self.model.borrow().running.contains(&running) {
                self.launch(&running, Options::default());
            }
        };
        self.pane.surface.come_forward();
        self.pane.sheets.ask(
            &tr!("{name} is still running", name = other),
            &tr!("It cannot run together with {name}. Stopping it may lose unsaved progress.", name = wanted),
            (&tr!("Go back to it"), go_back),
            (&tr!("Stop it"), move || self.launch(&id, Options { replace: true, ..options.clone() })),
        );
    }
}

/// What GTK needs to make a token. Newer versions read the key file behind it, which one made from a command lacks.
fn app_info(app: &App) -> Option<gio_unix::DesktopAppInfo> {
    let file = glib::KeyFile::new();
    // GLib would reject an `Exec` whose program it cannot find, as inside the Flatpak.
    for (key, value) in [("Type", "Application"), ("Name", &app.name), ("StartupNotify", "true")] {
        file.set_string("Desktop Entry", key, value);
    }
    gio_unix::DesktopAppInfo::from_keyfile(&file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_app_info_for_a_token_has_a_key_file() {
        let info = app_info(&App { name: "Maps".into(), program: "not-installed".into(), ..App::default() }).unwrap();
        assert_eq!(info.string("Name").as_deref(), Some("Maps"));
    }
}
