//! A floating window on X11. The bar is a dock, and the window manager leaves the others alone.

use std::cell::Cell;
use std::error::Error;
use std::pin::Pin;
use std::time::Duration;

use doorsill::platform::display::top_edge::{HANDLE, STRIP};
use doorsill::storage::pictures::{PaintJob, Source};
use gtk::gdk;
use gtk::prelude::*;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConfigureWindowAux, ConnectionExt, GrabMode, GrabStatus,
    ImageFormat, InputFocus, PropMode, StackMode,
};
use x11rb::wrapper::ConnectionExt as _;

use super::{Kind, Placing, Spot};
use crate::images::picture::Picture;
use crate::surface::x11::Requests;

const ALL_DESKTOPS: u32 = u32::MAX;

pub struct Window {
    requests: Requests,
    window: gtk::Window,
    spot: Spot,
    /// While we have the keyboard: the window that had it before.
    focus_before: Cell<Option<u32>>,
}

impl Window {
    pub fn new(window: &gtk::Window, spot: Spot) -> Option<Self> {
        Some(Self {
            requests: Requests::about(window)?,
            window: window.clone(),
            spot,
            focus_before: Cell::default(),
        })
    }

    fn set(
        &self,
        window: u32,
        name: &str,
        kind: AtomEnum,
        values: &[u32],
    ) -> Result<(), Box<dyn Error>> {
        let (name, connection) = (self.requests.atom(name)?, &self.requests.connection);
        connection.change_property32(PropMode::REPLACE, window, name, kind, values)?;
        Ok(())
    }

    /// `area` is the bar's, in device pixels.
    fn make_dock(&self, window: u32, area: gdk::Rectangle) -> Result<(), Box<dyn Error>> {
        let [left, right, bottom] = [
            area.x(),
            area.x() + area.width() - 1,
            area.y() + area.height(),
        ]
        .map(|number| number.max(0).unsigned_abs());
        let strut = [0, 0, bottom, 0, 0, 0, 0, 0, left, right, 0, 0];
        self.set(window, "_NET_WM_STRUT_PARTIAL", AtomEnum::CARDINAL, &strut)?;
        self.set(window, "_NET_WM_STRUT", AtomEnum::CARDINAL, &strut[..4])?;
        self.set(
            window,
            "_NET_WM_DESKTOP",
            AtomEnum::CARDINAL,
            &[ALL_DESKTOPS],
        )
    }
}

impl Kind for Window {
    fn place(&self, placing: &Placing) {
        // GTK would cut the default size down to the area that panels leave.
        self.window.set_size_request(placing.size.0, placing.size.1);
        WidgetExt::realize(&self.window);
        let (monitor, scale) = (placing.monitor.geometry(), placing.monitor.scale_factor());
        let (width, height) = placing.size;
        let top = match self.spot {
            Spot::Banners if placing.shows_bar && !placing.is_over_all => STRIP,
            Spot::Banners => HANDLE,
            Spot::Bar | Spot::Shade => 0,
        };
        let area = gdk::Rectangle::new(
            (monitor.x() + (monitor.width() - width) / 2) * scale,
            (monitor.y() + top) * scale,
            width * scale,
            height * scale,
        );
        self.requests.run(|window| {
            let connection = &self.requests.connection;
            let kind = self.requests.atom(match self.spot {
                Spot::Banners => "_NET_WM_WINDOW_TYPE_NOTIFICATION",
                Spot::Bar | Spot::Shade => "_NET_WM_WINDOW_TYPE_DOCK",
            })?;
            self.set(window, "_NET_WM_WINDOW_TYPE", AtomEnum::ATOM, &[kind])?;
            let mut place = ConfigureWindowAux::new()
                .x(area.x())
                .y(if placing.is_aside {
                    -2 * area.height()
                } else {
                    area.y()
                })
                .width(area.width().unsigned_abs())
                .height(area.height().unsigned_abs());
            if self.spot == Spot::Bar {
                self.make_dock(window, area)?;
            } else {
                let unmanaged = ChangeWindowAttributesAux::new().override_redirect(1);
                connection.change_window_attributes(window, &unmanaged)?;
                place = place.stack_mode(StackMode::ABOVE);
            }
            connection.configure_window(window, &place)?;
            Ok(())
        });
    }

    fn follow_keys(&self, takes_keys: bool) {
        if takes_keys == self.focus_before.get().is_some() {
            return;
        }
        self.requests.run(|window| {
            let connection = &self.requests.connection;
            let focus = connection.get_input_focus()?.reply()?.focus;
            let target = match self.focus_before.replace(takes_keys.then_some(focus)) {
                None => window,
                // The user has gone on to another window.
                Some(_) if !self.window.is_active() => return Ok(()),
                Some(before) => before,
            };
            // That window may have closed meanwhile.
            connection
                .set_input_focus(InputFocus::POINTER_ROOT, target, x11rb::CURRENT_TIME)?
                .ignore_error();
            Ok(())
        });
    }

    fn keeps_strip_itself(&self) -> bool {
        true
    }

    /// A locker grabs the keyboard. A grab for an unmapped window always fails, and says whether
    /// there is another.
    fn is_blocked(&self) -> bool {
        WidgetExt::realize(&self.window);
        let mut is_grabbed = true;
        self.requests.run(|window| {
            let connection = &self.requests.connection;
            let grab = connection.grab_keyboard(
                false,
                window,
                x11rb::CURRENT_TIME,
                GrabMode::ASYNC,
                GrabMode::ASYNC,
            );
            is_grabbed = grab?.reply()?.status == GrabStatus::ALREADY_GRABBED;
            connection.ungrab_keyboard(x11rb::CURRENT_TIME)?;
            Ok(())
        });
        is_grabbed
    }

    /// A locker on X11 grabs the keyboard, so that we lose it or never get it. The keys that open
    /// the shade are grabbed too, until they are let go.
    fn is_seen(&self) -> Pin<Box<dyn Future<Output = bool>>> {
        let window = self.window.clone();
        Box::pin(async move {
            for _ in 0..20 {
                if window.is_active() {
                    return true;
                }
                glib::timeout_future(Duration::from_millis(50)).await;
            }
            false
        })
    }
}

/// What a monitor shows now, for a window that cannot be clear to show behind its content.
pub fn picture_of(monitor: &gdk::Monitor) -> Option<Picture> {
    let (connection, screen) = x11rb::connect(Some(&monitor.display().name())).ok()?;
    let root = x11rb::connection::Connection::setup(&connection)
        .roots
        .get(screen)?
        .root;
    let (area, scale) = (monitor.geometry(), monitor.scale_factor());
    let [x, y, width, height] =
        [area.x(), area.y(), area.width(), area.height()].map(|side| side * scale);
    let image = connection.get_image(
        ImageFormat::Z_PIXMAP,
        root,
        x.try_into().ok()?,
        y.try_into().ok()?,
        width.try_into().ok()?,
        height.try_into().ok()?,
        u32::MAX,
    );
    let pixels = image.ok()?.reply().ok()?.data;
    let job = PaintJob {
        source: Source::Photo(Default::default()),
        width,
        height,
    };
    let has_four_bytes_a_pixel = pixels.len() == job.stride() * height as usize;
    has_four_bytes_a_pixel.then(|| Picture::new(&job, pixels))?
}
