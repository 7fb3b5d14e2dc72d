//! Random problems for the tests, of the kinds on which relaxations are weak.

use fastrand::Rng;

use crate::model::{NO_RULE, Rows, UNLIMITED};
use crate::solvers::Problem;

/// Knapsacks, covers, odd cycles, groups and switches, most of which one hidden plan keeps.
pub(in crate::solvers) fn problem(seed: u64, size: usize) -> Problem {
    let mut random = Rng::with_seed(seed);
    let upper: Vec<i64> = (0..size).map(|_| if random.u8(..6) == 0 { random.i64(2..5) } else { 1 }).collect();
    let plan: Vec<i64> = upper.iter().map(|&most| if random.u8(..3) == 0 { random.i64(1..=most) } else { 0 }).collect();
    let (mut rows, mut order) = (Rows::default(), Vec::from_iter(0..size as u32));
    for _ in 0..size / 2 + random.usize(..size) {
        random.shuffle(&mut order);
        let kind = random.u8(..10);
        let length = if kind < 4 { 2 } else { random.usize(3..8) };
        let coefficient = |place: usize| match kind {
            0..=5 => 1,
            6 if place == 0 => -random.i128(10..40),
            9 => random.i128(1..20) * if random.bool() { 1 } else { -1 },
            _ => random.i128(1..30),
        };
        let terms: Vec<(u32, i128)> = order[..length].iter().copied().zip((0..length).map(coefficient)).collect();
        let sum: i128 = terms.iter().map(|&(variable, each)| each * i128::from(plan[variable as usize])).sum();
        let (low, high) = match kind {
            0..=3 => (-UNLIMITED, sum.max(1)),
            4 => (sum.min(1), UNLIMITED),
            5 => (sum, sum),
            6 => (-UNLIMITED, sum.max(0)),
            7 => (sum - random.i128(0..9), UNLIMITED),
            _ => (-UNLIMITED, sum + random.i128(-1..25)),
        };
        rows.push(terms.into_iter(), low, high, NO_RULE);
    }
    Problem::from_parts(upper, size, rows, (0..size).map(|_| random.i128(-12..25)).collect())
}

pub(in crate::solvers) fn all_plans(problem: &Problem) -> Vec<Vec<i64>> {
    let (mut counts, mut plans) = (vec![0; problem.len()], Vec::new());
    loop {
        plans.extend(problem.admits(&counts).then(|| counts.clone()));
        let Some(at) = (0..counts.len()).find(|&at| counts[at] < problem.upper[at]) else { return plans };
        counts[..at].fill(0);
        counts[at] += 1;
    }
}
