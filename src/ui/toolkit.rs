//! Starts GTK so that no other program can hold up the first frame.
//!
//! Left to itself, GTK waits up to 25 seconds for each of the settings portal, gvfs and the
//! accessibility bus. The variables set here reach no app, because only the daemon starts apps.

use std::env;
use std::time::Duration;

use doorsill::platform::files::sandbox;
use gtk::prelude::*;

use crate::look::{self, system};
use crate::pending::Pending;
use crate::renderer;

/// How long a blank screen waits for the accessibility bus. One that has a picture in its place can
/// wait longer.
const PATIENCE: Duration = Duration::from_millis(250);
const LONG_PATIENCE: Duration = Duration::from_secs(5);

/// Questions to other programs, asked on threads while GTK loads.
pub struct Services {
    /// Whether there is an accessibility bus. `None` if GTK is not to use one.
    accessibility: Option<Pending<bool>>,
    portal: Option<Pending<Option<system::PortalValues>>>,
}

/// Keeps GIO from starting gvfs. All our files are local.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn use_local_files() {
    // SAFETY: the caller is the only thread.
    unsafe { env::set_var("GIO_USE_VFS", "local") };
}

/// # Safety
/// No other thread may be running.
pub unsafe fn prepare() -> Services {
    let debug = env::var("GDK_DEBUG").unwrap_or_default();
    let flags = debug
        .split([',', ':', ';', ' '])
        .filter(|flag| !flag.is_empty() && !flag.ends_with("portals"));
    // Before 4.10 GTK has no such flag, and uses the portal only when told to or in a sandbox.
    let flags: Vec<_> = flags
        .chain((minor_version() >= 10).then_some("no-portals"))
        .collect();
    let accessibility = env::var("GTK_A11Y")
        .ok()
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| "atspi".into());
    // SAFETY: the caller is the only thread.
    unsafe {
        renderer::choose();
        env::set_var("GDK_DEBUG", flags.join(","));
        env::remove_var("GTK_USE_PORTAL");
        env::set_var("GTK_A11Y", &accessibility);
        look::replace_theme();
    }
    Services {
        accessibility: (accessibility == "atspi").then(|| Pending::spawn(reach_accessibility_bus)),
        // In a sandbox only the portal knows the settings, and as a rule it has answered by the
        // time GTK is loaded.
        portal: sandbox::is_sandboxed()
            .then(|| Pending::spawn(|| system::ask_portal(&session_bus()?))),
    }
}

pub fn open_display(app_id: &str) -> Result<(), String> {
    glib::set_prgname(Some(app_id));
    glib::set_application_name("Doorsill");
    gtk::init().map_err(|_| "cannot open the display".to_owned())?;
    // GTK's inspector can change any widget and open files. `GTK_DEBUG=interactive` still opens it.
    gtk::Window::toplevels().connect_items_changed(|windows, first, _, added| {
        for window in
            (first..first + added).filter_map(|at| windows.item(at).and_downcast::<gtk::Window>())
        {
            window.connect_enable_debugging(|window, _| {
                window.stop_signal_emission_by_name("enable-debugging");
                true
            });
        }
    });
    Ok(())
}

fn minor_version() -> u32 {
    // SAFETY: it returns a constant, and needs no display.
    unsafe { gtk::ffi::gtk_get_minor_version() }
}

fn session_bus() -> Option<gio::DBusConnection> {
    gio::bus_get_sync(gio::BusType::Session, gio::Cancellable::NONE).ok()
}

/// Makes the calls that GTK will, for however long they take.
fn reach_accessibility_bus() -> bool {
    let call = |name, path, interface, method| {
        let flags = gio::DBusCallFlags::NONE;
        session_bus()?
            .call_sync(
                Some(name),
                path,
                interface,
                method,
                None,
                None,
                flags,
                i32::MAX,
                gio::Cancellable::NONE,
            )
            .ok()
    };
    if sandbox::is_sandboxed() {
        call(
            "org.freedesktop.portal.Flatpak",
            "/",
            "org.freedesktop.DBus.Peer",
            "Ping",
        );
    }
    let asked = || {
        call(
            "org.a11y.Bus",
            "/org/a11y/bus",
            "org.a11y.Bus",
            "GetAddress",
        )?
        .try_child_value(0)?
        .get()
    };
    let Some(address) = env::var("AT_SPI_BUS_ADDRESS")
        .ok()
        .filter(|address| !address.is_empty())
        .or_else(asked)
    else {
        return false;
    };
    let flags = gio::DBusConnectionFlags::AUTHENTICATION_CLIENT;
    let bus = gio::DBusConnection::for_address_sync(&address, flags, None, gio::Cancellable::NONE);
    bus.is_ok_and(|bus| bus.close_sync(gio::Cancellable::NONE).is_ok())
}

impl Services {
    pub fn portal_values(&self) -> system::PortalValues {
        self.portal
            .as_ref()
            .and_then(|portal| portal.take(Duration::ZERO)?)
            .unwrap_or_default()
    }

    /// Call it before the first widget is made, which settles for good whether a screen reader can
    /// see any. If the bus is late, the result tells whether it came after all.
    pub fn settle_accessibility(self, is_covered: bool) -> Option<impl Future<Output = bool>> {
        let pending = self.accessibility?;
        let is_reachable = pending.take(if is_covered { LONG_PATIENCE } else { PATIENCE });
        match is_reachable {
            Some(true) => return None,
            // GTK would try again for each control that it builds, and warn each time.
            Some(false) => eprintln!(
                "doorsill-ui: there is no accessibility bus, so no screen reader can read this screen"
            ),
            None => {}
        }
        // SAFETY: the variable exists, so this swaps one pointer, and the C library keeps the old
        // text.
        unsafe { env::set_var("GTK_A11Y", "none") };
        is_reachable.is_none().then_some(async move {
            pending.done().await;
            pending.take(Duration::ZERO) == Some(true)
        })
    }
}
