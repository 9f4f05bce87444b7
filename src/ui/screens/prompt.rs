//! One question in a small window over the apps: the power menu, or windows that stay open.

use std::rc::Rc;

use doorsill::api::link::{self as messages, FromScreen, ToScreen};
use doorsill::model::Power;
use doorsill::model::{App, OpenWindow};
use doorsill::{tr, trn};
use gtk::prelude::*;

use super::View;
use crate::controls::{Glyph, Host, Room, centred, menu, pill, power};
use crate::images::icons::Icon;
use crate::surface::Surface;
use crate::{controls, link, zoom};

/// With the room for its shadow.
const WIDTH: i32 = 444;
const ICON_SIZE: i32 = 40;
/// A longer list scrolls.
const MAX_HEIGHT: i32 = 480;

/// It is only a card, so it has a host and no pane.
pub struct Prompt {
    host: Rc<Host>,
    surface: &'static Surface,
}

impl Prompt {
    pub fn new(host: Rc<Host>, surface: &'static Surface) -> &'static Self {
        let prompt: &'static Self = Box::leak(Box::new(Self { host, surface }));
        let host = &prompt.host;
        host.window().set_child(Some(&host.root));
        // A tiling compositor floats a window of a fixed size.
        host.window().set_resizable(false);
        // A window with a title bar of its own gets no frame from the compositor.
        host.window().set_titlebar(Some(&controls::row(0)));
        host.window().add_css_class("prompt");
        host.connect_press(|press| {
            let cancels = press.key == gtk::gdk::Key::Escape && host.sheets.top().is_none();
            if cancels {
                cancel();
            }
            cancels
        });
        host.connect_resized(|| prompt.fit());
        host.look.connect_changed(|| prompt.fit());
        prompt.fit();
        prompt
    }

    fn fit(&self) {
        let is_television = self.host.preferences.borrow().sizes.television;
        self.host.fit(Room {
            size: self.host.size().unwrap_or(self.surface.expected_size()),
            margins: [0; 4],
            television: is_television.then(|| self.surface.monitor_size()),
        });
    }
}

fn cancel() {
    link::send(&FromScreen::Quit);
}

impl View for Prompt {
    fn receive(&'static self, message: ToScreen) {
        let host = &self.host;
        let (title, card) = match message {
            ToScreen::Prompt(messages::Prompt::Power(options)) => power_card(host, &options),
            ToScreen::Prompt(messages::Prompt::Staying(action, windows)) => {
                staying_card(action, &windows)
            }
            ToScreen::Preferences(_) | ToScreen::Desktop(_) => return self.fit(),
            _ => return,
        };
        host.sheets.close_all();
        card.add_css_class("floating");
        card.set_halign(gtk::Align::Fill);
        card.set_valign(gtk::Align::Fill);
        // Without this, the card would claim the height that its text needs at the least width.
        let frame = gtk::ScrolledWindow::builder()
            .child(&card)
            .hscrollbar_policy(gtk::PolicyType::Never)
            .vscrollbar_policy(gtk::PolicyType::External)
            .focusable(false)
            .build();
        let handle = gtk::WindowHandle::builder().child(&frame).vexpand(true);
        controls::clear(&host.content);
        host.content.append(&handle.build());
        let (room_across, room_down) = self.surface.monitor_size();
        let width = WIDTH.min(zoom::unzoomed(room_across));
        let height = card.measure(gtk::Orientation::Vertical, width).1;
        let window = host.window();
        window.set_title(Some(&title));
        window.set_default_size(
            zoom::zoomed(width),
            zoom::zoomed(height.min(MAX_HEIGHT)).min(room_down),
        );
        card.child_focus(gtk::DirectionType::TabForward);
    }
}

fn power_card(host: &'static Host, options: &[Power]) -> (String, gtk::Box) {
    let title = tr!("Power");
    let card = controls::card(&title, 8);
    let close = controls::round(Glyph::Close, &tr!("Close"), cancel);
    // Escape does the same, and the first key should find the list.
    close.set_focusable(false);
    let items = controls::column(0);
    for &action in options {
        let choose = move || power::request(host, action);
        let glyph = Some(power::glyph(action));
        items.append(&menu::item(glyph, &action.title(), choose));
    }
    card.append(&controls::title_row(&title, &close));
    card.append(&controls::scrolling(&items));
    (title, card)
}

fn staying_card(action: Power, windows: &[(OpenWindow, Option<App>)]) -> (String, gtk::Box) {
    let title = trn!(
        "A window is still open",
        "{count} windows are still open",
        windows.len()
    );
    let card = controls::card(&title, 12);
    let rows = controls::column(4);
    for (window, app) in windows {
        rows.append(&window_row(window, app.as_ref()));
    }
    let go_on = match action {
        Power::Restart => tr!("Restart anyway"),
        Power::PowerOff => tr!("Power off anyway"),
        _ => tr!("Log out anyway"),
    };
    let list = controls::scrolling(&rows);
    list.set_vexpand(true);
    card.append(&centred(&title, &["title"], 30));
    card.append(&centred(
        &tr!("If you go on, unsaved work will be lost."),
        &["dim"],
        44,
    ));
    card.append(&list);
    card.append(&controls::button_row(&[
        &pill(&tr!("Cancel"), &[], cancel),
        &pill(&go_on, &["danger"], move || {
            link::send(&FromScreen::Power(action))
        }),
    ]));
    (title, card)
}

fn window_row(window: &OpenWindow, app: Option<&App>) -> gtk::Box {
    let row = controls::row(12);
    let name = app.map_or(&window.title, |app| &app.name);
    match app {
        Some(app) => row.append(&controls::icon(Icon::of(app), ICON_SIZE)),
        None => row.append(&Glyph::Windows.widget(ICON_SIZE)),
    }
    let title = controls::line(&window.title, &["dim"], 28);
    title.set_visible(*name != window.title);
    row.append(&controls::two_lines(
        &controls::line(name, &["heading"], 28),
        &title,
    ));
    let key = window.key;
    let show = pill(&tr!("Show"), &["primary"], move || {
        link::send(&FromScreen::Raise(key))
    });
    controls::set_description(&show, &window.title);
    row.append(&show);
    row
}
