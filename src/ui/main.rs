//! `doorsill-ui` draws every screen. The daemon starts it, and tells it over the link which one.

mod accessibility;
mod canvas;
mod controls;
mod file_dialog;
mod images;
mod link;
mod look;
mod metrics;
mod pane;
mod pending;
mod remote;
mod renderer;
mod screens;
mod surface;
mod token;
mod toolkit;
mod wayland;
mod widgets;
mod zoom;

use std::env;
use std::process::ExitCode;
use std::time::Duration;

use controls::{Host, Setup};
use doorsill::api::link::{FromScreen, Screen, ToScreen};
use gtk::prelude::*;
use pending::Pending;
use screens::View;
use screens::shade::Shade;
use surface::Surface;

const SHADE_ID: &str = "io.github.doorsill.Doorsill.Shade";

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
        Some("settings") => serve(doorsill::SETTINGS_ID),
        Some("prompt") => serve(doorsill::PROMPT_ID),
        Some("area") => serve(&format!("{}.Area", doorsill::APP_ID)),
        Some("shade") => serve(SHADE_ID),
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
    let mut first = None;
    let is_renewal = || {
        first = link::read_first();
        matches!(first, Some(ToScreen::Prepare { is_renewal, .. }) if is_renewal)
    };
    // SAFETY: no thread has been started yet.
    let services = unsafe { toolkit::prepare(app_id == SHADE_ID, is_renewal) };
    let messages = link::open(first)?;
    images::icons::warm_up_if_cold();
    toolkit::open_display(app_id)?;
    let look = look::Look::install(services.portal_values());
    glib::MainContext::default().block_on(async {
        let Ok(ToScreen::Prepare {
            assignment,
            preferences,
            ..
        }) = messages.recv().await
        else {
            return;
        };
        let mut late_reader = services.late_reader;
        if assignment.screen == Screen::Shade {
            let Some(shade) = Shade::new(&assignment, look, preferences) else {
                return eprintln!("doorsill-ui: the shade needs layer-shell or X11");
            };
            late_reader.into_iter().for_each(renew_once_come);
            while let Ok(message) = messages.recv().await {
                shade.receive(message).await;
            }
            return;
        }
        if assignment.screen == Screen::Area {
            return screens::area::pick(assignment.output.as_deref(), messages).await;
        }
        let surface = Surface::new(&assignment);
        let setup = Setup {
            window: surface.window.clone(),
            is_windowed: surface.is_windowed(),
            windows: surface.compositor.windows,
            step_back: Box::new(|| surface.step_back()),
        };
        let host = Host::new(setup, look, preferences);
        surface.connect_closed(move || match assignment.screen {
            Screen::Settings => std::process::exit(0),
            _ => link::send(&FromScreen::Quit),
        });
        let view = screens::build(&assignment, host.clone(), surface);
        let mut is_measured = false;
        while let Ok(message) = messages.recv().await {
            if let Some(has_come) = late_reader.take_if(|_| matches!(message, ToScreen::Show)) {
                renew_once_come(has_come);
            }
            match message {
                ToScreen::Pad(control, make) => {
                    if !view.divert(control) && surface.is_in_use().await {
                        host.follow_pad(control, make);
                    }
                }
                message => deliver(&host, surface, view, message),
            }
            host.draw_hints();
            // Styles and fonts can be loaded while the daemon is still reading entries, or else
            // while icons are.
            if !std::mem::replace(&mut is_measured, true) && messages.is_empty() {
                host.content.measure(gtk::Orientation::Vertical, -1);
            }
        }
    });
    Ok(())
}

/// Asks to be replaced if the accessibility bus comes after all.
fn renew_once_come(has_come: Pending<bool>) {
    glib::spawn_future_local(async move {
        has_come.done().await;
        if has_come.take(Duration::ZERO) == Some(true) {
            link::send(&FromScreen::Renew);
        }
    });
}

fn deliver(host: &Host, surface: &'static Surface, view: &'static dyn View, message: ToScreen) {
    match &message {
        ToScreen::Show => surface.show(|kind| link::send(&FromScreen::Ready(kind.into()))),
        ToScreen::Desktop(desktop) => surface.follow(desktop),
        ToScreen::HomeStatus(status) => surface.set_barring(status.barrier.is_some()),
        ToScreen::StepBack => surface.step_back(),
        ToScreen::Icons(theme) => host.look.icons_changed(theme.clone()),
        ToScreen::MakeWay => surface.make_way(),
        ToScreen::Home | ToScreen::Recents => {
            link::send(&FromScreen::Here);
            surface.come_forward();
        }
        ToScreen::Back => {
            link::send(&FromScreen::Here);
            surface.go_back();
        }
        _ => {}
    }
    host.receive(&message);
    view.receive(message);
}

#[cfg(test)]
include!("../../tests/support/seeded.rs");
