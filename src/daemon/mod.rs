//! The event loop. Each event arrives as an [`Input`], and is fully handled before the next.
//!
//! Each part is a struct in a file of its own, and owns its state. It reports through a [`Post`],
//! and knows no other part: this file, `requests.rs`, `adjustments.rs`, `hardware.rs`,
//! `lock_screen.rs`, `navigation.rs`, `screenshots.rs`, `window_pictures.rs`, `over_apps/`,
//! `power/`, `search/` and `settings/` join them.

mod adjustments;
pub mod apps;
mod badges;
pub mod dbus;
pub mod devices;
mod displays;
mod file_watch;
mod hardware;
pub mod homes;
mod journal;
pub mod lock;
mod lock_screen;
mod navigation;
mod notifications;
mod over_apps;
mod post;
pub mod power;
mod requests;
pub mod roles;
pub mod screens;
mod screenshots;
pub mod search;
mod services;
mod session;
mod settings;
pub mod shade;
mod startup;
pub mod tray;
mod widgets;
mod window_pictures;

use std::sync::Arc;

use doorsill::api::link::{Desktop, ToScreen};
use doorsill::launch::{Caller, Context};
use doorsill::model::home::{Event, FALLBACK, Homes};
use doorsill::model::notification::DEFAULT_ACTION;
use doorsill::platform::dbus::notifications::show as notify;
use doorsill::platform::display::{Snapshot, WindowRequest};
use doorsill::storage::inventory::{self, Change, Disk, Inventory, Saved, Update};
use doorsill::tr;
use zbus::Connection;

use self::apps::autostart::Autostart;
use self::apps::launches::Launches;
use self::apps::persistent::Persistent;
use self::apps::shortcut_files::ShortcutFiles;
use self::apps::windows::Windows;
use self::apps::{autostart, launches, owners, persistent, shortcut_files};
use self::badges::BadgeService;
use self::dbus::server::{self, Signal};
use self::devices::Devices;
use self::devices::setup::InputConfigurer;
use self::displays::Displays;
use self::homes::unlock::Unlock;
use self::homes::{Supervision, unlock};
use self::journal::Journal;
use self::lock::own_screen::{self, OwnLockScreen};
use self::notifications::Notifications;
use self::post::Post;
use self::power::Ending;
use self::power::dozing::Dozing;
use self::screens::prompt::Prompt;
use self::screens::wallpaper::Wallpaper;
use self::screens::{ScreenContext, screen};
use self::screenshots::Screenshots;
use self::search::Searches;
use self::services::Services;
use self::session::{Session, SessionContext};
use self::settings::SettingsWindow;
pub use self::settings::alone::run as run_settings;
use self::shade::Shade;
use self::shade::plain_banner::PlainBanner;
pub use self::startup::run;
use self::tray::Tray;
use self::widgets::Widgets;
use self::window_pictures::Camera;

/// What `doorsill run` was given.
pub struct RunOptions {
    pub windowed: bool,
    pub session: bool,
    pub locker: Option<Vec<String>>,
}

enum Input {
    Autostart(autostart::Report),
    Badges(badges::Report),
    Call(server::Call),
    Devices(devices::Report),
    Display(Snapshot),
    Displays(displays::Report),
    Files(Update),
    Launches(launches::Report),
    LockScreen(own_screen::Report),
    Notifications(notifications::Report),
    Owners(owners::Report),
    Persistent(persistent::Report),
    Picker(screen::Report),
    /// The plain banner of the notification with this key has been clicked.
    PlainBanner(u32),
    Prompt(screen::Report),
    Screen(screen::Report),
    Services(services::Report),
    Session(session::Report),
    SettingsWindow(screen::Report),
    Shade(shade::Report),
    ShortcutFiles(shortcut_files::Report),
    Supervision(homes::Report),
    Tray(tray::Report),
    Unlock(unlock::Report),
    Widgets(widgets::Report),
    /// The rest of something that had to wait.
    Resume(Box<dyn FnOnce(&mut Daemon)>),
    Quit(String),
}

