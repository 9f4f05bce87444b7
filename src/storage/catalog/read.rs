//! From the bytes of a `.desktop` file to an [`Entry`].

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use super::autostart::Autostart;
use super::entry::{Declared, Entry};
use super::exec::Exec;
use super::keyfile::{Group, KeyFile, unquoted};
use crate::model::id::without_suffix;
use crate::model::role::Role;
use crate::model::widget::{Content, Span};
use crate::model::{Action, App, Installer, Package, encoding};
use crate::platform::files::dirs;
use crate::platform::process::host;

const PRIORITIES: std::ops::RangeInclusive<i32> = -1000..=1000;
/// Text is cut to this many characters, so that no entry can make a screen slow.
const MAX_TEXT: usize = 500;
const MAX_ACTIONS: usize = 64;
const MAX_KEYWORDS: usize = 200;

impl Entry {
    pub fn read(id: &str, path: &Path, bytes: &[u8], locales: &[String]) -> Self {
        let text = encoding::decode(bytes);
        let file = KeyFile::parse(&text, locales);
        let Some(main) = file
            .group("Desktop Entry")
            .or_else(|| file.group("KDE Desktop Entry"))
        else {
            return Self::broken(id, path, "no [Desktop Entry] group".into());
        };
        let domain = main
            .string("X-Ubuntu-Gettext-Domain")
            .or_else(|| main.string("X-GNOME-Gettext-Domain"));
        let volatile = domain.is_some() || file.has_variables();
        let domain = domain.filter(|domain| bind_domain(domain, locales));
        let mut keys = Keys {
            main,
            domain: domain.as_deref(),
            warnings: file.warnings.clone(),
        };

        keys.warnings.extend(
            encoding::first_guessed_line(bytes)
                .map(|line| format!("line {line}: {}", encoding::NOT_UTF8)),
        );
        let mut app = keys.app(&file, id, path);
        let exec = Some(&app.command)
            .filter(|command| !command.is_empty())
            .map(|command| Exec::parse(command));
        let dbus_activatable =
            keys.flag("DBusActivatable") && gio::dbus_is_name(without_suffix(id));
        let fault = match (main.word("Type"), &exec) {
            (None, _) => Some("no Type key".into()),
            (Some(kind), _) if !kind.eq_ignore_ascii_case("Application") => {
                Some(format!("Type is {kind}, not Application"))
            }
            _ if app.name.is_empty() => Some("no Name key".into()),
            (_, Some(Err(cause))) => Some(format!("Exec cannot be read: {cause}")),
            (_, None) if !dbus_activatable => Some("no Exec key".into()),
            _ => None,
        };
        let exec = exec.and_then(Result::ok);
        app.program = exec.as_ref().map(Exec::program_name).unwrap_or_default();
        if app.name.is_empty() {
            app.name = without_suffix(id).to_owned();
        }
        let stated = |key, package| Some((package, main.string(key)?));
        let origin = stated("X-Flatpak", Package::Flatpak)
            .or_else(|| stated("X-SnapInstanceName", Package::Snap))
            .or_else(|| exporter(id, path));
        let (package, sandbox) = origin.unzip();
        app.package = package;
        let is_switched_off = keys.boolean("X-GNOME-Autostart-enabled") == Some(false);
        let declared = keys.declared();
        let mut revision = DefaultHasher::new();
        (declared.is_supervised() || declared.widget.is_some())
            .then_some((path, bytes))
            .hash(&mut revision);
        Self {
            app,
            path: path.to_owned(),
            fault,
            exec,
            try_exec: main
                .string("TryExec")
                .map(|program| unquoted(&program).to_owned()),
            folder: main
                .string("Path")
                .map(|folder| dirs::home().join(dirs::expand_tilde(unquoted(&folder)))),
            hidden: keys.flag("Hidden"),
            no_display: keys.flag("NoDisplay"),
            only_show_in: Some(keys.desktops("OnlyShowIn")).filter(|desktops| !desktops.is_empty()),
            not_show_in: keys.desktops("NotShowIn"),
            terminal: keys.flag("Terminal"),
            dbus_activatable,
            prefers_other_gpu: keys.flag("PrefersNonDefaultGPU")
                || keys.flag("X-KDE-RunOnDiscreteGpu"),
            autostart: Autostart::read(main, is_switched_off, &mut keys.warnings),
            wm_class: main.string("StartupWMClass"),
            former_ids: main.list("X-Flatpak-RenamedFrom").unwrap_or_default(),
            mime_types: main.list("MimeType").unwrap_or_default(),
            sandbox,
            declared,
            revision: revision.finish(),
            volatile,
            warnings: keys.warnings,
        }
    }
}

