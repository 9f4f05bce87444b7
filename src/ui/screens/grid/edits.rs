//! Changing the layout, and undoing that. A change shows at once, and is taken back if it cannot be saved.

use doorsill::inventory::Change;
use doorsill::store::edit::Edit;
use doorsill::store::layout::ItemId;
use doorsill::tr;

use super::{Area, Grid};

impl Grid {
    /// With `news`, the change is announced along with a way to undo it.
    pub(super) fn edit(&'static self, edit: Edit, news: Option<String>) {
        if !self.pane.is_editable() || !self.model.borrow_mut().edit(edit.clone()) {
            return;
        }
        self.pane.change(Change::Layout(edit));
        if let Some(news) = news {
            self.pane.toast.show_news(&news);
            self.pane.toast.offer(&tr!("Undo"), || self.undo());
        }
        self.refresh();
    }

    pub(super) fn can_undo(&self) -> bool {
        self.pane.is_editable() && !self.model.borrow().history.is_empty()
    }

    pub(super) fn undo(&'static self) {
        let Some(earlier) = self.can_undo().then(|| self.model.borrow_mut().undo()).flatten() else { return };
        self.pane.toast.hide();
        self.pane.change(Change::Layout(Edit::Restore(earlier.into())));
        self.refresh();
    }

    /// Puts `item` into an area, before the item that is now at `index`.
    pub(super) fn place(&'static self, item: ItemId, area: Area, index: usize, news: Option<String>) {
        let before = self.keys_in(area).into_iter().nth(index);
        let app_before = if let Some(ItemId::App(id)) = &before { Some(id.clone()) } else { None };
        let edit = match (area, item) {
            (Area::Pages, item) => Edit::Move { item, before },
            (Area::Dock, ItemId::App(app)) => Edit::MoveInDock { app, before: app_before },
            (Area::Folder(folder), ItemId::App(app)) => Edit::MoveInFolder { folder, app, before: app_before },
            _ => return,
        };
        self.edit(edit, news);
    }

    pub(super) fn group(&'static self, app: &str, onto: ItemId) {
        let name = match &onto {
            ItemId::App(other) => self.model.borrow().folder_name([app, other]),
            ItemId::Folder(id) => self.model.borrow().folder(*id).map(|folder| folder.name.clone()).unwrap_or_default(),
        };
        let news = tr!("{name} is now in {folder}", name = self.model.borrow().name_of(app), folder = name);
        self.edit(Edit::Group { app: app.to_owned(), onto, name }, Some(news));
    }
}
