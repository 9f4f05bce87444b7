//! Reads Doorsill's screens as a screen reader does.

use gio::DBusConnection;
use glib::Variant;
use glib::prelude::*;
use glib::variant::ObjectPath;

use super::input::Point;
use super::{Desk, bus, wait_for, wait_until};

const REGISTRY: &str = "org.a11y.atspi.Registry";
const FOCUSED: u32 = 1 << 12;
const SENSITIVE: u32 = 1 << 24;

pub struct Reader(DBusConnection, Option<String>);

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    pub role: String,
    /// The names of the nodes around it, the nearest last.
    pub within: Vec<String>,
    address: (String, ObjectPath),
}

impl Desk {
    /// Screens that start from now on can be read. The session bus doubles as the accessibility
    /// bus.
    pub fn start_reader(&mut self) -> Reader {
        let address = self.address("session").to_owned();
        self.env.remove("GTK_A11Y");
        self.set("AT_SPI_BUS_ADDRESS", &address);
        let reader = Reader::on(&address);
        let is_up = || reader.children(&reader.root()).is_some();
        if !is_up() {
            let places = ["/usr/libexec", "/usr/lib", "/usr/lib/at-spi2-core"]
                .map(|folder| format!("{folder}/at-spi2-registryd"));
            self.spawn(&[places
                .iter()
                .find(|path| std::path::Path::new(path).exists())
                .expect("at-spi2-core is installed")]);
        }
        wait_until("the accessibility registry", is_up);
        reader
    }
}

impl Reader {
    pub fn on(address: &str) -> Self {
        Self(bus::connect(address), None)
    }

    /// A reader that sees only what is inside the node of ours called `parent`.
    pub fn within(&self, parent: &str) -> Self {
        Self(self.0.clone(), Some(parent.to_owned()))
    }

    fn root(&self) -> (String, ObjectPath) {
        (
            REGISTRY.into(),
            "/org/a11y/atspi/accessible/root".try_into().unwrap(),
        )
    }

    /// `None` if the widget has gone meanwhile.
    fn call(
        &self,
        address: &(String, ObjectPath),
        method: &str,
        arguments: Option<Variant>,
    ) -> Option<Variant> {
        let method = if method == "Get" {
            "org.freedesktop.DBus.Properties.Get".into()
        } else {
            format!("org.a11y.atspi.{method}")
        };
        bus::call(&self.0, &address.0, &address.1, &method, arguments)
            .ok()?
            .try_child_value(0)
    }

    fn property(&self, address: &(String, ObjectPath), name: &str) -> Option<String> {
        self.call(
            address,
            "Get",
            Some(("org.a11y.atspi.Accessible", name).to_variant()),
        )?
        .as_variant()?
        .get()
    }

    fn children(&self, address: &(String, ObjectPath)) -> Option<Vec<(String, ObjectPath)>> {
        self.call(address, "Accessible.GetChildren", None)?.get()
    }

    /// The lock screen gives only the role's number.
    fn role(&self, address: &(String, ObjectPath)) -> Option<String> {
        if let Some(name) = self.call(address, "Accessible.GetRoleName", None) {
            return name.get();
        }
        let number: u32 = self.call(address, "Accessible.GetRole", None)?.get()?;
        let names = [(29, "label"), (40, "password text"), (43, "button")];
        let known = names.iter().find(|(own, _)| *own == number);
        Some(known.map_or("other", |(_, name)| name).into())
    }

    fn walk(&self, address: &(String, ObjectPath), within: &[String], found: &mut Vec<Node>) {
        for address in self.children(address).unwrap_or_default() {
            let role = self.role(&address);
            let Some((name, role)) = self.property(&address, "Name").zip(role) else {
                continue;
            };
            // Reading a browser's whole tree would take seconds.
            if self.1.is_some() && within.is_empty() && !name.to_lowercase().contains("doorsill") {
                continue;
            }
            found.push(Node {
                name: name.clone(),
                role: role.replace("push ", ""),
                within: within.to_vec(),
                address: address.clone(),
            });
            if !role.ends_with("button") {
                self.walk(&address, &[within, &[name]].concat(), found);
            }
        }
    }

    pub fn nodes(&self) -> Vec<Node> {
        let mut found = Vec::new();
        self.walk(&self.root(), &[], &mut found);
        found.retain(|node| {
            self.1
                .as_ref()
                .is_none_or(|parent| node.within.contains(parent))
        });
        found
    }

