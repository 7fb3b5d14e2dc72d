//! Reads a stored plan: the JSON, CSV or workbook that `solve` writes, or one option a line.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use crate::base::{Diagnostic, Place, Result, Source, Span, plural, unknown_option};
use crate::data::{Loaded, Reader, Readings, is_workbook};
use crate::input::Input;
use crate::model::{Column, Model, Number, Pool, Table, fold_name};
use crate::outcome::Plan;

/// The sheet of a workbook that has the plan.
pub(crate) const PLAN_SHEET: &str = "Plan";

struct Counts<'a> {
    model: &'a Model,
    counts: Vec<i64>,
    /// If options that the scenario does not have are passed over, their names.
    unknown: Option<Vec<String>>,
}

/// A plan from before, perhaps of a scenario that has changed since: a [`Plan`], or the [`Input`] of a plan's file.
#[derive(Clone)]
#[non_exhaustive]
pub struct StoredPlan(Earlier);

#[derive(Clone)]
enum Earlier {
    Plan(Plan),
    File(Arc<Input>),
    /// Lines within a scenario.
    Lines(Arc<Source>, Span),
}

impl From<&Plan> for StoredPlan {
    fn from(plan: &Plan) -> StoredPlan {
        StoredPlan(Earlier::Plan(plan.clone()))
    }
}

impl From<Input> for StoredPlan {
    fn from(file: Input) -> StoredPlan {
        StoredPlan(Earlier::File(Arc::new(file)))
    }
}

impl StoredPlan {
    pub(crate) fn in_place(scenario: Arc<Source>, lines: Span) -> StoredPlan {
        StoredPlan(Earlier::Lines(scenario, lines))
    }

    pub(crate) fn name(&self) -> String {
        match &self.0 {
            Earlier::Plan(_) => "the earlier plan".into(),
            Earlier::File(file) => format!("`{}`", file.name),
            Earlier::Lines(source, lines) => format!("the plan on line {}", source.line_of(lines.start as usize)),
        }
    }

    /// How often each option of this model is taken, and a warning if the plan names others.
    pub(crate) fn counts(&self, model: &Model) -> Result<(Vec<i64>, Option<Diagnostic>)> {
        let Counts { counts, unknown, .. } = self.read(model, Some(Vec::new()))?;
        let warning = unknown.filter(|names| !names.is_empty()).map(|names| {
            let (count, shown) = (plural(names.len(), "option"), names[..names.len().min(5)].join(", "));
            Diagnostic::warning(format!("{} has {count} that this scenario does not: {shown}", self.name()))
                .hint("they are passed over")
        });
        Ok((counts, warning))
    }

    /// The same, where any other option is a mistake.
    pub(crate) fn exact_counts(&self, model: &Model) -> Result<Vec<i64>> {
        self.read(model, None).map(|read| read.counts)
    }

    /// Of several plans in one file, the first is read.
    fn read<'a>(&self, model: &'a Model, unknown: Option<Vec<String>>) -> Result<Counts<'a>> {
        let mut counts = Counts { model, counts: vec![0; model.option_count()], unknown };
        match &self.0 {
            Earlier::Lines(source, lines) => counts.add_lines(source, source.slice(*lines))?,
            Earlier::File(file) => counts.add_file(file)?,
            Earlier::Plan(plan) => plan.choice().iter().try_for_each(|(option, _)| counts.add_from(plan, option))?,
        }
        Ok(counts)
    }
}

/// A step such as 1/3 has no exact decimal, so a file has it cut short.
fn whole_steps(count: Number, step: Number) -> Option<i64> {
    let steps = count.over(step)?;
    let nearest = steps.round(0)?;
    let slack = if step.is_decimal() { Number::ZERO } else { Number::power_of_ten(-6)? };
    (steps.minus(nearest)?.abs() <= slack).then(|| nearest.numerator().try_into().ok())?
}

#[derive(Deserialize)]
struct Stored {
    plans: Option<Vec<Stored>>,
    chosen: Option<Vec<StoredOption>>,
}

#[derive(Deserialize)]
struct StoredOption {
    option: String,
    count: Option<Box<serde_json::value::RawValue>>,
}

