//! Translation through gettext. Values go into `{name}` placeholders after the look-up.

use std::env;
use std::fmt::{Display, Write};
use std::path::PathBuf;

use gettextrs::LocaleCategory;

const DOMAIN: &str = "doorsill";

/// Translates a literal: `tr!("Opening {name}", name = app.name)`.
#[macro_export]
macro_rules! tr {
    ($text:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::i18n::fill(&$crate::i18n::look_up($text), &[$((stringify!($name), &$value)),*])
    };
}

/// Translates a literal with a plural, and fills `{count}`.
#[macro_export]
macro_rules! trn {
    ($one:literal, $many:literal, $count:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::i18n::fill(
            &$crate::i18n::look_up_plural($one, $many, $count),
            &[("count", &$count) $(, (stringify!($name), &$value))*],
        )
    };
}

/// Adopts the user's locale. Catalogues lie in `share/locale` of whatever prefix holds the program.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn init() {
    // SAFETY: the caller is the only thread.
    unsafe { gettextrs::setlocale(LocaleCategory::LcAll, "") };
    let beside_program = || {
        let program = env::current_exe().ok()?;
        Some(program.parent()?.parent()?.join("share/locale"))
    };
    if let Some(folder) = env::var_os("DOORSILL_LOCALEDIR")
        .map(PathBuf::from)
        .or_else(beside_program)
    {
        // Without catalogues the text stays English.
        let _ = gettextrs::bindtextdomain(DOMAIN, folder);
    }
    let _ = gettextrs::bind_textdomain_codeset(DOMAIN, "UTF-8");
}

pub fn look_up(text: &str) -> String {
    gettextrs::dgettext(DOMAIN, text)
}

pub fn look_up_plural(one: &str, many: &str, count: usize) -> String {
    gettextrs::dngettext(DOMAIN, one, many, u32::try_from(count).unwrap_or(u32::MAX))
}

/// Fills placeholders in one pass, so that braces inside a value stay text.
pub fn fill(template: &str, values: &[(&str, &dyn Display)]) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = piece
            .split_once('}')
            .and_then(|(name, rest)| Some((values.iter().find(|v| v.0 == name)?.1, rest)));
        let _ = match known {
            Some((value, rest)) => write!(text, "{value}{rest}"),
            None => write!(text, "{{{piece}"),
        };
    }
    text
}

/// Whether the user's first language is written from right to left.
pub fn is_right_to_left() -> bool {
    const LANGUAGES: [&str; 10] = ["ar", "ckb", "dv", "fa", "he", "ps", "sd", "ug", "ur", "yi"];
    let names = glib::language_names();
    names
        .first()
        .and_then(|name| name.split(['_', '.', '@']).next())
        .is_some_and(|code| LANGUAGES.contains(&code))
}

#[cfg(test)]
mod tests {
    #[test]
    fn braces_in_a_value_are_not_filled_again() {
        assert_eq!(
            super::fill("{a} and {b} {c", &[("a", &"{b}"), ("b", &2)]),
            "{b} and 2 {c"
        );
    }
}
