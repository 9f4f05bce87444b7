//! An invisible surface over each dark monitor. It takes the tap or click that wakes the screen,
//! which would otherwise act on whatever lies beneath.

use std::collections::BTreeMap;
use std::time::Duration;

use async_channel::{Receiver, Sender};
use doorsill::model::input::Finger;
use doorsill::platform::display::layers::{
    self, Buffer, Extent, Layer, Layers, Listening, Surface,
};
use futures_lite::future::or;

const NAMESPACE: &str = "doorsill-wake-shield";
/// It stays this long after the screen has woken, for the second half of a double click.
const LINGERING: Duration = Duration::from_millis(400);

/// It goes a moment after this is dropped.
pub struct WakeShield {
    _lowering: Sender<()>,
    presses: Receiver<()>,
}

struct Cover {
    surface: Surface,
    /// With its size.
    buffer: Option<(Buffer, (i32, i32))>,
}

impl WakeShield {
    /// Returns once the compositor has it, since a monitor that is off may take no new surface.
    /// `None` without layer-shell.
    pub async fn raise() -> Option<Self> {
        let layers = Layers::connect(Listening::Fingers).ok()?;
        let mut covers = BTreeMap::new();
        // One round has the surfaces sized, and the next has them shown.
        for _ in 0..2 {
            arrange(&layers, &mut covers);
            layers.sync().await?;
        }
        let (lowering, lowered) = async_channel::bounded::<()>(1);
        let (pressed, presses) = async_channel::bounded(1);
        glib::spawn_future_local(async move {
            let keeping = async {
                while layers.news().await.is_some() {
                    arrange(&layers, &mut covers);
                    while let Some(finger) = layers.next_finger() {
                        if matches!(finger, Finger::Down(_)) {
                            let _ = pressed.try_send(());
                        }
                    }
                }
            };
            let ending = async {
                let _ = lowered.recv().await;
                glib::timeout_future(LINGERING).await;
            };
            or(keeping, ending).await;
        });
        Some(Self {
            _lowering: lowering,
            presses,
        })
    }

    /// Waits for a tap or a click. The idle count does not report those while a film plays.
    pub async fn pressed(&self) {
        if self.presses.recv().await.is_err() {
            std::future::pending().await
        }
    }
}

fn arrange(layers: &Layers, covers: &mut BTreeMap<String, Cover>) {
    let outputs = layers.outputs();
    covers.retain(|name, _| outputs.iter().any(|(output, _)| output == name));
    for (name, _) in outputs {
        let cover = covers.entry(name).or_insert_with_key(|name| Cover {
            surface: layers.surface(Some(name), Layer::Overlay, Extent::Shield, NAMESPACE),
            buffer: None,
        });
        let report = layers.report(&cover.surface);
        let shown = cover.buffer.as_ref().map(|(_, size)| *size);
        if let Some(size) = report
            .size
            .filter(|&size| !report.is_closed && Some(size) != shown)
            && let Ok(pixels) = layers::share_clear(size)
        {
            let buffer = layers.buffer(&pixels, size, false);
            cover.surface.show(&buffer, 1);
            cover.buffer = Some((buffer, size));
        }
    }
}
