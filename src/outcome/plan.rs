//! A valid plan, read in the user's terms.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::Rule;
use crate::model::{Atom, Bend, Choice, Content, Linear, Model, NamedAmount, Number, Resource, Run};

/// A choice of options that keeps every rule, or bends those that may bend. Cloning it is cheap.
#[derive(Clone)]
#[non_exhaustive]
pub struct Plan(Arc<Contents>);

struct Contents {
    model: Arc<Model>,
    choice: Choice,
    scores: Vec<Number>,
    totals: OnceLock<Vec<Option<Number>>>,
    values: OnceLock<Vec<i64>>,
}

/// An option that a plan takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chosen {
    /// As a scenario would spell it: `rent["desk", "saw"]`.
    pub option: String,
    /// The name before the keys.
    pub family: String,
    /// What stands in the square brackets.
    pub keys: Vec<Key>,
    /// How often it is taken: the quantity, rounded up.
    pub count: u64,
    /// How much is taken. It can be a fraction if the option has a `step`.
    pub quantity: Number,
}

/// A rule that a plan bends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bent {
    /// The rule.
    pub rule: Rule,
    /// By how much the plan misses it.
    pub amount: Number,
}

/// One key of an option.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Key {
    /// Such as the `3` in `item[3]`.
    Number(Number),
    /// Such as the `saw` in `buy["saw"]`.
    Text(String),
}

impl Key {
    pub(super) fn of(model: &Model, key: Atom) -> Key {
        match model.pool.content(key) {
            Content::Number(number) => Key::Number(number),
            _ => Key::Text(model.pool.plain(key)),
        }
    }
}

/// One turn of an option in its queue.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Turn {
    /// The option that is served.
    pub option: String,
    /// The queue that serves it.
    pub queue: String,
    /// When it starts.
    pub start: Number,
    /// When it ends.
    pub finish: Number,
}

/// All the turns of one option, which follow each other without a gap.
pub(crate) struct Stretch {
    pub option: u32,
    pub queue: u32,
    pub start: Number,
    pub finish: Number,
}

impl Plan {
    pub(crate) fn new(model: Arc<Model>, choice: Choice, scores: Vec<Number>) -> Plan {
        Plan(Arc::new(Contents { model, choice, scores, totals: OnceLock::new(), values: OnceLock::new() }))
    }

    pub(crate) fn model(&self) -> &Model {
        &self.0.model
    }

    pub(crate) fn choice(&self) -> &Choice {
        &self.0.choice
    }

    pub(crate) fn scores(&self) -> &[Number] {
        &self.0.scores
    }

    pub(crate) fn total_of(&self, attribute: u32) -> Option<Number> {
        self.0.totals.get_or_init(|| self.totals())[attribute as usize]
    }

    fn totals(&self) -> Vec<Option<Number>> {
        let mut totals = self.model().totals(self.choice());
        for (bend, miss) in self.misses() {
            for &(attribute, amount) in &bend.adds {
                let total = &mut totals[attribute as usize];
                *total = total.and_then(|sum| sum.plus(amount.times(miss)?));
            }
        }
        totals
    }

    pub(crate) fn misses(&self) -> Vec<(&Bend, Number)> {
        let misses = self.model().bends.iter().filter_map(|bend| Some((bend, self.value_of(&bend.miss)?)));
        let mut misses: Vec<_> = misses.filter(|(_, miss)| !miss.is_zero()).collect();
        misses.sort_by_key(|(bend, _)| self.model().rule_line(bend.rule));
        misses
    }

    /// The rules with `else { … }` that the plan breaks, in the order they were written.
    pub fn bent(&self) -> Vec<Bent> {
        self.misses()
            .into_iter()
            .map(|(bend, amount)| Bent { rule: Rule::of(self.model(), bend.rule), amount })
            .collect()
    }

    /// The count of each option, and then the value of each helper.
    pub(crate) fn values(&self) -> &[i64] {
        self.0.values.get_or_init(|| self.model().completed(self.choice().to_counts(self.model().option_count())))
    }

    fn numerator_of(&self, term: &Linear) -> i128 {
        let finish = if term.finish == 0 { 0 } else { self.model().queues.finish_sum(self.values()) };
        term.numerator_on(self.values(), finish)
    }

    pub(crate) fn value_of(&self, term: &Linear) -> Option<Number> {
        Number::fraction(self.numerator_of(term), term.denominator)
    }

    pub(crate) fn use_of(&self, resource: &Resource) -> Option<Number> {
        resource.group_total.as_ref().map_or_else(|| self.total_of(resource.attribute), |total| self.value_of(total))
    }

