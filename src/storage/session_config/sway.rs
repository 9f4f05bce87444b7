//! sway includes the user's file by itself. Only a kiosk needs one file made of them all, without
//! their keys.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::Trust;
use crate::platform::files::{self, dirs};

/// `doorsill-session` lists the files of /etc/sway/config.d in it.
const INCLUDES: &str = "DOORSILL_SWAY_INCLUDES";

/// `text` with no `include`, and with only the bindings that are ours or run `doorsill`. A variable
/// can hide any command, so the user's other bindings all go.
fn restricted(text: &str, trust: Trust, is_ours: bool) -> String {
    let mut kept = String::new();
    // For each open block, whether it is one of bindings.
    let mut blocks = Vec::new();
    let text = text.replace("\\\n", " ");
    let mut lines = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .peekable();
    while let Some(line) = lines.next() {
        if line.starts_with('#') {
            continue;
        }
        // sway also takes a block's brace from the next line.
        let line = line.to_owned() + lines.next_if_eq(&"{").map_or("", |_| " {");
        let lower = line.to_lowercase();
        let mut words = lower
            .split_whitespace()
            .map(|word| word.trim_matches(['"', '\'']));
        let first = words.clone().next().unwrap_or_default();
        let is_in_bindings = blocks.contains(&true);
        let is_binding = is_in_bindings || words.any(|word| word.starts_with("bind"));
        let is_kept = if line == "}" {
            blocks.pop() == Some(false)
        } else if line.ends_with('{') {
            blocks.push(is_binding);
            !is_binding
        } else if is_binding {
            match line.split_once(" exec ") {
                Some((_, command)) => {
                    !is_in_bindings && trust.allows(command) && !command.contains(',')
                }
                None => is_ours,
            }
        } else {
            first != "include"
        };
        if is_kept {
            kept += &(line + "\n");
        }
    }
    kept
}

pub(super) fn write(ours: &Path, file: &Path, trust: Trust) -> io::Result<()> {
    let ours = files::read_text(ours)?;
    if trust == Trust::Full {
        return fs::write(file, ours);
    }
    let mut all = restricted(&ours, trust, true);
    if trust != Trust::Barred {
        let includes = env::var(INCLUDES).unwrap_or_default();
        let includes = includes.split_whitespace().map(PathBuf::from);
        for path in includes.chain([dirs::our_config().join("sway.conf")]) {
            all += &restricted(&files::read_text(&path).unwrap_or_default(), trust, false);
        }
    }
    fs::write(file, all)
}

#[cfg(test)]
mod tests {
    use super::*;

    const KIOSK: Trust = Trust::Kiosk { may_lock: false };

    #[test]
    fn a_kiosk_keeps_our_keys_but_for_the_lock() {
        let ours = restricted(include_str!("../../../data/session/sway.conf"), KIOSK, true);
        for kept in [
            "exec doorsill-session --inside",
            "exec doorsill home",
            "Alt+F4 kill",
        ] {
            assert!(ours.contains(kept), "{kept}");
        }
        assert!(!ours.contains("doorsill lock") && !ours.contains("include"));
    }

    #[test]
    fn of_the_users_bindings_only_those_that_run_doorsill_stay() {
        let users = "set $run exec foot\nbindsym Mod4+Return $run\nBindCode 36 \\\n exec xterm\n\
            bindsym\n{\n  Mod4+d exec wofi\n}\nmode \"m\" {\n  bindsym x exec kitty\n}\nmode m bindsym y exec st\n\
            include more.conf\nbindsym Mod4+q exec doorsill home; exec urxvt\n\
            output * {\n  scale 2\n}\nbindsym Mod4+p exec doorsill launch probe\n";
        assert_eq!(
            restricted(users, KIOSK, false),
            "set $run exec foot\nmode \"m\" {\n}\noutput * {\nscale 2\n}\nbindsym Mod4+p exec doorsill launch probe\n"
        );
    }
}
