//! The best plan for each value of a constant or a resource's limit.

use crate::base::{Diagnostic, Result};
use crate::compile::Setting;
use crate::decide::without_idle;
use crate::model::Number;
use crate::outcome::{Change, Outcome, Plan, Status};
use crate::scenario::Scenario;
use crate::settings::Settings;

const MOST_POINTS: usize = 10_000;
/// Without a step, a range of whole numbers up to this long goes one by one.
const LONGEST_UNIT_RANGE: i64 = 200;

/// `NAME=A..B[:STEP]` or `NAME=a,b,c`.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub name: String,
    pub values: Vec<Setting>,
}

pub(crate) struct Point {
    pub value: Setting,
    pub outcome: Outcome,
    /// How the plan differs from the last one before it.
    pub change: Option<Change>,
}

pub(crate) struct Sweep {
    pub name: String,
    pub points: Vec<Point>,
    pub is_complete: bool,
}

impl std::str::FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Range, String> {
        const FORM: &str = "write NAME=A..B, NAME=A..B:STEP or NAME=a,b,c, as in `budget=100..500:50`";
        let (name, values) = text
            .split_once('=')
            .filter(|(name, values)| !name.trim().is_empty() && !values.trim().is_empty())
            .ok_or(FORM)?;
        let values = match values.split_once("..") {
            Some((first, rest)) => {
                let read =
                    |text: &str| number(text).ok_or_else(|| format!("`{}` is not a number; {FORM}", text.trim()));
                let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
                steps(read(first)?, read(last)?, step.map(read).transpose()?)?
                    .into_iter()
                    .map(Setting::Number)
                    .collect()
            }
            None => values.split(',').map(listed).collect::<std::result::Result<_, _>>()?,
        };
        Ok(Range { name: name.trim().to_owned(), values })
    }
}

fn number(text: &str) -> Option<Number> {
    let text = text.trim().replace('_', "");
    text.strip_suffix('%').map_or_else(|| Number::parse(&text), |share| Number::parse(share)?.over(100.into()))
}

fn listed(text: &str) -> std::result::Result<Setting, String> {
    match text.trim() {
        "" => Err("a value is missing between the commas".into()),
        zeros if zeros.starts_with("000") => Err("commas part the values, so write thousands as `90_000`".into()),
        span if span
            .split_once('-')
            .is_some_and(|(first, last)| number(first).and(number(last)).is_some() && !last.starts_with('0')) =>
        {
            Err(format!("write a range as `{}`", span.replace('-', "..")))
        }
        padded if crate::model::is_padded_digits(padded) => Ok(Setting::Typed(padded.into())),
        text => Ok(number(text).map_or_else(|| Setting::Typed(text.into()), Setting::Number)),
    }
}

fn steps(first: Number, last: Number, step: Option<Number>) -> std::result::Result<Vec<Number>, String> {
    const TOO_LARGE: &str = "these numbers pass the limit of 37 digits";
    let length = last.minus(first).ok_or(TOO_LARGE)?.abs();
    let size = step.map_or_else(|| round_step(first, length), |step| Some(step.abs())).ok_or(TOO_LARGE)?;
    let count = length.over(size).ok_or("the step cannot be 0")?.floor().numerator();
    if count >= MOST_POINTS as i128 {
        return Err(format!("this passes the limit of {MOST_POINTS} points; take a larger step"));
    }
    let stride = if last < first { size.negated() } else { size };
    let values = (0..=count as i64).map(|step| stride.times(step.into())?.plus(first));
    let mut values: Vec<Number> = values.collect::<Option<_>>().ok_or(TOO_LARGE)?;
    values.extend((step.is_none() && values.last() != Some(&last)).then_some(last));
    Ok(values)
}

/// 1 for a short range of whole numbers. Otherwise 1, 2 or 5 times a power of ten, for at most 20 steps.
fn round_step(first: Number, length: Number) -> Option<Number> {
    let is_whole = first.as_whole().is_some() && length.as_whole().is_some();
    if length.is_zero() || (is_whole && length <= LONGEST_UNIT_RANGE.into()) {
        return Some(Number::ONE);
    }
    let least = length.over(20.into())?;
    let sizes = (-30..36).flat_map(|power| [1, 2, 5].map(|digit| Number::power_of_ten(power)?.times(digit.into())));
    sizes.flatten().find(|&size| size >= least)
}

/// `compile` gives the scenario with one value set.
pub(crate) fn sweep(
    range: &Range,
    compile: &dyn Fn(&Setting) -> Result<Scenario>,
    settings: &Settings,
    progress: &dyn Fn(usize),
) -> Result<Sweep> {
    let settings = Settings { skips_conflict: true, watcher: None, ..settings.for_series() };
    let (mut points, mut previous) = (Vec::<Point>::new(), None::<Plan>);
    for value in &range.values {
        if !points.is_empty() && settings.budget().is_spent() {
            break;
        }
        let at_point = |error: Diagnostic| match points.len() {
            0 => error,
            _ => error.hint(format!("this happens at {}={value}", range.name)),
        };
        let scenario = compile(value).map_err(at_point)?;
        let mut outcome = scenario.solve(&settings).map_err(at_point)?;
        if let (Some(previous), Status::Optimal, None) = (&previous, outcome.status, &outcome.ties)
            && let Some(same) = carried_over(previous, &scenario, &settings)
            && same.scores() == outcome.plans[0].scores()
        {
            outcome.plans[0] = same;
        }
        let change = previous.as_ref().zip(outcome.plans.first()).map(|(before, after)| Change::between(before, after));
        previous = outcome.plans.first().cloned().or(previous);
        points.push(Point { value: value.clone(), outcome, change });
        progress(points.len());
    }
    let is_complete = points.len() == range.values.len() && points.iter().all(|point| !point.outcome.stopped);
    Ok(Sweep { name: range.name.clone(), points, is_complete })
}

/// The earlier plan in this scenario, if it is valid and has nothing idle. Keeping it among equals means that a
/// change is marked only where one is needed.
fn carried_over(plan: &Plan, scenario: &Scenario, settings: &Settings) -> Option<Plan> {
    let mut counts = vec![0; scenario.model.option_count()];
    for (option, _) in plan.choice().iter() {
        let same = scenario.model.counterpart(plan.model(), option)?;
        counts[same as usize] =
            plan.quantity_of(option).over(scenario.model.step(same))?.as_whole()?.try_into().ok()?;
    }
    let scored = scenario.decider(settings, settings.budget()).checked(&counts).ok()?;
    let leaner = without_idle(&scenario.model, &scored.choice, &scenario.base.lower, settings.budget());
    leaner.is_none().then(|| scenario.plan(scored))
}

impl std::fmt::Display for Setting {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Setting::Number(number) => number.fmt(formatter),
            Setting::Typed(text) => text.fmt(formatter),
        }
    }
}
