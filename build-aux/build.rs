//! Turns layer-shell support on wherever gtk4-layer-shell is installed.
//!
//! A Cargo feature alone cannot do that, and Debian 12 has no such library.
//! `DOORSILL_LAYER_SHELL_DIR` names a folder that holds the library, for one
//! that pkg-config does not know.

use std::env;

const FOLDER: &str = "DOORSILL_LAYER_SHELL_DIR";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(layer_shell)");
    println!("cargo::rerun-if-changed=build-aux/build.rs");
    println!("cargo::rerun-if-env-changed={FOLDER}");
    if env::var_os("CARGO_FEATURE_LAYER_SHELL").is_none() {
        return;
    }
    let folder = env::var(FOLDER).or_else(|_| pkg_config::get_variable("gtk4-layer-shell-0", "libdir"));
    if let Ok(folder) = folder {
        println!("cargo::rustc-cfg=layer_shell");
        println!("cargo::rustc-link-search=native={folder}");
    }
}
