//! Takes the manual's pictures on a headless compositor. build-aux/screenshots runs it.

#[path = "support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::time::Duration;

use support::atspi::Reader;
use support::input::{Input, Point};
use support::logind::Logind;
use support::*;

const DESKTOP: Point = (1600, 1000);
const PHONE: Point = (390, 844);
const TABLET: Point = (800, 1200);
const TELEVISION: Point = (1920, 1080);
const DARK: &str = "color-scheme='prefer-dark'";
/// Names, and their icons in Papirus.
const APPS: &str = "Audacity:audacity Blender:blender Books:calibre Calculator:accessories-calculator Calendar:calendar \
    Camera:accessories-camera Chess:chess Clocks:gnome-clocks Contacts:gnome-contacts Darktable:darktable Files:system-file-manager \
    Firefox:firefox GIMP:gimp Inkscape:inkscape Kdenlive:kdenlive KeePassXC:keepassxc Kodi:kodi Krita:krita Mail:thunderbird \
    Maps:maps Mines:gnome-mines Music:gnome-music Notes:accessories-text-editor OBS:obs Photos:multimedia-photo-viewer \
    Signal:signal-desktop Software:system-software-install Steam:steam Sudoku:gnome-sudoku \
    Terminal:utilities-terminal Transmission:transmission VLC:vlc Weather:weather Writer:libreoffice-writer";
const LAYOUT: &str = r#"{"version": 1, "dock": ["Firefox.desktop", "Files.desktop", "Terminal.desktop", "Mail.desktop"],
    "items": [{"id": 1, "name": "Games", "apps": ["Chess.desktop", "Mines.desktop", "Steam.desktop", "Sudoku.desktop"]}]}"#;

struct Scene {
    desk: Desk,
    input: Input,
    reader: Reader,
    _logind: Logind,
}

impl Scene {
    /// A well-stocked machine, with the daemon not yet started.
    fn new(size: Point, interface: &str, config: &str) -> Self {
        let mut desk = Desk::with_buses();
        let input = desk.start_sway(size, |_| ());
        input.move_to((size.0 - 1, size.1 - 1));
        let reader = desk.start_reader();
        desk.set_interface(&format!("icon-theme='Papirus'\n{interface}"));
        for (name, icon) in APPS
            .split_whitespace()
            .filter_map(|app| app.split_once(':'))
        {
            desk.app(name, &format!("Icon={icon}"));
        }
        desk.write("config/doorsill/layout.json", LAYOUT);
        desk.write("config/doorsill/config.toml", config);
        desk.skip_welcome();
        desk.start_upower(82);
        desk.start_profiles();
        desk.start_bluez();
        desk.start_network_manager();
        desk.mock_network("SetGlobalConnectionState", &["70"]);
        desk.start_pipewire();
        desk.start_mpv(&["Clair de lune", "Arabesque"]);
        let logind = Logind::start(&desk, false);
        Self {
            desk,
            input,
            reader,
            _logind: logind,
        }
    }

    fn speaking(mut self, locale: &str) -> Self {
        let language = &locale[..2];
        let catalogue = self
            .desk
            .write(&format!("locale/{language}/LC_MESSAGES/doorsill.mo"), "");
        let source = format!("{}/po/{language}.po", env!("CARGO_MANIFEST_DIR"));
        self.desk
            .tool(&["msgfmt", "-o", catalogue.to_str().unwrap(), &source]);
        let folder = self.desk.path("locale");
        self.desk
            .set("DOORSILL_LOCALEDIR", folder.to_str().unwrap());
        self.desk.use_locale(locale);
        self
    }