struct Daemon {
    inbox: Post<Input>,
    /// For what concerns the lock.
    urgent: Post<Input>,
    bus: Option<Connection>,
    disk: Disk,
    inventory: Arc<Inventory>,
    is_windowed: bool,
    is_quitting: bool,
    /// The supervisor has been given only the homes that may run behind the barrier.
    is_barred: bool,
    ending: Option<Ending>,
    last_trip: Option<navigation::Trip>,

    autostart: Autostart,
    badge_service: BadgeService,
    camera: Camera,
    devices: Devices,
    displays: Displays,
    dozing: Dozing,
    homes: Supervision,
    input: InputConfigurer,
    journal: Journal,
    launches: Launches,
    lock_screen: OwnLockScreen,
    notifications: Notifications,
    persistent: Persistent,
    plain_banner: PlainBanner,
    prompt: Prompt,
    screenshots: Screenshots,
    searches: Searches,
    services: Services,
    session: Session,
    settings_window: SettingsWindow,
    shade: Shade,
    shortcut_files: ShortcutFiles,
    tray: Tray,
    unlock: Unlock,
    /// `None` where there is no layer for it.
    wallpaper: Option<Wallpaper>,
    widgets: Widgets,
    windows: Windows,
}

impl Daemon {
    fn handle(&mut self, input: Input) {
        match input {
            Input::Autostart(autostart::Report(catalog, request)) => {
                let context = Context {
                    catalog,
                    ..self.context()
                };
                self.launches.launch(context, request, drop);
            }
            Input::Badges(report) => self.badge_service.handle(report, &self.inventory),
            Input::Call(call) => self.answer(call),
            Input::Devices(report) => {
                let outcome = self.devices.handle(report, self.session.is_blank());
                if outcome.is_activity {
                    self.session.note_activity();
                }
                self.pass_to_lock_screen(outcome.command, outcome.is_repeat);
                self.grant(outcome.command);
            }
            Input::Display(snapshot) => self.display_changed(snapshot),
            Input::Displays(report) => self.displays_reported(report),
            Input::Files(update) => self.files_changed(update.inventory.clone()),
            Input::Launches(report) => self.launches_reported(report),
            Input::LockScreen(report) => self.lock_screen_reported(report),
            Input::Notifications(report) => self.notifications.handle(report, &self.inventory),
            Input::Owners(report) => self.owners_reported(report),
            Input::Persistent(report) => self.persistent.handle(report),
            Input::Picker(report) => self.picker_reported(report),
            Input::PlainBanner(key) => self.pick_notification(key, DEFAULT_ACTION, None),
            Input::Prompt(report) => self.prompt_reported(report),
            Input::Screen(report) => self.screen_reported(report),
            Input::Services(report) => self.change_machine(|services| services.handle(report)),
            Input::Session(report) => self.session.handle(report, &self.session_context()),
            Input::SettingsWindow(report) => self.settings_window_reported(report),
            Input::Shade(report) => self.shade_reported(report),
            Input::ShortcutFiles(report) => self.shortcut_files.handle(report),
            Input::Supervision(report) => self.homes_reported(report),
            Input::Tray(report) => self.tray_reported(report),
            Input::Unlock(report) => {
                if self.unlock.handle(report) {
                    self.supervise(Event::Unlocked);
                }
            }
            Input::Widgets(report) => self.widgets.handle(report),
            Input::Resume(rest) => rest(self),
            Input::Quit(reason) => self.quit(&reason),
        }
        self.settle();
    }

