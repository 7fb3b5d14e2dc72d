//! The best plan under ranked objectives: solve one, hold it at its best, and go on to the next.

use std::borrow::Cow;

use super::run::TO_THE_END;
use super::{Decider, Scored};
use crate::base::Result;
use crate::model::{Linear, Number, Score, UNLIMITED};
use crate::solvers::{Prepared, Problem, Solver, TooLarge};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub objective: usize,
    /// Whether its `within` applies, so that it is held near its best and not at it.
    pub is_tolerant: bool,
}

impl Stage {
    pub fn strict(objective: usize) -> Stage {
        Stage { objective, is_tolerant: false }
    }
}

/// A problem in which the plans within `margin` of `best` are exactly the ties.
pub(crate) struct TieSpace {
    pub prepared: Prepared,
    pub best: i128,
    pub margin: i128,
    /// Whether its value alone ranks all valid plans, the lesser ones too.
    pub ranks_all: bool,
}

#[derive(Default)]
pub(crate) struct Ranked {
    /// The best plan so far: the count of each option, and then the value of each helper.
    pub(super) counts: Option<Vec<i64>>,
    pub is_stopped: bool,
    /// Whether some objective was left within the gap of its best, without a proof that it is at it.
    pub is_near: bool,
    /// The best score that the first stage's objective can have, if it has been worked on.
    pub bound: Option<Number>,
    pub is_numeric: bool,
    /// The solver of the first stage, and why.
    pub solver: Option<(Solver, String)>,
    /// The least score of each objective that has `within`.
    pub thresholds: Vec<(usize, Number)>,
    pub(super) tie_space: Option<TieSpace>,
    /// Failing that, the space in which the last stages were solved, and those stages.
    pub(super) last: Option<(Problem, Vec<Stage>)>,
}

impl Ranked {
    pub(super) fn starting_from(counts: Vec<i64>) -> Ranked {
        Ranked { counts: Some(counts), ..Ranked::default() }
    }

    pub fn has_plan(&self) -> bool {
        self.counts.is_some()
    }
}

