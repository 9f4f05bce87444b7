//! Cuts a program's output into lines, and tells when there is too much of it.

use std::time::{Duration, Instant};

use super::{Card, Content};
use crate::tr;

/// In bytes, without the newline.
pub const MAX_LINE: usize = 64 * 1024;
const SECOND: Duration = Duration::from_secs(1);
const LINES_A_SECOND: usize = 100;
const BYTES_A_SECOND: usize = 4 * MAX_LINE;
/// A burst is no flood until it has gone on into this many seconds.
const FLOODED_SECONDS: u32 = 3;

/// It holds one line at most, whatever it is fed.
#[derive(Default)]
pub struct Reader {
    line: Vec<u8>,
    is_overlong: bool,
}

impl Reader {
    /// What the last line that these bytes end would show. Each replaces the one before, so only
    /// that is parsed.
    pub fn feed(&mut self, bytes: &[u8]) -> Option<Card> {
        let mut last = None;
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let ended = piece.strip_suffix(b"\n");
            let text = ended.unwrap_or(piece);
            if !self.is_overlong && self.line.len() + text.len() > MAX_LINE {
                self.is_overlong = true;
                self.line.clear();
                last = Some(Err(tr!("it printed a line of more than 64 KiB")));
            } else if !self.is_overlong {
                self.line.extend(text);
            }
            if ended.is_some() {
                let line = std::mem::take(self).line;
                if !line.trim_ascii().is_empty() {
                    last = Some(Ok(line));
                }
            }
        }
        let content = last?.and_then(|line| Content::parse(&line));
        Some(content.map_or_else(Card::failed, Card::from))
    }

    /// At the end of the output, a last line needs no newline.
    pub fn finish(&mut self) -> Option<Card> {
        self.feed(b"\n")
    }
}

pub struct Meter {
    second_began: Instant,
    lines: usize,
    bytes: usize,
    /// How many seconds in a row, up to this one, had too much.
    flooded: u32,
}

impl Meter {
    pub fn new(now: Instant) -> Self {
        Self {
            second_began: now,
            lines: 0,
            bytes: 0,
            flooded: 0,
        }
    }

    /// True if these bytes make it a flood.
    pub fn record(&mut self, bytes: &[u8], now: Instant) -> bool {
        let passed = now.saturating_duration_since(self.second_began);
        if passed >= SECOND {
            let goes_on = self.is_over() && passed < 2 * SECOND;
            let flooded = if goes_on { self.flooded + 1 } else { 0 };
            *self = Self {
                flooded,
                ..Self::new(now)
            };
        }
        self.lines += bytes.iter().filter(|&&byte| byte == b'\n').count();
        self.bytes += bytes.len();
        self.is_over() && self.flooded + 1 >= FLOODED_SECONDS
    }

    fn is_over(&self) -> bool {
        self.lines > LINES_A_SECOND || self.bytes > BYTES_A_SECOND
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn title(card: Option<Card>) -> Option<String> {
        card.map(|card| card.fault.unwrap_or(card.content.title))
    }

    #[test]
    fn the_last_whole_line_counts() {
        let mut reader = Reader::default();
        assert_eq!(
            title(reader.feed(b"junk\n{\"title\": 1}\r\n\n{\"tit")).unwrap(),
            "1"
        );
        assert_eq!(reader.feed(b"le\": 2}"), None);
        assert_eq!(title(reader.finish()).unwrap(), "2");
    }

    #[test]
    fn a_line_holds_64_kib_and_a_longer_one_costs_only_itself() {
        let line = |length: usize| format!("{{\"title\": 1}}{}\n", " ".repeat(length - 12));
        let mut reader = Reader::default();
        assert_eq!(title(reader.feed(line(MAX_LINE).as_bytes())).unwrap(), "1");
        assert!(
            title(reader.feed(line(MAX_LINE + 1).as_bytes()))
                .unwrap()
                .contains("64 KiB")
        );
        assert!(reader.feed(&[b'x'; MAX_LINE + 1]).is_some() && reader.feed(b"{}\n").is_none());
        assert_eq!(title(reader.feed(line(12).as_bytes())).unwrap(), "1");
    }

    #[test]
    fn bursts_are_no_flood() {
        let start = Instant::now();
        let floods = |seconds: [u32; 3]| {
            let mut meter = Meter::new(start);
            seconds.map(|second| meter.record(&[b'\n'; 5000], start + second * SECOND))
        };
        assert_eq!(floods([0, 1, 2]), [false, false, true]);
        assert_eq!(floods([0, 1, 5]), [false; 3]);
    }
}
