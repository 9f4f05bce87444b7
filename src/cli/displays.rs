//! `displays` and `display`.

use doorsill::api::{DisplayOptions, ListedDisplay, dict, records};

use super::{Outcome, Output, daemon};

pub async fn list(output: Output) -> Outcome {
    let all: Vec<ListedDisplay> = records(daemon().await?.displays().await?)?;
    let row = |one: &ListedDisplay| {
        let state = match (one.enabled, one.primary) {
            (false, _) => "off",
            (true, false) => "on",
            (true, true) => "primary",
        };
        vec![
            one.name.clone(),
            state.into(),
            format!("{}x{}", one.width, one.height),
            format!("scale {}", one.scale),
            format!("rotation {}", one.rotation),
            one.description.clone(),
        ]
    };
    output.print(&all, all.iter().map(row))
}

pub async fn set(name: &str, options: &DisplayOptions) -> Outcome {
    Ok(daemon()
        .await?
        .display(name, dict::from_record(options))
        .await?)
}
