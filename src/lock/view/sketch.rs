//! Builds a scene from the shapes that the home has too: pills, round buttons and labels.

use doorsill::model::lock::{Button, Panel, Target};
use doorsill::model::palette::Rgba;
use doorsill::tr;
use pango::Weight;

use super::scene::{Align, Area, Item, Kind, Part, Scene, Shape, Text};
use super::{Content, Painter, words};
use crate::glyph::Glyph;
use crate::look::Look;

pub const WHITE: Rgba = [1.0; 4];
pub const NIGHT: Rgba = [0.09, 0.078, 0.2, 1.0];
pub const SCRIM: Rgba = [0.05, 0.03, 0.2, 0.5];
pub const FAULT: Rgba = [1.0, 0.72, 0.76, 1.0];
const ALARM: Rgba = [0.788, 0.157, 0.243, 1.0];
/// As a radius, it makes a circle or a pill of any area.
pub const ROUND: f64 = 999.0;
pub const BAR_HEIGHT: f64 = 40.0;
/// A battery with no more than this percentage is shown in red.
const LOW_BATTERY: u32 = 10;

pub fn faded([red, green, blue, alpha]: Rgba, share: f64) -> Rgba {
    [red, green, blue, alpha * share]
}

/// One centred line.
pub fn line(words: &str, size: f64, weight: Weight) -> Text {
    Text {
        words: words.to_owned(),
        size,
        weight,
        lines: 1,
        align: Align::Centre,
        has_small_letters: false,
    }
}

pub struct Sketch<'a> {
    /// The screen without its margins.
    pub room: Area,
    pub whole: Area,
    pub panel: &'a Panel,
    pub content: &'a Content,
    pub look: &'a Look,
    pub painter: &'a Painter,
    scene: Scene,
}

impl<'a> Sketch<'a> {
    pub fn new(
        whole: Area,
        zoom: f64,
        panel: &'a Panel,
        content: &'a Content,
        look: &'a Look,
        painter: &'a Painter,
    ) -> Self {
        // A television may cut off a twentieth at each side.
        let room = match look.is_television {
            true => whole.inset(whole.width / 20.0, whole.height / 20.0),
            false => whole.inset(14.0, 14.0),
        };
        let scene = Scene {
            zoom,
            ..Scene::default()
        };
        Self {
            room,
            whole,
            panel,
            content,
            look,
            painter,
            scene,
        }
    }

    pub fn finish(self) -> Scene {
        self.scene
    }

    /// In a language that runs from right to left, the same place seen from the other side of `frame`.
    pub fn mirrored(&self, area: Area, frame: Area) -> Area {
        match self.look.is_right_to_left {
            true => Area {
                x: frame.x + frame.right() - area.right(),
                ..area
            },
            false => area,
        }
    }

    /// The text, at the side where lines begin.
    pub fn leading(&self, text: Text) -> Text {
        let align = if self.look.is_right_to_left {
            Align::Right
        } else {
            Align::Left
        };
        Text { align, ..text }
    }

    /// The text, at the side where lines end.
    pub fn trailing(&self, text: Text) -> Text {
        let align = if self.look.is_right_to_left {
            Align::Left
        } else {
            Align::Right
        };
        Text { align, ..text }
    }

    pub fn width_of(&self, text: &Text) -> f64 {
        self.painter.measure(text, self.whole.width * 4.0).0.ceil()
    }

    /// White for what matters less, except in high contrast.
    pub fn dim(&self) -> Rgba {
        faded(WHITE, if self.look.style.contrast { 1.0 } else { 0.82 })
    }

    pub fn add(&mut self, area: Area, shape: Shape) {
        self.scene.items.push(Item { area, shape });
    }

    pub fn fill(&mut self, area: Area, radius: f64, colour: Rgba) {
        self.add(area, Shape::Fill { radius, colour });
    }

    pub fn outline(&mut self, area: Area, radius: f64, thickness: f64, colour: Rgba) {
        self.add(
            area,
            Shape::Outline {
                radius,
                thickness,
                colour,
            },
        );
    }

    pub fn text(&mut self, area: Area, text: Text, colour: Rgba) {
        self.add(
            area,
            Shape::Text {
                text,
                colour,
                has_shadow: false,
            },
        );
    }

    /// Text that lies on the wallpaper, and that a screen reader finds under this `key`.
    pub fn label(&mut self, key: &'static str, area: Area, text: Text, colour: Rgba) {
        self.describe(Kind::Label(key), text.words.clone(), area);
        self.add(
            area,
            Shape::Text {
                text,
                colour,
                has_shadow: true,
            },
        );
    }

    pub fn glyph(&mut self, centre: (f64, f64), size: f64, glyph: Glyph, colour: Rgba) {
        self.turned_glyph(centre, size, glyph, 0, colour);
    }

    pub fn turned_glyph(
        &mut self,
        centre: (f64, f64),
        size: f64,
        glyph: Glyph,
        quarter_turns: u8,
        colour: Rgba,
    ) {
        self.add(
            Area::around(centre, size, size),
            Shape::Glyph {
                glyph,
                quarter_turns,
                colour,
            },
        );
    }

