//! Activation tokens. Only the process that had the click or key can get one that moves the focus.

use doorsill::model::App;
use gtk::prelude::*;

pub fn for_launch(app: &App, window: &gtk::Window) -> Option<String> {
    let display = WidgetExt::display(window);
    // On X11 this also shows a busy pointer, until an app that knows the protocol ends it.
    let is_wanted = if display.is::<gdk4_x11::X11Display>() {
        app.startup_notify == Some(true)
    } else {
        app.startup_notify != Some(false)
    };
    let info = is_wanted.then(|| app_info(app))??;
    display
        .app_launch_context()
        .startup_notify_id(Some(&info), &[])
        .map(Into::into)
}

/// For an app that is running already. X11 needs none, and would show a busy pointer.
pub fn for_click() -> Option<String> {
    let display = gtk::gdk::Display::default().filter(|own| !own.is::<gdk4_x11::X11Display>())?;
    let info = app_info(&App::default())?;
    let token = display
        .app_launch_context()
        .startup_notify_id(Some(&info), &[]);
    token.map(Into::into)
}

/// What GTK needs to make a token. Newer versions read the key file behind it, which one made from
/// a command lacks.
fn app_info(app: &App) -> Option<gio_unix::DesktopAppInfo> {
    let file = glib::KeyFile::new();
    // GLib would reject an `Exec` whose program it cannot find, as inside the Flatpak.
    for (key, value) in [
        ("Type", "Application"),
        ("Name", &app.name),
        ("StartupNotify", "true"),
    ] {
        file.set_string("Desktop Entry", key, value);
    }
    gio_unix::DesktopAppInfo::from_keyfile(&file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_app_info_for_a_token_has_a_key_file() {
        let info = app_info(&App {
            name: "Maps".into(),
            program: "not-installed".into(),
            ..App::default()
        })
        .unwrap();
        assert_eq!(info.string("Name").as_deref(), Some("Maps"));
    }
}
