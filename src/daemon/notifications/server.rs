//! `org.freedesktop.Notifications`, on a connection of its own, so that a flood delays nothing
//! else.
//!
//! A call is cut down to size, queued and answered without waiting for the event loop.

use std::sync::atomic::{AtomicU32, Ordering};

use async_channel::{Receiver, Sender};
use doorsill::model::notification::{Action, Arrival, Notification, Urgency};
use doorsill::model::pixels::Pixels;
use doorsill::model::supervision::Exit;
use doorsill::model::text::{paragraphs, plain, without_markup};
use doorsill::platform::dbus::loose::{Bounded, Fields, Loose};
use doorsill::platform::dbus::notifications::{NAME, picture_named};
use doorsill::platform::dbus::{bus, notifications};
use futures_lite::future::or;
use rustix::process::Signal;
use zbus::connection::Builder;
use zbus::message::Header;
use zbus::object_server::SignalEmitter;

use super::Report;
use crate::daemon::post::Post;

const PATH: &str = "/org/freedesktop/Notifications";
/// With this many calls waiting, the bus has to hold the further ones.
const MAX_QUEUED: usize = 64;
const MAX_UNSENT_SIGNALS: usize = 1024;
const MAX_ACTIONS: usize = 8;
/// An action's ID is passed back as it is, so one that is longer cannot be offered.
const MAX_ACTION_ID: usize = 1024;

pub enum Call {
    Notify(Box<Notify>),
    /// The sender, and its number for the notification.
    Close(String, u32),
}

/// A notification whose app and picture have yet to be looked up.
pub struct Notify {
    pub arrival: Arrival,
    /// Those that may be its app's, the surest first.
    pub names: [String; 2],
    pub icon: String,
    pub pixels: Option<Pixels>,
}

pub enum Answer {
    Closed(u32),
    /// The action, and an activation token for the app.
    Picked(String, Option<String>),
}

/// What a notification's sender is to hear.
pub struct ToSender {
    pub number: u32,
    /// `None` tells everyone, which is what scripts listen for.
    pub only_to: Option<String>,
    pub answer: Answer,
}

struct Server {
    calls: Sender<Call>,
    last_number: AtomicU32,
}

/// Serves until the role's supervisor sends a signal. Numbers go on from `last_number`.
pub async fn serve(
    last_number: u32,
    post: Post<Report>,
    signals: Receiver<Signal>,
) -> Result<Exit, String> {
    let (calls, called) = async_channel::bounded(MAX_QUEUED);
    let last_number = last_number.into();
    let builder = Builder::session()
        .serve_at(PATH, Server { calls, last_number })
        .name(NAME)
        .allow_name_replacements(false)
        .replace_existing_names(false);
    let bus = bus::connect(builder).await;
    let bus = bus.map_err(|error| bus::cause(&error))?;
    let (to_senders, answers) = async_channel::bounded(MAX_UNSENT_SIGNALS);
    post.send(Report::Serving(Some(to_senders)));
    let taking = async {
        while let Ok(first) = called.recv().await {
            let rest = std::iter::from_fn(|| called.try_recv().ok());
            let batch = [first].into_iter().chain(rest).collect();
            post.hand_over(Report::Calls(batch)).await;
        }
    };
    let answering = async {
        while let Ok(answer) = answers.recv().await {
            // A lost bus ends the daemon by another way.
            let _ = tell(&bus, answer).await;
        }
    };
    or(async { _ = signals.recv().await }, or(taking, answering)).await;
    post.send(Report::Serving(None));
    // The next server may start as soon as this returns.
    let _ = bus.release_name(NAME).await;
    let _ = bus.close().await;
    Ok(Exit::Code(0))
}

async fn tell(bus: &zbus::Connection, message: ToSender) -> zbus::Result<()> {
    let mut to = SignalEmitter::new(bus, PATH)?;
    if let Some(sender) = message.only_to {
        to = to.set_destination(sender.try_into()?);
    }
    match message.answer {
        Answer::Closed(reason) => Server::notification_closed(&to, message.number, reason).await,
        Answer::Picked(action, token) => {
            if let Some(token) = token {
                Server::activation_token(&to, message.number, &token).await?;
            }
            Server::action_invoked(&to, message.number, &action).await
        }
    }
}

