//! The names of keyboard layouts.

use super::files;

const LIST: &str = "/usr/share/X11/xkb/rules/evdev.lst";

/// The names of a compiled keymap's layouts, such as "English (US)", in their order.
pub fn names_in(keymap: &str) -> Vec<String> {
    let naming = keymap
        .lines()
        .filter(|line| line.trim_start().starts_with("name["));
    let names = naming.filter_map(|line| line.split('"').nth(1));
    names.map(crate::model::text::plain).collect()
}

/// A few letters for the layout with this name, such as "US". A name that is not in the system's
/// list gives its own first letters.
pub fn short_name(name: &str) -> String {
    let list = files::read_text(LIST.as_ref()).unwrap_or_default();
    let code = code_in(&list, name).unwrap_or(name);
    code.chars().take(3).collect::<String>().to_uppercase()
}

/// A layout's line is `de  German`, and a variant's is `neo  de: German (Neo 2)`.
fn code_in<'a>(list: &'a str, name: &str) -> Option<&'a str> {
    list.lines().find_map(|line| {
        let (code, rest) = line.trim().split_once(' ')?;
        let (code, own) = rest.trim().split_once(": ").unwrap_or((code, rest.trim()));
        (own == name).then_some(code)
    })
}

#[test]
fn a_layout_and_its_variants_have_its_code() {
    let keymap =
        "level_name[1]= \"Any\";\n\tname[Group1]=\"German\";\n\tname[2]=\"German (Neo 2)\";";
    let list = "! layout\n  de   German\n! variant\n  neo   de: German (Neo 2)\n";
    let codes: Vec<_> = names_in(keymap)
        .iter()
        .map(|name| code_in(list, name))
        .collect();
    assert_eq!(codes, [Some("de"); 2]);
}