/// Reads typed values from the main group, and collects what is wrong with them.
struct Keys<'a> {
    main: &'a Group<'a>,
    domain: Option<&'a str>,
    warnings: Vec<String>,
}

impl Keys<'_> {
    fn boolean(&mut self, key: &str) -> Option<bool> {
        self.main.boolean(key).unwrap_or_else(|value| {
            self.warnings.push(format!(
                "{key}={value} is neither true nor false, and is ignored"
            ));
            None
        })
    }

    fn flag(&mut self, key: &str) -> bool {
        self.boolean(key).unwrap_or(false)
    }

    /// Old entries separate these with commas.
    fn desktops(&self, key: &str) -> Vec<String> {
        self.main
            .list(key)
            .iter()
            .flatten()
            .flat_map(|names| names.split(','))
            .map(|name| name.trim().to_owned())
            .collect()
    }

    fn text(&self, group: &Group<'_>, key: &str) -> Option<String> {
        let looked_up = |text: String| match self.domain {
            Some(domain) => glib::dgettext(Some(domain), &text).into(),
            None => text,
        };
        group
            .translation(key)
            .or_else(|| group.string(key).map(looked_up))
            .map(tidy)
            .filter(|text| !text.is_empty())
    }

    fn app(&mut self, file: &KeyFile<'_>, id: &str, path: &Path) -> App {
        let main = self.main;
        let name = self.text(main, "Name").unwrap_or_default();
        let mut generic_names: Vec<_> = [
            self.text(main, "GenericName"),
            main.string("GenericName").map(tidy),
        ]
        .into_iter()
        .flatten()
        .collect();
        generic_names.dedup();
        let looked_up = || {
            Some(
                self.domain
                    .and(self.text(main, "Keywords"))?
                    .split(';')
                    .map(str::to_owned)
                    .collect(),
            )
        };
        let mut keywords: Vec<String> = main
            .translated_list("Keywords")
            .or_else(looked_up)
            .unwrap_or_default();
        keywords.extend(main.list("Keywords").into_iter().flatten());
        let mut actions: Vec<Action> = Vec::new();
        for id in main.list("Actions").into_iter().flatten().take(MAX_ACTIONS) {
            if let Some(group) = file.group(&format!("Desktop Action {id}"))
                && actions.iter().all(|action| action.id != id)
            {
                let name = self.text(group, "Name").unwrap_or_else(|| tidy(id.clone()));
                actions.push(Action {
                    id,
                    name,
                    command: group.string("Exec"),
                });
            }
        }
        App {
            id: id.to_owned(),
            original_name: main
                .string("Name")
                .map(tidy)
                .filter(|original| *original != name)
                .unwrap_or_default(),
            name,
            generic_names,
            keywords: keywords
                .into_iter()
                .take(MAX_KEYWORDS)
                .map(tidy)
                .collect::<Vec<_>>()
                .join("\n"),
            comment: self.text(main, "Comment").unwrap_or_default(),
            icon: unquoted(
                &main
                    .translation("Icon")
                    .or_else(|| main.string("Icon"))
                    .unwrap_or_default(),
            )
            .to_owned(),
            categories: main.list("Categories").unwrap_or_default(),
            actions,
            program: String::new(),
            command: main.string("Exec").unwrap_or_default(),
            file: path.to_string_lossy().into_owned(),
            package: None,
            installer: installer_of(path),
            single_window: self.flag("SingleMainWindow") || self.flag("X-GNOME-SingleWindow"),
            startup_notify: self.boolean("StartupNotify"),
            shortcut: None,
        }
    }

    fn declared(&mut self) -> Declared {
        let priority = self.main.word("X-Doorsill-Priority").map_or(0, |word| {
            word.parse().ok().filter(|priority| PRIORITIES.contains(priority)).unwrap_or_else(|| {
                self.warnings
                    .push(format!("X-Doorsill-Priority={word} is no number from -1000 to 1000, and counts as 0"));
                0
            })
        });
        let notifies = match self
            .main
            .word("X-Doorsill-Ready")
            .map(str::to_ascii_lowercase)
            .as_deref()
        {
            Some("notify") => true,
            Some("spawn") | None => false,
            Some(other) => {
                self.warnings.push(format!(
                    "X-Doorsill-Ready={other} is neither spawn nor notify, and counts as spawn"
                ));
                false
            }
        };
        let home = self.flag("X-Doorsill-Home");
        let role = self.role().filter(|_| !home);
        let widget = self.widget().filter(|_| !home && role.is_none());
        let is_only_an_app = !home && role.is_none() && widget.is_none();
        Declared {
            home,
            priority,
            unlock_aware: self.flag("X-Doorsill-UnlockAware"),
            once: self.flag("X-Doorsill-Once"),
            notifies,
            secondary: self.flag("X-Doorsill-Secondary"),
            persistent: self.flag("X-Doorsill-Persistent") && is_only_an_app,
            heavy: self.flag("X-Doorsill-Heavy"),
            role,
            needs_wayland: self.flag("X-Doorsill-NeedsWayland"),
            needs_session_lock: self.flag("X-Doorsill-NeedsSessionLock"),
            widget,
        }
    }

    fn widget(&mut self) -> Option<Box<(Span, Content)>> {
        let word = self
            .main
            .word("X-Doorsill-Widget")
            .filter(|word| !word.is_empty())?;
        // It is still no app: started from the grid, it would show nothing.
        let span = Span::parse(word).unwrap_or_else(|| {
            self.warnings.push(format!(
                "X-Doorsill-Widget={word} is no size from 1x1 to 12x12, and counts as 2x1"
            ));
            Span {
                columns: 2,
                rows: 1,
            }
        });
        let key = "X-Doorsill-Preview";
        let line = self.main.translation(key).or_else(|| self.main.string(key));
        let preview = line.and_then(|line| {
            Content::parse(line.replace('\n', "\\n").as_bytes())
                .map_err(|cause| self.warnings.push(format!("{key} is ignored: {cause}")))
                .ok()
        });
        Some(Box::new((span, preview.unwrap_or_default())))
    }

    fn role(&mut self) -> Option<Role> {
        let word = self
            .main
            .word("X-Doorsill-Role")
            .filter(|word| !word.is_empty())?;
        let role = Role::named(word);
        if role.is_none() {
            let known = Role::ALL.map(Role::name).join(", ");
            self.warnings.push(format!(
                "X-Doorsill-Role={word} is none of {known}, and is ignored"
            ));
        }
        role
    }
}

