//! The benchmark. Times are taken from the compositor's protocol log, so every program is measured alike.
//! docs/performance.md has the method and the figures.

#[path = "support/mod.rs"]
mod support;

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader, PipeReader};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use gtk::prelude::*;
use support::input::{Input, Point};
use support::logind::Logind;
use support::*;

const LAPS: usize = 9;
const FULL_HD: Point = (1920, 1080);
const ULTRA_HD: Point = (3840, 2160);
/// A screen with no new frame for this long is finished.
const QUIET: Duration = Duration::from_millis(600);
const SLIDE: Duration = Duration::from_millis(220);
/// A lower buffer is a cursor, a panel or a placeholder, and no frame.
const LOWEST_FRAME: u32 = 100;
const FIRST: &str = "first frame, ms";
const FINISHED: &str = "finished, ms";
const KEY: &str = "key, ms";
const TURN: &str = "turn, ms";
const SLOWEST: &str = "slowest frame, ms";
const HOME: &str = "Home, ms";
const PSS: &str = "PSS, MB";
const WAKE_UPS: &str = "wake-ups";

type Figures = BTreeMap<&'static str, f64>;
type Entrant<'a> = (String, Box<dyn Fn() -> Figures + 'a>);

/// What the compositor has logged.
#[derive(Default)]
struct Log {
    frames: Vec<Instant>,
    /// When a frame callback last came, unless a frame has followed.
    called: Option<Instant>,
    /// The longest time from a callback to the frame that followed.
    slowest: Duration,
    /// When the keyboard last went to a surface.
    focus: Option<Instant>,
}

struct Track {
    desk: Desk,
    input: Input,
    logind: Logind,
    log: Arc<Mutex<Log>>,
}

fn millis(from: Instant, to: Instant) -> f64 {
    (to - from).as_secs_f64() * 1e3
}

fn follow(output: PipeReader, log: &Mutex<Log>) {
    let mut heights = HashMap::new();
    for line in BufReader::new(output).lines().map_while(Result::ok) {
        let arguments = |call: &str| Some(line.split_once(call)?.1.split(", ").collect::<Vec<_>>());
        if let Some([buffer, _, _, height, ..]) = arguments(".create_buffer(new id ").as_deref() {
            heights.insert(buffer.to_string(), height.parse().unwrap_or(0));
        } else if let Some([buffer, ..]) = arguments(".attach(").as_deref() {
            if heights.get(*buffer) >= Some(&LOWEST_FRAME) {
                let log = &mut *log.lock().unwrap();
                log.frames.push(Instant::now());
                let taken = log.called.take().map(|called| called.elapsed());
                log.slowest = log.slowest.max(taken.unwrap_or_default());
            }
        } else if line.contains("-> wl_callback") && line.contains(".done(") {
            log.lock().unwrap().called = Some(Instant::now());
        } else if line.contains("-> wl_keyboard") && line.contains(".enter(") {
            log.lock().unwrap().focus = Some(Instant::now());
        }
    }
}

