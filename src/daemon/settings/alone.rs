//! `doorsill settings` where no daemon runs. It serves the window itself, which then has only what
//! is stored.

use std::time::Duration;

use doorsill::api::Client;
use doorsill::api::link::{FromScreen, Hardware};
use doorsill::model::RequestError;
use doorsill::model::settings::{Abilities, Need, Page};
use doorsill::model::supervision::STOP_LIMIT;
use doorsill::platform::display::Display;
use doorsill::platform::event_loop::within;
use doorsill::platform::files::sandbox;
use doorsill::storage::inventory::{Disk, Update};

use super::{cannot_start, outcome_of, prepare};
use crate::daemon::devices::setup;
use crate::daemon::post::Post;
use crate::daemon::screens::screen::{Link, Report};

const ANSWER_LIMIT: Duration = Duration::from_millis(300);

enum Input {
    Screen(Report),
    Files(Update),
}

/// Runs until the window is closed.
pub async fn run(page: Option<Page>) -> Result<(), String> {
    let (inbox, inputs) = Post::open();
    let reports = inbox.of(Input::Screen);
    let mut link = Link::spawn("settings", &reports).map_err(cannot_start)?;
    let (disk, updates) = Disk::open().map_err(cannot_start)?;
    // This learns which lockers could run here. Without a display, the window fails by itself.
    let display = Display::connect().await;
    let _without_entries = updates.recv().await;
    let mut inventory = updates
        .recv()
        .await
        .map_err(|error| error.to_string())?
        .inventory;
    // What these keys do begins with the next daemon.
    let abilities = Abilities::of([
        (Need::Badges, !sandbox::is_sandboxed()),
        (Need::Input, display.as_ref().is_ok_and(setup::is_possible)),
        (Need::Layers, true),
        (Need::Shade, true),
    ]);
    prepare(&mut link, &inventory, false, Default::default());
    link.send_hardware(&Hardware {
        abilities,
        ..Hardware::default()
    });
    super::show(&link, page);
    let _following = inbox.of(Input::Files).forward(updates);

    while let Some(input) = inputs.next().await {
        match input {
            Input::Files(update) => {
                inventory = update.inventory.clone();
                link.send_files(&inventory);
            }
            Input::Screen(Report::Said(pid, FromScreen::Change(change))) => {
                // A daemon may have started since.
                let status = within(ANSWER_LIMIT, Client::status_of_running())
                    .await
                    .flatten();
                if status.is_some_and(|status| status.screen_locked) {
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
                return outcome_of(exit);
            }
        }
    }
    Ok(())
}
