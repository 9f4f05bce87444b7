//! Real logind, a real locker, and the systemd user manager.

use crate::support::*;
use crate::{hint, on_sway, set_hint};

fn restart_logind() {
    std::fs::write("/tmp/restart-logind", "").unwrap();
    wait_until("logind to restart", || {
        !std::path::Path::new("/tmp/restart-logind").exists()
    });
}

#[test]
fn the_hint_and_loginctl_each_unlock() {
    let (desk, _input) = on_sway();
    let ways: [&dyn Fn(); 2] = [&|| set_hint(&desk, false), &|| {
        drop(desk.tool(&["loginctl", "unlock-session"]))
    }];
    for (unlock, reason) in ways
        .into_iter()
        .zip(["LockedHint turned false", "logind sent Unlock"])
    {
        set_hint(&desk, true);
        let daemon = desk.run(&[]);
        desk.wait_for_home(FALLBACK);
        wait_until("the fallback's wallpaper", || desk.shows_a_picture(&[]));
        unlock();
        desk.wait_for_home(GRID);
        assert_eq!(desk.status()["reason"], reason);
        desk.stop(daemon);
    }
}

#[test]
fn a_restart_of_logind_forgets_the_hint_and_strands_nobody() {
    let (desk, _input) = on_sway();
    set_hint(&desk, true);
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    restart_logind();
    desk.wait_for_home(GRID);
    assert_eq!(
        desk.status()["reason"],
        "logind restarted, and LockedHint is false"
    );
}

#[test]
fn the_password_in_swaylock_unlocks_also_across_a_restart_of_logind() {
    let (desk, input) = on_sway();
    desk.app("alpha", "");
    desk.run(&["--locker", "swaylock --color 010203"]);
    wait_until("the lock screen", || {
        desk.count_pixels([1, 2, 3]) > 500_000 && hint(&desk)
    });
    restart_logind();
    wait_until("the hint to be set again", || hint(&desk));
    assert_eq!(desk.status()["phase"], "locked");
    input.write("secret");
    input.press("Enter");
    desk.wait_for_home(GRID);
    wait_until("the hint to be cleared", || !hint(&desk));
    crate::desktop::launch_by_typing(&desk, &input, "alpha");
}

/// The shipped unit, with this desk's environment but for the session's ID, which user services
/// lack.
struct Service<'a>(&'a Desk);

impl<'a> Service<'a> {
    fn start(desk: &'a Desk) -> Self {
        let variables = desk
            .env
            .iter()
            .filter(|(name, _)| *name != "XDG_SESSION_ID");
        let lines: String = variables
            .map(|(name, value)| format!("Environment={name}={value}\n"))
            .collect();
        let folder = format!(
            "{}/systemd/user/doorsill.service.d",
            desk.env["XDG_RUNTIME_DIR"]
        );
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(format!("{folder}/test.conf"), format!("[Service]\n{lines}")).unwrap();
        desk.tool(&["systemctl", "--user", "daemon-reload"]);
        // This returns only once the daemon has said that it is ready.
        desk.tool(&["systemctl", "--user", "start", "doorsill"]);
        Self(desk)
    }
}

impl Drop for Service<'_> {
    fn drop(&mut self) {
        self.0
            .finish(&mut self.0.command(&["systemctl", "--user", "stop", "doorsill"]));
    }
}

#[test]
fn as_a_user_service_it_follows_the_session_and_apps_survive_its_restart() {
    let (desk, _input) = on_sway();
    desk.app("my-app", "Exec=sh -c 'sleep 1001 & exec sleep 1002'");
    set_hint(&desk, true);
    let _service = Service::start(&desk);
    desk.wait_for_home(FALLBACK);
    assert_eq!(desk.status()["reason"], "LockedHint is true");
    set_hint(&desk, false);
    let grid = desk.wait_for_home(GRID);

    desk.ok(&["launch", "my-app"]);
    let processes = ["sleep 1001", "sleep 1002"].map(|words| {
        wait_for("the app", || {
            desk.processes(words)
                .into_iter()
                .find(|&pid| process::read(pid, "comm") == "sleep\n")
        })
    });
    for pid in processes {
        let group = process::read(pid, "cgroup");
        assert!(
            group.contains("/app.slice/app-doorsill-my\\x2dapp-")
                && group.trim().ends_with(".scope"),
            "{group}"
        );
        assert!(!process::read(pid, "environ").contains("INVOCATION_ID"));
    }
    desk.tool(&["systemctl", "--user", "restart", "doorsill"]);
    let grid = desk.wait_for_new_home(GRID, grid);
    process::signal(desk.daemon(), rustix::process::Signal::KILL);
    desk.wait_for_new_home(GRID, grid);
    assert!(processes.into_iter().all(process::is_alive));
}
