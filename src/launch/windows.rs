//! Which entry a window belongs to.

use std::sync::Arc;

use crate::catalog::{Catalog, Entry};
use crate::id::without_suffix;
use crate::system::display::Window;

/// The entry that best explains the window's app ID or class.
pub fn owner<'a>(catalog: &'a Catalog, window: &Window) -> Option<&'a Arc<Entry>> {
    let usable = catalog
        .entries()
        .filter(|entry| !entry.hidden && entry.fault.is_none());
    let matches = usable.filter_map(|entry| {
        let best = window
            .names
            .iter()
            .enumerate()
            .filter_map(|(place, name)| Some((closeness(entry, name)?, place)))
            .min()?;
        Some(((best, entry.no_display, entry.id()), entry))
    });
    matches.min_by_key(|found| found.0).map(|found| found.1)
}

/// Smaller is closer.
fn closeness(entry: &Entry, name: &str) -> Option<usize> {
    let id = without_suffix(entry.id());
    let by_id = id.eq_ignore_ascii_case(name);
    let by_class = entry
        .wm_class
        .as_ref()
        .is_some_and(|class| class.eq_ignore_ascii_case(name));
    // A game's shortcut runs its store's program with arguments, and does not own the store's window.
    let is_plain = || {
        entry
            .exec
            .as_ref()
            .is_some_and(|exec| exec.words()[1..].iter().all(|word| word.starts_with('%')))
    };
    let may_guess = entry.wm_class.is_none() && !entry.terminal;
    let tests = [
        by_id && by_class,
        by_class,
        by_id,
        may_guess
            && id
                .rsplit('.')
                .next()
                .is_some_and(|last| last.eq_ignore_ascii_case(name)),
        may_guess && entry.app.program.eq_ignore_ascii_case(name) && is_plain(),
    ];
    tests
        .iter()
        .position(|&passed| passed)
        .filter(|_| !name.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn class_beats_id_which_beats_a_guess() {
        let of = |id: &str, lines: &str| {
            let text = format!("[Desktop Entry]\nType=Application\nName=A\n{lines}");
            closeness(
                &Entry::read(id, "/a".as_ref(), text.as_bytes(), &[]),
                "Steam",
            )
        };
        let ranked = [
            of("x.desktop", "Exec=x\nStartupWMClass=steam"),
            of("steam.desktop", "Exec=x"),
            of("com.valve.Steam.desktop", "Exec=x"),
            of("x.desktop", "Exec=/bin/steam %U"),
        ];
        assert_eq!(ranked, [Some(1), Some(2), Some(3), Some(4)]);
        assert_eq!(of("game.desktop", "Exec=steam steam://run/1"), None);
    }
}
