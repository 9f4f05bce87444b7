//! A desktop-type window on X11. GTK 4 can neither set that type nor place a window, so we do.

use std::cell::RefCell;
use std::error::Error;

use gdk4_x11::{X11Display, X11Monitor, X11Surface};
use gtk::gdk;
use gtk::prelude::*;
use x11rb::protocol::xproto::{AtomEnum, ConfigureWindowAux, ConnectionExt, InputFocus, PropMode};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::Kind;
use super::stacking::Effect;

/// Our own connection, for what GTK cannot ask about a window.
pub struct Requests {
    window: gtk::Window,
    pub connection: RustConnection,
}

impl Requests {
    /// `None` unless this is X11.
    pub fn about(window: &gtk::Window) -> Option<Self> {
        let display = WidgetExt::display(window).downcast::<X11Display>().ok()?;
        Some(Self {
            window: window.clone(),
            connection: x11rb::connect(Some(&display.name())).ok()?.0,
        })
    }

    pub fn atom(&self, name: &str) -> Result<u32, Box<dyn Error>> {
        Ok(self
            .connection
            .intern_atom(false, name.as_bytes())?
            .reply()?
            .atom)
    }

    /// Runs requests about the window, in step with GTK's own connection.
    pub fn run(&self, requests: impl FnOnce(u32) -> Result<(), Box<dyn Error>>) {
        let Some(surface) = self.window.surface().and_downcast::<X11Surface>() else {
            return;
        };
        surface.display().sync();
        if let Err(error) =
            requests(surface.xid() as u32).and_then(|()| Ok(self.connection.sync()?))
        {
            eprintln!("doorsill-ui: cannot place the window: {error}");
        }
    }
}

pub struct DesktopWindow {
    window: gtk::Window,
    requests: Requests,
    monitor: RefCell<Option<gdk::Monitor>>,
}

impl DesktopWindow {
    pub fn new(window: &gtk::Window) -> Option<Self> {
        Some(Self {
            window: window.clone(),
            requests: Requests::about(window)?,
            monitor: RefCell::default(),
        })
    }

    fn place(&self, monitor: &gdk::Monitor) {
        let area = monitor.geometry();
        let scale = monitor.scale_factor();
        self.requests.run(|window| {
            let property = self.requests.atom("_NET_WM_WINDOW_TYPE")?;
            let desktop = self.requests.atom("_NET_WM_WINDOW_TYPE_DESKTOP")?;
            self.requests.connection.change_property32(
                PropMode::REPLACE,
                window,
                property,
                AtomEnum::ATOM,
                &[desktop],
            )?;
            let place = ConfigureWindowAux::new()
                .x(area.x() * scale)
                .y(area.y() * scale);
            let place = place
                .width((area.width() * scale) as u32)
                .height((area.height() * scale) as u32);
            self.requests.connection.configure_window(window, &place)?;
            Ok(())
        });
    }
}

/// The widths of the panels around a monitor: left, top, right and bottom.
pub fn panels(monitor: &gdk::Monitor) -> [i32; 4] {
    let all = monitor.geometry();
    let free = monitor
        .downcast_ref::<X11Monitor>()
        .map_or(all, X11Monitor::workarea);
    let left = free.x() - all.x();
    let top = free.y() - all.y();
    [
        left,
        top,
        all.width() - free.width() - left,
        all.height() - free.height() - top,
    ]
    .map(|width| width.max(0))
}

impl Kind for DesktopWindow {
    fn name(&self) -> &'static str {
        "x11-desktop"
    }

    fn cover(&self, monitor: &gdk::Monitor) {
        // GTK would cut a default size down to the area that panels leave.
        self.window
            .set_size_request(monitor.geometry().width(), monitor.geometry().height());
        WidgetExt::realize(&self.window);
        self.place(monitor);
        self.monitor.replace(Some(monitor.clone()));
    }

    /// Openbox puts a new window beside the panels, even a desktop.
    fn open(&self, window: &gtk::Window) {
        window.set_visible(true);
        self.monitor.borrow().iter().for_each(|own| self.place(own));
    }

    fn carry_out(&self, effect: Effect) {
        if matches!(effect, Effect::Focus | Effect::Raise) && self.window.is_mapped() {
            self.requests.run(|window| {
                // It fails, harmlessly, while the window manager has not mapped the window yet.
                self.requests
                    .connection
                    .set_input_focus(InputFocus::POINTER_ROOT, window, x11rb::CURRENT_TIME)?
                    .ignore_error();
                Ok(())
            });
        }
    }
}
