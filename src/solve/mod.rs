//! Solving a scenario: the best plan, then its ties or runners-up, then the user's say.

use std::time::Instant;

use crate::base::{Diagnostic, Error};
use crate::conflict;
use crate::decide::{Decider, Ranked, Scored, Stage};
use crate::outcome::{Outcome, Plan, Proof, Settlement, Status, Ties};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::solvers::{Budget, Listing, Solver};
use crate::tiebreak::{Interruption, Judges};

const MAX_TIES: usize = 10_000;

impl Scenario {
    /// Finds the best plan. That there is none, or that time ran out, is an [`Outcome`] and not an error.
    pub fn solve(&self, settings: &Settings) -> Result<Outcome, Error> {
        let (started, budget) = (Instant::now(), settings.budget());
        let judges = self.judges(settings, budget)?;
        let mut decider = self.decider(settings, budget);
        decider.gap = settings.gap;
        decider.watcher = settings.watcher.as_deref().map(|watcher| watcher as _);
        let strict = |order: &Vec<usize>| order.iter().copied().map(Stage::strict).collect();
        let stages = settings.strict_order.as_ref().map_or_else(|| decider.stages(), strict);
        let mut ranked = decider.best(&self.base, &stages)?;
        let best = decider.plan(&ranked, &self.base.lower)?;
        let (solver, reason) = ranked.solver.clone().unwrap_or((Solver::Search, String::new()));
        let mut outcome = Outcome {
            status: ranked.status(),
            proof: if ranked.is_numeric { Proof::Numeric } else { Proof::Exact },
            solver,
            plans: best.iter().map(|best| self.plan(best.clone())).collect(),
            bound: ranked
                .bound
                .filter(|_| ranked.is_stopped || ranked.is_near)
                .map(|bound| self.model.objectives[0].oriented(bound)),
            stopped: ranked.is_stopped,
            gap: settings.gap.filter(|_| ranked.is_near && !ranked.is_stopped),
            ties: None,
            conflict: None,
            warnings: Vec::new(),
            reason,
            elapsed: started.elapsed(),
        };
        match (outcome.status, best) {
            (Status::Optimal, Some(best)) => {
                // The runners-up must be in their true order.
                decider.gap = None;
                Plans { scenario: self, settings, decider: &decider, judges: &judges }.add(
                    &mut ranked,
                    best,
                    &mut outcome,
                )?
            }
            (Status::Infeasible, _) if !settings.skips_conflict => {
                outcome.conflict = Some(conflict::conflict(&self.model, self.pin, budget)?)
            }
            _ if outcome.gap.is_some() && (settings.all_ties || settings.top.is_some() || !judges.is_empty()) => {
                let warning =
                    Diagnostic::warning("the plan is not proven best, so no other plans were listed or compared");
                outcome.warnings.push(warning.hint("ties, runners-up and tie-breaks need a solve without a gap"));
            }
            _ => {}
        }
        if outcome.stopped && !budget.is_spent() {
            let warning = Diagnostic::warning(
                "the solver reached its memory limit, because very many plans are almost equally good",
            );
            outcome.warnings.push(warning.hint("`--solver search` needs little memory, though it may need long"));
        }
        outcome.elapsed = started.elapsed();
        Ok(outcome)
    }

    pub(crate) fn decider<'a>(&'a self, settings: &Settings, budget: Budget<'a>) -> Decider<'a> {
        Decider::new(&self.model, &self.base, settings.solver, budget)
    }

    pub(crate) fn judges(&self, settings: &Settings, budget: Budget) -> Result<Judges, Error> {
        let rules = settings.tiebreaks.as_ref().map_or(self.tiebreaks.as_ref(), Ok).map_err(Error::clone)?;
        Judges::new(rules, &self.model, &settings.host, budget)
    }

    pub(crate) fn plan(&self, scored: Scored) -> Plan {
        Plan::new(self.model.clone(), scored.choice, scored.scores)
    }
}

