//! Sharing between threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Takes the lock even if a thread has panicked with it, so that one panic does not become two.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
