//! Looks for better and better plans, and proves nothing. Each plan is checked in integers before it is handed on.
//!
//! Mending, annealing and neighbourhood search take turns. A turn that has paid is longer the next time.

mod terrain;

mod walk;

mod moves;

mod local;
mod neighbourhoods;

use std::time::Instant;

use local::{LocalSearch, Manner};
use neighbourhoods::Neighbourhoods;
use terrain::Terrain;

use super::answer::Found;
use super::budget::QUANTUM;
use super::keys::Keys;
use super::{Budget, Problem};

const FIRST_WORK_PER_TERM: u64 = 300;
const SHORTEST_TURN: u64 = 10 * QUANTUM;
/// How much longer a turn gets if its last one found a better plan, and if not.
const GROWTH: [f64; 2] = [1.5, 2.5];
/// The heat and the lightest weight of each turn of annealing. No one pair suits every kind of model.
const CLIMATES: [(f64, f64); 4] = [(1.0, 0.5), (0.3, 0.1), (1.0, 0.5), (0.05, 0.04)];
/// Annealing that ends with broken rules may go on for this long to mend them.
const OVERTIME: f64 = 1.25;
/// Annealing is fitted to this share of the time that is left.
const SHARE_OF_TIME: f64 = 0.85;
/// While it keeps step with the search, an improver that has found nothing for this many rounds works less.
const FRUITLESS_ROUNDS: u64 = 300;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Mend,
    Anneal,
    Neighbourhoods,
}

const METHODS: [Method; 3] = [Method::Mend, Method::Anneal, Method::Neighbourhoods];

struct Turn {
    number: usize,
    started: Instant,
    /// For annealing, all work so far. For the others, that since the last better plan.
    work: u64,
    total: u64,
    has_paid: bool,
}

pub(super) struct Improver<'a> {
    problem: &'a Problem,
    budget: Budget<'a>,
    keys: Keys,
    local: Option<LocalSearch>,
    neighbourhoods: Neighbourhoods<'a>,
    best: Option<Found>,
    turn: Turn,
    lengths: [u64; METHODS.len()],
    /// The work that it may still do, and how many rounds have gone by since the last better plan.
    credit: i64,
    fruitless: u64,
}

impl Turn {
    fn new(number: usize) -> Turn {
        Turn { number, started: Instant::now(), work: 0, total: 0, has_paid: false }
    }
}

impl<'a> Improver<'a> {
    /// Every variable of the problem starts at 0.
    pub fn new(problem: &'a Problem, seed: u64, budget: Budget<'a>) -> Improver<'a> {
        let (keys, start) = (Keys::new(problem), problem.hints.start.as_deref());
        let local = Terrain::new(problem).map(|terrain| LocalSearch::new(terrain, &keys, start, seed));
        let mut leaders =
            local.as_ref().map_or_else(|| (0..problem.len() as u32).collect(), |local| local.terrain.free.clone());
        leaders.truncate(leaders.partition_point(|&variable| (variable as usize) < problem.options).max(1));
        let length = SHORTEST_TURN.max(FIRST_WORK_PER_TERM * problem.term_count() as u64);
        let best = start
            .filter(|start| problem.admits(start))
            .map(|start| Found { counts: start.to_vec(), value: problem.value(start) });
        Improver {
            neighbourhoods: Neighbourhoods::new(problem, &keys, leaders, seed),
            problem,
            budget,
            keys,
            local,
            best,
            turn: Turn::new(0),
            lengths: [length / 2, 2 * length, length],
            credit: -100 * problem.term_count() as i64,
            fruitless: 0,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.budget.is_spent()
    }

    fn value(&self) -> Option<i128> {
        self.best.as_ref().map(|best| best.value)
    }

    /// Takes in a plan from elsewhere, works for about a quantum, and gives its own best plan if that is new.
    pub fn round(&mut self, heard: Option<Found>, is_free: bool) -> Option<Found> {
        if let Some(heard) = heard.filter(|heard| Some(heard.value) > self.value()) {
            self.best = Some(heard);
        }
        let before = self.value();
        let is_idle = before.is_some() && !is_free && self.fruitless > FRUITLESS_ROUNDS;
        self.credit += if is_idle { QUANTUM / 3 } else { QUANTUM } as i64;
        while self.credit > 0 && !self.is_spent() {
            self.credit -= self.step() as i64;
        }
        let is_better = self.value() > before;
        self.fruitless = if is_better { 0 } else { self.fruitless + 1 };
        is_better.then(|| self.best.clone())?
    }

