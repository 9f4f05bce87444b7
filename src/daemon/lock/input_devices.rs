//! Whether the user has a device to unlock with.
//!
//! A wireless keyboard, remote or gamepad that sleeps looks as if it had gone, and so does one
//! behind a KVM switch. So any that this login has had still counts, except a wired keyboard on a
//! touch screen: that is a tablet taken off its dock.

use std::fs::File;
use std::path::Path;

use doorsill::platform::display::Seat;
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::inotify::{Inotify, WatchFlags};
use doorsill::platform::files::login;
use doorsill::platform::typing::{self, Device};

use crate::daemon::post::Post;

pub struct InputDevices {
    seat: Seat,
    _watching: Option<Job>,
}

/// A file that tells a later daemon of this login too.
fn memory_of(device: Device) -> Option<std::path::PathBuf> {
    login::file_of_display(match device {
        Device::WiredKeyboard => "wired-keyboard",
        Device::BluetoothKeyboard => "bluetooth-keyboard",
        Device::Remote => "remote",
        Device::Gamepad => "gamepad",
    })
    .ok()
}

fn has_had(device: Device) -> bool {
    memory_of(device).is_some_and(|file| file.exists())
}

impl InputDevices {
    /// With a post, it reports each new input device there. Then call [`Self::remember`].
    pub fn new(post: Option<Post<()>>) -> Self {
        let watch = async |post: Post<()>| {
            let inotify = Inotify::default();
            inotify.add(Path::new("/dev/input"), WatchFlags::CREATE);
            loop {
                inotify.event().await;
                post.hand_over(()).await;
            }
        };
        Self {
            seat: Seat::default(),
            _watching: post.map(|post| Job::spawn(watch(post))),
        }
    }

    pub fn follow(&mut self, seat: Seat) {
        if std::mem::replace(&mut self.seat, seat) != seat {
            self.remember();
        }
    }

    pub fn remember(&self) {
        for file in self.plugged_in().into_iter().filter_map(memory_of) {
            let _ = File::create(file);
        }
    }

    fn plugged_in(&self) -> Vec<Device> {
        typing::devices(self.seat.has_keys)
    }

    fn has_keyboard_now(&self) -> bool {
        self.plugged_in().into_iter().any(Device::is_keyboard)
    }

    pub fn can_type(&self) -> bool {
        self.has_keyboard_now()
            || has_had(Device::BluetoothKeyboard)
            || (has_had(Device::WiredKeyboard) && !self.seat.has_touch)
    }

    /// Whether keys on the screen can be pressed. `reads_gamepads` is the setting.
    pub fn can_point(&self, reads_gamepads: bool) -> bool {
        let has = |device| self.plugged_in().contains(&device) || has_had(device);
        self.seat.has_touch
            || self.seat.has_pointer
            || has(Device::Remote)
            || (reads_gamepads && has(Device::Gamepad))
    }

    /// A touch screen, without the keyboard and pointer of a laptop.
    pub fn is_tablet(&self) -> bool {
        self.seat.has_touch && (!self.seat.has_pointer || !self.has_keyboard_now())
    }
}
