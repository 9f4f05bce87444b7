//! `displays`, `display` and `screenshot`.

use std::path::PathBuf;

use doorsill::api::{DisplayOptions, ListedDisplay, dict, records};

use super::{FAILED, Failure, Outcome, Output, daemon, patient_daemon};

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

pub async fn screenshot(file: Option<PathBuf>, area: bool, output: Output) -> Outcome {
    let absolute = |file: PathBuf| {
        let path = std::path::absolute(&file)
            .ok()
            .and_then(|path| path.into_os_string().into_string().ok());
        path.ok_or_else(|| {
            Failure(
                FAILED,
                format!("{}: this cannot be a file's name", file.display()),
            )
        })
    };
    let file = file.map(absolute).transpose()?.unwrap_or_default();
    let client = if area {
        patient_daemon().await?
    } else {
        daemon().await?
    };
    let path = client.screenshot(&file, area).await?;
    output.print(&serde_json::json!({ "file": path }), [vec![path.clone()]])
}
