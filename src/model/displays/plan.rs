//! What to ask of the compositor, so that the monitors are as wished.

use super::arrangement::{Placing, arrange};
use super::{Mode, Monitor, Remembered, Wish, Wishes};

/// For one monitor. `None` leaves a property as it is.
pub struct Target {
    pub is_on: bool,
    pub mode: Option<Mode>,
    pub scale: Option<u32>,
    pub rotation: Option<u32>,
    pub position: (i32, i32),
}

impl Target {
    /// What makes `before` into `after`.
    pub fn between(before: &Monitor, after: &Monitor) -> Self {
        // A compositor may have forgotten all about a monitor that was off.
        let is_new = |differs: bool| after.is_on && (differs || !before.is_on);
        Self {
            is_on: after.is_on,
            mode: Some(after.likely_mode())
                .filter(|mode| mode.size.0 > 0 && is_new(after.mode != before.mode)),
            scale: is_new(after.scale != before.scale).then_some(after.scale),
            rotation: is_new(after.rotation != before.rotation).then_some(after.rotation),
            position: after.position,
        }
    }
}

fn as_wished(monitor: &Monitor, wish: &Wish) -> Monitor {
    let mode = wish.mode.and_then(|size| monitor.mode_of_size(size));
    Monitor {
        is_on: wish.enabled.unwrap_or(monitor.is_on),
        mode: mode.or(monitor.mode),
        scale: wish.scale_percent.unwrap_or(monitor.scale),
        rotation: wish.rotation.unwrap_or(monitor.rotation),
        ..monitor.clone()
    }
}

/// The monitors as they will be. A monitor that comes on gets all that is `remembered` of it.
/// Unless it `may_move` them, they keep their positions. The last one that is on stays on.
pub fn plan(
    monitors: &[Monitor],
    wishes: &Wishes,
    remembered: &Remembered,
    may_move: bool,
) -> Vec<Monitor> {
    let nothing = Wish::default();
    let wished = |monitor: &Monitor| {
        let wish = wishes.get(&monitor.identity).unwrap_or(&nothing);
        let comes_on = !monitor.is_on && wish.enabled == Some(true);
        let earlier = remembered
            .monitors
            .get(&monitor.identity)
            .filter(|_| comes_on);
        as_wished(&as_wished(monitor, earlier.unwrap_or(&nothing)), wish)
    };
    let mut after: Vec<_> = monitors.iter().map(wished).collect();
    if after.iter().all(|monitor| !monitor.is_on) {
        return monitors.to_vec();
    }
    let room = |monitor: &Monitor| monitor.is_on.then(|| monitor.extent());
    let is_resized = !monitors.iter().map(room).eq(after.iter().map(room));
    let is_placed = wishes.values().any(|wish| wish.beside.is_some());
    if may_move && (is_resized || is_placed || wishes.is_empty()) {
        let on = monitors.iter().zip(&after).filter(|(_, after)| after.is_on);
        let placings = on.map(|(before, after)| Placing {
            before,
            after,
            beside: remembered
                .monitors
                .get(&after.identity)
                .and_then(|wish| wish.beside.as_ref()),
        });
        let positions = arrange(&placings.collect::<Vec<_>>());
        for (monitor, position) in after.iter_mut().filter(|one| one.is_on).zip(positions) {
            monitor.position = position;
        }
    }
    after
}

/// For when a plan has been refused and all is dark: those that are wished on, each in its own
/// preferred mode, and nothing else.
pub fn plan_plainly(monitors: &[Monitor], wishes: &Wishes) -> Vec<Monitor> {
    let plain = |monitor: &Monitor| {
        let preferred = monitor.modes.iter().find(|mode| mode.is_preferred);
        let wish = Wish {
            enabled: wishes.get(&monitor.identity)?.enabled,
            mode: preferred.map(|mode| mode.size),
            ..Wish::default()
        };
        Some((monitor.identity.clone(), wish))
    };
    let wishes = monitors.iter().filter_map(plain).collect();
    plan(monitors, &wishes, &Remembered::default(), true)
}
