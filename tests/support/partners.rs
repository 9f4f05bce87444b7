//! The services behind the quick settings: real PipeWire and mpv, and python-dbusmock for those
//! that need hardware.

use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::{Command, Stdio};

use glib::prelude::ToVariant;

use super::{Desk, wait_until};

pub const NETWORK: &str = "org.freedesktop.NetworkManager";
pub const NETWORK_PATH: &str = "/org/freedesktop/NetworkManager";
pub const RADIO: &str = "/org/freedesktop/NetworkManager/Devices/wifi";
pub const PASSWORD: &str = "open-sesame";
pub const HEADPHONES: &str = "/org/bluez/hci0/dev_11_22_33_44_55_66";
pub const PROFILES: &str = "net.hadess.PowerProfiles";
const SENSORS: &str = "net.hadess.SensorProxy";
const MOCK: &str = "org.freedesktop.DBus.Mock";

/// The mock takes any password. This fails as NetworkManager does with a wrong one.
const JOIN: &str = r#"
from dbusmock.templates.networkmanager import NM80211ApSecurityFlags
NM80211ApSecurityFlags.NAME_MAP[0x200] = {"key-mgmt": "wpa-eap"}
radio = objects[args[1]]
given = args[0].get("802-1x", {}).get("password") or args[0].get("802-11-wireless-security", {"psk": "PASSWORD"})["psk"]
point = args[2]
# A hidden network gets its access point once it has answered.
if point == "/":
    ssid = bytes(args[0]["802-11-wireless"]["ssid"]).decode()
    point = objects["/org/freedesktop"].AddAccessPoint(args[1], ssid, ssid, "00:00:00:00:00:02", 2, 2425, 5400, 50, 256)
ret = self.add_and_activate_connection(self, args[0], args[1], point) if given == "PASSWORD" else None
if ret:
    objects["/org/freedesktop"].SetGlobalConnectionState(70)
else:
    name = point.rsplit("/", 1)[1]
    ret = objects["/org/freedesktop"].AddWiFiConnection(args[1], name, name, ""), "/"
    for change in [(30, 100, 0), (40, 30, 0), (60, 50, 8), (120, 60, 7), (30, 120, 0)]:
        radio.EmitSignal("org.freedesktop.NetworkManager.Device", "StateChanged", "uuu", change)
"#;

/// Saves a profile for "Home" with an outdated password, and has the mock treat profiles as
/// NetworkManager does. With the password `never-answered`, joining neither fails nor succeeds.
const SAVED_HOME: &str = r#"
from dbusmock.templates import networkmanager as nm
root, manager = objects["/org/freedesktop"], objects[nm.MANAGER_OBJ]
security = "802-11-wireless-security"

def add(name, settings):
    path = root.AddWiFiConnection("RADIO", name, "Home", "")
    profile = objects[path]
    profile.settings = settings
    public = lambda group: {key: value for key, value in group.items() if key != "psk"}
    profile.ConnectionGetSettings = lambda own: {name: public(group) for name, group in own.settings.items()}
    profile.ConnectionGetSecrets = lambda own, name: {name: {"psk": own.settings[name]["psk"]}}
    profile.ConnectionUpdate = lambda own, new: setattr(own, "settings", new)
    profile.ConnectionDelete = lambda own: root.RemoveWifiConnection("RADIO", path)
    return path

def activate(own, profile, radio, point):
    secrets = objects[profile].settings[security]
    if secrets["psk"] == "corrected-by-agent":
        secrets["psk"] = "PASSWORD"
    if secrets["psk"] == "PASSWORD":
        root.SetGlobalConnectionState(70)
        return nm.activate_connection(own, profile, radio, point)
    # First an earlier attempt succeeds, which is not this one.
    changes = [(100, 90, 0), (30, 100, 0), (40, 30, 0), (60, 50, 8), (120, 60, 7), (30, 120, 0)]
    for change in changes[:3] if secrets["psk"] == "never-answered" else changes:
        objects[radio].EmitSignal(nm.DEVICE_IFACE, "StateChanged", "uuu", change)
    return "/"

