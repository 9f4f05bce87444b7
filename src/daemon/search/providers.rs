//! Asks search providers, and opens their results. Either may start the provider's app, so both
//! pass the launch checks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::launch::{Caller, Context, Request};
use doorsill::model::search::{Hit, Subject};
use doorsill::model::text::plain;
use doorsill::model::{App, RequestError};
use doorsill::platform::dbus::peer::{list, text};
use doorsill::platform::dbus::search_provider::{Meta, SearchProviderProxy};
use doorsill::platform::dbus::{broker, bus};
use doorsill::platform::event_loop::within;
use doorsill::storage::catalog::Provider;
use serde_json::Value;
use zbus::Connection;

/// A provider that takes longer is dropped for that query.
const ANSWER_LIMIT: Duration = Duration::from_secs(2);
/// One that we have had to start may take this long from then, as a file indexer does after a login.
const START_LIMIT: Duration = Duration::from_secs(15);
/// One that has not answered in that time is given it again only after this.
const START_AGAIN: Duration = Duration::from_secs(120);
/// Nautilus answers before it has reached its index, and then finds nothing. So for this long after
/// a provider's first answer, an empty one is not believed, and it is asked again after a pause.
const WARMING_UP: Duration = Duration::from_millis(600);
const PAUSE: Duration = Duration::from_millis(200);
/// Beyond this many bytes, a result's ID, icon or text for the clipboard is not passed on.
const MAX_VALUE: usize = 64 * 1024;

struct Start {
    since: Instant,
    first_answer: Option<Instant>,
}

/// The providers that we have started and that are not known to be ready, by their bus names.
#[derive(Clone, Default)]
pub struct Starts(Rc<RefCell<HashMap<String, Start>>>);

impl Starts {
    /// How long to wait for an answer. A provider takes its bus name well before it is ready, so
    /// the queries after the one that started it must wait too.
    fn patience_for(&self, name: &str, is_running: bool) -> Duration {
        let mut all = self.0.borrow_mut();
        all.retain(|_, start| start.since.elapsed() < START_AGAIN);
        if !is_running {
            // One that answered and has ended since is starting anew.
            all.retain(|own, start| own != name || start.first_answer.is_none());
            all.entry(name.to_owned()).or_insert(Start {
                since: Instant::now(),
                first_answer: None,
            });
        }
        let left = all
            .get(name)
            .map(|start| START_LIMIT.saturating_sub(start.since.elapsed()));
        left.unwrap_or_default().max(ANSWER_LIMIT)
    }

    /// Notes an answer, and says whether it is to be believed.
    fn believes(&self, name: &str, is_empty: bool) -> bool {
        let mut all = self.0.borrow_mut();
        let is_early = all.get_mut(name).is_some_and(|start| {
            let first = start.first_answer.get_or_insert_with(Instant::now);
            first.elapsed() < WARMING_UP
        });
        let is_believed = !(is_empty && is_early);
        if is_believed {
            all.remove(name);
        }
        is_believed
    }
}

async fn proxy<'a>(bus: &Connection, of: &'a Provider) -> zbus::Result<SearchProviderProxy<'a>> {
    SearchProviderProxy::new(bus, of.bus_name.as_str(), of.path.as_str()).await
}

fn terms(query: &str) -> Vec<String> {
    plain(query).split_whitespace().map(str::to_owned).collect()
}

async fn admit(context: &Context, provider: &Provider) -> Result<(App, Connection), RequestError> {
    // Not even one that is unlock-aware.
    if context.locked {
        return Err(RequestError::Locked(provider.id.clone()));
    }
    let request = Request {
        id: Some(provider.id.clone()),
        caller: Caller::Home,
        ..Request::default()
    };
    let app = context.admit(&request).await?.entry.app.clone();
    Ok((
        app,
        context
            .bus
            .clone()
            .ok_or(RequestError::Unsupported("there is no session bus"))?,
    ))
}

/// Empty whatever goes wrong.
pub async fn ask(context: Context, provider: Provider, query: String, starts: Starts) -> Vec<Hit> {
    let Ok((app, bus)) = admit(&context, &provider).await else {
        return Vec::new();
    };
    let name = &provider.bus_name;
    let is_running = within(ANSWER_LIMIT, broker::is_running(&bus, name)).await == Some(true);
    if !provider.may_start && !is_running {
        return Vec::new();
    }
    let limit = starts.patience_for(name, is_running);
    let asking = async {
        let proxy = proxy(&bus, &provider).await.ok()?;
        let mut results = loop {
            let results = proxy.get_initial_result_set(&terms(&query)).await.ok()?;
            if starts.believes(name, results.is_empty()) {
                break results;
            }
            glib::timeout_future(PAUSE).await;
        };
        results.truncate(Hit::PER_SECTION);
        results.first()?;
        let metas = proxy.get_result_metas(&results).await.ok()?;
        let metas = metas.into_iter().take(Hit::PER_SECTION);
        Some(metas.filter_map(|meta| hit(&app, meta)).collect())
    };
    within(limit, asking).await.flatten().unwrap_or_default()
}

fn hit(app: &App, mut meta: Meta) -> Option<Hit> {
    let has_pixels = meta.remove("icon-data").is_some();
    let meta = bus::fields_to_json(&meta);
    let bounded =
        |value: &str| (!value.is_empty() && value.len() <= MAX_VALUE).then(|| value.to_owned());
    let copy = bounded(text(&meta["clipboardText"]));
    let (name, description) = (
        text(&meta["name"]).trim(),
        text(&meta["description"]).trim(),
    );
    // A calculator gives the sum as the name, and its answer belongs in the large type too.
    let (title, rest) = match description.starts_with(['=', '≈']) {
        true => (format!("{name} {description}"), ""),
        false => (name.to_owned(), description),
    };
    Some(Hit {
        subject: Subject::Answer {
            app: app.id.clone(),
            result: bounded(text(&meta["id"]))?,
            is_symbol: has_pixels && copy.as_ref().is_some_and(|copy| copy.chars().count() <= 8),
            copy,
        },
        section: plain(&app.name),
        title: Some(plain(&title)).filter(|title| !title.is_empty())?,
        text: plain(rest),
        icon: bounded(icon_in(&meta)).unwrap_or_else(|| app.icon.clone()),
    })
}

/// A name, a path or a URI, from either of GIO's forms of an icon. Empty for any other kind.
fn icon_in(meta: &Value) -> &str {
    match (list(&meta["icon"]), text(&meta["gicon"])) {
        ([kind, names], _) if kind == "themed" => text(&names[0]),
        ([kind, uri], _) if kind == "file" => text(uri),
        (_, other) if other.starts_with(". ") => other
            .strip_prefix(". GThemedIcon ")
            .and_then(|names| names.split(' ').next())
            .unwrap_or_default(),
        (_, name) => name,
    }
}

pub async fn open(
    context: Context,
    provider: Provider,
    result: String,
    query: String,
) -> Result<(), RequestError> {
    let (app, bus) = admit(&context, &provider).await?;
    let opening = async {
        let proxy = proxy(&bus, &provider).await?;
        bus::ignore_answer(proxy.activate_result(&result, &terms(&query), 0).await)
    };
    // An app that is slow to start has not failed.
    match within(ANSWER_LIMIT, opening).await {
        Some(Err(error)) => Err(RequestError::Failed(format!(
            "{}: {}",
            app.name,
            plain(&bus::cause(&error))
        ))),
        _ => Ok(()),
    }
}