    fn with_widgets(self) -> Self {
        let Self { desk, .. } = &self;
        let files = [
            (
                "Budget 2027.ods",
                "application/vnd.oasis.opendocument.spreadsheet",
            ),
            ("Lisbon.jpg", "image/jpeg"),
            ("Letter.odt", "application/vnd.oasis.opendocument.text"),
            ("Interview.ogg", "audio/ogg"),
            ("Notes.txt", "text/plain"),
        ];
        let bookmarks = files.map(|(name, kind)| {
            let uri = glib::filename_to_uri(desk.write(name, ""), None).unwrap();
            format!(
                r#"<bookmark href="{uri}" modified="2026-01-01T00:00:00Z"><info><metadata owner="http://freedesktop.org"><mime:mime-type type="{kind}"/></metadata></info></bookmark>"#
            )
        });
        let start = r#"<xbel version="1.0" xmlns:mime="http://www.freedesktop.org/standards/shared-mime-info">"#;
        desk.write(
            "home/recently-used.xbel",
            format!("{start}{}</xbel>", bookmarks.concat()),
        );
        let line = r#"{"text": "2:10 left", "progress": 0.3, "buttons": [{"id": "Pause"}, {"id": "Stop"}]}"#;
        desk.script("bin/tea", &format!("echo '{line}'"));
        desk.app("Tea", &format!("Exec=tea\nIcon=gnome-clocks\nComment=A timer\nX-Doorsill-Widget=2x1\nX-Doorsill-Preview={line}"));
        for id in [
            "Tea",
            "doorsill-recent-files",
            "doorsill-playing",
            "doorsill-calendar",
        ] {
            desk.ok(&["widget", "add", id]);
        }
        self
    }

    fn started(self) -> Self {
        let run = self.desk.doorsill_with(&["run"]);
        self.desk.start(&mut self.desk.with_backlight(&run));
        self.desk.wait_until_alone(GRID);
        wait_until("the services", || {
            self.desk.json(&["system"])["media"].is_object()
        });
        self
    }

    fn show_windows(&self) {
        let Self { desk, .. } = self;
        desk.app("Characters", "Icon=accessories-character-map");
        // This also keeps the calculator off the network.
        desk.install_providers();
        let listing = "ls --color /usr/share; exec sleep 1000";
        let terminal = ["foot", "-a", "Terminal", "-T", "Shell", "sh", "-c", listing];
        for (argv, workspace) in [&terminal[..], &["gnome-calculator"], &["gnome-characters"]]
            .into_iter()
            .zip(2..)
        {
            // Without layer-shell the grid is a window too, and would be tiled beside it.
            desk.tool(&["swaymsg", "workspace", &workspace.to_string()]);
            desk.spawn(argv);
            wait_until("the window", || desk.windows().len() == workspace);
            self.shot("window");
            desk.ok(&["recents"]);
            self.reader.find("Shell");
        }
    }

    fn shot(&self, name: &str) -> PathBuf {
        let mut before = Vec::new();
        wait_until("a finished picture", || {
            std::thread::sleep(Duration::from_millis(300));
            let now = self.desk.pixels(&[]);
            self.desk.processes("exe paint").is_empty()
                && std::mem::replace(&mut before, now.clone()) == now
        });
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("gallery-{name}.png"));
        self.desk.tool(&["grim", file.to_str().unwrap()]);
        file
    }
}

/// Puts the shots in rows of `columns`, each resized to `size`, as a picture in docs/images.
fn publish(name: &str, columns: usize, size: &str, shots: &[PathBuf]) {
    let gap = if shots.len() > 1 { "5" } else { "0" };
    let mut convert = std::process::Command::new("convert");
    for row in shots.chunks(columns) {
        convert.arg("(").args(row);
        convert.args([
            "-resize",
            size,
            "-bordercolor",
            "white",
            "-border",
            gap,
            "+append",
            ")",
        ]);
    }
    convert.args(["-append", "-quality", "86", "-strip"]);
    convert.arg(format!(
        "{}/docs/images/{name}.jpg",
        env!("CARGO_MANIFEST_DIR")
    ));
    assert!(convert.status().unwrap().success());
}

#[test]
fn tablet() {
    let scene = Scene::new(
        TABLET,
        "",
        "[input]\nhome_bar = true\n[grid]\nwallpaper = 'lagoon'",
    )
    .started();
    let grid = scene.shot("tablet-grid");
    scene.reader.activate("Games");
    let folder = scene.shot("tablet-folder");
    scene.show_windows();
    publish(
        "tablet",
        3,
        "x750",
        &[grid, folder, scene.shot("tablet-windows")],
    );
}