manager.activate_connection = activate
objects[nm.SETTINGS_OBJ].SettingsAddConnection = lambda settings: add("Copy", settings)
add("Home", {
    "connection": {"id": "Home", "uuid": "3f0c6e0a-5a67-4a43-9d5e-6f1f0d6b7a11", "type": "802-11-wireless"},
    "802-11-wireless": {"ssid": dbus.ByteArray(b"Home")},
    security: {"key-mgmt": "sae", "psk": "outdated", "psk-flags": dbus.UInt32(0)},
    "ipv4": {"method": "manual"},
})
"#;

/// Like sysfs, it never reads as empty.
pub fn set_backlight(folder: &Path, level: u32) {
    let file = std::fs::File::options()
        .write(true)
        .open(folder.join("brightness"));
    file.unwrap()
        .write_all_at(format!("{level:<8}\n").as_bytes(), 0)
        .unwrap();
}

impl Desk {
    /// What `gdbus` prints for a call on the system bus.
    pub fn call_system(&self, name: &str, path: &str, method: &str, arguments: &[&str]) -> String {
        self.tool(
            &[
                &[
                    "gdbus", "call", "--system", "-d", name, "-o", path, "-m", method,
                ],
                arguments,
            ]
            .concat(),
        )
    }

    pub fn property(&self, name: &str, path: &str, interface: &str, key: &str) -> String {
        let answer = self.call_system(
            name,
            path,
            "org.freedesktop.DBus.Properties.Get",
            &[interface, key],
        );
        answer
            .trim()
            .trim_matches(['(', '<', '\'', '>', ',', ')'])
            .to_owned()
    }

    pub fn set_property(&self, name: &str, path: &str, interface: &str, key: &str, value: &str) {
        self.call_system(
            name,
            path,
            "org.freedesktop.DBus.Properties.Set",
            &[interface, key, &format!("<{value}>")],
        );
    }

    /// It prints each call with its arguments, so it gets no log.
    fn start_mock(&self, template: &str, name: &str) -> u32 {
        let argv = [
            "/usr/bin/python3",
            "-m",
            "dbusmock",
            "--system",
            "-t",
            template,
        ];
        let pid = self.start(self.command(&argv).stdout(Stdio::null()));
        self.tool(&["gdbus", "wait", "--system", "--timeout", "30", name]);
        pid
    }

    pub fn start_upower(&self, percent: u32) -> u32 {
        let pid = self.start_mock("upower", "org.freedesktop.UPower");
        self.set_battery(percent, false);
        pid
    }

    pub fn set_battery(&self, percent: u32, is_charging: bool) {
        let state = format!(
            "2 {} {percent} 1 1 1 1 1 true icon 1",
            if is_charging { 1 } else { 2 }
        );
        let arguments: Vec<_> = state.split(' ').collect();
        let method = format!("{MOCK}.SetupDisplayDevice");
        self.call_system(
            "org.freedesktop.UPower",
            "/org/freedesktop/UPower",
            &method,
            &arguments,
        );
    }

    /// Installs this machine's calculator and character map, with their search providers.
    pub fn install_providers(&self) {
        for (app, provider, service) in [
            (
                "Calculator",
                "Calculator-search-provider",
                "Calculator.SearchProvider",
            ),
            ("Characters", "Characters.search-provider", "Characters"),
        ] {
            for (from, to) in [
                (
                    format!("applications/org.gnome.{app}.desktop"),
                    "sys1/applications",
                ),
                (
                    format!("gnome-shell/search-providers/org.gnome.{provider}.ini"),
                    "sys1/gnome-shell/search-providers",
                ),
                (
                    format!("dbus-1/services/org.gnome.{service}.service"),
                    "session-services",
                ),
            ] {
                let content = std::fs::read(Path::new("/usr/share").join(&from)).unwrap();
                self.write(
                    &format!("{to}/{}", from.rsplit('/').next().unwrap()),
                    content,
                );
            }
        }
        let settings = "config/glib-2.0/settings/keyfile";
        // The calculator would download exchange rates.
        self.write(
            settings,
            self.read(settings) + "[org/gnome/calculator]\nrefresh-interval=0\n",
        );
        let display = format!("{{'WAYLAND_DISPLAY': '{}'}}", self.env["WAYLAND_DISPLAY"]);
        self.tell_session_bus("UpdateActivationEnvironment", &[&display]);
        self.tell_session_bus("ReloadConfig", &[]);
    }

