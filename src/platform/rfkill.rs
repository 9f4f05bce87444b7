//! Lifts a soft block of the Bluetooth radios, such as another desktop's flight mode leaves.

use std::fs::File;
use std::io::Write;

use super::process::host;

/// A `struct rfkill_event`: an unused index, the kind Bluetooth, "change all", and no block.
const UNBLOCK: [u8; 8] = [0, 0, 0, 0, 2, 3, 0, 0];

/// logind lets the user at the seat do this. A Flatpak can reach the program but not the device,
/// while on many systems the program is not in a user's PATH. A failure shows in the radio's state.
pub async fn unblock_bluetooth() {
    let by_program = host::output(&["rfkill", "unblock", "bluetooth"]).await;
    if by_program.is_none()
        && let Ok(mut device) = File::options().write(true).open("/dev/rfkill")
    {
        let _ = device.write_all(&UNBLOCK);
    }
}
