//! The night light: when it is on, and the colours that it makes.

use crate::model::settings::{Key, Values, minutes_of};

const DAYLIGHT: u32 = 6500;
const DAY: u32 = 24 * 60;
/// It comes and goes over so many minutes.
const FADE: u32 = 15;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub struct NightSchedule {
    /// In minutes since midnight. If the two are the same, it is always on.
    from: u32,
    until: u32,
    kelvin: u32,
}

impl NightSchedule {
    /// `None` while the night light is off.
    pub fn of(values: &Values) -> Option<Self> {
        let schedule = Self {
            from: minutes_of(&values.text(Key::NightFrom)?)?,
            until: minutes_of(&values.text(Key::NightUntil)?)?,
            kelvin: values.number(Key::NightWarmth)?.min(DAYLIGHT),
        };
        values.is_on(Key::NightLight).then_some(schedule)
    }

    /// The colour of white at this minute of the day. `None` by day.
    pub fn kelvin_at(self, minute: u32) -> Option<u32> {
        let [length, passed] = [self.until, minute].map(|time| (time + DAY - self.from) % DAY);
        let strength = match length {
            0 => FADE,
            _ => (passed + 1).min(length.saturating_sub(passed)).min(FADE),
        };
        (strength > 0).then(|| DAYLIGHT - (DAYLIGHT - self.kelvin) * strength / FADE)
    }
}

/// The red, the green and the blue ramp, each of `size` steps.
pub fn gamma_ramps(size: u32, kelvin: u32) -> Vec<u16> {
    // By Wien's law, a cooler glow loses the more of a colour, the shorter its wavelength is.
    const RADIATION: f64 = 14_388_000.0;
    const NANOMETRES: [f64; 3] = [610.0, 550.0, 465.0];
    // This fits the result to the usual tables for an sRGB monitor.
    const FIT: f64 = 0.7;
    let cooling = 1.0 / f64::from(kelvin) - 1.0 / f64::from(DAYLIGHT);
    let ramp = |wavelength: f64| {
        let share = (-FIT * RADIATION * cooling * (1.0 / wavelength - 1.0 / NANOMETRES[0])).exp();
        let top = share * f64::from(u16::MAX);
        (0..size).map(move |step| (top * f64::from(step) / f64::from((size - 1).max(1))) as u16)
    };
    NANOMETRES.into_iter().flat_map(ramp).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_fades_in_holds_over_midnight_and_fades_out() {
        let night = NightSchedule {
            from: 20 * 60,
            until: 7 * 60,
            kelvin: 3500,
        };
        let at = |time| night.kelvin_at(minutes_of(time).unwrap()).unwrap_or(0);
        let times = [
            "19:59", "20:00", "20:14", "00:00", "06:45", "06:59", "07:00", "12:00",
        ];
        assert_eq!(times.map(at), [0, 6300, 3500, 3500, 3500, 6300, 0, 0]);
        let always = NightSchedule {
            until: night.from,
            ..night
        };
        assert!((0..DAY).all(|minute| always.kelvin_at(minute) == Some(3500)));
    }

    #[test]
    fn white_stays_white_by_day_and_turns_amber_by_night() {
        assert_eq!(gamma_ramps(2, DAYLIGHT), [0, 65535, 0, 65535, 0, 65535]);
        let white: Vec<_> = gamma_ramps(256, 3500)
            .chunks(256)
            .map(|ramp| ramp[255] >> 8)
            .collect();
        assert_eq!(white, [255, 201, 129]);
    }
}
