//! The benchmark. Times are taken from the compositor's protocol log, so every program is measured alike.
//! docs/performance.md has the method and the figures.

#[path = "support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use gtk::prelude::*;
use support::input::Input;
use support::logind::Logind;
use support::*;

const LAPS: usize = 9;
/// A screen with no new frame for this long is finished.
const QUIET: Duration = Duration::from_millis(600);
const COLUMNS: [&str; 5] = ["first ms", "finished ms", "key ms", "PSS MB", "wake-ups"];

type Figures = BTreeMap<&'static str, f64>;

struct Track {
    desk: Desk,
    input: Input,
    logind: Logind,
    /// When any client attached a buffer.
    frames: Arc<Mutex<Vec<Instant>>>,
}

fn millis(from: Instant, to: Instant) -> f64 {
    (to - from).as_secs_f64() * 1e3
}

impl Track {
    fn new(apps: usize) -> Self {
        let (mut desk, (log, writer)) = (Desk::with_buses(), std::io::pipe().unwrap());
        let frames = Arc::<Mutex<Vec<Instant>>>::default();
        let seen = frames.clone();
        std::thread::spawn(move || {
            let attaches = BufReader::new(log)
                .lines()
                .map_while(Result::ok)
                .filter(|line| line.contains(".attach(wl_buffer"));
            attaches.for_each(|_| seen.lock().unwrap().push(Instant::now()));
        });
        let input = desk.start_sway((1920, 1080), |sway| {
            _ = sway.env("WAYLAND_DEBUG", "server").stderr(writer)
        });
        desk.env.remove("GSK_RENDERER");
        desk.set_interface("cursor-blink=false");
        desk.skip_welcome();
        install(&desk, apps);
        Self {
            logind: Logind::start(&desk, false),
            desk,
            input,
            frames,
        }
    }

    /// The first frame after `since`, and the last before the screen goes quiet.
    fn frames_after(&self, since: Instant) -> (f64, f64) {
        wait_for("a quiet screen", || {
            let frames = self.frames.lock().unwrap();
            let first = frames.iter().find(|&&frame| frame > since)?;
            let last = frames.last()?;
            (last.elapsed() > QUIET).then(|| (millis(since, *first), millis(since, *last)))
        })
    }

    fn lap(&self, argv: &[&str], types: bool) -> Figures {
        let started = Instant::now();
        let pid = self.desk.spawn(argv);
        let (first, finished) = self.frames_after(started);
        let tree = [vec![pid], process::children(pid)].concat();
        let sleeps = || tree.iter().map(|&pid| process::sleeps(pid)).sum::<u64>();
        let before = sleeps();
        sleep(Duration::from_secs(1));
        let pss = tree
            .iter()
            .map(|&pid| process::number(pid, "smaps_rollup", "Pss:"))
            .sum::<u64>() as f64
            / 1024.0;
        let mut figures = Figures::from([
            (COLUMNS[0], first),
            (COLUMNS[1], finished),
            (COLUMNS[3], pss),
            (COLUMNS[4], sleeps().saturating_sub(before) as f64),
        ]);
        if types {
            let delays = ["e", "d", "i"].map(|key| {
                let pressed = Instant::now();
                self.input.press(key);
                self.frames_after(pressed).0
            });
            figures.insert(COLUMNS[2], median(delays.into()));
        }
        self.desk.stop(pid);
        figures
    }

    fn unlock(&self) -> Figures {
        self.logind.set_hint(true);
        let started = Instant::now();
        let daemon = self.desk.run(&[]);
        self.frames_after(started);
        let unlocked = Instant::now();
        self.logind.set_hint(false);
        let (first, finished) = self.frames_after(unlocked);
        self.desk.stop(daemon);
        Figures::from([(COLUMNS[0], first), (COLUMNS[1], finished)])
    }
}

