//! The daemon's end of the link to `doorsill-lock`, while that is the locker and is up.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use doorsill::api::lock_link::{self, FromLock, LockStatus, ToLock};
use doorsill::platform::event_loop::Job;
use doorsill::platform::json_lines::JsonLines;

use super::record::Record;
use crate::daemon::post::Post;

/// The delay before another try to connect starts at the first, and doubles up to the second.
const RETRIES: (Duration, Duration) = (Duration::from_millis(10), Duration::from_secs(10));

pub enum Report {
    Connected,
    Said(FromLock),
}

/// A connection, and the last status that went over it.
type Connection = RefCell<Option<(Rc<JsonLines>, Option<LockStatus>)>>;

pub struct OwnLockScreen {
    connection: Rc<Connection>,
    following: Option<Job>,
    post: Post<Report>,
}

impl OwnLockScreen {
    pub fn new(post: Post<Report>) -> Self {
        Self {
            connection: Rc::default(),
            following: None,
            post,
        }
    }

    /// `status` is `None` while our lock screen is not up.
    pub fn settle(&mut self, status: Option<LockStatus>) {
        let Some(status) = status else {
            self.following = None;
            self.connection.take();
            return;
        };
        let follow = || Job::spawn(follow(self.connection.clone(), self.post.clone()));
        self.following.get_or_insert_with(follow);
        if let Some((link, told)) = &mut *self.connection.borrow_mut()
            && told.as_ref() != Some(&status)
        {
            link.send(&ToLock::Status(told.insert(status).clone()));
        }
    }

    pub fn send(&self, message: &ToLock) {
        if let Some((link, _)) = &*self.connection.borrow() {
            link.send(message);
        }
    }
}

/// Only the process that was started as the locker may hear the gamepads, which may spell a secret.
fn connect() -> Option<JsonLines> {
    let link = JsonLines::connect(&lock_link::path().ok()?).ok()?;
    let peer = link.own_users_peer()?;
    (Record::read()?.locker == Some(peer)).then_some(link)
}

async fn follow(connection: Rc<Connection>, post: Post<Report>) {
    let mut delay = RETRIES.0;
    loop {
        if let Some(link) = connect().map(Rc::new) {
            let since = Instant::now();
            connection.replace(Some((link.clone(), None)));
            post.hand_over(Report::Connected).await;
            while let Some(message) = link.receive().await {
                post.hand_over(Report::Said(message)).await;
            }
            connection.take();
            if since.elapsed() > delay {
                delay = RETRIES.0;
            }
        }
        glib::timeout_future(delay).await;
        delay = (delay * 2).min(RETRIES.1);
    }
}
