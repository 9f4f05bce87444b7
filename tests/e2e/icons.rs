//! What a tile looks like.

use std::time::{Duration, SystemTime};

use crate::grid::grid;
use crate::support::*;

const GREEN: [u8; 3] = [0, 250, 0];
const RED: [u8; 3] = [250, 0, 0];
const WHOLE: usize = 64 * 64;

#[test]
fn icons_come_from_everywhere_and_bad_ones_harm_nothing() {
    let themed = [250, 0, 0];
    let absolute = [0, 250, 0];
    let pixmap = [0, 0, 250];
    let changed = [250, 250, 0];
    let (desk, input, reader) = grid(|desk| {
        desk.icon("sys1/icons/hicolor/scalable/apps/themed.svg", themed);
        desk.icon("sys1/pixmaps/pixmap.svg", pixmap);
        desk.tool(&["mkfifo", "fifo.png"]);
        desk.write("junk.png", b"\x89PNG\r\n\x1a\njunk");
        desk.write(
            "huge.svg",
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="900000" height="900000"/>"#,
        );
        for (id, icon) in [
            ("a", "~/fifo.png"),
            ("b", "~/junk.png"),
            ("c", "~/huge.svg"),
            ("d", "themed"),
            ("e", "pixmap.svg"),
        ] {
            desk.app(id, &format!("Icon={icon}"));
        }
        desk.app(
            "f",
            &format!("Icon={}", desk.icon("absolute.svg", absolute).display()),
        );
    });
    let grid = desk.wait_for_home(GRID);
    eventually(
        || [themed, absolute, pixmap].map(|colour| desk.count_pixels(colour)),
        [64 * 64; 3],
    );
    input.write("c");
    eventually(|| reader.page(), ["c"]);
    assert_eq!(desk.wait_for_home(GRID), grid);

    // The cache is never stale, and damage to it shows nowhere.
    desk.icon("absolute.svg", changed);
    for file in std::fs::read_dir(desk.path("cache/doorsill/images"))
        .unwrap()
        .flatten()
    {
        std::fs::write(
            file.path(),
            vec![7; file.metadata().unwrap().len() as usize],
        )
        .unwrap();
    }
    process::signal(grid, rustix::process::Signal::KILL);
    desk.wait_for_new_home(GRID, grid);
    eventually(
        || [themed, absolute, changed].map(|colour| desk.count_pixels(colour)),
        [64 * 64, 0, 64 * 64],
    );
}

#[test]
fn an_icon_that_comes_after_its_entry_is_shown_whether_or_not_the_cache_is_rebuilt() {
    let rebuild = |desk: &Desk, theme: &str| {
        desk.tool(&[
            "gtk-update-icon-cache",
            "-qtf",
            &format!("sys1/icons/{theme}"),
        ])
    };
    let (desk, _input, reader) = grid(|desk| {
        for theme in ["hicolor", "Leaf"] {
            desk.icon(
                &format!("sys1/icons/{theme}/scalable/apps/older.svg"),
                [0, 0, 250],
            );
            rebuild(desk, theme);
        }
        desk.set_interface("icon-theme='Leaf'");
    });
    for icon in ["uncached", "cached"] {
        desk.app(icon, &format!("Icon={icon}"));
    }
    eventually(|| reader.page().len(), 2);
    desk.icon("sys1/icons/hicolor/scalable/apps/uncached.svg", GREEN);
    eventually(|| desk.count_pixels(GREEN), WHOLE);

    // With its folder's time set back, only the new cache can tell of it.
    desk.icon("sys1/icons/Leaf/scalable/apps/cached.svg", RED);
    let folder = std::fs::File::open(desk.path("sys1/icons/Leaf/scalable/apps")).unwrap();
    folder
        .set_modified(SystemTime::now() - Duration::from_secs(60))
        .unwrap();
    rebuild(&desk, "Leaf");
    eventually(|| desk.count_pixels(RED), WHOLE);
}

#[test]
fn the_theme_comes_from_the_desktop_if_chosen_there_and_otherwise_from_either_gtk() {
    let blue = [0, 0, 250];
    let choose = |desk: &Desk, gtk: u8, theme: &str| {
        desk.write(
            &format!("config/gtk-{gtk}.0/settings.ini"),
            format!("[Settings]\ngtk-icon-theme-name = {theme}\n"),
        );
    };
    let (desk, _input, _reader) = grid(|desk| {
        for (theme, colour) in [("Three", GREEN), ("Four", RED), ("Desktop", blue)] {
            desk.icon(&format!("sys1/icons/{theme}/scalable/sample.svg"), colour);
        }
        desk.app("sample", "Icon=sample");
        choose(desk, 3, "Three");
    });
    eventually(|| desk.count_pixels(GREEN), WHOLE);
    choose(&desk, 4, "\"Four\"");
    eventually(|| desk.count_pixels(RED), WHOLE);
    desk.set_interface("icon-theme='Desktop'");
    eventually(|| desk.count_pixels(blue), WHOLE);
}

