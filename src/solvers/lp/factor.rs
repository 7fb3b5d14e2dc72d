//! The inverse of a simplex basis, as a sequence of sparse elimination steps.

use crate::model::Lists;
use crate::solvers::NO_INDEX;

const NEGLIGIBLE: f64 = 1e-13;
const SINGULAR: f64 = 1e-10;
/// A pivot must be at least this share of the largest entry in its column.
const STABLE_SHARE: f64 = 0.1;
const MOST_UPDATES: usize = 100;

#[derive(Clone, Copy)]
struct Step {
    row: u32,
    end: u32,
    pivot: f64,
}

/// The steps of L, then those of U from last to first, then one for each pivot since.
#[derive(Default)]
pub(super) struct Factor {
    steps: Vec<Step>,
    entries: Vec<(u32, f64)>,
    fresh_steps: usize,
    fresh_entries: usize,
}

impl Factor {
    fn entries_of(&self, step: usize) -> &[(u32, f64)] {
        let start = step.checked_sub(1).map_or(0, |before| self.steps[before].end);
        &self.entries[start as usize..self.steps[step].end as usize]
    }

    fn push(&mut self, row: u32, pivot: f64, entries: impl Iterator<Item = (u32, f64)>) {
        self.entries.extend(entries.filter(|&(other, value)| other != row && value.abs() > NEGLIGIBLE));
        self.steps.push(Step { row, end: self.entries.len() as u32, pivot });
    }

    /// Replaces `vector` with the inverse times it.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut start = 0;
        for step in &self.steps {
            let entries = &self.entries[std::mem::replace(&mut start, step.end as usize)..step.end as usize];
            if vector[step.row as usize].abs() > NEGLIGIBLE {
                let value = vector[step.row as usize] / step.pivot;
                vector[step.row as usize] = value;
                entries.iter().for_each(|&(row, entry)| vector[row as usize] -= entry * value);
            }
        }
    }

    /// Replaces `vector` with it times the inverse.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for (index, step) in self.steps.iter().enumerate().rev() {
            let others: f64 = self.entries_of(index).iter().map(|&(row, entry)| entry * vector[row as usize]).sum();
            let rest = vector[step.row as usize] - others;
            vector[step.row as usize] = if rest.abs() > NEGLIGIBLE { rest / step.pivot } else { 0.0 };
        }
    }

    /// Takes in a pivot on `row` with this solved column.
    pub fn update(&mut self, row: usize, column: &[f64]) {
        self.push(row as u32, column[row], (0..).zip(column.iter().copied()));
    }

    pub fn size(&self) -> usize {
        self.entries.len() + 2 * self.steps.len()
    }

    pub fn updates(&self) -> usize {
        self.steps.len() - self.fresh_steps
    }

    pub fn forget_updates_after(&mut self, updates: usize) {
        self.steps.truncate(self.fresh_steps + updates);
        self.entries.truncate(self.steps.last().map_or(0, |step| step.end as usize));
    }

    pub fn is_stale(&self, rows: usize) -> bool {
        self.updates() > MOST_UPDATES || self.entries.len() - self.fresh_entries > 4 * (self.fresh_entries + rows) + 200
    }

    /// Factors the basis anew, and returns the variable that ends up in each row. Variables from `columns.len()` on
    /// are the rows' slacks; one of them stands in for any column that proves dependent.
    pub fn rebuild(&mut self, columns: &Lists<(u32, f64)>, rows: usize, basis: &[u32]) -> Vec<u32> {
        let slack_base = columns.len() as u32;
        let mut owners = vec![NO_INDEX; rows];
        basis
            .iter()
            .filter(|&&variable| variable >= slack_base)
            .for_each(|&slack| owners[(slack - slack_base) as usize] = slack);
        let structurals: Vec<u32> = basis.iter().copied().filter(|&variable| variable < slack_base).collect();
        let (order, row_counts) = pivot_order(columns, &structurals, &owners);

        self.steps.clear();
        self.entries.clear();
        let mut upper = Factor::default();
        let (mut work, mut touched, mut filling_steps) = (vec![0.0; rows], Vec::new(), Vec::new());
        for (variable, planned_row) in order {
            touched.clear();
            for &(row, value) in &columns[variable as usize] {
                work[row as usize] = value;
                touched.push(row);
            }
            // Left-looking elimination: the column is put through those steps of L so far that can change it.
            for &step in &filling_steps {
                let Step { row, .. } = self.steps[step];
                let value = work[row as usize];
                for &(other, entry) in if value == 0.0 { &[] } else { self.entries_of(step) } {
                    touched.extend((work[other as usize] == 0.0).then_some(other));
                    // Never exactly 0, so that the row is listed once.
                    work[other as usize] =
                        Some(work[other as usize] - entry * value).filter(|&sum| sum != 0.0).unwrap_or(1e-300);
                }
            }
            // Of the entries that are large enough to be stable, the one in the sparsest row fills in least.
            let open = touched.iter().copied().filter(|&row| owners[row as usize] == NO_INDEX);
            let largest = open.clone().map(|row| work[row as usize].abs()).fold(0.0, f64::max);
            let stable = open.clone().filter(|&row| work[row as usize].abs() >= (STABLE_SHARE * largest).max(SINGULAR));
            let planned = Some(planned_row).filter(|&row| row != NO_INDEX && work[row as usize].abs() > SINGULAR);
            if let Some(row) = planned.or_else(|| stable.min_by_key(|&row| row_counts[row as usize])) {
                let pivot = work[row as usize];
                if open.clone().any(|other| other != row) {
                    filling_steps.extend(planned.is_none().then_some(self.steps.len()));
                    self.push(row, 1.0, open.map(|other| (other, work[other as usize] / pivot)));
                }
                let done = touched.iter().filter(|&&other| owners[other as usize] != NO_INDEX);
                upper.push(row, pivot, done.map(|&other| (other, work[other as usize])));
                owners[row as usize] = variable;
            }
            touched.iter().for_each(|&row| work[row as usize] = 0.0);
        }
        for (index, step) in upper.steps.iter().enumerate().rev() {
            self.push(step.row, step.pivot, upper.entries_of(index).iter().copied());
        }
        (self.fresh_steps, self.fresh_entries) = (self.steps.len(), self.entries.len());
        (slack_base..).zip(owners).map(|(slack, owner)| if owner == NO_INDEX { slack } else { owner }).collect()
    }
}

