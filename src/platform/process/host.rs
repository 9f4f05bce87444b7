//! The one seam between Doorsill and the machine whose apps it shows.
//!
//! Natively every function here is the plain thing. Inside a Flatpak it works on the host's behalf.
//! Paths everywhere else are the host's, and pass through [`local`] just before they are opened.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use rustix::fs::Access;
use rustix::process::{Pid, Signal};

use super::{Process, Spec, flatpak};
use crate::platform::event_loop::on_thread;
use crate::platform::files::sandbox::is_sandboxed;
use crate::platform::files::{dirs, sandbox};
use crate::platform::{gsettings, process};

/// Learns the host's environment. Call it before anything else here.
pub async fn connect() -> io::Result<()> {
    if is_sandboxed() {
        sandbox::adopt_host_env(&flatpak::output(&["env", "-0"]).await?.unwrap_or_default());
    }
    Ok(())
}

/// Where this process can open a path of the host's.
pub fn local(path: &Path) -> Cow<'_, Path> {
    if is_sandboxed() {
        flatpak::resolve(Path::new("/"), path).into()
    } else {
        path.into()
    }
}

/// The target of a link on the host, as written.
pub fn read_link(path: &Path) -> Option<PathBuf> {
    fs::read_link(local(path.parent()?).join(path.file_name()?)).ok()
}

/// Finds an executable file as a shell would. A relative path counts from `folder`.
pub fn find_program(program: &str, folder: Option<&Path>) -> Option<PathBuf> {
    let runs = |path: &PathBuf| {
        let path = local(path);
        rustix::fs::access(&*path, Access::EXEC_OK).is_ok() && path.is_file()
    };
    if program.contains('/') {
        let base = folder.map_or_else(dirs::home, Path::to_owned);
        return Some(base.join(dirs::expand_tilde(program))).filter(runs);
    }
    static FOLDERS: OnceLock<Vec<PathBuf>> = OnceLock::new();
    FOLDERS
        .get_or_init(dirs::programs)
        .iter()
        .map(|folder| folder.join(program))
        .find(runs)
}

/// Starts a program on the host.
pub async fn start(spec: Spec) -> io::Result<Process> {
    if is_sandboxed() {
        flatpak::start(spec).await
    } else {
        process::start(spec).await
    }
}

/// What a program on the host prints, unless it fails.
pub async fn output(argv: &[&str]) -> Option<String> {
    if is_sandboxed() {
        return flatpak::output(argv).await.ok().flatten();
    }
    let (program, arguments) = argv.split_first()?;
    let mut command = std::process::Command::new(program);
    command.args(arguments);
    let output = on_thread(move || command.output()).await.ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Whether the host has this GSettings key, and it is true.
pub async fn is_setting_on(schema: String, key: String) -> bool {
    if is_sandboxed() {
        let answer = flatpak::output(&["gsettings", "get", &schema, &key]).await;
        return answer
            .ok()
            .flatten()
            .is_some_and(|value| value.trim() == "true");
    }
    on_thread(move || gsettings::get(&schema, &key) == Some(true)).await
}

/// Reads a file under the host's `/proc`; `None` if there is no such file.
pub async fn read_proc(pid: u32, name: &str) -> io::Result<Option<String>> {
    let path = format!("/proc/{pid}/{name}");
    if is_sandboxed() {
        return flatpak::output(&["cat", &path]).await;
    }
    match on_thread(move || crate::platform::files::read_text(Path::new(&path))).await {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// The `stat` lines of all the host's processes.
pub async fn process_table() -> String {
    if is_sandboxed() {
        return flatpak::output(&["sh", "-c", "cat /proc/[0-9]*/stat; true"])
            .await
            .ok()
            .flatten()
            .unwrap_or_default();
    }
    on_thread(read_all_stats).await
}

fn read_all_stats() -> String {
    let folders = fs::read_dir("/proc").into_iter().flatten().flatten();
    let is_pid = |name: &OsStr| name.as_encoded_bytes().iter().all(u8::is_ascii_digit);
    folders
        .filter(|f| is_pid(&f.file_name()))
        .filter_map(|f| fs::read_to_string(f.path().join("stat")).ok())
        .collect()
}

/// Signals a process on the host. One that has gone is no error.
pub async fn signal(pid: u32, signal: Signal) {
    if is_sandboxed() {
        kill_from_sandbox(&pid.to_string(), signal).await;
    } else if let Some(pid) = other_than_init(pid) {
        let _ = rustix::process::kill_process(pid, signal);
    }
}

/// The same for a process group.
pub async fn signal_group(leader: u32, signal: Signal) {
    if is_sandboxed() {
        kill_from_sandbox(&format!("-{leader}"), signal).await;
    } else if let Some(group) = other_than_init(leader) {
        let _ = rustix::process::kill_process_group(group, signal);
    }
}

fn other_than_init(pid: u32) -> Option<Pid> {
    Pid::from_raw(i32::try_from(pid).ok().filter(|&pid| pid > 1)?)
}

async fn kill_from_sandbox(target: &str, signal: Signal) {
    let _ = flatpak::output(&["kill", &format!("-{}", signal.as_raw()), "--", target]).await;
}
