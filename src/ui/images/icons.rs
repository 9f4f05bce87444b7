//! Apps' icons, from the theme, absolute paths and pixmaps, or else a lettered placeholder.

use std::cell::{Cell, LazyCell, RefCell};
use std::collections::HashMap;
use std::time::Duration;

use doorsill::model::App;
use doorsill::platform::event_loop::Job;
use doorsill::storage::pictures::{PaintJob, Painting, Queue, cache, thumbnails};
use gtk::prelude::*;
use gtk::{gdk, graphene, gsk, pango};

use super::finder::{Finder, Found, Wanted};
use super::picture::Picture;
use super::{CACHE_PATIENCE, this_program};
use crate::pending::Pending;
use crate::zoom;

const PAINT_LIMIT: Duration = Duration::from_secs(4);
/// The longest that a painted icon waits for the others.
const GATHERING: Duration = Duration::from_millis(80);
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
    /// See [`Wanted::private`].
    private: Option<i64>,
    /// It stands in if there is no such icon, and the letter only after that.
    fallback: Option<Box<Icon>>,
}

#[derive(Clone)]
enum IconState {
    Ready(Picture),
    OnItsWay,
    Missing,
}

struct Slot {
    state: IconState,
    search: Option<Pending<Found>>,
    /// Dropping it takes the icon out of the helper's queue.
    painting: Option<Job>,
    /// To redraw once the icon has come.
    waiting: Vec<glib::WeakRef<gtk::Widget>>,
    last_used: u64,
}

struct Icons {
    theme: RefCell<String>,
    finder: Finder,
    queue: LazyCell<Queue>,
    slots: RefCell<HashMap<Wanted, Slot>>,
    clock: Cell<u64>,
    /// The disk has let one frame wait, and no other does until it answers.
    is_stalled: Cell<bool>,
    gathering: RefCell<Option<Job>>,
}

thread_local! {
    static ICONS: Icons = Icons {
        theme: RefCell::default(),
        finder: Finder::start(),
        queue: LazyCell::new(|| Queue::new(PAINT_LIMIT, this_program)),
        slots: RefCell::default(),
        clock: Cell::new(0),
        is_stalled: Cell::new(false),
        gathering: RefCell::default(),
    };
}

/// With nothing cached, the helper can start while GTK does.
pub fn warm_up_if_cold() {
    if cache::is_new() {
        ICONS.with(|icons| icons.queue.warm_up());
    }
}

/// Gets ready to look for the icons of many apps.
pub fn open_themes() {
    ICONS.with(|icons| icons.finder.open_themes());
}

pub fn set_theme(name: String) {
    if ICONS.with(|icons| icons.theme.replace(name.clone())) != name {
        refresh();
    }
}

/// Looks every icon up again.
pub fn refresh() {
    fn redraw(widget: &gtk::Widget) {
        widget.queue_draw();
        std::iter::successors(widget.first_child(), WidgetExt::next_sibling)
            .for_each(|child| redraw(&child));
    }
    let forgotten = ICONS.with(|icons| {
        icons.finder.start_over(icons.theme.borrow().clone());
        icons.slots.take()
    });
    if !forgotten.is_empty() {
        gtk::Window::list_toplevels().iter().for_each(redraw);
    }
}

fn wanted(widget: &gtk::Widget, icon: &Icon, size: i32) -> Wanted {
    Wanted {
        name: icon.name.clone(),
        private: icon.private,
        size: zoom::zoomed(size),
        scale: widget.scale_factor(),
    }
}

impl Slot {
    fn settle(&mut self, job: &PaintJob, pixels: Option<Vec<u8>>) {
        self.state = pixels
            .and_then(|pixels| Picture::new(job, pixels))
            .map_or(IconState::Missing, IconState::Ready);
    }

    /// Whether it has yet to come, and all that waited for it have left the screen.
    fn is_abandoned(&self) -> bool {
        let has_left = |widget: &glib::WeakRef<gtk::Widget>| {
            widget
                .upgrade()
                .is_none_or(|widget| widget.root().is_none())
        };
        matches!(self.state, IconState::OnItsWay)
            && !self.waiting.is_empty()
            && self.waiting.iter().all(has_left)
    }

    fn redraw_waiting(&mut self) {
        for widget in self.waiting.drain(..).filter_map(|widget| widget.upgrade()) {
            widget.queue_draw();
        }
    }
}

