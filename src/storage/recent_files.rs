//! The files that were used last, from the list that GTK, Qt and LibreOffice keep.

use std::path::PathBuf;

use crate::model::text::plain;
use crate::model::uri::local_path;
use crate::platform::files::bookmarks::{self, Bookmark};
use crate::platform::files::dirs;
use crate::platform::process::host;

/// The local ones with their paths, the latest first. Whether they still exist is not looked at.
pub fn read() -> Result<impl Iterator<Item = (Bookmark, PathBuf)>, String> {
    let path = dirs::data_home().join("recently-used.xbel");
    let all = bookmarks::read(&host::local(&path))
        .map_err(|cause| plain(&format!("{}: {cause}", path.display())))?;
    Ok(all
        .into_iter()
        .filter_map(|bookmark| local_path(&bookmark.uri).map(|path| (bookmark, path))))
}
