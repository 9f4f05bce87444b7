//! Reads a desktop bookmark file with GLib's parser, which its Rust bindings leave out.

use std::io;
use std::path::Path;
use std::ptr::null_mut;

use glib::translate::{FromGlibPtrContainer, ToGlibPtr, from_glib_full, from_glib_none};
use glib::{DateTime, GString, ffi};

use super::MIB;
use crate::platform::files;

const MAX_SIZE: u64 = 16 * MIB;

pub struct Bookmark {
    pub uri: String,
    pub mime_type: String,
}

/// Those that are not private, the one used last first. A missing or empty file has none.
pub fn read(path: &Path) -> Result<Vec<Bookmark>, String> {
    let bytes = match files::read(path, MAX_SIZE) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        bytes => bytes.map_err(|error| files::cause(&error))?,
    };
    if bytes.trim_ascii().is_empty() {
        return Ok(Vec::new());
    }
    let mut dated = Vec::new();
    let mut error = null_mut();
    // SAFETY: `file` is ours until it is freed, and each result is taken over as GLib documents.
    let error: Option<glib::Error> = unsafe {
        let file = ffi::g_bookmark_file_new();
        ffi::g_bookmark_file_load_from_data(
            file,
            bytes.as_ptr().cast_mut().cast(),
            bytes.len(),
            &raw mut error,
        );
        let uris: Vec<GString> =
            FromGlibPtrContainer::from_glib_full(ffi::g_bookmark_file_get_uris(file, null_mut()));
        for uri in uris {
            let name = uri.to_glib_none().0;
            let time = |time| from_glib_none::<_, Option<DateTime>>(time);
            let used = time(ffi::g_bookmark_file_get_modified_date_time(
                file,
                name,
                null_mut(),
            ))
            .max(time(ffi::g_bookmark_file_get_visited_date_time(
                file,
                name,
                null_mut(),
            )));
            let mime_type: Option<GString> =
                from_glib_full(ffi::g_bookmark_file_get_mime_type(file, name, null_mut()));
            if ffi::g_bookmark_file_get_is_private(file, name, null_mut()) == ffi::GFALSE {
                let mime_type = mime_type.unwrap_or_default().into();
                let uri = uri.into();
                dated.push((used, Bookmark { uri, mime_type }));
            }
        }
        ffi::g_bookmark_file_free(file);
        from_glib_full(error)
    };
    dated.sort_by(|a, b| b.0.cmp(&a.0));
    match error {
        Some(error) => Err(error.message().to_owned()),
        None => Ok(dated.into_iter().map(|(_, bookmark)| bookmark).collect()),
    }
}
