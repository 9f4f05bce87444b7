//! `Exec`: from a command line with field codes to arguments.
//!
//! The line is split first and filled in afterwards, so a file's name can never become two
//! arguments or be read for field codes.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use serde::{Deserialize, Serialize};

const SHELLS: [&str; 8] = ["sh", "ash", "bash", "dash", "fish", "ksh", "mksh", "zsh"];

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Exec(Vec<String>);

/// What the field codes stand for.
#[derive(Default)]
pub struct Fields<'a> {
    pub name: &'a str,
    pub icon: &'a str,
    pub location: &'a OsStr,
    /// Paths and URIs.
    pub files: &'a [OsString],
}

enum Piece {
    Text(char),
    Code(char),
}

impl Exec {
    /// Splits by GLib's rules, which entries are written against. Unlike the specification's, they
    /// allow single quotes, and backslashes outside quotes.
    pub fn parse(line: &str) -> Result<Self, String> {
        if line.contains('\0') {
            return Err("it holds a NUL character".into());
        }
        let words = glib::shell_parse_argv(line).map_err(|error| error.message().to_owned())?;
        let mut words: Vec<_> = words
            .iter()
            .map(|word| word.to_string_lossy().into_owned())
            .collect();
        // The program has no field codes, but its percent signs are doubled like any other.
        words
            .iter_mut()
            .take(1)
            .for_each(|program| *program = program.replace("%%", "%"));
        if words.first().is_none_or(String::is_empty) {
            Err("it names no program".into())
        } else {
            Ok(Self(words))
        }
    }

    pub fn words(&self) -> &[String] {
        &self.0
    }

    pub fn program(&self) -> &str {
        &self.0[0]
    }

    /// The name that a user would type: that of the program behind any `env` or `flatpak run`.
    pub fn program_name(&self) -> String {
        let mut words = self.0.iter().map(String::as_str);
        let is_wrapping =
            |word: &&str| file_name(word) == "env" || word.contains('=') || word.starts_with('-');
        let name = match words.find(|word| !is_wrapping(word)).map(file_name) {
            Some("flatpak") => words
                .find_map(|word| word.strip_prefix("--command="))
                .map(file_name),
            other => other.filter(|name| !SHELLS.contains(name)),
        };
        name.unwrap_or_default().to_owned()
    }

    /// The command lines to run: one for each file if the program takes a single file, else one.
    pub fn commands(&self, fields: &Fields<'_>) -> Vec<Vec<OsString>> {
        let takes = |codes: &str| {
            self.0[1..]
                .iter()
                .flat_map(|word| pieces(word))
                .any(|piece| matches!(piece, Piece::Code(c) if codes.contains(c)))
        };
        if fields.files.is_empty() || takes("FU") {
            return vec![self.expand(fields)];
        }
        let for_one = |file: &OsString| {
            let mut argv = self.expand(&Fields {
                files: std::slice::from_ref(file),
                ..*fields
            });
            // As in GLib, a program without a file code gets the file last.
            argv.extend((!takes("fu")).then(|| file.clone()));
            argv
        };
        fields.files.iter().map(for_one).collect()
    }

    fn expand(&self, fields: &Fields<'_>) -> Vec<OsString> {
        let mut argv = vec![OsString::from(self.program())];
        for (index, word) in self.0.iter().enumerate().skip(1) {
            if self.is_script(index) {
                argv.push(fill_script(word, fields));
            } else {
                argv.extend(fill_word(word, fields));
            }
        }
        argv
    }

    /// Whether a word is itself a command line, as after `sh -c` or `xterm -e`.
    fn is_script(&self, index: usize) -> bool {
        let before = &self.0[..index];
        let word = &self.0[index];
        let is_dash_c = |option: &String| {
            option.starts_with('-') && !option.starts_with("--") && option.contains('c')
        };
        let shell = before
            .iter()
            .rposition(|word| SHELLS.contains(&file_name(word)));
        let for_shell = shell.map(|at| &before[at + 1..]).is_some_and(|options| {
            options
                .iter()
                .position(is_dash_c)
                .is_some_and(|at| options[at..].iter().all(|word| word.starts_with('-')))
        });
        let after_option = ["-c", "-e", "-x", "--command"].contains(&before[index - 1].as_str());
        for_shell || (word.contains(' ') && (after_option || word.starts_with("--command=")))
    }
}

