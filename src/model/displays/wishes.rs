//! What is wanted of each monitor, and which of that is new.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::Monitor;

const SCALES: RangeInclusive<u32> = 50..=400;
const SIDES: RangeInclusive<i32> = 200..=8192;
/// Beyond so many, a monitor that is not the one being changed is forgotten.
const MAX_REMEMBERED: usize = 100;

/// `None` leaves a property as it is.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Wish {
    pub enabled: Option<bool>,
    pub mode: Option<(i32, i32)>,
    pub scale_percent: Option<u32>,
    pub rotation: Option<u32>,
    pub beside: Option<Beside>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Beside {
    pub side: Side,
    /// The other monitor's identity.
    pub of: String,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Left,
    Right,
    Above,
    Below,
}

/// By the monitor's identity.
pub type Wishes = BTreeMap<String, Wish>;

/// `displays.json`.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(default)]
pub struct Remembered {
    pub monitors: Wishes,
}

impl Wish {
    /// From a scale such as 1.5.
    pub fn percent_of(scale: f64) -> Result<u32, String> {
        let percent = (scale * 100.0).round() as u32;
        SCALES
            .contains(&percent)
            .then_some(percent)
            .ok_or("expected a scale from 0.5 to 4".into())
    }

    /// From a size such as `1920x1080`.
    pub fn size_of(mode: &str) -> Result<(i32, i32), String> {
        let side = |text: &str| text.parse().ok().filter(|side| SIDES.contains(side));
        let size = mode
            .split_once('x')
            .and_then(|(width, height)| side(width).zip(side(height)));
        size.ok_or_else(|| {
            let (least, most) = SIDES.into_inner();
            format!("expected a size such as 1920x1080, with each side from {least} to {most}")
        })
    }

    pub fn rotation_of(degrees: i64) -> Result<u32, String> {
        match degrees {
            0 | 90 | 180 | 270 => Ok(degrees as u32),
            _ => Err("expected a rotation of 0, 90, 180 or 270".into()),
        }
    }

    /// Less what no monitor could take, as after an edit by hand.
    pub fn repaired(self) -> Self {
        Self {
            mode: self
                .mode
                .filter(|(width, height)| SIDES.contains(width) && SIDES.contains(height)),
            scale_percent: self.scale_percent.filter(|scale| SCALES.contains(scale)),
            rotation: self
                .rotation
                .filter(|degrees| Self::rotation_of((*degrees).into()).is_ok()),
            ..self
        }
    }

    /// With what it leaves open taken from `older`.
    fn over(self, older: Self) -> Self {
        Self {
            enabled: self.enabled.or(older.enabled),
            mode: self.mode.or(older.mode),
            scale_percent: self.scale_percent.or(older.scale_percent),
            rotation: self.rotation.or(older.rotation),
            beside: self.beside.or(older.beside),
        }
    }

    /// The part of it that differs from `before`. A monitor that is no longer wanted off comes on.
    fn news_since(&self, before: &Self) -> Self {
        fn new<T: Clone + PartialEq>(now: &Option<T>, before: &Option<T>) -> Option<T> {
            now.clone().filter(|_| now != before)
        }
        let comes_back = before.enabled == Some(false) && self.enabled.is_none();
        Self {
            enabled: new(&self.enabled, &before.enabled).or(comes_back.then_some(true)),
            mode: new(&self.mode, &before.mode),
            scale_percent: new(&self.scale_percent, &before.scale_percent),
            rotation: new(&self.rotation, &before.rotation),
            beside: new(&self.beside, &before.beside),
        }
    }
}

impl Remembered {
    pub fn add(&mut self, identity: &str, wish: Wish) {
        // The other monitor's place beside this one would contradict the new one.
        if let Some(other) = wish
            .beside
            .as_ref()
            .and_then(|new| self.monitors.get_mut(&new.of))
        {
            other.beside.take_if(|old| old.of == identity);
        }
        let older = self.monitors.remove(identity).unwrap_or_default();
        if self.monitors.len() >= MAX_REMEMBERED {
            self.monitors.pop_first();
        }
        self.monitors.insert(identity.to_owned(), wish.over(older));
    }
}

