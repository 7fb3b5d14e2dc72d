//! The second pass: resource limits, `choose`, `needs`, `excludes` and `require`.

use super::conditions::{Comparison, Condition};
use super::evaluate::Context;
use super::index::Grouping;
use super::value::Value;
use super::{Compiler, ScriptPlace};
use crate::base::{Result, Span};
use crate::model::{self, Atom, Binding, Bound, Linear, Logic, NO_AMOUNT, Number, Resource, Rule, UNLIMITED};
use crate::syntax::{
    Comparator, Expr, ExprKind, Operator, Reference, Requirement, Selection, Statement, StatementKind,
};

impl<'a> Compiler<'a> {
    pub(super) fn state(&mut self, statement: &'a Statement) -> Result<()> {
        match &statement.kind {
            StatementKind::Resource { name, limits, .. } => self.limit(statement, name, limits),
            StatementKind::Choose { comparator, count, selection, per } => {
                self.choose(statement, *comparator, count, selection, per)
            }
            StatementKind::Needs { options, requirement } => {
                let (options, mut condition) = (self.select(options)?, Vec::with_capacity(4));
                self.requirement(requirement, &mut condition)?;
                self.imply(statement, &options, |_| condition.clone())
            }
            StatementKind::Excludes { options, others } => {
                let (options, others) = (self.select(options)?, self.select(others)?);
                self.imply(statement, &options, |option| {
                    let others = others.iter().filter(|&&other| other != option).map(|&other| Logic::NotTaken(other));
                    std::iter::once(Logic::All(others.clone().count() as u32)).chain(others).collect()
                })
            }
            StatementKind::Require(condition) => {
                let rule = self.new_rule(statement)?;
                condition.conjuncts().iter().try_for_each(|part| self.require(part, rule))
            }
            StatementKind::Objective(goal) => self.objective(statement, goal),
            StatementKind::TiebreakFile(name) => {
                let place =
                    ScriptPlace::File(self.inputs.folder.join(self.word(name.word)), self.source.place(name.span));
                self.add_script(place, statement.span)
            }
            StatementKind::TiebreakBlock(body) => self.add_script(ScriptPlace::Block(*body), statement.span),
            _ => Ok(()),
        }
    }

    fn add_script(&mut self, script: ScriptPlace, span: Span) -> Result<()> {
        const MOST_SCRIPTS: usize = 100;
        if self.scripts.len() == MOST_SCRIPTS {
            let error = self.error(span, format!("this passes the limit of {MOST_SCRIPTS} tie-break rules"));
            return Err(error.hint("let one script return an array of scores"));
        }
        self.scripts.push(script);
        Ok(())
    }

    /// A statement's text on one line, without comments.
    pub(super) fn one_line(&self, span: Span) -> String {
        crate::syntax::one_line(self.source.slice(span))
    }

    fn new_rule(&mut self, statement: &Statement) -> Result<u32> {
        if self.model.rules.all.len() >= self.inputs.limits.rules {
            return Err(self.exceeded("rules", self.inputs.limits.rules, statement.span));
        }
        let next = self.model.rules.statements.len() as u32;
        let number = *self.statement_numbers.entry(statement.span.start).or_insert(next);
        if number == next {
            let (text, line) = (self.one_line(statement.span), self.source.line_of(statement.span.start as usize));
            self.model.rules.statements.push(model::Statement { text, line });
        }
        let label = statement.label.map(|word| self.atoms[word].name);
        let binding = self.record_loop_values();
        self.model.rules.all.push(Rule { statement: number, binding, label });
        self.spend(4, statement.span).map(|()| self.model.rules.all.len() as u32 - 1)
    }

    /// Adds to the values that reports give with a rule.
    fn bind(&mut self, rule: u32, name: Atom, value: Atom) {
        let rules = &mut self.model.rules;
        let outer = rules.all[rule as usize].binding.replace(rules.bindings.len() as u32);
        rules.bindings.push(Binding { outer, name, value: Bound::Atom(value) });
    }

    /// Adds `low <= linear <= high`.
    fn add_row(
        &mut self,
        linear: Linear,
        low: Option<Number>,
        high: Option<Number>,
        rule: u32,
        span: Span,
    ) -> Result<()> {
        let linear = self.settled(linear, span)?;
        let scaled = |side: Number| {
            Number::whole(linear.denominator).and_then(|scale| side.times(scale)).ok_or_else(|| self.too_large(span))
        };
        let low = low.map(scaled).transpose()?.map_or(-UNLIMITED, |low| low.ceil().numerator() - linear.constant);
        let high = high.map(scaled).transpose()?.map_or(UNLIMITED, |high| high.floor().numerator() - linear.constant);
        self.rows.push(linear.terms(), low, high, rule);
        self.model.rules.row_denominators.push(linear.denominator);
        self.spend(24, span)?;
        self.store(4, span)
    }

