//! What file managers and browsers hand over in a drop.

use super::NewShortcut;
use crate::model::{encoding, uri};

/// Browsers put a page's title beneath its address.
const WITH_TITLES: [&str; 2] = ["text/x-moz-url", "_NETSCAPE_URL"];
const URI_LIST: &str = "text/uri-list";
/// The types that can be read, the most telling first.
pub const DROP_TYPES: [&str; 5] = [
    WITH_TITLES[0],
    WITH_TITLES[1],
    URI_LIST,
    "text/plain;charset=utf-8",
    "text/plain",
];
/// A page chooses what its links carry. These would run its code, mean nothing outside it, or
/// start any app's action.
const REFUSED_SCHEMES: [&str; 5] = ["about", "application", "blob", "data", "javascript"];
const MAX_ITEMS: usize = 24;

/// Whatever is neither a file nor an address is left out.
pub fn from_drop(mime_type: &str, bytes: &[u8]) -> Vec<NewShortcut> {
    let text = encoding::decode(bytes);
    let lines: Vec<_> = text.lines().collect();
    let has_titles = WITH_TITLES.contains(&mime_type);
    let shortcut = |item: &[&str]| {
        let line = item[0].trim();
        let target = match line.starts_with('/') {
            true => uri::of_path(line.as_ref())?,
            false if has_titles || mime_type == URI_LIST => line.to_owned(),
            false => uri::of_typed_address(line)
                .or_else(|| uri::local_path(line).map(|_| line.to_owned()))?,
        };
        let scheme = uri::scheme(&target)?;
        // A link that starts another app must not pass for a page, under a name that suits its maker.
        let is_page = matches!(scheme.as_str(), "http" | "https");
        let title = (item.get(1).copied()).filter(|title| is_page && title.trim() != line);
        NewShortcut::new(&target, title).filter(|_| !REFUSED_SCHEMES.contains(&scheme.as_str()))
    };
    let items = lines.chunks(if has_titles { 2 } else { 1 });
    items.filter_map(shortcut).take(MAX_ITEMS).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(mime_type: &str, bytes: impl AsRef<[u8]>) -> Vec<String> {
        let line = |new: NewShortcut| format!("{} {}", new.uri, new.name.unwrap_or_default());
        let all = from_drop(mime_type, bytes.as_ref());
        all.into_iter().map(line).collect()
    }

    #[test]
    fn only_a_page_goes_by_its_links_title() {
        assert_eq!(
            read("text/x-moz-url", "ssh://host\nHoliday"),
            ["ssh://host "]
        );
    }

    #[test]
    fn a_page_keeps_its_title_in_either_encoding() {
        let text = "https://example.org/\nThé 茶";
        let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(
            read("text/x-moz-url", wide),
            ["https://example.org/ Thé 茶"]
        );
        assert_eq!(read("_NETSCAPE_URL", text), ["https://example.org/ Thé 茶"]);
    }

    #[test]
    fn a_list_has_comments_and_plain_text_has_mostly_words() {
        let list = "# from a file manager\r\nfile:///a%20b\r\nsmb://attic/c\r\n\0";
        assert_eq!(read(URI_LIST, list), ["file:///a%20b ", "smb://attic/c "]);
        let text = "Note: buy tea\nexample.org\n/a #1";
        assert_eq!(
            read("text/plain", text),
            ["https://example.org ", "file:///a%20%231 "]
        );
    }

    #[test]
    fn a_page_cannot_drop_a_script_or_an_action() {
        let list = "JavaScript:alert(1)\napplication://a.desktop#wipe\ndata:,a";
        assert_eq!(read(URI_LIST, list), [""; 0]);
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn any_bytes_give_only_targets_of_one_line(
            kind in prop::sample::select(DROP_TYPES.to_vec()),
            start in "(file:///|https://|/|h\0)?",
            rest in prop::collection::vec(any::<u8>(), 0..60),
        ) {
            for new in from_drop(kind, &[start.as_bytes(), &rest].concat()) {
                prop_assert!(!new.uri.contains(char::is_control) && new.id().is_ascii());
            }
        }
    }
}
