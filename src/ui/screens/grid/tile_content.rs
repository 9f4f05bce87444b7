//! What a tile shows instead of an icon. It is a sibling, since a button cannot hold other buttons.

use std::rc::Rc;

use gtk::prelude::*;
use gtk::{Orientation, graphene, gsk};

use super::hit_row::HitRow;
use crate::controls::{Form, Tile};
use crate::widgets::WidgetCard;

/// Gets a widget's ID, and a button's.
pub type Press = Rc<dyn Fn(&str, &str)>;

/// It leaves the screen when it is dropped.
pub enum TileContent {
    Widget(Box<WidgetCard>),
    Row(Box<HitRow>),
}

impl TileContent {
    /// Keeps the one from `before` if that can show this form.
    pub fn renew(
        before: Option<Self>,
        form: &Form,
        tile: &Tile,
        size: (i32, i32),
        press: &Press,
    ) -> Option<Self> {
        let tile_content = match (form, &before) {
            (Form::Icon, _) => return None,
            (Form::Widget(shown), Some(Self::Widget(card))) if card.show(shown, size) => {
                return before;
            }
            (Form::Widget(shown), _) => {
                let (press, id) = (press.clone(), shown.widget.id.clone());
                let card = WidgetCard::new(shown, size, Rc::new(move |button| press(&id, button)));
                Self::Widget(card.into())
            }
            (Form::Row(hit, leads), Some(Self::Row(row))) if row.shows(hit, *leads) => {
                return before;
            }
            (Form::Row(hit, leads), _) => Self::Row(HitRow::new(hit, *leads).into()),
        };
        if let Some(heading) = tile_content.heading() {
            heading.insert_before(&tile.parent()?, Some(tile));
        }
        tile_content
            .root()
            .insert_after(&tile.parent()?, Some(tile));
        Some(tile_content)
    }

    fn root(&self) -> &gtk::Box {
        match self {
            Self::Widget(card) => &card.root,
            Self::Row(row) => &row.root,
        }
    }

    fn heading(&self) -> Option<&gtk::Label> {
        match self {
            Self::Widget(_) => None,
            Self::Row(row) => row.heading.as_ref(),
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &gtk::Widget> {
        let heading = self.heading().map(Cast::upcast_ref);
        heading.into_iter().chain([self.root().upcast_ref()])
    }

    /// It shrinks as a whole where it would not fit.
    pub fn allocate(&self, area: &graphene::Rect) {
        if let Some(heading) = self.heading() {
            let width = heading
                .measure(Orientation::Horizontal, -1)
                .0
                .max(area.width() as i32);
            let height = heading.measure(Orientation::Vertical, width).0;
            let corner = graphene::Point::new(area.x(), area.y() - height as f32);
            heading.allocate(
                width,
                height,
                -1,
                Some(gsk::Transform::new().translate(&corner)),
            );
        }
        let root = self.root();
        let least_width = root
            .measure(Orientation::Horizontal, -1)
            .0
            .max(area.width() as i32);
        let least_height = root.measure(Orientation::Vertical, least_width).0;
        let scale = (area.width() / least_width as f32)
            .min(area.height() / least_height.max(1) as f32)
            .max(0.01);
        let width = least_width.max((area.width() / scale) as i32);
        let height = least_height.max((area.height() / scale) as i32);
        let moved = gsk::Transform::new().translate(&area.top_left());
        root.allocate(width, height, -1, Some(moved.scale(scale, scale)));
    }

    /// The tile that this widget is, or lies on.
    pub fn tile_at(picked: gtk::Widget) -> Option<Tile> {
        std::iter::successors(Some(picked), WidgetExt::parent).find_map(|widget| {
            let is_inlay = widget.has_css_class("widget-face");
            if is_inlay {
                widget.prev_sibling()?
            } else {
                widget
            }
            .downcast()
            .ok()
        })
    }
}

impl Drop for TileContent {
    fn drop(&mut self) {
        self.parts().for_each(WidgetExt::unparent);
    }
}
