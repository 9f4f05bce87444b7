//! `doorsill-lock`: the lock screen, and the checks of the secrets that open it.
//!
//! It exits with status 0 only after it has unlocked. However else it ends, the compositor keeps
//! the session locked.

mod accessibility;
mod checks;
mod display;
mod fingerprint;
#[path = "../ui/images/glyph.rs"]
mod glyph;
mod link;
mod look;
mod memory;
mod passcode_command;
mod pictures;
mod report;
mod screen;
mod switch_user;
mod view;

use std::alloc::System;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use doorsill::model::palette::Style;
use zeroizing_alloc::ZeroAlloc;

/// Libraries make short-lived copies of what is typed. This wipes each as it is freed.
#[global_allocator]
static ALLOCATOR: ZeroAlloc<System> = ZeroAlloc(System);

/// Doorsill's lock screen. Lock with `doorsill lock`, which also restarts this if it crashes.
#[derive(Parser)]
#[command(name = "doorsill-lock", version)]
struct Args {
    /// Use the dark style or the light one, whatever the desktop's settings say
    #[arg(long, hide = true, requires = "contrast")]
    dark: Option<bool>,
    #[arg(long, hide = true, requires = "dark")]
    contrast: Option<bool>,
    #[command(subcommand)]
    task: Option<Task>,
}

#[derive(Subcommand)]
enum Task {
    /// The lock screen's child: check the secret that comes on standard input
    #[command(hide = true)]
    Check {
        #[arg(value_parser = ["passcode", "password"])]
        kind: String,
    },
    /// The work behind `doorsill passcode`
    #[command(hide = true)]
    Passcode {
        #[arg(value_parser = ["set", "clear"])]
        action: String,
    },
}

fn main() -> ExitCode {
    memory::forbid_dumps();
    // SAFETY: no thread has been started yet.
    unsafe { doorsill::i18n::init() };
    let args = Args::parse();
    let outcome = match args.task {
        Some(Task::Check { kind }) => checks::child::serve(&kind).map_err(|cause| (1, cause)),
        Some(Task::Passcode { action }) => passcode_command::run(action == "set"),
        None => {
            let style = args.dark.zip(args.contrast);
            let style = style.map(|(dark, contrast)| Style { dark, contrast });
            let locking = glib::MainContext::default().block_on(screen::run(style));
            locking.map_err(|cause| (1, cause.to_string()))
        }
    };
    outcome.map_or_else(
        |(code, cause)| {
            report::warn(&cause);
            code.into()
        },
        |()| ExitCode::SUCCESS,
    )
}
