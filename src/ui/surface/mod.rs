//! Where a screen's window lies, and when it has the keyboard.
//!
//! It takes keys only while no app's window is showing, or after the user has asked for home.
//! `stacking` decides that, and each kind of surface carries it out.

pub mod floating;
#[cfg(layer_shell)]
mod focus_catcher;
#[cfg(layer_shell)]
mod key_filter;
#[cfg(layer_shell)]
mod layer_shell;
#[cfg_attr(
    not(layer_shell),
    allow(dead_code, reason = "only layer surfaces use all of it")
)]
mod layer_state;
#[cfg(layer_shell)]
mod layer_window;
mod ordinary;
#[cfg_attr(
    not(layer_shell),
    allow(dead_code, reason = "only layer surfaces use all of it")
)]
mod stacking;
#[cfg(test)]
mod tests;
mod x11;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::pin::Pin;
use std::rc::Rc;

use doorsill::api::link::{Assignment, Desktop, FromScreen, Screen, Stance};
use doorsill::platform::display::Compositor;
use gtk::gdk;
use gtk::prelude::*;

use self::layer_state::FocusStrategy;
use self::stacking::{Effect, Event, Stacking};
pub use self::x11::panels;
use crate::link;

const WINDOWED_SIZE: (i32, i32) = (1200, 800);
const SETTINGS_SIZE: (i32, i32) = (900, 680);
/// Until it knows its question.
const PROMPT_SIZE: (i32, i32) = (420, 300);

#[derive(Clone)]
enum Placement {
    /// The whole of the monitor with this name, or of the first.
    Monitor(Option<String>),
    Window(i32, i32),
}

impl Placement {
    fn of(assignment: &Assignment) -> Self {
        if assignment.screen == Screen::Settings {
            Self::Window(SETTINGS_SIZE.0, SETTINGS_SIZE.1)
        } else if assignment.screen == Screen::Prompt {
            Self::Window(PROMPT_SIZE.0, PROMPT_SIZE.1)
        } else if assignment.windowed {
            Self::Window(WINDOWED_SIZE.0, WINDOWED_SIZE.1)
        } else {
            Self::Monitor(assignment.output.clone())
        }
    }
}

/// Tells the surface what has happened.
type Report = Rc<dyn Fn(Event)>;

/// One way of being the desktop.
trait Kind {
    fn name(&self) -> &'static str;
    fn strategy(&self) -> FocusStrategy {
        FocusStrategy::Window
    }
    /// Called before the window is shown, and again when its monitor changes.
    fn cover(&self, monitor: &gdk::Monitor);
    /// Has it cover the status bar's room too, if it would keep out of that.
    fn cover_strip(&self, _height: i32) {}
    fn open(&self, window: &gtk::Window) {
        window.set_visible(true);
    }
    fn carry_out(&self, effect: Effect);
    /// `None` for a window, whose compositor says when it is in use.
    fn is_seen(&self) -> Option<Pin<Box<dyn Future<Output = bool>>>> {
        None
    }
    /// Another screen is about to replace this one.
    fn make_way(&self) {}
    /// Whether it is in front of apps that the daemon cannot raise.
    fn can_lower(&self) -> bool {
        false
    }
    /// Goes behind those.
    fn lower(&self) {}
}

pub struct Surface {
    pub window: gtk::Window,
    placement: Placement,
    screen: Screen,
    pub compositor: Compositor,
    kind: Box<dyn Kind>,
    monitor: RefCell<Option<gdk::Monitor>>,
    stacking: RefCell<Stacking>,
    /// Carrying an effect out can raise an event, whose effects wait their turn.
    effects: RefCell<VecDeque<Effect>>,
    is_busy: Cell<bool>,
    shown: Cell<bool>,
    has_opened: Cell<bool>,
    /// As the daemon was last told.
    stance: Cell<Stance>,
}

#[cfg_attr(
    not(layer_shell),
    expect(unused_variables, reason = "only a layer surface reports")
)]
fn kind_for(
    window: &gtk::Window,
    placement: &Placement,
    compositor: Compositor,
    report: Report,
) -> Box<dyn Kind> {
    let Placement::Monitor(output) = placement else {
        return Box::new(ordinary::Window::new(window, false, compositor));
    };
    #[cfg(layer_shell)]
    if let Some(layer) = layer_shell::LayerSurface::new(window, compositor, output.clone(), report)
    {
        return Box::new(layer);
    }
    match x11::DesktopWindow::new(window) {
        Some(desktop) => Box::new(desktop),
        None => Box::new(ordinary::Window::new(window, true, compositor)),
    }
}

