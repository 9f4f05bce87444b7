//! What opens the lock and what does not, what PAM has to say, and where secrets must not go.

use std::os::unix::fs::PermissionsExt;

use super::*;

/// A PAM module that asks its first argument as a hidden question, and expects the second.
const ASKING_MODULE: &str = r#"#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <string.h>
int pam_sm_authenticate(pam_handle_t *pam, int flags, int count, const char **words) {
    char *answer = NULL;
    if (pam_prompt(pam, PAM_PROMPT_ECHO_OFF, &answer, "%s", words[0]) != PAM_SUCCESS || !answer) return PAM_CONV_ERR;
    return strcmp(answer, words[1]) ? PAM_AUTH_ERR : PAM_SUCCESS;
}"#;

/// In `lines`, `@ask` is that module, and any other `@` is the desk's folder.
pub fn use_pam(desk: &Desk, lines: &str) {
    desk.write("ask.c", ASKING_MODULE);
    desk.tool(&["cc", "-shared", "-fPIC", "-o", "ask.so", "ask.c", "-lpam"]);
    let lines = lines.replace("@ask", "@/ask.so");
    fs::write(
        PAM_FILE,
        lines.replace('@', desk.root().to_str().unwrap()) + "\n",
    )
    .unwrap();
}

/// PAM waits for the file `go`, and then goes on with `lines`.
fn use_slow_pam(desk: &Desk, lines: &str) {
    desk.script(
        "slow",
        &format!(
            "until [ -e {} ]; do sleep 0.05; done",
            desk.path("go").display()
        ),
    );
    use_pam(desk, &format!("auth required pam_exec.so @/slow\n{lines}"));
}

fn stored(desk: &Desk) -> serde_json::Value {
    serde_json::from_str(&desk.read(STORE)).unwrap()
}

#[test]
fn wrong_empty_and_endless_input_leave_it_shut() {
    for compositor in COMPOSITORS {
        let session = Session::on(compositor);
        session.lock();
        let first = locker(&session.desk);
        session.input.press("Enter Enter Enter");
        session.is_refused("secre", "The password is wrong.");
        session.is_refused(
            &format!("secret{}", "x".repeat(9994)),
            "The password is wrong.",
        );
        assert_eq!(locker(&session.desk), first);
        // The right one is typed while PAM still delays its answer to the wrong one.
        session.enter("secrets");
        session.unlock_with("secret");
        assert_eq!(
            session
                .desk
                .ok(&["log"])
                .matches("screen is unlocked")
                .count(),
            1
        );
    }
}

#[test]
fn the_passcode_is_set_only_after_the_password_and_is_stored_as_a_private_hash() {
    let (desk, _) = prepare();
    let run = |action, lines| {
        let outcome = desk.cli_reading(&["passcode", action], lines);
        (
            outcome.code,
            outcome
                .err
                .trim()
                .trim_start_matches("doorsill-lock: ")
                .to_owned(),
        )
    };
    assert_eq!(
        run("set", "wrong\n2580\n"),
        (4, "The password is wrong.".into())
    );
    for bad in [
        "secret\n123\n",
        "secret\n1234567890123\n",
        "secret\n12a4\n",
        "secret\n١٢٣٤\n",
        "secret\n",
    ] {
        assert_eq!(
            run("set", bad),
            (2, "A passcode has 4 to 12 digits.".into())
        );
    }
    desk.script("bin/passwd", "echo tester NP");
    let refusal = run("set", "secret\n2580\n");
    assert!(
        refusal.0 == 4 && refusal.1.contains("has no password"),
        "{refusal:?}"
    );
    fs::remove_file(desk.path("bin/passwd")).unwrap();
    assert!(!desk.path(STORE).exists());
    assert_eq!(run("set", "secret\r\n123456789012").0, 0);
    assert_eq!(
        desk.path(STORE).metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );
    let hash = stored(&desk)["hash"].as_str().unwrap().to_owned();
    assert!(hash.starts_with("$argon2id$v=19$m=65536,t=3,") && !hash.contains("123456789012"));
    assert_eq!(run("set", "secret\n123456789012\n").0, 0);
    assert_ne!(stored(&desk)["hash"], hash);

    assert_eq!(run("clear", "123456789012\n").0, 4);
    desk.write("etc/doorsill/config.toml", "[policy]\nlocked = true");
    assert_eq!(run("clear", "secret\n").0, 4);
    assert!(stored(&desk)["hash"].is_string());
    desk.write("etc/doorsill/config.toml", "");
    assert_eq!(run("clear", "secret\n").0, 0);
    assert!(stored(&desk)["hash"].is_null());
}

#[test]
fn no_crash_gives_a_try_back_and_after_five_only_the_password_opens() {
    let (session, ()) = Session::prepared("sway", |desk| set_passcode(desk));
    let desk = &session.desk;
    use_pam(desk, "auth required pam_unix.so nodelay");
    session.lock();
    session.is_refused("1111", "4 tries are left");
    session.unlock_with(PASSCODE);
    assert_eq!(stored(desk)["wrong_tries"], 0);

    // With this many passes, the check is still running when its try is seen on disk.
    let quick = desk.read(STORE);
    desk.write(STORE, quick.replace("t=3", "t=3000"));
    session.lock();
    session.enter("1111");
    eventually(|| stored(desk)["wrong_tries"].as_u64(), Some(1));
    assert!(session.reader.shows("Checking…"));
    session.kill_locker();
    desk.write(STORE, desk.read(STORE).replace("t=3000", "t=3"));
    for message in [
        "3 tries are left",
        "2 tries are left",
        "1 try is left",
        "Enter your password",
    ] {
        session.is_refused("1111", message);
    }
    session.kill_locker();
    session.is_refused(PASSCODE, "The password is wrong.");
    session.unlock_with("secret");
    session.lock();
    session.unlock_with(PASSCODE);
}

