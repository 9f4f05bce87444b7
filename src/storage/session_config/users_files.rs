//! Reads what the user has set up in the compositor's own files, or in kanshi's.

use std::fs;
use std::path::{Path, PathBuf};

use crate::model::displays::Claims;
use crate::platform::display::Family;
use crate::platform::files::{self, dirs};
use crate::platform::process::host;

/// It also ends a circle of includes.
const MAX_FILES: usize = 64;

/// A file's path, and the words of each of its lines.
pub type Words = (PathBuf, Vec<Vec<String>>);

/// Splits as a shell does, which is near enough to sway and kanshi.
fn lines_of(text: &str) -> Vec<Vec<String>> {
    let words_of = |line: &str| {
        let words = glib::shell_parse_argv(line).unwrap_or_default().into_iter();
        words
            .map(|word| word.to_string_lossy().into_owned())
            .collect::<Vec<_>>()
    };
    let text = text.replace("\\\n", " ");
    text.lines()
        .map(words_of)
        .filter(|words| !words.is_empty())
        .collect()
}

/// The files that an `include` names. Its last part may have one `*`.
fn included(pattern: &str, beside: &Path) -> Vec<PathBuf> {
    let path = beside
        .with_file_name("")
        .join(dirs::expand_tilde(&pattern.replace("$HOME", "~")));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let Some((start, end)) = name.split_once('*') else {
        return vec![path];
    };
    let all = fs::read_dir(host::local(&path.with_file_name("")))
        .into_iter()
        .flatten()
        .flatten();
    let names = all.filter_map(|file| file.file_name().into_string().ok());
    let fitting = names.filter(|name| name.starts_with(start) && name.ends_with(end));
    fitting
        .take(MAX_FILES)
        .map(|name| path.with_file_name(name))
        .collect()
}

fn read_with_includes(mut pending: Vec<PathBuf>) -> Vec<Words> {
    let mut all = Vec::new();
    for _ in 0..MAX_FILES {
        let Some(path) = pending.pop() else { break };
        let lines = lines_of(&files::read_text(&host::local(&path)).unwrap_or_default());
        for line in lines.iter().filter(|line| line[0] == "include") {
            pending.extend(
                line[1..]
                    .iter()
                    .flat_map(|pattern| included(pattern, &path)),
            );
        }
        all.push((path, lines));
    }
    all
}

/// Those that the running compositor has read. Our session has a folder of its own for them.
pub fn of_compositor(family: Family) -> Vec<Words> {
    let (ours, theirs) = (dirs::our_config(), dirs::config_home());
    let is_our_session = dirs::desktops()
        .first()
        .is_some_and(|name| name == "Doorsill");
    read_with_includes(match (family, is_our_session) {
        (Family::Sway, true) => {
            let mut all = included("/etc/sway/config.d/*", Path::new("/"));
            all.push(ours.join("sway.conf"));
            all
        }
        (Family::Sway, false) => vec![theirs.join("sway/config")],
        (Family::Labwc, true) => vec![ours.join("labwc/autostart")],
        (Family::Labwc, false) => vec![theirs.join("labwc/autostart")],
        _ => Vec::new(),
    })
}

pub fn display_claims(family: Family) -> Claims {
    let kanshi =
        host::find_program("kanshi", None).map(|_| dirs::config_home().join("kanshi/config"));
    let mut claims = Claims::default();
    for (path, mut lines) in [
        of_compositor(family),
        read_with_includes(Vec::from_iter(kanshi)),
    ]
    .concat()
    {
        // What a key sets up is not set up until it is pressed.
        lines.retain(|line| !line[0].starts_with("bind") || line[0] == "bindswitch");
        claims.read(&path.to_string_lossy(), &lines);
    }
    claims
}

#[test]
fn includes_are_followed_and_a_circle_of_them_ends() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("more")).unwrap();
    let put = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    put(
        "config",
        "# output A scale 3\ninclude more/*.conf\nunclosed \"quote",
    );
    put(
        "more/one.conf",
        "output \"Acme View\" \\\n scale 2\ninclude ../config",
    );
    put("more/two.old", "output B scale 2");
    let all = read_with_includes(vec![folder.path().join("config")]);
    let lines = all.iter().flat_map(|(_, lines)| lines);
    let mut outputs: Vec<_> = lines.filter(|line| line[0] != "include").collect();
    outputs.dedup();
    assert_eq!(outputs, [&["output", "Acme View", "scale", "2"]]);
}