impl Track {
    /// `compositor` is `sway` or `phoc`.
    fn new(compositor: &str, size: Point, apps: usize) -> Self {
        let (mut desk, (output, writer)) = (Desk::with_buses(), std::io::pipe().unwrap());
        let log = Arc::<Mutex<Log>>::default();
        let filled = log.clone();
        std::thread::spawn(move || follow(output, &filled));
        let logged = |command: &mut std::process::Command| {
            _ = command.env("WAYLAND_DEBUG", "server").stderr(writer)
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
        install(&desk, apps);
        Self {
            logind: Logind::start(&desk, false),
            desk,
            input,
            log,
        }
    }

    /// The times of the frames after `since`, once the screen has gone quiet.
    fn frames_after(&self, since: Instant) -> Vec<f64> {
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
    fn lap(&self, argv: &[&str], more: impl Fn(&Self, &mut Figures)) -> Figures {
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

    fn doorsill(&self, more: impl Fn(&Self, &mut Figures)) -> Figures {
        self.lap(&self.desk.doorsill_with(&["run"]), more)
    }

    fn type_letters(&self, figures: &mut Figures) {
        figures.insert(
            KEY,
            median(["e", "d", "i"].map(|key| self.press(key)[0]).into()),
        );
    }

    fn turn_pages(&self, figures: &mut Figures) {
        let turn = |key| {
            {
                let log = &mut *self.log.lock().unwrap();
                (log.called, log.slowest) = Default::default();
            }
            let frames = self.press(key);
            assert!(frames.len() > 1, "the page did not slide");
            let slowest = self.log.lock().unwrap().slowest.as_secs_f64() * 1e3;
            (frames[frames.len() - 1] / frames.len() as f64, slowest)
        };
        let (means, slowest) = ["PageDown"; 3].map(turn).into_iter().unzip();
        figures.extend([(TURN, median(means)), (SLOWEST, median(slowest))]);
    }

    /// A page turn is timed in a start of its own, since it alone needs animations.
    fn doorsill_turning(&self) -> Figures {
        self.desk
            .set_interface("cursor-blink=false\nenable-animations=true");
        let animated = self.doorsill(Self::turn_pages);
        self.desk.set_interface("cursor-blink=false");
        [TURN, SLOWEST]
            .map(|column| (column, animated[column]))
            .into()
    }

    fn doorsill_fully(&self) -> Figures {
        let mut figures = self.doorsill_turning();
        figures.extend(self.doorsill(Self::type_and_go_home));
        figures
    }

    /// Headless sway adds a whole refresh to the time that it takes to draw, and so cannot show 60 Hz at 60.
    fn doorsill_at_120_hz(&self, (width, height): Point) -> Figures {
        let set_rate = |rate| {
            let mode = format!("output * mode {width}x{height}@{rate}Hz");
            self.desk.tool(&["swaymsg", &mode]);
        };
        set_rate(120);
        let figures = self.doorsill_turning();
        set_rate(60);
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

    fn unlock(&self) -> Figures {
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

fn first_and_last(frames: &[f64]) -> Figures {
    Figures::from([(FIRST, frames[0]), (FINISHED, frames[frames.len() - 1])])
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
        // Phosh shows only apps that say they fit a phone.
        keys += "X-Purism-FormFactor=Workstation;Mobile;\n";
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

/// It fills the screen, and its one label shows the last key. Page Down slides that, for as long as a page takes.
fn bare_window() {
    gtk::init().unwrap();
    let label = gtk::Label::new(Some("bare"));
    let window = gtk::Window::builder()
        .child(&label)
        .decorated(false)
        .build();
    let keys = gtk::EventControllerKey::new();
    keys.connect_key_pressed(move |_, key, _, _| {
        label.set_text(&key.name().unwrap_or_default());
        let start = Instant::now();
        if key == gtk::gdk::Key::Page_Down {
            label.add_tick_callback(move |label, _| {
                label.set_margin_end(4 * start.elapsed().as_millis() as i32);
                (start.elapsed() < SLIDE).into()
            });
        }
        glib::Propagation::Stop
    });
    window.add_controller(keys);
    window.present();
    glib::MainLoop::new(None, false).run();
}

fn entrant<'a>(name: &str, lap: impl Fn() -> Figures + 'a) -> Entrant<'a> {
    (name.to_owned(), Box::new(lap))
}

/// The bare window, and Doorsill.
fn pair<'a>(track: &'a Track, remark: &str) -> [Entrant<'a>; 2] {
    let myself = std::env::current_exe().unwrap();
    let bare = move || {
        track.lap(
            &[
                "env",
                "GSK_RENDERER=cairo",
                myself.to_str().unwrap(),
                "bare",
            ],
            |track, figures| {
                track.type_letters(figures);
                track.turn_pages(figures);
            },
        )
    };
    [
        entrant(&format!("a bare GTK window{remark}"), bare),
        entrant(&format!("Doorsill{remark}"), || track.doorsill_fully()),
    ]
}

fn peers(track: &Track) -> [Entrant<'_>; 3] {
    [
        "fuzzel",
        "wofi --show=drun --allow-images --columns=8 --width=100% --height=100% -Dimage_size=64",
        "xfce4-appfinder --disable-server",
    ]
    .map(|command| {
        let argv: Vec<_> = command.split(' ').collect();
        entrant(argv[0], move || track.lap(&argv, Track::type_letters))
    })
}

/// Taking turns spreads the machine's moods over all. The first round only warms up.
fn race(entrants: &[Entrant<'_>]) {
    let laps = std::env::var("DOORSILL_LAPS").map_or(LAPS, |laps| laps.parse().unwrap());
    let rounds: Vec<Vec<_>> = (0..=laps)
        .map(|_| entrants.iter().map(|(_, lap)| lap()).collect())
        .collect();
    let columns = [FIRST, FINISHED, KEY, TURN, SLOWEST, HOME, PSS, WAKE_UPS];
    println!(
        "| | {} |\n|{}",
        columns.join(" | "),
        " --- |".repeat(columns.len() + 1)
    );
    for (index, (name, _)) in entrants.iter().enumerate() {
        let cells = columns.map(|column| {
            let all: Option<Vec<_>> = rounds[1..]
                .iter()
                .map(|round| round[index].get(column).copied())
                .collect();
            all.map(|all| format!("{:.1}", median(all)))
                .unwrap_or_default()
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}

fn main() {
    let is_asked = |word: &str| std::env::args().any(|argument| argument == word);
    if is_asked("bare") {
        return bare_window();
    }
    let track = Track::new("sway", FULL_HD, 300);
    let large = Track::new("sway", ULTRA_HD, 300);
    let both_sizes = || {
        let quick = entrant("Doorsill, at 4K and 120 Hz", || {
            large.doorsill_at_120_hz(ULTRA_HD)
        });
        pair(&track, "")
            .into_iter()
            .chain(pair(&large, ", at 4K"))
            .chain([quick])
    };
    if is_asked("layer-shell") {
        let phoc = Track::new("phoc", FULL_HD, 300);
        let argv = [
            "env",
            "XDG_CURRENT_DESKTOP=Phosh:GNOME",
            "/usr/libexec/phosh",
            "--unlocked",
        ];
        let on_phoc = [
            entrant("Doorsill, on phoc", || phoc.doorsill(|_, _| ())),
            entrant("Phosh, on phoc", || phoc.lap(&argv, |_, _| ())),
        ];
        return race(&both_sizes().chain(on_phoc).collect::<Vec<_>>());
    }
    let crowded = Track::new("sway", FULL_HD, 3000);
    let variants = [
        entrant("Doorsill, with no cache", || {
            let _ = std::fs::remove_dir_all(track.desk.path("cache/doorsill"));
            track.doorsill(Track::type_letters)
        }),
        entrant("Doorsill, with 3,000 apps", || {
            crowded.doorsill(Track::type_letters)
        }),
        entrant("Doorsill, from unlock", || track.unlock()),
    ];
    race(
        &both_sizes()
            .chain(variants)
            .chain(peers(&track))
            .collect::<Vec<_>>(),
    );
}
