//! Checks a secret in a child process, so that a PAM module that hangs or crashes takes neither
//! the screen nor the lock with it. Each check has a child of its own.

pub mod child;
pub mod pam;
pub mod passcode;

use std::io;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use doorsill::model::lock::{Check, Event, Verdict};
use doorsill::model::text::plain;
use doorsill::platform::clock::Awake;
use doorsill::platform::event_loop::{Job, within};
use doorsill::platform::files;
use doorsill::platform::json_lines::JsonLines;
use doorsill::platform::process::{self, Lifetime, Process, Spec, lock_program};
use doorsill::tr;
use rustix::process::Signal;

use self::child::FromChild;
use crate::report::{Report, Reports};

/// A child that has said nothing for this long is given up. That is longer than any usual delay of
/// PAM's, and than the field waits for an answer to PAM's question.
const SILENCE_LIMIT: Duration = Duration::from_secs(90);

pub struct RunningCheck {
    /// `None` if the child could not be started.
    link: Option<Rc<JsonLines>>,
    _following: Job,
}

impl RunningCheck {
    /// Exactly one `Event::Checked` follows.
    pub fn start(check: Check, secret: &str, reports: Reports) -> Self {
        let (started, began) = (spawn(check), Awake::now());
        let link = started.as_ref().ok().map(|(link, _)| link.clone());
        let _following = Job::spawn(async move {
            let verdict = match started {
                Ok((link, child)) => {
                    let verdict = follow(&link, &reports).await;
                    child.signaller.send(Signal::KILL);
                    glib::spawn_future_local(child.exit);
                    verdict
                }
                Err(error) => Verdict::Failed(files::cause(&error)),
            };
            // The daemon tells of sleep too, but its word may come after the verdict.
            if began.has_slept_since() {
                reports.send(Report::Gate(Event::UserLeft)).await;
            }
            reports.send(Report::Gate(Event::Checked(verdict))).await;
        });
        let running = Self { link, _following };
        running.answer(secret);
        running
    }

    pub fn answer(&self, secret: &str) {
        if let Some(link) = &self.link {
            link.send_line(secret.as_bytes());
        }
    }

    pub fn give_up(&self) {
        self.link.iter().for_each(|link| link.stop_sending());
    }
}

fn spawn(check: Check) -> io::Result<(Rc<JsonLines>, Process)> {
    let kind = match check {
        Check::Passcode => "passcode",
        Check::Password => "password",
    };
    let (ours, theirs) = UnixStream::pair()?;
    let link = JsonLines::new(ours)?;
    let mut spec = Spec::new(&[lock_program::NAME, "check", kind], Lifetime::Tied);
    // This leads to our own code even after an upgrade has replaced the file.
    spec.file = Some("/proc/self/exe".into());
    spec.stdin = Some(theirs.into());
    Ok((link.into(), process::start_now(spec)?))
}

async fn follow(link: &JsonLines, reports: &Reports) -> Verdict {
    loop {
        let event = match within(SILENCE_LIMIT, link.receive()).await {
            Some(Some(FromChild::Said(text))) => Event::Said(plain(&text)),
            Some(Some(FromChild::Asked(text))) => Event::Asked(plain(&text)),
            Some(Some(FromChild::Tries(tries))) => Event::Tries(tries),
            Some(Some(FromChild::Done(verdict))) => return verdict,
            Some(None) => return Verdict::Failed(tr!("the check ended without an answer")),
            None => return Verdict::Failed(tr!("the check took too long")),
        };
        reports.send(Report::Gate(event)).await;
    }
}
