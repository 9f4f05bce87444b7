//! A result of a search, as the command line and the D-Bus API have it.

use serde::{Deserialize, Serialize};

use crate::model::App;
use crate::model::search::{Hit, Subject};

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Found {
    pub kind: String,
    /// Its app's.
    pub id: Option<String>,
    pub title: String,
    pub text: String,
    icon: String,
    action: Option<String>,
    key: Option<u32>,
    page: Option<String>,
    result: Option<String>,
    copy: Option<String>,
    uri: Option<String>,
}

impl From<&App> for Found {
    fn from(app: &App) -> Self {
        Self {
            kind: "app".into(),
            id: Some(app.id.clone()),
            title: app.name.clone(),
            text: app.comment.clone(),
            icon: app.icon.clone(),
            ..Self::default()
        }
    }
}

impl From<Hit> for Found {
    fn from(hit: Hit) -> Self {
        let id = hit.app().map(str::to_owned);
        let uri = hit.uri().map(str::to_owned);
        let Hit {
            subject,
            title,
            text,
            icon,
            ..
        } = hit;
        let found = Self {
            id,
            title,
            text,
            icon,
            uri,
            ..Self::default()
        };
        match subject {
            Subject::Action { action, .. } => Self {
                kind: "action".into(),
                action: Some(action),
                ..found
            },
            Subject::Window { key, .. } => Self {
                kind: "window".into(),
                key: Some(key),
                ..found
            },
            Subject::Setting { page, .. } => Self {
                kind: "setting".into(),
                page: Some(page.name().into()),
                ..found
            },
            Subject::Command(action) => Self {
                kind: "command".into(),
                action: Some(action.name().into()),
                ..found
            },
            Subject::Path(_) | Subject::RecentFile(_) => Self {
                kind: "file".into(),
                ..found
            },
            Subject::Address(_) | Subject::Web(_) => Self {
                kind: "url".into(),
                ..found
            },
            Subject::Answer { result, copy, .. } => Self {
                kind: "provider".into(),
                result: Some(result),
                copy,
                ..found
            },
        }
    }
}
