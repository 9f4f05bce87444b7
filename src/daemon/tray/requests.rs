//! Passes the user's clicks on to a tray item, and reads its menu.

use std::time::Duration;

use doorsill::model::text::plain;
use doorsill::model::tray::{MenuEntry, ROOT, TrayRequest, without_mnemonic};
use doorsill::platform::dbus::bus;
use doorsill::platform::dbus::loose::Loose;
use doorsill::platform::dbus::peer::Peer;
use doorsill::platform::dbus::tray::{INTERFACE, ItemProxy, MenuProxy, PropertiesProxy};
use doorsill::platform::event_loop::within;

use super::item::has_gone;

const PATIENCE: Duration = Duration::from_secs(3);
/// Some apps never answer `AboutToShow`, and have a menu all the same.
const PREPARING: Duration = Duration::from_millis(500);
const MAX_ENTRIES: usize = 100;
/// Asking for these alone leaves the entries' icons out.
const PROPERTIES: [&str; 7] = [
    "type",
    "label",
    "enabled",
    "visible",
    "toggle-type",
    "toggle-state",
    "children-display",
];

/// Where an item is on the bus.
#[derive(Clone)]
pub struct Target {
    pub peer: Peer,
    pub path: String,
    pub menu_path: Option<String>,
    pub is_menu: bool,
}

pub enum Outcome {
    Done,
    /// The entries beneath this one.
    Menu(i32, Vec<MenuEntry>),
    NoAnswer,
    Gone,
}

impl Target {
    /// `token` lets the app raise its window.
    pub async fn ask(&self, request: TrayRequest, token: Option<String>) -> Outcome {
        let asking = async {
            match self.carry_out(request, token).await {
                Ok(outcome) => outcome,
                Err(_) if self.is_gone().await => Outcome::Gone,
                Err(_) => Outcome::NoAnswer,
            }
        };
        let is_pick = matches!(request, TrayRequest::Pick(_));
        // An app may answer a pick only once the dialog that it opens has closed.
        let late = if is_pick {
            Outcome::Done
        } else {
            Outcome::NoAnswer
        };
        within(PATIENCE, asking).await.unwrap_or(late)
    }

    async fn is_gone(&self) -> bool {
        let Ok(object) = self.peer.proxy::<PropertiesProxy<'_>>(&self.path).await else {
            return false;
        };
        let answer = object.get_all(INTERFACE).await;
        answer.is_err_and(|error| has_gone(&error))
    }

    async fn carry_out(
        &self,
        request: TrayRequest,
        token: Option<String>,
    ) -> zbus::Result<Outcome> {
        let item: ItemProxy<'_> = self.peer.proxy(&self.path).await?;
        if let Some(token) = token {
            item.provide_xdg_activation_token(&token).await?;
        }
        let activate = async || bus::ignore_answer(item.activate(0, 0).await);
        let Some(path) = &self.menu_path else {
            if self.is_menu || activate().await.is_err() {
                bus::ignore_answer(item.context_menu(0, 0).await)?;
            }
            return Ok(Outcome::Done);
        };
        let menu: MenuProxy<'_> = self.peer.proxy(path).await?;
        let parent = match request {
            TrayRequest::Activate if !self.is_menu && activate().await.is_ok() => {
                return Ok(Outcome::Done);
            }
            // Steam, and all that use libayatana, have no such method and do not say so.
            TrayRequest::Activate => ROOT,
            TrayRequest::OpenMenu(parent) => parent,
            TrayRequest::Pick(id) => {
                bus::ignore_answer(menu.event(id, "clicked", 0.into(), 0).await)?;
                return Ok(Outcome::Done);
            }
        };
        within(PREPARING, menu.about_to_show(parent)).await;
        let (_, layout) = menu.get_layout(parent, 1, &PROPERTIES).await?;
        let children = layout.0.list().get(2).map_or(&[][..], Loose::list);
        let entries = children.iter().filter_map(entry).take(MAX_ENTRIES);
        Ok(Outcome::Menu(parent, entries.collect()))
    }
}

/// `None` for one that is hidden or makes no sense.
fn entry(node: &Loose) -> Option<MenuEntry> {
    let [id, fields, children] = node.list() else {
        return None;
    };
    let is_set = |name| fields.field(name).flag() != Some(false);
    let text = |name| fields.field(name).text();
    let label = match text("type") {
        "separator" => String::new(),
        _ => plain(&without_mnemonic(text("label"))).trim().to_owned(),
    };
    let is_on = fields.field("toggle-state").number() == Some(1.0);
    is_set("visible").then_some(MenuEntry {
        id: id.number()? as i32,
        label,
        is_enabled: is_set("enabled"),
        is_checked: (!text("toggle-type").is_empty()).then_some(is_on),
        has_submenu: text("children-display") == "submenu" || !children.list().is_empty(),
    })
}