#[test]
fn television() {
    let scene = Scene::new(TELEVISION, DARK, "[display]\ntelevision = true");
    let pad = scene.desk.run_with_pad(&[]);
    scene.desk.wait_until_alone(GRID);
    pad.press("Down Right Right");
    let grid = scene.shot("television-grid");
    pad.press("Up Open Down Open");
    let keys = scene.shot("television-keys");
    scene.show_windows();
    let windows = scene.shot("television-windows");
    pad.press("Back");
    scene.reader.activate("Quick settings");
    publish(
        "television",
        2,
        "800x",
        &[grid, keys, windows, scene.shot("television-card")],
    );
}

#[test]
fn quick() {
    let scenes = [
        ("desktop", (1100, 844), "", None),
        ("phone", PHONE, DARK, None),
        ("arabic", PHONE, "", Some("ar_EG")),
    ];
    let shots = scenes.map(|(name, size, interface, locale)| {
        let scene = locale
            .into_iter()
            .fold(Scene::new(size, interface, ""), Scene::speaking)
            .started();
        scene.input.press(if locale.is_some() {
            "Up Left Enter"
        } else {
            "Up Right Enter"
        });
        scene.shot(&format!("quick-{name}"))
    });
    publish("quick", 3, "x720", &shots);
}

#[test]
fn grid() {
    let scene = Scene::new(DESKTOP, "", "").with_widgets().started();
    let sender = bus::connect(scene.desk.address("session"));
    for (app, fields) in [
        ("Mail", "'count': <3>, 'count-visible': <true>"),
        ("Files", "'progress': <0.6>, 'progress-visible': <true>"),
    ] {
        let update = bus::parse(&format!("('application://{app}.desktop', {{{fields}}})"));
        sender
            .emit_signal(
                None,
                "/",
                "com.canonical.Unity.LauncherEntry",
                "Update",
                Some(&update),
            )
            .unwrap();
    }
    publish("grid", 1, "1600x", &[scene.shot("grid")]);
}

#[test]
fn widgets() {
    let scene = Scene::new((1280, 800), DARK, "").with_widgets().started();
    let dark = scene.shot("widgets-dark");
    scene.reader.activate("Settings");
    scene.reader.activate("Add a widget…");
    scene.reader.find("Add a widget");
    publish("widgets", 2, "800x", &[dark, scene.shot("widgets-picker")]);
}

#[test]
fn settings() {
    let pages = [
        "Displays",
        "Sound",
        "Network",
        "Bluetooth",
        "Keyboard and pointer",
        "Lock and power",
        "Notifications",
        "About",
    ];
    let config =
        "[input]\nlayouts = ['us', 'de(nodeadkeys)']\n[display]\nbuilt_in = 'HEADLESS-1'\n";
    let television = format!("{config}television = true");
    let scenes = [
        ("laptop", (1280, 800), "", config),
        ("phone", PHONE, DARK, config),
        ("television", TELEVISION, DARK, &television),
    ];
    let [laptop, phone, _] = scenes.map(|(name, size, interface, config)| {
        let scene = Scene::new(size, interface, config).started();
        scene.reader.activate("Settings");
        scene.reader.find("Pages");
        let mut shots = vec![scene.shot(&format!("settings-{name}"))];
        if name == "laptop" {
            scene.desk.tool(&["swaymsg", "create_output"]);
        }
        for page in pages {
            scene.reader.open_page(page);
            let file = scene.shot(&format!("settings-{name}-{page}"));
            let crop = format!("{}x{}+0+0", size.0, size.1);
            scene
                .desk
                .tool(&["mogrify", "-crop", &crop, file.to_str().unwrap()]);
            shots.push(file);
            if name == "phone" {
                scene.reader.activate("Back");
            }
        }
        shots
    });
    let chosen = [&laptop[0], &phone[0], &laptop[1], &phone[3]];
    publish("settings", 2, "x550", &chosen.map(PathBuf::clone));
}

#[test]
fn phones() {
    let scenes = [
        ("light", "", None),
        ("dark", DARK, None),
        ("arabic", "", Some("ar_EG")),
    ];
    let shots = scenes.map(|(name, interface, locale)| {
        let scene = locale
            .into_iter()
            .fold(Scene::new(PHONE, interface, ""), Scene::speaking);
        let scene = if name == "light" {
            scene
        } else {
            scene.with_widgets()
        };
        scene.started().shot(&format!("phone-{name}"))
    });
    publish("phones", 3, "x844", &shots);
}

