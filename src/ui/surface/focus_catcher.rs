//! An invisible pixel that stands in line for the keyboard, so that the screen itself need not.
//!
//! Nothing tells a client that a launcher has closed. But sway and labwc then offer the keyboard to
//! an exclusive surface on the top layer. The screen cannot be that surface: it would cover the
//! launcher, or rob it.

use std::cell::Cell;
use std::error::Error;

use doorsill::platform::display::layers::{
    self, Buffer, Extent, Layer, Layers, Listening, Surface,
};

use super::stacking::{CatcherMode, Event};

const NAMESPACE: &str = "doorsill-sentry";

pub struct FocusCatcher {
    layers: Layers,
    post: Surface,
    /// Takes the keyboard off the post, and drops it.
    usher: Surface,
    _pixel: Buffer,
    appearances: Cell<u32>,
    has_keyboard: Cell<bool>,
}

impl FocusCatcher {
    pub fn new(output: Option<&str>) -> Result<Self, Box<dyn Error>> {
        let layers = Layers::connect(Listening::Keyboard)?;
        let [post, usher] = [Layer::Top, Layer::Bottom]
            .map(|layer| layers.surface(output, layer, Extent::OnePixel, NAMESPACE));
        let pixel = layers.buffer(&layers::share(&[0; 4])?, (1, 1), false);
        layers.sync_blocking();
        for surface in [&post, &usher] {
            layers
                .report(surface)
                .size
                .ok_or("the compositor did not place it")?;
            surface.show(&pixel, 1);
        }
        let focus_catcher = Self {
            layers,
            post,
            usher,
            _pixel: pixel,
            appearances: Cell::new(0),
            has_keyboard: Cell::new(false),
        };
        focus_catcher.settle();
        Ok(focus_catcher)
    }

    /// True once its monitor has gone.
    pub fn is_closed(&self) -> bool {
        self.layers.report(&self.post).is_closed
    }

    pub fn take_up(&self, mode: CatcherMode) {
        match mode {
            CatcherMode::Rest => self.post.claim_keyboard(false),
            CatcherMode::Queue => self.post.claim_keyboard(true),
            // labwc acts on a change of mode, but not on one of layer. Down here, neither robs a
            // launcher.
            CatcherMode::QueueAside => {
                self.post.move_to(Layer::Bottom);
                self.post.claim_keyboard(true);
                self.usher.claim_keyboard(true);
                self.usher.claim_keyboard(false);
                self.post.move_to(Layer::Top);
            }
        }
        self.settle();
    }

    /// The screen's own requests go by another connection, and must come after these.
    fn settle(&self) {
        self.layers.sync_blocking();
        self.appearances
            .set(self.layers.report(&self.post).appearances);
        self.has_keyboard.set(false);
    }

    /// `None` once the display has gone.
    pub async fn next(&self) -> Option<Event> {
        loop {
            let report = self.layers.report(&self.post);
            if !self.has_keyboard.replace(report.has_keyboard) && report.has_keyboard {
                return Some(Event::KeyboardFree);
            }
            if self.appearances.replace(report.appearances) != report.appearances {
                return Some(Event::Uncovered);
            }
            self.layers.news().await?;
        }
    }
}
