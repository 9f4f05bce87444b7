//! Whether the user could get past a lock screen: that takes a keyboard and a password.

use std::fs;
use std::path::Path;
use std::time::Duration;

use super::event_loop::within;
use super::{files, host};

const ANSWER_LIMIT: Duration = Duration::from_secs(1);
/// Escape, the digits, and the letters from Q to S, as udev tells a keyboard from a remote or a power button.
const TYPEWRITER_KEYS: u64 = 0xffff_fffe;

/// To a compositor, anything with a key is a keyboard. So the kernel is asked, unless it has no input devices at
/// all: then the seat's keyboard is that of a remote or nested session.
pub fn has_keyboard(seat_has_keys: bool) -> bool {
    seat_has_keys && has_typewriter(Path::new("/sys/class/input")).unwrap_or(true)
}

fn has_typewriter(devices: &Path) -> Option<bool> {
    let can_type = |device: fs::DirEntry| {
        let keys = fs::read_to_string(device.path().join("capabilities/key")).ok()?;
        let lowest = u64::from_str_radix(keys.split_whitespace().last()?, 16).ok()?;
        Some(lowest & TYPEWRITER_KEYS == TYPEWRITER_KEYS)
    };
    fs::read_dir(devices)
        .ok()?
        .flatten()
        .filter_map(can_type)
        .max()
}

/// False only for a local account that is known to have none, or a locked one.
pub async fn has_password() -> bool {
    let status = within(ANSWER_LIMIT, host::output(&["passwd", "-S"])).await;
    let accounts = files::read_text(&host::local(Path::new("/etc/passwd"))).unwrap_or_default();
    !lacks_password(&status.flatten().unwrap_or_default(), &accounts)
}

/// An account from a directory service looks locked, since its password is not on this machine.
fn lacks_password(status: &str, accounts: &str) -> bool {
    let mut words = status.split_whitespace();
    let (name, state) = (words.next(), words.next());
    matches!(state, Some("NP" | "L" | "LK"))
        && accounts.lines().any(|line| line.split(':').next() == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remote_and_a_power_button_are_no_keyboard() {
        let folder = tempfile::tempdir().unwrap();
        let plug = |name: &str, keys: &str| {
            let device = folder.path().join(name).join("capabilities");
            fs::create_dir_all(&device).unwrap();
            fs::write(device.join("key"), keys).unwrap();
            has_typewriter(folder.path())
        };
        assert_eq!(has_typewriter(folder.path()), None);
        assert_eq!(plug("power", "10000000000000 0\n"), Some(false));
        assert_eq!(plug("remote", "1e16c000000000 10000ffc\n"), Some(false));
        assert_eq!(
            plug("laptop", "feffffdfffefffff fffffffffffffffe\n"),
            Some(true)
        );
    }

    #[test]
    fn only_a_local_account_can_be_known_to_lack_a_password() {
        let accounts = "root:x:0:0::/root:/bin/sh\ntv:x:1000:1000::/home/tv:/bin/sh\n";
        let lacks = |status| lacks_password(status, accounts);
        assert!(lacks("tv NP 2026-01-01 0 99999 7 -1") && lacks("tv L 2026-01-01 0 99999 7 -1"));
        assert!(!lacks("tv P 2026-01-01 0 99999 7 -1") && !lacks("remote L") && !lacks(""));
    }
}
