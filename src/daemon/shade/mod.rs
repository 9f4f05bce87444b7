//! The process that draws the status bar, the shade and the banners. The daemon decides when the
//! shade is open, so that none of the ways to open it can get past the lock.

pub mod plain_banner;

use std::time::{Duration, Instant};

use doorsill::api::link::{Assignment, FromScreen, Screen, ToScreen};
use doorsill::model::input::{Finger, Pull, ShadePosition};
use doorsill::model::supervision::{Failure, Restarts};
use doorsill::model::tray::TrayRequest;
use doorsill::platform::display::top_edge::{self, Reach};
use doorsill::platform::display::{Compositor, Family};
use doorsill::platform::event_loop::Job;
use doorsill::platform::files;
use rustix::process::Signal;

use super::journal::Journal;
use super::post::Post;
use super::screens::ScreenContext;
use super::screens::screen::{self, Link};

/// What the log calls it.
const NAME: &str = "the shade";
/// An open shade has the keyboard and covers the apps, so one that is silent this long is replaced.
const PATIENCE: Duration = Duration::from_secs(3);

pub enum Report {
    Screen(screen::Report),
    /// On the handle at the top edge.
    Finger(Finger),
    RestartDue,
    AnswerDue,
}

/// The handle that is wanted. It is made anew after any change, and so comes to lie on top.
#[derive(Clone, Eq, PartialEq)]
pub struct Handle {
    pub reach: Reach,
    pub output: Option<String>,
    pub monitor_size: (i32, i32),
    /// Whether the home is in front, and which window is.
    pub front: (bool, Option<u32>),
}

pub struct Shade {
    pub link: Option<Link>,
    position: ShadePosition,
    pub is_opened_by_key: bool,
    pull: Pull,
    /// It is open only for a tray item's menu.
    is_menu_alone: bool,
    /// A menu that comes while it is closed is to open it.
    awaits_menu: bool,
    /// A command has opened it in a session that would have none.
    is_asked_for: bool,
    /// The accessibility bus came too late for the last process.
    is_renewal: bool,
    restarts: Restarts,
    /// Counts down to the next start.
    restarting: Option<Job>,
    /// Counts down to the next question whether it is there.
    watching: Option<Job>,
    owes_answer: bool,
    /// With its monitor.
    strip: Option<(Option<String>, Job)>,
    handle: Option<(Handle, Job)>,
    post: Post<Report>,
    journal: Journal,
}

/// Whether `doorsill-ui` can place a window above the apps here.
pub fn is_possible(compositor: Compositor) -> bool {
    compositor.family == Family::X11 || (cfg!(layer_shell) && compositor.layer_shell > 0)
}

impl Shade {
    pub fn new(post: Post<Report>, journal: Journal) -> Self {
        Self {
            link: None,
            position: ShadePosition::Closed,
            is_opened_by_key: false,
            pull: Pull::default(),
            is_menu_alone: false,
            awaits_menu: false,
            is_asked_for: false,
            is_renewal: false,
            restarts: Restarts::default(),
            restarting: None,
            watching: None,
            owes_answer: false,
            strip: None,
            handle: None,
            post,
            journal,
        }
    }

    pub fn position(&self) -> ShadePosition {
        self.position
    }

    pub fn is_open(&self) -> bool {
        self.position == ShadePosition::Open
    }

    pub fn shows_its_card(&self) -> bool {
        self.is_open() && !self.is_menu_alone
    }

    /// A menu that was asked for inside the shade is unwanted once the user has closed that. But an
    /// item that is activated closes the shade first, and may then turn out to have only a menu.
    pub fn expect_menu(&mut self, request: TrayRequest) {
        self.awaits_menu = !self.is_open() || request == TrayRequest::Activate;
    }

    /// False if the menu is not wanted any more.
    pub fn open_for_menu(&mut self) -> bool {
        if std::mem::take(&mut self.awaits_menu) && !self.is_open() {
            self.open();
            self.is_menu_alone = true;
        }
        self.is_open()
    }

    pub fn has_pid(&self, pid: u32) -> bool {
        self.link
            .as_ref()
            .is_some_and(|link| link.process.pid == pid)
    }

    pub fn open(&mut self) {
        self.pull = Pull::default();
        (self.position, self.is_asked_for) = (ShadePosition::Open, true);
    }

    pub fn close(&mut self) {
        self.pull = Pull::default();
        (self.position, self.is_menu_alone) = (ShadePosition::Closed, false);
        self.is_opened_by_key = false;
    }

