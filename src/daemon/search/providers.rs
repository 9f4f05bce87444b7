//! Asks search providers, and opens their results. Either may start the provider's app, so both
//! pass the launch checks.

use std::time::Duration;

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
/// Beyond this many bytes, a result's ID, icon or text for the clipboard is not passed on.
const MAX_VALUE: usize = 64 * 1024;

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
pub async fn ask(context: Context, provider: Provider, query: String) -> Vec<Hit> {
    let asking = async {
        let (app, bus) = admit(&context, &provider).await.ok()?;
        if !provider.may_start && !broker::is_running(&bus, &provider.bus_name).await {
            return None;
        }
        let proxy = proxy(&bus, &provider).await.ok()?;
        let mut results = proxy.get_initial_result_set(&terms(&query)).await.ok()?;
        results.truncate(Hit::PER_SECTION);
        results.first()?;
        let metas = proxy.get_result_metas(&results).await.ok()?;
        let metas = metas.into_iter().take(Hit::PER_SECTION);
        Some(metas.filter_map(|meta| hit(&app, meta)).collect())
    };
    within(ANSWER_LIMIT, asking)
        .await
        .flatten()
        .unwrap_or_default()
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
