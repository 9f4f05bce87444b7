use proptest::prelude::*;

use super::*;

fn monitor(name: &str, size: (i32, i32), x: i32) -> Monitor {
    let mode = Mode {
        size,
        refresh: 60_000,
        is_preferred: true,
    };
    Monitor {
        name: name.into(),
        identity: name.into(),
        modes: vec![mode],
        mode: Some(mode),
        is_on: true,
        scale: 100,
        position: (x, 0),
        ..Monitor::default()
    }
}

/// A laptop with a monitor, and a compositor that does as it is asked.
struct Desk {
    monitors: Vec<Monitor>,
    remembered: Remembered,
    wishing: Wishing,
    is_lid_closed: bool,
    held: Option<u32>,
}

impl Desk {
    fn new() -> Self {
        let laptop = Monitor {
            millimetres: (302, 189),
            ..monitor("eDP-1", (2880, 1800), 0)
        };
        Self {
            monitors: vec![laptop, monitor("DP-1", (1920, 1080), 2880)],
            remembered: Remembered::default(),
            wishing: Wishing::default(),
            is_lid_closed: false,
            held: None,
        }
    }

    fn settle(&mut self) -> Vec<String> {
        let situation = Situation {
            remembered: &self.remembered,
            built_in: Some("eDP-1"),
            is_lid_closed: self.is_lid_closed,
            held: self.held,
            picks_scale: true,
        };
        if let Some(news) = self.wishing.news(&self.monitors, &situation) {
            self.monitors = plan(&self.monitors, &news, &self.remembered, true);
        }
        assert_eq!(self.wishing.news(&self.monitors, &situation), None);
        let on = self.monitors.iter().filter(|one| one.is_on);
        on.map(|one| format!("{} {:?} at {:?}", one.name, one.extent(), one.position))
            .collect()
    }
}

#[test]
fn a_first_login_picks_a_scale_from_the_panels_size() {
    let panels = [
        ((1920, 1080), (344, 194), Some(100)),
        ((1920, 1080), (294, 165), Some(125)),
        ((2880, 1800), (302, 189), Some(175)),
        ((3840, 2160), (597, 336), Some(150)),
        ((3840, 2160), (1210, 680), Some(200)),
        ((720, 1440), (68, 136), Some(200)),
        ((3840, 2160), (160, 90), None),
        ((3840, 2160), (0, 0), None),
    ];
    for (size, millimetres, scale) in panels {
        let panel = Monitor {
            millimetres,
            ..monitor("", size, 0)
        };
        assert_eq!(panel.sensible_scale(), scale, "{size:?} {millimetres:?}");
    }
    let mut desk = Desk::new();
    assert_eq!(
        desk.settle(),
        [
            "eDP-1 (1645, 1028) at (0, 0)",
            "DP-1 (1920, 1080) at (1645, 0)"
        ]
    );
    // What another program sets afterwards stays, also while the tablet turns.
    desk.monitors[0].scale = 100;
    desk.held = Some(90);
    assert_eq!(desk.settle()[0], "eDP-1 (1800, 2880) at (0, 0)");
}

#[test]
fn the_lid_turns_the_panel_off_only_while_another_monitor_is_on() {
    let mut desk = Desk::new();
    let both = desk.settle();
    desk.is_lid_closed = true;
    assert_eq!(desk.settle(), ["DP-1 (1920, 1080) at (0, 0)"]);
    let unplugged = desk.monitors.pop().unwrap();
    assert_eq!(desk.settle(), both[..1]);
    desk.monitors.push(unplugged);
    assert_eq!(desk.settle().len(), 1);
    desk.is_lid_closed = false;
    assert_eq!(desk.settle().len(), 2);
}

#[test]
fn a_monitor_that_was_turned_off_comes_on_when_it_is_the_last() {
    let mut desk = Desk::new();
    let off = Wish {
        enabled: Some(false),
        ..Wish::default()
    };
    desk.remembered.add("eDP-1", off);
    assert_eq!(desk.settle(), ["DP-1 (1920, 1080) at (0, 0)"]);
    desk.monitors.pop();
    assert_eq!(desk.settle().len(), 1);
}

#[test]
fn the_last_monitor_comes_on_whoever_has_turned_it_off() {
    let mut desk = Desk::new();
    let on = Wish {
        enabled: Some(true),
        ..Wish::default()
    };
    desk.remembered.add("eDP-1", on);
    desk.settle();
    desk.monitors[0].is_on = false;
    assert_eq!(desk.settle().len(), 1);
    let external = desk.monitors.pop().unwrap();
    assert_eq!(desk.settle().len(), 1);

    // With no cable moved, it is the other program's business.
    desk.monitors[0].is_on = false;
    assert_eq!(desk.settle().len(), 0);

    // One that is remembered as off, and that the compositor brings up so.
    let off = Wish {
        enabled: Some(false),
        ..Wish::default()
    };
    desk.remembered.add("DP-1", off);
    desk.monitors = vec![Monitor {
        is_on: false,
        ..external
    }];
    assert_eq!(desk.settle(), ["DP-1 (1920, 1080) at (0, 0)"]);
}

