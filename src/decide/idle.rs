//! Drops options that a plan takes for no reason.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Choice, Lists, Model, Number, Score, holds};
use crate::solvers::Budget;

/// A valid plan, with the sums that say quickly whether it stays valid and as good with fewer of one option.
struct Trial<'a> {
    model: &'a Model,
    counts: Vec<i64>,
    row_sums: Vec<i128>,
    parts: Vec<Vec<i128>>,
    finish: i128,
    is_queued: Vec<bool>,
    /// For each candidate and helper: its rows with its place in them, and the conditions and helpers that name it.
    rows_of: Lists<(u32, u32)>,
    conditions_of: Lists<u32>,
    helpers_of: Lists<u32>,
}

/// The plan with as many options dropped as can go without breaking a rule or worsening an objective, if any can.
pub(crate) fn without_idle(model: &Model, choice: &Choice, least: &[i64], budget: Budget) -> Option<Vec<i64>> {
    // An option that adds to a plain sum cannot go without worsening it.
    let unrounded = model.objectives.iter().filter(|objective| objective.places.is_none());
    let plain_sums: Vec<_> = unrounded
        .filter_map(|objective| match &objective.score {
            Score::Linear(term) if term.finish == 0 && !model.has_helpers(term) => Some(term),
            _ => None,
        })
        .collect();
    let mut adds_to_sum = vec![false; model.option_count()];
    plain_sums.iter().flat_map(|term| &term.options).for_each(|&option| adds_to_sum[option as usize] = true);
    let taken = choice.iter().filter(|&(option, count)| count > least[option as usize]).map(|(option, _)| option);
    let mut candidates: Vec<u32> = taken.filter(|&option| !adds_to_sum[option as usize]).collect();
    if candidates.is_empty() {
        return None;
    }
    let mut trial = Trial::new(model, choice, &candidates);
    let mut has_changed = false;
    for pass in 0.. {
        let mut dropped = false;
        candidates.reverse();
        for (step, &option) in candidates.iter().enumerate() {
            // A run that has been stopped still gets a little time for this.
            if (pass > 3 || step > 2_000) && step % 256 == 0 && budget.is_spent() {
                return Some(trial.counts);
            }
            dropped |= trial.reduce(option, least[option as usize]);
        }
        has_changed |= dropped;
        if !dropped {
            break;
        }
        candidates.retain(|&option| trial.counts[option as usize] > least[option as usize]);
    }
    has_changed.then_some(trial.counts)
}

