//! The master problem: a mix of known plans for each block that keeps the links. It only steers.

use super::blocks::Blocks;
use crate::model::{Lists, NO_RULE, Rows, UNLIMITED};
use crate::solvers::lp::{Relaxation, WHOLE};
use crate::solvers::{Budget, Problem};

/// The price of breaking a link grows by this factor while the mix still does so.
const PENALTY_GROWTH: i128 = 8;
const LARGEST_PENALTY: i128 = 1 << 44;

/// One block's plan.
pub(super) struct Column {
    pub block: usize,
    pub counts: Vec<i64>,
}

pub(super) struct Master<'a> {
    problem: &'a Problem,
    blocks: &'a Blocks,
    pub columns: Vec<Column>,
    /// For the loose variables, a way to break each side of each link, and the columns: entries, gain and upper end.
    entries: Lists<(u32, i128)>,
    gains: Vec<i128>,
    upper: Vec<i64>,
    first_column: usize,
    relaxation: Option<Relaxation>,
}

pub(super) struct Mix {
    pub value: f64,
    pub prices: Vec<f64>,
    /// For each column.
    pub weights: Vec<f64>,
    pub breaks_links: bool,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem, blocks: &'a Blocks) -> Master<'a> {
        let (mut entries, mut gains, mut upper) = (Lists::default(), Vec::new(), Vec::new());
        for &variable in &blocks.loose {
            entries.push(blocks.entries[variable as usize].iter().copied());
            gains.push(problem.gain[variable as usize]);
            upper.push(problem.range(variable));
        }
        let penalty = 2 * problem.gain.iter().map(|gain| gain.abs()).max().unwrap_or(0) + 1;
        for (link, row) in (0..).zip(blocks.links.iter()) {
            let reach: i128 = row.terms().map(|(at, each)| each.abs() * i128::from(problem.range(at))).sum();
            for (sign, _) in [(1, row.low), (-1, row.high)].into_iter().filter(|(_, side)| side.abs() != UNLIMITED) {
                entries.push([(link, sign)]);
                gains.push(-penalty);
                upper.push(reach as i64);
            }
        }
        let first_column = gains.len();
        Master { problem, blocks, columns: Vec::new(), entries, gains, upper, first_column, relaxation: None }
    }

    /// False if it has that column already.
    pub fn add(&mut self, block: usize, counts: Vec<i64>) -> bool {
        if self.columns.iter().any(|column| column.block == block && column.counts == counts) {
            return false;
        }
        let (own, mut sums) = (&self.blocks.all[block], vec![0; self.blocks.links.len()]);
        for (&variable, &count) in own.variables.iter().zip(&counts) {
            let entries = self.blocks.entries[variable as usize].iter();
            entries.for_each(|&(link, each)| sums[link as usize] += each * i128::from(count));
        }
        let choice = ((sums.len() + block) as u32, 1);
        self.entries.push((0..).zip(sums).filter(|&(_, sum)| sum != 0).chain([choice]));
        self.gains.push(own.problem.value(&counts));
        // An end that cannot bind leaves all the prices on the rows.
        self.upper.push(2);
        self.columns.push(Column { block, counts });
        true
    }

    /// False if it is at its largest.
    pub fn raise_penalty(&mut self) -> bool {
        let penalties = &mut self.gains[self.blocks.loose.len()..self.first_column];
        let may_grow = penalties.first().is_some_and(|&gain| -gain < LARGEST_PENALTY);
        penalties.iter_mut().filter(|_| may_grow).for_each(|gain| *gain *= PENALTY_GROWTH);
        may_grow
    }

    /// The best mix in which these blocks have these columns.
    pub fn solve(&mut self, fixed: &[Option<usize>], budget: Budget) -> Option<Mix> {
        let links = &self.blocks.links;
        let by_row = Lists::grouped(links.len() + fixed.len(), || {
            let columns = (0..).zip(self.entries.iter());
            columns.flat_map(|(at, own)| own.iter().map(move |&(row, each)| (row as usize, (at, each))))
        });
        let (mut rows, sides) = (Rows::default(), links.iter().map(|row| (row.low, row.high)));
        for (terms, (low, high)) in by_row.iter().zip(sides.chain(std::iter::repeat((1, 1)))) {
            rows.push(terms.iter().copied(), low, high, NO_RULE);
        }
        budget.charge(60 * rows.term_count());
        let mut master = Problem::from_parts(self.upper.clone(), 0, rows, self.gains.clone());
        let mut relaxation = Relaxation::new(&master);
        self.relaxation.iter().for_each(|previous| relaxation.start_from(previous, Some));
        for (at, column) in self.columns.iter().enumerate() {
            if fixed[column.block].is_some_and(|chosen| chosen != at) {
                master.narrow((self.first_column + at) as u32, 0, 0);
            }
        }
        let is_solved = relaxation.may_reach(&master.lower, &master.upper, -UNLIMITED, budget) && relaxation.is_optimal;
        let mix = Mix {
            value: relaxation.estimate(),
            prices: (0..links.len()).map(|link| relaxation.price(link)).collect(),
            weights: relaxation.values[self.first_column..].to_vec(),
            breaks_links: relaxation.values[self.blocks.loose.len()..self.first_column].iter().any(|&it| it > WHOLE),
        };
        self.relaxation = Some(relaxation);
        is_solved.then_some(mix)
    }

    /// The problem with these columns, which leaves only the loose variables open.
    pub fn with_columns(&self, chosen: impl Iterator<Item = usize>) -> Problem {
        let mut rest = self.problem.clone();
        for Column { block, counts } in chosen.map(|column| &self.columns[column]) {
            let variables = self.blocks.all[*block].variables.iter();
            variables.zip(counts).for_each(|(&variable, &count)| rest.narrow(variable, count, count));
        }
        rest
    }
}
