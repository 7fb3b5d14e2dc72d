//! The fractional plan that is to be cut off, and the cuts that have been found for it.

use crate::model::{NO_RULE, Row, Rows, UNLIMITED};
use crate::solvers::common_unit;
use crate::solvers::lp::to_float;
use crate::solvers::search::probing::Implications;
use crate::solvers::search::state::Search;

/// Larger coefficients are rounded down to this size, which the simplex can work with.
const LARGEST_COEFFICIENT: i128 = 1 << 18;
/// In that rounding, a term that can add at most one part in this many of a unit is left out.
const NEGLIGIBLE_PARTS: i128 = 16;
/// How far a cut must lie from the plan.
const LEAST_EFFICACY: f64 = 2e-3;
/// Of two cuts with a larger cosine than this, only the deeper is kept.
const MOST_PARALLEL: f64 = 0.85;

pub(super) struct Point<'a> {
    pub search: &'a Search<'a>,
    pub implications: &'a Implications,
    pub values: &'a [f64],
    /// The problem's own rows, and then the cuts so far.
    pub rows: Vec<Row<'a>>,
    pub own_rows: usize,
    pub sums: Vec<f64>,
}

/// `Σ coefficient · variable <= limit`
pub(super) struct Cut {
    pub terms: Vec<(u32, i128)>,
    pub limit: i128,
    pub efficacy: f64,
    length: f64,
}

#[derive(Default)]
pub(super) struct Pool(pub Vec<Cut>);

impl<'a> Point<'a> {
    pub fn new(search: &'a Search<'a>, own_rows: usize, implications: &'a Implications) -> Point<'a> {
        let (rows, values) = (Vec::from_iter(search.problem.rows()), &search.relaxation.values);
        let sum = |row: &Row| row.terms().map(|(variable, each)| to_float(each) * values[variable as usize]).sum();
        Point { search, implications, values, sums: rows.iter().map(sum).collect(), rows, own_rows }
    }

    pub fn ends(&self, variable: u32) -> (i64, i64) {
        (self.search.domain.lower[variable as usize], self.search.domain.upper[variable as usize])
    }

    /// The end of a variable's range that its value is nearer to, and 1 if that is the lower or -1 if the upper.
    pub fn nearer_end(&self, variable: u32) -> (i128, i128) {
        let (lower, upper) = self.ends(variable);
        if 2.0 * self.values[variable as usize] <= lower as f64 + upper as f64 {
            (lower.into(), 1)
        } else {
            (upper.into(), -1)
        }
    }

    pub fn distance(&self, variable: u32) -> f64 {
        (self.values[variable as usize] - to_float(self.nearer_end(variable).0)).abs()
    }

    /// The same for a row's sum.
    pub fn nearer_side(&self, row: usize) -> (i128, i128) {
        let (Row { low, high, .. }, sum) = (self.rows[row], self.sums[row]);
        let is_low = high == UNLIMITED || (low != -UNLIMITED && 2.0 * sum <= to_float(low) + to_float(high));
        if is_low { (low, 1) } else { (high, -1) }
    }

    pub fn slack(&self, row: usize) -> f64 {
        (self.sums[row] - to_float(self.nearer_side(row).0)).abs()
    }

    /// A valid inequality with small coefficients, if it cuts the plan off. Each step keeps every whole plan.
    pub fn cut(&self, mut terms: Vec<(u32, i128)>, mut limit: i128) -> Option<Cut> {
        self.search.budget.charge(40 * terms.len());
        // Counted from their nearer ends, all variables are at least 0, so that coefficients may be rounded down.
        for (variable, each) in &mut terms {
            let ((end, sign), (lower, upper)) = (self.nearer_end(*variable), self.ends(*variable));
            limit -= *each * end;
            *each *= sign * i128::from(lower < upper);
        }
        let (largest, mut divisor) =
            (terms.iter().map(|term| term.1.abs()).max()?, common_unit(terms.iter().map(|term| term.1)));
        if largest / divisor > LARGEST_COEFFICIENT {
            divisor = largest / LARGEST_COEFFICIENT + 1;
            for (variable, each) in terms.iter_mut().filter(|term| term.1 < 0) {
                let reach = -*each * i128::from(self.ends(*variable).1 - self.ends(*variable).0);
                if reach <= divisor / NEGLIGIBLE_PARTS {
                    (limit, *each) = (limit + reach, 0);
                }
            }
        }
        limit = limit.div_euclid(divisor);
        terms.retain_mut(|(variable, each)| {
            let (end, sign) = self.nearer_end(*variable);
            *each = if divisor == 1 { *each } else { each.div_euclid(divisor) } * sign;
            limit += *each * end;
            *each != 0
        });
        let length = terms.iter().map(|&(_, each)| to_float(each).powi(2)).sum::<f64>().sqrt();
        let sum: f64 = terms.iter().map(|&(variable, each)| to_float(each) * self.values[variable as usize]).sum();
        let efficacy = (sum - to_float(limit)) / length;
        (!terms.is_empty() && efficacy > LEAST_EFFICACY).then_some(Cut { terms, limit, efficacy, length })
    }
}

impl Pool {
    pub fn offer(&mut self, cut: Option<Cut>) {
        self.0.extend(cut);
    }

    /// The deepest cuts that differ in direction, up to this many terms in all. Short ones are worth more.
    pub fn best(mut self, point: &Point, mut room: usize) -> Rows {
        let merit = |cut: &Cut| cut.efficacy / (1.0 + cut.terms.len() as f64 / 100.0).sqrt();
        self.0.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        // For each variable, its direction in each cut that is kept.
        let (mut rows, mut columns) = (Rows::default(), vec![Vec::<(u32, f64)>::new(); point.values.len()]);
        for cut in &self.0 {
            let direction =
                || cut.terms.iter().map(|&(variable, each)| (variable as usize, to_float(each) / cut.length));
            if cut.terms.len() > room {
                continue;
            }
            let (mut cosines, mut work) = (vec![0.0; rows.len()], rows.len());
            for (variable, own) in direction() {
                columns[variable].iter().for_each(|&(other, theirs)| cosines[other as usize] += own * theirs);
                work += 2 * columns[variable].len();
            }
            point.search.budget.charge(work);
            if cosines.iter().all(|&cosine| cosine < MOST_PARALLEL) {
                direction().for_each(|(variable, own)| columns[variable].push((rows.len() as u32, own)));
                rows.push(cut.terms.iter().copied(), -UNLIMITED, cut.limit, NO_RULE);
                room -= cut.terms.len();
            }
        }
        rows
    }
}