    /// Brings each part into line with the others.
    fn settle(&mut self) {
        if self.is_quitting {
            return;
        }
        let session_context = self.session_context();
        self.session.settle(&session_context);
        let is_barred = self.session.barrier().is_some();
        if std::mem::replace(&mut self.is_barred, is_barred) != is_barred {
            self.supervise(Event::HomesChanged(self.candidate_homes()));
        }
        (self.launches.is_screen_locked).set(self.session.is_screen_locked());
        self.settle_displays();
        self.settle_input();
        self.devices.offer_shade(self.has_shade());
        self.devices.set_active(self.session.is_active());
        // Until there is something on the screen, that needs the processor more.
        let has_screen = session_context.is_home_up || self.session.is_own_lock_up();
        self.devices.settle(
            self.inventory.config.input,
            self.windows.snapshot(),
            has_screen,
            self.session.runs_keyboard(),
        );
        self.settle_notifications();
        // A keyboard that is paired now could type into the session later.
        if self.session.is_screen_locked() && self.services.is_pairing() {
            self.change_machine(Services::stop_pairing);
        }
        let lock_shows = self.inventory.config.lock_shows;
        self.badge_service
            .follow_lock(self.session.is_under_own_lock().then_some(lock_shows));
        self.lock_screen.settle(self.lock_status());
        if has_screen {
            self.services.start(self.bus.as_ref());
            let history = self.notifications.published().list.as_ref();
            self.badge_service.settle(
                self.inventory.config.shows_badges() && self.bus.is_some(),
                history.map(|list| &list.all[..]),
            );
        }
        if session_context.is_unlocked {
            self.widgets
                .settle(&self.inventory, self.services.machine());
        }
        if session_context.is_unlocked && session_context.is_home_up {
            self.shortcut_files.settle(&self.inventory.apps);
        }
        let context = self.screen_context();
        self.homes.settle(&context);
        self.windows.publish(self.homes.supervisor.home());
        self.settle_power();
        self.settle_dozing();
        self.prompt.settle(&context);
        self.settle_settings(&context);
        self.settle_shade(&context, session_context.is_home_up);
        self.settle_camera();
        let supervisor = &self.homes.supervisor;
        for (_, link) in self.homes.runs.links() {
            link.send_windows(self.windows.list().unwrap_or_default());
            link.send_window_pictures(self.camera.pictures());
            link.send_machine(self.services.machine());
            link.send_tiles(
                self.widgets.cards(),
                self.badge_service.badges(),
                self.shortcut_files.states(),
            );
        }
        if let Some(wallpaper) = &mut self.wallpaper {
            let given_up = self.homes.outputs_of_others(&context);
            let is_ours = self.homes.is_on_our_screen();
            let is_our_home_up = is_ours.then_some(session_context.is_home_up);
            wallpaper.follow(&self.inventory.config.wallpaper, given_up, is_our_home_up);
        }
        self.persistent
            .settle(&self.inventory, supervisor.is_locked(), is_barred);
        if supervisor.boot_completed() && !supervisor.is_locked() {
            self.autostart.begin(&self.inventory, self.session.is_ours);
        }
    }

    fn screen_context(&self) -> ScreenContext {
        let desktop = self.windows.desktop();
        ScreenContext {
            inventory: self.inventory.clone(),
            desktop: Desktop {
                has_home_bar: self
                    .devices
                    .wants_bar(self.inventory.config.input, self.windows.snapshot()),
                is_locked: self.session.is_screen_locked(),
                in_tray: self
                    .tray
                    .items()
                    .iter()
                    .filter_map(|item| item.id.clone())
                    .collect(),
                over_apps: self.over_apps(&desktop),
                ..desktop
            },
            outputs: self.outputs(),
            waiting: self.unlock.waiting().map(str::to_owned),
            barrier: self.session.barrier().map(str::to_owned),
            windowed: self.is_windowed,
            session: self.session.is_ours,
            compositor: self.windows.display().compositor(),
        }
    }

