//! Looking at processes through `/proc`.

use std::fs;

use rustix::process::{Pid, Signal};

pub fn all() -> impl Iterator<Item = u32> {
    fs::read_dir("/proc").unwrap().flatten().filter_map(|folder| folder.file_name().to_str()?.parse().ok())
}

/// Empty once the process has gone.
pub fn read(pid: u32, file: &str) -> String {
    String::from_utf8_lossy(&fs::read(format!("/proc/{pid}/{file}")).unwrap_or_default()).into_owned()
}

/// The first word after `name` in a file such as `status`.
pub fn field(pid: u32, file: &str, name: &str) -> Option<String> {
    read(pid, file).lines().find_map(|line| Some(line.strip_prefix(name)?.split_whitespace().next()?.to_owned()))
}

pub fn number(pid: u32, file: &str, name: &str) -> u64 {
    field(pid, file, name).and_then(|value| value.parse().ok()).unwrap_or(0)
}

pub fn is_alive(pid: u32) -> bool {
    field(pid, "status", "State:").is_some_and(|state| state != "Z")
}

/// Zombies too.
pub fn children(parent: u32) -> Vec<u32> {
    all().filter(|&pid| number(pid, "status", "PPid:") == u64::from(parent)).collect()
}

pub fn descriptors(pid: u32) -> usize {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()
}

/// How often any of the process's threads has gone to sleep.
pub fn sleeps(pid: u32) -> u64 {
    let threads = fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten();
    threads
        .map(|thread| number(pid, &format!("task/{}/status", thread.file_name().display()), "voluntary_ctxt_switches:"))
        .sum()
}

pub fn signal(pid: u32, signal: Signal) {
    let _ = rustix::process::kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}
