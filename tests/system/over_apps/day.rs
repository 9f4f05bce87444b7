//! A day with real apps in the Doorsill session, by one device alone.

use std::time::Duration;

use super::*;
use crate::support::devices::Device;
use crate::support::input::{Input, LEFT, Point};

const FIREFOX: &str = "firefox-esr.desktop";
const VAULT: &str = "org.keepassxc.KeePassXC.desktop";
const TORRENTS: &str = "org.qbittorrent.qBittorrent.desktop";
const PAGE: &str = r#"<title>Waiting</title><script>
const note = new Notification("Dinner at eight", {body: "Bring <b>bread</b> & cheese"});
note.onclick = () => document.title = "Coming";
</script>"#;
const PORTAL_APP: &str = r#"
from gi.repository import Gio, GLib
portal = Gio.DBusProxy.new_for_bus_sync(Gio.BusType.SESSION, 0, None, "org.freedesktop.portal.Desktop",
    "/org/freedesktop/portal/desktop", "org.freedesktop.portal.Notification", None)
portal.connect("g-signal", lambda _, __, ___, details: open("picked", "w").write(details[1]))
note = "('tea', {'title': <'The tea is ready'>, 'buttons': <[{'label': <'Pour'>, 'action': <'pour'>}]>})"
portal.call_sync("AddNotification", GLib.Variant.parse(None, note), 0, -1, None)
GLib.MainLoop().run()
"#;
/// Longer than a double click, and than a second press of a remote's Home key.
const PAUSE: Duration = Duration::from_millis(900);

enum Hand {
    Mouse(Box<Input>),
    Finger(Device),
    Pad(Device),
    Remote(Device),
}

struct Day {
    desk: Desk,
    reader: Reader,
    hand: Hand,
    name: &'static str,
}

fn install_apps(desk: &Desk) {
    for id in [VAULT, TORRENTS] {
        desk.link(
            &format!("sys2/applications/{id}"),
            &format!("/usr/share/applications/{id}"),
        );
    }
    let options =
        "[GUI]\nShowTrayIcon=true\nMinimizeOnClose=true\n[General]\nUpdateCheckMessageShown=true";
    desk.write("config/keepassxc/keepassxc.ini", options);
    desk.write(
        "config/qBittorrent/qBittorrent.conf",
        "[LegalNotice]\nAccepted=true\n[Application]\nGUI\\Notifications\\TorrentAdded=true\n[AddNewTorrentDialog]\nEnabled=false\n\
         [Preferences]\nGeneral\\ExitConfirm=false\n",
    );
    let preferences = [
        ("permissions.default.desktop-notification", "1"),
        ("browser.aboutwelcome.enabled", "false"),
        ("datareporting.policy.dataSubmissionEnabled", "false"),
        ("termsofuse.bypassNotification", "true"),
    ];
    let lines = preferences.map(|(name, value)| format!("user_pref(\"{name}\", {value});\n"));
    let profile = desk.write("profile/user.js", lines.concat());
    let (profile, page) = (
        profile.parent().unwrap().display(),
        desk.write("page.html", PAGE),
    );
    let command = format!("firefox-esr --profile {profile} {}", page.display());
    desk.app(
        "firefox-esr",
        &format!("Name=Firefox\nIcon=firefox-esr\nExec={command}"),
    );
    desk.write(
        "config/xdg-desktop-portal/portals.conf",
        "[preferred]\ndefault=gtk\n",
    );
    desk.link("sys2/xdg-desktop-portal", "/usr/share/xdg-desktop-portal");
}

impl Day {
    fn begin(name: &'static str, compositor: &str, config: &str) -> Self {
        let (mut desk, reader) = prepare(config);
        install_apps(&desk);
        let argv = ["doorsill-session", compositor];
        let hand = match name {
            "mouse" => Hand::Mouse(Box::new(desk.start_compositor(desk.command(&argv), SIZE))),
            "finger" => Hand::Finger(desk.start_compositor_with("touch", &argv)),
            "pad" => Hand::Pad(desk.start_compositor_with("pad", &argv)),
            _ => Hand::Remote(desk.start_compositor_with("remote", &argv)),
        };
        desk.wait_for_home(GRID);
        desk.shade_process();
        Self {
            desk,
            reader,
            hand,
            name,
        }
    }

    fn shot(&self, step: &str) {
        std::thread::sleep(PAUSE / 2);
        shot(&self.desk, &format!("{}-{step}", self.name));
    }

    /// For a gamepad and a remote.
    fn press(&self, button: &str) {
        match &self.hand {
            Hand::Pad(pad) => pad.press(button),
            Hand::Remote(remote) => remote.press(&format!("Remote{button}")),
            _ => unreachable!(),
        }
    }

    fn point_at(&self, place: Point) {
        match &self.hand {
            Hand::Mouse(mouse) => mouse.click(LEFT, place),
            Hand::Finger(finger) => finger.tap(place),
            _ => unreachable!(),
        }
    }

