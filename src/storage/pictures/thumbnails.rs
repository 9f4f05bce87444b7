//! Finished thumbnails of the shortcuts' files, in our cache.
//!
//! A screen shows these, and so never waits for the file itself, which may lie on a share that
//! hangs. A thumbnail has its file's modification time, which tells whether it is stale.

use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::model::pixels::Pixels;
use crate::model::{App, uri};
use crate::platform::files::dirs;

/// In pixels.
pub const SIDE: u32 = 256;

fn folder() -> PathBuf {
    dirs::our_cache().join("thumbnails")
}

/// Where the thumbnail of the file with this URI is, if there is one.
pub fn path(uri: &str) -> PathBuf {
    let name = glib::compute_checksum_for_data(glib::ChecksumType::Sha1, uri.as_bytes());
    folder().join(format!("{}.png", name.unwrap_or_default()))
}

/// The same for a shortcut that would show one.
pub fn path_for(app: &App) -> Option<String> {
    let shortcut = app.shortcut.as_ref().filter(|own| own.has_type_icon)?;
    uri::local_path(&shortcut.uri)?;
    path(&shortcut.uri).into_os_string().into_string().ok()
}

pub fn existing(app: &App) -> Option<String> {
    path_for(app).filter(|path| Path::new(path).is_file())
}

/// The modification time that the file had when its thumbnail was made.
pub fn time_of(uri: &str) -> Option<SystemTime> {
    path(uri).metadata().ok()?.modified().ok()
}

/// `painted` is what `doorsill-ui paint` has made of the file.
pub fn store(uri: &str, painted: &[u8], modified: SystemTime) -> Result<(), Box<dyn Error>> {
    let straight = |pixel: &[u8; 4]| {
        let [alpha, red, green, blue] = u32::from_ne_bytes(*pixel).to_be_bytes();
        let full = |colour: u8| (u32::from(colour) * 255 / u32::from(alpha.max(1))).min(255) as u8;
        [full(red), full(green), full(blue), alpha]
    };
    let pixels = Pixels {
        width: SIDE,
        height: SIDE,
        rgba: painted.as_chunks().0.iter().flat_map(straight).collect(),
    };
    let draft = path(uri).with_extension("new");
    fs::create_dir_all(folder())?;
    let mut file = File::create(&draft)?;
    file.write_all(&super::received::encode(&pixels)?)?;
    file.set_modified(modified)?;
    Ok(fs::rename(draft, path(uri))?)
}

/// False if there was none.
pub fn remove(uri: &str) -> bool {
    fs::remove_file(path(uri)).is_ok()
}

/// Deletes those of all other files.
pub fn keep_only(uris: &[String]) {
    let kept: Vec<_> = uris.iter().map(|uri| path(uri)).collect();
    let all = fs::read_dir(folder()).into_iter().flatten().flatten();
    for file in all.filter(|file| !kept.contains(&file.path())) {
        let _ = fs::remove_file(file.path());
    }
}
