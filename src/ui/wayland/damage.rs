//! Has GTK's software renderer repaint only what has changed.
//!
//! GTK keeps a *note* on each buffer: the region in which that is out of date. It adds the note to
//! a frame that it draws there, as it must. But then it notes the sum on the other buffer, which
//! lacks only the frame's own change. With two buffers in turn the region never shrinks, and it
//! begins as the whole window.
//!
//! GTK has no call that helps. So this program defines the two functions of cairo that it uses for
//! this. One learns the frame's own change, and the other notes that instead of the sum. A GTK that
//! does otherwise is left alone.

use std::ffi::{CStr, c_int, c_void};
use std::sync::{LazyLock, Mutex};

use doorsill::platform::sync::lock;
use gtk::cairo::ffi;

type Region = *mut ffi::cairo_region_t;
type Buffer = *mut ffi::cairo_surface_t;
type Key = *const ffi::cairo_user_data_key_t;
type Destroy = unsafe extern "C" fn(*mut c_void);
type Union = unsafe extern "C" fn(Region, Region) -> c_int;
type SetUserData = unsafe extern "C" fn(Buffer, Key, *mut c_void, Option<Destroy>) -> c_int;

/// The addresses of the notes that exist.
static NOTES: Mutex<Vec<usize>> = Mutex::new(Vec::new());
/// The address of a copy of the current frame's own change, until that has been noted.
static CHANGE: Mutex<Option<usize>> = Mutex::new(None);

// SAFETY: these are the functions' types.
static UNION: LazyLock<Union> = LazyLock::new(|| unsafe { of_cairo(c"cairo_region_union") });
static SET_USER_DATA: LazyLock<SetUserData> =
    LazyLock::new(|| unsafe { of_cairo(c"cairo_surface_set_user_data") });

/// # Safety
/// `T` must be the type of that function.
unsafe fn of_cairo<T>(name: &CStr) -> T {
    // SAFETY: the caller vouches for the type.
    unsafe { super::symbol_in(libc::RTLD_NEXT, name) }.expect("cairo is linked")
}

fn keep_change(change: Option<Region>) {
    let old = std::mem::replace(&mut *lock(&CHANGE), change.map(|new| new as usize));
    if let Some(old) = old {
        // SAFETY: the copy was ours alone.
        unsafe { ffi::cairo_region_destroy(old as Region) };
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cairo_region_union(region: Region, other: Region) -> c_int {
    let is_note = lock(&NOTES).contains(&(other as usize));
    // SAFETY: the caller passes two regions.
    unsafe {
        if is_note {
            keep_change(Some(ffi::cairo_region_copy(region)));
        }
        UNION(region, other)
    }
}

/// GTK drops a buffer's note when the frame is done.
unsafe extern "C" fn drop_note(note: *mut c_void) {
    lock(&NOTES).retain(|&known| known != note as usize);
    keep_change(None);
    // SAFETY: cairo passes the region that it was given.
    unsafe { ffi::cairo_region_destroy(note.cast()) };
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cairo_surface_set_user_data(
    buffer: Buffer,
    key: Key,
    data: *mut c_void,
    destroy: Option<Destroy>,
) -> c_int {
    // Nothing else keeps a region on a surface.
    let of_a_note = ffi::cairo_region_destroy as *const ();
    // SAFETY: the arguments are cairo's, and a note's region is ours to keep or to destroy.
    unsafe {
        if destroy.is_none_or(|destroy| destroy as *const () != of_a_note) {
            return SET_USER_DATA(buffer, key, data, destroy);
        }
        let change = lock(&CHANGE).take();
        let note = change.map_or(data, |change| {
            ffi::cairo_region_destroy(data.cast());
            change as *mut c_void
        });
        lock(&NOTES).push(note as usize);
        SET_USER_DATA(buffer, key, note, Some(drop_note))
    }
}
