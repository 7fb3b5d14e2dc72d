//! Bounds from the linear relaxation, made exact.
//!
//! For any multipliers `y`, no plan gains more than `y · sides + Σ max (gain - y A) · x` over the ranges. A
//! floating-point simplex proposes `y`; that sum is then taken in integers. A poor proposal weakens the bound, but
//! can never make it wrong.

mod factor;
mod simplex;

use simplex::{Ending, Simplex, State};

use super::domain::Change;
use super::{Budget, Problem};
use crate::model::{Lists, Rows};

/// A value of the relaxation that is this near to a whole number counts as one. It only steers.
pub(super) const WHOLE: f64 = 1e-6;

/// A proof that no plan within some ranges gains more than `scaled >> shift`.
#[derive(Clone, Default)]
pub(super) struct Certificate {
    scaled: i128,
    shift: u32,
    /// The gain of one more of each variable, once the rows are priced in, on the same scale.
    reduced_gains: Vec<i128>,
}

impl Certificate {
    pub fn bound(&self) -> i128 {
        self.scaled >> self.shift
    }

    /// The narrower ranges that plans of at least `cutoff` must keep to, given the ranges that this was proved for.
    pub fn narrowings<'a>(
        &'a self,
        lower: &'a [i64],
        upper: &'a [i64],
        cutoff: i128,
    ) -> impl Iterator<Item = Change> + 'a {
        let room = cutoff
            .checked_mul(1 << self.shift)
            .and_then(|cutoff| self.scaled.checked_sub(cutoff))
            .unwrap_or(i128::MAX)
            .max(0);
        (0..lower.len()).filter(|&at| lower[at] < upper[at]).filter_map(move |at| {
            let (gain, lower, upper) = (self.reduced_gains[at], lower[at], upper[at]);
            let steps = (gain.abs() * i128::from(upper - lower) > room)
                .then(|| if gain.abs() > room { 0 } else { (room / gain.abs()) as i64 })?;
            let (lower, upper) = if gain > 0 { (upper - steps, upper) } else { (lower, lower + steps) };
            Some(Change { variable: at as u32, lower, upper })
        })
    }
}

/// The relaxation of a problem whose variables all start at 0.
pub(super) struct Relaxation {
    simplex: Simplex,
    /// With both sides of each row within what its sum can reach.
    rows: Rows,
    gain: Vec<i128>,
    gain_size: f64,
    /// For each row: the most that its sum can be in size, and what the simplex's copy was multiplied by.
    row_sizes: Vec<f64>,
    row_scales: Vec<f64>,
    /// How many of a variable one unit of the simplex's copy is, and how much gain one unit of its cost is.
    units: Vec<f64>,
    cost_unit: f64,
    horizon: i64,
    /// How far the perturbed costs can take the objective from the true one.
    blur: f64,
    pub certificate: Certificate,
    /// The fractional plan, which is only a guide. It is best for the relaxation if `is_optimal`.
    pub values: Vec<f64>,
    pub is_optimal: bool,
}

fn power_of_two_near(size: f64) -> f64 {
    if size > 0.0 { size.log2().round().exp2() } else { 1.0 }
}

impl Relaxation {
    pub fn new(problem: &Problem) -> Relaxation {
        Relaxation::looking_within(problem, i64::MAX)
    }