impl Ranked {
    pub(crate) fn status(&self) -> Status {
        match (self.has_plan(), self.is_stopped) {
            (true, false) if !self.is_near => Status::Optimal,
            (true, _) => Status::Feasible,
            (false, false) => Status::Infeasible,
            (false, true) => Status::Unknown,
        }
    }
}

/// Works out which plans to give, once one is proven best.
struct Plans<'a> {
    scenario: &'a Scenario,
    settings: &'a Settings,
    decider: &'a Decider<'a>,
    judges: &'a Judges,
}

impl Plans<'_> {
    fn add(&self, ranked: &mut Ranked, best: Scored, outcome: &mut Outcome) -> Result<(), Error> {
        let wanted = if self.settings.all_ties { usize::MAX } else { self.settings.top.unwrap_or(1) };
        if self.settings.all_ties || !self.judges.is_empty() {
            let most = self.settings.max_ties.unwrap_or(MAX_TIES);
            let (tied, listing) = self.decider.ties(ranked, most)?;
            outcome.stopped |= listing == Listing::Stopped;
            let tied = if tied.is_empty() { vec![best.clone()] } else { tied };
            let settlement;
            (outcome.plans, settlement) = self.ordered(tied, wanted, outcome)?;
            let (found, complete) = (outcome.plans.len(), listing == Listing::Complete);
            outcome.ties = Some(Ties { found, complete, settlement });
            outcome.warnings.extend((!complete).then(|| self.cut_short(found, listing)));
        }
        if let Some(count) = self.settings.top.filter(|&count| count > outcome.plans.len() && !outcome.stopped) {
            self.add_runners_up(ranked, best, count, outcome)?;
        }
        outcome.plans.truncate(wanted);
        Ok(())
    }

    fn add_runners_up(&self, ranked: &Ranked, best: Scored, count: usize, outcome: &mut Outcome) -> Result<(), Error> {
        let (mut plans, is_proven) = self.decider.top(ranked, best, count)?;
        if outcome.ties.is_none() {
            outcome.plans.clear();
        }
        let listed: std::collections::HashSet<_> = outcome.plans.iter().map(|plan| plan.choice().clone()).collect();
        plans.retain(|plan| !listed.contains(&plan.choice));
        for class in plans.chunk_by(|a, b| a.scores == b.scores) {
            let (ordered, _) = self.ordered(class.to_vec(), class.len(), outcome)?;
            outcome.plans.extend(ordered);
        }
        if !is_proven {
            outcome.stopped = true;
            outcome.warnings.push(Diagnostic::warning(format!("stopped after the {} best plans", outcome.plans.len())));
        }
        Ok(())
    }

    fn ordered(
        &self,
        tied: Vec<Scored>,
        wanted: usize,
        outcome: &mut Outcome,
    ) -> Result<(Vec<Plan>, Settlement), Error> {
        let plans: Vec<Plan> = tied.into_iter().map(|plan| self.scenario.plan(plan)).collect();
        match self.judges.order(&plans, wanted) {
            Ok(ordered) => Ok(ordered),
            Err(Interruption::Mistake(mistake)) => Err(mistake),
            Err(Interruption::Stopped) => {
                outcome.stopped = true;
                outcome.warnings.push(Diagnostic::warning(
                    "stopped before the tie-break script had finished, so it decided nothing",
                ));
                Ok((plans, Settlement::default()))
            }
        }
    }

    fn cut_short(&self, found: usize, listing: Listing) -> Diagnostic {
        let effect = if self.judges.is_empty() {
            format!("the list has only {found}")
        } else {
            format!("the tie-break chose among only {found}")
        };
        match listing {
            Listing::Stopped => Diagnostic::warning(format!("stopped before all tied plans were found: {effect}")),
            _ => Diagnostic::warning(format!("there are more tied plans than the cap: {effect}"))
                .hint("`--max-ties N` lists more"),
        }
        .hint("a `then maximize …` objective settles ties exactly, at any size")
    }
}
