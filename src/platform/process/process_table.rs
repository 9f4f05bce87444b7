//! The host's processes, and which descend from which.

use std::collections::{HashMap, HashSet};

use super::host;

/// Any program that opens a window has one of these loaded.
const DISPLAY_LIBRARIES: [&str; 3] = ["libwayland-client", "libxcb", "libX11"];
const MAX_EXAMINED: usize = 32;

pub struct Stat {
    pub pid: u32,
    pub parent: u32,
    pub session: u32,
    /// Tells it from a later process with the same ID.
    pub born: u64,
}

/// The living ones.
pub async fn read() -> Vec<Stat> {
    let parse = |line: &str| {
        let fields: Vec<_> = line.rsplit_once(") ")?.1.split(' ').collect();
        let stat = Stat {
            pid: line.split_once(' ')?.0.parse().ok()?,
            parent: fields.get(1)?.parse().ok()?,
            session: fields.get(3)?.parse().ok()?,
            born: fields.get(19)?.parse().ok()?,
        };
        (fields[0] != "Z").then_some(stat)
    };
    host::process_table()
        .await
        .lines()
        .filter_map(parse)
        .collect()
}

/// `leader` and all that it started. Orphans are known by the session that it led.
pub fn family_of(leader: u32, table: &[Stat]) -> HashSet<u32> {
    let by_pid: HashMap<_, _> = table.iter().map(|process| (process.pid, process)).collect();
    let is_member = |process: &&Stat| {
        let line =
            std::iter::successors(Some(*process), |child| by_pid.get(&child.parent).copied());
        line.take(table.len())
            .any(|own| own.pid == leader || own.session == leader)
    };
    table
        .iter()
        .filter(is_member)
        .map(|process| process.pid)
        .collect()
}

/// Those that were started with this variable. It finds the ones that have left their family.
pub async fn with_variable(name: &str, value: &str) -> Vec<u32> {
    // The pattern is an argument, so it is in no searching process's own environment.
    let search = r#"grep -lszxF -e "$0" /proc/[0-9]*/environ; true"#;
    let files = host::output(&["sh", "-c", search, &format!("{name}={value}")]).await;
    let pid_in = |file: &str| file.split('/').nth(2)?.parse().ok();
    files
        .unwrap_or_default()
        .lines()
        .filter_map(pid_in)
        .collect()
}

/// Whether any of them could open a window.
pub async fn can_draw(pids: &HashSet<u32>) -> bool {
    for &pid in pids.iter().take(MAX_EXAMINED) {
        match host::read_proc(pid, "maps").await {
            Ok(Some(maps)) if DISPLAY_LIBRARIES.iter().any(|name| maps.contains(name)) => {
                return true;
            }
            Ok(_) => {}
            // Browsers and the like keep others from looking, or have more to list than we read.
            Err(_) => return true,
        }
    }
    false
}
