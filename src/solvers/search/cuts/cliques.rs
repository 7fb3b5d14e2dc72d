//! Cuts from what probing has found: at most one of some literals holds, or one of them bounds a wider variable.

use super::point::{Point, Pool};
use crate::solvers::literal::Literal;
use crate::solvers::lp::WHOLE;

const MOST_WORK: usize = 30_000_000;
/// The literals of a clique must come to this much for it to be worth extending.
const LEAST_WEIGHT: f64 = 1.01;

pub(super) fn separate(point: &Point, pool: &mut Pool) {
    let (conflicts, value) = (&point.implications.conflicts, |literal: &Literal| literal.value(point.values));
    let literals =
        (0..conflicts.len() as u32 / 2).flat_map(|variable| [true, false].map(|is_one| Literal::new(variable, is_one)));
    let mut seeds: Vec<Literal> = literals.filter(|literal| (WHOLE..1.0 - WHOLE).contains(&value(literal))).collect();
    seeds.sort_by(|a, b| value(a).total_cmp(&value(b)));
    let mut work = 0;
    for seed in seeds {
        let (mut heavy, light): (Vec<Literal>, Vec<Literal>) =
            conflicts[seed.index()].iter().partition(|other| value(other) > WHOLE);
        heavy.sort_by(|a, b| value(b).total_cmp(&value(a)));
        let mut clique = vec![seed];
        work += 5 * (heavy.len() + light.len());
        for candidates in [heavy, light] {
            for candidate in candidates {
                let fits = |member: &&Literal| conflicts[member.index()].binary_search(&candidate).is_ok();
                let fitting = clique[1..].iter().take_while(fits).count();
                work += 20 * (1 + fitting);
                clique.extend((fitting + 1 == clique.len()).then_some(candidate));
            }
            if clique.iter().map(value).sum::<f64>() < LEAST_WEIGHT {
                break;
            }
        }
        let terms: Vec<(u32, i128)> =
            clique.iter().map(|literal| (literal.variable(), if literal.is_one() { 1 } else { -1 })).collect();
        let limit = 1 + terms.iter().map(|&(_, sign)| sign.min(0)).sum::<i128>();
        pool.offer(point.cut(terms, limit));
        if work > MOST_WORK {
            break;
        }
    }
    point.search.budget.charge(work);
}

pub(super) fn separate_bounds(point: &Point, pool: &mut Pool) {
    point.search.budget.charge(5 * point.implications.bounds.len());
    for &(literal, change) in
        point.implications.bounds.iter().filter(|(literal, _)| point.distance(literal.variable()) > WHOLE)
    {
        let (lower, upper) = point.ends(change.variable);
        for (sign, loose, tight) in
            [(1, upper, change.upper), (-1, -lower, -change.lower)].into_iter().filter(|side| side.2 < side.1)
        {
            let drop = i128::from(loose) - i128::from(tight);
            let (each, limit) = if literal.is_one() { (drop, loose) } else { (-drop, tight) };
            pool.offer(point.cut(vec![(change.variable, sign), (literal.variable(), each)], limit.into()));
        }
    }
}
