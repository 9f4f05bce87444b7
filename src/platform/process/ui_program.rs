//! Where `doorsill-ui` is: beside the running program, and from the same build.

use std::env;
use std::fs::{File, Metadata};
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::OnceLock;

pub const NAME: &str = "doorsill-ui";

static FIRST_SEEN: OnceLock<File> = OnceLock::new();

/// The path that it is installed under.
pub fn installed() -> PathBuf {
    env::current_exe().unwrap_or_default().with_file_name(NAME)
}

/// The path to start it by. An upgrade puts one in its place that may not understand us, so we keep
/// ours open.
pub fn path() -> PathBuf {
    let installed = installed();
    let Some(ours) = FIRST_SEEN.get() else {
        if let Ok(file) = File::open(&installed) {
            FIRST_SEEN.get_or_init(|| file);
        }
        return installed;
    };
    let identity = |file: Metadata| (file.dev(), file.ino());
    if installed.metadata().ok().map(identity) == ours.metadata().ok().map(identity) {
        installed
    } else {
        format!("/proc/self/fd/{}", ours.as_raw_fd()).into()
    }
}
