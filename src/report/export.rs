//! The model in the LP and MPS formats, for other solvers.

use std::fmt::Write;

use crate::base::{Diagnostic, Result, printable};
use crate::model::{Linear, Lists, Model, Number, RUNAWAY, Score, UNLIMITED};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::solvers::{Problem, TooLarge};

/// Readers take numbers as doubles, and HiGHS refuses entries from here on.
const LARGEST_ENTRY: i128 = 1_000_000_000_000_000;
/// CBC refuses a number with 24 places.
const MOST_PLACES: usize = 22;
/// Readers limit the length of a line.
const LONGEST_NOTE: usize = 180;
/// A variable fixed at 1. It carries the objective's constant, which not every reader accepts bare.
const ONE: &str = "one";

/// A format for [`Scenario::export`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ExportFormat {
    /// The CPLEX LP format
    Lp,
    /// Free MPS
    Mps,
}

/// One side of a row.
struct Constraint {
    name: String,
    row: usize,
    /// `L`, `G` or `E`, as in MPS.
    sense: char,
    side: i128,
}

struct Program {
    problem: Problem,
    names: Vec<String>,
    costs: Vec<String>,
    constant: String,
    is_minimized: bool,
    constraints: Vec<Constraint>,
    /// What the names stand for.
    notes: Vec<String>,
}

impl Scenario {
    /// The model for another solver. Its first lines say how its value and its names map to the scenario's.
    pub fn export(&self, format: ExportFormat) -> Result<String> {
        // Readers disagree on how an MPS file says that it is to be maximized, and some pass over it in silence.
        let (program, mut text) = (Program::new(self, format == ExportFormat::Mps)?, String::new());
        let written = match format {
            ExportFormat::Lp => program.write_lp(&mut text),
            ExportFormat::Mps => program.write_mps(&mut text),
        };
        written.expect("writing to memory cannot fail");
        Ok(text)
    }

    /// Whether it has `tiebreak` rules, which an export leaves out.
    pub fn has_tiebreaks(&self) -> bool {
        !self.tiebreaks.as_ref().is_ok_and(Vec::is_empty)
    }
}

fn refusal(what: String, hint: &str) -> Diagnostic {
    Diagnostic::error(format!("LP and MPS files cannot say {what}")).hint(hint)
}

/// The problem with the objective as its gain, the constant to add, and the denominator of both.
fn with_objective(scenario: &Scenario) -> Result<(Problem, i128, i128)> {
    let (mut problem, settings) = ((*scenario.base).clone(), Settings::new());
    let objective = match &scenario.model.objectives[..] {
        [] => return Ok(problem.set_gain(&Linear::default()).map(|()| (problem, 0, 1))?),
        [only] => only,
        [_, second, ..] => {
            let what = format!("ranked objectives, and line {} has `then {}`", second.line, second.goal);
            return Err(refusal(what, "keep one objective, and turn the others into `require` rules"));
        }
    };
    let written = format!("`{}` on line {}", objective.goal, objective.line);
    let (constant, denominator) = match scenario.decider(&settings, settings.budget()).score(0) {
        Score::Ratio(_) => {
            return Err(refusal(format!("a ratio, such as {written}"), "export a difference, such as `sales - cost`"));
        }
        Score::Leximin(_) => {
            return Err(refusal(
                format!("a leximin, such as {written}"),
                "export its first step: `min(…)` or `max(…)`",
            ));
        }
        _ if objective.places.is_some() => {
            return Err(refusal(format!("rounding, such as {written}"), "leave `round` out"));
        }
        Score::Linear(term) => problem.set_gain(term).map(|()| (term.constant, term.denominator))?,
        Score::Least(terms) => problem.set_gain_to_least(terms).map(|()| (0, terms[0].denominator))?,
    };
    let (problem, offset) = problem.without_finish_cost()?;
    Ok((problem, constant + offset, denominator))
}

