//! Shrinks a problem before a general solver sees it, and splits it into parts that share no row.

use std::hash::{Hash, Hasher};

use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHasher};

use super::answer::{Answer, Found};
use super::domain::tighten;
use super::{Budget, Problem, common_unit};
use crate::model::{Lists, Rows, UNLIMITED};
use crate::solvers::NO_INDEX;

const MOST_ROUNDS: usize = 30;
const WORK_PER_TERM: usize = 80;

/// A smaller problem whose variables all start at 0, and the way back from its plans.
pub(super) struct Presolved {
    pub problem: Problem,
    /// What to add to its values.
    pub offset: i128,
    /// For each original variable: a base count, plus the count of this reduced variable if there is one.
    origins: Vec<(i64, u32)>,
}

impl Presolved {
    pub fn expand(&self, counts: &[i64]) -> Vec<i64> {
        self.origins.iter().map(|&(base, variable)| base + counts.get(variable as usize).unwrap_or(&0)).collect()
    }

    /// The nearest that a plan of the original comes to being one of this problem, whose upper ends are given.
    pub fn project(&self, counts: &[i64], upper: &[i64]) -> Vec<i64> {
        let mut projected = vec![0; upper.len()];
        for (&(base, variable), count) in self.origins.iter().zip(counts).filter(|(origin, _)| origin.1 != NO_INDEX) {
            projected[variable as usize] = (count - base).min(upper[variable as usize]).max(0);
        }
        projected
    }

    fn then(mut self, next: Presolved) -> Presolved {
        for (base, variable) in &mut self.origins {
            if let Some(&(more, last)) = next.origins.get(*variable as usize) {
                (*base, *variable) = (*base + more, last);
            }
        }
        Presolved { origins: self.origins, offset: self.offset + next.offset, problem: next.problem }
    }
}

/// `None` if there is no valid plan. With `keeps_ties` every plan survives; otherwise at least one best plan does.
pub(super) fn presolve(mut problem: Problem, keeps_ties: bool, budget: Budget) -> Option<Presolved> {
    budget.charge(WORK_PER_TERM * (problem.term_count() + problem.len() / 2));
    let mut first = tighten(&mut problem).then(|| compact(&problem, &[]))??;
    // The first step may drop a million variables, which later rounds should not pass over again.
    let origins = (0..first.problem.len() as u32).map(|variable| (0, variable)).collect();
    let mut reduced = Presolved { problem: std::mem::take(&mut first.problem), offset: 0, origins };
    for _ in 0..MOST_ROUNDS {
        let mut next = reduced.problem.clone();
        budget.charge(WORK_PER_TERM * (next.term_count() + next.len()));
        if budget.is_spent() {
            break;
        }
        if !tighten(&mut next) {
            return None;
        }
        let leaders = if keeps_ties { Vec::new() } else { drop_dominated_values(&mut next) };
        if next.lower == reduced.problem.lower && next.upper == reduced.problem.upper && leaders.is_empty() {
            break;
        }
        reduced = reduced.then(compact(&next, &leaders)?);
    }
    Some(first.then(reduced))
}

/// Presolves a problem, lets `solver` work on what is left, and translates back.
pub(super) fn with_presolve(
    problem: Problem,
    cutoff: i128,
    budget: Budget,
    solver: impl FnOnce(Problem, i128, Budget) -> Answer,
) -> Answer {
    let Some(mut reduced) = presolve(problem, false, budget) else { return Answer::proven(None) };
    let offset = reduced.offset;
    let cutoff = super::shifted(cutoff, offset);
    let relay = |best: Option<i128>, bound: i128| budget.report(best.map(|best| best + offset), bound + offset);
    let (problem, reduced) = (std::mem::take(&mut reduced.problem), &reduced);
    let upper = budget.news.map(|_| problem.upper.clone()).unwrap_or_default();
    let teller = |counts: &[i64]| budget.teller.into_iter().for_each(|teller| teller(&reduced.expand(counts)));
    let news = || {
        budget.news?()
            .map(|found| Found { counts: reduced.project(&found.counts, &upper), value: found.value - offset })
    };
    let answer = match problem.len() {
        0 => Answer::proven((cutoff <= 0).then(|| Found { counts: Vec::new(), value: 0 })),
        _ if budget.is_spent() => Answer::stopped(None, problem.loose_bound()),
        _ => solver(
            problem,
            cutoff,
            Budget { watcher: Some(&relay), teller: Some(&teller), news: Some(&news), ..budget },
        ),
    };
    let best = answer.best.map(|best| Found { counts: reduced.expand(&best.counts), value: best.value + offset });
    Answer { best, open_bound: answer.open_bound.map(|bound| bound + offset), ..answer }
}

