//! labwc reads one folder and includes nothing. So it gets a new one: the user's files, and their
//! rc.xml after ours.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fs, io};

use roxmltree::{Document, Node};

use super::Trust;
use crate::platform::files::{self, dirs};
use crate::tr;

pub(super) const RC: &str = "rc.xml";
const VARIABLES: &str = "environment.d";
const MENU: &str = "menu.xml";
/// In place of labwc's default keys, among which are a terminal and a launcher.
const KIOSK_KEYS: &str = r#"<keyboard>
  <keybind key="A-Tab"><action name="NextWindow"/></keybind>
  <keybind key="A-F4"><action name="Close"/></keybind>
</keyboard>"#;
/// labwc would fill an empty one with its own items.
const KIOSK_MENU: &str = r#"<openbox_menu><menu id="root-menu">
  <item label="Doorsill"><action name="Execute" command="doorsill home"/></item>
</menu></openbox_menu>
"#;

fn users_folder() -> PathBuf {
    dirs::our_config().join("labwc")
}

fn wrapped(content: &str) -> String {
    format!("<labwc_config>{content}</labwc_config>\n")
}

/// What lies inside the root element, which a user may also leave out. Fails unless that is
/// well-formed by itself.
fn content_of(text: &str) -> Result<&str, roxmltree::Error> {
    let declaration = text.trim_start().strip_prefix("<?xml");
    let after_declaration = declaration.and_then(|rest| Some(rest.split_once("?>")?.1));
    let mut content = after_declaration.unwrap_or(text);
    if ["<labwc_config", "<openbox_config"]
        .iter()
        .any(|root| text.contains(root))
    {
        let options = roxmltree::ParsingOptions {
            allow_dtd: true,
            ..Default::default()
        };
        let document = Document::parse_with_options(content, options)?;
        let root = document.root_element();
        let inside = root.first_child().zip(root.last_child());
        content = inside.map_or("", |(first, last)| {
            &content[first.range().start..last.range().end]
        });
    }
    Document::parse(&wrapped(content))?;
    Ok(content)
}

/// The content of the user's rc.xml, or a sentence on what is wrong with it.
fn users_content() -> Result<String, String> {
    let path = users_folder().join(RC);
    let content = match files::read_text(&path) {
        Ok(text) => content_of(&text)
            .map(str::to_owned)
            .map_err(|error| error.to_string()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
        Err(error) => Err(files::cause(&error)),
    };
    content.map_err(|cause| {
        tr!(
            "{file} is left out of the session: {cause}",
            file = path.display(),
            cause = crate::model::text::plain(&cause)
        )
    })
}

pub fn mistake_in_users_file() -> Option<String> {
    users_content().err()
}

/// labwc ignores case, and takes a setting as an attribute or as a child.
pub(super) fn settings<'a>(element: Node<'a, '_>, name: &'a str) -> impl Iterator<Item = &'a str> {
    let attributes = element.attributes();
    let attributes = attributes.filter(move |own| own.name().eq_ignore_ascii_case(name));
    let children = element
        .children()
        .filter(move |child| is_called(*child, name));
    let values: Vec<_> = attributes
        .map(|own| own.value())
        .chain(children.filter_map(|child| child.text()))
        .collect();
    values.into_iter()
}

