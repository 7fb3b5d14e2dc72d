//! Builds expressions from the parser's pairs.

use super::ast::*;
use super::{Builder, Pair, Parts, Rule, span};
use crate::base::{MAX_NESTING, Result, Span};
use crate::model::{Number, is_padded_digits};

/// Each makes the tree one deeper.
const MOST_SUFFIXES: usize = 6;

pub(super) fn comparator(sign: &Pair) -> Comparator {
    match (sign.as_rule(), sign.as_str().trim()) {
        (Rule::kw_in, _) => Comparator::In,
        (Rule::not_in, _) => Comparator::NotIn,
        (_, "<") => Comparator::Less,
        (_, "<=" | "≤") => Comparator::AtMost,
        (_, "==") => Comparator::Equal,
        (_, ">=" | "≥") => Comparator::AtLeast,
        (_, ">") => Comparator::Greater,
        _ => Comparator::Unequal,
    }
}

fn operator(sign: &Pair) -> Operator {
    match sign.as_rule() {
        Rule::plus => Operator::Add,
        Rule::minus => Operator::Subtract,
        Rule::times => Operator::Multiply,
        Rule::divide => Operator::Divide,
        _ => Operator::Modulo,
    }
}

/// Descends through levels of precedence that have just one operand.
fn innermost(mut pair: Pair) -> Pair {
    use Rule::{comparison, conjunction, disjunction, negation, product, range, signed, sum};
    while matches!(pair.as_rule(), disjunction | conjunction | negation | comparison | range | sum | product | signed) {
        let mut children = pair.clone().into_inner();
        match (children.next(), children.next()) {
            (Some(only), None) => pair = only,
            _ => break,
        }
    }
    pair
}

