use proptest::prelude::*;

use super::*;
use crate::model::input::{Control, KeyLayout};
use crate::model::machine::Transport;

const FRESH: Tries = Tries {
    has_passcode: true,
    left: 5,
};
const FORGIVING: Option<Effect> = Some(Effect::Unlock { forgives: true });

fn locked(tries: Tries) -> Gate {
    let mut gate = Gate::default();
    gate.handle(Event::Locked);
    gate.handle(Event::Tries(tries));
    gate
}

fn submit(gate: &mut Gate, text: &str) -> Option<Effect> {
    for character in text.chars() {
        gate.handle(Event::Entry(Entry::Text(character)));
    }
    gate.handle(Event::Entry(Entry::Submit))
}

fn is_wiped(gate: &Gate) -> bool {
    gate.storage().concat().iter().all(|&byte| byte == 0)
}

#[test]
fn typed_digits_are_tried_as_the_passcode_and_then_as_the_password() {
    let mut gate = locked(FRESH);
    assert_eq!(
        submit(&mut gate, "2468"),
        Some(Effect::Check(Check::Passcode))
    );
    let second = gate.handle(Event::Checked(Verdict::Wrong));
    assert_eq!(
        (second, gate.submitted()),
        (Some(Effect::Check(Check::Password)), "2468")
    );
    assert_eq!(gate.handle(Event::Checked(Verdict::Right)), FORGIVING);
    assert!(is_wiped(&gate));
}

#[test]
fn digits_from_the_number_pad_never_reach_pam() {
    for (digits, tries) in [(4, FRESH), (3, FRESH), (13, FRESH), (4, Tries::default())] {
        let mut gate = locked(tries);
        for _ in 0..digits {
            gate.handle(Event::Entry(Entry::Digit(7)));
        }
        let effects = [Event::Entry(Entry::Submit), Event::Checked(Verdict::Wrong)]
            .map(|event| gate.handle(event));
        assert!(!effects.contains(&Some(Effect::Check(Check::Password))));
        assert_eq!(gate.notice(), Some(&Notice::Wrong(Check::Passcode)));
    }
}

#[test]
fn a_text_that_is_too_long_is_wrong_without_a_check_and_can_be_erased_again() {
    let mut gate = locked(FRESH);
    assert_eq!(submit(&mut gate, &"é".repeat(10_000)), None);
    assert_eq!(gate.notice(), Some(&Notice::Wrong(Check::Password)));
    assert!(is_wiped(&gate));
    for entry in [[Entry::Text('é'); 600], [Entry::Erase; 600]].concat()[..1198].iter() {
        gate.handle(Event::Entry(*entry));
    }
    submit(&mut gate, "");
    assert_eq!(gate.submitted(), "éé");
}

#[test]
fn a_password_that_is_typed_during_a_check_waits_for_its_end() {
    let mut gate = locked(FRESH);
    submit(&mut gate, "wrong");
    assert_eq!(submit(&mut gate, "right"), None);
    assert_eq!(submit(&mut gate, "more"), None);
    assert_eq!(gate.submitted(), "wrong");
    let next = gate.handle(Event::Checked(Verdict::Wrong));
    assert_eq!(
        (next, gate.submitted()),
        (Some(Effect::Check(Check::Password)), "right")
    );
}

#[test]
fn a_second_question_gets_its_own_answer_or_none() {
    let mut gate = locked(FRESH);
    submit(&mut gate, "password");
    gate.handle(Event::Entry(Entry::Text('x')));
    gate.handle(Event::Asked("Code:".into()));
    assert_eq!(gate.question(), Some("Code:"));
    assert_eq!(submit(&mut gate, "123456"), Some(Effect::Answer));
    assert_eq!(gate.submitted(), "123456");
    gate.handle(Event::Asked("Again:".into()));
    assert_eq!(
        gate.handle(Event::Entry(Entry::Leave)),
        Some(Effect::GiveUp)
    );
    assert!(gate.is_checking() && is_wiped(&gate));
}

#[test]
fn after_five_wrong_fingers_only_the_password_opens() {
    let mut gate = locked(FRESH);
    for _ in 0..5 {
        assert_eq!(
            gate.handle(Event::Finger(Finger::Missed)),
            Some(Effect::CountMiss)
        );
    }
    assert_eq!(gate.handle(Event::Finger(Finger::Matched)), None);
    assert_eq!(
        submit(&mut gate, "2468"),
        Some(Effect::Check(Check::Password))
    );
    assert_eq!(gate.handle(Event::Checked(Verdict::Right)), FORGIVING);
}

#[test]
fn a_check_from_before_sleep_neither_opens_nor_spoils_the_next() {
    let mut gate = locked(FRESH);
    submit(&mut gate, "before");
    gate.handle(Event::UserLeft);
    assert_eq!(submit(&mut gate, "after"), None);
    assert_eq!(
        gate.handle(Event::Asked("Code:".into())),
        Some(Effect::GiveUp)
    );
    gate.handle(Event::UserLeft);
    let next = gate.handle(Event::Checked(Verdict::Right));
    assert_eq!(
        (next, gate.submitted()),
        (Some(Effect::Check(Check::Password)), "after")
    );
}

