//! Windows as real apps name and open them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::*;
use crate::model::id::without_suffix;
use crate::storage::catalog::Entry;

const KEY: &str = "abcdefghijklmnopabcdefghijklmnop";

/// Each is an ID, then `Exec`, then further keys, with `|` between them.
fn entries(lines: &[&str]) -> Vec<Arc<Entry>> {
    let read = |line: &&str| {
        let (id, keys) = line.split_once('|').unwrap();
        let text = format!(
            "[Desktop Entry]\nType=Application\nName=A\nExec={}",
            keys.replace('|', "\n").replace("KEY", KEY)
        );
        Arc::new(Entry::read(
            &format!("{id}.desktop"),
            "/a".as_ref(),
            text.as_bytes(),
            &[],
        ))
    };
    lines.iter().map(read).collect()
}

fn names(window: &str) -> Vec<String> {
    window
        .replace("KEY", KEY)
        .split('|')
        .map(str::to_owned)
        .collect()
}

#[test]
fn a_window_that_we_did_not_start_is_known_by_its_name() {
    let known = [
        ("steam|steam %U", "steam"),
        ("rally|steam steam://rungameid/42", "steam_app_42"),
        (
            "boxed-game|flatpak run com.valvesoftware.Steam -applaunch 7",
            "steam_app_7",
        ),
        (
            "chromium|chromium %U|StartupWMClass=Chromium",
            "chromium|Chromium",
        ),
        (
            "mail|chromium --profile-directory=Default --app-id=KEY|StartupWMClass=crx_KEY",
            "chrome-KEY-Default",
        ),
        (
            "work-mail|chromium \"--profile-directory=Profile 1\" --app-id=KEY",
            "msedge-_KEY-Profile_1",
        ),
        (
            "site|chromium --app=https://my-site.example",
            "chrome-my-site.example__-Default",
        ),
        (
            "page|chromium --app=https://example.org/a/b?c",
            "example.org__a_b|Chromium",
        ),
        (
            "quill_quill|env HINT=/x /snap/bin/quill %U|X-SnapInstanceName=quill",
            "Quill",
        ),
        (
            "suite_sheets|/snap/bin/suite.sheets|X-SnapInstanceName=suite",
            "sheets",
        ),
        ("leafview|leafview %F", "org.example.LeafView"),
        ("org.example.Pond|run-it", "pond"),
        (
            "com.tunes.Client|flatpak run --branch=stable --command=start com.tunes.Client @@u %U @@",
            "Tunes",
        ),
        ("org.chat.desktop|Chat -- %u", "org.chat.desktop"),
        (
            "org.gnome.Terminal|gnome-terminal|StartupWMClass=Gnome-terminal",
            "gnome-terminal-server",
        ),
        ("a|sh -c 'cd /opt && LANG=C exec ./mill \"$@\"'", "mill"),
        ("b|gamemoderun nice -n 5 /opt/Kiln.x86_64", "Kiln.x86_64"),
        ("c|python3.13 -u /opt/loom.py", "Loom"),
        ("d|wine /games/Forge.exe", "forge.exe"),
        ("anvil|anvil", ".anvil-wrapped"),
        ("plough|start-plough", "plough.py"),
        ("debian-sieve|x", "sieve"),
        ("htop|htop|Terminal=true", "htop|XTerm"),
        ("xterm|xterm|StartupWMClass=XTerm", "xterm|XTerm"),
        ("fox|fox %u|StartupWMClass=Browser", "Browser"),
    ];
    let rivals = [
        "fox-work|fox -P work %u|StartupWMClass=Browser",
        "org.one.Files|files",
        "left|shared --profile=l|StartupWMClass=Shared",
        "right|shared --profile=r|StartupWMClass=Shared",
        "pad|pad|StartupWMClass=Notes",
        "org.one.Pad|flatpak run --command=pad org.one.Pad|StartupWMClass=Notes|X-Flatpak=org.one.Pad",
        "shortcut|store store://game/1",
    ];
    let all = entries(&[&known.map(|case| case.0)[..], &rivals].concat());
    let owner = |window| {
        WindowNames::new(all.iter())
            .explain(&names(window))
            .best
            .map(|entry| entry.id().to_owned())
    };
    for (entry, (_, window)) in all.iter().zip(known) {
        assert_eq!(owner(window).as_deref(), Some(entry.id()), "{window}");
    }
    let doubtful = [
        "",
        "steam_app_4",
        "chrome-KEY-Profile_2",
        "crx_other|Chromium",
        "org.two.Files",
        "Shared",
        "Notes",
        "store",
        "client",
        "python3",
    ];
    for window in doubtful {
        assert_eq!(owner(window), None, "{window}");
    }
}

