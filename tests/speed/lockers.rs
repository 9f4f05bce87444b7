//! Times a locker, from `doorsill lock` on.

use std::thread::sleep;
use std::time::{Duration, Instant, UNIX_EPOCH};

use rustix::process::Signal;

use crate::figures::*;
use crate::support::{GRID, process, wait_until};
use crate::track::{Track, first_and_last};

/// The ID of each, and its program.
pub const LOCKERS: [(&str, &str); 3] = [
    ("doorsill-lock", "doorsill-lock"),
    ("doorsill-swaylock", "swaylock"),
    ("doorsill-gtklock", "gtklock"),
];
/// Libraries let their idle threads go within this time.
const SETTLING: Duration = Duration::from_secs(2);
const WATCHED_SECONDS: u32 = 3;

impl Track {
    /// Starts a session whose grid is stopped, so that every frame is a locker's.
    pub fn prepare_to_lock(&self) {
        self.desk.boot_with(&["--session"]);
        wait_until("the other lockers' copy of the wallpaper", || {
            self.desk.path("cache/doorsill/wallpaper.png").exists()
        });
        self.desk.wait_until_at_rest();
        process::signal(self.desk.wait_for_home(GRID), Signal::STOP);
    }

    pub fn lock_with(&self, id: &str, program: &str) -> Figures {
        let desk = &self.desk;
        desk.ok(&["set-role", "locker", id]);
        wait_until("a stretch in which no clock ticks", || {
            (1..48).contains(&(UNIX_EPOCH.elapsed().unwrap().as_secs() % 60))
        });
        let asked = Instant::now();
        desk.ok(&["lock"]);
        let mut figures = first_and_last(&self.frames_after(asked));
        let is_it = |pid: &u32| process::read(*pid, "comm").trim() == program;
        let all: Vec<_> = desk.processes(program).into_iter().filter(is_it).collect();
        assert!(!all.is_empty(), "{program} is not running");
        let sleeps = || all.iter().map(|&pid| process::sleeps(pid)).sum::<u64>();
        let memory = || {
            let each = all
                .iter()
                .map(|&pid| process::number(pid, "smaps_rollup", "Pss:"));
            each.sum::<u64>() as f64 / 1024.0
        };
        sleep(SETTLING);
        let before = sleeps();
        sleep(Duration::from_secs(WATCHED_SECONDS.into()));
        let wake_ups = sleeps().saturating_sub(before) as f64;
        figures.extend([
            (WAKE_UPS, wake_ups / f64::from(WATCHED_SECONDS)),
            (PSS, memory()),
        ]);
        self.type_letters(&mut figures);
        figures.insert(PSS_TYPING, memory());
        self.logind.signal("Unlock");
        wait_until("the unlock", || desk.status()["screen_locked"] == false);
        figures
    }
}
