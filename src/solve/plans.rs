//! Which plans to give, and in what order, once one is proven best.

use std::collections::HashSet;

use crate::base::{Diagnostic, Result};
use crate::decide::{Contenders, Decider, Interruption, Ranked, Scored, Settling, Stage, sort_canonically};
use crate::outcome::{Outcome, Plan, Settlement, Ties};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::solvers::{Listing, Problem};
use crate::tiebreak::Judges;

pub(super) struct Plans<'a> {
    pub scenario: &'a Scenario,
    pub settings: &'a Settings,
    pub decider: &'a Decider<'a>,
    pub judges: &'a Judges,
}

/// Tied plans, with the winner first.
pub(super) struct Settled {
    pub plans: Vec<Plan>,
    /// How many plans the rules saw, if that is more.
    pub seen: usize,
    pub settlement: Settlement,
    /// Whether these are all the tied plans, and whether the first is proven to be the rules' choice.
    pub is_complete: bool,
    pub is_exact: bool,
}

impl Plans<'_> {
    pub(super) fn wanted(&self) -> usize {
        if self.settings.all_ties { usize::MAX } else { self.settings.top.unwrap_or(1) }
    }

    pub fn add(&self, ranked: &mut Ranked, best: Scored, outcome: &mut Outcome) -> Result<()> {
        let mut result = Ok(());
        if self.settings.all_ties || !self.judges.is_empty() {
            result = self.add_ties(ranked, outcome);
        }
        if self.settings.top.is_some_and(|count| count > 1) && !outcome.stopped {
            result = result.and_then(|()| self.add_runners_up(ranked, best, outcome));
        }
        outcome.plans.truncate(self.wanted());
        let Err(interruption) = result else { return Ok(()) };
        if let Interruption::Mistake(mistake) = interruption {
            return Err(mistake);
        }
        outcome.stopped = true;
        outcome.ties.get_or_insert_with(|| self.ties(outcome.plans.len(), false, false, Settlement::default()));
        outcome.warnings.push(Diagnostic::warning("stopped before the tie-break had finished"));
        Ok(())
    }

    fn ties(&self, found: usize, complete: bool, exact: bool, settlement: Settlement) -> Ties {
        Ties { found, complete, exact, has_rules: !self.judges.is_empty(), settlement }
    }

    pub(super) fn ordered(&self, tied: Vec<Scored>, wanted: usize) -> Settling<(Vec<Plan>, Settlement)> {
        self.judges.order(&tied.into_iter().map(|plan| self.scenario.plan(plan)).collect::<Vec<_>>(), wanted)
    }

    fn add_ties(&self, ranked: &mut Ranked, outcome: &mut Outcome) -> Settling<()> {
        let needs_list = self.settings.all_ties
            || self.judges.exact_count() == 0
            || (self.wanted() > 1 && !self.judges.are_all_exact());
        let (listed, listing) =
            if needs_list { self.decider.ties(ranked, self.decider.most_ties)? } else { (Vec::new(), Listing::Full) };
        outcome.stopped |= listing == Listing::Stopped;
        let settled = if listing == Listing::Full && !self.judges.is_empty() {
            self.winners(self.decider.contenders(ranked)?, listed)?
        } else if listed.is_empty() {
            Settled {
                seen: 0,
                plans: outcome.plans.clone(),
                settlement: Settlement::default(),
                is_complete: false,
                is_exact: false,
            }
        } else {
            let (plans, settlement) = self.ordered(listed, self.wanted())?;
            Settled {
                seen: 0,
                plans,
                settlement,
                is_complete: listing == Listing::Complete,
                is_exact: listing == Listing::Complete,
            }
        };
        let found = settled.plans.len().max(settled.seen).min(self.decider.most_ties);
        if !settled.is_complete && (!settled.is_exact || needs_list) {
            outcome.warnings.push(cut_short(found, listing, !settled.is_exact && !self.judges.is_empty()));
        }
        outcome.ties = Some(self.ties(found, settled.is_complete, settled.is_exact, settled.settlement));
        outcome.plans = settled.plans;
        outcome.plans.truncate(found);
        Ok(())
    }

    fn add_runners_up(&self, ranked: &mut Ranked, best: Scored, outcome: &mut Outcome) -> Settling<()> {
        let (count, has_all_ties) = (self.wanted(), outcome.ties.as_ref().is_some_and(|ties| ties.complete));
        let can_rank_all = !self.judges.is_empty() && self.judges.are_all_exact();
        if can_rank_all && !has_all_ties {
            return self.add_in_exact_order(ranked, outcome);
        }
        if outcome.ties.is_some() && outcome.plans.len() >= count {
            return Ok(());
        }
        let (mut plans, is_proven) = self.decider.top(ranked, best, count)?;
        let last = plans.last().filter(|last| is_proven && !self.judges.is_empty() && last.scores != plans[0].scores);
        if let Some(last) = last.filter(|_| plans.len() == count).cloned() {
            // The rules choose among all the plans on the last level, not just those that came to hand.
            let (level, listing) = self.decider.ties_of(ranked, &last, self.decider.most_ties.saturating_add(count))?;
            match listing {
                Listing::Full if can_rank_all => return self.add_in_exact_order(ranked, outcome),
                Listing::Full => outcome.warnings.push(cut_short(self.decider.most_ties, listing, true)),
                Listing::Stopped => return Err(Interruption::Stopped),
                Listing::Complete => {}
            }
            plans.extend(level.into_iter().filter(|plan| plan.scores == last.scores));
        }
        if outcome.ties.is_none() {
            outcome.plans.clear();
        }
        self.append(plans, is_proven, outcome)
    }

    /// Adds the plans that are new, level by level in the rules' order.
    fn append(&self, mut plans: Vec<Scored>, is_proven: bool, outcome: &mut Outcome) -> Settling<()> {
        let mut listed: HashSet<_> = outcome.plans.iter().map(|plan| plan.choice().clone()).collect();
        plans.retain(|plan| listed.insert(plan.choice.clone()));
        for level in plans.chunk_by_mut(|a, b| a.scores == b.scores) {
            sort_canonically(level);
            outcome.plans.extend(self.ordered(level.to_vec(), self.wanted())?.0);
        }
        if !is_proven {
            outcome.stopped = true;
            outcome.warnings.push(Diagnostic::warning(format!("stopped after the {} best plans", outcome.plans.len())));
        }
        Ok(())
    }

    /// The K best under the objectives and then the rules, however many plans tie on a level.
    fn add_in_exact_order(&self, ranked: &mut Ranked, outcome: &mut Outcome) -> Settling<()> {
        let first = outcome.plans[0].clone();
        let top = |space: Problem, stages: &[Stage]| {
            let best_in = |part: &Problem| match self.decider.best(part, stages)? {
                best if best.is_stopped => Err(Interruption::Stopped),
                best if !best.has_plan() => Ok(None),
                mut best => Ok(Some(scored(&self.winners(self.decider.contenders(&mut best)?, Vec::new())?.plans[0]))),
            };
            let rank = |plan: &Scored| Ok((self.decider.rank(plan), self.judges.standing(&plan.choice)?));
            self.decider.top_by_parts(space, scored(&first), self.wanted(), &best_in, &rank)
        };
        let among_ties = match self.decider.contenders(ranked)? {
            Contenders::Many(tied) => Some(top(tied.problem()?, &[])?),
            Contenders::Few(_) => None,
        };
        let (plans, is_proven) = match among_ties {
            Some((plans, is_proven)) if plans.len() == self.wanted() || !is_proven => (plans, is_proven),
            _ => self.decider.strict_space(ranked).and_then(|(space, stages)| top(space, &stages))?,
        };
        outcome.plans.truncate(1);
        self.append(plans, is_proven, outcome)
    }
}

pub(super) fn scored(plan: &Plan) -> Scored {
    Scored { choice: plan.choice().clone(), scores: plan.scores().to_vec() }
}

fn cut_short(found: usize, listing: Listing, affects_winner: bool) -> Diagnostic {
    let effect = if affects_winner {
        "the tie-break chose among only some".into()
    } else {
        format!("the list has only {found}")
    };
    let warning = match listing {
        Listing::Stopped => Diagnostic::warning(format!("stopped before all tied plans were found: {effect}")),
        _ => Diagnostic::warning(format!("there are more tied plans than the cap: {effect}"))
            .hint("`--max-ties N` lists more"),
    };
    warning.hint(match affects_winner {
        true => {
            "`tiebreak by weight`, `by priority`, `by share` and a `then maximize …` settle ties exactly, at any size"
        }
        false => "`allot ties` says which options are in every best plan, in some and in none, at any size",
    })
}