#[test]
fn a_passcode_whose_try_cannot_be_counted_or_whose_file_is_damaged_opens_nothing() {
    let session = Session::on("sway");
    let desk = &session.desk;
    use_pam(desk, "auth required pam_unix.so nodelay");
    let sample = fs::read_to_string("/mnt/source/tests/data/format-1/passcode.json").unwrap();
    desk.write(STORE, &sample);
    session.lock();
    session.unlock_with(PASSCODE);

    let set_mode =
        |mode| fs::set_permissions(desk.path("state/doorsill"), PermissionsExt::from_mode(mode));
    session.lock();
    set_mode(0o500).unwrap();
    session.is_refused(PASSCODE, "passcode.json cannot be saved");
    session.unlock_with("secret");
    set_mode(0o700).unwrap();
    for damaged in [
        &sample[..40],
        &sample.replace("$argon2id$", "$"),
        &sample.replace("\"version\": 1", "\"version\": 2"),
    ] {
        desk.write(STORE, damaged);
        session.lock();
        session.enter(PASSCODE);
        wait_until("a refusal", || {
            ["is wrong", "is damaged"]
                .iter()
                .any(|words| session.reader.shows(words))
        });
        assert!(is_locked(desk));
        session.unlock_with("secret");
    }
}

#[test]
fn pam_is_heard_and_the_screen_answers_while_it_waits() {
    let session = Session::on("sway");
    let Session {
        desk,
        reader,
        input,
    } = &session;
    let lock_out = "pam_faillock.so deny=1 dir=@/tally";
    desk.write("tally/keep", "");
    use_pam(
        desk,
        &format!(
            "auth requisite {lock_out} preauth\nauth sufficient pam_unix.so nodelay\nauth [default=die] {lock_out} authfail"
        ),
    );
    session.lock();
    session.is_refused("wrong", "The password is wrong.");
    session.is_refused("secret", "The account is locked due to 1 failed logins.");

    use_slow_pam(
        desk,
        "auth requisite pam_unix.so nodelay\nauth required @ask Code: 4711",
    );
    session.enter("secret");
    reader.wait_for("Checking…");
    let field = ["-g", "470,200 340x250"];
    let before = desk.pixels(&field);
    input.write("typed-ahead");
    wait_until("the dots", || desk.pixels(&field) != before);
    desk.write("go", "");
    reader.find("Code:");
    session.is_refused("1147", "The password is wrong.");
    session.enter("secret");
    reader.find("Code:");
    session.unlock_with("4711");
}

#[test]
fn a_secret_is_in_locked_memory_and_reaches_no_reader_log_or_debugger() {
    let session = Session::on("sway");
    let Session {
        desk,
        reader,
        input,
    } = &session;
    session.lock();
    let pid = locker(desk);
    assert!(process::number(pid, "status", "VmLck:") > 0);
    assert!(fs::File::open(format!("/proc/{pid}/mem")).is_err());
    let limits = process::read(pid, "limits");
    let cores = limits
        .lines()
        .find(|line| line.contains("core file"))
        .unwrap();
    assert_eq!(
        cores.split_whitespace().collect::<Vec<_>>()[4..6],
        ["0", "0"]
    );

    input.press("Down");
    reader.find("On-screen keyboard");
    assert_eq!(
        (reader.find("Password").role, reader.focused()),
        ("password text".into(), "Password".into())
    );
    let heard = fs::File::create(desk.path("heard")).unwrap();
    let watch = ["dbus-monitor", "--session", "type=signal"];
    desk.start(desk.command(&watch).stdout(heard));
    wait_until("the monitor", || desk.read("heard").contains("NameLost"));
    input.press("Right Enter Down Down Down Enter Right Enter 4 7 1 1");
    desk.wait_until_at_rest();
    assert_eq!(reader.text("Password"), "");
    let told = desk.read("heard");
    // The clock may have ticked.
    assert!(told.matches("org.a11y.atspi.Event").count() <= 2, "{told}");

    session.is_refused("hunter2", "The password is wrong.");
    let told = desk.read("heard");
    assert!(told.contains("Announcement") && told.contains("The password is wrong."));
    let everything = told + &desk.read("log") + &desk.ok(&["log"]);
    assert!(!everything.contains("hunter2"));
    session.unlock_with("secret");
}

#[test]
fn a_check_that_sleep_interrupts_opens_nothing_on_waking() {
    let (session, logind) = Session::prepared("sway", crate::locking::use_stand_in_logind);
    let Session { desk, reader, .. } = &session;
    use_slow_pam(desk, "auth required pam_unix.so");
    session.lock();
    session.enter("secret");
    reader.wait_for("Checking…");
    logind.prepare_for_sleep(true);
    wait_until("the field to go", || !reader.has("Cancel"));
    logind.prepare_for_sleep(false);
    desk.write("go", "");
    reader.wait_for("or press a key");
    assert!(!desk.ok(&["log"]).contains("screen is unlocked"));
    session.unlock_with("secret");
}
