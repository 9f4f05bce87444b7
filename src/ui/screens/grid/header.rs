//! The top of the grid: clock, search field, and the buttons in the corner.

use doorsill::tr;
use gtk::Align;
use gtk::prelude::*;

use super::Grid;
use crate::metrics::EDGE;
use crate::pane::Pane;
use crate::widgets::{self, Clock, Glyph};

pub struct Header {
    pub widget: gtk::Overlay,
    /// The inner part of the field, which has the focus and the input method.
    pub search: gtk::Text,
    pub settings: gtk::Button,
    pub power: gtk::Button,
    pub close: gtk::Button,
    clear: gtk::Button,
    clock: Clock,
    field: gtk::Box,
}

impl Header {
    pub fn new(pane: &'static Pane) -> Self {
        let search =
            gtk::Entry::builder().placeholder_text(tr!("Search apps")).hexpand(true).max_length(100).width_chars(4);
        let search = search.accessible_role(gtk::AccessibleRole::SearchBox).truncate_multiline(true).build();
        widgets::set_name(&search, &tr!("Search apps"));
        widgets::keep_plain(&search);
        let emptied = search.clone();
        let clear = widgets::round(Glyph::Close, &tr!("Clear the search"), move || {
            emptied.set_text("");
            emptied.grab_focus();
        });
        clear.set_visible(false);
        let field =
            gtk::Box::builder().spacing(10).css_classes(["search"]).halign(Align::Center).hexpand(false).build();
        let sign = Glyph::Search.widget(17);
        sign.add_css_class("dim");
        field.append(&sign);
        field.append(&search);
        field.append(&clear);

        let (clock, column) = (Clock::new(pane.look), widgets::column(0));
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
            settings: widgets::round(Glyph::Settings, &tr!("Settings"), || ()),
            power: widgets::round(Glyph::Power, &tr!("Power"), || ()),
            close: widgets::round(Glyph::Close, &tr!("Close"), || pane.window().close()),
            clear,
            clock,
            field,
        }
    }

    pub fn connect(&self, grid: &'static Grid) {
        self.search.connect_changed(|search| {
            grid.header.clear.set_visible(!search.text().is_empty());
            widgets::set_class(&grid.header.field, "filled", !search.text().is_empty());
            grid.search(&search.text());
        });
        self.search.connect_preedit_changed(|_, preedit| grid.composing.set(!preedit.is_empty()));
        self.settings.connect_clicked(|_| grid.open_settings());
        self.power.connect_clicked(|_| grid.ask_for_power_menu());
        // A trial inside another desktop is closed, not powered off.
        let last = if grid.pane.surface.is_windowed() { &self.close } else { &self.power };
        for (button, side) in [(&self.settings, Align::Start), (last, Align::End)] {
            button.set_halign(side);
            button.set_valign(Align::Start);
            self.widget.add_overlay(button);
        }
    }

    /// The corner buttons that show, in reading order.
    pub fn buttons(&self) -> Vec<gtk::Button> {
        [&self.settings, &self.power, &self.close].into_iter().filter(|button| button.is_mapped()).cloned().collect()
    }

    pub fn fit(&self, pane: &Pane) {
        let (metrics, text_scale) = (pane.metrics(), pane.look.appearance().text_scale);
        self.clock.set_size(metrics.clock, (f64::from(metrics.date_size()) * text_scale) as i32);
        self.clock.widget.set_visible(metrics.clock > 0);
        self.clock.widget.set_size_request(-1, metrics.clock_height(text_scale));
        self.widget.set_margin_top(metrics.gap);
        self.widget.set_margin_bottom(metrics.gap);
        self.widget.set_margin_start(metrics.gap.max(EDGE));
        self.widget.set_margin_end(metrics.gap.max(EDGE));
        // With no clock, the field shares its line with the buttons.
        let width = if metrics.clock > 0 { metrics.search.0 } else { metrics.search.0.min(metrics.width - 120) };
        self.field.set_size_request(width.max(0), metrics.search.1);
    }
}
