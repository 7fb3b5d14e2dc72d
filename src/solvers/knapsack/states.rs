//! One pass of the dynamic programme: all plans that might reach a target, built from the base plan group by group.
//!
//! Every state is a whole plan, with the base choice in the groups still to come. It is kept only if further swaps
//! could bring it to the target, and no other state has as much value and more room.

use std::ops::ControlFlow;

use super::prices::{Priced, Swap};
use super::trail::{START, Trails};
use crate::solvers::Budget;

const NO_SWAP: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct State<const SIDES: usize> {
    /// How far each limit is overshot. The plan is valid if none is above 0.
    excess: [i64; SIDES],
    value: i64,
    trail: u32,
    /// A swap that is not on the trail yet, since most new states do not survive.
    swap: u32,
}

/// What the groups from some point on can still do.
#[derive(Clone, Copy)]
struct Outlook<const SIDES: usize> {
    least_loss: i128,
    shortfall: i128,
    /// For each limit: the most weight that can be shed and added, and the least loss for each unit of it.
    sheddable: [i64; SIDES],
    addable: [i64; SIDES],
    shedding_loss: [i128; SIDES],
    adding_loss: [i128; SIDES],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PassEnd {
    Finished,
    /// The visitor wanted no more.
    Satisfied,
    Stopped,
    OutOfRoom,
}

/// Takes a plan's value and swaps, and returns the least value that is still wanted.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(i64, &[u32]) -> ControlFlow<(), i64>;

pub(super) struct Pass<'a, const SIDES: usize> {
    pub priced: &'a Priced<SIDES>,
    /// Plans below this are not pursued.
    pub target: i64,
    /// Valid plans of at least this value are shown to the visitor.
    pub wanted: i64,
    /// When listing, a state is dropped only for one that is better by more than this.
    pub margin: Option<i64>,
    pub most_states: usize,
    pub most_work: usize,
    pub work: usize,
    pub budget: Budget<'a>,
}