impl<'a> Trial<'a> {
    fn new(model: &'a Model, choice: &Choice, candidates: &[u32]) -> Trial<'a> {
        let counts = model.completed(choice.to_counts(model.option_count()));
        let mut is_candidate = vec![false; model.option_count()];
        is_candidate.resize(counts.len(), true);
        candidates.iter().for_each(|&option| is_candidate[option as usize] = true);
        let mut is_queued = vec![false; counts.len()];
        model.queues.jobs.items().iter().for_each(|job| is_queued[job.option as usize] = true);
        let row_entries = || {
            let places = (0..).zip(model.rules.rows.iter()).flat_map(|(index, row)| {
                (0..).zip(row.variables).map(move |(at, &option)| (option as usize, (index, at)))
            });
            places.filter(|&(option, _)| is_candidate[option])
        };
        let condition_entries = || {
            let nodes = (0..)
                .zip(model.rules.implications.conditions.iter())
                .flat_map(|(index, nodes)| nodes.iter().map(move |node| (node, index)));
            let named = nodes.filter_map(|(node, index)| Some((node.taken()? as usize, index)));
            named.filter(|&(option, _)| is_candidate[option])
        };
        let helper_entries = || {
            let named = (0..).zip(&model.helpers.definitions).flat_map(|(helper, definition)| {
                definition.terms().iter().flat_map(|term| &term.options).map(move |&named| (named as usize, helper))
            });
            named.filter(|&(variable, _)| is_candidate[variable])
        };
        Trial {
            model,
            helpers_of: Lists::grouped(counts.len(), helper_entries),
            row_sums: model.rules.rows.iter().map(|row| row.sum_on(&counts)).collect(),
            parts: model.score_parts(&counts),
            finish: model.queues.finish_sum(&counts),
            rows_of: Lists::grouped(counts.len(), row_entries),
            conditions_of: Lists::grouped(counts.len(), condition_entries),
            is_queued,
            counts,
        }
    }

    /// Takes as few of the option as will do. True if that is fewer than before.
    fn reduce(&mut self, option: u32, least: i64) -> bool {
        let before = self.counts[option as usize];
        let mut too_few = least;
        if before > least && !self.try_count(option, least) {
            while self.counts[option as usize] - too_few > 1 {
                let middle = too_few.midpoint(self.counts[option as usize]);
                too_few = if self.try_count(option, middle) { too_few } else { middle };
            }
        }
        self.counts[option as usize] < before
    }

    fn try_count(&mut self, option: u32, count: i64) -> bool {
        let (at, rules) = (option as usize, &self.model.rules);
        let mut changes = vec![(option, count - std::mem::replace(&mut self.counts[at], count))];
        let condition_holds = |&index: &u32| {
            self.counts[rules.implications.option(index) as usize] == 0
                || holds(&mut &rules.implications.conditions[index as usize], &self.counts)
        };
        // Helpers can be long to work out, so a rule without them gets the first chance to refuse.
        let admits = |(&row, &sum): (&u32, &i128)| rules.rows.get(row as usize).admits(sum);
        let has_helper =
            |row: u32| rules.rows.get(row as usize).variables.last() >= Some(&(self.model.option_count() as u32));
        let mut sums = self.row_sums_after(&changes);
        if self.conditions_of[at].iter().all(condition_holds)
            && sums.iter().all(|row| admits(row) || has_helper(*row.0))
        {
            self.update_helpers(&mut changes);
            sums = if changes.len() > 1 { self.row_sums_after(&changes) } else { sums };
            if let Some(better) = sums.iter().all(admits).then(|| self.parts_if_as_good(&changes)).flatten() {
                sums.into_iter().for_each(|(row, sum)| self.row_sums[row as usize] = sum);
                (self.parts, self.finish) = better;
                return true;
            }
        }
        changes.into_iter().for_each(|(variable, change)| self.counts[variable as usize] -= change);
        false
    }

    /// Works out again the helpers that depend on the one change so far, and adds their changes.
    fn update_helpers(&mut self, changes: &mut Vec<(u32, i64)>) {
        let mut stale: BTreeSet<u32> = self.helpers_of[changes[0].0 as usize].iter().copied().collect();
        while let Some(helper) = stale.pop_first() {
            let variable = self.model.option_count() + helper as usize;
            let value = self.model.helper_value(helper as usize, &self.counts);
            if value != self.counts[variable] {
                changes.push((variable as u32, value - std::mem::replace(&mut self.counts[variable], value)));
                stale.extend(&self.helpers_of[variable]);
            }
        }
    }

    /// The new sum of each row that the changes touch.
    fn row_sums_after(&self, changes: &[(u32, i64)]) -> BTreeMap<u32, i128> {
        let mut sums = BTreeMap::new();
        for &(variable, change) in changes {
            for &(row, place) in &self.rows_of[variable as usize] {
                let coefficient = self.model.rules.rows.get(row as usize).coefficient(place as usize);
                *sums.entry(row).or_insert(self.row_sums[row as usize]) += i128::from(change) * coefficient;
            }
        }
        sums
    }

    fn parts_if_as_good(&self, changes: &[(u32, i64)]) -> Option<(Vec<Vec<i128>>, i128)> {
        let option = changes[0].0;
        let finish =
            if self.is_queued[option as usize] { self.model.queues.finish_sum(&self.counts) } else { self.finish };
        let mut parts = self.parts.clone();
        for (objective, parts) in self.model.objectives.iter().zip(&mut parts) {
            let score = |parts: &[i128]| -> Option<(Number, Vec<Number>)> {
                Some((objective.rounded(objective.score.combine(parts)?)?, objective.score.levels(parts)?))
            };
            let before = score(parts)?;
            for (part, term) in parts.iter_mut().zip(objective.score.parts()) {
                let moves = changes.iter().map(|&(variable, change)| i128::from(change) * term.coefficient(variable));
                *part += moves.sum::<i128>() + term.finish * (finish - self.finish);
            }
            if (matches!(objective.score, Score::Ratio(_)) && parts[1] <= 0) || score(parts)? < before {
                return None;
            }
        }
        Some((parts, finish))
    }
}