#[test]
fn search() {
    let scene = Scene::new((1280, 800), "", "");
    let actions = "Icon=firefox\nMimeType=x-scheme-handler/https;\nActions=a;b;\n[Desktop Action a]\nName=New Window\nExec=true\n\
        [Desktop Action b]\nName=New Private Window\nExec=true";
    scene.desk.app("Firefox", actions);
    scene.desk.install_providers();
    let scene = scene.started();
    let shots = [
        ("window", "New Window"),
        ("6*7", "Copy"),
        ("lock", "Lock"),
        ("/usr/sh", "share"),
    ];
    let shots = shots.map(|(query, result)| {
        scene.desk.ok(&["search", query]);
        scene.input.press("Escape");
        scene.input.write(query);
        scene.reader.find(result);
        scene.shot(&format!("search-{}", query.len()))
    });
    publish("search", 2, "800x", &shots);
}

#[test]
fn windows() {
    let scene = Scene::new((1440, 810), "", "").started();
    scene.show_windows();
    scene.input.press("Right");
    publish("windows", 1, "1440x", &[scene.shot("windows")]);
}

#[test]
fn shortcuts() {
    let scene = Scene::new((1280, 800), "", "");
    let Scene { desk, .. } = &scene;
    desk.app("Firefox", "Icon=firefox\nMimeType=x-scheme-handler/https;");
    let photo = desk.path("Beach.jpg");
    let sea = "gradient:#3a8fd9-#f6d9a0";
    desk.tool(&["convert", "-size", "600x400", sea, photo.to_str().unwrap()]);
    desk.write("Drawings/sketch.txt", "");
    desk.write("Budget.ods", "");
    desk.write("Contract.pdf", "%PDF-1.4");
    for target in ["Beach.jpg", "Drawings", "Budget.ods", "Contract.pdf"] {
        desk.ok(&["shortcut", "add", target]);
    }
    desk.ok(&[
        "shortcut",
        "add",
        "https://example.org",
        "--name",
        "Bus times",
    ]);
    std::fs::remove_file(desk.path("Budget.ods")).unwrap();
    let scene = scene.started();
    eventually(
        || scene.reader.description("Budget.ods"),
        "Shortcut, Missing",
    );
    let tiles = scene.shot("shortcuts-tiles");
    scene.input.press("Menu");
    scene.reader.activate("Add a shortcut…");
    scene.reader.find("Web address or path");
    scene.input.write("example.org/tides");
    publish(
        "shortcuts",
        2,
        "800x",
        &[tiles, scene.shot("shortcuts-add")],
    );
}

#[test]
fn folder() {
    let scene = Scene::new((1440, 810), DARK, "").started();
    scene.reader.activate("Games");
    scene.reader.find("Sudoku");
    publish("folder", 1, "1440x", &[scene.shot("folder")]);
}

#[test]
fn screens() {
    let scene = Scene::new((1280, 800), "", "");
    let Scene { desk, reader, .. } = &scene;
    let shot = |name: &str, home: &str, text: &str| {
        desk.wait_until_alone(home);
        reader.find(text);
        scene.shot(&format!("screens-{name}"))
    };
    let paper = |name: &str| {
        desk.write(
            "config/doorsill/config.toml",
            format!("[grid]\nwallpaper = '{name}'"),
        )
    };
    desk.app(
        "Kodi",
        "Icon=kodi\nComment=Your films and music on the big screen\nExec=false\nX-Doorsill-Home=true",
    );
    desk.ok(&["enable", WELCOME]);
    desk.run(&[]);
    let welcome = shot("welcome", WELCOME, "Get started");
    reader.activate("Get started");
    let chooser = shot("chooser", CHOOSER, "Always");
    paper("dunes");
    reader.activate("Always");
    desk.wait_until_alone(GRID);
    reader.activate("Settings");
    let settings = shot("settings", GRID, "Wallpaper");
    paper("lagoon");
    desk.ok(&["disable", GRID]);
    let fallback = shot("fallback", FALLBACK, "Retry");
    publish(
        "screens",
        2,
        "880x",
        &[welcome, chooser, settings, fallback],
    );
}