impl Surface {
    pub fn new(assignment: &Assignment) -> &'static Self {
        let window = gtk::Window::builder()
            .title("Doorsill")
            .decorated(false)
            .css_classes(["doorsill"])
            .build();
        let placement = Placement::of(assignment);
        let compositor = assignment.compositor;
        let finished = Rc::new(OnceCell::<&'static Self>::new());
        let later = finished.clone();
        let report = Rc::new(move |event| {
            if let Some(surface) = later.get() {
                surface.handle(event);
            }
        });
        let kind = kind_for(&window, &placement, compositor, report);
        let surface: &'static Self = Box::leak(Box::new(Self {
            window,
            placement,
            screen: assignment.screen,
            compositor,
            stacking: Stacking::new(compositor, kind.strategy(), assignment.output.clone()).into(),
            kind,
            monitor: RefCell::default(),
            effects: RefCell::default(),
            is_busy: Cell::new(false),
            shown: Cell::new(false),
            has_opened: Cell::new(false),
            stance: Cell::default(),
        }));
        finished.get_or_init(|| surface);
        surface.find_monitor();
        if surface.is_windowed() {
            let (width, height) = surface.expected_size();
            surface.window.set_default_size(width, height);
        }
        // A monitor that is announced has no name yet.
        WidgetExt::display(&surface.window)
            .monitors()
            .connect_items_changed(|_, _, _, _| {
                glib::idle_add_local_once(|| {
                    WidgetExt::display(&surface.window).sync();
                    surface.find_monitor();
                });
            });
        surface
    }

    /// Calls `action` when the user closes a window. The session's home cannot be closed, or a
    /// stray Alt+F4 would blank the screen.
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

    pub fn is_settings(&self) -> bool {
        self.screen == Screen::Settings
    }

    /// Whether an ordinary window has the keyboard, or on a seat without one is marked active.
    pub fn would_have_keys(&self, window: &gtk::Window) -> bool {
        let toplevel = window.surface().and_downcast::<gdk::Toplevel>();
        let is_focused =
            toplevel.is_some_and(|own| own.state().contains(gdk::ToplevelState::FOCUSED));
        window.is_active() || (is_focused && self.stacking.borrow().lacks_keys())
    }

    /// Whether it has the keyboard, or would if there were one. It decides who gets a gamepad.
    pub async fn is_in_use(&self) -> bool {
        let has_keys = self.window.is_active();
        let is_next_in_line = self.stacking.borrow().stands_in_for_keys();
        match self.kind.is_seen() {
            Some(is_seen) => (has_keys || is_next_in_line) && is_seen.await,
            None => self.would_have_keys(&self.window),
        }
    }

    pub fn monitor(&self) -> Option<gdk::Monitor> {
        self.monitor.borrow().clone()
    }

    pub fn monitor_size(&self) -> (i32, i32) {
        let area = self
            .monitor()
            .map(|monitor| monitor.geometry())
            .filter(|area| area.width() > 0 && area.height() > 0);
        area.map_or(WINDOWED_SIZE, |area| (area.width(), area.height()))
    }

    /// The size that the window will have, unless the compositor has other plans.
    pub fn expected_size(&self) -> (i32, i32) {
        let (width, height) = self.monitor_size();
        match self.placement {
            Placement::Window(wanted_width, wanted_height) => {
                (wanted_width.min(width), wanted_height.min(height))
            }
            Placement::Monitor(_) => (width, height),
        }
    }

    fn find_monitor(&'static self) {
        let monitors: Vec<gdk::Monitor> = WidgetExt::display(&self.window)
            .monitors()
            .iter()
            .flatten()
            .collect();
        let is_ours = |monitor: &&gdk::Monitor| matches!(&self.placement, Placement::Monitor(Some(name)) if monitor.connector().is_some_and(|own| own == *name));
        let current = self.monitor();
        // When ours is unplugged the daemon stops us. If it was the last, we wait for its return.
        let found = monitors.iter().find(is_ours).or(current
            .as_ref()
            .filter(|_| self.shown.get() && monitors.len() > 1));
        let Some(monitor) = found
            .or(monitors.first())
            .filter(|&found| Some(found) != current.as_ref())
        else {
            return;
        };
        self.monitor.replace(Some(monitor.clone()));
        self.kind.cover(monitor);
        monitor.connect_geometry_notify(|monitor| self.kind.cover(monitor));
        if self.shown.get() {
            self.window.set_visible(true);
            self.handle(Event::Moved);
        }
    }

    /// Shows the window, and calls `drawn` with the kind of surface after its first frame.
    pub fn show(&'static self, drawn: impl FnOnce(&'static str) + 'static) {
        self.shown.set(true);
        self.handle(Event::Show);
        self.kind.open(&self.window);
        let Some(clock) = self.window.frame_clock() else {
            return drawn(self.kind.name());
        };
        let (painted, first_paint) = async_channel::bounded(1);
        let handler = clock.connect_after_paint(move |_| _ = painted.try_send(()));
        glib::spawn_future_local(async move {
            let _ = first_paint.recv().await;
            // Moving a layer surface to a new monitor disposes of the clock and our handler.
            if !first_paint.is_closed() {
                clock.disconnect(handler);
            }
            WidgetExt::display(&self.window).sync();
            drawn(self.kind.name());
            self.handle(Event::Drawn);
        });
    }

    pub fn follow(&self, desktop: &Desktop) {
        self.kind.cover_strip(desktop.strip());
        self.handle(Event::Desktop(desktop.clone()));
    }

    pub fn make_way(&self) {
        if self.stacking.borrow().is_vacant() {
            self.kind.make_way();
        }
    }

    pub fn set_wants_keys(&self, wanted: bool) {
        self.handle(Event::WantsKeys(wanted));
    }

    /// Makes way for a dialog of our own.
    pub fn set_has_dialog(&self, has_dialog: bool) {
        self.handle(Event::Dialog(has_dialog));
    }

    /// While the screen has something open, it lies in front of the windows.
    pub fn set_has_opened(&self, has_opened: bool) {
        self.has_opened.set(has_opened);
        if self.is_windowed() {
            return self.report_stance();
        }
        // A quick click opens a sheet before the keyboard that it brought has been reported.
        if has_opened && self.window.is_active() && !self.stacking.borrow().has_keyboard {
            self.handle(Event::KeyboardCame);
        }
        self.handle(Event::Opened(has_opened));
    }

    /// While it bars the session, it lies in front of every window and keeps the keyboard.
    pub fn set_barring(&self, is_barring: bool) {
        self.handle(Event::Barring(is_barring));
    }

    pub fn come_forward(&self) {
        self.handle(Event::Home);
    }

    /// Leaves the front to what has just been launched.
    pub fn step_back(&self) {
        self.handle(Event::StepBack);
    }

    /// Whether the screen has come forward over an app.
    pub fn can_go_back(&self) -> bool {
        self.stacking.borrow().is_forward() || self.kind.can_lower()
    }

    /// Returns to the app that was in front.
    pub fn go_back(&self) {
        self.handle(Event::Back);
        self.kind.lower();
        self.report_stance();
    }

    fn handle(&self, event: Event) {
        self.effects
            .borrow_mut()
            .extend(self.stacking.borrow_mut().handle(event));
        if self.is_busy.replace(true) {
            return;
        }
        let next = || self.effects.borrow_mut().pop_front();
        while let Some(effect) = next() {
            match effect {
                Effect::RaiseApp => link::send(&FromScreen::Back),
                Effect::ClearDesktop => link::send(&FromScreen::ClearDesktop),
                _ => self.kind.carry_out(effect),
            }
        }
        self.is_busy.set(false);
        self.report_stance();
    }

    fn report_stance(&self) {
        let stance = if self.has_opened.get() {
            Stance::Busy
        } else if self.can_go_back() {
            Stance::Forward
        } else if self.stacking.borrow().is_vacant() {
            Stance::Uncovered
        } else {
            Stance::BehindApps
        };
        if self.shown.get() && self.stance.replace(stance) != stance {
            link::send(&FromScreen::Stance(stance));
        }
    }
}
