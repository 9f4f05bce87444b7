//! A throwaway desktop for the real binaries: private folders, buses and compositor.

#![allow(dead_code, reason = "each test program uses a different part")]

pub mod atspi;
pub mod bus;
pub mod devices;
pub mod input;
pub mod logind;
pub mod partners;
pub mod process;
mod proxy;
mod repaints;
pub mod screen;
pub mod senders;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::Value;

pub const GRID: &str = "doorsill-grid.desktop";
pub const WELCOME: &str = "doorsill-welcome.desktop";
pub const FALLBACK: &str = "doorsill-fallback.desktop";
pub const CHOOSER: &str = "doorsill-chooser.desktop";
/// Every process started through a desk has this variable, so that the desk can end it.
const MARK: &str = "DOORSILL_TEST_DESK";

/// When to give up waiting. `DOORSILL_PATIENCE` sets other seconds, for work on a test that fails.
fn deadline() -> Instant {
    let seconds = std::env::var("DOORSILL_PATIENCE").map_or(30, |text| text.parse().unwrap());
    Instant::now() + Duration::from_secs(seconds)
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = deadline();
    loop {
        match probe() {
            Some(found) => return found,
            None if Instant::now() > deadline => panic!("gave up waiting for {what}"),
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    wait_for(what, || condition().then_some(()));
}

/// Waits for `probe` to give `expected`, and fails showing what it gave instead.
#[track_caller]
pub fn eventually<T: PartialEq<E> + std::fmt::Debug, E: std::fmt::Debug>(
    mut probe: impl FnMut() -> T,
    expected: E,
) {
    let deadline = deadline();
    while probe() != expected && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    if Instant::now() >= deadline {
        assert_eq!(probe(), expected);
    }
}

pub struct Outcome {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub struct Desk {
    folder: tempfile::TempDir,
    /// The words that start `doorsill`.
    pub doorsill: Vec<String>,
    pub env: BTreeMap<String, String>,
    user: Option<u32>,
    children: RefCell<Vec<Child>>,
}

impl Desk {
    /// Folders only. `home/` is `XDG_DATA_HOME`, `sys1/` and `sys2/` are `XDG_DATA_DIRS`, and
    /// `bin/` leads `PATH`.
    pub fn bare() -> Self {
        let folder = tempfile::Builder::new()
            .prefix("desk")
            .permissions(fs::Permissions::from_mode(0o755))
            .tempdir()
            .unwrap();
        let doorsill = vec![env!("CARGO_BIN_EXE_doorsill").to_owned()];
        let mut desk = Self {
            folder,
            doorsill,
            env: BTreeMap::new(),
            user: None,
            children: RefCell::default(),
        };
        let variables = [
            (MARK, "@"),
            ("HOME", "@"),
            ("PATH", "@/bin:/usr/bin:/bin"),
            ("LANG", "C.UTF-8"),
            ("XDG_DATA_HOME", "@/home"),
            ("XDG_DATA_DIRS", "@/sys1:@/sys2"),
            ("XDG_CONFIG_HOME", "@/config"),
            ("XDG_CONFIG_DIRS", "@/etc"),
            ("XDG_STATE_HOME", "@/state"),
            ("XDG_CACHE_HOME", "@/cache"),
            ("XDG_RUNTIME_DIR", "@/run"),
            ("XDG_SESSION_ID", "c1"),
            ("DBUS_SESSION_BUS_ADDRESS", "unix:path=@/run/session"),
            ("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=@/run/system"),
            ("GSETTINGS_BACKEND", "keyfile"),
            ("GSK_RENDERER", "cairo"),
            ("GTK_A11Y", "none"),
            ("NO_AT_BRIDGE", "1"),
        ];
        for (name, value) in variables {
            desk.set(name, &value.replace('@', desk.root().to_str().unwrap()));
        }
        fs::create_dir(desk.path("run")).unwrap();
        fs::set_permissions(desk.path("run"), fs::Permissions::from_mode(0o700)).unwrap();
        for shared in ["icons", "mime", "glib-2.0", "themes"] {
            desk.link(&format!("sys2/{shared}"), &format!("/usr/share/{shared}"));
        }
        desk.set_interface("");
        desk
    }

    /// With a session bus and a system bus, but nothing on them.
    pub fn with_buses() -> Self {
        let desk = Self::bare();
        desk.start_bus("session");
        desk.start_bus("system");
        desk
    }

    /// From now on, commands run as this user and in the environment of that process of theirs.
    pub fn join(&mut self, user: u32, pid: u32) {
        let mark = self.env[MARK].clone();
        let environment = process::read(pid, "environ");
        let variables = environment
            .split('\0')
            .filter_map(|pair| pair.split_once('='));
        self.env = variables
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        self.env.insert(MARK.into(), mark);
        self.env.remove("DOORSILL_SESSION");
        self.user = Some(user);
        std::os::unix::fs::chown(self.root(), Some(user), Some(user)).unwrap();
    }

    pub fn root(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.env.insert(name.to_owned(), value.to_owned());
    }

    /// Sets keys of `org.gnome.desktop.interface`. Animations are off, so that a quiet screen is a
    /// finished one.
    pub fn set_interface(&self, keys: &str) {
        self.write(
            "config/glib-2.0/settings/keyfile",
            format!("[org/gnome/desktop/interface]\nenable-animations=false\n{keys}\n"),
        );
    }

    /// Compiles a locale such as `de_DE`, and makes it the desk's.
    pub fn use_locale(&mut self, name: &str) {
        let folder = self.make_room(&format!("locales/{name}.UTF-8"));
        self.tool(&[
            "localedef",
            "--no-archive",
            "-i",
            name,
            "-f",
            "UTF-8",
            folder.to_str().unwrap(),
        ]);
        self.set("LOCPATH", self.path("locales").to_str().unwrap());
        self.set("LANG", &format!("{name}.UTF-8"));
    }

    fn make_room(&self, name: &str) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.make_room(name);
        let draft = self.path(name).with_file_name(".draft");
        fs::write(&draft, content).unwrap();
        fs::rename(draft, &path).unwrap();
        path
    }

    /// Makes a link, or swaps it in one step.
    pub fn link(&self, name: &str, target: &str) {
        let path = self.make_room(name);
        let draft = self.path(name).with_file_name(".draft");
        std::os::unix::fs::symlink(target, &draft).unwrap();
        fs::rename(draft, path).unwrap();
    }

    /// The file's text, or nothing.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    pub fn script(&self, name: &str, body: &str) {
        // A file that this process has had open for writing may be "busy" while another test's
        // thread forks.
        let draft = self.write("script", format!("#!/bin/sh\n{body}\n"));
        assert!(
            Command::new("install")
                .arg(draft)
                .arg(self.make_room(name))
                .status()
                .unwrap()
                .success()
        );
    }

    /// Installs an app named after its ID. Later `keys` override earlier ones.
    pub fn app(&self, id: &str, keys: &str) -> PathBuf {
        let entry =
            format!("[Desktop Entry]\nType=Application\nName={id}\nExec=record {id} %U\n{keys}\n");
        if !self.path("bin/record").exists() {
            self.script("bin/record", r#"(IFS='|'; echo "$*") >>"$HOME/records""#);
        }
        self.write(&format!("sys1/applications/{id}.desktop"), entry)
    }

    /// Installs an entry for a role. Its program records each start, and then runs `body`.
    pub fn role(&self, role: &str, id: &str, keys: &str, body: &str) {
        self.script(&format!("bin/{id}"), &format!("record {id}\n{body}"));
        self.app(id, &format!("Exec={id}\nX-Doorsill-Role={role}\n{keys}"));
    }

    /// The ID and the state that `doorsill roles` gives for a role.
    pub fn filling(&self, role: &str) -> String {
        let roles = self.json(&["roles"]);
        let found = roles
            .as_array()
            .unwrap()
            .iter()
            .find(|one| one["role"] == role)
            .unwrap();
        format!(
            "{} {}",
            found["id"].as_str().unwrap_or("null"),
            found["state"].as_str().unwrap()
        )
    }

    /// The arguments of each start of an app's default program, joined with `|`.
    pub fn records(&self) -> Vec<String> {
        self.read("records").lines().map(str::to_owned).collect()
    }

    pub fn command(&self, argv: &[impl AsRef<std::ffi::OsStr>]) -> Command {
        let log = || {
            File::options()
                .create(true)
                .append(true)
                .open(self.path("log"))
                .unwrap()
        };
        let mut command = Command::new(&argv[0]);
        command
            .args(&argv[1..])
            .env_clear()
            .envs(&self.env)
            .current_dir(self.root())
            .process_group(0);
        command.stdin(Stdio::null()).stdout(log()).stderr(log());
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        command
    }

    #[track_caller]
    pub fn start(&self, command: &mut Command) -> u32 {
        let child = command
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let pid = child.id();
        self.children.borrow_mut().push(child);
        pid
    }

    pub fn spawn(&self, argv: &[&str]) -> u32 {
        self.start(&mut self.command(argv))
    }

    /// Waits for a process that this desk started, and returns its exit code, if it had one.
    #[track_caller]
    pub fn wait(&self, pid: u32) -> Option<i32> {
        let mut children = self.children.borrow_mut();
        let at = children
            .iter()
            .rposition(|child| child.id() == pid)
            .unwrap();
        let status = wait_for("a process to end", || children[at].try_wait().unwrap());
        // Its ID may soon be another's.
        drop(children.remove(at));
        status.code()
    }

    pub fn stop(&self, pid: u32) -> Option<i32> {
        process::signal(pid, Signal::TERM);
        self.wait(pid)
    }

    #[track_caller]
    pub fn finish(&self, command: &mut Command) -> Outcome {
        let [out, err] = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let pid = self.start(
            command
                .stdout(out.reopen().unwrap())
                .stderr(err.reopen().unwrap()),
        );
        let code = self.wait(pid).unwrap_or(-1);
        let [out, err] =
            [out, err].map(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned());
        Outcome { code, out, err }
    }

    /// Runs a tool that must succeed, and returns what it prints.
    #[track_caller]
    pub fn tool(&self, argv: &[&str]) -> String {
        let outcome = self.finish(&mut self.command(argv));
        assert_eq!(outcome.code, 0, "{argv:?}: {}{}", outcome.out, outcome.err);
        outcome.out
    }

    pub fn doorsill_with<'a>(&'a self, arguments: &[&'a str]) -> Vec<&'a str> {
        self.doorsill
            .iter()
            .map(String::as_str)
            .chain(arguments.iter().copied())
            .collect()
    }

    /// Puts a program such as `bwrap` in front of every `doorsill` command.
    pub fn wrap(&mut self, words: &[&str]) {
        self.doorsill
            .splice(..0, words.iter().map(ToString::to_string));
    }

    /// Makes `doorsill` obey file permissions even when the tests run as root.
    pub fn drop_privileges(&mut self) {
        if rustix::process::geteuid().is_root() {
            self.wrap(&["setpriv", "--bounding-set=-all", "--inh-caps=-all"]);
        }
    }

    #[track_caller]
    pub fn cli(&self, arguments: &[&str]) -> Outcome {
        self.finish(&mut self.command(&self.doorsill_with(arguments)))
    }

    /// With `lines` on its standard input.
    #[track_caller]
    pub fn cli_reading(&self, arguments: &[&str], lines: &str) -> Outcome {
        let input = File::open(self.write("input", lines)).unwrap();
        self.finish(self.command(&self.doorsill_with(arguments)).stdin(input))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> String {
        self.tool(&self.doorsill_with(arguments))
    }

    /// Runs a command that must exit with `code` and say `words`.
    #[track_caller]
    pub fn fails(&self, arguments: &[&str], code: i32, words: &str) {
        let outcome = self.cli(arguments);
        let said = outcome.err + &outcome.out;
        assert!(
            outcome.code == code && said.contains(words),
            "{arguments:?} exited {} and said: {said}",
            outcome.code
        );
    }

    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.ok(&[arguments, &["--json"]].concat())).unwrap()
    }

    /// One field of each record that a command lists.
    pub fn column(&self, arguments: &[&str], field: &str) -> Vec<String> {
        self.json(arguments)
            .as_array()
            .unwrap()
            .iter()
            .map(|record| record[field].as_str().unwrap_or_default().to_owned())
            .collect()
    }

    /// Null without a daemon.
    #[track_caller]
    pub fn status(&self) -> Value {
        serde_json::from_str(&self.cli(&["status", "--json"]).out).unwrap_or_default()
    }

    pub fn daemon(&self) -> u32 {
        self.status()["daemon_pid"].as_u64().unwrap() as u32
    }

    pub fn run(&self, flags: &[&str]) -> u32 {
        self.spawn(&self.doorsill_with(&[&["run"], flags].concat()))
    }

    /// Starts the daemon past the welcome, and waits for the grid.
    #[track_caller]
    pub fn boot(&self) -> u32 {
        self.boot_with(&[])
    }

    #[track_caller]
    pub fn boot_with(&self, flags: &[&str]) -> u32 {
        self.skip_welcome();
        let daemon = self.run(flags);
        self.wait_for_home(GRID);
        daemon
    }

    pub fn skip_welcome(&self) {
        if !self.path("state/doorsill/choices.json").exists() {
            self.write(
                "state/doorsill/choices.json",
                format!(r#"{{"version": 1, "disabled": ["{WELCOME}"]}}"#),
            );
        }
    }

    /// Returns the home's process.
    #[track_caller]
    pub fn wait_for_home(&self, id: &str) -> u32 {
        self.wait_for_new_home(id, 0)
    }

    #[track_caller]
    pub fn wait_for_new_home(&self, id: &str, old: u32) -> u32 {
        wait_for(&format!("the home {id}"), || {
            let status = self.status();
            status["pid"]
                .as_u64()
                .map(|pid| pid as u32)
                .filter(|&pid| status["home"] == id && status["ready"] == true && pid != old)
        })
    }

    /// Waits until the daemon and the screens are asleep, and nothing has woken them for a while.
    /// They have then done all that they will do about what came before, however slow they are.
    #[track_caller]
    pub fn wait_until_at_rest(&self) {
        let daemon = self.daemon();
        // Painters come and go meanwhile.
        process::wait_until_at_rest(|| [self.processes("doorsill-ui"), vec![daemon]].concat());
    }

    /// The living processes of this desk whose command line contains `words`.
    pub fn processes(&self, words: &str) -> Vec<u32> {
        let mark = format!("{MARK}={}\0", self.root().display());
        let is_wanted = |&pid: &u32| {
            process::environment(pid).contains(&mark)
                && process::read(pid, "cmdline")
                    .replace('\0', " ")
                    .contains(words)
        };
        process::all().filter(is_wanted).collect()
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        let log = self.read("log");
        if std::thread::panicking() {
            self.keep_screenshot();
        }
        for mut child in self.children.take().into_iter().rev() {
            let _ = child.kill();
            let _ = child.wait();
        }
        self.processes("")
            .into_iter()
            .for_each(|pid| process::signal(pid, Signal::KILL));
        let is_our_bug = |line: &&str| {
            line.contains("panicked")
                || (line.contains("(io.github.doorsill") && line.contains("CRITICAL"))
        };
        if std::thread::panicking() {
            eprintln!(
                "--- the end of the desk's log\n{}",
                &log[log.floor_char_boundary(log.len().saturating_sub(5000))..]
            );
        } else {
            assert_eq!(log.lines().find(is_our_bug), None);
        }
    }
}

/// A small seeded generator (xorshift).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 11) as usize % limit
    }
}

/// The same numbers on every run, unless `DOORSILL_SEED` is set.
pub fn seeded() -> Random {
    Random(
        std::env::var("DOORSILL_SEED")
            .map_or(1, |seed| seed.parse::<u64>().unwrap())
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            | 1,
    )
}