    fn limit(&mut self, statement: &Statement, name: &'a Reference, limits: &'a [(Comparator, Expr)]) -> Result<()> {
        let attribute = self.declare_attribute(name)?;
        let (mut low, mut high) = (None, None);
        for (comparator, limit) in limits {
            let limit = self.number(limit, Context::Data)?;
            low = low.or((*comparator != Comparator::AtMost).then_some(limit));
            high = high.or((*comparator != Comparator::AtLeast).then_some(limit));
        }
        let setting = self.limit_setting(attribute, name.span)?;
        if let Some(setting) = setting {
            match limits {
                [(Comparator::AtLeast, _)] => low = Some(setting),
                [(Comparator::Equal, _)] => (low, high) = (Some(setting), Some(setting)),
                _ => high = Some(setting),
            }
        }
        let total = self.total(attribute, name)?;
        let rule = low.or(high).map(|_| self.new_rule(statement)).transpose()?;
        if let (Some(rule), Some(setting)) = (rule, setting) {
            // Reports quote the statement, which still shows the old limit.
            let (name, value) = (self.model.pool.text("limit"), self.model.pool.number(setting));
            self.bind(rule, name, value);
        }
        self.model.resources.push(Resource { attribute, low, high, rule });
        rule.map_or(Ok(()), |rule| self.add_row(total, low, high, rule, statement.span))
    }

    fn choose(
        &mut self,
        statement: &Statement,
        comparator: Comparator,
        count: &'a Expr,
        selection: &'a Selection,
        per: &'a [Reference],
    ) -> Result<()> {
        let count = Number::from(self.whole(count, Context::Data)?);
        let (low, high) =
            ((comparator != Comparator::AtMost).then_some(count), (comparator != Comparator::AtLeast).then_some(count));
        let options = self.select(selection)?;
        if per.is_empty() {
            let rule = self.new_rule(statement)?;
            return self.add_row(Linear::count(options), low, high, rule, statement.span);
        }
        let grouping = self.group_by(&options, per)?;
        self.warn_of_split_groups(&grouping, per[0].span);
        for (group, members) in (0..).zip(grouping.groups.iter()) {
            let rule = self.new_rule(statement)?;
            for (attribute, &value) in per.iter().zip(grouping.keys.get(group)) {
                self.bind(rule, self.atoms[attribute.name.word].name, value);
            }
            self.add_row(Linear::count(members.to_vec()), low, high, rule, statement.span)?;
        }
        Ok(())
    }

    /// Groups options by attributes. An option that lacks one belongs to no group.
    fn group_by(&mut self, options: &[u32], per: &'a [Reference]) -> Result<Grouping> {
        let mut attributes = Vec::new();
        for reference in per {
            let found = self.with_tuple(reference, Context::Data, |compiler, tuple| {
                Ok(compiler.find_attribute(reference, tuple))
            })?;
            let attribute = found.ok_or_else(|| self.unknown_reference(reference, Context::Plan))?;
            self.attribute_notes[attribute as usize].is_used = true;
            attributes.push(attribute);
        }
        let grouping = Grouping::build(options.iter().copied(), |option, key| {
            key.extend(attributes.iter().map_while(|&attribute| self.model.value(option, attribute)));
            key.len() == attributes.len()
        });
        if let (Some(&option), 0) = (options.first(), grouping.keys.len()) {
            let name = self.source.slice(per[0].span);
            let hint =
                format!("give the options that attribute: `option {} {{ {name}: … }}`", self.model.option_name(option));
            return Err(self.error(per[0].span, format!("none of these options has `{name}`")).hint(hint).undeclared());
        }
        for (group, members) in (0..).zip(grouping.groups.iter()) {
            let Some(at) = grouping.keys.get(group).iter().position(|&key| key == Atom::BLANK || key.is_fault()) else {
                continue;
            };
            let value = self.attribute_value(members[0], attributes[at]).unwrap_or(Value::Absent);
            self.as_key(&value, per[at].span)?;
            let name = self.source.slice(per[at].span);
            let error = self.misuse(
                &value,
                format!("`{}` has an empty `{name}`", self.model.option_name(members[0])),
                per[at].span,
            );
            return Err(
                error.hint(format!("fill it in, or leave such options out with `where {name} != \"\"` before `per`"))
            );
        }
        Ok(grouping)
    }