    fn has_arrows(&self) -> bool {
        matches!(self.hand, Hand::Pad(_) | Hand::Remote(_))
    }

    #[track_caller]
    fn pick(&self, parent: &str, name: &str) {
        let reader = self.reader.within(parent);
        reader.find(name);
        std::thread::sleep(PAUSE / 2);
        if !self.has_arrows() {
            return self.point_at(place_in(&reader, name));
        }
        let mut visits = Vec::new();
        wait_until(&format!("the focus to reach \"{name}\""), || {
            let window = self.reader.within(if self.desk.is_shade_open() {
                "Shade"
            } else {
                "Doorsill"
            });
            let focused = window.focused();
            if focused == name {
                return true;
            }
            let (from, to) = (window.centre(&focused), reader.centre(name));
            let across = if to.0 > from.0 { "Right" } else { "Left" };
            let down = if to.1 > from.1 { "Down" } else { "Up" };
            // Where one way has led back here, the other is tried.
            let is_again = visits.iter().filter(|earlier| **earlier == focused).count() % 2 == 1;
            let is_level =
                (to.1 - from.1).abs() < 20 || (to.0 - from.0).abs() > 300 && parent != "Apps";
            self.press(if is_level != is_again { across } else { down });
            visits.push(focused);
            false
        });
        self.press("Open");
    }

    #[track_caller]
    fn wait_for_front(&self, id: &str) {
        eventually(|| self.desk.json(&["windows"])[0]["id"].clone(), id);
    }

    fn go_home(&self) {
        std::thread::sleep(PAUSE);
        match self.has_arrows() {
            true => self.press("Home"),
            false => self.pick("Status bar", "Home"),
        }
        std::thread::sleep(PAUSE);
    }

    #[track_caller]
    fn open_shade(&self) {
        std::thread::sleep(PAUSE);
        match &self.hand {
            Hand::Mouse(mouse) if shows_bar(&self.desk) => mouse.click(LEFT, (800, 16)),
            Hand::Mouse(_) => self.pick("Doorsill", "Quick settings"),
            Hand::Finger(finger) => {
                let lowest_row = || {
                    self.desk
                        .pixels(&["-g", "1000,0 200x720"])
                        .chunks(200)
                        .rposition(|row| row.iter().all(|pixel| *pixel == CARD))
                };
                finger.stroke((400, 3), (400, 150));
                wait_until("the shade to follow", || {
                    lowest_row().is_some_and(|row| (140..=150).contains(&row))
                });
                shot(&self.desk, "finger-pulling");
                assert!(!self.desk.is_shade_open());
                finger.lift();
            }
            Hand::Pad(pad) => {
                pad.set("Home", true);
                pad.press("Up");
                pad.set("Home", false);
            }
            Hand::Remote(remote) => remote.press("RemoteHome RemoteHome"),
        }
        wait_until("the shade", || {
            self.desk.is_shade_open() && self.reader.within("Shade").has("Do not disturb")
        });
    }

    #[track_caller]
    fn wait_for_summary(&self, start: &str) -> serde_json::Value {
        wait_for(&format!("the notification \"{start}\""), || {
            let all = self.desk.json(&["notifications"]);
            let is_it =
                |one: &&serde_json::Value| one["summary"].as_str().unwrap().starts_with(start);
            all.as_array().unwrap().iter().find(is_it).cloned()
        })
    }

    fn a_page_calls_the_user_back(&self) {
        self.pick("Doorsill", "Firefox");
        let note = self.wait_for_summary("Dinner at eight");
        assert_eq!(
            [&note["id"], &note["body"]],
            [FIREFOX, "Bring <b>bread</b> & cheese"]
        );
        self.shot("1-banner");
        self.go_home();
        self.pick("Doorsill", "KeePassXC");
        self.wait_for_front(VAULT);
        self.open_shade();
        self.shot("2-shade");
        self.pick("Shade", "Dinner at eight");
        self.wait_for_front(FIREFOX);
        wait_until("the page to hear of it", || {
            self.desk.column(&["windows"], "title")[0].starts_with("Coming")
        });
    }

    fn an_app_lives_in_the_tray(&self) {
        let Self { desk, reader, .. } = self;
        eventually(|| desk.column(&["tray"], "id"), [VAULT]);
        desk.ok(&["close", &desk.json(&["windows"])[1]["key"].to_string()]);
        eventually(|| desk.column(&["windows"], "id"), [FIREFOX]);
        assert_eq!(
            reader.within("Doorsill").description("KeePassXC"),
            "Running"
        );
        self.open_shade();
        self.pick("Tray", "KeePassXC");
        reader.within("Shade").find("Open");
        self.shot("3-menu");
        self.pick("Shade", "Open");
        self.wait_for_front(VAULT);
    }