impl Icons {
    /// Starts looking for the icon, unless it is known.
    fn request(&self, widget: &gtk::Widget, icon: &Icon, size: i32) -> Wanted {
        let mut slots = self.slots.borrow_mut();
        let now = self.clock.get() + 1;
        self.clock.set(now);
        if slots.len() > MAX_KEPT {
            let mut times: Vec<_> = slots.values().map(|slot| slot.last_used).collect();
            let median = *times.select_nth_unstable(MAX_KEPT / 2).1;
            slots.retain(|_, slot| slot.last_used >= median || !slot.waiting.is_empty());
        }
        let key = wanted(widget, icon, size);
        let slot = slots.entry(key.clone()).or_insert_with(|| {
            let search = self.finder.find(key.clone());
            let done = search.done();
            let key = key.clone();
            glib::spawn_future_local(async move {
                done.await;
                ICONS.with(|icons| {
                    icons.is_stalled.set(false);
                    icons.take_found(&key, Duration::ZERO);
                });
            });
            Slot {
                state: IconState::OnItsWay,
                search: Some(search),
                painting: None,
                waiting: Vec::new(),
                last_used: now,
            }
        });
        slot.last_used = now;
        key
    }

    fn take_found(&self, key: &Wanted, patience: Duration) {
        let mut slots = self.slots.borrow_mut();
        let Some(slot) = slots.get_mut(key) else {
            return;
        };
        let Some(search) = &slot.search else { return };
        let Some(found) = search.take(patience) else {
            return self.is_stalled.set(true);
        };
        slot.search = None;
        match found {
            Found::Nothing => {
                slot.state = IconState::Missing;
                slot.redraw_waiting();
            }
            Found::Cached(job, pixels) => {
                slot.settle(&job, Some(pixels));
                slot.redraw_waiting();
            }
            Found::File(job) => {
                let painting = self.queue.paint(job.clone());
                let painted = key.clone();
                slot.painting = Some(Job::spawn(async move {
                    let pixels = painting.await.ok().and_then(Painting::pixels);
                    ICONS.with(|icons| icons.take_painted(&painted, &job, pixels));
                }));
                // A widget may name new pictures faster than they are painted.
                slots.retain(|other, slot| other == key || !slot.is_abandoned());
            }
        }
    }

    /// Icons that are being painted appear together, since each frame slows down the rest.
    fn take_painted(&self, key: &Wanted, job: &PaintJob, pixels: Option<Vec<u8>>) {
        if let Some(slot) = self.slots.borrow_mut().get_mut(key) {
            slot.painting = None;
            slot.settle(job, pixels);
        }
        if self
            .slots
            .borrow()
            .values()
            .all(|slot| slot.painting.is_none())
        {
            self.show_painted();
        } else if self.gathering.borrow().is_none() {
            self.gathering.replace(Some(Job::after(GATHERING, || {
                ICONS.with(Self::show_painted)
            })));
        }
    }

    fn show_painted(&self) {
        self.gathering.take();
        let mut slots = self.slots.borrow_mut();
        slots
            .values_mut()
            .filter(|slot| !matches!(slot.state, IconState::OnItsWay))
            .for_each(Slot::redraw_waiting);
    }

    /// An icon that is on its way has the widget redrawn when it comes.
    fn get(&self, widget: &gtk::Widget, icon: &Icon, size: i32) -> IconState {
        let key = self.request(widget, icon, size);
        let patience = (!self.is_stalled.get()).then_some(CACHE_PATIENCE);
        self.take_found(&key, patience.unwrap_or_default());
        let mut slots = self.slots.borrow_mut();
        let Some(slot) = slots.get_mut(&key) else {
            return IconState::Missing;
        };
        if matches!(slot.state, IconState::OnItsWay) {
            slot.waiting.push(widget.downgrade());
        }
        slot.state.clone()
    }
}

impl Icon {
    pub fn of(app: &App) -> Self {
        let own = Self::named(&app.icon, &app.name);
        let Some(shortcut) = app.shortcut.as_ref().filter(|own| own.has_type_icon) else {
            return own;
        };
        let for_type = own.unless_there_is(&shortcut.mime_type.replace('/', "-"));
        match thumbnails::path_for(app) {
            Some(thumbnail) => for_type.unless_there_is(&thumbnail),
            None => for_type,
        }
    }

    /// The icon with this name or path, or failing that this one.
    pub fn unless_there_is(self, name: &str) -> Self {
        Self {
            fallback: Some(self.clone().into()),
            ..Self::named(name, &self.app_name)
        }
    }

