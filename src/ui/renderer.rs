//! Which of GTK's renderers draws.

use std::sync::LazyLock;
use std::{env, fs};

pub const VARIABLE: &str = "GSK_RENDERER";
const SOFTWARE: &str = "cairo";

fn has_gpu() -> bool {
    let nodes = fs::read_dir("/dev/dri").into_iter().flatten().flatten();
    nodes
        .filter(|node| node.file_name().to_string_lossy().starts_with("render"))
        .any(|node| fs::File::open(node.path()).is_ok())
}

/// Cairo, if there is no GPU and the user has not chosen. OpenGL in software takes three times as
/// long to start, and five times the memory. A screen that `draws_little` is not worth a second
/// copy of the GPU's driver either.
pub fn preferred(draws_little: bool) -> Option<&'static str> {
    (env::var_os(VARIABLE).is_none() && (draws_little || !has_gpu())).then_some(SOFTWARE)
}

pub fn is_software() -> bool {
    static IS_SOFTWARE: LazyLock<bool> =
        LazyLock::new(|| env::var_os(VARIABLE).is_some_and(|name| name == SOFTWARE));
    *IS_SOFTWARE
}
