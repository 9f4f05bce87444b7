//! Keeps the home bar on screen, and reads the strokes on it.

use std::time::{Duration, Instant};

use async_channel::{Receiver, Sender};
use doorsill::model::input::{Finger, InputCommand, Stroke};
use doorsill::platform::display::bar::Bar;
use doorsill::platform::event_loop::Job;
use futures_lite::future::{or, pending};

use crate::daemon::post::Post;

/// By this time after it was asked to, a home has risen.
const RISING: Duration = Duration::from_millis(400);

pub struct HomeBar {
    requests: Sender<Event>,
    pub offers_keyboard: bool,
    is_over_all: bool,
    lifting: Option<Job>,
    _keeping: Job,
}

impl HomeBar {
    pub fn show(offers_keyboard: bool, post: Post<InputCommand>) -> Self {
        let (requests, asked) = async_channel::unbounded();
        Self {
            requests,
            offers_keyboard,
            is_over_all: false,
            lifting: None,
            _keeping: Job::spawn(keep(offers_keyboard, asked, post)),
        }
    }

    /// Gets back above whatever is coming to the front.
    pub fn lift(&mut self) {
        let requests = self.requests.clone();
        self.lifting = Some(Job::after(RISING, move || {
            _ = requests.try_send(Event::Lift)
        }));
    }

    pub fn set_over_all(&mut self, is_over_all: bool) {
        if std::mem::replace(&mut self.is_over_all, is_over_all) != is_over_all {
            let _ = self.requests.try_send(Event::OverAll(is_over_all));
        }
    }
}

enum Event {
    Finger(Finger),
    Lift,
    OverAll(bool),
    Tick,
}

async fn keep(offers_keyboard: bool, requests: Receiver<Event>, post: Post<InputCommand>) {
    let bar = match Bar::open(offers_keyboard).await {
        Ok(bar) => bar,
        Err(cause) => return tracing::warn!("the home bar cannot be shown: {cause}"),
    };
    let mut stroke = Stroke::on_bar(bar.keyboard_from());
    loop {
        let finger = async { bar.finger().await.map(Event::Finger) };
        let request = async { requests.recv().await.ok() };
        let tick = async {
            let Some(time) = stroke.wake_at() else {
                return pending().await;
            };
            let delay = time.saturating_duration_since(Instant::now());
            glib::timeout_future(delay + Duration::from_millis(2)).await;
            Some(Event::Tick)
        };
        let Some(event) = or(finger, or(request, tick)).await else {
            return;
        };
        let was_touching = stroke.is_touching();
        let command = match event {
            Event::Finger(finger) => stroke.handle(finger, Instant::now()),
            Event::Tick => stroke.tick(Instant::now()),
            Event::OverAll(is_over_all) => {
                bar.set_over_all(is_over_all);
                None
            }
            Event::Lift => {
                bar.lift();
                None
            }
        };
        if was_touching != stroke.is_touching() {
            bar.set_pressed(stroke.is_touching());
        }
        if let Some(command) = command {
            post.hand_over(command).await;
        }
    }
}
