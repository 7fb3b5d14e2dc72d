//! Zero-half cuts: rows whose sum has even coefficients and an odd side, found by elimination modulo 2.

use super::point::{Point, Pool};
use crate::solvers::lp::WHOLE;

const MOST_ROWS: usize = 2_000;
const MOST_CUTS: usize = 200;
/// A sum gives a cut if its slack and its odd terms come to less than 1.
const MOST_LOSS: f64 = 0.9;

#[derive(Clone)]
struct Bits(Vec<u64>);

impl Bits {
    fn flip(&mut self, at: usize) {
        self.0[at / 64] ^= 1 << (at % 64);
    }

    fn has(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }

    fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        let of_word = |(place, &word): (usize, &u64)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * place + rest.trailing_zeros() as usize)
        };
        self.0.iter().enumerate().flat_map(of_word)
    }
}

/// A sum of rows. Its bits are the variables with odd coefficients, then the rows in it, and last whether its side is odd.
struct Sum {
    bits: Bits,
    is_pivot: bool,
}

pub(super) fn separate(point: &Point, pool: &mut Pool) {
    let is_roundable = point.roundable_rows();
    let odd_terms = |row: usize| point.rows[row].terms().filter(|term| term.1 % 2 != 0).map(|(variable, _)| variable);
    let is_inside = |variable: &u32| point.distance(*variable) > WHOLE;
    let is_useful =
        |&row: &usize| is_roundable[row] && point.slack(row) < MOST_LOSS && odd_terms(row).any(|it| is_inside(&it));
    let mut rows: Vec<usize> = (0..point.own_rows).filter(is_useful).collect();
    rows.sort_by(|&a, &b| point.slack(a).total_cmp(&point.slack(b)));
    rows.truncate(MOST_ROWS);
    let mut variables: Vec<u32> = (0..point.values.len() as u32).filter(is_inside).collect();
    variables.sort_by(|&a, &b| point.distance(b).total_cmp(&point.distance(a)));
    let mut places = vec![None; point.values.len()];
    variables.iter().enumerate().for_each(|(place, &variable)| places[variable as usize] = Some(place));
    let side = variables.len() + rows.len();
    let sum_of = |(place, &row): (usize, &usize)| {
        let mut bits = Bits(vec![0; side / 64 + 1]);
        odd_terms(row).filter_map(|variable| places[variable as usize]).for_each(|place| bits.flip(place));
        bits.flip(variables.len() + place);
        if (point.nearer_side(row).0 + odd_terms(row).map(|variable| point.nearer_end(variable).0).sum::<i128>()) % 2
            != 0
        {
            bits.flip(side);
        }
        Sum { bits, is_pivot: false }
    };
    let mut sums: Vec<Sum> = rows.iter().enumerate().map(sum_of).collect();
    for place in (0..variables.len()).take_while(|_| !point.search.budget.is_spent()) {
        let Some(pivot) = sums.iter().position(|sum| !sum.is_pivot && sum.bits.has(place)) else { continue };
        let (bits, mut work) = (sums[pivot].bits.clone(), 4 * sums.len());
        sums[pivot].is_pivot = true;
        for sum in sums.iter_mut().filter(|sum| !sum.is_pivot && sum.bits.has(place)) {
            sum.bits.0.iter_mut().zip(&bits.0).for_each(|(word, other)| *word ^= other);
            work += bits.0.len();
        }
        point.search.budget.charge(work);
    }
    let loss =
        |at: usize| variables.get(at).map_or_else(|| point.slack(rows[at - variables.len()]), |&it| point.distance(it));
    let is_violated =
        |sum: &&Sum| sum.bits.has(side) && sum.bits.ones().filter(|&at| at < side).map(loss).sum::<f64>() < MOST_LOSS;
    for sum in sums.iter().filter(is_violated).take(MOST_CUTS) {
        let members = sum.bits.ones().filter_map(|at| rows.get(at.checked_sub(variables.len())?));
        pool.offer(point.rounded(&members.map(|&row| (row, 1)).collect::<Vec<_>>(), 2));
    }
}