    /// Calls a method of the bus itself.
    pub fn tell_session_bus(&self, method: &str, arguments: &[&str]) {
        let (broker, path) = ("org.freedesktop.DBus", "/org/freedesktop/DBus");
        let method = format!("{broker}.{method}");
        let call = ["gdbus", "call", "--session", "-d", broker, "-o", path, "-m"];
        self.tool(&[&call[..], &[&method], arguments].concat());
    }

    pub fn set_lid(&self, is_closed: bool) {
        let name = "org.freedesktop.UPower";
        self.set_property(
            name,
            "/org/freedesktop/UPower",
            name,
            "LidIsClosed",
            &is_closed.to_string(),
        );
    }

    pub fn start_accelerometer(&self) {
        self.start_mock("iio-sensors-proxy", SENSORS);
        self.set_sensor("HasAccelerometer", "true");
    }

    pub fn set_sensor(&self, key: &str, value: &str) {
        let method = format!("{MOCK}.SetInternalProperty");
        self.call_system(
            SENSORS,
            "/net/hadess/SensorProxy",
            &method,
            &[SENSORS, key, &format!("<{value}>")],
        );
    }

    /// See `bluez.py`.
    pub fn start_pairing_bluez(&self) {
        self.write("bluez.py", include_str!("bluez.py"));
        self.spawn(&["/usr/bin/python3", "bluez.py"]);
        self.tool(&["gdbus", "wait", "--system", "--timeout", "30", "org.bluez"]);
    }

    /// The profile that the mock of NetworkManager was last asked to add and join.
    pub fn last_sent_profile(&self) -> glib::Variant {
        let question = Some(("AddAndActivateConnection",).to_variant());
        let mock = super::bus::connect(self.address("system"));
        let calls = super::bus::call(
            &mock,
            NETWORK,
            NETWORK_PATH,
            &format!("{MOCK}.GetMethodCalls"),
            question,
        );
        let last = calls.unwrap().child_value(0).iter().next_back().unwrap();
        [1, 0, 0]
            .iter()
            .fold(last, |outer, at| outer.child_value(*at))
    }

    pub fn start_profiles(&self) -> u32 {
        self.start_mock("power_profiles_daemon", PROFILES)
    }

    /// With paired headphones, and a stranger's phone in reach.
    pub fn start_bluez(&self) -> u32 {
        let pid = self.start_mock("bluez5", "org.bluez");
        let mock = |method: &str, arguments: &[&str]| {
            self.call_system(
                "org.bluez",
                "/",
                &format!("org.bluez.Mock.{method}"),
                arguments,
            )
        };
        mock("AddAdapter", &["hci0", "tablet"]);
        mock("AddDevice", &["hci0", "11:22:33:44:55:66", "Headphones"]);
        mock("AddDevice", &["hci0", "11:22:33:44:55:77", "Stranger"]);
        let device = "org.bluez.Device1";
        self.set_property("org.bluez", HEADPHONES, device, "Paired", "true");
        // The mock's own methods announce the change, and do not make it.
        for (method, value) in [("Connect", "True"), ("Disconnect", "False")] {
            let code = format!("self.Set('{device}', 'Connected', {value})");
            self.call_system(
                "org.bluez",
                HEADPHONES,
                &format!("{MOCK}.AddMethod"),
                &[device, method, "''", "''", &format!("{code:?}")],
            );
        }
        pid
    }

