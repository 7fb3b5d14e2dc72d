//! How much of each limit a plan uses.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::figures::figure;
use crate::model::{Number, Row, UNLIMITED};
use crate::outcome::Plan;

/// A statement with more limits than these gets one line.
pub(super) const FEW_RESOURCES: usize = 12;
const FEW_RULES: usize = 3;

pub(super) struct Limit {
    pub name: String,
    pub used: Number,
    pub low: Option<Number>,
    pub high: Option<Number>,
    /// Whether it compares two sums, so that `used` is their difference.
    is_comparison: bool,
}

/// The limits that one statement makes.
#[derive(Default)]
pub(super) struct Limits {
    pub statement: String,
    pub count: usize,
    pub at_limit: usize,
    /// As many as were asked for.
    pub first: Vec<Limit>,
    pub is_resource: bool,
}

impl Limit {
    pub fn is_reached(&self) -> bool {
        self.high == Some(self.used) || self.low == Some(self.used)
    }

    /// Whether its rule was bent.
    pub fn is_missed(&self) -> bool {
        self.high.is_some_and(|high| self.used > high) || self.low.is_some_and(|low| self.used < low)
    }

    /// What follows the amount that is used.
    pub fn wording(&self) -> String {
        match (self.low, self.high) {
            (Some(Number::ZERO), None) if self.is_comparison && self.used >= Number::ZERO => "to spare".into(),
            (Some(low), Some(high)) if low == high => format!("of exactly {}", figure(high)),
            (Some(low), Some(high)) => format!("of {} to {}", figure(low), figure(high)),
            (None, Some(high)) => format!("of {}", figure(high)),
            (Some(low), None) => format!("of at least {}", figure(low)),
            (None, None) => "with no limit".into(),
        }
    }

    /// Rounded down, so that only a full limit looks full.
    pub fn percent(&self) -> Option<i128> {
        let limit = self.high.or(self.low).filter(|&limit| limit > Number::ZERO && self.used >= Number::ZERO)?;
        Some(self.used.over(limit)?.times(100.into())?.floor().numerator())
    }
}

impl Limits {
    pub fn are_many(&self) -> bool {
        // Equalities that hold all look alike.
        let are_equalities = self.at_limit == self.count && self.first.iter().all(|limit| limit.low == limit.high);
        match self.is_resource {
            true => self.count > FEW_RESOURCES,
            false => self.count > if are_equalities { 1 } else { FEW_RULES },
        }
    }

    /// What tells a limit from the statement's others, such as `day = 3`, unless it has a name of its own.
    pub fn group_of<'a>(&self, limit: &'a Limit) -> Option<&'a str> {
        limit.name.strip_prefix(&self.statement)?.strip_prefix(" (for ")?.strip_suffix(')')
    }

    pub fn tally(&self) -> String {
        format!("{} of {} at their limit", self.at_limit, self.count)
    }

    fn add(&mut self, limit: Limit, most: usize, name: impl FnOnce() -> String) {
        (self.count, self.at_limit) = (self.count + 1, self.at_limit + usize::from(limit.is_reached()));
        self.first.extend((self.count <= most).then(|| Limit { name: name(), ..limit }));
    }
}

/// Resources, and then the sums that `choose` and `require` limit. Up to `most` of each statement are named.
pub(super) fn of(plan: &Plan, most: usize) -> Vec<Limits> {
    let (model, mut all) = (plan.model(), IndexMap::<Result<u32, u32>, Limits>::new());
    let statement = |rule: u32| model.rules.all.at(rule).statement;
    let new = |rule: u32| Limits { statement: model.rule_text(rule).into(), ..Limits::default() };
    for resource in
        model.resources.iter().filter(|it| it.rule.is_some() || !model.queues.attributes.contains(&it.attribute))
    {
        let Some(used) = plan.use_of(resource) else { continue };
        let own = all.entry(resource.rule.map(statement).ok_or(resource.attribute));
        let own = own.or_insert_with(|| Limits { is_resource: true, ..resource.rule.map(new).unwrap_or_default() });
        let limit = Limit { name: String::new(), used, low: resource.low, high: resource.high, is_comparison: false };
        own.add(limit, most, || model.resource_name(resource));
    }
    // The user would not recognise a sum of helpers, and a statement that only pins or bans is no limit.
    let rows = || model.rules.rows.iter().zip(&model.rules.row_denominators);
    let is_plain = |row: &Row| row.variables.last().is_some_and(|&last| (last as usize) < model.option_count());
    let is_ban = |row: &Row| row.high == 0 && row.terms().all(|(_, weight)| weight > 0);
    let is_pin = |row: &Row| matches!(row.variables, [only] if model.most_taken[*only as usize] <= 1);
    let limiting: FxHashSet<u32> = rows()
        .filter(|(row, _)| is_plain(row) && !is_ban(row) && !is_pin(row))
        .map(|it| statement(it.0.rule))
        .collect();
    for (row, &denominator) in rows().filter(|(row, _)| is_plain(row) && limiting.contains(&statement(row.rule))) {
        let (adds, subtracts) =
            (row.terms().any(|term| term.1 > 0), !row.is_unit() && row.terms().any(|term| term.1 < 0));
        let is_comparison = adds && subtracts;
        let sign = if !adds || (is_comparison && (row.low, row.high) == (-UNLIMITED, 0)) { -1 } else { 1 };
        let written = |amount: i128| Number::fraction(sign * amount, denominator).filter(|_| amount.abs() != UNLIMITED);
        let Some(used) = written(row.sum_on(plan.values())) else { continue };
        let (low, high) = if sign > 0 { (row.low, row.high) } else { (row.high, row.low) };
        let limit = Limit { name: String::new(), used, low: written(low), high: written(high), is_comparison };
        let own = all.entry(Ok(statement(row.rule))).or_insert_with(|| new(row.rule));
        if !own.is_resource {
            own.add(limit, most, || model.rule_name(row.rule));
        }
    }
    all.into_values().collect()
}
