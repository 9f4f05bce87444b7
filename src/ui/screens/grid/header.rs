//! The top of the grid: clock, search field, and the buttons in the corner.

use doorsill::model::grid::{Action, Button, Places};
use doorsill::tr;
use gtk::Align;
use gtk::prelude::*;

use super::Grid;
use crate::controls;
use crate::controls::quick::StatusPill;
use crate::controls::{Clock, Glyph};
use crate::metrics::EDGE;
use crate::pane::Pane;

pub struct Header {
    pub widget: gtk::Overlay,
    /// The inner part of the field, which has the focus and the input method.
    pub search: gtk::Text,
    pub buttons: [(Button, gtk::Button); 5],
    pub status: StatusPill,
    clear: gtk::Button,
    clock: Clock,
    field: gtk::Box,
}

impl Header {
    pub fn new(pane: &'static Pane) -> Self {
        let search = gtk::Entry::builder()
            .placeholder_text(tr!("Search"))
            .hexpand(true)
            .max_length(100)
            .width_chars(4);
        let search = search
            .accessible_role(gtk::AccessibleRole::SearchBox)
            .truncate_multiline(true)
            .build();
        controls::set_name(&search, &tr!("Search apps"));
        controls::keep_plain(&search);
        let clear = controls::round(Glyph::Close, &tr!("Clear the search"), || ());
        let field = gtk::Box::builder()
            .spacing(10)
            .css_classes(["search"])
            .halign(Align::Center)
            .hexpand(false)
            .build();
        let sign = Glyph::Search.widget(17);
        sign.add_css_class("dim");
        field.append(&sign);
        field.append(&search);
        field.append(&clear);

        let status = StatusPill::new();
        let clock = Clock::new(pane.look);
        let column = controls::column(0);
        column.append(&clock.widget);
        column.append(&field);
        let widget = gtk::Overlay::new();
        if pane.surface.is_windowed() {
            widget.set_child(Some(&gtk::WindowHandle::builder().child(&column).build()));
        } else {
            widget.set_child(Some(&column));
        }
        Self {
            widget,
            search: search.delegate().and_downcast().unwrap_or_default(),
            buttons: [
                (
                    Button::Settings,
                    controls::round(Glyph::Settings, &tr!("Settings"), || ()),
                ),
                (
                    Button::Recents,
                    controls::round(Glyph::Windows, &tr!("Open windows"), || ()),
                ),
                (Button::Status, status.button.clone()),
                (
                    Button::Power,
                    controls::round(Glyph::Power, &tr!("Power"), || ()),
                ),
                (
                    Button::Quit,
                    controls::round(Glyph::Close, &tr!("Close"), || ()),
                ),
            ],
            status,
            clear,
            clock,
            field,
        }
    }

    pub fn connect(&self, grid: &'static Grid) {
        self.search
            .connect_changed(|search| grid.act(Action::Query(search.text().into())));
        self.clear.connect_clicked(|_| {
            grid.act(Action::StartTyping);
            grid.act(Action::Query(String::new()));
        });
        grid.pane.add_field(&self.field, &self.search);
        let corners = [Align::Start, Align::End].map(|side| {
            let corner = gtk::Box::builder()
                .spacing(10)
                .halign(side)
                .valign(Align::Start)
                .build();
            self.widget.add_overlay(&corner);
            corner
        });
        for (button, widget) in self.buttons.clone() {
            widget.connect_clicked(move |_| grid.act(Action::Press(button)));
            corners[usize::from(matches!(
                button,
                Button::Status | Button::Power | Button::Quit
            ))]
            .append(&widget);
        }
    }

    pub fn draw(&self, places: &Places) {
        if self.search.text() != places.query {
            self.search.set_text(&places.query);
        }
        self.clear.set_visible(!places.query.is_empty());
        controls::set_class(&self.field, "filled", !places.query.is_empty());
        for (button, widget) in &self.buttons {
            widget.set_visible(places.corner_buttons().contains(button));
        }
    }

    /// Moves the buttons out from under the status bar, which shows while a window floats above.
    pub fn keep_corners_below(&self, bar: i32, pane: &Pane) {
        let shift = if bar > 0 {
            bar + EDGE - pane.metrics().gap
        } else {
            0
        };
        for corner in self
            .buttons
            .iter()
            .filter_map(|(_, button)| button.parent())
        {
            corner.set_margin_top(shift.max(0));
        }
    }

    pub fn fit(&self, pane: &Pane) {
        let metrics = pane.metrics();
        let text_scale = pane.look.appearance().text_scale;
        self.clock.set_size(
            metrics.clock,
            (f64::from(metrics.date_size()) * text_scale) as i32,
        );
        self.clock.widget.set_visible(metrics.clock > 0);
        self.clock
            .widget
            .set_size_request(-1, metrics.clock_height(text_scale));
        self.widget.set_margin_top(metrics.gap);
        self.widget.set_margin_bottom(metrics.gap);
        self.widget.set_margin_start(metrics.gap.max(EDGE));
        self.widget.set_margin_end(metrics.gap.max(EDGE));
        // With no clock, the field shares its line with the buttons.
        let width = if metrics.clock > 0 {
            metrics.search.0
        } else {
            metrics
                .search
                .0
                .min(metrics.width - if metrics.is_narrow() { 220 } else { 400 })
        };
        self.field.set_size_request(width.max(0), metrics.search.1);
    }
}
