//! GTK's file chooser, for a wallpaper.

use std::path::PathBuf;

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
}

impl Drop for PhotoDialog {
    fn drop(&mut self) {
        self.dialog.destroy();
        self.surface.set_has_dialog(false);
    }
}
