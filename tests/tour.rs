//! Plays Doorsill's whole sequence on a headless compositor, with this machine's apps, and saves
//! screenshots.

#[path = "support/mod.rs"]
mod support;

use std::path::Path;

use support::logind::Logind;
use support::*;

fn main() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("tour");
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let (mut desk, input) = Desk::with_sway();
    desk.set("XDG_DATA_DIRS", "/usr/local/share:/usr/share");
    let step = |name: &str, news: &str| {
        // Icons are drawn by a helper process the first time, so the picture is finished once that
        // has gone.
        let mut before = Vec::new();
        wait_until("a finished picture", || {
            let now = desk.pixels(&[]);
            desk.processes("exe paint").is_empty()
                && std::mem::replace(&mut before, now.clone()) == now
        });
        let file = folder.join(format!("{name}.png"));
        desk.tool(&["grim", file.to_str().unwrap()]);
        println!("{news}\n    {}", file.display());
    };

    let logind = Logind::start(&desk, true);
    desk.run(&[]);
    desk.wait_until_alone(FALLBACK);
    step("1-locked", "The session is locked, so the fallback shows.");
    logind.set_hint(false);
    desk.wait_until_alone(WELCOME);
    step(
        "2-welcome",
        "logind says that it is unlocked. This first time, the welcome runs.",
    );
    input.press("Enter");
    let grid = desk.wait_until_alone(GRID);
    step(
        "3-grid",
        &format!(
            "Enter leads on to the grid, with {} apps.",
            desk.column(&["apps"], "id").len()
        ),
    );
    process::signal(grid, rustix::process::Signal::KILL);
    desk.wait_for_new_home(GRID, grid);
    desk.wait_until_alone(GRID);
    let before = desk.pixels(&[]);
    input.write("galcu");
    wait_until("the results", || desk.pixels(&[]) != before);
    step(
        "4-search",
        "The grid is killed, and comes back. Typing searches it.",
    );
    input.press("Enter");
    wait_until("the app's window", || {
        desk.json(&["tasks"])[0]["appeared_ms"].is_number()
    });
    step("5-launched", "Enter starts the app.");
    println!("\nThe daemon's log:\n{}", desk.ok(&["log"]));
}
