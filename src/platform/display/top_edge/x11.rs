//! The handle as a window that only takes input, and that the window manager leaves alone.

use std::error::Error;
use std::sync::atomic::Ordering;

use x11rb::connection::Connection;
use x11rb::protocol::randr::ConnectionExt as _;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, EventMask, WindowClass};

use super::{Finger, Reach};
use crate::platform::display::x11::{Server, WORKER, Worker};

/// Destroys the window when it is dropped, even if that has not been made yet.
struct Handle(&'static Worker);

pub async fn keep_handle(
    output: Option<String>,
    reach: Reach,
    report: impl AsyncFn(Finger),
) -> Result<(), Box<dyn Error>> {
    let worker = WORKER.get().ok_or("no display")?;
    // These were meant for an earlier handle.
    while worker.fingers_on_edge.try_recv().is_ok() {}
    let _handle = Handle(worker);
    let top = worker.ask(move |server| create(server, output, reach).ok());
    let top = f64::from(top.await.flatten().ok_or("the display has gone")?);
    loop {
        report(match worker.fingers_on_edge.recv().await? {
            Finger::Down((x, y)) => Finger::Down((x, y - top)),
            Finger::Moved((x, y)) => Finger::Moved((x, y - top)),
            other => other,
        })
        .await;
    }
}

/// Returns how far down the monitor begins.
fn create(server: &Server, output: Option<String>, reach: Reach) -> Result<i16, Box<dyn Error>> {
    let (connection, screen) = (&server.connection, &server.screen);
    let name = connection.intern_atom(true, output.unwrap_or_default().as_bytes());
    let name = name?.reply().map_or(0, |reply| reply.atom);
    let monitors = connection.randr_get_monitors(screen.root, true).ok();
    let monitors = monitors.and_then(|cookie| cookie.reply().ok());
    let mut monitors = monitors.into_iter().flat_map(|reply| reply.monitors);
    let (left, top, across) = monitors
        .find(|monitor| monitor.name == name)
        .map_or((0, 0, screen.width_in_pixels), |own| {
            (own.x, own.y, own.width)
        });
    let (width, height) = (
        u16::try_from(reach.size().0)?,
        u16::try_from(reach.size().1)?,
    );
    let width = if width == 0 {
        across
    } else {
        width.min(across)
    };
    let events = EventMask::BUTTON_PRESS | EventMask::BUTTON_RELEASE | EventMask::BUTTON1_MOTION;
    let window = connection.generate_id()?;
    connection.create_window(
        0,
        window,
        screen.root,
        left.saturating_add_unsigned((across - width) / 2),
        top,
        width,
        height,
        0,
        WindowClass::INPUT_ONLY,
        0,
        &CreateWindowAux::new()
            .override_redirect(1)
            .event_mask(events),
    )?;
    server.edge_window.store(window, Ordering::Relaxed);
    connection.map_window(window)?;
    Ok(top)
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.0.run(|server| {
            let window = server.edge_window.load(Ordering::Relaxed);
            drop(server.connection.destroy_window(window));
        });
    }
}