    /// The simplex sees no range go past the horizon, and so can tell small amounts apart where ranges are huge.
    /// Its bounds still hold for the whole ranges.
    pub fn looking_within(problem: &Problem, horizon: i64) -> Relaxation {
        let seen: Vec<i64> = problem.upper.iter().map(|&most| most.min(horizon)).collect();
        let units: Vec<f64> =
            seen.iter().map(|&most| if most > 1024 { power_of_two_near(most as f64 / 1024.0) } else { 1.0 }).collect();
        let mut lower = vec![0.0; problem.len()];
        let mut upper: Vec<f64> = seen.iter().zip(&units).map(|(&most, unit)| most as f64 / unit).collect();
        let (mut rows, mut scaled_rows, mut row_sizes, mut row_scales) =
            (Rows::default(), Lists::default(), Vec::new(), Vec::new());
        for row in problem.rows() {
            let ends = |upper: &[i64]| {
                let reaches =
                    row.terms().map(|(variable, coefficient)| coefficient * i128::from(upper[variable as usize]));
                reaches.fold((0, 0), |(least, most), reach| (least + reach.min(0), most + reach.max(0)))
            };
            let (least, most) = ends(&problem.upper);
            let (least_seen, most_seen) = if horizon == i64::MAX { (least, most) } else { ends(&seen) };
            let (low, high) = (row.low.clamp(least, most), row.high.clamp(least, most));
            let entries =
                row.terms().map(|(variable, coefficient)| (variable, to_float(coefficient) * units[variable as usize]));
            let scale = 1.0 / power_of_two_near(entries.clone().map(|(_, entry)| entry.abs()).fold(0.0, f64::max));
            scaled_rows.push(entries.map(|(variable, entry)| (variable, entry * scale)));
            rows.push(row.terms(), low, high, row.rule);
            lower.push(-to_float(high.clamp(least_seen, most_seen)) * scale);
            upper.push(-to_float(low.clamp(least_seen, most_seen)) * scale);
            row_sizes.push(to_float(most - least));
            row_scales.push(scale);
        }

        let gains = problem.gain.iter().zip(&units).map(|(&gain, unit)| to_float(gain) * unit);
        let cost_unit = power_of_two_near(gains.clone().map(f64::abs).fold(0.0, f64::max));
        // Slightly different costs keep the simplex from stalling. Together they shift the value by less than 0.02.
        let nudge = (0.01 / cost_unit / upper[..problem.len()].iter().sum::<f64>().max(1.0)).min(1e-6);
        let jitter = |variable: u32| 1.0 + f64::from(variable.wrapping_mul(0x9e37_79b9) >> 8) / f64::from(1 << 24);
        let costs = (0..).zip(gains).map(|(variable, gain)| -gain / cost_unit + nudge * jitter(variable)).collect();
        let gain_size = problem
            .gain
            .iter()
            .zip(&problem.upper)
            .map(|(&gain, &most)| to_float(gain).abs() * most.max(1) as f64)
            .sum();
        Relaxation {
            simplex: Simplex::new(scaled_rows, costs, lower, upper, (nudge / 8.0).clamp(1e-14, 1e-9)),
            rows,
            gain: problem.gain.to_vec(),
            gain_size,
            row_sizes,
            row_scales,
            units,
            horizon,
            cost_unit,
            blur: 0.03 + gain_size * 1e-14,
            certificate: Certificate::default(),
            values: vec![0.0; problem.len()],
            is_optimal: false,
        }
    }

    /// Starts from another relaxation's basis, whose variables are the first ones here. `old_row` gives each row's number there, if it has one.
    pub fn start_from(&mut self, other: &Relaxation, old_row: impl Fn(usize) -> Option<usize>) {
        let variables = self.gain.len();
        let structurals = (0..other.gain.len()).filter(|&variable| other.simplex.state.is_basic[variable]);
        let slacks = (0..self.rows.len())
            .filter(|&row| old_row(row).is_none_or(|old| !other.binds(old)))
            .map(|row| variables + row);
        self.simplex.restart(structurals.chain(slacks).map(|variable| variable as u32).collect());
    }

    pub fn snapshot(&self) -> State {
        self.simplex.state.clone()
    }

    pub fn restore(&mut self, snapshot: State) {
        self.simplex.restore(snapshot);
    }

    /// Each basic variable, with its place in the basis.
    pub fn basics(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let basis = self.simplex.state.basis.iter().map(|&variable| variable as usize).zip(0..);
        basis.filter(|&(variable, _)| variable < self.gain.len())
    }

