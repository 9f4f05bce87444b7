//! The bar, the banners and the shade on each kind of screen. The pictures are left in the results,
//! to be looked at.

use super::*;
use crate::screens::SCREENS;
use crate::support::senders::{Habit, TrayApp, image};

fn notify(sender: &Sender) {
    let stays = Note {
        timeout: Some(0),
        ..Note::default()
    };
    let web = |summary, body| Note {
        app: "Firefox ESR",
        summary,
        body,
        ..stays.clone()
    };
    sender.send(web("Parcel on its way", "It should arrive on Tuesday."));
    sender.send(web("Rain at four", "Take an umbrella."));
    let body =
        "The trail is open again, and the hut has room on Saturday. Shall we take the early train?";
    let message = Note {
        actions: &["reply", "Reply", "read", "Mark as read"],
        ..web("Walking club", body)
    };
    sender.send(message.with("image-data", image(64, 256, PICTURE)));
    let copying = Note {
        app: "Files",
        summary: "Copying 12 photos",
        body: "About a minute left",
        ..stays
    };
    sender.send(copying.with("value", 62));
}

const PICTURE: [u8; 3] = [0xf2, 0xb1, 0x5c];

#[test]
#[ignore = "build-aux/screenshots runs it"]
fn they_fit_every_kind_of_screen() {
    for screen in SCREENS {
        let (mut desk, reader) = prepare(screen.config);
        (screen.prepare)(&mut desk);
        desk.link("sys2/applications", "/usr/share/applications");
        let _logind = crate::locking::use_stand_in_logind(&mut desk);
        let input = desk.start_sway(screen::SIZE, |_| ());
        desk.tool(&["swaymsg", &format!("output * {}", screen.output)]);
        desk.start_upower(82);
        desk.start_network_manager();
        desk.start_bluez();
        let _speakers = crate::machine::Speakers::plug_in(&mut desk);
        desk.boot_with(&["--session"]);
        desk.start_mpv(&["Clair de lune", "Gymnopédie"]);
        let _tray = [("Cloud", [0x35, 0xb5, 0xd9]), ("Vault", [0x3f, 0xbf, 0x7f])]
            .map(|(name, colour)| TrayApp::start(&desk, name, Habit::Qt, colour));
        let mut last = Vec::new();
        let mut shot = |step: &str| {
            desk.wait_until_at_rest();
            assert!(desk.pixels(&[]) != last, "{}: {step}", screen.name);
            last = desk.last_pixels();
            desk.tool(&[
                "grim",
                &format!("/mnt/results/shade-{}-{step}.png", screen.name),
            ]);
        };
        desk.ok(&["shade"]);
        reader.wait_for("Clair de lune");
        // While this plays, its length changes every second.
        desk.ok(&["media", "play-pause"]);
        shot("empty");
        desk.ok(&["shade"]);
        desk.spawn(&["nautilus", "/usr/share/icons"]);
        wait_until("the app", || !desk.column(&["windows"], "id").is_empty());
        notify(&Sender::on(&desk));
        wait_until("the picture", || desk.count_pixels(PICTURE) > 1000);
        shot("banners");
        desk.ok(&["shade"]);
        reader.find("Rain at four");
        input.press("Down Down");
        shot("open");
        if reader.has("Tray") {
            reader.within("Tray").activate("Cloud");
            reader.find("Quit");
            shot("menu");
        }
    }
}
