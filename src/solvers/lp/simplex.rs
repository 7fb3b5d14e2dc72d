//! A dual simplex in floating point, with steepest-edge pricing and long steps.
//!
//! It minimizes `cost · x` where `A x + slack = 0` and every variable has two finite bounds, so that any basis can be
//! made dual feasible by flipping variables. Nothing here is trusted: it only proposes multipliers.

use super::factor::Factor;
use crate::model::Lists;
use crate::solvers::Budget;

const FEASIBLE: f64 = 1e-9;
const PIVOTABLE: f64 = 1e-9;
/// A pivot that is worked out by its row and by its column may differ by this share. More calls for a new factor.
const AGREEING: f64 = 1e-6;
/// A pivot of this size is taken without looking for a larger one.
const SAFE_PIVOT: f64 = 0.1;
const LEAST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    Optimal,
    /// `ray` holds the multipliers that seem to show it.
    Infeasible,
    PastLimit,
    Unfinished,
}

/// What a probe must put back.
#[derive(Clone, Default)]
pub(in crate::solvers) struct State {
    pub values: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    pub basis: Vec<u32>,
    pub is_basic: Vec<bool>,
    pub objective: f64,
    weights: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Candidate {
    variable: u32,
    ratio: f64,
    size: f64,
}

#[derive(Default)]
pub(super) struct Simplex {
    rows: Lists<(u32, f64)>,
    columns: Lists<(u32, f64)>,
    costs: Vec<f64>,
    /// How far a reduced cost may stray to the wrong side.
    dual_tolerance: f64,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub state: State,
    pub ray: Vec<f64>,
    pub iterations: u64,
    /// For the meter.
    pub work: usize,
    saved: State,
    factor: Factor,
    /// The pivot row over all variables, and the ones where it is not 0.
    pivot_row: Vec<f64>,
    touched: Vec<u32>,
    candidates: Vec<Candidate>,
    flips: Vec<u32>,
    column: Vec<f64>,
    shift: Vec<f64>,
}

impl Simplex {
    /// `lower` and `upper` cover the variables and then the slacks.
    pub fn new(
        rows: Lists<(u32, f64)>,
        mut costs: Vec<f64>,
        lower: Vec<f64>,
        upper: Vec<f64>,
        dual_tolerance: f64,
    ) -> Simplex {
        let (variables, height) = (costs.len(), rows.len());
        let entries =
            |row: usize| rows[row].iter().map(move |&(variable, value)| (variable as usize, (row as u32, value)));
        let columns = Lists::grouped(variables, || (0..height).flat_map(entries));
        costs.resize(variables + height, 0.0);
        let state = State {
            values: lower.clone(),
            reduced_costs: costs.clone(),
            basis: (variables as u32..costs.len() as u32).collect(),
            is_basic: (0..costs.len()).map(|variable| variable >= variables).collect(),
            objective: 0.0,
            weights: vec![1.0; height],
        };
        let (pivot_row, zeros) = (vec![0.0; costs.len()], vec![0.0; height]);
        let (ray, column, shift) = (zeros.clone(), zeros.clone(), zeros);
        let mut simplex = Simplex {
            rows,
            columns,
            costs,
            dual_tolerance,
            lower,
            upper,
            state,
            ray,
            pivot_row,
            column,
            shift,
            ..Simplex::default()
        };
        simplex.refactor();
        simplex
    }

    /// Starts from the basis with these variables in it.
    pub fn restart(&mut self, basis: Vec<u32>) {
        self.state.basis = basis;
        self.state.weights = vec![1.0; self.state.basis.len()];
        self.refactor();
    }

    /// Goes back to an earlier state of the same problem.
    pub fn restore(&mut self, state: State) {
        self.state = state;
        self.refactor();
    }

    /// The multiples of the rows that add up to this basic variable and to none of the others.
    pub fn inverse_row(&self, position: usize) -> Vec<f64> {
        let mut row = vec![0.0; self.rows.len()];
        row[position] = 1.0;
        self.factor.solve_transposed(&mut row);
        row
    }

