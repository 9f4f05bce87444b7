//! Writes the user's own shortcuts, a file each.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::catalog::mime::{self, Unreachable};
use super::catalog::shortcuts::{FORMAT, FORMAT_KEY, TOO_NEW, TYPE_KEY, own_folder};
use super::catalog::{Catalog, Entry};
use super::{Error, file};
use crate::model::id::with_suffix;
use crate::model::shortcut::{self, NewShortcut};
use crate::model::{RequestError, uri};
use crate::platform::files::{self, dirs};
use crate::platform::patience;
use crate::tr;

const GROUP: &str = "[Desktop Entry]";

/// As a key file has it. Names and URIs have no line breaks.
fn escaped(value: &str) -> String {
    value.replace('\\', "\\\\")
}

fn write(path: &Path, text: impl FnOnce() -> io::Result<String>) -> Result<(), Error> {
    let written = file::lock(path).and_then(|_lock| file::replace(path, &text()?));
    written.map_err(|error| Error::Unwritable(path.to_owned(), error))
}

/// Where a removed shortcut lies until the end of the login, so that the removal can be undone.
fn place_of_removed(id: &str) -> io::Result<PathBuf> {
    let name = Path::new(id)
        .file_name()
        .ok_or(io::ErrorKind::InvalidInput)?;
    Ok(dirs::our_runtime()?.join("removed-shortcuts").join(name))
}

/// Its file is the user's to change.
fn own<'a>(id: &str, catalog: &'a Catalog) -> Result<&'a Entry, RequestError> {
    let entry = catalog.get(&with_suffix(id));
    match entry.filter(|entry| entry.id().starts_with(shortcut::PREFIX)) {
        Some(entry) if entry.path.starts_with(own_folder()) => Ok(entry),
        Some(entry) if entry.app.shortcut.is_some() => Err(RequestError::Failed(format!(
            "{}: this shortcut comes with the system; `doorsill hide` takes it off the grid",
            entry.path.display()
        ))),
        _ => Err(RequestError::NoSuchEntry(id.to_owned())),
    }
}

/// It waits a moment for the target's disk.
pub fn add(new: &NewShortcut, catalog: &Catalog) -> Result<(), RequestError> {
    let id = new.id();
    if let Some(newer) = catalog
        .get(&id)
        .filter(|own| own.fault.as_deref() == Some(TOO_NEW))
    {
        return Err(RequestError::Failed(format!(
            "{}: {TOO_NEW}",
            newer.path.display()
        )));
    }
    let is_there = |entry: &&Entry| entry.fault.is_none() && !entry.hidden && entry.path.exists();
    if own(&id, catalog).ok().filter(is_there).is_some() {
        return new
            .given_name()
            .map_or(Ok(()), |name| rename(&id, name, catalog));
    }
    let (name, last_line) = match shortcut::action_in(new.uri()) {
        Some((app, action)) => {
            let entry = catalog.find(&app).ok_or(RequestError::NoSuchEntry(app))?;
            let known = entry.app.actions.iter().find(|own| own.id == action);
            let known = known.ok_or(RequestError::NoSuchAction(entry.id().into(), action))?;
            let icon = escaped(&entry.app.icon).replace(char::is_control, "");
            (shortcut::tidy_name(&known.name), format!("Icon={icon}"))
        }
        None => {
            // Every other save waits meanwhile, and the type serves only for the icon.
            let mime_type = match mime::type_of(new.uri(), patience::GLANCE) {
                Err(Unreachable::Silent(_)) => mime::guess_type(new.uri()),
                found => found?,
            };
            let name = shortcut::tidy_name(&uri::name_of(new.uri()));
            (name, format!("{TYPE_KEY}={mime_type}"))
        }
    };
    let name = new.given_name().or(name.as_deref()).unwrap_or(new.uri());
    let text = format!(
        "{GROUP}\nType=Link\nName={}\nURL={}\n{last_line}\n{FORMAT_KEY}={FORMAT}\n",
        escaped(name),
        escaped(new.uri())
    );
    Ok(write(&own_folder().join(id), || Ok(text))?)
}

/// Every other line stays. The translations of the old name go, since they would hide the new one.
fn renamed(text: &str, name: &str) -> String {
    let (mut lines, mut is_in_group) = (Vec::new(), false);
    let new_line = format!("Name={}", escaped(name));
    for line in text.lines() {
        let key = line.split(['=', '[']).next().unwrap_or_default().trim();
        if line.trim_start().starts_with('[') {
            is_in_group = line
                .trim()
                .to_lowercase()
                .starts_with(&GROUP.to_lowercase());
            lines.push(line);
            lines.extend(is_in_group.then_some(new_line.as_str()));
        } else if !(is_in_group && key.eq_ignore_ascii_case("Name")) {
            lines.push(line);
        }
    }
    lines.join("\n") + "\n"
}

pub fn rename(id: &str, name: &str, catalog: &Catalog) -> Result<(), RequestError> {
    let entry = own(id, catalog)?;
    if let Some(fault) = catalog.why_unusable(entry) {
        return Err(RequestError::Failed(fault));
    }
    let name = shortcut::tidy_name(name)
        .ok_or_else(|| RequestError::Failed(tr!("A shortcut needs a name.")))?;
    let path = &entry.path;
    Ok(write(path, || {
        Ok(renamed(&files::read_text(path)?, &name))
    })?)
}

/// The file that it points to is not touched.
pub fn remove(id: &str, catalog: &Catalog) -> Result<(), RequestError> {
    let entry = own(id, catalog)?;
    // Without a copy it cannot be brought back, which is no reason to keep it.
    if let Ok(copy) = place_of_removed(entry.id()) {
        let _ = write(&copy, || files::read_text(&entry.path));
    }
    let removed = fs::remove_file(&entry.path);
    Ok(removed.map_err(|error| Error::Unwritable(entry.path.clone(), error))?)
}

pub fn restore(id: &str) -> Result<(), RequestError> {
    let missing = |_| RequestError::NoSuchEntry(id.to_owned());
    let copy = place_of_removed(id).map_err(missing)?;
    let text = files::read_text(&copy).map_err(missing)?;
    let path = own_folder().join(copy.file_name().unwrap_or_default());
    Ok(write(&path, || Ok(text))?)
}

#[test]
fn renaming_keeps_every_line_but_the_names() {
    let text = "# Mine\r\n[Desktop Entry]\r\nname = a\r\nName[de]=b\r\nURL=c\r\n[Other]\r\nName=d";
    assert_eq!(
        renamed(text, r"e\n"),
        "# Mine\n[Desktop Entry]\nName=e\\\\n\nURL=c\n[Other]\nName=d\n"
    );
}
