//! Cuts by mixed-integer rounding: of a row of the tableau (Gomory's), or of a few rows that share a wide variable.
//!
//! Floating point only proposes whole multiples of rows. Their sum is an equation in whole numbers that are at least
//! 0, and is rounded in integers, so the cut is valid whatever was proposed.

use rustc_hash::FxHashMap;

use super::point::{Cut, Point, Pool};
use crate::model::{Lists, UNLIMITED};
use crate::solvers::lp::{WHOLE, to_float};

/// With these limits, no sum below can pass 127 bits.
const LARGEST_ROW: i128 = 1 << 44;
const LARGEST_MULTIPLE: i128 = 1 << 50;
const MOST_ROWS: usize = 1 << 12;
/// Has every small factor, so that a tableau of small fractions gives exact multiples.
const TABLEAU_DIVISOR: i128 = 720_720 << 11;
const LEAST_FRACTION: f64 = 0.02;
const MOST_TABLEAU_ROWS: usize = 150;
/// A cut with more terms than this many, and a tenth of the variables, slows the simplex more than it helps.
const FREE_TERMS: usize = 150;
const MOST_DIVISORS: usize = 6;
const MOST_AGGREGATED: usize = 4;
const MOST_STARTS: usize = 400;

/// Rows, each with its multiple.
pub(super) type Multiples = [(usize, i128)];

/// The terms, with those of one variable added up.
fn merged(terms: impl Iterator<Item = (u32, i128)>) -> Vec<(u32, i128)> {
    let mut sums = FxHashMap::default();
    terms.for_each(|(variable, each)| *sums.entry(variable).or_insert(0) += each);
    sums.into_iter().filter(|&(_, each)| each != 0).collect()
}

impl Point<'_> {
    fn scaled<'b>(&'b self, multiples: &'b Multiples) -> impl Iterator<Item = (u32, i128)> + 'b {
        self.search.budget.charge(multiples.iter().map(|&(row, _)| 15 * self.rows[row].variables.len()).sum());
        let own = |&(row, multiple): &(usize, i128)| {
            self.rows[row].terms().map(move |(variable, each)| (variable, each * multiple))
        };
        multiples.iter().flat_map(own)
    }

    /// For each row, whether it is small enough to be rounded.
    pub(super) fn roundable_rows(&self) -> Vec<bool> {
        let is_small = |row: usize| {
            let reach =
                self.rows[row].terms().map(|(variable, each)| each.abs() * i128::from(self.ends(variable).1.max(1)));
            reach.sum::<i128>() < LARGEST_ROW && self.nearer_side(row).0.abs() < LARGEST_ROW.min(UNLIMITED)
        };
        (0..self.rows.len()).map(is_small).collect()
    }

    /// The rows must be roundable.
    pub(super) fn rounded(&self, multiples: &Multiples, divisor: i128) -> Option<Cut> {
        let fits = multiples.iter().all(|(_, multiple)| multiple.abs() < LARGEST_MULTIPLE);
        (fits && multiples.len() < MOST_ROWS && (2..=TABLEAU_DIVISOR).contains(&divisor)).then_some(())?;
        let terms = merged(self.scaled(multiples));
        let sides: i128 = multiples.iter().map(|&(row, multiple)| multiple * self.nearer_side(row).0).sum();
        let ends: i128 = terms.iter().map(|&(variable, each)| each * self.nearer_end(variable).0).sum();
        let rest = (sides - ends).rem_euclid(divisor);
        let fraction = to_float(rest) / to_float(divisor);
        (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction).then_some(())?;
        // To make up the rest, the parts must add at least that, or take away at least the divisor less that.
        let weight = |each: i128| {
            let own = each.rem_euclid(divisor);
            (own * (divisor - rest)).min((divisor - own) * rest)
        };
        let mut limit = -rest * (divisor - rest);
        let mut weighed = |(end, sign): (i128, i128), each: i128| {
            let each = -sign * weight(sign * each);
            limit += each * end;
            each
        };
        let is_open = |&&(row, _): &&(usize, i128)| self.rows[row].low < self.rows[row].high;
        let slacks: Vec<_> = multiples
            .iter()
            .filter(is_open)
            .map(|&(row, multiple)| (row, weighed(self.nearer_side(row), -multiple)))
            .collect();
        let own = terms.iter().map(|&(variable, each)| (variable, weighed(self.nearer_end(variable), each)));
        let terms = merged(own.chain(self.scaled(&slacks)));
        self.cut(terms, limit).filter(|cut| cut.terms.len() <= FREE_TERMS + self.values.len() / 10)
    }
}

