//! How a process has ended.

use std::fmt;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use crate::tr;

/// How long a program has between being asked to stop and being killed.
pub const STOP_LIMIT: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Exit {
    Code(i32),
    Signal(i32),
}

impl Exit {
    pub fn from_wait_status(raw: i32) -> Self {
        let status = ExitStatus::from_raw(raw);
        status
            .signal()
            .map_or(Self::Code(status.code().unwrap_or(1)), Self::Signal)
    }

    /// The status that a shell would report.
    pub fn status(self) -> i32 {
        match self {
            Self::Code(code) => code,
            Self::Signal(signal) => 128 + signal,
        }
    }
}

impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match *self {
            Self::Code(127) => {
                tr!("it exited with status 127, so a program or library is probably missing")
            }
            Self::Code(code) => tr!("it exited with status {code}", code = code),
            Self::Signal(
                signal @ (libc::SIGSEGV
                | libc::SIGABRT
                | libc::SIGBUS
                | libc::SIGILL
                | libc::SIGFPE),
            ) => {
                tr!("it crashed with signal {signal}", signal = signal)
            }
            Self::Signal(signal) => tr!("it was ended by signal {signal}", signal = signal),
        })
    }
}
