//! When to stop, how much work has been done, and whom to tell of progress.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::answer::Found;

/// Hears the best value so far, and the best that is still possible.
pub(crate) type Watcher<'a> = &'a dyn Fn(Option<i128>, i128);
/// Hears each better plan.
pub(crate) type Teller<'a> = &'a dyn Fn(&[i64]);

/// About a millisecond of work.
pub(super) const QUANTUM: u64 = 1_000_000;

/// Counts work in steps of about a nanosecond. Unlike a clock, it reads the same on every run.
pub(crate) struct Meter<'a> {
    done: Cell<u64>,
    on_quantum: Option<&'a dyn Fn()>,
}

impl<'a> Meter<'a> {
    pub(super) fn new(on_quantum: Option<&'a dyn Fn()>) -> Meter<'a> {
        Meter { done: Cell::new(0), on_quantum }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub deadline: Option<Instant>,
    pub cancel: &'a Arc<AtomicBool>,
    pub threads: usize,
    /// A cap on each search's tree, for work that is only a courtesy.
    pub most_nodes: Option<u64>,
    /// Set by whoever needs no more of this work.
    pub is_content: Option<&'a AtomicBool>,
    pub meter: Option<&'a Meter<'a>>,
    /// The reading of the meter at which to stop.
    pub most_work: u64,
    // These three speak of the problem at hand, so a solver that hands on another must translate or drop them.
    pub watcher: Option<Watcher<'a>>,
    pub teller: Option<Teller<'a>>,
    /// Gives a good plan that was found elsewhere, if there is a new one. It may lie outside the ranges here.
    pub news: Option<&'a dyn Fn() -> Option<Found>>,
}

impl<'a> Budget<'a> {
    pub fn new(deadline: Option<Instant>, cancel: &'a Arc<AtomicBool>, threads: usize) -> Budget<'a> {
        Budget {
            deadline,
            cancel,
            threads,
            most_nodes: None,
            is_content: None,
            meter: None,
            most_work: u64::MAX,
            watcher: None,
            teller: None,
            news: None,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
            || self.is_content.is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.work() > self.most_work
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(super) fn charge(&self, work: usize) {
        let Some(meter) = self.meter else { return };
        let before = meter.done.replace(meter.done.get() + work as u64);
        for _ in before / QUANTUM..meter.done.get() / QUANTUM {
            meter.on_quantum.inspect(|hook| hook());
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.meter.map_or(0, |meter| meter.done.get())
    }

    /// The budget for another problem, which may take this much more work.
    pub(super) fn at_most(&self, work: u64) -> Budget<'a> {
        Budget { most_work: self.most_work.min(self.work() + work), ..self.watched_by(None) }
    }

    pub fn report(&self, best: Option<i128>, bound: i128) {
        self.watcher.inspect(|watcher| watcher(best, bound));
    }

    pub(super) fn tell(&self, counts: &[i64]) {
        self.teller.inspect(|teller| teller(counts));
    }

    /// The budget for another problem.
    pub fn watched_by<'b>(&self, watcher: Option<Watcher<'b>>) -> Budget<'b>
    where
        'a: 'b,
    {
        Budget { watcher, teller: None, news: None, ..*self }
    }
}
