//! What the source cannot work out for itself.

use std::hash::{DefaultHasher, Hasher};
use std::{env, fs};

const FOLDER: &str = "DOORSILL_LAYER_SHELL_DIR";

const DRAWING_CODE: [&str; 5] = [
    "src/ui/images/art.rs",
    "src/ui/images/decoder.rs",
    "src/ui/images/painter.rs",
    "src/ui/images/plate.rs",
    "data/icons/io.github.doorsill.Doorsill.svg",
];

fn main() {
    println!("cargo::rerun-if-changed=build-aux/build.rs");
    fingerprint_drawing_code();
    find_layer_shell();
}

/// Both programs name cached pixels after it.
fn fingerprint_drawing_code() {
    let mut fingerprint = DefaultHasher::new();
    for file in DRAWING_CODE {
        println!("cargo::rerun-if-changed={file}");
        fingerprint.write(&fs::read(file).expect(file));
    }
    println!(
        "cargo::rustc-env=DOORSILL_RECIPE={:x}",
        fingerprint.finish()
    );
}

/// Turns layer-shell support on wherever gtk4-layer-shell is installed, which a Cargo feature alone
/// cannot do. `DOORSILL_LAYER_SHELL_DIR` names a folder that holds the library, for one that
/// pkg-config does not know.
fn find_layer_shell() {
    println!("cargo::rustc-check-cfg=cfg(layer_shell)");
    println!("cargo::rerun-if-env-changed={FOLDER}");
    if env::var_os("CARGO_FEATURE_LAYER_SHELL").is_none() {
        return;
    }
    let folder = env::var(FOLDER).or_else(|_| {
        watch_installed_libraries();
        pkg_config::get_variable("gtk4-layer-shell-0", "libdir")
    });
    if let Ok(folder) = folder {
        println!("cargo::rustc-cfg=layer_shell");
        println!("cargo::rustc-link-search=native={folder}");
    }
}

/// Cargo would otherwise keep the answer after the library has come or gone.
fn watch_installed_libraries() {
    let folders = pkg_config::get_variable("pkg-config", "pc_path").unwrap_or_default();
    // One that does not exist would count as changed at every build.
    for folder in env::split_paths(&folders).filter(|folder| folder.is_dir()) {
        println!("cargo::rerun-if-changed={}", folder.display());
    }
}
