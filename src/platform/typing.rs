//! Whether the user could get past a lock screen: that takes an input device and a password.

use std::fs;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use super::event_loop::within;
use super::files;
use super::process::host;

const ANSWER_LIMIT: Duration = Duration::from_secs(1);
/// Escape, the digits, and the letters from Q to S, as udev tells a keyboard from a remote or a
/// power button.
const TYPEWRITER_KEYS: Range<u32> = 1..32;
const ARROW_KEYS: [u32; 4] = [103, 105, 106, 108];
/// Enter, OK and Select.
const OK_KEYS: [u32; 3] = [28, 352, 353];
const SOUTH_BUTTON: u32 = 304;
const BLUETOOTH_BUS: &str = "0005";

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Device {
    WiredKeyboard,
    BluetoothKeyboard,
    Remote,
    Gamepad,
}

impl Device {
    pub fn is_keyboard(self) -> bool {
        matches!(self, Self::WiredKeyboard | Self::BluetoothKeyboard)
    }
}

/// Those that are connected now. To a compositor, anything with a key is a keyboard. So the kernel
/// is asked, unless it has no input devices at all: then the seat's keyboard is that of a remote or
/// nested session.
pub fn devices(seat_has_keys: bool) -> Vec<Device> {
    let mut all =
        known_to_kernel(Path::new("/sys/class/input")).unwrap_or(vec![Device::WiredKeyboard]);
    all.retain(|&device| seat_has_keys || device == Device::Gamepad);
    all
}

/// `keys` is the kernel's bitmap, in hexadecimal words with the highest first.
fn kind_of(keys: &str, is_bluetooth: bool) -> Option<Device> {
    let has = |key: u32| {
        let word = keys
            .split_whitespace()
            .nth_back((key / usize::BITS) as usize);
        let word = word.and_then(|word| usize::from_str_radix(word, 16).ok());
        word.is_some_and(|word| word >> (key % usize::BITS) & 1 == 1)
    };
    match TYPEWRITER_KEYS.into_iter().all(has) {
        true if is_bluetooth => Some(Device::BluetoothKeyboard),
        true => Some(Device::WiredKeyboard),
        false if has(SOUTH_BUTTON) => Some(Device::Gamepad),
        false => (ARROW_KEYS.into_iter().all(has) && OK_KEYS.into_iter().any(has))
            .then_some(Device::Remote),
    }
}

/// `None` if there are no input devices.
fn known_to_kernel(devices: &Path) -> Option<Vec<Device>> {
    let examine = |device: fs::DirEntry| {
        let read = |name| fs::read_to_string(device.path().join(name)).ok();
        let is_bluetooth = read("id/bustype").is_some_and(|bus| bus.trim() == BLUETOOTH_BUS);
        Some(kind_of(&read("capabilities/key")?, is_bluetooth))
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
    fn each_device_is_known_by_its_keys_and_a_power_button_is_none() {
        let folder = tempfile::tempdir().unwrap();
        let plug = |name: &str, bus: &str, keys: &str| {
            for (file, text) in [("capabilities/key", keys), ("id/bustype", bus)] {
                let path = folder.path().join(name).join(file);
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, format!("{text}\n")).unwrap();
            }
            known_to_kernel(folder.path()).unwrap()
        };
        let letters = "feffffdfffefffff fffffffffffffffe";
        assert_eq!(known_to_kernel(folder.path()), None);
        assert_eq!(plug("power", "0019", "10000000000000 0"), []);
        for (bus, keys, kind) in [
            ("0005", "1e16c000000000 10000ffc", Device::Remote),
            ("0003", "7cdb000000000000 0 0 0 0", Device::Gamepad),
            ("0011", letters, Device::WiredKeyboard),
            ("0005", letters, Device::BluetoothKeyboard),
        ] {
            assert_eq!(plug("other", bus, keys), [kind]);
        }
    }

    #[test]
    fn only_a_local_account_can_be_known_to_lack_a_password() {
        let accounts = "root:x:0:0::/root:/bin/sh\ntv:x:1000:1000::/home/tv:/bin/sh\n";
        let lacks = |status| lacks_password(status, accounts);
        assert!(lacks("tv NP 2026-01-01 0 99999 7 -1") && lacks("tv L 2026-01-01 0 99999 7 -1"));
        assert!(!lacks("tv P 2026-01-01 0 99999 7 -1") && !lacks("remote L") && !lacks(""));
    }
}
