//! Takes a small picture of a window as the user leaves it, for its card among the open windows.
//!
//! Only what is on the screen can be copied, so whatever would cover the window waits for the copy.
//! The pictures stay in memory, and go to no program but our grid.

use std::sync::Arc;
use std::time::{Duration, Instant};

use doorsill::api::link::{Stance, WindowPictures};
use doorsill::model::screenshot::Picture;
use doorsill::platform::display::top_edge::STRIP;
use doorsill::platform::display::window_copy::WindowCopy;
use doorsill::platform::event_loop::{on_thread, within};
use doorsill::platform::process;

use super::Daemon;

/// In pixels. At three bytes each, a wide window's picture takes under 400 KiB.
const LONGEST_SIDE: u32 = 480;
const MAX_PICTURES: usize = 16;
/// The way home is held up no longer than this.
const COPY_LIMIT: Duration = Duration::from_millis(100);
/// Until a window has been in view this long, what covered it may still be on the screen.
const SETTLING: Duration = Duration::from_millis(250);
/// With this many requests held up, the picture is given up.
const MAX_WAITING: usize = 16;

type Rest = Box<dyn FnOnce(&mut Daemon)>;

#[derive(Default)]
pub struct Camera {
    /// The oldest first.
    pictures: WindowPictures,
    /// The window that the user is looking at, and since when.
    in_view: Option<(u32, Instant)>,
    /// One picture is made at a time, since its copy is as large as the monitor.
    is_busy: bool,
    /// What waits for the copy, in its order. `None` unless the copy is still to come.
    waiting: Option<Vec<Rest>>,
}

impl Camera {
    pub fn pictures(&self) -> &WindowPictures {
        &self.pictures
    }

    pub fn is_holding_up(&self) -> bool {
        self.waiting.is_some()
    }

    fn keep(&mut self, key: u32, picture: Picture) {
        self.pictures.retain(|(own, _)| *own != key);
        self.pictures.push((key, Arc::new(picture)));
        if self.pictures.len() > MAX_PICTURES {
            self.pictures.remove(0);
        }
    }
}

impl Daemon {
    /// `None` unless the window with the keyboard is what the screen shows.
    fn window_in_view(&self) -> Option<u32> {
        let is_covered = self.is_locked_in_any_way()
            || self.session.is_blank()
            || self.shade.is_open()
            || self.is_under_home();
        let is_wanted = self.homes.is_on_our_screen() && self.windows.display().can_copy_windows();
        let mut windows = self.windows.list().ok()?.iter();
        let active = windows.find(|window| window.active)?;
        (is_wanted && !is_covered).then_some(active.key)
    }

    /// A home in an ordinary window may keep a folder open while another window is in use.
    fn is_under_home(&self) -> bool {
        let primary = self.homes.supervisor.primary();
        let link = primary.and_then(|(run, _)| self.homes.runs.link(run));
        link.is_some_and(|link| match link.stance {
            Stance::Forward => true,
            Stance::Busy => link.surface.as_deref() != Some("window"),
            Stance::BehindApps | Stance::Uncovered => false,
        })
    }

    pub(super) fn settle_camera(&mut self) {
        let key = self.window_in_view();
        let (camera, open) = (&mut self.camera, self.windows.list().unwrap_or_default());
        if camera.in_view.map(|(key, _)| key) != key {
            camera.in_view = key.map(|key| (key, Instant::now()));
        }
        let is_open = |key: u32| open.iter().any(|window| window.key == key);
        camera.pictures.retain(|(key, _)| is_open(*key));
    }

    /// Goes on with something that may cover the window in view, once that has been copied. The
    /// screen may have been locked by then.
    pub(super) fn after_picture(&mut self, rest: impl FnOnce(&mut Self) + 'static) {
        if let Some(waiting) = &mut self.camera.waiting {
            waiting.push(Box::new(rest));
            if waiting.len() >= MAX_WAITING {
                self.go_on();
            }
            return;
        }
        self.settle_camera();
        self.camera.waiting = Some(vec![Box::new(rest)]);
        let in_view = self.camera.in_view.filter(|_| !self.camera.is_busy);
        let Some(view @ (key, _)) = in_view.filter(|(_, since)| since.elapsed() >= SETTLING) else {
            return self.go_on();
        };
        self.camera.is_busy = true;
        let display = self.windows.display().clone();
        let with_bar = self.outputs().into_iter().next();
        let with_bar = with_bar.filter(|_| self.has_status_bar() && !self.windows.is_fullscreen());
        let bar_on = move |name: &str| STRIP * i32::from(with_bar.as_deref() == Some(name));
        let copying = async move { within(COPY_LIMIT, display.copy_window(key, bar_on)).await };
        self.after(copying, move |daemon, copy| {
            // A lock, or anything else that came between, has ended that view.
            let is_true = daemon.camera.in_view == Some(view);
            daemon.go_on();
            daemon.shrink(key, copy.flatten().filter(|_| is_true));
        });
    }

    fn go_on(&mut self) {
        for rest in self.camera.waiting.take().into_iter().flatten() {
            rest(self);
        }
        // The home may be on its way, and says so only once it has risen.
        self.camera.in_view = None;
    }

    fn shrink(&mut self, key: u32, copy: Option<WindowCopy>) {
        let shrinking = on_thread(move || {
            let picture = copy?.shrink(LONGEST_SIDE);
            process::trim_memory();
            picture
        });
        self.after(shrinking, move |daemon, picture| {
            daemon.camera.is_busy = false;
            if let Some(picture) = picture {
                daemon.camera.keep(key, picture);
            }
        });
    }
}
