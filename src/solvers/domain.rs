//! The ranges that variables can still take, narrowed by propagation in integers and widened again by undoing.

use rustc_hash::FxHashMap;

use super::Problem;
use crate::model::{Lists, Row, UNLIMITED};

/// A variable and a range for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub variable: u32,
    pub lower: i64,
    pub upper: i64,
}

#[derive(Clone, Copy)]
struct Slack {
    /// How far the row's least sum is below its high side, and its greatest sum above its low side.
    below_high: i128,
    above_low: i128,
    /// With at least this much slack on both sides, the row can narrow nothing.
    widest: i128,
}

pub(super) struct Domain {
    pub lower: Vec<i64>,
    pub upper: Vec<i64>,
    /// How wide each range was at the start.
    widths: Vec<i64>,
    /// The problem's rows, and last the gain, whose low side is the cutoff. The farthest-reaching terms come first.
    terms: Lists<(u32, i128)>,
    columns: Lists<(u32, i128)>,
    slacks: Vec<Slack>,
    cutoff: i128,
    pending: Vec<u32>,
    is_pending: Vec<bool>,
    /// The ranges that changes replaced.
    trail: Vec<Change>,
    /// For the meter.
    pub work: usize,
}

impl Domain {
    pub fn new(problem: &Problem) -> Domain {
        let (mut terms, mut slacks, mut sorted) = (Lists::default(), Vec::new(), Vec::new());
        let mut add = |row: &mut dyn Iterator<Item = (u32, i128)>, low: i128, high: i128| {
            sorted.extend(row);
            sorted.sort_by_key(|&(variable, coefficient): &(u32, i128)| {
                -coefficient.abs() * i128::from(problem.range(variable))
            });
            terms.push(sorted.drain(..));
            let mut slack = Slack { below_high: high, above_low: -low, widest: 0 };
            for &(variable, coefficient) in &terms[slacks.len()] {
                let ends = [&problem.lower, &problem.upper].map(|end| coefficient * i128::from(end[variable as usize]));
                slack.below_high -= ends[0].min(ends[1]);
                slack.above_low += ends[0].max(ends[1]);
                slack.widest = slack.widest.max((ends[1] - ends[0]).abs());
            }
            // Sides that cross leave no slack, whatever the sums.
            slacks.push(if low > high { Slack { below_high: -UNLIMITED, ..slack } } else { slack });
        };
        problem.rows().for_each(|row: Row| add(&mut row.terms(), row.low, row.high));
        add(&mut (0..).zip(problem.gain.iter().copied()).filter(|&(_, gain)| gain != 0), -UNLIMITED, UNLIMITED);
        let entries = |row: usize| {
            terms[row].iter().map(move |&(variable, coefficient)| (variable as usize, (row as u32, coefficient)))
        };
        Domain {
            lower: problem.lower.to_vec(),
            upper: problem.upper.to_vec(),
            widths: (0..problem.len() as u32).map(|variable| problem.range(variable)).collect(),
            columns: Lists::grouped(problem.len(), || (0..terms.len()).flat_map(entries)),
            terms,
            cutoff: -UNLIMITED,
            pending: (0..slacks.len() as u32).collect(),
            is_pending: vec![true; slacks.len()],
            slacks,
            trail: Vec::new(),
            work: 0,
        }
    }

    pub fn is_fixed(&self, variable: u32) -> bool {
        self.lower[variable as usize] == self.upper[variable as usize]
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The present range of each variable that has changed since the mark.
    pub fn changes_since(&self, mark: usize) -> impl Iterator<Item = Change> + '_ {
        let now = |variable: u32| Change {
            variable,
            lower: self.lower[variable as usize],
            upper: self.upper[variable as usize],
        };
        self.trail[mark..].iter().map(move |old| now(old.variable))
    }

    /// From now on, only plans of at least this value count.
    pub fn set_cutoff(&mut self, cutoff: i128) {
        let row = self.slacks.len() - 1;
        self.slacks[row].above_low += self.cutoff - cutoff;
        self.cutoff = cutoff;
    }

