//! `doorsill-lock check`. Its standard input is a socket: secrets come in as lines, and lines of
//! JSON go back.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use doorsill::model::lock::{Secret, Tries, Verdict};
use doorsill::platform::typing;
use serde::{Deserialize, Serialize};

use super::{pam, passcode};
use crate::memory::read_secret;

#[derive(Deserialize, Serialize)]
pub enum FromChild {
    Said(String),
    Asked(String),
    Tries(Tries),
    Done(Verdict),
}

struct Parent(UnixStream);

impl Parent {
    /// If the parent has gone, so shall we.
    fn send(&self, message: &FromChild) {
        let line = serde_json::to_string(message).unwrap_or_default() + "\n";
        let _ = (&self.0).write_all(line.as_bytes());
    }
}

impl pam::User for Parent {
    fn tell(&self, message: String) {
        self.send(&FromChild::Said(message));
    }

    fn ask(&self, question: String) -> Option<Secret> {
        self.send(&FromChild::Asked(question));
        read_secret(&self.0)
    }
}

pub fn serve(kind: &str) -> Result<(), String> {
    let socket = io::stdin()
        .as_fd()
        .try_clone_to_owned()
        .map(UnixStream::from);
    let socket = socket.ok().filter(|socket| socket.peer_addr().is_ok());
    let parent = Parent(socket.ok_or("only the lock screen starts a check")?);
    let secret = read_secret(&parent.0).ok_or("no secret came")?;
    let verdict = match kind {
        "passcode" => {
            let (verdict, tries) = passcode::check(&secret);
            parent.send(&FromChild::Tries(tries));
            verdict
        }
        _ if secret.count() == 0
            && glib::MainContext::default().block_on(typing::has_password()) =>
        {
            Verdict::Empty
        }
        _ => pam::check(secret, &parent),
    };
    parent.send(&FromChild::Done(verdict));
    Ok(())
}
