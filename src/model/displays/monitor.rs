//! A monitor as the compositor describes it.

use serde::{Deserialize, Serialize};

/// The short and the long side that our screens need, in logical pixels.
const LEAST_ROOM: (i32, i32) = (360, 640);

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Mode {
    pub size: (i32, i32),
    /// In millihertz. 0 if it is not known.
    pub refresh: i32,
    pub is_preferred: bool,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Monitor {
    /// Its connector's.
    pub name: String,
    pub description: String,
    /// Its maker, model and serial number. Each may be empty.
    pub origin: [String; 3],
    /// What it is remembered by. See [`give_identities`].
    pub identity: String,
    pub millimetres: (i32, i32),
    pub modes: Vec<Mode>,
    pub mode: Option<Mode>,
    pub is_on: bool,
    /// In percent.
    pub scale: u32,
    /// In degrees, as Wayland counts them: anticlockwise.
    pub rotation: u32,
    pub is_flipped: bool,
    pub position: (i32, i32),
}

/// Whether this connector is of a kind that leads to a machine's own screen.
pub fn is_for_a_panel(connector: &str) -> bool {
    ["eDP", "LVDS", "DSI"]
        .iter()
        .any(|kind| connector.starts_with(kind))
}

/// A monitor is known by its maker, model and serial number, on any connector. Where those do not
/// tell it from another, its connector does.
pub fn give_identities(monitors: &mut [Monitor]) {
    let origins: Vec<_> = monitors.iter().map(|one| one.known_origin(3)).collect();
    for (monitor, origin) in monitors.iter_mut().zip(&origins) {
        let is_unique = origins.iter().filter(|other| *other == origin).count() == 1;
        monitor.identity = match is_unique && !origin.is_empty() {
            true => origin.clone(),
            false => format!("{origin} {}", monitor.name).trim().to_owned(),
        };
    }
}

impl Monitor {
    /// So many parts of its origin, less those that the compositor has made up.
    fn known_origin(&self, parts: usize) -> String {
        let is_known = |part: &&str| !["", "Unknown", "headless", "0x00000000"].contains(part);
        let all = self.origin.iter().take(parts).map(|part| part.trim());
        all.filter(is_known).collect::<Vec<_>>().join(" ")
    }

    /// Its maker and model, or else its name.
    pub fn title(&self) -> String {
        Some(self.known_origin(2))
            .filter(|title| !title.is_empty())
            .unwrap_or_else(|| self.name.clone())
    }

    /// From Wayland's number for a rotation with or without a flip.
    pub fn set_transform(&mut self, transform: u32) {
        (self.rotation, self.is_flipped) = (transform % 4 * 90, transform >= 4);
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.identity == name
    }

    /// `named` is what `display.built_in` says.
    pub fn is_built_in(&self, named: Option<&str>) -> bool {
        match named {
            Some(name) => self.is_called(name),
            None => is_for_a_panel(&self.name),
        }
    }

    /// The mode that it has, or would get if it were turned on.
    pub fn likely_mode(&self) -> Mode {
        let preferred = self.modes.iter().find(|mode| mode.is_preferred);
        let mode = self.mode.or(preferred.or(self.modes.first()).copied());
        mode.unwrap_or_default()
    }

    /// Its own mode if that has this size, or else the best that has. A monitor with no preferred
    /// mode is no real one, and takes any size.
    pub fn mode_of_size(&self, size: (i32, i32)) -> Option<Mode> {
        let fitting = self
            .modes
            .iter()
            .chain(&self.mode)
            .filter(|mode| mode.size == size);
        let best =
            fitting.max_by_key(|mode| (Some(**mode) == self.mode, mode.is_preferred, mode.refresh));
        let is_virtual = self.modes.iter().all(|mode| !mode.is_preferred) && self.modes.len() <= 1;
        best.copied().or(is_virtual.then_some(Mode {
            size,
            ..Mode::default()
        }))
    }

    /// Each once, the largest first. The one in use may be a custom one, which is not among `modes`.
    pub fn sizes(&self) -> Vec<(i32, i32)> {
        let mut all: Vec<_> = self
            .modes
            .iter()
            .chain(&self.mode)
            .map(|mode| mode.size)
            .collect();
        all.sort_by_key(|size| std::cmp::Reverse(*size));
        all.dedup();
        all
    }

    /// The room that it takes among the monitors, in logical pixels.
    pub fn extent(&self) -> (i32, i32) {
        let (width, height) = self.likely_mode().size;
        let scaled = |side: i32| {
            (i64::from(side) * 100 / i64::from(self.scale.max(1))).clamp(1, 1 << 20) as i32
        };
        match self.rotation % 180 {
            0 => (scaled(width), scaled(height)),
            _ => (scaled(height), scaled(width)),
        }
    }

    /// Those that leave room to work in.
    pub fn usable_scales(&self) -> Vec<u32> {
        let (width, height) = self.likely_mode().size;
        let leaves_room = |side: i32, least: i32, scale: u32| {
            i64::from(side) * 100 >= i64::from(least) * i64::from(scale)
        };
        let is_usable = |scale: &u32| {
            *scale == 100
                || (leaves_room(width.min(height), LEAST_ROOM.0, *scale)
                    && leaves_room(width.max(height), LEAST_ROOM.1, *scale))
        };
        (100..=300).step_by(25).filter(is_usable).collect()
    }

    /// The scale at which text is easy to read from where such a screen is used. `None` if its size
    /// is not known: a projector has none, and some monitors give only their shape.
    pub fn sensible_scale(&self) -> Option<u32> {
        let (width, height) = self.likely_mode().size;
        let is_only_a_shape = matches!(self.millimetres, (160, 90 | 100) | (1600, 900 | 1000));
        if self.millimetres.0.min(self.millimetres.1) < 40 || is_only_a_shape {
            return None;
        }
        let diagonal = |(across, down): (i32, i32)| f64::from(across).hypot(down.into());
        let inches = diagonal(self.millimetres) / 25.4;
        let density = diagonal((width, height)) / inches;
        let ideal = match inches {
            // A laptop or a tablet is nearer to the eyes than a monitor on a desk.
            ..20.0 => density / 135.0,
            ..48.0 => density / 110.0,
            // A television is further away, the larger it is.
            _ => f64::from(width.min(height)) / 1080.0,
        };
        let scales = self.usable_scales().into_iter();
        scales.min_by_key(|scale| scale.abs_diff((ideal * 100.0) as u32))
    }
}
