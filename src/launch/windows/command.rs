//! Looks through the wrappers in an `Exec` line, to the app itself.

use crate::storage::catalog::exec::Exec;

/// Each runs what follows its own options.
const WRAPPERS: [&str; 29] = [
    "ash",
    "bash",
    "bwrap",
    "dash",
    "env",
    "exec",
    "firejail",
    "gamemoderun",
    "gjs",
    "ionice",
    "java",
    "mangohud",
    "mono",
    "nice",
    "node",
    "nohup",
    "optirun",
    "perl",
    "pkexec",
    "prime-run",
    "python",
    "ruby",
    "run",
    "setsid",
    "sh",
    "snap",
    "sudo",
    "wine",
    "zsh",
];

#[derive(Debug, Default, Eq, PartialEq)]
pub struct Command {
    /// Its file's name. Empty if there is no telling.
    pub program: String,
    /// Without the field codes.
    pub arguments: Vec<String>,
}

fn file_name(word: &str) -> &str {
    word.rsplit(['/', '\\']).next().unwrap_or(word)
}

fn is_wrapping(word: &str) -> bool {
    let without_version =
        file_name(word).trim_end_matches(|end: char| end.is_ascii_digit() || end == '.');
    word.starts_with('-')
        || word.contains('=')
        || without_version.is_empty()
        || WRAPPERS.contains(&without_version)
}

impl Command {
    pub fn of(exec: &Exec) -> Self {
        let mut words = exec.words().to_vec();
        // A shell's script may prepare the ground first. Its last command is the app.
        if let Some(at) = words
            .iter()
            .position(|word| !is_wrapping(word) || word.contains(' '))
            && at > 0
            && words[at - 1].starts_with('-')
            && words[at - 1].ends_with('c')
        {
            let last = words[at]
                .rsplit([';', '&', '\n'])
                .find(|command| !command.trim().is_empty());
            words = last
                .and_then(|last| Exec::parse(last).ok())
                .map(|last| last.words().to_vec())
                .unwrap_or_default();
        }
        let Some(mut at) = words.iter().position(|word| !is_wrapping(word)) else {
            return Self::default();
        };
        let mut program = file_name(&words[at]);
        if program == "flatpak" {
            let Some(app) = words[at + 1..].iter().position(|word| !is_wrapping(word)) else {
                return Self::default();
            };
            at += 1 + app;
            let inside = words[..at]
                .iter()
                .find_map(|word| word.strip_prefix("--command="));
            program = file_name(inside.unwrap_or(&words[at]));
        }
        let is_placeholder = |word: &&String| {
            word.starts_with(['%', '$']) || word.starts_with("@@") || *word == "--"
        };
        let arguments = words[at + 1..]
            .iter()
            .filter(|word| !is_placeholder(word))
            .cloned()
            .collect();
        Self {
            program: program.to_owned(),
            arguments,
        }
    }

    /// What follows `option`, after `=` or as the next word.
    pub fn value_of(&self, option: &str) -> Option<&str> {
        let mut words = self.arguments.iter();
        let rest = words.find_map(|word| {
            word.strip_prefix(option)
                .filter(|rest| rest.is_empty() || rest.starts_with('='))
        })?;
        rest.strip_prefix('=')
            .or_else(|| words.next().map(String::as_str))
    }

    /// Whether it names something for the program to open, such as a profile or a game.
    pub fn has_subject(&self) -> bool {
        self.arguments
            .iter()
            .any(|word| !word.starts_with('-') || word.contains('='))
    }
}