#[test]
fn a_refused_rescue_falls_back_on_the_monitors_own_mode() {
    let own = monitor("DP-1", (1920, 1080), 0);
    let refused = Mode {
        size: (3840, 2160),
        ..Mode::default()
    };
    let dark = Monitor {
        is_on: false,
        mode: Some(refused),
        ..own.clone()
    };
    let wish = Wish {
        enabled: Some(true),
        mode: Some(refused.size),
        ..Wish::default()
    };
    assert_eq!(
        plan_plainly(&[dark], &Wishes::from([("DP-1".into(), wish)])),
        [own]
    );
}

#[test]
fn the_latest_choice_of_place_holds() {
    let mut desk = Desk::new();
    desk.settle();
    let mut place = |name: &str, side, of: &str| {
        let beside = Some(Beside {
            side,
            of: of.into(),
        });
        desk.remembered.add(
            name,
            Wish {
                beside,
                ..Wish::default()
            },
        );
        desk.settle();
        [0, 1].map(|at| desk.monitors[at].position)
    };
    assert_eq!(place("DP-1", Side::Left, "eDP-1"), [(1920, 0), (0, 0)]);
    assert_eq!(place("eDP-1", Side::Below, "DP-1"), [(0, 1080), (0, 0)]);
}

#[test]
fn twins_with_no_serial_number_are_told_apart_by_their_connectors() {
    let made = |name, serial: &str| Monitor {
        origin: ["Acme".into(), "View".into(), serial.into()],
        ..monitor(name, (1, 1), 0)
    };
    let mut all = [
        made("DP-1", "7"),
        made("DP-2", ""),
        made("DP-3", "Unknown"),
        monitor("X-1", (1, 1), 0),
    ];
    give_identities(&mut all);
    assert_eq!(
        all.map(|one| one.identity),
        ["Acme View 7", "Acme View DP-2", "Acme View DP-3", "X-1"]
    );
}

#[test]
fn a_file_claims_only_what_it_sets() {
    let monitors = Desk::new().monitors;
    let claimed = |text: &str| {
        let words = |line: &str| line.split_whitespace().map(String::from).collect();
        let mut claims = Claims::default();
        claims.read("file", &text.lines().map(words).collect::<Vec<_>>());
        let is_claimed = |property: &Property| {
            claims
                .file_for(&monitors, &monitors[0], *property)
                .is_some()
        };
        Property::ALL
            .into_iter()
            .filter(is_claimed)
            .collect::<Vec<_>>()
    };
    use Property::*;
    assert_eq!(
        claimed("output eDP-1 scale 2 dpms on\nmode resize\noutput * bg x fill"),
        [Scale]
    );
    assert_eq!(
        claimed("output eDP-1\n{\ntransform 90\n}\nmode x"),
        [Rotation]
    );
    assert_eq!(
        claimed("profile {\noutput DP-1 mode 1x1 position 0,0\noutput eDP-1 disable\n}"),
        [Enabled, Position]
    );
    assert_eq!(
        claimed("wlr-randr --output DP-1 --off --output eDP-1 --preferred"),
        [Mode]
    );
    assert_eq!(claimed("output HDMI-A-1 pos 0 0 scale 2"), []);
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn whatever_is_wished_one_stays_on_and_all_touch_without_overlapping(
        steps in prop::collection::vec((0..4_usize, 0..4_usize, 0..4_usize, 0..5_u32), 1..12),
    ) {
        let mut desk = Desk::new();
        desk.monitors.extend([monitor("A", (1280, 1024), 4800), monitor("B", (800, 1280), 6080)]);
        for (which, other, number, kind) in steps {
            let of = desk.monitors[other].identity.clone();
            let wish = Wish {
                enabled: (kind == 0).then_some(number == 0),
                scale_percent: (kind == 1).then_some(100 + 35 * number as u32),
                rotation: (kind == 2).then_some(90 * number as u32),
                beside: (kind > 2).then_some(Beside { side: Side::ALL[number], of }),
                mode: None,
            };
            desk.remembered.add(&desk.monitors[which].identity, wish);
            desk.settle();
            let on: Vec<_> = desk.monitors.iter().filter(|one| one.is_on).collect();
            prop_assert!(!on.is_empty());
            for one in &on {
                let others = || on.iter().filter(|other| other.name != one.name);
                prop_assert!(others().all(|other| Side::of(one, other).is_some()));
                let grown = Monitor { position: (one.position.0 - 1, one.position.1 - 1), ..(*one).clone() };
                let moved = Monitor { position: (one.position.0 + 1, one.position.1 + 1), ..(*one).clone() };
                let touches = |other: &&Monitor| Side::of(&grown, other).is_none() || Side::of(&moved, other).is_none();
                prop_assert!(on.len() == 1 || others().any(touches));
            }
        }
    }
}
