//! Reads each row as a tally: some variables counted up and some down, between two limits.
//!
//! A helper that only prices the miss of one tally, as a bent rule's does, becomes a convex cost on that tally.

use num_integer::Integer;

use crate::model::{Lists, UNLIMITED};
use crate::solvers::answer::Misfit;
use crate::solvers::problem::LiveRow;
use crate::solvers::{NO_INDEX, Problem};

/// A variable, and whether it counts down.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Member(u32);

impl Member {
    pub fn new(index: u32, is_down: bool) -> Member {
        Member(index << 1 | u32::from(is_down))
    }

    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_down(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn sign(self) -> i128 {
        if self.is_down() { -1 } else { 1 }
    }
}

/// Its limits count from the variables' lower ends, and lie within what it can reach unless they cross.
pub(super) struct Tally {
    pub rule: u32,
    pub low: i128,
    pub high: i128,
    /// What one of it weighs in its row.
    pub weight: i128,
    pub penalty: Option<Box<Penalty>>,
}

/// A helper that is the greatest of 0 and some lines in the tally, each a slope and an intercept.
pub(super) struct Penalty {
    pub helper: u32,
    lines: Vec<(i128, i128)>,
}

impl Penalty {
    pub fn at(&self, tally: i128) -> i128 {
        self.lines.iter().map(|(slope, intercept)| slope * tally + intercept).fold(0, i128::max)
    }

    /// Whole numbers, among them all those next to which the slope changes.
    pub fn corners(&self) -> impl Iterator<Item = i128> + '_ {
        let lines = self.lines.iter().copied().chain([(0, 0)]);
        let pairs = lines.clone().flat_map(move |first| lines.clone().map(move |second| (first, second)));
        pairs.filter(|(first, second)| first.0 > second.0).flat_map(|(first, second)| {
            let crossing = Integer::div_floor(&(second.1 - first.1), &(first.0 - second.0));
            [crossing, crossing + 1]
        })
    }
}

#[derive(Default)]
pub(super) struct Tallies {
    pub all: Vec<Tally>,
    /// The first member of each counts up.
    pub members: Lists<Member>,
}

/// A penalty with more rows than this is not a miss of one tally.
const MOST_LINES: usize = 4;

impl Tallies {
    pub fn read(problem: &Problem) -> Result<Tallies, Misfit> {
        let (mut tallies, is_penalty) = (Tallies::default(), penalties(problem));
        let penalty_number =
            |variable: u32| (variable as usize).checked_sub(problem.options).filter(|&helper| is_penalty[helper]);
        let mut tally_of = vec![NO_INDEX; is_penalty.len()];
        for live in problem.live_rows() {
            let terms = problem.free_terms(&live).filter(|&(variable, _)| penalty_number(variable).is_none());
            let weight = terms.clone().next().map_or(1, |(_, weight)| weight);
            if !live.row.is_unit() && terms.clone().any(|(_, other)| other.abs() != weight.abs()) {
                return Err(Misfit::at(live.row.rule, "it weighs options differently, and does not just count them"));
            }
            let members = terms.map(|(variable, other)| Member::new(variable, other != weight));
            let penalty = is_penalty.first().and_then(|_| {
                problem.free_terms(&live).find_map(|(variable, size)| Some((penalty_number(variable)?, size)))
            });
            let Some((number, size)) = penalty else {
                tallies.members.push(members);
                let mut tally = Tally::new(live.row.rule, weight, live.least / weight, live.most / weight);
                live.sides().for_each(|(sign, limit)| tally.limit(sign * weight, limit));
                tallies.all.push(tally);
                continue;
            };
            let helper = (problem.options + number) as u32;
            if tally_of[number] == NO_INDEX {
                tally_of[number] = tallies.all.len() as u32;
                let reaches = members.clone().map(|it| it.sign() * i128::from(problem.range(it.index() as u32)));
                let (least, most) = reaches.fold((0, 0), |(least, most), by| (least + by.min(0), most + by.max(0)));
                let penalty = Some(Box::new(Penalty { helper, lines: Vec::new() }));
                tallies.all.push(Tally { penalty, ..Tally::new(live.row.rule, weight, least, most) });
                tallies.members.push(members);
            }
            let tally = &mut tallies.all[tally_of[number] as usize];
            for (sign, limit) in live.sides() {
                tally.limit(sign * weight, limit + size.abs() * i128::from(problem.range(helper)));
                let line = (sign * weight / size.abs(), Integer::div_ceil(&-limit, &size.abs()));
                tally.penalty.iter_mut().for_each(|penalty| penalty.lines.push(line));
            }
        }
        Ok(tallies)
    }
}

impl Tally {
    fn new(rule: u32, weight: i128, end: i128, other_end: i128) -> Tally {
        Tally { rule, low: end.min(other_end), high: end.max(other_end), weight: weight.abs(), penalty: None }
    }

    /// Takes in `weight · tally <= limit`.
    fn limit(&mut self, weight: i128, limit: i128) {
        let most = Integer::div_floor(&limit, &weight.abs());
        if weight > 0 { self.high = self.high.min(most) } else { self.low = self.low.max(-most) }
    }
}

/// For each helper, whether it is wanted low, and is held up only by rows on one and the same tally.
fn penalties(problem: &Problem) -> Vec<bool> {
    let mut is_penalty: Vec<bool> = problem.gain[problem.options..].iter().map(|&gain| gain <= 0).collect();
    let mut first_rows: Vec<Option<(LiveRow, usize)>> = vec![None; is_penalty.len()];
    for live in problem.live_rows().take(if is_penalty.is_empty() { 0 } else { usize::MAX }) {
        let helpers = problem.free_terms(&live).filter(|&(variable, _)| variable as usize >= problem.options);
        let is_alone = helpers.clone().nth(1).is_none();
        for (helper, size) in helpers {
            let number = helper as usize - problem.options;
            let (first, rows) = first_rows[number].get_or_insert((live, 0));
            *rows += 1;
            let others = |row| problem.free_terms(row).filter(move |&(variable, _)| variable != helper);
            let pattern = |row| {
                let lead = others(row).next().map_or(0, |(_, weight)| weight.signum());
                others(row).map(move |(variable, weight)| (variable, weight.signum() == lead))
            };
            let is_held_up = if size > 0 { live.high == UNLIMITED } else { live.low == -UNLIMITED };
            is_penalty[number] &= is_alone
                && is_held_up
                && *rows <= MOST_LINES
                && others(&live).all(|(_, weight)| weight % size == 0)
                && pattern(&live).eq(pattern(first));
        }
    }
    is_penalty
}
