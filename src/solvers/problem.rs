//! What every solver is given: whole-number variables within ranges, linear rows, and one gain to maximize.

use std::ops::Range;
use std::sync::Arc;

use super::hints::Hints;
use crate::model::{Linear, Queues, Row, Rows, Shared, UNLIMITED};

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub lower: Shared<i64>,
    pub upper: Shared<i64>,
    /// The variables below this are options. The rest are helpers, which never tell two plans apart.
    pub options: usize,
    /// Rows are shared in blocks, so that narrowing a large problem copies none of them.
    pub blocks: Vec<Block>,
    /// Until a solver is picked, it may be empty for a gain of 0.
    pub gain: Arc<Vec<i128>>,
    /// What is lost for each tick of the sum of finishing times.
    pub finish_cost: i128,
    pub queues: Arc<Queues>,
    /// The options whose upper end only stands for infinity.
    pub endless: Arc<[u32]>,
    pub hints: Hints,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub rows: Arc<Rows>,
    /// Whether the rows come from `needs` and `excludes`.
    pub is_logic: bool,
}

/// Rows that differ only in their variables and their rules.
pub(super) struct RowRun {
    pub rows: Arc<Rows>,
    pub range: Range<usize>,
}

/// A row that can still be broken. Its sides count from the variables' lower ends.
#[derive(Clone, Copy)]
pub(super) struct LiveRow<'a> {
    /// Whether every variable of the problem is free from 0 to 1, which spares looking each one up.
    are_flags: bool,
    pub row: Row<'a>,
    pub is_logic: bool,
    /// `-UNLIMITED` and `UNLIMITED` for a side that cannot bind.
    pub low: i128,
    pub high: i128,
    /// The least and the most that the sum can be, and the most that one variable can move it.
    pub least: i128,
    pub most: i128,
    pub widest: i128,
}

impl Problem {
    pub(super) fn from_parts(upper: Vec<i64>, options: usize, rows: Rows, gain: Vec<i128>) -> Problem {
        let (lower, upper) = (vec![0; upper.len()].into(), upper.into());
        let mut problem = Problem { lower, upper, options, gain: Arc::new(gain), ..Problem::default() };
        problem.add_rows(rows);
        problem
    }

    pub fn len(&self) -> usize {
        self.lower.len()
    }

    pub fn range(&self, variable: u32) -> i64 {
        self.upper[variable as usize] - self.lower[variable as usize]
    }

    pub(super) fn has_empty_range(&self) -> bool {
        self.lower.iter().zip(&self.upper).any(|(lower, upper)| lower > upper)
    }

    #[inline]
    pub fn ends(&self, variable: u32) -> (i64, i64) {
        (self.lower[variable as usize], self.upper[variable as usize])
    }

    pub fn magnitude(&self, term: &Linear) -> Option<i128> {
        term.magnitude(|variable| self.ends(variable), self.queues.longest_finish)
    }

    /// The least and the most that a term's numerator can be, with no option held above 0.
    pub fn reach(&self, term: &Linear) -> (i128, i128) {
        let (least, most) = term.ends(&|variable| (self.ends(variable).0.min(0), self.ends(variable).1.max(0)));
        (least + term.finish * self.queues.longest_finish, most)
    }

    pub fn add_rows(&mut self, rows: Rows) {
        self.blocks.push(Block { rows: Arc::new(rows), is_logic: false });
    }

    pub fn add_variable(&mut self, lower: i64, upper: i64) -> u32 {
        self.lower.push(lower);
        self.upper.push(upper);
        self.pad_gain();
        self.len() as u32 - 1
    }

    pub(super) fn pad_gain(&mut self) {
        if self.gain.len() < self.len() {
            Arc::make_mut(&mut self.gain).resize(self.lower.len(), 0);
        }
    }

    /// Narrows a variable's range. An empty range makes the problem infeasible.
    pub fn narrow(&mut self, variable: u32, lower: i64, upper: i64) {
        let variable = variable as usize;
        self.lower[variable] = self.lower[variable].max(lower);
        self.upper[variable] = self.upper[variable].min(upper);
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.blocks.iter().flat_map(|block| block.rows.iter())
    }

    pub fn term_count(&self) -> usize {
        self.blocks.iter().map(|block| block.rows.term_count()).sum()
    }

    fn are_flags(&self) -> bool {
        self.lower.iter().zip(&self.upper).fold(0, |others, (lower, upper)| others | lower | (upper ^ 1)) == 0
    }

    /// The live rows, each with those after it of which all the same is true.
    pub(super) fn live_runs(&self) -> impl Iterator<Item = (LiveRow<'_>, Option<RowRun>)> {
        let are_flags = self.are_flags();
        self.blocks.iter().flat_map(move |Block { rows, is_logic }| {
            let run_from = move |first: usize| {
                (first < rows.len()).then(|| first..if are_flags { rows.end_of_likes(first) } else { first + 1 })
            };
            std::iter::successors(run_from(0), move |run| run_from(run.end)).filter_map(move |run| {
                let live = self.live(rows.get(run.start), *is_logic, are_flags)?;
                Some((live, (run.len() > 1).then(|| RowRun { rows: rows.clone(), range: run.start + 1..run.end })))
            })
        })
    }

