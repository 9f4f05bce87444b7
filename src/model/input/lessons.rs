//! What the welcome teaches: for each device that is there, only the ways that work.

use crate::tr;

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Device {
    Gamepad,
    Remote,
    Touch,
    Keyboard,
    Mouse,
}

/// What there is to reach the home and the shade with.
#[derive(Clone, Copy, Default)]
pub struct Ways {
    /// Only our own session binds Super and a remote's Home key.
    pub is_in_session: bool,
    /// The home is one window among others, so nobody needs a way back to it.
    pub is_windowed: bool,
    pub has_shade: bool,
    pub has_status_bar: bool,
    pub has_home_bar: bool,
    pub guide_is_home: bool,
}

impl Ways {
    fn home(self, device: Device) -> Option<String> {
        Some(match device {
            Device::Gamepad if self.guide_is_home => {
                tr!("Press Guide, in the middle of the pad, to come home.")
            }
            Device::Remote if self.is_in_session => tr!("Press Home to come home."),
            Device::Touch if self.has_home_bar => tr!("Swipe up from the bottom to come home."),
            Device::Keyboard if self.is_in_session => tr!("Press Super to come home."),
            Device::Keyboard if !self.is_windowed => {
                tr!("To come home with Super, bind it to “doorsill home”.")
            }
            Device::Mouse | Device::Touch if self.has_status_bar => {
                tr!("The house on the top bar brings you home.")
            }
            Device::Mouse if self.has_home_bar => tr!("The bar at the bottom brings you home."),
            _ => return None,
        })
    }

    fn shade(self, device: Device) -> Option<String> {
        Some(match device {
            _ if !self.has_shade => return None,
            Device::Gamepad if self.guide_is_home => tr!("Hold it and press Up for the shade."),
            Device::Remote if self.is_in_session => tr!("Press it twice for the shade."),
            Device::Touch => tr!("Pull down from the top for the shade."),
            Device::Keyboard if self.is_in_session => tr!("Super+N opens the shade."),
            Device::Mouse if self.has_status_bar => tr!("Click the bar for the shade."),
            _ => tr!("The pill in the home’s corner opens the shade."),
        })
    }

    /// A few sentences: the way home, the way to the shade, and the way to more.
    pub fn lesson(self, device: Device) -> String {
        let more = match device {
            Device::Gamepad => tr!("The top one of the four buttons opens an icon’s menu."),
            Device::Remote => tr!("Hold OK on an icon for more."),
            Device::Touch => tr!("Hold an icon for more."),
            Device::Keyboard => tr!("Type to find anything."),
            Device::Mouse => tr!("Right-click an icon for more."),
        };
        let sentences = [self.home(device), self.shade(device), Some(more)];
        Vec::from_iter(sentences.into_iter().flatten()).join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SESSION: Ways = Ways {
        is_in_session: true,
        is_windowed: false,
        has_shade: true,
        has_status_bar: true,
        has_home_bar: true,
        guide_is_home: true,
    };

    #[test]
    fn each_device_learns_its_own_ways_and_no_other_ones() {
        let words = [
            (Device::Gamepad, "Guide"),
            (Device::Remote, "OK"),
            (Device::Touch, "Swipe"),
            (Device::Keyboard, "Super"),
            (Device::Mouse, "click"),
        ];
        for (device, _) in words {
            let lesson = SESSION.lesson(device);
            assert!(
                lesson.contains(" home.") && lesson.contains("shade"),
                "{lesson}"
            );
            for (owner, word) in words {
                assert_eq!(lesson.contains(word), owner == device, "{lesson}");
            }
        }
    }

    #[test]
    fn a_way_that_is_not_there_is_not_taught() {
        let bare = Ways::default();
        assert!(bare.lesson(Device::Keyboard).contains("bind it"));
        assert_eq!(bare.lesson(Device::Touch), "Hold an icon for more.");
        let with_steam = Ways {
            guide_is_home: false,
            ..SESSION
        };
        assert!(with_steam.lesson(Device::Gamepad).starts_with("The pill"));
    }
}
