//! The sums for the backlight, and when a battery is worth a warning.

use super::{Amount, Battery};

/// In percent. Below it, many panels are as good as black.
pub const LEAST_BRIGHTNESS: u32 = 5;
const WARNING_LEVELS: [u32; 3] = [20, 10, 5];

pub fn percent_of(level: u32, full: u32) -> u32 {
    let full = u64::from(full.max(1));
    u32::try_from((u64::from(level) * 100 + full / 2) / full).unwrap_or(u32::MAX)
}

/// The backlight's next level. A step moves even one that has only a few levels.
pub fn brightness_level(amount: Amount, now: u32, full: u32) -> u32 {
    let level_at =
        |percent: u32| ((u64::from(percent.min(100)) * u64::from(full) + 50) / 100) as u32;
    let level = level_at(amount.from(percent_of(now, full)));
    let level = match amount {
        Amount::By(1..) => level.max(now.saturating_add(1)),
        Amount::By(..=-1) => level.min(now.saturating_sub(1)),
        _ => level,
    };
    level.min(full).max(level_at(LEAST_BRIGHTNESS)).max(1)
}

/// Warns once at each level. Only charging well above a level makes it warn again.
#[derive(Default)]
pub struct LowBattery {
    warned_at: Option<u32>,
}

impl LowBattery {
    pub fn should_warn(&mut self, battery: Battery) -> bool {
        let level_of = |percent| WARNING_LEVELS.into_iter().rfind(|level| percent <= *level);
        if battery.charging {
            let level = level_of(battery.percent.saturating_sub(2));
            self.warned_at = self
                .warned_at
                .zip(level)
                .map(|(warned, level)| warned.max(level));
            return false;
        }
        let due = level_of(battery.percent)
            .filter(|level| self.warned_at.is_none_or(|warned| *level < warned));
        self.warned_at = due.or(self.warned_at);
        due.is_some()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_battery_warns_once_at_each_level_however_it_wavers() {
        let mut low = LowBattery::default();
        // Negative readings are taken while charging.
        let readings: [i32; 14] = [50, 20, 21, 20, 19, -20, 19, 4, 10, 3, -15, 10, -40, 20];
        let warned = readings.into_iter().filter(|reading| {
            low.should_warn(Battery {
                percent: reading.unsigned_abs(),
                charging: *reading < 0,
            })
        });
        assert_eq!(warned.collect::<Vec<_>>(), [20, 4, 10, 20]);
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn the_backlight_never_goes_black_and_every_step_moves_it(
            full in prop_oneof![1..20_u32, 1..u32::MAX], share in 0..=100_u32, step in 1..200_i32,
        ) {
            let now = brightness_level(Amount::To(share), 0, full);
            let least = brightness_level(Amount::To(0), 0, full);
            let [down, up] = [-step, step].map(|step| brightness_level(Amount::By(step), now, full));
            prop_assert!(least > 0 && percent_of(least, full) >= LEAST_BRIGHTNESS - 2);
            prop_assert!((least..now).contains(&down) || (down, now) == (least, least));
            prop_assert!((up > now && up <= full) || (up, now) == (full, full));
        }
    }
}
