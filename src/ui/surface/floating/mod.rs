//! The windows that lie above the apps: the status bar, the banners and the shade.

#[cfg(layer_shell)]
mod layer_shell;
mod x11;

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::event_loop::Job;
use gtk::gdk;
use gtk::prelude::*;

pub use self::x11::picture_of;

/// Until then a tooltip may still be due, for which GTK needs the surface.
const TOOLTIP_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Spot {
    /// The strip along the top edge.
    Bar,
    /// In the middle, beneath that strip.
    Banners,
    /// The whole monitor.
    Shade,
}

#[derive(Clone, PartialEq)]
pub struct Placing {
    pub monitor: gdk::Monitor,
    /// Above a fullscreen window too. It then covers an on-screen keyboard.
    pub is_over_all: bool,
    /// A home that comes forward would cover it, so it is then shown anew.
    pub is_home_in_front: bool,
    pub has_strip: bool,
    pub shows_bar: bool,
    pub size: (i32, i32),
    pub takes_keys: bool,
    /// Off the screen.
    pub is_aside: bool,
}

/// One way of lying above the apps.
trait Kind {
    /// Called before the window is shown, and after each change.
    fn place(&self, placing: &Placing);
    /// Called after that, once the window is shown.
    fn follow_keys(&self, _takes_keys: bool) {}
    /// Whether the bar's room is kept only while its window is mapped.
    fn keeps_strip_itself(&self) -> bool {
        false
    }
    /// Whether a window that opens now could lie above a lock screen.
    fn is_blocked(&self) -> bool {
        false
    }
    fn is_seen(&self) -> Pin<Box<dyn Future<Output = bool>>>;
}

pub struct Floating {
    pub window: gtk::Window,
    kind: Box<dyn Kind>,
    /// `None` while it is hidden.
    placing: RefCell<Option<Placing>>,
    freeing: Cell<Option<Job>>,
}

impl Floating {
    /// `None` where there is neither X11 nor layer-shell.
    pub fn new(spot: Spot, title: &str) -> Option<Rc<Self>> {
        let window = gtk::Window::builder()
            .title(title)
            .decorated(false)
            .css_classes(["doorsill", "floating"])
            .build();
        let kind = x11::Window::new(&window, spot).map(|own| Box::new(own) as Box<dyn Kind>);
        #[cfg(layer_shell)]
        let kind = kind.or_else(|| Some(Box::new(layer_shell::Layered::new(&window, spot)?)));
        let floating = Rc::new(Self {
            kind: kind?,
            window,
            placing: RefCell::default(),
            freeing: Cell::default(),
        });
        // A layer surface is closed with its monitor.
        let weak = Rc::downgrade(&floating);
        floating.window.connect_close_request(move |_| {
            weak.upgrade().inspect(|own| own.hide());
            glib::Propagation::Stop
        });
        Some(floating)
    }

    pub fn is_shown(&self) -> bool {
        self.placing.borrow().is_some()
    }

    /// False on X11 with no compositor, where clear pixels come out black.
    pub fn can_be_clear(&self) -> bool {
        WidgetExt::display(&self.window).is_composited()
    }

    /// True while it is hidden, and must stay so. On X11 it would cover any program's lock screen.
    pub fn is_blocked(&self) -> bool {
        !self.is_shown() && self.kind.is_blocked()
    }

    pub fn show(&self, placing: Placing) {
        let before = self.placing.replace(Some(placing.clone()));
        if before.as_ref() == Some(&placing) {
            return;
        }
        let has_moved = |old: &Placing| {
            old.monitor != placing.monitor || (placing.is_home_in_front && !old.is_home_in_front)
        };
        if before.is_some_and(|old| has_moved(&old) && !old.takes_keys) {
            self.window.set_visible(false);
        }
        self.freeing.take();
        self.window.set_default_size(placing.size.0, placing.size.1);
        self.window
            .child()
            .inspect(|content| content.set_visible(!placing.is_aside));
        self.kind.place(&placing);
        if !self.window.is_visible() {
            self.window.set_visible(true);
            // A window manager gives a new window a place of its own choosing.
            if self.kind.keeps_strip_itself() {
                self.kind.place(&placing);
            }
        }
        self.kind.follow_keys(placing.takes_keys);
    }

    pub fn hide(&self) {
        self.placing.take();
        self.kind.follow_keys(false);
        if self.window.is_visible() {
            self.window.set_visible(false);
            // This frees its buffers, which for the shade have the size of the monitor.
            let window = self.window.clone();
            let free = move || WidgetExt::unrealize(&window);
            self.freeing.set(Some(Job::after(TOOLTIP_TIME, free)));
        }
    }

    /// Hides the bar. With a `placing`, windows stay out of the room that it would have there.
    pub fn keep_strip(&self, placing: Option<Placing>) {
        match placing.filter(|_| self.kind.keeps_strip_itself()) {
            Some(placing) => self.show(Placing {
                is_aside: true,
                ..placing
            }),
            None => self.hide(),
        }
    }

    /// Whether the compositor draws it. Under any program's lock it does not.
    pub async fn is_seen(&self) -> bool {
        self.is_shown() && self.kind.is_seen().await
    }
}