    fn requirement(&mut self, requirement: &'a Requirement, condition: &mut Vec<Logic>) -> Result<()> {
        let node = |all: bool, parts: usize| if all { Logic::All(parts as u32) } else { Logic::Any(parts as u32) };
        match requirement {
            Requirement::Option(reference) => condition.push(Logic::Taken(self.option(reference, Context::Data)?)),
            Requirement::Quantified { all, selection } => {
                let options = self.select(selection)?;
                condition.push(node(*all, options.len()));
                condition.extend(options.into_iter().map(Logic::Taken));
            }
            Requirement::Joined { all, parts } => {
                condition.push(node(*all, parts.len()));
                return parts.iter().try_for_each(|part| self.requirement(part, condition));
            }
        }
        Ok(())
    }

    /// One rule: each of the options is taken only where its condition holds.
    fn imply(&mut self, statement: &Statement, options: &[u32], condition: impl Fn(u32) -> Vec<Logic>) -> Result<()> {
        let rule = self.new_rule(statement)?;
        for &option in options {
            let condition = condition(option);
            self.store(condition.len(), statement.span)?;
            self.model.rules.implications.heads.push((option, rule));
            self.model.rules.implications.conditions.push(condition);
        }
        Ok(())
    }

    fn require(&mut self, condition: &'a Expr, rule: u32) -> Result<()> {
        let span = condition.span;
        let condition = match &condition.kind {
            ExprKind::Compare(first, rest) => {
                return self
                    .each_comparison(first, rest, &mut |compiler, link| compiler.require_comparison(link, rule));
            }
            ExprKind::Not(inner) if self.named_options(inner).is_some() => self.plan_condition(condition)?,
            _ if self.named_options(condition).is_some() => self.plan_condition(condition)?,
            _ => self.condition(condition)?,
        };
        self.require_condition(condition, rule, span)
    }

    fn require_condition(&mut self, condition: Condition, rule: u32, span: Span) -> Result<()> {
        match condition {
            // A condition on data alone makes every plan valid, or none.
            Condition::Fact(holds) => self.add_row(Linear::default(), Some(i64::from(!holds).into()), None, rule, span),
            Condition::Holds(term) if term.coefficients[0] < 0 => {
                self.add_row(term.affine(-1, 0), None, Some(Number::ZERO), rule, span)
            }
            Condition::Holds(term) => self.add_row(term, Some(Number::ZERO), None, rule, span),
            Condition::Joined { all: true, parts } => {
                parts.into_iter().try_for_each(|part| self.require_condition(part, rule, span))
            }
            Condition::Joined { parts, .. } => {
                let surplus = self.surplus(false, parts, span)?;
                self.add_row(surplus, Some(Number::ZERO), None, rule, span)?;
                self.model.rules.row_denominators.last_mut().into_iter().for_each(|last| *last = NO_AMOUNT);
                Ok(())
            }
        }
    }

    fn require_comparison(&mut self, comparison: Comparison, rule: u32) -> Result<()> {
        let (span, comparator) = (comparison.span(), comparison.comparator);
        let is_floor = matches!(comparator, Comparator::Greater | Comparator::AtLeast | Comparator::Equal);
        let is_ceiling = matches!(comparator, Comparator::Less | Comparator::AtMost | Comparator::Equal);
        if comparison.is_data() || comparison.is_on_truths() || !(is_floor || is_ceiling) {
            let condition = self.comparison(comparison)?;
            return self.require_condition(condition, rule, span);
        }
        let difference = self.operate_on_plan(comparison.left, Operator::Subtract, comparison.right)?;
        let parts = if is_floor && is_ceiling {
            vec![self.linear(difference, span)?]
        } else {
            self.parts_of(difference, is_ceiling, span)?
        };
        for part in parts {
            if part.finish != 0 {
                return Err(self.misplaced_finish(span));
            }
            // Sums are whole multiples of one over the denominator, so a strict comparison is one such step inside.
            let is_strict = matches!(comparator, Comparator::Less | Comparator::Greater);
            let step = Number::fraction(is_strict.into(), part.denominator).ok_or_else(|| self.too_large(span))?;
            self.add_row(part, is_floor.then_some(step), is_ceiling.then_some(step.negated()), rule, span)?;
        }
        Ok(())
    }
}
