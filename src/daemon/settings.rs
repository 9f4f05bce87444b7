//! `doorsill settings`: serves the settings window as the daemon serves a screen, so it needs no daemon.

use super::screen::Link;
use super::{Inbox, Input};
use crate::api::link::{Assignment, FromScreen, Screen, ToScreen};
use crate::inventory::Disk;
use crate::system::event_loop::within;
use crate::system::process::{Exit, STOP_LIMIT};
use crate::system::{files, ui_program};

/// Runs until the window is closed.
pub async fn run() -> Result<(), String> {
    let (sender, inputs) = async_channel::unbounded();
    let inbox = Inbox(sender);
    let cannot_start = |error| format!("cannot start {}: {}", ui_program::installed().display(), files::cause(&error));
    let mut link = Link::spawn_as("settings", &inbox).map_err(cannot_start)?;
    let (disk, updates) = Disk::open().map_err(cannot_start)?;
    let _without_entries = updates.recv().await;
    let mut inventory = updates.recv().await.map_err(|error| error.to_string())?.inventory;
    link.prepare(
        Assignment { screen: Screen::Settings, output: None, windowed: true, compositor: Default::default() },
        &inventory.config,
        false,
    );
    link.send_files(&inventory);
    link.send(&ToScreen::Show);
    let _following = inbox.forward(updates, Input::FilesChanged);

    while let Ok(input) = inputs.recv().await {
        match input {
            Input::FilesChanged(update) => {
                inventory = update.inventory.clone();
                link.send_files(&inventory);
            }
            Input::Screen(pid, FromScreen::Change(change)) => inbox.report_save(pid, disk.save(change, &inventory)),
            Input::Saved(_, remark) => link.confirm_change(remark, &inventory),
            Input::ScreenExited(_, exit) => {
                within(STOP_LIMIT, disk.flush()).await;
                return if exit == Exit::Code(0) { Ok(()) } else { Err(format!("the settings failed: {exit}")) };
            }
            _ => {}
        }
    }
    Ok(())
}
