//! Apps' icons, from the theme, absolute paths and pixmaps, with a lettered placeholder for the rest.

use std::cell::{Cell, LazyCell, RefCell};
use std::collections::HashMap;
use std::time::Duration;

use doorsill::catalog::App;
use doorsill::catalog::icon_theme::IconThemes;
use gtk::prelude::*;
use gtk::{gdk, graphene, gsk, pango};

use super::picture::Picture;
use super::queue::Queue;
use super::{Order, Source, cache};

const PAINT_LIMIT: Duration = Duration::from_secs(4);
/// Beyond this many icons in memory, the half used longest ago is dropped.
const MAX_KEPT: usize = 240;
/// The top and bottom colours of placeholders.
const PLACEHOLDERS: [[&str; 2]; 6] = [
    ["#f2766b", "#d13f66"],
    ["#eda03c", "#dd6427"],
    ["#3fbf7f", "#17896f"],
    ["#35b5d9", "#2a73cf"],
    ["#7d8cf5", "#5347d1"],
    ["#cd74e0", "#8e45c9"],
];

/// What is needed to draw an app's icon.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Icon {
    name: String,
    app_name: String,
}

enum Slot {
    Painting(Vec<glib::WeakRef<gtk::Widget>>),
    Ready(Picture),
    Missing,
}

struct Icons {
    themes: RefCell<Option<IconThemes>>,
    queue: LazyCell<Queue>,
    /// By name and size in device pixels, with the time of last use.
    slots: RefCell<HashMap<(String, i32), (Slot, u64)>>,
    clock: Cell<u64>,
}

thread_local! {
    static ICONS: Icons = Icons {
        themes: RefCell::default(),
        queue: LazyCell::new(|| Queue::new(PAINT_LIMIT)),
        slots: RefCell::default(),
        clock: Cell::new(0),
    };
}

/// Looks every icon up again: apps were installed, or the theme changed.
pub fn refresh() {
    fn redraw(widget: &gtk::Widget) {
        widget.queue_draw();
        std::iter::successors(widget.first_child(), WidgetExt::next_sibling).for_each(|child| redraw(&child));
    }
    ICONS.with(|icons| {
        icons.themes.take();
        icons.slots.borrow_mut().retain(|_, (slot, _)| matches!(slot, Slot::Painting(_)));
    });
    gtk::Window::list_toplevels().iter().for_each(redraw);
}

impl Icons {
    fn source(&self, widget: &gtk::Widget, name: &str, size: i32) -> Option<Source> {
        if name == doorsill::APP_ID {
            return Some(Source::OwnIcon);
        }
        let load = || IconThemes::load(&widget.settings().gtk_icon_theme_name().unwrap_or_default());
        let path = self.themes.borrow_mut().get_or_insert_with(load).find(name, size, widget.scale_factor())?;
        // An order can carry only text.
        path.to_str().is_some().then_some(Source::Icon(path))
    }

    fn load(&self, widget: &gtk::Widget, key: &(String, i32), size: i32) -> Slot {
        let Some(source) = self.source(widget, &key.0, size) else {
            return Slot::Missing;
        };
        let (order, key) = (Order { source, width: key.1, height: key.1 }, key.clone());
        let ready = |order: &Order, pixels| Picture::new(order, pixels).map_or(Slot::Missing, Slot::Ready);
        if let Some(pixels) = cache::load(&order) {
            return ready(&order, pixels);
        }
        let painting = self.queue.paint(order.clone());
        glib::spawn_future_local(async move {
            let slot = painting.await.map_or(Slot::Missing, |pixels| ready(&order, pixels));
            let before = ICONS.with(|icons| icons.slots.borrow_mut().insert(key, (slot, icons.clock.get())));
            if let Some((Slot::Painting(waiting), _)) = before {
                waiting.iter().filter_map(glib::WeakRef::upgrade).for_each(|widget| widget.queue_draw());
            }
        });
        Slot::Painting(Vec::new())
    }

