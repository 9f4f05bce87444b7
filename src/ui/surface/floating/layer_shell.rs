//! A floating window as a layer surface. The daemon keeps the bar's room free.

use std::pin::Pin;
use std::time::Duration;

use doorsill::platform::display::top_edge::{HANDLE, STRIP};
use doorsill::platform::event_loop::within;

use super::{Kind, Placing, Spot};
use crate::surface::layer_state::{Keyboard, Layer};
use crate::surface::layer_window::{Edge, LayerWindow, Top};
use crate::wayland::{FrameCallback, until_mapped};

/// A surface that has not been drawn by now is taken to be hidden.
const PROBE_LIMIT: Duration = Duration::from_secs(1);

pub struct Layered {
    window: gtk::Window,
    layer: LayerWindow,
    spot: Spot,
}

impl Layered {
    pub fn new(window: &gtk::Window, spot: Spot) -> Option<Self> {
        let (namespace, anchors) = match spot {
            Spot::Bar => (c"doorsill-bar", &Edge::ALL[..3]),
            Spot::Banners => (c"doorsill-banners", &[Edge::Top][..]),
            Spot::Shade => (c"doorsill-shade", &Edge::ALL[..]),
        };
        LayerWindow::is_supported(window).then(|| Self {
            window: window.clone(),
            layer: LayerWindow::new(window, namespace, anchors),
            spot,
        })
    }
}

impl Kind for Layered {
    fn place(&self, placing: &Placing) {
        let keyboard = match placing.takes_keys {
            true => Keyboard::Exclusive,
            false => Keyboard::None,
        };
        let strip = if placing.has_strip { STRIP } else { 0 };
        let (layer, top) = match (self.spot, placing.is_over_all) {
            (Spot::Bar, _) | (Spot::Shade, false) => (Layer::Top, Top::AboveWindows(strip)),
            (Spot::Banners, false) if placing.has_strip && !placing.shows_bar => {
                (Layer::Top, Top::AboveWindows(STRIP - HANDLE))
            }
            (Spot::Banners, false) => (Layer::Top, Top::AboveWindows(0)),
            (Spot::Banners, true) => (Layer::Overlay, Top::BelowEdge(HANDLE)),
            (_, true) => (Layer::Overlay, Top::BelowEdge(0)),
        };
        self.layer.set_monitor(&placing.monitor);
        self.layer.place(layer, keyboard, top);
    }

    fn is_seen(&self) -> Pin<Box<dyn Future<Output = bool>>> {
        let window = self.window.clone();
        let drawing = async move {
            until_mapped(&window).await;
            FrameCallback::request(&window)?.drawn.recv().await.ok()
        };
        Box::pin(async { within(PROBE_LIMIT, drawing).await.flatten().is_some() })
    }
}
