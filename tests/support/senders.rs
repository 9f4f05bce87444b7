//! Stand-ins for the apps that send notifications, and for those with a tray icon.

use std::sync::{Arc, Mutex};

use gio::prelude::*;
use gio::{DBusConnection, DBusMessageType};
use glib::{Variant, VariantDict};

use super::Desk;
use super::bus::{self, Service, interface, parse};

const SERVER: &str = "org.freedesktop.Notifications";
const SERVER_PATH: &str = "/org/freedesktop/Notifications";
pub const WATCHER: &str = "org.kde.StatusNotifierWatcher";

impl Desk {
    pub fn wait_for_name(&self, name: &str) {
        self.tool(&["gdbus", "wait", "--session", "--timeout", "30", name]);
    }

    /// The summaries that `doorsill notifications` lists.
    pub fn summaries(&self) -> Vec<String> {
        self.column(&["notifications"], "summary")
    }

    pub fn is_shade_open(&self) -> bool {
        self.status()["shade"] == true
    }

    /// The process of the status bar, the banners and the shade.
    #[track_caller]
    pub fn shade_process(&self) -> u32 {
        super::wait_for("the shade's process", || {
            self.processes("doorsill-ui shade").first().copied()
        })
    }
}

/// What a test does not set is as plain as can be.
#[derive(Clone, Default)]
pub struct Note<'a> {
    pub app: &'a str,
    pub replaces: u32,
    pub icon: &'a str,
    pub summary: &'a str,
    pub body: &'a str,
    pub actions: &'a [&'a str],
    pub hints: Vec<(&'a str, Variant)>,
    pub timeout: Option<i32>,
}

impl<'a> Note<'a> {
    pub fn new(app: &'a str, summary: &'a str) -> Self {
        Self {
            app,
            summary,
            ..Self::default()
        }
    }

    pub fn with(mut self, hint: &'a str, value: impl ToVariant) -> Self {
        self.hints.push((hint, value.to_variant()));
        self
    }

    fn arguments(&self) -> Variant {
        let hints = VariantDict::new(None);
        self.hints
            .iter()
            .for_each(|(name, value)| hints.insert_value(name, value));
        let timeout = self.timeout.unwrap_or(-1);
        (
            self.app,
            self.replaces,
            self.icon,
            self.summary,
            self.body,
            self.actions,
            hints,
            timeout,
        )
            .to_variant()
    }
}

/// The `image-data` of a square of one colour, with this stride.
pub fn image(side: i32, stride: i32, [red, green, blue]: [u8; 3]) -> Variant {
    let bytes = [red, green, blue, u8::MAX].repeat((side * side) as usize);
    let numbers = (side, side, stride, true, 8, 4).to_variant();
    Variant::tuple_from_iter(
        numbers
            .iter()
            .chain([Variant::array_from_fixed_array(&bytes)]),
    )
}

pub struct Sender {
    bus: DBusConnection,
    heard: Arc<Mutex<Vec<String>>>,
}

impl Sender {
    /// It waits for the server.
    pub fn on(desk: &Desk) -> Self {
        desk.wait_for_name(SERVER);
        let bus = bus::connect(desk.address("session"));
        let rule = (format!("type='signal',interface='{SERVER}'"),).to_variant();
        let broker = "org.freedesktop.DBus";
        bus::call(&bus, broker, "/", &format!("{broker}.AddMatch"), Some(rule)).unwrap();
        let heard = Arc::<Mutex<Vec<String>>>::default();
        let list = heard.clone();
        bus.add_filter(move |_, message, _| {
            if message.message_type() == DBusMessageType::Signal
                && message.interface().as_deref() == Some(SERVER)
            {
                let (member, body) = (message.member().unwrap(), message.body().unwrap());
                list.lock()
                    .unwrap()
                    .push(format!("{member}{}", body.print(false)));
            }
            Some(message.clone())
        });
        Self { bus, heard }
    }

    pub fn call(&self, method: &str, arguments: Option<Variant>) -> Result<Variant, glib::Error> {
        bus::call(
            &self.bus,
            SERVER,
            SERVER_PATH,
            &format!("{SERVER}.{method}"),
            arguments,
        )
    }

    pub fn try_send(&self, note: &Note<'_>) -> Result<u32, glib::Error> {
        let answer = self.call("Notify", Some(note.arguments()))?;
        Ok(answer.child_get(0))
    }

    #[track_caller]
    pub fn send(&self, note: Note<'_>) -> u32 {
        self.try_send(&note).unwrap()
    }

