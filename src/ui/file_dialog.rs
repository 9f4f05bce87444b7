//! GTK's file chooser, for a wallpaper or a shortcut.

use doorsill::model::input::Control;
use doorsill::tr;
use gtk::prelude::*;

use crate::look;
use crate::surface::Surface;

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Wallpaper,
    File,
    Folder,
}

/// Closes when it is dropped.
pub struct FileDialog {
    surface: &'static Surface,
    dialog: gtk::FileChooserNative,
}

impl FileDialog {
    /// `answered` gets `None` if the user cancels.
    pub fn open(
        surface: &'static Surface,
        dark: bool,
        wanted: Wanted,
        answered: impl Fn(Option<gio::File>) + 'static,
    ) -> Self {
        look::add_stock_theme(dark);
        let (title, action) = match wanted {
            Wanted::Wallpaper => (tr!("Wallpaper"), gtk::FileChooserAction::Open),
            Wanted::File => (tr!("Add a shortcut"), gtk::FileChooserAction::Open),
            Wanted::Folder => (tr!("Add a shortcut"), gtk::FileChooserAction::SelectFolder),
        };
        // It has no parent, because a layer surface cannot be one.
        let dialog = gtk::FileChooserNative::builder()
            .title(title)
            .action(action)
            .build();
        if wanted == Wanted::Wallpaper {
            let pictures = gtk::FileFilter::new();
            pictures.set_name(Some(&tr!("Pictures")));
            pictures.add_pixbuf_formats();
            dialog.add_filter(&pictures);
        }
        dialog.connect_response(move |dialog, response| {
            let file = dialog
                .file()
                .filter(|_| response == gtk::ResponseType::Accept);
            answered(file);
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

impl Drop for FileDialog {
    fn drop(&mut self) {
        self.dialog.destroy();
        self.surface.set_has_dialog(false);
    }
}
