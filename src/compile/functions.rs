//! The built-in functions.

use rustc_hash::FxHashSet;

use super::Compiler;
use super::condition::Condition;
use super::evaluate::Context;
use super::formula::Formula;
use super::scalars::SIGNATURES;
use super::value::{List, Value};
use crate::base::{Diagnostic, Result, Span, did_you_mean, plural};
use crate::model::{Linear, Number};
use crate::syntax::{Expr, ExprKind, Name, Operator};

const OVER_LISTS: [&str; 12] =
    ["sum", "count", "min", "max", "mean", "any", "all", "first", "last", "distinct", "leximin", "leximax"];

pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    OVER_LISTS.into_iter().chain(SIGNATURES.iter().map(|&(name, ..)| name))
}

/// A function over a list, part of the way through it.
#[derive(Default)]
struct Fold {
    count: i64,
    value: Option<Value>,
    /// For `min`, `max` and their kin, the items that depend on the plan.
    parts: Vec<Linear>,
    /// For `any` and `all`.
    conditions: Vec<Condition>,
    distinct: Vec<Value>,
    seen: FxHashSet<crate::model::Atom>,
}

impl<'a> Compiler<'a> {
    pub(super) fn call(
        &mut self,
        function: Name,
        arguments: &'a [Expr],
        filter: Option<&'a Expr>,
        context: Context,
        span: Span,
    ) -> Result<Value> {
        let name = self.function(function)?;
        if name == "count"
            && let Some(count) = self.count_options(arguments, filter, context, span)?
        {
            return Ok(count);
        }
        if let Some(filter) = filter {
            return Err(self.error(filter.span, "this `where` has nothing to select from").hint(
                "over options write `sum(cost of NAME where …)`; over data write `sum(r.cost for r in TABLE where …)`",
            ));
        }
        let form = match SIGNATURES.iter().find(|signature| signature.0 == name) {
            Some((_, fewest, all)) if (*fewest..=all.len()).contains(&arguments.len()) => {
                return self.call_on_values(name, arguments, context, span);
            }
            Some((.., all)) => all.join(", "),
            None if arguments.is_empty() => "…".into(),
            None => return self.over_list(name, arguments, context, span),
        };
        Err(self
            .error(span, format!("`{name}` cannot take {}", plural(arguments.len(), "value")))
            .hint(format!("write `{name}({form})`")))
    }

