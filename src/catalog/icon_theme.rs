//! From an icon's name to its file, by the Icon Theme Specification.
//!
//! GTK's own look-up first loads every name in the theme, which takes longer than all else in the grid's
//! start. This one asks each theme's `icon-theme.cache` for just the names that are on screen.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::fs::{self, File};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use super::keyfile::KeyFile;
use crate::system::{dirs, files, host};

/// Each format with its flag in a cache.
const FORMATS: [(&str, u32); 3] = [("svg", 2), ("png", 4), ("xpm", 1)];
const MAX_THEMES: usize = 16;
/// Ends a walk through a damaged cache.
const MAX_STEPS: u32 = 1000;

/// The user's theme, with all that it inherits.
pub struct IconThemes {
    themes: Vec<Theme>,
    unthemed: Vec<PathBuf>,
}

struct Theme {
    /// Its folder under each base that has one.
    places: Vec<(PathBuf, Names)>,
    /// The size and scale that each sub-folder is drawn for.
    sizes: HashMap<String, (i32, i32)>,
}

/// An icon's files, each as a sub-folder and an extension.
type Variants = Vec<(String, &'static str)>;
type Listing = HashMap<String, Variants>;

enum Names {
    Cached(File),
    Listed(LazyCell<Listing, Box<dyn FnOnce() -> Listing>>),
}

impl IconThemes {
    pub fn load(name: &str) -> Self {
        let data = dirs::data();
        let bases: Vec<_> = [dirs::home().join(".icons")]
            .into_iter()
            .chain(data.iter().map(|data| data.join("icons")))
            .collect();
        Self::within(
            name,
            bases,
            data.iter().map(|data| data.join("pixmaps")).collect(),
        )
    }

    fn within(name: &str, bases: Vec<PathBuf>, pixmaps: Vec<PathBuf>) -> Self {
        // Adwaita comes last, for the generic names that hicolor does not have.
        let mut ahead = ["Adwaita", "hicolor", name].map(String::from).to_vec();
        let mut seen = Vec::new();
        let mut themes = Vec::new();
        while let Some(name) = ahead.pop().filter(|_| seen.len() < MAX_THEMES) {
            if !seen.contains(&name) && !name.is_empty() {
                let (theme, parents) = Theme::load(bases.iter().map(|base| base.join(&name)));
                ahead.extend(
                    parents
                        .into_iter()
                        .rev()
                        .filter(|parent| parent != "hicolor"),
                );
                themes.push(theme);
                seen.push(name);
            }
        }
        Self {
            themes,
            unthemed: [bases, pixmaps].concat(),
        }
    }

    /// The file for an entry's `Icon` value, at a size in logical pixels. The path is one that we can open.
    pub fn find(&self, icon: &str, size: i32, scale: i32) -> Option<PathBuf> {
        let existing = |path: PathBuf| {
            Some(host::local(&path).into_owned())
                .filter(|path| path.is_absolute() && path.is_file())
        };
        if icon.contains('/') {
            return existing(dirs::expand_tilde(
                icon.strip_prefix("file://").unwrap_or(icon),
            ));
        }
        // The specification allows no extension here, but many entries have one.
        let bare = FORMATS
            .iter()
            .find_map(|(extension, _)| icon.strip_suffix(extension)?.strip_suffix('.'));
        let names = || {
            [icon]
                .into_iter()
                .chain(bare)
                .filter(|name| !name.is_empty())
        };
        let themed = self
            .themes
            .iter()
            .flat_map(|theme| names().flat_map(move |name| theme.files(name, size, scale)));
        let files = names()
            .flat_map(|name| FORMATS.map(|(extension, _)| format!("{name}.{extension}")))
            .chain([icon.to_owned()]);
        themed
            .chain(
                files.flat_map(|file| self.unthemed.iter().map(move |folder| folder.join(&file))),
            )
            .find_map(existing)
    }
}

impl Theme {
    /// Also returns the themes that it inherits.
    fn load(folders: impl Iterator<Item = PathBuf>) -> (Self, Vec<String>) {
        let places: Vec<_> = folders
            .filter_map(|folder| Some((Names::of(host::local(&folder).into_owned())?, folder)))
            .map(|(names, folder)| (folder, names))
            .collect();
        let text = places
            .iter()
            .find_map(|(folder, _)| {
                files::read_text(&host::local(&folder.join("index.theme"))).ok()
            })
            .unwrap_or_default();
        let index = KeyFile::parse(&text, &[]);
        let sizes = index.groups().filter_map(|(name, group)| {
            let number = |key| group.word(key)?.parse::<u16>().ok().map(i32::from);
            let size = if group.word("Type") == Some("Scalable") {
                number("MaxSize").or(number("Size"))
            } else {
                number("Size")
            };
            Some((
                name.to_owned(),
                (size?, number("Scale").unwrap_or(1).min(8)),
            ))
        });
        let parents = index
            .group("Icon Theme")
            .and_then(|theme| theme.string("Inherits"))
            .unwrap_or_default();
        (
            Self {
                places,
                sizes: sizes.collect(),
            },
            parents
                .split(',')
                .map(|parent| parent.trim().to_owned())
                .collect(),
        )
    }

    /// The files for a name, best first: the least that is large enough, then the largest of the rest.
    fn files(&self, name: &str, wanted: i32, scale: i32) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for (place, names) in &self.places {
            for (folder, extension) in names.variants(name) {
                let named = || {
                    folder
                        .split(|c: char| !c.is_ascii_digit())
                        .find_map(|digits| digits.parse::<u16>().ok())
                        .map_or(256, i32::from)
                };
                let (size, own_scale) = self
                    .sizes
                    .get(&folder)
                    .copied()
                    .unwrap_or_else(|| (named(), 1));
                // A vector image is sharp at any size, but one drawn for 16 pixels has no detail.
                let surplus = if extension == "svg" {
                    size - wanted.min(48)
                } else {
                    size * own_scale - wanted * scale
                };
                let misfit = if extension == "svg" {
                    (size - wanted).abs()
                } else {
                    surplus.abs()
                };
                found.push((
                    (surplus < 0, misfit),
                    place.join(folder).join(format!("{name}.{extension}")),
                ));
            }
        }
        found.sort_by_key(|file| file.0);
        found.into_iter().map(|file| file.1).collect()
    }
}

