//! Whether the user could get past a lock screen: that takes a keyboard and a password.

use std::fs;
use std::path::Path;
use std::time::Duration;

use super::event_loop::within;
use super::files;
use super::process::host;

const ANSWER_LIMIT: Duration = Duration::from_secs(1);
/// Escape, the digits, and the letters from Q to S, as udev tells a keyboard from a remote or a
/// power button.
const TYPEWRITER_KEYS: u64 = 0xffff_fffe;
const BLUETOOTH_BUS: &str = "0005";

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Keyboard {
    Wired,
    Bluetooth,
}

/// Those that are connected now. To a compositor, anything with a key is a keyboard. So the kernel
/// is asked, unless it has no input devices at all: then the seat's keyboard is that of a remote or
/// nested session.
pub fn keyboards(seat_has_keys: bool) -> Vec<Keyboard> {
    if !seat_has_keys {
        return Vec::new();
    }
    typewriters(Path::new("/sys/class/input")).unwrap_or_else(|| vec![Keyboard::Wired])
}

/// `None` if there are no input devices.
fn typewriters(devices: &Path) -> Option<Vec<Keyboard>> {
    let examine = |device: fs::DirEntry| {
        let read = |name| fs::read_to_string(device.path().join(name)).ok();
        let keys = read("capabilities/key")?;
        let lowest = u64::from_str_radix(keys.split_whitespace().last()?, 16).ok()?;
        let kind = match read("id/bustype").is_some_and(|bus| bus.trim() == BLUETOOTH_BUS) {
            true => Keyboard::Bluetooth,
            false => Keyboard::Wired,
        };
        Some((lowest & TYPEWRITER_KEYS == TYPEWRITER_KEYS).then_some(kind))
    };
    let all: Vec<_> = fs::read_dir(devices)
        .ok()?
        .flatten()
        .filter_map(examine)
        .collect();
    (!all.is_empty()).then(|| all.into_iter().flatten().collect())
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
        let plug = |name: &str, bus: &str, keys: &str| {
            for (file, text) in [("capabilities/key", keys), ("id/bustype", bus)] {
                let path = folder.path().join(name).join(file);
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, format!("{text}\n")).unwrap();
            }
            typewriters(folder.path()).unwrap()
        };
        let letters = "feffffdfffefffff fffffffffffffffe";
        assert_eq!(typewriters(folder.path()), None);
        assert_eq!(plug("power", "0019", "10000000000000 0"), []);
        assert_eq!(plug("remote", "0005", "1e16c000000000 10000ffc"), []);
        assert_eq!(plug("keyboard", "0011", letters), [Keyboard::Wired]);
        assert_eq!(plug("keyboard", "0005", letters), [Keyboard::Bluetooth]);
    }

    #[test]
    fn only_a_local_account_can_be_known_to_lack_a_password() {
        let accounts = "root:x:0:0::/root:/bin/sh\ntv:x:1000:1000::/home/tv:/bin/sh\n";
        let lacks = |status| lacks_password(status, accounts);
        assert!(lacks("tv NP 2026-01-01 0 99999 7 -1") && lacks("tv L 2026-01-01 0 99999 7 -1"));
        assert!(!lacks("tv P 2026-01-01 0 99999 7 -1") && !lacks("remote L") && !lacks(""));
    }
}
