//! Applies the tie-break rules to plans that have not been listed.

use std::collections::HashSet;

use super::plans::{Plans, Settled};
use crate::decide::{Contenders, Interruption, Scored, Settling, Tied, without_idle};
use crate::outcome::Settlement;
use crate::solvers::Listing;

impl Plans<'_> {
    /// `listed` holds those of the plans that a capped list has already found, if there was one.
    pub(super) fn winners(&self, mut contenders: Contenders, mut listed: Vec<Scored>) -> Settling<Settled> {
        let (is_complete, mut applied) = (matches!(contenders, Contenders::Few(_)), 0);
        let mut settled = loop {
            match contenders {
                Contenders::Few(plans) => break self.among(plans, applied)?,
                Contenders::Many(tied) if applied < self.judges.exact_count() => {
                    let preference = self.judges.preference(applied, &tied.open_options())?;
                    (contenders, applied) = (self.decider.prefer(*tied, &preference)?, applied + 1);
                }
                Contenders::Many(tied) if self.judges.are_all_exact() => break self.any_of(&tied)?,
                Contenders::Many(tied) if applied == 0 => break self.beyond_cap(&tied, std::mem::take(&mut listed))?,
                Contenders::Many(tied) => match self.decider.list_tied(&tied, self.decider.most_ties)? {
                    (plans, Listing::Complete) => break self.among(plans, applied)?,
                    (plans, Listing::Full) => break self.beyond_cap(&tied, plans)?,
                    (_, Listing::Stopped) => return Err(Interruption::Stopped),
                },
            }
        };
        let known: HashSet<_> = settled.plans.iter().map(|plan| plan.choice().clone()).collect();
        listed.retain(|plan| !known.contains(&plan.choice));
        if !listed.is_empty() {
            settled.plans.extend(listed.into_iter().map(|plan| self.scenario.plan(plan)));
            settled.plans = self.judges.order(&settled.plans, self.wanted())?.0;
        }
        Ok(Settled { is_complete, ..settled })
    }

    /// Orders a list that holds every plan that the first `applied` rules prefer.
    fn among(&self, plans: Vec<Scored>, applied: usize) -> Settling<Settled> {
        let (plans, mut settlement) = self.ordered(plans, self.wanted())?;
        if plans.len() == 1 {
            settlement.rule = applied.checked_sub(1).map(|rule| self.judges.name(rule));
        }
        Ok(Settled { seen: 0, plans, settlement, is_complete: false, is_exact: true })
    }

    /// One of many plans that the rules cannot tell apart.
    fn any_of(&self, tied: &Tied) -> Settling<Settled> {
        let plan = match self.decider.canonical(tied)? {
            Some(Contenders::Few(mut plans)) => plans.swap_remove(0),
            Some(Contenders::Many(first)) => self.decider.checked(&first.counts)?,
            None => {
                // An option that a rule speaks of is not taken for no reason.
                let (plan, mut least) = (self.decider.checked(&tied.counts)?, tied.counts.clone());
                let taken: Vec<u32> =
                    tied.open_options().into_iter().filter(|&option| least[option as usize] > 0).collect();
                taken.iter().for_each(|&option| least[option as usize] = tied.least(option));
                self.judges
                    .concerned(&taken)?
                    .into_iter()
                    .for_each(|option| least[option as usize] = tied.counts[option as usize]);
                let leaner = without_idle(self.decider.model, &plan.choice, &least, self.decider.budget);
                leaner.map_or(Ok(plan), |leaner| self.decider.checked(&leaner))?
            }
        };
        let settlement = Settlement { rule: Some(self.judges.name(self.judges.exact_count() - 1)), scores: None };
        Ok(Settled { seen: 0, plans: vec![self.scenario.plan(plan)], settlement, is_complete: false, is_exact: true })
    }
}
