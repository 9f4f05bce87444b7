//! An invisible pixel above every window, which only a lock can hide.
//!
//! No protocol tells a bystander that the session is locked. But a hidden surface gets no frame
//! callbacks.

use std::time::Duration;

use super::layers::{self, Buffer, Extent, Layer, Layers, Listening, Surface};
use crate::platform::event_loop::within;

const NAMESPACE: &str = "doorsill-lookout";
/// A lock waits this long for the pixel to be drawn.
const FIRST_FRAME: Duration = Duration::from_millis(150);
/// Twice this long without a frame means hidden.
const SILENCE: Duration = Duration::from_millis(150);
const PACE: Duration = Duration::from_millis(50);

pub struct LockProbe {
    layers: Layers,
    surface: Surface,
    pixel: Buffer,
}

impl LockProbe {
    /// Gives the pixel a moment to be drawn. `None` without layer-shell, and without a session
    /// lock, since an older kind of locker need not hide it.
    pub async fn post() -> Option<Self> {
        if super::is_x11() {
            return None;
        }
        let layers = Layers::connect(Listening::Nothing)
            .ok()
            .filter(Layers::has_session_lock)?;
        let surface = layers.surface(None, Layer::Overlay, Extent::OnePixel, NAMESPACE);
        let pixel = layers.buffer(&layers::share(&[0; 4]).ok()?, (1, 1), false);
        layers.sync();
        layers.report(&surface).size?;
        let probe = Self {
            layers,
            surface,
            pixel,
        };
        probe.ask_for_frame();
        within(FIRST_FRAME, probe.seen()).await;
        Some(probe)
    }

    /// Waits until the pixel has been drawn, which it never is with the monitors off or behind a
    /// lock.
    pub async fn seen(&self) -> Option<()> {
        self.wait_for(1).await
    }

    /// Waits until the pixel has been seen, and is hidden. `None` if its monitor or the display
    /// goes instead.
    pub async fn hidden(&self) -> Option<()> {
        self.seen().await?;
        loop {
            let frame = self.ask_for_frame();
            if within(SILENCE, self.wait_for(frame)).await.is_none() {
                // A compositor that is merely busy catches up before it answers.
                self.layers.sync();
                match within(SILENCE, self.wait_for(frame)).await {
                    Some(drawn) => drawn?,
                    None => return Some(()),
                }
            }
            self.wait_for(frame).await?;
            glib::timeout_future(PACE).await;
        }
    }

    /// Waits until the pixel is drawn again, or its monitor has gone.
    pub async fn drawn_afresh(&self) {
        self.layers.sync();
        self.wait_for(self.ask_for_frame()).await;
    }

    /// Returns the count of frames that will mean it has come.
    fn ask_for_frame(&self) -> u32 {
        self.layers.ask_for_frame(&self.surface);
        self.surface.show(&self.pixel, 1);
        self.layers.report(&self.surface).frames + 1
    }

    async fn wait_for(&self, frame: u32) -> Option<()> {
        loop {
            match self.layers.report(&self.surface) {
                report if report.is_closed => return None,
                report if report.frames >= frame => return Some(()),
                _ => self.layers.news().await.ok()?,
            }
        }
    }
}
