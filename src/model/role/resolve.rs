//! Picks the entry that fills a role, and says why.

use std::cmp::Reverse;

use super::Role;
use crate::model::supervision::{Choices, Manifest};

/// Everything that resolution reads from disk.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Roles {
    pub manifests: Vec<(Role, Manifest)>,
    pub choices: Choices,
}

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct RoleResolution {
    pub id: Option<String>,
    pub reason: String,
}

impl Roles {
    pub fn manifest(&self, id: &str) -> Option<&Manifest> {
        self.manifests
            .iter()
            .map(|(_, manifest)| manifest)
            .find(|manifest| manifest.id == id)
    }

    pub fn choice(&self, role: Role) -> Option<&str> {
        self.choices.roles.get(role.name()).map(String::as_str)
    }

    /// Every entry that declares the role, the best first.
    fn ranked(&self, role: Role) -> Vec<&Manifest> {
        let declaring = self.manifests.iter().filter(|(own, _)| *own == role);
        let mut ranked: Vec<_> = declaring.map(|(_, manifest)| manifest).collect();
        ranked.sort_by_key(|entry| (Reverse(entry.capped_priority()), &entry.id));
        ranked
    }

    /// The entries that the user could pick, the best first.
    pub fn offered(&self, role: Role) -> Vec<&Manifest> {
        let mut offered = self.ranked(role);
        offered.retain(|entry| entry.why_off(&self.choices).is_none());
        offered
    }

    pub fn resolve(&self, role: Role, is_benched: impl Fn(&str) -> bool) -> RoleResolution {
        let choice = self.choice(role);
        let why_not = |entry: &Manifest| match entry.why_off(&self.choices) {
            Some(reason) => Some(reason.to_owned()),
            None if is_benched(&entry.id) => Some(Manifest::BENCHED.to_owned()),
            None if entry.sandboxed && choice != Some(&entry.id) => {
                Some("a sandboxed app waits until the user picks it".to_owned())
            }
            None => None,
        };
        let ranked = self.ranked(role);
        let chosen = ranked.iter().find(|entry| choice == Some(&entry.id));
        if let Some(chosen) = chosen.filter(|chosen| why_not(chosen).is_none()) {
            return RoleResolution {
                id: Some(chosen.id.clone()),
                reason: "the user's choice".into(),
            };
        }
        let Some(best) = ranked.iter().find(|entry| why_not(entry).is_none()) else {
            let losses = ranked
                .iter()
                .filter_map(|entry| Some(format!("{}: {}", entry.id, why_not(entry)?)));
            return RoleResolution {
                id: None,
                reason: losses.collect::<Vec<_>>().join("; "),
            };
        };
        let loss = chosen.and_then(|chosen| why_not(chosen));
        RoleResolution {
            id: Some(best.id.clone()),
            reason: match choice {
                None => "the highest priority".into(),
                Some(id) => format!(
                    "the highest priority, since the chosen {id} cannot run: {}",
                    loss.as_deref().unwrap_or("it is not installed")
                ),
            },
        }
    }
}
