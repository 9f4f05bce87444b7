//! What the user's own files set up, and Doorsill therefore leaves alone.
//!
//! sway, kanshi and wlr-randr all name an output and then its properties, with nearly the same
//! words. So one reader serves for the three.

use serde::{Deserialize, Serialize};

use super::{Monitor, Wish};

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Property {
    Enabled,
    Mode,
    Scale,
    Rotation,
    Position,
}

#[derive(Clone, Debug, Eq, PartialEq)]
struct Claim {
    /// As the file names it.
    output: String,
    property: Property,
    file: String,
}

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Claims(Vec<Claim>);

impl Property {
    pub const ALL: [Self; 5] = [
        Self::Enabled,
        Self::Mode,
        Self::Scale,
        Self::Rotation,
        Self::Position,
    ];

    fn set_by(word: &str) -> Option<Self> {
        Some(match word.trim_start_matches("--") {
            "enable" | "disable" => Self::Enabled,
            "on" | "off" if word.starts_with("--") => Self::Enabled,
            "mode" | "modeline" | "res" | "resolution" | "custom-mode" | "preferred" => Self::Mode,
            "scale" => Self::Scale,
            "transform" => Self::Rotation,
            "pos" | "position" | "left-of" | "right-of" | "above" | "below" => Self::Position,
            _ => return None,
        })
    }

    /// Takes it out of `wish`, and says whether it was there.
    fn take_from(self, wish: &mut Wish) -> bool {
        match self {
            Self::Enabled => wish.enabled.take().is_some(),
            Self::Mode => wish.mode.take().is_some(),
            Self::Scale => wish.scale_percent.take().is_some(),
            Self::Rotation => wish.rotation.take().is_some(),
            Self::Position => wish.beside.take().is_some(),
        }
    }
}

impl Claims {
    /// `lines` are the words of each line of `file`.
    pub fn read(&mut self, file: &str, lines: &[Vec<String>]) {
        let mut output: Option<&str> = None;
        // Inside the braces that follow an output's name.
        let mut is_in_block = false;
        for line in lines {
            if !is_in_block && line.first().is_none_or(|word| word != "{") {
                output = None;
            }
            let mut words = line.iter().map(String::as_str);
            while let Some(word) = words.next() {
                match (word, output.zip(Property::set_by(word))) {
                    ("output" | "--output", _) => output = words.next(),
                    ("{", _) => is_in_block = output.is_some(),
                    ("}", _) => (output, is_in_block) = (None, false),
                    (_, Some((output, property))) => self.0.push(Claim {
                        output: output.to_owned(),
                        property,
                        file: file.to_owned(),
                    }),
                    _ => {}
                }
            }
        }
    }

    /// The file that sets this. Monitors are arranged together, so one position claims them all.
    pub fn file_for(
        &self,
        monitors: &[Monitor],
        monitor: &Monitor,
        property: Property,
    ) -> Option<&str> {
        let names = |claim: &Claim, monitor: &Monitor| {
            let parts = monitor
                .origin
                .iter()
                .map(|part| if part.is_empty() { "Unknown" } else { part });
            // A variable could stand for any monitor.
            claim.output.starts_with(['*', '$'])
                || monitor.is_called(&claim.output)
                || claim.output == parts.collect::<Vec<_>>().join(" ")
        };
        let mut claims = self.0.iter().filter(|claim| claim.property == property);
        let claim = claims.find(|claim| match property {
            Property::Position => monitors.iter().any(|one| names(claim, one)),
            _ => names(claim, monitor),
        });
        claim.map(|claim| &*claim.file)
    }

    /// Takes what is claimed out of `wish`, and returns a file that claims some of it.
    pub fn trim(&self, monitors: &[Monitor], monitor: &Monitor, wish: &mut Wish) -> Option<&str> {
        let files = Property::ALL.map(|property| {
            let file = self.file_for(monitors, monitor, property);
            file.filter(|_| property.take_from(wish))
        });
        files.into_iter().flatten().next()
    }
}
