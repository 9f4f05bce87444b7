//! Why a request was not carried out. Each cause has a sentence, a D-Bus name and an exit code.

use crate::model::policy::Denial;
use crate::model::role::Role;
use crate::tr;

#[derive(Clone, Debug, Eq, PartialEq, thiserror::Error)]
pub enum RequestError {
    #[error("{}", tr!("{id}: no such entry", id = .0))]
    NoSuchEntry(String),
    #[error("{0}: it is no home, because it lacks X-Doorsill-Home=true")]
    NotAHome(String),
    #[error("{0}: it is no widget, because it lacks X-Doorsill-Widget")]
    NotAWidget(String),
    #[error("{0}: it cannot fill this role, because it lacks X-Doorsill-Role={1}")]
    NotForRole(String, Role),
    #[error("{0}: no such home or persistent entry, and it has no role")]
    NotSupervised(String),
    #[error("{}", tr!("{id}: it has no action \"{action}\"", id = .0, action = .1))]
    NoSuchAction(String, String),
    #[error("{}", tr!("no installed app opens {kind}", kind = .0))]
    NoHandler(String),
    #[error("no window has the key {0}; `doorsill windows` lists them")]
    NoSuchWindow(i64),
    #[error("no notification has the key {0}; `doorsill notifications` lists them")]
    NoSuchNotification(i64),
    #[error("no monitor is called {0}; `doorsill displays` lists them")]
    NoSuchDisplay(String),
    #[error("{0}; `doorsill doctor` says more")]
    Unsupported(&'static str),
    #[error("{}", tr!("{id}: refused because the session is still locked, and it is not unlock-aware", id = .0))]
    Locked(String),
    #[error("{}", tr!("refused because the screen is locked"))]
    ScreenLocked,
    #[error("{}", tr!("{id}: refused because the session must be locked, and cannot be", id = .0))]
    Barred(String),
    #[error("{0}: {1}")]
    Policy(String, Denial),
    /// The policy forbids changes.
    #[error("{0}")]
    Frozen(Denial),
    #[error("refused because the caller \"{0}\" is sandboxed, and is not the current home")]
    Sandboxed(String),
    #[error(
        "refused because the caller is sandboxed, and the program for the role {0} sees passwords"
    )]
    SandboxedChoice(Role),
    #[error("refused because the caller is sandboxed, and a paired keyboard types outside it")]
    SandboxedPairing,
    /// The app that was asked for, and the one in its way.
    #[error(
        "{0}: refused because {1} is running, and only one heavy app runs at a time; --replace stops it"
    )]
    Heavy(String, String),
    #[error("{}", tr!("This network needs a password."))]
    PasswordNeeded,
    #[error("{}", tr!("This network needs a user name and a password."))]
    AccountNeeded,
    #[error("{}", tr!("The password is wrong."))]
    WrongPassword,
    #[error("{0}")]
    Failed(String),
}

impl RequestError {
    pub fn cannot_start(id: &str, program: &str, cause: &str) -> Self {
        Self::Failed(tr!(
            "{id}: cannot start \"{program}\": {cause}",
            id = id,
            program = program,
            cause = cause
        ))
    }

    pub fn no_target(text: &str) -> Self {
        let text = crate::model::text::plain(text);
        Self::Failed(tr!(
            "“{text}” is neither a file nor an address.",
            text = text
        ))
    }

    pub fn not_found(id: &str, program: &str) -> Self {
        let cause = if program.contains('/') {
            tr!("no such executable file")
        } else {
            tr!("not found in PATH")
        };
        Self::cannot_start(id, program, &cause)
    }

    /// The last part of the D-Bus error's name.
    pub fn name(&self) -> &'static str {
        match self {
            Self::NoSuchEntry(_)
            | Self::NotAHome(_)
            | Self::NotAWidget(_)
            | Self::NotForRole(..)
            | Self::NotSupervised(_) => "NoSuchEntry",
            Self::NoSuchAction(..) => "NoSuchAction",
            Self::NoHandler(_) => "NoHandler",
            Self::NoSuchWindow(_) => "NoSuchWindow",
            Self::NoSuchNotification(_) => "NoSuchNotification",
            Self::NoSuchDisplay(_) => "NoSuchDisplay",
            Self::Unsupported(_) => "Unsupported",
            Self::Locked(_) | Self::ScreenLocked | Self::Barred(_) => "SessionLocked",
            Self::Policy(_, denial) | Self::Frozen(denial) => match denial {
                Denial::Denied(..) => "Denied",
                Denial::NotAllowed(_) => "NotAllowed",
                Denial::Broken(_) => "PolicyUnreadable",
                Denial::Locked(_) => "PolicyLocked",
            },
            Self::Sandboxed(_) | Self::SandboxedChoice(_) | Self::SandboxedPairing => "Sandboxed",
            Self::Heavy(..) => "HeavyAppRunning",
            Self::PasswordNeeded => "PasswordNeeded",
            Self::AccountNeeded => "AccountNeeded",
            Self::WrongPassword => "WrongPassword",
            Self::Failed(_) => "Failed",
        }
    }

    /// The command line's exit code for an error of this [name](Self::name).
    pub fn exit_code(name: &str) -> u8 {
        match name {
            "NoSuchEntry" | "NoSuchAction" | "NoHandler" | "NoSuchWindow"
            | "NoSuchNotification" | "NoSuchDisplay" => 3,
            "SessionLocked" | "Denied" | "NotAllowed" | "PolicyUnreadable" | "PolicyLocked"
            | "Sandboxed" | "HeavyAppRunning" => 4,
            _ => 1,
        }
    }
}
