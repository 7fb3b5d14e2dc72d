//! When to stop, and whom to tell of progress.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Hears the best value so far, and the best that is still possible.
pub(crate) type Watcher<'a> = &'a dyn Fn(Option<i128>, i128);

#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub deadline: Option<Instant>,
    pub cancel: &'a Arc<AtomicBool>,
    pub watcher: Option<Watcher<'a>>,
    /// A cap on each search's tree, for work that is only a courtesy.
    pub most_nodes: Option<u64>,
    /// Set by a watcher who has heard of a plan that is good enough.
    pub is_content: Option<&'a Cell<bool>>,
}

impl<'a> Budget<'a> {
    pub fn is_spent(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
            || self.is_content.is_some_and(Cell::get)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn report(&self, best: Option<i128>, bound: i128) {
        if let Some(watcher) = self.watcher {
            watcher(best, bound);
        }
    }

    pub fn watched_by<'b>(&self, watcher: Option<Watcher<'b>>) -> Budget<'b>
    where
        'a: 'b,
    {
        Budget { watcher, ..*self }
    }
}
