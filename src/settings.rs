//! How to solve: limits, the solver, how many plans, and who decides ties.

use std::cmp::Ordering;
use std::sync::atomic::{self, AtomicBool};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::base::Source;
use crate::model::Number;
use crate::outcome::{Candidate, Plan, Progress};
use crate::solvers::{Budget, Solver};
use crate::stored::StoredPlan;
use crate::tiebreak::{Host, Tiebreak};

const USUAL_THREADS: usize = 4;
static CORES: OnceLock<usize> = OnceLock::new();

/// Stops a solve from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks each solve that has this handle to stop, and to return the best that it has.
    pub fn cancel(&self) {
        self.0.store(true, atomic::Ordering::Relaxed);
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(atomic::Ordering::Relaxed)
    }

    /// Makes the handle ready for another solve.
    pub fn reset(&self) {
        self.0.store(false, atomic::Ordering::Relaxed);
    }
}

type ProgressListener = Arc<dyn Fn(Progress) + Send + Sync>;
type PlanListener = Arc<dyn Fn(&Plan) + Send + Sync>;

/// Settings for [`Scenario::solve`](crate::Scenario::solve). By default: one best plan, with no time limit.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    pub(crate) time_limit: Option<Duration>,
    /// When the time limit started to run, if before the solve.
    pub(crate) started: Option<Instant>,
    pub(crate) gap: Option<Number>,
    pub(crate) cancel: Cancel,
    pub(crate) solver: Option<Solver>,
    pub(crate) threads: Option<usize>,
    pub(crate) start: Option<StoredPlan>,
    /// The last tie-break rule.
    pub(crate) near: Option<StoredPlan>,
    pub(crate) what_if_of: Option<Plan>,
    pub(crate) on_plan: Option<PlanListener>,
    pub(crate) all_ties: bool,
    pub(crate) top: Option<usize>,
    pub(crate) max_ties: Option<usize>,
    /// In place of the scenario's.
    pub(crate) tiebreaks: Option<Vec<Tiebreak>>,
    pub(crate) host: Host,
    pub(crate) on_progress: Option<ProgressListener>,
    pub(crate) skips_conflict: bool,
    /// The objectives in the order that they are solved, without any `within`.
    pub(crate) strict_order: Option<Vec<usize>>,
}

impl Settings {
    /// The default settings.
    pub fn new() -> Settings {
        Settings::default()
    }

    /// Stops after this long, with the best plan so far.
    pub fn time_limit(self, limit: Duration) -> Settings {
        Settings { time_limit: Some(limit), ..self }
    }

    /// Stops once the plan is proven to be within this share of the best: `0.01` is 1%. The status is then
    /// [`Feasible`](crate::Status::Feasible), unless the plan was proven best on the way. Each ranked objective gets this much room.
    pub fn gap(self, share: f64) -> Settings {
        Settings { gap: Number::parse(&format!("{share:.12}")).filter(|&share| share > Number::ZERO), ..self }
    }

    /// Stops when this handle is cancelled.
    pub fn cancel(self, cancel: &Cancel) -> Settings {
        Settings { cancel: cancel.clone(), ..self }
    }

    /// Uses this solver, or fails if it does not fit.
    pub fn solver(self, solver: Solver) -> Settings {
        Settings { solver: Some(solver), ..self }
    }

    /// Uses at most this many threads, instead of one for each core up to four. Without a time limit, the plan is the
    /// same for any number, and two are used at most.
    pub fn threads(self, count: usize) -> Settings {
        Settings { threads: Some(count.max(1)), ..self }
    }

    /// Begins the search from this plan, which may be one of another scenario, and need not be valid here.
    pub fn start(self, plan: impl Into<StoredPlan>) -> Settings {
        Settings { start: Some(plan.into()), ..self }
    }

    /// After all other tie-break rules, picks the tied plan with the fewest changes from this one, exactly.
    pub fn near(self, plan: impl Into<StoredPlan>) -> Settings {
        Settings { near: Some(plan.into()), ..self }
    }

    /// Solves a what-if: begins from this plan, and among ties moves from it as little as a short search finds.
    pub fn what_if(self, plan: &Plan) -> Settings {
        Settings { what_if_of: Some(plan.clone()), ..self }
    }

