//! The home bar and gamepads.

use doorsill::platform::display::{Compositor, Family, Seat};
use doorsill::platform::files::sandbox;
use doorsill::storage::config::InputSettings;

use super::{Findings, Level};

impl Findings {
    /// `why_missing` is the reason and the remedy for a protocol that is not offered.
    pub(super) fn home_bar(
        &mut self,
        settings: InputSettings,
        compositor: Compositor,
        seat: Seat,
        (why, remedy): (&str, &str),
    ) {
        let check = "home bar";
        match settings.home_bar {
            Some(false) => self.ok(check, "input.home_bar turns it off"),
            None if !seat.has_touch => self.ok(check, "not needed, since there is no touch screen"),
            _ if compositor.layer_shell > 0 || compositor.family == Family::X11 => {
                self.ok(check, "it shows, except under --windowed");
            }
            _ => self.add(
                Level::Warning,
                check,
                format!("there is none, for want of layer-shell: {why}"),
                remedy,
            ),
        }
    }

    pub(super) fn gamepads(&mut self, settings: InputSettings) {
        let check = "gamepads";
        if !settings.gamepad {
            return self.ok(check, "input.gamepad turns them off");
        }
        match gilrs::GilrsBuilder::new()
            .with_force_feedback(false)
            .build()
        {
            Ok(gilrs) => {
                let names: Vec<_> = gilrs
                    .gamepads()
                    .map(|(_, pad)| pad.name().to_owned())
                    .collect();
                let finding = match names.is_empty() {
                    true => "none that can be read is plugged in".into(),
                    false => names.join(", "),
                };
                self.ok(check, finding);
            }
            Err(error) => {
                let remedy = match sandbox::is_sandboxed() {
                    true => "allow the Flatpak its input devices",
                    false => "check that udev is running",
                };
                self.add(
                    Level::Warning,
                    check,
                    format!("they cannot be read: {error}"),
                    remedy,
                );
            }
        }
    }
}
