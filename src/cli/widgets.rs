//! `widgets` and `widget`.

use doorsill::api::{ListedWidget, widget_records};
use doorsill::model::layout::edit::Edit;
use doorsill::model::widget::Cards;
use doorsill::storage::inventory::Change;

use super::args::WidgetEdit;
use super::{Outcome, Output, load, save};

pub fn list(output: Output) -> Outcome {
    let (inventory, cards) = (load(), Cards::new());
    let widgets = widget_records(&inventory, &cards);
    let row = |widget: &ListedWidget<'_>| {
        let placed = if widget.placed { "placed" } else { "" };
        [widget.id, widget.name, &widget.size, placed]
            .map(str::to_owned)
            .into()
    };
    output.print(&widgets, widgets.iter().map(row))
}

pub async fn edit(edit: WidgetEdit) -> Outcome {
    let edit = match edit {
        WidgetEdit::Add { id } => Edit::AddWidget(id),
        WidgetEdit::Remove { id } => Edit::RemoveWidget(id),
    };
    save(Change::Layout(edit)).await
}
