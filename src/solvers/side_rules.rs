//! A large flow with a few rules that do not fit it, by Lagrangian relaxation.
//!
//! Each side rule gets a price, which makes the rest a flow again. Its best value is a bound, and its reduced costs say
//! what each plan loses against that bound. `search` then works on the core: the plans that lose little.
//!
//! Exact: floating point only picks the prices, and any whole prices give a true bound. The core widens until it holds
//! every plan that could beat the best one. The cost is a dozen flows for each side rule, and then the searches.

use std::sync::Arc;

use microlp::{ComparisonOp, OptimizationDirection};

use super::answer::{Answer, Found, Obstacle};
use super::presolve::with_presolve;
use super::problem::Block;
use super::search::Effort;
use super::{Budget, Problem, flow, team};
use crate::model::{Linear, NO_RULE, Rows, UNLIMITED};

/// `search` is as quick on its own below this many variables.
pub(super) const SMALLEST: usize = 5_000;
const MOST_SIDES: usize = 8;
/// Prices are whole multiples of one over this.
const SCALE: i128 = 1 << 24;
/// With sums and prices below this, nothing here can overflow.
const LARGEST: i128 = 1 << 56;
const FLOWS_PER_SIDE: usize = 14;
/// The prices are good enough when the bound could fall by no more than this, in units of the gain.
const SETTLED: f64 = 0.05;
/// How much the range of a price, or the core's margin, grows at a time.
const GROWTH: i128 = 8;
/// A core that may yet have to widen gets this many nodes.
const TRIAL_NODES: u64 = 300;

pub(super) struct Split {
    flow: Problem,
    /// Terms that a valid plan keeps at 0 or above.
    slacks: Vec<Linear>,
    side_rows: Rows,
}

/// The flow under some prices.
struct Priced {
    problem: Problem,
    shape: flow::Shape,
    /// Times [`SCALE`], a bound on the value of every valid plan.
    bound: i128,
}

pub(super) fn split(problem: &Problem) -> Option<Split> {
    let mut side_rules = Vec::new();
    loop {
        let (mut kept, mut side_rows, mut slacks) = (Rows::default(), Rows::default(), Vec::new());
        for row in problem.rows() {
            let is_count = row.terms().all(|(_, weight)| weight.abs() == row.coefficient(0).abs());
            if is_count && !side_rules.contains(&row.rule) {
                kept.push_row(row);
                continue;
            }
            side_rows.push_row(row);
            let (options, coefficients) = row.terms().unzip();
            let sum = Linear { options, coefficients, ..Linear::default() };
            slacks.extend((row.low != -UNLIMITED).then(|| sum.affine(1, -row.low)));
            slacks.extend((row.high != UNLIMITED).then(|| sum.affine(-1, row.high)));
            (slacks.len() <= MOST_SIDES).then_some(())?;
        }
        let flow = Problem { blocks: vec![Block { rows: Arc::new(kept), is_logic: false }], ..problem.clone() };
        let fits = |term: &Linear| problem.magnitude(term).is_some_and(|size| size < LARGEST);
        let rule = match flow::recognise(&flow).map_err(|misfit| misfit.obstacle) {
            Ok(_) => {
                return (slacks.iter().all(fits) && fits(&problem.gain_term())).then_some(Split {
                    flow,
                    slacks,
                    side_rows,
                });
            }
            Err(Obstacle::Rule(rule)) => rule,
            Err(_) => NO_RULE,
        };
        (!side_rules.contains(&rule)).then(|| side_rules.push(rule))?;
    }
}

impl Split {
    /// The flow under these prices, and its best plan. The inner `None` says that no plan is valid.
    fn priced(&self, prices: &[i128], budget: Budget) -> Option<Option<(Priced, Vec<i64>)>> {
        let (mut gain, mut constant) = (Vec::from_iter(self.flow.gain.iter().map(|gain| gain * SCALE)), 0);
        for (slack, price) in self.slacks.iter().zip(prices) {
            slack.terms().for_each(|(variable, weight)| gain[variable as usize] += price * weight);
            constant += price * slack.constant;
        }
        let problem = Problem { gain: Arc::new(gain), ..self.flow.clone() };
        let shape = flow::recognise(&problem).ok()?;
        let answer = Some(flow::solve(&problem, &shape, budget)).filter(|answer| answer.open_bound.is_none())?;
        Some(answer.best.map(|best| (Priced { problem, shape, bound: best.value + constant }, best.counts)))
    }

