//! The screen's brightness: read from sysfs, and set through logind.

use std::rc::Rc;

use async_lock::Mutex;
use doorsill::model::RequestError;
use doorsill::model::machine::{self, Amount, Brightness};
use doorsill::platform::backlight::Backlight;
use doorsill::platform::dbus::logind::{self, Session};
use doorsill::platform::dbus::peer::Peer;
use doorsill::platform::event_loop::Job;
use zbus::Connection;

use super::watch::{ANSWER_LIMIT, Watch, absent, refused};
use crate::daemon::post::Post;

pub struct BrightnessService {
    pub watch: Watch,
    /// Each step must start from the one before.
    turn: Rc<Mutex<()>>,
    _following: Option<Job>,
}

impl BrightnessService {
    pub fn start(bus: &Connection, post: Post<Option<Brightness>>) -> Self {
        let read = async |_: &Peer| {
            Ok(Backlight::find().map(|light| Brightness {
                percent: machine::percent_of(light.level, light.full).min(100),
            }))
        };
        let watch = Watch::start(bus, (logind::NAME, None), read, post);
        let refresher = watch.refresher.clone();
        let follow =
            |light: Backlight| Job::spawn(async move { light.follow(|| refresher.ring()).await });
        Self {
            watch,
            turn: Rc::default(),
            _following: Backlight::find().map(follow),
        }
    }

    pub fn set(&self, amount: Amount) -> impl Future<Output = Result<(), RequestError>> + use<> {
        let turn = self.turn.clone();
        self.watch.change(ANSWER_LIMIT, async move |_: &Peer| {
            let _turn = turn.lock().await;
            let light = Backlight::find().ok_or_else(absent)?;
            let level = machine::brightness_level(amount, light.level, light.full);
            let session = Session::find().await.map_err(refused)?;
            session
                .set_brightness(&light.name, level)
                .await
                .map_err(refused)
        })
    }
}
