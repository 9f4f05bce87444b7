//! Runs a widget's program, under the rule for all that is kept running.

use std::cell::Cell;
use std::future::pending;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_channel::Receiver;
use doorsill::model::RequestError;
use doorsill::model::supervision::{Exit, Failure, Restarts, STOP_LIMIT, Verdict};
use doorsill::model::widget::{Button, Card, MAX_LINE, Meter, RETRY, Reader};
use doorsill::platform::event_loop::{when_ready, within};
use doorsill::platform::files::{self, dirs};
use doorsill::platform::process::host;
use doorsill::storage::catalog::Entry;
use doorsill::storage::config::Config;
use doorsill::{launch, tr};
use futures_lite::future::or;
use glib::IOCondition;
use rustix::process::Signal;

use super::watchdog::Watchdog;
use crate::daemon::journal::Journal;
use crate::daemon::post::Post;

const FIRST_LINE_LIMIT: Duration = Duration::from_secs(10);
/// A program that leaves a press unread for this long hangs.
const PRESS_LIMIT: Duration = Duration::from_secs(5);
/// The rest after each read. It bounds the redrawing, and the full pipe holds a flood back.
const PACE: Duration = Duration::from_millis(100);

pub struct WidgetProgram {
    pub entry: Arc<Entry>,
    pub config: Arc<Config>,
    pub pressed: Receiver<String>,
    pub post: Post<Card>,
    pub journal: Journal,
}

/// Its whole process group ends when this is dropped.
struct Running {
    pid: u32,
    exit: Receiver<Exit>,
    input: PipeWriter,
    output: PipeReader,
    watchdog: Option<Watchdog>,
}

impl Drop for Running {
    fn drop(&mut self) {
        let (pid, exit) = (self.pid, self.exit.clone());
        let watchdog = self.watchdog.take();
        glib::spawn_future_local(async move {
            host::signal_group(pid, Signal::TERM).await;
            within(STOP_LIMIT, exit.recv()).await;
            host::signal_group(pid, Signal::KILL).await;
            if let Some(watchdog) = watchdog {
                watchdog.call_off();
            }
        });
    }
}

impl WidgetProgram {
    pub async fn keep_running(self) {
        let id = Some(self.entry.id());
        let (mut restarts, instance) = (Restarts::default(), (self.entry.id(), None));
        let mut first_press = None;
        loop {
            self.journal.log("start", id, "a widget");
            let Err(failure) = self.run(first_press.take()).await else {
                // Its last line stays, and the next press starts it again.
                self.journal
                    .log("exited", id, "it has printed all that it has");
                first_press = self.pressed.recv().await.ok();
                continue;
            };
            let now = Instant::now();
            let mut card = Card::failed(&failure);
            if restarts.record(instance, &failure, true, now) == Verdict::Benched {
                self.journal.log("benched", id, failure.benched_reason());
                card.content
                    .buttons
                    .push(Button::new(RETRY, tr!("Try again")));
                self.post.send(card);
                while self
                    .pressed
                    .recv()
                    .await
                    .is_ok_and(|button| button != RETRY)
                {}
                self.post.send(Card::default());
                restarts.forgive(|_| true);
            } else {
                self.journal.log("failed", id, failure.to_string());
                self.post.send(card);
                glib::timeout_future(restarts.due(instance, now).saturating_duration_since(now))
                    .await;
            }
        }
    }

    /// `Ok` if it printed something, and then exited with status 0.
    async fn run(&self, first_press: Option<String>) -> Result<(), Failure> {
        let running = self
            .start()
            .await
            .map_err(|error| Failure::CannotStart(error.to_string()))?;
        let has_printed = Cell::new(false);
        let mut reader = Reader::default();
        let mut show = |bytes: Option<&[u8]>| {
            let card = match bytes {
                Some(bytes) => reader.feed(bytes),
                None => reader.finish(),
            };
            if let Some(card) = card {
                has_printed.set(true);
                self.post.send(card);
            }
        };
        let silence = async {
            glib::timeout_future(FIRST_LINE_LIMIT).await;
            if has_printed.get() {
                pending().await
            } else {
                Failure::NotReady
            }
        };
        let failure = or(
            running.read(&mut show),
            or(silence, running.write(first_press, &self.pressed)),
        );
        let exit = or(async { Ok(running.exit.recv().await.ok()) }, async {
            Err(failure.await)
        })
        .await?;
        let mut rest = Vec::new();
        let _ = (&running.output)
            .take(2 * MAX_LINE as u64)
            .read_to_end(&mut rest);
        show(Some(&rest));
        show(None);
        match exit {
            Some(Exit::Code(0)) if has_printed.get() => Ok(()),
            Some(Exit::Code(0)) | None => Err(Failure::ExitedAtOnce),
            Some(exit) => Err(Failure::Exited(exit)),
        }
    }

