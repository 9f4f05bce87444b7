//! The results beneath the apps: actions, windows and search providers.

use std::sync::Mutex;

use serde_json::json;

use crate::api::ask;
use crate::grid::grid;
use crate::shortcuts::install_openers;
use crate::support::bus::{Service, parse};
use crate::support::input::LEFT;
use crate::support::logind::Logind;
use crate::support::*;
use crate::widgets::list_as_recent;

const PROVIDER: &str = r#"<interface name="org.gnome.Shell.SearchProvider2">
    <method name="GetInitialResultSet"><arg type="as"/><arg type="as" direction="out"/></method>
    <method name="GetResultMetas"><arg type="as"/><arg type="aa{sv}" direction="out"/></method>
    <method name="ActivateResult"><arg type="s"/><arg type="as"/><arg type="u"/></method></interface>"#;
/// A provider that waits for this answers only when the test lets it.
static GATE: Mutex<()> = Mutex::new(());

/// It has one result for every query, titled `<b>from ID`, once `wait` has returned.
fn provider(desk: &Desk, id: &'static str, keys: &str, wait: fn()) -> Service {
    desk.app(id, keys);
    desk.write(
        &format!("sys1/gnome-shell/search-providers/{id}.ini"),
        format!("[Shell Search Provider]\nDesktopId={id}.desktop\nBusName=test.{id}\nObjectPath=/p\nVersion=2\n"),
    );
    Service::start(
        desk.address("session"),
        &format!("test.{id}"),
        &[("/p", PROVIDER)],
        move |_, method, _, reply| {
            let answer = match method {
                "GetInitialResultSet" => {
                    wait();
                    "(['one'],)".to_owned()
                }
                "GetResultMetas" => format!(
                    "([{{'id': <'one'>, 'name': <'<b>from {id}'>, 'description': <7>}}, {{'name': <'no ID'>}}],)"
                ),
                _ => "()".to_owned(),
            };
            reply.return_value(Some(&parse(&answer)));
        },
    )
}

#[test]
fn actions_and_windows_stand_beneath_the_apps() {
    let (desk, input, reader) = grid(|desk| {
        let actions = "Actions=new;private;\n[Desktop Action new]\nName=New Window\nExec=record new\n\
            [Desktop Action private]\nName=New Private Window\nExec=record private";
        desk.app("browser", actions);
        desk.app("pad", "");
    });
    input.write("private window");
    eventually(|| reader.page(), ["browser", "New Private Window"]);
    assert_eq!(reader.description("New Private Window"), "browser, Actions");
    input.press("Down Down Enter");
    eventually(|| desk.records(), ["private"]);

    desk.tool(&["swaymsg", "layout", "tabbed"]);
    desk.spawn(&[
        "foot",
        "--app-id=pad",
        "--title=Private <i>letters",
        "sleep",
        "1000",
    ]);
    eventually(
        || desk.column(&["search", "private"], "kind"),
        ["app", "action", "window"],
    );
    assert_eq!(desk.column(&["search", "browser"], "kind"), ["app"]);
    let found = &desk.json(&["search", "pad letters"])[0];
    assert_eq!(
        [&found["id"], &found["title"], &found["text"]],
        ["pad.desktop", "Private <i>letters", "pad"]
    );
    desk.ok(&["home"]);
    eventually(|| desk.json(&["windows"])[0]["active"].clone(), false);
    input.write("letters");
    eventually(|| reader.page(), ["Private <i>letters"]);
    input.press("Enter");
    eventually(|| desk.json(&["windows"])[0]["active"].clone(), true);
}

#[test]
fn the_real_calculator_and_character_map_answer_unless_they_are_denied() {
    let (desk, input, reader) = grid(|desk| {
        desk.install_providers();
        desk.write(
            "config/doorsill/config.toml",
            "[policy]\ndeny = ['org.gnome.*']",
        );
    });
    assert_eq!(desk.json(&["search", "6*7"]), json!([]));
    assert!(desk.processes("gnome-c").is_empty());
    desk.write("config/doorsill/config.toml", "");
    for (query, title) in [("6*7", "6*7 = 42"), ("snowman", "Snowman")] {
        assert_eq!(desk.json(&["search", query])[0]["title"], title);
    }
    assert_eq!(desk.column(&["search", "6*7"], "kind"), ["provider"; 2]);
    input.write("6*7");
    eventually(|| reader.page(), ["6*7 = 42", "Copy"]);
    input.click(LEFT, reader.centre("Copy"));
    reader.wait_for("Copied");
    input.press("Ctrl+v");
    eventually(|| reader.text("Search apps"), "42");
    input.press("Escape");
    input.write("black snowman");
    eventually(|| reader.page(), ["Black Snowman"]);
}

#[test]
fn a_slow_provider_is_dropped_for_that_query_alone() {
    let gate = GATE.lock();
    let mut services = Vec::new();
    let (desk, input, reader) = grid(|desk| {
        desk.app("notes", "");
        services.push(provider(desk, "late", "", || drop(GATE.lock())));
        services.push(provider(desk, "quick", "", || ()));
        services.push(provider(desk, "stuck", "", std::thread::park));
    });
    assert_eq!(
        desk.column(&["search", "notes"], "title"),
        ["notes", "<b>from quick"]
    );
    drop(gate);
    wait_until("the late one to catch up", || {
        desk.column(&["search", "abc"], "id").len() == 2
    });

    input.write("notes");
    eventually(|| reader.page().len(), 3);
    let first = reader.page()[1].clone();
    input.press("Down Down");
    eventually(|| reader.focused(), first.clone());
    input.press("Enter");
    let asked = &services[usize::from(first.ends_with("quick"))];
    wait_until("the result to be opened", || {
        asked.was_called("ActivateResult('one', ['notes'], 0)")
    });
    assert_eq!(
        ask(&desk, "OpenResult", "('notes', 'one', '')").unwrap_err(),
        "NoSuchEntry"
    );
}

