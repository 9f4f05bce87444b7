//! A mistake never weakens the lock. So a file with a mistake is read a second time, word by word,
//! for any sign that it asks for more locking than the strict reading has found.

use super::SessionSettings;
use crate::model::settings::{Key, Value, Values};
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
    for words in text.lines().map(words_of) {
        for (place, word) in words.iter().enumerate() {
            take_in(
                settings,
                word,
                words.get(place + 1).map_or("", String::as_str),
            );
        }
    }
}

/// The settings' controls show `values`, which must agree with what is in force.
pub fn show_changes(before: &SessionSettings, now: &SessionSettings, values: &mut Values) {
    if now.lock_at_start != before.lock_at_start {
        values.set(Key::LockAtStart, Value::Flag(now.lock_at_start));
    }
    if now.blank_after != before.blank_after {
        values.set(Key::BlankAfter, Value::Number(now.blank_after.into()));
    }
    match now.auto_lock {
        _ if now.auto_lock == before.auto_lock => {}
        Some(locks) => values.set(Key::AutoLock, Value::Flag(locks)),
        None => values.unset(Key::AutoLock),
    }
}

/// Whether the file may be trying to limit what the lock screen shows.
pub fn mentions_lock_shows(text: &str) -> bool {
    text.lines()
        .flat_map(words_of)
        .any(|word| resembles(&word, "lockshows"))
}

/// In small letters, without the comment and without hyphens or underscores.
fn words_of(line: &str) -> Vec<String> {
    let line = line
        .split('#')
        .next()
        .unwrap_or_default()
        .to_lowercase()
        .replace(['_', '-'], "");
    let words = line.split(|character: char| !character.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn resembles(key: &str, known: &str) -> bool {
    key.len().abs_diff(known.len()) <= MAX_SLIPS && edit_distance(key, known) <= MAX_SLIPS
}

fn take_in(settings: &mut SessionSettings, key: &str, value: &str) {
    let is = |known| resembles(key, known);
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
    fn the_controls_show_what_a_slip_has_brought_into_force() {
        let mut values = Values::default();
        values.set(Key::AutoLock, Value::Flag(false));
        let now = read(
            WEAKEST,
            "lock_at_start = 'true'\nblank_aftr = 60\nauto_lock = ture",
        );
        show_changes(&WEAKEST, &now, &mut values);
        assert!(values.is_on(Key::LockAtStart));
        assert_eq!(values.get(Key::BlankAfter), Some(Value::Number(60)));
        assert_eq!(values.get(Key::AutoLock), None);
    }

    #[test]
    fn a_slip_in_what_the_lock_shows_is_noticed() {
        assert!(
            ["lock_shows = none", "[session]\nLock-Show = 'off'"]
                .into_iter()
                .all(mentions_lock_shows)
        );
        assert!(!mentions_lock_shows(
            "# lock_shows = 'text'\nlock_at_start = true\nlocked = true"
        ));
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