#[test]
fn an_ico_file_shows_its_largest_picture_in_either_encoding() {
    let picture = |side: u32, [red, green, blue]: [u8; 3]| {
        ico::IconImage::from_rgba_data(
            side,
            side,
            [red, green, blue, 255].repeat((side * side) as usize),
        )
    };
    let (desk, _input, _reader) = grid(|desk| {
        let largest = [
            (
                "png",
                ico::IconDirEntry::encode_as_png(&picture(256, GREEN)),
            ),
            ("bmp", ico::IconDirEntry::encode_as_bmp(&picture(48, RED))),
        ];
        for (name, entry) in largest {
            let mut file = ico::IconDir::new(ico::ResourceType::Icon);
            file.add_entry(ico::IconDirEntry::encode_as_bmp(&picture(16, [0, 0, 250])).unwrap());
            file.add_entry(entry.unwrap());
            let mut bytes = Vec::new();
            file.write(&mut bytes).unwrap();
            desk.write(&format!("sys1/pixmaps/{name}.ico"), &bytes);
            desk.app(name, &format!("Icon={name}"));
            desk.app(
                "torn",
                &format!("Icon={}", desk.write("torn.ico", &bytes[..30]).display()),
            );
        }
    });
    eventually(
        || [GREEN, RED].map(|colour| desk.count_pixels(colour)),
        [WHOLE; 2],
    );
}

#[test]
fn a_one_colour_icon_is_drawn_in_white_on_a_plate() {
    let dark = [[0, 0, 0], [46, 52, 54], [200, 30, 30]];
    let (desk, _input, reader) = grid(|desk| {
        for (name, colour) in ["black", "charcoal", "red-symbolic"].into_iter().zip(dark) {
            desk.icon(
                &format!("sys1/icons/hicolor/scalable/apps/{name}.svg"),
                colour,
            );
            desk.app(
                name,
                &format!("Icon={}", name.trim_end_matches("-symbolic")),
            );
        }
    });
    for name in ["black", "charcoal", "red-symbolic"] {
        let (x, y) = reader.centre(name);
        let icon = || desk.pixels(&["-g", &format!("{},{} 64x64", x - 32, y - 52)]);
        eventually(
            || {
                icon()
                    .into_iter()
                    .filter(|pixel| *pixel == [255; 3])
                    .count()
            },
            34 * 34,
        );
        assert!(icon().iter().all(|pixel| !dark.contains(pixel)), "{name}");
    }
}

#[test]
fn of_two_apps_with_one_name_the_sandboxed_one_says_what_it_is() {
    let (desk, _input, reader) = grid(|desk| {
        desk.app("a", "Name=Sketch");
        desk.app("b", "Name=Sketch\nX-Flatpak=b");
        desk.app("c", "Name=Sketch\nX-SnapInstanceName=c");
        desk.app("d", "Name=Unique\nX-Flatpak=d");
    });
    eventually(
        || reader.page(),
        ["Sketch", "Sketch (Flatpak)", "Sketch (Snap)", "Unique"],
    );
    assert_eq!(desk.json(&["apps"])[2]["package"], "snap");
    desk.ok(&["hide", "a"]);
    desk.ok(&["hide", "c"]);
    eventually(|| reader.page(), ["Sketch", "Unique"]);
}

#[test]
fn a_name_takes_the_font_of_whichever_tile_shows_it() {
    let (desk, input, reader) = grid(|desk| {
        desk.app("a", "Name=LILT");
        desk.app("b", "Name=HEM");
        desk.write(
            "config/doorsill/style.css",
            ".doorsill button.tile { color: rgb(250, 0, 0); font-size: 9pt; font-weight: 900; }
             .doorsill button.tile.first { font-size: 22pt; }",
        );
    });
    eventually(|| reader.page(), ["HEM", "LILT"]);
    let ink = || desk.count_pixels(RED);
    let small = wait_for("the names", || Some(ink()).filter(|ink| *ink > 0));
    input.write("lil");
    wait_until("one large name", || ink() > 2 * small);
    input.press("Escape");
    eventually(ink, small);
    desk.set_interface("text-scaling-factor=1.6");
    wait_until("larger names", || ink() > 2 * small);
}