    /// Returns the work that it took.
    fn step(&mut self) -> u64 {
        let (at, turn) = (self.turn.number % METHODS.len(), &mut self.turn);
        let by_time = self.budget.deadline.filter(|_| METHODS[at] == Method::Anneal).map_or(0.0, |deadline| {
            turn.started.elapsed().as_secs_f64()
                / (SHARE_OF_TIME * deadline.saturating_duration_since(turn.started).as_secs_f64())
        });
        let progress = (turn.work as f64 / self.lengths[at] as f64).max(by_time);
        let is_mending = METHODS[at] == Method::Anneal
            && progress < OVERTIME
            && self.local.as_mut().is_some_and(LocalSearch::is_promising);
        let (found, work) = match (METHODS[at], &mut self.local, &self.best) {
            _ if progress >= 1.0 && !is_mending => return self.next_turn(),
            (Method::Neighbourhoods, _, Some(best)) => self.neighbourhoods.search(&self.keys, best, self.budget),
            (Method::Mend, Some(local), Some(_)) if !local.terrain.peaks.is_empty() => return self.next_turn(),
            (Method::Mend | Method::Anneal, Some(local), _) => {
                let (heat, lightest) = CLIMATES[turn.number / METHODS.len() % CLIMATES.len()];
                while (local.walk.work as u64) < QUANTUM + 20 * self.problem.term_count() as u64 {
                    let manner = match METHODS[at] {
                        Method::Mend => {
                            Manner::Mending(Some(local.best_cost - 1.0).filter(|target| target.is_finite()))
                        }
                        _ => Manner::Annealing { heat, lightest, progress },
                    };
                    local.run_batch(&self.keys, manner);
                }
                let valid = local.news().filter(|counts| self.problem.admits(counts));
                (
                    valid.map(|counts| Found { value: self.problem.value(&counts), counts }),
                    std::mem::take(&mut local.walk.work) as u64,
                )
            }
            _ => return self.next_turn(),
        };
        (turn.work, turn.total) = (turn.work + work, turn.total + work);
        if let Some(found) = found.filter(|found| self.best.as_ref().is_none_or(|best| found.value > best.value)) {
            // A method that keeps paying goes on, though not so long that the others never get their turn.
            let goes_on = METHODS[at] != Method::Anneal && turn.total < 2 * self.lengths[at];
            (turn.work, turn.has_paid) = (if goes_on { 0 } else { turn.work }, true);
            self.best = Some(found);
        }
        work
    }

    fn next_turn(&mut self) -> u64 {
        let length = &mut self.lengths[self.turn.number % METHODS.len()];
        if self.turn.total > 0 {
            *length = (*length as f64 * GROWTH[usize::from(self.turn.has_paid)]).min(1e15) as u64;
        }
        self.turn = Turn::new(self.turn.number + 1);
        if let Some(local) =
            self.local.as_mut().filter(|_| METHODS[self.turn.number % METHODS.len()] != Method::Neighbourhoods)
        {
            local.restart(self.best.as_ref().map(|best| &best.counts[..]));
        }
        QUANTUM / 10
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::presolve::presolve;
    use crate::solvers::search::{self, Effort, samples};

    #[test]
    fn it_finds_valid_plans_and_mostly_the_best() {
        let (settings, mut solvable, mut best) = (crate::Settings::new(), 0, 0);
        for problem in (0..40).filter_map(|seed| presolve(samples::problem(seed, 70), true, settings.budget())) {
            let problem = problem.problem;
            let proven = search::solve(problem.clone(), -crate::model::UNLIMITED, Effort::FULL, settings.budget()).best;
            let mut improver = Improver::new(&problem, 0, settings.budget());
            let found: Vec<Found> = (0..40).filter_map(|_| improver.round(None, false)).collect();
            assert!(
                found.iter().all(|found| problem.admits(&found.counts) && found.value == problem.value(&found.counts))
            );
            solvable += usize::from(proven.is_some());
            best +=
                usize::from(proven.is_some_and(|proven| found.last().is_some_and(|last| last.value == proven.value)));
        }
        assert!(solvable > 20 && 10 * best >= 8 * solvable, "{best} of {solvable}");
    }
}
