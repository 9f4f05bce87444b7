//! An app or folder as a button. It draws its own icon and label, so that showing another costs no widgets.

use std::cell::{Cell, RefCell};

use doorsill::catalog::{App, Package};
use doorsill::grid::Model;
use doorsill::store::layout::ItemId;
use doorsill::tr;
use gtk::prelude::*;
use gtk::subclass::prelude::*;
use gtk::{gdk, graphene, pango};

use crate::images::icons::{Icon, fill_rounded};
use crate::metrics::TILE_PADDING;

/// What a tile shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    pub item: ItemId,
    pub name: String,
    /// Tells it from an app of the same name.
    pub package: Option<Package>,
    /// An app's icon, or the first four in a folder.
    pub icons: Vec<Icon>,
    pub running: bool,
}

impl Face {
    pub fn of(app: &App, running: bool) -> Self {
        Self {
            item: ItemId::App(app.id.clone()),
            name: app.name.clone(),
            package: None,
            icons: vec![Icon::of(app)],
            running,
        }
    }

    pub fn of_item(item: &ItemId, model: &Model) -> Option<Self> {
        let folder = match item {
            ItemId::App(id) => {
                return Some(Self {
                    package: model.distinction(id),
                    ..Self::of(model.app(id)?, model.is_running(id))
                });
            }
            ItemId::Folder(id) => model.folder(*id)?,
        };
        Some(Self {
            item: item.clone(),
            name: folder.name.clone(),
            package: None,
            icons: folder
                .apps
                .iter()
                .filter_map(|id| model.app(id))
                .take(4)
                .map(Icon::of)
                .collect(),
            running: folder.apps.iter().any(|id| model.is_running(id)),
        })
    }

    fn full_name(&self) -> String {
        self.package.map_or_else(
            || self.name.clone(),
            |package| format!("{} ({})", self.name, package.name()),
        )
    }

    /// A label has two lines. The package gets the second, so that a long name cannot cut it off.
    fn write_label(&self, label: &pango::Layout) {
        let name = one_line(&self.name);
        label.set_height(if self.package.is_some() { -1 } else { -2 });
        label.set_text(&self.package.map_or_else(
            || name.clone(),
            |package| format!("{name}\n({})", package.name()),
        ));
    }

    /// Each icon with its offset and size, in a square of side `size`.
    fn placed(&self, size: i32) -> impl Iterator<Item = (&Icon, i32, i32, i32)> {
        let is_folder = matches!(self.item, ItemId::Folder(_));
        let small = size * 9 / 25;
        let gap = size / 20;
        let start = (size - 2 * small - gap) / 2;
        let is_mirrored = gtk::Widget::default_direction() == gtk::TextDirection::Rtl;
        self.icons.iter().zip(0..4).map(move |(icon, at)| {
            if !is_folder {
                return (icon, 0, 0, size);
            }
            let column = (at % 2) ^ i32::from(is_mirrored);
            let row = at / 2;
            (
                icon,
                start + column * (small + gap),
                start + row * (small + gap),
                small,
            )
        })
    }

    pub fn draw(
        &self,
        widget: &impl IsA<gtk::Widget>,
        snapshot: &gtk::Snapshot,
        x: i32,
        y: i32,
        size: i32,
    ) {
        if matches!(self.item, ItemId::Folder(_)) {
            let plate =
                graphene::Rect::new(x as f32, y as f32, size as f32, size as f32).inset_r(1.0, 1.0);
            fill_rounded(
                snapshot,
                &plate,
                size as f32 * 0.24,
                gdk::RGBA::new(1.0, 1.0, 1.0, 0.24),
            );
        }
        self.placed(size).for_each(|(icon, right, down, size)| {
            icon.draw(widget, snapshot, x + right, y + down, size)
        });
    }
}

mod imp {
    use super::*;

    #[derive(Default)]
    pub struct Tile {
        pub face: RefCell<Option<Face>>,
        pub icon_size: Cell<i32>,
        pub labelled: Cell<bool>,
        pub line_height: Cell<i32>,
        pub label: RefCell<Option<pango::Layout>>,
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
        let description = match face.item {
            _ if face.running => tr!("Running"),
            ItemId::Folder(_) => tr!("Folder"),
            ItemId::App(_) => String::new(),
        };
        // This sets the description too, so it goes first.
        if !imp.labelled.get() {
            self.set_tooltip_text(Some(&face.full_name()));
        }
        super::set_name(self, &face.full_name());
        super::set_description(self, &description);
        if let Some(label) = &*imp.label.borrow() {
            face.write_label(label);
        }
        // The icons are looked for on a thread, while the frame is laid out.
        for (icon, _, _, size) in face.placed(icon_size) {
            icon.preload(self, size);
        }
        imp.face.replace(Some(face));
        self.queue_draw();
    }

    fn label(&self, face: &Face, width: i32) -> pango::Layout {
        let mut kept = self.imp().label.borrow_mut();
        let label = kept.get_or_insert_with(|| {
            let label = self.create_pango_layout(None);
            face.write_label(&label);
            label.set_alignment(pango::Alignment::Center);
            label.set_wrap(pango::WrapMode::WordChar);
            label.set_ellipsize(pango::EllipsizeMode::End);
            label
        });
        label.set_width(width * pango::SCALE);
        // Scripts differ in how tall their fonts are, and two lines of any must fit the tile.
        let line = (self.height() - self.imp().icon_size.get() - 2 * TILE_PADDING - 4) / 2;
        if self.imp().line_height.replace(line) != line {
            let attributes = pango::AttrList::new();
            attributes.insert(pango::AttrInt::new_line_height_absolute(
                line * pango::SCALE,
            ));
            label.set_attributes(Some(&attributes));
        }
        label.clone()
    }

    fn draw(&self, snapshot: &gtk::Snapshot) {
        let imp = self.imp();
        let Some(face) = &*imp.face.borrow() else {
            return;
        };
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
            let margin = if self.width() > 100 { 6 } else { 2 };
            let label = self.label(face, self.width() - 2 * margin);
            snapshot.save();
            snapshot.translate(&graphene::Point::new(
                margin as f32,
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

fn one_line(name: &str) -> String {
    name.replace(
        |character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}'),
        " ",
    )
}
