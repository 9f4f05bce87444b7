//! Ends a widget's process group if the daemon dies first.
//!
//! The kernel's parent-death signal reaches only the program itself, not its children. So a shell
//! waits on a pipe from the daemon, which closes however the daemon ends.

use std::io::{self, PipeWriter, Write};

use doorsill::model::supervision::STOP_LIMIT;
use doorsill::platform::process::{Lifetime, Spec, host};

/// The first line names the group, and a second one ends the shell. `$1` is the wait in seconds.
const SCRIPT: &str = r#"exec 2>/dev/null
read -r group && ! read -r _ && kill -s TERM -- "-$group" && sleep "$1" && kill -s KILL -- "-$group""#;

pub struct Watchdog(PipeWriter);

impl Watchdog {
    /// Start it before the program, so that the program is not left unwatched meanwhile.
    pub async fn start() -> io::Result<Self> {
        let (input, pipe) = io::pipe()?;
        let seconds = STOP_LIMIT.as_secs().to_string();
        let mut spec = Spec::new(
            &["/bin/sh", "-c", SCRIPT, "doorsill-watchdog", &seconds],
            Lifetime::Own,
        );
        spec.stdin = Some(input.into());
        glib::spawn_future_local(host::start(spec).await?.exit);
        Ok(Self(pipe))
    }

    pub fn watch(&self, group: u32) {
        self.tell(&format!("{group}\n"));
    }

    /// For when the group has ended, since its number may then become another's.
    pub fn call_off(self) {
        self.tell("\n");
    }

    fn tell(&self, line: &str) {
        // It fails only if someone has killed the shell, and the widget works without it.
        let _ = (&self.0).write_all(line.as_bytes());
    }
}
