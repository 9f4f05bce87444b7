//! Starting programs cleanly and learning how they end.

pub mod caller;
pub mod flatpak;
pub mod host;
pub mod lock_program;
pub mod process_table;
pub mod readiness;
pub mod ui_program;

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::future::Future;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::pin::Pin;
use std::process::{Command, Stdio};
use std::rc::Rc;
use std::time::Duration;

use glib::IOCondition;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions};

use super::dbus::systemd::Scope;
use super::event_loop::{when_ready, within};
use crate::model::supervision::Exit;

/// Variables that describe this process's own start, and would mislead a child.
const OURS_ALONE: [&str; 12] = [
    "DBUS_STARTER_ADDRESS",
    "DBUS_STARTER_BUS_TYPE",
    "DESKTOP_AUTOSTART_ID",
    "DESKTOP_STARTUP_ID",
    "DOORSILL_OUTPUT",
    "DOORSILL_WINDOWED",
    "INVOCATION_ID",
    "JOURNAL_STREAM",
    "NOTIFY_SOCKET",
    "SYSTEMD_EXEC_PID",
    "WAYLAND_SOCKET",
    "XDG_ACTIVATION_TOKEN",
];
const OURS_ALONE_PREFIXES: [&str; 5] = [
    "GIO_LAUNCHED_",
    "LISTEN_",
    "MANAGERPID",
    "MEMORY_PRESSURE_",
    "WATCHDOG_",
];
/// How long an app is held back for systemd to make its scope.
const SCOPE_LIMIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Lifetime {
    /// Lives on without us: an app.
    Own,
    /// Dies with us, however we end: a home.
    Tied,
}

pub struct Spec {
    pub argv: Vec<OsString>,
    /// The file to run, if that is not what `argv` names.
    pub file: Option<PathBuf>,
    pub lifetime: Lifetime,
    pub folder: Option<PathBuf>,
    pub env: Vec<(String, OsString)>,
    pub stdin: Option<OwnedFd>,
    pub stdout: Option<OwnedFd>,
    pub scope: Option<Scope>,
    /// Write to our own output, whatever it is; someone is waiting to read it.
    pub share_output: bool,
}

impl Spec {
    pub fn new(argv: &[impl AsRef<OsStr>], lifetime: Lifetime) -> Self {
        let argv = argv
            .iter()
            .map(|argument| argument.as_ref().to_owned())
            .collect();
        Self {
            argv,
            file: None,
            lifetime,
            folder: None,
            env: Vec::new(),
            stdin: None,
            stdout: None,
            scope: None,
            share_output: false,
        }
    }
}

/// Sends signals to one process. Drop it once the process has ended.
#[derive(Clone)]
pub struct Signaller {
    pub pid: u32,
    send: Rc<dyn Fn(Signal)>,
}

impl Signaller {
    pub(super) fn new(pid: u32, send: impl Fn(Signal) + 'static) -> Self {
        Self {
            pid,
            send: Rc::new(send),
        }
    }

    pub fn send(&self, signal: Signal) {
        (self.send)(signal);
    }
}

pub struct Process {
    pub signaller: Signaller,
    /// Await it, or the process stays a zombie for as long as we live.
    pub exit: Pin<Box<dyn Future<Output = Exit>>>,
}

/// Starts a program on this side of any sandbox, in its scope if it has one.
pub async fn start(mut spec: Spec) -> io::Result<Process> {
    let scope = spec.scope.take();
    let lifetime = spec.lifetime;
    let mut command = command(spec)?;
    let Some(scope) = scope else {
        return spawn_on_thread(command, lifetime).await;
    };
    // The child waits before exec until it is in its scope, so that nothing it starts escapes.
    let (ours, theirs) = UnixStream::pair()?;
    ours.set_nonblocking(true)?;
    // SAFETY: the closure only makes system calls, on a descriptor that it owns.
    unsafe {
        command.pre_exec(move || {
            (&theirs).write_all(&std::process::id().to_ne_bytes())?;
            let mut go = libc::pollfd {
                fd: theirs.as_raw_fd(),
                events: libc::POLLIN,
                revents: 0,
            };
            libc::poll(&mut go, 1, SCOPE_LIMIT.as_millis() as i32);
            Ok(())
        })
    };
    let spawning = spawn_on_thread(command, lifetime);
    let entering = async {
        let mut pid = [0; 4];
        if when_ready(&ours, IOCondition::IN, || (&ours).read(&mut pid))
            .await
            .is_ok_and(|count| count == pid.len())
        {
            scope.adopt(u32::from_ne_bytes(pid)).await;
        }
    };
    within(SCOPE_LIMIT, entering).await;
    let _ = (&ours).write(&[0]);
    spawning.await
}

