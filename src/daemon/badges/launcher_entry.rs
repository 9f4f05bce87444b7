//! Hears the counts, progress and urgency that apps broadcast for docks.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use futures_lite::StreamExt;
use zbus::{MatchRule, MessageStream, OwnedVariant};

use super::Report;
use crate::daemon::post::Post;
use crate::system::bus::{self, BROKER, Remote};

const INTERFACE: &str = "com.canonical.Unity.LauncherEntry";
/// Some apps send only while this name has an owner.
const DOCK: &str = "com.canonical.Unity";
/// Any real dock may take the name from us, and we then queue for it.
const ALLOW_REPLACEMENT: u32 = 1;
/// Each costs one of the connection's match rules.
const MAX_SENDERS: usize = 200;

pub async fn listen(post: Post<Report>) -> zbus::Result<()> {
    let bus = bus::session().await?;
    let rule = MatchRule::builder()
        .msg_type(zbus::message::Type::Signal)
        .interface(INTERFACE)
        .member("Update");
    let mut updates = MessageStream::for_match_rule(rule.build()?, &bus, None).await?;
    let own_bus = bus.clone();
    // Nothing here may wait for an answer: unread updates would hold that up.
    glib::spawn_future_local(async move {
        BROKER
            .send(&own_bus, "RequestName", &(DOCK, ALLOW_REPLACEMENT))
            .await
    });
    let senders = Rc::new(RefCell::new(HashSet::new()));
    while let Some(update) = updates.next().await {
        let update = update?;
        let Ok((uri, fields)) = update
            .body()
            .deserialize::<(String, HashMap<String, OwnedVariant>)>()
        else {
            continue;
        };
        let sender = update
            .header()
            .sender()
            .map(ToString::to_string)
            .unwrap_or_default();
        if senders.borrow().len() < MAX_SENDERS && senders.borrow_mut().insert(sender.clone()) {
            let (bus, sender, senders, post) =
                (bus.clone(), sender.clone(), senders.clone(), post.clone());
            glib::spawn_future_local(async move {
                Remote {
                    name: &sender,
                    ..BROKER
                }
                .departure(&bus)
                .await;
                senders.borrow_mut().remove(&sender);
                post.send(Report::SenderLeft(sender));
            });
        }
        if senders.borrow().contains(&sender) {
            let app = uri.trim_start_matches("application://").to_owned();
            post.send(Report::Update {
                sender,
                app,
                fields: bus::fields_to_json(&fields),
            });
        }
    }
    Ok(())
}
