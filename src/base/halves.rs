//! Long passes over data, on two cores.

use std::sync::{Mutex, PoisonError};

/// Fewer items than this are done before a thread has started.
const FEWEST_ITEMS: usize = 1 << 17;

/// What `work` makes of both halves of this many items: at once, if that pays and a thread is to be had.
pub(crate) fn on_halves<T: Send, R: Send>(
    items: usize,
    [first, second]: [T; 2],
    work: impl Fn(T) -> R + Sync,
) -> [R; 2] {
    // A thread that fails to start would take its half with it.
    let second = Mutex::new(Some(second));
    let take_second = || second.lock().unwrap_or_else(PoisonError::into_inner).take().map(&work);
    std::thread::scope(|scope| {
        let helper = (items >= FEWEST_ITEMS).then(|| std::thread::Builder::new().spawn_scoped(scope, take_second));
        let first = work(first);
        let second = match helper {
            Some(Ok(helper)) => helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            _ => take_second(),
        };
        [first, second.expect("the second half is taken once")]
    })
}
