//! The daemon's beginning and end.

use std::rc::Rc;
use std::time::Duration;

use async_channel::Receiver;
use doorsill::api::link::FromScreen;
use doorsill::model::home::{Event, Supervisor};
use doorsill::model::supervision::STOP_LIMIT;
use doorsill::platform::dbus::systemd;
use doorsill::platform::display::{Display, Family, Snapshot};
use doorsill::platform::event_loop::{Job, within};
use doorsill::platform::files::login;
use doorsill::platform::process::readiness::ReadySocket;
use doorsill::storage::inventory::{Disk, Update};
use doorsill::storage::session_config;
use futures_lite::StreamExt;
use rustix::process::Signal;
use zbus::Connection;

use super::apps::autostart::Autostart;
use super::apps::launches::Launches;
use super::apps::owners::Owners;
use super::apps::persistent::Persistent;
use super::apps::shortcut_files::ShortcutFiles;
use super::apps::windows::Windows;
use super::badges::BadgeService;
use super::dbus::claim::Claim;
use super::dbus::server::Signals;
use super::devices::Devices;
use super::devices::setup::InputConfigurer;
use super::displays::Displays;
use super::homes::unlock::Unlock;
use super::homes::{Supervision, unlock};
use super::journal::Journal;
use super::lock::own_screen::OwnLockScreen;
use super::notifications::Notifications;
use super::post::{Inbox, Post};
use super::power::dozing::Dozing;
use super::screens::prompt::Prompt;
use super::screens::screen::{self, Link};
use super::screens::wallpaper::Wallpaper;
use super::screenshots::Screenshots;
use super::services::Services;
use super::session::{self, Session};
use super::settings::SettingsWindow;
use super::shade::Shade;
use super::shade::plain_banner::PlainBanner;
use super::tray::Tray;
use super::widgets::Widgets;
use super::window_pictures::Camera;
use super::{Daemon, Input, RunOptions};

/// logind answers within this time, as a rule. Waiting for it spares an unlocked session a flash of
/// the fallback.
const FIRST_ANSWER: Duration = Duration::from_millis(250);
/// With an answer this soon, the right screen can be built while the entries are read.
const QUICK_ANSWER: Duration = Duration::from_millis(15);

/// Runs until told to stop, or until the display or the session bus goes away.
pub async fn run(options: RunOptions) -> Result<(), String> {
    let (inbox, inputs) = Post::open();
    let urgent = inputs.urgent_post().clone();
    let screens = inbox.of(Input::Screen);
    // GTK takes longer to start than all that follows, so it goes first. It stays hidden for now.
    let standby = Link::spawn("home", &screens).ok();
    let (disk, updates) =
        Disk::open().map_err(|error| format!("cannot start a thread: {error}"))?;
    let _signals =
        [libc::SIGTERM, libc::SIGINT, libc::SIGHUP].map(|signal| quit_on(signal, urgent.clone()));
    let display = Rc::new(Display::connect().await?);
    let claim = Claim::stake(&inbox.of(Input::Call), &urgent.of(Input::Call)).await?;
    let bus = claim.bus();
    let _bus_watch = bus.clone().map(|bus| quit_with(bus, inbox.clone()));
    ReadySocket::sweep();

    let journal = Journal::new(Signals::new(bus.clone()));
    let (unlock, lock_reports) = Unlock::watch(journal.clone());
    let has_background = display.compositor().layer_shell > 0 && !options.windowed;
    let is_x11 = display.compositor().family == Family::X11;
    let display_input = |snapshot: Option<Snapshot>| {
        snapshot.map_or_else(
            || Input::Quit("the display has gone".into()),
            Input::Display,
        )
    };
    let to_session = urgent.of(Input::Session);
    let mut daemon = Daemon {
        autostart: Autostart::new(bus.as_ref(), inbox.of(Input::Autostart)),
        badge_service: BadgeService::new(inbox.of(Input::Badges), journal.clone()),
        devices: Devices::new(
            has_background || (is_x11 && !options.windowed),
            inbox.of(Input::Devices),
        ),
        displays: Displays::new(
            display.compositor().family,
            options.windowed,
            inbox.of(Input::Displays),
            journal.clone(),
        ),
        dozing: Dozing::new(options.session, journal.clone()),
        homes: Supervision::new(
            standby,
            inbox.of(Input::Supervision),
            screens,
            journal.clone(),
        ),
        input: InputConfigurer::new(&display, options.windowed, journal.clone()),
        launches: Launches::new(bus.clone(), inbox.of(Input::Launches), journal.clone()),
        lock_screen: OwnLockScreen::new(inbox.of(Input::LockScreen)),
        notifications: Notifications::new(inbox.of(Input::Notifications), journal.clone()),
        persistent: Persistent::new(inbox.of(Input::Persistent), journal.clone()),
        plain_banner: PlainBanner::new(inbox.of(Input::PlainBanner)),
        settings_window: SettingsWindow::new(inbox.of(Input::SettingsWindow)),
        shade: Shade::new(inbox.of(Input::Shade), journal.clone()),
        shortcut_files: ShortcutFiles::new(inbox.of(Input::ShortcutFiles)),
        prompt: Prompt::new(inbox.of(Input::Prompt)),
        wallpaper: has_background
            .then(|| Wallpaper::start(to_session.of(session::Report::Wallpaper))),
        camera: Camera::default(),
        screenshots: Screenshots::new(inbox.of(Input::Picker)),
        searches: Default::default(),
        services: Services::new(has_background, inbox.of(Input::Services)),
        session: Session::new(
            &options,
            bus.clone(),
            to_session,
            inbox.of(Input::Unlock),
            inbox.of(Input::Notifications),
            journal.clone(),
        ),
        tray: Tray::new(inbox.of(Input::Tray), journal.clone()),
        widgets: Widgets::new(inbox.of(Input::Widgets), journal.clone()),
        windows: Windows::follow(
            display,
            Owners::new(inbox.of(Input::Owners)),
            inbox.of(display_input),
            journal.clone(),
        )?,
        unlock,
        journal,
        inbox: inbox.clone(),
        urgent,
        bus,
        disk,
        inventory: Default::default(),
        is_windowed: options.windowed,
        is_quitting: false,
        is_barred: false,
        ending: None,
        last_trip: None,
    };
    let lock_reports = daemon.start_first_home(lock_reports, &updates).await;
    let _forwarding = (
        lock_reports.map(|reports| inbox.of(Input::Unlock).forward(reports)),
        inbox.of(Input::Files).forward(updates),
    );
    while !daemon.is_quitting
        && let Some(input) = inputs.next().await
    {
        daemon.handle(input);
        // A flood of inputs must not starve the tasks that write to the screens and the bus.
        futures_lite::future::yield_now().await;
    }
    daemon.session.withdraw().await;
    daemon.stop_everything(&inputs).await;
    Ok(())
}

