//! The lock screen's event loop. It feeds the gate and the panel, carries out what they decide, and
//! draws the result.

use std::error::Error;
use std::time::Duration;

use doorsill::api::lock_link::{FromLock, LockStatus, ToLock};
use doorsill::model::input::{KeyLayout, PadBrand};
use doorsill::model::lock::{Effect, Event, Gate, Input, Keys, Offers, Panel, Request, Target};
use doorsill::model::machine::Transport;
use doorsill::model::palette::Style;
use doorsill::model::text::plain;
use doorsill::platform::dbus::systemd;
use doorsill::platform::event_loop::{Job, on_thread, within};
use doorsill::platform::typing::Device;
use doorsill::platform::{clock, typing};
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
use crate::view::{self, Content, Painter, words};
use crate::{memory, switch_user};

/// A field that is left alone for this long is emptied and put away.
const FIELD_PATIENCE: Duration = Duration::from_secs(30);
/// Monitors that are off show no frame, so the lock counts as up this long after it is granted.
const FRAME_PATIENCE: Duration = Duration::from_millis(400);
/// An unlock waits no longer than this for the count of tries to be reset.
const SAVE_LIMIT: Duration = Duration::from_secs(2);
const FIRST_REPEAT: Duration = Duration::from_millis(400);
const NEXT_REPEAT: Duration = Duration::from_millis(60);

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

    fn hear(&mut self, news: News) -> Result<(), &'static str> {
        match news {
            News::Refused => {
                return Err("the compositor refuses the lock; is another locker running?");
            }
            News::Locked => {
                self.link = Some(Link::open(self.reports.clone()));
                self.awaiting_frame = Some(self.reports.send_after(FRAME_PATIENCE, Report::Up));
                self.tell_gate(Event::Locked);
            }
            News::Shown if self.link.is_some() => self.take(Report::Up),
            News::Shown => {}
            News::Key {
                input,
                is_from_remote,
            } => {
                self.pad = None;
                let is_letter = matches!(input, Input::Text(one) if !one.is_ascii_digit());
                self.is_on_sofa = is_from_remote || (self.is_on_sofa && !is_letter);
                self.held_key = self.repeat(input);
                self.act_on(input);
            }
            News::KeyReleased => self.held_key = None,
            News::Press { target, is_touch } => {
                (self.pad, self.is_on_sofa) = (None, false);
                // The tap that wakes a dark screen must press nothing that the user cannot see.
                let target = target.filter(|_| !self.status.is_dark);
                self.act_on(Input::Press { target, is_touch });
            }
            News::Pointed(target) => {
                self.pointed = target;
                self.report_input();
            }
            News::DevicesChanged => self.look_for_keyboard(),
        }
        Ok(())
    }

    fn look_for_keyboard(&mut self) {
        self.has_keyboard = typing::devices(self.display.state.has_keys())
            .into_iter()
            .any(Device::is_keyboard);
    }

    /// Only erasing and the arrows repeat. A letter that did would spoil a password unseen.
    fn repeat(&self, input: Input) -> Option<Job> {
        let again = match input {
            Input::Erase => input,
            Input::Control { control, .. } if control.is_arrow() => Input::Control {
                control,
                is_repeat: true,
            },
            _ => return None,
        };
        let reports = self.reports.clone();
        Some(Job::spawn(async move {
            glib::timeout_future(FIRST_REPEAT).await;
            loop {
                reports.send(Report::Input(again)).await;
                glib::timeout_future(NEXT_REPEAT).await;
            }
        }))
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

    fn report_input(&mut self) {
        self.link.iter_mut().for_each(Link::report_input);
    }

    fn wait_for_input(&mut self) {
        self.putting_away = Some(self.reports.send_after(FIELD_PATIENCE, Report::LeftAlone));
    }

    fn act_on(&mut self, input: Input) {
        self.report_input();
        self.wait_for_input();
        self.ask_panel(input);
    }

    fn ask_panel(&mut self, input: Input) {
        if !self.panel.is_open() {
            // A keyboard that joins a power button changes nothing that the compositor tells of.
            self.look_for_keyboard();
        }
        self.update_offers();
        match self.panel.handle(input, self.gate.count() == 0) {
            Some(Request::Entry(entry)) => self.tell_gate(Event::Entry(entry)),
            Some(Request::Media(transport)) => self
                .link
                .iter()
                .for_each(|link| link.send(&FromLock::Media(transport))),
            Some(Request::SwitchUser) => _ = glib::spawn_future_local(switch_user::show_greeter()),
            Some(Request::NextLayout) => self.display.state.keyboard.next_layout(),
            None => {}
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

    fn update_offers(&mut self) {
        let media = self.status.media.iter().flat_map(|media| {
            [
                media.has_previous.then_some(Transport::Previous),
                Some(Transport::PlayPause),
                media.has_next.then_some(Transport::Next),
            ]
        });
        let keyboard = self.has_keyboard && !self.is_on_sofa;
        self.panel.set_offers(Offers {
            passcode: self.gate.tries().allow_passcode(),
            keyboard,
            other_layouts: keyboard && self.display.state.keyboard.has_other_layouts(),
            // No greeter reads a gamepad, so there would be no way back.
            switch_user: self.can_switch_user && self.pad.is_none(),
            media: media.flatten().collect(),
            is_right_to_left: self.look.is_right_to_left,
        });
    }

    fn content(&self) -> Content {
        let (gate, panel, keyboard) = (&self.gate, &self.panel, &self.display.state.keyboard);
        let (time, date) = clock::time_and_date(self.look.twelve_hours);
        let reads_fingers = self.reads_fingers && gate.accepts_finger();
        Content {
            time,
            date,
            name: self.name.clone(),
            portrait: self
                .extras
                .as_ref()
                .and_then(|extras| extras.portrait.get()),
            battery: self.status.battery,
            media: self.status.media.clone(),
            cover: self.cover.as_ref().and_then(Loading::get),
            layout: keyboard
                .layout_name()
                .filter(|_| self.has_keyboard && !self.is_on_sofa),
            has_caps_lock: keyboard.has_caps_lock(),
            reads_fingers,
            question: words::question(gate, panel),
            dots: gate.count(),
            status: words::Status::of(gate, panel, keyboard.has_caps_lock(), reads_fingers),
            is_checking: gate.is_checking(),
            pad: self.pad,
            pointed: self.pointed,
        }
    }

    fn draw(&mut self) -> Result<(), Box<dyn Error>> {
        self.update_offers();
        let state = &mut self.display.state;
        if self.panel.keys() == Keys::Letters && !std::mem::replace(&mut self.has_all_letters, true)
        {
            self.panel
                .letters
                .add_characters(state.keyboard.characters());
        }
        let mut grounds = Vec::new();
        for monitor in &mut state.monitors {
            grounds.push(monitor.lay_ground(&state.globals, &self.look, &self.reports)?);
        }
        self.display.flush();
        let (content, look) = (self.content(), &self.look);
        let state = &mut self.display.state;
        for (monitor, ground) in state.monitors.iter_mut().zip(grounds) {
            if let Some((size, has_wallpaper)) = ground {
                let new_painter = || Painter::new(&look.font, look.is_right_to_left);
                let painter = self.painter.get_or_insert_with(new_painter);
                let scene =
                    view::scene(size, has_wallpaper, (&self.panel, &content), look, painter);
                monitor.show(scene, &state.globals, painter)?;
            }
        }
        if let Some((extras, first)) = self.extras.as_mut().zip(state.monitors.first()) {
            extras.accessibility.describe(first.scene());
        }
        Ok(())
    }
}
