//! The home bar as two windows that the window manager leaves alone: one is seen, and one takes the
//! touches. X11 hands a touch to a window as the pointer's first button.

use std::error::Error;

use x11rb::connection::Connection;
use x11rb::protocol::randr::ConnectionExt as _;
use x11rb::protocol::xproto::{
    ConfigureWindowAux, ConnectionExt, CreateWindowAux, EventMask, StackMode, WindowClass,
};

use super::{Finger, SIZE, pill};
use crate::platform::display::x11::{Server, WORKER, Worker};

const RIM: u32 = 0x0055_5555;

pub struct Bar {
    worker: &'static Worker,
    seen: u32,
    touched: u32,
    centre: (i32, i32),
}

impl Bar {
    pub async fn open() -> Result<Self, Box<dyn Error>> {
        let worker = WORKER.get().ok_or("no display")?;
        let made = worker.ask(|server| Self::create(worker, server).ok()).await;
        // These were meant for an earlier bar.
        while worker.fingers.try_recv().is_ok() {}
        Ok(made.flatten().ok_or("the display has gone")?)
    }

    fn create(worker: &'static Worker, server: &Server) -> Result<Self, Box<dyn Error>> {
        let Server {
            connection, screen, ..
        } = server;
        let monitors = connection.randr_get_monitors(screen.root, true).ok();
        let monitors = monitors
            .and_then(|cookie| cookie.reply().ok())
            .map(|reply| reply.monitors);
        let (x, y, width, height) = monitors
            .and_then(|all| all.into_iter().min_by_key(|monitor| !monitor.primary))
            .map_or(
                (0, 0, screen.width_in_pixels, screen.height_in_pixels),
                |monitor| (monitor.x, monitor.y, monitor.width, monitor.height),
            );
        let centre = (
            i32::from(x) + i32::from(width) / 2,
            i32::from(y) + i32::from(height) - SIZE.1 / 2,
        );
        let create = |class, border, attributes: CreateWindowAux| {
            let window = connection.generate_id()?;
            let attributes = attributes.override_redirect(1);
            connection.create_window(
                0,
                window,
                screen.root,
                0,
                0,
                1,
                1,
                border,
                class,
                0,
                &attributes,
            )?;
            Ok::<_, Box<dyn Error>>(window)
        };
        let colours = CreateWindowAux::new()
            .background_pixel(screen.white_pixel)
            .border_pixel(RIM);
        let events =
            EventMask::BUTTON_PRESS | EventMask::BUTTON_RELEASE | EventMask::BUTTON1_MOTION;
        let bar = Self {
            seen: create(WindowClass::INPUT_OUTPUT, 1, colours)?,
            touched: create(
                WindowClass::INPUT_ONLY,
                0,
                CreateWindowAux::new().event_mask(events),
            )?,
            worker,
            centre,
        };
        bar.place(bar.touched, SIZE);
        bar.set_pressed(false);
        for window in [bar.seen, bar.touched] {
            worker.run(move |server| drop(server.connection.map_window(window)));
        }
        bar.lift();
        Ok(bar)
    }

    fn place(&self, window: u32, (width, height): (i32, i32)) {
        let area = ConfigureWindowAux::new()
            .x(self.centre.0 - width / 2)
            .y(self.centre.1 - height / 2)
            .width(width.unsigned_abs())
            .height(height.unsigned_abs());
        self.configure(window, area);
    }

    /// A lost display is noticed by whoever waits for a finger.
    fn configure(&self, window: u32, change: ConfigureWindowAux) {
        self.worker
            .run(move |server| drop(server.connection.configure_window(window, &change)));
    }

    pub fn set_pressed(&self, is_pressed: bool) {
        self.place(self.seen, pill(is_pressed));
    }

    pub fn lift(&self) {
        for window in [self.seen, self.touched] {
            self.configure(
                window,
                ConfigureWindowAux::new().stack_mode(StackMode::ABOVE),
            );
        }
    }

    pub async fn finger(&self) -> Option<Finger> {
        self.worker.fingers.recv().await.ok()
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        for window in [self.seen, self.touched] {
            self.worker
                .run(move |server| drop(server.connection.destroy_window(window)));
        }
    }
}
