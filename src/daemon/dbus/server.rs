//! The D-Bus interface. Each method hands its question to the event loop and waits for the answer.

use std::path::PathBuf;

use async_channel::{Receiver, Sender};
use doorsill::api::dict::Dict;
use doorsill::api::{ERROR_PREFIX, PATH, dict};
use doorsill::launch::tasks::Task;
use doorsill::launch::{Caller, Request};
use doorsill::model::Power;
use doorsill::model::RequestError;
use doorsill::model::displays::Wish;
use doorsill::model::id::with_suffix;
use doorsill::model::input::KeyboardRequest;
use doorsill::model::layout::edit::Edit;
use doorsill::model::machine::Adjustment;
use doorsill::model::role::Role;
use doorsill::model::settings::Page;
use doorsill::model::shortcut::ShortcutEdit;
use doorsill::platform::dbus::bus;
use doorsill::platform::event_loop::Job;
use doorsill::platform::process::caller;
use doorsill::{api, launch};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::connection::Builder;
use zbus::message::Header;
use zbus::names::ErrorName;
use zbus::object_server::SignalEmitter;
use zbus::{Connection, Message};

use super::unanswered::Unanswered;
use crate::daemon::post::Post;

type Result<T, E = Refusal> = std::result::Result<T, E>;

pub enum Answer {
    Done,
    Records(Vec<Dict>),
    Words(Vec<String>),
}

impl Answer {
    pub fn record(record: &impl Serialize) -> Self {
        Self::records([record])
    }

    pub fn records(records: impl IntoIterator<Item = impl Serialize>) -> Self {
        Self::Records(
            records
                .into_iter()
                .map(|record| dict::from_record(&record))
                .collect(),
        )
    }
}

impl From<Answer> for () {
    fn from(_: Answer) {}
}

impl From<Answer> for Vec<Dict> {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Records(records) => records,
            _ => Vec::new(),
        }
    }
}

impl From<Answer> for Dict {
    fn from(answer: Answer) -> Self {
        Vec::<Dict>::from(answer).pop().unwrap_or_default()
    }
}

impl From<Answer> for Vec<String> {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Words(words) => words,
            _ => Vec::new(),
        }
    }
}

pub enum Question {
    Status,
    Apps(String),
    Launch(Request),
    Home,
    ToggleHome,
    HomeKey,
    Keyboard(KeyboardRequest),
    PowerKey,
    Recents,
    Choose {
        id: String,
        always: bool,
    },
    Retry,
    Reload,
    Tasks,
    Log,
    Windows,
    Raise(i64),
    Close(i64),
    Layout,
    Edit(Edit),
    Shortcut(ShortcutEdit),
    TakeNotices,
    PowerOptions,
    Power(Power),
    Roles,
    SetRole(Role, Option<String>),
    Lock,
    System,
    Adjust(Adjustment),
    Displays,
    Display(String, Wish),
    Settings {
        page: Option<Page>,
        waits: bool,
    },
    Screenshot {
        file: Option<PathBuf>,
        picks_area: bool,
    },
    Widgets,
    Badges,
    Notifications,
    /// `None` stands for all.
    Dismiss(Option<i64>),
    Tray,
    Shade,
    Search(String),
    /// The provider's app, its result and the query.
    OpenResult([String; 3]),
    PressWidget {
        id: String,
        button: String,
    },
}

impl Question {
    /// Whether even a sandboxed app may ask it.
    fn is_harmless(&self) -> bool {
        matches!(self, Self::Status | Self::Home | Self::Reload)
    }
}

pub struct Call {
    pub question: Question,
    pub caller: Caller,
    pub reply: Sender<Result<Answer, RequestError>>,
}

/// A question, with the bus name of the one who asks.
type Asked = (Question, String, Sender<Result<Answer, RequestError>>);

struct Server {
    questions: Sender<Asked>,
    /// A lock has a queue of its own, so that it waits behind no other call.
    locks: Sender<Asked>,
    /// The bound on both queues.
    unanswered: Unanswered,
}