/// `spawn` returns only after exec, which reads the disk.
fn spawn_on_thread(
    mut command: Command,
    lifetime: Lifetime,
) -> impl Future<Output = io::Result<Process>> {
    let (reply, spawned) = async_channel::bounded(1);
    let thread = std::thread::Builder::new().spawn(move || {
        let child = command.spawn();
        drop(command);
        let pid = child.as_ref().ok().map(Pid::from_child);
        let _ = reply.try_send(child.map(|child| child.id()));
        // A tied program dies with the thread that started it.
        if let Some(pid) = pid.filter(|_| lifetime == Lifetime::Tied) {
            let until_exit = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
            let _ =
                rustix::io::retry_on_intr(|| rustix::process::waitid(WaitId::Pid(pid), until_exit));
        }
    });
    async move {
        thread?;
        spawned.recv().await.map_err(io::Error::other)?.map(watch)
    }
}

/// Starts a program at once and without a scope. A tied one dies with the calling thread.
pub fn start_now(spec: Spec) -> io::Result<Process> {
    command(spec)?.spawn().map(|child| watch(child.id()))
}

fn watch(pid: u32) -> Process {
    let signaller = Signaller::new(pid, move |signal| {
        if let Some(pid) = Pid::from_raw(pid.cast_signed()) {
            // It fails only if the process has ended.
            let _ = rustix::process::kill_process(pid, signal);
        }
    });
    let exit = async move {
        Exit::from_wait_status(
            glib::child_watch_future(glib::Pid(pid.cast_signed()))
                .await
                .1,
        )
    };
    Process {
        signaller,
        exit: Box::pin(exit),
    }
}

/// Where a child's output goes: to our log, unless that is a pipe and the child may outlive us.
/// It would keep the pipe's reader waiting, and then die of SIGPIPE.
pub(super) fn output_for(lifetime: Lifetime) -> io::Result<File> {
    let log = File::from(io::stderr().as_fd().try_clone_to_owned()?);
    let kind = log.metadata()?.file_type();
    let is_pipe = kind.is_fifo() || (kind.is_socket() && env::var_os("JOURNAL_STREAM").is_none());
    if is_pipe && lifetime == Lifetime::Own {
        File::options().write(true).open("/dev/null")
    } else {
        Ok(log)
    }
}

fn command(spec: Spec) -> io::Result<Command> {
    let (program, arguments) = spec.argv.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let mut command = Command::new(
        spec.file
            .as_deref()
            .map_or(program.as_os_str(), AsRef::as_ref),
    );
    command
        .arg0(program)
        .args(arguments)
        .stdin(spec.stdin.map_or_else(Stdio::null, Stdio::from));
    if !spec.share_output {
        let output = output_for(spec.lifetime)?;
        command.stdout(output.try_clone()?).stderr(output);
    }
    if let Some(stdout) = spec.stdout {
        command.stdout(stdout);
    }
    if let Some(folder) = &spec.folder {
        command.current_dir(folder).env("PWD", folder);
    }
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if OURS_ALONE.contains(&&*text)
            || OURS_ALONE_PREFIXES
                .iter()
                .any(|prefix| text.starts_with(prefix))
        {
            command.env_remove(&name);
        }
    }
    command.envs(spec.env);
    let parent = (spec.lifetime == Lifetime::Tied).then(rustix::process::getpid);
    // SAFETY: `detach` only makes system calls.
    unsafe { command.pre_exec(move || detach(parent)) };
    Ok(command)
}

/// Runs between fork and exec.
fn detach(tied_to: Option<Pid>) -> io::Result<()> {
    // A session of its own keeps the terminal's Ctrl-C and hang-up away.
    rustix::process::setsid()?;
    if tied_to.is_some() {
        rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
        if rustix::process::getppid() != tied_to {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
    }
    // SAFETY: plain system calls that touch no memory.
    unsafe {
        // Whoever started us may have left signals ignored and descriptors open.
        for signal in 1..32 {
            libc::signal(signal, libc::SIG_DFL);
        }
        if libc::syscall(
            libc::SYS_close_range,
            3,
            u32::MAX,
            libc::CLOSE_RANGE_CLOEXEC,
        ) != 0
        {
            for fd in 3..1024 {
                libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC);
            }
        }
    }
    Ok(())
}

/// Hands freed memory back to the system. glibc would keep what a scan needed for a moment.
pub fn trim_memory() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}
