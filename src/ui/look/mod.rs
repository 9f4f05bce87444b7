//! The stylesheet, and the appearance that the system asks for: dark, high contrast and text size.

pub mod system;

use std::cell::{Cell, RefCell};
use std::env;
use std::ffi::OsString;
use std::sync::OnceLock;

use doorsill::model::palette::{self, Style};
use doorsill::platform::files::{self, dirs};
use gtk::prelude::*;
use gtk::{CssProvider, gdk};

use self::system::{
    ACCESSIBILITY, APPEARANCE, INTERFACE, NORMAL_DPI, PortalValues, SystemSettings,
};
use crate::images::icons;

const STYLE: &str = include_str!("../../../data/style.css");
static USERS_THEME: OnceLock<Option<OsString>> = OnceLock::new();

/// Has GTK load no theme: parsing one takes a fifth of the start, and ours styles everything.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn replace_theme() {
    USERS_THEME.get_or_init(|| env::var_os("GTK_THEME"));
    // SAFETY: the caller is the only thread.
    unsafe { env::set_var("GTK_THEME", "Empty") };
}

/// Loads GTK's own theme beneath ours, for its file chooser.
pub fn add_stock_theme(dark: bool) {
    let provider = CssProvider::new();
    provider.load_named("Default", dark.then_some("dark"));
    add(&provider, gtk::STYLE_PROVIDER_PRIORITY_THEME);
}

fn add(provider: &CssProvider, priority: u32) {
    if let Some(display) = gdk::Display::default() {
        gtk::style_context_add_provider_for_display(&display, provider, priority);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Appearance {
    pub dark: bool,
    pub contrast: bool,
    pub text_scale: f64,
}

impl Appearance {
    pub fn style(self) -> Style {
        Style {
            dark: self.dark,
            contrast: self.contrast,
        }
    }
}

pub struct Look {
    ours: CssProvider,
    gtk: Option<gtk::Settings>,
    system: SystemSettings,
    /// The one that GTK's `settings.ini` names.
    icon_theme_in_files: RefCell<Option<String>>,
    appearance: Cell<Appearance>,
    on_change: RefCell<Option<Box<dyn Fn()>>>,
}

impl Look {
    pub fn install(portal: PortalValues) -> &'static Self {
        let look: &'static Self = Box::leak(Box::new(Self {
            ours: CssProvider::new(),
            gtk: gtk::Settings::default(),
            system: SystemSettings::new(portal),
            icon_theme_in_files: RefCell::default(),
            appearance: Cell::default(),
            on_change: RefCell::default(),
        }));
        if doorsill::i18n::is_right_to_left() {
            gtk::Widget::set_default_direction(gtk::TextDirection::Rtl);
        }
        look.pass_settings_on();
        if let Some(settings) = &look.gtk {
            // A blinking cursor would redraw the screen sixty times a second.
            settings.set_gtk_cursor_blink(false);
            settings.set_gtk_entry_select_on_focus(false);
            settings.set_gtk_label_select_on_focus(false);
            settings.connect_notify_local(None, |_, _| look.update());
        }
        look.system.follow(|| {
            look.pass_settings_on();
            look.update();
        });
        look.update();
        add(&look.ours, gtk::STYLE_PROVIDER_PRIORITY_APPLICATION);
        add_users_stylesheet();
        look
    }

    pub fn appearance(&self) -> Appearance {
        self.appearance.get()
    }

    pub fn connect_changed(&self, action: impl Fn() + 'static) {
        self.on_change.replace(Some(Box::new(action)));
    }

    /// `Some` if the user has chosen between a 12-hour and a 24-hour clock.
    pub fn wants_twelve_hours(&self) -> Option<bool> {
        Some(self.system.chosen::<String>(INTERFACE, "clock-format")? == "12h")
    }

    pub fn icons_changed(&self, theme_in_files: Option<String>) {
        self.icon_theme_in_files.replace(theme_in_files);
        icons::set_theme(self.icon_theme());
        icons::refresh();
    }

    /// The user's choice in the desktop's settings goes first, then GTK's files, then the default.
    fn icon_theme(&self) -> String {
        let from_desktop = self
            .gtk
            .as_ref()
            .and_then(gtk::Settings::gtk_icon_theme_name);
        let from_desktop = String::from(from_desktop.unwrap_or_default());
        let is_chosen = if is_x11() {
            !["", "Adwaita", "hicolor"].contains(&from_desktop.as_str())
        } else {
            self.system.is_chosen(INTERFACE, "icon-theme")
        };
        self.icon_theme_in_files
            .borrow()
            .clone()
            .filter(|_| !is_chosen)
            .unwrap_or(from_desktop)
    }

    /// On X11, GTK has them from the settings manager.
    fn pass_settings_on(&self) {
        if let Some(gtk) = self.gtk.as_ref().filter(|_| !is_x11()) {
            self.system.pass_to(gtk);
        }
    }

    fn update(&self) {
        icons::set_theme(self.icon_theme());
        let named = || self.gtk.as_ref()?.gtk_theme_name().map(String::from);
        let theme = USERS_THEME
            .get()
            .cloned()
            .flatten()
            .and_then(|name| name.into_string().ok())
            .or_else(named);
        let theme = theme.unwrap_or_default().to_lowercase();
        let [scheme, contrast] =
            ["color-scheme", "contrast"].map(|key| self.system.get::<u32>(APPEARANCE, key));
        let stored = self.system.get::<String>(INTERFACE, "color-scheme");
        let is_dark_theme = theme.ends_with("dark")
            || theme.ends_with("inverse")
            || self
                .gtk
                .as_ref()
                .is_some_and(gtk::Settings::is_gtk_application_prefer_dark_theme);
        let is_dark_here = match stored.as_deref() {
            Some("prefer-dark") => true,
            Some("prefer-light") => false,
            _ => is_dark_theme,
        };
        let dpi = self.gtk.as_ref().map_or(-1, gtk::Settings::gtk_xft_dpi);
        let appearance = Appearance {
            dark: scheme
                .filter(|&scheme| scheme != 0)
                .map_or(is_dark_here, |scheme| scheme == 1),
            contrast: contrast == Some(1)
                || theme.starts_with("highcontrast")
                || self.system.get(ACCESSIBILITY, "high-contrast") == Some(true),
            text_scale: if dpi > 0 {
                f64::from(dpi) / NORMAL_DPI
            } else {
                1.0
            },
        };
        if self.appearance.replace(appearance) != appearance {
            let colours: String = palette::colours(appearance.style())
                .map(|(name, value)| format!("@define-color {name} {value};"))
                .collect();
            self.ours.load_from_data(&(colours + STYLE));
            self.on_change.borrow().iter().for_each(|action| action());
        }
    }
}

fn is_x11() -> bool {
    gdk::Display::default().is_some_and(|display| display.is::<gdk4_x11::X11Display>())
}

fn add_users_stylesheet() {
    let path = dirs::our_config().join("style.css");
    let Ok(text) = files::read_text(&path) else {
        return;
    };
    let provider = CssProvider::new();
    provider.connect_parsing_error(move |_, section, error| {
        eprintln!(
            "doorsill-ui: {}:{}: {error}",
            path.display(),
            section.start_location().lines() + 1
        );
    });
    provider.load_from_data(&text);
    add(&provider, gtk::STYLE_PROVIDER_PRIORITY_USER + 1);
}