    pub fn mock_network(&self, method: &str, arguments: &[&str]) {
        self.call_system(
            NETWORK,
            "/org/freedesktop",
            &format!("{MOCK}.{method}"),
            arguments,
        );
    }

    /// `security` has NetworkManager's flags.
    pub fn add_hotspot(&self, path: &str, name: &str, strength: &str, security: &str) {
        let name = format!("{name:?}");
        self.mock_network(
            "AddAccessPoint",
            &[
                RADIO,
                path,
                &name,
                "00:00:00:00:00:01",
                "2",
                "2425",
                "5400",
                strength,
                security,
            ],
        );
    }

    /// No network. "Home" needs [`PASSWORD`], "Cafe" is open, and "Office" needs an account.
    pub fn start_network_manager(&self) -> u32 {
        let pid = self.start_mock("networkmanager", NETWORK);
        self.mock_network("SetGlobalConnectionState", &["20"]);
        let code = format!("{:?}", JOIN.replace("PASSWORD", PASSWORD));
        let method = [
            NETWORK,
            "AddAndActivateConnection",
            "'a{sa{sv}}oo'",
            "oo",
            &code,
        ];
        self.call_system(NETWORK, NETWORK_PATH, &format!("{MOCK}.AddMethod"), &method);
        self.mock_network("AddWiFiDevice", &["wifi", "wlan0", "30"]);
        for (name, strength, security) in [
            ("Home", "90", "256"),
            ("Cafe", "60", "0"),
            ("Office", "30", "512"),
        ] {
            self.add_hotspot(name, name, strength, security);
        }
        pid
    }

    /// Runs Python inside the mock of NetworkManager, and returns what that leaves in `ret`.
    fn run_in_network_manager(&self, code: &str) -> String {
        let bus = super::bus::connect(self.address("system"));
        let call = |method: &str, arguments| {
            super::bus::call(&bus, NETWORK, NETWORK_PATH, method, arguments).unwrap()
        };
        // The mock keeps locals apart from globals, and functions would not see the former.
        let body = "names = dict(globals(), ret=''); exec(args[0], names); ret = names['ret']";
        call(
            &format!("{MOCK}.AddMethod"),
            Some((MOCK, "Run", "s", "s", body).to_variant()),
        );
        call(&format!("{MOCK}.Run"), Some((code,).to_variant())).child_get(0)
    }

    /// See [`SAVED_HOME`].
    pub fn save_home_network(&self) {
        self.run_in_network_manager(
            &SAVED_HOME
                .replace("PASSWORD", PASSWORD)
                .replace("RADIO", RADIO),
        );
    }

    /// The settings of each profile, with its secrets, the oldest first.
    pub fn network_profiles(&self) -> Vec<serde_json::Value> {
        let code = format!(
            "import json; ret = json.dumps([objects[path].settings for path in objects['{NETWORK_PATH}/Settings'].ListConnections()], default=list)"
        );
        serde_json::from_str(&self.run_in_network_manager(&code)).unwrap()
    }