/// Plays steps that are a second apart, and returns the owners of the windows that are open then.
///
/// `+ID` launches an app, whose processes have the number of that step; `~ID` one that draws
/// nothing. `exit N` and `fail N` end the launch of step N, and `close N` its window. `NAME@PID` or
/// `NAME` opens a window, and `N=NAME` renames one.
fn owners_after(story: &str) -> String {
    let all = entries(&[
        "term|xterm|Categories=TerminalEmulator;|StartupWMClass=XTerm",
        "htop|htop|Terminal=true",
        "fox|fox %u",
        "work|fox -P work",
        "steam|steam",
        "game|steam steam://rungameid/1",
        "tool|tool.sh",
        "other|other",
        "calc|office --calc",
        "writer|office --writer",
    ]);
    let conventions = WindowNames::new(all.iter());
    let mut claims = Claims::default();
    let mut alive = Vec::new();
    let mut now = Instant::now();
    for (step, number) in story.split(", ").zip(0_u32..) {
        now += Duration::from_secs(1);
        let mut see = |key, pid, name| {
            let explained = conventions.explain(&names(name));
            claims.see(key, pid, &names(name), explained, now)
        };
        match step.split_once([' ', '@', '=']) {
            Some(("wait", seconds)) => now += Duration::from_secs(seconds.parse().unwrap()),
            Some(("close", key)) => claims.closed(key.parse().unwrap()),
            Some((how @ ("exit" | "fail"), launch)) => {
                alive.retain(|(own, _)| launch.parse() != Ok(*own));
                claims.ended(launch.parse().unwrap(), how == "exit");
            }
            Some((key, name)) if step.contains('=') => see(key.parse().unwrap(), None, name),
            Some((name, pid)) => see(number, pid.parse().ok(), name),
            None if step.starts_with(['+', '~']) => {
                let entry = all
                    .iter()
                    .find(|entry| without_suffix(entry.id()) == &step[1..])
                    .unwrap();
                claims.launched(number.into(), entry.clone(), Some(number), now, false);
                alive.push((number, step.starts_with('+')));
            }
            None => see(number, None, step),
        }
        let descendants = |(launch, _): (u64, u32)| {
            let found = alive.iter().find(|(own, _)| u64::from(*own) == launch);
            let descendants = found.map(|&(pid, can_draw)| Descendants {
                pids: [pid].into(),
                can_draw,
            });
            (launch, descendants.unwrap_or_default())
        };
        let wanted = claims.forget_old(now);
        claims.review(wanted.into_iter().map(descendants).collect(), now);
    }
    claims
        .owners()
        .map(|(_, owner)| owner.map_or("-", without_suffix))
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn check(stories: &[(&str, &str)]) {
    for (story, owners) in stories {
        assert_eq!(owners_after(story), *owners, "{story}");
    }
}

#[test]
fn a_window_that_descends_from_a_launch_is_its_for_life() {
    check(&[
        ("+htop, XTerm@0, XTerm@9", "htop term"),
        (
            "+work, fox@0, fox@0, fox@9, wait 999, close 1, fox@0",
            "work fox work",
        ),
        (
            "+tool, wait 90, odd@0, wait 999, 2=odder, stranger@9",
            "tool -",
        ),
        ("+tool, splash@0, close 1, main@0", "tool"),
        ("+term, XTerm@0, other@0", "term other"),
        ("+game, steam@0, steam_app_1@0", "steam game"),
        ("+fox, fox@0, 1=other", "other"),
    ]);
}

#[test]
fn the_only_new_window_after_a_launch_is_its_too() {
    check(&[
        ("+tool, odd, odd, wait 999, odd", "tool tool tool"),
        ("+tool, splash, close 1, main", "tool"),
        ("+tool, odd, wait 3, stranger", "tool -"),
        ("+tool, odd, +other, odder", "tool other"),
        ("+htop, XTerm, XTerm", "htop term"),
        ("~tool, exit 0, odd@9", "tool"),
        ("~tool, odd@9, exit 0, wait 999, other", "tool other"),
        ("fox@9, +work, exit 1, fox@9", "fox work"),
        ("+work, fox, wait 999, fox", "work -"),
    ]);
}

#[test]
fn a_window_that_comes_by_chance_is_not_claimed() {
    check(&[
        ("+tool, stranger@9", "-"),
        ("~tool, stranger", "-"),
        ("+tool, other", "other"),
        ("~tool, exit 0, other@9", "other"),
        ("~tool, fail 0, stranger", "-"),
        ("~tool, exit 0, wait 9, stranger", "-"),
        ("~tool, exit 0, one, two", "- -"),
        ("+tool, +other, odd", "-"),
        ("+fox, stranger, fox", "- fox"),
        ("+tool, stranger@9, odd@0", "- tool"),
        ("+htop, XTerm, close 1, exit 0, XTerm", "term"),
        ("+tool, odd, close 1, exit 0, stranger", "-"),
        ("stranger, +tool", "-"),
        ("+calc, exit 0, writer@9", "writer"),
        ("+game, exit 0, steam@9", "steam"),
    ]);
}