    fn add_column(columns: &Lists<(u32, f64)>, variable: usize, factor: f64, vector: &mut [f64]) {
        match variable.checked_sub(columns.len()) {
            Some(row) => vector[row] += factor,
            None => columns[variable].iter().for_each(|&(row, value)| vector[row as usize] += factor * value),
        }
    }

    /// Factors the basis, and works out all values and reduced costs afresh.
    fn refactor(&mut self) {
        self.work += 60 * self.rows.len() + 2 * self.rows.items().len() + 20 * self.factor.size();
        let state = &mut self.state;
        self.pivot_row.fill(1.0);
        state
            .basis
            .iter()
            .zip(&state.weights)
            .for_each(|(&variable, &weight)| self.pivot_row[variable as usize] = weight);
        state.basis = self.factor.rebuild(&self.columns, self.rows.len(), &state.basis);
        state.weights = state.basis.iter().map(|&variable| self.pivot_row[variable as usize]).collect();
        self.pivot_row.fill(0.0);
        state.is_basic.fill(false);
        state.basis.iter().for_each(|&variable| state.is_basic[variable as usize] = true);

        self.column.iter_mut().zip(&state.basis).for_each(|(dual, &variable)| *dual = self.costs[variable as usize]);
        self.factor.solve_transposed(&mut self.column);
        state.reduced_costs.copy_from_slice(&self.costs);
        for (row, &dual) in self.column.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            state.reduced_costs[self.columns.len() + row] = -dual;
            self.rows[row].iter().for_each(|&(variable, value)| state.reduced_costs[variable as usize] -= dual * value);
        }
        for &variable in &state.basis {
            (state.reduced_costs[variable as usize], state.values[variable as usize]) = (0.0, 0.0);
        }
        self.settle(true);
    }

    /// Puts each variable outside the basis on the bound that its reduced cost asks for, and moves the basis to suit.
    fn settle(&mut self, from_scratch: bool) {
        let state = &mut self.state;
        self.shift.fill(0.0);
        state.objective = 0.0;
        for variable in (0..self.costs.len()).filter(|&variable| !state.is_basic[variable]) {
            let (cost, value) = (state.reduced_costs[variable], state.values[variable]);
            let is_high = if cost.abs() > self.dual_tolerance { cost < 0.0 } else { value >= self.upper[variable] };
            let target = if is_high { self.upper[variable] } else { self.lower[variable] };
            let moved = if from_scratch { target } else { target - value };
            if moved != 0.0 {
                Simplex::add_column(&self.columns, variable, moved, &mut self.shift);
            }
            state.values[variable] = target;
            state.objective += cost * target;
        }
        self.apply_shift();
    }

    fn apply_shift(&mut self) {
        self.factor.solve(&mut self.shift);
        self.state
            .basis
            .iter()
            .zip(&self.shift)
            .for_each(|(&variable, moved)| self.state.values[variable as usize] -= moved);
    }

    pub fn solve(&mut self, objective_limit: f64, budget: Budget) -> Ending {
        self.settle(false);
        let mut checked_at = u64::MAX;
        for _ in 0..20 * self.costs.len() + 1_000 {
            if self.factor.is_stale(self.rows.len()) {
                self.refactor();
            }
            if (self.rows.len() > 500 || self.costs.len() > 5_000 || self.iterations % 64 == 63) && budget.is_spent() {
                break;
            }
            budget.charge(std::mem::take(&mut self.work));
            match self.iterate(objective_limit) {
                None => {}
                Some(Ending::Unfinished) if self.factor.updates() > 0 && checked_at != self.iterations => {
                    checked_at = self.iterations;
                    self.refactor();
                }
                Some(ending) => return ending,
            }
        }
        Ending::Unfinished
    }

