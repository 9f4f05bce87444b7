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