/// Orders the columns so that little fills in: first those alone in a column or a row, each with its pivot row, and
/// then the rest, shortest first. Also returns how many of the rest each row meets.
fn pivot_order(columns: &Lists<(u32, f64)>, basis: &[u32], owners: &[u32]) -> (Vec<(u32, u32)>, Vec<u32>) {
    let mut is_open: Vec<bool> = owners.iter().map(|&owner| owner == NO_INDEX).collect();
    let open_rows = |position: usize| {
        columns[basis[position] as usize].iter().map(|&(row, _)| row as usize).filter(|&row| owners[row] == NO_INDEX)
    };
    let by_row = Lists::grouped(owners.len(), || {
        (0..basis.len()).flat_map(|position| open_rows(position).map(move |row| (row, position as u32)))
    });
    let mut column_counts: Vec<u32> = (0..basis.len()).map(|position| open_rows(position).count() as u32).collect();
    let mut row_counts: Vec<u32> = by_row.iter().map(|row| row.len() as u32).collect();
    let (mut is_placed, mut order) = (vec![false; basis.len()], Vec::with_capacity(basis.len()));

    let mut singles: Vec<usize> = (0..basis.len()).filter(|&position| column_counts[position] == 1).collect();
    while let Some(position) = singles.pop() {
        let Some(row) = open_rows(position).find(|&row| is_open[row]) else { continue };
        (is_placed[position], is_open[row]) = (true, false);
        order.push((basis[position], row as u32));
        for &other in &by_row[row] {
            column_counts[other as usize] -= 1;
            singles.extend((column_counts[other as usize] == 1).then_some(other as usize));
        }
    }
    singles.extend((0..owners.len()).filter(|&row| is_open[row] && row_counts[row] == 1));
    while let Some(row) = singles.pop() {
        let Some(&position) = by_row[row].iter().find(|&&position| !is_placed[position as usize]) else { continue };
        (is_placed[position as usize], is_open[row]) = (true, false);
        order.push((basis[position as usize], row as u32));
        for other in open_rows(position as usize).filter(|&other| is_open[other]) {
            row_counts[other] -= 1;
            singles.extend((row_counts[other] == 1).then_some(other));
        }
    }
    let mut rest: Vec<usize> = (0..basis.len()).filter(|&position| !is_placed[position]).collect();
    rest.sort_by_key(|&position| column_counts[position]);
    order.extend(rest.into_iter().map(|position| (basis[position], NO_INDEX)));
    (order, row_counts)
}
