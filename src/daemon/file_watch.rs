//! Notices when one of a few of the user's files is deleted, moved or written.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use async_channel::Receiver;
use doorsill::platform::event_loop::on_thread;
use doorsill::platform::files::inotify::{Inotify, WatchFlags};
use futures_lite::future::or;

/// A program may write a file several times in a row.
const GATHERING: Duration = Duration::from_millis(200);

/// It serves one look at the files. Adding a watch waits for the disk, so do that on a thread.
#[derive(Clone, Default)]
pub struct FileWatch(Arc<Inotify>);

impl FileWatch {
    /// False if the file is not there.
    pub fn add_file(&self, path: &Path) -> bool {
        // The loss of a name counts as a change of the attributes.
        let going = WatchFlags::ATTRIB | WatchFlags::DELETE_SELF | WatchFlags::MOVE_SELF;
        let events = match path.is_dir() {
            true => WatchFlags::DELETE_SELF | WatchFlags::MOVE_SELF,
            false => going | WatchFlags::CLOSE_WRITE,
        };
        self.0.add(path, events) || path.exists()
    }

    /// For a folder in which a file is replaced as a whole.
    pub fn add_contents(&self, folder: &Path) {
        let events = WatchFlags::CLOSE_WRITE | WatchFlags::MOVE | WatchFlags::DELETE;
        self.0.add(folder, events);
    }

    /// Waits until another look is due. No watch tells of a share, of a folder above a file, or of
    /// a file that returns, so a message on `asked` ends the wait too.
    pub async fn until_stale<T>(self, asked: &Receiver<T>) {
        or(self.0.event(), async { drop(asked.recv().await) }).await;
        glib::timeout_future(GATHERING).await;
        while asked.try_recv().is_ok() {}
        // Ending the watches takes the kernel several milliseconds.
        on_thread(move || drop(self)).await;
    }
}