    /// The names of the buttons and menu items inside the node called `parent`.
    pub fn buttons(&self, parent: &str) -> Vec<String> {
        let is_control = |node: &Node| node.role.ends_with("button") || node.role == "menu item";
        self.nodes()
            .into_iter()
            .filter(|node| is_control(node) && node.within.iter().any(|name| name == parent))
            .map(|node| node.name)
            .collect()
    }

    /// The apps and folders on the current page.
    pub fn page(&self) -> Vec<String> {
        self.buttons("Apps")
    }

    pub fn shows(&self, words: &str) -> bool {
        self.nodes().iter().any(|node| node.name.contains(words))
    }

    #[track_caller]
    pub fn wait_for(&self, words: &str) {
        wait_until(&format!("\"{words}\" on the screen"), || self.shows(words));
    }

    /// The last node of this name that is no mere label: on a sheet, if there is one.
    #[track_caller]
    pub fn find(&self, name: &str) -> Node {
        wait_for(&format!("the control \"{name}\""), || {
            self.nodes()
                .into_iter()
                .rfind(|node| node.name == name && node.role != "label")
        })
    }

    /// The left, top, width and height of a control, once it has been laid out and lies still.
    #[track_caller]
    pub fn area(&self, name: &str) -> (i32, i32, i32, i32) {
        let mut before = None;
        wait_for(&format!("\"{name}\" to lie still"), || {
            let in_window = Some((1_u32,).to_variant());
            let area: (i32, i32, i32, i32) = self
                .call(&self.find(name).address, "Component.GetExtents", in_window)?
                .get()?;
            (before.replace(area) == Some(area) && area.2 > 0).then_some(area)
        })
    }

    #[track_caller]
    pub fn centre(&self, name: &str) -> Point {
        let (left, top, width, height) = self.area(name);
        (left + width / 2, top + height / 2)
    }

    #[track_caller]
    pub fn activate(&self, name: &str) {
        let done = self.call(
            &self.find(name).address,
            "Action.DoAction",
            Some((0,).to_variant()),
        );
        assert_eq!(done.and_then(|done| done.get()), Some(true));
    }

    /// Opens the menu of the setting called `row`, and picks from it.
    #[track_caller]
    pub fn choose(&self, row: &str, choice: &str) {
        self.activate(row);
        let menu = self.within(row.trim_end_matches('…'));
        menu.activate(choice);
        wait_until("the menu to close", || {
            menu.nodes().iter().all(|node| node.role != "menu item")
        });
    }

    /// Goes to a page of the settings, which are open.
    #[track_caller]
    pub fn open_page(&self, title: &str) {
        self.within("Pages").activate(title);
    }

    pub fn description(&self, name: &str) -> String {
        self.describe(&self.find(name))
    }

    pub fn describe(&self, node: &Node) -> String {
        self.property(&node.address, "Description")
            .unwrap_or_default()
    }

    pub fn text(&self, name: &str) -> String {
        self.call(
            &self.find(name).address,
            "Text.GetText",
            Some((0, 1000).to_variant()),
        )
        .and_then(|text| text.get())
        .unwrap_or_default()
    }

    /// A slider's, or `None` while there is none of that name.
    pub fn value(&self, name: &str) -> Option<u32> {
        let node = self
            .nodes()
            .into_iter()
            .rfind(|node| node.name == name && node.role == "slider")?;
        let question = ("org.a11y.atspi.Value", "CurrentValue").to_variant();
        let value: f64 = self
            .call(&node.address, "Get", Some(question))?
            .as_variant()?
            .get()?;
        Some(value.round() as u32)
    }

    /// Whether there is a control of just this name.
    pub fn has(&self, name: &str) -> bool {
        self.nodes()
            .iter()
            .any(|node| node.name == name && node.role != "label")
    }

    fn has_state(&self, node: &Node, state: u32) -> bool {
        let bits = self.call(&node.address, "Accessible.GetState", None);
        bits.and_then(|bits| bits.get::<Vec<u32>>())
            .is_some_and(|bits| bits[0] & state != 0)
    }

    pub fn is_enabled(&self, name: &str) -> bool {
        self.has_state(&self.find(name), SENSITIVE)
    }

    pub fn focused(&self) -> String {
        self.nodes()
            .into_iter()
            .rfind(|node| self.has_state(node, FOCUSED))
            .map(|node| node.name)
            .unwrap_or_default()
    }
}
