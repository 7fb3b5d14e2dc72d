//! Finds a minimal set of rules that cannot hold together, by halving (Junker's QuickXplain).

use crate::base::Result;
use crate::decide::Pin;
use crate::model::{Linear, Model, NO_RULE, Number, UNLIMITED};
use crate::outcome::{Conflict, Remedy, Rule};
use crate::solvers::{Budget, Prepared, Problem, lower_to_vary, shortage};

/// The search gives up on minimality once its tests have been through this many options and terms.
const MOST_WORK: usize = 400_000_000;
/// A test that takes more nodes than this is left undecided, and uses up a quarter of that work.
const MOST_NODES: u64 = 50_000;
/// A flow's shortage among more rules than this is given as it is.
const MOST_SIFTED: usize = 300;
const MOST_REMEDIES: usize = 10;

struct Finder<'a> {
    model: &'a Model,
    pin: Option<Pin>,
    budget: Budget<'a>,
    /// The rules that the next test includes.
    is_included: Vec<bool>,
    /// Propagation sees fewer conflicts than solving does, but never takes long.
    only_propagates: bool,
    work: usize,
    is_minimal: bool,
}

/// The model, with the pin if there is one, must have no valid plan.
pub(crate) fn conflict(model: &Model, pin: Option<Pin>, budget: Budget) -> Result<Conflict> {
    let own = model.rules.all.len();
    let all: Vec<u32> = (0..(own + model.objectives.len()) as u32).collect();
    let mut finder = Finder {
        model,
        pin,
        budget: Budget { most_nodes: Some(MOST_NODES), ..budget.watched_by(None) },
        only_propagates: true,
        is_included: vec![false; all.len()],
        work: 0,
        is_minimal: true,
    };
    let is_plain = Prepared::automatic(finder.problem(|_| true)).is_contradiction();
    let short_group = (!is_plain).then(|| shortage(&finder.problem(|_| true), budget)).flatten();
    // A range in the proof may have come from a rule outside the group.
    let stands_alone = |rules: &[u32]| {
        let rules: std::collections::HashSet<&u32> = rules.iter().collect();
        !rules.contains(&NO_RULE) && shortage(&finder.problem(|rule| rules.contains(&rule)), budget).is_some()
    };
    let short_group = short_group.filter(|group| stands_alone(&group.rules));
    finder.is_minimal = short_group.as_ref().is_none_or(|group| group.rules.len() <= MOST_SIFTED);
    let mut culprits = match short_group {
        Some(group) => group.rules,
        None if is_plain => finder.needed_among(&all, true)?,
        None => all,
    };
    culprits.sort_unstable();
    culprits.dedup();
    finder.only_propagates = false;
    if finder.is_minimal {
        culprits = finder.needed_among(&culprits, true)?;
    }
    culprits.sort_unstable();
    let describe = |&rule: &u32| match (rule as usize).checked_sub(own) {
        Some(objective) => Rule::of_denominator(&model.objectives[objective]),
        None => Rule::of(model, rule),
    };
    Ok(Conflict {
        rules: culprits.iter().map(describe).collect(),
        minimal: finder.is_minimal,
        shortage: finder.shortage_among(&culprits),
        remedies: finder.remedies(&culprits)?,
    })
}

