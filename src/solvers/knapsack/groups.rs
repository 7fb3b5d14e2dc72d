//! Recognises a knapsack, and lays it out as groups from which exactly one choice is taken.

use crate::base::plural;
use crate::model::{Lists, UNLIMITED};
use crate::solvers::answer::Misfit;
use crate::solvers::common_unit;
use crate::solvers::domain::Tightened;
use crate::solvers::problem::{LiveRow, Problem};

use crate::solvers::LARGEST_SUM;
use crate::solvers::NO_INDEX;

/// One side of a row, as `Σ weight · count <= room`.
struct Limit {
    weights: Vec<i64>,
    room: i64,
    reach: i128,
    is_one_sided: bool,
}

pub(in crate::solvers) struct Shape {
    /// Each group's variables, with `NO_INDEX` first if it may take none of them.
    groups: Lists<u32>,
    loose: Vec<u32>,
    /// The widest one-sided limit is last, because dominance is tested along it.
    limits: Vec<Limit>,
    limit_rows: usize,
}

/// Whether the row says "one of these" or "at most one of these", and if so whether none will do.
fn as_group(problem: &Problem, live: &LiveRow) -> Option<bool> {
    let mut terms = problem.free_terms(live);
    let weight = terms.clone().next()?.1;
    let (low, high) = if weight > 0 { (live.low, live.high) } else { (-live.high, -live.low) };
    let is_group = (weight.abs()..2 * weight.abs()).contains(&high)
        && low <= weight.abs()
        && terms.all(|(variable, other)| other == weight && problem.range(variable) == 1);
    is_group.then_some(low <= 0)
}

pub(in crate::solvers) fn recognise(problem: Tightened, most_sides: usize) -> Result<Shape, Misfit> {
    let problem = problem.get();
    if problem.finish_cost != 0 {
        return Err(Misfit::FINISH);
    }
    let mut shape = Shape { groups: Lists::default(), loose: Vec::new(), limits: Vec::new(), limit_rows: 0 };
    let mut is_grouped = vec![false; problem.len()];
    for live in problem.live_rows() {
        let variables = problem.free_terms(&live).map(|(variable, _)| variable);
        let misfit = |reason| Err(Misfit::at(live.row.rule, reason));
        match as_group(problem, &live).filter(|_| !variables.clone().any(|variable| is_grouped[variable as usize])) {
            Some(may_be_empty) => {
                variables.clone().for_each(|variable| is_grouped[variable as usize] = true);
                shape.groups.push(may_be_empty.then_some(NO_INDEX).into_iter().chain(variables));
            }
            None if live.is_logic => return misfit("it ties options together, and is not a limit on a total"),
            None if shape.limits.len() + live.sides().count() > most_sides => {
                return misfit("it is one limit too many");
            }
            None if live.most - live.least >= LARGEST_SUM => return misfit("its amounts add up to more than 2e18"),
            None => {
                shape.limit_rows += 1;
                for (sign, room) in live.sides() {
                    let mut weights = vec![0; problem.len()];
                    problem
                        .free_terms(&live)
                        .for_each(|(variable, weight)| weights[variable as usize] = (weight * sign) as i64);
                    // Room that no sum of these weights can fill would only loosen the bound.
                    let room = room - room.rem_euclid(common_unit(problem.free_terms(&live).map(|(_, weight)| weight)));
                    let is_one_sided = live.low == -UNLIMITED || live.high == UNLIMITED;
                    shape.limits.push(Limit {
                        weights,
                        room: room as i64,
                        reach: live.most - live.least,
                        is_one_sided,
                    });
                }
            }
        }
    }
    if (0..)
        .zip(problem.gain.iter())
        .map(|(variable, gain)| gain.abs() * i128::from(problem.range(variable)))
        .sum::<i128>()
        >= LARGEST_SUM
    {
        return Err(Misfit::of_data("the objective's amounts add up to more than 2e18"));
    }
    shape.limits.sort_by_key(|limit| (limit.is_one_sided, limit.reach));
    shape.loose = (0..problem.len() as u32)
        .filter(|&variable| !is_grouped[variable as usize] && problem.range(variable) > 0)
        .collect();
    Ok(shape)
}

