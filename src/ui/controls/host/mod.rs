//! What a window needs in order to show menus, sheets, the quick settings and the key grid, and to
//! be used with a remote or a gamepad. It knows of no wallpaper, and of no kind of surface.

mod hints;
mod input;
mod typing;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use doorsill::api::link::{Preferences, ToScreen};
use doorsill::platform::display::WindowList;
use gtk::prelude::*;

use self::input::Input;
pub use self::input::Press;
use self::typing::Typing;
use super::{Sheets, Toast, column, set_class};
use crate::look::Look;
use crate::metrics::{self, Metrics};
use crate::zoom::{self, Zoom};

/// What the owner of the window knows from the start.
pub struct Setup {
    pub window: gtk::Window,
    /// It is one window among the others on a desktop.
    pub is_windowed: bool,
    pub windows: WindowList,
    /// Leaves the front to an app that a sheet has launched.
    pub step_back: Box<dyn Fn()>,
}

/// The space that the window offers, in logical pixels before the zoom.
#[derive(Clone, Copy, Default)]
pub struct Room {
    pub size: (i32, i32),
    /// At the left, top, right and bottom.
    pub margins: [i32; 4],
    /// The size of the television that it is seen on, if it is.
    pub television: Option<(i32, i32)>,
}

/// An open sheet may keep its host alive, so close the sheets before dropping it.
pub struct Host {
    pub setup: Setup,
    pub look: &'static Look,
    /// The owner puts this in the window.
    pub root: Zoom,
    pub overlay: gtk::Overlay,
    pub content: gtk::Box,
    pub sheets: Rc<Sheets>,
    pub toast: Toast,
    pub preferences: RefCell<Preferences>,
    pub keys: gtk::EventControllerKey,
    /// Whether a corner names a gamepad's buttons.
    pub shows_hints: Cell<bool>,
    room: Cell<Room>,
    metrics: Cell<Metrics>,
    on_change: RefCell<Vec<Box<dyn Fn()>>>,
    /// The overlay, and beneath it the key grid while that is open.
    stack: gtk::Box,
    hints: gtk::Box,
    is_locked: Cell<bool>,
    input: Input,
    typing: Typing,
}

impl Host {
    pub fn new(setup: Setup, look: &'static Look, preferences: Preferences) -> Rc<Self> {
        let overlay = gtk::Overlay::builder().vexpand(true).build();
        let (stack, content, hints, toast) = (column(0), column(0), hints::new(), Toast::new());
        stack.append(&overlay);
        overlay.add_overlay(&content);
        overlay.add_overlay(&toast.widget);
        let zoomed = gtk::Overlay::builder().child(&stack).build();
        zoomed.add_overlay(&hints);
        let host = Rc::new(Self {
            setup,
            look,
            root: Zoom::new(&zoomed),
            sheets: Sheets::new(&overlay, &content, &toast.widget).into(),
            overlay,
            content,
            toast,
            preferences: preferences.into(),
            keys: gtk::EventControllerKey::new(),
            shows_hints: Cell::new(false),
            room: Cell::default(),
            metrics: Cell::default(),
            on_change: RefCell::default(),
            stack,
            hints,
            is_locked: Cell::new(false),
            input: Input::default(),
            typing: Typing::default(),
        });
        host.listen_to_input();
        host
    }

    /// A callback that does not keep the host alive.
    fn weakly<F: Fn(&Rc<Self>) + Clone>(self: &Rc<Self>, action: F) -> impl Fn() + Clone + use<F> {
        let weak = Rc::downgrade(self);
        move || weak.upgrade().iter().for_each(&action)
    }

    pub fn window(&self) -> &gtk::Window {
        &self.setup.window
    }

    /// `None` until the window shows.
    pub fn size(&self) -> Option<(i32, i32)> {
        let surface = self.window().surface()?;
        let (width, height) = (surface.width(), surface.height());
        (self.window().is_visible() && width > 1 && height > 1).then_some((width, height))
    }

    pub fn focus(&self) -> Option<gtk::Widget> {
        GtkWindowExt::focus(self.window())
    }

    pub fn metrics(&self) -> Metrics {
        self.metrics.get()
    }

    pub fn is_editable(&self) -> bool {
        self.preferences.borrow().editable
    }

    /// Calls `action` now, and whenever the metrics change.
    pub fn connect_metrics(&self, action: impl Fn() + 'static) {
        action();
        self.on_change.borrow_mut().push(Box::new(action));
    }

    /// Calls `action` whenever the window's size or scale changes.
    pub fn connect_resized(&self, action: impl Fn() + Clone + 'static) {
        let follow = move |window: &gtk::Window| {
            for property in ["width", "height", "scale-factor"] {
                let (surface, action) = (window.surface(), action.clone());
                surface.map(|own| own.connect_notify_local(Some(property), move |_, _| action()));
            }
        };
        follow(self.window());
        self.window().connect_realize(follow);
    }

    pub fn receive(&self, message: &ToScreen) {
        match message {
            ToScreen::Preferences(new) => {
                let before = self.preferences.replace(new.clone());
                if !new.editable || (before.may_browse && !new.may_browse) {
                    self.sheets.close_all();
                }
            }
            ToScreen::Desktop(desktop) => {
                self.is_locked.set(desktop.is_locked);
                self.follow_touch_screen(desktop.has_touch);
            }
            ToScreen::Notice(text) => self.toast.show_problem(text),
            _ => {}
        }
    }

    /// Brings the metrics into line with the room, the settings and the system's appearance.
    pub fn fit(self: &Rc<Self>, room: Room) {
        self.room.set(room);
        let (window, appearance) = (self.window(), self.look.appearance());
        set_class(window, "contrast", appearance.contrast);
        set_class(window, "dark", appearance.dark);
        let mut sizes = self.preferences.borrow().sizes;
        sizes.television = room.television.is_some();
        let factor = |(across, down)| doorsill::model::input::television_zoom(across, down);
        self.root.set_factor(room.television.map_or(1.0, factor));
        let [left, top, right, mut bottom] = room.margins.map(zoom::unzoomed);
        let (start, end) = if window.direction() == gtk::TextDirection::Rtl {
            (right, left)
        } else {
            (left, right)
        };
        self.hints.set_margin_end(end);
        self.hints.set_margin_bottom(bottom);
        self.follow_height();
        let mut height = zoom::unzoomed(room.size.1);
        if let Some(grid) = self.key_grid() {
            grid.widget
                .set_margin_bottom(std::mem::take(&mut bottom) + metrics::EDGE);
            height -= grid.widget.measure(gtk::Orientation::Vertical, -1).1;
        }
        self.content.set_margin_start(start);
        self.content.set_margin_end(end);
        self.content.set_margin_top(top);
        self.content.set_margin_bottom(bottom);
        self.sheets.keep_clear([left, top, right, bottom]);
        let metrics = Metrics::new(
            zoom::unzoomed(room.size.0) - left - right,
            height - top - bottom,
            appearance.text_scale,
            sizes,
        );
        if self.metrics.replace(metrics) != metrics {
            set_class(window, "compact", metrics.compact);
            set_class(window, "television", metrics.television);
            self.toast
                .widget
                .set_margin_bottom(bottom + metrics.footer_height());
            self.on_change.borrow().iter().for_each(|action| action());
        }
    }
}
