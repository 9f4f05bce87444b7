//! One frame of the lock screen, as plain data.

use doorsill::model::lock::Target;
use doorsill::model::palette::Rgba;

use crate::glyph::Glyph;
use crate::pictures::Picture;

/// No shape is painted further than this outside its area.
pub const OVERHANG: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Area {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub const fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    pub fn around((x, y): (f64, f64), width: f64, height: f64) -> Self {
        Self::new(x - width / 2.0, y - height / 2.0, width, height)
    }

    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn centre(self) -> (f64, f64) {
        (self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    /// Smaller by this much at each side, or larger if it is negative.
    pub fn inset(self, across: f64, down: f64) -> Self {
        Self::around(
            self.centre(),
            self.width - 2.0 * across,
            self.height - 2.0 * down,
        )
    }

    pub fn scaled(self, factor: f64) -> Self {
        let [x, y, width, height] =
            [self.x, self.y, self.width, self.height].map(|one| one * factor);
        Self {
            x,
            y,
            width,
            height,
        }
    }

    fn contains(self, (x, y): (f64, f64)) -> bool {
        (self.x..self.right()).contains(&x) && (self.y..self.bottom()).contains(&y)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

/// Plain text. It is never read as markup.
#[derive(Clone, PartialEq)]
pub struct Text {
    pub words: String,
    pub size: f64,
    pub weight: pango::Weight,
    /// What does not fit into this many is cut off with an ellipsis.
    pub lines: i32,
    pub align: Align,
    /// For a clock, whose "PM" must not outweigh its digits.
    pub has_small_letters: bool,
}

#[derive(Clone, PartialEq)]
pub enum Shape {
    Fill {
        radius: f64,
        colour: Rgba,
    },
    /// It lies inside the area's edge.
    Outline {
        radius: f64,
        thickness: f64,
        colour: Rgba,
    },
    /// It stands in the middle of the area's height.
    Text {
        text: Text,
        colour: Rgba,
        has_shadow: bool,
    },
    Glyph {
        glyph: Glyph,
        quarter_turns: u8,
        colour: Rgba,
    },
    Picture {
        picture: Picture,
        radius: f64,
    },
}

#[derive(Clone, PartialEq)]
pub struct Item {
    pub area: Area,
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Control(Target),
    /// All the letter keys together.
    Letters,
    /// Errors and PAM's messages, which are announced as they change.
    Status,
    /// One app's notifications, with their place in the list.
    Notifications(usize),
    /// With a word that tells it from the others.
    Label(&'static str),
}

/// Something that a screen reader is told of.
#[derive(Clone, PartialEq)]
pub struct Part {
    pub kind: Kind,
    pub name: String,
    pub area: Area,
    pub has_focus: bool,
}

/// Its areas are in logical pixels divided by `zoom`.
#[derive(Clone, Default, PartialEq)]
pub struct Scene {
    pub zoom: f64,
    /// The lowest first.
    pub items: Vec<Item>,
    pub targets: Vec<(Area, Target)>,
    pub parts: Vec<Part>,
}

impl Scene {
    pub fn target_at(&self, (x, y): (f64, f64)) -> Option<Target> {
        let place = (x / self.zoom, y / self.zoom);
        let mut targets = self.targets.iter().rev();
        targets
            .find(|(area, _)| area.contains(place))
            .map(|(_, target)| *target)
    }

    pub fn has_field(&self) -> bool {
        self.targets
            .iter()
            .any(|(_, target)| *target == Target::Field)
    }

    /// The left, top, width and height of all the pixels that an item may touch.
    pub fn reach_of(&self, item: &Item, density: f64) -> [i32; 4] {
        let area = item
            .area
            .inset(-OVERHANG, -OVERHANG)
            .scaled(self.zoom * density);
        let (left, top) = (area.x.floor().max(0.0), area.y.floor().max(0.0));
        [
            left,
            top,
            area.right().ceil() - left,
            area.bottom().ceil() - top,
        ]
        .map(|one| one as i32)
    }

    /// The pixels that differ from those of `before`.
    pub fn changes_since(&self, before: &Self, density: f64) -> Vec<[i32; 4]> {
        let only_in = |one: &Self, other: &Self| -> Vec<_> {
            let is_kept = |item| one.zoom == other.zoom && other.items.contains(item);
            let own = one.items.iter().filter(|item| !is_kept(item));
            own.map(|item| one.reach_of(item, density)).collect()
        };
        [only_in(self, before), only_in(before, self)].concat()
    }
}
