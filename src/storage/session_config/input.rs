//! The keyboard, the touchpad and the touch screen, in each compositor's own words.
//!
//! They go at the end of the files for this login, after a mark, where they can be replaced.

use std::path::Path;
use std::{env, fs, io};

use roxmltree::{Document, Node};

use super::labwc::{RC, is_called, settings};
use super::users_files;
use crate::model::settings::{Key, KeyboardLayout, Value, Values};
use crate::platform::display::Family;
use crate::platform::files;

const SWITCH: &str = "grp:win_space_toggle";
const SWAY_MARK: &str = "\n# From Doorsill's settings:\n";
const LABWC_MARK: &str = "\n<!-- From Doorsill's settings: -->";
const LABWC_END: &str = "</labwc_config>\n";
/// labwc reads its folder in alphabetical order, and the last value wins.
const LABWC_VARIABLES: &str = "environment.d/zz-doorsill.env";

/// What is empty or `None` is left to the compositor.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct InputSetup {
    layouts: Vec<KeyboardLayout>,
    tap_to_click: Option<bool>,
    natural_scroll: Option<bool>,
    /// The monitor that a touch screen lies on.
    touched: Option<String>,
}

/// `text` with `ours` after its mark, in place of whatever was there.
fn with_ending(text: &str, mark: &str, ours: &str, end: &str) -> String {
    let start = text
        .rsplit_once(mark)
        .map_or(text.strip_suffix(end).unwrap_or(text), |(start, _)| start);
    match ours {
        "" => [start, end].concat(),
        _ => [start, mark, ours, end].concat(),
    }
}

/// Whether it had to be changed.
fn update(path: &Path, text: &str) -> io::Result<bool> {
    if files::read_text(path).unwrap_or_default() == text {
        return Ok(false);
    }
    // The compositor may read it at any moment.
    let draft = path.with_added_extension("new");
    fs::write(&draft, text)?;
    fs::rename(draft, path).map(|()| true)
}

impl InputSetup {
    pub fn of(values: &Values, touched: Option<&str>) -> Self {
        let is_plain = |name: &&str| {
            name.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        let flag = |key| values.written(key).and_then(Value::as_flag);
        Self {
            layouts: values.layouts(),
            tap_to_click: flag(Key::TapToClick),
            natural_scroll: flag(Key::NaturalScroll),
            touched: touched.filter(is_plain).map(str::to_owned),
        }
    }

    /// As two lists with commas.
    fn layouts_and_variants(&self) -> Option<[String; 2]> {
        let all = self.layouts.iter();
        let (layouts, variants): (Vec<_>, Vec<_>) =
            all.map(|one| (&*one.layout, &*one.variant)).unzip();
        (!layouts.is_empty()).then(|| [layouts.join(","), variants.join(",")])
    }

    /// Each is a line for sway's file, and also a command for its socket.
    pub fn for_sway(&self) -> Vec<String> {
        let files = users_files::of_compositor(Family::Sway).into_iter();
        let users_words: Vec<_> = files.flat_map(|(_, lines)| lines.concat()).collect();
        let users = |key: &str| {
            users_words
                .windows(2)
                .rfind(|pair| pair[0] == key)
                .map(|pair| pair[1].clone())
        };
        let options = users("xkb_options").or(env::var("XKB_DEFAULT_OPTIONS").ok());
        self.sway_lines(
            &options.unwrap_or_default(),
            users("map_to_output").is_some(),
        )
    }

    fn sway_lines(&self, users_options: &str, is_touch_mapped: bool) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some([layouts, variants]) = self.layouts_and_variants() {
            let is_plain =
                |option: &&str| option.contains(':') && !option.contains(['"', '\\', '$', '\n']);
            let mut options: Vec<_> = users_options.split(',').filter(is_plain).collect();
            options.extend((self.layouts.len() > 1).then_some(SWITCH));
            // sway tries each line at once, and the old variants may not fit the new layouts.
            let steps = [
                ("variant", ""),
                ("layout", &layouts),
                ("variant", &variants),
                ("options", &options.join(",")),
            ];
            lines.extend(
                steps.map(|(name, value)| format!("input type:keyboard xkb_{name} \"{value}\"")),
            );
        }
        for (name, is_on) in [
            ("tap", self.tap_to_click),
            ("natural_scroll", self.natural_scroll),
        ] {
            let state = is_on.map(|is_on| if is_on { "enabled" } else { "disabled" });
            lines.extend(state.map(|state| format!("input type:touchpad {name} {state}")));
        }
        let touched = self.touched.as_ref().filter(|_| !is_touch_mapped);
        lines.extend(touched.map(|name| format!("input type:touch map_to_output {name}")));
        lines
    }

    /// So that `swaymsg reload` keeps them.
    pub fn write_for_sway(&self, folder: &Path) -> io::Result<bool> {
        let path = folder.join("sway.conf");
        let lines: String = self
            .for_sway()
            .iter()
            .flat_map(|line| [line, "\n"])
            .collect();
        update(
            &path,
            &with_ending(&files::read_text(&path)?, SWAY_MARK, &lines, ""),
        )
    }