impl Names {
    /// As in GTK, a cache counts unless the theme's folder has changed since.
    fn of(folder: PathBuf) -> Option<Self> {
        let changed = folder.metadata().ok()?.mtime();
        let cache = folder.join("icon-theme.cache");
        let is_fresh = cache
            .metadata()
            .is_ok_and(|cache| cache.is_file() && cache.mtime() >= changed);
        Some(
            match is_fresh
                .then(|| File::open(cache).ok())
                .flatten()
                .filter(|file| number(file, 0) == Some(0x0001_0000))
            {
                Some(file) => Self::Cached(file),
                None => Self::Listed(LazyCell::new(Box::new(move || list(&folder)))),
            },
        )
    }

    fn variants(&self, name: &str) -> Variants {
        match self {
            Self::Cached(file) => look_up(file, name).unwrap_or_default(),
            Self::Listed(listing) => listing.get(name).cloned().unwrap_or_default(),
        }
    }
}

/// Themes keep their icons two or three folders down.
fn list(theme: &Path) -> Listing {
    let mut listing = Listing::new();
    let mut ahead = vec![PathBuf::new()];
    while let Some(folder) = ahead.pop() {
        for item in fs::read_dir(theme.join(&folder))
            .into_iter()
            .flatten()
            .flatten()
        {
            let file = item.file_name().to_string_lossy().into_owned();
            match file.rsplit_once('.').and_then(|(name, end)| {
                Some((name, FORMATS.iter().find(|format| format.0 == end)?.0))
            }) {
                Some((name, extension)) => listing
                    .entry(name.to_owned())
                    .or_default()
                    .push((folder.to_string_lossy().into_owned(), extension)),
                None if folder.components().count() < 3
                    && item.file_type().is_ok_and(|kind| !kind.is_file()) =>
                {
                    ahead.push(folder.join(file))
                }
                None => {}
            }
        }
    }
    listing
}

fn number(cache: &File, at: u32) -> Option<u32> {
    let mut bytes = [0; 4];
    cache
        .read_exact_at(&mut bytes, at.into())
        .ok()
        .map(|()| u32::from_be_bytes(bytes))
}

/// The cache is a hash table of names. Each has a list of sub-folders' numbers, with the formats there.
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
    let variant = |index: u32| {
        let folder_and_flags = field(images, 1 + 2 * index)?;
        let format = FORMATS
            .iter()
            .find(|format| folder_and_flags & format.1 != 0)?;
        Some((
            text(field(folders, 1 + (folder_and_flags >> 16))?)?,
            format.0,
        ))
    };
    Some(
        (0..field(images, 0)?.min(MAX_STEPS))
            .filter_map(variant)
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_file_is_found_with_a_cache_without_one_and_with_a_damaged_one() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            fs::create_dir_all(root.path().join(path).parent().unwrap()).unwrap();
            fs::write(root.path().join(path), text).unwrap();
        };
        write(
            "icons/Mine/index.theme",
            "[Icon Theme]\nInherits=hicolor, Parent\n[tiny]\nSize=16\n[fair]\nSize=64\n[huge]\nSize=256",
        );
        write("icons/Parent/index.theme", "[Icon Theme]\nInherits=Mine");
        let cases = [
            ("a", 1, "icons/Mine/fair/a.png"),
            ("a", 2, "icons/Mine/huge/a.png"),
            ("a.png", 1, "icons/Mine/fair/a.png"),
            ("b", 1, "icons/Parent/apps/48/b.svg"),
            ("c", 1, "icons/hicolor/32x32/apps/c.png"),
            ("d", 1, "pixmaps/d.xpm"),
        ];
        let losers = [
            "icons/Mine/tiny/a.svg",
            "icons/hicolor/64x64/apps/b.png",
            "icons/hicolor/16x16/apps/c.png",
        ];
        cases
            .iter()
            .map(|case| case.2)
            .chain(losers)
            .for_each(|path| write(path, ""));
        let check = |cached: usize| {
            let themes = IconThemes::within(
                "Mine",
                vec![root.path().join("icons")],
                vec![root.path().join("pixmaps")],
            );
            assert_eq!(
                themes
                    .themes
                    .iter()
                    .flat_map(|theme| &theme.places)
                    .filter(|place| matches!(place.1, Names::Cached(_)))
                    .count(),
                cached
            );
            for (name, scale, expected) in cases {
                assert_eq!(
                    themes.find(name, 64, scale),
                    Some(root.path().join(expected))
                );
            }
            assert_eq!(
                (themes.find("none", 64, 1), themes.find("", 64, 1)),
                (None, None)
            );
        };
        check(0);
        for theme in ["Mine", "Parent", "hicolor"] {
            let mut update = std::process::Command::new("gtk-update-icon-cache");
            assert!(
                update
                    .arg("-qt")
                    .arg(root.path().join("icons").join(theme))
                    .status()
                    .unwrap()
                    .success()
            );
        }
        check(3);
        write("icons/Mine/icon-theme.cache", "junk");
        check(2);
    }
}