fn tidy(text: String) -> String {
    let trimmed = text.trim();
    if trimmed.len() == text.len() && text.len() <= MAX_TEXT {
        text
    } else {
        trimmed.chars().take(MAX_TEXT).collect()
    }
}

/// Judged by the entry's folder.
fn installer_of(path: &Path) -> Installer {
    let is_in = |folder: &str| path.starts_with(folder);
    if path.starts_with(dirs::data_home()) {
        Installer::User
    } else if ["/usr/local", "/var/usrlocal", "/opt", "/etc"]
        .into_iter()
        .any(is_in)
    {
        Installer::Administrator
    } else {
        Installer::PackageManager
    }
}

/// The sandboxed app that a file belongs to, judged by its folder.
fn exporter(id: &str, path: &Path) -> Option<(Package, String)> {
    let path = path.to_string_lossy();
    if path.contains("/exports/share/applications/") {
        Some((Package::Flatpak, without_suffix(id).to_owned()))
    } else {
        path.contains("/snapd/desktop/applications/")
            .then(|| (Package::Snap, id.split('_').next().unwrap_or(id).to_owned()))
    }
}

/// Points gettext at the catalogue of a domain that an entry names. False if there is none.
fn bind_domain(domain: &str, locales: &[String]) -> bool {
    // Ours is bound already, and no entry may redirect it.
    if domain == "doorsill" || domain.contains('/') {
        return domain == "doorsill";
    }
    let folders = dirs::data()
        .into_iter()
        .flat_map(|data| ["locale", "locale-langpack"].map(|name| data.join(name)));
    let has_catalogue = |folder: &PathBuf| {
        locales.iter().any(|locale| {
            folder
                .join(format!("{locale}/LC_MESSAGES/{domain}.mo"))
                .is_file()
        })
    };
    folders
        .map(|folder| host::local(&folder).into_owned())
        .find(has_catalogue)
        .is_some_and(|folder| {
            gettextrs::bindtextdomain(domain, folder).is_ok()
                && gettextrs::bind_textdomain_codeset(domain, "UTF-8").is_ok()
        })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::seeded;

    fn read(lines: &str) -> Entry {
        let text = format!("[Desktop Entry]\nType=Application\nName=A\nExec=a\n{lines}");
        Entry::read(
            "a.desktop",
            Path::new("/a.desktop"),
            text.as_bytes(),
            &["de".into()],
        )
    }

    #[test]
    fn a_malformed_priority_counts_as_zero_with_a_warning() {
        for value in ["high", "1001", "1.5", "99999999999999999999"] {
            let entry = read(&format!("X-Doorsill-Priority={value}"));
            assert_eq!(entry.declared.priority, 0);
            assert!(entry.warnings[0].contains(value));
        }
        assert_eq!(read("X-Doorsill-Priority= +7 ").declared.priority, 7);
    }

    #[test]
    fn booleans_read_as_their_author_meant() {
        for value in [
            "true",
            "True",
            "1",
            "  TRUE ",
            "true;",
            "yes",
            "\"true\"",
            "true # why",
        ] {
            assert!(read(&format!("NoDisplay={value}")).no_display, "{value}");
        }
        assert!(read("NoDisplay=maybe").warnings[0].contains("NoDisplay=maybe"));
    }

    #[test]
    fn quotes_around_paths_and_lists_are_dropped() {
        let entry = read("Icon=\"/a b.png\"\nPath='/c d'\nCategories=\"Game;Office;\"");
        assert_eq!(
            (entry.app.icon.as_str(), entry.folder),
            ("/a b.png", Some("/c d".into()))
        );
        assert_eq!(entry.app.categories, ["Game", "Office"]);
    }

    #[test]
    fn a_guessed_encoding_gets_a_warning() {
        let entry = Entry::read(
            "a.desktop",
            Path::new("/a"),
            b"[Desktop Entry]\nName=Caf\xe9",
            &[],
        );
        assert!(entry.app.name == "Café" && entry.warnings[0].starts_with("line 2: not UTF-8"));
    }

    #[test]
    fn the_first_desktop_that_is_named_decides() {
        let entry = read("OnlyShowIn=MATE, Classic;\nNotShowIn=GNOME;");
        assert!(entry.suits(&["Classic".into(), "GNOME".into()]));
        assert!(!entry.suits(&["GNOME".into(), "Classic".into()]));
        assert!(!entry.suits(&[]));
    }

    #[test]
    fn exports_are_sandboxed_even_without_the_key() {
        let of = |path: &str| {
            exporter(path.rsplit('/').next().unwrap(), Path::new(path)).map(|origin| origin.1)
        };
        assert_eq!(
            of("/var/lib/flatpak/exports/share/applications/a.b.C.desktop").as_deref(),
            Some("a.b.C")
        );
        assert_eq!(
            of("/var/lib/snapd/desktop/applications/chess_game.desktop").as_deref(),
            Some("chess")
        );
        assert_eq!(of("/usr/share/applications/a.desktop"), None);
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn order_spacing_and_line_ends_change_nothing(
            lines in Just(vec![("Type", "Application"), ("Name", "Tea"), ("Name[de]", "Tee"), ("Exec", "tea %U"),
                ("Keywords", "a;b;"), ("Terminal", "true"), ("Actions", "pour;")]).prop_shuffle(),
            pad in "[ \t]{0,2}",
            end in "\n|\r\n|\r|\n\n  # note\n",
            action_first: bool,
        ) {
            let main: String = lines.iter().map(|(key, value)| format!("{pad}{key}{pad}={pad}{value}{pad}{end}")).collect();
            let mut groups = [format!("[Desktop Entry]{pad}{end}{main}"), format!("[Desktop Action pour]{end}Name=Pour{end}")];
            if action_first {
                groups.reverse();
            }
            let entry = Entry::read("t.desktop", Path::new("/t"), groups.concat().as_bytes(), &["de".into()]);
            prop_assert_eq!((entry.fault, entry.warnings, entry.terminal), (None, vec![], true));
            prop_assert_eq!([entry.app.name, entry.app.original_name, entry.app.command], ["Tee", "Tea", "tea %U"]);
            prop_assert_eq!([&entry.app.keywords, &entry.app.actions[0].name], ["a\nb", "Pour"]);
        }

        #[test]
        fn any_bytes_give_a_named_entry_or_a_fault(junk in prop::collection::vec(any::<u8>(), 0..200)) {
            let bytes = [b"[Desktop Entry]\nType=Application\nExec=a\nName=".as_slice(), &junk].concat();
            let entry = Entry::read("a.desktop", Path::new("/a"), &bytes, &[]);
            prop_assert!(!entry.app.name.is_empty() && !entry.app.name.contains('\0'));
            prop_assert!(entry.fault.is_some() || entry.exec.is_some());
        }
    }
}