/// Takes our bus name, and serves the interface under it. Requests for a lock go to `urgent_calls`.
pub async fn serve(calls: &Post<Call>, urgent_calls: &Post<Call>) -> zbus::Result<Connection> {
    let (questions, asked) = async_channel::unbounded();
    let (locks, asked_to_lock) = async_channel::unbounded();
    let server = Server {
        questions,
        locks,
        unanswered: Unanswered::default(),
    };
    let builder = Builder::session()
        .serve_at(PATH, server)
        .name(doorsill::APP_ID);
    let bus = bus::connect(
        builder
            .allow_name_replacements(false)
            .replace_existing_names(false),
    )
    .await?;
    glib::spawn_future_local(pass_on(bus.clone(), asked, calls.clone()));
    glib::spawn_future_local(pass_on(bus.clone(), asked_to_lock, urgent_calls.clone()));
    Ok(bus)
}

/// Finds out who asks each question, and hands it to the event loop.
async fn pass_on(bus: Connection, asked: Receiver<Asked>, calls: Post<Call>) {
    while let Ok((question, sender, reply)) = asked.recv().await {
        let caller = if question.is_harmless() {
            Caller::default()
        } else {
            Caller::Bus(caller::identify(&bus, &sender).await)
        };
        let call = Call {
            question,
            caller,
            reply,
        };
        calls.hand_over(call).await;
    }
}

#[derive(Debug)]
struct Refusal {
    name: ErrorName<'static>,
    sentence: String,
}

impl From<RequestError> for Refusal {
    fn from(error: RequestError) -> Self {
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
    async fn ask_to_adjust(
        &self,
        adjustment: Result<Adjustment, String>,
        call: &Header<'_>,
    ) -> Result<()> {
        let question = Question::Adjust(adjustment.map_err(RequestError::Failed)?);
        self.ask(question, call).await
    }

    async fn ask<T: From<Answer>>(&self, question: Question, call: &Header<'_>) -> Result<T> {
        let from = call.sender().map(ToString::to_string).unwrap_or_default();
        let (reply, answer) = async_channel::bounded(1);
        let is_lock = matches!(question, Question::Lock | Question::Power(Power::Lock));
        let _counted = self.unanswered.count(&from, is_lock).ok_or_else(|| {
            RequestError::Failed("too many calls are waiting for an answer; try again later".into())
        })?;
        let queue = if is_lock {
            &self.locks
        } else {
            &self.questions
        };
        let _ = queue.try_send((question, from, reply));
        let stopping = |_| RequestError::Failed("the daemon is stopping".into());
        Ok(answer.recv().await.map_err(stopping)??.into())
    }
}

fn read_options<T: DeserializeOwned>(options: &Dict) -> Result<T, RequestError> {
    dict::to_record(options)
        .map_err(|error| RequestError::Failed(format!("the options cannot be read: {error}")))
}

fn launch_question(
    id: Option<String>,
    files: &[String],
    options: &Dict,
) -> Result<Question, RequestError> {
    let options = read_options(options)?;
    let uri = |file: &String| match glib::Uri::peek_scheme(file) {
        Some(_) => Ok(file.clone()),
        None if file.starts_with('/') => launch::to_uri(file.as_ref()),
        None => Err(RequestError::Failed(format!(
            "\"{file}\" is neither an absolute path nor a URI"
        ))),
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
    async fn status(&self, #[zbus(header)] call: Header<'_>) -> Result<Dict> {
        self.ask(Question::Status, &call).await
    }

    async fn apps(&self, query: String, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Apps(query), &call).await
    }

    async fn launch(
        &self,
        id: String,
        uris: Vec<String>,
        options: Dict,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Vec<Dict>> {
        self.ask(launch_question(Some(id), &uris, &options)?, &call)
            .await
    }

    async fn open(
        &self,
        uri: String,
        options: Dict,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<Vec<Dict>> {
        self.ask(launch_question(None, &[uri], &options)?, &call)
            .await
    }

    async fn home(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Home, &call).await
    }

    async fn choose(
        &self,
        id: String,
        always: bool,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        self.ask(Question::Choose { id, always }, &call).await
    }

    async fn retry(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Retry, &call).await
    }

    async fn reload(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Reload, &call).await
    }