/// The number keeps names apart, and the `x` keeps them from being keywords or exponents.
fn safe_name(model: &Model, variable: usize) -> String {
    if variable >= model.option_count() {
        return format!("x{}_helper", variable + 1);
    }
    let name = model.option_name(variable as u32);
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    format!("x{}_{:.40}", variable + 1, words.join("_"))
}

impl Program {
    fn new(scenario: &Scenario, must_minimize: bool) -> Result<Program> {
        let (model, (problem, constant, denominator)) = (&scenario.model, with_objective(scenario)?);
        let is_as_written = model.objectives.first().is_none_or(|objective| objective.minimized || !must_minimize);
        let is_minimized = must_minimize || model.objectives.first().is_none_or(|objective| objective.minimized);
        let too_large = |place: String| {
            refusal(
                format!("amounts of 1e15 or more exactly, and {place} has them"),
                "measure in larger units, or put a number in place of `infinity`",
            )
        };
        let cost = |gain: i128| {
            let cost =
                Number::fraction(if is_minimized { -gain } else { gain }, denominator).ok_or(TooLarge::Numbers)?;
            let fits = cost.abs().floor().numerator() < LARGEST_ENTRY;
            fits.then(|| cost.to_decimal(MOST_PLACES)).ok_or_else(|| too_large("the objective".into()))
        };
        let names: Vec<String> = (0..problem.len()).map(|variable| safe_name(model, variable)).collect();
        let note = |(option, safe): (u32, &String)| match model.step(option) {
            Number::ONE => format!("{safe} = {}", model.option_name(option)),
            step => format!("{safe} = {}, in steps of {step}", model.option_name(option)),
        };
        let mut notes: Vec<String> = model.options.ids().zip(&names).map(note).collect();
        let mut constraints = Vec::new();
        for (index, row) in problem.rows().enumerate() {
            let line = model.rules.all.get(row.rule).map(|_| model.rule_line(row.rule));
            let sides = if row.low == row.high { vec![('E', row.low)] } else { vec![('G', row.low), ('L', row.high)] };
            for (sense, side) in sides.into_iter().filter(|(_, side)| side.abs() != UNLIMITED) {
                if row.terms().map(|(_, entry)| entry).chain([side]).any(|entry| entry.abs() >= LARGEST_ENTRY) {
                    return Err(too_large(line.map_or("the objective, or a `max`, `if` or `or`,".into(), |line| {
                        format!("the rule on line {line}, in whole numbers,")
                    })));
                }
                let origin = line.map_or("helper".into(), |line| format!("line{line}"));
                constraints.push(Constraint {
                    name: format!("r{}_{origin}", constraints.len() + 1),
                    row: index,
                    sense,
                    side,
                });
            }
        }
        let mapping = format!(
            "Written by Allot. The scenario's value is {} times this file's.",
            if is_as_written { 1 } else { -1 }
        );
        notes.splice(0..0, [mapping, "A row is named after its line in the scenario. The options are:".into()]);
        let costs = problem.gain.iter().map(|&gain| cost(gain)).collect::<Result<_>>()?;
        Ok(Program { constant: cost(constant)?, problem, names, costs, is_minimized, constraints, notes })
    }

    /// `None` for an end that only stands for infinity.
    fn bounds(&self, variable: usize) -> [Option<i64>; 2] {
        let is_endless = self.problem.endless.binary_search(&(variable as u32)).is_ok()
            || (variable >= self.problem.options && !self.problem.endless.is_empty());
        [self.problem.lower[variable], self.problem.upper[variable]]
            .map(|end| (!is_endless || end.abs() < RUNAWAY).then_some(end))
    }

