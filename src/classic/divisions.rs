//! Share programmers and money between divisions.

use std::fmt::{self, Write};

use super::input::Input;
use crate::base::Result;
use crate::outcome::Plan;

pub(crate) struct Divisions {
    programmers: i64,
    budget: i64,
    divisions: Vec<Division>,
}

struct Division {
    heads: Vec<i64>,
    sums: Vec<i64>,
    /// A row for each head count.
    lines: Vec<i64>,
}

impl Divisions {
    /// `None` at the end marker.
    pub(super) fn read(input: &mut Input) -> Result<Option<Divisions>> {
        let count = input.count(|| "the number of divisions".into())?;
        if count == 0 {
            input.skip_zeros();
            return Ok(None);
        }
        let programmers = input.amount(|| "the number of programmers".into())?;
        let budget = input.amount(|| "the budget".into())?;
        let divisions = (1..=count).map(|division| Division::read(input, division)).collect::<Result<_>>()?;
        Ok(Some(Divisions { programmers, budget, divisions }))
    }

    pub(super) fn write_scenario(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "resource programmers <= {}\nresource budget <= {}\n", self.programmers, self.budget)?;
        writeln!(out, "table plans {{\n  division, row, column, programmers, budget, lines")?;
        for (number, division) in (1..).zip(&self.divisions) {
            for (cell, lines) in division.lines.iter().enumerate() {
                let (row, column) = (cell / division.sums.len(), cell % division.sums.len());
                let (heads, sum) = (division.heads[row], division.sums[column]);
                writeln!(out, "  {number}, {}, {}, {heads}, {sum}, {lines}", row + 1, column + 1)?;
            }
        }
        writeln!(
            out,
            "}}\noptions plan[division, row, column] from plans\nchoose one of plan per division\n\nmaximize lines"
        )
    }

    pub(super) fn answer(&self, plan: &Plan) -> String {
        let mut shares = vec![[0; 3]; self.divisions.len()];
        for keys in super::chosen_keys(plan, "plan") {
            let (division, row, column) = (&self.divisions[keys[0] - 1], keys[1] - 1, keys[2] - 1);
            shares[keys[0] - 1] =
                [division.sums[column], division.heads[row], division.lines[row * division.sums.len() + column]];
        }
        let [budget, heads, lines] =
            [0, 1, 2].map(|part| shares.iter().map(|share| i128::from(share[part])).sum::<i128>());
        let totals =
            format!("Total budget: ${budget}\nTotal new programmers: {heads}\nTotal productivity increase: {lines}\n");
        let share = |(number, [budget, heads, lines]): (usize, [i64; 3])| {
            format!(
                "\nDivision #{number} resource allocation:\nBudget: ${budget}\nProgrammers: {heads}\nIncremental lines of code: {lines}\n"
            )
        };
        std::iter::once(totals).chain((1..).zip(shares).map(share)).collect()
    }
}

impl Division {
    fn read(input: &mut Input, number: usize) -> Result<Division> {
        let mut list = |item: &str| -> Result<Vec<i64>> {
            let count = input.count(|| format!("how many {item}s division {number} lists"))?;
            (1..=count).map(|at| input.amount(|| format!("{item} {at} of {count} for division {number}"))).collect()
        };
        let (heads, sums) = (list("head count")?, list("budget")?);
        let cell = |cell: usize| {
            input.amount(|| {
                format!(
                    "the lines of code in row {}, column {} for division {number}",
                    cell / sums.len() + 1,
                    cell % sums.len() + 1
                )
            })
        };
        let lines = (0..heads.len() * sums.len()).map(cell).collect::<Result<_>>()?;
        Ok(Division { heads, sums, lines })
    }
}