pub struct Situation<'a> {
    pub remembered: &'a Remembered,
    /// The name of the machine's own screen.
    pub built_in: Option<&'a str>,
    pub is_lid_closed: bool,
    /// The rotation that suits how the machine is held.
    pub held: Option<u32>,
    /// Whether a monitor that nobody has set up gets a scale from its size.
    pub picks_scale: bool,
}

/// Remembers what has been asked of the compositor, so that only news is asked for. So what another
/// program changes meanwhile stays.
#[derive(Default)]
pub struct Wishing(Wishes);

impl Situation<'_> {
    fn is_built_in(&self, monitor: &Monitor) -> bool {
        self.built_in == Some(&monitor.name)
    }

    /// The one to have on, where none would be. A screen under a closed lid is the last resort,
    /// and otherwise the first.
    fn spared<'m>(&self, monitors: impl Iterator<Item = &'m Monitor>) -> Option<&'m Monitor> {
        monitors.min_by_key(|one| self.is_built_in(one) == self.is_lid_closed)
    }

    fn wishes(&self, monitors: &[Monitor]) -> Wishes {
        let wish_for = |monitor: &Monitor| {
            let remembered = self.remembered.monitors.get(&monitor.identity);
            let mut wish = remembered.cloned().unwrap_or_default();
            if self.is_built_in(monitor) {
                wish.rotation = self.held.or(wish.rotation);
                wish.enabled = self.is_lid_closed.then_some(false).or(wish.enabled);
            }
            (monitor.identity.clone(), wish)
        };
        let mut all: Wishes = monitors.iter().map(wish_for).collect();
        let wanted = |monitor: &Monitor| all.get(&monitor.identity).and_then(|wish| wish.enabled);
        if !monitors.iter().any(|one| wanted(one).unwrap_or(one.is_on)) {
            let off = monitors.iter().filter(|one| wanted(one) == Some(false));
            if let Some(wish) = self.spared(off).and_then(|one| all.get_mut(&one.identity)) {
                wish.enabled = None;
            }
        }
        all
    }
}

impl Wishing {
    /// `None` if there is nothing to do. It is empty if a monitor has only come or gone, which may
    /// move the others.
    pub fn news(&mut self, monitors: &[Monitor], situation: &Situation<'_>) -> Option<Wishes> {
        let before = std::mem::replace(&mut self.0, situation.wishes(monitors));
        let news_for = |monitor: &Monitor| {
            let wish = self.0.get(&monitor.identity)?;
            let news = match before.get(&monitor.identity) {
                Some(before) => wish.news_since(before),
                None => {
                    let is_unscaled = situation.picks_scale && monitor.scale == 100;
                    let sensible = monitor.sensible_scale().filter(|_| is_unscaled);
                    Wish {
                        scale_percent: wish.scale_percent.or(sensible),
                        ..wish.clone()
                    }
                }
            };
            (news != Wish::default()).then(|| (monitor.identity.clone(), news))
        };
        let mut news: Wishes = monitors.iter().filter_map(news_for).collect();
        let will_be_on = |one: &Monitor| {
            let asked = news.get(&one.identity).and_then(|wish| wish.enabled);
            asked.unwrap_or(one.is_on)
        };
        // One that another program has turned off stays so, until a monitor comes or goes.
        let is_replugged = !self.0.keys().eq(before.keys());
        if is_replugged
            && !monitors.iter().any(will_be_on)
            && let Some(spared) = situation.spared(monitors.iter())
        {
            news.entry(spared.identity.clone()).or_default().enabled = Some(true);
        }
        let has_lost_one = before.keys().any(|identity| !self.0.contains_key(identity));
        let is_ours = || self.0.values().any(|wish| *wish != Wish::default());
        (!news.is_empty() || (has_lost_one && is_ours())).then_some(news)
    }
}
