//! What lies over the grid for a while: the app that is starting, the icon that is dragged, and the
//! words on an empty page. Each goes when it is dropped.

use doorsill::model::App;
use doorsill::model::grid::{EmptyReason, Span};
use doorsill::tr;
use gtk::prelude::*;

use crate::canvas::Canvas;
use crate::controls::{self, Face, Form, Glyph};
use crate::images::icons::Icon;
use crate::pane::Pane;
use crate::widgets::WidgetCard;

pub struct Overlaid {
    overlay: gtk::Overlay,
    pub widget: gtk::Widget,
}

impl Overlaid {
    fn new(overlay: &gtk::Overlay, widget: impl IsA<gtk::Widget>) -> Self {
        overlay.add_overlay(&widget);
        Self {
            overlay: overlay.clone(),
            widget: widget.upcast(),
        }
    }
}

impl Drop for Overlaid {
    fn drop(&mut self) {
        self.overlay.remove_overlay(&self.widget);
    }
}

pub fn splash(app: &App, pane: &Pane) -> Overlaid {
    let card = controls::panel(
        gtk::AccessibleRole::Status,
        &tr!("Opening {name}", name = app.name),
        12,
    );
    card.add_css_class("splash");
    card.set_vexpand(true);
    card.set_size_request(200, -1);
    card.append(&controls::icon(Icon::of(app), pane.metrics().page.icon));
    let name = controls::line(&app.name, &["heading"], 24);
    name.set_xalign(0.5);
    card.append(&name);
    card.append(&controls::spinner(20));
    // It only dims the grid, which stays in use.
    let layer = gtk::Box::builder()
        .orientation(gtk::Orientation::Vertical)
        .css_classes(["scrim", "clear"])
        .can_target(false)
        .build();
    layer.append(&card);
    Overlaid::new(&pane.overlay, layer)
}

/// Its margins place it.
pub fn ghost(face: Face, pane: &Pane) -> Overlaid {
    let shape = pane.metrics().page;
    let ghost = controls::row(0);
    if let Form::Widget(shown) = &face.form {
        let size = shape.widget(shown.widget.span.within(Span {
            columns: shape.columns,
            rows: shape.rows,
        }));
        ghost.append(&WidgetCard::still(shown, size));
        ghost.set_opacity(0.85);
    } else {
        let icon = Canvas::new(move |icon, snapshot| face.draw(icon, snapshot, 0, 0, shape.icon));
        icon.set_size_request(shape.icon, shape.icon);
        ghost.append(&icon);
    }
    ghost.set_direction(gtk::TextDirection::Ltr);
    ghost.set_halign(gtk::Align::Start);
    ghost.set_valign(gtk::Align::Start);
    ghost.set_can_target(false);
    Overlaid::new(&pane.overlay, ghost)
}

pub fn empty_page(
    empty_reason: EmptyReason,
    policy_fault: Option<String>,
    over: &gtk::Overlay,
) -> Overlaid {
    let (title, advice) = match (policy_fault, empty_reason) {
        (Some(fault), _) => (tr!("Apps cannot be started"), fault),
        (None, EmptyReason::NoMatch) => (
            tr!("No app matches"),
            tr!("Try fewer letters, or a word for what the app does."),
        ),
        (None, EmptyReason::AllHidden) => (
            tr!("Every app is hidden"),
            tr!("You can bring them back in the settings."),
        ),
        (None, EmptyReason::NoApps) => (
            tr!("No apps yet"),
            tr!(
                "Apps appear here as soon as they are installed. If some are missing, run “doorsill doctor”."
            ),
        ),
    };
    let words = gtk::Box::builder()
        .orientation(gtk::Orientation::Vertical)
        .spacing(10)
        .margin_start(24)
        .margin_end(24)
        .halign(gtk::Align::Center)
        .valign(gtk::Align::Center)
        .build();
    let glyph = if empty_reason == EmptyReason::NoMatch {
        Glyph::Search
    } else {
        Glyph::Apps
    };
    words.append(&glyph.widget(56));
    words.append(&controls::centred(&title, &["title"], 30));
    words.append(&controls::centred(&advice, &["date"], 52));
    Overlaid::new(over, words)
}
