//! Looking at processes through `/proc`.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Pid, Signal};

pub fn all() -> impl Iterator<Item = u32> {
    fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .filter_map(|folder| folder.file_name().to_str()?.parse().ok())
}

/// Empty once the process has gone.
pub fn read(pid: u32, file: &str) -> String {
    String::from_utf8_lossy(&fs::read(format!("/proc/{pid}/{file}")).unwrap_or_default())
        .into_owned()
}

/// The lock screen lets nobody read its own, so its parent's stands in.
pub fn environment(pid: u32) -> String {
    match read(pid, "environ") {
        own if own.is_empty() && read(pid, "cmdline").contains("doorsill-lock") => {
            environment(number(pid, "status", "PPid:") as u32)
        }
        own => own,
    }
}

/// The first word after `name` in a file such as `status`.
pub fn field(pid: u32, file: &str, name: &str) -> Option<String> {
    read(pid, file).lines().find_map(|line| {
        Some(
            line.strip_prefix(name)?
                .split_whitespace()
                .next()?
                .to_owned(),
        )
    })
}

pub fn number(pid: u32, file: &str, name: &str) -> u64 {
    field(pid, file, name)
        .and_then(|value| value.parse().ok())
        .unwrap_or(0)
}

pub fn is_alive(pid: u32) -> bool {
    field(pid, "status", "State:").is_some_and(|state| state != "Z")
}

/// Zombies too.
pub fn children(parent: u32) -> Vec<u32> {
    all()
        .filter(|&pid| number(pid, "status", "PPid:") == u64::from(parent))
        .collect()
}

pub fn descriptors(pid: u32) -> usize {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()
}

/// How often any of the process's threads has gone to sleep.
pub fn sleeps(pid: u32) -> u64 {
    let threads = fs::read_dir(format!("/proc/{pid}/task"))
        .into_iter()
        .flatten()
        .flatten();
    threads
        .map(|thread| {
            number(
                pid,
                &format!("task/{}/status", thread.file_name().display()),
                "voluntary_ctxt_switches:",
            )
        })
        .sum()
}

pub fn signal(pid: u32, signal: Signal) {
    let _ = rustix::process::kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}

/// Makes one system call fail in the program. Unlike a limit under `/proc/sys`, this needs no
/// privilege.
pub fn failing(command: &mut Command, call: libc::c_long, error: i32) -> &mut Command {
    let step = |code: u32, k: u32, jf| libc::sock_filter {
        code: code as u16,
        jt: 0,
        jf,
        k,
    };
    let mut filter = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, call as u32, 1),
        step(
            libc::BPF_RET | libc::BPF_K,
            libc::SECCOMP_RET_ERRNO | error as u32,
            0,
        ),
        step(libc::BPF_RET | libc::BPF_K, libc::SECCOMP_RET_ALLOW, 0),
    ];
    // SAFETY: the closure only makes system calls, with a filter that it owns.
    unsafe {
        command.pre_exec(move || {
            let program = libc::sock_fprog {
                len: filter.len() as u16,
                filter: filter.as_mut_ptr(),
            };
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
            match libc::prctl(
                libc::PR_SET_SECCOMP,
                libc::SECCOMP_MODE_FILTER,
                &raw const program,
            ) {
                0 => Ok(()),
                _ => Err(std::io::Error::last_os_error()),
            }
        })
    }
}

/// Waits until the processes have slept through a whole stretch: one that spins never does.
#[track_caller]
pub fn wait_until_at_rest(pids: impl Fn() -> Vec<u32>) {
    let activity = || {
        pids()
            .into_iter()
            .map(|pid| (sleeps(pid), field(pid, "status", "State:")))
            .collect::<Vec<_>>()
    };
    super::wait_until("rest", || {
        let before = activity();
        std::thread::sleep(std::time::Duration::from_millis(1200));
        before == activity()
            && before
                .iter()
                .all(|(_, state)| state.as_deref() == Some("S"))
    });
}
