//! An invisible pixel above every window, which only a lock can hide.
//!
//! No protocol tells us that the session is locked. But a hidden surface gets no frame callbacks.
//! Time is measured in the compositor's answers, so one that is slow or stopped hides nothing.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use super::layers::{self, Buffer, Extent, Layer, Layers, Listening, Report, Surface};
use crate::platform::event_loop::within;

const NAMESPACE: &str = "doorsill-lookout";
/// A lock waits this long for the pixel to be drawn.
const FIRST_FRAME: Duration = Duration::from_millis(150);
/// It waits no longer than this for a compositor that does not answer.
const FIRST_ANSWER: Duration = Duration::from_secs(1);
/// This many answers in a row with no frame mean hidden.
const SILENT_ANSWERS: u32 = 6;
/// The time between two questions.
const PACE: Duration = Duration::from_millis(50);

#[derive(PartialEq)]
enum Sight {
    Drawn,
    NotDrawn,
    NoMonitor,
}

pub struct LockProbe {
    layers: Layers,
    /// It is replaced when its monitor goes.
    surface: RefCell<Surface>,
    /// How many monitors had gone when the surface was made.
    outputs_removed: Cell<u64>,
    pixel: Buffer,
    /// While a frame is asked for: how many the surface had had before.
    asked_after: Cell<Option<u32>>,
    was_drawn: Cell<bool>,
}

fn new_surface(layers: &Layers) -> Surface {
    layers.surface(None, Layer::Overlay, Extent::OnePixel, NAMESPACE)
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
        let probe = Self {
            surface: new_surface(&layers).into(),
            pixel: layers.buffer(&layers::share(&[0; 4]).ok()?, (1, 1), false),
            outputs_removed: layers.outputs_removed().into(),
            layers,
            asked_after: Cell::new(None),
            was_drawn: Cell::new(false),
        };
        within(FIRST_ANSWER, probe.is_drawn_within(FIRST_FRAME)).await;
        Some(probe)
    }

    pub fn was_drawn(&self) -> bool {
        self.was_drawn.get()
    }

    /// It is never drawn with the monitors off or behind a lock. `None` if the display has gone.
    pub async fn is_drawn_within(&self, time: Duration) -> Option<bool> {
        // A frame from before this call proves nothing.
        self.layers.sync().await?;
        self.take_frame();
        for _ in 0..time.as_millis() / PACE.as_millis() {
            if self.look().await? == Sight::Drawn {
                return Some(true);
            }
        }
        Some(false)
    }

    /// Waits until the pixel is on a monitor and yet not drawn. `None` if the display goes.
    pub async fn hidden(&self) -> Option<()> {
        let mut silent_answers = 0;
        while silent_answers < SILENT_ANSWERS {
            if self.look().await? == Sight::NotDrawn {
                silent_answers += 1;
            } else {
                silent_answers = 0;
                glib::timeout_future(PACE).await;
            }
        }
        Some(())
    }

    /// Asks for a frame, waits a moment for it, and then lets the compositor catch up.
    async fn look(&self) -> Option<Sight> {
        if self.is_lost() && !self.layers.outputs().is_empty() {
            self.outputs_removed.set(self.layers.outputs_removed());
            self.surface.replace(new_surface(&self.layers));
            self.asked_after.set(None);
            self.layers.sync().await?;
        }
        let is_placed = || self.report().size.is_some() && !self.is_lost();
        if is_placed() && self.asked_after.get().is_none() {
            self.asked_after.set(Some(self.report().frames));
            self.layers.ask_for_frame(&self.surface.borrow());
            self.surface.borrow().show(&self.pixel, 1);
        }
        let frame = async { while !self.has_frame() && self.layers.news().await.is_some() {} };
        within(PACE, frame).await;
        self.layers.sync().await?;
        Some(match self.take_frame() {
            true => Sight::Drawn,
            false if is_placed() => Sight::NotDrawn,
            false => Sight::NoMonitor,
        })
    }

    /// sway 1.10 does not close a surface whose monitor has gone. It only stops drawing it.
    fn is_lost(&self) -> bool {
        self.report().is_closed || self.outputs_removed.get() != self.layers.outputs_removed()
    }

    fn report(&self) -> Report {
        self.layers.report(&self.surface.borrow())
    }

    fn has_frame(&self) -> bool {
        let frames = self.report().frames;
        self.asked_after.get().is_some_and(|before| frames > before)
    }

    fn take_frame(&self) -> bool {
        let has_frame = self.has_frame();
        if has_frame {
            self.asked_after.set(None);
            self.was_drawn.set(true);
        }
        has_frame
    }
}