    /// The prices that give the least bound, by cutting planes. Valid plans that turn up go into `answer`.
    fn best_prices(&self, answer: &mut Answer, budget: Budget) -> Option<Priced> {
        let largest = |amounts: &[i128]| amounts.iter().map(|amount| amount.abs()).max().unwrap_or(0).max(1) as f64;
        let units: Vec<f64> =
            self.slacks.iter().map(|it| largest(&self.flow.gain) / largest(&it.coefficients)).collect();
        let (mut planes, mut caps) = (Vec::new(), vec![1.0; units.len()]);
        let (mut prices, mut best) = (vec![0; units.len()], None::<Priced>);
        for _ in 0..=FLOWS_PER_SIDE * units.len() {
            let Some(found) = self.priced(&prices, budget) else { break };
            let Some((priced, counts)) = found else {
                answer.open_bound = None;
                return None;
            };
            let slacks: Vec<i128> = self.slacks.iter().map(|slack| slack.numerator_on(&counts, 0)).collect();
            let (value, bound) = (self.flow.value(&counts), priced.bound.div_euclid(SCALE));
            let valid = slacks.iter().all(|&slack| slack >= 0).then_some(Found { counts, value });
            improve(answer, Answer::stopped(valid, bound), budget);
            best = best.into_iter().chain([priced]).min_by_key(|priced| priced.bound);
            planes.push((value as f64, slacks.iter().zip(&units).map(|(&slack, unit)| slack as f64 * unit).collect()));
            let Some((next, least)) = lowest_point(&planes, &caps).filter(|_| answer.open_bound.is_some()) else {
                break;
            };
            let mut is_capped = false;
            for (cap, _) in caps.iter_mut().zip(&next).filter(|(cap, price)| **price >= **cap) {
                (*cap, is_capped) = (*cap * GROWTH as f64, true);
            }
            if !is_capped && best.as_ref()?.bound as f64 / SCALE as f64 - least < SETTLED {
                break;
            }
            let whole = |(price, unit): (&f64, &f64)| ((price * unit * SCALE as f64).round() as i128).clamp(0, LARGEST);
            prices = next.iter().zip(&units).map(whole).collect();
        }
        best
    }
}

/// Within the caps, where the highest of these planes is lowest, and how high it is there.
fn lowest_point(planes: &[(f64, Vec<f64>)], caps: &[f64]) -> Option<(Vec<f64>, f64)> {
    let (mut model, base) = (microlp::Problem::new(OptimizationDirection::Minimize), planes[0].0);
    let size = planes.iter().flat_map(|(_, slopes)| slopes).fold(1.0, |size, slope| slope.abs().max(size));
    let height = model.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
    let prices: Vec<_> = caps.iter().map(|&cap| model.add_var(0.0, (0.0, cap))).collect();
    for (value, slopes) in planes {
        let terms = prices.iter().zip(slopes).map(|(&price, slope)| (price, -slope / size));
        model.add_constraint(terms.chain([(height, 1.0)]), ComparisonOp::Ge, (value - base) / size);
    }
    let outcome = model.solve().ok()?;
    let solution = outcome.solution()?;
    Some((prices.iter().map(|&price| solution.var_value(price)).collect(), base + size * solution.var_value(height)))
}

/// Takes in an answer that holds for the whole problem, and tells of it.
fn improve(answer: &mut Answer, newer: Answer, budget: Budget) {
    let value = |answer: &Answer| answer.best.as_ref().map(|best| best.value);
    newer.best.iter().filter(|_| value(&newer) > value(answer)).for_each(|best| budget.tell(&best.counts));
    *answer = newer.after(std::mem::take(answer));
    answer.open_bound.inspect(|&bound| budget.report(value(answer), bound));
}

