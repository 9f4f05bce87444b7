//! The lock screen's event loop. It feeds the gate, and carries out what that decides.

mod drawing;
mod input;

use std::error::Error;
use std::time::Duration;

use doorsill::api::lock_link::{LockStatus, ToLock};
use doorsill::model::input::{KeyLayout, PadBrand};
use doorsill::model::lock::{Effect, Event, Gate, Input, Panel, Target};
use doorsill::model::palette::Style;
use doorsill::model::text::plain;
use doorsill::platform::clock;
use doorsill::platform::dbus::systemd;
use doorsill::platform::event_loop::{Job, on_thread, within};
use doorsill::tr;
use futures_lite::StreamExt;
use futures_lite::future::{or, yield_now};

use crate::accessibility::Accessibility;
use crate::checks::{RunningCheck, passcode};
use crate::display::{Display, News};
use crate::fingerprint::Fingerprint;
use crate::link::Link;
use crate::look::Look;
use crate::pictures::{self, Loading};
use crate::report::{Report, Reports};
use crate::view::Painter;
use crate::{memory, switch_user};

/// Monitors that are off show no frame, so the lock counts as up this long after it is granted.
const FRAME_PATIENCE: Duration = Duration::from_millis(400);
/// An unlock waits no longer than this for the count of tries to be reset.
const SAVE_LIMIT: Duration = Duration::from_secs(2);

/// What starts once the lock is up, so that it does not delay the first frame.
struct Extras {
    accessibility: Accessibility,
    portrait: Loading,
}

struct Screen {
    display: Display,
    gate: Gate,
    panel: Panel,
    look: Look,
    /// It takes a while to load the fonts, so the wallpaper goes up first.
    painter: Option<Painter>,
    reports: Reports,
    check: Option<RunningCheck>,
    fingerprint: Option<Fingerprint>,
    reads_fingers: bool,
    /// `None` until the compositor has granted the lock.
    link: Option<Link>,
    status: LockStatus,
    extras: Option<Extras>,
    name: String,
    cover: Option<Loading>,
    can_switch_user: bool,
    /// The letter keys have been given the characters of the keyboard layouts.
    has_all_letters: bool,
    has_keyboard: bool,
    /// A remote or a gamepad was used last, so any keyboard is probably out of reach.
    is_on_sofa: bool,
    pad: Option<PadBrand>,
    pointed: Option<Target>,
    held_key: Option<Job>,
    putting_away: Option<Job>,
    awaiting_frame: Option<Job>,
    /// The gate has opened. True if the wrong tries are to be forgotten.
    opened: Option<bool>,
}

enum Wake {
    Display(std::io::Result<Vec<News>>),
    Report(Report),
}

/// Returns `Ok` only once the session is unlocked.
pub async fn run(style: Option<Style>) -> Result<(), Box<dyn Error>> {
    let (reports, inbox) = Reports::open();
    let _tasks = start_tasks(&reports);
    let mut screen = Screen::new(Display::lock()?, Look::read(style), reports);
    screen
        .gate
        .storage()
        .into_iter()
        .for_each(memory::keep_out_of_swap);
    let forgives = loop {
        if let Some(forgives) = screen.opened {
            break forgives;
        }
        screen.draw()?;
        // The tasks get their turn, however much the compositor has to say.
        yield_now().await;
        let reported = async { Wake::Report(inbox.recv().await.unwrap_or(Report::Redraw)) };
        match or(
            async { Wake::Display(screen.display.news().await) },
            reported,
        )
        .await
        {
            Wake::Display(news) => news?.into_iter().try_for_each(|news| screen.hear(news))?,
            Wake::Report(report) => screen.take(report),
        }
        for _ in 0..inbox.len() {
            inbox
                .try_recv()
                .into_iter()
                .for_each(|report| screen.take(report));
        }
    };
    inbox.close();
    let opened = clock::Awake::now();
    screen.announce_lock();
    if forgives {
        within(SAVE_LIMIT, on_thread(passcode::forgive)).await;
    }
    if let Some(fingerprint) = screen.fingerprint.take() {
        fingerprint.finish().await;
    }
    if opened.has_slept_since() {
        return Err("the machine slept before the screen had opened".into());
    }
    // The socket goes first, as the next lock screen may make its own the moment that we unlock.
    screen.link = None;
    screen.display.unlock()
}

fn start_tasks(reports: &Reports) -> [Job; 4] {
    let [to_signal, to_clock, to_tries, to_name] = [(); 4].map(|()| reports.clone());
    let mut signals = glib_unix::signal_stream(libc::SIGUSR1);
    [
        Job::spawn(async move {
            signals.next().await;
            to_signal.send(Report::Gate(Event::UnlockSignal)).await;
        }),
        Job::spawn(async move {
            while clock::next_minute().await.is_ok() {
                to_clock.send(Report::Redraw).await;
            }
        }),
        Job::spawn(async move {
            let tries = on_thread(passcode::tries).await;
            to_tries.send(Report::Gate(Event::Tries(tries))).await;
            to_tries.send(Report::TriesSaved).await;
        }),
        // An account may come from a directory on the network.
        Job::spawn(async move {
            to_name
                .send(Report::UserName(on_thread(users_name).await))
                .await
        }),
    ]
}

