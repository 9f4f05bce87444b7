//! Each way of installing must give a Doorsill that works with the checkout out of reach.

#[path = "support/mod.rs"]
mod support;

use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use support::*;

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Builds reuse the dependencies that were compiled for this test. Their programs go to a folder of
/// their own, so that ours are left alone.
fn build(folder: &Path, line: &str) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install");
    let output = Command::new("sh")
        .args(["-ec", line])
        .current_dir(folder)
        .env("CHECKOUT", CHECKOUT)
        .env("CARGO_TARGET_DIR", target)
        .env(
            "CARGO_BUILD_BUILD_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(".."),
        )
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{line}\n{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    );
}

/// A copy of the work tree as it is, in a repository of its own.
fn copy_of_source(desk: &Desk) {
    let copy = "mkdir source; tar -c -C \"$CHECKOUT\" --exclude=./.git --exclude=./target . | tar -xm -C source";
    build(
        desk.root(),
        &format!(
            "{copy}; cd source; git init -q; git add .; git -c user.name=test -c user.email=test@example.org commit -qm copy"
        ),
    );
}

fn gets_to_the_grid_and_launches(mut desk: Desk, program: &str, get_started: &str, search: &str) {
    std::fs::remove_dir_all(desk.path("source")).unwrap();
    desk.doorsill = vec![desk.path(program).to_str().unwrap().into()];
    let input = desk.start_sway(screen::SIZE, |_| ());
    let reader = desk.start_reader();
    desk.app("alpha", "");
    let hidden = [
        "bwrap",
        "--dev-bind",
        "/",
        "/",
        "--tmpfs",
        CHECKOUT,
        "--tmpfs",
        env!("CARGO_TARGET_TMPDIR"),
    ];
    desk.spawn(&[&hidden[..], &desk.doorsill_with(&["run"])].concat());
    desk.wait_until_alone(WELCOME);
    reader.activate(get_started);
    desk.wait_until_alone(GRID);
    reader.wait_for(search);
    wait_until("the wallpaper", || desk.shows_a_picture(&[]));
    input.write("alp");
    input.press("Enter");
    eventually(|| desk.records(), ["alpha"]);
}

#[test]
fn meson_installs_everything_and_it_runs_in_german() {
    let mut desk = Desk::with_buses();
    copy_of_source(&desk);
    build(
        &desk.path("source"),
        "meson setup -Dprofile=dev --prefix=/opt/d _b; meson compile -C _b; meson test -C _b; DESTDIR=$PWD/../stage meson install -C _b",
    );
    let installed = [
        (
            "lib/systemd/user/doorsill.service",
            "ExecStart=/opt/d/bin/doorsill run",
        ),
        (
            "lib/systemd/user/doorsill-session.target",
            "BindsTo=graphical-session.target",
        ),
        (
            "lib/systemd/user/mako.service.d/doorsill-role.conf",
            "ConditionEnvironment",
        ),
        (
            "share/xdg-desktop-portal/doorsill-portals.conf",
            "default=gtk",
        ),
        (
            "share/applications/io.github.doorsill.Doorsill.desktop",
            "Comment[zh_CN]=",
        ),
        (
            "share/bash-completion/completions/doorsill.bash",
            "set-home",
        ),
        (
            "share/dbus-1/interfaces/io.github.doorsill.Doorsill.xml",
            "BootCompleted",
        ),
        ("share/fish/vendor_completions.d/doorsill.fish", "set-home"),
        (
            "share/icons/hicolor/scalable/apps/io.github.doorsill.Doorsill.svg",
            "<svg",
        ),
        ("share/man/man1/doorsill-launch.1", "action"),
        (
            "share/metainfo/io.github.doorsill.Doorsill.metainfo.xml",
            "<p xml:lang=\"ar\">",
        ),
        (
            "share/wayland-sessions/doorsill.desktop",
            "Exec=/opt/d/bin/doorsill-session",
        ),
        ("share/zsh/site-functions/_doorsill", "set-home"),
    ];
    for (file, words) in installed {
        assert!(
            desk.read(&format!("stage/opt/d/{file}")).contains(words),
            "{file}"
        );
    }
    assert!(
        desk.path("stage/opt/d/bin/doorsill-lock").exists() && !desk.path("stage/etc").exists()
    );
    desk.use_locale("de_DE");
    gets_to_the_grid_and_launches(
        desk,
        "stage/opt/d/bin/doorsill",
        "Los geht’s",
        "Apps suchen",
    );
}

#[test]
fn cargo_installs_from_git() {
    let desk = Desk::with_buses();
    copy_of_source(&desk);
    build(
        desk.root(),
        "cargo install --debug --locked --root prefix --git \"file://$PWD/source\"",
    );
    assert!(desk.path("prefix/bin/doorsill-lock").exists());
    gets_to_the_grid_and_launches(desk, "prefix/bin/doorsill", "Get started", "Search apps");
}

#[test]
fn the_cargo_package_is_complete() {
    let desk = Desk::with_buses();
    copy_of_source(&desk);
    let unpack = "cargo package --locked --no-verify; mkdir unpacked; tar -xm --strip-components=1 -C unpacked -f \"$CARGO_TARGET_DIR\"/package/doorsill-*.crate";
    build(
        &desk.path("source"),
        &format!("{unpack}; cargo install --debug --locked --root ../prefix --path unpacked"),
    );
    gets_to_the_grid_and_launches(desk, "prefix/bin/doorsill", "Get started", "Search apps");
}
