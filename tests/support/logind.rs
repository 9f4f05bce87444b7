//! A stand-in logind with one session. Like the real one, it keeps `Unlock` and the hint apart.

use std::io::Read;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::Desk;
use super::bus::{self, Service, interface, parse};

const NAME: &str = "org.freedesktop.login1";
const SESSION: &str = "org.freedesktop.login1.Session";
const SESSION_PATH: &str = "/org/freedesktop/login1/session/c1";

pub struct Logind {
    pub service: Service,
    hint: Arc<AtomicBool>,
    /// The answers to `CanSuspend`, `CanReboot` and `CanPowerOff`.
    abilities: Arc<Mutex<[&'static str; 3]>>,
    /// Our end of each inhibitor.
    inhibitors: Arc<Mutex<Vec<UnixStream>>>,
}

fn objects() -> [(&'static str, String); 2] {
    let manager = [
        "GetSession(s)o",
        "CanSuspend()s",
        "CanReboot()s",
        "CanPowerOff()s",
        "Suspend(b)",
        "Reboot(b)",
        "PowerOff(b)",
        "Inhibit(s s s s)h",
    ];
    let session = [
        "Lock()",
        "Unlock()",
        "Terminate()",
        "SetLockedHint(b)",
        "SetBrightness(s s u)",
        "LockedHint:b",
    ];
    [
        (
            "/org/freedesktop/login1",
            interface(&format!("{NAME}.Manager"), &manager),
        ),
        (SESSION_PATH, interface(SESSION, &session)),
    ]
}

impl Logind {
    pub fn start(desk: &Desk, locked: bool) -> Self {
        let hint = Arc::new(AtomicBool::new(locked));
        let objects = objects();
        let abilities = Arc::new(Mutex::new(["na", "challenge", "yes"]));
        let backlights = desk.path("backlight");
        let state = hint.clone();
        let can = abilities.clone();
        let inhibitors = Arc::<Mutex<Vec<UnixStream>>>::default();
        let held = inhibitors.clone();
        let objects = objects.each_ref().map(|(path, xml)| (*path, xml.as_str()));
        let service = Service::start(
            desk.address("system"),
            NAME,
            &objects,
            move |bus, method, arguments, reply| {
                let emit = |interface, signal, body: &str| {
                    bus.emit_signal(None, SESSION_PATH, interface, signal, Some(&parse(body)))
                        .unwrap()
                };
                let answer = match method {
                    "GetSession"
                        if ["c1", "auto"].contains(&arguments.child_value(0).str().unwrap()) =>
                    {
                        format!("(objectpath '{SESSION_PATH}',)")
                    }
                    "GetSession" => {
                        return reply.return_dbus_error(
                            &format!("{NAME}.NoSuchSession"),
                            "no such session",
                        );
                    }
                    "Inhibit" => {
                        let (ours, theirs) = UnixStream::pair().unwrap();
                        ours.set_nonblocking(true).unwrap();
                        held.lock().unwrap().push(ours);
                        let list = gio::UnixFDList::from_array([theirs]);
                        return reply.return_value_with_unix_fd_list(
                            Some(&parse("(handle 0,)")),
                            Some(&list),
                        );
                    }
                    "SetBrightness" => {
                        let (_, name, level): (String, String, u32) = arguments.get().unwrap();
                        super::partners::set_backlight(&backlights.join(name), level);
                        "()".into()
                    }
                    "Get" => format!("(<{}>,)", state.load(Ordering::SeqCst)),
                    "CanSuspend" => format!("('{}',)", can.lock().unwrap()[0]),
                    "CanReboot" => format!("('{}',)", can.lock().unwrap()[1]),
                    "CanPowerOff" => format!("('{}',)", can.lock().unwrap()[2]),
                    "Lock" | "Unlock" => {
                        emit(SESSION, method, "()");
                        "()".into()
                    }
                    "SetLockedHint" => {
                        let (locked,): (bool,) = arguments.get().unwrap();
                        if state.swap(locked, Ordering::SeqCst) != locked {
                            emit(
                                "org.freedesktop.DBus.Properties",
                                "PropertiesChanged",
                                &format!("('{SESSION}', {{'LockedHint': <{locked}>}}, @as [])"),
                            );
                        }
                        "()".into()
                    }
                    _ => "()".into(),
                };
                reply.return_value(Some(&parse(&answer)));
            },
        );
        Self {
            service,
            hint,
            abilities,
            inhibitors,
        }
    }

    pub fn is_sleep_delayed(&self) -> bool {
        let is_open = |mut ours: &UnixStream| ours.read(&mut [0]).is_err();
        self.inhibitors.lock().unwrap().iter().any(is_open)
    }

    pub fn prepare_for_sleep(&self, is_sleeping: bool) {
        let body = parse(&format!("({is_sleeping},)"));
        let manager = format!("{NAME}.Manager");
        self.service
            .bus
            .emit_signal(
                None,
                "/org/freedesktop/login1",
                &manager,
                "PrepareForSleep",
                Some(&body),
            )
            .unwrap();
    }

    pub fn set_abilities(&self, answers: [&'static str; 3]) {
        *self.abilities.lock().unwrap() = answers;
    }

    /// Owns the name, and answers nothing.
    pub fn silent(desk: &Desk) -> Service {
        let [(path, xml), _] = objects();
        Service::start(
            desk.address("system"),
            NAME,
            &[(path, &xml)],
            |_, _, _, reply| std::mem::forget(reply),
        )
    }

    pub fn hint(&self) -> bool {
        self.hint.load(Ordering::SeqCst)
    }

    pub fn set_hint(&self, locked: bool) {
        self.tell("SetLockedHint", &format!("({locked},)"));
    }

    /// `Lock` or `Unlock`.
    pub fn signal(&self, name: &str) {
        self.tell(name, "()");
    }

    fn tell(&self, method: &str, arguments: &str) {
        bus::call(
            &self.service.bus,
            NAME,
            SESSION_PATH,
            &format!("{SESSION}.{method}"),
            Some(parse(arguments)),
        )
        .unwrap();
    }
}