fn quit_on(signal: i32, inbox: Post<Input>) -> Job {
    let mut signals = glib_unix::signal_stream(signal);
    Job::spawn(async move {
        while signals.next().await.is_some() {
            inbox
                .hand_over(Input::Quit(format!("signal {signal}")))
                .await;
        }
    })
}

/// Without the bus name, nothing would keep a second daemon out.
fn quit_with(bus: Connection, inbox: Post<Input>) -> Job {
    Job::spawn(async move {
        bus.closed().await;
        inbox.send(Input::Quit("the session bus has gone".into()));
    })
}

impl Daemon {
    /// Gives logind's `reports` back, unless the first unlock is that of our own lock.
    async fn start_first_home(
        &mut self,
        reports: Receiver<unlock::Report>,
        updates: &Receiver<Update>,
    ) -> Option<Receiver<unlock::Report>> {
        let mut report = within(QUICK_ANSWER, reports.recv()).await;
        self.adopt_first(updates).await;
        if let Some(Ok(report)) = &report {
            self.homes.guess_first_screen(
                report.is_locked() || self.session.is_to_begin_locked(&self.inventory),
                &self.screen_context(),
            );
        }
        self.adopt_first(updates).await;
        for problem in &self.inventory.problems {
            self.journal.tell_user(problem.clone());
        }
        if login::is_scripted()
            && self.windows.display().compositor().family == Family::Labwc
            && let Some(mistake) = session_config::mistake_in_users_file()
        {
            self.journal.tell_user(mistake);
        }
        self.windows.entries_changed(self.inventory.catalog.clone());
        systemd::notify("READY=1");
        let begins_locked = self.session.begin(&self.session_context());
        if self.session.barrier().is_some() {
            self.is_barred = true;
            self.homes.supervisor = Supervisor::new(self.candidate_homes(), self.outputs());
            report = Some(Ok(unlock::Report::locked("the screen cannot be locked")));
        } else if begins_locked {
            report = Some(Ok(unlock::Report::locked("the locker is running")));
        } else if report.is_none() {
            report = within(FIRST_ANSWER, reports.recv()).await;
        }
        let is_unlocked = report
            .and_then(Result::ok)
            .is_some_and(|report| self.unlock.handle(report));
        self.supervise(if is_unlocked {
            Event::Unlocked
        } else {
            Event::TimerFired
        });
        self.settle();
        (!begins_locked).then_some(reports)
    }

    /// The supervisor starts nothing until its first event, so each of the first inventories gets a
    /// new one.
    async fn adopt_first(&mut self, updates: &Receiver<Update>) {
        if let Ok(update) = updates.recv().await {
            self.inventory = update.inventory;
            self.homes.supervisor = Supervisor::new(self.inventory.homes(), self.outputs());
        }
    }

    /// Ends homes, persistent entries, widgets and roles. Apps and a locker live on.
    async fn stop_everything(&mut self, inputs: &Inbox<Input>) {
        systemd::notify("STOPPING=1");
        self.widgets.stop_all();
        self.shade.stop();
        for signal in [Signal::TERM, Signal::KILL] {
            self.homes.runs.signal_all(signal);
            self.persistent.signal_all(signal);
            self.session.signal_all(signal);
            let all_ended = async {
                while !(self.homes.runs.is_empty()
                    && self.persistent.have_ended()
                    && self.session.has_ended())
                    && let Some(input) = inputs.next().await
                {
                    if matters_while_stopping(&input) {
                        self.handle(input);
                    }
                }
            };
            within(STOP_LIMIT, all_ended).await;
        }
        within(STOP_LIMIT, self.disk.flush()).await;
    }
}

fn matters_while_stopping(input: &Input) -> bool {
    match input {
        Input::Screen(screen::Report::Said(_, message)) => matches!(message, FromScreen::Change(_)),
        Input::Screen(_)
        | Input::Supervision(_)
        | Input::Notifications(_)
        | Input::Persistent(_)
        | Input::Session(session::Report::Roles(_)) => true,
        _ => false,
    }
}
