//! An invisible pixel above every window, which only a lock can hide.
//!
//! No protocol tells us that the session is locked. But a hidden surface gets no frame callbacks.

use std::cell::Cell;
use std::time::Duration;

use super::layers::{self, Buffer, Extent, Layer, Layers, Listening, Surface};
use crate::platform::event_loop::within;

const NAMESPACE: &str = "doorsill-lookout";
/// A lock waits this long for the pixel to be drawn.
const FIRST_FRAME: Duration = Duration::from_millis(150);
/// Before that, it waits this long for the compositor to answer at all.
const FIRST_ANSWER: Duration = Duration::from_secs(1);
/// This many answers with no frame among them mean hidden. We count answers and not time, so that a
/// compositor that is slow or stopped hides nothing.
const SILENT_ANSWERS: u32 = 6;
/// The time between two questions.
const PACE: Duration = Duration::from_millis(50);

pub struct LockProbe {
    layers: Layers,
    surface: Surface,
    pixel: Buffer,
    is_shown: Cell<bool>,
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
        if within(FIRST_ANSWER, layers.sync()).await.is_some() {
            layers.report(&surface).size?;
        }
        let probe = Self {
            layers,
            surface,
            pixel,
            is_shown: Cell::new(false),
        };
        within(FIRST_FRAME, probe.seen()).await;
        Some(probe)
    }

    /// Waits until the compositor has caught up. `None` once it has gone.
    pub async fn answered(&self) -> Option<()> {
        self.layers.sync().await
    }

    /// Waits until the pixel has been drawn. It never is with the monitors off or behind a lock.
    pub async fn seen(&self) -> Option<()> {
        if !self.is_shown.get() {
            self.until_placed().await?;
            self.ask_for_frame();
        }
        self.wait_for(1).await
    }

    /// Waits until the pixel was seen and is now hidden. `None` if its monitor or the display goes.
    pub async fn hidden(&self) -> Option<()> {
        self.seen().await?;
        loop {
            let frame = self.ask_for_frame();
            let mut answers = 0;
            while self.layers.report(&self.surface).frames < frame {
                if answers == SILENT_ANSWERS {
                    return Some(());
                }
                glib::timeout_future(PACE).await;
                self.answered().await?;
                if self.layers.report(&self.surface).is_closed {
                    return None;
                }
                answers += 1;
            }
        }
    }

    /// Waits until the pixel is drawn again, or its monitor has gone.
    pub async fn drawn_afresh(&self) {
        self.answered().await;
        self.until_placed().await;
        self.wait_for(self.ask_for_frame()).await;
    }

    /// A pixel that the compositor refuses is never placed, and so shows nothing either way.
    async fn until_placed(&self) -> Option<()> {
        while self.layers.report(&self.surface).size.is_none() {
            self.layers.news().await?;
        }
        Some(())
    }

    /// Returns the count of frames that will mean it has come.
    fn ask_for_frame(&self) -> u32 {
        self.is_shown.set(true);
        self.layers.ask_for_frame(&self.surface);
        self.surface.show(&self.pixel, 1);
        self.layers.report(&self.surface).frames + 1
    }

    async fn wait_for(&self, frame: u32) -> Option<()> {
        loop {
            match self.layers.report(&self.surface) {
                report if report.is_closed => return None,
                report if report.frames >= frame => return Some(()),
                _ => self.layers.news().await?,
            }
        }
    }
}
