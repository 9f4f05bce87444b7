//! The last row of a search, which hands the query to a search engine in the browser.

use serde::{Deserialize, Serialize};

use super::hits::{Hit, Subject, is_path, seeks_more_than_apps};
use crate::model::settings::{Key, Values};
use crate::model::text::plain;
use crate::model::uri;
use crate::tr;

/// Stands for the query in an engine's address.
const QUERY: &str = "%s";

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct WebSearch {
    address: String,
    /// The browser's.
    icon: String,
}

impl WebSearch {
    /// `None` if the user has turned it off.
    pub fn configured(values: &Values, icon: &str) -> Option<Self> {
        let chosen = match values.text(Key::WebSearch)?.as_str() {
            "off" => return None,
            "bing" => "https://www.bing.com/search?q=%s",
            "ecosia" => "https://www.ecosia.org/search?q=%s",
            "google" => "https://www.google.com/search?q=%s",
            _ => "https://duckduckgo.com/?q=%s",
        };
        Some(Self {
            address: values.text(Key::WebSearchAddress).unwrap_or(chosen.into()),
            icon: icon.to_owned(),
        })
    }

    pub fn check_address(address: &str) -> Result<(), String> {
        let is_web = matches!(uri::scheme(address).as_deref(), Some("http" | "https"));
        (is_web && address.contains(QUERY)).then_some(()).ok_or_else(|| {
            "expected a web address with %s for the query, such as \"https://example.org/?q=%s\"".into()
        })
    }

    /// `None` for a path, which is nobody else's business.
    pub fn hit(&self, query: &str) -> Option<Hit> {
        let query = plain(query.trim());
        let address = self
            .address
            .replace(QUERY, &glib::Uri::escape_string(&query, None, false));
        (seeks_more_than_apps(&query) && !is_path(&query)).then(|| Hit {
            subject: Subject::Web(address),
            section: tr!("Web"),
            title: tr!("Search the web for “{query}”", query = query),
            text: uri::name_of(&self.address).split('/').take(1).collect(),
            icon: self.icon.clone(),
        })
    }
}