pub(super) fn separate_tableau(point: &Point, pool: &mut Pool) {
    let (relaxation, is_roundable) = (&point.search.relaxation, point.roundable_rows());
    let from_half = |&(variable, _): &(usize, usize)| (point.values[variable].fract() - 0.5).abs();
    let mut basics: Vec<_> = relaxation.basics().filter(|basic| from_half(basic) < 0.5 - LEAST_FRACTION).collect();
    basics.sort_by(|a, b| from_half(a).total_cmp(&from_half(b)));
    for basic in basics.into_iter().take(MOST_TABLEAU_ROWS).take_while(|_| !point.search.budget.is_spent()) {
        point.search.budget.charge(20 * point.rows.len());
        let whole = |(row, multiple): (usize, f64)| (row, (multiple * to_float(TABLEAU_DIVISOR)).round() as i128);
        let multiples: Vec<_> =
            relaxation.tableau_row(basic).map(whole).filter(|&(_, multiple)| multiple != 0).collect();
        if multiples.iter().all(|&(row, _)| is_roundable[row]) {
            pool.offer(point.rounded(&multiples, TABLEAU_DIVISOR));
        }
    }
}

pub(super) fn separate_rows(point: &Point, pool: &mut Pool) {
    let is_roundable = point.roundable_rows();
    let is_tight = |&row: &usize| is_roundable[row] && point.slack(row) < WHOLE * (1.0 + point.sums[row].abs());
    let tight: Vec<usize> = (0..point.own_rows).filter(is_tight).collect();
    let is_inside = |variable: u32| point.distance(variable) > WHOLE;
    let is_wide = |variable: u32| is_inside(variable) && point.ends(variable).1 > 1;
    let entries = |&row: &usize| {
        point.rows[row]
            .terms()
            .filter(|term| is_wide(term.0))
            .map(move |(variable, each)| (variable as usize, (row, each)))
    };
    let columns = Lists::grouped(point.values.len(), || tight.iter().flat_map(entries));
    let starts =
        tight.iter().filter(|&&row| !point.rows[row].is_unit() && point.rows[row].terms().any(|term| term.1.abs() > 1));
    for &start in starts.take(MOST_STARTS).take_while(|_| !point.search.budget.is_spent()) {
        let mut multiples = vec![(start, 1)];
        while multiples.len() <= MOST_AGGREGATED {
            let mut inside: Vec<_> =
                merged(point.scaled(&multiples)).into_iter().filter(|term| is_inside(term.0)).collect();
            inside.sort_by(|a, b| point.distance(b.0).total_cmp(&point.distance(a.0)));
            let mut divisors: Vec<i128> = inside.iter().take(MOST_DIVISORS).map(|term| term.1.abs()).collect();
            divisors.sort_unstable();
            divisors.dedup();
            let cuts = divisors
                .iter()
                .flat_map(|&divisor| [divisor, divisor / 2])
                .filter_map(|divisor| point.rounded(&multiples, divisor));
            if let Some(best) = cuts.max_by(|a, b| a.efficacy.total_cmp(&b.efficacy)) {
                pool.offer(Some(best));
                break;
            }
            // Another row takes the place of a wide variable.
            let is_new = |&&(row, _): &&(usize, i128)| multiples.iter().all(|own| own.0 != row);
            let other = |&(variable, own): &(u32, i128)| Some((own, *columns[variable as usize].iter().find(is_new)?));
            let Some((own, (row, theirs))) = inside.iter().find_map(other) else { break };
            let common = num_integer::gcd(own, theirs);
            multiples.iter_mut().for_each(|(_, multiple)| *multiple *= theirs / common);
            multiples.push((row, -own / common));
            if multiples.iter().any(|(_, multiple)| multiple.abs() > TABLEAU_DIVISOR) {
                break;
            }
        }
    }
}