#[test]
fn an_early_signal_waits_until_the_compositor_has_granted_the_lock() {
    let mut gate = Gate::default();
    assert_eq!(gate.handle(Event::UnlockSignal), None);
    assert_eq!(
        gate.handle(Event::Locked),
        Some(Effect::Unlock { forgives: false })
    );
}

fn entry() -> impl Strategy<Value = Entry> {
    prop_oneof![
        2 => any::<char>().prop_map(Entry::Text),
        8 => (0..11_u8).prop_map(Entry::Digit),
        3 => Just(Entry::Submit),
        1 => prop::sample::select(&[Entry::Erase, Entry::Clear, Entry::Leave][..]),
    ]
}

fn event() -> impl Strategy<Value = Event> {
    let verdict = prop_oneof![
        1 => Just(Verdict::Right),
        6 => Just(Verdict::Wrong),
        1 => Just(Verdict::Empty),
        2 => Just(Verdict::Failed(String::new())),
    ];
    let finger = prop_oneof![
        1 => Just(Finger::Matched),
        6 => Just(Finger::Missed),
        1 => Just(Finger::Unclear),
    ];
    let tries =
        (any::<bool>(), 0..6_u32).prop_map(|(has_passcode, left)| Tries { has_passcode, left });
    prop_oneof![
        120 => entry().prop_map(Event::Entry),
        20 => verdict.prop_map(Event::Checked),
        10 => finger.prop_map(Event::Finger),
        10 => tries.prop_map(Event::Tries),
        10 => Just(Event::Locked),
        4 => Just(Event::Said(String::new())),
        4 => Just(Event::Asked(String::new())),
        2 => Just(Event::UserLeft),
        1 => Just(Event::UnlockSignal),
    ]
}

const CONTROLS: [Control; 9] = [
    Control::Up,
    Control::Down,
    Control::Left,
    Control::Right,
    Control::Open,
    Control::Back,
    Control::Menu,
    Control::PageBack,
    Control::PageOn,
];

fn control(control: Control) -> Input {
    let is_repeat = false;
    Input::Control { control, is_repeat }
}

fn input() -> impl Strategy<Value = Input> {
    let target = prop_oneof![
        (0..6_usize, 0..14_usize).prop_map(|(row, place)| Target::Key(row, place)),
        (0..10_u8).prop_map(Target::Digit),
        prop::sample::select(vec![
            Target::Field,
            Target::Submit,
            Target::Button(Button::SwitchUser),
            Target::Button(Button::Show(Keys::Numbers)),
            Target::Button(Button::Show(Keys::Letters)),
        ]),
    ];
    prop_oneof![
        6 => prop::sample::select(&CONTROLS[..]).prop_map(control),
        3 => (prop::option::of(target), any::<bool>())
            .prop_map(|(target, is_touch)| Input::Press { target, is_touch }),
        1 => any::<bool>().prop_map(|is_backward| Input::Tab { is_backward }),
        1 => prop::sample::select(vec![Input::Text('a'), Input::Text('1'), Input::Rest]),
    ]
}

fn offers() -> impl Strategy<Value = Offers> {
    any::<[bool; 6]>().prop_map(|flags| Offers {
        passcode: flags[0],
        keyboard: flags[1],
        other_layouts: flags[2],
        switch_user: flags[3],
        media: Vec::from_iter(flags[4].then_some(Transport::PlayPause)),
        is_right_to_left: flags[5],
    })
}

fn panel(offers: Offers) -> Panel {
    let mut panel = Panel::new(KeyLayout::for_passwords(""));
    panel.set_offers(offers);
    panel
}

proptest! {
    #![proptest_config(crate::seeded(1024))]

    /// The expectations come from watching the events and effects alone.
    #[test]
    fn only_a_right_secret_a_matching_finger_or_the_signal_unlocks(
        events in prop::collection::vec(event(), 0..120),
    ) {
        let mut gate = Gate::default();
        let (mut is_locked, mut is_earned, mut has_opened) = (false, false, false);
        let (mut is_checking, mut tries) = (false, Tries::default());
        let (mut is_void, mut most_left) = (false, u32::MAX);
        for event in events {
            match &event {
                Event::Locked => is_locked = true,
                Event::UnlockSignal => is_earned = true,
                Event::Tries(told) => {
                    most_left = most_left.min(told.left);
                    tries = Tries { left: most_left, ..*told };
                }
                Event::UserLeft => is_void = true,
                Event::Checked(verdict) => {
                    is_earned |= is_checking && !is_void && *verdict == Verdict::Right;
                    is_checking = false;
                }
                Event::Finger(Finger::Matched) => is_earned |= tries.left > 0,
                Event::Finger(Finger::Missed) if tries.left > 0 => {
                    tries.left -= 1;
                    most_left = tries.left;
                }
                _ => {}
            }
            let effect = gate.handle(event);
            let unlocks = matches!(effect, Some(Effect::Unlock { .. }));
            prop_assert_eq!(unlocks, is_locked && is_earned && !has_opened);
            has_opened |= unlocks;
            if let Some(Effect::Check(check)) = effect {
                is_void = false;
                prop_assert!(!std::mem::replace(&mut is_checking, true));
                prop_assert!(check == Check::Password || (tries.has_passcode && tries.left > 0));
            }
            if has_opened || (!is_checking && gate.count() == 0) {
                prop_assert!(is_wiped(&gate));
            }
        }
    }

    #[test]
    fn whatever_came_before_back_leads_to_the_clock_and_nothing_unoffered_is_asked_for(
        steps in prop::collection::vec((offers(), input()), 0..60),
    ) {
        let mut panel = panel(Offers::default());
        for (offers, input) in steps {
            panel.set_offers(offers.clone());
            let request = panel.handle(input, true);
            prop_assert!(request != Some(Request::SwitchUser) || offers.switch_user);
            prop_assert!(panel.keys() != Keys::Numbers || offers.passcode);
            prop_assert!(panel.focus().is_none_or(|focus| panel.buttons().contains(&focus)));
        }
        let has_rested = (0..4).any(|_| {
            panel.handle(control(Control::Back), true);
            !panel.is_open()
        });
        prop_assert!(has_rested);
    }
}

