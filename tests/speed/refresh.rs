//! The clock that the benchmark's monitor and its log reader share.

/// The number of the 60 Hz refresh that is under way at a Wayland timestamp, which counts
/// milliseconds.
pub fn refresh_at(time: u32) -> u64 {
    u64::from(time) * 60 / 1000
}
