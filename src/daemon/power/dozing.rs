//! What else follows from idleness: the screen dims before it blanks, and a machine on its battery
//! goes to sleep. Both have counts of their own, so that nothing here can delay the lock.

use std::rc::Rc;
use std::time::Duration;

use doorsill::platform::dbus::logind::{self, Session};
use doorsill::platform::display::idle::Idle;
use doorsill::platform::display::layers::{
    self, Buffer, Extent, Layer, Layers, Listening, Surface,
};
use doorsill::platform::event_loop::{Job, within};

use crate::daemon::journal::Journal;

const NAMESPACE: &str = "doorsill-dimmer";
/// The screen dims for this long, in seconds. A shorter idle time has no dimming.
const WARNING: u32 = 10;
const RETRY_PAUSE: Duration = Duration::from_secs(60);
/// Black, and a little over half opaque.
const SHADOW: u32 = 0x99 << 24;

/// Idle seconds, and a number that changes when the count must start again.
pub type Count = Option<(u32, u64)>;

pub struct Dozing {
    /// `None` outside our session, and where the compositor does not count.
    idle: Option<Rc<Idle>>,
    dimming: (Count, Option<Job>),
    sleeping: (Count, Option<Job>),
    journal: Journal,
}

impl Dozing {
    pub fn new(is_session: bool, journal: Journal) -> Self {
        Self {
            idle: is_session
                .then(Idle::connect)
                .and_then(Result::ok)
                .map(Rc::new),
            dimming: (None, None),
            sleeping: (None, None),
            journal,
        }
    }

    /// The times are those of the blank and of sleep.
    pub fn settle(&mut self, blank: Count, sleep: Count) {
        let Some(idle) = &self.idle else { return };
        let seconds = |count: u32| Duration::from_secs(count.into());
        if self.dimming.0 != blank {
            let time = blank.map(|(time, _)| time).filter(|time| *time >= WARNING);
            let time = time.map(|time| seconds(time - WARNING.min(time / 2)));
            self.dimming = (
                blank,
                time.map(|time| Job::spawn(dim_after(time, idle.clone()))),
            );
        }
        if self.sleeping.0 != sleep {
            let time = sleep
                .map(|(time, _)| seconds(time))
                .filter(|time| !time.is_zero());
            let start = |time| Job::spawn(sleep_after(time, idle.clone(), self.journal.clone()));
            self.sleeping = (sleep, time.map(start));
        }
    }
}

async fn sleep_after(time: Duration, idle: Rc<Idle>, journal: Journal) {
    let timer = idle.timer(time);
    while timer.until(true).await.is_some() {
        journal.log(
            "power",
            None,
            "Suspend, since the user is idle and the battery is in use",
        );
        let suspend = || logind::ask(async { Session::find().await?.suspend_unasked().await });
        if let Err(cause) = suspend().await {
            journal.log("power", None, format!("Suspend was refused: {cause}"));
            // What holds it off, such as a backup, may end while the user is still away.
            let pause = time.min(RETRY_PAUSE);
            while within(pause, timer.until(false)).await.is_none() && suspend().await.is_err() {}
        }
        timer.until(false).await;
    }
}

/// A shadow over the screen needs no backlight, and cannot outlive the daemon.
async fn dim_after(time: Duration, idle: Rc<Idle>) {
    let timer = idle.timer(time);
    while timer.until(true).await.is_some() {
        let _shadows = cast_shadows().await;
        timer.until(false).await;
    }
}

/// They take no input.
async fn cast_shadows() -> Option<Vec<(Surface, Buffer)>> {
    let layers = Layers::connect(Listening::Nothing).ok()?;
    let cover = |(name, _): (String, i32)| {
        layers.surface(Some(&name), Layer::Overlay, Extent::WholeOutput, NAMESPACE)
    };
    let surfaces: Vec<_> = layers.outputs().into_iter().map(cover).collect();
    layers.sync().await?;
    let darken = |surface: Surface| {
        let size = layers.report(&surface).size?;
        let area = usize::try_from(size.0.checked_mul(size.1)?)
            .ok()
            .filter(|area| *area > 0)?;
        let pixels = layers::share(&SHADOW.to_le_bytes().repeat(area)).ok()?;
        let buffer = layers.buffer(&pixels, size, false);
        surface.show(&buffer, 1);
        Some((surface, buffer))
    };
    Some(surfaces.into_iter().filter_map(darken).collect())
}
