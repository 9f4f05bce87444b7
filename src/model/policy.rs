//! Which apps may run. A launch must pass every file's rules, so a user can only add limits.

use std::ffi::CString;
use std::path::PathBuf;

use crate::model::id::without_suffix;
use crate::tr;

/// The `[policy]` table of one file.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Rules {
    pub file: PathBuf,
    pub administrators: bool,
    pub allow: Option<Vec<String>>,
    pub deny: Vec<String>,
    pub log: Vec<String>,
    pub locked: bool,
    /// The mistake that makes these rules refuse everything.
    pub broken: Option<String>,
}

#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Policy {
    pub files: Vec<Rules>,
}

#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
pub enum Denial {
    #[error("{}", tr!("refused by the deny rule \"{rule}\" in {file}", rule = .0, file = .1.display()))]
    Denied(String, PathBuf),
    #[error("{}", tr!("refused because it is not on the allow list in {file}", file = .0.display()))]
    NotAllowed(PathBuf),
    #[error("{}", tr!("refused because the administrator's policy cannot be read: {mistake}", mistake = .0))]
    Broken(String),
    #[error("{}", tr!("changes are refused by locked = true in {file}", file = .0.display()))]
    Locked(PathBuf),
}

impl Rules {
    fn check_not_denied(&self, id: &str) -> Result<(), Denial> {
        match matching(&self.deny, id) {
            Some(rule) => Err(Denial::Denied(rule.to_owned(), self.file.clone())),
            None => Ok(()),
        }
    }
}

impl Policy {
    pub fn check(&self, id: &str) -> Result<(), Denial> {
        self.check_readable()?;
        for rules in &self.files {
            rules.check_not_denied(id)?;
            if rules
                .allow
                .as_ref()
                .is_some_and(|allow| matching(allow, id).is_none())
            {
                return Err(Denial::NotAllowed(rules.file.clone()));
            }
        }
        Ok(())
    }

    /// Only the `deny` lists.
    pub fn check_not_denied(&self, id: &str) -> Result<(), Denial> {
        self.files
            .iter()
            .try_for_each(|rules| rules.check_not_denied(id))
    }

    pub fn check_readable(&self) -> Result<(), Denial> {
        self.files
            .iter()
            .find_map(|rules| rules.broken.clone())
            .map_or(Ok(()), |mistake| Err(Denial::Broken(mistake)))
    }

    /// Whether the layout, the settings and the home may be changed.
    pub fn check_unlocked(&self) -> Result<(), Denial> {
        self.check_readable()?;
        self.files
            .iter()
            .find(|rules| rules.locked)
            .map_or(Ok(()), |rules| Err(Denial::Locked(rules.file.clone())))
    }

    pub fn is_kiosk(&self) -> bool {
        self.files.iter().any(|rules| rules.locked)
    }

    /// The `log` rule that names this app.
    pub fn log_rule(&self, id: &str) -> Option<&str> {
        self.files.iter().find_map(|rules| matching(&rules.log, id))
    }

    /// Whether any file keeps an app from starting.
    pub fn refuses_any(&self) -> bool {
        let refuses = |rules: &Rules| rules.allow.is_some() || !rules.deny.is_empty();
        self.files.iter().any(refuses)
    }

    /// Whether an administrator keeps any app from starting.
    pub fn is_restricted(&self) -> bool {
        self.files
            .iter()
            .any(|rules| rules.administrators && (rules.allow.is_some() || !rules.deny.is_empty()))
    }

    /// Under an allow list, a user could otherwise give any program an allowed ID.
    pub fn trusts_user_entries(&self) -> bool {
        !self
            .files
            .iter()
            .any(|rules| rules.administrators && (rules.allow.is_some() || rules.broken.is_some()))
    }
}

/// Whether the glob matches the ID, with or without its `.desktop`.
pub fn matches(glob: &str, id: &str) -> bool {
    let matches_name = |name: &str| match (CString::new(glob), CString::new(name)) {
        // SAFETY: both strings are terminated, and outlive the call.
        (Ok(pattern), Ok(text)) => {
            glob == name || unsafe { libc::fnmatch(pattern.as_ptr(), text.as_ptr(), 0) == 0 }
        }
        _ => false,
    };
    matches_name(id) || matches_name(without_suffix(id))
}

/// The first glob that matches.
fn matching<'a>(globs: &'a [String], id: &str) -> Option<&'a str> {
    let mut globs = globs.iter().map(String::as_str);
    globs.find(|glob| matches(glob, id))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deny_wins_and_a_user_can_only_narrow() {
        let globs = |list: &str| list.split(' ').map(String::from).collect::<Vec<_>>();
        let administrator = Rules {
            allow: Some(globs("org.* calc x[12]")),
            deny: globs("*erminal*"),
            ..Rules::default()
        };
        let user = Rules {
            allow: Some(globs("*")),
            deny: globs("x2.desktop"),
            ..Rules::default()
        };
        let policy = Policy {
            files: vec![administrator, user],
        };
        let allowed = |id: &&str| policy.check(&format!("{id}.desktop")).is_ok();
        let ids = [
            "org.a",
            "org.Terminal",
            "calc",
            "calcs",
            "x1",
            "x2",
            "other",
        ];
        assert_eq!(
            ids.into_iter().filter(allowed).collect::<Vec<_>>(),
            ["org.a", "calc", "x1"]
        );
    }
}
