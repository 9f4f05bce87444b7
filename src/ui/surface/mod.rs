//! Where a screen's window lies, and when it has the keyboard.
//!
//! It takes keys only while no app's window is showing, or after the user has asked for home.

#[cfg(layer_shell)]
mod layer_shell;
mod ordinary;
mod x11;

use std::cell::{Cell, RefCell};

use doorsill::api::link::{Desktop, Scene, Screen};
use gtk::gdk;
use gtk::prelude::*;

pub use self::x11::panels;

const WINDOWED_SIZE: (i32, i32) = (1200, 800);
const SETTINGS_SIZE: (i32, i32) = (620, 760);

#[derive(Clone)]
pub enum Placement {
    /// The whole of the monitor with this name, or of the first.
    Monitor(Option<String>),
    Window(i32, i32),
}

impl Placement {
    pub fn of(scene: &Scene) -> Self {
        if scene.screen == Screen::Settings {
            Self::Window(SETTINGS_SIZE.0, SETTINGS_SIZE.1)
        } else if scene.windowed {
            Self::Window(WINDOWED_SIZE.0, WINDOWED_SIZE.1)
        } else {
            Self::Monitor(scene.output.clone())
        }
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
enum Stance {
    /// Apps have the keyboard.
    Behind,
    /// Nothing else is on screen, so typing should come here.
    Alone,
    /// Over the windows, at the user's wish.
    Forward,
}

/// One way of being the desktop.
trait Kind {
    fn name(&self) -> &'static str;
    /// Called before the window is shown, and again when its monitor changes.
    fn cover(&self, monitor: &gdk::Monitor);
    fn adopt(&self, stance: Stance);
    /// Another screen is about to replace this one.
    fn make_way(&self) {}
}

pub struct Surface {
    pub window: gtk::Window,
    pub placement: Placement,
    kind: Box<dyn Kind>,
    monitor: RefCell<Option<gdk::Monitor>>,
    desktop: RefCell<Desktop>,
    wants_keys: Cell<bool>,
    has_dialog: Cell<bool>,
    forward: Cell<bool>,
    stance: Cell<Option<Stance>>,
    shown: Cell<bool>,
}

fn desktop_kind(window: &gtk::Window) -> Option<Box<dyn Kind>> {
    #[cfg(layer_shell)]
    if let Some(layer) = layer_shell::Layer::new(window) {
        return Some(Box::new(layer));
    }
    Some(Box::new(x11::DesktopWindow::new(window)?))
}

impl Surface {
    pub fn new(placement: Placement) -> &'static Self {
        let window = gtk::Window::builder().title("Doorsill").decorated(false).css_classes(["doorsill"]).build();
        let kind = match placement {
            Placement::Monitor(_) => {
                desktop_kind(&window).unwrap_or_else(|| Box::new(ordinary::Window::new(&window, true)))
            }
            Placement::Window(..) => Box::new(ordinary::Window::new(&window, false)),
        };
        let (monitor, desktop, forward, stance, shown, has_dialog) = Default::default();
        let surface = Self {
            window,
            placement,
            kind,
            monitor,
            desktop,
            wants_keys: Cell::new(true),

            has_dialog,
            forward,
            stance,
            shown,
        };
        let surface: &'static Self = Box::leak(Box::new(surface));
        surface.find_monitor();
        if surface.is_windowed() {
            let (width, height) = surface.expected_size();
            surface.window.set_default_size(width, height);
        }
        // A monitor that is announced has no name yet.
        WidgetExt::display(&surface.window).monitors().connect_items_changed(|_, _, _, _| {
            glib::idle_add_local_once(|| {
                WidgetExt::display(&surface.window).sync();
                surface.find_monitor();
            });
        });
        surface
    }

    /// Calls `action` when the user closes a window. The session's home cannot be closed, or a stray
    /// Alt+F4 would blank the screen.
    pub fn connect_closed(&'static self, action: impl Fn() + 'static) {
        self.window.connect_close_request(move |_| {
            if self.is_windowed() {
                action();
            }
            glib::Propagation::Stop
        });
    }

    pub fn is_windowed(&self) -> bool {
        matches!(self.placement, Placement::Window(..))
    }

    pub fn monitor(&self) -> Option<gdk::Monitor> {
        self.monitor.borrow().clone()
    }

    /// The size that the window will have, unless the compositor has other plans.
    pub fn expected_size(&self) -> (i32, i32) {
        let area =
            self.monitor().map(|monitor| monitor.geometry()).filter(|area| area.width() > 0 && area.height() > 0);
        let (width, height) = area.map_or(WINDOWED_SIZE, |area| (area.width(), area.height()));
        match self.placement {
            Placement::Window(wanted_width, wanted_height) => (wanted_width.min(width), wanted_height.min(height)),
            Placement::Monitor(_) => (width, height),
        }
    }

    fn find_monitor(&'static self) {
        let monitors: Vec<gdk::Monitor> = WidgetExt::display(&self.window).monitors().iter().flatten().collect();
        let is_ours = |monitor: &&gdk::Monitor| matches!(&self.placement, Placement::Monitor(Some(name)) if monitor.connector().is_some_and(|own| own == *name));
        let current = self.monitor();
        // When ours is unplugged the daemon stops us, unless it was the last: then we wait for its return.
        let found =
            monitors.iter().find(is_ours).or(current.as_ref().filter(|_| self.shown.get() && monitors.len() > 1));
        let Some(monitor) = found.or(monitors.first()).filter(|&found| Some(found) != current.as_ref()) else { return };
        self.monitor.replace(Some(monitor.clone()));
        self.kind.cover(monitor);
        monitor.connect_geometry_notify(|monitor| self.kind.cover(monitor));
        if self.shown.get() {
            self.window.set_visible(true);
            self.stance.set(None);
            self.settle();
        }
    }

    /// Shows the window, and calls `drawn` with the kind of surface once the display has its first frame.
    pub fn show(&'static self, drawn: impl FnOnce(&'static str) + 'static) {
        self.shown.set(true);
        self.settle();
        self.window.set_visible(true);
        let Some(clock) = self.window.frame_clock() else { return drawn(self.kind.name()) };
        let (painted, first_paint) = async_channel::bounded(1);
        let handler = clock.connect_after_paint(move |_| _ = painted.try_send(()));
        glib::spawn_future_local(async move {
            let _ = first_paint.recv().await;
            // Moving a layer surface to a new monitor disposes of the clock, and of our handler with it.
            if !first_paint.is_closed() {
                clock.disconnect(handler);
            }
            WidgetExt::display(&self.window).sync();
            drawn(self.kind.name());
            // Some kinds can take the keyboard only once they are on screen.
            self.stance.set(None);
            self.settle();
        });
    }

