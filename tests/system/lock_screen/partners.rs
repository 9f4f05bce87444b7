//! The lock screen with fprintd, a display manager, a battery and a player.

use super::*;
use crate::locking::use_stand_in_logind;
use crate::support::input::LEFT;

const FPRINT: &str = "net.reactivated.Fprint";
const READER: &str = "/net/reactivated/Fprint/Device/0";
const DEVICE: &str = "net.reactivated.Fprint.Device";

/// Starts an empty dbusmock with these methods: each is a name, two signatures and its code.
fn mock(desk: &Desk, [name, path, interface]: [&str; 3], methods: &str) {
    let argv = [
        "/usr/bin/python3",
        "-m",
        "dbusmock",
        "--system",
        "-l",
        "calls",
        name,
        path,
        interface,
    ];
    desk.spawn(&argv);
    desk.tool(&["gdbus", "wait", "--system", "--timeout", "30", name]);
    desk.call_system(
        name,
        path,
        "org.freedesktop.DBus.Mock.AddMethods",
        &[interface, methods],
    );
}

fn start_fprintd(desk: &Desk) {
    let manager = [
        FPRINT,
        "/net/reactivated/Fprint/Manager",
        "net.reactivated.Fprint.Manager",
    ];
    mock(
        desk,
        manager,
        &format!("[('GetDefaultDevice', '', 'o', 'ret = \"{READER}\"')]"),
    );
    let methods =
        "[('ListEnrolledFingers', 's', 'as', 'ret = [\"right-thumb\"]'), ('Claim', 's', '', ''),
        ('Release', '', '', ''), ('VerifyStart', 's', '', ''), ('VerifyStop', '', '', '')]";
    desk.call_system(
        FPRINT,
        manager[1],
        "org.freedesktop.DBus.Mock.AddObject",
        &[READER, DEVICE, "{}", methods],
    );
}

fn calls(desk: &Desk, method: &str) -> usize {
    desk.read("calls")
        .lines()
        .filter(|line| line.split(' ').nth(1) == Some(method))
        .count()
}

/// Once the reader has been started for the `nth` time.
fn touch_reader(desk: &Desk, nth: usize, result: &str) {
    eventually(|| calls(desk, "VerifyStart"), nth);
    let status = format!("[<'{result}'>, <{}>]", !result.contains("retry"));
    desk.call_system(
        FPRINT,
        READER,
        "org.freedesktop.DBus.Mock.EmitSignal",
        &[DEVICE, "VerifyStatus", "sb", &status],
    );
}

#[test]
fn a_finger_opens_it_beside_the_password_until_five_have_been_wrong() {
    let (session, logind) = Session::prepared("sway", |desk| {
        let logind = use_stand_in_logind(desk);
        start_fprintd(desk);
        logind
    });
    let Session { desk, reader, .. } = &session;
    session.lock();
    reader.wait_for("Touch the fingerprint reader");
    let forge = format!(
        "for name in $(busctl --address=$DBUS_SYSTEM_BUS_ADDRESS --unique --no-legend | cut -d' ' -f1); do
            gdbus emit --system --dest $name --object-path {READER} --signal {DEVICE}.VerifyStatus verify-match true
        done"
    );
    desk.tool(&["sh", "-c", &forge]);
    touch_reader(desk, 1, "verify-retry-scan");
    reader.wait_for("could not be read");
    touch_reader(desk, 1, "verify-no-match");
    reader.wait_for("That finger is not known. 4 tries are left.");
    assert!(is_locked(desk));
    eventually(|| calls(desk, "VerifyStart"), 2);
    logind.prepare_for_sleep(true);
    eventually(|| calls(desk, "Release"), 1);
    logind.prepare_for_sleep(false);
    touch_reader(desk, 3, "verify-match");
    wait_for_unlock(desk);

    session.lock();
    eventually(|| calls(desk, "VerifyStart"), 4);
    session.unlock_with("secret");
    assert_eq!(calls(desk, "Claim"), calls(desk, "Release"));

    session.lock();
    (5..10).for_each(|nth| touch_reader(desk, nth, "verify-no-match"));
    reader.wait_for("Too many wrong tries");
    session.kill_locker();
    eventually(|| calls(desk, "Claim"), 5);
    touch_reader(desk, 9, "verify-match");
    session.is_refused("wrong", "The password is wrong.");
    session.unlock_with("secret");
}

