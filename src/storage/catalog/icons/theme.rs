//! Picks the best file for an icon from a theme and those that it inherits.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::PathBuf;

use super::folder::{FORMATS, ThemeFolder, split_format};
use super::sources;
use crate::model::uri::local_path;
use crate::platform::files::{self, dirs};
use crate::platform::process::host;
use crate::storage::catalog::keyfile::KeyFile;

const MAX_THEMES: usize = 16;
const SYMBOLIC: &str = "-symbolic";

/// The user's theme, with all that it inherits.
pub struct IconThemes {
    themes: Vec<Theme>,
    unthemed: Vec<PathBuf>,
}

struct Theme {
    /// Its folder under each base that has one.
    places: Vec<Place>,
    /// The size and scale that each sub-folder is drawn for.
    sizes: HashMap<String, (i32, i32)>,
}

struct Place {
    path: PathBuf,
    opened: OnceCell<ThemeFolder>,
}

impl Place {
    fn at(path: PathBuf) -> Self {
        Self {
            path,
            opened: OnceCell::new(),
        }
    }

    /// It is opened when an icon is first looked for here.
    fn folder(&self) -> &ThemeFolder {
        self.opened
            .get_or_init(|| ThemeFolder::open(&host::local(&self.path)))
    }
}

impl IconThemes {
    pub fn load(name: &str) -> Self {
        Self::within(name, sources::bases(), sources::pixmaps())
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

    /// Opens the themes that nearly every search reaches: up to hicolor, which has apps' own icons.
    pub fn open(&self) {
        let places: Vec<_> = self.themes.iter().flat_map(|theme| &theme.places).collect();
        let hicolor = places
            .iter()
            .rposition(|place| place.path.ends_with("hicolor"));
        for place in &places[..hicolor.map_or(0, |last| last + 1)] {
            place.folder();
        }
    }

    /// The file for an entry's `Icon` at a size in logical pixels, as a path that we can open.
    pub fn find(&self, icon: &str, size: i32, scale: i32) -> Option<PathBuf> {
        if let Some(path) = Self::path_in(icon) {
            return with_any_format(&path).find_map(existing);
        }
        // The specification allows no extension here, but many entries have one.
        let bare = split_format(icon).map_or(icon, |(name, _)| name);
        // Failing all else, the same icon in the other style will do.
        let other_style = bare
            .strip_suffix(SYMBOLIC)
            .map_or_else(|| format!("{bare}{SYMBOLIC}"), str::to_owned);
        let by_name = |names: &[&str]| {
            let names = || names.iter().filter(|name| !name.is_empty());
            let themed = self
                .themes
                .iter()
                .flat_map(|theme| names().flat_map(|name| theme.files(name, size, scale)));
            let loose = names().flat_map(|name| {
                self.unthemed
                    .iter()
                    .flat_map(move |folder| with_any_format(&folder.join(name)))
            });
            themed.chain(loose).find_map(existing)
        };
        let names = if bare == icon {
            &[icon][..]
        } else {
            &[icon, bare]
        };
        by_name(names).or_else(|| by_name(&[&other_style]).filter(|_| !bare.is_empty()))
    }

    /// The file that an `Icon` value names, unless it is a name to look up.
    fn path_in(icon: &str) -> Option<PathBuf> {
        let path = || dirs::expand_tilde(icon.strip_prefix("file://").unwrap_or(icon));
        icon.contains('/')
            .then(|| local_path(icon).unwrap_or_else(path))
            .filter(|path| path.is_absolute())
    }
}

fn existing(path: PathBuf) -> Option<PathBuf> {
    Some(host::local(&path).into_owned()).filter(|path| path.is_file())
}

/// The path as it is, and then with each extension added.
fn with_any_format(path: &std::path::Path) -> impl Iterator<Item = PathBuf> + use<> {
    let completed = FORMATS.map(|(extension, _)| path.with_added_extension(extension));
    [path.to_owned()].into_iter().chain(completed)
}

impl Theme {
    /// Also returns the themes that it inherits.
    fn load(folders: impl Iterator<Item = PathBuf>) -> (Self, Vec<String>) {
        let present = folders.filter(|folder| host::local(folder).is_dir());
        let places: Vec<_> = present.map(Place::at).collect();
        let text = places
            .iter()
            .find_map(|place| files::read_text(&host::local(&place.path.join("index.theme"))).ok())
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
        let sizes = sizes.collect();
        let parents = parents.split(',').map(|parent| parent.trim().to_owned());
        (Self { places, sizes }, parents.collect())
    }

    /// The files for a name, best first: the smallest that is large enough, then by falling size.
    fn files(&self, name: &str, wanted: i32, scale: i32) -> Vec<PathBuf> {
        let mut found = Vec::new();
        // GTK ships symbolic icons as PNGs under this name.
        let names = [
            Some(name.to_owned()),
            name.ends_with(SYMBOLIC).then(|| format!("{name}.symbolic")),
        ];
        for (place, name) in self
            .places
            .iter()
            .flat_map(|place| names.iter().flatten().map(move |name| (place, name)))
        {
            for (folder, extension) in place.folder().variants(name) {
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
                let surplus = if extension.starts_with("svg") {
                    size - wanted.min(48)
                } else {
                    size * own_scale - wanted * scale
                };
                let misfit = if extension.starts_with("svg") {
                    (size - wanted).abs()
                } else {
                    surplus.abs()
                };
                found.push((
                    (surplus < 0, misfit),
                    place.path.join(folder).join(format!("{name}.{extension}")),
                ));
            }
        }
        found.sort_by_key(|file| file.0);
        found.into_iter().map(|file| file.1).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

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
            ("e", 1, "pixmaps/e.ico"),
            ("f.jpg", 1, "pixmaps/f.jpg"),
            ("g/h", 1, "pixmaps/g/h.svgz"),
            ("i", 1, "icons/hicolor/symbolic/apps/i-symbolic.svg"),
            (
                "j-symbolic",
                1,
                "icons/hicolor/32x32/apps/j-symbolic.symbolic.png",
            ),
            ("c-symbolic", 1, "icons/hicolor/32x32/apps/c.png"),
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
                    .filter(|place| place.folder().is_all_cached())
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
            let file = root.path().join("pixmaps/d.xpm");
            for way in [
                file.with_extension("").display().to_string(),
                format!("file://{}", file.display()).replace("d.xpm", "%64.xpm"),
            ] {
                assert_eq!(themes.find(&way, 64, 1).as_ref(), Some(&file));
            }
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

        let cache = fs::File::open(root.path().join("icons/hicolor/icon-theme.cache")).unwrap();
        let later =
            cache.metadata().unwrap().modified().unwrap() + std::time::Duration::from_millis(1);
        for (name, path, changed) in [
            ("new", "32x32/apps/new.png", "32x32/apps"),
            ("newer", "32x32/games/newer.png", "32x32"),
        ] {
            let theme = root.path().join("icons/hicolor");
            write(&format!("icons/hicolor/{path}"), "");
            fs::File::open(theme.join(changed))
                .unwrap()
                .set_modified(later)
                .unwrap();
            let themes = IconThemes::within("Mine", vec![root.path().join("icons")], Vec::new());
            assert_eq!(
                themes.find(name, 64, 1),
                Some(theme.join(path)),
                "an icon newer than the cache"
            );
        }
    }
}