impl Counts<'_> {
    fn add_from(&mut self, plan: &Plan, option: u32) -> Result<()> {
        let same = self.model.counterpart(plan.model(), option);
        match same.and_then(|same| Some((same, whole_steps(plan.quantity_of(option), self.model.step(same))?))) {
            Some((same, count)) => self.counts[same as usize] = count,
            None if self.unknown.is_some() && same.is_some() => {}
            None => {
                let place = || Place::without_excerpt(&plan.model().source_name, plan.model().option_line(option), 1);
                self.add(&plan.model().option_name(option), Some(plan.quantity_of(option)), place)?
            }
        }
        Ok(())
    }

    fn add_file(&mut self, file: &Input) -> Result<()> {
        let (mut pool, is_mentioned) = (Pool::default(), &|name: &str| ["option", "count"].contains(&name));
        let (limits, readings) = (&file.limits, &Readings::default());
        if is_workbook(&file.bytes) {
            let mut read = |readings| {
                Reader { pool: &mut pool, limits, readings, is_mentioned }
                    .file(Path::new(&file.name), file.bytes.clone())
            };
            let own_sheet = Readings { sheet: Some(PLAN_SHEET.into()), ..Readings::default() };
            let loaded = read(&own_sheet).or_else(|mistake| read(readings).map_err(|_| mistake))?;
            return self.add_table(&loaded, &pool);
        }
        let source = file.clone().into_source()?;
        let is_header = |line: &str| {
            let names_options = line.split([',', ';', '\t', '|']).any(|cell| fold_name(cell) == "option");
            names_options && !line.contains('[') && !line.starts_with('#') && self.model.find_option(line).is_none()
        };
        if source.text.trim_start().starts_with('{') {
            self.add_json(&source)
        } else if source.text.lines().take(200).any(is_header) {
            let loaded = Reader { pool: &mut pool, limits, readings, is_mentioned }.text(source)?;
            self.add_table(&loaded, &pool)
        } else {
            self.add_lines(&source, &source.text)
        }
    }

    fn add(&mut self, name: &str, count: Option<Number>, place: impl Fn() -> Place) -> Result<()> {
        let Some(option) = self.model.find_option(name).map(|option| option as usize) else {
            let mistake = || unknown_option(name, self.model.option_names()).at(place());
            return self.unknown.as_mut().map(|names| names.push(name.into())).ok_or_else(mistake);
        };
        let step = self.model.step(option as u32);
        let whole = count.and_then(|count| whole_steps(count, step)).filter(|&count| count >= 0);
        self.counts[option] = whole.and_then(|count| count.checked_add(self.counts[option])).ok_or_else(|| {
            let kind =
                if step == Number::ONE { "whole number".into() } else { format!("multiple of its step, {step},") };
            let error = Diagnostic::error(format!("the count of `{name}` is not a {kind} of 0 or more"));
            error.at(place()).hint(format!("write how much of it is taken, such as {step}"))
        })?;
        Ok(())
    }

    fn add_json(&mut self, source: &Source) -> Result<()> {
        const HINT: &str = "give a file that `allot solve --json` wrote for a scenario that has a plan";
        let stored: Stored = serde_json::from_str(&source.text).map_err(|error| {
            let at = source.line_start(error.line()) + error.column().saturating_sub(1);
            source.error(Span::new(at, at), format!("this is not a plan in JSON: {error}")).hint(HINT)
        })?;
        let chosen = stored.plans.into_iter().flatten().next().map_or(stored.chosen, |first| first.chosen);
        for entry in chosen.ok_or_else(|| source.error(Span::default(), "this file holds no plan").hint(HINT))? {
            let place = || {
                let quoted = serde_json::Value::from(entry.option.as_str()).to_string();
                source.place(source.text.find(&quoted).map_or(Span::default(), |at| Span::new(at, at + quoted.len())))
            };
            let count =
                entry.count.as_ref().map_or(Some(Number::ONE), |count| Number::parse(count.get().trim_matches('"')));
            self.add(&entry.option, count, place)?;
        }
        Ok(())
    }

    fn add_table(&mut self, loaded: &Loaded, pool: &Pool) -> Result<()> {
        let at_header = |message: String| Diagnostic::error(message).at(loaded.provenance.place(usize::MAX, 0));
        let Table { columns, rows } = &loaded.table;
        let column = |name: &str| columns.iter().position(|column| column.name == name);
        let names = column("option").ok_or_else(|| {
            at_header("this table has no column `option`".into()).hint("start it with the header `option,count`")
        })?;
        let is_unknown = |column: &&Column| {
            !["option", "plan", "family"].contains(&column.name.as_str())
                && !column.name.starts_with("key_")
                && self.model.find_attribute(&column.name).is_none()
        };
        if let (None, Some(unknown)) = (column("count"), columns.iter().find(is_unknown)) {
            let error = at_header(format!("this table has a column `{}`, but no column `count`", unknown.name));
            return Err(error.hint("add or rename a column `count`, with how often each option is taken"));
        }
        let plans = column("plan").map(|plans| &columns[plans].cells);
        for row in (0..*rows).filter(|&row| plans.is_none_or(|plans| plans[row] == plans[0])) {
            let count = column("count").map_or(Some(Number::ONE), |counts| pool.amount(columns[counts].cells[row]));
            let name = pool.plain(columns[names].cells[row]);
            // A plan that takes nothing has one row, so that its number is not lost among others.
            if !(name.is_empty() && count == Some(Number::ZERO)) {
                self.add(&name, count, || loaded.provenance.place(row, names))?;
            }
        }
        Ok(())
    }

    /// A line is an option, or an option and a count as in `van × 3`. Repeated lines add up.
    fn add_lines(&mut self, source: &Source, lines: &str) -> Result<()> {
        for line in lines.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let start = line.as_ptr() as usize - source.text.as_ptr() as usize;
            let counted = ["×", " x", "*"].iter().filter_map(|sign| line.rsplit_once(sign));
            let mut counted = counted.filter_map(|(name, count)| {
                Some((name.trim_end(), Number::parse(count.trim()).or_else(|| Number::parse_fraction(count.trim()))?))
            });
            let (name, count) = counted.next().unwrap_or((line, Number::ONE));
            self.add(name, Some(count), || source.place(Span::new(start, start + line.len())))?;
        }
        Ok(())
    }
}
