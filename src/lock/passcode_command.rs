//! `doorsill passcode set` and `clear`. The settings run this too, so no secret passes through the
//! daemon.

use std::io::{self, IsTerminal, Write};

use doorsill::model::lock::{Passcode, Secret, Verdict};
use doorsill::model::text::plain;
use doorsill::platform::typing;
use doorsill::storage::config::Config;
use doorsill::tr;
use rustix::termios::{self, LocalModes, OptionalActions};

use crate::checks::{pam, passcode};
use crate::memory::read_secret;
use crate::report::warn;

const FAILED: u8 = 1;
const USAGE: u8 = 2;
const REFUSED: u8 = 4;

/// Asks on a terminal, without showing what is typed. Otherwise it just reads a line.
fn ask(question: &str) -> Option<Secret> {
    let input = io::stdin();
    let Ok(before) = termios::tcgetattr(&input) else {
        return read_secret(input);
    };
    let mut quiet = before.clone();
    quiet.local_modes.remove(LocalModes::ECHO);
    quiet.local_modes.insert(LocalModes::ECHONL);
    termios::tcsetattr(&input, OptionalActions::Now, &quiet).ok()?;
    let _ = write!(io::stderr(), "{} ", plain(question));
    let answer = read_secret(&input);
    // The rest of a line that was too long must not reach the shell.
    let when = match answer.as_ref().and_then(Secret::text) {
        Some(_) => OptionalActions::Now,
        None => OptionalActions::Flush,
    };
    let _ = termios::tcsetattr(&input, when, &before);
    answer
}

struct Caller;

impl pam::User for Caller {
    fn tell(&self, message: String) {
        warn(&plain(&message));
    }

    /// In a pipe the next line is the new passcode, which is no answer to PAM.
    fn ask(&self, question: String) -> Option<Secret> {
        io::stdin().is_terminal().then(|| ask(&question))?
    }
}

fn ask_for_passcode() -> Result<Secret, (u8, String)> {
    let new = ask(&tr!("New passcode:"));
    let new = new.filter(|new| new.text().is_some_and(Passcode::has_form));
    let new = new.ok_or_else(|| (USAGE, tr!("A passcode has 4 to 12 digits.")))?;
    let is_repeated =
        || ask(&tr!("The same again:")).is_some_and(|again| again.text() == new.text());
    if io::stdin().is_terminal() && !is_repeated() {
        return Err((USAGE, tr!("The two passcodes differ.")));
    }
    Ok(new)
}

/// Fails with an exit code and a sentence.
pub fn run(sets: bool) -> Result<(), (u8, String)> {
    let allowed = Config::load().policy.check_unlocked();
    allowed.map_err(|denial| (REFUSED, denial.to_string()))?;
    // PAM lets such an account in whatever is typed, so a passcode would only seem to protect it.
    if sets && !glib::MainContext::default().block_on(typing::has_password()) {
        return Err((
            REFUSED,
            tr!("Your account has no password, so there is nothing to unlock with."),
        ));
    }
    let password = ask(&tr!("Your account's password:"));
    let password = password.ok_or_else(|| (USAGE, tr!("No password was given.")))?;
    match pam::check(password, &Caller) {
        Verdict::Right => {}
        Verdict::Wrong | Verdict::Empty => return Err((REFUSED, tr!("The password is wrong."))),
        Verdict::Failed(cause) => return Err((FAILED, cause)),
    }
    let new = sets.then(ask_for_passcode).transpose()?;
    let notice = passcode::store(new.as_ref().and_then(Secret::text));
    notice
        .map_err(|cause| (FAILED, cause))?
        .inspect(|notice| warn(notice));
    Ok(())
}
