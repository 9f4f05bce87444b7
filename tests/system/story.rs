//! One user's day, played on each compositor. docs/sessions.md has the table of what each allows.

use std::collections::HashSet;
use std::time::Duration;

use rustix::process::Signal;

use crate::desk;
use crate::desktop::{ICON, launch_by_typing, type_until};
use crate::support::input::Input;
use crate::support::*;

const SIZE: (i32, i32) = (1280, 720);
// KWin changes all but pure colours a little.
const NOTES: [u8; 3] = [0, 255, 0];
const FILM: [u8; 3] = [0, 255, 255];
const LAUNCHER: [u8; 3] = [255, 255, 0];
const LOCK: [u8; 3] = [0, 0, 255];

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("{red:02x}{green:02x}{blue:02x}")
}

struct Story {
    desk: Desk,
    input: Input,
    /// The display that shows the screen, if apps are on one nested inside it.
    outer: Option<String>,
    /// Whether the compositor has ext-session-lock.
    can_lock: bool,
}

impl Story {
    fn prepare() -> Desk {
        let desk = desk();
        desk.app(
            "alpha",
            &format!("Icon={}", desk.icon("icon.svg", ICON).display()),
        );
        for (id, size, colour) in [
            ("notes", "--maximized", NOTES),
            ("film", "--fullscreen", FILM),
        ] {
            let typing = format!(r#"while read -r line; do echo "$line" >>"$HOME/{id}.txt"; done"#);
            let colour = hex(colour);
            desk.script(
                &format!("bin/{id}"),
                &format!(
                    "exec foot --app-id={id} {size} -o colors.background={colour} sh -c '{typing}'"
                ),
            );
            desk.app(id, &format!("Exec={id}"));
        }
        desk
    }

    /// `argv` starts the compositor, and through it Doorsill.
    fn begin(argv: &[&str]) -> Self {
        let mut desk = Self::prepare();
        desk.set("XDG_RUNTIME_DIR", desk.path("compositor").to_str().unwrap());
        let input = desk.start_compositor(desk.command(argv), SIZE);
        desk.wait_for_home(GRID);
        Self {
            desk,
            input,
            outer: None,
            can_lock: true,
        }
    }

    fn screenshot(&self, arguments: &[&str]) -> Outcome {
        let mut grim = self.desk.command(&[&["grim"], arguments].concat());
        self.desk
            .finish(grim.envs(self.outer.iter().map(|outer| ("WAYLAND_DISPLAY", outer))))
    }

    fn count(&self, colour: [u8; 3]) -> usize {
        assert_eq!(self.screenshot(&["-t", "ppm", "shot.ppm"]).code, 0);
        self.desk
            .last_pixels()
            .into_iter()
            .filter(|pixel| *pixel == colour)
            .count()
    }

    #[track_caller]
    fn shows_the_grid(&self) {
        wait_until("the grid in front", || {
            self.count(ICON) > 1000 && self.count(NOTES) + self.count(FILM) < 1000
        });
    }

    #[track_caller]
    fn typing_starts_an_app(&self) {
        self.shows_the_grid();
        launch_by_typing(&self.desk, &self.input, "alpha");
    }

    #[track_caller]
    fn pick(&self, id: &str) {
        self.shows_the_grid();
        let asked = format!(" {id}.desktop: asked by the home");
        type_until(&self.input, id, || {
            self.desk.ok(&["log"]).matches(&asked).count()
        });
    }

    #[track_caller]
    fn has_the_keys(&self, id: &str) {
        let file = format!("{id}.txt");
        let colour = if id == "film" { FILM } else { NOTES };
        wait_until("the app over the grid", || {
            // The status bar may show a small icon.
            self.count(colour) > 500_000 && self.count(ICON) < 1000
        });
        let before = self.desk.read(&file).len();
        wait_until("keys to reach the app", || {
            self.input.press("Enter");
            std::thread::sleep(Duration::from_millis(100));
            self.desk.read(&file).len() > before
        });
    }

    fn close(&self, id: &str) {
        let words = format!("--app-id={id}");
        self.desk
            .processes(&words)
            .into_iter()
            .for_each(|pid| process::signal(pid, Signal::TERM));
        wait_until("the window to close", || {
            self.desk.processes(&words).is_empty()
        });
    }

    fn home_over(&self, id: &str) {
        self.pick(id);
        self.has_the_keys(id);
        self.desk.ok(&["home"]);
        self.shows_the_grid();
        wait_until("Escape to bring the app back", || {
            self.input.press("Escape");
            self.count(ICON) == 0
        });
        self.has_the_keys(id);
        self.desk.ok(&["home", "--toggle"]);
        self.shows_the_grid();
        self.desk.ok(&["home", "--toggle"]);
        self.has_the_keys(id);
        self.desk.ok(&["home"]);
    }

    /// Opens fuzzel as a prompt that prints what is typed, and returns its process.
    fn prompt(&self, colour: [u8; 3], options: &[&str]) -> u32 {
        let background = format!("--background-color={}ff", hex(colour));
        let mut fuzzel = self.desk.command(
            &[
                &["fuzzel", "--dmenu", "--dpi-aware=no", &background],
                options,
            ]
            .concat(),
        );
        let pid = self
            .desk
            .start(fuzzel.stdout(std::fs::File::create(self.desk.path("prompt.txt")).unwrap()));
        wait_until("the prompt", || self.count(colour) > 1000);
        pid
    }

    #[track_caller]
    fn another_launcher(&self, options: &[&str]) {
        let launcher = self.prompt(LAUNCHER, options);
        self.desk.wait_until_at_rest();
        assert!(
            self.count(LAUNCHER) > 1000,
            "the launcher was covered, or lost the keyboard: {options:?}"
        );
        self.input.write("mine");
        self.input.press("Enter");
        self.desk.wait(launcher);
        assert_eq!(self.desk.read("prompt.txt"), "mine\n");
        self.typing_starts_an_app();
    }

    /// Without ext-session-lock, a locker is an exclusive overlay, as Phosh's is.
    fn lock(&self) -> u32 {
        if !self.can_lock {
            return self.prompt(LOCK, &["--password", "--layer=overlay"]);
        }
        let locker = self.desk.spawn(&["swaylock", "--color", &hex(LOCK)]);
        wait_until("the lock screen", || self.count(LOCK) > 500_000);
        locker
    }

    /// The whole password must reach the locker.
    #[track_caller]
    fn unlock(&self, locker: u32) {
        self.input.write("secret");
        self.input.press("Enter");
        assert_eq!(self.desk.wait(locker), Some(0));
    }

    #[track_caller]
    fn keys_start_nothing(&self) {
        let before = self.desk.records();
        self.desk.wait_until_at_rest();
        self.input.write("alpha");
        self.input.press("Enter");
        self.desk.wait_until_at_rest();
        assert_eq!(self.desk.records(), before);
    }

    fn the_wallpaper_outlives_the_grid(&self) {
        let daemon = self.desk.daemon();
        let grid = self.desk.wait_for_home(GRID);
        process::signal(daemon, Signal::STOP);
        process::signal(grid, Signal::KILL);
        wait_until("the wallpaper alone", || {
            self.count(ICON) == 0
                && self
                    .desk
                    .last_pixels()
                    .into_iter()
                    .collect::<HashSet<_>>()
                    .len()
                    > 300
        });
        process::signal(daemon, Signal::CONT);
        self.typing_starts_an_app();
    }

    fn a_lock_on_an_empty_desktop(&self) {
        self.unlock(self.lock());
        self.typing_starts_an_app();
    }

    fn windows_closing_behind_a_lock(&self) {
        let before = self.desk.records();
        for last_to_close in [false, true] {
            self.desk.spawn(&[
                "foot",
                "--app-id=passing",
                "--title=passing",
                "sleep",
                "1000",
            ]);
            wait_until("the passing window", || {
                self.desk
                    .column(&["windows"], "title")
                    .contains(&"passing".into())
            });
            self.desk.ok(&["launch", "notes"]);
            self.has_the_keys("notes");
            let locker = self.lock();
            self.close("passing");
            if last_to_close {
                self.close("notes");
            }
            self.desk.wait_until_at_rest();
            self.unlock(locker);
        }
        assert_eq!(self.desk.records(), before);
        self.typing_starts_an_app();
    }

    /// The lock comes while the grid is in front.
    fn a_locker_that_crashes(&self) {
        self.pick("notes");
        self.has_the_keys("notes");
        self.desk.ok(&["home"]);
        self.shows_the_grid();
        let locker = self.lock();
        process::signal(locker, Signal::KILL);
        self.desk.wait(locker);
        self.close("notes");
        if self.can_lock {
            self.keys_start_nothing();
            self.desk.ok(&["home"]);
            self.keys_start_nothing();
            let grid = self.desk.wait_for_home(GRID);
            process::signal(grid, Signal::KILL);
            self.desk.wait_for_new_home(GRID, grid);
            self.keys_start_nothing();
            let before = self.desk.records();
            self.unlock(self.lock());
            self.shows_the_grid();
            assert_eq!(
                self.desk.records(),
                before,
                "keys typed behind the lock were kept for later"
            );
        }
        self.typing_starts_an_app();
    }

    fn a_launcher_closing_behind_a_lock(&self) {
        let launcher = self.prompt(LAUNCHER, &[]);
        let locker = self.lock();
        self.desk.stop(launcher);
        self.desk.wait_until_at_rest();
        self.unlock(locker);
        self.typing_starts_an_app();
    }

    fn whole_day(&self, launchers: &[&[&str]]) {
        assert_eq!(self.desk.status()["surface"], "layer-shell");
        self.typing_starts_an_app();
        self.home_over("notes");
        self.pick("notes");
        self.has_the_keys("notes");
        assert!(
            self.desk.ok(&["log"]).contains("raise notes.desktop")
                && self.desk.processes("foot").len() == 1
        );

        // A grid that restarts beneath an app leaves it the keyboard.
        let grid = self.desk.wait_for_home(GRID);
        process::signal(grid, Signal::KILL);
        self.desk.wait_for_new_home(GRID, grid);
        self.has_the_keys("notes");

        self.desk.ok(&["home"]);
        self.home_over("film");
        self.pick("notes");
        self.has_the_keys("notes");
        self.close("notes");
        self.desk.ok(&["launch", "film"]);
        self.has_the_keys("film");
        self.desk.ok(&["home"]);
        self.pick("notes");
        self.has_the_keys("notes");
        self.close("film");
        self.close("notes");
        self.typing_starts_an_app();

        launchers
            .iter()
            .for_each(|options| self.another_launcher(options));
        self.the_wallpaper_outlives_the_grid();
        self.desk.ok(&["retry"]);
        self.a_lock_on_an_empty_desktop();
        self.windows_closing_behind_a_lock();
        self.a_locker_that_crashes();
        if self.can_lock {
            self.a_launcher_closing_behind_a_lock();
        }
    }

    /// The installed login session, so that its own configuration is what is tested.
    fn in_session(compositor: &str) -> Self {
        let story = Self::begin(&[
            "doorsill-session",
            compositor,
            "--locker",
            "touch 'the locker'",
        ]);
        assert!(story.desk.path("the locker").exists());
        assert!(
            story
                .desk
                .ok(&["doctor"])
                .contains("layer-shell, since the compositor offers it")
        );
        story.pick("notes");
        story.has_the_keys("notes");
        story.input.press("Super");
        story.shows_the_grid();
        story.close("notes");
        story
    }
}

impl Drop for Story {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let name = std::thread::current()
                .name()
                .unwrap_or_default()
                .replace("::", "-");
            self.screenshot(&[&format!("/mnt/results/{name}.png")]);
        }
    }
}

