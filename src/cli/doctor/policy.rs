//! The policy's rules. One that matches nothing is most often an app's name in place of its ID.

use doorsill::model::id::without_suffix;
use doorsill::model::policy::{self, Policy};
use doorsill::model::search::Index;
use doorsill::model::text::plain;
use doorsill::storage::catalog::{Catalog, Entry};

use super::{Findings, Level};

/// More than this many are only counted.
const MAX_NAMED: usize = 50;

impl Findings {
    pub(super) fn policy(&mut self, policy: &Policy, catalog: &Catalog) {
        let autostart = Catalog::autostart(policy);
        let entries = || catalog.entries().chain(autostart.entries());
        let all_rules = policy.files.iter().flat_map(|rules| {
            let lists = [
                ("allow", rules.allow.as_deref().unwrap_or_default()),
                ("deny", &rules.deny),
                ("log", &rules.log),
            ];
            lists.into_iter().flat_map(move |(list, globs)| {
                globs.iter().map(move |glob| (&rules.file, list, glob))
            })
        });
        let mut idle = all_rules
            .filter(|(_, _, glob)| !entries().any(|entry| policy::matches(glob, entry.id())));
        for (file, list, glob) in idle.by_ref().take(MAX_NAMED) {
            let finding = format!(
                "{}: the {list} rule \"{}\" matches no installed entry",
                file.display(),
                plain(glob)
            );
            let (finding, remedy) = match likely_id(glob, catalog) {
                Some(id) => (
                    format!("{finding}; it probably means \"{id}\""),
                    format!("rules match IDs, and not names or paths: write \"{id}\""),
                ),
                None => (
                    finding,
                    "unless the app is yet to be installed, find its ID with `doorsill apps --all`"
                        .into(),
                ),
            };
            self.add(Level::Warning, "policy", finding, &remedy);
        }
        if let more @ 1.. = idle.count() {
            let finding = format!("{more} more rules match no installed entry");
            self.add(
                Level::Warning,
                "policy",
                finding,
                "correct those above first",
            );
        }
    }
}

/// The entry whose ID, name or program the rule spells, or else a search's best match.
fn likely_id(glob: &str, catalog: &Catalog) -> Option<String> {
    let file = glob.rsplit('/').next().unwrap_or(glob);
    let word = without_suffix(file.trim_matches(['*', '?'])).to_lowercase();
    let apps = catalog.sorted(|entry| !entry.is_compiled_in());
    let spellings: [fn(&Entry) -> &str; 4] = [
        |entry| without_suffix(entry.id()),
        |entry| &entry.app.original_name,
        |entry| &entry.app.name,
        |entry| &entry.app.program,
    ];
    let spelt = spellings.iter().find_map(|spelling| {
        let entry = apps
            .iter()
            .find(|entry| spelling(entry).to_lowercase() == word)?;
        Some(entry.id().to_owned())
    });
    let found = || {
        let index = Index::new(apps.iter().map(|entry| &entry.app));
        let best = index.search(&plain(&word), &Default::default(), &Default::default());
        best.into_iter().next().filter(|_| !word.is_empty())
    };
    spelt
        .or_else(found)
        .map(|id| without_suffix(&id).to_owned())
}
