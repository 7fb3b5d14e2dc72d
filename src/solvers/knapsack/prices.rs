//! Prices the limits, which gives a bound, a base choice in each group, and a loss for every other choice.

use super::groups::Knapsack;
use crate::model::{Lists, NO_RULE, Rows, UNLIMITED};
use crate::solvers::lp::Relaxation;
use crate::solvers::{Budget, Problem, common_unit};

/// Swapping a group's base choice for another.
#[derive(Clone, Copy)]
pub(super) struct Swap<const SIDES: usize> {
    /// The two choices, as positions among all of the knapsack's.
    pub from: u32,
    pub to: u32,
    pub value: i64,
    pub weights: [i64; SIDES],
    /// The priced value that it gives up, on the scale of the prices, and never below 0.
    pub loss: i128,
}

pub(super) struct Priced<const SIDES: usize> {
    /// Prices and losses are multiplied by two to this power.
    pub shift: u32,
    pub prices: [i128; SIDES],
    pub base: Vec<u32>,
    pub base_value: i64,
    /// The room that the base choices leave, which may be negative.
    pub base_slack: [i64; SIDES],
    /// The groups that have swaps, most tempting first, each with its swaps in order of loss.
    pub swaps: Lists<Swap<SIDES>>,
    /// For each of those groups, how far its base falls short of its best priced choice, due to rounding.
    pub shortfalls: Vec<i128>,
    /// The bound on the scale of the prices, and a whole bound that may be tighter.
    pub scaled_bound: i128,
    pub ceiling: i128,
    pub least_value: i128,
}

impl<const SIDES: usize> Priced<SIDES> {
    /// A valid plan's value and swaps, if one pass finds it: shed until all limits hold, then add what fits.
    pub fn greedy_plan(&self) -> Option<(i64, Vec<u32>)> {
        let (mut value, mut slack, mut taken) = (self.base_value, self.base_slack, Vec::new());
        for group in 0..self.swaps.len() {
            let is_valid = slack.iter().all(|&slack| slack >= 0);
            let helps = |&number: &usize| {
                let Swap { value, weights, .. } = self.swaps.items()[number];
                let harms = (0..SIDES).any(|side| weights[side] > slack[side].max(0));
                !harms && if is_valid { value > 0 } else { (0..SIDES).any(|side| slack[side] < 0 && weights[side] < 0) }
            };
            if let Some(number) = self.swaps.range(group).find(helps) {
                let swap = self.swaps.items()[number];
                (0..SIDES).for_each(|side| slack[side] -= swap.weights[side]);
                value += swap.value;
                taken.push(number as u32);
            }
        }
        slack.iter().all(|&slack| slack >= 0).then_some((value, taken))
    }
}

/// The relaxation has a variable for each choice but the last of each group, which is the one of least value.
fn relaxed<const SIDES: usize>(knapsack: &Knapsack<SIDES>) -> (Problem, i128) {
    let others = || {
        let with_last = knapsack.groups.iter().filter_map(<[_]>::split_last);
        (0..).zip(with_last.flat_map(|(last, others)| others.iter().map(move |choice| (choice, last))))
    };
    let lasts = || knapsack.groups.iter().filter_map(<[_]>::last);
    let mut rows = Rows::default();
    for side in 0..SIDES {
        let terms: Vec<(u32, i128)> = others()
            .map(|(at, (choice, last))| (at, i128::from(choice.weights[side] - last.weights[side])))
            .filter(|term| term.1 != 0)
            .collect();
        let room = knapsack.room[side] - lasts().map(|last| last.weights[side]).sum::<i64>();
        rows.push(terms.into_iter(), -UNLIMITED, room.into(), NO_RULE);
    }
    let mut first = 0;
    for count in knapsack.groups.iter().map(|group| group.len() as u32 - 1) {
        if count > 1 {
            rows.push((first..first + count).map(|variable| (variable, 1)), -UNLIMITED, 1, NO_RULE);
        }
        first += count;
    }
    let gain = others().map(|(_, (choice, last))| i128::from(choice.value - last.value)).collect();
    (
        Problem::from_parts(vec![1; first as usize], first as usize, rows, gain),
        lasts().map(|last| i128::from(last.value)).sum(),
    )
}

/// With one limit, no plan takes more items than the lightest ones that fit. Where values follow weights closely,
/// that bound is far tighter than the price's.
fn bound_by_count(problem: &Problem, relaxation: &Relaxation, budget: Budget) -> Option<i128> {
    let limit =
        problem.rows().next().filter(|row| problem.rows().count() == 1 && row.variables.len() == problem.len())?;
    let mut weights: Vec<i128> = limit.terms().map(|(_, weight)| weight).collect();
    weights.sort_unstable();
    let loads = weights.iter().scan(0, |load, weight| Some(std::mem::replace(load, *load + weight) + weight));
    let most = loads.take_while(|&load| load <= limit.high).count();
    if weights.first().is_none_or(|&lightest| lightest < 0)
        || relaxation.values.iter().sum::<f64>() < most as f64 + 1e-6
    {
        return None;
    }
    let (mut counted, mut rows) = (problem.clone(), Rows::default());
    rows.push((0..problem.len() as u32).map(|variable| (variable, 1)), -UNLIMITED, most as i128, NO_RULE);
    counted.add_rows(rows);
    let mut tighter = Relaxation::new(&counted);
    tighter.may_reach(&counted.lower, &counted.upper, -UNLIMITED, budget).then(|| tighter.certificate.bound())
}

