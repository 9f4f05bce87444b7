//! The strip and the handle, as clear layer surfaces.

use std::error::Error;

use super::{Finger, Reach, STRIP};
use crate::platform::display::layers::{self, Extent, Layer, Layers, Listening};

/// Keeps windows out of the strip for as long as this is awaited. On X11 the bar does that itself.
pub async fn reserve_strip(output: Option<String>) -> Result<(), Box<dyn Error>> {
    let layers = Layers::connect(Listening::Nothing)?;
    // The lowest layer is given its room last, so the strip borders on the windows' area.
    let place = (Layer::Background, Extent::Strip(STRIP), "doorsill-strip");
    keep(&layers, output, place, async |_| ()).await
}

pub async fn keep_handle(
    output: Option<String>,
    reach: Reach,
    report: impl AsyncFn(Finger),
) -> Result<(), Box<dyn Error>> {
    let layers = Layers::connect(Listening::Fingers)?;
    let place = (
        Layer::Overlay,
        Extent::TopEdge(reach.size()),
        "doorsill-top-edge",
    );
    keep(&layers, output, place, report).await
}

/// Makes the surface anew whenever its monitor has gone and come back.
async fn keep(
    layers: &Layers,
    output: Option<String>,
    (layer, extent, namespace): (Layer, Extent, &str),
    report: impl AsyncFn(Finger),
) -> Result<(), Box<dyn Error>> {
    let gone = "the display has gone";
    loop {
        let removals = layers.outputs_removed();
        let is_there = |(name, _): &(String, i32)| output.as_ref().is_none_or(|own| own == name);
        while !layers.outputs().iter().any(is_there) {
            layers.news().await.ok_or(gone)?;
        }
        let surface = layers.surface(output.as_deref(), layer, extent, namespace);
        let mut shown = None;
        while !layers.report(&surface).is_closed {
            let size = layers.report(&surface).size;
            if let Some(size) =
                size.filter(|size| shown.as_ref().is_none_or(|(old, _)| old != size))
            {
                let buffer = layers.buffer(&layers::share_clear(size)?, size, false);
                surface.show(&buffer, 1);
                shown = Some((size, buffer));
            }
            while let Some(finger) = layers.next_finger() {
                report(finger).await;
            }
            layers.news().await.ok_or(gone)?;
        }
        report(Finger::Cancelled).await;
        // A compositor that closes it for another reason would close the next one too.
        while layers.outputs_removed() == removals {
            layers.news().await.ok_or(gone)?;
        }
    }
}
