//! The terminal for `Terminal=true` entries.

use crate::catalog::{Catalog, Entry};
use crate::policy::{Denial, Policy};
use crate::store::config::Config;
use crate::system::{dirs, host, sandbox};
use crate::tr;

/// In order of preference, each with the words that make the rest of its arguments a command.
const KNOWN: [(&str, &[&str]); 20] = [
    ("xdg-terminal-exec", &[]),
    ("foot", &[]),
    ("kitty", &[]),
    ("alacritty", &["-e"]),
    ("ghostty", &["-e"]),
    ("wezterm", &["start", "--"]),
    ("ptyxis", &["--"]),
    ("kgx", &["--"]),
    ("gnome-terminal", &["--"]),
    ("konsole", &["-e"]),
    ("xfce4-terminal", &["-x"]),
    ("mate-terminal", &["-x"]),
    ("terminator", &["-x"]),
    ("qterminal", &["-e"]),
    ("lxterminal", &["-e"]),
    ("tilix", &["-e"]),
    ("urxvt", &["-e"]),
    ("st", &["-e"]),
    ("xterm", &["-e"]),
    ("x-terminal-emulator", &["-e"]),
];

/// These start another terminal.
const CHOOSERS: [&str; 2] = ["xdg-terminal-exec", "x-terminal-emulator"];

/// The words to put before a command so that it runs in a terminal.
pub fn command(config: &Config) -> Result<Vec<String>, String> {
    let words = |(program, options): &(&str, &[&str])| {
        [program]
            .into_iter()
            .chain(*options)
            .map(|&word| word.to_owned())
            .collect()
    };
    let is_installed = |program: &str| host::find_program(program, None).is_some();
    let is_x11_only =
        sandbox::host_var("WAYLAND_DISPLAY").is_none() && sandbox::host_var("DISPLAY").is_some();
    let mut setting = config.terminal.clone();
    if let Some([program, ..]) = setting.as_deref_mut() {
        *program = dirs::expand_tilde(program).to_string_lossy().into_owned();
    }
    match setting.as_deref() {
        Some([program, ..]) if !is_installed(program) => {
            Err(tr!("the terminal \"{program}\" that launch.terminal names is not installed", program = program))
        }
        // A bare name gets the option that the terminal is known to need.
        Some([program]) => {
            let known = KNOWN.iter().find(|known| program.rsplit('/').next() == Some(known.0));
            Ok(words(&(program, known.map_or(&[], |known| known.1))))
        }
        Some(setting) => Ok(setting.to_vec()),
        None => (KNOWN.iter().find(|known| !(is_x11_only && known.0 == "foot") && is_installed(known.0)).map(words))
            .ok_or_else(|| {
                tr!("no terminal is installed; install one, or name yours as launch.terminal in config.toml")
            }),
    }
}

/// The terminal's program alone.
pub fn program(config: &Config) -> Option<String> {
    command(config).ok()?.into_iter().next()
}

/// Whether the policy lets `program` be started by itself. The policy names entries, and a terminal's is
/// seldom called after its program.
pub fn is_allowed(program: &str, catalog: &Catalog, policy: &Policy) -> bool {
    let name = program.rsplit('/').next().unwrap_or(program);
    let by_name = policy.check(&format!("{name}.desktop"));
    let is_terminal = |entry: &Entry| {
        entry
            .app
            .categories
            .iter()
            .any(|category| category == "TerminalEmulator")
    };
    let entries = || catalog.entries().filter(|entry| !entry.terminal);
    let verdict = |entry: &std::sync::Arc<Entry>| policy.check(entry.id());

    let is_itself = !CHOOSERS.contains(&name) && KNOWN.iter().any(|known| known.0 == name);
    let mut verdicts: Vec<_> = entries()
        .filter(|entry| entry.app.program == name)
        .map(verdict)
        .collect();
    if verdicts.is_empty() || !is_itself {
        // It may start any terminal, as a script, `flatpak run` or the system's chooser does.
        let every_one_passes = entries()
            .filter(|entry| is_terminal(entry))
            .all(|entry| verdict(entry).is_ok());
        if !every_one_passes {
            return false;
        }
    }
    verdicts.push(by_name);
    verdicts.iter().any(Result::is_ok)
        && !verdicts
            .iter()
            .any(|verdict| matches!(verdict, Err(Denial::Denied(..))))
}
