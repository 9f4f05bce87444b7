//! Hands jobs to a helper process, one at a time, from a thread. The helper exits when idle.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::Pid;

use super::{PaintJob, Source, cache};
use crate::platform::framing::encode;

/// The helper stays this long for a further job.
const LINGER: Duration = Duration::from_millis(150);
const NICENESS: i32 = 6;

/// The helper's answer for a wallpaper that it has stored, in place of many megabytes.
pub const IN_CACHE: u16 = u16::MAX;

pub enum Painting {
    Pixels(PaintJob, Vec<u8>),
    Stored(PaintJob),
}

type Painted = Result<Painting, String>;

impl Painting {
    /// For a wallpaper, this and [`Self::file`] wait for the disk.
    pub fn pixels(self) -> Option<Vec<u8>> {
        match self {
            Self::Pixels(_, pixels) => Some(pixels),
            Self::Stored(job) => cache::load(&job),
        }
    }

    pub fn file(self) -> Option<File> {
        match self {
            Self::Pixels(job, pixels) => cache::share(&job, &pixels),
            Self::Stored(job) => cache::open(&job),
        }
    }
}

#[derive(Clone)]
pub struct Queue(mpsc::Sender<(PaintJob, async_channel::Sender<Painted>)>);

impl Queue {
    /// A job that takes longer than `limit` fails. `program` gives the path of `doorsill-ui`.
    pub fn new(limit: Duration, program: fn() -> PathBuf) -> Self {
        Self::lingering(LINGER, limit, program)
    }

    /// The same, with a helper that waits for `linger` after each job.
    pub fn lingering(linger: Duration, limit: Duration, program: fn() -> PathBuf) -> Self {
        let (sender, jobs) = mpsc::channel::<(PaintJob, async_channel::Sender<Painted>)>();
        std::thread::spawn(move || {
            while let Ok(first) = jobs.recv() {
                let mut helper = None;
                for (job, reply) in [first]
                    .into_iter()
                    .chain(std::iter::from_fn(|| jobs.recv_timeout(linger).ok()))
                {
                    if reply.is_closed() {
                        continue;
                    }
                    let ready = helper
                        .take()
                        .map_or_else(|| Helper::start(program(), limit), Ok);
                    let painted = ready.and_then(|mut ready| {
                        let painted = ready.paint(&job)?;
                        helper = Some(ready);
                        Ok(painted)
                    });
                    let _ = reply.try_send(painted.unwrap_or_else(|_| {
                        Err(crate::tr!("it takes too much time or memory to draw"))
                    }));
                }
            }
        });
        Self(sender)
    }

    /// A photo that cannot be drawn gives way to the default, and the cause comes with the pixels.
    pub async fn paint_wallpaper(
        &self,
        job: PaintJob,
        dark: bool,
    ) -> (Option<Painting>, Option<String>) {
        match self.paint(job.clone()).await {
            Err(cause) if matches!(job.source, Source::Photo(_)) => {
                let default = PaintJob {
                    source: Source::Art { scene: 0, dark },
                    ..job
                };
                (self.paint(default).await.ok(), Some(cause))
            }
            painted => (painted.ok(), None),
        }
    }

    /// Has the helper start, and load what it needs for icons, ahead of the real jobs.
    pub fn warm_up(&self) {
        glib::spawn_future_local(self.paint(PaintJob {
            source: Source::OwnIcon,
            width: 4,
            height: 4,
        }));
    }

    /// Dropping the future withdraws the job.
    pub fn paint(&self, job: PaintJob) -> impl Future<Output = Painted> + use<> {
        let (reply, painted) = async_channel::bounded(1);
        let _ = self.0.send((job, reply));
        async move { painted.recv().await.map_err(|error| error.to_string())? }
    }
}

struct Helper {
    process: Child,
    socket: UnixStream,
}

impl Helper {
    fn start(program: PathBuf, limit: Duration) -> io::Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        socket.set_read_timeout(Some(limit))?;
        let mut command = Command::new(program);
        let process = command
            .arg("paint")
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            .spawn()?;
        // A screen's own frames go first. Where that is refused, they only take longer.
        let _ = rustix::process::setpriority_process(Some(Pid::from_child(&process)), NICENESS);
        Ok(Self { process, socket })
    }

    /// The answer is [`IN_CACHE`], or the length of a complaint and then that complaint or else the
    /// pixels.
    fn paint(&mut self, job: &PaintJob) -> io::Result<Painted> {
        self.socket.write_all(&encode(job))?;
        let mut complaint = [0; 2];
        self.socket.read_exact(&mut complaint)?;
        let complaint = match u16::from_ne_bytes(complaint) {
            IN_CACHE => return Ok(Ok(Painting::Stored(job.clone()))),
            length => usize::from(length),
        };
        let mut answer = vec![
            0;
            if complaint > 0 {
                complaint
            } else {
                job.length()
            }
        ];
        self.socket.read_exact(&mut answer)?;
        Ok(if complaint > 0 {
            Err(String::from_utf8_lossy(&answer).replace('\0', ""))
        } else {
            Ok(Painting::Pixels(job.clone(), answer))
        })
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
