//! `doorsill-ui` draws every screen. The daemon starts it, and tells it over the link which one to
//! be.

mod canvas;
mod controls;
mod images;
mod link;
mod look;
mod menu;
mod metrics;
mod pane;
mod pending;
mod photo_dialog;
mod power;
mod quick;
mod remote;
mod renderer;
mod screens;
mod surface;
mod toolkit;
mod wayland;
mod widgets;
mod zoom;

use std::env;
use std::process::ExitCode;

use doorsill::api::link::{FromScreen, Screen, ToScreen};
use gtk::prelude::*;
use pane::Pane;
use screens::View;

fn main() -> ExitCode {
    // SAFETY: no thread has been started yet, and the name is a C string.
    unsafe {
        doorsill::i18n::init();
        toolkit::use_local_files();
        // Started through a descriptor, the process would be named after that.
        libc::prctl(libc::PR_SET_NAME, c"doorsill-ui".as_ptr());
    }
    let result = match env::args_os()
        .nth(1)
        .as_ref()
        .and_then(|mode| mode.to_str())
    {
        Some("home") => serve(doorsill::APP_ID),
        Some("settings") => serve(&format!("{}.Settings", doorsill::APP_ID)),
        Some("prompt") => serve(doorsill::PROMPT_ID),
        Some("paint") => images::painter::serve().map_err(|error| error.to_string()),
        Some("features") => {
            println!("{}", if cfg!(layer_shell) { "layer-shell" } else { "" });
            Ok(())
        }
        _ => Err(link::NOT_BY_HAND.into()),
    };
    result.map_or_else(
        |cause| {
            eprintln!("doorsill-ui: {cause}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn serve(app_id: &str) -> Result<(), String> {
    // SAFETY: no thread has been started yet.
    let services = unsafe { toolkit::prepare() };
    let messages = link::open()?;
    images::icons::warm_up_if_cold();
    toolkit::open_display(app_id)?;
    let look = look::Look::install(services.portal_values());
    glib::MainContext::default().block_on(async {
        let Ok(ToScreen::Prepare {
            assignment,
            preferences,
            is_renewal,
        }) = messages.recv().await
        else {
            return;
        };
        let mut late_reader = services
            .settle_accessibility(is_renewal)
            .filter(|_| !is_renewal);
        let pane = Pane::new(look, &assignment, preferences);
        pane.surface
            .connect_closed(move || match assignment.screen {
                Screen::Settings => std::process::exit(0),
                _ => link::send(&FromScreen::Quit),
            });
        let view = screens::build(&assignment, pane);
        let mut is_measured = false;
        while let Ok(message) = messages.recv().await {
            if let Some(has_come) = late_reader.take_if(|_| matches!(message, ToScreen::Show)) {
                glib::spawn_future_local(async {
                    if has_come.await {
                        link::send(&FromScreen::Renew);
                    }
                });
            }
            match message {
                ToScreen::Pad(control, make) => pane.follow_pad(control, make).await,
                message => deliver(pane, view, message),
            }
            pane.draw_hints();
            // Styles and fonts can be loaded while the daemon is still reading entries, or else
            // while icons are.
            if !std::mem::replace(&mut is_measured, true) && messages.is_empty() {
                pane.content.measure(gtk::Orientation::Vertical, -1);
            }
        }
    });
    Ok(())
}

fn deliver(pane: &'static Pane, view: &'static dyn View, message: ToScreen) {
    match &message {
        ToScreen::Show => pane.show(),
        ToScreen::Desktop(desktop) => pane.follow_desktop(desktop),
        ToScreen::HomeStatus(status) => pane.surface.set_barring(status.barrier.is_some()),
        ToScreen::StepBack => pane.surface.step_back(),
        ToScreen::Icons(theme) => pane.look.icons_changed(theme.clone()),
        ToScreen::MakeWay => pane.surface.make_way(),
        ToScreen::Preferences(preferences) => pane.adopt_preferences(preferences.clone()),
        ToScreen::Stores(stores) if !pane.adopt_stores(stores) => return,
        ToScreen::Notice(text) => pane.toast.show_problem(text),
        ToScreen::Home => {
            link::send(&FromScreen::Here);
            pane.surface.come_forward();
        }
        _ => {}
    }
    view.receive(message);
}

#[cfg(test)]
include!("../../tests/support/seeded.rs");