#[test]
fn providers_hear_nothing_before_unlock_or_while_they_are_off() {
    let (mut desk, _input) = Desk::with_sway();
    let reader = desk.start_reader();
    let logind = Logind::start(&desk, true);
    let plain = provider(&desk, "plain", "X-Doorsill-UnlockAware=true", || ());
    let boxed = provider(&desk, "boxed", "X-Flatpak=test.boxed", || ());
    desk.write(
        "sys1/gnome-shell/search-providers/bad.ini",
        "[Shell Search Provider]\nVersion=2",
    );
    desk.skip_welcome();
    desk.run(&[]);
    desk.wait_for_home(FALLBACK);
    let answering = || desk.column(&["search", "xyz"], "id");
    assert!(answering().is_empty() && plain.calls().is_empty());
    logind.set_hint(false);
    desk.wait_until_alone(GRID);
    assert_eq!(answering(), ["plain.desktop"]);
    assert!(boxed.calls().is_empty());
    assert!(
        desk.cli(&["doctor"])
            .out
            .contains("bad.ini: no DesktopId key")
    );

    reader.activate("Settings");
    reader.activate("Results from boxed (sandboxed)");
    reader.activate("Results from plain");
    eventually(answering, ["boxed.desktop"]);
    desk.ok(&["hide", "boxed"]);
    assert!(answering().is_empty());
}

#[test]
fn a_provider_that_has_to_start_is_waited_for() {
    let (desk, input, reader) = grid(|desk| {
        desk.install_providers();
        desk.script("bin/slowly", r#"sleep 4; exec "$@""#);
        let service = "session-services/org.gnome.Calculator.SearchProvider.service";
        let slow = format!("Exec={} ", desk.path("bin/slowly").display());
        desk.write(service, desk.read(service).replace("Exec=", &slow));
        desk.tell_session_bus("ReloadConfig", &[]);
    });
    input.write("6*7");
    wait_until("the slow start", || !desk.processes("slowly").is_empty());
    input.write("0");
    eventually(|| reader.page(), ["6*70 = 420", "Copy"]);
}

#[test]
fn addresses_paths_and_recent_files_open_and_the_web_comes_last() {
    let (desk, input, reader) = grid(|desk| {
        install_openers(desk);
        list_as_recent(
            desk,
            &["papers/tax 2025.txt", "papers/taxi.txt", "other.txt"],
        );
    });
    let kinds = |query| desk.column(&["search", query], "kind");
    assert_eq!(kinds("example.org"), ["url", "url"]);
    assert_eq!(
        desk.column(&["search", "~/papers/"], "title"),
        ["papers", "tax 2025.txt", "taxi.txt"]
    );
    assert_eq!(desk.column(&["search", "~/PAP"], "text"), ["~"]);
    std::fs::remove_file(desk.path("papers/taxi.txt")).unwrap();
    assert_eq!(kinds("tax"), ["file", "url"]);

    input.write("tax");
    eventually(
        || reader.page(),
        ["tax 2025.txt", "Search the web for “tax”"],
    );
    assert_eq!(desk.records(), [""; 0]);
    input.press("Down Down Enter");
    let mut opened = vec!["browser|https://duckduckgo.com/?q=tax".to_owned()];
    eventually(|| desk.records(), &opened[..]);
    let folder = desk.path("papers").display().to_string();
    desk.ok(&["home"]);
    // Enter comes before the daemon has looked for the folder.
    input.remap(&["asciitilde"]);
    input.write("1/papers");
    input.press("Enter");
    opened.push(format!("files|{folder}"));
    eventually(|| desk.records(), &opened[..]);
    input.write("example.org");
    input.press("Enter");
    opened.push("browser|https://example.org".into());
    eventually(|| desk.records(), &opened[..]);

    input.write("tax");
    reader.wait_for("tax 2025.txt");
    input.press("Menu");
    reader.activate("Add to home screen");
    eventually(|| reader.page(), ["tax 2025.txt"]);
    assert_eq!(kinds("tax"), ["app", "url"]);

    let configure = |text| desk.write("config/doorsill/config.toml", text);
    configure("[grid]\nweb_search_address = 'https://search.example/?s=%s'");
    assert_eq!(
        desk.column(&["search", "a&b"], "uri"),
        ["https://search.example/?s=a%26b"]
    );
    configure("[grid]\nweb_search = 'off'");
    assert_eq!(kinds("other"), ["file"]);
    configure("[policy]\ndeny = ['editor', 'browser']");
    assert_eq!(kinds("other"), [""; 0]);
    configure("[policy]\nlocked = true");
    assert_eq!(
        [kinds("other"), kinds("example.org"), kinds("~/")],
        [[""; 0]; 3]
    );
}

#[test]
fn powering_off_from_the_search_still_asks() {
    let (mut desk, input) = Desk::with_sway();
    let reader = desk.start_reader();
    let logind = Logind::start(&desk, false);
    desk.boot();
    desk.wait_until_alone(GRID);
    let found = &desk.json(&["search", "lock"])[0];
    assert_eq!([&found["kind"], &found["action"]], ["command", "lock"]);
    input.write("shut down");
    eventually(|| reader.page(), ["Power off"]);
    input.press("Enter");
    reader.wait_for("Power off now?");
    assert!(!logind.service.was_called("PowerOff"));
    input.press("Right Enter");
    wait_until("logind to be asked", || {
        logind.service.was_called("PowerOff")
    });
}
