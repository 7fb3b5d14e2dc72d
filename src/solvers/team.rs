//! `search`, with an improver at its side that looks for good plans.
//!
//! The two trade plans once for each quantum of the search's work, and the search hears of a round a fixed number of
//! quanta later. So the result is the same whether the improver has a thread or takes turns. Only under a time limit,
//! and after a while, do they run freely, with more improvers if there are more threads.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::Scope;

use super::answer::{Answer, Found};
use super::budget::Meter;
use super::improve::Improver;
use super::search::{self, Effort};
use super::{Budget, Problem};

/// A search that ends within this many quanta needs no help.
const QUANTA_ALONE: u64 = 3;
const LAG: usize = 16;
const QUANTA_IN_STEP: u64 = 100;

/// What an improver is told before a round.
struct Turn {
    better: Option<Found>,
    /// Whether to go on from now without waiting for turns.
    is_free: bool,
}

enum Partner<'a> {
    Inline(Box<Improver<'a>>, VecDeque<Option<Found>>),
    Thread(Sender<Turn>, Receiver<Option<Found>>),
}

struct Team<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    problem: &'env Problem,
    is_over: &'env AtomicBool,
    budget: Budget<'env>,
    partners: RefCell<Vec<Partner<'env>>>,
    quanta: Cell<u64>,
    best: RefCell<Option<Found>>,
    bound: Cell<i128>,
    /// Whether the improvers, and the search, have yet to hear of the best plan.
    is_unsent: Cell<bool>,
    is_unheard: Cell<bool>,
}

/// Solves a presolved problem.
pub(super) fn solve(problem: Problem, cutoff: i128, effort: Effort, budget: Budget) -> Answer {
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let team = Team {
            scope,
            problem: &problem,
            is_over: &is_over,
            budget,
            partners: RefCell::default(),
            quanta: Cell::new(0),
            best: RefCell::default(),
            bound: Cell::new(problem.loose_bound()),
            is_unsent: Cell::new(false),
            is_unheard: Cell::new(false),
        };
        let (trade, news) = (|| team.trade(), || team.news());
        let teller = |counts: &[i64]| team.note(Found { value: problem.value(counts), counts: counts.to_vec() });
        let watcher = |_, bound: i128| team.report(bound);
        let meter = Meter::new(Some(&trade));
        let own =
            Budget { meter: Some(&meter), watcher: Some(&watcher), teller: Some(&teller), news: Some(&news), ..budget };
        let answer = search::solve_presolved(problem.clone(), cutoff, effort, own);
        team.finish(answer.open_bound.is_some() && budget.deadline.is_some() && budget.is_spent());
        answer
            .after(Answer::stopped(team.best.take().filter(|best| best.value >= cutoff), team.bound.get().max(cutoff)))
    })
}

impl Drop for Team<'_, '_> {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::Relaxed);
    }
}

impl<'env> Team<'_, 'env> {
    fn value(&self) -> Option<i128> {
        self.best.borrow().as_ref().map(|best| best.value)
    }

    /// A plan that meets the bound is said to be worth all there is, so that the search wants nothing more.
    fn news(&self) -> Option<Found> {
        let best = self.is_unheard.take().then(|| self.best.borrow().clone())??;
        Some(if best.value < self.bound.get() { best } else { Found { value: self.problem.loose_bound(), ..best } })
    }

    fn report(&self, bound: i128) {
        self.bound.set(self.bound.get().min(bound).max(self.value().unwrap_or(i128::MIN)));
        self.budget.report(self.value(), self.bound.get());
    }

    fn note(&self, found: Found) {
        if Some(found.value) > self.value() {
            self.budget.tell(&found.counts);
            self.best.replace(Some(found));
            self.is_unsent.set(true);
            self.is_unheard.set(true);
            self.report(self.bound.get());
        }
    }

    fn partner(&self, seed: u64) -> Partner<'env> {
        let (problem, is_over, Budget { deadline, cancel, .. }) = (self.problem, self.is_over, self.budget);
        let budget = move || Budget { is_content: Some(is_over), ..Budget::new(deadline, cancel, 1) };
        let ((turns, own_turns), (own_results, results)) = (mpsc::channel(), mpsc::channel());
        let work = move || improve(Improver::new(problem, seed, budget()), &own_turns, &own_results);
        match (self.budget.threads > 1).then(|| std::thread::Builder::new().spawn_scoped(self.scope, work)) {
            Some(Ok(_)) => Partner::Thread(turns, results),
            _ => Partner::Inline(Box::new(Improver::new(problem, seed, budget())), VecDeque::new()),
        }
    }

    fn trade(&self) {
        let Some(round) = self.quanta.replace(self.quanta.get() + 1).checked_sub(QUANTA_ALONE) else { return };
        let is_free = round >= QUANTA_IN_STEP && self.budget.deadline.is_some();
        let mut partners = self.partners.borrow_mut();
        while partners.len() < if is_free { (self.budget.threads - 1).max(1) } else { 1 } {
            let seed = partners.len() as u64;
            partners.push(self.partner(seed));
            self.is_unsent.set(true);
        }
        let (better, is_due) =
            (self.is_unsent.take().then(|| self.best.borrow().clone()).flatten(), round >= LAG as u64);
        for partner in partners.iter_mut() {
            match partner {
                Partner::Inline(improver, results) => {
                    results.push_back(improver.round(better.clone(), false));
                    is_due
                        .then(|| results.pop_front())
                        .flatten()
                        .flatten()
                        .into_iter()
                        .for_each(|found| self.note(found));
                }
                Partner::Thread(turns, results) => {
                    _ = turns.send(Turn { better: better.clone(), is_free });
                    match is_free {
                        true => results.try_iter().flatten().for_each(|found| self.note(found)),
                        false => results.iter().take(is_due.into()).flatten().for_each(|found| self.note(found)),
                    }
                }
            }
        }
    }

    /// Ends the improvers. What they have not yet handed over counts only if time has run out.
    fn finish(&self, takes_rest: bool) {
        self.is_over.store(true, Ordering::Relaxed);
        for partner in self.partners.take().into_iter().filter(|_| takes_rest) {
            let rest: Vec<Option<Found>> = match partner {
                Partner::Inline(_, results) => results.into(),
                Partner::Thread(turns, results) => {
                    drop(turns);
                    results.iter().collect()
                }
            };
            rest.into_iter().flatten().for_each(|found| self.note(found));
        }
    }
}

fn improve(mut improver: Improver, turns: &Receiver<Turn>, results: &Sender<Option<Found>>) {
    let mut is_free = false;
    while !improver.is_spent() {
        let better;
        if is_free {
            better = turns.try_iter().filter_map(|turn| turn.better).last();
        } else if let Ok(turn) = turns.recv() {
            (better, is_free) = (turn.better, turn.is_free);
        } else {
            return;
        }
        let found = improver.round(better, is_free);
        if (found.is_some() || !is_free) && results.send(found).is_err() {
            return;
        }
    }
}
