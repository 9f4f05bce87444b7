//! An entry's ID, which is printed with `.desktop` and accepted with or without it.

pub const SUFFIX: &str = ".desktop";

/// Adds `.desktop` to an ID that lacks it.
pub fn with_suffix(id: &str) -> String {
    if id.ends_with(SUFFIX) {
        id.to_owned()
    } else {
        format!("{id}{SUFFIX}")
    }
}

pub fn without_suffix(id: &str) -> &str {
    id.strip_suffix(SUFFIX).unwrap_or(id)
}

/// Whether a program that gives `name` means `own`. It may have added the suffix, but a name may also
/// end so by itself, as Telegram's does.
pub fn is_meant_by(own: &str, name: &str) -> bool {
    own.eq_ignore_ascii_case(name) || own.eq_ignore_ascii_case(without_suffix(name))
}

#[test]
fn a_name_that_ends_like_the_suffix_still_means_itself() {
    for name in [
        "org.example.Desktop",
        "org.example.desktop",
        "org.example.desktop.desktop",
    ] {
        assert!(is_meant_by("org.example.desktop", name), "{name}");
    }
    assert!(!is_meant_by("org.example.desktop", "org.example"));
}