/// Among the groups that trade at the same rate as the first, makes those that shed and those that add take turns.
/// Otherwise all of one kind would come first, and no state could be ruled out or be a good plan until they are done.
fn alternate_equals<const SIDES: usize, Group: Copy>(ranking: &mut [Group], best_swap: impl Fn(&Group) -> Swap<SIDES>) {
    let Some(first) = ranking.first().map(&best_swap) else { return };
    let mut seen = [0_u32; 2];
    ranking.sort_by_cached_key(|group| {
        let Swap { value, weights, .. } = best_swap(group);
        let is_equal =
            i128::from(value) * i128::from(first.weights[0]) == i128::from(first.value) * i128::from(weights[0]);
        let count = &mut seen[usize::from(weights[0] > 0)];
        *count += u32::from(is_equal);
        if is_equal { *count } else { u32::MAX }
    });
}

/// `None` if even fractions of choices cannot keep the limits.
pub(super) fn price<const SIDES: usize>(knapsack: &Knapsack<SIDES>, budget: Budget) -> Option<Priced<SIDES>> {
    let (problem, least_value) = relaxed(knapsack);
    let mut relaxation = Relaxation::new(&problem);
    if !relaxation.may_reach(&problem.lower, &problem.upper, -UNLIMITED, budget) {
        return None;
    }
    let choices = knapsack.groups.items();
    let reach = |side: usize| {
        choices.iter().map(|choice| choice.weights[side].abs() as f64).sum::<f64>()
            + knapsack.room[side].abs() as f64
            + 1.0
    };
    // `max` and `min` also turn a multiplier that is not a number into one that is.
    let multipliers: [f64; SIDES] =
        std::array::from_fn(|side| relaxation.multiplier(side).max(0.0).min(1e33 / reach(side)));
    let size = choices.iter().map(|choice| choice.value.abs() as f64).sum::<f64>()
        + (0..SIDES).map(|side| multipliers[side] * reach(side)).sum::<f64>();
    let shift = (120.0 - size.max(2.0).log2().ceil()).min(62.0) as u32;
    let prices = multipliers.map(|multiplier| (multiplier * f64::from(shift).exp2()) as i128);
    let worth = |value: i64, weights: &[i64; SIDES]| {
        (i128::from(value) << shift) - (0..SIDES).map(|side| prices[side] * i128::from(weights[side])).sum::<i128>()
    };

    let mut scaled_bound = -worth(0, &knapsack.room);
    let (mut base, mut base_value, mut base_slack) = (Vec::new(), 0, knapsack.room);
    let (mut unordered, mut ranking) = (Lists::default(), Vec::new());
    let mut swaps = Vec::new();
    for (group, members) in knapsack.groups.iter().enumerate() {
        let first = knapsack.groups.range(group).start;
        let shares = &relaxation.values[first - group..first - group + members.len() - 1];
        let share = |at: usize| shares.get(at).copied().unwrap_or_else(|| 1.0 - shares.iter().sum::<f64>());
        let favourite = (0..members.len()).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0);
        let own = members[favourite];
        base.push((first + favourite) as u32);
        base_value += own.value;
        (0..SIDES).for_each(|side| base_slack[side] -= own.weights[side]);

        swaps.clear();
        let mut shortfall = 0;
        for (at, choice) in members.iter().enumerate().filter(|&(at, _)| at != favourite) {
            let (value, weights) =
                (choice.value - own.value, std::array::from_fn(|side| choice.weights[side] - own.weights[side]));
            shortfall = worth(value, &weights).max(shortfall);
            swaps.push(Swap {
                from: base[group],
                to: (first + at) as u32,
                value,
                weights,
                loss: (-worth(value, &weights)).max(0),
            });
        }
        scaled_bound += worth(own.value, &own.weights) + shortfall;
        swaps.sort_by_key(|swap| swap.loss);
        let loss_per_room = |swap: &Swap<SIDES>| {
            swap.loss as f64
                / (0..SIDES).map(|side| multipliers[side] * swap.weights[side].abs() as f64).sum::<f64>().max(1e-30)
        };
        ranking
            .extend(swaps.iter().map(loss_per_room).reduce(f64::min).map(|temptation| (temptation, group, shortfall)));
        unordered.push(swaps.iter().copied());
    }
    ranking.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    if SIDES == 1 {
        alternate_equals(&mut ranking, |&(_, group, _)| unordered[group][0]);
    }
    let mut swaps = Lists::default();
    ranking.iter().for_each(|&(_, group, _)| swaps.push(unordered[group].iter().copied()));
    let shortfalls = ranking.iter().map(|&(_, _, shortfall)| shortfall).collect();
    let ceiling = bound_by_count(&problem, &relaxation, budget).map_or(UNLIMITED, |bound| bound + least_value);
    let ceiling = ceiling.min(scaled_bound >> shift).min(problem.loose_bound() + least_value);
    let ceiling = ceiling - ceiling.rem_euclid(common_unit(choices.iter().map(|choice| choice.value.into())));
    Some(Priced { shift, prices, base, base_value, base_slack, swaps, shortfalls, scaled_bound, ceiling, least_value })
}
