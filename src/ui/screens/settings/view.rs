//! Makes a page's controls match its rows.

use std::cell::RefCell;
use std::mem::discriminant;
use std::rc::Rc;

use doorsill::model::machine::Amount;
use doorsill::model::settings::{Key, Page};
use doorsill::model::text::without_stacked_marks;
use gtk::pango::EllipsizeMode;
use gtk::prelude::*;

use super::Settings;
use super::rows::{Form, Group, Row};
use crate::canvas::Canvas;
use crate::controls::menu::Menu;
use crate::controls::{self, Glyph, Place, Sign, Slider};

/// In characters.
const SHORT_VALUE: usize = 14;

pub struct PageView {
    pub page: Page,
    pub widget: gtk::Box,
    groups: Vec<GroupView>,
}

struct GroupView {
    title: String,
    widget: gtk::Box,
    list: gtk::Box,
    note: gtk::Label,
    rows: Vec<RowView>,
}

struct RowView {
    row: Rc<RefCell<Row>>,
    widget: gtk::Widget,
    sign: Sign,
    title: gtk::Label,
    note: gtk::Label,
    value: gtk::Label,
    spinner: Canvas,
    knob: gtk::Box,
    slider: Option<Rc<Slider>>,
}

fn new_group(name: &str, spacing: i32) -> gtk::Box {
    let group = gtk::Box::builder()
        .orientation(gtk::Orientation::Vertical)
        .spacing(spacing)
        .accessible_role(gtk::AccessibleRole::Group)
        .build();
    controls::set_name(&group, name);
    group
}

fn set_text(label: &gtk::Label, text: &str) {
    label.set_visible(!text.is_empty());
    if label.text() != text {
        label.set_text(&without_stacked_marks(text));
    }
}

impl PageView {
    pub fn new(page: Page) -> Self {
        Self {
            page,
            widget: new_group(&page.title(), 14),
            groups: Vec::new(),
        }
    }

    pub fn draw(&mut self, mut groups: Vec<Group>, settings: &'static Settings) {
        groups.retain(|group| !group.rows.is_empty());
        let mut before = std::mem::take(&mut self.groups);
        for group in groups {
            let known = before.iter().position(|view| view.title == group.title);
            let mut view =
                known.map_or_else(|| GroupView::new(&group.title), |at| before.remove(at));
            view.widget
                .insert_after(&self.widget, self.groups.last().map(|last| &last.widget));
            view.draw(group, settings);
            self.groups.push(view);
        }
        before
            .iter()
            .for_each(|view| self.widget.remove(&view.widget));
    }

    /// On the control for `key`, or else on the first. False if there is none.
    pub fn focus(&self, key: Option<Key>) -> bool {
        let mut rows: Vec<_> = self.groups.iter().flat_map(|group| &group.rows).collect();
        rows.sort_by_key(|view| key.is_none_or(|key| view.row.borrow().id != key.setting().name));
        let mut widgets = rows.iter().flat_map(|view| {
            [
                vec![view.widget.clone()],
                controls::descendants(&view.widget),
            ]
            .concat()
        });
        widgets.any(|widget| widget.is_focusable() && widget.grab_focus())
    }
}

impl GroupView {
    fn new(title: &str) -> Self {
        let view = Self {
            title: title.to_owned(),
            widget: new_group(title, 6),
            list: controls::column(1),
            note: controls::text("", &["dim", "caption", "group-note"], 1),
            rows: Vec::new(),
        };
        if !title.is_empty() {
            view.widget
                .append(&controls::line(title, &["heading", "group-title"], 1));
        }
        view.list.add_css_class("rows");
        view.widget.append(&view.list);
        view.widget.append(&view.note);
        view
    }

    fn draw(&mut self, mut group: Group, settings: &'static Settings) {
        set_text(&self.note, &group.note);
        let mut before = std::mem::take(&mut self.rows);
        let place_of = |row: &Row, among: &[RowView]| among.iter().position(|view| view.fits(row));
        if group.keeps_places {
            group
                .rows
                .sort_by_cached_key(|row| place_of(row, &before).unwrap_or(usize::MAX));
        }
        for row in group.rows {
            let view = place_of(&row, &before)
                .map_or_else(|| RowView::new(&row, settings), |at| before.remove(at));
            view.widget
                .insert_after(&self.list, self.rows.last().map(|last| &last.widget));
            view.draw(row, settings);
            self.rows.push(view);
        }
        before
            .iter()
            .for_each(|view| self.list.remove(&view.widget));
    }
}

