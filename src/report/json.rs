//! Results as JSON. Programs rely on these field names, so they never change.

// `object!` names each field's type after the field.
#![allow(non_camel_case_types)]

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::base::{Diagnostic, steers_terminal};
use crate::compile::Setting;
use crate::explain::{Audit, Broken, Contested, Frontier, Overview, Point, Sweep, Why};
use crate::model::{Number, Objective, Score};
use crate::outcome::{Cell, Change, Chosen, Conflict, Key, Outcome, Plan, Rule, Status, Turn, Value, View};

/// Past this many turns, a schedule has one row for all the turns of an option.
const MOST_TURNS: i128 = 1_000_000;

/// An object with these fields in this order. Those after the semicolon are left out when they are `None`.
macro_rules! object {
    ($($name:ident: $value:expr),* $(; $($optional:ident: $maybe:expr),*)? $(,)?) => {{
        #[derive(Serialize)]
        struct Object<$($name,)* $($($optional,)*)?> {
            $($name: $name,)*
            $($(#[serde(skip_serializing_if = "Option::is_none")] $optional: Option<$optional>,)*)?
        }
        Object { $($name: $value,)* $($($optional: $maybe,)*)? }
    }};
}

/// A number with all its digits. A fraction that no decimal can say gets 20 places.
struct Decimal(Number);

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let digits = match self.0.as_whole() {
            Some(whole) => return serializer.serialize_i128(whole),
            None => self.0.to_decimal(if self.0.is_decimal() { usize::MAX } else { 20 }),
        };
        RawValue::from_string(digits).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Scalar {
    Number(Decimal),
    Text(String),
}

/// An array that is written as it is made, since a plan may take millions of options.
struct Stream<F>(F);

impl<F: Fn() -> I, I: IntoIterator<Item: Serialize>> Serialize for Stream<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((self.0)())
    }
}

struct Pairs<V>(Vec<(String, V)>);

