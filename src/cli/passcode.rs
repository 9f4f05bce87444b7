//! `passcode`. It becomes `doorsill-lock`, so that only one program handles secrets or links PAM.

use std::os::unix::process::CommandExt;
use std::process::Command;

use doorsill::model::RequestError;
use doorsill::platform::files;
use doorsill::platform::process::lock_program;

use super::args::PasscodeEdit;
use super::{FAILED, Failure, Outcome};

pub fn edit(edit: PasscodeEdit) -> Outcome {
    let absent =
        RequestError::Unsupported("a passcode needs doorsill-lock, which is not installed");
    let program = Some(lock_program::path())
        .filter(|path| path.is_file())
        .ok_or(absent)?;
    let action = match edit {
        PasscodeEdit::Set => "set",
        PasscodeEdit::Clear => "clear",
    };
    let error = Command::new(&program).args(["passcode", action]).exec();
    let cause = format!(
        "cannot start {}: {}",
        program.display(),
        files::cause(&error)
    );
    Err(Failure(FAILED, cause))
}