    /// The value if each variable could go to its better end.
    pub fn best_case(&self) -> i128 {
        self.slacks[self.slacks.len() - 1].above_low + self.cutoff
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            let old = self.trail[self.trail.len() - 1];
            self.trail.pop();
            self.set::<false>(old);
        }
    }

    fn set<const WAKES: bool>(&mut self, change: Change) {
        let variable = change.variable as usize;
        let raised = i128::from(change.lower - std::mem::replace(&mut self.lower[variable], change.lower));
        let lowered = i128::from(std::mem::replace(&mut self.upper[variable], change.upper) - change.upper);
        self.work += 10 + 5 * self.columns[variable].len();
        for &(row, coefficient) in &self.columns[variable] {
            let slack = &mut self.slacks[row as usize];
            let (size, towards_high, towards_low) =
                if coefficient > 0 { (coefficient, raised, lowered) } else { (-coefficient, lowered, raised) };
            slack.below_high -= size * towards_high;
            slack.above_low -= size * towards_low;
            let is_tight = || {
                (towards_high != 0 && slack.below_high < slack.widest)
                    || (towards_low != 0 && slack.above_low < slack.widest)
            };
            if WAKES && is_tight() && !std::mem::replace(&mut self.is_pending[row as usize], true) {
                self.pending.push(row);
            }
        }
    }

    /// Narrows a range without propagating. False if nothing is left of it.
    pub fn narrow(&mut self, change: Change) -> bool {
        let at = change.variable as usize;
        let old = Change { lower: self.lower[at], upper: self.upper[at], ..change };
        let (lower, upper) = (change.lower.max(old.lower), change.upper.min(old.upper));
        if lower <= upper && (lower, upper) != (old.lower, old.upper) {
            self.trail.push(old);
            self.set::<true>(Change { lower, upper, ..change });
        }
        lower <= upper
    }

    /// Narrows a range and propagates. False if that leaves no plan.
    pub fn assume(&mut self, change: Change) -> bool {
        self.narrow(change) && self.propagate()
    }

    /// Narrows ranges until no row can narrow more. False if some row cannot hold.
    pub fn propagate(&mut self) -> bool {
        // Wide ranges can shrink by one at a time for ever. Past this, rows are only checked, which is still sound.
        let mut narrowings_left = 1_000 + 4 * self.lower.len();
        let mut holds = self.revise(self.slacks.len() - 1, &mut narrowings_left);
        while let Some(row) = self.pending.pop() {
            self.is_pending[row as usize] = false;
            holds = holds && self.revise(row as usize, &mut narrowings_left);
        }
        holds
    }

    fn revise(&mut self, row: usize, narrowings_left: &mut usize) -> bool {
        let Slack { below_high, above_low, widest } = self.slacks[row];
        let least_slack = below_high.min(above_low);
        if least_slack < 0 || least_slack >= widest || *narrowings_left == 0 {
            return least_slack >= 0;
        }
        for position in self.terms.range(row) {
            let (variable, coefficient) = self.terms.items()[position];
            self.work += 3;
            let (lower, upper) = (self.lower[variable as usize], self.upper[variable as usize]);
            let size = coefficient.abs();
            if size * i128::from(self.widths[variable as usize]) <= least_slack {
                break;
            }
            if lower == upper {
                continue;
            }
            let reach = size * i128::from(upper - lower);
            if reach > least_slack {
                let steps = |slack: i128| {
                    if slack >= reach {
                        upper - lower
                    } else if slack < size {
                        0
                    } else {
                        (slack / size) as i64
                    }
                };
                let (up, down) = if coefficient > 0 { (below_high, above_low) } else { (above_low, below_high) };
                *narrowings_left = narrowings_left.saturating_sub(1);
                if !self.narrow(Change { variable, lower: upper - steps(down), upper: lower + steps(up) }) {
                    return false;
                }
            }
        }
        true
    }
}

