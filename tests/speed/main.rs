//! The benchmark. Times are taken from the compositor's protocol log, so every program is measured
//! alike. docs/performance.md has the method and the figures.

mod apps;
mod bare;
mod figures;
mod host;
mod lockers;
mod log;
mod refresh;
mod shade;
#[path = "../support/mod.rs"]
mod support;
mod track;

use figures::Figures;
use support::input::Point;
use track::Track;

const LAPS: usize = 9;
const FULL_HD: Point = (1920, 1080);
const ULTRA_HD: Point = (3840, 2160);

type Entrant<'a> = (String, Box<dyn Fn() -> Figures + 'a>);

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
    entrants.iter().for_each(|(_, lap)| drop(lap()));
    let round = |_| {
        entrants
            .iter()
            .map(|(_, lap)| host::undisturbed(lap))
            .collect()
    };
    let rounds: Vec<Vec<_>> = (0..laps).map(round).collect();
    let names: Vec<_> = entrants.iter().map(|(name, _)| name.as_str()).collect();
    figures::print_table(&names, &rounds);
}

fn main() {
    let is_asked = |word: &str| std::env::args().any(|argument| argument == word);
    if is_asked("bare") {
        return bare::run();
    }
    let track = Track::new("sway", FULL_HD, 300);
    let large = Track::new("sway", ULTRA_HD, 300);
    if is_asked("lock") {
        let sizes = [(&track, ""), (&large, ", at 4K")];
        sizes.iter().for_each(|(track, _)| track.prepare_to_lock());
        let entrants = sizes.into_iter().flat_map(|(track, remark)| {
            lockers::LOCKERS.map(|(id, program)| {
                entrant(&format!("{program}{remark}"), move || {
                    track.lock_with(id, program)
                })
            })
        });
        return race(&entrants.collect::<Vec<_>>());
    }
    if is_asked("shade") {
        return race(&[
            entrant("Doorsill", || track.work_in_an_app(&[])),
            entrant("Doorsill, as a session", || {
                track.work_in_an_app(&["--session"])
            }),
            entrant("Doorsill, as a session at 4K", || {
                large.work_in_an_app(&["--session"])
            }),
        ]);
    }
    let both_sizes = || pair(&track, "").into_iter().chain(pair(&large, ", at 4K"));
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
