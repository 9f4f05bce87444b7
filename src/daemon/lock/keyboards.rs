//! Whether the user has a keyboard to unlock with.
//!
//! A Bluetooth keyboard that sleeps, or one behind a KVM switch, looks as if it had gone. So any
//! that this login has had still counts, except a wired one on a touch screen: that is a tablet
//! taken off its dock.

use std::fs::File;
use std::path::Path;

use doorsill::platform::display::Seat;
use doorsill::platform::event_loop::Job;
use doorsill::platform::files::inotify::{Inotify, WatchFlags};
use doorsill::platform::files::login;
use doorsill::platform::typing::{self, Keyboard};

use crate::daemon::post::Post;

pub struct Keyboards {
    seat: Seat,
    _watching: Option<Job>,
}

/// A file that tells a later daemon of this login too.
fn memory_of(keyboard: Keyboard) -> Option<std::path::PathBuf> {
    login::file_of_display(match keyboard {
        Keyboard::Wired => "wired-keyboard",
        Keyboard::Bluetooth => "bluetooth-keyboard",
    })
    .ok()
}

impl Keyboards {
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

    fn plugged_in(&self) -> Vec<Keyboard> {
        typing::keyboards(self.seat.has_keys)
    }

    pub fn can_type(&self) -> bool {
        let has_had = |keyboard| memory_of(keyboard).is_some_and(|file| file.exists());
        !self.plugged_in().is_empty()
            || has_had(Keyboard::Bluetooth)
            || (has_had(Keyboard::Wired) && !self.seat.has_touch)
    }

    /// A touch screen, without the keyboard and pointer of a laptop.
    pub fn is_tablet(&self) -> bool {
        self.seat.has_touch && (!self.seat.has_pointer || self.plugged_in().is_empty())
    }
}
