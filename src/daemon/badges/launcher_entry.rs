//! Hears the counts, progress and urgency that apps broadcast for docks.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::time::Duration;

use async_channel::{Receiver, Sender};
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::event_loop::Job;
use futures_lite::StreamExt;
use futures_lite::future::or;
use serde_json::{Map, Value};
use zbus::fdo::{DBusProxy, RequestNameFlags};
use zbus::{Connection, MatchRule, MessageStream, OwnedVariant};

use super::Report;
use crate::daemon::post::Post;

const INTERFACE: &str = "com.canonical.Unity.LauncherEntry";
const FIELDS: [&str; 5] = [
    "count",
    "count-visible",
    "progress",
    "progress-visible",
    "urgent",
];
/// Some apps send only while this name has an owner.
const DOCK: &str = "com.canonical.Unity";
/// Each costs one of the connection's match rules.
const MAX_SENDERS: usize = 200;
/// How many apps one sender may speak of between two reports.
const MAX_APPS: usize = 512;
/// No entry's ID is longer than a file's name.
const MAX_ID: usize = 255;
/// The rest after each report, in which a flood of updates merges into one.
const PACE: Duration = Duration::from_millis(50);

/// The latest value of each field, by app.
pub type Updates = BTreeMap<String, Map<String, Value>>;

/// A program that has sent updates.
struct Source {
    unreported: Updates,
    has_left: bool,
    _watching: Job,
}

/// By their unique bus names.
type Sources = Rc<RefCell<BTreeMap<String, Source>>>;

pub async fn listen(post: Post<Report>) -> zbus::Result<()> {
    let bus = bus::session().await?;
    // Any app may send it, from any path, whereas a proxy listens to one object.
    let rule = MatchRule::builder()
        .msg_type(zbus::message::Type::Signal)
        .interface(INTERFACE)
        .member("Update");
    let updates = MessageStream::for_match_rule(rule.build()?, &bus, None).await?;
    let (broker, dock) = (DBusProxy::new(&bus).await?, DOCK.try_into()?);
    // Any real dock may take the name from us, and we then queue for it.
    let flags = RequestNameFlags::ALLOW_REPLACEMENT;
    // Nothing here may wait for an answer: unread updates would hold that up.
    glib::spawn_future_local(async move { broker.request_name(dock, flags).await });
    let sources = Sources::default();
    let (bell, rung) = async_channel::bounded(1);
    or(
        gather(&bus, updates, &sources, bell),
        report(rung, &sources, post),
    )
    .await
}

async fn gather(
    bus: &Connection,
    mut updates: MessageStream,
    sources: &Sources,
    bell: Sender<()>,
) -> zbus::Result<()> {
    while let Some(update) = updates.next().await {
        let update = update?;
        let body = update.body();
        let (Some(sender), Ok((uri, fields))) = (
            update.header().sender().map(ToString::to_string),
            body.deserialize::<(&str, HashMap<&str, OwnedVariant>)>(),
        ) else {
            continue;
        };
        let app = uri.trim_start_matches("application://");
        let mut all = sources.borrow_mut();
        if app.len() > MAX_ID || (all.len() >= MAX_SENDERS && !all.contains_key(&sender)) {
            continue;
        }
        let source = all.entry(sender).or_insert_with_key(|sender| Source {
            unreported: Updates::new(),
            has_left: false,
            _watching: watch(bus.clone(), sender.clone(), sources, bell.clone()),
        });
        if source.unreported.len() < MAX_APPS || source.unreported.contains_key(app) {
            let known = FIELDS.into_iter().filter_map(|name| {
                let value = bus::to_json(fields.get(name)?);
                (value.is_number() || value.is_boolean()).then(|| (name.to_owned(), value))
            });
            let merged = source.unreported.entry(app.to_owned()).or_default();
            merged.extend(known);
            let _ = bell.try_send(());
        }
    }
    Ok(())
}

/// Notes when a sender leaves the bus.
fn watch(bus: Connection, sender: String, sources: &Sources, bell: Sender<()>) -> Job {
    let sources = Rc::downgrade(sources);
    Job::spawn(async move {
        broker::departure(&bus, &sender).await;
        if let Some(sources) = sources.upgrade()
            && let Some(source) = sources.borrow_mut().get_mut(&sender)
        {
            source.has_left = true;
            let _ = bell.try_send(());
        }
    })
}

async fn report(rung: Receiver<()>, sources: &Sources, post: Post<Report>) -> zbus::Result<()> {
    while rung.recv().await.is_ok() {
        let mut reports = Vec::new();
        sources.borrow_mut().retain(|sender, source| {
            let updates = std::mem::take(&mut source.unreported);
            if source.has_left {
                reports.push(Report::SenderLeft(sender.clone()));
            } else if !updates.is_empty() {
                reports.push(Report::Updates(sender.clone(), updates));
            }
            !source.has_left
        });
        for report in reports {
            post.hand_over(report).await;
        }
        glib::timeout_future(PACE).await;
    }
    Ok(())
}
