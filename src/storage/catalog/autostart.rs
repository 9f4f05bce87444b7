//! The conditions and delays that GNOME and KDE put on autostart entries.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::keyfile::{Group, KeyFile};
use crate::platform::event_loop::on_thread;
use crate::platform::files::{self, dirs};
use crate::platform::process::host;

#[derive(Clone, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Autostart {
    pub is_off: bool,
    pub delay: Duration,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub enum Condition {
    Setting {
        schema: String,
        key: String,
    },
    /// The path counts from the user's configuration folder.
    File {
        path: String,
        must_exist: bool,
    },
    Session {
        name: String,
        must_match: bool,
    },
    Kde {
        file: String,
        group: String,
        key: String,
        default: bool,
    },
    /// One that we cannot read counts as false, as it does in GNOME.
    Unknown,
}

impl Autostart {
    pub(super) fn read(main: &Group<'_>, is_off: bool, warnings: &mut Vec<String>) -> Self {
        let mut delay = Duration::ZERO;
        for key in ["X-MATE-Autostart-Delay", "X-GNOME-Autostart-Delay"] {
            let Some(word) = main.word(key) else { continue };
            // Timers hold no more than a few weeks.
            match word
                .parse::<f64>()
                .ok()
                .filter(|seconds| (0.0..=86_400.0).contains(seconds))
            {
                Some(seconds) => delay = Duration::from_secs_f64(seconds),
                None => warnings.push(format!(
                    "{key}={word} is no number of seconds up to a day, and is ignored"
                )),
            }
        }
        let mut conditions = Vec::new();
        for (key, parse) in [
            ("AutostartCondition", gnome as fn(&str) -> _),
            ("X-KDE-autostart-condition", kde),
        ] {
            let Some(text) = main.string(key) else {
                continue;
            };
            conditions.push(parse(&text).unwrap_or_else(|| {
                warnings.push(format!("{key}={text} cannot be read, and counts as false"));
                Condition::Unknown
            }));
        }
        Self {
            is_off,
            delay,
            conditions,
        }
    }
}

fn gnome(text: &str) -> Option<Condition> {
    let (kind, rest) = text.split_once(char::is_whitespace)?;
    let rest = rest.trim();
    let words: Vec<_> = rest.split_whitespace().collect();
    Some(match (kind.to_ascii_lowercase().as_str(), &words[..]) {
        ("gsettings", &[schema, key]) => Condition::Setting {
            schema: schema.into(),
            key: key.into(),
        },
        (kind @ ("if-exists" | "unless-exists"), _) => Condition::File {
            path: rest.into(),
            must_exist: kind == "if-exists",
        },
        ("gnome3", &[test @ ("if-session" | "unless-session"), name]) => Condition::Session {
            name: name.into(),
            must_match: test == "if-session",
        },
        _ => return None,
    })
}

fn kde(text: &str) -> Option<Condition> {
    let [file, group, key, default] = text.split(':').collect::<Vec<_>>()[..] else {
        return None;
    };
    let default = default.trim().eq_ignore_ascii_case("true");
    Some(Condition::Kde {
        file: file.into(),
        group: group.into(),
        key: key.into(),
        default,
    })
}

impl Condition {
    pub async fn holds(self) -> bool {
        match self {
            Self::Setting { schema, key } => host::is_setting_on(schema, key).await,
            Self::File { path, must_exist } => {
                on_thread(move || host::local(&dirs::config_home().join(path)).exists()).await
                    == must_exist
            }
            Self::Session { name, must_match } => {
                dirs::desktops()
                    .iter()
                    .any(|desktop| desktop.eq_ignore_ascii_case(&name))
                    == must_match
            }
            Self::Kde {
                file,
                group,
                key,
                default,
            } => on_thread(move || kde_setting(&file, &group, &key))
                .await
                .unwrap_or(default),
            Self::Unknown => false,
        }
    }
}

fn kde_setting(file: &str, group: &str, key: &str) -> Option<bool> {
    // KDE's files may have keys before any group.
    const UNGROUPED: &str = "<default>";
    dirs::config().into_iter().find_map(|folder| {
        let text = files::read_text(&host::local(&folder.join(file))).ok()?;
        let text = format!("[{UNGROUPED}]\n{text}");
        let group = if group.is_empty() { UNGROUPED } else { group };
        KeyFile::parse(&text, &[]).group(group)?.boolean(key).ok()?
    })
}
