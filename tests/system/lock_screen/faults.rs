//! The lock screen, its child and the daemon are killed, while monitors come and go.

use super::*;

const BENEATH: [u8; 3] = [0, 0xfa, 0xfa];
const MONITOR_KEYS: &str = r#"<labwc_config><keyboard>
    <keybind key="W-i" allowWhenLocked="yes"><action name="VirtualOutputAdd"/></keybind>
    <keybind key="W-u" allowWhenLocked="yes"><action name="VirtualOutputRemove"/></keybind>
</keyboard></labwc_config>"#;

impl Session {
    fn monitors(&self) -> Vec<String> {
        let outputs = wait_for("the daemon", || {
            self.desk.status()["outputs"].as_array().cloned()
        });
        outputs
            .iter()
            .map(|name| name.as_str().unwrap().to_owned())
            .collect()
    }

    fn set_monitor(&self, is_added: bool) {
        let before = self.monitors();
        match (self.desk.env.contains_key("SWAYSOCK"), is_added) {
            (true, true) => _ = self.desk.tool(&["swaymsg", "create_output"]),
            (true, false) => _ = self.desk.tool(&["swaymsg", "output", &before[0], "unplug"]),
            (false, true) => self.input.press("Super+i"),
            (false, false) => self.input.press("Super+u"),
        }
        eventually(
            || self.monitors().len(),
            before.len() + 2 * usize::from(is_added) - 1,
        );
    }

    fn shows_what_is_beneath(&self) -> bool {
        self.desk.pixels(&["-s", "0.25"]).contains(&BENEATH)
    }
}

#[test]
fn kills_never_show_what_is_beneath() {
    kill_at_random(50);
}

#[test]
#[ignore = "build-aux/test-long runs it"]
fn nor_do_two_hundred() {
    kill_at_random(200);
}

fn kill_at_random(rounds: usize) {
    let mut random = seeded();
    for compositor in COMPOSITORS {
        let (session, ()) = Session::prepared(compositor, |desk| {
            desk.write("config/labwc/rc.xml", MONITOR_KEYS);
            for other in ["doorsill-swaylock", "doorsill-gtklock"] {
                desk.ok(&["disable", other]);
            }
        });
        let desk = &session.desk;
        desk.spawn(&[
            "foot",
            "--fullscreen",
            "-o",
            "colors.background=00fafa",
            "sleep",
            "1000",
        ]);
        wait_until("the app", || session.shows_what_is_beneath());
        session.lock();
        let mut daemon = desk.daemon();
        for round in 0..rounds {
            let victim = match random.below(5) {
                0 => daemon,
                1 => wait_for("a check", || {
                    session.enter("x");
                    desk.processes("doorsill-lock check").pop()
                }),
                _ => locker(desk),
            };
            process::signal(victim, Signal::KILL);
            if victim == daemon {
                desk.wait(daemon);
                daemon = desk.run(&["--session"]);
            }
            if random.below(6) == 0 {
                let was_alone = session.monitors().len() == 1;
                if !was_alone || random.below(2) == 0 {
                    session.set_monitor(false);
                }
                if was_alone {
                    session.set_monitor(true);
                }
            }
            for _ in 0..=random.below(2) {
                assert!(!session.shows_what_is_beneath(), "round {round}");
            }
            // This forgives the failures, whose pauses would grow.
            wait_until("the daemon", || desk.cli(&["retry"]).code == 0);
            assert!(is_locked(desk), "round {round}");
        }
        session.reader.find("Lock screen");
        for name in session.monitors() {
            wait_until("the wallpaper", || desk.shows_a_picture(&["-o", &name]));
        }
        desk.ok(&["lock"]);
        session.input.press("Escape");
        session.unlock_with("secret");
        wait_until("the app again", || session.shows_what_is_beneath());
    }
}

#[test]
fn swaylock_takes_over_when_ours_keeps_failing_and_a_saved_choice_stays() {
    let session = Session::on("labwc");
    let desk = &session.desk;
    session.lock();
    wait_until("swaylock", || {
        desk.processes("bin/doorsill-lock")
            .into_iter()
            .for_each(|pid| process::signal(pid, Signal::KILL));
        desk.filling("locker") == "doorsill-swaylock.desktop running"
    });
    desk.ok(&["lock"]);
    session.unlock_with("secret");
    desk.ok(&["retry"]);
    assert_eq!(desk.filling("locker"), "doorsill-lock.desktop idle");
    desk.ok(&["set-role", "locker", "doorsill-gtklock"]);
    assert_eq!(desk.filling("locker"), "doorsill-gtklock.desktop idle");
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("Doorsill's own is not used: another locker is chosen")
    );
}

#[test]
fn the_unlock_signal_opens_it_and_a_second_copy_changes_nothing() {
    let session = Session::on("sway");
    let desk = &session.desk;
    session.lock();
    let second = desk.finish(&mut desk.command(&["doorsill-lock"]));
    assert!(
        second.code == 1 && second.err.contains("refuses the lock"),
        "{}",
        second.err
    );
    process::signal(locker(desk), Signal::TERM);
    wait_until("the next one", || {
        desk.ok(&["log"]).matches("lock-up").count() == 2
    });
    process::signal(locker(desk), Signal::USR1);
    wait_for_unlock(desk);
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("it uses the PAM service doorsill")
    );
}
