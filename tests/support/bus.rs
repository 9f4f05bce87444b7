//! Private buses, and stand-in services on them. This side uses GDBus, so it shares no code with
//! the product.

use std::sync::{Arc, Mutex, mpsc};

use gio::{DBusCallFlags, DBusConnection, DBusConnectionFlags, DBusMethodInvocation, DBusNodeInfo};
use glib::Variant;
use glib::prelude::*;

use super::{Desk, wait_until};

pub const NAME: &str = "io.github.doorsill.Doorsill";
pub const PATH: &str = "/io/github/doorsill/Doorsill";

pub fn connect(address: &str) -> DBusConnection {
    let flags =
        DBusConnectionFlags::AUTHENTICATION_CLIENT | DBusConnectionFlags::MESSAGE_BUS_CONNECTION;
    DBusConnection::for_address_sync(address, flags, None, gio::Cancellable::NONE).unwrap()
}

/// `method` is the interface and the member, joined with a dot.
pub fn call(
    bus: &DBusConnection,
    name: &str,
    path: &str,
    method: &str,
    arguments: Option<Variant>,
) -> Result<Variant, glib::Error> {
    let (interface, member) = method.rsplit_once('.').unwrap();
    bus.call_sync(
        Some(name),
        path,
        interface,
        member,
        arguments.as_ref(),
        None,
        DBusCallFlags::NONE,
        20_000,
        gio::Cancellable::NONE,
    )
}

pub fn call_daemon(
    bus: &DBusConnection,
    member: &str,
    arguments: Option<Variant>,
) -> Result<Variant, glib::Error> {
    call(bus, NAME, PATH, &format!("{NAME}.{member}"), arguments)
}

pub fn parse(text: &str) -> Variant {
    Variant::parse(None, text).unwrap()
}

impl Desk {
    /// `kind` is `session` or `system`.
    pub fn start_bus(&self, kind: &str) -> u32 {
        let socket = self.path(&format!("run/{kind}"));
        let services = self.path(&format!("{kind}-services"));
        let _ = std::fs::remove_file(&socket);
        std::fs::create_dir_all(&services).unwrap();
        let rules = r#"<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>"#;
        // A real session's bus has this limit too.
        let limit = r#"<limit name="max_message_size">1000000000</limit>"#;
        let config = format!(
            "<busconfig><type>session</type><listen>unix:path={}</listen><servicedir>{}</servicedir>{rules}{limit}</busconfig>",
            socket.display(),
            services.display()
        );
        let pid = self.spawn(&[
            "dbus-daemon",
            "--nofork",
            "--config-file",
            self.write(&format!("{kind}.conf"), config)
                .to_str()
                .unwrap(),
        ]);
        wait_until("the bus", || {
            std::os::unix::net::UnixStream::connect(&socket).is_ok()
        });
        pid
    }

    /// For a desk that was on the user's own bus, where GTK would wait for portals that have no
    /// display.
    pub fn use_private_session_bus(&mut self) {
        let address = format!("unix:path={}", self.path("run/session").display());
        self.set("DBUS_SESSION_BUS_ADDRESS", &address);
        self.start_bus("session");
    }

    pub fn address(&self, kind: &str) -> &str {
        &self.env[&format!("DBUS_{}_BUS_ADDRESS", kind.to_uppercase())]
    }

    /// Logs the daemon's signals, to be read with [`Desk::signals`].
    pub fn watch_signals(&self) {
        let output = std::fs::File::create(self.path("signals")).unwrap();
        self.start(
            self.command(&["gdbus", "monitor", "--session", "--dest", NAME])
                .stdout(output),
        );
        wait_until("the monitor", || self.read("signals").contains("The name"));
    }

    pub fn signals(&self, member: &str) -> Vec<String> {
        self.read("signals")
            .lines()
            .filter_map(|line| Some(line.split_once(&format!("{NAME}.{member} "))?.1.to_owned()))
            .collect()
    }
}

/// A service that runs on a thread until it is dropped.
pub struct Service {
    pub bus: DBusConnection,
    calls: Arc<Mutex<Vec<String>>>,
    main_loop: glib::MainLoop,
}

impl Service {
    /// `objects` pairs each path with its `<interface>`. Property reads come to `answer` as `Get`
    /// calls.
    pub fn start(
        address: &str,
        name: &str,
        objects: &[(&str, &str)],
        answer: impl Fn(&DBusConnection, &str, &Variant, DBusMethodInvocation) + Send + Sync + 'static,
    ) -> Self {
        let bus = connect(address);
        let context = glib::MainContext::new();
        let calls = Arc::<Mutex<Vec<String>>>::default();
        let service = Self {
            bus: bus.clone(),
            calls: calls.clone(),
            main_loop: glib::MainLoop::new(Some(&context), false),
        };
        let objects: Vec<_> = objects
            .iter()
            .map(|(path, xml)| (path.to_string(), format!("<node>{xml}</node>")))
            .collect();
        let (answer, main_loop, (registered, ready)) =
            (Arc::new(answer), service.main_loop.clone(), mpsc::channel());
        std::thread::spawn(move || {
            context.with_thread_default(|| {
                for (path, xml) in objects {
                    let node = DBusNodeInfo::for_xml(&xml).unwrap();
                    let answer = answer.clone();
                    let calls = calls.clone();
                    let object = bus
                        .register_object(&path, &node.interfaces()[0])
                        .method_call(move |bus, _, _, _, method, arguments, reply| {
                            calls
                                .lock()
                                .unwrap()
                                .push(format!("{method}{}", arguments.print(false)));
                            answer(&bus, method, &arguments, reply);
                        });
                    object.build().unwrap();
                }
                registered.send(()).unwrap();
                main_loop.run();
            })
        });
        ready.recv().unwrap();
        let broker = "org.freedesktop.DBus";
        call(
            &service.bus,
            broker,
            "/",
            &format!("{broker}.RequestName"),
            Some((name, 0_u32).to_variant()),
        )
        .unwrap();
        service
    }

    /// Each call so far, as `Method(arguments)`.
    pub fn calls(&self) -> Vec<String> {
        self.calls.lock().unwrap().clone()
    }

    pub fn was_called(&self, start: &str) -> bool {
        self.calls().iter().any(|call| call.starts_with(start))
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.bus.close_sync(gio::Cancellable::NONE);
        self.main_loop.quit();
    }
}

/// The XML of an interface. A member reads `Name(in in)out`, or `Name:type` for a property.
pub fn interface(name: &str, members: &[&str]) -> String {
    let member = |text: &&str| match text.split_once(['(', ':']).unwrap() {
        (name, kind) if text.contains(':') => {
            format!(r#"<property name="{name}" type="{kind}" access="read"/>"#)
        }
        (name, rest) => {
            let mut depth = 1;
            let is_closing = |sign| {
                depth += i32::from(sign == '(') - i32::from(sign == ')');
                depth == 0
            };
            let (inputs, output) = rest.split_once(is_closing).unwrap();
            let arguments = |kinds: &str, way| {
                kinds
                    .split_whitespace()
                    .map(|kind| format!(r#"<arg type="{kind}" direction="{way}"/>"#))
                    .collect::<String>()
            };
            format!(
                r#"<method name="{name}">{}{}</method>"#,
                arguments(inputs, "in"),
                arguments(output, "out")
            )
        }
    };
    format!(
        r#"<interface name="{name}">{}</interface>"#,
        members.iter().map(member).collect::<String>()
    )
}