    /// The multiples of the rows whose sum has one of this basic variable, and none of the others.
    pub fn tableau_row(&self, (variable, place): (usize, usize)) -> impl Iterator<Item = (usize, f64)> + '_ {
        let multiples =
            self.simplex.inverse_row(place).into_iter().enumerate().filter(|&(_, multiple)| multiple != 0.0);
        multiples.map(move |(row, multiple)| (row, multiple * self.row_scales[row] * self.units[variable]))
    }

    pub fn binds(&self, row: usize) -> bool {
        !self.simplex.state.is_basic[self.gain.len() + row]
    }

    pub fn iterations(&self) -> u64 {
        self.simplex.iterations
    }

    /// The relaxation's value, approximately.
    pub fn estimate(&self) -> f64 {
        -self.simplex.state.objective * self.cost_unit
    }

    /// What one more unit of room in a row would gain, approximately.
    pub fn multiplier(&self, row: usize) -> f64 {
        self.simplex.state.reduced_costs[self.gain.len() + row] * self.row_scales[row] * self.cost_unit
    }

    /// The same, and exactly 0 for a row that does not bind.
    pub fn price(&self, row: usize) -> f64 {
        if self.binds(row) { self.multiplier(row) } else { 0.0 }
    }

    fn objective_limit(&self, cutoff: i128) -> f64 {
        (self.blur - to_float(cutoff)) / self.cost_unit
    }

    /// Solves within these ranges. False if that proves that no plan there reaches `cutoff`.
    pub fn may_reach(&mut self, lower: &[i64], upper: &[i64], cutoff: i128, budget: Budget) -> bool {
        for (variable, unit) in self.units.iter().enumerate() {
            (self.simplex.lower[variable], self.simplex.upper[variable]) =
                (lower[variable] as f64 / unit, upper[variable].min(self.horizon) as f64 / unit);
        }
        budget.charge(30 * self.gain.len() + 20 * self.rows.len() + 2 * self.rows.term_count());
        let mut objective_limit = self.objective_limit(cutoff);
        loop {
            let ending = self.simplex.solve(objective_limit, budget);
            if ending == Ending::Infeasible {
                self.certify(lower, upper, false);
                if self.certificate.scaled < 0 {
                    return false;
                }
            }
            self.certify(lower, upper, true);
            if self.certificate.bound() < cutoff {
                return false;
            }
            if ending != Ending::PastLimit {
                self.is_optimal = ending == Ending::Optimal;
                for (variable, value) in self.values.iter_mut().enumerate() {
                    let proposed = self.simplex.state.values[variable] * self.units[variable];
                    *value = proposed.max(lower[variable] as f64).min(upper[variable] as f64);
                }
                return true;
            }
            objective_limit = f64::INFINITY;
        }
    }

    /// Estimates how much value is lost if a basic variable is kept to this range.
    pub fn probe(&mut self, change: Change, cutoff: i128, iterations: usize) -> f64 {
        let (variable, before) = (change.variable as usize, self.simplex.state.objective);
        if !self.simplex.state.is_basic[variable] {
            return 0.0;
        }
        let range = (change.lower as f64 / self.units[variable], change.upper as f64 / self.units[variable]);
        ((self.simplex.probe(variable, range, self.objective_limit(cutoff), iterations) - before) * self.cost_unit)
            .max(0.0)
    }

    /// Takes the bound in integers: with the duals and the gain, or with the ray and no gain, where a bound below 0
    /// shows that there is no plan at all.
    fn certify(&mut self, lower: &[i64], upper: &[i64], with_gain: bool) {
        let mut certificate = std::mem::take(&mut self.certificate);
        let proposal = |row: usize| match with_gain {
            true => self.price(row),
            // The duals would move against the ray, without end.
            false => -self.simplex.ray[row] * self.row_scales[row],
        };
        let priced_size: f64 =
            (0..self.rows.len()).map(|row| 2.0 * proposal(row).abs() * self.row_sizes[row].max(1.0)).sum();
        let is_usable = priced_size < 2e36;
        let size = if with_gain { self.gain_size } else { 0.0 } + if is_usable { priced_size } else { 0.0 };
        // The shift is as large as it can be with every partial sum below 2^124.
        certificate.shift = (123.0 - size.max(2.0).log2().ceil()) as u32;
        certificate.reduced_gains.clear();
        certificate
            .reduced_gains
            .extend(self.gain.iter().map(|&gain| if with_gain { gain << certificate.shift } else { 0 }));
        certificate.scaled = 0;
        let scale = f64::from(certificate.shift).exp2();
        for index in (0..self.rows.len()).filter(|&row| is_usable && proposal(row) != 0.0) {
            let (row, price) = (self.rows.get(index), (proposal(index) * scale) as i128);
            certificate.scaled += price * if price > 0 { row.high } else { row.low };
            if row.is_unit() {
                row.variables.iter().for_each(|&variable| certificate.reduced_gains[variable as usize] -= price);
            } else {
                row.terms().for_each(|(variable, coefficient)| {
                    certificate.reduced_gains[variable as usize] -= price * coefficient
                });
            }
        }
        for (variable, &gain) in certificate.reduced_gains.iter().enumerate() {
            certificate.scaled += gain * i128::from(if gain > 0 { upper[variable] } else { lower[variable] });
        }
        self.certificate = certificate;
    }
}

/// Converting from 128 bits is a slow library call, and few numbers need it.
pub(super) fn to_float(value: i128) -> f64 {
    i64::try_from(value).map_or_else(|_| value as f64, |small| small as f64)
}