    pub(super) fn function(&self, function: Name) -> Result<&'a str> {
        let name = self.word(function.word);
        if function_names().any(|known| known == name) {
            return Ok(name);
        }
        let hint = match name.to_lowercase().as_str() {
            _ if self.families.contains_key(&self.atoms[function.word].name) => {
                format!("keys go in square brackets: `{name}[…]`")
            }
            "avg" | "average" => "did you mean `mean`?".into(),
            "total" | "sumproduct" => "did you mean `sum`?".into(),
            "pow" | "power" => "write `a ^ b`".into(),
            "vlookup" | "xlookup" | "lookup" => {
                "give the table a key, `table people[name] = …`, and write `people[\"Ann\"].COLUMN`".into()
            }
            "len" | "size" => "did you mean `count`?".into(),
            _ => did_you_mean(name, function_names())
                .unwrap_or_else(|| format!("the functions are {}", function_names().collect::<Vec<_>>().join(", "))),
        };
        Err(self.error(function.span, format!("there is no function `{name}`")).hint(hint))
    }

    /// A function of one list, or of several values.
    fn over_list(&mut self, name: &str, arguments: &'a [Expr], context: Context, span: Span) -> Result<Value> {
        let mut fold = Fold::default();
        for argument in arguments {
            let item_span = match &argument.kind {
                ExprKind::Comprehension(item, _) | ExprKind::Per(item, _) => item.span,
                _ => argument.span,
            };
            let mut take = |compiler: &mut Self, item: Value| compiler.fold_in(name, &mut fold, (item, item_span));
            if matches!(argument.kind, ExprKind::Comprehension(..) | ExprKind::Per(..) | ExprKind::List(_)) {
                self.each_item(argument, context, &mut take)?;
                continue;
            }
            match self.evaluate(argument, context)? {
                Value::List(list) if name == "count" => fold.count += self.length(&list) as i64,
                Value::List(list) => self.each_stored(&list, argument.span, &mut take)?,
                Value::Formula(formula) if matches!(*formula, Formula::FinishTimes) && arguments.len() == 1 => {
                    return self.of_finish_times(name, span).map(Value::from);
                }
                Value::Formula(_) if arguments.len() == 1 && name != "sum" => {
                    return Err(self.lone_total(name, argument));
                }
                value if arguments.len() == 1 && matches!(name, "count" | "first" | "last" | "distinct") => {
                    return Err(self.mismatch(&value, "a list", argument.span));
                }
                value => take(self, value)?,
            }
        }
        self.fold_out(name, fold, span)
    }

    fn lone_total(&self, name: &str, argument: &Expr) -> Diagnostic {
        let written = self.source.slice(argument.span);
        self.error(argument.span, format!("`{name}` needs a list, but `{written}` is one total over the plan"))
            .hint(format!("for a mean write `{written} / count(NAME)`; for several totals write `{name}(a, b)` or `{name}({written} per ATTRIBUTE)`"))
    }

    fn fold_in(&mut self, name: &str, fold: &mut Fold, item: (Value, Span)) -> Result<()> {
        fold.count += 1;
        let span = item.1;
        fold.value = match (name, fold.value.take(), item.0) {
            ("sum" | "mean", None, value @ Value::Formula(_)) => Some(value),
            ("sum" | "mean", sum, value) => {
                Some(self.operate((sum.unwrap_or(Value::Number(Number::ZERO)), span), Operator::Add, (value, span))?)
            }
            ("leximin" | "leximax", _, value) => {
                let amount = self.as_formula(value, span).and_then(|formula| self.linear(formula, span))?;
                if amount.finish != 0 {
                    return Err(self.misplaced_finish(span));
                }
                self.store(amount.options.len() + 8, span)?;
                fold.parts.push(amount);
                None
            }
            ("min" | "max", best, Value::Formula(formula)) => {
                self.store(formula.size() + 4, span)?;
                // Through names, a `max` of `max`es could double in length at each level.
                let parts = match *formula {
                    Formula::Extreme { ref parts, .. } if parts.len() > 8 => vec![self.linear(*formula, span)?],
                    short => self.parts_of(short, name == "max", span)?,
                };
                fold.parts.extend(parts);
                best
            }
            ("min" | "max", best, value) => {
                let (best, value) = ((best.unwrap_or_else(|| value.clone()), span), (value, span));
                Some(if self.order(&value, &best)?.is_gt() == (name == "max") { value.0 } else { best.0 })
            }
            ("any" | "all", settled, value) => match self.as_condition(value, span)? {
                Condition::Fact(truth) if truth == (name == "any") => Some(Value::Truth(truth)),
                Condition::Fact(_) => settled,
                condition => {
                    self.store(condition.size(), span)?;
                    fold.conditions.push(condition);
                    settled
                }
            },
            ("distinct", _, value) => {
                if fold.seen.insert(self.as_key(&value, span)?) {
                    fold.distinct.push(value);
                    self.spend(20, span)?;
                }
                None
            }
            ("count", _, value @ Value::Formula(_)) => {
                let error = self.error(span, format!("`count` cannot count {}", self.describe(&value)));
                return Err(error.hint("write `sum(…)` to add up how often options are taken"));
            }
            ("first", Some(first), _) => Some(first),
            (_, _, value) => Some(value),
        };
        Ok(())
    }

    fn fold_out(&mut self, name: &str, mut fold: Fold, span: Span) -> Result<Value> {
        if !fold.parts.is_empty() && name.starts_with("lexi") {
            return Ok(Formula::Sorted { is_max: name == "leximax", parts: fold.parts }.into());
        }
        if !fold.parts.is_empty() {
            let constant = fold.value.map(|value| self.as_number(&value, span)).transpose()?;
            fold.parts.extend(constant.map(Linear::constant));
            return Ok(Formula::extreme(name == "max", fold.parts).into());
        }
        match (name, fold.value) {
            ("count", _) => Ok(Value::Number(fold.count.into())),
            ("distinct", _) => Ok(Value::List(List::of(fold.distinct))),
            ("sum", None) => Ok(Value::Number(Number::ZERO)),
            ("any" | "all", None) => Ok(Condition::joined(name == "all", fold.conditions).into()),
            ("mean", Some(sum)) => {
                self.operate((sum, span), Operator::Divide, (Value::Number(fold.count.into()), span))
            }
            (_, Some(value)) => Ok(value),
            (_, None) => {
                let error = self.error(span, format!("`{name}` of an empty list has no value"));
                Err(self
                    .loop_row_place()
                    .into_iter()
                    .fold(error, Diagnostic::at)
                    .hint("guard it with `if count(…) > 0`"))
            }
        }
    }

    fn of_finish_times(&mut self, name: &str, span: Span) -> Result<Formula> {
        if self.group.visit != 0 {
            let error = self.error(span, "finishing times belong to whole queues, and cannot be taken `per` group");
            return Err(error.hint("limit the queue itself: `queue NAME <= LIMIT`"));
        }
        let queues = &self.model.queues;
        let sum = Linear { finish: 1, denominator: queues.ticks_per_unit, ..Linear::default() };
        let count = Linear::count(queues.jobs.items().iter().map(|job| job.option).collect());
        self.spend(count.options.len(), span)?;
        match name {
            "sum" => Ok(Formula::Linear(sum)),
            "count" => Ok(Formula::Linear(count)),
            "mean" => Ok(Formula::Ratio(sum, count)),
            // With no gaps, a queue's last job finishes at the queue's total.
            "max" => {
                let loads = self.model.queues.attributes.clone().into_iter().map(|queue| self.amounts(queue, span));
                Ok(Formula::extreme(true, loads.collect::<Result<_>>()?))
            }
            _ => Err(self.unsupported(&Formula::FinishTimes, span)),
        }
    }
}
