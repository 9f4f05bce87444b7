//! The desktop's settings, from the portal where it has answered and otherwise from GSettings.
//!
//! GTK would wait for the portal before the first frame. It is told not to, and newer versions then
//! read nothing at all, so we hand it the values.

use std::cell::RefCell;
use std::collections::HashMap;

use doorsill::platform::gsettings;
pub use doorsill::platform::gsettings::{ACCESSIBILITY, INTERFACE};
use glib::Variant;
use gtk::prelude::*;

pub const APPEARANCE: &str = "org.freedesktop.appearance";
const MOUSE: &str = "org.gnome.desktop.peripherals.mouse";
/// GTK counts 1024ths of a dot per inch.
pub const NORMAL_DPI: f64 = 96.0 * 1024.0;

const PORTAL: &str = "org.freedesktop.portal.Desktop";
const PORTAL_PATH: &str = "/org/freedesktop/portal/desktop";
const PORTAL_SETTINGS: &str = "org.freedesktop.portal.Settings";

/// Each setting that GTK takes as it is, with GTK's name for it.
const FOR_GTK: [(&str, &str, &str); 8] = [
    (INTERFACE, "gtk-theme", "gtk-theme-name"),
    (INTERFACE, "icon-theme", "gtk-icon-theme-name"),
    (INTERFACE, "cursor-theme", "gtk-cursor-theme-name"),
    (INTERFACE, "cursor-size", "gtk-cursor-theme-size"),
    (INTERFACE, "font-name", "gtk-font-name"),
    (INTERFACE, "enable-animations", "gtk-enable-animations"),
    (MOUSE, "double-click", "gtk-double-click-time"),
    (MOUSE, "drag-threshold", "gtk-dnd-drag-threshold"),
];

/// By namespace, then by key.
pub type PortalValues = HashMap<String, HashMap<String, Variant>>;

pub struct SystemSettings {
    portal: RefCell<PortalValues>,
    stores: Vec<(gio::SettingsSchema, gio::Settings)>,
}

fn everything() -> Variant {
    ([APPEARANCE, INTERFACE, ACCESSIBILITY, MOUSE].as_slice(),).to_variant()
}

/// Starts the portal if need be, and blocks until it answers.
pub fn ask_portal(bus: &gio::DBusConnection) -> Option<PortalValues> {
    let flags = gio::DBusCallFlags::NONE;
    let question = everything();
    let answer = bus.call_sync(
        Some(PORTAL),
        PORTAL_PATH,
        PORTAL_SETTINGS,
        "ReadAll",
        Some(&question),
        None,
        flags,
        -1,
        gio::Cancellable::NONE,
    );
    answer.ok()?.try_child_value(0)?.get()
}

impl SystemSettings {
    pub fn new(portal: PortalValues) -> Self {
        Self {
            portal: portal.into(),
            stores: [INTERFACE, ACCESSIBILITY, MOUSE]
                .into_iter()
                .filter_map(gsettings::open)
                .collect(),
        }
    }

    fn in_portal(&self, namespace: &str, key: &str) -> Option<Variant> {
        let mut value = self.portal.borrow().get(namespace)?.get(key)?.clone();
        while let Some(inner) = value.is::<Variant>().then(|| value.child_value(0)) {
            value = inner;
        }
        Some(value)
    }

    fn store(&self, namespace: &str, key: &str) -> Option<&gio::Settings> {
        let found = self
            .stores
            .iter()
            .find(|(schema, _)| schema.id() == namespace && schema.has_key(key));
        found.map(|(_, store)| store)
    }

    fn value(&self, namespace: &str, key: &str) -> Option<Variant> {
        self.in_portal(namespace, key)
            .or_else(|| Some(self.store(namespace, key)?.value(key)))
    }

    pub fn get<T: FromVariant>(&self, namespace: &str, key: &str) -> Option<T> {
        self.value(namespace, key)?.get()
    }

    /// Only a value that the user has set.
    pub fn chosen<T: FromVariant>(&self, namespace: &str, key: &str) -> Option<T> {
        self.store(namespace, key)?.user_value(key)?.get()
    }

