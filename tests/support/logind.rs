//! A stand-in logind with one session. Like the real one, it keeps `Unlock` and the hint apart.

use std::io::Read;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::Desk;
use super::bus::{self, Service, interface, parse};

const NAME: &str = "org.freedesktop.login1";
pub const SESSION: &str = "org.freedesktop.login1.Session";
const MANAGER_PATH: &str = "/org/freedesktop/login1";
pub const SESSION_PATH: &str = "/org/freedesktop/login1/session/c1";

pub struct Logind {
    pub service: Service,
    hint: Arc<AtomicBool>,
    is_active: Arc<AtomicBool>,
    /// What another program inhibits, if any does, and whose program it is.
    other_inhibitor: Arc<Mutex<Option<(&'static str, u32)>>>,
    /// The answers to `CanSuspend`, `CanReboot` and `CanPowerOff`.
    abilities: Arc<Mutex<[&'static str; 3]>>,
    /// What each inhibitor that we gave out inhibits, and our end of it.
    inhibitors: Arc<Mutex<Vec<(String, UnixStream)>>>,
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
        "ListInhibitors()a(ssssuu)",
    ];
    let session = [
        "Lock()",
        "Unlock()",
        "Terminate()",
        "SetLockedHint(b)",
        "SetBrightness(s s u)",
        "SetIdleHint(b)",
        "LockedHint:b",
        "Active:b",
    ];
    [
        (
            MANAGER_PATH,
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
        let inhibitors = Arc::<Mutex<Vec<(String, UnixStream)>>>::default();
        let is_active = Arc::new(AtomicBool::new(true));
        let other_inhibitor = Arc::<Mutex<Option<(&str, u32)>>>::default();
        let (active, inhibiting) = (is_active.clone(), other_inhibitor.clone());
        let held = inhibitors.clone();
        let objects = objects.each_ref().map(|(path, xml)| (*path, xml.as_str()));
        let service = Service::start(
            desk.address("system"),
            NAME,
            &objects,
            move |bus, method, arguments, reply| {
                let emit = |interface, signal, body: &str| {
                    bus.emit_signal(None, SESSION_PATH, interface, signal, Some(&parse(body)))
                        .ok()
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
                        held.lock().unwrap().push((arguments.child_get(0), ours));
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
                    "ListInhibitors" => match *inhibiting.lock().unwrap() {
                        Some((what, user)) => format!(
                            "([('{what}', 'slides', 'a talk', 'block', uint32 {user}, uint32 9)],)"
                        ),
                        None => "(@a(ssssuu) [],)".into(),
                    },
                    "Get" if arguments.child_get::<String>(1) == "Active" => {
                        format!("(<{}>,)", active.load(Ordering::SeqCst))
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
            is_active,
            other_inhibitor,
            abilities,
            inhibitors,
        }
    }

    pub fn is_sleep_delayed(&self) -> bool {
        self.is_inhibited("sleep")
    }

    pub fn is_inhibited(&self, what: &str) -> bool {
        let is_open = |mut ours: &UnixStream| ours.read(&mut [0]).is_err();
        let all = self.inhibitors.lock().unwrap();
        all.iter().any(|(kind, ours)| kind == what && is_open(ours))
    }

    /// Returns once the change has been asked about.
    fn announce(&self, path: &str, interface: &str, change: &str) {
        let readings = || {
            let calls = self.service.calls().into_iter();
            calls
                .filter(|call| call.starts_with("ListInhibitors"))
                .count()
        };
        super::wait_until("the first reading", || readings() > 0);
        let before = readings();
        let body = parse(&format!("('{interface}', {{{change}}}, @as [])"));
        let properties = "org.freedesktop.DBus.Properties";
        let bus = &self.service.bus;
        bus.emit_signal(None, path, properties, "PropertiesChanged", Some(&body))
            .unwrap();
        super::wait_until("another reading", || readings() > before);
    }

    pub fn set_active(&self, is_active: bool) {
        self.is_active.store(is_active, Ordering::SeqCst);
        self.announce(SESSION_PATH, SESSION, &format!("'Active': <{is_active}>"));
    }

    pub fn set_inhibitor(&self, what: &'static str, user: Option<u32>) {
        *self.other_inhibitor.lock().unwrap() = user.map(|user| (what, user));
        let blocked = user.map_or("", |_| what);
        let change = format!("'BlockInhibited': <'{blocked}'>");
        self.announce(MANAGER_PATH, &format!("{NAME}.Manager"), &change);
    }

    /// The last value that the session has set.
    pub fn idle_hint(&self) -> bool {
        let mut calls = self.service.calls().into_iter();
        calls
            .rfind(|call| call.starts_with("SetIdleHint"))
            .is_some_and(|call| call.contains("true"))
    }

    pub fn prepare_for_sleep(&self, is_sleeping: bool) {
        let body = parse(&format!("({is_sleeping},)"));
        let manager = format!("{NAME}.Manager");
        self.service
            .bus
            .emit_signal(None, MANAGER_PATH, &manager, "PrepareForSleep", Some(&body))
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
