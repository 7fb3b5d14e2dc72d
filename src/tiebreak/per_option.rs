//! A rule that speaks of one option at a time: as a preference for the solvers, and as a score for a listed plan.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rhai::{Array, Dynamic};
use rust_decimal::Decimal;
use rustc_hash::FxHashMap;

use super::api::as_text;
use super::score::Score;
use super::sorting::sorted;
use crate::base::Diagnostic;
use crate::decide::{Preference, Settling};
use crate::model::{Aspect, Choice, Linear, Model, Number};

/// With up to this many options, each is judged, so that a mistake shows before the day that it matters. Beyond,
/// only those are on which tied plans may differ.
const MOST_JUDGED_AT_ONCE: usize = 5_000;

/// What a rule says of an option that plays a part.
#[derive(Clone)]
pub(super) enum Verdict {
    Weight(Number),
    Priority(Score),
    Share(String, Number),
}

impl Verdict {
    /// Reads a script's result. Fails with what is wrong with it, and a hint.
    pub fn read(aspect: Aspect, value: Dynamic) -> Result<Option<Verdict>, (String, &'static str)> {
        let number = |value: &Dynamic| {
            let decimal = value.as_int().map(Decimal::from).or_else(|_| value.as_decimal()).ok()?;
            Number::fraction(decimal.mantissa(), 10_i128.pow(decimal.scale()))
        };
        let is_name = |group: &Dynamic| !group.is_variant() && !group.is_unit();
        let (verdict, hint) = match aspect {
            _ if value.is_unit() => return Ok(None),
            Aspect::Weight => (number(&value).map(Verdict::Weight), "end with a number, or with `()` for no weight"),
            Aspect::Priority => (
                Score::new(value.clone(), 0).ok().map(Verdict::Priority),
                "end with a number, a text, a truth or an array of these, or with `()` for no priority",
            ),
            Aspect::Share => (
                value.read_lock::<Array>().and_then(|pair| match &pair[..] {
                    [group, amount] if is_name(group) => Some(Verdict::Share(as_text(group), number(amount)?)),
                    _ => None,
                }),
                "end with `[group, amount]`, or with `()` for no share",
            ),
        };
        verdict.map(Some).ok_or_else(|| (format!("{value:?} is no {}", aspect.name()), hint))
    }
}

type Ask = Box<dyn Fn(u32) -> Settling<Option<Verdict>>>;
type Blame = Box<dyn Fn(String, &str) -> Diagnostic>;

pub(super) struct PerOption {
    pub aspect: Aspect,
    model: Arc<Model>,
    ask: Ask,
    /// Makes an error that points to the rule.
    blame: Blame,
    verdicts: RefCell<FxHashMap<u32, Option<Verdict>>>,
}

impl PerOption {
    pub fn new(aspect: Aspect, model: &Arc<Model>, ask: Ask, blame: Blame) -> PerOption {
        PerOption { aspect, model: model.clone(), ask, blame, verdicts: RefCell::default() }
    }

    fn all_options(&self) -> std::ops::Range<u32> {
        0..self.model.option_count() as u32
    }

    /// Those of these options that play a part. The rule is asked once about each.
    pub fn verdicts(&self, options: impl Iterator<Item = u32>) -> Settling<Vec<(u32, Verdict)>> {
        let mut known = self.verdicts.borrow_mut();
        if known.is_empty() && self.model.option_count() <= MOST_JUDGED_AT_ONCE {
            *known = self.all_options().map(|option| Ok((option, (self.ask)(option)?))).collect::<Settling<_>>()?;
        }
        let mut verdicts = Vec::new();
        for option in options {
            let verdict = match known.entry(option) {
                std::collections::hash_map::Entry::Occupied(entry) => entry.into_mut(),
                std::collections::hash_map::Entry::Vacant(entry) => entry.insert((self.ask)(option)?),
            };
            verdicts.extend(verdict.clone().map(|verdict| (option, verdict)));
        }
        Ok(verdicts)
    }

    fn too_large(&self) -> Diagnostic {
        let message = format!("the sum of each {} passes the limit of exact arithmetic", self.aspect.name());
        (self.blame)(message, "round long decimals, as in `round(amount, 9)`")
    }

    /// The sum of each option's amount times its quantity.
    fn sum(&self, amounts: impl IntoIterator<Item = (u32, Number)>) -> Settling<Linear> {
        let mut sum = Linear::default();
        let mut add = |(option, amount)| sum.add_term(option, self.model.per_step(option, amount)?);
        amounts.into_iter().try_for_each(&mut add).and_then(|()| sum.tidy()).ok_or_else(|| self.too_large())?;
        Ok(self.model.magnitude(&sum).map(|_| sum).ok_or_else(|| self.too_large())?)
    }