/// Fixes each variable that no row and no gain pulls the other way. A 0-1 variable that is worth nothing, and is held
/// up only by one other that needs it, may as well equal that other: the result names each variable's leader.
fn drop_dominated_values(problem: &mut Problem) -> Vec<u32> {
    let (mut held_up, mut held_down) = (vec![0_u32; problem.len()], vec![0_u32; problem.len()]);
    let mut needed_by = vec![NO_INDEX; problem.len()];
    for live in problem.live_rows() {
        for (sign, limit) in live.sides() {
            let mut terms = problem.free_terms(&live).map(|(variable, coefficient)| (variable, coefficient * sign));
            for (variable, coefficient) in terms.clone() {
                (if coefficient > 0 { &mut held_down } else { &mut held_up })[variable as usize] += 1;
            }
            if let (Some(a), Some(b), None) = (terms.next(), terms.next(), terms.next()) {
                let (needer, needed) = if a.1 > 0 { (a, b) } else { (b, a) };
                let are_flags = problem.range(a.0) == 1 && problem.range(b.0) == 1;
                if are_flags && needed.1 < 0 && (0..needer.1).contains(&limit) && needer.1 + needed.1 <= limit {
                    needed_by[needed.0 as usize] = needer.0;
                }
            }
        }
    }
    let mut leaders: Vec<u32> = (0..problem.len() as u32).collect();
    let mut has_followers = false;
    for variable in 0..problem.len() {
        let gain = problem.gain[variable];
        if gain <= 0 && held_up[variable] == 0 {
            problem.upper[variable] = problem.lower[variable];
        } else if gain >= 0 && held_down[variable] == 0 {
            problem.lower[variable] = problem.upper[variable];
        } else if gain <= 0 && held_up[variable] == 1 && needed_by[variable] != NO_INDEX {
            leaders[variable] = root(&mut leaders, needed_by[variable]);
            has_followers |= leaders[variable] as usize != variable;
        }
    }
    if has_followers {
        (0..problem.len() as u32).map(|variable| root(&mut leaders, variable)).collect()
    } else {
        Vec::new()
    }
}

fn root(parents: &mut [u32], mut item: u32) -> u32 {
    while parents[item as usize] != item {
        parents[item as usize] = parents[parents[item as usize] as usize];
        item = parents[item as usize];
    }
    item
}

