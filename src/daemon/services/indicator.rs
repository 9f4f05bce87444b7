//! Shows the indicator for a moment after a key for volume, brightness or media: a pill above all
//! windows that takes no input. The surface is the daemon's, so that it shows with any home.

use std::error::Error;
use std::time::Duration;

use async_channel::Receiver;
use doorsill::platform::display::layers::{Extent, Layer, Layers, Listening};
use doorsill::platform::event_loop::{Job, within};
use doorsill::platform::process::ui_program;
use doorsill::storage::pictures::{Indication, PaintJob, Queue, Source};

const NAMESPACE: &str = "doorsill-indicator";
/// From the bottom edge, clear of a television's overscan.
const RISE: i32 = 150;
const SHOWING: Duration = Duration::from_millis(1500);
const PAINT_LIMIT: Duration = Duration::from_secs(5);

/// Between two showings there is no surface and no painter.
pub fn show_from(wanted: Receiver<Indication>) -> Job {
    Job::spawn(async move {
        while let Ok(first) = wanted.recv().await {
            if let Err(cause) = show(first, &wanted).await {
                tracing::warn!("the indicator cannot be shown: {cause}");
            }
        }
    })
}

/// On the monitor that the compositor picks, which is the one in use.
async fn show(first: Indication, later: &Receiver<Indication>) -> Result<(), Box<dyn Error>> {
    let layers = Layers::connect(Listening::Nothing)?;
    let scale = layers.largest_scale();
    let extent = Extent::Label(Indication::SIZE, RISE);
    let surface = layers.surface(None, Layer::Overlay, extent, NAMESPACE);
    layers.sync().await;
    layers.report(&surface).size.ok_or("it was given no size")?;

    let (width, height) = (Indication::SIZE.0 * scale, Indication::SIZE.1 * scale);
    let painter = Queue::lingering(SHOWING, PAINT_LIMIT, ui_program::path);
    let mut next = Some(first);
    let mut _shown = None;
    while let Some(source) = next.map(Source::Indicator) {
        let painting = painter
            .paint(PaintJob {
                source,
                width,
                height,
            })
            .await?;
        let file = painting.file().ok_or("its pixels cannot be shared")?;
        let buffer = layers.buffer(&file, (width, height), false);
        surface.show(&buffer, scale);
        _shown = Some(buffer);
        next = within(SHOWING, later.recv()).await.and_then(Result::ok);
    }
    Ok(())
}