    fn a_download_is_announced_and_its_app_is_ended(&self) {
        let desk = &self.desk;
        self.go_home();
        self.pick("Doorsill", "qBittorrent");
        self.wait_for_front(TORRENTS);
        desk.ok(&[
            "launch",
            TORRENTS,
            &format!("magnet:?xt=urn:btih:{}&dn=Holiday", "1".repeat(40)),
        ]);
        assert_eq!(self.wait_for_summary("Torrent added")["id"], TORRENTS);
        eventually(|| desk.column(&["tray"], "id"), [VAULT, TORRENTS]);
        self.shot("4-tray");
        self.open_shade();
        match &self.hand {
            Hand::Finger(finger) => {
                let (x, y) = place_in(&self.reader.within("Shade"), "Torrent added");
                finger.stroke((x, y), (x - 160, y));
                finger.lift();
            }
            _ => self.pick("Shade", "Dismiss Torrent added"),
        }
        eventually(|| desk.summaries().len(), 0);
        self.pick("Tray", "qBittorrent");
        self.reader.within("Shade").find("Exit");
        self.shot("5-menu");
        self.pick("Shade", "Exit");
        eventually(|| desk.column(&["tray"], "id"), [VAULT]);
    }

    fn a_script_and_the_portal_get_their_answers(&self) {
        let desk = &self.desk;
        for program in ["permission-store", "desktop-portal-gtk", "desktop-portal"] {
            desk.spawn(&[&format!("/usr/libexec/xdg-{program}")]);
            desk.wait_for_name(match program {
                "permission-store" => "org.freedesktop.impl.portal.PermissionStore",
                "desktop-portal" => "org.freedesktop.portal.Desktop",
                _ => "org.freedesktop.impl.portal.desktop.gtk",
            });
        }
        desk.spawn(&["/usr/bin/python3", "-c", PORTAL_APP]);
        self.wait_for_summary("The tea is ready");
        desk.spawn(&[
            "sh",
            "-c",
            "notify-send -i dialog-question -A now=Now -A later=Later 'Back up?' >answer",
        ]);
        self.wait_for_summary("Back up?");
        self.shot("6-banners");
        self.open_shade();
        self.shot("7-shade");
        self.pick("Shade", "Later");
        eventually(|| desk.read("answer"), "later\n");
        self.open_shade();
        self.pick("Shade", "Pour");
        eventually(|| desk.read("picked"), "pour");
        self.open_shade();
        match &self.hand {
            Hand::Mouse(_) => self.point_at((100, 600)),
            Hand::Finger(finger) => {
                finger.stroke((700, 200), (700, 80));
                finger.lift();
            }
            _ => self.press("Back"),
        }
        eventually(|| desk.is_shade_open(), false);
    }

    fn live(&self) {
        self.a_page_calls_the_user_back();
        self.an_app_lives_in_the_tray();
        self.a_download_is_announced_and_its_app_is_ended();
        self.a_script_and_the_portal_get_their_answers();
    }
}

#[test]
fn by_mouse() {
    Day::begin("mouse", "labwc", "").live();
}

#[test]
fn by_finger() {
    Day::begin("finger", "sway", "").live();
}

#[test]
fn by_gamepad() {
    let day = Day::begin("pad", "labwc", "[display]\ntelevision = true");
    // No key is pressed. But without a keyboard, GTK does not tell a screen reader of the focus.
    let _keyboard = Input::connect(&day.desk.wait_for_socket("wayland-"), SIZE);
    day.live();
}

#[test]
fn a_remote_opens_the_shade_over_what_was_showing() {
    let day = Day::begin("remote", "sway", "[display]\ntelevision = true");
    let Day { desk, .. } = &day;
    desk.app(
        "film",
        "Exec=foot --app-id=film --fullscreen -o colors.background=00fafa sleep 1000",
    );
    desk.ok(&["launch", "film"]);
    let shows_film = || desk.count_pixels([0, 0xfa, 0xfa]) > 900_000;
    for is_in_film in [true, false] {
        eventually(shows_film, is_in_film);
        day.open_shade();
        day.pick("Shade", "Do not disturb");
        eventually(
            || desk.json(&["system"])["do_not_disturb"].clone(),
            is_in_film,
        );
        day.press("Back");
        eventually(|| desk.is_shade_open(), false);
        desk.wait_until_at_rest();
        assert_eq!(shows_film(), is_in_film);
        day.go_home();
    }
}

#[test]
fn a_gamepad_steers_the_shade_with_no_keyboard_plugged_in() {
    let day = Day::begin("pad", "sway", "");
    let sender = Sender::on(&day.desk);
    let key = sender.send(Note {
        actions: &["yes", "Yes"],
        ..Note::new("Chat", "Play?")
    });
    day.open_shade();
    day.press("Down Open");
    wait_until("the answer", || {
        sender
            .heard()
            .contains(&format!("ActionInvoked({key}, 'yes')"))
    });
    assert_eq!(day.desk.json(&["tasks"]), serde_json::json!([]));
}
