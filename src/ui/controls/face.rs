//! What a tile shows, apart from the widget that shows it.

use doorsill::model::badge::Badge;
use doorsill::model::grid::{GridState, Shown};
use doorsill::model::layout::ItemId;
use doorsill::model::search::Hit;
use doorsill::model::shortcut::Absence;
use doorsill::model::text::plain;
use doorsill::model::widget::Kind;
use doorsill::model::{App, Package};
use doorsill::tr;
use gtk::prelude::*;
use gtk::{gdk, graphene};

use crate::images::icons::{Icon, fill_rounded};

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// An icon above a name.
    Icon,
    Widget(Box<Shown>),
    /// A result of a search, with whether it is the first under its heading.
    Row(Box<Hit>, bool),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    pub item: ItemId,
    pub name: String,
    /// Tells it from an app of the same name.
    pub package: Option<Package>,
    /// An app's icon, or the first four in a folder.
    pub icons: Vec<Icon>,
    pub running: bool,
    pub badge: Badge,
    pub is_shortcut: bool,
    /// Why a shortcut's file cannot be opened.
    pub absence: Option<Absence>,
    pub form: Form,
}

impl Face {
    pub fn of(app: &App, running: bool) -> Self {
        Self {
            icons: vec![Icon::of(app)],
            running,
            is_shortcut: app.shortcut.is_some(),
            ..Self::of_form(&ItemId::App(app.id.clone()), app.name.clone(), Form::Icon)
        }
    }

    fn of_form(item: &ItemId, name: String, form: Form) -> Self {
        Self {
            item: item.clone(),
            name,
            package: None,
            icons: Vec::new(),
            running: false,
            badge: Badge::default(),
            is_shortcut: false,
            absence: None,
            form,
        }
    }

    pub fn of_item(item: &ItemId, state: &GridState) -> Option<Self> {
        let model = state.model();
        let folder = match item {
            ItemId::App(id) => {
                return Some(Self {
                    package: model.distinction(id),
                    absence: model.absence(id),
                    badge: model.badge(std::slice::from_ref(id)),
                    ..Self::of(model.app(id)?, model.is_running(id))
                });
            }
            ItemId::Folder(id) => model.folder(*id)?,
            ItemId::Widget(id) => {
                let shown = model.widgets.shown(id)?;
                return Some(Self::of_form(
                    item,
                    shown.widget.name.clone(),
                    Form::Widget(shown.into()),
                ));
            }
            ItemId::Hit(number) => {
                let (hit, leads) = state.places().hits.get(*number)?;
                return Some(Self::of_form(
                    item,
                    hit.title.clone(),
                    Form::Row(hit.clone().into(), leads),
                ));
            }
        };
        Some(Self {
            icons: folder
                .apps
                .iter()
                .filter_map(|id| model.app(id))
                .take(4)
                .map(Icon::of)
                .collect(),
            running: folder.apps.iter().any(|id| model.is_running(id)),
            badge: model.badge(&folder.apps),
            ..Self::of_form(item, folder.name.clone(), Form::Icon)
        })
    }

    /// What a screen reader says after the name.
    pub(super) fn description(&self) -> String {
        let mut parts = Vec::new();
        match (&self.form, &self.item) {
            (Form::Widget(shown), _) => parts.extend(describe_widget(shown)),
            (Form::Row(hit, _), _) => parts.extend([hit.text.clone(), hit.section.clone()]),
            _ if self.running => parts.push(tr!("Running")),
            (_, ItemId::Folder(_)) => parts.push(tr!("Folder")),
            _ if self.is_shortcut => parts.push(tr!("Shortcut")),
            _ => {}
        }
        parts.extend(self.absence.map(Absence::label));
        parts.extend(super::badge::words(self.badge));
        parts.retain(|part| !part.is_empty());
        parts.join(", ")
    }

    pub(super) fn full_name(&self) -> String {
        self.package.map_or_else(
            || self.name.clone(),
            |package| format!("{} ({})", self.name, package.name()),
        )
    }

    /// The text, and the lines that each paragraph may take. A label has two. A remark gets the
    /// second, so that a long name cannot cut it off.
    pub(super) fn label(&self) -> (String, i32) {
        let name = plain(&self.name);
        let package = self.package.map(|package| package.name().to_owned());
        match self.absence.map(Absence::label).or(package) {
            Some(remark) => (format!("{name}\n({remark})"), 1),
            None => (name, 2),
        }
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

    /// Has its icons looked for on a thread.
    pub fn preload(&self, widget: &impl IsA<gtk::Widget>, size: i32) {
        self.placed(size)
            .for_each(|(icon, _, _, size)| icon.preload(widget, size));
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
        if self.absence.is_some() {
            snapshot.push_opacity(0.4);
        }
        self.placed(size).for_each(|(icon, right, down, size)| {
            icon.draw(widget, snapshot, x + right, y + down, size)
        });
        if self.absence.is_some() {
            snapshot.pop();
        }
        let square = graphene::Rect::new(x as f32, y as f32, size as f32, size as f32);
        if self.is_shortcut {
            super::badge::draw_shortcut_mark(self.absence.is_some(), snapshot, &square);
        }
        super::badge::draw(self.badge, widget.as_ref(), snapshot, &square);
    }
}

/// A bar that is filled by `share`, in the direction of reading.
pub fn draw_progress(
    snapshot: &gtk::Snapshot,
    track: &graphene::Rect,
    share: f32,
    colour: gdk::RGBA,
) {
    let radius = track.height() / 2.0;
    let length = track.width() * share;
    let is_mirrored = gtk::Widget::default_direction() == gtk::TextDirection::Rtl;
    let start = track.x()
        + if is_mirrored {
            track.width() - length
        } else {
            0.0
        };
    snapshot.push_rounded_clip(&gtk::gsk::RoundedRect::from_rect(*track, radius));
    snapshot.append_color(&colour.with_alpha(0.22), track);
    fill_rounded(
        snapshot,
        &graphene::Rect::new(start, track.y(), length, track.height()),
        radius.min(length / 2.0),
        colour,
    );
    snapshot.pop();
}

fn describe_widget(Shown { widget, card, .. }: &Shown) -> [String; 4] {
    let date = glib::DateTime::now_local().and_then(|now| now.format("%x"));
    let text = match widget.kind {
        Kind::Calendar => date.unwrap_or_default().into(),
        _ => card.content.text.clone(),
    };
    let progress = card
        .content
        .progress
        .map(|thousandths| tr!("{percent}% done", percent = thousandths / 10));
    [
        card.content.title.clone(),
        text,
        progress.unwrap_or_default(),
        card.fault.clone().unwrap_or_default(),
    ]
}