#[test]
fn on_sway() {
    Story::in_session("sway").whole_day(&[&[], &["--layer=top"]]);
}

#[test]
fn on_labwc() {
    Story::in_session("labwc").whole_day(&[&[], &["--layer=top"], &["--keyboard-focus=on-demand"]]);
}

#[test]
fn on_phoc() {
    let mut story = Story::begin(&["phoc", "--exec", "doorsill run"]);
    story.can_lock = false;
    assert!(story.desk.ok(&["doctor"]).contains("no on-demand mode"));
    story.whole_day(&[&[], &["--layer=top"]]);
}

#[test]
fn on_cage() {
    let story = Story::begin(&["cage", "--", "doorsill", "run"]);
    assert_eq!(story.desk.status()["surface"], "window");
    let findings = story.desk.ok(&["doctor"]);
    assert!(findings.contains("Doorsill's own is not used: it needs ext-session-lock"));
    assert!(
        findings.contains("for want of layer-shell") && findings.contains("Home opens it anew")
    );
    story.typing_starts_an_app();
    for id in ["notes", "film"] {
        story.home_over(id);
        story.shows_the_grid();
        story.input.press("Escape");
        story.has_the_keys(id);
        story.close(id);
        story.typing_starts_an_app();
    }
}

/// As on COSMIC, which is not to be had here. Doorsill does not know this compositor's habits,
/// either.
#[test]
fn with_only_the_ext_window_list() {
    let mut desk = Story::prepare();
    let reader = desk.start_reader();
    let input = desk.start_sway(SIZE, |_| ());
    let display = desk.display_without("zwlr_foreign_toplevel_manager_v1");
    desk.set("WAYLAND_DISPLAY", &display);
    desk.boot();
    let story = Story {
        desk,
        input,
        outer: None,
        can_lock: true,
    };
    assert!(
        story
            .desk
            .ok(&["doctor"])
            .contains("marked, but cannot be raised or closed")
    );
    story.typing_starts_an_app();
    story.home_over("film");
    eventually(|| reader.description("film"), "Running");
    story.input.click(input::RIGHT, reader.centre("film"));
    reader.wait_for("Details");
    assert!(!reader.shows("Close"));
    story.input.press("Escape");
    story.close("film");
    story.typing_starts_an_app();
    story.unlock(story.lock());
    story.typing_starts_an_app();
}

