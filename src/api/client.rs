//! The command line's side of the D-Bus interface.

use futures_lite::{Stream, StreamExt};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::{Connection, DynamicType};

use super::DAEMON;
use super::dict::{self, Dict};
use crate::launch::Request;
use crate::launch::tasks::Task;
use crate::platform::dbus::bus;

pub struct Client(Connection);

fn record<T: DeserializeOwned>(dict: &Dict) -> zbus::Result<T> {
    dict::to_record(dict).map_err(|error| {
        zbus::Error::Failure(format!("the daemon's answer cannot be read: {error}"))
    })
}

impl Client {
    /// `None` if no daemon is running.
    pub async fn find(bus: &Connection) -> Option<Self> {
        DAEMON.is_running(bus).await.then(|| Self(bus.clone()))
    }

    /// `None` if no daemon answers.
    pub async fn status_of_running() -> Option<super::Status> {
        Self::find(&bus::session().await.ok()?)
            .await?
            .status()
            .await
            .ok()
    }

    /// Calls a method that takes and returns nothing.
    pub async fn tell(&self, method: &str) -> zbus::Result<()> {
        DAEMON.send(&self.0, method, &()).await.map(drop)
    }

    /// Calls a method that takes one argument and returns nothing.
    pub async fn tell_of(
        &self,
        method: &str,
        argument: impl Serialize + DynamicType,
    ) -> zbus::Result<()> {
        DAEMON.send(&self.0, method, &argument).await.map(drop)
    }

    pub async fn status(&self) -> zbus::Result<super::Status> {
        self.record("Status").await
    }

    /// Calls a method that returns `a{sv}`.
    pub async fn record<T: DeserializeOwned>(&self, method: &str) -> zbus::Result<T> {
        record(&DAEMON.call(&self.0, method, &()).await?)
    }

    /// Calls a method that returns `aa{sv}`.
    pub async fn records<T: DeserializeOwned>(
        &self,
        method: &str,
        body: &(impl Serialize + DynamicType),
    ) -> zbus::Result<Vec<T>> {
        DAEMON
            .call::<_, Vec<Dict>>(&self.0, method, body)
            .await?
            .iter()
            .map(record)
            .collect()
    }

    pub async fn launch(&self, request: &Request) -> zbus::Result<Vec<Task>> {
        let options = dict::from_record(&request.options);
        match &request.id {
            Some(id) => self.records("Launch", &(id, &request.uris, options)).await,
            None => {
                self.records("Open", &(request.uris.concat(), options))
                    .await
            }
        }
    }

    /// Each change to a task. The stream ends when the daemon does.
    pub async fn task_changes(&self) -> zbus::Result<impl Stream<Item = Task> + Unpin + use<>> {
        let signals = DAEMON
            .signals(&self.0, "TaskChanged")
            .await?
            .or(DAEMON.owner_changes(&self.0).await?);
        Ok(signals.map_while(|signal| record(&signal.ok()?.body().deserialize().ok()?).ok()))
    }
}
