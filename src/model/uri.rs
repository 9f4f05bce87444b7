//! Paths and addresses as URIs, in which any bytes of a name are safe to store and pass on.

use std::path::{Path, PathBuf};

use super::text::plain;

/// Beside those of two letters, a host with one of these endings is taken for an address.
const DOMAINS: [&str; 20] = [
    "app", "biz", "blog", "cloud", "com", "dev", "edu", "gov", "info", "int", "net", "news",
    "online", "org", "shop", "site", "social", "tech", "wiki", "xyz",
];
/// Machines on the user's own network, which seldom serve HTTPS.
const LOCAL_DOMAINS: [&str; 4] = ["internal", "lan", "local", "localhost"];
/// Countries' endings that far more often end a file's name.
const FILE_ENDINGS: [&str; 10] = ["ai", "cc", "gz", "js", "md", "ps", "py", "rs", "sh", "xz"];
/// The schemes that people type without `//`.
const OPAQUE_SCHEMES: [&str; 4] = ["geo", "magnet", "mailto", "tel"];

/// The path in a `file:` URI.
pub fn local_path(uri: &str) -> Option<PathBuf> {
    let without_fragment = uri.split('#').next().filter(|_| !uri.contains('\0'))?;
    let (path, host) = glib::filename_from_uri(without_fragment).ok()?;
    host.is_none_or(|host| host == "localhost").then_some(path)
}

/// The picture's file that a `data:` URI holds in base 64. `None` if it has more than `limit` bytes.
pub fn embedded_picture(uri: &str, limit: usize) -> Option<Vec<u8>> {
    let (kind, encoded) = uri.strip_prefix("data:")?.split_once(";base64,")?;
    let is_picture = kind.starts_with("image/") && !encoded.contains('\0');
    let bytes =
        (is_picture && encoded.len() / 4 * 3 <= limit).then(|| glib::base64_decode(encoded));
    bytes.filter(|bytes| !bytes.is_empty())
}

/// `None` unless the path is absolute.
pub fn of_path(path: &Path) -> Option<String> {
    let tidy: PathBuf = path.components().collect();
    let has_nul = tidy.as_os_str().as_encoded_bytes().contains(&0);
    glib::filename_to_uri((!has_nul).then_some(tidy)?, None)
        .ok()
        .map(Into::into)
}

/// In lower case. `None` if the text is no URI.
pub fn scheme(uri: &str) -> Option<String> {
    glib::Uri::peek_scheme(uri.split('\0').next()?).map(Into::into)
}

/// The name of an icon for addresses of this kind.
pub fn icon_for_scheme(scheme: &str) -> &'static str {
    match scheme {
        "http" | "https" => "text-html",
        "dav" | "davs" | "ftp" | "nfs" | "sftp" | "smb" => "folder-remote",
        "mailto" => "mail-message-new",
        _ => "insert-link",
    }
}

/// The URI of a typed path, which starts with `/`, `~` or `file:`.
pub fn of_typed_path(text: &str, home: &Path) -> Option<String> {
    let text = text.trim();
    match Path::new(text).strip_prefix("~") {
        Ok(rest) => of_path(&home.join(rest)),
        Err(_) => of_path(&local_path(text).unwrap_or_else(|| text.into())),
    }
}

/// The URI of a typed address, such as `example.org/news` or `smb://attic/films`.
pub fn of_typed_address(text: &str) -> Option<String> {
    let text = text.trim();
    if text.contains(|character: char| character.is_whitespace() || character.is_control()) {
        return None;
    }
    if let Some((scheme, (_, rest))) = scheme(text).zip(text.split_once(':')) {
        let is_whole = match rest.strip_prefix("//") {
            Some(place) => !place.is_empty() && scheme != "file",
            None => !rest.is_empty() && OPAQUE_SCHEMES.contains(&scheme.as_str()),
        };
        if is_whole {
            return Some(text.to_owned());
        }
    }
    let authority = text.split(['/', '?', '#']).next()?;
    let (host, port) = authority.split_once(':').unwrap_or((authority, "80"));
    port.parse::<u16>().ok()?;
    let host = host.to_lowercase();
    let is_label = |label: &str| {
        !label.is_empty() && label.chars().all(|own| own.is_alphanumeric() || own == '-')
    };
    let ending = host
        .rsplit('.')
        .next()
        .filter(|_| host.split('.').all(is_label))?;
    let has_dot = ending != host;
    if host == "localhost"
        || (host.split('.').count() == 4 && glib::hostname_is_ip_address(&host))
        || (has_dot && LOCAL_DOMAINS.contains(&ending))
    {
        return Some(format!("http://{text}"));
    }
    let is_country = ending.len() == 2 && !FILE_ENDINGS.contains(&ending);
    let is_plainly_one = host.starts_with("www.") || text.contains('/');
    let is_address = ending.len() > 1
        && ending.chars().all(char::is_alphabetic)
        && (is_country || is_plainly_one || DOMAINS.contains(&ending));
    (has_dot && is_address).then(|| format!("https://{text}"))
}