impl<V: Serialize> Serialize for Pairs<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// JSON lets some characters through that would steer a terminal. Each write has whole characters.
struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if bytes.iter().all(|&byte| byte < 0x7f) {
            return self.0.write_all(bytes);
        }
        String::from_utf8_lossy(bytes).chars().try_for_each(|c| match c != '\n' && steers_terminal(c) {
            true => write!(self.0, "\\u{:04x}", c as u32),
            false => write!(self.0, "{c}"),
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// One line, or indented for a person.
pub(crate) fn write(value: &impl Serialize, is_indented: bool, out: impl Write) -> io::Result<()> {
    let mut out = Escaping(BufWriter::with_capacity(1 << 16, out));
    if is_indented { serde_json::to_writer_pretty(&mut out, value) } else { serde_json::to_writer(&mut out, value) }?;
    out.write_all(b"\n").and_then(|()| out.flush())
}

fn view(view: View) -> impl Serialize {
    let cell = |cell: Cell| match cell {
        Cell::Empty => None,
        Cell::Number(number) => Some(Scalar::Number(Decimal(number))),
        Cell::Text(text) => Some(Scalar::Text(text)),
    };
    let rows: Vec<Vec<_>> = view.rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect();
    object! { title: view.title, columns: view.columns, rows: rows }
}

pub(super) fn plan(plan: &Plan) -> impl Serialize {
    let model = plan.model();
    let objective = |(position, (wanted, value)): (usize, (&Objective, Number))| {
        let values = plan.objective_values(position).filter(|_| matches!(wanted.score, Score::Leximin(_)));
        object! {
            goal: wanted.goal.clone(), value: Decimal(value), exact: value.to_fraction();
            label: wanted.label.clone(),
            values: values.map(|values| values.into_iter().map(Decimal).collect::<Vec<_>>())
        }
    };
    let amounts: Vec<_> = plan.amounts().map(|(name, value)| (name.to_owned(), Decimal(value))).collect();
    let chosen = |Chosen { option, family, keys, quantity, .. }| {
        let scalar = |key| match key {
            Key::Number(number) => Scalar::Number(Decimal(number)),
            Key::Text(text) => Scalar::Text(text),
        };
        object! { option: option, family: family, keys: keys.into_iter().map(scalar).collect::<Vec<_>>(), count: Decimal(quantity) }
    };
    let total = |&attribute: &u32| Some((model.attribute_name(attribute), Decimal(plan.total_of(attribute)?)));
    object! {
        objectives: model.objectives.iter().zip(plan.objectives()).enumerate().map(objective).collect::<Vec<_>>(),
        chosen: Stream(move || plan.chosen().map(chosen)),
        totals: Pairs(model.totalled.iter().filter_map(total).collect()),
        schedule: Stream(move || schedule(plan));
        views: (!model.shows.is_empty()).then_some(Stream(move || plan.views().into_iter().map(view))),
        amounts: (!amounts.is_empty()).then_some(Pairs(amounts)),
        bent: (!model.bends.is_empty()).then_some(Stream(move || plan.bent().into_iter().map(|bent| rule(&bent.rule, Some(bent.amount), None))))
    }
}

fn schedule(plan: &Plan) -> Vec<impl Serialize + use<>> {
    let row = |Turn { option, queue, start, finish }, count: Option<i64>| {
        object! { option: option, queue: queue, start: Decimal(start), finish: Decimal(finish); count: count }
    };
    let (model, stretches) = (plan.model(), plan.stretches());
    if stretches.iter().map(|stretch| i128::from(plan.choice().count(stretch.option))).sum::<i128>() <= MOST_TURNS {
        return plan.schedule().map(|turn| row(turn, None)).collect();
    }
    let whole = |stretch: crate::outcome::Stretch| {
        let (option, queue) = (model.option_name(stretch.option), model.attribute_name(stretch.queue));
        row(
            Turn { option, queue, start: stretch.start, finish: stretch.finish },
            Some(plan.choice().count(stretch.option)),
        )
    };
    stretches.into_iter().map(whole).collect()
}

fn rule(rule: &Rule, amount: Option<Number>, limit: Option<Number>) -> impl Serialize + use<> {
    object! {
        rule: rule.text.clone(), line: rule.line;
        label: rule.label.clone(),
        values: Some(Pairs(rule.values.clone())).filter(|values| !values.0.is_empty()),
        amount: amount.map(Decimal),
        limit: limit.map(Decimal)
    }
}

fn rules(conflict: &Conflict) -> Vec<impl Serialize> {
    conflict.rules.iter().map(|found| rule(found, None, None)).collect()
}

fn remedies(conflict: &Conflict) -> Vec<impl Serialize> {
    conflict
        .remedies
        .iter()
        .map(|remedy| object! { resource: &remedy.resource, limit: Decimal(remedy.limit) })
        .collect()
}

fn diagnostic(diagnostic: &Diagnostic) -> impl Serialize {
    let place = diagnostic.places().first();
    let others = diagnostic
        .places()
        .iter()
        .skip(1)
        .map(|place| object! { file: &place.file, line: place.line, column: place.column });
    object! {
        severity: if diagnostic.is_error() { "error" } else { "warning" },
        message: diagnostic.message(),
        file: place.map(|place| &place.file),
        line: place.map(|place| place.line),
        column: place.map(|place| place.column),
        hint: Some(diagnostic.hints().join("; ")).filter(|hint| !hint.is_empty()),
        related: others.collect::<Vec<_>>(),
    }
}

pub(crate) fn error(error: &Diagnostic) -> impl Serialize {
    object! { status: "error", diagnostics: [diagnostic(error)] }
}

pub(crate) fn outcome(outcome: &Outcome) -> impl Serialize {
    let (warnings, compiling) = (&outcome.background.warnings, outcome.background.compiling);
    let seconds = |time: Duration| time.as_micros() as f64 / 1e6;
    let ties = outcome.ties.as_ref().map(|ties| {
        let scores = ties.settlement.scores.as_ref().map(|(winner, second)| [winner, second]);
        object! { found: ties.found, complete: ties.complete, exact: ties.exact; decided_by: ties.settlement.rule.as_ref(), scores: scores }
    });
    let (conflict, warnings) = (outcome.conflict.as_ref(), warnings.iter().chain(&outcome.warnings).map(diagnostic));
    object! {
        status: outcome.status,
        solver: outcome.solver.to_string(),
        proof: outcome.proof,
        plans: Stream(|| outcome.plans.iter().map(plan)),
        seconds: object! { compile: seconds(compiling), solve: seconds(outcome.elapsed) };
        bound: outcome.bound.map(Decimal),
        gap: gap(outcome),
        stopped: outcome.stopped.then_some(true),
        ties: ties,
        conflict: conflict.map(rules),
        minimal: conflict.map(|conflict| conflict.minimal),
        remedies: conflict.map(remedies),
        shortage: conflict.and_then(|it| it.shortage).map(|(asked, allowed)| object! { asked: Decimal(asked), allowed: Decimal(allowed) }),
        warnings: Some(warnings.collect::<Vec<_>>()).filter(|warnings| !warnings.is_empty())
    }
}

/// How far the first objective may be from its best, as a share.
fn gap(outcome: &Outcome) -> Option<f64> {
    Some(super::figures::gap_share(*outcome.plans.first()?.objectives().first()?, outcome.bound?))
}

pub(crate) fn why(why: &Why) -> impl Serialize {
    let last = why.reversed.as_ref().unwrap_or(&why.best);
    let (best, reversed) = (why.best.plans.first(), why.reversed.as_ref().and_then(|reversed| reversed.plans.first()));
    let change = best.zip(reversed).map(|(best, reversed)| Change::between(best, reversed)).unwrap_or_default();
    let names = |options: Vec<(String, Number)>| options.into_iter().map(|(name, _)| name).collect::<Vec<_>>();
    object! {
        option: &why.option,
        chosen: why.is_chosen,
        possible: if last.status == Status::Infeasible { Some(false) } else { reversed.map(|_| true) },
        best: best.map(plan),
        reversed: reversed.map(plan),
        added: names(change.added),
        removed: names(change.removed),
        conflict: last.conflict.as_ref().map(rules).unwrap_or_default(),
        tie: why.tie.is_some(),
        status: if why.best.stopped || last.stopped || last.gap.is_some() { Status::Feasible } else { why.best.status },
        proof: if why.best.proof == last.proof { last.proof } else { crate::outcome::Proof::Numeric };
        decided_by: why.tie.as_ref().and_then(|tie| tie.rule.as_ref()),
        scores: why.tie.as_ref().and_then(|tie| tie.scores.as_ref()),
        minimal: last.conflict.as_ref().map(|conflict| conflict.minimal),
        remedies: last.conflict.as_ref().map(remedies)
    }
}

pub(crate) fn contested(contested: &Contested) -> impl Serialize {
    let Contested { always, sometimes, never, is_complete, best } = contested;
    object! {
        always: always, sometimes: sometimes, never: never,
        complete: is_complete, status: best.status, proof: best.proof;
        conflict: best.conflict.as_ref().map(rules)
    }
}

fn point(point: &Point) -> impl Serialize {
    let value = match &point.value {
        Setting::Number(number) => Scalar::Number(Decimal(*number)),
        Setting::Typed(text) => Scalar::Text(text.clone()),
    };
    let (outcome, changed) = (&point.outcome, point.has_changed());
    object! { value: value, status: outcome.status, plan: outcome.plans.first().map(plan), changed: changed, proof: outcome.proof; bound: outcome.bound.map(Decimal), gap: gap(outcome) }
}

pub(crate) fn sweep(sweep: &Sweep) -> impl Serialize {
    object! { name: &sweep.name, points: Stream(|| sweep.points.iter().map(point)), complete: sweep.is_complete }
}

pub(crate) fn frontier(frontier: &Frontier) -> impl Serialize {
    object! {
        plans: Stream(|| frontier.plans.iter().map(plan)), complete: frontier.is_complete && frontier.gap.is_none(), proof: frontier.proof;
        gap: frontier.gap.map(Decimal),
        conflict: frontier.last.conflict.as_ref().map(rules)
    }
}

pub(crate) fn overview(overview: &Overview) -> impl Serialize {
    let misses = overview
        .near_misses
        .iter()
        .map(|miss| object! { rule: &miss.text, line: miss.line, solver: miss.solver.to_string() });
    let tables = overview.tables.iter().map(|table| {
        let (extent, columns) = (&table.extent, table.columns.iter().map(|(name, kind)| Pairs(vec![("name".into(), name), ("type".into(), kind)])));
        object! {
            file: &extent.file, sheet: &extent.sheet, range: &extent.range, rows: table.rows,
            columns: columns.collect::<Vec<_>>(),
            passed_over: extent.passed_over.iter().map(|&(first, last)| object! { first: first, last: last }).collect::<Vec<_>>();
            encoding: extent.encoding
        }
    });
    object! {
        status: "ok",
        options: overview.options,
        rules: overview.rules,
        objectives: overview.objectives,
        solver: overview.solver.to_string(),
        reason: &overview.reason,
        near_misses: misses.collect::<Vec<_>>(),
        tables: tables.collect::<Vec<_>>(),
        warnings: overview.warnings.iter().map(diagnostic).collect::<Vec<_>>(),
    }
}

pub(crate) fn audit(audit: &Audit) -> impl Serialize {
    let (broken, given, best, is_best): (&[Broken], _, _, _) = match audit {
        Audit::Invalid(broken) => (broken, None, None, Some(false)),
        Audit::Valid { plan, best, is_best } => {
            (&[], Some(plan), Some(best), Some(*is_best).filter(|_| best.status == Status::Optimal && !best.stopped))
        }
    };
    object! {
        status: if broken.is_empty() { "valid" } else { "invalid" },
        valid: broken.is_empty(),
        optimal: is_best,
        broken: broken.iter().map(|broken| rule(&broken.rule, broken.amounts.unzip().0, broken.amounts.unzip().1)).collect::<Vec<_>>(),
        plan: given.map(plan),
        best: best.and_then(|best| best.plans.first()).map(plan);
        proof: best.map(|best| best.proof)
    }
}

/// The value of an expression in the REPL, as a scenario would spell it.
pub(crate) fn value(Value(spelled): &Value) -> impl Serialize {
    let number = Number::parse(spelled).or_else(|| Number::parse_fraction(spelled));
    object! { value: number.map_or_else(|| Scalar::Text(spelled.into()), |number| Scalar::Number(Decimal(number))); exact: number.map(Number::to_fraction) }
}
