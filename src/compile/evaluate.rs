//! Evaluating expressions.

use std::cmp::Ordering;

use super::Compiler;
use super::value::{CellPlace, List, Value};
use crate::base::{Diagnostic, MAX_NESTING, Result, Span};
use crate::model::{Atom, Number};
use crate::syntax::{Comparator, Expr, ExprKind, Name, Operator};

/// What names can mean, besides constants.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    Data,
    /// In a rule or objective: totals and options.
    Plan,
    /// In a selection's `where`, or before `of`: this option's attributes.
    Option(u32),
    /// In the `where` of `options`: this row's cells.
    Row {
        table: u32,
        row: u32,
    },
}

impl Context {
    /// The context for keys and conditions, which cannot depend on the plan.
    pub fn for_data(self) -> Context {
        if self == Context::Plan { Context::Data } else { self }
    }
}

/// Ends a try with [`Compiler::if_data`]. Nobody sees it.
pub(super) fn not_data() -> Diagnostic {
    Diagnostic::error("this is not data").undeclared()
}

pub(super) fn calculate(left: Number, operator: Operator, right: Number) -> Option<Number> {
    match operator {
        Operator::Add => left.plus(right),
        Operator::Subtract => left.minus(right),
        Operator::Multiply => left.times(right),
        Operator::Divide => left.over(right),
        Operator::Modulo => left.minus(left.over(right)?.floor().times(right)?),
    }
}

impl<'a> Compiler<'a> {
    #[inline]
    pub(super) fn evaluate(&mut self, expression: &'a Expr, context: Context) -> Result<Value> {
        if self.queried.is_some() {
            return self.evaluate_on_plan(expression, context);
        }
        self.evaluate_open(expression, context)
    }

    /// Leaves whatever depends on the plan as a formula.
    pub(super) fn evaluate_open(&mut self, expression: &'a Expr, context: Context) -> Result<Value> {
        let span = expression.span;
        self.spend(1, span)?;
        match &expression.kind {
            ExprKind::Number(number) => Ok(Value::Number(*number)),
            ExprKind::Text(word) => Ok(Value::Atom(self.atoms[*word].literal, None)),
            ExprKind::Reference(reference) => self.resolve(reference, context),
            ExprKind::Field(owner, column) => self.field(owner, *column, context),
            ExprKind::Index(owner, keys) => {
                let whole = self.owner(owner, context)?;
                self.without_adding_up(|compiler| compiler.part((whole, owner.span), keys, context))
            }
            ExprKind::Power(base, exponent) => {
                let (base, exponent) = (self.evaluate(base, context)?, self.number(exponent, context)?);
                self.power((base, span), exponent)
            }
            ExprKind::Negate(inner) => {
                let value = self.evaluate(inner, context)?;
                self.operate((Value::Number((-1).into()), span), Operator::Multiply, (value, inner.span))
            }
            ExprKind::Arithmetic(first, rest) => {
                let mut left = (self.evaluate(first, context)?, first.span);
                for (operator, operand) in rest {
                    let right = (self.evaluate(operand, context)?, operand.span);
                    left = (self.operate(left, *operator, right)?, first.span.to(operand.span));
                }
                Ok(left.0)
            }
            ExprKind::If(branches, otherwise) if context == Context::Plan => self.choice_on_plan(branches, otherwise),
            ExprKind::If(branches, otherwise) => {
                for (condition, value) in branches {
                    if self.truth(condition, context)? {
                        return self.evaluate(value, context);
                    }
                }
                self.evaluate(otherwise, context)
            }
            ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Compare(..)
                if context != Context::Plan =>
            {
                self.truth(expression, context).map(Value::Truth)
            }
            ExprKind::Not(_)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Compare(..)
            | ExprKind::Quantified { .. } => {
                self.needs_plan(context, span)?;
                self.plan_condition(expression).map(Value::from)
            }
            ExprKind::Range(..) | ExprKind::List(_) | ExprKind::Comprehension(..) | ExprKind::Per(..) => {
                self.make_list(expression, context)
            }
            ExprKind::Call { function, arguments, filter } => {
                self.call(*function, arguments, filter.as_deref(), context, span)
            }
            ExprKind::CallOver { function, term, selection } => {
                self.call_over(*function, term, selection, context, span)
            }
            ExprKind::AnyKey => Err(self
                .error(span, "`*` stands for many options, but one is needed here")
                .hint("use the slice in `count(…)`, `sum(… of …)`, `any of …`, `all of …` or `choose`")),
        }
    }