    async fn start(&self) -> Result<Running, RequestError> {
        let entry = &self.entry;
        let cannot = |error: io::Error| {
            RequestError::cannot_start(entry.id(), &entry.app.program, &files::cause(&error))
        };
        let mut spec = launch::supervised(entry, &self.config).await?;
        let (stdin, input) = io::pipe().map_err(cannot)?;
        let (output, stdout) = io::pipe().map_err(cannot)?;
        rustix::io::ioctl_fionbio(&input, true)
            .and_then(|()| rustix::io::ioctl_fionbio(&output, true))
            .map_err(|error| cannot(error.into()))?;
        spec.stdin = Some(stdin.into());
        spec.stdout = Some(stdout.into());
        spec.folder = spec
            .folder
            .or(Some(dirs::home()).filter(|home| host::local(home).is_dir()));
        // A task of its own, so that a widget that is removed meanwhile is still stopped.
        let (hand_over, started) = async_channel::bounded(1);
        glib::spawn_future_local(async move {
            let starting = async { Ok((Watchdog::start().await?, host::start(spec).await?)) };
            let (watchdog, process) = match starting.await {
                Ok(both) => both,
                Err(error) => return drop(hand_over.try_send(Err(error))),
            };
            let (ended, exit) = async_channel::bounded(1);
            let pid = process.signaller.pid;
            watchdog.watch(pid);
            drop(hand_over.try_send(Ok(Running {
                pid,
                exit,
                input,
                output,
                watchdog: Some(watchdog),
            })));
            drop(hand_over);
            let _ = ended.try_send(process.exit.await);
        });
        started
            .recv()
            .await
            .map_err(io::Error::other)
            .flatten()
            .map_err(cannot)
    }
}

impl Running {
    /// Hands the output to `show`, and `None` at its end. Returns only for a flood.
    async fn read(&self, show: &mut impl FnMut(Option<&[u8]>)) -> Failure {
        let mut meter = Meter::new(Instant::now());
        let mut chunk = vec![0; MAX_LINE];
        let output = &self.output;
        while let Ok(length @ 1..) =
            when_ready(output, IOCondition::IN, || (&*output).read(&mut chunk)).await
        {
            if meter.record(&chunk[..length], Instant::now()) {
                return Failure::Flooded;
            }
            show(Some(&chunk[..length]));
            glib::timeout_future(PACE).await;
        }
        show(None);
        pending().await
    }

    /// Passes the presses on. Returns only if the program does not read them.
    async fn write(&self, mut first: Option<String>, pressed: &Receiver<String>) -> Failure {
        let is_behind = || rustix::io::ioctl_fionread(&self.input).is_ok_and(|unread| unread > 0);
        let mut deadline: Option<Instant> = None;
        loop {
            let next = match (first.take(), deadline) {
                (Some(button), _) => Some(Ok(button)),
                (None, Some(time)) => {
                    within(
                        time.saturating_duration_since(Instant::now()),
                        pressed.recv(),
                    )
                    .await
                }
                (None, None) => Some(pressed.recv().await),
            };
            match next {
                Some(Ok(button)) if button == RETRY => {}
                Some(Ok(button)) => {
                    if !is_behind() {
                        deadline = Some(Instant::now() + PRESS_LIMIT);
                    }
                    let line = format!("{{\"pressed\": {}}}\n", serde_json::Value::from(button));
                    // A program that has closed its input wants no presses.
                    let _ = (&self.input).write(line.as_bytes());
                }
                None if is_behind() => return Failure::Frozen,
                None => deadline = None,
                Some(Err(_)) => return pending().await,
            }
        }
    }
}
