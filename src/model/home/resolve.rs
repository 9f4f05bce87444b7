//! Picks the best home, and says why each candidate won or lost.

use std::cmp::Reverse;

use serde::Serialize;

use super::{CHOOSER, FALLBACK, Homes};
use crate::model::supervision::{Choices, Manifest};

/// What resolution needs besides the files.
#[derive(Clone, Debug, Default)]
pub struct ResolveContext {
    pub locked: bool,
    pub benched: Vec<String>,
    /// A choice that is not saved.
    pub just_once: Option<String>,
}

#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
pub struct Candidate {
    pub id: String,
    pub priority: i32,
    pub eligible: bool,
    pub reason: String,
}

#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
pub struct Resolution {
    pub home: String,
    /// The highest priority first.
    pub candidates: Vec<Candidate>,
    /// The homes that a choice could select now.
    #[serde(skip)]
    pub offered: Vec<String>,
    /// The user's choice decided.
    #[serde(skip)]
    pub chosen: bool,
}

impl Manifest {
    pub const BENCHED: &str = "benched after three failures in a minute";

    /// Why it may not run, whatever the moment.
    pub fn why_off(&self, choices: &Choices) -> Option<&str> {
        match &self.unavailable {
            Some(reason) => Some(reason),
            None if !choices.disabled.contains(&self.id) => None,
            None if self.once => Some("a set-up stage that is finished or disabled"),
            None => Some("disabled by the user"),
        }
    }

    /// Any Flatpak or Snap can export any priority.
    pub fn capped_priority(&self) -> i32 {
        if self.sandboxed {
            self.priority.min(0)
        } else {
            self.priority
        }
    }
}

impl Homes {
    pub fn manifest(&self, id: &str) -> Option<&Manifest> {
        self.manifests.iter().find(|manifest| manifest.id == id)
    }

    pub fn why_ineligible(&self, home: &Manifest, now: &ResolveContext) -> Option<String> {
        let reason = match home.why_off(&self.choices) {
            _ if home.id == FALLBACK => return None,
            Some(reason) => reason,
            None if now.benched.contains(&home.id) => Manifest::BENCHED,
            None if now.locked && !home.unlock_aware => {
                "not unlock-aware, and the session is locked"
            }
            None => return None,
        };
        Some(reason.to_owned())
    }

    pub fn resolve(&self, now: &ResolveContext) -> Resolution {
        let mut homes: Vec<_> = self
            .manifests
            .iter()
            .filter(|home| home.id != CHOOSER)
            .collect();
        homes.sort_by_key(|home| {
            (
                home.id == FALLBACK,
                Reverse(home.capped_priority()),
                &home.id,
            )
        });
        let choices = [&now.just_once, &self.choices.home];
        let is_held = |home: &Manifest| {
            home.sandboxed && choices.iter().all(|id| id.as_ref() != Some(&home.id))
        };
        let can_ask = !now.locked && !self.fixed && !now.benched.iter().any(|id| id == CHOOSER);

        let mut pool = homes.clone();
        pool.retain(|home| {
            home.id != FALLBACK
                && self.why_ineligible(home, now).is_none()
                && (can_ask || !is_held(home))
        });
        let top = pool.first().map_or(i32::MIN, |home| home.capped_priority());
        pool.retain(|home| top <= 0 || home.capped_priority() == top);
        let choice = choices
            .into_iter()
            .flatten()
            .find(|&id| pool.iter().any(|home| home.id == *id));
        let tied = pool
            .iter()
            .filter(|home| home.capped_priority() == top)
            .count()
            > 1;
        let winner = match (choice, pool.first()) {
            (Some(id), _) => id,
            (None, None) => FALLBACK,
            (None, Some(best)) if can_ask && (tied || is_held(best)) => CHOOSER,
            (None, Some(best)) => &best.id,
        };

        let explain = |home: &Manifest| match home.capped_priority() {
            _ if home.id == winner && winner == FALLBACK => {
                "wins: no other home can run".to_owned()
            }
            _ if home.id == FALLBACK => "loses: it runs only when no other home can".to_owned(),
            _ if home.id == winner && choice.is_some() => "wins: the user's choice".to_owned(),
            _ if home.id == winner && tied => {
                "wins: first by ID in a tie, since the chooser cannot be shown".to_owned()
            }
            _ if home.id == winner => "wins: the highest priority".to_owned(),
            _ if is_held(home) => {
                "held back: a sandboxed app's home waits until the user picks it".to_owned()
            }
            priority if choice.is_some() && (top <= 0 || priority == top) => {
                format!("loses: the user chose {winner}")
            }
            priority if priority < top => format!("loses: priority {priority} is below {top}"),
            priority if winner == CHOOSER => {
                format!("tied at priority {priority}: the chooser asks")
            }
            _ => format!("loses: tied with {winner}, which is first by ID"),
        };
        let candidate = |home: &&Manifest| {
            let ineligible = self.why_ineligible(home, now);
            let priority = home.capped_priority();
            let eligible = ineligible.is_none();
            let mut reason = ineligible.unwrap_or_else(|| explain(home));
            if priority != home.priority {
                reason += &format!(" (sandboxed, so priority {} is capped at 0)", home.priority);
            }
            Candidate {
                id: home.id.clone(),
                priority,
                eligible,
                reason,
            }
        };
        Resolution {
            home: winner.to_owned(),
            candidates: homes.iter().map(candidate).collect(),
            offered: pool.iter().map(|home| home.id.clone()).collect(),
            chosen: choice.is_some(),
        }
    }
}