impl<const SIDES: usize> Pass<'_, SIDES> {
    fn scaled_target(&self) -> i128 {
        i128::from(self.target) << self.priced.shift
    }

    fn affordable(&self, group: usize) -> &[Swap<SIDES>] {
        let (swaps, gap) = (&self.priced.swaps[group], self.priced.scaled_bound - self.scaled_target());
        &swaps[..swaps.partition_point(|swap| swap.loss <= gap)]
    }

    /// The groups with a swap that the target can afford, and the outlook from each of them on.
    fn plan_ahead(&self) -> (Vec<usize>, Vec<Outlook<SIDES>>) {
        let groups: Vec<usize> =
            (0..self.priced.swaps.len()).filter(|&group| !self.affordable(group).is_empty()).collect();
        let mut outlook = Outlook {
            least_loss: 1 << 124,
            shortfall: 0,
            sheddable: [0; SIDES],
            addable: [0; SIDES],
            shedding_loss: [1 << 124; SIDES],
            adding_loss: self.priced.prices,
        };
        let mut outlooks = vec![outlook];
        for &group in groups.iter().rev() {
            let swaps = self.affordable(group);
            outlook.least_loss = outlook.least_loss.min(swaps[0].loss);
            outlook.shortfall += self.priced.shortfalls[group];
            for side in 0..SIDES {
                outlook.sheddable[side] += swaps.iter().map(|swap| -swap.weights[side]).fold(0, i64::max);
                outlook.addable[side] += swaps.iter().map(|swap| swap.weights[side]).fold(0, i64::max);
                for swap in swaps.iter().filter(|swap| swap.weights[side] != 0) {
                    let rate = if swap.weights[side] < 0 {
                        &mut outlook.shedding_loss[side]
                    } else {
                        &mut outlook.adding_loss[side]
                    };
                    *rate = (swap.loss / i128::from(swap.weights[side].abs())).min(*rate);
                }
                // A lower rate is always sound, and this one cannot overflow.
                let safe = (1 << 124) >> (64 - outlook.sheddable[side].leading_zeros());
                outlook.shedding_loss[side] = outlook.shedding_loss[side].min(safe);
            }
            outlooks.push(outlook);
        }
        outlooks.reverse();
        (groups, outlooks)
    }

    /// The state's value with its spare room priced in.
    fn worth(&self, state: &State<SIDES>) -> i128 {
        let priced_excess: i128 =
            (0..SIDES).map(|side| self.priced.prices[side] * i128::from(state.excess[side])).sum();
        (i128::from(state.value) << self.priced.shift) - priced_excess
    }

    /// Whether at least one more swap could still end on the target, given how much worth there is to spare.
    #[inline]
    fn has_future(&self, excess: &[i64; SIDES], spare: i128, outlook: &Outlook<SIDES>) -> bool {
        let can_settle = |side: usize| match excess[side] {
            over @ 1.. => over <= outlook.sheddable[side] && outlook.shedding_loss[side] * i128::from(over) <= spare,
            under => {
                let filled = (-under).min(outlook.addable[side]);
                outlook.adding_loss[side] * i128::from(filled) + self.priced.prices[side] * i128::from(-under - filled)
                    <= spare
            }
        };
        spare >= outlook.least_loss && (0..SIDES).rev().all(can_settle)
    }

    fn show(&mut self, state: &State<SIDES>, trails: &Trails, visitor: Visitor) -> ControlFlow<PassEnd> {
        let pending = Some(state.swap).filter(|&swap| swap != NO_SWAP).into_iter().collect();
        let visit = |swaps: &[u32]| {
            self.wanted = visitor(state.value, swaps)?;
            self.target = self.target.max(self.wanted);
            ControlFlow::Continue(())
        };
        trails.each_way(state.trail, pending, visit).map_break(|()| PassEnd::Satisfied)
    }

    #[inline]
    fn check_clock(&self, step: usize) -> ControlFlow<PassEnd> {
        if step % 65_536 == 65_535 && self.budget.is_spent() {
            ControlFlow::Break(PassEnd::Stopped)
        } else {
            ControlFlow::Continue(())
        }
    }

    fn is_wanted(&self, state: &State<SIDES>) -> bool {
        state.value >= self.wanted && state.excess.iter().all(|&excess| excess <= 0)
    }

    pub fn run(&mut self, visitor: Visitor) -> PassEnd {
        self.expand_all(visitor).break_value().unwrap_or(PassEnd::Finished)
    }

    fn expand_all(&mut self, visitor: Visitor) -> ControlFlow<PassEnd> {
        let priced = self.priced;
        let (groups, outlooks) = self.plan_ahead();
        let mut trails = Trails::new();
        let mut states = vec![State {
            excess: priced.base_slack.map(|slack| -slack),
            value: priced.base_value,
            trail: START,
            swap: NO_SWAP,
        }];
        if self.is_wanted(&states[0]) {
            self.show(&states[0], &trails, visitor)?;
        }
        let (mut next, mut fresh, mut merged, mut worths) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut collect_at = 1 << 21;
        for (&group, outlook) in groups.iter().zip(&outlooks[1..]) {
            let (first_swap, swap_count) = (priced.swaps.range(group).start, self.affordable(group).len());
            let allowance = outlook.shortfall - self.scaled_target();
            worths.clear();
            next.clear();
            for (at, state) in states.iter().enumerate() {
                self.check_clock(at)?;
                worths.push(self.worth(state) + allowance);
                if self.has_future(&state.excess, worths[at], outlook) {
                    next.push(*state);
                }
            }
            for (number, swap) in (first_swap as u32..).zip(&priced.swaps[group][..swap_count]) {
                let gained =
                    self.worth(&State { excess: swap.weights, value: swap.value, trail: START, swap: NO_SWAP });
                fresh.clear();
                for (at, (state, spare)) in
                    states.iter().zip(&worths).map(|(state, spare)| (state, spare + gained)).enumerate()
                {
                    self.check_clock(at)?;
                    if spare < 0 && self.wanted >= self.target {
                        continue;
                    }
                    let excess = std::array::from_fn(|side| state.excess[side] + swap.weights[side]);
                    let swapped = State { excess, value: state.value + swap.value, trail: state.trail, swap: number };
                    if self.is_wanted(&swapped) {
                        self.show(&swapped, &trails, visitor)?;
                    }
                    if self.has_future(&excess, spare, outlook) {
                        fresh.push(swapped);
                    }
                }
                if !fresh.is_empty() {
                    self.merge(&next, &fresh, &mut merged, &mut trails)?;
                    std::mem::swap(&mut next, &mut merged);
                }
                self.work += states.len() + 4;
                if next.len() > self.most_states || self.work > self.most_work {
                    return ControlFlow::Break(PassEnd::OutOfRoom);
                }
                if (states.len() > 100 || number % 64 == 0) && self.budget.is_spent() {
                    return ControlFlow::Break(PassEnd::Stopped);
                }
            }
            std::mem::swap(&mut states, &mut next);
            for (at, state) in states.iter_mut().enumerate() {
                self.check_clock(at)?;
                settle(state, &mut trails);
            }
            if states.is_empty() {
                break;
            }
            if trails.len() > collect_at {
                let numbers = trails.collect(states.iter().map(|state| state.trail));
                states.iter_mut().for_each(|state| state.trail = numbers[state.trail as usize]);
                collect_at = collect_at.max(2 * trails.len());
                if trails.len() > 4 * self.most_states {
                    return ControlFlow::Break(PassEnd::OutOfRoom);
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Merges two lists that are in order of excess and then of falling value, and drops dominated states.
    fn merge(
        &self,
        first: &[State<SIDES>],
        second: &[State<SIDES>],
        merged: &mut Vec<State<SIDES>>,
        trails: &mut Trails,
    ) -> ControlFlow<PassEnd> {
        merged.clear();
        let (mut left, mut right, mut best) = (0, 0, 0);
        while left < first.len() || right < second.len() {
            self.check_clock(left + right)?;
            let order = |state: &State<SIDES>| (state.excess, -state.value);
            let takes_left =
                right == second.len() || (left < first.len() && order(&first[left]) <= order(&second[right]));
            let mut state = if takes_left { first[left] } else { second[right] };
            (left, right) = (left + usize::from(takes_left), right + usize::from(!takes_left));
            match (merged.last_mut().filter(|last| last.excess[..SIDES - 1] == state.excess[..SIDES - 1]), self.margin)
            {
                (None, _) => best = state.value,
                (Some(_), None) if state.value <= best => continue,
                (Some(_), Some(margin)) if best - state.value > margin => continue,
                (Some(last), Some(_)) if order(last) == order(&state) => {
                    settle(last, trails);
                    settle(&mut state, trails);
                    last.trail = trails.join(last.trail, state.trail);
                    continue;
                }
                _ => best = best.max(state.value),
            }
            merged.push(state);
        }
        ControlFlow::Continue(())
    }
}

fn settle<const SIDES: usize>(state: &mut State<SIDES>, trails: &mut Trails) {
    if state.swap != NO_SWAP {
        (state.trail, state.swap) = (trails.extend(state.trail, state.swap), NO_SWAP);
    }
}