    /// What `read` gives, or `None` if it meets something that is not data.
    pub(super) fn if_data<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        let was_trying = std::mem::replace(&mut self.is_trying_data, true);
        let result = read(self);
        self.is_trying_data = was_trying;
        match result {
            Err(error) if error.is_undeclared() => Ok(None),
            result => result.map(Some),
        }
    }

    pub(super) fn needs_plan(&self, context: Context, span: Span) -> Result<()> {
        match context {
            Context::Plan => Ok(()),
            _ if self.is_trying_data => Err(not_data()),
            _ => Err(self.error(span, "this depends on the plan, but only data can stand here").hint(
                "use it in `require`, `maximize` or `minimize`; to add up data, write `sum(r.cost for r in TABLE)`",
            )),
        }
    }

    pub(super) fn number(&mut self, expression: &'a Expr, context: Context) -> Result<Number> {
        let value = self.evaluate(expression, context)?;
        self.as_number(&value, expression.span)
    }

    pub(super) fn whole(&mut self, expression: &'a Expr, context: Context) -> Result<i64> {
        let value = self.evaluate(expression, context)?;
        self.as_whole(&value, expression.span)
    }

    pub(super) fn truth(&mut self, expression: &'a Expr, context: Context) -> Result<bool> {
        self.without_adding_up(|compiler| compiler.test(expression, context))
    }

    /// An attribute in a condition or a key gets no total in reports.
    pub(super) fn without_adding_up<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_adding_up = std::mem::replace(&mut self.is_adding_up, false);
        let result = work(self);
        self.is_adding_up = was_adding_up;
        result
    }

    fn test(&mut self, expression: &'a Expr, context: Context) -> Result<bool> {
        match &expression.kind {
            ExprKind::Not(inner) => Ok(!self.truth(inner, context)?),
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let decisive = matches!(expression.kind, ExprKind::Or(_));
                for part in parts {
                    if self.truth(part, context)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            ExprKind::Compare(first, rest) => {
                let mut left = (self.evaluate(first, context)?, first.span);
                // Between two ends, dates and fractions work too.
                if let [
                    (comparator @ (Comparator::In | Comparator::NotIn), Expr { kind: ExprKind::Range(low, high), .. }),
                ] = &rest[..]
                {
                    let (low, high) =
                        ((self.evaluate(low, context)?, low.span), (self.evaluate(high, context)?, high.span));
                    let is_inside = self.order(&left, &low)?.is_ge() && self.order(&left, &high)?.is_le();
                    return Ok(is_inside == (*comparator == Comparator::In));
                }
                for (comparator, operand) in rest {
                    let right = (self.evaluate(operand, context)?, operand.span);
                    if !self.compare(&left, *comparator, &right)? {
                        return Ok(false);
                    }
                    left = right;
                }
                Ok(true)
            }
            _ => {
                let value = self.evaluate(expression, context)?;
                self.as_truth(&value, expression.span)
            }
        }
    }

    /// A condition, or a cell that says TRUE or FALSE.
    pub(super) fn as_truth(&self, value: &Value, span: Span) -> Result<bool> {
        let truth = match *value {
            Value::Truth(truth) => Some(truth),
            Value::Atom(atom, _) => self.model.pool.plain(atom).to_lowercase().parse().ok(),
            _ => None,
        };
        truth.ok_or_else(|| self.mismatch(value, "a condition", span))
    }

    fn field(&mut self, owner: &'a Expr, name: Name, context: Context) -> Result<Value> {
        let value = self.owner(owner, context)?;
        match value {
            Value::Row { table, row } => Ok(self.cell(CellPlace { table, row, column: self.column(table, name)? })),
            Value::List(List::Table(table, _)) => {
                Ok(Value::List(List::Column { table, column: self.column(table, name)? }))
            }
            _ => {
                let column = self.word(name.word);
                let hint = match value {
                    Value::Formula(_) => format!("write `sum({column} of {})`", self.source.slice(owner.span)),
                    _ => format!("leave out `.{column}`, or loop over the table itself"),
                };
                let message = format!("only a table or a row has columns, and this is {}", self.describe(&value));
                Err(self.error(owner.span, message).hint(hint))
            }
        }
    }

    fn make_list(&mut self, expression: &'a Expr, context: Context) -> Result<Value> {
        let mut items = Vec::new();
        match &expression.kind {
            ExprKind::Range(first, last) => {
                let (first, last) = (self.whole(first, context.for_data())?, self.whole(last, context.for_data())?);
                return Ok(Value::List(List::Range { first, length: (last - first + 1).max(0) as usize }));
            }
            _ => self.each_item(expression, context, &mut |compiler, item| {
                if items.len() >= compiler.inputs.limits.options {
                    return Err(compiler.exceeded(
                        "items in one list",
                        compiler.inputs.limits.options,
                        expression.span,
                    ));
                }
                if usize::from(item.depth()) >= MAX_NESTING / 8 {
                    let message = format!("this passes the limit of {} levels of lists in lists", MAX_NESTING / 8);
                    return Err(compiler.error(expression.span, message).hint("put the data in a table"));
                }
                if let Value::Formula(formula) = &item {
                    compiler.store(formula.size(), expression.span)?;
                }
                items.push(item);
                compiler.spend(3, expression.span)
            })?,
        }
        Ok(Value::List(List::of(items)))
    }

    pub(super) fn operate(&mut self, left: (Value, Span), operator: Operator, right: (Value, Span)) -> Result<Value> {
        let span = left.1.to(right.1);
        if matches!(left.0, Value::Formula(_)) || matches!(right.0, Value::Formula(_)) {
            return self.operate_on_plan(left, operator, right).map(Value::from);
        }
        if matches!(left.0, Value::Inexact(_)) || matches!(right.0, Value::Inexact(_)) {
            return self.operate_inexactly(&left, operator, &right);
        }
        let (first, second) = (self.as_number(&left.0, left.1)?, self.as_number(&right.0, right.1)?);
        if second.is_zero() && matches!(operator, Operator::Divide | Operator::Modulo) {
            return Err(self.divides_by_zero(&right.0, right.1));
        }
        if first.denominator() != 1 || second.denominator() != 1 || operator == Operator::Divide {
            self.spend(8, span)?;
        }
        calculate(first, operator, second).map(Value::Number).ok_or_else(|| self.too_large(span))
    }

    pub(super) fn compare(
        &mut self,
        left: &(Value, Span),
        comparator: Comparator,
        right: &(Value, Span),
    ) -> Result<bool> {
        Ok(match comparator {
            Comparator::Equal => self.equal(left, right)?,
            Comparator::Unequal => !self.equal(left, right)?,
            Comparator::In => self.contains(right, left)?,
            Comparator::NotIn => !self.contains(right, left)?,
            Comparator::Less => self.order(left, right)?.is_lt(),
            Comparator::AtMost => self.order(left, right)?.is_le(),
            Comparator::AtLeast => self.order(left, right)?.is_ge(),
            Comparator::Greater => self.order(left, right)?.is_gt(),
        })
    }

    pub(super) fn equal(&mut self, left: &(Value, Span), right: &(Value, Span)) -> Result<bool> {
        match (&left.0, &right.0) {
            (Value::Number(a), Value::Number(b)) => Ok(a == b),
            (Value::Row { table, row }, Value::Row { table: other_table, row: other }) => {
                Ok((table, row) == (other_table, other))
            }
            (Value::Truth(_), _) | (_, Value::Truth(_)) => {
                Ok(self.as_truth(&left.0, left.1)? == self.as_truth(&right.0, right.1)?)
            }
            (first, second) => {
                let keys = [self.as_key(first, left.1)?, self.as_key(second, right.1)?];
                let is_absent = matches!(first, Value::Absent) || matches!(second, Value::Absent);
                let is_same = keys[0] == keys[1] || (is_absent && keys.iter().any(|key| key.as_small() == Some(0)));
                Ok(is_same || (!keys[0].is_number() && self.is_same_moment(left, right)?))
            }
        }
    }

    pub(super) fn order(&mut self, left: &(Value, Span), right: &(Value, Span)) -> Result<Ordering> {
        let is_text = |atom: Atom| atom != Atom::BLANK && !atom.is_fault() && self.model.pool.amount(atom).is_none();
        match (&left.0, &right.0) {
            (&Value::Atom(first, _), &Value::Atom(second, _)) if is_text(first) && is_text(second) => {
                let in_time = self.order_in_time(left, right)?;
                Ok(in_time.unwrap_or_else(|| self.model.pool.as_text(first).cmp(&self.model.pool.as_text(second))))
            }
            _ => Ok(self.as_number(&left.0, left.1)?.cmp(&self.as_number(&right.0, right.1)?)),
        }
    }

    fn contains(&mut self, list: &(Value, Span), item: &(Value, Span)) -> Result<bool> {
        if let Value::List(List::Range { first, length }) = list.0 {
            // As in a resource's limit, `2.5 in 1..3` holds.
            let number = self.as_number(&item.0, item.1)?;
            return Ok(number >= first.into() && number <= (first + length as i64 - 1).into());
        }
        let mut is_in = self.place_in(list, item)?.is_some();
        if let (false, Value::List(items), &Value::Atom(atom, _)) = (is_in, &list.0, &item.0)
            && self.has_other_spelling(atom)
        {
            self.each_stored(items, list.1, &mut |compiler, other| {
                is_in |= compiler.is_same_moment(item, &(other, list.1))?;
                Ok(())
            })?;
        }
        Ok(is_in)
    }

    pub(super) fn divides_by_zero(&self, divisor: &Value, span: Span) -> Diagnostic {
        self.misuse(divisor, "this divides by zero".into(), span).hint("guard it: `if b == 0 then 0 else a / b`")
    }
}
