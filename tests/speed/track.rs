//! A compositor with apps, and the laps that are timed on it.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant, UNIX_EPOCH};

use crate::apps;
use crate::figures::*;
use crate::log::{Log, follow};
use crate::support::input::{Input, Point};
use crate::support::logind::Logind;
use crate::support::{Desk, bus, process, wait_for, wait_until};

/// A screen with no new frame for this long is finished.
const QUIET: Duration = Duration::from_millis(600);

pub struct Track {
    pub desk: Desk,
    input: Input,
    pub logind: Logind,
    log: Arc<Mutex<Log>>,
}

fn millis(from: Instant, to: Instant) -> f64 {
    (to - from).as_secs_f64() * 1e3
}

impl Track {
    /// `compositor` is `sway` or `phoc`.
    pub fn new(compositor: &str, size: Point, count: usize) -> Self {
        let (mut desk, (output, writer)) = (Desk::with_buses(), std::io::pipe().unwrap());
        let log = Arc::<Mutex<Log>>::default();
        let filled = log.clone();
        std::thread::spawn(move || follow(output, &filled));
        let monitor = desk.write("monitor.so", monitor_library());
        let logged = |command: &mut std::process::Command| {
            command.env("LD_PRELOAD", monitor);
            command.env("WAYLAND_DEBUG", "server").stderr(writer);
        };
        let input = if compositor == "sway" {
            desk.start_sway(size, logged)
        } else {
            let config = desk.write(
                "phoc.ini",
                format!(
                    "[core]\nxwayland=false\n[output:HEADLESS-1]\nmode={}x{}\nscale=1\n",
                    size.0, size.1
                ),
            );
            let mut phoc = desk.command(&["phoc", "-C", config.to_str().unwrap()]);
            logged(&mut phoc);
            desk.start_compositor(phoc, size)
        };
        desk.env.remove("GSK_RENDERER");
        desk.set_interface("cursor-blink=false");
        desk.skip_welcome();
        apps::install(&desk, count);
        Self {
            logind: Logind::start(&desk, false),
            desk,
            input,
            log,
        }
    }

    /// The times of the frames after `since`, once the screen has gone quiet.
    pub fn frames_after(&self, since: Instant) -> Vec<f64> {
        wait_for("a quiet screen", || {
            let frames = &self.log.lock().unwrap().frames;
            let last = frames.last().filter(|last| **last > since)?;
            let later = frames.iter().filter(|&&frame| frame > since);
            (last.elapsed() > QUIET).then(|| later.map(|&frame| millis(since, frame)).collect())
        })
    }

    fn press(&self, key: &str) -> Vec<f64> {
        let pressed = Instant::now();
        self.input.press(key);
        self.frames_after(pressed)
    }

    /// `more` takes further figures before the program is stopped.
    pub fn lap(&self, argv: &[&str], more: impl Fn(&Self, &mut Figures)) -> Figures {
        let started = Instant::now();
        let pid = self.desk.spawn(argv);
        let mut figures = first_and_last(&self.frames_after(started));
        let tree = [vec![pid], process::children(pid)].concat();
        let sleeps = || tree.iter().map(|&pid| process::sleeps(pid)).sum::<u64>();
        let before = sleeps();
        sleep(Duration::from_secs(1));
        figures.insert(WAKE_UPS, sleeps().saturating_sub(before) as f64);
        let pss = tree
            .iter()
            .map(|&pid| process::number(pid, "smaps_rollup", "Pss:"));
        figures.insert(PSS, pss.sum::<u64>() as f64 / 1024.0);
        more(self, &mut figures);
        self.desk.stop(pid);
        figures
    }

    pub fn doorsill(&self, more: impl Fn(&Self, &mut Figures)) -> Figures {
        self.lap(&self.desk.doorsill_with(&["run"]), more)
    }

    pub fn type_letters(&self, figures: &mut Figures) {
        figures.insert(
            KEY,
            median(["e", "d", "i"].map(|key| self.press(key)[0]).into()),
        );
    }

    pub fn turn_pages(&self, figures: &mut Figures) {
        let take_motion = || std::mem::take(&mut self.log.lock().unwrap().motion);
        let (mut means, mut slowest, mut refreshes, mut missed) = (vec![], vec![], 0, 0);
        for _ in 0..3 {
            wait_until("a moment when the clock draws no frame", is_mid_minute);
            take_motion();
            let frames = self.press("PageDown");
            let motion = take_motion();
            let (all, without_frame) = motion.refreshes_and_missed();
            assert!(all > 1, "the page did not slide");
            means.push(frames[frames.len() - 1] / frames.len() as f64);
            slowest.push(motion.slowest.as_secs_f64() * 1e3);
            refreshes += all;
            missed += without_frame;
        }
        figures.extend([
            (TURN, median(means)),
            (SLOWEST, median(slowest)),
            (MISSED, 100.0 * missed as f64 / refreshes as f64),
        ]);
    }

    /// A page turn is timed in a start of its own, since it alone needs animations.
    fn doorsill_turning(&self) -> Figures {
        self.desk
            .set_interface("cursor-blink=false\nenable-animations=true");
        let animated = self.doorsill(Self::turn_pages);
        self.desk.set_interface("cursor-blink=false");
        [TURN, MISSED, SLOWEST]
            .map(|column| (column, animated[column]))
            .into()
    }

    pub fn doorsill_fully(&self) -> Figures {
        let mut figures = self.doorsill_turning();
        figures.extend(self.doorsill(Self::type_and_go_home));
        figures
    }

    fn type_and_go_home(&self, figures: &mut Figures) {
        self.type_letters(figures);
        self.press("Escape");

        let started = Instant::now();
        let app = self.desk.spawn(&["foot", "--fullscreen", "sleep", "1000"]);
        self.frames_after(started);
        let bus = bus::connect(self.desk.address("session"));
        let asked = Instant::now();
        bus::call_daemon(&bus, "Home", None).unwrap();
        let focused = wait_for("the keyboard", || {
            self.log.lock().unwrap().focus.filter(|time| *time > asked)
        });
        figures.insert(HOME, millis(asked, focused));
        self.desk.stop(app);
    }

    pub fn unlock(&self) -> Figures {
        self.logind.set_hint(true);
        let started = Instant::now();
        let daemon = self.desk.run(&[]);
        self.frames_after(started);
        let unlocked = Instant::now();
        self.logind.set_hint(false);
        let figures = first_and_last(&self.frames_after(unlocked));
        self.desk.stop(daemon);
        figures
    }
}

/// The compositor gets a copy, since it may run as another user.
fn monitor_library() -> Vec<u8> {
    let program = Path::new(env!("CARGO_BIN_EXE_doorsill"));
    std::fs::read(program.with_file_name("examples/libmonitor.so"))
        .expect("build-aux/bench has built the monitor")
}

pub fn is_mid_minute() -> bool {
    (1..58).contains(&(UNIX_EPOCH.elapsed().unwrap().as_secs() % 60))
}

pub fn first_and_last(frames: &[f64]) -> Figures {
    Figures::from([(FIRST, frames[0]), (FINISHED, frames[frames.len() - 1])])
}