impl Shape {
    pub fn describe(&self) -> String {
        let options = if self.groups.len() == 0 { "loose options" } else { "choose-one groups" };
        match self.limit_rows {
            0 => format!("these are {options}, with no limit that binds"),
            rows => format!("these are {options} under {}", plural(rows, "limit")),
        }
    }

    pub fn limit_rows(&self) -> usize {
        self.limit_rows
    }

    pub(super) fn sides(&self) -> usize {
        self.limits.len()
    }

    pub(super) fn widest_range(&self, problem: &Problem) -> i64 {
        self.loose.iter().map(|&variable| problem.range(variable)).max().unwrap_or(1)
    }
}

/// Taking `amount` more of a variable, or nothing.
#[derive(Clone, Copy)]
pub(super) struct Choice<const SIDES: usize> {
    pub variable: u32,
    pub amount: i64,
    pub value: i64,
    pub weights: [i64; SIDES],
}

/// A knapsack with its limits padded at the front to a fixed number.
pub(super) struct Knapsack<const SIDES: usize> {
    pub groups: Lists<Choice<SIDES>>,
    pub room: [i64; SIDES],
}

impl<const SIDES: usize> Knapsack<SIDES> {
    /// With a `margin`, every plan within it of the best is kept, and can be made in just one way.
    pub fn new(problem: &Problem, shape: &Shape, margin: Option<i64>) -> Knapsack<SIDES> {
        let limit = |side: usize| (side + shape.limits.len()).checked_sub(SIDES).map(|at| &shape.limits[at]);
        let choice = |variable: u32, amount: i64| {
            let weights = std::array::from_fn(|side| {
                limit(side).and_then(|limit| limit.weights.get(variable as usize)).map_or(0, |weight| weight * amount)
            });
            Choice {
                variable,
                amount,
                value: problem.gain.get(variable as usize).map_or(0, |&gain| gain as i64 * amount),
                weights,
            }
        };
        let (mut groups, mut choices) = (Lists::default(), Vec::new());
        let mut add = |options: &mut dyn Iterator<Item = Choice<SIDES>>| {
            choices.clear();
            choices.extend(options);
            drop_dominated(&mut choices, margin);
            groups.push(choices.iter().copied());
        };
        shape.groups.iter().for_each(|members| add(&mut members.iter().map(|&variable| choice(variable, 1))));
        for &variable in &shape.loose {
            let mut left = problem.range(variable);
            if left <= 3 || margin.is_some() {
                add(&mut (0..=left).map(|amount| choice(variable, amount)));
                continue;
            }
            // Parcels of 1, 2, 4, … and the rest make up every quantity.
            let mut parcel = 1;
            while left > 0 {
                add(&mut [0, parcel.min(left)].into_iter().map(|amount| choice(variable, amount)));
                (left, parcel) = (left - parcel, 2 * parcel);
            }
        }
        Knapsack { groups, room: std::array::from_fn(|side| limit(side).map_or(0, |limit| limit.room)) }
    }
}

/// Drops each choice that another beats on value and matches on every weight. A lower limit is an upper limit on
/// negated weights, so this is sound under it too.
fn drop_dominated<const SIDES: usize>(choices: &mut Vec<Choice<SIDES>>, margin: Option<i64>) {
    const MOST_COMPARED: usize = 100;
    choices.sort_by_key(|choice| (-choice.value, choice.weights));
    let mut kept = 0_usize;
    for at in 0..choices.len() {
        let choice = choices[at];
        let beats = |other: &Choice<SIDES>| {
            (0..SIDES).all(|side| other.weights[side] <= choice.weights[side])
                && margin.is_none_or(|margin| other.value - choice.value > margin)
        };
        if !choices[kept.saturating_sub(MOST_COMPARED)..kept].iter().rev().any(beats) {
            choices[kept] = choice;
            kept += 1;
        }
    }
    choices.truncate(kept);
}
