//! The keyboard layouts that this system has, and their names.

use std::env;
use std::path::{Path, PathBuf};

use super::files::{self, dirs};
use crate::model::settings::KeyboardLayout;

const SYSTEM: &str = "/usr/share/X11/xkb";
const LIST: &str = "/usr/share/X11/xkb/rules/evdev.lst";
/// The catalogue in which the system translates the layouts' names.
const DOMAIN: &str = "xkeyboard-config";

/// A compositor that is given a layout which does not exist falls back on US English. Where the
/// system keeps its layouts elsewhere, any is taken to exist.
pub fn exists(wanted: &KeyboardLayout) -> bool {
    let folders = [
        SYSTEM.into(),
        PathBuf::from("/etc/xkb"),
        dirs::config_home().join("xkb"),
    ];
    let has_it = |folder: &PathBuf| {
        let file = folder.join("symbols").join(&wanted.layout);
        match &*wanted.variant {
            "" => file.is_file(),
            variant => {
                files::read_text(&file).is_ok_and(|text| text.contains(&format!("\"{variant}\"")))
            }
        }
    };
    folders.iter().any(has_it) || !Path::new(SYSTEM).exists()
}

/// Those that the session began with.
pub fn of_session() -> Vec<KeyboardLayout> {
    let [layouts, variants] = ["XKB_DEFAULT_LAYOUT", "XKB_DEFAULT_VARIANT"]
        .map(|name| env::var(name).unwrap_or_default());
    let layouts = if layouts.is_empty() { "us" } else { &layouts };
    let mut variants = variants.split(',').map(str::trim);
    let with_variant = |layout: &str| match variants.next().unwrap_or_default() {
        "" => layout.trim().parse().ok(),
        variant => format!("{}({variant})", layout.trim()).parse().ok(),
    };
    layouts.split(',').filter_map(with_variant).collect()
}

/// Every layout and variant, with its name in the user's language.
pub fn listed() -> Vec<(KeyboardLayout, String)> {
    let _ = gettextrs::bind_textdomain_codeset(DOMAIN, "UTF-8");
    let list = files::read_text(LIST.as_ref()).unwrap_or_default();
    let translated = |(layout, name): (_, &str)| (layout, gettextrs::dgettext(DOMAIN, name));
    layouts_in(&list).map(translated).collect()
}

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
    let code = code_in(&list, name).unwrap_or_else(|| name.to_owned());
    code.chars().take(3).collect::<String>().to_uppercase()
}

/// A layout's line is `de  German`, and a variant's is `neo  de: German (Neo 2)`.
fn layouts_in(list: &str) -> impl Iterator<Item = (KeyboardLayout, &str)> {
    let mut section = "";
    list.lines().filter_map(move |line| {
        section = line.strip_prefix("! ").unwrap_or(section);
        let (code, rest) = line.trim().split_once(' ')?;
        let (layout, name) = match section {
            "layout" => (code.parse(), rest.trim()),
            "variant" => {
                let (layout, name) = rest.trim().split_once(": ")?;
                (format!("{layout}({code})").parse(), name)
            }
            _ => return None,
        };
        Some((layout.ok()?, name))
    })
}

fn code_in(list: &str, name: &str) -> Option<String> {
    let (found, _) = layouts_in(list).find(|(_, own)| *own == name)?;
    Some(found.layout)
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
    assert_eq!(codes, [Some("de".to_owned()), Some("de".to_owned())]);
}
