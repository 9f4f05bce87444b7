//! The apps that every program is given to show.

use crate::support::{Desk, Random};

/// Entries like a distribution's: 30 translations and an SVG icon each.
pub fn install(desk: &Desk, count: usize) {
    let folder = std::fs::read_dir("/usr/share/icons/Papirus/64x64/apps")
        .expect("papirus-icon-theme is installed");
    let mut icons: Vec<_> = folder
        .flatten()
        .map(|file| file.path())
        .filter(|path| !path.is_symlink())
        .collect();
    icons.sort();
    let makers = [
        "Alder", "Birch", "Comet", "Dune", "Elm", "Flint", "Glade", "Heron", "Indigo", "Jasper",
        "Kelp", "Lark",
    ];
    let kinds = [
        "Editor", "Player", "Reader", "Paint", "Notes", "Scanner", "Cards", "Console", "Radio",
        "Sync",
    ];
    let mut random = Random(7);
    for number in 0..count {
        let name = format!(
            "{} {} {number}",
            makers[random.below(makers.len())],
            kinds[random.below(kinds.len())]
        );
        let mut keys = format!("Exec=true {number} %U\nIcon=app{number}\nCategories=Utility;\n");
        // Phosh shows only apps that say they fit a phone.
        keys += "X-Purism-FormFactor=Workstation;Mobile;\n";
        for locale in [String::new()]
            .into_iter()
            .chain((0..30).map(|language| format!("[x{language}]")))
        {
            keys += &format!(
                "Name{locale}={name}\nComment{locale}=Gets things done with {name}\nKeywords{locale}=handy;work;\n"
            );
        }
        desk.app(&format!("app{number}"), &keys);
        desk.write(
            &format!("sys1/icons/hicolor/scalable/apps/app{number}.svg"),
            std::fs::read(&icons[random.below(icons.len())]).unwrap(),
        );
    }
    desk.link(
        "sys1/icons/hicolor/index.theme",
        "/usr/share/icons/hicolor/index.theme",
    );
    desk.tool(&["gtk-update-icon-cache", "-q", "sys1/icons/hicolor"]);
}