pub fn file_name(word: &str) -> &str {
    Path::new(word)
        .file_name()
        .and_then(OsStr::to_str)
        .unwrap_or(word)
}

fn pieces(word: &str) -> impl Iterator<Item = Piece> {
    let mut rest = word.chars();
    std::iter::from_fn(move || {
        let character = rest.next()?;
        let ahead = rest.as_str().as_bytes();
        // Authors of web shortcuts forget to double the percent signs in an address.
        let is_url_escape = || {
            word.contains("://")
                && ahead
                    .get(..2)
                    .is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit))
        };
        Some(match ahead.first() {
            Some(b'%') if character == '%' => Piece::Text(rest.next()?),
            Some(code) if character == '%' && code.is_ascii_alphabetic() && !is_url_escape() => {
                Piece::Code(rest.next()?)
            }
            _ => Piece::Text(character),
        })
    })
}

fn values<'a>(code: char, fields: &Fields<'a>) -> Vec<&'a OsStr> {
    match code {
        'f' | 'u' => fields
            .files
            .iter()
            .take(1)
            .map(OsString::as_os_str)
            .collect(),
        'F' | 'U' => fields.files.iter().map(OsString::as_os_str).collect(),
        'i' if !fields.icon.is_empty() => vec!["--icon".as_ref(), fields.icon.as_ref()],
        'c' => vec![fields.name.as_ref()],
        'k' if !fields.location.is_empty() => vec![fields.location],
        _ => Vec::new(),
    }
}

/// A code with several values starts a new argument for each further one. A word of codes that
/// stand for nothing vanishes.
fn fill_word(word: &str, fields: &Fields<'_>) -> Vec<OsString> {
    let mut done = Vec::new();
    let mut current = OsString::new();
    for piece in pieces(word) {
        match piece {
            Piece::Text(character) => current.push(character.encode_utf8(&mut [0; 4])),
            Piece::Code(code) => {
                for (index, value) in values(code, fields).into_iter().enumerate() {
                    if index > 0 {
                        done.push(std::mem::take(&mut current));
                    }
                    current.push(value);
                }
            }
        }
    }
    done.extend((word.is_empty() || !current.is_empty()).then_some(current));
    done
}

/// Quotes each value for the shell, stepping out of whatever quotes the script has open there.
fn fill_script(script: &str, fields: &Fields<'_>) -> OsString {
    let mut filled = Vec::new();
    let mut quoting = Quoting::default();
    for piece in pieces(script) {
        match piece {
            Piece::Text(character) => {
                quoting.follow(character);
                filled.extend(character.encode_utf8(&mut [0; 4]).bytes());
            }
            Piece::Code(code) => {
                // A backslash before the code would otherwise disarm our opening quote.
                if std::mem::take(&mut quoting.escaped) {
                    filled.pop();
                }
                let quoted: Vec<_> = values(code, fields)
                    .into_iter()
                    .map(glib::shell_quote)
                    .collect();
                if !quoted.is_empty() {
                    filled.extend(quoting.open);
                    filled.extend(quoted.join(" ".as_ref()).as_bytes());
                    filled.extend(quoting.open);
                }
                quoting.dollar = false;
            }
        }
    }
    OsString::from_vec(filled)
}

/// Where a shell stands, part of the way through a script.
#[derive(Default)]
struct Quoting {
    open: Option<u8>,
    /// The quotes around each `$(` or `(` that is still open.
    outer: Vec<Option<u8>>,
    escaped: bool,
    dollar: bool,
}

