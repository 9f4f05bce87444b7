//! The lock screen on each kind of screen. Its pictures are left in the results, to be looked at.

use super::*;
use crate::locking::use_stand_in_logind;
use crate::screens::SCREENS;

const PORTRAIT: [u8; 3] = [0xf2, 0xb1, 0x5c];
const FACE: &str = r##"<svg xmlns="http://www.w3.org/2000/svg" width="96" height="96"><rect width="96" height="96" fill="#f2b15c"/>
<path d="M22 44L20 16L42 30H54L76 16L74 44A27 25 0 1 1 22 44" fill="#3a2a5c"/><g fill="#fff3d6"><circle cx="37" cy="52" r="4.5"/>
<circle cx="59" cy="52" r="4.5"/><path d="M44 61H52L48 66"/></g></svg>"##;

#[test]
#[ignore = "build-aux/screenshots runs it"]
fn it_shows_the_wallpaper_and_the_user_on_every_kind_of_screen() {
    for screen in SCREENS {
        let (session, _logind) = Session::prepared("sway", |desk| {
            set_passcode(desk);
            configure(desk, screen.config);
            desk.write(".face", FACE);
            (screen.prepare)(desk);
            use_stand_in_logind(desk)
        });
        let Session {
            desk,
            reader,
            input,
        } = &session;
        desk.tool(&["swaymsg", &format!("output * {}", screen.output)]);
        desk.start_upower(82);
        desk.start_mpv(&["Clair de lune", "Gymnopédie"]);
        desk.ok(&["lock"]);
        wait_until("all that it shows", || {
            reader.shows("82") && reader.shows("Clair de lune") && desk.count_pixels(PORTRAIT) > 300
        });
        let mut last = Vec::new();
        for (step, keys) in [
            ("rest", ""),
            ("field", "s e c r"),
            ("numbers", "Escape Down Up Up Left Right Down"),
            ("letters", "Tab Enter Right Down Enter"),
        ] {
            input.press(keys);
            process::wait_until_at_rest(|| vec![locker(desk)]);
            assert!(
                desk.shows_a_picture(&[]) && desk.last_pixels() != last,
                "{}: {step}",
                screen.name
            );
            last = desk.last_pixels();
            desk.tool(&[
                "grim",
                &format!("/mnt/results/lock-{}-{step}.png", screen.name),
            ]);
        }
    }
}