/// A problem in which no range is empty, and no row by itself rules out any value of any variable.
#[derive(Clone, Copy)]
pub(super) struct Tightened<'a>(&'a Problem);

impl<'a> Tightened<'a> {
    pub fn check(problem: &'a Problem) -> Option<Tightened<'a>> {
        let is_tight = !problem.has_empty_range() && !problem.live_runs().any(|(live, _)| live.restricts_ranges());
        is_tight.then_some(Tightened(problem))
    }

    pub fn get(self) -> &'a Problem {
        self.0
    }
}

/// Narrows the problem's ranges by propagation, which may give up early. False if that shows it to have no plan.
pub(super) fn tighten(problem: &mut Problem) -> bool {
    // Most large problems have nothing to narrow, and are spared the index of columns.
    Tightened::check(problem).is_some()
        || (narrow_by_each_row(problem) && (Tightened::check(problem).is_some() || tighten_above(problem, -UNLIMITED)))
}

/// One pass over the rows, which is all that most caps on quantities need. False if a range is left empty.
fn narrow_by_each_row(problem: &mut Problem) -> bool {
    let (mut lower, mut upper) = (problem.lower.clone(), problem.upper.clone());
    for live in problem.live_rows().filter(|live| live.restricts_ranges()) {
        let slacks = [live.high - live.least, live.most - live.low];
        if slacks[0].min(slacks[1]) < 0 {
            return false;
        }
        for (variable, coefficient) in problem.free_terms(&live) {
            let ((least, most), at, size) = (problem.ends(variable), variable as usize, coefficient.abs());
            let steps = |slack: i128| if size == 1 { slack } else { slack / size }.min((most - least).into()) as i64;
            let [up, down] = if coefficient > 0 { slacks } else { [slacks[1], slacks[0]] }.map(steps);
            (lower[at], upper[at]) = (lower[at].max(most - down), upper[at].min(least + up));
        }
    }
    let holds = lower.iter().zip(&upper).all(|(lower, upper)| lower <= upper);
    if holds {
        (problem.lower, problem.upper) = (lower, upper);
    }
    holds
}

/// The same for the plans whose gain is at least `cutoff`.
pub(super) fn tighten_above(problem: &mut Problem, cutoff: i128) -> bool {
    let mut domain = Domain::new(problem);
    domain.set_cutoff(cutoff);
    let holds = domain.propagate();
    if holds {
        (problem.lower, problem.upper) = (domain.lower.into(), domain.upper.into());
    }
    holds
}

/// Narrows each range to what is left of it on one side or the other of each 0-1 helper. False if there is no plan.
pub(super) fn probe(problem: &mut Problem) -> bool {
    const MOST_CHANGES: usize = 5_000_000;
    let (mut domain, mut work) = (Domain::new(problem), 0);
    let mut holds = domain.propagate();
    for variable in problem.options as u32..problem.len() as u32 {
        if !holds || work > MOST_CHANGES || (domain.lower[variable as usize], domain.upper[variable as usize]) != (0, 1)
        {
            continue;
        }
        let [off, on] = [0, 1].map(|value| {
            let (mark, is_open) = (domain.mark(), domain.assume(Change { variable, lower: value, upper: value }));
            let changes: FxHashMap<u32, Change> = domain.changes_since(mark).map(|it| (it.variable, it)).collect();
            work += domain.mark() - mark;
            domain.undo(mark);
            is_open.then_some(changes)
        });
        let either = |own: Change, other: &Change| Change {
            lower: own.lower.min(other.lower),
            upper: own.upper.max(other.upper),
            ..own
        };
        let changes: Vec<Change> = match (off, on) {
            (Some(off), Some(on)) => {
                off.into_values().filter_map(|own| Some(either(own, on.get(&own.variable)?))).collect()
            }
            (Some(only), None) | (None, Some(only)) => only.into_values().collect(),
            (None, None) => return false,
        };
        holds = changes.into_iter().all(|change| domain.narrow(change)) && domain.propagate();
    }
    (problem.lower, problem.upper) = (domain.lower.into(), domain.upper.into());
    holds
}