    /// With the outputs "Speakers", at 40%, and "Television". Returns the process that speaks
    /// PulseAudio's protocol.
    pub fn start_pipewire(&self) -> u32 {
        let sink = |name: &str, priority: u32| {
            format!(
                "{{ factory = adapter args = {{ factory.name = support.null-audio-sink node.name = {name} \
                 node.description = {name} media.class = Audio/Sink audio.position = [FL FR] priority.session = {priority} }} }}"
            )
        };
        let sinks = format!(
            "context.objects = [ {} {} ]",
            sink("Speakers", 2000),
            sink("Television", 1000)
        );
        self.write("config/pipewire/pipewire.conf.d/sinks.conf", sinks);
        // WirePlumber 0.4 and 0.5 are each told to leave this machine's devices alone.
        self.write("config/wireplumber/bluetooth.lua.d/90-enable-all.lua", "");
        let monitors =
            "alsa_monitor.enabled=false v4l2_monitor.enabled=false libcamera_monitor.enabled=false";
        self.write("config/wireplumber/main.lua.d/80-off.lua", monitors);
        let hardware = "hardware.audio = disabled hardware.bluetooth = disabled hardware.video-capture = disabled";
        self.write(
            "config/wireplumber/wireplumber.conf.d/off.conf",
            format!("wireplumber.profiles = {{ main = {{ {hardware} }} }}"),
        );
        self.spawn(&["pipewire"]);
        let socket = Path::new(&self.env["XDG_RUNTIME_DIR"]).join("pipewire-0");
        wait_until("PipeWire", || {
            std::os::unix::net::UnixStream::connect(&socket).is_ok()
        });
        self.spawn(&["wireplumber"]);
        let pid = self.spawn(&["pipewire-pulse"]);
        wait_until("the sound server", || {
            self.play_silence();
            self.pactl("set-sink-volume @DEFAULT_SINK@ 40%");
            self.pactl("get-default-sink") == "Speakers\n" && self.volume() == 40
        });
        pid
    }

    /// PipeWire 1.4 reports no volume for a made-up output that has never played.
    pub fn play_silence(&self) {
        self.finish(&mut self.command(&["sh", "-c", "head -c 960 /dev/zero | timeout 2 pacat"]));
    }

    pub fn pactl(&self, words: &str) -> String {
        let argv: Vec<_> = ["pactl"].into_iter().chain(words.split(' ')).collect();
        self.finish(&mut self.command(&argv)).out
    }

    /// By the sound server's own word.
    pub fn volume(&self) -> u32 {
        let answer = self.pactl("get-sink-volume @DEFAULT_SINK@");
        let percent = answer
            .split_whitespace()
            .find_map(|word| word.strip_suffix('%'));
        percent.map_or(0, |percent| percent.parse().unwrap())
    }

    /// Plays a tone under each title in turn.
    pub fn start_mpv(&self, titles: &[&str]) -> u32 {
        let mut argv = vec![
            "mpv".to_owned(),
            "--no-terminal".into(),
            "--ao=null".into(),
            "--vo=null".into(),
        ];
        for title in titles {
            argv.extend([
                "--{".into(),
                format!("--force-media-title={title}"),
                "av://lavfi:sine".into(),
                "--}".into(),
            ]);
        }
        self.start(&mut self.command(&argv))
    }

    pub fn ask_mpv(&self, method: &str, arguments: &[&str]) -> String {
        let player = [
            "-d",
            "org.mpris.MediaPlayer2.mpv",
            "-o",
            "/org/mpris/MediaPlayer2",
            "-m",
            method,
        ];
        self.tool(&[&["gdbus", "call", "--session"], &player[..], arguments].concat())
    }

    pub fn is_mpv_playing(&self) -> bool {
        let question = ["org.mpris.MediaPlayer2.Player", "PlaybackStatus"];
        self.ask_mpv("org.freedesktop.DBus.Properties.Get", &question)
            .contains("Playing")
    }

    /// The command sees a backlight with 200 levels, at half, which the stand-in logind sets.
    pub fn with_backlight(&self, argv: &[&str]) -> Command {
        for (file, content) in [
            ("brightness", "100\n"),
            ("max_brightness", "200\n"),
            ("type", "raw\n"),
        ] {
            self.write(&format!("backlight/panel/{file}"), content);
        }
        let folder = self.path("backlight");
        let sysfs = [
            "bwrap",
            "--dev-bind",
            "/",
            "/",
            // labwc will not start while this folder seems to be a stranger's.
            "--tmpfs",
            "/tmp/.X11-unix",
            "--tmpfs",
            "/sys/class",
            "--bind",
            folder.to_str().unwrap(),
            "/sys/class/backlight",
        ];
        self.command(&[&sysfs[..], argv].concat())
    }

    pub fn backlight(&self) -> u32 {
        self.read("backlight/panel/brightness")
            .trim()
            .parse()
            .unwrap()
    }
}