fn sender_of(call: &Header<'_>) -> String {
    call.sender().map(ToString::to_string).unwrap_or_default()
}

fn actions_in(words: &Loose) -> Vec<Action> {
    let pairs = words.list().as_chunks().0.iter();
    let offered = pairs.filter(|[id, _]| id.text().len() <= MAX_ACTION_ID);
    let action = |[id, name]: &[Loose; 2]| Action {
        id: id.text().to_owned(),
        name: plain(name.text()).trim().to_owned(),
    };
    offered.take(MAX_ACTIONS).map(action).collect()
}

/// The fields that the hints decide.
fn with_hints(hints: &Loose) -> Notification {
    let paths = ["image-path", "image_path"].map(|name| hints.field(name).text());
    Notification {
        urgency: match hints.field("urgency").number() {
            Some(0.0) => Urgency::Low,
            Some(2.0) => Urgency::Critical,
            _ => Urgency::Normal,
        },
        picture: picture_named(
            paths
                .into_iter()
                .find(|path| !path.is_empty())
                .unwrap_or(""),
        ),
        percent: hints
            .field("value")
            .number()
            .filter(|value| *value >= 0.0)
            .map(|value| value.min(100.0) as u8),
        is_transient: hints.field("transient").flag() == Some(true),
        is_resident: hints.field("resident").flag() == Some(true),
        ..Notification::default()
    }
}

#[zbus::interface(
    name = "org.freedesktop.Notifications",
    spawn = false,
    introspection_docs = false
)]
impl Server {
    #[allow(clippy::too_many_arguments)]
    async fn notify(
        &self,
        app_name: &str,
        replaces_id: u32,
        app_icon: &str,
        summary: &str,
        body: Bounded<String>,
        actions: Bounded<Vec<String>>,
        hints: Fields,
        expire_timeout: i32,
        #[zbus(header)] call: Header<'_>,
    ) -> u32 {
        let mut number = replaces_id;
        while number == 0 {
            number = self
                .last_number
                .fetch_add(1, Ordering::Relaxed)
                .wrapping_add(1);
        }
        let hints = hints.0;
        let notification = Notification {
            number,
            sender: sender_of(&call),
            summary: plain(summary),
            body: paragraphs(&without_markup(body.0.text())),
            actions: actions_in(&actions.0),
            time: glib::real_time() / 1_000_000,
            ..with_hints(&hints)
        };
        let icon = picture_named(app_icon);
        let pixels = |name| hints.field(name).picture();
        let has_other_picture = !(notification.picture.is_empty() && icon.is_empty());
        let pixels = pixels("image-data")
            .or(pixels("image_data"))
            .or(pixels("icon_data").filter(|_| !has_other_picture));
        let notify = Notify {
            arrival: Arrival {
                notification,
                replaces: replaces_id != 0,
                timeout: expire_timeout,
            },
            names: notifications::names_of_sender(app_name, &hints),
            icon,
            pixels: pixels.cloned(),
        };
        let _ = self.calls.send(Call::Notify(notify.into())).await;
        number
    }

    async fn close_notification(&self, id: u32, #[zbus(header)] call: Header<'_>) {
        let _ = self.calls.send(Call::Close(sender_of(&call), id)).await;
    }

    fn get_capabilities(&self) -> Vec<&str> {
        vec![
            "actions",
            "body",
            "body-markup",
            "icon-static",
            "persistence",
        ]
    }

    #[zbus(out_args("name", "vendor", "version", "spec_version"))]
    fn get_server_information(&self) -> (&str, &str, &str, &str) {
        ("Doorsill", "Doorsill", env!("CARGO_PKG_VERSION"), "1.2")
    }

    #[zbus(signal)]
    async fn notification_closed(to: &SignalEmitter<'_>, id: u32, reason: u32) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn action_invoked(to: &SignalEmitter<'_>, id: u32, action_key: &str) -> zbus::Result<()>;

    #[zbus(signal)]
    async fn activation_token(to: &SignalEmitter<'_>, id: u32, token: &str) -> zbus::Result<()>;
}
