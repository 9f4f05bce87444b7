//! GTK's file chooser, for a wallpaper.

use std::path::PathBuf;

use doorsill::model::input::Control;
use doorsill::tr;
use gtk::prelude::*;

use crate::look;
use crate::surface::Surface;

/// Closes when it is dropped.
pub struct PhotoDialog {
    surface: &'static Surface,
    dialog: gtk::FileChooserNative,
}

impl PhotoDialog {
    /// `answered` gets `None` if the user cancels.
    pub fn open(
        surface: &'static Surface,
        dark: bool,
        answered: impl Fn(Option<PathBuf>) + 'static,
    ) -> Self {
        look::add_stock_theme(dark);
        let pictures = gtk::FileFilter::new();
        pictures.set_name(Some(&tr!("Pictures")));
        pictures.add_pixbuf_formats();
        // It has no parent, because a layer surface cannot be one.
        let dialog = gtk::FileChooserNative::builder()
            .title(tr!("Wallpaper"))
            .action(gtk::FileChooserAction::Open)
            .build();
        dialog.add_filter(&pictures);
        dialog.connect_response(move |dialog, response| {
            let file = dialog
                .file()
                .filter(|_| response == gtk::ResponseType::Accept);
            answered(file.and_then(|file| file.path()));
        });
        surface.set_has_dialog(true);
        dialog.show();
        Self { surface, dialog }
    }

    /// Follows a gamepad while the dialog has the keyboard. Back cancels even the portal's dialog.
    pub fn control(&self, control: Control, direction: Option<gtk::DirectionType>) {
        let mut windows = gtk::Window::list_toplevels()
            .into_iter()
            .filter_map(|window| window.downcast::<gtk::Dialog>().ok());
        let window = windows.find(|window| window.is_visible());
        let is_active = window
            .as_ref()
            .is_none_or(|window| self.surface.would_have_keys(window.upcast_ref()));
        if control == Control::Back && is_active {
            return self
                .dialog
                .emit_by_name("response", &[&gtk::ffi::GTK_RESPONSE_CANCEL]);
        }
        let Some(window) = window.filter(|_| is_active) else {
            return;
        };
        window.set_focus_visible(true);
        let list = GtkWindowExt::focus(&window).and_downcast::<gtk::TreeView>();
        match (control, list, direction) {
            // Up to GTK 4.8, the files are one widget.
            (Control::Up | Control::Down, Some(list), _) => {
                let count = if control == Control::Up { -1 } else { 1 };
                list.emit_by_name::<bool>(
                    "move-cursor",
                    &[&gtk::MovementStep::DisplayLines, &count, &false, &false],
                );
            }
            (Control::Open, Some(list), _) => {
                list.emit_by_name::<bool>("select-cursor-row", &[&true]);
            }
            (Control::Open, ..) => window.emit_by_name("activate-focus", &[]),
            (.., Some(direction)) => window.emit_by_name("move-focus", &[&direction]),
            _ => {}
        }
    }
}

impl Drop for PhotoDialog {
    fn drop(&mut self) {
        self.dialog.destroy();
        self.surface.set_has_dialog(false);
    }
}