    pub(super) fn amount(&self, amount: &NamedAmount) -> Option<Number> {
        let value = amount
            .value
            .combine(&amount.value.parts().iter().map(|part| self.numerator_of(part)).collect::<Vec<_>>())?;
        amount.places.map_or(Some(value), |places| value.round(places))
    }

    pub(crate) fn amounts(&self) -> impl Iterator<Item = (&str, Number)> {
        self.model().amounts.iter().filter_map(|amount| Some((amount.name.as_str(), self.amount(amount)?)))
    }

    pub(crate) fn describe(&self, option: u32, count: i64) -> Chosen {
        let model = self.model();
        Chosen {
            option: model.option_name(option),
            family: model.pool.plain(model.options.head(option)),
            keys: model.options.keys(option).iter().map(|&key| Key::of(model, key)).collect(),
            count: whole_count(model.quantity(option, count)),
            quantity: model.quantity(option, count),
        }
    }

    /// The value of each objective, in the order they were written.
    pub fn objectives(&self) -> Vec<Number> {
        self.model().objectives.iter().zip(self.scores()).map(|(objective, &score)| objective.oriented(score)).collect()
    }

    /// All the amounts of a `leximin` or a `leximax`, in the order that they are compared. Any other objective has
    /// its one value. `None` if there are not that many objectives.
    pub fn objective_values(&self, objective: usize) -> Option<Vec<Number>> {
        let wanted = self.model().objectives.get(objective)?;
        Some(self.model().levels(self.scores(), objective).iter().map(|&level| wanted.oriented(level)).collect())
    }

    /// The options taken, in the order they were declared.
    pub fn chosen(&self) -> impl Iterator<Item = Chosen> + '_ {
        self.choice().iter().map(|(option, count)| self.describe(option, count))
    }

    /// How often an option is taken, or `None` if there is no such option. Quotes around keys may be left out.
    /// A fraction is rounded up.
    pub fn count(&self, option: &str) -> Option<u64> {
        self.quantity(option).map(whole_count)
    }

    /// As [`Plan::count`], but exact for an option with a `step`.
    pub fn quantity(&self, option: &str) -> Option<Number> {
        self.model().find_option(option).map(|option| self.quantity_of(option))
    }

    pub(crate) fn quantity_of(&self, option: u32) -> Number {
        self.model().quantity(option, self.choice().count(option))
    }

    /// An attribute's total, or the value of an amount that `let` has named. `None` if there is no such name, or a
    /// chosen option has no number for it.
    pub fn total(&self, attribute: &str) -> Option<Number> {
        match self.model().amounts.iter().find(|amount| amount.name == attribute) {
            Some(amount) => self.amount(amount),
            None => self.total_of(self.model().find_attribute(attribute)?),
        }
    }

    /// The turns in each queue, queue by queue.
    pub fn schedule(&self) -> impl Iterator<Item = Turn> + '_ {
        let model = self.model();
        self.runs().into_iter().flat_map(move |run| {
            (0..run.count).map(move |turn| Turn {
                option: model.option_name(run.job.option),
                queue: model.attribute_name(model.queues.attributes[run.queue]),
                start: self.time(&run, turn),
                finish: self.time(&run, turn + 1),
            })
        })
    }

    pub(crate) fn stretches(&self) -> Vec<Stretch> {
        let stretch = |run: &Run| Stretch {
            option: run.job.option,
            queue: self.model().queues.attributes[run.queue],
            start: self.time(run, 0),
            finish: self.time(run, run.count),
        };
        self.runs().iter().map(stretch).collect()
    }

    fn runs(&self) -> Vec<Run> {
        let model = self.model();
        if model.queues.attributes.is_empty() {
            return Vec::new();
        }
        model.queues.runs(&self.choice().to_counts(model.option_count())).collect()
    }

    /// When this many turns of a run are over.
    fn time(&self, run: &Run, turns: i64) -> Number {
        let ticks = run.start + i128::from(turns) * run.job.ticks;
        Number::fraction(ticks, self.model().queues.ticks_per_unit).expect("the compiler has bounded all times")
    }
}

fn whole_count(quantity: Number) -> u64 {
    quantity.ceil().numerator().try_into().unwrap_or(u64::MAX)
}

impl fmt::Debug for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut map = formatter.debug_map();
        self.chosen().for_each(|chosen| _ = map.entry(&chosen.option, &format_args!("{}", chosen.quantity)));
        map.finish()
    }
}