fn users_name() -> String {
    let real = glib::real_name();
    // That is GLib's word for an account with no name.
    let name = if real == "Unknown" || real.is_empty() {
        glib::user_name()
    } else {
        real
    };
    plain(&name.to_string_lossy())
}

impl Screen {
    fn new(display: Display, look: Look, reports: Reports) -> Self {
        // Translators give the rows of their own keyboard, with a space between them.
        let letters = KeyLayout::for_passwords(&tr!("qwertyuiop asdfghjkl zxcvbnm"));
        Self {
            display,
            gate: Gate::default(),
            panel: Panel::new(letters),
            is_on_sofa: look.is_television,
            look,
            painter: None,
            reports,
            check: None,
            fingerprint: None,
            reads_fingers: false,
            link: None,
            status: LockStatus::default(),
            extras: None,
            name: String::new(),
            cover: None,
            can_switch_user: false,
            has_all_letters: false,
            has_keyboard: false,
            pad: None,
            pointed: None,
            held_key: None,
            putting_away: None,
            awaiting_frame: None,
            opened: None,
        }
    }

    fn take(&mut self, report: Report) {
        match report {
            Report::Gate(event) => self.tell_gate(event),
            Report::Input(input) => self.act_on(input),
            Report::Daemon(ToLock::Status(status)) => self.follow_daemon(status),
            Report::Daemon(ToLock::Pad {
                control,
                brand,
                is_repeat,
            }) => {
                (self.pad, self.is_on_sofa) = (Some(brand), true);
                self.act_on(Input::Control { control, is_repeat });
            }
            Report::Up if self.extras.is_none() => self.come_up(),
            Report::Fingerprint(is_reading) => self.reads_fingers = is_reading,
            Report::TriesSaved => self.permit_finger(),
            Report::UserName(name) => self.name = name,
            Report::CanSwitchUser => self.can_switch_user = true,
            Report::ReaderCame => self
                .extras
                .iter_mut()
                .for_each(|extras| extras.accessibility.forget()),
            Report::LeftAlone if self.gate.is_checking() => self.wait_for_input(),
            Report::LeftAlone => self.ask_panel(Input::Rest),
            Report::Up | Report::Redraw => {}
        }
    }

    /// The daemon believes in an unlock only if it has been told this before.
    fn announce_lock(&mut self) {
        if self.awaiting_frame.take().is_some() {
            systemd::notify("READY=1");
        }
    }

    fn come_up(&mut self) {
        self.announce_lock();
        self.extras = Some(Extras {
            accessibility: Accessibility::start(&self.reports),
            portrait: Loading::start(pictures::users_picture, self.reports.clone()),
        });
        self.follow_presence();
        if !self.look.is_kiosk {
            let reports = self.reports.clone();
            glib::spawn_future_local(async move {
                if switch_user::is_possible().await {
                    reports.send(Report::CanSwitchUser).await;
                }
            });
        }
    }

    fn follow_daemon(&mut self, status: LockStatus) {
        let art = |status: &LockStatus| status.media.as_ref()?.art.clone();
        let before = std::mem::replace(&mut self.status, status);
        if art(&before) != art(&self.status) {
            let load = |file: String| Loading::start(|| Some(file.into()), self.reports.clone());
            self.cover = art(&self.status).map(load);
        }
        self.look.style = self.status.style.unwrap_or(self.look.style);
        let goes_dark = self.status.is_dark && !before.is_dark;
        let has_left = self.status.is_away && !before.is_away;
        if has_left {
            self.tell_gate(Event::UserLeft);
        }
        if goes_dark || has_left {
            self.held_key = None;
            self.ask_panel(Input::Rest);
        }
        self.follow_presence();
    }

    /// The fingerprint reader is the greeter's while another session has the seat, and it does not
    /// last through sleep.
    fn follow_presence(&mut self) {
        if self.status.is_away {
            self.fingerprint = None;
        } else if self.fingerprint.is_none() && self.extras.is_some() {
            self.fingerprint = Some(Fingerprint::start(self.reports.clone()));
            self.permit_finger();
        }
    }

    fn permit_finger(&self) {
        if let Some(fingerprint) = self
            .fingerprint
            .as_ref()
            .filter(|_| self.gate.accepts_finger())
        {
            fingerprint.permit();
        }
    }

    fn tell_gate(&mut self, event: Event) {
        if matches!(
            event,
            Event::Finger(_) | Event::Asked(_) | Event::Checked(_)
        ) {
            self.wait_for_input();
        }
        let reports = self.reports.clone();
        match self.gate.handle(event) {
            Some(Effect::Check(check)) => {
                self.check = Some(RunningCheck::start(check, self.gate.submitted(), reports));
            }
            Some(Effect::Answer) => self
                .check
                .iter()
                .for_each(|check| check.answer(self.gate.submitted())),
            Some(Effect::GiveUp) => self.check.iter().for_each(RunningCheck::give_up),
            Some(Effect::CountMiss) => {
                glib::spawn_future_local(async move {
                    let tries = on_thread(passcode::count_miss).await;
                    reports.send(Report::Gate(Event::Tries(tries))).await;
                    reports.send(Report::TriesSaved).await;
                });
            }
            Some(Effect::Unlock { forgives }) => self.opened = Some(forgives),
            None => {}
        }
    }
}