    /// Estimates the objective with one variable's range narrowed, and leaves everything as it was.
    pub fn probe(&mut self, variable: usize, range: (f64, f64), objective_limit: f64, iterations: usize) -> f64 {
        let State { values, reduced_costs, basis, is_basic, objective, weights } = &mut self.saved;
        values.clone_from(&self.state.values);
        reduced_costs.clone_from(&self.state.reduced_costs);
        basis.clone_from(&self.state.basis);
        is_basic.clone_from(&self.state.is_basic);
        weights.clone_from(&self.state.weights);
        *objective = self.state.objective;
        let (updates, old) = (self.factor.updates(), (self.lower[variable], self.upper[variable]));
        (self.lower[variable], self.upper[variable]) = range;
        let ending = (0..iterations).find_map(|_| self.iterate(objective_limit));
        let estimate = if ending == Some(Ending::Infeasible) { f64::INFINITY } else { self.state.objective };
        (self.lower[variable], self.upper[variable]) = old;
        self.factor.forget_updates_after(updates);
        std::mem::swap(&mut self.state, &mut self.saved);
        estimate
    }

    /// One pivot, or the reason why there is none.
    fn iterate(&mut self, objective_limit: f64) -> Option<Ending> {
        if self.state.objective > objective_limit {
            return Some(Ending::PastLimit);
        }
        let Some((row, excess)) = self.leaving_row() else { return Some(Ending::Optimal) };
        self.ray.fill(0.0);
        self.ray[row] = excess.signum();
        self.factor.solve_transposed(&mut self.ray);
        self.compute_pivot_row();
        self.work += 200 + 9 * self.rows.len() + 7 * self.touched.len() + 3 * self.factor.size();
        let ending = match self.entering_variable(excess.abs()) {
            Some(entering) => self.pivot(row, excess.signum(), entering),
            None => Some(Ending::Infeasible),
        };
        self.touched.iter().for_each(|&variable| self.pivot_row[variable as usize] = 0.0);
        ending
    }

