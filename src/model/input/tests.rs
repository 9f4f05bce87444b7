use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::*;
use crate::model::input::Finger;
use crate::seeded;

fn clock() -> impl Fn(u64) -> Instant {
    let start = Instant::now();
    move |time| start + Duration::from_millis(time)
}

#[test]
fn an_arrow_repeats_and_guide_means_home_only_if_it_was_not_held() {
    let (at, mut pads) = (clock(), Pads::default());
    let left = Some(InputCommand::Control(Control::Left));
    assert_eq!(
        pads.handle(0, PadEvent::Down(PadButton::Stick(Control::Left)), at(0)),
        left
    );
    assert_eq!(
        [300, 400, 450, 510].map(|time| pads.tick(at(time))),
        [None, left, None, left]
    );
    pads.handle(0, PadEvent::Unplugged, at(520));
    for (held, expected) in [(100, InputCommand::Home), (600, InputCommand::Recents)] {
        pads.handle(0, PadEvent::Down(PadButton::Guide), at(1000));
        let commands = [
            pads.tick(at(1000 + held)),
            pads.handle(0, PadEvent::Up(PadButton::Guide), at(1000 + held)),
        ];
        assert_eq!(
            commands.into_iter().flatten().collect::<Vec<_>>(),
            [expected]
        );
    }
}

#[test]
fn a_stick_keeps_its_direction_until_it_is_well_back() {
    let mut stick = Stick::default();
    let mut push = |right, up| {
        (stick.right, stick.up) = (right, up);
        stick.settle()
    };
    assert_eq!(push(0.5, 0.0), [None, None]);
    assert_eq!(push(0.7, 0.1), [None, Some(Control::Right)]);
    assert_eq!(push(0.5, 0.8), [None, None]);
    assert_eq!(push(0.2, 0.9), [Some(Control::Right), Some(Control::Up)]);
    assert_eq!(push(f32::NAN, 0.0), [Some(Control::Up), None]);
}

#[test]
fn a_tap_or_swipe_goes_home_and_only_a_swipe_that_rests_opens_the_recents() {
    let play = |path: &[(f64, f64)], step: u64| {
        let (at, mut stroke) = (clock(), Stroke::default());
        stroke.handle(Finger::Down((0.0, 0.0)), at(0));
        let mut commands = Vec::new();
        for (point, count) in path.iter().zip(1..) {
            commands.extend(stroke.tick(at(count * step)));
            commands.extend(stroke.handle(Finger::Moved(*point), at(count * step)));
        }
        commands.extend(stroke.handle(Finger::Up, at(9000)));
        commands
    };
    let slow = [(0.0, -40.0), (0.0, -80.0), (0.0, -120.0), (0.0, -160.0)];
    assert_eq!(play(&[(3.0, 2.0)], 2000), [InputCommand::Home]);
    assert_eq!(play(&slow, 300), [InputCommand::Home]);
    assert_eq!(
        play(&[(0.0, -90.0), (2.0, -93.0), (4.0, -91.0)], 200),
        [InputCommand::Recents]
    );
    assert_eq!(play(&[(80.0, 0.0)], 100), []);
    assert_eq!(play(&[(0.0, -90.0), (0.0, 0.0)], 100), []);
}

#[test]
fn a_tap_on_the_keyboards_mark_calls_it_and_a_swipe_from_there_goes_home() {
    let now = clock()(0);
    let play = |from, to| {
        let mut stroke = Stroke::on_bar(Some(250.0));
        [Finger::Down(from), Finger::Moved(to), Finger::Up].map(|finger| stroke.handle(finger, now))
            [2]
    };
    assert_eq!(
        play((280.0, 9.0), (283.0, 9.0)),
        Some(InputCommand::Keyboard)
    );
    assert_eq!(play((280.0, 9.0), (280.0, -60.0)), Some(InputCommand::Home));
    assert_eq!(play((240.0, 9.0), (243.0, 9.0)), Some(InputCommand::Home));
}

#[test]
fn a_second_press_of_the_home_key_is_told_from_a_held_key() {
    use InputCommand::*;
    let play = |times: &[u64]| {
        let (at, mut key, mut commands) = (clock(), HomeKey::default(), Vec::new());
        for &time in times {
            commands.extend(key.tick(at(time)).into_iter().chain(key.press(at(time))));
        }
        commands.extend(key.tick(at(9000)));
        commands
    };
    assert_eq!(play(&[0, 900]), [Home, Home]);
    assert_eq!(play(&[0, 150]), [Home, HomeTwice]);
    assert_eq!(play(&[0, 500, 1000]), [Home, HomeTwice, Home]);
    assert_eq!(play(&[0, 600, 640]), [Home, HomeOnly]);
    assert_eq!(
        play(&[0, 600, 640, 680, 720, 760, 1200]),
        [Home, Recents, Home]
    );
}

#[test]
fn guide_and_up_open_the_shade_and_do_nothing_else() {
    let (at, up) = (clock(), PadButton::Control(Control::Up));
    let play = |offers_shade| {
        let mut pads = Pads::default();
        pads.offers_shade = offers_shade;
        let guide = PadButton::Guide;
        let events = [
            PadEvent::Down(guide),
            PadEvent::Down(up),
            PadEvent::Up(up),
            PadEvent::Up(guide),
        ];
        Vec::from_iter(
            events
                .into_iter()
                .filter_map(|event| pads.handle(0, event, at(0))),
        )
    };
    assert_eq!(play(true), [InputCommand::Shade]);
    assert_eq!(
        play(false),
        [InputCommand::Control(Control::Up), InputCommand::Home]
    );
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn nothing_repeats_once_every_button_is_up_or_its_pad_gone(
        steps in prop::collection::vec((0..3_usize, 0..5_usize, 0..5_u8, 0..700_u64), 0..60),
    ) {
        let buttons = [Control::Up, Control::Left, Control::Open].map(PadButton::Control);
        let buttons = [&buttons[..], &[PadButton::Stick(Control::Up), PadButton::Guide]].concat();
        let (at, mut pads, mut time, mut down) = (clock(), Pads::default(), 0, Vec::new());
        for (pad, button, kind, wait) in steps {
            let button = buttons[button];
            let event = [PadEvent::Down(button), PadEvent::Up(button), PadEvent::Unplugged][usize::from(kind / 2)];
            match event {
                PadEvent::Down(_) => down.push((pad, button)),
                PadEvent::Up(_) => down.retain(|held| *held != (pad, button)),
                PadEvent::Unplugged => down.retain(|held| held.0 != pad),
            }
            pads.handle(pad, event, at(time));
            prop_assert!(!down.is_empty() || pads.wake_at().is_none());
            time += wait;
            if let Some(InputCommand::Control(control)) = pads.tick(at(time)) {
                let is_it = |held: &(usize, PadButton)| [PadButton::Control(control), PadButton::Stick(control)].contains(&held.1);
                prop_assert!(control.is_arrow() && down.iter().any(is_it));
            }
        }
    }
}
