//! One open window's card: its title, and its picture or else its app's icon.

use doorsill::model::OpenWindow;
use doorsill::model::grid::{Action, Command, Model};
use doorsill::model::screenshot::Picture;
use doorsill::tr;
use gtk::gdk::{Key, MemoryFormat, MemoryTexture};
use gtk::prelude::*;

use super::Grid;
use crate::controls::{self, Glyph, Slide};
use crate::images::icons::Icon;
use crate::pane::Pane;

pub struct Card {
    pub key: u32,
    /// It holds `raise`.
    pub slide: Slide,
    pub raise: gtk::Button,
    pub close: gtk::Button,
    title: gtk::Label,
    /// The app's name.
    owner: gtk::Label,
    /// In the picture's place while there is none.
    large_icon: gtk::Widget,
    picture: gtk::Picture,
}

/// A picture's room has the screen's shape, as most windows do.
fn picture_size(pane: &Pane) -> (i32, i32) {
    // The page may still be short of the room that a keyboard took.
    let shape = f64::from(pane.window().height()) / f64::from(pane.window().width().max(1));
    let width = f64::from(pane.metrics().width);
    let height = width * shape;
    let share: f64 = if width < height { 0.52 } else { 0.27 };
    let share = share.max(180.0 / width).min(480.0 / width.max(height));
    ((width * share) as i32, (height * share) as i32)
}

impl Card {
    pub fn new(window: &OpenWindow, model: &Model, grid: &'static Grid) -> Self {
        let key = window.key;
        let app = window.id.as_deref().and_then(|id| model.app(id));
        let icon = || app.map_or_else(|| Icon::placeholder(&window.title), Icon::of);
        let (width, height) = picture_size(grid.pane);

        let title = controls::line("", &["heading"], 1);
        let owner = controls::line(app.map_or("", |app| &app.name), &["caption", "dim"], 1);
        let heading = controls::row(10);
        heading.add_css_class("window-title");
        heading.set_height_request((48.0 * grid.pane.look.appearance().text_scale) as i32);
        let small_icon = controls::icon(icon(), 32);
        small_icon.set_valign(gtk::Align::Center);
        heading.append(&small_icon);
        heading.append(&controls::two_lines(&title, &owner));

        let large_icon = controls::icon(icon(), (height / 2).clamp(24, 88));
        large_icon.set_halign(gtk::Align::Center);
        large_icon.set_valign(gtk::Align::Center);
        let picture = gtk::Picture::builder()
            .accessible_role(gtk::AccessibleRole::Presentation)
            .build();
        let frame = gtk::Overlay::builder()
            .child(&large_icon)
            .css_classes(["window-picture"])
            .overflow(gtk::Overflow::Hidden)
            .width_request(width)
            .height_request(height)
            .build();
        frame.add_overlay(&picture);

        let face = controls::column(4);
        face.append(&heading);
        face.append(&frame);
        let raise = gtk::Button::builder()
            .child(&face)
            .css_classes(["window"])
            .hexpand(false)
            .build();
        controls::set_description(&raise, &owner.text());
        raise.connect_clicked(move |_| grid.act(Action::Run(Command::RaiseWindow(key))));
        let close_it = move || grid.act(Action::Run(Command::CloseWindow(key)));
        let close = controls::round(Glyph::Close, &tr!("Close"), close_it);
        let slide = Slide::new(&raise, 0);
        slide.on_swipe(gtk::Orientation::Vertical, |_| true, close_it);

        for button in [&raise, &close] {
            let keys = gtk::EventControllerKey::new();
            keys.connect_key_pressed(move |_, key, _, _| {
                if key == Key::Delete {
                    close_it();
                }
                (key == Key::Delete).into()
            });
            button.add_controller(keys);
        }
        Self {
            key,
            slide,
            raise,
            close,
            title,
            owner,
            large_icon: large_icon.upcast(),
            picture,
        }
    }

    pub fn has_focus(&self) -> bool {
        self.raise.is_focus() || self.close.is_focus()
    }

    pub fn name(&self, title: &str) {
        if self.title.text() != title {
            self.title.set_text(title);
            let owner = self.owner.text();
            self.owner.set_visible(!owner.is_empty() && owner != title);
            controls::set_name(&self.raise, title);
            controls::set_name(&self.close, &tr!("Close {name}", name = title));
        }
    }

    pub fn show_picture(&self, Picture { size, pixels }: &Picture) {
        let texture = MemoryTexture::new(
            size.0.cast_signed(),
            size.1.cast_signed(),
            MemoryFormat::R8g8b8,
            &glib::Bytes::from(pixels),
            size.0 as usize * 3,
        );
        self.picture.set_paintable(Some(&texture));
        self.large_icon.set_opacity(0.0);
    }
}