pub(super) fn solve(problem: Problem, split: Split, cutoff: i128, budget: Budget) -> Answer {
    let mut answer = Answer::stopped(None, problem.loose_bound());
    let priced = split.best_prices(&mut answer, budget);
    let mut margin =
        SCALE.max(priced.as_ref().map_or(0, |priced| priced.bound.abs()) / (GROWTH * problem.len() as i128));
    while answer.open_bound.is_some_and(|bound| bound >= answer.next_cutoff(cutoff)) {
        if budget.is_spent() {
            return answer;
        }
        let (wanted, known) = (answer.next_cutoff(cutoff), answer.best.as_ref().map(|best| best.value));
        // Each plan outside the core is worth `outside` or less.
        let narrowed = priced.as_ref().and_then(|priced| {
            let needed = priced.bound - SCALE * wanted.max(-LARGEST);
            margin = if needed <= 2 * margin { needed } else { margin };
            let mut core = flow::narrow(&priced.problem, &priced.shape, margin, budget)?;
            core.gain = problem.gain.clone();
            core.add_rows(split.side_rows.clone());
            Some((core, (priced.bound - margin - 1).div_euclid(SCALE))).filter(|(_, outside)| *outside >= -LARGEST)
        });
        let (mut core, outside) = narrowed.unwrap_or_else(|| (problem.clone(), wanted - 1));
        core.hints.start = answer.best.as_ref().map(|best| best.counts.as_slice().into()).or(core.hints.start);
        let (is_last, ceiling) = (outside < wanted, answer.open_bound.unwrap_or(UNLIMITED));
        let relay = |best: Option<i128>, bound: i128| budget.report(best.max(known), bound.max(outside).min(ceiling));
        let effort = if is_last { Effort::FULL } else { Effort::main(TRIAL_NODES) };
        let search = |core, cutoff, budget: Budget| team::solve(core, cutoff, effort, budget);
        let inner = with_presolve(core, wanted, Budget { watcher: Some(&relay), ..budget }, search);
        let (is_open, bound) = (inner.open_bound.is_some(), inner.open_bound.unwrap_or(wanted - 1).max(outside));
        improve(&mut answer, Answer::stopped(inner.best, bound), budget);
        if is_last && is_open {
            return answer;
        }
        margin = margin.saturating_mul(GROWTH / 2).min(UNLIMITED);
    }
    Answer::proven(answer.best.filter(|best| best.value >= cutoff))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn it_agrees_with_search() {
        let (settings, mut outcomes) = (Settings::new(), [0; 2]);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (side, mut rows) = (random.u32(3..7), Rows::default());
            for line in 0..side {
                rows.push((0..side).map(|at| (line * side + at, 1)), 2, 2, line);
                rows.push((0..side).map(|at| (at * side + line, 1)), random.i128(0..2), 3, side + line);
            }
            for rule in 0..random.u32(1..4) {
                let weights: Vec<(u32, i128)> = (0..side * side).map(|at| (at, random.i128(1..20))).collect();
                let high = random.i128(8..22) * i128::from(side);
                rows.push(weights.into_iter(), if seed % 4 == 0 { high - 2 } else { -UNLIMITED }, high, 20 + rule);
            }
            let (count, scale) = ((side * side) as usize, [1, 1_000][seed as usize % 2]);
            let gain = (0..count).map(|_| random.i128(-30 * scale..30 * scale)).collect();
            let problem = Problem::from_parts(vec![random.i64(1..3); count], count, rows, gain);
            let search = |core, cutoff, budget: Budget| team::solve(core, cutoff, Effort::FULL, budget);
            let expected = with_presolve(problem.clone(), -UNLIMITED, settings.budget(), search);
            let answer = solve(problem.clone(), split(&problem).unwrap(), -UNLIMITED, settings.budget());
            assert!(answer.open_bound.is_none() && answer.best.iter().all(|best| problem.admits(&best.counts)));
            outcomes[usize::from(answer.best.is_some())] += 1;
            assert_eq!(answer.best.map(|it| it.value), expected.best.map(|it| it.value), "seed {seed}");
        }
        assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
    }
}