    fn session_context(&self) -> SessionContext {
        let supervisor = &self.homes.supervisor;
        SessionContext {
            inventory: self.inventory.clone(),
            seat: self.windows.snapshot().seat,
            is_unlocked: !supervisor.is_locked(),
            is_home_up: supervisor.primary().is_some_and(|(_, ready)| ready),
        }
    }

    fn context(&self) -> Context {
        let supervisor = &self.homes.supervisor;
        let home = self.inventory.catalog.get(supervisor.home());
        Context {
            catalog: self.inventory.catalog.clone(),
            config: self.inventory.config.clone(),
            locked: supervisor.is_locked(),
            is_barred: self.session.barrier().is_some(),
            home_sandbox: home.and_then(|home| home.sandbox.clone()),
            display: Some(self.windows.display().clone()),
            owner_of: self.windows.owners.for_launches(),
            bus: self.bus.clone(),
        }
    }

    /// Behind the barrier only the fallback runs, since any other home could start programs.
    fn candidate_homes(&self) -> Homes {
        let mut homes = self.inventory.homes();
        for home in &mut homes.manifests {
            home.unlock_aware &= !self.is_barred || home.id == FALLBACK;
        }
        homes
    }

    /// The monitors to serve, the primary first.
    fn outputs(&self) -> Vec<String> {
        let mut outputs = if self.is_windowed {
            Vec::new()
        } else {
            self.windows.outputs().to_vec()
        };
        outputs.sort_by_key(|name| Some(name.as_str()) != self.chosen_primary());
        outputs
    }

