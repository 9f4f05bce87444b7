//! `notifications`, `dismiss` and `tray`.

use doorsill::api::{ListedNotification, ListedTrayItem, records};

use super::{Outcome, Output, daemon};

pub async fn list(output: Output) -> Outcome {
    let all: Vec<ListedNotification> = records(daemon().await?.notifications().await?)?;
    let row = |one: &ListedNotification| {
        let texts = [&one.name, &one.summary, &one.body].map(String::clone);
        [one.key.to_string()].into_iter().chain(texts).collect()
    };
    output.print(&all, all.iter().map(row))
}

/// `None` dismisses all.
pub async fn dismiss(key: Option<i64>) -> Outcome {
    let daemon = daemon().await?;
    let dismissed = match key {
        Some(key) => daemon.dismiss(key).await,
        None => daemon.dismiss_all().await,
    };
    Ok(dismissed?)
}

pub async fn tray(output: Output) -> Outcome {
    let all: Vec<ListedTrayItem> = records(daemon().await?.tray().await?)?;
    let row = |item: &ListedTrayItem| {
        let id = item.id.as_deref().unwrap_or("-");
        vec![item.key.to_string(), id.to_owned(), item.title.clone()]
    };
    output.print(&all, all.iter().map(row))
}