    /// The basic variable farthest outside its bounds, and by how much it is above or below.
    fn leaving_row(&self) -> Option<(usize, f64)> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (row, (&variable, &weight)) in self.state.basis.iter().zip(&self.state.weights).enumerate() {
            let value = self.state.values[variable as usize];
            let excess =
                (value - self.upper[variable as usize]).max(0.0) + (value - self.lower[variable as usize]).min(0.0);
            if excess.abs() > FEASIBLE * (1.0 + value.abs()) && excess * excess > best_merit * weight {
                (best, best_merit) = (Some((row, excess)), excess * excess / weight);
            }
        }
        best
    }

    fn compute_pivot_row(&mut self) {
        let variables = self.columns.len();
        let active = || self.ray.iter().enumerate().filter(|(_, factor)| **factor != 0.0);
        let is_dense = active().map(|(row, _)| self.rows[row].len()).sum::<usize>() > variables / 2;
        self.touched.clear();
        for (row, &factor) in active() {
            self.pivot_row[variables + row] = factor;
            self.touched.push((variables + row) as u32);
            if is_dense {
                self.rows[row]
                    .iter()
                    .for_each(|&(variable, value)| self.pivot_row[variable as usize] += factor * value);
                continue;
            }
            for &(variable, value) in &self.rows[row] {
                let entry = &mut self.pivot_row[variable as usize];
                self.touched.extend((*entry == 0.0).then_some(variable));
                // Never exactly 0, so that the variable is listed once.
                *entry = Some(*entry + factor * value).filter(|&sum| sum != 0.0).unwrap_or(1e-300);
            }
        }
        if is_dense {
            self.touched.extend(0..variables as u32);
        }
    }

    /// Passes over variables that can flip to their other bound for as long as the leaving one stays outside its own.
    fn entering_variable(&mut self, mut excess: f64) -> Option<u32> {
        self.candidates.clear();
        self.flips.clear();
        for &variable in &self.touched {
            let at = variable as usize;
            if self.lower[at] == self.upper[at] || self.state.is_basic[at] {
                continue;
            }
            let direction = if self.state.values[at] >= self.upper[at] { -1.0 } else { 1.0 };
            let size = self.pivot_row[at] * direction;
            if size > PIVOTABLE {
                self.candidates.push(Candidate {
                    variable,
                    size,
                    ratio: (self.state.reduced_costs[at] * direction).max(0.0) / size,
                });
            }
        }
        let by_ratio = |a: &Candidate, b: &Candidate| a.ratio.total_cmp(&b.ratio);
        let (count, mut sorted, mut next) = (self.candidates.len(), 0, 0);
        // Few candidates are ever reached, so they are put in order a batch at a time.
        loop {
            if next == count {
                return None;
            }
            if next == sorted {
                let rest = &mut self.candidates[sorted..];
                let batch = if sorted < 3 { 1 } else { (4 * sorted).min(rest.len()) };
                if batch == 1 {
                    let least = (1..rest.len())
                        .fold(0, |least, at| if rest[at].ratio < rest[least].ratio { at } else { least });
                    rest.swap(0, least);
                } else {
                    rest.select_nth_unstable_by(batch - 1, by_ratio);
                    rest[..batch].sort_unstable_by(by_ratio);
                }
                sorted += batch;
            }
            let Candidate { variable, size, .. } = self.candidates[next];
            excess -= size * (self.upper[variable as usize] - self.lower[variable as usize]);
            if excess <= FEASIBLE {
                break;
            }
            self.flips.push(variable);
            next += 1;
        }
        // Of those that are as good within the tolerance, the largest pivot is the safest.
        let rest = &self.candidates[next..];
        if rest[0].size > SAFE_PIVOT {
            return Some(rest[0].variable);
        }
        let reach = rest
            .iter()
            .map(|candidate| candidate.ratio + self.dual_tolerance / candidate.size)
            .fold(f64::INFINITY, f64::min);
        rest.iter()
            .filter(|candidate| candidate.ratio <= reach)
            .max_by(|a, b| a.size.total_cmp(&b.size))
            .map(|best| best.variable)
    }

    /// `sign` is 1 if the leaving variable is above its bounds. The ray and the pivot row carry that sign.
    fn pivot(&mut self, row: usize, sign: f64, entering: u32) -> Option<Ending> {
        let (entering, leaving) = (entering as usize, self.state.basis[row] as usize);
        self.column.fill(0.0);
        Simplex::add_column(&self.columns, entering, 1.0, &mut self.column);
        self.factor.solve(&mut self.column);
        let pivot = self.column[row];
        let agrees = (pivot * sign - self.pivot_row[entering]).abs() <= AGREEING * pivot.abs();
        if !agrees {
            return Some(Ending::Unfinished);
        }
        self.iterations += 1;
        if !self.flips.is_empty() {
            self.shift.fill(0.0);
            for &variable in &self.flips {
                let at = variable as usize;
                let target = if self.state.values[at] >= self.upper[at] { self.lower[at] } else { self.upper[at] };
                let moved = target - std::mem::replace(&mut self.state.values[at], target);
                self.state.objective += self.state.reduced_costs[at] * moved;
                Simplex::add_column(&self.columns, at, moved, &mut self.shift);
            }
            self.apply_shift();
        }

        let state = &mut self.state;
        let bound = if sign > 0.0 { self.upper[leaving] } else { self.lower[leaving] };
        let primal_step = (state.values[leaving] - bound) / pivot;
        let dual_step = state.reduced_costs[entering] / self.pivot_row[entering];
        state.objective += state.reduced_costs[entering] * primal_step;
        self.touched.iter().for_each(|&variable| {
            state.reduced_costs[variable as usize] -= dual_step * self.pivot_row[variable as usize]
        });

        // A weight is the squared length of a row of the inverse. Each row loses `ratio` times the pivot's row, so its
        // new length follows from the old ones and from their inner product, which one more solve gives for all rows.
        let row_weight: f64 = self.ray.iter().map(|entry| entry * entry).sum();
        self.factor.solve(&mut self.ray);
        for (other, &entry) in self.column.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
            let ratio = entry / pivot;
            state.values[state.basis[other] as usize] -= primal_step * entry;
            state.weights[other] =
                (state.weights[other] + ratio * (ratio * row_weight - 2.0 * sign * self.ray[other])).max(LEAST_WEIGHT);
        }
        state.weights[row] = (row_weight / (pivot * pivot)).max(LEAST_WEIGHT);
        state.values[entering] += primal_step;
        (state.values[leaving], state.reduced_costs[entering]) = (bound, 0.0);
        (state.basis[row], state.is_basic[entering], state.is_basic[leaving]) = (entering as u32, true, false);
        self.factor.update(row, &self.column);
        None
    }
}