    /// It does not wait for the answer.
    pub fn fling(&self, note: &Note<'_>) {
        let call =
            gio::DBusMessage::new_method_call(Some(SERVER), SERVER_PATH, Some(SERVER), "Notify");
        call.set_body(&note.arguments());
        call.set_flags(gio::DBusMessageFlags::NO_REPLY_EXPECTED);
        self.bus
            .send_message(&call, gio::DBusSendMessageFlags::NONE)
            .unwrap();
    }

    /// The server's signals so far, as `Name(arguments)`.
    pub fn heard(&self) -> Vec<String> {
        self.heard.lock().unwrap().clone()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Habit {
    /// It registers a bus name, and can be activated.
    Qt,
    /// It registers a path, and has only a menu.
    Ayatana,
    /// It registers both joined, and says what it is but then answers nothing.
    Stuck,
    /// It answers nothing at all.
    Silent,
}

/// Its menu has "More" at every level, without end.
pub struct TrayApp {
    pub service: Service,
    title: Arc<Mutex<String>>,
}

const ITEM: &str = "org.kde.StatusNotifierItem";
const ITEM_PATH: &str = "/StatusNotifierItem";

fn layout(parent: i32) -> Variant {
    let entry = |id: i32, fields: &str| format!("<({id}, {{{fields}}}, @av [])>");
    let entries = [
        entry(
            1,
            "'label': <'_Pause <b>all</b>'>, 'toggle-type': <'checkmark'>, 'toggle-state': <1>",
        ),
        entry(2, "'label': <'Secret'>, 'visible': <false>"),
        entry(3, "'label': <'Update'>, 'enabled': <false>"),
        entry(4, "'type': <'separator'>"),
        entry(
            parent + 100,
            "'label': <'More'>, 'children-display': <'submenu'>",
        ),
        entry(parent + 5, "'label': <'_Quit'>"),
    ];
    parse(&format!(
        "(uint32 1, ({parent}, @a{{sv}} {{}}, [{}]))",
        entries.join(", ")
    ))
}

impl TrayApp {
    /// Its icon is a square of this colour.
    pub fn start(desk: &Desk, id: &str, habit: Habit, [red, green, blue]: [u8; 3]) -> Self {
        desk.wait_for_name(WATCHER);
        let name = format!("org.example.{id}");
        let activate = ["Activate(i i)"]
            .into_iter()
            .filter(|_| habit != Habit::Ayatana);
        let item = interface(ITEM, &Vec::from_iter(activate.chain(["Id:s"])));
        let menu = ["GetLayout(i i as)u (ia{sv}av)", "Event(i s v u)"];
        let menu = interface("com.canonical.dbusmenu", &menu);
        let title = Arc::new(Mutex::new(id.to_owned()));
        let (id, shown, unanswered) = (id.to_owned(), title.clone(), Mutex::new(Vec::new()));
        let objects = [(ITEM_PATH, &*item), ("/Menu", &*menu)];
        let service = Service::start(
            desk.address("session"),
            &name,
            &objects,
            move |_, method, arguments, reply| match method {
                "GetAll" if habit != Habit::Silent => {
                    let fields = VariantDict::new(Some(&parse(
                        "{'Status': <'Active'>, 'Menu': <objectpath '/Menu'>}",
                    )));
                    fields.insert("Id", &id);
                    fields.insert("Title", &*shown.lock().unwrap());
                    fields.insert(
                        "IconPixmap",
                        vec![(2, 2, [u8::MAX, red, green, blue].repeat(4))],
                    );
                    reply.return_value(Some(&(fields,).to_variant()));
                }
                _ if matches!(habit, Habit::Silent | Habit::Stuck) => unanswered
                    .lock()
                    .unwrap()
                    .push(glib::thread_guard::ThreadGuard::new(reply)),
                "GetLayout" => reply.return_value(Some(&layout(arguments.child_get(0)))),
                _ => reply.return_value(None),
            },
        );
        let address = match habit {
            Habit::Qt | Habit::Silent => name,
            Habit::Ayatana => ITEM_PATH.into(),
            Habit::Stuck => name + ITEM_PATH,
        };
        let register = format!("{WATCHER}.RegisterStatusNotifierItem");
        bus::call(
            &service.bus,
            WATCHER,
            "/StatusNotifierWatcher",
            &register,
            Some((address,).to_variant()),
        )
        .unwrap();
        Self { service, title }
    }

    pub fn set_title(&self, title: &str) {
        *self.title.lock().unwrap() = title.to_owned();
        self.service
            .bus
            .emit_signal(None, ITEM_PATH, ITEM, "NewTitle", None)
            .unwrap();
    }
}
