use doorsill::model::input::{Control, KeyLayout};
use doorsill::model::lock::{Button, Input, Keys, Offers};
use doorsill::model::machine::Transport;

use super::*;

const SIZES: [(i32, i32); 7] = [
    (320, 480),
    (360, 720),
    (720, 360),
    (800, 1280),
    (1280, 720),
    (1920, 1080),
    (3840, 2160),
];

fn crowded() -> Content {
    Content {
        time: "10:48 PM".into(),
        date: "Wednesday, September 30".into(),
        name: "<b>A long name".repeat(9),
        battery: Some(Battery {
            percent: 100,
            charging: false,
        }),
        layout: Some("English (intl., with AltGr dead keys)".into()),
        media: Some(Media {
            id: None,
            title: "A title ".repeat(30),
            playing: true,
            artist: "An artist".into(),
            art: None,
            has_previous: true,
            has_next: true,
        }),
        notifications: vec![
            AppArrivals {
                app: "Mail".into(),
                count: 200,
                text: "Words ".repeat(80)
            };
            4
        ],
        ..Content::default()
    }
}

fn press(target: Option<Target>) -> Input {
    let is_touch = false;
    Input::Press { target, is_touch }
}

/// At rest, with the field alone, with the number pad and with the letters.
fn panels() -> Vec<Panel> {
    let show = |keys| press(Some(Target::Button(Button::Show(keys))));
    let steps = [press(None), show(Keys::Numbers), show(Keys::Letters)];
    let after = |count| {
        let mut panel = Panel::new(KeyLayout::for_passwords(""));
        panel.set_offers(Offers {
            passcode: true,
            keyboard: true,
            other_layouts: true,
            switch_user: true,
            media: vec![Transport::Previous, Transport::PlayPause, Transport::Next],
            is_right_to_left: false,
        });
        steps[..count]
            .iter()
            .for_each(|&step| _ = panel.handle(step, true));
        panel
    };
    (0..=steps.len()).map(after).collect()
}

fn look(text_scale: f64, is_television: bool, is_right_to_left: bool) -> Look {
    Look {
        text_scale,
        is_television,
        is_right_to_left,
        ..Look::default()
    }
}

#[test]
fn every_control_is_on_the_screen_and_none_lies_over_another() {
    let (painter, content) = (Painter::new("Sans", false), crowded());
    for look in [
        look(1.0, false, false),
        look(2.0, false, true),
        look(1.0, true, false),
    ] {
        for (size, panel) in SIZES
            .iter()
            .flat_map(|size| panels().into_iter().map(move |panel| (*size, panel)))
        {
            let scene = scene(size, true, (&panel, &content), &look, &painter);
            let case = format!(
                "{size:?} {:?} x{} {}",
                panel.keys(),
                look.text_scale,
                look.is_television
            );
            for button in panel.buttons() {
                assert!(
                    scene
                        .targets
                        .iter()
                        .any(|(_, target)| *target == Target::Button(button))
                );
            }
            for part in &scene.parts {
                let area = part.area.scaled(scene.zoom);
                let is_inside = area.x >= 0.0
                    && area.y >= 0.0
                    && area.right() <= size.0.into()
                    && area.bottom() <= size.1.into();
                assert!(is_inside, "{case}: {} is at {area:?}", part.name);
                let Kind::Control(target) = part.kind else {
                    continue;
                };
                let near = area.inset(area.width / 4.0, area.height / 4.0);
                for corner in [(near.x, near.y), (near.right(), near.bottom())] {
                    assert!(
                        scene.target_at(corner) == Some(target),
                        "{case}: {} is covered",
                        part.name
                    );
                }
            }
        }
    }
}

#[test]
fn repainting_the_changes_gives_the_same_pixels_as_painting_afresh() {
    let (painter, look) = (Painter::new("Sans", false), look(1.0, false, false));
    let (mut content, pixels) = (crowded(), (540, 1080));
    let blank = vec![0; 4 * 540 * 1080];
    let (mut kept, mut before) = (blank.clone(), Scene::default());
    for panel in panels().iter().chain(&panels()[..1]) {
        for (dots, words) in [(0, ""), (3, "The password is wrong."), (400, "")] {
            (content.dots, content.status.words) = (dots, words.into());
            let now = scene((360, 720), true, (panel, &content), &look, &painter);
            painter
                .repaint(&mut kept, pixels, 1.5, &before, &now)
                .unwrap();
            let mut fresh = blank.clone();
            painter
                .repaint(&mut fresh, pixels, 1.5, &Scene::default(), &now)
                .unwrap();
            // Cairo smooths an edge a little differently where a clip crosses it.
            let worst = kept
                .iter()
                .zip(&fresh)
                .map(|(one, other)| one.abs_diff(*other))
                .max();
            assert!(
                worst < Some(16) && fresh != blank,
                "{:?} {dots}: {worst:?}",
                panel.keys()
            );
            before = now;
        }
    }
}

#[test]
fn on_a_television_every_passcode_looks_the_same() {
    use Control::{Down, Left, Right, Up};
    let (painter, look) = (Painter::new("Sans", false), look(1.0, true, false));
    let frames = |arrows: [Control; 4], pointed| {
        let mut panel = panels().swap_remove(2);
        let content = Content {
            pointed: Some(Target::Digit(pointed)),
            ..crowded()
        };
        arrows.map(|control| {
            panel.handle(
                Input::Control {
                    control,
                    is_repeat: false,
                },
                false,
            );
            scene((1920, 1080), true, (&panel, &content), &look, &painter)
        })
    };
    let (one, other) = (
        frames([Up, Up, Left, Down], 1),
        frames([Right, Down, Down, Up], 9),
    );
    assert!(one == other && one[0] != one[1]);
}
