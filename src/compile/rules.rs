//! The second pass, and what all kinds of rule have in common.

use super::evaluate::Context;
use super::{Compiler, ScriptPlace};
use crate::base::{Result, Span};
use crate::model::{self, Atom, Binding, Bound, ENDLESS, Linear, Number, Rule, UNLIMITED};
use crate::syntax::{Expr, ExprKind, Operator, Statement, StatementKind};

/// What becomes of a rule's demands.
pub(super) enum Keeping {
    /// They are rows of this rule.
    Firm(u32),
    /// They add to this miss.
    Bendable(Linear),
}

impl<'a> Compiler<'a> {
    pub(super) fn state(&mut self, statement: &'a Statement) -> Result<()> {
        match &statement.kind {
            StatementKind::Resource { name, limits, .. } => self.limit(statement, name, limits),
            StatementKind::Choose { limits, selection } => self.choose(statement, limits, selection),
            StatementKind::Needs { options, requirement } => self.needs(statement, options, requirement),
            StatementKind::Excludes { options, others } => self.excludes(statement, options, others),
            StatementKind::Require(condition) => self.each_group(&statement.per, None, &mut |compiler, _| {
                let demand = |compiler: &mut Self, keeping: &mut Keeping| {
                    condition.conjuncts().iter().try_for_each(|part| compiler.require(part, keeping))
                };
                compiler.rule(statement, demand).map(drop)
            }),
            StatementKind::Objective(goal) => self.objective(statement, goal),
            StatementKind::TiebreakFile(name) => {
                let place =
                    ScriptPlace::File(self.inputs.folder.join(self.word(name.word)), self.source.place(name.span));
                self.add_script(place, statement.span)
            }
            StatementKind::TiebreakBlock(body) => self.add_script(ScriptPlace::Block(*body), statement.span),
            StatementKind::TiebreakNearFile(name) => {
                let (path, place) = (self.inputs.folder.join(self.word(name.word)), self.source.place(name.span));
                self.add_script(ScriptPlace::NearFile(path, place), statement.span)
            }
            StatementKind::TiebreakNearBlock(lines) => self.add_script(ScriptPlace::NearBlock(*lines), statement.span),
            StatementKind::Show(show) => self.show(statement, show),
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

    /// Makes one rule of the statement, for the loop values and the group at hand.
    pub(super) fn rule(
        &mut self,
        statement: &'a Statement,
        demand: impl FnOnce(&mut Self, &mut Keeping) -> Result<()>,
    ) -> Result<u32> {
        if let Some(attributes) = &statement.bend {
            return self.bendable_rule(statement, attributes, demand);
        }
        let rule = self.new_rule(statement)?;
        demand(self, &mut Keeping::Firm(rule)).map(|()| rule)
    }

    /// Demands that each part be within the sides. The miss is that of the part which is farthest out.
    pub(super) fn demand_between(
        &mut self,
        parts: Vec<Linear>,
        (low, high): (Option<Number>, Option<Number>),
        keeping: &mut Keeping,
        span: Span,
    ) -> Result<()> {
        let miss = match keeping {
            Keeping::Firm(rule) => {
                return parts.into_iter().try_for_each(|part| self.add_row(part, low, high, *rule, span));
            }
            Keeping::Bendable(miss) => miss,
        };
        let mut distances = vec![Linear::default()];
        for (side, sign) in [(low, -1), (high, 1)] {
            for (part, side) in parts.iter().filter_map(|part| Some((part, side?))) {
                let distance = self.sum(part.clone(), &Linear::constant(side.negated()), span)?;
                distances.push(self.scaled(distance, sign.into(), span)?);
            }
        }
        let distance = self.greatest(distances, span)?;
        *miss = self.sum(std::mem::take(miss), &distance, span)?;
        Ok(())
    }

    pub(super) fn new_rule(&mut self, statement: &'a Statement) -> Result<u32> {
        if self.model.rules.all.len() >= self.inputs.limits.rules {
            return Err(self.exceeded("rules", self.inputs.limits.rules, statement.span));
        }
        let next = self.model.rules.statements.len() as u32;
        let number = *self.statement_numbers.entry(statement.span.start).or_insert(next);
        if number == next {
            let (text, line) = (self.one_line(statement.span), self.source.line_of(statement.span.start as usize));
            self.model.rules.statements.push(model::Statement { text, line });
        }
        let label = statement.label.as_deref().map(|label| self.label(label)).transpose()?;
        let binding = self.record_loop_values();
        self.model.rules.all.push(Rule { statement: number, binding, label });
        let rule = self.model.rules.all.len() as u32 - 1;
        (0..self.group.key.len()).for_each(|at| self.bind(self.group.names[at], self.group.key[at]));
        self.spend(4, statement.span).map(|()| rule)
    }

    /// In a label, `+` joins texts.
    pub(super) fn label(&mut self, label: &'a Expr) -> Result<Atom> {
        match &label.kind {
            ExprKind::Text(word) => Ok(self.atoms[*word].name),
            ExprKind::Arithmetic(first, rest) if rest.iter().all(|(sign, _)| *sign == Operator::Add) => {
                let pieces = std::iter::once(&**first).chain(rest.iter().map(|(_, piece)| piece));
                let pieces = pieces.map(|piece| self.label(piece)).collect::<Result<Vec<Atom>>>()?;
                if !pieces.iter().all(|piece| piece.is_number()) {
                    let joined: String = pieces.iter().map(|&piece| self.model.pool.plain(piece)).collect();
                    return self.store(joined.len() / 16, label.span).map(|()| self.model.pool.text(&joined));
                }
                self.number(label, Context::Data).map(|sum| self.model.pool.number(sum))
            }
            _ => self.evaluate(label, Context::Data).and_then(|value| self.as_key(&value, label.span)),
        }
    }

    /// Adds to the values that reports give with the newest rule.
    pub(super) fn bind(&mut self, name: Atom, value: Atom) {
        let rules = &mut self.model.rules;
        let newest = rules.all.pop().expect("a rule has been made");
        rules.all.push(Rule { binding: Some(rules.bindings.len() as u32), ..newest });
        rules.bindings.push(Binding { outer: newest.binding, name, value: Bound::Atom(value) });
    }

    /// Adds `low <= linear <= high`.
    pub(super) fn add_row(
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
        let is_endless = |&variable: &u32| self.model.most_taken.get(variable as usize) == Some(&ENDLESS);
        if !self.model.quantities.endless.is_empty() && linear.options.iter().any(is_endless) {
            let (least, most) = self.ends(&linear);
            let grows =
                |sign: i128| linear.terms().any(|(variable, size)| size.signum() == sign && is_endless(&variable));
            if (low > most - linear.constant && grows(1)) || (high < least - linear.constant && grows(-1)) {
                let error = self.error(span, "this needs more than the limit of 1e15 steps of an option");
                return Err(error.hint("measure in larger units, or take a larger `step`"));
            }
        }
        // The two sides of a range are one row, as they are in `choose` and `resource`.
        if let Some(last) = self.rows.len().checked_sub(1).filter(|&last| self.rows.get(last).rule == rule)
            && self.model.rules.row_denominators[last] == linear.denominator
            && self.rows.get(last).terms().eq(linear.terms())
        {
            self.rows.narrow(last, low, high);
            return Ok(());
        }
        self.rows.push(linear.terms(), low, high, rule);
        self.model.rules.row_denominators.push(linear.denominator);
        self.spend(24, span)?;
        self.store(4, span)
    }
}
