//! Builds statements from the parser's pairs.

use super::ast::*;
use super::expressions::comparator;
use super::{Builder, Pair, Parts, Rule, span};
use crate::base::{Result, Span};
use crate::model::Number;
use crate::model::{Aspect, Block};

impl Builder<'_> {
    pub(super) fn statements<'a>(&mut self, pairs: impl Iterator<Item = Pair<'a>>) -> Result<Vec<Statement>> {
        let is_statement =
            |pair: &Pair| !matches!(pair.as_rule(), Rule::end | Rule::EOI | Rule::open_brace | Rule::close_brace);
        pairs.filter(is_statement).map(|pair| self.statement(pair)).collect()
    }

    fn statement(&mut self, pair: Pair) -> Result<Statement> {
        let (rule, whole) = (pair.as_rule(), span(&pair));
        let (mut parts, mut label) = (Parts::of(pair), None);
        let kind = match rule {
            Rule::constant => {
                let (name, value) = (self.name(parts.after(1)), self.expression(parts.after(1))?);
                StatementKind::Let { name, value: self.repeated(value, &mut parts)? }
            }
            Rule::table => {
                let (name, keys) = (self.name(parts.after(1)), self.key_columns(&mut parts));
                parts.take(Rule::assign);
                StatementKind::Table { name, keys, source: Box::new(self.table_source(parts.next())?) }
            }
            Rule::resource | Rule::queue => self.resource(&mut parts, rule == Rule::queue)?,
            Rule::option => self.option(&mut parts)?,
            Rule::options => self.options(&mut parts)?,
            Rule::choose => self.choose(&mut parts)?,
            Rule::needs => StatementKind::Needs {
                options: self.selection(parts.next())?,
                requirement: self.requirement(parts.after(1))?,
            },
            Rule::excludes => StatementKind::Excludes {
                options: self.selection(parts.next())?,
                others: self.selection(parts.after(1))?,
            },
            Rule::require => StatementKind::Require(self.expression(parts.after(1))?),
            Rule::objective => self.objective(&mut parts, &mut label)?,
            Rule::tiebreak => self.tiebreak(&mut parts)?,
            Rule::show => StatementKind::Show(Box::new(self.show(&mut parts)?)),
            Rule::for_loop => StatementKind::For {
                loops: self.loops(parts.next())?,
                body: self.statements(parts.next().into_inner())?,
            },
            _ => self.conditional(&mut parts)?,
        };
        let per = parts.take(Rule::per).map(|per| self.groupers(per)).transpose()?.unwrap_or_default();
        let bend = parts.take(Rule::bend).map(|bend| self.attributes(Parts::of(bend).after(1))).transpose()?;
        if let (Some(_), StatementKind::Resource { name, limits, .. }) = (&bend, &kind)
            && limits.is_empty()
        {
            let error = self.source.error(name.span, "this has no limit, so there is nothing to bend");
            return Err(error.hint("put the limit before `else`: `resource hours <= 40 else { cost: 35 }`"));
        }
        Ok(Statement { kind, span: whole, per, bend, label: label.or(self.label(&mut parts)?) })
    }

    fn tiebreak(&mut self, parts: &mut Parts) -> Result<StatementKind> {
        let first = parts.after(1);
        let (aspect, body) = match first.as_rule() {
            Rule::text => return Ok(StatementKind::TiebreakFile(self.text(first))),
            Rule::kw_near => {
                let plan = parts.next();
                return Ok(match plan.as_rule() {
                    Rule::text => StatementKind::TiebreakNearFile(self.text(plan)),
                    _ => StatementKind::TiebreakNearBlock(raw_body(plan)),
                });
            }
            Rule::kw_by => {
                let word = parts.next();
                let aspect =
                    Aspect::ALL.into_iter().find(|aspect| aspect.name() == word.as_str()).ok_or_else(|| {
                        let error =
                            self.source.error(span(&word), format!("a tie cannot be broken by `{}`", word.as_str()));
                        error.hint("write `by weight`, `by priority` or `by share`")
                    })?;
                (Some(aspect), parts.next())
            }
            _ => (None, first),
        };
        Ok(StatementKind::TiebreakBlock(Block { body: raw_body(body), aspect }))
    }

    fn show(&mut self, parts: &mut Parts) -> Result<Show> {
        let first = parts.after(1);
        let (amount, selection) = match first.as_rule() {
            Rule::selection => (None, first),
            _ if parts.take(Rule::kw_of).is_some() => (Some(self.expression(first)?), parts.next()),
            _ => return self.expression(first).map(Show::Amount),
        };
        let (selection, axes) = (self.selection(selection)?, self.groupers(parts.next())?);
        if let Some(third) = axes.get(2) {
            let error = self.source.error(third.attribute.span, "a view has rows and columns, and no third direction");
            return Err(error.hint("name two; a cell shows the other keys"));
        }
        Ok(Show::Options { amount, selection, axes })
    }

    fn label(&mut self, parts: &mut Parts) -> Result<Option<Box<Expr>>> {
        parts.take(Rule::label).map(|label| self.expression(Parts::of(label).after(1)).map(Box::new)).transpose()
    }

    fn resource(&mut self, parts: &mut Parts, is_queue: bool) -> Result<StatementKind> {
        let name = self.reference(parts.after(1))?;
        let mut limits = Vec::new();
        if let Some(mut limit) = parts.take(Rule::limit).map(Parts::of) {
            let sign = limit.next();
            let kind = comparator(&sign);
            let allowed = [Comparator::AtMost, Comparator::AtLeast, Comparator::Equal];
            if !allowed[..if is_queue { 1 } else { 3 }].contains(&kind) {
                let error = self.source.error(span(&sign), format!("this limit cannot use `{}`", sign.as_str().trim()));
                return Err(error.hint("write `<=` for an upper limit; `require` takes any other comparison"));
            }
            limits.push((kind, self.expression(limit.next())?));
        } else if let Some(mut between) = parts.take(Rule::between).map(Parts::of) {
            limits.push((Comparator::AtLeast, self.expression(between.after(1))?));
            limits.push((Comparator::AtMost, self.expression(between.after(1))?));
        }
        Ok(StatementKind::Resource { name, is_queue, limits })
    }

    fn attributes(&mut self, braces: Pair) -> Result<Attributes> {
        let attribute = |mut parts: Parts| Ok((self.reference(parts.next())?, self.expression(parts.after(1))?));
        Parts::of(braces).only(Rule::attribute).map(Parts::of).map(attribute).collect()
    }

    fn option(&mut self, parts: &mut Parts) -> Result<StatementKind> {
        let pair = parts.after(1);
        let (whole, mut inside, mut named) = (span(&pair), Parts::of(pair), Attributes::new());
        let mut name = Reference { name: self.name(inside.next()), keys: Vec::new(), span: whole };
        while inside.0.peek().is_some() {
            let (key_name, key) = (inside.take(Rule::key_name), inside.next());
            if let Some(key_name) = key_name {
                let name = self.name(Parts::of(key_name).next());
                named.push((Reference { name, keys: Vec::new(), span: name.span }, self.expression(key.clone())?));
            }
            name.keys.push(self.expression(key)?);
            inside.next();
        }
        let mut clauses = self.clauses(parts)?;
        clauses.key_names = named.iter().filter(|_| named.len() == name.keys.len()).map(|(key, _)| key.name).collect();
        let written = |(name, value): &(Reference, Expr)| (self.source.slice(name.span), self.source.slice(value.span));
        named.retain(|key| !clauses.attributes.iter().any(|attribute| written(attribute) == written(key)));
        clauses.attributes.splice(0..0, named);
        Ok(StatementKind::Option { name, clauses: Box::new(clauses) })
    }

    fn clauses(&mut self, parts: &mut Parts) -> Result<Clauses> {
        let (mut clauses, mut seen) = (Clauses::default(), Vec::new());
        for clause in parts.0.by_ref() {
            if seen.contains(&clause.as_rule()) {
                return Err(self.source.error(span(&clause), "this clause comes twice").hint("keep one of them"));
            }
            seen.push(clause.as_rule());
            match clause.as_rule() {
                Rule::attributes => clauses.attributes = self.attributes(clause)?,
                Rule::filter => clauses.filter = Some(self.expression(Parts::of(clause).after(1))?),
                Rule::up_to => clauses.up_to = Some(self.expression(Parts::of(clause).after(2))?),
                _ => clauses.step = Some(self.expression(Parts::of(clause).after(1))?),
            }
        }
        Ok(clauses)
    }

    fn key_columns(&mut self, parts: &mut Parts) -> Vec<Name> {
        let columns = parts.take(Rule::columns).into_iter().flat_map(|columns| Parts::of(columns).only(Rule::column));
        columns.map(|column| self.name(column)).collect()
    }

    fn options(&mut self, parts: &mut Parts) -> Result<StatementKind> {
        let family = self.name(parts.after(1));
        let keys = self.key_columns(parts);
        let source = self.table_source(parts.after(1))?;
        Ok(StatementKind::Options(Box::new(OptionsFrom { family, keys, source, clauses: self.clauses(parts)? })))
    }

    fn choose(&mut self, parts: &mut Parts) -> Result<StatementKind> {
        let mut how_many = Parts::of(parts.after(1));
        let is_range = how_many.0.peek().is_some_and(|first| first.as_rule() == Rule::range);
        how_many.take(Rule::kw_exactly);
        let comparator = match how_many.take(Rule::kw_at).map(|_| how_many.next().as_rule()) {
            Some(Rule::kw_most) => Comparator::AtMost,
            Some(_) => Comparator::AtLeast,
            None => Comparator::Equal,
        };
        let count = match how_many.next() {
            one if one.as_rule() == Rule::kw_one => Expr { kind: ExprKind::Number(Number::ONE), span: span(&one) },
            count => self.expression(count)?,
        };
        let limits = match count.kind {
            ExprKind::Range(least, most) if is_range => {
                vec![(Comparator::AtLeast, *least), (Comparator::AtMost, *most)]
            }
            _ => vec![(comparator, count)],
        };
        Ok(StatementKind::Choose { limits, selection: self.selection(parts.after(1))? })
    }

    fn requirement(&mut self, pair: Pair) -> Result<Requirement> {
        match pair.as_rule() {
            Rule::reference => Ok(Requirement::Option(self.reference(pair)?)),
            Rule::quantified => {
                self.quantified(Parts::of(pair)).map(|(all, selection)| Requirement::Quantified { all, selection })
            }
            rule => {
                let is_operand =
                    |part: &Pair| !matches!(part.as_rule(), Rule::kw_and | Rule::kw_or | Rule::close_round);
                let operands = pair.into_inner().filter(is_operand).map(|part| self.requirement(part));
                let mut parts = operands.collect::<Result<Vec<_>>>()?;
                Ok(if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    Requirement::Joined { all: rule == Rule::both, parts }
                })
            }
        }
    }

    fn objective(&mut self, parts: &mut Parts, label: &mut Option<Box<Expr>>) -> Result<StatementKind> {
        let is_later = parts.take(Rule::kw_then).is_some();
        let minimized = parts.next().as_rule() == Rule::kw_minimize;
        let value = self.expression(parts.next())?;
        *label = self.label(parts)?;
        let mut within = None;
        if let Some(clause) = parts.take(Rule::within) {
            let is_percentage = clause.as_str().trim_end().ends_with('%');
            self.clause_end = Some(span(&clause).end);
            within = Some((self.expression(Parts::of(clause).after(1))?, is_percentage));
        }
        Ok(StatementKind::Objective(Goal { is_later, minimized, value, within }))
    }

    fn conditional(&mut self, parts: &mut Parts) -> Result<StatementKind> {
        let mut branches = Vec::new();
        while parts.take(Rule::kw_if).is_some() {
            branches.push((self.expression(parts.next())?, self.statements(parts.next().into_inner())?));
            parts.take(Rule::kw_else);
        }
        let otherwise = self.statements(parts.take(Rule::block).into_iter().flat_map(Pair::into_inner))?;
        Ok(StatementKind::If { branches, otherwise })
    }
}

pub(super) fn raw_body(block: Pair) -> Span {
    let body = Parts::of(block).after(1).as_span();
    Span::new(body.start(), body.end())
}