impl Finder<'_> {
    fn problem(&self, keeps: impl Fn(u32) -> bool) -> Problem {
        self.problem_to_vary(keeps, &Linear::default())
    }

    fn problem_to_vary(&self, keeps: impl Fn(u32) -> bool, varied: &Linear) -> Problem {
        let mut problem = lower_to_vary(self.model, keeps, varied);
        self.pin.inspect(|pin| problem.narrow(pin.option, pin.least, pin.most));
        problem
    }

    fn include(&mut self, rules: &[u32], is_included: bool) {
        rules.iter().for_each(|&rule| self.is_included[rule as usize] = is_included);
    }

    fn is_out_of_time(&mut self) -> bool {
        let is_out = self.work > MOST_WORK || self.budget.is_spent();
        self.is_minimal &= !is_out;
        is_out
    }

    /// Whether the included rules are proven to conflict.
    fn conflicts(&mut self) -> Result<bool> {
        let problem = self.problem(|rule| self.is_included[rule as usize]);
        self.work += problem.len() + 4 * problem.term_count() + self.is_included.len();
        let prepared = Prepared::automatic(problem);
        if self.only_propagates {
            return Ok(prepared.is_contradiction());
        }
        let answer = prepared.solve(-UNLIMITED, self.budget)?;
        if answer.best.is_none() && answer.open_bound.is_some() {
            (self.is_minimal, self.work) = (false, self.work + MOST_WORK / 4);
        }
        Ok(answer.best.is_none() && answer.open_bound.is_none())
    }

    /// The fewest of `rules` that conflict with the included ones, given that all of them do.
    fn needed_among(&mut self, rules: &[u32], may_need_none: bool) -> Result<Vec<u32>> {
        if self.is_out_of_time() {
            return Ok(rules.to_vec());
        }
        if may_need_none && self.conflicts()? {
            return Ok(Vec::new());
        }
        if rules.len() <= 1 {
            return Ok(rules.to_vec());
        }
        let (first, second) = rules.split_at(rules.len() / 2);
        self.include(first, true);
        let mut needed = self.needed_among(second, true)?;
        self.include(first, false);
        self.include(&needed, true);
        let more = self.needed_among(first, !needed.is_empty())?;
        self.include(&needed, false);
        needed.extend(more);
        Ok(needed)
    }

    /// What these rules ask for and what they allow, if they all count the same thing.
    fn shortage_among(&self, culprits: &[u32]) -> Option<(Number, Number)> {
        let (rules, is_culprit) = (&self.model.rules, |rule: u32| culprits.binary_search(&rule).is_ok());
        let own = rules.rows.iter().zip(&rules.row_denominators).filter(|(row, _)| is_culprit(row.rule));
        let denominators: Vec<i128> = own.map(|(_, &denominator)| denominator).collect();
        let are_alike = denominators.len() == culprits.len() && denominators.iter().all(|&it| it == denominators[0]);
        let is_plain = self.pin.is_none() && self.model.helpers.ranges.is_empty() && culprits.len() > 1 && are_alike;
        let (asked, allowed) = shortage(&is_plain.then(|| self.problem(is_culprit))?, self.budget)?.amounts?;
        Number::fraction(asked, denominators[0]).zip(Number::fraction(allowed, denominators[0]))
    }

    /// For each resource in the conflict, the nearest limit under which all the other rules can hold.
    fn remedies(&mut self, culprits: &[u32]) -> Result<Vec<Remedy>> {
        let (model, mut remedies) = (self.model, Vec::new());
        let involved = model
            .resources
            .iter()
            .filter(|resource| resource.rule.is_some_and(|rule| culprits.binary_search(&rule).is_ok()));
        for resource in involved.take(MOST_REMEDIES) {
            let Some((index, row)) =
                model.rules.rows.iter().enumerate().find(|(_, row)| Some(row.rule) == resource.rule)
            else {
                continue;
            };
            let (options, coefficients) = row.terms().unzip();
            let total = Linear { options, coefficients, ..Linear::default() };
            // Past the upper limit, the least total is the nearest; short of the lower one, the greatest.
            for (sign, side) in
                [(-1_i64, row.high), (1, row.low)].into_iter().filter(|(_, side)| side.abs() != UNLIMITED)
            {
                let Some(wanted) = total.clone().scaled(sign.into()).filter(|_| !self.budget.is_spent()) else {
                    continue;
                };
                let mut problem = self.problem_to_vary(|rule| rule != row.rule, &total);
                let other_side = if sign < 0 { row.low } else { -row.high };
                if let Some(opposite) = wanted.clone().scaled((-1).into()).filter(|_| other_side != -UNLIMITED) {
                    problem.require_at_least(&opposite, other_side)?;
                }
                problem.set_gain(&wanted)?;
                let answer = Prepared::automatic(problem).solve(-UNLIMITED, self.budget)?;
                let nearest =
                    answer.best.filter(|_| answer.open_bound.is_none()).map(|found| found.value * i128::from(sign));
                let limit = nearest
                    .filter(|&sum| sum != side)
                    .and_then(|sum| Number::fraction(sum, model.rules.row_denominators[index])?.plus(resource.base));
                remedies.extend(limit.map(|limit| Remedy { resource: model.resource_name(resource), limit }));
            }
        }
        Ok(remedies)
    }
}
