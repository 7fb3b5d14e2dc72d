//! The four classic problems in their own formats. Each case becomes an ordinary scenario.

mod answer;
mod contest;
mod divisions;
mod features;
mod input;
mod orders;

pub use answer::Answer;
use input::Input;
use orders::Orders;
pub use orders::get_profit;

use crate::base::{Diagnostic, Result};
use crate::model::Number;
use crate::outcome::{Key, Plan};

/// A classic problem.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Kind {
    /// Share programmers and money between divisions (UVa 228)
    Divisions,
    /// Give out problems for the least average finishing time (ZOJ 1980)
    Contest,
    /// Accept orders, and rent or buy machines (CEOI 2008)
    Orders,
    /// Pick the features with the best return (Mid-Atlantic 2001)
    Features,
}

/// One case of an input.
#[non_exhaustive]
pub struct Case {
    number: usize,
    problem: Problem,
}

enum Problem {
    Divisions(divisions::Divisions),
    Contest(contest::Contest),
    Orders(Orders),
    Features(features::Features),
}

/// Reads one case at a time, so that the cases before a mistake are still answered.
#[non_exhaustive]
pub struct Cases {
    kind: Kind,
    input: Input,
    /// How many cases the format promises, if it has no end marker.
    promised: Option<usize>,
}

impl Cases {
    /// Starts on an input in this problem's format.
    pub fn new(kind: Kind, input: crate::input::Input) -> Result<Cases> {
        let mut input = Input::new(input.into_source()?);
        let promised = match kind {
            Kind::Orders => Some(1),
            Kind::Features => Some(input.count(|| "the number of cases".into())?),
            Kind::Divisions | Kind::Contest => None,
        };
        Ok(Cases { kind, input, promised })
    }

    /// The next case, if there is one.
    pub fn next_case(&mut self) -> Result<Option<Case>> {
        if self.promised.map_or(self.input.is_over(), |promised| self.input.case == promised) {
            return Ok(None);
        }
        let input = &mut self.input;
        input.case += 1;
        let case = match self.kind {
            Kind::Divisions => divisions::Divisions::read(input)?.map(Problem::Divisions),
            Kind::Contest => contest::Contest::read(input)?.map(Problem::Contest),
            Kind::Orders => Some(Problem::Orders(Orders::read(input)?)),
            Kind::Features => Some(Problem::Features(features::Features::read(input)?)),
        };
        Ok(case.map(|problem| Case { number: input.case, problem }))
    }

    /// Reads on to the case with this number, from 1.
    pub fn only(&mut self, wanted: usize) -> Result<Case> {
        let mut last = 0;
        while let Some(case) = self.next_case()? {
            if case.number == wanted {
                return Ok(case);
            }
            last = case.number;
        }
        let hint = format!("the input has {}, counted from 1", crate::base::plural(last, "case"));
        Err(Diagnostic::error(format!("there is no case {wanted}")).hint(hint))
    }

    /// A warning if anything follows the last case.
    pub fn finish(mut self) -> Option<Diagnostic> {
        self.input.leftover()
    }
}

impl Case {
    /// The case as a scenario.
    pub fn scenario(&self) -> String {
        let mut text = String::new();
        let written = match &self.problem {
            Problem::Divisions(case) => case.write_scenario(&mut text),
            Problem::Contest(case) => case.write_scenario(&mut text),
            Problem::Orders(case) => case.write_scenario(&mut text),
            Problem::Features(case) => case.write_scenario(&mut text),
        };
        written.expect("writing to memory cannot fail");
        text
    }

    /// The case's part of the output. `remark` says that there is no plan, or that the plan is not proven best.
    fn text(&self, plan: Option<&Plan>, remark: Option<&str>) -> String {
        let number = self.number;
        let (heading, body, ending) = match &self.problem {
            Problem::Divisions(case) => {
                let opening = if remark.is_some() { "Resource" } else { "Optimal resource" };
                (format!("{opening} allocation problem #{number}\n\n"), plan.map(|plan| case.answer(plan)), "")
            }
            Problem::Contest(_) => (format!("Case {number}\n"), plan.map(contest::answer), "\n"),
            Problem::Orders(_) => (String::new(), plan.map(|plan| format!("{}\n", plan.objectives()[0])), ""),
            Problem::Features(_) => (format!("Feature Set {number}\n"), plan.map(features::answer), ""),
        };
        let remark = remark.map(|remark| format!("{remark}\n")).unwrap_or_default();
        format!("{heading}{remark}{}{ending}", body.unwrap_or_default())
    }

    /// What stands between two answers.
    pub fn separator(&self) -> &'static str {
        if matches!(self.problem, Problem::Divisions(_)) { "\n\n" } else { "" }
    }
}

/// The keys of each chosen option of a family. In these scenarios they are all positions, from 1.
fn chosen_keys<'a>(plan: &'a Plan, family: &'a str) -> impl Iterator<Item = Vec<usize>> + 'a {
    let position = |key: &Key| if let Key::Number(number) = key { Some(number.numerator() as usize) } else { None };
    plan.chosen()
        .filter(move |chosen| chosen.family == family)
        .map(move |chosen| chosen.keys.iter().filter_map(position).collect())
}

/// With exactly this many decimals.
fn fixed(number: Number, places: usize) -> String {
    let digits = number.round(places as i32).unwrap_or(number).to_decimal(places);
    let (whole, decimals) = digits.split_once('.').unwrap_or((&digits, ""));
    format!("{whole}.{decimals:0<places$}")
}
