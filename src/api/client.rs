//! The command line's side of the D-Bus interface.

use futures_lite::{Stream, StreamExt};
use serde::de::DeserializeOwned;
use zbus::Connection;

use super::dict::{self, Dict};
use crate::APP_ID;
use crate::launch::Request;
use crate::launch::tasks::Task;
use crate::platform::dbus::subscription::Subscription;
use crate::platform::dbus::{broker, bus};

#[zbus::proxy(
    interface = "io.github.doorsill.Doorsill",
    default_service = "io.github.doorsill.Doorsill",
    default_path = "/io/github/doorsill/Doorsill",
    async_name = "Client"
)]
pub trait Doorsill {
    #[zbus(name = "Status")]
    fn status_dict(&self) -> zbus::Result<Dict>;
    #[zbus(name = "Launch")]
    fn launch_app(&self, id: &str, uris: &[String], options: Dict) -> zbus::Result<Vec<Dict>>;
    fn open(&self, uri: &str, options: Dict) -> zbus::Result<Vec<Dict>>;
    fn search(&self, query: &str) -> zbus::Result<Vec<Dict>>;
    fn system(&self) -> zbus::Result<Dict>;
    fn badges(&self) -> zbus::Result<Vec<Dict>>;
    fn notifications(&self) -> zbus::Result<Vec<Dict>>;
    fn dismiss(&self, key: i64) -> zbus::Result<()>;
    fn dismiss_all(&self) -> zbus::Result<()>;
    fn do_not_disturb(&self, on: bool) -> zbus::Result<()>;
    fn tray(&self) -> zbus::Result<Vec<Dict>>;
    fn shade(&self) -> zbus::Result<()>;
    fn log(&self) -> zbus::Result<Vec<Dict>>;
    fn roles(&self) -> zbus::Result<Vec<Dict>>;
    fn tasks(&self) -> zbus::Result<Vec<Dict>>;
    fn windows(&self) -> zbus::Result<Vec<Dict>>;
    fn home(&self) -> zbus::Result<()>;
    fn toggle_home(&self) -> zbus::Result<()>;
    fn home_key(&self) -> zbus::Result<()>;
    fn keyboard(&self, request: &str) -> zbus::Result<()>;
    fn lock(&self) -> zbus::Result<()>;
    fn power_key(&self) -> zbus::Result<()>;
    fn recents(&self) -> zbus::Result<()>;
    fn reload(&self) -> zbus::Result<()>;
    fn retry(&self) -> zbus::Result<()>;
    fn raise(&self, key: i64) -> zbus::Result<()>;
    fn close(&self, key: i64) -> zbus::Result<()>;
    fn volume(&self, amount: &str) -> zbus::Result<()>;
    fn microphone(&self, amount: &str) -> zbus::Result<()>;
    fn brightness(&self, amount: &str) -> zbus::Result<()>;
    fn displays(&self) -> zbus::Result<Vec<Dict>>;
    fn display(&self, name: &str, options: Dict) -> zbus::Result<()>;
    fn screenshot(&self, file: &str, area: bool) -> zbus::Result<String>;
    fn settings(&self, page: &str, wait: bool) -> zbus::Result<()>;
    fn media(&self, button: &str) -> zbus::Result<()>;

    #[zbus(signal)]
    fn task_changed(&self, task: Dict);
}

pub fn record<T: DeserializeOwned>(dict: Dict) -> zbus::Result<T> {
    dict::to_record(&dict).map_err(|error| {
        zbus::Error::Failure(format!("the daemon's answer cannot be read: {error}"))
    })
}

pub fn records<T: DeserializeOwned>(dicts: Vec<Dict>) -> zbus::Result<Vec<T>> {
    dicts.into_iter().map(record).collect()
}

impl Client<'_> {
    /// `None` if no daemon is running.
    pub async fn find(bus: &Connection) -> Option<Self> {
        let client = Self::new(bus).await.ok()?;
        broker::is_running(bus, APP_ID).await.then_some(client)
    }

    /// `None` if no daemon answers.
    pub async fn status_of_running() -> Option<super::Status> {
        let client = Self::find(&bus::session().await.ok()?).await?;
        client.status().await.ok()
    }

    pub async fn status(&self) -> zbus::Result<super::Status> {
        record(self.status_dict().await?)
    }

    pub async fn launch(&self, request: &Request) -> zbus::Result<Vec<Task>> {
        let options = dict::from_record(&request.options);
        records(match &request.id {
            Some(id) => self.launch_app(id, &request.uris, options).await?,
            None => self.open(&request.uris.concat(), options).await?,
        })
    }

    /// Each change to a task. The stream ends when the daemon does.
    pub async fn task_changes(&self) -> zbus::Result<impl Stream<Item = Task> + Unpin + use<>> {
        let changes = Subscription::of(self.receive_task_changed().await?);
        let ends = broker::owner_changes(self.inner().connection(), APP_ID).await?;
        let signals = changes.map(Some).or(ends.map(|_| None));
        Ok(signals.map_while(|signal| record(signal?.args().ok()?.task).ok()))
    }
}
