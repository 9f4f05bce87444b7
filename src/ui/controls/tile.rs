//! An app or folder as a button. It draws its own icon and label, so it is cheap to reuse.

use std::cell::{Cell, RefCell};

use doorsill::model::layout::ItemId;
use gtk::prelude::*;
use gtk::subclass::prelude::*;
use gtk::{gdk, graphene, pango};

use super::labels::Label;
use super::{Face, Form};
use crate::images::icons::fill_rounded;
use crate::metrics::TILE_PADDING;

mod imp {
    use super::*;

    #[derive(Default)]
    pub struct Tile {
        pub face: RefCell<Option<Face>>,
        pub icon_size: Cell<i32>,
        pub labelled: Cell<bool>,
    }

    #[glib::object_subclass]
    impl ObjectSubclass for Tile {
        const NAME: &str = "DoorsillTile";
        type Type = super::Tile;
        type ParentType = gtk::Button;
    }

    impl ObjectImpl for Tile {}
    impl ButtonImpl for Tile {}

    impl WidgetImpl for Tile {
        fn snapshot(&self, snapshot: &gtk::Snapshot) {
            self.obj().draw(snapshot);
        }
    }
}

glib::wrapper! {
    pub struct Tile(ObjectSubclass<imp::Tile>)
        @extends gtk::Button, gtk::Widget,
        @implements gtk::Actionable, gtk::Buildable, gtk::ConstraintTarget;
}

impl Tile {
    pub fn new(labelled: bool) -> Self {
        let tile: Self = glib::Object::new();
        tile.add_css_class("tile");
        tile.imp().labelled.set(labelled);
        tile
    }

    pub fn item(&self) -> Option<ItemId> {
        self.imp()
            .face
            .borrow()
            .as_ref()
            .map(|face| face.item.clone())
    }

    pub fn shows(&self, item: &ItemId) -> bool {
        self.imp()
            .face
            .borrow()
            .as_ref()
            .is_some_and(|face| face.item == *item)
    }

    pub fn show_face(&self, face: Face, icon_size: i32) {
        let imp = self.imp();
        if imp.icon_size.replace(icon_size) == icon_size
            && imp.face.borrow().as_ref() == Some(&face)
        {
            return;
        }
        super::set_class(self, "widget", matches!(face.form, Form::Widget(_)));
        super::set_class(self, "hit", matches!(face.form, Form::Row(..)));
        // This sets the description too, so it goes first.
        if !imp.labelled.get() {
            self.set_tooltip_text(Some(&face.full_name()));
        }
        super::set_name(self, &face.full_name());
        super::set_description(self, &face.description());

        // The icons are looked for on a thread, while the frame is laid out.
        face.preload(self, icon_size);
        imp.face.replace(Some(face));
        self.queue_draw();
    }

    fn margin(&self) -> i32 {
        if self.width() > 100 { 6 } else { 2 }
    }

    /// Does what showing `face` on a tile like this one would take longest over, short of holding
    /// its icon in memory.
    pub fn prepare_for(&self, face: &Face) {
        self.label(face);
        if let (ItemId::App(_), [icon]) = (&face.item, &face.icons[..]) {
            icon.locate(self, self.imp().icon_size.get());
        }
    }

    fn label(&self, face: &Face) -> pango::Layout {
        let (text, lines) = face.label();
        let label = Label {
            text,
            lines,
            width: self.width() - 2 * self.margin(),
            // Scripts differ in how tall their fonts are, and two lines of any must fit the tile.
            line_height: (self.height() - self.imp().icon_size.get() - 2 * TILE_PADDING - 4) / 2,
        };
        label.laid_out(self)
    }

    /// Whether it has been given its size, and shows an icon above a name.
    pub fn is_labelled(&self) -> bool {
        let face = self.imp().face.borrow();
        self.imp().labelled.get()
            && self.width() > 0
            && face.as_ref().is_some_and(|face| face.form == Form::Icon)
    }

    fn draw(&self, snapshot: &gtk::Snapshot) {
        let imp = self.imp();
        let Some(face) = &*imp.face.borrow() else {
            return;
        };
        // Any other form is drawn by what lies on the tile.
        if face.form != Form::Icon {
            return;
        }
        let size = imp.icon_size.get();
        let colour = self.style_context().color();
        let top = if imp.labelled.get() {
            TILE_PADDING
        } else {
            TILE_PADDING - 2
        };
        face.draw(self, snapshot, (self.width() - size) / 2, top, size);
        if face.running {
            let dot = graphene::Rect::new(
                (self.width() / 2) as f32 - 2.5,
                (top + size + 1) as f32,
                5.0,
                5.0,
            );
            fill_rounded(snapshot, &dot, 2.5, colour);
        }
        if imp.labelled.get() {
            let label = self.label(face);
            snapshot.save();
            snapshot.translate(&graphene::Point::new(
                self.margin() as f32,
                (top + size + TILE_PADDING) as f32,
            ));
            if colour.green() > 0.5 {
                snapshot.append_layout(&label, &gdk::RGBA::new(0.0, 0.0, 0.05, 0.4));
            }
            snapshot.translate(&graphene::Point::new(0.0, -1.0));
            snapshot.append_layout(&label, &colour);
            snapshot.restore();
        }
    }
}
