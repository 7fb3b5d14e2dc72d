//! What a source's `with` clauses ask for.

use super::Compiler;
use super::evaluate::Context;
use crate::base::Result;
use crate::data::{DateOrder, Readings, Unpivot};
use crate::model::Atom;
use crate::syntax::{Expr, Name, Reading, TableSource};

/// How to read a source, and what to make of it afterwards.
#[derive(Default)]
pub(super) struct Recipe {
    pub readings: Readings,
    pub unpivot: Option<Unpivot>,
    pub blank: Option<Atom>,
}

impl<'a> Compiler<'a> {
    pub(super) fn recipe(&mut self, source: &'a TableSource) -> Result<Recipe> {
        let mut recipe = Recipe::default();
        for (reading, expression) in &source.readings {
            self.add_reading(*reading, expression, &mut recipe)?;
        }
        let (word, readings) = (|name: Name| self.word(name.word).to_owned(), &mut recipe.readings);
        let is_same = |first: Name, second: Name| self.atoms[first.word].folded == self.atoms[second.word].folded;
        readings.rows_as = source.rows_as.map(word);
        let is_made =
            |name: Name| source.grid.is_some_and(|grid| is_same(name, grid.cell) || is_same(name, grid.header));
        readings.text_columns = source.text_columns.iter().copied().filter(|&name| !is_made(name)).map(word).collect();
        if let Some(grid) = source.grid {
            let ends = grid.ends.map(|ends| ends.map(word));
            readings.grid = Some(ends.clone());
            readings.has_text_cells = source.text_columns.iter().any(|&name| is_same(name, grid.cell));
            recipe.unpivot =
                Some(Unpivot { ends, header: word(grid.header), cell: word(grid.cell), blank: recipe.blank });
        }
        Ok(recipe)
    }

    fn add_reading(&mut self, reading: Reading, expression: &'a Expr, recipe: &mut Recipe) -> Result<()> {
        let (value, span) = (self.evaluate(expression, Context::Data)?, expression.span);
        let atom = self.as_key(&value, span)?;
        let (text, readings) = (self.model.pool.plain(atom), &mut recipe.readings);
        let refuse = |message: &str, hint: &str| self.error(span, message).hint(hint);
        match reading {
            Reading::Header => {
                let line = usize::try_from(self.as_whole(&value, span)?);
                readings.header = Some(
                    line.map_err(|_| refuse("lines count from 1", "`with header 0` says that there is no header"))?,
                );
            }
            Reading::Blank => {
                recipe.blank = Some(self.model.pool.amount(atom).map_or(atom, |number| self.model.pool.number(number)))
            }
            Reading::Sheet => readings.sheet = Some(text),
            Reading::Range => readings.range = Some(text),
            Reading::End if text.trim().is_empty() => {
                return Err(refuse("every row starts with this", "give the first words of the row below the table"));
            }
            Reading::End => readings.end = Some(text),
            Reading::Decimal if text == "," || text == "." => readings.decimal = text.chars().next(),
            Reading::Decimal => {
                return Err(refuse(
                    "a decimal mark is a point or a comma",
                    "write `with decimal \".\"` or `with decimal \",\"`",
                ));
            }
            Reading::Dates if text == "day/month" => readings.dates = Some(DateOrder::DayFirst),
            Reading::Dates if text == "month/day" => readings.dates = Some(DateOrder::MonthFirst),
            Reading::Dates => {
                return Err(refuse(
                    "this is no order of day and month",
                    "write `with dates \"day/month\"` or `with dates \"month/day\"`",
                ));
            }
            Reading::Encoding => {
                let hint = "write a name such as \"windows-1250\", \"macintosh\", \"shift_jis\" or \"utf-16le\"";
                let encoding = encoding_rs::Encoding::for_label_no_replacement(text.as_bytes());
                readings.encoding = Some(encoding.ok_or_else(|| refuse("there is no such encoding", hint))?);
            }
        }
        Ok(())
    }
}
