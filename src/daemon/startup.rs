//! The daemon's beginning and end.

use std::rc::Rc;
use std::time::Duration;

use async_channel::Receiver;
use futures_lite::StreamExt;
use rustix::process::Signal;

use super::claim::Claim;
use super::runs::Runs;
use super::screen::Link;
use super::{Daemon, Inbox, Input, server, unlock};
use crate::api::RunOptions;
use crate::api::link::FromScreen;
use crate::home::{Event, Supervisor};
use crate::inventory::{Disk, Update};
use crate::system::display::Display;
use crate::system::event_loop::{Job, within};
use crate::system::process::STOP_LIMIT;
use crate::system::readiness::ReadySocket;
use crate::system::systemd;
use crate::tr;

/// logind answers within this time, as a rule. Waiting for it spares an unlocked session a flash of the fallback.
const FIRST_ANSWER: Duration = Duration::from_millis(250);
/// With an answer this soon, the right screen can be built while the entries are read.
const QUICK_ANSWER: Duration = Duration::from_millis(15);

/// Runs until told to stop, or until the display or the session bus goes away.
pub async fn run(options: RunOptions) -> Result<(), String> {
    let (sender, inputs) = async_channel::unbounded();
    let inbox = Inbox(sender);
    // GTK takes longer to start than all that follows, so it goes first. It shows nothing until told to.
    let standby = Link::spawn(&inbox).ok();
    let (disk, updates) = Disk::open().map_err(|error| format!("cannot start a thread: {error}"))?;
    let mut jobs = Vec::from([libc::SIGTERM, libc::SIGINT, libc::SIGHUP].map(|signal| quit_on(signal, &inbox)));
    let display = Rc::new(Display::connect()?);
    let claim = Claim::stake(&inbox).await?;
    let bus = claim.bus();
    let desktop = display.snapshot().map_err(|error| format!("the display has gone: {error}"))?;
    ReadySocket::sweep();

    let (reports, first_reports) = async_channel::unbounded();
    jobs.push(Job::spawn(unlock::watch(options.locker.clone(), reports)));
    let has_background = display.compositor().layer_shell > 0 && !options.windowed;
    let mut daemon = Daemon {
        options,
        inbox: inbox.clone(),
        signals: server::Signals::new(bus.clone()),
        bus,
        phase_reason: "waiting for logind".into(),
        waiting: tr!("Waiting for the login session…"),
        display,
        desktop,
        owners: Default::default(),
        disk,
        inventory: Default::default(),
        supervisor: Supervisor::default(),
        timer: None,
        homes: Runs::new(standby),
        persistent: Default::default(),
        wallpaper: has_background.then(super::wallpaper::Wallpaper::start),
        tasks: Default::default(),
        log: Default::default(),
        notices: Vec::new(),
        quitting: false,
    };
    daemon.start_first_home(&first_reports, &updates).await;
    jobs.extend([inbox.forward(first_reports, Input::Unlock), inbox.forward(updates, Input::FilesChanged)]);
    jobs.extend(daemon.listen());
    while !daemon.quitting
        && let Ok(input) = inputs.recv().await
    {
        daemon.handle(input);
        // A flood of inputs must not starve the tasks that write to the screens and the bus.
        futures_lite::future::yield_now().await;
    }
    if daemon.options.locker.is_some() && daemon.supervisor.is_locked() {
        unlock::withdraw_hint().await;
    }
    daemon.stop_everything(&inputs).await;
    Ok(())
}

fn quit_on(signal: i32, inbox: &Inbox) -> Job {
    let inbox = inbox.clone();
    let mut signals = glib_unix::signal_stream(signal);
    Job::spawn(async move {
        while signals.next().await.is_some() {
            inbox.post(Input::Quit(format!("signal {signal}")));
        }
    })
}

impl Daemon {
    async fn start_first_home(&mut self, reports: &Receiver<unlock::Report>, updates: &Receiver<Update>) {
        let mut report = within(QUICK_ANSWER, reports.recv()).await;
        self.adopt_first(updates).await;
        if let Some(Ok(report)) = &report {
            self.guess_first_screen(report.is_locked());
        }
        self.adopt_first(updates).await;
        for problem in self.inventory.problems.clone() {
            self.tell_user(problem);
        }
        self.match_windows();
        systemd::notify("READY=1");
        if report.is_none() {
            report = within(FIRST_ANSWER, reports.recv()).await;
        }
        if let Some(Ok(report)) = report {
            self.unlock_reported(report);
        }
        self.supervise(Event::TimerFired);
    }

    /// The supervisor starts nothing until its first event, so each of the first inventories gets a new one.
    async fn adopt_first(&mut self, updates: &Receiver<Update>) {
        if let Ok(update) = updates.recv().await {
            self.inventory = update.inventory;
            self.supervisor = Supervisor::new(self.inventory.homes(), self.outputs());
        }
    }

    fn listen(&self) -> [Job; 2] {
        let [for_display, for_bus] = std::array::from_fn(|_| self.inbox.clone());
        let (display, mut known, bus) = (self.display.clone(), self.desktop.clone(), self.bus.clone());
        [
            Job::spawn(async move {
                while let Ok(snapshot) = display.changed(&known).await {
                    known.clone_from(&snapshot);
                    for_display.post(Input::Display(snapshot));
                }
                for_display.post(Input::Quit("the display has gone".into()));
            }),
            Job::spawn(async move {
                // Without the bus name, nothing would keep a second daemon out.
                if let Some(bus) = bus {
                    bus.closed().await;
                    for_bus.post(Input::Quit("the session bus has gone".into()));
                }
            }),
        ]
    }

    /// Ends homes and persistent entries. Apps live on.
    async fn stop_everything(&mut self, inputs: &Receiver<Input>) {
        systemd::notify("STOPPING=1");
        for signal in [Signal::TERM, Signal::KILL] {
            self.homes.signal_all(signal);
            self.persistent.signal_all(signal);
            let all_ended = async {
                while !(self.homes.is_empty() && self.persistent.is_empty())
                    && let Ok(input) = inputs.recv().await
                {
                    let is_edit = matches!(input, Input::Screen(_, FromScreen::Change(_)));
                    if is_edit || matches!(input, Input::Home(..) | Input::ScreenExited(..) | Input::Persistent(..)) {
                        self.handle(input);
                    }
                }
            };
            within(STOP_LIMIT, all_ended).await;
        }
        within(STOP_LIMIT, self.disk.flush()).await;
    }
}