    /// `Err(true)` while the icon is being painted; the widget is redrawn when it is.
    fn get(&self, widget: &gtk::Widget, name: &str, size: i32) -> Result<Picture, bool> {
        let (mut slots, now) = (self.slots.borrow_mut(), self.clock.get() + 1);
        self.clock.set(now);
        if slots.len() > MAX_KEPT {
            let mut times: Vec<_> = slots.values().map(|(_, used)| *used).collect();
            let median = *times.select_nth_unstable(MAX_KEPT / 2).1;
            slots.retain(|_, (slot, used)| *used >= median || matches!(slot, Slot::Painting(_)));
        }
        let key = (name.to_owned(), size * widget.scale_factor());
        let (slot, used) = slots.entry(key).or_insert_with_key(|key| (self.load(widget, key, size), now));
        *used = now;
        match slot {
            Slot::Ready(picture) => Ok(picture.clone()),
            Slot::Missing => Err(false),
            Slot::Painting(waiting) => {
                waiting.push(widget.downgrade());
                Err(true)
            }
        }
    }
}

impl Icon {
    pub fn of(app: &App) -> Self {
        Self { name: app.icon.clone(), app_name: app.name.clone() }
    }

    pub fn own() -> Self {
        Self { name: doorsill::APP_ID.into(), app_name: "Doorsill".into() }
    }

    /// Gets the icon into memory ahead of the first frame.
    pub fn preload(&self, widget: &impl IsA<gtk::Widget>, size: i32) {
        let _ = ICONS.with(|icons| icons.get(widget.as_ref(), &self.name, size));
    }

    pub fn draw(&self, widget: &impl IsA<gtk::Widget>, snapshot: &gtk::Snapshot, x: i32, y: i32, size: i32) {
        let area = graphene::Rect::new(x as f32, y as f32, size as f32, size as f32);
        let plate = area.inset_r((size / 14) as f32, (size / 14) as f32);
        match ICONS.with(|icons| icons.get(widget.as_ref(), &self.name, size)) {
            Ok(picture) => picture.draw(snapshot, &area),
            Err(true) => fill_rounded(snapshot, &plate, size as f32 * 0.22, gdk::RGBA::new(1.0, 1.0, 1.0, 0.12)),
            Err(false) => self.draw_placeholder(widget.as_ref(), snapshot, &plate),
        }
    }

    fn draw_placeholder(&self, widget: &gtk::Widget, snapshot: &gtk::Snapshot, plate: &graphene::Rect) {
        let colours = PLACEHOLDERS[crc32fast::hash(self.app_name.as_bytes()) as usize % PLACEHOLDERS.len()];
        let stops =
            [0, 1].map(|at| gsk::ColorStop::new(at as f32, gdk::RGBA::parse(colours[at]).unwrap_or(gdk::RGBA::BLUE)));
        snapshot.push_rounded_clip(&gsk::RoundedRect::from_rect(*plate, plate.width() * 0.25));
        snapshot.append_linear_gradient(plate, &plate.top_left(), &plate.bottom_left(), &stops);
        snapshot.pop();

        let initial = self.app_name.chars().find(|character| character.is_alphanumeric()).unwrap_or('?');
        let layout = widget.create_pango_layout(Some(&initial.to_uppercase().to_string()));
        let mut font = pango::FontDescription::new();
        font.set_absolute_size(f64::from(plate.height()) * 0.52 * f64::from(pango::SCALE));
        font.set_weight(pango::Weight::Bold);
        layout.set_font_description(Some(&font));
        let (ink, centre) = (layout.pixel_extents().0, plate.center());
        snapshot.save();
        let offset = |start: i32, length: i32, centre: f32| (centre - start as f32 - length as f32 / 2.0).round();
        snapshot.translate(&graphene::Point::new(
            offset(ink.x(), ink.width(), centre.x()),
            offset(ink.y(), ink.height(), centre.y()),
        ));
        snapshot.append_layout(&layout, &gdk::RGBA::WHITE);
        snapshot.restore();
    }
}

pub fn fill_rounded(snapshot: &gtk::Snapshot, area: &graphene::Rect, radius: f32, colour: gdk::RGBA) {
    snapshot.push_rounded_clip(&gsk::RoundedRect::from_rect(*area, radius));
    snapshot.append_color(&colour, area);
    snapshot.pop();
}