impl Quoting {
    fn follow(&mut self, character: char) {
        let after_dollar = std::mem::take(&mut self.dollar);
        match (self.open, character) {
            _ if self.escaped => self.escaped = false,
            (Some(b'\''), '\'') | (Some(b'"'), '"') => self.open = None,
            (Some(b'\''), _) => {}
            (_, '\\') => self.escaped = true,
            (_, '$') => self.dollar = true,
            (None, '\'' | '"') => self.open = Some(character as u8),
            (open, '(') if open.is_none() || after_dollar => self.outer.push(self.open.take()),
            (None, ')') => self.open = self.outer.pop().flatten(),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn commands(line: &str, files: &[&str]) -> Vec<Vec<OsString>> {
        let files: Vec<_> = files.iter().map(OsString::from).collect();
        Exec::parse(line).unwrap().commands(&Fields {
            name: "My App",
            icon: "pic",
            location: "/a".as_ref(),
            files: &files,
        })
    }

    #[test]
    fn every_field_code_expands() {
        assert_eq!(
            commands(
                r#"p %i "%c" --at=%k 50%% %% %d %m "" 9% %F"#,
                &["x y", "%c"]
            ),
            [[
                "p", "--icon", "pic", "My App", "--at=/a", "50%", "%", "", "9%", "x y", "%c"
            ]]
        );
        assert_eq!(
            commands("p https://a.example/%C3%A9%20%F0 %u", &[]),
            [["p", "https://a.example/%C3%A9%20%F0"]]
        );
    }

    #[test]
    fn a_program_for_one_file_starts_once_for_each() {
        assert_eq!(
            commands("p \"%f\" -z", &["a", "b"]),
            [["p", "a", "-z"], ["p", "b", "-z"]]
        );
        assert_eq!(commands("p%%", &["a", "b"]), [["p%", "a"], ["p%", "b"]]);
    }

    #[test]
    fn the_program_name_looks_behind_wrappers() {
        let name = |line| Exec::parse(line).unwrap().program_name();
        assert_eq!(name("env A=b /opt/x/paint %f"), "paint");
        assert_eq!(
            name("/usr/bin/flatpak run --command=/app/gimp org.gimp.GIMP"),
            "gimp"
        );
        assert_eq!(name("sh -c 'a b'"), "");
    }

    proptest! {
        #![proptest_config(seeded(128))]

        /// GLib quotes the files into the line, then splits it. Outside quotes, both must agree.
        #[test]
        fn expansion_agrees_with_glib(
            words in prop::collection::vec(r#"[a-b=/]{1,4}|"[a-b '$]{0,4}"|'[a-b "\\]{0,4}'|a\\[ "'(]b|%U|-o=%U|%c"#, 0..6),
            files in prop::collection::vec(r#"/[a-b '"\\$`%U;\n]{0,6}"#, 1..4),
        ) {
            let line = format!("p {} %U", words.join(" "));
            let quoted: Vec<_> = files.iter().map(|file| glib::shell_quote(file).into_string().unwrap()).collect();
            let expected = glib::shell_parse_argv(line.replace("%c", "'My App'").replace("%U", &quoted.join(" "))).unwrap();
            prop_assert_eq!(commands(&line, &files.iter().map(String::as_str).collect::<Vec<_>>()), [expected]);
        }

        #[test]
        fn a_file_name_stays_text_inside_a_script(
            file in r#"/[a '"\\$`;&|*()]{0,10}"#,
            script in prop::sample::select(vec![
                "printf %%s %f", r#"printf %%s "%f""#, "printf %%s '%f'", r#"printf %%s "$(printf %%s "%f")""#, r"printf %%s \%f",
            ]),
        ) {
            let line = format!("env A=b sh -ec {}", glib::shell_quote(script).display());
            let argv = &commands(&line, &[&file])[0];
            prop_assert_eq!(Command::new(&argv[0]).args(&argv[1..]).output().unwrap().stdout, file.as_bytes());
        }
    }
}
