//! Asks PAM whether a password is the user's.
//!
//! Only authentication is asked for. PAM's account checks would refuse a password that has expired
//! during the session, and nobody could change it behind the lock.

use std::cell::Cell;
use std::ffi::{OsStr, OsString};

use doorsill::model::lock::{Secret, Verdict};
use doorsill::platform::process::lock_program::pam_service;
use nonstick::{AuthnFlags, ConversationAdapter, ErrorCode, Transaction, TransactionBuilder};

/// Whoever reads PAM's messages, and answers its further questions.
pub trait User {
    fn tell(&self, message: String);
    /// `None` if no answer will come.
    fn ask(&self, question: String) -> Option<Secret>;
}

struct Conversation<'a> {
    /// It answers the first hidden question, and only that. Some modules ask again for ever.
    password: Cell<Option<Secret>>,
    user: &'a dyn User,
}

fn text_of(words: impl AsRef<OsStr>) -> String {
    words.as_ref().to_string_lossy().trim().to_owned()
}

/// PAM would cut a text short at a NUL.
fn answer_with(secret: Option<Secret>) -> nonstick::Result<OsString> {
    let text = secret.as_ref().and_then(Secret::text);
    let text = text.filter(|text| !text.contains('\0'));
    text.map(OsString::from).ok_or(ErrorCode::ConversationError)
}

impl ConversationAdapter for Conversation<'_> {
    fn prompt(&self, question: impl AsRef<OsStr>) -> nonstick::Result<OsString> {
        answer_with(self.user.ask(text_of(question)))
    }

    fn masked_prompt(&self, question: impl AsRef<OsStr>) -> nonstick::Result<OsString> {
        let password = self.password.take();
        answer_with(password.or_else(|| self.user.ask(text_of(question))))
    }

    fn error_msg(&self, message: impl AsRef<OsStr>) {
        self.user.tell(text_of(message));
    }

    fn info_msg(&self, message: impl AsRef<OsStr>) {
        self.user.tell(text_of(message));
    }
}

pub fn check(password: Secret, user: &dyn User) -> Verdict {
    let conversation = Conversation {
        password: Some(password).into(),
        user,
    };
    // GLib looks the name up by our user ID, whatever the environment claims.
    let outcome = TransactionBuilder::new_with_service(pam_service())
        .username(glib::user_name())
        .build(conversation.into_conversation())
        .and_then(|mut transaction| transaction.authenticate(AuthnFlags::empty()));
    match outcome {
        Ok(()) => Verdict::Right,
        Err(
            ErrorCode::AuthenticationError
            | ErrorCode::AuthTokError
            | ErrorCode::ConversationError
            | ErrorCode::MaxTries
            | ErrorCode::PermissionDenied,
        ) => Verdict::Wrong,
        Err(other) => Verdict::Failed(format!("PAM: {other}")),
    }
}
