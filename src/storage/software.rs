//! What the system says of itself and of its apps: its name, and each app's ID in a software centre.

use std::fs;
use std::path::Path;

use crate::model::Package;
use crate::model::id::without_suffix;
use crate::model::text::plain;
use crate::platform::files;
use crate::platform::process::host;
use crate::storage::catalog::Entry;

pub const APPSTREAM: &str = "x-scheme-handler/appstream";
pub const SNAP: &str = "x-scheme-handler/snap";

/// Such as "Debian". Empty if the system does not say.
pub fn distribution() -> String {
    let read = |path: &str| files::read_text(&host::local(Path::new(path))).ok();
    let text = read("/etc/os-release").or_else(|| read("/usr/lib/os-release"));
    name_in(&text.unwrap_or_default())
}

fn name_in(os_release: &str) -> String {
    let mut lines = os_release.lines();
    let name = lines.find_map(|line| line.trim().strip_prefix("NAME="));
    let name = name.unwrap_or_default().trim_matches(['"', '\'']);
    plain(
        name.trim_end_matches(" GNU/Linux")
            .trim_end_matches(" Linux"),
    )
}

/// The address of an app's page in a software centre. It may read some hundred files.
pub fn page_of(entry: &Entry) -> String {
    let (scheme, name) = match (entry.app.package, entry.sandbox.clone()) {
        (Some(Package::Snap), Some(name)) => ("snap", name),
        (_, Some(id)) => ("appstream", id),
        // A catalogue knows an app that has no description of its own by its entry's ID.
        (_, None) => (
            "appstream",
            described_id(entry).unwrap_or_else(|| entry.id().into()),
        ),
    };
    let name = glib::Uri::escape_string(&name, None, false);
    format!("{scheme}://{name}")
}

/// From the AppStream descriptions that lie beside the entry's folder.
fn described_id(entry: &Entry) -> Option<String> {
    let mut folders = entry.path.ancestors();
    let data = folders
        .find(|own| own.ends_with("applications"))?
        .parent()?;
    let listing = |name| {
        fs::read_dir(host::local(&data.join(name)))
            .into_iter()
            .flatten()
    };
    let mut descriptions = ["metainfo", "appdata"]
        .into_iter()
        .flat_map(listing)
        .flatten();
    descriptions.find_map(|file| id_if_about(entry.id(), &files::read_text(&file.path()).ok()?))
}

fn id_if_about(entry_id: &str, description: &str) -> Option<String> {
    let stem = without_suffix(entry_id);
    let document = description.contains(stem).then_some(description)?;
    let document = roxmltree::Document::parse(document).ok()?;
    let texts = |tag: &'static str| {
        let children = document.root_element().children();
        children
            .filter_map(move |node| Some(node.has_tag_name(tag).then_some(node)?.text()?.trim()))
    };
    let id = texts("id").next()?;
    let is_about = without_suffix(id) == stem || texts("launchable").any(|own| own == entry_id);
    is_about.then(|| id.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distribution_goes_by_its_everyday_name() {
        for (line, name) in [
            ("NAME=\"Debian GNU/Linux\"", "Debian"),
            ("NAME='Arch Linux'\r", "Arch"),
            ("NAME=\"Linux Mint\"", "Linux Mint"),
            ("NAME=Ubuntu", "Ubuntu"),
            ("ID=other", ""),
        ] {
            assert_eq!(name_in(&format!("PRETTY_NAME=Other\n{line}\n")), name);
        }
    }

    #[test]
    fn a_description_is_about_the_entry_that_it_launches_or_is_named_after() {
        let about =
            |inside: &str| id_if_about("vlc.desktop", &format!("<component>{inside}</component>"));
        let launches =
            "<id> org.videolan.vlc </id><launchable type='desktop-id'>vlc.desktop</launchable>";
        assert_eq!(about(launches).as_deref(), Some("org.videolan.vlc"));
        assert_eq!(about("<id>vlc</id>").as_deref(), Some("vlc"));
        assert_eq!(
            about("<id>a.plugin</id><extends>vlc.desktop</extends>"),
            None
        );
        assert_eq!(about("<id>vlc"), None);
    }
}
