//! `for`, in statements and in comprehensions.

use super::Compiler;
use super::evaluate::Context;
use super::value::{CellPlace, List, Value};
use crate::base::{Place, Result, Span};
use crate::model::{Binding, Bound};
use crate::syntax::{Expr, ExprKind, Loops, Statement, Word};

/// The value of one name of a running `for` statement.
pub(super) struct LoopValue {
    word: Word,
    value: Value,
    position: usize,
    /// Its place among the model's bindings, once a rule has needed it.
    recorded: Option<u32>,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Compiler<'a>) -> Result<()>;

impl<'a> Compiler<'a> {
    pub(super) fn run_loop(&mut self, loops: &'a Loops, body: &'a [Statement]) -> Result<()> {
        self.iterate(loops, 0, Context::Data, body, &mut |compiler| {
            let outer = compiler.loop_values.len();
            for (name, _) in &loops.binders {
                let variable =
                    compiler.scope.get(name.word).map(|variable| (variable.value.clone(), variable.position));
                let (value, position) = variable.unwrap_or((Value::Absent, 0));
                compiler.loop_values.push(LoopValue { word: name.word, value, position, recorded: None });
            }
            let result = compiler.run_block(body);
            compiler.loop_values.truncate(outer);
            result
        })
    }

    /// Calls `visit` on each item of a list. A comprehension is never stored.
    pub(super) fn each_item(
        &mut self,
        list: &'a Expr,
        context: Context,
        visit: &mut dyn FnMut(&mut Self, Value) -> Result<()>,
    ) -> Result<()> {
        let mut visit_value = |compiler: &mut Self, item: &'a Expr| {
            let value = compiler.evaluate(item, context)?;
            visit(compiler, value)
        };
        match &list.kind {
            ExprKind::Comprehension(item, loops) => {
                self.iterate(loops, 0, context, &[], &mut |compiler| visit_value(compiler, item))
            }
            ExprKind::Per(item, per) => {
                self.needs_plan(context, list.span)?;
                self.each_group(per, None, &mut |compiler, _| visit_value(compiler, item))
            }
            ExprKind::List(items) => items.iter().try_for_each(|item| visit_value(self, item)),
            _ => {
                let value = self.evaluate(list, context)?;
                self.each_stored(&self.as_list(value, list.span)?, list.span, visit)
            }
        }
    }

    pub(super) fn each_stored(
        &mut self,
        list: &List,
        span: Span,
        visit: &mut dyn FnMut(&mut Self, Value) -> Result<()>,
    ) -> Result<()> {
        self.spend(self.length(list), span)?;
        (0..self.length(list)).try_for_each(|position| visit(self, self.item(list, position)))
    }

    /// Runs the loops from the one at `level` inwards. `body` is what `visit` runs, if that is statements.
    fn iterate(
        &mut self,
        loops: &'a Loops,
        level: usize,
        context: Context,
        body: &'a [Statement],
        visit: Visit<'_, 'a>,
    ) -> Result<()> {
        let Some((name, list)) = loops.binders.get(level) else {
            let passes = loops.filter.as_ref().map_or(Ok(true), |filter| self.truth(filter, context.for_data()))?;
            return if passes { visit(self) } else { Ok(()) };
        };
        let may_hold_amounts = matches!(list.kind, ExprKind::List(_) | ExprKind::Comprehension(..) | ExprKind::Per(..));
        let value = self.evaluate(list, if may_hold_amounts { context } else { context.for_data() })?;
        let items = self.as_list(value, list.span)?;
        let matching = match items {
            List::Table(table, _) => self.joined_rows(loops, level, table, context)?,
            _ => None,
        };
        let count = matching.as_ref().map_or(self.length(&items), Vec::len);
        self.spend(count.saturating_add(4), list.span)?;

        let outer = self.scope.enter();
        self.scope.define(*name, Value::Absent);
        let repeat = match items {
            List::Table(table, _) if loops.binders.len() == 1 && loops.filter.is_none() => {
                self.repeat_of(body, name.word, table).zip(Some(table))
            }
            _ => None,
        };
        let (before, mut step, mut result) = (self.steps, 0, Ok(()));
        while step < count && result.is_ok() {
            let (position, usage) = (matching.as_ref().map_or(step, |rows| rows[step] as usize), self.usage());
            self.scope.assign(name.word, self.item(&items, position), position);
            result = self
                .forecast(before, step, count, list.span)
                .and_then(|()| self.iterate(loops, level + 1, context, body, visit));
            if let (Some((repeat, table)), Ok(())) = (&repeat, &result) {
                step += self.repeat(repeat, (*table, step), usage);
            }
            step += 1;
        }
        self.scope.leave(outer);
        result
    }

