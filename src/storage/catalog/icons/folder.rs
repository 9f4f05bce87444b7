//! The icons in one folder of a theme: from its cache, and by listing whatever is newer than that.

use std::collections::HashMap;
use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Each format, best first, with its flag in a cache. No cache has those without one.
pub const FORMATS: [(&str, u32); 5] = [("svg", 2), ("png", 4), ("xpm", 1), ("svgz", 0), ("ico", 0)];
/// Ends a walk through a damaged cache.
const MAX_STEPS: u32 = 1000;
/// Themes keep their icons two or three folders down.
const MAX_DEPTH: usize = 3;

/// An icon's files, each as a sub-folder and an extension.
type Variants = Vec<(String, &'static str)>;

pub struct ThemeFolder {
    cache: Option<File>,
    listed: HashMap<String, Variants>,
}

impl ThemeFolder {
    pub fn open(root: &Path) -> Self {
        let (cache, written) = open_cache(root).unzip();
        let mut folder = Self {
            cache,
            listed: HashMap::new(),
        };
        match written {
            Some(written) => folder.list_newer(root, Path::new(""), written),
            None => folder.list(root, Path::new("")),
        }
        folder
    }

    #[cfg(test)]
    pub fn is_all_cached(&self) -> bool {
        self.cache.is_some() && self.listed.is_empty()
    }

    /// Some of the files may have gone.
    pub fn variants(&self, name: &str) -> Variants {
        let cached = self.cache.as_ref().and_then(|cache| look_up(cache, name));
        cached
            .into_iter()
            .chain(self.listed.get(name).cloned())
            .flatten()
            .collect()
    }

    /// A new icon changes only the time of the folder that it is put in.
    fn list_newer(&mut self, root: &Path, folder: &Path, cache_time: SystemTime) {
        for item in fs::read_dir(root.join(folder))
            .into_iter()
            .flatten()
            .flatten()
        {
            let Some(found) = item.path().metadata().ok().filter(fs::Metadata::is_dir) else {
                continue;
            };
            let inner = folder.join(item.file_name());
            if found.modified().is_ok_and(|time| time > cache_time) {
                self.list(root, &inner);
            } else if folder.as_os_str().is_empty() {
                self.list_newer(root, &inner, cache_time);
            }
        }
    }

    fn list(&mut self, root: &Path, folder: &Path) {
        let mut ahead: Vec<PathBuf> = vec![folder.to_owned()];
        while let Some(folder) = ahead.pop() {
            for item in fs::read_dir(root.join(&folder))
                .into_iter()
                .flatten()
                .flatten()
            {
                let file = item.file_name().to_string_lossy().into_owned();
                if let Some((name, extension)) = split_format(&file) {
                    let variants = self.listed.entry(name.to_owned()).or_default();
                    variants.push((folder.to_string_lossy().into_owned(), extension));
                } else if folder.components().count() < MAX_DEPTH
                    && item.file_type().is_ok_and(|kind| !kind.is_file())
                {
                    ahead.push(folder.join(file));
                }
            }
        }
    }
}

/// The name without the extension of a format that we read, and that extension.
pub fn split_format(file: &str) -> Option<(&str, &'static str)> {
    let (name, end) = file.rsplit_once('.')?;
    Some((name, FORMATS.iter().find(|format| format.0 == end)?.0))
}

/// With the time at which it was written. As in GTK, it counts unless the theme's own folder has
/// changed since.
fn open_cache(root: &Path) -> Option<(File, SystemTime)> {
    let path = root.join("icon-theme.cache");
    let found = path.metadata().ok().filter(fs::Metadata::is_file)?;
    if found.mtime() < root.metadata().ok()?.mtime() {
        return None;
    }
    let cache = File::open(path)
        .ok()
        .filter(|file| number(file, 0) == Some(0x0001_0000))?;
    Some((cache, found.modified().ok()?))
}

fn number(cache: &File, at: u32) -> Option<u32> {
    let mut bytes = [0; 4];
    cache
        .read_exact_at(&mut bytes, at.into())
        .ok()
        .map(|()| u32::from_be_bytes(bytes))
}

/// The cache is a hash table of names. Each lists sub-folders' numbers, with their formats.
fn look_up(cache: &File, name: &str) -> Option<Variants> {
    let field = |record: u32, index: u32| number(cache, record.checked_add(index.checked_mul(4)?)?);
    let text = |at: u32| {
        let mut bytes = [0; 256];
        cache.read_at(&mut bytes, at.into()).ok()?;
        Some(
            std::ffi::CStr::from_bytes_until_nul(&bytes)
                .ok()?
                .to_str()
                .ok()?
                .to_owned(),
        )
    };
    let table = field(0, 1)?;
    let folders = field(0, 2)?;
    let hash = name.bytes().fold(0_u32, |hash, byte| {
        hash.wrapping_mul(31)
            .wrapping_add_signed(byte.cast_signed().into())
    });
    let first = field(table, 1 + hash.checked_rem(field(table, 0)?)?);
    let mut chain = std::iter::successors(first, |&icon| field(icon, 0)).take(MAX_STEPS as usize);
    let images = field(
        chain.find(|&icon| field(icon, 1).and_then(text).is_some_and(|own| own == name))?,
        2,
    )?;
    let mut variants = Vec::new();
    for index in 0..field(images, 0)?.min(MAX_STEPS) {
        let folder_and_flags = field(images, 1 + 2 * index)?;
        let folder = text(field(folders, 1 + (folder_and_flags >> 16))?)?;
        let formats = FORMATS
            .iter()
            .filter(|format| folder_and_flags & format.1 != 0);
        variants.extend(formats.map(|format| (folder.clone(), format.0)));
    }
    Some(variants)
}
