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
use crate::{accessibility, renderer};

/// Questions to other programs that are still open while GTK loads.
pub struct Services {
    /// Whether an accessibility bus that was too late for this screen has come after all.
    pub late_reader: Option<Pending<bool>>,
    portal: Option<Pending<Option<system::PortalValues>>>,
}

impl Services {
    pub fn portal_values(&self) -> system::PortalValues {
        self.portal
            .as_ref()
            .and_then(|portal| portal.take(Duration::ZERO)?)
            .unwrap_or_default()
    }
}

/// Keeps GIO from starting gvfs. All our files are local.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn use_local_files() {
    // SAFETY: the caller is the only thread.
    unsafe { env::set_var("GIO_USE_VFS", "local") };
}

/// Sets all of GTK's environment. `is_renewal` is called only if the accessibility bus is late.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn prepare(draws_little: bool, is_renewal: impl FnOnce() -> bool) -> Services {
    let debug = env::var("GDK_DEBUG").unwrap_or_default();
    let flags = debug
        .split([',', ':', ';', ' '])
        .filter(|flag| !flag.is_empty() && !flag.ends_with("portals"));
    // Before 4.10 GTK has no such flag, and uses the portal only when told to or in a sandbox.
    let flags: Vec<_> = flags
        .chain((minor_version() >= 10).then_some("no-portals"))
        .collect();
    // SAFETY: the caller is the only thread, until the last call starts one.
    let late_reader = unsafe {
        if let Some(name) = renderer::preferred(draws_little) {
            env::set_var(renderer::VARIABLE, name);
        }
        env::set_var("GDK_DEBUG", flags.join(","));
        env::remove_var("GTK_USE_PORTAL");
        look::replace_theme();
        accessibility::settle(is_renewal)
    };
    Services {
        late_reader,
        // In a sandbox only the portal knows the settings, and as a rule it has answered by the
        // time GTK is loaded.
        portal: sandbox::is_sandboxed()
            .then(|| Pending::spawn(|| system::ask_portal(&accessibility::session_bus()?))),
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