    /// Whether the user has set it, here or as the portal tells.
    pub fn is_chosen(&self, namespace: &str, key: &str) -> bool {
        let store = self.store(namespace, key);
        let default = store.and_then(|store| store.default_value(key));
        store.is_some_and(|store| store.user_value(key).is_some())
            || self
                .in_portal(namespace, key)
                .is_some_and(|value| Some(value) != default)
    }

    pub fn pass_to(&self, gtk: &gtk::Settings) {
        let set = |property: &str, value: Option<glib::Value>| {
            // A value of the wrong type, or out of range, would abort the program.
            let limits = gtk
                .find_property(property)
                .and_then(|spec| spec.downcast::<glib::ParamSpecInt>().ok());
            let is_within = |number| {
                limits
                    .as_ref()
                    .is_some_and(|limits| (limits.minimum()..=limits.maximum()).contains(&number))
            };
            let fits = |value: &glib::Value| {
                value.type_() == gtk.property_value(property).type_()
                    && value.get().ok().is_none_or(is_within)
            };
            if let Some(value) = value.filter(fits)
                && format!("{value:?}") != format!("{:?}", gtk.property_value(property))
            {
                gtk.set_property_from_value(property, &value);
            }
        };
        for (namespace, key, property) in FOR_GTK {
            set(
                property,
                self.value(namespace, key).as_ref().and_then(to_value),
            );
        }
        let scale = self
            .get::<f64>(INTERFACE, "text-scaling-factor")
            .filter(|scale| (0.5..=3.0).contains(scale));
        set(
            "gtk-xft-dpi",
            scale.map(|scale| ((scale * NORMAL_DPI) as i32).to_value()),
        );
    }

    /// Calls `changed` whenever a value may have.
    pub fn follow(&'static self, changed: impl Fn() + Copy + 'static) {
        for (_, store) in &self.stores {
            store.connect_changed(None, move |_, _| changed());
        }
        glib::MainContext::default()
            .spawn_local_with_priority(glib::Priority::LOW, self.follow_portal(changed));
    }

    async fn follow_portal(&'static self, changed: impl Fn() + Copy + 'static) {
        let Ok(bus) = gio::bus_get_future(gio::BusType::Session).await else {
            return;
        };
        let subscribe =
            |sender, interface, member, first: Option<&str>, action: Box<dyn Fn(&Variant)>| {
                let flags = gio::DBusSignalFlags::NONE;
                bus.subscribe_to_signal(
                    Some(sender),
                    Some(interface),
                    Some(member),
                    None,
                    first,
                    flags,
                    move |signal| {
                        action(signal.parameters);
                    },
                )
            };
        let adopt = move |signal: &Variant| {
            if let Some((namespace, key, value)) = signal.get::<(String, String, Variant)>() {
                self.portal
                    .borrow_mut()
                    .entry(namespace)
                    .or_default()
                    .insert(key, value);
                changed();
            }
        };
        let _values = subscribe(
            PORTAL,
            PORTAL_SETTINGS,
            "SettingChanged",
            None,
            Box::new(adopt),
        );
        let (broker, (arrived, arrivals)) = ("org.freedesktop.DBus", async_channel::bounded(1));
        let _owners = subscribe(
            broker,
            broker,
            "NameOwnerChanged",
            Some(PORTAL),
            Box::new(move |_| _ = arrived.try_send(())),
        );
        loop {
            // GSettings has answered already, so the portal is not worth starting from here.
            let flags = gio::DBusCallFlags::NO_AUTO_START;
            let question = everything();
            let answer = bus.call_future(
                Some(PORTAL),
                PORTAL_PATH,
                PORTAL_SETTINGS,
                "ReadAll",
                Some(&question),
                None,
                flags,
                i32::MAX,
            );
            if let Some(values) = answer
                .await
                .ok()
                .and_then(|answer| answer.try_child_value(0)?.get())
            {
                self.portal.replace(values);
                changed();
            }
            let _ = arrivals.recv().await;
        }
    }
}

fn to_value(variant: &Variant) -> Option<glib::Value> {
    let text = || Some(variant.str()?.to_value());
    let flag = || Some(variant.get::<bool>()?.to_value());
    let number = || Some(variant.get::<i32>()?.to_value());
    text().or_else(flag).or_else(number)
}
