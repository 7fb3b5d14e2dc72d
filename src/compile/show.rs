//! `show`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::evaluate::Context;
use crate::base::Result;
use crate::model::{self, Atom, Axis, Lists, Model, NamedAmount, Shown};
use crate::syntax::{Expr, Grouper, Selection, Show, Statement};

const MOST_VIEWS: usize = 200;
const MOST_CELLS: usize = 2_000_000;

impl<'a> Compiler<'a> {
    pub(super) fn show(&mut self, statement: &'a Statement, show: &'a Show) -> Result<()> {
        if self.model.shows.len() == MOST_VIEWS {
            let error = self.error(statement.span, format!("this passes the limit of {MOST_VIEWS} views"));
            return Err(error.hint("show the groups in one view, with `by` or `per`"));
        }
        let (subject, content) = match show {
            Show::Amount(amount) => (amount.span, self.shown_amounts(amount, &statement.per)?),
            Show::Options { amount, selection, axes } => {
                let subject = amount.as_ref().map_or(selection.parts[0].span, |amount| amount.span);
                (subject, self.shown_options(amount.as_ref(), selection, axes)?)
            }
        };
        let title = match statement.label.as_deref() {
            Some(label) => self.label(label).map(|label| self.model.pool.plain(label))?,
            None => self.one_line(statement.span)["show".len()..].trim().to_owned(),
        };
        self.model.shows.push(model::Show { title, subject: self.one_line(subject), content });
        Ok(())
    }

    fn shown_amounts(&mut self, amount: &'a Expr, per: &'a [Grouper]) -> Result<Shown> {
        let mut groups = Vec::new();
        self.each_group(per, None, &mut |compiler, _| {
            let value = compiler.evaluate(amount, Context::Plan)?;
            let (formula, places) = compiler.as_formula(value, amount.span)?.unrounded();
            let value = compiler.reportable(formula, amount.span)?;
            groups.push((compiler.group.key.clone(), NamedAmount { name: String::new(), value, places }));
            Ok(())
        })?;
        Ok(Shown::Amounts { names: per.iter().map(|by| self.one_line(by.attribute.span)).collect(), groups })
    }

    fn shown_options(
        &mut self,
        amount: Option<&'a Expr>,
        selection: &'a Selection,
        by: &'a [Grouper],
    ) -> Result<Shown> {
        let (mut options, mut axes) = (self.select(selection)?, Vec::new());
        for grouper in by {
            let (attribute, mut values) = (self.grouping_attribute(grouper)?, IndexSet::new());
            self.each_group(std::slice::from_ref(grouper), Some(&options), &mut |compiler, _| {
                values.extend(compiler.group.key.last());
                Ok(())
            })?;
            axes.push(Axis { name: self.one_line(grouper.attribute.span), attribute, values });
        }
        let model = &self.model;
        let is_on =
            |axis: &Axis, option| model.value(option, axis.attribute).is_some_and(|it| axis.values.contains(&it));
        options.retain(|&option| axes.iter().all(|axis| is_on(axis, option)));
        if let [rows, columns] = &mut axes[..] {
            if rows.values.len().saturating_mul(columns.values.len()) > MOST_CELLS {
                let (height, width) = (rows.values.len(), columns.values.len());
                let message = format!("a grid of {height} by {width} passes the limit of {MOST_CELLS} cells in a view");
                return Err(self
                    .error(by[1].attribute.span, message)
                    .hint(format!("show it `by {}` alone", rows.name)));
            }
            if by[1].values.is_none() {
                columns.values = order_within_rows(model, &options, rows.attribute, columns);
            }
        }
        let sum = |amount: &'a Expr| {
            self.sum_over(amount, &options, amount.span).and_then(|it| self.settled(it, amount.span))
        };
        let amount = amount.map(sum).transpose()?;
        self.store(options.len(), by[0].attribute.span)?;
        Ok(Shown::Options { options, axes, amount })
    }
}

/// The first row may lack a column that belongs early, so columns take an order that every row agrees with. If there
/// is none, they stay as they first appear.
fn order_within_rows(model: &Model, options: &[u32], row_attribute: u32, columns: &Axis) -> IndexSet<Atom> {
    let (mut latest, mut steps) = (FxHashMap::default(), FxHashSet::default());
    for &option in options {
        let own = model.value(option, columns.attribute).and_then(|value| columns.values.get_index_of(&value));
        let before = latest.insert((model.options.head(option), model.value(option, row_attribute)), own).flatten();
        steps.extend(before.zip(own).filter(|(before, own)| before != own));
    }
    let (followers, mut waits) =
        (Lists::grouped(columns.values.len(), || steps.iter().copied()), vec![0; columns.values.len()]);
    steps.iter().for_each(|&(_, later)| waits[later] += 1);
    let mut ready: BinaryHeap<_> = (0..waits.len()).filter(|&column| waits[column] == 0).map(Reverse).collect();
    let mut ordered = IndexSet::new();
    while let Some(Reverse(column)) = ready.pop() {
        ordered.insert(columns.values[column]);
        for &later in &followers[column] {
            waits[later] -= 1;
            ready.extend((waits[later] == 0).then_some(Reverse(later)));
        }
    }
    if ordered.len() == columns.values.len() { ordered } else { columns.values.clone() }
}
