//! The terminal for `Terminal=true` entries.

use crate::model::id::without_suffix;
use crate::model::policy::{Denial, Policy};
use crate::platform::files::{dirs, sandbox};
use crate::platform::process::host;
use crate::storage::catalog::exec::{Exec, file_name};
use crate::storage::catalog::{Catalog, Entry};
use crate::storage::config::Config;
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

/// The option that sets a terminal's app ID, to which that ID is appended. xterm and urxvt have one
/// too, but it would cut them off from the user's X resources.
const APP_ID_OPTIONS: [(&str, &str); 6] = [
    ("foot", "--app-id="),
    ("footclient", "--app-id="),
    ("kitty", "--class="),
    ("alacritty", "--class="),
    ("ghostty", "--class="),
    ("wezterm", "--class="),
];

/// Adds to a bare name the option that the terminal is known to need, or else `guess`.
fn completed(mut words: Vec<String>, guess: &[&str]) -> Vec<String> {
    if let [program] = &words[..] {
        let known = KNOWN.iter().find(|known| known.0 == file_name(program));
        words.extend(
            known
                .map_or(guess, |known| known.1)
                .iter()
                .map(|&word| word.to_owned()),
        );
    }
    words
}

fn is_installed(program: &str) -> bool {
    host::find_program(program, None).is_some()
}

/// `$TERMINAL` opens a shell, and by custom takes a command after `-e`.
fn from_environment() -> Option<Vec<String>> {
    let line = sandbox::host_var("TERMINAL")?.into_string().ok()?;
    let mut words = Exec::parse(&line).ok()?.words().to_vec();
    let program = dirs::expand_tilde(&words[0]).to_string_lossy().into_owned();
    let mut needed = completed(vec![program.clone()], &["-e"]).split_off(1);
    needed.retain(|word| !words.contains(word));
    words[0] = program;
    words.extend(needed);
    is_installed(&words[0]).then_some(words)
}

fn first_installed() -> Option<Vec<String>> {
    let is_x11_only =
        sandbox::host_var("WAYLAND_DISPLAY").is_none() && sandbox::host_var("DISPLAY").is_some();
    let mut usable = KNOWN
        .iter()
        .filter(|known| !(is_x11_only && known.0 == "foot"));
    let (program, _) = usable.find(|known| is_installed(known.0))?;
    Some(completed(vec![(*program).to_owned()], &[]))
}

/// The words to put before a command so that it runs in a terminal.
pub fn command(config: &Config) -> Result<Vec<String>, String> {
    let mut words = config.terminal.clone().unwrap_or_default();
    let Some(program) = words.first_mut() else {
        return from_environment().or_else(first_installed).ok_or_else(|| {
            tr!("no terminal is installed; install one, or name yours as launch.terminal in config.toml")
        });
    };
    *program = dirs::expand_tilde(program).to_string_lossy().into_owned();
    if !is_installed(program) {
        return Err(tr!(
            "the terminal \"{program}\" that launch.terminal names is not installed",
            program = program
        ));
    }
    Ok(completed(words, &[]))
}

/// Has the terminal name its window after `entry`, if it can and the user has not named it.
pub fn with_app_id(mut words: Vec<String>, entry: &Entry) -> Vec<String> {
    let name = words.first().map_or("", |program| file_name(program));
    let Some(&(terminal, option)) = APP_ID_OPTIONS.iter().find(|known| known.0 == name) else {
        return words;
    };
    let id = entry
        .wm_class
        .as_deref()
        .unwrap_or(without_suffix(entry.id()));
    // Ghostty takes only what could be a name on the bus.
    let prefix = if terminal == "ghostty" && !id.contains('.') {
        "terminal."
    } else {
        ""
    };
    let at = match terminal {
        "wezterm" => words.iter().position(|word| word == "start"),
        _ => Some(0),
    };
    let is_named = words
        .iter()
        .any(|word| word.starts_with(option.trim_end_matches('=')) || word == "-a");
    if let Some(at) = at.filter(|_| !is_named) {
        words.insert(at + 1, format!("{option}{prefix}{id}"));
    }
    words
}

/// Whether the entry is a terminal itself.
pub fn is_terminal(entry: &Entry) -> bool {
    entry.app.is_in("TerminalEmulator") || KNOWN.iter().any(|known| known.0 == entry.app.program)
}

/// The terminal's program alone.
pub fn program(config: &Config) -> Option<String> {
    command(config).ok()?.into_iter().next()
}

/// Whether the policy lets `program` be started by itself. The policy names entries, and a
/// terminal's is seldom called after its program.
pub fn is_allowed(program: &str, catalog: &Catalog, policy: &Policy) -> bool {
    let name = file_name(program);
    let by_name = policy.check(&format!("{name}.desktop"));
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
