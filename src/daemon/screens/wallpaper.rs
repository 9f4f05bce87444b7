//! Keeps the wallpaper on each monitor's background layer, so that it shows while a home restarts.

use std::collections::BTreeMap;
use std::fs::File;
use std::future::pending;
use std::pin::Pin;

use async_channel::{Receiver, Sender};
use doorsill::platform::display::layers::{Buffer, Extent, Layer, Layers, Listening, Surface};
use doorsill::platform::event_loop::{Job, on_thread};
use doorsill::platform::gsettings;
use doorsill::storage::pictures::{PaintJob, Painting, Source};
use doorsill::storage::{config, pictures};
use futures_lite::future::or;

use crate::daemon::post::Post;

const NAMESPACE: &str = "doorsill-wallpaper";
const MAX_SIDE: i32 = 16384;

#[derive(Clone, PartialEq)]
struct Wanted {
    wallpaper: config::Wallpaper,
    /// The monitors that a third-party home has taken over.
    given_up: Vec<String>,
    dark: Option<bool>,
}

/// The picture of the largest monitor.
#[derive(Clone, PartialEq)]
pub struct Shown {
    pub picture: PaintJob,
    pub dark: bool,
}

pub struct Wallpaper {
    /// As a screen has reported it. Screens know better than we do.
    dark: Option<bool>,
    last: Option<Wanted>,
    changes: Sender<Wanted>,
    _keeping: Job,
}

impl Wallpaper {
    pub fn start(post: Post<Shown>) -> Self {
        let (changes, changed) = async_channel::bounded(1);
        Self {
            dark: None,
            last: None,
            changes,
            _keeping: Job::spawn(keep(changed, post)),
        }
    }

    pub fn set_dark(&mut self, dark: bool) {
        self.dark = Some(dark);
    }

    /// While a screen is on its way, this waits until that is up and has told the style. By then
    /// the picture is cached.
    pub fn follow(
        &mut self,
        wallpaper: &config::Wallpaper,
        given_up: Vec<String>,
        screen_is_up: Option<bool>,
    ) {
        let wanted = Wanted {
            wallpaper: wallpaper.clone(),
            given_up,
            dark: self.dark,
        };
        let is_early = screen_is_up.is_some_and(|is_up| !is_up || self.dark.is_none());
        if !(self.last.is_none() && is_early) && self.last.as_ref() != Some(&wanted) {
            let _ = self.changes.force_send(self.last.insert(wanted).clone());
        }
    }
}

struct Monitor {
    surface: Surface,
    /// Whether the surface shows `picture`.
    is_shown: bool,
    is_mapped: bool,
    /// Without a buffer if it could not be drawn.
    picture: Option<(PaintJob, Option<Buffer>)>,
}

type Loading = Pin<Box<dyn Future<Output = (String, PaintJob, Option<File>)>>>;

enum Event {
    Changed(Wanted),
    Loaded(String, PaintJob, Option<File>),
    News,
    End,
}

async fn keep(changes: Receiver<Wanted>, post: Post<Shown>) {
    let Ok(mut wanted) = changes.recv().await else {
        return;
    };
    let layers = match Layers::connect(Listening::Nothing) {
        Ok(layers) => layers,
        Err(error) => {
            return tracing::warn!("the wallpaper cannot be kept beneath the home: {error}");
        }
    };
    let mut dark = match wanted.dark {
        Some(dark) => dark,
        None => on_thread(gsettings::prefers_dark).await,
    };
    let mut monitors = BTreeMap::new();
    let mut loading = None::<Loading>;
    let mut reported = None;
    loop {
        let missing = arrange(&layers, &mut monitors, &wanted, dark);
        let pictures = monitors
            .values()
            .filter_map(|monitor| Some(&monitor.picture.as_ref()?.0));
        if let Some(picture) = pictures
            .max_by_key(|job| job.width * job.height)
            .filter(|_| missing.is_none())
        {
            let shown = Shown {
                picture: picture.clone(),
                dark,
            };
            if reported.as_ref() != Some(&shown) {
                post.send(reported.insert(shown).clone());
            }
        }
        if let Some((name, job)) = missing.filter(|_| loading.is_none()) {
            loading = Some(Box::pin(async move {
                (
                    name,
                    job.clone(),
                    pictures::wallpaper(job, dark, Painting::file).await,
                )
            }));
        }
        let changed = async { changes.recv().await.map_or(Event::End, Event::Changed) };
        let news = async { layers.news().await.map_or(Event::End, |()| Event::News) };
        let loaded = async {
            let Some(loading) = &mut loading else {
                return pending().await;
            };
            let (name, job, pixels) = loading.await;
            Event::Loaded(name, job, pixels)
        };
        match or(news, or(changed, loaded)).await {
            Event::Changed(new) => {
                dark = new.dark.unwrap_or(dark);
                wanted = new;
            }
            Event::Loaded(name, job, pixels) => {
                loading = None;
                if let Some(monitor) = monitors.get_mut(&name) {
                    let buffer =
                        pixels.map(|pixels| layers.buffer(&pixels, (job.width, job.height), true));
                    monitor.picture = Some((job, buffer));
                    monitor.is_shown = false;
                }
            }
            Event::News => {}
            Event::End => return,
        }
    }
}

/// Brings the surfaces into line with what is wanted. Returns a picture that a monitor still lacks.
fn arrange(
    layers: &Layers,
    monitors: &mut BTreeMap<String, Monitor>,
    wanted: &Wanted,
    dark: bool,
) -> Option<(String, PaintJob)> {
    let outputs = layers.outputs();
    let mut missing = None;
    monitors.retain(|name, _| outputs.iter().any(|output| output.0 == *name));
    for (name, scale) in outputs {
        let new_surface = || {
            layers.surface(
                Some(&name),
                Layer::Background,
                Extent::WholeOutput,
                NAMESPACE,
            )
        };
        let monitor = monitors.entry(name.clone()).or_insert_with(|| Monitor {
            surface: new_surface(),
            is_shown: false,
            is_mapped: false,
            picture: None,
        });
        let is_given_up = wanted.given_up.contains(&name);
        let report = layers.report(&monitor.surface);
        // An empty surface stands by, so that the picture can return with one request.
        if (is_given_up && monitor.is_mapped) || (report.is_closed && report.size.is_some()) {
            monitor.surface = new_surface();
            monitor.is_shown = false;
            monitor.is_mapped = false;
            continue;
        }
        let fits = |side: i32| (1..=MAX_SIDE / scale).contains(&side);
        let Some((width, height)) = report.size.filter(|size| fits(size.0) && fits(size.1)) else {
            continue;
        };
        let needed = PaintJob {
            source: Source::of(&wanted.wallpaper, dark),
            width: width * scale,
            height: height * scale,
        };
        match &monitor.picture {
            Some((job, buffer)) if *job == needed => {
                if let Some(buffer) = buffer
                    .as_ref()
                    .filter(|_| !is_given_up && !monitor.is_shown)
                {
                    monitor.surface.show(buffer, scale);
                    monitor.is_shown = true;
                    monitor.is_mapped = true;
                }
            }
            _ => missing = Some((name, needed)),
        }
    }
    missing
}
