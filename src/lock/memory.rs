//! Keeps secrets out of swap, core dumps and debuggers.

use std::os::fd::AsFd;

use doorsill::model::lock::Secret;
use rustix::process::{DumpableBehavior, Resource, Rlimit};

use crate::report::warn;

/// This also keeps the user's other programs from reading our memory.
pub fn forbid_dumps() {
    let nothing = Rlimit {
        current: Some(0),
        maximum: Some(0),
    };
    let forbidden = rustix::process::set_dumpable_behavior(DumpableBehavior::NotDumpable)
        .and(rustix::process::setrlimit(Resource::Core, nothing));
    if let Err(error) = forbidden {
        warn(&format!("a crash may dump the password: {error}"));
    }
}

/// Where the system refuses, the lock still has to work.
pub fn keep_out_of_swap(bytes: &[u8]) {
    // SAFETY: the range is that of a living slice, and mlock does not touch its content.
    let locked = unsafe { rustix::mm::mlock(bytes.as_ptr().cast_mut().cast(), bytes.len()) };
    if let Err(error) = locked {
        warn(&format!("the password may be swapped to disk: {error}"));
    }
}

/// Reads up to a line's end, byte by byte, so that no buffer holds a copy. `None` if the input had
/// ended already. It stops early once the line is too long for a secret.
pub fn read_secret(input: impl AsFd) -> Option<Secret> {
    let mut secret = Secret::default();
    keep_out_of_swap(secret.storage());
    let mut pending = zeroize::Zeroizing::new([0; 4]);
    let mut length = 0;
    while secret.text().is_some() {
        let next =
            rustix::io::retry_on_intr(|| rustix::io::read(&input, &mut pending[length..=length]));
        if next != Ok(1) {
            return (secret.count() > 0).then_some(secret);
        }
        length += 1;
        match str::from_utf8(&pending[..length]) {
            Ok("\n") => break,
            Ok("\r") => {}
            Ok(text) => text.chars().for_each(|character| secret.push(character)),
            Err(error) if error.error_len().is_none() => continue,
            Err(_) => secret.push(char::REPLACEMENT_CHARACTER),
        }
        length = 0;
    }
    Some(secret)
}

#[test]
fn lines_are_read_whole_and_an_endless_one_is_given_up() {
    use std::io::Write;
    let (input, mut output) = std::io::pipe().unwrap();
    output.write_all("pä€🔑\r\n\n".as_bytes()).unwrap();
    output.write_all(b"a\xffb\nlast").unwrap();
    drop(output);
    let lines = std::iter::from_fn(|| read_secret(&input));
    let lines: Vec<_> = lines.map(|line| line.text().unwrap().to_owned()).collect();
    assert_eq!(lines, ["pä€🔑", "", "a\u{fffd}b", "last"]);
    let endless = read_secret(std::fs::File::open("/dev/zero").unwrap());
    assert!(endless.unwrap().text().is_none());
}
