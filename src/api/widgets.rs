//! Widgets, as the command line and the D-Bus API list them.

use serde::Serialize;

use crate::model::widget::{Button, Cards, Widget};
use crate::storage::inventory::Inventory;

#[derive(Serialize)]
pub struct ListedWidget<'a> {
    pub id: &'a str,
    pub name: &'a str,
    pub size: String,
    pub placed: bool,
    /// Only the daemon knows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    card: Option<ShownCard<'a>>,
}

#[derive(Serialize)]
struct ShownCard<'a> {
    title: &'a str,
    text: &'a str,
    icon: &'a str,
    percent: Option<u16>,
    buttons: &'a [Button],
    fault: Option<&'a str>,
}

pub fn widget_records<'a>(inventory: &'a Inventory, cards: &'a Cards) -> Vec<ListedWidget<'a>> {
    let record = |widget: &'a Widget| ListedWidget {
        id: &widget.id,
        name: &widget.name,
        size: widget.span.to_string(),
        placed: inventory.layout.widgets().any(|id| id == widget.id),
        card: cards.get(&widget.id).map(|card| ShownCard {
            title: &card.content.title,
            text: &card.content.text,
            icon: &card.content.icon,
            percent: card.content.progress.map(|thousandths| thousandths / 10),
            buttons: &card.content.buttons,
            fault: card.fault.as_deref(),
        }),
    };
    inventory.widgets.iter().map(record).collect()
}