/// A part of a URI, without its percent signs. They may stand for bytes that are not UTF-8.
pub fn unescaped(part: &str) -> String {
    let part = part.replace('\0', "");
    match glib::Uri::unescape_bytes(&part, None) {
        Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(_) => part,
    }
}

/// What to call the thing that a URI names: a file's name, or an address without its scheme.
pub fn name_of(uri: &str) -> String {
    if let Some(path) = local_path(uri) {
        return plain(
            &path
                .file_name()
                .unwrap_or(path.as_os_str())
                .to_string_lossy(),
        );
    }
    let rest = uri.split_once(':').map_or(uri, |(_, rest)| rest);
    let place = rest.trim_start_matches('/').split(['?', '#']).next();
    let place = place.unwrap_or_default().trim_end_matches('/');
    // What stands before the host may be a password.
    let host_end = place.find('/').unwrap_or(place.len());
    let start = place[..host_end]
        .rfind('@')
        .filter(|_| rest.starts_with("//"));
    let readable = unescaped(&place[start.map_or(0, |at| at + 1)..]);
    plain(readable.trim_start_matches("www."))
}

/// A URI as people read it: a file's path, with `~` for the home folder.
pub fn for_people(uri: &str, home: &Path) -> String {
    let Some(path) = local_path(uri) else {
        return plain(uri);
    };
    let short = match path.strip_prefix(home) {
        Ok(rest) => Path::new("~").join(rest).components().collect(),
        Err(_) => path,
    };
    plain(&short.to_string_lossy())
}

#[cfg(test)]
mod tests {
    use std::ffi::OsString;
    use std::os::unix::ffi::OsStringExt;

    use proptest::prelude::*;

    use super::*;

    #[test]
    fn an_address_is_told_from_a_file_a_sum_and_a_sentence() {
        for (typed, uri) in [
            ("example.org", "https://example.org"),
            (" Example.DE/a?b=1 ", "https://Example.DE/a?b=1"),
            ("www.example.museum", "https://www.example.museum"),
            ("example.rs/", "https://example.rs/"),
            ("example.org:8443", "https://example.org:8443"),
            ("localhost:631", "http://localhost:631"),
            ("192.168.1.1", "http://192.168.1.1"),
            ("printer.local", "http://printer.local"),
            ("smb://attic/films", "smb://attic/films"),
            ("mailto:post@example.org", "mailto:post@example.org"),
        ] {
            assert_eq!(of_typed_address(typed).as_deref(), Some(uri));
        }
        for typed in [
            "report.pdf",
            "notes.md",
            "3.14",
            "1.5/2",
            "local",
            "org",
            ".org",
            "a..org",
            "https://",
            "note:this",
            "see example.org",
            "file:///etc",
            "/etc/a.org",
            "",
        ] {
            assert_eq!(of_typed_address(typed), None, "{typed}");
        }
    }

    #[test]
    fn a_typed_path_is_taken_literally() {
        let uri = |typed| of_typed_path(typed, Path::new("/home/a"));
        assert_eq!(uri("~/50% #1/").unwrap(), "file:///home/a/50%25%20%231");
        assert_eq!(uri("file:///a%20b").unwrap(), "file:///a%20b");
        assert_eq!(
            [uri("~other"), uri("words"), uri("/a\0")],
            [None, None, None]
        );
    }

    #[test]
    fn a_name_has_no_scheme_query_or_password() {
        for (uri, name) in [
            ("https://www.example.org/", "example.org"),
            ("ftp://me:secret@example.org/a%20b?c", "example.org/a b"),
            ("mailto:post@example.org", "post@example.org"),
            ("file:///tmp/caf%E9%20%23$(id)%25", "caf\u{fffd} #$(id)%"),
            ("file:///", "/"),
        ] {
            assert_eq!(name_of(uri), name);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn any_name_comes_back_from_its_uri(name in prop::collection::vec(1..=u8::MAX, 1..30)) {
            let path = Path::new("/a").join(OsString::from_vec(name));
            prop_assert_eq!(local_path(&of_path(&path).unwrap()), Some(path));
        }

        #[test]
        fn any_text_has_a_plain_name(text in "(https?:|file:|a)[/@%0:#?.a\0é\n]{0,12}") {
            prop_assert!(!name_of(&text).contains(char::is_control));
            prop_assert!(of_typed_address(&text).is_none_or(|uri| scheme(&uri).is_some()));
        }
    }
}
