//! Solving a scenario: the best plan, then its ties or runners-up, then the user's say.

mod beyond_cap;
mod plans;
mod winners;

use std::cell::RefCell;
use std::time::Instant;

use plans::Plans;

use crate::base::{Diagnostic, Error};
use crate::conflict;
use crate::decide::{Decider, Interruption, Ranked, Scored, Stage, Target};
use crate::model::Choice;
use crate::outcome::{Outcome, Plan, Progress, Proof, Status};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::solvers::{Budget, Solver};
use crate::stored::StoredPlan;
use crate::tiebreak::{Judges, Tiebreak};

impl Scenario {
    /// Finds the best plan. That there is none, or that time ran out, is an [`Outcome`] and not an error.
    pub fn solve(&self, settings: &Settings) -> Result<Outcome, Error> {
        self.solve_ranked(settings).map(|(outcome, _)| outcome)
    }

    /// The same, with what is needed to go on to the plans that tie.
    pub(crate) fn solve_ranked(&self, settings: &Settings) -> Result<(Outcome, Ranked), Error> {
        let (started, budget) = (Instant::now(), settings.budget());
        let mut judges = self.judges(settings, budget)?;
        let (start, warning) = settings.start.as_ref().map(|start| start.counts(&self.model)).transpose()?.unzip();
        let before = settings.what_if_of.as_ref().map(|plan| StoredPlan::from(plan).counts(&self.model)).transpose()?;
        let target = before.as_ref().map(|(counts, _)| Target { plan: Choice::from_counts(counts), is_hasty: true });
        // A list of plans keeps its order.
        let mut target = target.filter(|_| !settings.all_ties && settings.top.is_none());
        if let Some(target) = target.take_if(|_| !judges.is_empty()) {
            judges.stay_near(target);
        }
        let start = before.map(|(counts, _)| counts).or(start);
        let (judge, told) = (self.decider(settings, budget), RefCell::new(None));
        let teller = |counts: &[i64]| {
            let Ok(plan) = judge.checked(counts) else { return };
            if *told.borrow() < Some(judge.rank(&plan)) {
                told.replace(Some(judge.rank(&plan)));
                settings.on_plan.iter().for_each(|listener| listener(&self.plan(plan.clone())));
            }
        };
        let mut decider = self.decider(settings, budget);
        (decider.start, decider.teller) = (start.as_deref(), settings.on_plan.is_some().then_some(&teller as _));
        decider.gap = settings.gap;
        let watcher = |best, bound| settings.tell(Progress::Bounds(best, bound));
        decider.watcher = settings.on_progress.is_some().then_some(&watcher as _);
        let strict = |order: &Vec<usize>| order.iter().copied().map(Stage::strict).collect();
        let stages = settings.strict_order.as_ref().map_or_else(|| decider.stages(), strict);
        let mut ranked = decider.best(&self.base, &stages)?;
        if settings.strict_order.is_none() {
            decider.fall_back_on_start(&mut ranked);
        }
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
            warnings: warning.flatten().into_iter().chain(std::mem::take(&mut judges.warnings)).collect(),
            reason,
            elapsed: started.elapsed(),
            background: self.background.clone(),
            earlier: None,
        };
        match (outcome.status, best) {
            (Status::Optimal, Some(best)) if let Some(target) = target => {
                decider.turn_to_ties();
                match decider.nearer(&mut ranked, best, &target) {
                    Ok(nearer) => outcome.plans[0] = self.plan(nearer),
                    Err(Interruption::Stopped) => {}
                    Err(Interruption::Mistake(mistake)) => return Err(mistake),
                }
            }
            (Status::Optimal, Some(best)) => {
                decider.turn_to_ties();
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
        Ok((outcome, ranked))
    }

    pub(crate) fn decider<'a>(&'a self, settings: &Settings, budget: Budget<'a>) -> Decider<'a> {
        let mut decider = Decider::new(&self.model, &self.base, settings.solver, budget);
        decider.most_ties = settings.max_ties.unwrap_or(decider.most_ties);
        decider
    }

    pub(crate) fn judges(&self, settings: &Settings, budget: Budget) -> Result<Judges, Error> {
        let rules = settings.tiebreaks.as_ref().map_or(self.tiebreaks.as_ref(), Ok).map_err(Error::clone)?;
        let near = settings.near.clone().map(Tiebreak::Near);
        Judges::new(&[rules, near.as_slice()].concat(), &self.model, &settings.host, budget)
    }

    /// The plan with these counts, once it has passed the checker.
    pub(crate) fn plan_of(&self, counts: &[i64]) -> Result<Plan, Error> {
        let settings = Settings::new();
        self.decider(&settings, settings.budget()).checked(counts).map(|scored| self.plan(scored))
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