    /// Hears how far the work has come, on the thread that solves.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Settings {
        Settings { on_progress: Some(Arc::new(listener)), ..self }
    }

    /// Receives each better plan as it is found, on the thread that solves. Tie-breaks come after the last.
    pub fn on_plan(self, listener: impl Fn(&Plan) + Send + Sync + 'static) -> Settings {
        Settings { on_plan: Some(Arc::new(listener)), ..self }
    }

    /// Gives every tied best plan.
    pub fn all_ties(self) -> Settings {
        Settings { all_ties: true, top: None, ..self }
    }

    /// Gives the `count` best plans, tied or not.
    pub fn top(self, count: usize) -> Settings {
        Settings { top: Some(count.max(1)), all_ties: false, ..self }
    }

    /// Lists at most this many ties, instead of 10,000.
    pub fn max_ties(self, most: usize) -> Settings {
        Settings { max_ties: Some(most.max(1)), ..self }
    }

    /// Decides ties with a Rhai script, in place of the scenario's rules. Several apply in order.
    pub fn tiebreak_script(self, name: &str, script: &str) -> Settings {
        self.with_tiebreak(Tiebreak::Script(Arc::new(Source::from_text(name, script)), None))
    }

    /// Decides ties with a comparison, in place of the scenario's rules. The greatest plan wins.
    pub fn tiebreak_by(self, compare: impl Fn(&Plan, &Plan) -> Ordering + Send + Sync + 'static) -> Settings {
        self.with_tiebreak(Tiebreak::Comparer(Arc::new(compare)))
    }

    /// Decides ties by the highest total of weight times count, exactly. `None` is for an option that plays no part.
    pub fn tiebreak_by_weight(self, weight: impl Fn(&Candidate) -> Option<Number> + Send + Sync + 'static) -> Settings {
        self.with_tiebreak(Tiebreak::Weight(Arc::new(weight)))
    }

    /// Decides ties by the most of the options with the highest priority, then with the next, exactly. Priorities
    /// compare number by number.
    pub fn tiebreak_by_priority(
        self,
        priority: impl Fn(&Candidate) -> Option<Vec<Number>> + Send + Sync + 'static,
    ) -> Settings {
        self.with_tiebreak(Tiebreak::Priority(Arc::new(priority)))
    }

    /// Decides ties by the most for the worst-off group, then for the next, exactly. A share is a group and an amount.
    pub fn tiebreak_by_share(
        self,
        share: impl Fn(&Candidate) -> Option<(String, Number)> + Send + Sync + 'static,
    ) -> Settings {
        self.with_tiebreak(Tiebreak::Share(Arc::new(share)))
    }

    pub(crate) fn with_tiebreak(mut self, rule: Tiebreak) -> Settings {
        self.tiebreaks.get_or_insert_default().push(rule);
        self
    }

    /// Lets `setup` register functions for scripts to call. They may take a [`Plan`].
    pub fn rhai(mut self, setup: impl Fn(&mut rhai::Engine) + Send + Sync + 'static) -> Settings {
        self.host.setups.push(Arc::new(setup));
        self
    }

    /// Receives each line that a script prints. Without this, those lines go nowhere.
    pub fn on_print(mut self, print: impl Fn(&str) + Send + Sync + 'static) -> Settings {
        self.host.printer = Some(Arc::new(print));
        self
    }

    /// Settings for one plan from each of several solves, which share the time limit.
    pub(crate) fn for_series(&self) -> Settings {
        Settings { started: self.started.or(Some(Instant::now())), all_ties: false, top: None, ..self.clone() }
    }

    pub(crate) fn tell(&self, progress: Progress) {
        self.on_progress.iter().for_each(|listener| listener(progress));
    }

    pub(crate) fn budget(&self) -> Budget<'_> {
        let deadline = self.time_limit.and_then(|limit| self.started.unwrap_or_else(Instant::now).checked_add(limit));
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(USUAL_THREADS));
        Budget::new(deadline, &self.cancel.0, self.threads.unwrap_or_else(|| *CORES.get_or_init(cores)))
    }
}
