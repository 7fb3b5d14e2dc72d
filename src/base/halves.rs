//! Long passes over data, on two cores.

use std::sync::{Mutex, PoisonError};

/// Fewer items than this are done before a thread has started.
const FEWEST_ITEMS: usize = 1 << 17;

/// Works on both halves of this many items: at once, if that pays and a thread is to be had.
pub(crate) fn on_halves<T: Send>(items: usize, [first, second]: [T; 2], work: impl Fn(T) + Sync) {
    let second = Mutex::new(Some(second));
    let take_second = || second.lock().unwrap_or_else(PoisonError::into_inner).take().map(&work);
    std::thread::scope(|scope| {
        if items >= FEWEST_ITEMS {
            drop(std::thread::Builder::new().spawn_scoped(scope, take_second));
        }
        work(first);
        take_second();
    });
}