    pub(super) fn live_rows(&self) -> impl Iterator<Item = LiveRow<'_>> {
        let are_flags = self.are_flags();
        self.blocks
            .iter()
            .flat_map(move |block| block.rows.iter().filter_map(move |row| self.live(row, block.is_logic, are_flags)))
    }

    #[inline]
    fn live<'a>(&self, row: Row<'a>, is_logic: bool, are_flags: bool) -> Option<LiveRow<'a>> {
        let (mut base, mut least, mut most, mut widest) = (0, 0, 0, 0);
        if are_flags && row.is_unit() {
            (most, widest) = (row.variables.len() as i128, (!row.variables.is_empty()).into());
        } else {
            for (variable, coefficient) in row.terms() {
                let (lower, range) =
                    if are_flags { (0, 1) } else { (self.lower[variable as usize], self.range(variable)) };
                if lower != 0 {
                    base += coefficient * i128::from(lower);
                }
                let reach = if range == 1 { coefficient } else { coefficient * i128::from(range) };
                (least, most, widest) = (least + reach.min(0), most + reach.max(0), reach.abs().max(widest));
            }
        }
        let low = if row.low - base > least { row.low - base } else { -UNLIMITED };
        let high = if row.high - base < most { row.high - base } else { UNLIMITED };
        (low != -UNLIMITED || high != UNLIMITED).then_some(LiveRow {
            are_flags,
            row,
            is_logic,
            low,
            high,
            least,
            most,
            widest,
        })
    }

    pub(super) fn free_terms<'a>(&'a self, live: &LiveRow<'a>) -> impl Iterator<Item = (u32, i128)> + Clone + use<'a> {
        let are_flags = live.are_flags;
        live.row.terms().filter(move |&(variable, _)| are_flags || self.range(variable) > 0)
    }

    /// The same plans, with rows that name only free variables and can still be broken.
    pub fn without_fixed(&self) -> Problem {
        let mut kept = [Rows::default(), Rows::default()];
        for live in self.live_rows() {
            let terms = self.free_terms(&live);
            let base: i128 = terms.clone().map(|(variable, each)| each * i128::from(self.ends(variable).0)).sum();
            let side = |side: i128| if side.abs() == UNLIMITED { side } else { side + base };
            kept[usize::from(live.is_logic)].push(terms, side(live.low), side(live.high), live.row.rule);
        }
        let block = |(rows, is_logic)| Block { rows: Arc::new(rows), is_logic };
        Problem { blocks: kept.into_iter().zip([false, true]).map(block).collect(), ..self.clone() }
    }

    /// The same without its gain, its fixed variables' terms, and the values that propagation rules out.
    pub fn lean(self) -> Problem {
        let mut lean = Problem { gain: Arc::new(vec![0; self.len()]), finish_cost: 0, ..self }.without_fixed();
        super::domain::tighten(&mut lean);
        lean.without_fixed()
    }

    pub fn open_options(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.options as u32).filter(|&option| self.range(option) > 0)
    }

    pub fn value(&self, counts: &[i64]) -> i128 {
        let taken = self.gain.iter().zip(counts).filter(|&(_, &count)| count != 0);
        let finish = if self.finish_cost == 0 { 0 } else { self.finish_cost * self.queues.finish_sum(counts) };
        taken.map(|(&gain, &count)| gain * i128::from(count)).sum::<i128>() - finish
    }

    pub(super) fn admits(&self, counts: &[i64]) -> bool {
        let in_range = (0..self.len()).all(|at| (self.lower[at]..=self.upper[at]).contains(&counts[at]));
        in_range && self.rows().all(|row| row.admits(row.sum_on(counts)))
    }

    /// Each variable at the end of its range that gains more, rows aside.
    pub(super) fn best_ends(&self) -> Vec<i64> {
        (0..self.len()).map(|at| if self.gain[at] > 0 { self.upper[at] } else { self.lower[at] }).collect()
    }

    /// A bound on the value that needs no solving.
    pub(super) fn loose_bound(&self) -> i128 {
        self.gain.iter().zip(self.best_ends()).map(|(&gain, count)| gain * i128::from(count)).sum()
    }
}

impl<'a> LiveRow<'a> {
    /// One of the rows that follow this one in its run.
    pub fn like(&self, row: Row<'a>) -> LiveRow<'a> {
        LiveRow { row, ..*self }
    }

    /// Each side that can bind, as `sign · sum <= limit`.
    pub fn sides(&self) -> impl Iterator<Item = (i128, i128)> + use<> {
        [(1, self.high), (-1, -self.low)].into_iter().filter(|&(_, limit)| limit != UNLIMITED)
    }

    /// Whether the row alone rules out some value of some variable.
    pub fn restricts_ranges(&self) -> bool {
        self.high - self.least < self.widest || self.most - self.low < self.widest || self.low > self.high
    }
}