    fn write_lp(&self, out: &mut String) -> std::fmt::Result {
        self.notes.iter().try_for_each(|note| writeln!(out, "\\ {:.LONGEST_NOTE$}", printable(note)))?;
        write!(out, "{}\n objective:", if self.is_minimized { "Minimize" } else { "Maximize" })?;
        let costs = self.costs.iter().cloned().zip(self.names.iter().map(String::as_str));
        write_sum(out, costs.chain([(self.constant.clone(), ONE)]))?;
        // GLPK wants at least one row.
        writeln!(out, "\nSubject To\n r0_constant: + 1 {ONE} = 1")?;
        let rows: Vec<_> = self.problem.rows().collect();
        for Constraint { name, row, sense, side } in &self.constraints {
            write!(out, " {name}:")?;
            let terms =
                rows[*row].terms().map(|(variable, entry)| (entry.to_string(), self.names[variable as usize].as_str()));
            write_sum(out, terms.chain(rows[*row].variables.is_empty().then(|| ("0".into(), ONE))))?;
            writeln!(
                out,
                " {} {side}",
                match sense {
                    'L' => "<=",
                    'G' => ">=",
                    _ => "=",
                }
            )?;
        }
        writeln!(out, "Bounds\n {ONE} = 1")?;
        for (variable, name) in self.names.iter().enumerate() {
            let [lower, upper] = self.bounds(variable).map(|end| end.map(|end| end.to_string()));
            writeln!(out, " {} <= {name} <= {}", lower.unwrap_or("-inf".into()), upper.unwrap_or("+inf".into()))?;
        }
        writeln!(out, "General")?;
        self.names.iter().try_for_each(|name| writeln!(out, " {name}"))?;
        writeln!(out, "End")
    }

    fn write_mps(&self, out: &mut String) -> std::fmt::Result {
        self.notes.iter().try_for_each(|note| writeln!(out, "* {:.LONGEST_NOTE$}", printable(note)))?;
        // Without `FREE`, CBC guesses the layout from the lengths of names.
        writeln!(out, "NAME allot FREE\nROWS\n N objective")?;
        self.constraints
            .iter()
            .try_for_each(|constraint| writeln!(out, " {} {}", constraint.sense, constraint.name))?;
        let rows: Vec<_> = self.problem.rows().collect();
        let columns = Lists::grouped(self.names.len(), || {
            let constraints = self.constraints.iter().enumerate();
            constraints.flat_map(|(at, constraint)| {
                rows[constraint.row].terms().map(move |(variable, entry)| (variable as usize, (at, entry)))
            })
        });
        writeln!(out, "COLUMNS\n    {ONE} objective {}\n    MARKER 'MARKER' 'INTORG'", self.constant)?;
        for (variable, name) in self.names.iter().enumerate() {
            writeln!(out, "    {name} objective {}", self.costs[variable])?;
            columns[variable]
                .iter()
                .try_for_each(|&(at, entry)| writeln!(out, "    {name} {} {entry}", self.constraints[at].name))?;
        }
        writeln!(out, "    MARKER 'MARKER' 'INTEND'\nRHS")?;
        self.constraints
            .iter()
            .try_for_each(|constraint| writeln!(out, "    RHS {} {}", constraint.name, constraint.side))?;
        writeln!(out, "BOUNDS\n FX BOUND {ONE} 1")?;
        for (variable, name) in self.names.iter().enumerate() {
            for (end, [finite, open]) in self.bounds(variable).into_iter().zip([["LO", "MI"], ["UP", "PL"]]) {
                match end {
                    Some(end) => writeln!(out, " {finite} BOUND {name} {end}")?,
                    None => writeln!(out, " {open} BOUND {name}")?,
                }
            }
        }
        writeln!(out, "ENDATA")
    }
}

/// Some readers limit the length of a line.
fn write_sum<'a>(out: &mut String, terms: impl Iterator<Item = (String, &'a str)>) -> std::fmt::Result {
    for (position, (amount, name)) in terms.enumerate() {
        let (sign, size) = amount.strip_prefix('-').map_or(('+', amount.as_str()), |size| ('-', size));
        write!(out, "{} {sign} {size} {name}", if position > 0 && position % 3 == 0 { "\n  " } else { "" })?;
    }
    Ok(())
}