    /// Goes on with the result of `work`, once there is one.
    fn after<T: 'static>(
        &self,
        work: impl Future<Output = T> + 'static,
        rest: impl FnOnce(&mut Self, T) + 'static,
    ) {
        self.inbox.send_result(async move {
            let result = work.await;
            Input::Resume(Box::new(move |daemon| rest(daemon, result)))
        });
    }

    /// Saves a change, and goes on once the result has been adopted.
    fn save(&self, change: Change, rest: impl FnOnce(&mut Self, Saved) + 'static) {
        self.after(self.disk.save(change, &self.inventory), rest);
    }

    fn tell_of_save(&mut self, saved: Saved) {
        if let Some(remark) = inventory::remark_on(saved) {
            self.journal.tell_user(remark);
        }
    }

    fn supervise(&mut self, event: Event) {
        if self.is_quitting {
            return;
        }
        for outcome in self.homes.handle(event, &self.screen_context()) {
            match outcome {
                homes::Outcome::Benched(sentence) => {
                    if let Some(bus) = self.bus.clone() {
                        let title = tr!("A home screen keeps failing");
                        glib::spawn_future_local(notify(bus, title, sentence));
                    }
                }
                homes::Outcome::StageFinished(id) => {
                    self.save(Change::StageFinished(id), Self::tell_of_save)
                }
                homes::Outcome::Closed(id) => self.quit(&format!("{id} was closed")),
            }
        }
    }

    fn homes_reported(&mut self, report: homes::Report) {
        // A home that died with the display has not failed.
        if matches!(report, homes::Report::Ended(..)) && self.windows.display().snapshot().is_err()
        {
            self.quit("the display has gone");
        }
        if let Some(event) = self.homes.event_for(report) {
            self.supervise(event);
        }
    }

    fn screen_reported(&mut self, report: screen::Report) {
        let runs = &mut self.homes.runs;
        match report {
            screen::Report::Said(pid, message) => self.screen_said(pid, message),
            screen::Report::Saved(pid, saved) => {
                let inventory = self.inventory.clone();
                if let Some(link) = self.link_with_pid(pid) {
                    link.confirm_change(saved, &inventory);
                }
            }
            screen::Report::Exited(pid, exit) => match runs.run_of(pid) {
                Some(run) => self.homes_reported(homes::Report::Ended(run, Ok(exit))),
                None => {
                    let dead = runs.standby.take_if(|link| link.process.pid == pid);
                    runs.standby_failed |= dead.is_some();
                }
            },
        }
    }

    fn launches_reported(&mut self, report: launches::Report) {
        for outcome in self.launches.handle(report) {
            match outcome {
                launches::Outcome::Began {
                    task,
                    entry,
                    asked,
                    by_bus,
                } => {
                    self.cancel_ending("an app was started");
                    self.windows
                        .owners
                        .launched(task.number, entry, task.pid, asked, by_bus);
                }
                launches::Outcome::TaskChanged(task) => {
                    if task.has_ended() {
                        self.windows
                            .owners
                            .ended(task.number, task.status.is_none_or(|status| status == 0));
                    }
                    self.homes.runs.broadcast(&ToScreen::Task(task));
                }
                launches::Outcome::Raised => self.homes.runs.broadcast(&ToScreen::StepBack),
                launches::Outcome::Used(id) => {
                    self.save(Change::Launched(vec![id]), |daemon, saved| {
                        if let Some(problem) = inventory::remark_on(saved) {
                            daemon.journal.log("notice", None, problem);
                        }
                    })
                }
            }
        }
    }

    /// Adopts what is on disk now, and passes on what changed.
    fn files_changed(&mut self, inventory: Arc<Inventory>) {
        let before = std::mem::replace(&mut self.inventory, inventory.clone());
        if Arc::ptr_eq(&before, &inventory) {
            return;
        }
        let is_new = |problem: &&String| !before.problems.contains(problem);
        for problem in inventory.problems.iter().filter(is_new) {
            self.journal.tell_user(problem.clone());
        }
        if !inventory.has_entries_of(&before) {
            self.journal.emit(Signal::AppsChanged);
            self.windows.entries_changed(inventory.catalog.clone());
        }
        if !inventory.has_arrangement_of(&before) {
            self.journal.emit(Signal::LayoutChanged);
        }
        if !inventory.has_widgets_of(&before) {
            self.journal.emit(Signal::WidgetsChanged);
        }
        let homes = self.homes.runs.links().map(|(_, link)| link);
        for link in homes.chain(&mut self.settings_window.link) {
            link.send_files(&inventory);
        }
        self.notifications.files_changed(&inventory);
        self.tray.publish(&inventory);
        self.session.files_changed(&self.session_context());
        self.supervise(Event::HomesChanged(self.candidate_homes()));
        self.supervise(Event::OutputsChanged(self.outputs()));
    }

    fn owners_reported(&mut self, report: owners::Report) {
        for key in self.windows.owners.handle(report) {
            let owner = self.windows.owners.of(key);
            if let Some(task) = self.launches.credit_window(owner.as_deref()) {
                if task.caller != Caller::Autostart.to_string() {
                    self.windows.uncover(key);
                }
                self.homes.runs.broadcast(&ToScreen::Task(task));
            }
        }
    }

    fn display_changed(&mut self, snapshot: Snapshot) {
        let outputs_before = self.windows.outputs().to_vec();
        let opened = self.windows.adopt(snapshot);
        if !opened.is_empty() {
            self.devices.lift_bar();
        }
        let fills_screen = self.session.is_ours
            && (self.windows.is_cramped() || self.inventory.config.sizes.television);
        for key in opened {
            if self.windows.is_prompt(key) {
                self.windows.display().send(WindowRequest::Raise(key));
            } else if fills_screen {
                self.windows.display().send(WindowRequest::Maximise(key));
            }
        }
        if outputs_before != self.windows.outputs() {
            self.journal
                .log("monitors", None, self.windows.outputs().join(", "));
            self.supervise(Event::OutputsChanged(self.outputs()));
            // A home that could not draw because the television was off is not to blame.
            if outputs_before.is_empty() {
                self.supervise(Event::Retry);
            }
        }
    }

    fn quit(&mut self, reason: &str) {
        if !std::mem::replace(&mut self.is_quitting, true) {
            self.journal.log("quit", None, reason);
        }
    }
}
