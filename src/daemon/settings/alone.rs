//! `doorsill settings`. It serves the settings window itself, so it needs no running daemon.

use std::time::Duration;

use doorsill::api::link::{Assignment, FromScreen, Screen, ToScreen};
use doorsill::api::{Client, Status};
use doorsill::model::RequestError;
use doorsill::model::supervision::{Exit, STOP_LIMIT};
use doorsill::platform::display::Display;
use doorsill::platform::event_loop::within;
use doorsill::platform::files;
use doorsill::platform::process::ui_program;
use doorsill::storage::inventory::{Disk, Update};

use super::post::Post;
use super::screens::screen::{Link, Report};

const ANSWER_LIMIT: Duration = Duration::from_millis(300);

enum Input {
    Screen(Report),
    Files(Update),
}

/// The default where no daemon answers.
async fn daemons_status() -> Status {
    let status = within(ANSWER_LIMIT, Client::status_of_running()).await;
    status.flatten().unwrap_or_default()
}

/// Runs until the window is closed.
pub async fn run() -> Result<(), String> {
    let (inbox, inputs) = Post::open();
    let reports = inbox.of(Input::Screen);
    let cannot_start = |error| {
        format!(
            "cannot start {}: {}",
            ui_program::installed().display(),
            files::cause(&error)
        )
    };
    let mut link = Link::spawn("settings", &reports).map_err(cannot_start)?;
    let (disk, updates) = Disk::open().map_err(cannot_start)?;
    // This learns which lockers could run here. Without a display, the window fails by itself.
    let _display = Display::connect().await;
    let _without_entries = updates.recv().await;
    let mut inventory = updates
        .recv()
        .await
        .map_err(|error| error.to_string())?
        .inventory;
    let assignment = Assignment {
        screen: Screen::Settings,
        output: None,
        windowed: true,
        session: daemons_status().await.session,
        compositor: Default::default(),
    };
    link.prepare(assignment, &inventory, false);
    link.send_files(&inventory);
    link.send(&ToScreen::Show);
    let _following = inbox.of(Input::Files).forward(updates);

    while let Some(input) = inputs.next().await {
        match input {
            Input::Files(update) => {
                inventory = update.inventory.clone();
                link.send_files(&inventory);
            }
            Input::Screen(Report::Said(pid, FromScreen::Change(change))) => {
                if daemons_status().await.screen_locked {
                    link.confirm_change(Err(RequestError::ScreenLocked), &inventory);
                    continue;
                }
                let saving = disk.save(change, &inventory);
                reports.send_result(async move { Report::Saved(pid, saving.await) });
            }
            Input::Screen(Report::Said(..)) => {}
            Input::Screen(Report::Saved(_, saved)) => link.confirm_change(saved, &inventory),
            Input::Screen(Report::Exited(_, exit)) => {
                within(STOP_LIMIT, disk.flush()).await;
                return if exit == Exit::Code(0) {
                    Ok(())
                } else {
                    Err(format!("the settings failed: {exit}"))
                };
            }
        }
    }
    Ok(())
}
