//! The catalog's entries as widgets, and the manifests of those that are compiled in.

use std::path::Path;

use super::{Catalog, Entry};
use crate::model::policy::Policy;
use crate::model::widget::{Kind, Widget};

const BUNDLED: [(&str, &str); 3] = [
    (
        "doorsill-playing.desktop",
        include_str!("../../../data/widgets/doorsill-playing.desktop"),
    ),
    (
        "doorsill-calendar.desktop",
        include_str!("../../../data/widgets/doorsill-calendar.desktop"),
    ),
    (
        "doorsill-recent-files.desktop",
        include_str!("../../../data/widgets/doorsill-recent-files.desktop"),
    ),
];

impl Catalog {
    /// A file with the same ID goes first.
    pub(super) fn add_bundled_widgets(&mut self) {
        for (id, text) in BUNDLED {
            if self.get(id).is_none_or(|entry| entry.is_compiled_in()) {
                self.scan
                    .insert(Entry::read(id, Path::new(""), text.as_bytes(), &[]).into());
            }
        }
    }

    /// Those that can be placed, in alphabetical order.
    pub fn widgets(&self, policy: &Policy) -> Vec<Widget> {
        let usable = self.sorted(|entry| {
            entry.declared.widget.is_some()
                && self.why_unusable(entry).is_none()
                && self.suits(entry)
                && entry.check_as_part(policy).is_ok()
        });
        usable.iter().filter_map(|entry| entry.widget()).collect()
    }
}

impl Entry {
    fn widget(&self) -> Option<Widget> {
        let (span, preview) = *self.declared.widget.clone()?;
        Some(Widget {
            id: self.app.id.clone(),
            name: self.app.name.clone(),
            comment: self.app.comment.clone(),
            icon: self.app.icon.clone(),
            kind: Kind::of(self.screen()),
            span,
            preview,
        })
    }
}