impl Decider<'_> {
    /// The scenario's objectives, with each one that has `within` coming back at the end.
    pub fn stages(&self) -> Vec<Stage> {
        let stage =
            |objective: usize| Stage { objective, is_tolerant: self.model.objectives[objective].within.is_some() };
        let first: Vec<Stage> = (0..self.model.objectives.len()).map(stage).collect();
        let deferred = first.iter().rev().filter(|stage| stage.is_tolerant).map(|stage| Stage::strict(stage.objective));
        first.iter().copied().chain(deferred).collect()
    }

    /// The solver that would run first, and why.
    pub fn route(&self, space: &Problem) -> Result<Prepared> {
        let stages = self.stages();
        let mut problem = space.clone();
        match stages.first().map(|stage| &*self.scores[stage.objective]) {
            Some(Score::Linear(term)) => return Ok(self.fold(term, &stages, space)?.1),
            Some(Score::Least(terms) | Score::Leximin(terms)) => return self.prepare_least(terms, space),
            Some(Score::Ratio([above, _])) => problem.set_gain(above)?,
            None => {}
        }
        self.prepare(problem)
    }

    pub fn best(&self, space: &Problem, mut stages: &[Stage]) -> Result<Ranked> {
        let (mut ranked, mut space) = (Ranked::default(), Cow::Borrowed(space));
        if stages.is_empty() {
            let prepared = self.prepare(space.into_owned())?;
            self.run(&prepared, -UNLIMITED, &mut ranked, TO_THE_END)?;
            ranked.tie_space = Some(TieSpace { prepared, best: 0, margin: 0, ranks_all: true });
            return Ok(ranked);
        }
        loop {
            let (is_first, objective) = (ranked.solver.is_none(), stages[0].objective);
            ranked.tie_space = None;
            let listener = |best, bound| self.is_near_enough(objective, best, bound);
            let (solved, bound) = match &*self.scores[objective] {
                Score::Linear(term) => self.best_sum(term, stages, &space, &mut ranked)?,
                Score::Least(terms) => (1, self.best_least(&listener, terms, &space, &mut ranked)?),
                Score::Leximin(terms) => (1, self.best_leximin(&listener, terms, &space, &mut ranked)?),
                Score::Ratio([above, below]) => (1, self.best_ratio(objective, above, below, &space, &mut ranked)?),
            };
            let (done, rest) = stages.split_at(solved);
            ranked.is_near |= bound.is_some() && !ranked.is_stopped;
            if is_first {
                let bound =
                    if ranked.is_stopped || ranked.is_near { bound } else { self.best_score(&ranked, objective)? };
                ranked.bound = bound.and_then(|bound| self.model.objectives[objective].rounded(bound));
            }
            if ranked.is_stopped || ranked.counts.is_none() || rest.is_empty() {
                ranked.last = ranked.tie_space.is_none().then(|| (space.into_owned(), done.to_vec()));
                return Ok(ranked);
            }
            self.hold(done, space.to_mut(), &mut ranked)?;
            stages = rest;
        }
    }

    pub(super) fn best_score(&self, ranked: &Ranked, objective: usize) -> Result<Option<Number>> {
        let scores =
            ranked.counts.as_ref().map(|counts| self.model.scores(counts).ok_or(TooLarge::Numbers)).transpose()?;
        Ok(scores.map(|scores| scores[objective]))
    }

    /// Keeps solved stages at their best, or within their tolerance of it.
    pub(super) fn hold(&self, stages: &[Stage], space: &mut Problem, ranked: &mut Ranked) -> Result<()> {
        for stage in stages {
            if let Score::Leximin(terms) = self.score(stage.objective) {
                self.hold_leximin(terms, space, ranked)?;
                continue;
            }
            let Some(mut threshold) = self.best_score(ranked, stage.objective)? else { continue };
            if stage.is_tolerant {
                threshold = self.tolerated(stage.objective, threshold).ok_or(TooLarge::Numbers)?;
                ranked.thresholds.push((stage.objective, threshold));
            }
            self.require(space, stage.objective, threshold, false)?;
        }
        Ok(())
    }

    /// A term's numerator on the plan so far.
    pub(super) fn reached(&self, term: &Linear, ranked: &Ranked) -> Option<i128> {
        let finish = |counts| if term.finish == 0 { 0 } else { self.model.queues.finish_sum(counts) };
        ranked.counts.as_ref().map(|counts| term.numerator_on(counts, finish(counts)))
    }

    /// Solves one or more linear stages. Returns how many, and a bound on the first unless it is proven.
    fn best_sum(
        &self,
        term: &Linear,
        stages: &[Stage],
        space: &Problem,
        ranked: &mut Ranked,
    ) -> Result<(usize, Option<Number>)> {
        let (fold, prepared) = self.fold(term, stages, space)?;
        let is_first = ranked.solver.is_none();
        let known = self.reached(&fold.term, ranked).map(|numerator| numerator - fold.term.constant);
        let score = |value: i128| Number::fraction(fold.first_within(value) + term.constant, term.denominator);
        let listener = |best: Option<i128>, bound: i128| {
            self.is_near_enough(stages[0].objective, best.or(known).and_then(score), score(bound))
                && fold.objectives == 1
        };
        let answer = self.run(&prepared, known.map_or(-UNLIMITED, |value| value + 1), ranked, &listener)?;
        if let Some(best) = answer.best.map(|found| found.value).or(known) {
            let mut margin = 0;
            if self.places(stages[0].objective).is_some() {
                let reached = self.best_score(ranked, stages[0].objective)?;
                let demand = reached
                    .and_then(|score| self.demand(stages[0].objective, score, false))
                    .ok_or(TooLarge::Numbers)?;
                margin = best + term.constant - demand.floor;
            }
            ranked.tie_space = Some(TieSpace { prepared, best, margin, ranks_all: is_first });
        }
        Ok((fold.objectives, answer.open_bound.and_then(score)))
    }

    /// A solve that was stopped early gives nothing worse than the plan that it began from.
    pub fn fall_back_on_start(&self, ranked: &mut Ranked) {
        let fits = |start: &&[i64]| {
            (0..)
                .zip(*start)
                .all(|(option, count)| (self.base.ends(option).0..=self.base.ends(option).1).contains(count))
        };
        let rank = |counts: &[i64]| self.checked(counts).ok().map(|plan| self.rank(&plan));
        if let Some(start) = self.start.filter(|_| ranked.is_stopped).filter(fits)
            && rank(start) > ranked.counts.as_deref().and_then(rank)
        {
            ranked.counts = Some(self.model.completed(start.to_vec()));
        }
    }

    /// The best plan so far, checked, with its idle options dropped down to these least counts.
    pub fn plan(&self, ranked: &Ranked, least: &[i64]) -> Result<Option<Scored>> {
        let Some(counts) = &ranked.counts else { return Ok(None) };
        let plan = self.checked(counts)?;
        super::idle::without_idle(self.model, &plan.choice, least, self.budget)
            .map_or(Ok(plan), |leaner| self.checked(&leaner))
            .map(Some)
    }
}
