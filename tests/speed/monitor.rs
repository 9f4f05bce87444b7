//! A library that the benchmark preloads into wlroots compositors, to give a headless output the
//! clock of a monitor.
//!
//! Such an output draws, and then waits 16 ms. So it is slower than 60 Hz by all the time that it
//! takes to draw, while a monitor refreshes at fixed times. This ends the wait at the next of
//! those.

mod refresh;

use std::ffi::{c_int, c_void};
use std::sync::LazyLock;

use refresh::refresh_at;
use rustix::time::{ClockId, clock_gettime};

const HEADLESS_WAIT: c_int = 16;

type SetTimer = unsafe extern "C" fn(*mut c_void, c_int) -> c_int;

// SAFETY: that is the function's type, and whoever calls ours has linked libwayland-server.
static SET_TIMER: LazyLock<SetTimer> = LazyLock::new(|| unsafe {
    std::mem::transmute(libc::dlsym(
        libc::RTLD_NEXT,
        c"wl_event_source_timer_update".as_ptr(),
    ))
});

fn until_next_refresh() -> c_int {
    let now = clock_gettime(ClockId::Monotonic);
    let now = (now.tv_sec * 1000 + now.tv_nsec / 1_000_000) as u32;
    let is_over = |wait: &c_int| refresh_at(now.wrapping_add_signed(*wait)) != refresh_at(now);
    (1..c_int::MAX).find(is_over).unwrap_or(HEADLESS_WAIT)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn wl_event_source_timer_update(timer: *mut c_void, wait: c_int) -> c_int {
    let wait = match wait {
        HEADLESS_WAIT => until_next_refresh(),
        other => other,
    };
    // SAFETY: the timer is the caller's.
    unsafe { SET_TIMER(timer, wait) }
}