/// KWin takes no virtual input, so it runs in a window on sway, which does.
#[test]
fn on_kwin() {
    let mut desk = Story::prepare();
    // KWin waits for each frame to be presented, and sway presents one without damage only if it
    // redraws everything.
    let input = desk.start_sway(SIZE, |sway| {
        sway.env("WLR_SCENE_DEBUG_DAMAGE", "rerender");
    });
    let outer = desk.env["WAYLAND_DISPLAY"].clone();
    let inner = format!("{outer}-kwin");
    let options = [
        "--wayland-display",
        &outer,
        "--socket",
        &inner,
        "--no-lockscreen",
        "--width=1280",
        "--height=720",
    ];
    desk.start(
        desk.command(&[&["kwin_wayland"], &options[..]].concat())
            .env("KWIN_COMPOSE", "Q"),
    );
    eventually(|| desk.windows().len(), 1);
    desk.set("WAYLAND_DISPLAY", &inner);
    desk.boot();
    let story = Story {
        desk,
        input,
        outer: Some(outer),
        can_lock: false,
    };
    assert!(
        story
            .desk
            .ok(&["doctor"])
            .contains("running apps cannot be raised")
    );
    story.typing_starts_an_app();
    for id in ["notes", "film"] {
        story.home_over(id);
        story.shows_the_grid();
        story.close(id);
        story.typing_starts_an_app();
    }
    story.desk.ok(&["home"]);
    story.desk.wait_until_at_rest();
    story.desk.spawn(&["notes"]);
    story.has_the_keys("notes");
    story.close("notes");
    story.typing_starts_an_app();
    story.another_launcher(&[]);
    story.the_wallpaper_outlives_the_grid();
}
