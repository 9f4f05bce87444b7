//! A mistake never weakens the lock. So a file with a mistake is read a second time, word by word,
//! for any sign that it asks for more locking than the strict reading has found.

use super::SessionSettings;
use crate::model::text::edit_distance;

/// A key this many slips away from one of the lock's is taken for it.
const MAX_SLIPS: usize = 2;
const YES: [&str; 4] = ["true", "yes", "on", "1"];
const NO: [&str; 4] = ["false", "no", "off", "0"];

/// `text` is `None` for a file that cannot be read, which may ask for anything.
pub fn strengthen(settings: &mut SessionSettings, text: Option<&str>) {
    let Some(text) = text else {
        settings.lock_at_start = true;
        return;
    };
    for line in text.lines() {
        let line = line.split('#').next().unwrap_or_default().to_lowercase();
        let is_gap = |character: char| !character.is_alphanumeric() && !"_-".contains(character);
        let words: Vec<_> = line.split(is_gap).filter(|word| !word.is_empty()).collect();
        for (place, word) in words.iter().enumerate() {
            let value = words.get(place + 1).copied().unwrap_or_default();
            take_in(settings, &word.replace(['_', '-'], ""), value);
        }
    }
}

fn take_in(settings: &mut SessionSettings, key: &str, value: &str) {
    let is = |known: &str| {
        key.len().abs_diff(known.len()) <= MAX_SLIPS && edit_distance(key, known) <= MAX_SLIPS
    };
    if is("lockatstart") {
        settings.lock_at_start |= !NO.contains(&value);
    } else if is("autolock") && YES.contains(&value) {
        settings.auto_lock = Some(true);
    } else if is("autolock") && !NO.contains(&value) {
        settings.auto_lock = settings.auto_lock.filter(|&locks| locks);
    } else if is("blankafter")
        && let Ok(seconds @ 1..) = value.parse::<u32>()
        && (settings.blank_after == 0 || seconds < settings.blank_after)
    {
        settings.blank_after = seconds;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WEAKEST: SessionSettings = SessionSettings {
        blank_after: 0,
        auto_lock: Some(false),
        lock_at_start: false,
    };

    fn read(mut settings: SessionSettings, text: &str) -> SessionSettings {
        strengthen(&mut settings, Some(text));
        settings
    }

    #[test]
    fn any_likely_slip_still_locks_at_the_start() {
        for text in [
            "[session]\nlock_at_start = true\n[grid]\nwallpaper = \"lagoon",
            "[sesion]\nlock_at_start = true",
            "[session] lock_at_start = true",
            "session.lock-at-start: Yes",
            "session = { lock_at_strat = true",
            "LockAtStart = \"true\"",
            "lock_on_start = ture",
            "lock_at_start =",
        ] {
            assert!(read(WEAKEST, text).lock_at_start, "{text}");
        }
        for text in [
            "lock_at_start = False",
            "# lock_at_start = true",
            "locked = true\nautostart = true",
        ] {
            assert_eq!(read(WEAKEST, text), WEAKEST, "{text}");
        }
    }

    #[test]
    fn a_damaged_file_can_only_strengthen_the_lock() {
        let strong = read(
            WEAKEST,
            "auto_lok = 'true'\nblank_after = \"60\"\nlock_at_start = 1",
        );
        let expected = SessionSettings {
            blank_after: 60,
            auto_lock: Some(true),
            lock_at_start: true,
        };
        assert_eq!(strong, expected);
        for weaker in [
            "auto_lock = false",
            "blank_after = 0",
            "blank_after = 900",
            "lock_at_start = false",
        ] {
            assert_eq!(read(strong, weaker), strong, "{weaker}");
        }
        assert_eq!(read(WEAKEST, "auto_lock = ture").auto_lock, None);
    }
}