    async fn tasks(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Tasks, &call).await
    }

    async fn log(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Log, &call).await
    }

    async fn windows(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Windows, &call).await
    }

    async fn raise(&self, key: i64, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Raise(key), &call).await
    }

    async fn close(&self, key: i64, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Close(key), &call).await
    }

    async fn layout(&self, #[zbus(header)] call: Header<'_>) -> Result<Dict> {
        self.ask(Question::Layout, &call).await
    }

    async fn edit(
        &self,
        name: String,
        arguments: Dict,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        let edit = api::read_edit(&name, &arguments).map_err(RequestError::Failed)?;
        self.ask(Question::Edit(edit), &call).await
    }

    async fn take_notices(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<String>> {
        self.ask(Question::TakeNotices, &call).await
    }

    async fn power_options(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<String>> {
        self.ask(Question::PowerOptions, &call).await
    }

    async fn power(&self, action: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let known = Power::named(&action)
            .ok_or_else(|| RequestError::Failed(format!("\"{action}\" is no power action")))?;
        self.ask(Question::Power(known), &call).await
    }

    async fn roles(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Roles, &call).await
    }

    async fn set_role(
        &self,
        role: String,
        id: String,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        let known = Role::named(&role)
            .ok_or_else(|| RequestError::Failed(format!("\"{role}\" is no role")))?;
        let id = Some(id).filter(|id| !id.is_empty());
        self.ask(Question::SetRole(known, id), &call).await
    }

    async fn lock(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Lock, &call).await
    }

    async fn toggle_home(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::ToggleHome, &call).await
    }

    async fn home_key(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::HomeKey, &call).await
    }

    async fn keyboard(&self, request: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let known = KeyboardRequest::named(&request).ok_or_else(|| {
            RequestError::Failed(format!(
                "expected one of {}",
                KeyboardRequest::NAMES.join(", ")
            ))
        })?;
        self.ask(Question::Keyboard(known), &call).await
    }

    async fn power_key(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::PowerKey, &call).await
    }

    async fn recents(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Recents, &call).await
    }

    async fn system(&self, #[zbus(header)] call: Header<'_>) -> Result<Dict> {
        self.ask(Question::System, &call).await
    }

    async fn volume(&self, amount: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask_to_adjust(Adjustment::of_volume(&amount), &call)
            .await
    }

    async fn microphone(&self, amount: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask_to_adjust(Adjustment::of_microphone(&amount), &call)
            .await
    }

    async fn brightness(&self, amount: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask_to_adjust(amount.parse().map(Adjustment::Brightness), &call)
            .await
    }

    async fn media(&self, button: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask_to_adjust(button.parse().map(Adjustment::Media), &call)
            .await
    }

    async fn adjust(
        &self,
        name: String,
        arguments: Dict,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        // The reader's own words could quote a password.
        let adjustment =
            serde_json::from_value(serde_json::json!({ &name: bus::fields_to_json(&arguments) }))
                .map_err(|_| format!("\"{name}\" is no adjustment, or its arguments are wrong"));
        self.ask_to_adjust(adjustment, &call).await
    }

    async fn displays(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Displays, &call).await
    }

    async fn display(
        &self,
        name: String,
        options: Dict,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        let options: api::DisplayOptions = read_options(&options)?;
        let wish = options.wish().map_err(RequestError::Failed)?;
        self.ask(Question::Display(name, wish), &call).await
    }

    async fn screenshot(
        &self,
        file: String,
        area: bool,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String> {
        if !file.is_empty() && !file.starts_with('/') {
            return Err(RequestError::Failed(format!("\"{file}\" is no absolute path")).into());
        }
        let question = Question::Screenshot {
            file: (!file.is_empty()).then(|| file.into()),
            picks_area: area,
        };
        Ok(self.ask::<Vec<String>>(question, &call).await?.concat())
    }

    async fn settings(
        &self,
        page: String,
        wait: bool,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        let page = (!page.is_empty()).then(|| Page::named(&page)).transpose();
        let question = Question::Settings {
            page: page.map_err(RequestError::Failed)?,
            waits: wait,
        };
        self.ask(question, &call).await
    }

    async fn widgets(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Widgets, &call).await
    }

    async fn press_widget(
        &self,
        id: String,
        button: String,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        self.ask(Question::PressWidget { id, button }, &call).await
    }

    async fn badges(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Badges, &call).await
    }

    async fn notifications(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Notifications, &call).await
    }

    async fn dismiss(&self, key: i64, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Dismiss(Some(key)), &call).await
    }

    async fn dismiss_all(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Dismiss(None), &call).await
    }

    async fn do_not_disturb(&self, on: bool, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask_to_adjust(Ok(Adjustment::DoNotDisturb { on }), &call)
            .await
    }

    async fn tray(&self, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Tray, &call).await
    }

    async fn shade(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.ask(Question::Shade, &call).await
    }

    async fn search(&self, query: String, #[zbus(header)] call: Header<'_>) -> Result<Vec<Dict>> {
        self.ask(Question::Search(query), &call).await
    }

    async fn open_result(
        &self,
        id: String,
        result: String,
        query: String,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        self.ask(
            Question::OpenResult([with_suffix(&id), result, query]),
            &call,
        )
        .await
    }

    async fn add_shortcut(
        &self,
        target: String,
        options: Dict,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<String> {
        let new = read_options::<api::ShortcutOptions>(&options)?.for_target(&target)?;
        let id = new.id();
        let question = Question::Shortcut(ShortcutEdit::Add(new));
        self.ask(question, &call).await.map(|()| id)
    }

    async fn rename_shortcut(
        &self,
        id: String,
        name: String,
        #[zbus(header)] call: Header<'_>,
    ) -> Result<()> {
        let edit = ShortcutEdit::Rename { id, name };
        self.ask(Question::Shortcut(edit), &call).await
    }

    async fn remove_shortcut(&self, id: String, #[zbus(header)] call: Header<'_>) -> Result<()> {
        let edit = ShortcutEdit::Remove(id);
        self.ask(Question::Shortcut(edit), &call).await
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
    async fn recents_requested(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn apps_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn task_changed(emitter: &SignalEmitter<'_>, task: Dict) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn windows_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn layout_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn notice_added(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn system_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn widgets_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn badges_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn notifications_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn displays_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn tray_changed(emitter: &SignalEmitter<'_>) -> zbus::Result<()>;
}

pub enum Signal {
    Unlocked,
    HomeChanged(String),
    BootCompleted,
    HomeRequested,
    RecentsRequested,
    AppsChanged,
    TaskChanged(Task),
    WindowsChanged,
    LayoutChanged,
    NoticeAdded,
    SystemChanged,
    WidgetsChanged,
    BadgesChanged,
    NotificationsChanged,
    TrayChanged,
    DisplaysChanged,
}

/// While the bus takes no signals, the oldest are dropped beyond this many.
const MAX_UNSENT_SIGNALS: usize = 4096;

/// Emits signals in order, without making the event loop wait.
pub struct Signals {
    queue: Sender<Signal>,
    _emitting: Job,
}

impl Signals {
    pub fn new(bus: Option<Connection>) -> Self {
        let (queue, queued) = async_channel::bounded(MAX_UNSENT_SIGNALS);
        let emitting = Job::spawn(async move {
            let Some(Ok(to)) = bus.map(|bus| SignalEmitter::new(&bus, PATH)) else {
                return;
            };
            while let Ok(signal) = queued.recv().await {
                // A lost bus ends the daemon by another way.
                let _ = match signal {
                    Signal::Unlocked => Server::unlocked(&to).await,
                    Signal::HomeChanged(id) => Server::home_changed(&to, &id).await,
                    Signal::BootCompleted => Server::boot_completed(&to).await,
                    Signal::HomeRequested => Server::home_requested(&to).await,
                    Signal::RecentsRequested => Server::recents_requested(&to).await,
                    Signal::AppsChanged => Server::apps_changed(&to).await,
                    Signal::TaskChanged(task) => {
                        Server::task_changed(&to, dict::from_record(&task)).await
                    }
                    Signal::WindowsChanged => Server::windows_changed(&to).await,
                    Signal::LayoutChanged => Server::layout_changed(&to).await,
                    Signal::NoticeAdded => Server::notice_added(&to).await,
                    Signal::SystemChanged => Server::system_changed(&to).await,
                    Signal::WidgetsChanged => Server::widgets_changed(&to).await,
                    Signal::BadgesChanged => Server::badges_changed(&to).await,
                    Signal::DisplaysChanged => Server::displays_changed(&to).await,
                    Signal::TrayChanged => Server::tray_changed(&to).await,
                    Signal::NotificationsChanged => Server::notifications_changed(&to).await,
                };
            }
        });
        Self {
            queue,
            _emitting: emitting,
        }
    }

    pub fn emit(&self, signal: Signal) {
        let _ = self.queue.force_send(signal);
    }
}