    fn weights(&self, options: impl Iterator<Item = u32>) -> Settling<Linear> {
        let weight =
            |(option, verdict)| if let Verdict::Weight(weight) = verdict { Some((option, weight)) } else { None };
        self.sum(self.verdicts(options)?.into_iter().filter_map(weight))
    }

    /// Each priority with its options, from the highest down.
    fn levels(&self, options: impl Iterator<Item = u32>) -> Settling<Vec<(Score, Linear)>> {
        let priority =
            |(option, verdict)| if let Verdict::Priority(score) = verdict { Some((option, score)) } else { None };
        let mut is_ahead = |(_, first): &(u32, Score), (_, second): &(u32, Score)| {
            let message = || format!("the priorities {first} and {second} cannot be compared");
            let order = first.compare(second).ok_or_else(|| (self.blame)(message(), "give every option the same kind"));
            order.map(std::cmp::Ordering::is_gt)
        };
        let ranked = sorted(self.verdicts(options)?.into_iter().filter_map(priority).collect(), &mut is_ahead)?;
        let level =
            |same: &[(u32, Score)]| Ok((same[0].1.clone(), self.sum(same.iter().map(|own| (own.0, Number::ONE)))?));
        ranked.chunk_by(|a, b| a.1.compare(&b.1).is_some_and(std::cmp::Ordering::is_eq)).map(level).collect()
    }

    /// What each group gets, over one denominator.
    fn shares(&self) -> Settling<Vec<Linear>> {
        let mut groups: IndexMap<String, Vec<(u32, Number)>> = IndexMap::new();
        for (option, verdict) in self.verdicts(self.all_options())? {
            if let Verdict::Share(group, amount) = verdict {
                groups.entry(group).or_default().push((option, amount));
            }
        }
        let mut shares: Vec<Linear> = groups.into_values().map(|own| self.sum(own)).collect::<Settling<_>>()?;
        let mut common = Linear::default();
        let widened = shares.iter().try_for_each(|share| common.share_denominator(share.denominator).map(drop));
        let widen = |share: &mut Linear| {
            share.share_denominator(common.denominator).and_then(|_| self.model.magnitude(share)).map(drop)
        };
        widened.and_then(|()| shares.iter_mut().try_for_each(widen)).ok_or_else(|| self.too_large())?;
        Ok(shares)
    }

    /// The rule, among plans that differ only on the open options.
    pub fn preference(&self, open: &[u32]) -> Settling<Preference> {
        let open = open.iter().copied();
        Ok(match self.aspect {
            Aspect::Weight => Preference::Sum(self.weights(open)?),
            Aspect::Priority => Preference::InTurn(self.levels(open)?.into_iter().map(|(_, level)| level).collect()),
            Aspect::Share => Preference::Leximin(self.shares()?),
        })
    }

    /// A score for each plan. The rule prefers the highest.
    pub fn scores(&self, plans: &[&Choice]) -> Settling<Vec<Score>> {
        let shares = if self.aspect == Aspect::Share { self.shares()? } else { Vec::new() };
        let score = |plan: &&Choice| {
            let value = |sum: &Linear| {
                let numerator = sum.terms().map(|(option, each)| each * i128::from(plan.count(option))).sum();
                Number::fraction(numerator, sum.denominator).ok_or_else(|| self.too_large())
            };
            let taken = plan.iter().map(|(option, _)| option);
            Ok(match self.aspect {
                Aspect::Weight => Score::Exact(value(&self.weights(taken)?)?),
                Aspect::Priority => {
                    let level = |(priority, level)| Ok(Score::List(vec![priority, Score::Exact(value(&level)?)]));
                    Score::List(self.levels(taken)?.into_iter().map(level).collect::<Settling<_>>()?)
                }
                Aspect::Share => {
                    let mut amounts: Vec<Number> = shares.iter().map(value).collect::<Result<_, _>>()?;
                    amounts.sort_unstable();
                    Score::List(amounts.into_iter().map(Score::Exact).collect())
                }
            })
        };
        plans.iter().map(score).collect()
    }
}

/// Two plans' scores under `priority`, as where they first differ: the priority that each goes on with.
pub(super) fn first_difference(scores: [&Score; 2]) -> Option<[String; 2]> {
    let [Score::List(first), Score::List(second)] = scores else { return None };
    let at = first.iter().zip(second).take_while(|(a, b)| a.compare(b).is_some_and(|order| order.is_eq())).count();
    Some([first, second].map(|levels| match levels.get(at) {
        Some(Score::List(pair)) if matches!(pair[1], Score::Exact(Number::ONE)) => pair[0].to_string(),
        Some(Score::List(pair)) => format!("{} × {}", pair[0], pair[1]),
        _ => "none".into(),
    }))
}