/// Presses the controls, and returns what has been entered.
fn steer(panel: &mut Panel, controls: &[Control]) -> Vec<Entry> {
    let mut entries = Vec::new();
    for &one in controls {
        if let Some(Request::Entry(entry)) = panel.handle(control(one), entries.is_empty()) {
            entries.push(entry);
        }
    }
    entries
}

#[test]
fn pairs_of_arrows_enter_every_digit_and_mark_none() {
    use Control::{Down, Left, Open, Right, Up};
    let mut panel = panel(Offers {
        passcode: true,
        ..Offers::default()
    });
    steer(&mut panel, &[Open]);
    let rows = [
        [Left, Up, Up, Up, Up, Right],
        [Left, Left, Left, Right, Right, Right],
        [Down, Left, Down, Down, Right, Down],
    ];
    let entries = steer(
        &mut panel,
        &[&rows.concat()[..], &[Down, Up, Open]].concat(),
    );
    let digits = [1, 2, 3, 4, 5, 6, 7, 8, 9, 0].map(Entry::Digit);
    assert_eq!(entries, [&digits[..], &[Entry::Submit]].concat());
    assert_eq!((panel.cursor(), panel.focus()), (None, None));
}

#[test]
fn a_held_arrow_adds_nothing_to_a_passcode() {
    let mut panel = panel(Offers {
        passcode: true,
        ..Offers::default()
    });
    steer(&mut panel, &[Control::Open, Control::Up]);
    let held = Input::Control {
        control: Control::Up,
        is_repeat: true,
    };
    assert_eq!(panel.handle(held, true), None);
    assert!(panel.has_half_digit());
}

#[test]
fn the_arrows_lead_from_the_number_pad_to_the_letters() {
    use Control::{Open, Right};
    let mut panel = panel(Offers {
        passcode: true,
        ..Offers::default()
    });
    steer(&mut panel, &[Open, Open, Open]);
    assert_eq!(steer(&mut panel, &[Right, Open]), [Entry::Text('w')]);
}

#[test]
fn an_arrow_from_habit_does_not_turn_enter_into_a_letter() {
    let mut panel = panel(Offers {
        keyboard: true,
        ..Offers::default()
    });
    let typed = panel.handle(Input::Text('s'), true);
    assert_eq!(typed, Some(Request::Entry(Entry::Text('s'))));
    panel.handle(control(Control::Left), false);
    let entered = panel.handle(control(Control::Open), false);
    assert_eq!(entered, Some(Request::Entry(Entry::Submit)));
}

#[test]
fn without_a_keyboard_only_our_lock_screen_can_be_opened() {
    use LockerKind::{Known, Ours, Unknown};
    use Obstacle::{NoKeyboard, NoPassword};
    let obstacles = |has_keyboard, has_other_device, has_password| {
        let means = Means {
            has_keyboard,
            has_other_device,
            has_password,
        };
        [Ours, Known, Unknown].map(|locker| means.obstacle(locker))
    };
    assert_eq!(obstacles(true, false, true), [None; 3]);
    assert_eq!(
        obstacles(false, true, true),
        [None, Some(NoKeyboard), Some(NoKeyboard)]
    );
    assert_eq!(obstacles(false, false, true), [Some(NoKeyboard); 3]);
    assert_eq!(
        obstacles(true, true, false),
        [Some(NoPassword), Some(NoPassword), None]
    );
}

#[test]
fn a_remotes_digits_on_the_number_pad_are_for_the_passcode_alone() {
    for (keyboard, entry) in [(false, Entry::Digit(7)), (true, Entry::Text('7'))] {
        let mut panel = panel(Offers {
            passcode: true,
            keyboard,
            ..Offers::default()
        });
        steer(&mut panel, &[Control::Down]);
        assert_eq!(
            panel.handle(Input::Text('7'), true),
            Some(Request::Entry(entry))
        );
    }
}
