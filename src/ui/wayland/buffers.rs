//! Helps GTK's software renderer with its buffers, from another core.
//!
//! GTK makes a buffer just as it draws, and the kernel then supplies it one page at a time: 25 ms
//! at 4K, for each of the two. So a thread has the pages supplied in bulk, from the far end.

use std::ffi::c_void;
use std::rc::Rc;

use gtk::cairo::{self, UserDataKey, ffi};

use super::spare;

/// Anything smaller is soon done.
const LEAST: usize = 4 << 20;
const STEP: usize = 1 << 20;

static SUPPLIED: UserDataKey<()> = UserDataKey::new();

/// Call it when a first frame of about this many pixels is on its way.
pub fn expect_buffer((width, height): (i32, i32)) {
    let length = width as usize * height as usize * 4;
    if length >= LEAST {
        spare::prepare(length);
    }
}

/// It does nothing for a buffer that it has seen before.
pub(super) fn supply(buffer: &cairo::Surface) {
    let is_new = buffer.user_data(&SUPPLIED).is_none();
    if !is_new || buffer.set_user_data(&SUPPLIED, Rc::new(())).is_err() {
        return;
    }
    let Ok(image) = cairo::ImageSurface::try_from(buffer.clone()) else {
        return;
    };
    let length = image.stride() as usize * image.height() as usize;
    if length < LEAST {
        return;
    }
    // SAFETY: it is an image, and only the address is taken.
    let start = unsafe { ffi::cairo_image_surface_get_data(image.to_raw_none()) } as usize;
    // Without the thread, the frame is only slower.
    let _ = std::thread::Builder::new().spawn(move || {
        (0..length).step_by(STEP).rev().all(|offset| {
            let part = (start + offset) as *mut c_void;
            // Reading maps the spare's pages many at a time, and in shared memory leaves them
            // writable.
            // SAFETY: this changes no content, and fails harmlessly if the mapping has gone.
            unsafe { libc::madvise(part, STEP.min(length - offset), libc::MADV_POPULATE_READ) == 0 }
        })
    });
}
