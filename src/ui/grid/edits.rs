//! Changing the layout, and undoing that. What is on screen changes only once it is saved.

use doorsill::store::edit::Edit;
use doorsill::store::layout::{Key, Layout};
use doorsill::tr;

use super::{Area, Grid};

impl Grid {
    /// With `news`, the change is announced along with a way to undo it.
    pub(super) fn edit(&'static self, edit: Edit, news: Option<String>) {
        if !self.stage.is_editable() {
            return;
        }
        let Some(saved) = self.stage.save(|layout: &mut Layout| layout.apply(edit, &self.model.borrow().installed()))
        else {
            return;
        };
        if let Some(news) = news.filter(|_| saved.before != saved.after && saved.notice.is_none()) {
            self.stage.toast.show_news(&news);
            self.stage.toast.offer(&tr!("Undo"), || self.undo());
        }
        self.model.borrow_mut().record_edit(saved.before, saved.after);
        self.refresh();
    }

    pub(super) fn can_undo(&self) -> bool {
        self.stage.is_editable() && !self.model.borrow().history.is_empty()
    }

    pub(super) fn undo(&'static self) {
        self.read_stores();
        let Some(earlier) = self.model.borrow().history.last().cloned().filter(|_| self.can_undo()) else { return };
        self.stage.toast.hide();
        if let Some(saved) = self.stage.save(|layout: &mut Layout| *layout = earlier) {
            let mut model = self.model.borrow_mut();
            model.history.pop();
            model.layout = saved.after;
            model.arrange();
        }
        self.refresh();
    }

    /// Puts `item` into an area, before the item that is now at `index`.
    pub(super) fn place(&'static self, item: Key, area: Area, index: usize, news: Option<String>) {
        let before = self.keys_in(area).into_iter().nth(index);
        let app_before = if let Some(Key::App(id)) = &before { Some(id.clone()) } else { None };
        let edit = match (area, item) {
            (Area::Pages, item) => Edit::Move { item, before },
            (Area::Dock, Key::App(app)) => Edit::Pin { app, before: app_before },
            (Area::Folder(folder), Key::App(app)) => Edit::MoveInFolder { folder, app, before: app_before },
            _ => return,
        };
        self.edit(edit, news);
    }

    pub(super) fn group(&'static self, app: &str, onto: Key) {
        let name = match &onto {
            Key::App(other) => self.model.borrow().folder_name([app, other]),
            Key::Folder(id) => self.model.borrow().folder(*id).map(|folder| folder.name.clone()).unwrap_or_default(),
        };
        let news = tr!("{name} is now in {folder}", name = self.model.borrow().name_of(app), folder = name);
        self.edit(Edit::Group { app: app.to_owned(), onto, name }, Some(news));
    }
}