impl Builder<'_> {
    pub(super) fn expression(&mut self, pair: Pair) -> Result<Expr> {
        let pair = innermost(pair);
        let (whole, is_group) = (span(&pair), pair.as_rule() == Rule::group);
        let kind = match pair.as_rule() {
            Rule::number => self.number(Parts::of(pair))?,
            Rule::text => ExprKind::Text(self.text(pair).word),
            Rule::any_key => ExprKind::AnyKey,
            Rule::reference => ExprKind::Reference(self.reference(pair)?),
            Rule::call => self.call(Parts::of(pair))?,
            Rule::choice => self.choice(Parts::of(pair))?,
            Rule::quantified => {
                self.quantified(Parts::of(pair)).map(|(all, selection)| ExprKind::Quantified { all, selection })?
            }
            Rule::ban => {
                let selection = Box::new(self.selection(Parts::of(pair).after(1))?);
                ExprKind::Not(Box::new(Expr { kind: ExprKind::Quantified { all: false, selection }, span: whole }))
            }
            Rule::disjunction => ExprKind::Or(self.operands(&mut Parts::of(pair))?),
            Rule::conjunction => ExprKind::And(self.operands(&mut Parts::of(pair))?),
            Rule::negation | Rule::signed => self.prefixed(&mut Parts::of(pair), whole, MOST_SUFFIXES)?.kind,
            Rule::comparison => self.chain(Parts::of(pair), comparator, ExprKind::Compare)?,
            Rule::sum | Rule::product => self.chain(Parts::of(pair), operator, ExprKind::Arithmetic)?,
            Rule::range => {
                let mut parts = Parts::of(pair);
                ExprKind::Range(Box::new(self.expression(parts.next())?), Box::new(self.expression(parts.after(1))?))
            }
            rule => {
                let mut parts = Parts::of(pair);
                let mut items = self.operands(&mut parts)?;
                if rule == Rule::list && !parts.is_repetition() {
                    ExprKind::List(items)
                } else {
                    self.repeated(items.remove(0), &mut parts)?.kind
                }
            }
        };
        let expression = Expr { kind, span: whole };
        if !is_group {
            self.note(&expression);
        }
        Ok(expression)
    }

    /// Expressions, for as long as only commas, `and` or `or` part them.
    fn operands(&mut self, parts: &mut Parts) -> Result<Vec<Expr>> {
        let ends_list = |rule| {
            matches!(
                rule,
                Rule::close_round | Rule::close_square | Rule::loops | Rule::per | Rule::filter | Rule::kw_of
            )
        };
        let mut operands = Vec::new();
        while let Some(part) = parts.0.next_if(|part| !ends_list(part.as_rule())) {
            if !matches!(part.as_rule(), Rule::comma | Rule::kw_and | Rule::kw_or) {
                operands.push(self.expression(part)?);
            }
        }
        Ok(operands)
    }

    fn chain<Sign>(
        &mut self,
        mut parts: Parts,
        sign: fn(&Pair) -> Sign,
        kind: fn(Box<Expr>, Vec<(Sign, Expr)>) -> ExprKind,
    ) -> Result<ExprKind> {
        let first = self.expression(parts.next())?;
        let mut rest = Vec::new();
        while let Some(between) = parts.0.next() {
            rest.push((sign(&between), self.expression(parts.next())?));
        }
        Ok(kind(Box::new(first), rest))
    }

    /// An operand with `not` or signs before it, and columns, keys or a power after it. Prefixes cancel in pairs.
    fn prefixed(&mut self, parts: &mut Parts, whole: Span, mut room: usize) -> Result<Expr> {
        let (mut nots, mut minuses, mut start) = (0, 0, None);
        while let Some(prefix) =
            parts.0.next_if(|part| matches!(part.as_rule(), Rule::kw_not | Rule::minus | Rule::plus))
        {
            nots += usize::from(prefix.as_rule() == Rule::kw_not);
            minuses += usize::from(prefix.as_rule() == Rule::minus);
            start = start.or(Some(span(&prefix)));
        }
        let mut operand = self.expression(parts.next())?;
        while let Some(suffix) = parts.0.next() {
            room = room.checked_sub(1).ok_or_else(|| {
                let message = format!("this passes the limit of {MOST_SUFFIXES} look-ups and powers in a row");
                self.source.error(span(&suffix), message).hint("name the first part with `let`")
            })?;
            let (mut reach, owner) = (operand.span.to(span(&suffix)), Box::new(operand));
            let kind = match suffix.as_rule() {
                Rule::column => ExprKind::Field(owner, self.name(suffix)),
                Rule::index => ExprKind::Index(owner, self.operands(&mut Parts::of(suffix))?),
                _ => {
                    reach.end = whole.end;
                    ExprKind::Power(owner, Box::new(self.prefixed(parts, whole, room)?))
                }
            };
            operand = Expr { kind, span: reach };
        }
        let wrap = if nots > 0 { ExprKind::Not } else { ExprKind::Negate };
        if (nots + minuses) % 2 == 1 {
            operand = Expr { kind: wrap(Box::new(operand)), span: start.unwrap_or(whole).to(whole) };
        }
        Ok(operand)
    }

    fn number(&mut self, mut parts: Parts) -> Result<ExprKind> {
        let numeral = parts.next();
        let is_percentage = parts.take(Rule::percent).is_some_and(|sign| Some(span(&sign).end) != self.clause_end);
        if is_padded_digits(numeral.as_str()) && !is_percentage {
            return Ok(ExprKind::Text(self.word(numeral.as_str())));
        }
        let value = Number::parse(&numeral.as_str().replace('_', ""));
        let value = if is_percentage { value.and_then(|value| value.over(100.into())) } else { value };
        value.map(ExprKind::Number).ok_or_else(|| {
            let error = self.source.error(span(&numeral), "this number passes the limit of 37 digits");
            error.hint("measure in other units, so that the figures are shorter")
        })
    }

    fn choice(&mut self, mut parts: Parts) -> Result<ExprKind> {
        let mut branches = Vec::new();
        while parts.take(Rule::kw_if).is_some() {
            branches.push((self.expression(parts.next())?, self.expression(parts.after(1))?));
            parts.take(Rule::kw_else);
        }
        Ok(ExprKind::If(branches, Box::new(self.expression(parts.next())?)))
    }

    fn call(&mut self, mut parts: Parts) -> Result<ExprKind> {
        let function = self.name(parts.next());
        let mut arguments = self.operands(&mut parts)?;
        if parts.take(Rule::kw_of).is_some() {
            let selection = Box::new(self.selection(parts.next())?);
            return Ok(ExprKind::CallOver { function, term: Box::new(arguments.remove(0)), selection });
        }
        // In `sum(all of x)`, `all` is an attribute.
        let is_sum = arguments.len() == 1 && self.ast.words[function.word] == "sum";
        if let Some(Expr { kind: ExprKind::Quantified { all, selection }, span }) =
            arguments.pop_if(|only| is_sum && matches!(only.kind, ExprKind::Quantified { .. }))
        {
            let span = Span { end: span.start + 3, ..span };
            let name = Name { word: self.word(if all { "all" } else { "any" }), span };
            let term = Box::new(Expr { kind: ExprKind::Reference(Reference { name, keys: Vec::new(), span }), span });
            return Ok(ExprKind::CallOver { function, term, selection });
        }
        if parts.is_repetition() {
            arguments = vec![self.repeated(arguments.remove(0), &mut parts)?];
        }
        Ok(ExprKind::Call { function, arguments, filter: self.filter(&mut parts)?.map(Box::new) })
    }

    pub(super) fn quantified(&mut self, mut parts: Parts) -> Result<(bool, Box<Selection>)> {
        let all = parts.next().as_rule() == Rule::kw_all;
        Ok((all, Box::new(self.selection(parts.after(1))?)))
    }

    /// The item, or the list that a `for` or a `per` after it makes of it.
    pub(super) fn repeated(&mut self, item: Expr, parts: &mut Parts) -> Result<Expr> {
        if !parts.is_repetition() {
            return Ok(item);
        }
        let repetition = parts.next();
        let (whole, item) = (item.span.to(span(&repetition)), Box::new(item));
        let kind = match repetition.as_rule() {
            Rule::loops => ExprKind::Comprehension(item, Box::new(self.loops(repetition)?)),
            _ => ExprKind::Per(item, self.groupers(repetition)?),
        };
        Ok(Expr { kind, span: whole })
    }

    pub(super) fn groupers(&mut self, per: Pair) -> Result<Vec<Grouper>> {
        let (whole, mut groupers) = (span(&per), Vec::new());
        for mut parts in Parts::of(per).only(Rule::grouper).map(Parts::of) {
            let attribute = self.reference(parts.next())?;
            let values = parts.take(Rule::kw_in).map(|_| self.expression(parts.next())).transpose()?;
            groupers.push(Grouper { attribute, values });
        }
        if groupers.len() > MAX_NESTING / 8 && groupers.iter().any(|grouper| grouper.values.is_some()) {
            let message = format!("this passes the limit of {} lists in one `per`", MAX_NESTING / 8);
            return Err(self.source.error(whole, message).hint("put some of them in a `for` around the rule"));
        }
        Ok(groupers)
    }

    pub(super) fn loops(&mut self, pair: Pair) -> Result<Loops> {
        let mut loops = Loops { binders: Vec::new(), filter: None };
        for part in pair.into_inner() {
            match part.as_rule() {
                Rule::binder if loops.binders.len() == MAX_NESTING / 8 => {
                    let message = format!("this passes the limit of {} lists in one `for`", MAX_NESTING / 8);
                    return Err(self
                        .source
                        .error(span(&part), message)
                        .hint("put the rest in a `for` inside this one"));
                }
                Rule::binder => {
                    let mut binder = Parts::of(part);
                    loops.binders.push((self.name(binder.next()), self.expression(binder.after(1))?));
                }
                Rule::filter => loops.filter = Some(self.expression(Parts::of(part).after(1))?),
                _ => {}
            }
        }
        Ok(loops)
    }

    pub(super) fn filter(&mut self, parts: &mut Parts) -> Result<Option<Expr>> {
        parts.take(Rule::filter).map(|filter| self.expression(Parts::of(filter).after(1))).transpose()
    }

    pub(super) fn reference(&mut self, pair: Pair) -> Result<Reference> {
        let whole = span(&pair);
        let mut parts = Parts::of(pair);
        let reference = Reference { name: self.name(parts.next()), keys: self.operands(&mut parts)?, span: whole };
        self.note_slice(&reference);
        Ok(reference)
    }

    pub(super) fn selection(&mut self, pair: Pair) -> Result<Selection> {
        let mut parts = Parts::of(pair);
        let mut references = Vec::new();
        while let Some(reference) = parts.take(Rule::reference) {
            references.push(self.reference(reference)?);
            parts.take(Rule::comma);
        }
        Ok(Selection { parts: references, filter: self.filter(&mut parts)? })
    }
}
