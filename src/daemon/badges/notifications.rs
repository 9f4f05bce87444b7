//! Watches what passes between apps and another project's notification server.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use doorsill::model::lock::one_line;
use doorsill::model::text::without_markup;
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::loose::{Bounded, Fields};
use doorsill::platform::dbus::notifications::names_of_sender;
use futures_lite::StreamExt;
use zbus::fdo::MonitoringProxy;
use zbus::message::Type;
use zbus::{MatchRule, Message, MessageStream};

use super::Report;
use crate::daemon::post::Post;

/// A monitor sees other programs' messages, which no proxy can.
const RULES: [&str; 4] = [
    "type='method_call',interface='org.freedesktop.Notifications',member='Notify'",
    "type='method_return',sender='org.freedesktop.Notifications'",
    "type='signal',sender='org.freedesktop.Notifications',member='NotificationClosed'",
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',\
     arg0='org.freedesktop.Notifications'",
];
/// Calls that failed or wanted no answer drop out at this many.
const MAX_UNANSWERED: usize = 64;

/// The reason for closing one whose time has run out.
const EXPIRED: u32 = 1;

pub struct Notification {
    /// Those that may be its app's, the surest first.
    pub names: [String; 2],
    /// Its summary and the start of its body, as one plain line. Empty unless that is wanted.
    pub text: String,
}

type Notify<'a> = (
    &'a str,
    u32,
    &'a str,
    &'a str,
    Bounded<String>,
    Bounded<Vec<String>>,
    Fields,
    i32,
);

pub async fn monitor(post: Post<Report>, wants_text: Rc<Cell<bool>>) -> zbus::Result<()> {
    let bus = bus::session().await?;
    let rules: zbus::Result<Vec<_>> = RULES.into_iter().map(MatchRule::try_from).collect();
    let monitoring = MonitoringProxy::new(&bus).await?;
    monitoring.become_monitor(&rules?, 0).await?;
    let mut messages = MessageStream::from(&bus);
    // A notification's number comes only with the answer.
    let mut unanswered = VecDeque::new();
    while let Some(message) = messages.next().await {
        let message = message?;
        let (header, body) = (message.header(), message.body());
        match (
            message.message_type(),
            header.member().map(|member| member.as_str()),
        ) {
            (Type::MethodCall, _) => {
                let call = (
                    header.sender().map(ToString::to_string),
                    Some(header.primary().serial_num()),
                );
                unanswered.extend(
                    read(&message, wants_text.get()).map(|notification| (call, notification)),
                );
                unanswered.drain(..unanswered.len().saturating_sub(MAX_UNANSWERED));
            }
            (Type::MethodReturn, _) => {
                let answered = (
                    header.destination().map(ToString::to_string),
                    header.reply_serial(),
                );
                let call = unanswered.iter().position(|(call, _)| *call == answered);
                if let (Some((_, notification)), Ok(number)) = (
                    call.and_then(|at| unanswered.remove(at)),
                    body.deserialize(),
                ) {
                    post.hand_over(Report::Notified(number, notification)).await;
                }
            }
            (Type::Signal, Some("NotificationClosed")) => {
                if let Ok((number, reason)) = body.deserialize::<(u32, u32)>() {
                    let has_expired = reason == EXPIRED;
                    post.hand_over(Report::Closed {
                        number,
                        has_expired,
                    })
                    .await;
                }
            }
            (Type::Signal, Some("NameOwnerChanged")) => post.hand_over(Report::ServerLeft).await,
            _ => {}
        }
    }
    Ok(())
}

/// `None` for a passing one, such as a change of track.
fn read(call: &Message, wants_text: bool) -> Option<Notification> {
    let arguments = call.body();
    let (app_name, _, _, summary, body, _, hints, _): Notify<'_> = arguments.deserialize().ok()?;
    (hints.0.field("transient").flag() != Some(true)).then(|| Notification {
        names: names_of_sender(app_name, &hints.0),
        text: match wants_text {
            true => one_line(summary, &without_markup(body.0.text())),
            false => String::new(),
        },
    })
}
