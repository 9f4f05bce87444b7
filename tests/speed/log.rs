//! What a compositor's protocol log tells of frames and of the keyboard.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, PipeReader};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A lower buffer is a cursor, a panel or a placeholder, and no frame.
const LOWEST_FRAME: u32 = 100;

/// What the compositor has logged.
#[derive(Default)]
pub struct Log {
    pub frames: Vec<Instant>,
    /// When a frame callback last came, unless a frame has followed.
    pub called: Option<Instant>,
    /// The longest time from a callback to the frame that followed.
    pub slowest: Duration,
    /// When the keyboard last went to a surface.
    pub focus: Option<Instant>,
}

pub fn follow(output: PipeReader, log: &Mutex<Log>) {
    let mut heights = HashMap::new();
    for line in BufReader::new(output).lines().map_while(Result::ok) {
        let arguments = |call: &str| Some(line.split_once(call)?.1.split(", ").collect::<Vec<_>>());
        if let Some([buffer, _, _, height, ..]) = arguments(".create_buffer(new id ").as_deref() {
            heights.insert(buffer.to_string(), height.parse().unwrap_or(0));
        } else if let Some([buffer, ..]) = arguments(".attach(").as_deref() {
            if heights.get(*buffer) >= Some(&LOWEST_FRAME) {
                let log = &mut *log.lock().unwrap();
                log.frames.push(Instant::now());
                let taken = log.called.take().map(|called| called.elapsed());
                log.slowest = log.slowest.max(taken.unwrap_or_default());
            }
        } else if line.contains("-> wl_callback") && line.contains(".done(") {
            log.lock().unwrap().called = Some(Instant::now());
        } else if line.contains("-> wl_keyboard") && line.contains(".enter(") {
            log.lock().unwrap().focus = Some(Instant::now());
        }
    }
}