    pub fn describe(&mut self, kind: Kind, name: String, area: Area) {
        let focused = match self.panel.focus() {
            Some(button) => Target::Button(button),
            None => Target::Field,
        };
        let has_focus = kind == Kind::Control(focused);
        self.scene.parts.push(Part {
            kind,
            name,
            area,
            has_focus,
        });
    }

    /// Makes the area one that can be pressed, of which no screen reader is told.
    pub fn target(&mut self, area: Area, target: Target) {
        self.scene.targets.push((area, target));
    }

    /// A finger that lands just beside a control still presses it.
    pub fn control(&mut self, area: Area, target: Target, name: String) {
        self.target(area.inset(-4.0, -4.0), target);
        self.describe(Kind::Control(target), name, area);
    }

    /// The round ground of a control on the wallpaper. Returns the colour for what stands on it.
    pub fn knob(&mut self, area: Area, target: Target, name: String) -> Rgba {
        self.control(area, target, name);
        let has_focus = self.panel.focus().map(Target::Button) == Some(target);
        // From the sofa, everyone would see which digit lights up.
        let is_secret = self.look.is_television && matches!(target, Target::Digit(_));
        let is_pointed = self.content.pointed == Some(target) && !is_secret;
        let ground = match (has_focus, is_pointed, self.look.style.contrast) {
            (true, ..) => WHITE,
            (_, true, _) => faded(WHITE, 0.3),
            (_, _, true) => self.look.colour("glass"),
            _ => faded(WHITE, 0.14),
        };
        self.fill(area, ROUND, ground);
        if self.look.style.contrast {
            self.outline(area, ROUND, 1.0, WHITE);
        }
        if has_focus { NIGHT } else { WHITE }
    }

    pub fn button(&mut self, area: Area, button: Button) -> Rgba {
        let name = words::name_of(button, self.content);
        self.knob(area, Target::Button(button), name)
    }

    /// The status, in at most this many lines.
    pub fn status_text(&self, lines: i32) -> Text {
        let status = &self.content.status;
        let weight = if status.is_fault {
            Weight::Bold
        } else {
            Weight::Medium
        };
        Text {
            lines,
            ..line(&status.words, 14.5, weight)
        }
    }

    pub fn status(&mut self, area: Area, text: Text) {
        let colour = if self.content.status.is_fault {
            FAULT
        } else {
            self.dim()
        };
        self.describe(Kind::Status, text.words.clone(), area);
        self.add(
            area,
            Shape::Text {
                text,
                colour,
                has_shadow: true,
            },
        );
    }

    /// The user's picture, or else the first letter of their name.
    pub fn portrait(&mut self, area: Area) {
        match self.content.portrait.clone() {
            Some(picture) => self.add(
                area,
                Shape::Picture {
                    picture,
                    radius: ROUND,
                },
            ),
            None => {
                let first = self
                    .content
                    .name
                    .chars()
                    .find(|letter| letter.is_alphanumeric());
                let initial: String = first.into_iter().flat_map(char::to_uppercase).collect();
                self.fill(area, ROUND, self.look.colour("accent"));
                let initial = line(&initial, area.height * 0.44, Weight::Bold);
                self.text(area, initial, self.look.colour("on_accent"));
            }
        }
        self.outline(area.inset(-2.0, -2.0), ROUND, 2.0, faded(self.dim(), 0.7));
    }

    /// A glyph and a word in a row, as the home's status pill has them.
    pub fn pill_face(&mut self, area: Area, glyph: Glyph, text: Text, colour: Rgba) {
        let sign = self.mirrored(
            Area {
                x: area.x + 14.0,
                width: 16.0,
                ..area
            },
            area,
        );
        self.glyph(sign.centre(), 16.0, glyph, colour);
        let words = Area {
            x: area.x + 38.0,
            width: area.width - 50.0,
            ..area
        };
        self.text(self.mirrored(words, area), self.leading(text), colour);
    }

    /// In the corner where the home has it. Returns the width that it takes there.
    pub fn battery(&mut self) -> f64 {
        let Some(battery) = self.content.battery else {
            return 0.0;
        };
        let text = line(
            &tr!("{percent}%", percent = battery.percent),
            13.5,
            Weight::Bold,
        );
        let width = self.width_of(&text) + 53.0;
        let area = Area::new(self.room.right() - width, self.room.y, width, BAR_HEIGHT);
        let area = self.mirrored(area, self.room);
        let is_low = battery.percent <= LOW_BATTERY && !battery.charging;
        self.fill(area, ROUND, if is_low { ALARM } else { faded(WHITE, 0.14) });
        self.pill_face(area, Glyph::Battery(battery), text, WHITE);
        let name = tr!("Battery at {percent}%", percent = battery.percent);
        self.describe(Kind::Label("battery"), name, area);
        width + 8.0
    }
}
