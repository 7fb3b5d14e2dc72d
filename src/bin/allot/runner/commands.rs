//! Each command that solves: run it with progress, and print the result in the chosen format.

use allot::{Audit, Diagnostic, ExportFormat, Format, Input, Outcome, Plan, Report, Scenario, Settings, SweepRange};

use super::files::{Destinations, write_atomically};
use super::interrupt::Interrupt;
use super::output::{Exit, Output, to_stderr};
use super::progress;
use crate::Result;

#[derive(Clone)]
pub(crate) struct Commands<'a> {
    pub output: Output,
    pub interrupt: &'a Interrupt,
    pub settings: Settings,
}

impl Commands<'_> {
    /// Gives `work` the settings, wired to Ctrl-C and the live line.
    pub fn watched<T>(&self, work: impl FnOnce(&Settings) -> T) -> T {
        let settings = self.settings.clone().cancel(&self.interrupt.cancel);
        let with_line = |line: Option<&indicatif::ProgressBar>| {
            let Some(line) = line else { return work(&settings.on_print(to_stderr)) };
            let (for_script, for_solver) = (line.clone(), line.clone());
            let settings = settings.on_print(move |text| for_script.suspend(|| to_stderr(text)));
            work(&settings.on_progress(move |progress| for_solver.set_message(progress.to_string())))
        };
        self.interrupt.while_solving(|| progress::with_line(with_line))
    }

    /// The same, after the scenario's warnings, and with the result printed.
    fn reported<T: Report>(&self, scenario: &Scenario, work: impl FnOnce(&Settings) -> Result<T>) -> Result<T> {
        self.output.warn(scenario.warnings());
        self.watched(work).inspect(|report| self.output.report(report))
    }

    /// With an `earlier` plan, the text says what has changed since.
    pub fn solve(&self, scenario: &Scenario, earlier: Option<&Plan>) -> Result<Outcome> {
        let compared = |outcome: Outcome| earlier.into_iter().fold(outcome, Outcome::compared_with);
        self.reported(scenario, |settings| scenario.solve(settings).map(compared))
            .inspect(|outcome| self.remark_on(outcome))
    }

    /// Warnings, and what a CSV file has no place for.
    fn remark_on(&self, outcome: &Outcome) {
        self.output.warn(&outcome.warnings);
        if let Some(remarks) =
            (self.output.format == Format::Csv).then(|| outcome.remarks()).filter(|it| !it.is_empty())
        {
            to_stderr(remarks.trim_end());
        }
    }

    /// A file that may hold a plan is not replaced by one that has none.
    pub fn write(&self, report: &impl Report, destinations: &Destinations, has_plan: bool) -> Result<()> {
        for (path, format) in &destinations.0 {
            if !has_plan && *format != Format::Page && path.is_file() {
                self.output.note(&format!("There is no plan, so {} is left as it was.", path.display()));
                continue;
            }
            write_atomically(path, &report.render(*format)?)?;
            if *format != Format::Chart {
                self.output.note(&format!("Wrote {}.", path.display()));
            }
        }
        Ok(())
    }

    pub fn why(&self, scenario: &Scenario, option: &str) -> Result<Exit> {
        let why = self.reported(scenario, |settings| scenario.why(option, settings))?;
        self.remark_on(&why.best);
        Ok(if why.reversed.is_some_and(|reversed| reversed.stopped) { Exit::Stopped } else { Exit::of(&why.best) })
    }

    pub fn contested(&self, scenario: &Scenario) -> Result<Exit> {
        let contested = self.reported(scenario, |settings| scenario.contested(settings))?;
        self.remark_on(&contested.best);
        let is_cut_short = !contested.is_complete && Exit::of(&contested.best) == Exit::Done;
        Ok(if is_cut_short { Exit::Stopped } else { Exit::of(&contested.best) })
    }

    pub fn sweep(&self, scenario: &Scenario, range: &SweepRange, destinations: &Destinations) -> Result<Exit> {
        let sweep = self.watched(|settings| scenario.sweep(range, settings))?;
        self.output.report(&sweep);
        self.output.warn(&sweep.warnings);
        self.write(&sweep, destinations, true)?;
        Ok(if sweep.is_complete { Exit::Done } else { Exit::Stopped })
    }

    pub fn frontier(&self, scenario: &Scenario, destinations: &Destinations) -> Result<Exit> {
        let frontier = self.reported(scenario, |settings| scenario.frontier(settings))?;
        self.output.warn(&frontier.last.warnings);
        self.write(&frontier, destinations, !frontier.plans.is_empty())?;
        Ok(match (frontier.is_complete, frontier.plans.is_empty()) {
            (false, _) => Exit::Stopped,
            (true, true) => Exit::NoPlan,
            (true, false) => Exit::Done,
        })
    }

    pub fn check(&self, scenario: &Scenario) -> Result<Exit> {
        self.output.warn(scenario.warnings());
        self.output.report(&scenario.check(&self.settings)?);
        Ok(Exit::Done)
    }

    pub fn check_plan(&self, scenario: &Scenario, plan: Input) -> Result<Exit> {
        let audit = self.reported(scenario, |settings| scenario.audit(plan, settings))?;
        Ok(if let Audit::Valid { best, .. } = &audit { Exit::of(best) } else { Exit::NoPlan })
    }

    pub fn exported(&self, scenario: &Scenario, format: ExportFormat) -> Result<String> {
        self.output.warn(scenario.warnings());
        let text = scenario.export(format)?;
        if scenario.has_tiebreaks() {
            self.output.warn(&[Diagnostic::warning(
                "`tiebreak` rules are not exported, so another solver may give any best plan",
            )]);
        }
        Ok(text)
    }
}
