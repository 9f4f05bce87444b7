//! The pictures that apps send over the bus, as files for a screen to show.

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
        let is_picture = |path: &String| path.ends_with(".png") || path.ends_with(".image");
        let paths = paths.filter(is_picture).collect();
        Self { folder, paths }
    }

    /// The file's path. Empty if it cannot be written, which costs only the picture.
    pub fn add(&mut self, pixels: &Pixels) -> String {
        self.keep(pixels, "png", |path| Ok(fs::write(path, encode(pixels)?)?))
    }

    /// The same for the content of an image file, in any format.
    pub fn add_file(&mut self, bytes: &[u8]) -> String {
        self.keep(bytes, "image", |path| Ok(fs::write(path, bytes)?))
    }

    fn keep(
        &mut self,
        content: impl Hash,
        ending: &str,
        write: impl FnOnce(&str) -> Result<(), Box<dyn Error>>,
    ) -> String {
        let mut name = DefaultHasher::new();
        content.hash(&mut name);
        let path = self.folder.join(format!("{:016x}.{ending}", name.finish()));
        let path = path.to_str().unwrap_or_default().to_owned();
        let is_there = self.paths.contains(&path)
            || (fs::create_dir_all(&self.folder).is_ok() && write(&path).is_ok());
        if !is_there {
            let _ = fs::remove_file(path);
            return String::new();
        }
        self.paths.insert(path.clone());
        path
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
