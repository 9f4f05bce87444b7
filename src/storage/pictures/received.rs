//! The pictures that apps send as raw pixels, as files for a screen to show.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use crate::model::pixels::Pixels;

/// As a PNG.
pub(super) fn encode(pixels: &Pixels) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, pixels.width, pixels.height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    encoder.write_header()?.write_image_data(&pixels.rgba)?;
    Ok(file)
}

/// A file is named after its pixels, so a screen can tell by the name that it has them already.
pub struct ReceivedPictures {
    folder: PathBuf,
    paths: BTreeSet<String>,
}

impl ReceivedPictures {
    /// Takes over the pictures that are in `folder` already.
    pub fn in_folder(folder: PathBuf) -> Self {
        let listing = fs::read_dir(&folder).into_iter().flatten().flatten();
        let paths = listing.filter_map(|file| file.path().into_os_string().into_string().ok());
        let paths = paths.filter(|path| path.ends_with(".png")).collect();
        Self { folder, paths }
    }

    /// The file's path. Empty if it cannot be written, which costs only the picture.
    pub fn add(&mut self, pixels: &Pixels) -> String {
        let mut name = DefaultHasher::new();
        pixels.hash(&mut name);
        let path = self.folder.join(format!("{:016x}.png", name.finish()));
        let path = path.to_str().unwrap_or_default().to_owned();
        if !self.paths.contains(&path) && self.write(&path, pixels).is_err() {
            let _ = fs::remove_file(path);
            return String::new();
        }
        self.paths.insert(path.clone());
        path
    }

    fn write(&self, path: &str, pixels: &Pixels) -> Result<(), Box<dyn Error>> {
        fs::create_dir_all(&self.folder)?;
        Ok(fs::write(path, encode(pixels)?)?)
    }

    /// Deletes all but these.
    pub fn keep_only<'a>(&mut self, used: impl Iterator<Item = &'a String>) {
        if self.paths.is_empty() {
            return;
        }
        let used: BTreeSet<_> = used.collect();
        for path in self.paths.extract_if(.., |path| !used.contains(path)) {
            let _ = fs::remove_file(path);
        }
    }
}
