//! The tray: apps' status icons and their menus.

use serde::{Deserialize, Serialize};

/// The entry of a menu that stands for the whole menu.
pub const ROOT: i32 = 0;

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct TrayItem {
    pub key: u32,
    /// Its app's.
    pub id: Option<String>,
    pub title: String,
    /// A name or a path.
    pub icon: String,
    /// Its app says that it has nothing to tell, so the status bar leaves it out.
    pub is_passive: bool,
    pub needs_attention: bool,
    /// It has a menu, and does nothing else.
    pub is_menu: bool,
    pub has_menu: bool,
}

/// One level of an item's menu. Each is read only when it is opened, so depth costs nothing.
#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct TrayMenu {
    pub item: u32,
    /// The entry that opens this level.
    pub parent: i32,
    pub entries: Vec<MenuEntry>,
}

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct MenuEntry {
    pub id: i32,
    /// Empty for a separator.
    pub label: String,
    pub is_enabled: bool,
    /// `None` unless it is a switch, or one of several choices.
    pub is_checked: Option<bool>,
    pub has_submenu: bool,
}

/// What the user does with an item.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum TrayRequest {
    /// As a click does. If the item has no use for that, its menu opens.
    Activate,
    /// The level beneath this entry. If the item has no menu, it is activated.
    OpenMenu(i32),
    Pick(i32),
}

/// An underscore marks a label's shortcut key, and two stand for one.
pub fn without_mnemonic(label: &str) -> String {
    let parts: Vec<_> = label
        .split("__")
        .map(|part| part.replace('_', ""))
        .collect();
    parts.join("_")
}

#[test]
fn a_label_loses_its_mnemonic_and_keeps_a_doubled_underscore() {
    assert_eq!(without_mnemonic("_Open my__file"), "Open my_file");
}
