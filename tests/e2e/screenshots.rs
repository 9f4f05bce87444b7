//! `doorsill screenshot`, with grim's pictures to compare.

use std::io::BufReader;

use crate::roles::{configure, desk_with};
use crate::support::*;

fn pixels_of(file: &str) -> Vec<[u8; 3]> {
    let file = BufReader::new(std::fs::File::open(file.trim()).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    pixels.as_chunks().0.to_vec()
}

#[test]
fn it_has_the_screens_own_pixels_however_that_is_turned() {
    let (desk, _input) = desk_with("");
    desk.app("alpha", "");
    desk.boot();
    for output in [
        "mode 640x400 transform 0",
        "transform 90",
        "transform flipped-270",
        "scale 2 transform 270",
    ] {
        desk.tool(&["swaymsg", "output", "*", output]);
        wait_until(output, || {
            let file = desk.ok(&["screenshot", "my shot.png"]);
            assert_eq!(file.trim(), desk.path("my shot.png").to_str().unwrap());
            desk.shows_a_picture(&[]) && pixels_of(&file) == desk.last_pixels()
        });
    }
    desk.fails(
        &["screenshot", "no/folder.png"],
        1,
        "no/folder.png: No such file",
    );
}

#[test]
fn it_goes_into_the_pictures_folder_with_a_notification_but_not_under_a_lock_or_in_a_kiosk() {
    let (desk, _input) = desk_with("");
    desk.write("config/doorsill/config.toml", "");
    desk.write("config/user-dirs.dirs", "XDG_PICTURES_DIR=\"$HOME/Bilder\"");
    desk.role("locker", "bolt", "X-Doorsill-Priority=5", "exec sleep 1000");
    desk.tool(&["swaymsg", "output * mode 640x400"]);
    desk.boot_with(&["--session"]);
    wait_until("our server", || {
        desk.filling("notifications").ends_with("running")
    });
    let files = [(); 2].map(|()| desk.ok(&["screenshot"]).trim().to_owned());
    assert!(
        files[0] != files[1] && files[1].contains("/Bilder/Screenshot 2"),
        "{files:?}"
    );
    assert_eq!(pixels_of(&files[0]).len(), 640 * 400);
    eventually(|| desk.column(&["notifications"], "body").len(), 2);
    assert_eq!(
        desk.column(&["notifications"], "summary"),
        ["Screenshot saved and copied"; 2]
    );
    assert_eq!(desk.column(&["notifications"], "body")[0], files[1]);

    desk.spawn(&desk.doorsill_with(&["lock"]));
    eventually(|| desk.status()["screen_locked"].clone(), true);
    desk.fails(&["screenshot", "secret.png"], 4, "the screen is locked");
    configure(&desk, "locked = true");
    desk.fails(&["screenshot", "secret.png"], 4, "locked = true");
    assert!(!desk.path("secret.png").exists());
}