pub(super) fn is_called(node: Node<'_, '_>, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

fn is_forbidden(element: Node<'_, '_>, trust: Trust) -> bool {
    let is_binding = is_called(element, "keybind") || is_called(element, "mousebind");
    let mut commands = element
        .descendants()
        .flat_map(|inner| settings(inner, "command").chain(settings(inner, "execute")));
    let is_in_keyboard = element
        .parent()
        .is_some_and(|own| is_called(own, "keyboard"));
    (is_binding && commands.any(|command| !trust.allows(command)))
        || (is_in_keyboard && is_called(element, "default"))
}

/// The well-formed `rc`, less the bindings that `trust` does not allow.
fn restricted(rc: &str, trust: Trust) -> Result<String, roxmltree::Error> {
    let document = Document::parse(rc)?;
    let forbidden = document
        .descendants()
        .filter(|node| is_forbidden(*node, trust));
    let (mut kept, mut place) = (String::new(), 0);
    for Range { start, end } in forbidden.map(|node| node.range()) {
        if start >= place {
            kept += &rc[place..start];
            place = end;
        }
    }
    Ok(kept + &rc[place..])
}

fn merged(ours: &str, users: &str, trust: Trust) -> Result<String, roxmltree::Error> {
    let ours = content_of(ours)?;
    match trust {
        Trust::Full => Ok(wrapped(&[ours, users].concat())),
        _ => restricted(&wrapped(&[KIOSK_KEYS, ours, users].concat()), trust),
    }
}

fn link_all(source: &Path, folder: &Path) {
    for file in fs::read_dir(source).into_iter().flatten().flatten() {
        // It fails where the name is taken, so what came first stays.
        let _ = std::os::unix::fs::symlink(file.path(), folder.join(file.file_name()));
    }
}

pub(super) fn write(ours: &Path, folder: &Path, trust: Trust) -> io::Result<()> {
    let users = match trust {
        Trust::Barred => String::new(),
        _ => users_content().unwrap_or_default(),
    };
    let rc = merged(&files::read_text(&ours.join(RC))?, &users, trust);
    fs::write(folder.join(RC), rc.map_err(io::Error::other)?)?;
    if trust != Trust::Full {
        fs::write(folder.join(MENU), KIOSK_MENU)?;
    }
    let sources = (trust != Trust::Barred).then(users_folder).into_iter();
    // It is a folder of our own, since the settings put a file into it.
    fs::create_dir_all(folder.join(VARIABLES))?;
    for source in sources.chain([ours.to_owned()]) {
        link_all(&source, folder);
        link_all(&source.join(VARIABLES), &folder.join(VARIABLES));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const OURS: &str = include_str!("../../../data/session/labwc/rc.xml");

    #[test]
    fn a_users_file_may_have_any_root_or_none_but_must_be_well_formed() {
        let keys = "<keyboard><default/></keyboard>";
        for text in [
            format!("<?xml version=\"1.0\"?>\n<!-- mine --><labwc_config>{keys}</labwc_config>"),
            format!(
                "\n<?xml version=\"1.0\"?><openbox_config\n xmlns=\"urn:x\">{keys}</openbox_config>"
            ),
            keys.to_owned(),
        ] {
            assert_eq!(content_of(&text), Ok(keys), "{text}");
        }
        assert_eq!(content_of("<labwc_config/>"), Ok(""));
        for text in [
            "<labwc_config><keyboard></labwc_config>",
            "<labwc_config><action command=\"a && b\"/></labwc_config>",
            "<keyboard><!-- never closed",
            "</labwc_config><labwc_config>",
        ] {
            assert!(content_of(text).is_err(), "{text}");
        }
    }

    #[test]
    fn in_a_kiosk_only_doorsill_is_started_by_a_key_or_a_click() {
        let users = r#"<keyboard><Default/>
            <keybind key="W-t"><action name="Execute" command="foot"/></keybind>
            <keybind key="W-x"><action><name>Execute</name><Execute>xterm</Execute></action></keybind>
            <keybind key="W-i"><action name="If"><then><action name="Execute" command="kitty"/></then></action></keybind>
            <keybind key="W-p"><action name="Execute" command="doorsill launch probe"/></keybind></keyboard>
            <mouse><context name="Root"><mousebind><action name="Execute" command="wofi"/></mousebind></context></mouse>
            <touch mapToOutput="DSI-1"/>"#;
        let rc = merged(OURS, users, Trust::Kiosk { may_lock: false }).unwrap();
        Document::parse(&rc).unwrap();
        for gone in ["foot", "xterm", "kitty", "wofi", "efault", "doorsill lock"] {
            assert!(!rc.contains(gone), "{gone}");
        }
        for kept in ["doorsill home", "launch probe", "DSI-1", "A-F4"] {
            assert!(rc.contains(kept), "{kept}");
        }
        let rc = merged(OURS, users, Trust::Kiosk { may_lock: true }).unwrap();
        assert!(rc.contains("doorsill lock"));
        assert!(merged(OURS, users, Trust::Full).unwrap().contains(users));
    }
}
