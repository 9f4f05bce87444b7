//! The newest banner on a surface of the daemon's, for a `doorsill-ui` that was built without
//! gtk4-layer-shell and so can show none. It has no picture and no buttons, and can be clicked.

use std::error::Error;
use std::time::Duration;

use doorsill::model::input::Finger;
use doorsill::model::notification::Notification;
use doorsill::platform::display::layers::{Extent, Layer, Layers, Listening};
use doorsill::platform::event_loop::Job;
use doorsill::platform::process::ui_program;
use doorsill::storage::pictures::{BannerText, PaintJob, Queue, Source};

use crate::daemon::post::Post;

const NAMESPACE: &str = "doorsill-banners";
const PAINT_LIMIT: Duration = Duration::from_secs(5);

pub struct PlainBanner {
    shown: Option<(u32, BannerText, Job)>,
    /// Takes the key of a notification that is clicked.
    clicks: Post<u32>,
}

impl PlainBanner {
    pub fn new(clicks: Post<u32>) -> Self {
        Self {
            shown: None,
            clicks,
        }
    }

    pub fn show(&mut self, banner: Option<&Notification>) {
        let wanted = banner.map(|one| (one.key, BannerText::of(one)));
        if self
            .shown
            .as_ref()
            .map(|(key, text, _)| (*key, text.clone()))
            == wanted
        {
            return;
        }
        self.shown = wanted.map(|(key, text)| {
            let (clicks, drawn) = (self.clicks.clone(), text.clone());
            let showing = Job::spawn(async move {
                match show_until_clicked(drawn).await {
                    Ok(()) => clicks.send(key),
                    Err(cause) => tracing::warn!("a banner cannot be shown: {cause}"),
                }
            });
            (key, text, showing)
        });
    }
}

async fn show_until_clicked(text: BannerText) -> Result<(), Box<dyn Error>> {
    let layers = Layers::connect(Listening::Fingers)?;
    let scale = layers.largest_scale();
    let (width, height) = (BannerText::SIZE.0 * scale, BannerText::SIZE.1 * scale);
    let source = Source::Banner(text.into());
    let painter = Queue::new(PAINT_LIMIT, ui_program::path);
    let painting = painter
        .paint(PaintJob {
            source,
            width,
            height,
        })
        .await?;
    let file = painting.file().ok_or("its pixels cannot be shared")?;
    // Without ext-session-lock a lock screen is on the overlay layer, and we must stay beneath it.
    let layer = if layers.has_session_lock() {
        Layer::Overlay
    } else {
        Layer::Top
    };
    let surface = layers.surface(None, layer, Extent::TopEdge(BannerText::SIZE), NAMESPACE);
    layers.sync().await;
    let buffer = layers.buffer(&file, (width, height), false);
    surface.show(&buffer, scale);
    let mut is_pressed = false;
    loop {
        match layers.next_finger() {
            Some(Finger::Down(_)) => is_pressed = true,
            Some(Finger::Up) if is_pressed => return Ok(()),
            Some(_) => {}
            None => layers.news().await.ok_or("the display has gone")?,
        }
    }
}