    pub fn follow(&self, desktop: &Desktop) {
        let before = self.desktop.replace(desktop.clone());
        if desktop.newest > before.newest || (desktop.active.is_some() && desktop.active != before.active) {
            self.forward.set(false);
        }
        // Even between two empty workspaces, the keyboard must be asked for again.
        if desktop.workspace != before.workspace {
            self.forward.set(false);
            self.stance.set(None);
        }
        self.settle();
    }

    pub fn make_way(&self) {
        if self.is_alone() {
            self.kind.make_way();
        }
    }

    fn is_alone(&self) -> bool {
        let desktop = self.desktop.borrow();
        desktop.tracked && !desktop.any_showing && !self.has_dialog.get()
    }

    pub fn set_wants_keys(&self, wanted: bool) {
        self.wants_keys.set(wanted);
        self.settle();
    }

    /// Makes way for a dialog of our own, which the daemon does not count among the apps' windows.
    pub fn set_has_dialog(&self, has_dialog: bool) {
        self.has_dialog.set(has_dialog);
        self.step_back();
    }

    pub fn come_forward(&self) {
        self.forward.set(self.desktop.borrow().primary && self.wants_keys.get());
        self.stance.set(None);
        self.settle();
    }

    /// Returns whether it was in front.
    pub fn step_back(&self) -> bool {
        let was_forward = self.forward.replace(false);
        self.settle();
        was_forward
    }

    fn settle(&self) {
        let stance = match () {
            () if self.is_alone() && self.desktop.borrow().primary && self.wants_keys.get() => Stance::Alone,
            () if self.forward.get() => Stance::Forward,
            () => Stance::Behind,
        };
        if self.shown.get() && self.stance.replace(Some(stance)) != Some(stance) {
            self.kind.adopt(stance);
        }
    }
}