    /// A name or a path. If there is no such icon, the first letter of `owner` stands in.
    pub fn named(name: &str, owner: &str) -> Self {
        Self {
            name: name.to_owned(),
            app_name: owner.to_owned(),
            private: None,
            fallback: None,
        }
    }

    /// The same, but a path's pixels stay out of the cache. Its file is read again for each `time`.
    pub fn private(name: &str, owner: &str, time: i64) -> Self {
        // A theme's lookup would also follow a URI, or a path from the home folder.
        let is_elsewhere = name.contains('/') && !name.starts_with('/');
        let name = if is_elsewhere { "" } else { name };
        Self {
            private: name.starts_with('/').then_some(time),
            ..Self::named(name, owner)
        }
    }

    /// For what has no entry.
    pub fn placeholder(name: &str) -> Self {
        Self::named("", name)
    }

    pub fn own() -> Self {
        Self::named(doorsill::APP_ID, "Doorsill")
    }

    /// Gets the icon into memory ahead of the first frame.
    pub fn preload(&self, widget: &impl IsA<gtk::Widget>, size: i32) {
        ICONS.with(|icons| icons.request(widget.as_ref(), self, size));
    }

    /// Finds its file, and leaves the pixels on disk.
    pub fn locate(&self, widget: &impl IsA<gtk::Widget>, size: i32) {
        ICONS.with(|icons| icons.finder.locate(wanted(widget.as_ref(), self, size)));
    }

    pub fn draw(
        &self,
        widget: &impl IsA<gtk::Widget>,
        snapshot: &gtk::Snapshot,
        x: i32,
        y: i32,
        size: i32,
    ) {
        let area = graphene::Rect::new(x as f32, y as f32, size as f32, size as f32);
        let plate = area.inset_r((size / 14) as f32, (size / 14) as f32);
        match ICONS.with(|icons| icons.get(widget.as_ref(), self, size)) {
            IconState::Ready(picture) => picture.draw(snapshot, &area),
            IconState::OnItsWay => fill_rounded(
                snapshot,
                &plate,
                size as f32 * 0.22,
                gdk::RGBA::new(1.0, 1.0, 1.0, 0.12),
            ),
            IconState::Missing => match &self.fallback {
                Some(fallback) => fallback.draw(widget, snapshot, x, y, size),
                None => self.draw_placeholder(widget.as_ref(), snapshot, &plate),
            },
        }
    }

    fn draw_placeholder(
        &self,
        widget: &gtk::Widget,
        snapshot: &gtk::Snapshot,
        plate: &graphene::Rect,
    ) {
        let colours =
            PLACEHOLDERS[crc32fast::hash(self.app_name.as_bytes()) as usize % PLACEHOLDERS.len()];
        let stops = [0, 1].map(|at| {
            gsk::ColorStop::new(
                at as f32,
                gdk::RGBA::parse(colours[at]).unwrap_or(gdk::RGBA::BLUE),
            )
        });
        snapshot.push_rounded_clip(&gsk::RoundedRect::from_rect(*plate, plate.width() * 0.25));
        snapshot.append_linear_gradient(plate, &plate.top_left(), &plate.bottom_left(), &stops);
        snapshot.pop();

        let initial = self
            .app_name
            .chars()
            .find(|character| character.is_alphanumeric())
            .unwrap_or('?');
        let layout = widget.create_pango_layout(Some(&initial.to_uppercase().to_string()));
        let mut font = pango::FontDescription::new();
        font.set_absolute_size(f64::from(plate.height()) * 0.52 * f64::from(pango::SCALE));
        font.set_weight(pango::Weight::Bold);
        layout.set_font_description(Some(&font));
        let ink = layout.pixel_extents().0;
        let centre = plate.center();
        snapshot.save();
        let offset = |start: i32, length: i32, centre: f32| {
            (centre - start as f32 - length as f32 / 2.0).round()
        };
        snapshot.translate(&graphene::Point::new(
            offset(ink.x(), ink.width(), centre.x()),
            offset(ink.y(), ink.height(), centre.y()),
        ));
        snapshot.append_layout(&layout, &gdk::RGBA::WHITE);
        snapshot.restore();
    }
}

pub fn fill_rounded(
    snapshot: &gtk::Snapshot,
    area: &graphene::Rect,
    radius: f32,
    colour: gdk::RGBA,
) {
    snapshot.push_rounded_clip(&gsk::RoundedRect::from_rect(*area, radius));
    snapshot.append_color(&colour, area);
    snapshot.pop();
}
