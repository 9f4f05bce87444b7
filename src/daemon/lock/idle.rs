//! Has the compositor count idle time, and switches the monitors.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use async_channel::{Receiver, Sender};
use doorsill::model::lock::LockerKind;
use doorsill::model::supervision::STOP_LIMIT;
use doorsill::platform::display::idle::Idle;
use doorsill::platform::event_loop::within;
use doorsill::platform::files::login;
use doorsill::platform::typing;
use futures_lite::future::{or, pending};

use super::locker_processes;
use super::wake_shield::WakeShield;
use crate::daemon::post::Post;

/// Counted while the screen is dark on request, so that the compositor reports the next input.
const MOMENT: Duration = Duration::from_millis(250);
/// The compositor has this much longer to report idleness, before a quiet locker is taken for it.
const GRACE: Duration = Duration::from_secs(1);

pub enum Report {
    Away { has_password: bool },
    Back,
}

/// The time to count, and a number that changes when the count must start again.
type Count = (Option<Duration>, u64);

#[derive(Clone, Copy, Default, PartialEq)]
struct Wanted {
    count: Count,
    is_blank: bool,
    /// The locker, while the lock is up.
    locker: Option<LockerKind>,
}

pub struct IdleWatch {
    last: Wanted,
    changes: Sender<Wanted>,
    inputs: Sender<()>,
    watching: glib::JoinHandle<()>,
}

impl IdleWatch {
    pub fn start(post: Post<Report>) -> Self {
        let (changes, changed) = async_channel::bounded(1);
        let (inputs, heard) = async_channel::bounded(1);
        Self {
            last: Wanted::default(),
            changes,
            inputs,
            watching: glib::spawn_future_local(watch(changed, heard, post)),
        }
    }

    /// Without a `count`, the present one goes on. Returns `is_blank` if that is a change.
    pub fn want(
        &mut self,
        count: Option<Count>,
        is_blank: bool,
        locker: Option<LockerKind>,
    ) -> Option<bool> {
        let wanted = Wanted {
            count: count.unwrap_or(self.last.count),
            is_blank,
            locker,
        };
        let before = std::mem::replace(&mut self.last, wanted);
        if before != wanted {
            let _ = self.changes.force_send(wanted);
        }
        (before.is_blank != is_blank).then_some(is_blank)
    }

    /// Our own lock screen has had input.
    pub fn note_input(&self) {
        let _ = self.inputs.try_send(());
    }

    /// Leaves the monitors on.
    pub async fn finish(self) {
        self.changes.close();
        within(STOP_LIMIT, self.watching).await;
    }
}

enum Event {
    Changed(Wanted),
    /// By the compositor's count.
    Idle(bool),
    /// By other signs.
    Absent(bool),
}

/// The monitors' power, and the shield that lies over them while they are off.
struct Monitors<'a> {
    idle: &'a Idle,
    /// The compositor leaves the monitors off if we are killed, so this file tells our successor.
    marker: PathBuf,
    shield: Option<WakeShield>,
}

impl Monitors<'_> {
    async fn set_blank(&mut self, is_blank: bool) {
        let is_dark = is_blank && self.idle.can_switch_monitors();
        self.shield = match is_dark {
            true => WakeShield::raise().await,
            false => None,
        };
        if is_blank {
            let _ = fs::write(&self.marker, "");
        }
        if self.idle.set_monitors(!is_blank).await.is_some() && !is_blank {
            let _ = fs::remove_file(&self.marker);
        }
    }

    async fn pressed(&self) {
        match &self.shield {
            Some(shield) => shield.pressed().await,
            None => pending().await,
        }
    }
}

/// labwc 0.8 and sway 1.10 let a window behind the lock inhibit idleness, and then report no input
/// either. But under a session lock all input goes to the locker. Ours reports it as `inputs`, and
/// with any other its rest tells. Returns whether the user has gone.
async fn follow_locker(idle: &Idle, now: Wanted, inputs: &Receiver<()>) -> bool {
    let is_needed = idle.has_session_lock() && !idle.can_ignore_inhibitors();
    let input = || async { inputs.recv().await.is_ok() || pending().await };
    let _ = inputs.try_recv();
    match (now.locker.filter(|_| is_needed), now.count.0) {
        (Some(LockerKind::Ours), _) if now.is_blank => _ = input().await,
        (Some(LockerKind::Ours), Some(time)) => {
            while within(time + GRACE, input()).await.is_some() {}
        }
        (Some(_), _) if now.is_blank => locker_processes::until_woken().await,
        (Some(_), Some(time)) => locker_processes::until_left_alone(time + GRACE).await,
        _ => pending().await,
    }
    !now.is_blank
}

async fn watch(changes: Receiver<Wanted>, inputs: Receiver<()>, post: Post<Report>) {
    let idle = match Idle::connect() {
        Ok(idle) => idle,
        Err(cause) => return tracing::warn!("the screen will not blank by itself: {cause}"),
    };
    let mut monitors = Monitors {
        idle: &idle,
        marker: login::file_of_display("blank").unwrap_or_default(),
        shield: None,
    };
    if monitors.marker.exists() {
        monitors.set_blank(false).await;
    }
    let mut now = Wanted::default();
    let mut counting = None;
    // The count has run out. It must stay, since a new one would not report the user's return.
    let mut has_run_out = false;
    loop {
        if !has_run_out && counting.replace(now) != Some(now) {
            let time = if now.is_blank {
                Some(MOMENT)
            } else {
                now.count.0
            };
            idle.count(time, now.is_blank || now.locker.is_some()).await;
        }
        let changed = async { changes.recv().await.ok().map(Event::Changed) };
        let counted = async { idle.news().await.map(Event::Idle) };
        let pressed = async {
            monitors.pressed().await;
            Some(Event::Absent(false))
        };
        let inferred = async {
            match has_run_out {
                true => pending().await,
                false => Some(Event::Absent(follow_locker(&idle, now, &inputs).await)),
            }
        };
        let Some(event) = or(or(changed, counted), or(pressed, inferred)).await else {
            break;
        };
        if let Event::Idle(is_idle) = event {
            has_run_out = is_idle;
        }
        match event {
            Event::Changed(wanted) => {
                if wanted.is_blank != now.is_blank {
                    monitors.set_blank(wanted.is_blank).await;
                }
                let is_awake_again = now.is_blank && !wanted.is_blank;
                if wanted.count != now.count || is_awake_again {
                    (has_run_out, counting) = (false, None);
                }
                now = wanted;
            }
            Event::Idle(false) | Event::Absent(false) => post.hand_over(Report::Back).await,
            Event::Idle(true) | Event::Absent(true) if !now.is_blank => {
                let has_password = typing::has_password().await;
                post.hand_over(Report::Away { has_password }).await;
            }
            Event::Idle(true) | Event::Absent(true) => {}
        }
    }
    if now.is_blank {
        monitors.set_blank(false).await;
    }
}