/// Drops fixed variables and rows that cannot bind, merges followers into leaders, and strengthens each row.
fn compact(problem: &Problem, leaders: &[u32]) -> Option<Presolved> {
    let leader = |variable: usize| leaders.get(variable).map_or(variable, |&leader| leader as usize);
    let (mut numbers, mut upper, mut options) = (vec![NO_INDEX; problem.len()], Vec::new(), 0);
    for variable in
        (0..problem.len()).filter(|&variable| leader(variable) == variable && problem.range(variable as u32) > 0)
    {
        numbers[variable] = upper.len() as u32;
        upper.push(problem.range(variable as u32));
        options += usize::from(variable < problem.options);
    }
    let origins: Vec<(i64, u32)> =
        (0..problem.len()).map(|variable| (problem.lower[variable], numbers[leader(variable)])).collect();
    let mut gain = vec![0; upper.len()];
    origins
        .iter()
        .zip(problem.gain.iter())
        .filter(|(origin, _)| origin.1 != NO_INDEX)
        .for_each(|(origin, more)| gain[origin.1 as usize] += more);

    let (mut rows, mut terms, mut seen) = (Rows::default(), Vec::new(), FxHashMap::<u64, usize>::default());
    for live in problem.live_rows() {
        terms.clear();
        terms.extend(
            live.row
                .terms()
                .map(|(variable, coefficient)| (origins[variable as usize].1, coefficient))
                .filter(|term| term.0 != NO_INDEX),
        );
        terms.sort_unstable_by_key(|&(variable, _)| variable);
        terms.dedup_by(|later, earlier| {
            earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
            later.0 == earlier.0
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        let (low, high) = strengthen(&mut terms, live.low, live.high, &upper)?;
        if (low, high) == (-UNLIMITED, UNLIMITED) {
            continue;
        }
        let mut hasher = FxHasher::default();
        terms.hash(&mut hasher);
        match *seen.entry(hasher.finish()).or_insert(rows.len()) {
            twin if twin < rows.len() && rows.get(twin).terms().eq(terms.iter().copied()) => {
                rows.narrow(twin, low, high)
            }
            _ => rows.push(terms.iter().copied(), low, high, live.row.rule),
        }
    }
    let kept: Vec<u32> = (0..problem.len() as u32).filter(|&variable| numbers[variable as usize] != NO_INDEX).collect();
    let hints = problem.hints.of_part(&kept, &problem.lower, &problem.upper);
    Some(Presolved {
        problem: Problem { hints, ..Problem::from_parts(upper, options, rows, gain) },
        offset: problem.value(&problem.lower),
        origins,
    })
}

/// Rewrites a row so that it admits the same whole-number plans but fewer fractional ones. `None` if it admits none.
fn strengthen(terms: &mut [(u32, i128)], mut low: i128, mut high: i128, upper: &[i64]) -> Option<(i128, i128)> {
    let reaches = terms.iter().map(|&(variable, coefficient)| coefficient * i128::from(upper[variable as usize]));
    let (least, most): (i128, i128) =
        (reaches.clone().filter(|&reach| reach < 0).sum(), reaches.filter(|&reach| reach > 0).sum());
    if low > most || high < least {
        return None;
    }
    (low, high) = (if low <= least { -UNLIMITED } else { low }, if high >= most { UNLIMITED } else { high });
    if (low == -UNLIMITED) != (high == UNLIMITED) {
        // A 0-1 variable that alone settles a one-sided row needs no larger coefficient than it takes to do so.
        let (sign, excess, side) =
            if low == -UNLIMITED { (1, most - high, &mut high) } else { (-1, low - least, &mut low) };
        for (_, coefficient) in terms
            .iter_mut()
            .filter(|(variable, coefficient)| upper[*variable as usize] == 1 && coefficient.abs() > excess)
        {
            let shrunk = excess * coefficient.signum();
            *side -= if *coefficient * sign > 0 { *coefficient - shrunk } else { 0 };
            *coefficient = shrunk;
        }
    }
    let divisor = common_unit(terms.iter().map(|&(_, coefficient)| coefficient));
    if terms.first().is_some_and(|&(_, first)| first < 0) {
        terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -*coefficient);
        (low, high) = (-high, -low);
    }
    if divisor > 1 {
        terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
        let divided = |side: i128| if side == UNLIMITED { side } else { Integer::div_floor(&side, &divisor) };
        (low, high) = (-divided(-low), divided(high));
    }
    (low <= high).then_some((low, high))
}

/// The independent parts of a reduced problem, each with the variables that it stands for. Empty if it is all one.
pub(super) fn parts(problem: &Problem) -> Vec<(Problem, Vec<u32>)> {
    let mut parents: Vec<u32> = (0..problem.len() as u32).collect();
    for row in problem.rows() {
        let first = root(&mut parents, row.variables[0]);
        for &variable in row.variables {
            let other = root(&mut parents, variable);
            parents[other as usize] = first;
        }
    }
    let (mut numbers, mut count) = (vec![NO_INDEX; problem.len()], 0);
    let mut number = |variable: u32| {
        let number = &mut numbers[root(&mut parents, variable) as usize];
        if *number == NO_INDEX {
            (*number, count) = (count, count + 1);
        }
        *number as usize
    };
    let part_of: Vec<usize> = (0..problem.len() as u32).map(&mut number).collect();
    if count <= 1 {
        return Vec::new();
    }
    let members = Lists::grouped(count as usize, || (0..).zip(&part_of).map(|(variable, &part)| (part, variable)));
    let mut local = vec![0; problem.len()];
    members
        .iter()
        .flat_map(|part| (0..).zip(part))
        .for_each(|(position, &variable)| local[variable as usize] = position);
    let mut rows = vec![Rows::default(); members.len()];
    for row in problem.rows() {
        let terms = row.terms().map(|(variable, coefficient)| (local[variable as usize], coefficient));
        rows[part_of[row.variables[0] as usize]].push(terms, row.low, row.high, row.rule);
    }
    let part = |(variables, rows): (&[u32], Rows)| {
        let (upper, gain) = variables
            .iter()
            .map(|&variable| (problem.upper[variable as usize], problem.gain[variable as usize]))
            .unzip();
        let hints = problem.hints.of_part(variables, &problem.lower, &problem.upper);
        let options = variables.partition_point(|&variable| (variable as usize) < problem.options);
        (Problem { hints, ..Problem::from_parts(upper, options, rows, gain) }, variables.to_vec())
    };
    let mut parts: Vec<_> = members.iter().zip(rows).map(part).collect();
    // Small parts first: they are quickest to show that the whole has no plan.
    parts.sort_by_key(|(part, _)| part.len());
    parts
}
