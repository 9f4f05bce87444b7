//! Times the shade, and weighs a session that has it.

use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::figures::*;
use crate::support::senders::{Note, Sender, image};
use crate::support::{process, wait_until};
use crate::track::{Track, is_mid_minute};

/// Hidden windows have given up their buffers, and painters have ended, within this time.
const SETTLING: Duration = Duration::from_secs(2);

impl Track {
    /// A start, and then some work in an app. Only `--session` brings the bar and the shade.
    pub fn work_in_an_app(&self, flags: &[&str]) -> Figures {
        let desk = &self.desk;
        let argv = desk.doorsill_with(&[&["run"], flags].concat());
        self.lap(&argv, |_, figures| {
            let started = Instant::now();
            let app = desk.spawn(&["foot", "sleep", "1000"]);
            self.frames_after(started);
            if !flags.is_empty() {
                self.use_shade(figures);
            }
            sleep(SETTLING);
            let daemon = desk.daemon();
            let ours = [vec![daemon], process::children(daemon)].concat();
            let pss = ours
                .iter()
                .map(|&pid| process::number(pid, "smaps_rollup", "Pss:"));
            figures.insert(PSS_IN_USE, pss.sum::<u64>() as f64 / 1024.0);
            wait_until("a moment when no clock ticks", is_mid_minute);
            let sleeps = || ours.iter().map(|&pid| process::sleeps(pid)).sum::<u64>();
            let before = sleeps();
            sleep(Duration::from_secs(1));
            figures.insert(WAKE_UPS, sleeps().saturating_sub(before) as f64);
            desk.stop(app);
        })
    }

    fn use_shade(&self, figures: &mut Figures) {
        let (desk, sender) = (&self.desk, Sender::on(&self.desk));
        desk.ok(&["dismiss", "--all"]);
        let sent = Instant::now();
        for app in ["Mail", "Chat", "News"] {
            let body = "A line or two about what has happened, as an app would send them.";
            let note = Note {
                body,
                actions: &["open", "Open"],
                ..Note::new(app, "Something new")
            };
            sender.send(note.with("image-data", image(64, 256, [200, 120, 40])));
        }
        self.frames_after(sent);
        // This is what a compositor runs for a key binding.
        let command = format!("exec {} shade", desk.doorsill[0]);
        let open_and_close = || {
            sleep(SETTLING);
            let asked = Instant::now();
            desk.spawn(&["sh", "-c", &command]);
            let first = self.frames_after(asked)[0];
            desk.ok(&["shade"]);
            first
        };
        figures.insert(FIRST_SHADE, open_and_close());
        figures.insert(SHADE, open_and_close());
    }
}