    /// Refuses a loop that, at its pace so far, would pass the limit several times over. That spares the wait.
    #[inline]
    fn forecast(&self, before: usize, done: usize, count: usize, span: Span) -> Result<()> {
        let (used, limit) = (self.steps - before, self.inputs.limits.steps);
        if used > limit / 8 && done > 2 && (used / done).saturating_mul(count) / 3 > limit {
            return Err(self.exceeded("steps in loops and expressions", limit, span));
        }
        Ok(())
    }

    /// The rows that can pass the filter, if it equates columns with values that are known by now.
    fn joined_rows(
        &mut self,
        loops: &'a Loops,
        level: usize,
        table: u32,
        context: Context,
    ) -> Result<Option<Vec<u32>>> {
        let [(name, list), inner @ ..] = &loops.binders[level..] else { return Ok(None) };
        let is_inner = |word: Word| inner.iter().any(|(name, _)| name.word == word);
        let column = |compiler: &Self, side: &Expr| match &side.kind {
            ExprKind::Field(owner, column) if owner.bare_name() == Some(name.word) && !is_inner(name.word) => {
                compiler.find_column(table, column.word)
            }
            _ => None,
        };
        let varies = |_: &Self, word: Word| word == name.word || is_inner(word);
        let equalities = self.equalities(loops.filter.as_ref(), context.for_data(), column, varies);
        self.matching_rows(table, equalities, list.span)
    }

    pub(super) fn matching_rows(
        &mut self,
        table: u32,
        (columns, values): (Vec<u32>, Vec<crate::model::Atom>),
        span: Span,
    ) -> Result<Option<Vec<u32>>> {
        if columns.is_empty() {
            return Ok(None);
        }
        self.spend(10, span)?;
        Ok(self.row_index(table, columns, span)?.map(|index| index.members(&values).to_vec()))
    }

    /// Records the running loops' values in the model, and returns the innermost.
    pub(super) fn record_loop_values(&mut self) -> Option<u32> {
        let mut outer = None;
        for level in 0..self.loop_values.len() {
            if self.loop_values[level].recorded.is_none() {
                let value = match self.loop_values[level].value.clone() {
                    Value::Row { table, row } => Bound::Row { table, row },
                    // An amount has no one value to show, so its place in the list stands for it.
                    other if other.depends_on_plan() => {
                        Bound::Atom(self.model.pool.text(&format!("item {}", self.loop_values[level].position + 1)))
                    }
                    other => match self.as_atom(&other, Span::default()) {
                        Ok(atom) => Bound::Atom(atom),
                        Err(_) => Bound::Atom(self.model.pool.text(&self.describe(&other))),
                    },
                };
                let name = self.atoms[self.loop_values[level].word].name;
                self.loop_values[level].recorded = Some(self.model.rules.bindings.len() as u32);
                self.model.rules.bindings.push(Binding { outer, name, value });
            }
            outer = self.loop_values[level].recorded;
        }
        outer
    }

    /// The row of data that the innermost loop over a table has reached.
    pub(super) fn loop_row(&self) -> Option<CellPlace> {
        self.loop_values.iter().rev().find_map(|running| match running.value {
            Value::Row { table, row } => Some(CellPlace { table, row, column: 0 }),
            Value::Atom(_, cell) => cell,
            _ => None,
        })
    }

    pub(super) fn loop_row_place(&self) -> Option<Place> {
        self.loop_row().map(|cell| self.cell_place(cell).labelled("for this row"))
    }
}