/// Entries like a distribution's: 30 translations and an SVG icon each.
fn install(desk: &Desk, count: usize) {
    let folder = std::fs::read_dir("/usr/share/icons/Papirus/64x64/apps")
        .expect("papirus-icon-theme is installed");
    let mut icons: Vec<_> = folder
        .flatten()
        .map(|file| file.path())
        .filter(|path| !path.is_symlink())
        .collect();
    icons.sort();
    let makers = [
        "Alder", "Birch", "Comet", "Dune", "Elm", "Flint", "Glade", "Heron", "Indigo", "Jasper",
        "Kelp", "Lark",
    ];
    let kinds = [
        "Editor", "Player", "Reader", "Paint", "Notes", "Scanner", "Cards", "Console", "Radio",
        "Sync",
    ];
    let mut random = Random(7);
    for number in 0..count {
        let name = format!(
            "{} {} {number}",
            makers[random.below(makers.len())],
            kinds[random.below(kinds.len())]
        );
        let mut keys = format!("Exec=true {number} %U\nIcon=app{number}\nCategories=Utility;\n");
        for locale in [String::new()]
            .into_iter()
            .chain((0..30).map(|language| format!("[x{language}]")))
        {
            keys += &format!(
                "Name{locale}={name}\nComment{locale}=Gets things done with {name}\nKeywords{locale}=handy;work;\n"
            );
        }
        desk.app(&format!("app{number}"), &keys);
        desk.write(
            &format!("sys1/icons/hicolor/scalable/apps/app{number}.svg"),
            std::fs::read(&icons[random.below(icons.len())]).unwrap(),
        );
    }
    desk.link(
        "sys1/icons/hicolor/index.theme",
        "/usr/share/icons/hicolor/index.theme",
    );
    desk.tool(&["gtk-update-icon-cache", "-q", "sys1/icons/hicolor"]);
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn bare_window() {
    gtk::init().unwrap();
    gtk::Window::builder()
        .child(&gtk::Label::new(Some("bare")))
        .build()
        .present();
    glib::MainLoop::new(None, false).run();
}

fn main() {
    if std::env::args().any(|argument| argument == "bare") {
        return bare_window();
    }
    let track = Track::new(300);
    let crowded = Track::new(3000);
    let myself = std::env::current_exe().unwrap();
    let wofi = [
        "wofi",
        "--show=drun",
        "--allow-images",
        "--columns=8",
        "--width=100%",
        "--height=100%",
        "-Dimage_size=64",
    ];
    let entrants: [(&str, &dyn Fn() -> Figures); 8] = [
        ("bare GTK window", &|| {
            track.lap(
                &[
                    "env",
                    "GSK_RENDERER=cairo",
                    myself.to_str().unwrap(),
                    "bare",
                ],
                false,
            )
        }),
        ("fuzzel", &|| track.lap(&["fuzzel"], true)),
        ("wofi", &|| track.lap(&wofi, true)),
        ("xfce4-appfinder", &|| {
            track.lap(&["xfce4-appfinder", "--disable-server"], true)
        }),
        ("Doorsill, cold cache", &|| {
            let _ = std::fs::remove_dir_all(track.desk.path("cache/doorsill"));
            track.lap(&track.desk.doorsill_with(&["run"]), true)
        }),
        ("Doorsill", &|| {
            track.lap(&track.desk.doorsill_with(&["run"]), true)
        }),
        ("Doorsill, 3,000 apps", &|| {
            crowded.lap(&crowded.desk.doorsill_with(&["run"]), true)
        }),
        ("Doorsill, from unlock", &|| track.unlock()),
    ];
    // Taking turns spreads the machine's moods over all. The first round only warms up.
    let rounds: Vec<_> = (0..=LAPS).map(|_| entrants.map(|(_, lap)| lap())).collect();
    let figure = |entrant: usize, column: &str| {
        Some(median(
            rounds[1..]
                .iter()
                .map(|round| round[entrant].get(column).copied())
                .collect::<Option<_>>()?,
        ))
    };
    println!(
        "| | {} |\n|{}",
        COLUMNS.join(" | "),
        " --- |".repeat(COLUMNS.len() + 1)
    );
    for (index, (name, _)) in entrants.iter().enumerate() {
        println!(
            "| {name} | {} |",
            COLUMNS
                .map(|column| figure(index, column)
                    .map(|value| format!("{value:.1}"))
                    .unwrap_or_default())
                .join(" | ")
        );
    }
    let [first, finished, key, pss, _] = COLUMNS;
    let ratios = [
        (5, finished, 0, finished),
        (7, finished, 0, first),
        (5, key, 3, key),
        (5, key, 1, key),
        (5, pss, 3, pss),
        (5, pss, 0, pss),
    ];
    println!();
    for (ours, column, theirs, their_column) in ratios
        .into_iter()
        .chain([finished, key, pss].map(|column| (6, column, 5, column)))
    {
        let ratio = figure(ours, column).unwrap() / figure(theirs, their_column).unwrap();
        println!(
            "{ratio:.2}x  {} ({column}) to {} ({their_column})",
            entrants[ours].0, entrants[theirs].0
        );
    }
}
