//! What a compositor's protocol log tells of frames and of the keyboard.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::{BufRead, BufReader, PipeReader};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::refresh::refresh_at;

/// A lower buffer is a cursor, a panel or a placeholder, and no frame.
const LOWEST_FRAME: u32 = 100;

/// What the compositor has logged.
#[derive(Default)]
pub struct Log {
    pub frames: Vec<Instant>,
    pub motion: Motion,
    /// When the keyboard last went to a surface.
    pub focus: Option<Instant>,
}

/// How evenly the frames have come since this was last taken.
#[derive(Default)]
pub struct Motion {
    /// When the compositor last called for a frame, unless one has followed.
    called: Option<Instant>,
    /// The longest time from such a call to the frame.
    pub slowest: Duration,
    /// A frame has come that the compositor has yet to draw.
    is_pending: bool,
    /// The refreshes during which it has finished drawing a new frame.
    served: BTreeSet<u64>,
}

impl Motion {
    fn note_frame(&mut self) {
        let taken = self.called.take().map(|called| called.elapsed());
        self.slowest = self.slowest.max(taken.unwrap_or_default());
        self.is_pending = true;
    }

    /// sway calls for a frame when it has drawn the last one, and says when that was.
    fn note_call(&mut self, time: u32) {
        self.called = Some(Instant::now());
        if std::mem::take(&mut self.is_pending) {
            self.served.insert(refresh_at(time));
        }
    }

    /// How many refreshes there were from the first frame to the last, and how many of them had no
    /// new one.
    pub fn refreshes_and_missed(&self) -> (u64, u64) {
        let ends = self.served.first().zip(self.served.last());
        let all = ends.map_or(0, |(first, last)| last - first + 1);
        (all, all - self.served.len() as u64)
    }
}

pub fn follow(output: PipeReader, log: &Mutex<Log>) {
    let mut heights = HashMap::new();
    let mut callbacks = HashSet::new();
    for line in BufReader::new(output).lines().map_while(Result::ok) {
        let arguments = |call: &str| {
            let list = line.split_once(call)?.1.trim_end_matches(')');
            Some(list.split(", ").collect::<Vec<_>>())
        };
        let log = &mut *log.lock().unwrap();
        if let Some([buffer, _, _, height, ..]) = arguments(".create_buffer(new id ").as_deref() {
            heights.insert(buffer.to_string(), height.parse().unwrap_or(0));
        } else if let Some([buffer, ..]) = arguments(".attach(").as_deref() {
            if heights.get(*buffer) >= Some(&LOWEST_FRAME) {
                log.frames.push(Instant::now());
                log.motion.note_frame();
            }
        } else if let Some([callback]) = arguments(".frame(new id ").as_deref() {
            callbacks.insert(format!("-> {callback}.done("));
        } else if let Some(done) = callbacks.iter().find(|done| line.contains(*done)).cloned() {
            callbacks.remove(&done);
            log.motion
                .note_call(arguments(&done).unwrap()[0].parse().unwrap());
        } else if line.contains("-> wl_keyboard") && line.contains(".enter(") {
            log.focus = Some(Instant::now());
        }
    }
}
