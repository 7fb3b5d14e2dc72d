//! The second pass: resource limits, `choose`, `needs`, `excludes` and `require`.

use super::evaluate::Context;
use super::index::Grouping;
use super::value::Value;
use super::{Compiler, ScriptPlace};
use crate::base::{Result, Span};
use crate::model::{self, Atom, Binding, Bound, Linear, Logic, Number, Resource, Rule, UNLIMITED};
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
            StatementKind::Needs { option, requirement } => {
                let mut condition = Vec::with_capacity(4);
                let option = self.option(option, Context::Data)?;
                self.requirement(requirement, &mut condition)?;
                self.imply(statement, option, condition)
            }
            StatementKind::Excludes { option, others } => {
                let option = self.option(option, Context::Data)?;
                let mut others = self.select(others)?;
                others.retain(|&other| other != option);
                let all = std::iter::once(Logic::All(others.len() as u32));
                self.imply(statement, option, all.chain(others.into_iter().map(Logic::NotTaken)).collect())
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

    fn imply(&mut self, statement: &Statement, option: u32, condition: Vec<Logic>) -> Result<()> {
        self.store(condition.len(), statement.span)?;
        let rule = self.new_rule(statement)?;
        self.model.rules.implications.heads.push((option, rule));
        self.model.rules.implications.conditions.push(condition);
        Ok(())
    }

    fn require(&mut self, condition: &'a Expr, rule: u32) -> Result<()> {
        let span = condition.span;
        let (subject, is_wanted) = match &condition.kind {
            ExprKind::Compare(first, rest) => return self.require_chain(first, rest, rule),
            ExprKind::Not(inner) => (&**inner, false),
            _ => (condition, true),
        };
        let is_data = |compiler: &mut Self| compiler.truth(subject, Context::Data).ok();
        match &subject.kind {
            ExprKind::Reference(reference) if self.families.contains_key(&self.atoms[reference.name.word].name) => {
                let taken = Linear::count(vec![self.option(reference, Context::Data)?]);
                self.add_row(taken, is_wanted.then_some(Number::ONE), (!is_wanted).then_some(Number::ZERO), rule, span)
            }
            _ if let Some(truth) = is_data(self) => self.require_fact(truth == is_wanted, rule, span),
            ExprKind::Or(_) | ExprKind::And(_) => Err(self
                .error(span, "`require` cannot take a choice between conditions")
                .hint("for options write `choose at least one of a, b`, `a needs b` or `a excludes b`")),
            _ => {
                self.evaluate(subject, Context::Plan)?;
                let error = self.error(span, "`require` takes a comparison, an option, or `not` and an option");
                Err(error
                    .hint(format!("compare it with something: `require {} >= 1`", self.source.slice(subject.span))))
            }
        }
    }

    /// A condition on data alone makes every plan valid, or none.
    fn require_fact(&mut self, holds: bool, rule: u32, span: Span) -> Result<()> {
        self.add_row(Linear::default(), Some(i64::from(!holds).into()), None, rule, span)
    }

    fn require_chain(&mut self, first: &'a Expr, rest: &'a [(Comparator, Expr)], rule: u32) -> Result<()> {
        let mut left = (self.evaluate(first, Context::Plan)?, first.span);
        for (position, (comparator, operand)) in rest.iter().enumerate() {
            if let (Comparator::In, ExprKind::Range(low, high)) = (comparator, &operand.kind) {
                let (low, high) =
                    ((self.evaluate(low, Context::Plan)?, low.span), (self.evaluate(high, Context::Plan)?, high.span));
                self.require_comparison(left.clone(), Comparator::AtLeast, low, rule)?;
                self.require_comparison(left.clone(), Comparator::AtMost, high, rule)?;
                continue;
            }
            let right = (self.evaluate(operand, Context::Plan)?, operand.span);
            let next = if position + 1 < rest.len() { right.clone() } else { (Value::Absent, right.1) };
            self.require_comparison(std::mem::replace(&mut left, next), *comparator, right, rule)?;
        }
        Ok(())
    }

    fn require_comparison(
        &mut self,
        left: (Value, Span),
        comparator: Comparator,
        right: (Value, Span),
        rule: u32,
    ) -> Result<()> {
        let span = left.1.to(right.1);
        if !matches!(left.0, Value::Formula(_)) && !matches!(right.0, Value::Formula(_)) {
            let holds = self.compare(&left, comparator, &right)?;
            return self.require_fact(holds, rule, span);
        }
        let (is_floor, is_ceiling) = match comparator {
            Comparator::Less | Comparator::AtMost => (false, true),
            Comparator::Greater | Comparator::AtLeast => (true, false),
            Comparator::Equal => (true, true),
            _ => {
                let error =
                    self.error(span, "a rule on the plan can use only `<=`, `>=`, `==`, `<`, `>` or `in LOW..HIGH`");
                return Err(error.hint("choose a side: `<` or `>`; for two options, write `choose one of a, b`"));
            }
        };
        let difference = self.operate_on_plan(left, Operator::Subtract, right)?;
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
