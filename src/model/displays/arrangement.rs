//! Lays the monitors out edge to edge, so that the pointer can reach each, and none overlaps.

use super::{Beside, Monitor, Side};

#[derive(Clone, Copy)]
struct Area {
    start: (i32, i32),
    end: (i32, i32),
}

impl Area {
    fn of(monitor: &Monitor, start: (i32, i32)) -> Self {
        let (width, height) = monitor.extent();
        let end = (
            start.0.saturating_add(width),
            start.1.saturating_add(height),
        );
        Self { start, end }
    }

    fn overlaps(self, other: Self) -> bool {
        (self.start.0 < other.end.0 && other.start.0 < self.end.0)
            && (self.start.1 < other.end.1 && other.start.1 < self.end.1)
    }

    /// Where `monitor` lies at this side, if it keeps its place `along` that side.
    fn next(self, side: Side, monitor: &Monitor, along: (i32, i32)) -> Self {
        let (width, height) = monitor.extent();
        let start = match side {
            Side::Left => (self.start.0 - width, along.1),
            Side::Right => (self.end.0, along.1),
            Side::Above => (along.0, self.start.1 - height),
            Side::Below => (along.0, self.end.1),
        };
        Self::of(monitor, start)
    }
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Above, Self::Below];

    fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
            Self::Above => Self::Below,
            Self::Below => Self::Above,
        }
    }

    /// Where `monitor` lies now, seen from `other`. `None` if they overlap.
    pub fn of(monitor: &Monitor, other: &Monitor) -> Option<Self> {
        let [own, other] = [monitor, other].map(|one| Area::of(one, one.position));
        let sides = [
            own.end.0 <= other.start.0,
            own.start.0 >= other.end.0,
            own.end.1 <= other.start.1,
            own.start.1 >= other.end.1,
        ];
        Self::ALL
            .into_iter()
            .zip(sides)
            .find_map(|(side, is_so)| is_so.then_some(side))
    }
}

/// One monitor that is to be on.
pub struct Placing<'a> {
    pub before: &'a Monitor,
    pub after: &'a Monitor,
    pub beside: Option<&'a Beside>,
}

impl Placing<'_> {
    /// The side of `other` that the user has chosen for it.
    fn chosen_side(&self, other: &Self) -> Option<Side> {
        let own = self
            .beside
            .filter(|beside| beside.of == other.after.identity);
        let theirs = other
            .beside
            .filter(|beside| beside.of == self.after.identity);
        own.map(|beside| beside.side)
            .or(theirs.map(|beside| beside.side.opposite()))
    }
}

/// A position for each. A monitor with no chosen place stays on the side where it was, and one
/// that was off comes to the right.
pub fn arrange(all: &[Placing<'_>]) -> Vec<(i32, i32)> {
    let mut pending: Vec<_> = (0..all.len()).collect();
    pending.sort_by_key(|&at| (!all[at].before.is_on, all[at].before.position));
    let mut placed: Vec<(usize, Area)> = Vec::new();
    while let Some(&first) = pending.first() {
        let chosen = pending.iter().find_map(|&at| {
            let mut anchors = placed.iter();
            anchors.find_map(|(other, area)| Some((at, all[at].chosen_side(&all[*other])?, *area)))
        });
        let as_before = placed.last().map(|(last, area)| {
            let side = Side::of(all[first].before, all[*last].before);
            (
                first,
                side.filter(|_| all[first].before.is_on)
                    .unwrap_or(Side::Right),
                *area,
            )
        });
        let (at, area) = match chosen.or(as_before) {
            None => (first, Area::of(all[first].after, (0, 0))),
            Some((at, side, anchor)) => {
                let mut area = anchor.next(side, all[at].after, anchor.start);
                while let Some((_, in_the_way)) =
                    placed.iter().find(|(_, other)| other.overlaps(area))
                {
                    area = in_the_way.next(side, all[at].after, area.start);
                }
                (at, area)
            }
        };
        pending.retain(|other| *other != at);
        placed.push((at, area));
    }
    // X11 apps cannot be reached at a negative position.
    let left = placed
        .iter()
        .map(|(_, area)| area.start.0)
        .min()
        .unwrap_or(0);
    let top = placed
        .iter()
        .map(|(_, area)| area.start.1)
        .min()
        .unwrap_or(0);
    placed.sort_by_key(|(at, _)| *at);
    let starts = placed.iter().map(|(_, area)| area.start);
    starts.map(|(x, y)| (x - left, y - top)).collect()
}