#[test]
fn switch_user_is_offered_only_where_a_display_manager_can() {
    const SEAT: [&str; 3] = [
        "org.freedesktop.DisplayManager",
        "/org/freedesktop/DisplayManager/Seat0",
        "org.freedesktop.DisplayManager.Seat",
    ];
    const GDM: [&str; 3] = [
        "org.gnome.DisplayManager",
        "/org/gnome/DisplayManager/LocalDisplayFactory",
        "org.gnome.DisplayManager.LocalDisplayFactory",
    ];
    let (session, _logind) = Session::prepared("sway", |desk| {
        desk.set("XDG_SEAT_PATH", SEAT[1]);
        use_stand_in_logind(desk)
    });
    let Session {
        desk,
        reader,
        input,
    } = &session;
    mock(desk, SEAT, "[('SwitchToGreeter', '', '', '')]");
    desk.call_system(
        SEAT[0],
        SEAT[1],
        "org.freedesktop.DBus.Mock.AddProperty",
        &[SEAT[2], "CanSwitch", "<false>"],
    );
    session.lock();
    input.press("Enter");
    reader.find("Cancel");
    process::wait_until_at_rest(|| vec![locker(desk)]);
    assert!(!reader.has("Switch user"));
    session.unlock_with("secret");

    let switch = |method| {
        session.lock();
        input.press("Enter");
        reader.find("Switch user");
        input.press("Tab Tab Enter");
        eventually(|| calls(desk, method), 1);
        assert!(is_locked(desk));
        session.unlock_with("secret");
    };
    desk.set_property(SEAT[0], SEAT[1], SEAT[2], "CanSwitch", "true");
    switch("SwitchToGreeter");
    mock(
        desk,
        GDM,
        "[('CreateTransientDisplay', '', 'o', 'ret = \"/display\"')]",
    );
    switch("CreateTransientDisplay");
}

#[test]
fn it_shows_the_battery_and_the_player_also_under_a_new_daemon() {
    let (session, _logind) = Session::prepared("sway", use_stand_in_logind);
    let Session {
        desk,
        reader,
        input,
    } = &session;
    desk.start_upower(57);
    desk.start_mpv(&["<b>Tone</b> & more", "Second"]);
    session.lock();
    reader.wait_for("Battery at 57%");
    reader.wait_for("<b>Tone</b> & more");
    input.click(LEFT, reader.centre("Pause"));
    eventually(|| desk.is_mpv_playing(), false);

    let (daemon, first) = (desk.daemon(), locker(desk));
    process::signal(daemon, Signal::KILL);
    wait_until("the stale battery to go", || !reader.shows("Battery"));
    desk.wait(daemon);
    desk.run(&["--session"]);
    reader.find("Play");
    input.press("Tab");
    wait_until("Tab to reach the button", || {
        input.press("Right");
        reader.focused() == "Next track"
    });
    input.press("Enter");
    reader.wait_for("Second");
    assert_eq!(locker(desk), first);
    process::wait_until_at_rest(|| vec![first]);
    session.unlock_with("secret");
}

#[test]
fn it_tells_of_notifications_as_far_as_it_is_allowed() {
    [true, false].into_iter().for_each(tell_of_notifications);
}

fn tell_of_notifications(has_own_server: bool) {
    let (session, ()) = Session::prepared("sway", |desk| {
        desk.app("mail", "Name=Letters");
        if !has_own_server {
            desk.ok(&["disable", "doorsill-notifications"]);
        }
    });
    let Session { desk, reader, .. } = &session;
    if !has_own_server {
        desk.spawn(&["mako"]);
    }
    desk.wait_for_name("org.freedesktop.Notifications");
    // It returns once the notification has expired.
    let notify = |app, words| {
        desk.tool(&[
            "notify-send",
            "--wait",
            "-t",
            "1",
            "-a",
            app,
            words,
            "<b>Tea</b> at 5 < 6",
        ])
    };
    let allow = |what| {
        configure(desk, &format!("lock_shows = {what}"));
        desk.ok(&["roles"]);
    };
    notify("Before", "Seen");
    desk.ok(&["shade"]);
    session.lock();
    ["First", "Second"]
        .into_iter()
        .for_each(|words| _ = notify("mail", words));
    reader.wait_for("Letters: 2 notifications");
    assert!(!reader.shows("Before") && !reader.shows("Second"));
    allow("'text'");
    notify("Chat", "Third");
    reader.wait_for("Chat: 1 notification Third · Tea at 5 < 6");
    // Another server's text is kept only if it may be shown when it comes.
    assert_eq!(reader.shows("Second"), has_own_server);
    desk.tool(&["grim", "/mnt/results/lock-notifications.png"]);
    allow("nothing");
    wait_until("a mistake to hide them", || !reader.shows("notification"));
    session.unlock_with("secret");
}
