//! The D-Bus interface. Each method hands its question to the event loop and waits for the answer.

use async_channel::Sender;
use zbus::connection::Builder;
use zbus::message::Header;
use zbus::names::ErrorName;
use zbus::object_server::SignalEmitter;
use zbus::{Connection, Message};

use super::{Inbox, Input};
use crate::api::dict::{self, Dict};
use crate::api::{DAEMON, ERROR_PREFIX};
use crate::launch::tasks::Task;
use crate::launch::{self, Caller, Error, Request};
use crate::system::event_loop::Job;
use crate::system::{bus, caller};

pub type Answer = Vec<Dict>;

pub enum Question {
    Status,
    Apps(String),
    Launch(Request),
    Home,
    Choose { id: String, always: bool },
    Retry,
    Reload,
    Tasks,
    Log,
}

pub struct Call {
    pub question: Question,
    pub caller: Caller,
    pub reply: Sender<Result<Answer, Error>>,
}

/// A question, with the bus name of the one who asks unless anyone may.
type Asked = (Question, Option<(Connection, String)>, Sender<Result<Answer, Error>>);

struct Server(Sender<Asked>);

/// Takes our bus name, and serves the interface under it.
pub async fn serve(inbox: &Inbox) -> zbus::Result<Connection> {
    let (questions, asked) = async_channel::unbounded::<Asked>();
    let inbox = inbox.clone();
    glib::spawn_future_local(async move {
        while let Ok((question, sender, reply)) = asked.recv().await {
            let caller = match sender {
                Some((bus, sender)) => Caller::Bus(caller::identify(&bus, &sender).await),
                None => Caller::default(),
            };
            inbox.post(Input::Call(Call { question, caller, reply }));
        }
    });
    let builder = Builder::session().serve_at(DAEMON.path, Server(questions)).name(DAEMON.name);
    bus::connect(builder.allow_name_replacements(false).replace_existing_names(false)).await
}

#[derive(Debug)]
struct Refusal {
    name: ErrorName<'static>,
    sentence: String,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self {
            name: ErrorName::from_string_unchecked(format!("{ERROR_PREFIX}{}", error.name())),
            sentence: error.to_string(),
        }
    }
}

impl zbus::DBusError for Refusal {
    fn create_reply(&self, call: &Header<'_>) -> zbus::Result<Message> {
        Message::error(call, self.name.clone()).build(&self.sentence)
    }

    fn name(&self) -> ErrorName<'_> {
        self.name.clone()
    }

    fn description(&self) -> Option<&str> {
        Some(&self.sentence)
    }
}

impl Server {
    async fn ask(&self, question: Question, from: Option<(&Connection, &Header<'_>)>) -> Result<Answer, Refusal> {
        let from =
            from.map(|(bus, header)| (bus.clone(), header.sender().map(ToString::to_string).unwrap_or_default()));
        let (reply, answer) = async_channel::bounded(1);
        let _ = self.0.try_send((question, from, reply));
        Ok(answer.recv().await.unwrap_or_else(|_| Err(Error::Failed("the daemon is stopping".into())))?)
    }
}

fn launch_question(id: Option<String>, files: &[String], options: &Dict) -> Result<Question, Error> {
    let options =
        dict::to_record(options).map_err(|error| Error::Failed(format!("the options cannot be read: {error}")))?;
    let uri = |file: &String| match glib::Uri::peek_scheme(file) {
        Some(_) => Ok(file.clone()),
        None if file.starts_with('/') => launch::to_uri(file.as_ref()),
        None => Err(Error::Failed(format!("\"{file}\" is neither an absolute path nor a URI"))),
    };
    Ok(Question::Launch(Request {
        id,
        uris: files.iter().map(uri).collect::<Result<_, _>>()?,
        options,
        ..Request::default()
    }))
}

#[zbus::interface(name = "io.github.doorsill.Doorsill", introspection_docs = false)]
impl Server {
    async fn status(&self) -> Result<Dict, Refusal> {
        Ok(self.ask(Question::Status, None).await?.pop().unwrap_or_default())
    }

    async fn apps(
        &self,
        query: String,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Answer, Refusal> {
        self.ask(Question::Apps(query), Some((bus, &call))).await
    }

    async fn launch(
        &self,
        id: String,
        uris: Vec<String>,
        options: Dict,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Answer, Refusal> {
        self.ask(launch_question(Some(id), &uris, &options)?, Some((bus, &call))).await
    }

    async fn open(
        &self,
        uri: String,
        options: Dict,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Answer, Refusal> {
        self.ask(launch_question(None, &[uri], &options)?, Some((bus, &call))).await
    }

    async fn home(&self) -> Result<(), Refusal> {
        self.ask(Question::Home, None).await.map(drop)
    }

    async fn choose(
        &self,
        id: String,
        always: bool,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.ask(Question::Choose { id, always }, Some((bus, &call))).await.map(drop)
    }

    async fn retry(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<(), Refusal> {
        self.ask(Question::Retry, Some((bus, &call))).await.map(drop)
    }

    async fn reload(&self) -> Result<(), Refusal> {
        self.ask(Question::Reload, None).await.map(drop)
    }

    async fn tasks(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Answer, Refusal> {
        self.ask(Question::Tasks, Some((bus, &call))).await
    }

    async fn log(
        &self,
        #[zbus(connection)] bus: &Connection,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Answer, Refusal> {
        self.ask(Question::Log, Some((bus, &call))).await
    }

    #[zbus(signal)]
    async fn unlocked(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn home_changed(emitter: &SignalEmitter<'_>, id: &str) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn boot_completed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn home_requested(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn apps_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn task_changed(emitter: &SignalEmitter<'_>, task: Dict) -> zbus::Result<()>;
}

pub enum Signal {
    Unlocked,
    HomeChanged(String),
    BootCompleted,
    HomeRequested,
    AppsChanged,
    TaskChanged(Task),
}

/// Emits signals in order, without making the event loop wait.
pub struct Signals {
    queue: Sender<Signal>,
    _emitting: Job,
}

impl Signals {
    pub fn new(bus: Option<Connection>) -> Self {
        let (queue, queued) = async_channel::unbounded();
        let emitting = Job::spawn(async move {
            let Some(Ok(to)) = bus.map(|bus| SignalEmitter::new(&bus, DAEMON.path)) else { return };
            while let Ok(signal) = queued.recv().await {
                // A lost bus ends the daemon by another way.
                let _ = match signal {
                    Signal::Unlocked => Server::unlocked(&to).await,
                    Signal::HomeChanged(id) => Server::home_changed(&to, &id).await,
                    Signal::BootCompleted => Server::boot_completed(&to).await,
                    Signal::HomeRequested => Server::home_requested(&to).await,
                    Signal::AppsChanged => Server::apps_changed(&to).await,
                    Signal::TaskChanged(task) => Server::task_changed(&to, dict::from_record(&task)).await,
                };
            }
        });
        Self { queue, _emitting: emitting }
    }

    pub fn emit(&self, signal: Signal) {
        let _ = self.queue.try_send(signal);
    }
}
