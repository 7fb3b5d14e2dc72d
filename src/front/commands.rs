//! Each command that solves: run it with progress, and print the result in the chosen format.

use std::path::Path;
use std::sync::Arc;

use super::output::to_stderr;
use super::{Exit, Format, Interrupt, Output, progress, write_atomically};
use crate::base::{Diagnostic, Result};
use crate::compile::Setting;
use crate::explain::{self, Audit, Range};
use crate::outcome::{Outcome, Plan};
use crate::report::{self, Chart, ExportFormat, csv, explanations, json, series, text};
use crate::scenario::Scenario;
use crate::settings::Settings;

#[derive(Clone)]
pub(crate) struct Commands<'a> {
    pub output: Output,
    pub interrupt: &'a Interrupt,
    pub settings: Settings,
}

impl Commands<'_> {
    /// Gives `work` the settings, wired to Ctrl-C and the live line, and a way to put a message on that line.
    pub fn watched<T>(&self, work: impl FnOnce(&Settings, &dyn Fn(String)) -> T) -> T {
        let settings = self.settings.clone().cancel(&self.interrupt.cancel);
        let with_line = |line: Option<&indicatif::ProgressBar>| {
            let Some(line) = line else { return work(&settings.on_print(to_stderr), &drop) };
            let (for_script, for_solver) = (line.clone(), line.clone());
            let mut settings = settings.on_print(move |text| for_script.suspend(|| to_stderr(text)));
            settings.watcher = Some(Arc::new(move |best, bound| for_solver.set_message(text::progress(best, bound))));
            work(&settings, &|message| line.set_message(message))
        };
        self.interrupt.while_solving(|| progress::with_line(with_line))
    }

    /// With an `earlier` plan, the text says what has changed since.
    pub fn solve(&self, scenario: &Scenario, earlier: Option<&Plan>) -> Result<Outcome> {
        self.output.warn(scenario.warnings());
        let outcome = self.watched(|settings, _| scenario.solve(settings))?;
        self.output.print(&match self.output.format {
            Format::Text => text::outcome(self.output.style, &outcome, earlier),
            Format::Json => self.output.json(&json::outcome(&outcome, scenario.warnings(), scenario.elapsed)),
            Format::Csv => csv::plans(&scenario.model, &outcome.plans),
        });
        self.remark_on(&outcome);
        // A CSV file has no place for them either.
        if let Some(bent) = outcome.plans.first().filter(|_| self.output.format == Format::Csv).and_then(text::bent) {
            to_stderr(bent.trim_end());
        }
        Ok(outcome)
    }

    /// Warnings, and the verdict where a CSV file has no place for it.
    fn remark_on(&self, outcome: &Outcome) {
        self.output.warn(&outcome.warnings);
        if self.output.format == Format::Csv
            && (Exit::of(outcome) != Exit::Done || outcome.gap.is_some() || outcome.proof == crate::Proof::Numeric)
        {
            to_stderr(text::summary(outcome).trim_end());
        }
    }

    pub fn why(&self, scenario: &Scenario, option: &str) -> Result<Exit> {
        self.output.warn(scenario.warnings());
        let why = self.watched(|settings, _| explain::why(scenario, settings, option))?;
        self.output.print(&match self.output.format {
            Format::Text => explanations::why(self.output.style, &why),
            Format::Json => self.output.json(&json::why(&why)),
            Format::Csv => csv::why(&why),
        });
        self.remark_on(&why.best);
        Ok(if why.reversed.is_some_and(|reversed| reversed.stopped) { Exit::Stopped } else { Exit::of(&why.best) })
    }

    pub fn contested(&self, scenario: &Scenario) -> Result<Exit> {
        self.output.warn(scenario.warnings());
        let contested = self.watched(|settings, _| explain::contested(scenario, settings))?;
        self.output.print(&match self.output.format {
            Format::Text => explanations::contested(self.output.style, &contested),
            Format::Json => self.output.json(&json::contested(&contested)),
            Format::Csv => csv::contested(&contested),
        });
        self.remark_on(&contested.best);
        let is_cut_short = !contested.is_complete && Exit::of(&contested.best) == Exit::Done;
        Ok(if is_cut_short { Exit::Stopped } else { Exit::of(&contested.best) })
    }

    pub fn sweep(
        &self,
        range: &Range,
        compile: &dyn Fn(&Setting) -> Result<Scenario>,
        svg: Option<&Path>,
    ) -> Result<Exit> {
        let warnings = std::cell::RefCell::new(Vec::new());
        let compile = |value: &Setting| {
            compile(value).inspect(|scenario| note_new(&mut warnings.borrow_mut(), scenario.warnings()))
        };
        let sweep = self.watched(|settings, show| {
            explain::sweep(range, &compile, settings, &|done| show(format!("{done} of {} points", range.values.len())))
        })?;
        self.output.print(&match self.output.format {
            Format::Text => series::sweep(self.output.style, &sweep),
            Format::Json => self.output.json(&json::sweep(&sweep)),
            Format::Csv => csv::sweep(&sweep),
        });
        let mut warnings = warnings.take();
        sweep.points.iter().for_each(|point| note_new(&mut warnings, &point.outcome.warnings));
        self.output.warn(&warnings);
        self.draw(&series::sweep_chart(&sweep), svg)?;
        Ok(if sweep.is_complete { Exit::Done } else { Exit::Stopped })
    }

    pub fn frontier(&self, scenario: &Scenario, svg: Option<&Path>) -> Result<Exit> {
        self.output.warn(scenario.warnings());
        let frontier = self
            .watched(|settings, show| explain::frontier(scenario, settings, &|found| show(format!("{found} found"))))?;
        self.output.print(&match self.output.format {
            Format::Text => series::frontier(self.output.style, &frontier),
            Format::Json => self.output.json(&json::frontier(&frontier)),
            Format::Csv => csv::frontier(&scenario.model, &frontier),
        });
        self.output.warn(&frontier.last.warnings);
        self.draw(&series::frontier_chart(&scenario.model, &frontier), svg)?;
        Ok(match (frontier.is_complete, frontier.plans.is_empty()) {
            (false, _) => Exit::Stopped,
            (true, true) => Exit::NoPlan,
            (true, false) => Exit::Done,
        })
    }

    fn draw(&self, chart: &Chart, svg: Option<&Path>) -> Result<()> {
        let Some(path) = svg else { return Ok(()) };
        if path.is_file() && !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            let error = Diagnostic::error(format!("`{}` is not a chart, so it is not replaced", path.display()));
            return Err(error.hint("name a file that ends in `.svg`"));
        }
        write_atomically(path, &report::svg(chart)?)
    }

    pub fn check(&self, scenario: &Scenario) -> Result<Exit> {
        self.output.warn(scenario.warnings());
        let overview = explain::overview(scenario, &self.settings)?;
        self.output.print(&match self.output.format {
            Format::Text => explanations::overview(self.output.style, &scenario.model, &overview),
            Format::Json => self.output.json(&json::overview(&scenario.model, &overview, scenario.warnings())),
            Format::Csv => csv::overview(&scenario.model, &overview),
        });
        Ok(Exit::Done)
    }

    pub fn check_plan(&self, scenario: &Scenario, plan: &Path, limits: &crate::base::Limits) -> Result<Exit> {
        self.output.warn(scenario.warnings());
        let counts = crate::stored::read_plan(&super::read_input(plan, limits)?, &scenario.model, limits)?;
        let audit = self.watched(|settings, _| explain::audit(scenario, settings, &counts))?;
        self.output.print(&match self.output.format {
            Format::Text => explanations::audit(self.output.style, &audit),
            Format::Json => self.output.json(&json::audit(&audit)),
            Format::Csv => csv::audit(&audit),
        });
        Ok(if let Audit::Valid { best, .. } = &audit { Exit::of(best) } else { Exit::NoPlan })
    }

    pub fn exported(&self, scenario: &Scenario, format: ExportFormat) -> Result<String> {
        self.output.warn(scenario.warnings());
        let text = report::export(scenario, format)?;
        if !scenario.tiebreaks.as_ref().is_ok_and(Vec::is_empty) {
            self.output.diagnose(&Diagnostic::warning(
                "`tiebreak` rules are not exported, so another solver may give any best plan",
            ));
        }
        Ok(text)
    }
}

/// A warning that every point of a sweep would repeat is given once.
fn note_new(known: &mut Vec<Diagnostic>, warnings: &[Diagnostic]) {
    for warning in warnings {
        if !known.iter().any(|other| other.message() == warning.message()) {
            known.push(warning.clone());
        }
    }
}