    /// Whether labwc has to read its files again.
    pub fn write_for_labwc(&self, folder: &Path) -> io::Result<bool> {
        let folder = folder.join("labwc");
        let rc = with_ending(
            &files::read_text(&folder.join(RC))?,
            LABWC_MARK,
            "",
            LABWC_END,
        );
        let elements = self.labwc_elements(&Document::parse(&rc).map_err(io::Error::other)?);
        let is_rc_new = update(
            &folder.join(RC),
            &with_ending(&rc, LABWC_MARK, &elements, LABWC_END),
        )?;
        Ok(update(&folder.join(LABWC_VARIABLES), &self.labwc_variables())? || is_rc_new)
    }

    fn labwc_variables(&self) -> String {
        let Some([layouts, variants]) = self.layouts_and_variants() else {
            return String::new();
        };
        let mut text = format!("XKB_DEFAULT_LAYOUT={layouts}\nXKB_DEFAULT_VARIANT={variants}\n");
        if self.layouts.len() > 1 {
            text += &format!("XKB_DEFAULT_OPTIONS=$XKB_DEFAULT_OPTIONS,{SWITCH}\n");
        }
        text
    }

    fn labwc_elements(&self, rc: &Document<'_>) -> String {
        let mut elements = String::new();
        let ours = [
            ("tap", self.tap_to_click),
            ("naturalScroll", self.natural_scroll),
        ];
        let ours: Vec<_> = ours
            .into_iter()
            .filter_map(|(name, is_on)| Some((name, is_on?)))
            .collect();
        if !ours.is_empty() {
            // labwc takes all of a touchpad's settings from one element, so ours repeats the user's.
            let for_category = |wanted: &str| {
                let is_it = |node: &Node<'_, '_>| {
                    is_called(*node, "device")
                        && settings(*node, "category").next().unwrap_or("default") == wanted
                };
                rc.descendants().rfind(is_it)
            };
            elements += "<libinput><device category=\"touchpad\">";
            if let Some(device) = for_category("touchpad").or_else(|| for_category("default")) {
                let attributes = device.attributes().map(|own| (own.name(), own.value()));
                let children = device
                    .children()
                    .filter_map(|child| Some((child.tag_name().name(), child.text()?)));
                for (name, value) in attributes.chain(children) {
                    if !name.is_empty() && !name.eq_ignore_ascii_case("category") {
                        elements +=
                            &format!("<{name}>{}</{name}>", glib::markup_escape_text(value));
                    }
                }
            }
            for (name, is_on) in ours {
                elements += &format!("<{name}>{}</{name}>", if is_on { "yes" } else { "no" });
            }
            elements += "</device></libinput>";
        }
        let is_touch_mapped = rc.descendants().any(|node| is_called(node, "touch"));
        if let Some(name) = self.touched.as_ref().filter(|_| !is_touch_mapped) {
            elements += &format!("<touch mapToOutput=\"{name}\"/>");
        }
        elements
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn german_tablet() -> InputSetup {
        let mut values = Values::default();
        values.set(
            Key::Layouts,
            Value::List(vec!["us".into(), "de(nodeadkeys)".into()]),
        );
        values.set(Key::NaturalScroll, Value::Flag(true));
        InputSetup::of(&values, Some("DSI-1"))
    }

    #[test]
    fn sway_keeps_the_users_options_and_their_map_of_the_touch_screen() {
        let lines = german_tablet().sway_lines("caps:escape", true);
        let expected = [
            "keyboard xkb_variant \"\"",
            "keyboard xkb_layout \"us,de\"",
            "keyboard xkb_variant \",nodeadkeys\"",
            "keyboard xkb_options \"caps:escape,grp:win_space_toggle\"",
            "touchpad natural_scroll enabled",
        ];
        assert_eq!(lines, expected.map(|rest| format!("input type:{rest}")));
        assert!(
            InputSetup::default()
                .sway_lines("caps:escape", false)
                .is_empty()
        );
    }

    #[test]
    fn labwc_keeps_the_users_touchpad_and_is_told_only_of_changes() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("labwc/environment.d")).unwrap();
        let rc = folder.path().join("labwc/rc.xml");
        let users = "<labwc_config><libinput><device leftHanded=\"yes\"> <pointerSpeed>0.5</pointerSpeed></device></libinput></labwc_config>\n";
        fs::write(&rc, users).unwrap();
        let write = |setup: &InputSetup| setup.write_for_labwc(folder.path()).unwrap();
        assert!(!write(&InputSetup::default()));
        assert!(write(&german_tablet()) && !write(&german_tablet()));
        let ending = "<device category=\"touchpad\"><leftHanded>yes</leftHanded><pointerSpeed>0.5</pointerSpeed>\
            <naturalScroll>yes</naturalScroll></device></libinput><touch mapToOutput=\"DSI-1\"/></labwc_config>\n";
        assert!(fs::read_to_string(&rc).unwrap().ends_with(ending));
        assert!(write(&InputSetup::default()));
        assert_eq!(fs::read_to_string(&rc).unwrap(), users);
    }
}