fn press(row: Row, button: &gtk::Button, settings: &'static Settings) {
    let pane = settings.pane;
    match row.form {
        Form::Button(action) | Form::Switch(_, action) => action(),
        Form::Menu(choices) => {
            let menu = Menu::new(&pane.sheets, &row.title);
            for choice in choices {
                menu.add_choice(
                    &choice.title,
                    (choice.is_current, choice.is_enabled),
                    move || (choice.action)(),
                );
            }
            let sign = button.child().and_then(|face| face.last_child());
            let area = sign.and_then(|sign| sign.compute_bounds(&pane.overlay));
            // Its middle lies a little before the end of the row.
            let inwards = if button.direction() == gtk::TextDirection::Rtl {
                90.0
            } else {
                -90.0
            };
            menu.open(area.map_or(Place::Centre, |area| {
                Place::Near(area.offset_r(inwards, 0.0).inset_r(0.0, -10.0))
            }));
        }
        _ => {}
    }
}

impl RowView {
    fn new(row: &Row, settings: &'static Settings) -> Self {
        let face = controls::row(12);
        let mut view = Self {
            row: Rc::new(row.clone().into()),
            widget: face.clone().upcast(),
            sign: Sign::new(Glyph::Check, 18),
            title: controls::text("", &[], 1),
            note: controls::text("", &["caption", "dim"], 1),
            value: controls::line(
                "",
                &["dim"],
                if settings.pane.metrics().is_narrow() {
                    16
                } else {
                    36
                },
            ),
            spinner: controls::spinner(16),
            knob: controls::row(0),
            slider: None,
        };
        let words = controls::two_lines(&view.title, &view.note);
        if let Form::Own(build) = &row.form {
            view.widget = build();
            view.widget.add_css_class("setting");
            return view;
        }
        face.append(&view.sign.widget);
        row.icon
            .iter()
            .for_each(|icon| face.append(&controls::icon(icon.clone(), 28)));
        face.append(&words);
        face.append(&view.spinner);
        face.append(&view.value);
        match row.form {
            Form::Slider {
                least, adjustment, ..
            } => {
                let slider = Slider::new(&row.title, least, move |percent| {
                    settings.state.adjust(adjustment(Amount::To(percent)))
                });
                words.append(&slider.widget);
                face.add_css_class("setting");
                view.slider = Some(slider);
                return view;
            }
            Form::Switch(..) => {
                view.knob.add_css_class("knob");
                view.knob.set_valign(gtk::Align::Center);
                view.knob.append(&controls::row(0));
                face.append(&view.knob);
            }
            Form::Menu(_) => face.append(&Glyph::Onward.widget(12)),
            _ => {}
        }
        // Text takes the focus too, so that a remote can scroll through it.
        let button = gtk::Button::builder()
            .child(&face)
            .css_classes(["setting"])
            .build();
        controls::set_class(&button, "inert", matches!(row.form, Form::Text));
        let row = view.row.clone();
        button.connect_clicked(move |button| {
            let row = row.borrow().clone();
            if row.is_enabled {
                press(row, button, settings);
            }
        });
        view.widget = button.upcast();
        view
    }

    fn fits(&self, row: &Row) -> bool {
        let own = self.row.borrow();
        own.id == row.id
            && own.icon == row.icon
            && discriminant(&own.form) == discriminant(&row.form)
    }

    fn draw(&self, row: Row, settings: &Settings) {
        self.sign.show(row.glyph);
        set_text(&self.title, &row.title);
        set_text(&self.note, &row.note);
        set_text(&self.value, &row.value);
        // The title wraps before a short value is cut.
        let is_short = row.value.chars().count() <= SHORT_VALUE;
        self.value.set_ellipsize(if is_short {
            EllipsizeMode::None
        } else {
            EllipsizeMode::End
        });
        self.spinner
            .set_visible(settings.busy.borrow().contains(&row.id));
        self.widget.set_sensitive(row.is_enabled);
        if self.widget.is::<gtk::Button>() && !matches!(row.form, Form::Own(_)) {
            let details = [&*row.value, &row.note]
                .into_iter()
                .filter(|text| !text.is_empty());
            controls::set_name(&self.widget, row.name.as_ref().unwrap_or(&row.title));
            controls::set_description(&self.widget, &details.collect::<Vec<_>>().join(". "));
        }
        match (&row.form, &self.slider) {
            (Form::Switch(is_on, _), _) => {
                controls::set_class(&self.knob, "on", *is_on);
                controls::set_pressed(&self.widget, *is_on);
            }
            (Form::Slider { percent, .. }, Some(slider)) => slider.show(*percent),
            _ => {}
        }
        self.row.replace(row);
    }
}