    pub fn follow_finger(&mut self, finger: Finger) {
        if !self.is_open() {
            self.position = self.pull.handle(finger).unwrap_or(self.position);
        }
    }

    /// Returns what the screen asks of the other parts, with its process ID.
    pub fn handle(&mut self, report: Report) -> Option<(u32, FromScreen)> {
        match report {
            Report::Screen(screen::Report::Said(pid, message)) if self.has_pid(pid) => {
                match message {
                    FromScreen::Here => self.owes_answer = false,
                    FromScreen::Renew => {
                        self.is_renewal = true;
                        self.stop();
                    }
                    request => return Some((pid, request)),
                }
            }
            Report::Screen(screen::Report::Exited(pid, exit)) if self.has_pid(pid) => {
                self.link = None;
                self.fail(Failure::Exited(exit));
            }
            Report::Screen(_) => {}
            Report::Finger(finger) => self.follow_finger(finger),
            Report::RestartDue => self.restarting = None,
            Report::AnswerDue if self.owes_answer => self.fail(Failure::Frozen),
            Report::AnswerDue => self.watching = None,
        }
        None
    }

    /// It is never benched, since nothing could take its place.
    fn fail(&mut self, failure: Failure) {
        self.stop();
        self.close();
        self.journal
            .log("exited", None, format!("{NAME}: {failure}"));
        let now = Instant::now();
        self.restarts.record((NAME, None), &failure, false, now);
        let delay = self.restarts.due((NAME, None), now) - now;
        self.restarting = Some(self.post.send_after(delay, Report::RestartDue));
    }

    /// Starts it at once, if it is waiting after a failure.
    pub fn retry(&mut self) {
        self.restarts.forgive(|_| true);
        self.restarting = None;
    }

    pub fn stop(&mut self) {
        (self.watching, self.owes_answer) = (None, false);
        if let Some(link) = self.link.take() {
            link.process.send(Signal::KILL);
        }
    }

    /// Starts or stops the process.
    pub fn settle(&mut self, is_wanted: bool, context: &ScreenContext) {
        if !is_wanted && !self.is_asked_for {
            return self.stop();
        }
        if self.link.is_none() && self.restarting.is_none() {
            self.start(context);
        }
        if self.position == ShadePosition::Closed && !self.owes_answer {
            self.watching = None;
        }
        let is_watched = self.position != ShadePosition::Closed && self.watching.is_none();
        if let Some(link) = self.link.as_ref().filter(|_| is_watched) {
            link.send(&ToScreen::AreYouThere);
            self.owes_answer = true;
            self.watching = Some(self.post.send_after(PATIENCE, Report::AnswerDue));
        }
    }

    fn start(&mut self, context: &ScreenContext) {
        let mut link = match Link::spawn("shade", &self.post.of(Report::Screen)) {
            Ok(link) => link,
            Err(error) => return self.fail(Failure::CannotStart(files::cause(&error))),
        };
        let assignment = Assignment {
            screen: Screen::Shade,
            output: None,
            windowed: false,
            session: context.session,
            compositor: context.compositor,
        };
        let is_renewal = std::mem::take(&mut self.is_renewal);
        link.prepare(assignment, &context.inventory, is_renewal);
        self.link = Some(link);
    }

    /// `wanted` names the monitor, or has `None` for any.
    pub fn reserve_strip(&mut self, wanted: Option<Option<String>>) {
        if self.strip.as_ref().map(|(output, _)| output) != wanted.as_ref() {
            self.strip = wanted.map(|output| {
                let reserving = top_edge::reserve_strip(output.clone());
                let job = Job::spawn(async {
                    if let Err(cause) = reserving.await {
                        tracing::warn!("no room can be kept for the status bar: {cause}");
                    }
                });
                (output, job)
            });
        }
    }

    /// A handle stays for as long as a finger is on it.
    pub fn keep_handle(&mut self, wanted: Option<Handle>) {
        let is_same = self.handle.as_ref().map(|(handle, _)| handle) == wanted.as_ref();
        if is_same || self.pull.is_under_way() {
            return;
        }
        self.handle = None;
        self.handle = wanted.map(|handle| {
            let post = self.post.clone();
            let report = async move |finger| post.hand_over(Report::Finger(finger)).await;
            let keeping = top_edge::keep_handle(handle.output.clone(), handle.reach, report);
            let job = Job::spawn(async {
                if let Err(cause) = keeping.await {
                    tracing::warn!("the shade cannot be pulled from the top edge: {cause}");
                }
            });
            (handle, job)
        });
    }
}
