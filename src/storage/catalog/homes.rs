//! The catalog's entries as candidates for home.

use super::{Catalog, Entry};
use crate::model::home::{self, FALLBACK, Homes};
use crate::model::policy::Policy;
use crate::model::supervision::{Choices, Manifest};

impl Catalog {
    pub fn homes(&self, policy: &Policy, choices: Choices) -> Homes {
        let manifest = |entry: &Entry| {
            let id = entry.id();
            let denial = || {
                policy
                    .check(id)
                    .err()
                    .filter(|_| !home::is_bundled(id))
                    .map(|denial| denial.to_string())
            };
            Manifest {
                unlock_aware: entry.declared.unlock_aware || id == FALLBACK,
                unavailable: self.why_unusable(entry).or_else(denial),
                ..entry.manifest()
            }
        };
        // A masked bundled home stays a candidate, so that `resolve` can say what became of it.
        let is_home = |entry: &&_| {
            let entry: &Entry = entry;
            entry.declared.home
                || entry.id() == FALLBACK
                || (home::is_bundled(entry.id()) && self.why_unusable(entry).is_some())
        };
        let mut manifests: Vec<_> = self
            .entries()
            .map(|entry| &**entry)
            .filter(is_home)
            .map(manifest)
            .collect();
        manifests.sort_by(|a, b| a.id.cmp(&b.id));
        Homes {
            manifests,
            choices,
            fixed: policy.check_unlocked().is_err(),
        }
    }
}
