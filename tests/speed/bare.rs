//! The bare GTK window, which the other programs are held against.

use std::time::{Duration, Instant};

use gtk::prelude::*;

const SLIDE: Duration = Duration::from_millis(220);

/// It fills the screen, and its one label shows the last key. Page Down slides that, for as long as
/// a page takes.
pub fn run() {
    gtk::init().unwrap();
    let label = gtk::Label::new(Some("bare"));
    let window = gtk::Window::builder()
        .child(&label)
        .decorated(false)
        .build();
    let keys = gtk::EventControllerKey::new();
    keys.connect_key_pressed(move |_, key, _, _| {
        label.set_text(&key.name().unwrap_or_default());
        let start = Instant::now();
        if key == gtk::gdk::Key::Page_Down {
            label.add_tick_callback(move |label, _| {
                label.set_margin_end(4 * start.elapsed().as_millis() as i32);
                (start.elapsed() < SLIDE).into()
            });
        }
        glib::Propagation::Stop
    });
    window.add_controller(keys);
    window.present();
    glib::MainLoop::new(None, false).run();
}
