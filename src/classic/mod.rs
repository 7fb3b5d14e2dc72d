//! The four classic problems in their own formats. Each case becomes an ordinary scenario.

mod contest;
mod divisions;
mod features;
mod input;
mod orders;

use input::Input;
pub(crate) use orders::Orders;
pub use orders::get_profit;

use crate::base::{Diagnostic, Result, Source};
use crate::model::Number;
use crate::outcome::{Key, Plan};

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Kind {
    /// Share programmers and money between divisions (UVa 228)
    Divisions,
    /// Give out problems for the least average finishing time (ZOJ 1980)
    Contest,
    /// Accept orders, and rent or buy machines (CEOI 2008)
    Orders,
    /// Pick the features with the best return (Mid-Atlantic 2001)
    Features,
}

pub(crate) enum Case {
    Divisions(divisions::Divisions),
    Contest(contest::Contest),
    Orders(Orders),
    Features(features::Features),
}

/// Reads one case at a time, so that the cases before a mistake are still answered.
pub(crate) struct Cases {
    kind: Kind,
    input: Input,
    /// How many cases the format promises, if it has no end marker.
    promised: Option<usize>,
}

impl Cases {
    pub fn new(kind: Kind, source: Source) -> Result<Cases> {
        let mut input = Input::new(source);
        let promised = match kind {
            Kind::Orders => Some(1),
            Kind::Features => Some(input.count(|| "the number of cases".into())?),
            Kind::Divisions | Kind::Contest => None,
        };
        Ok(Cases { kind, input, promised })
    }

    /// The next case and its number.
    pub fn next(&mut self) -> Result<Option<(usize, Case)>> {
        if self.promised.map_or(self.input.is_over(), |promised| self.input.case == promised) {
            return Ok(None);
        }
        let input = &mut self.input;
        input.case += 1;
        let case = match self.kind {
            Kind::Divisions => divisions::Divisions::read(input)?.map(Case::Divisions),
            Kind::Contest => contest::Contest::read(input)?.map(Case::Contest),
            Kind::Orders => Some(Case::Orders(Orders::read(input)?)),
            Kind::Features => Some(Case::Features(features::Features::read(input)?)),
        };
        Ok(case.map(|case| (input.case, case)))
    }

    pub fn only(&mut self, wanted: usize) -> Result<Case> {
        let mut last = 0;
        while let Some((number, case)) = self.next()? {
            if number == wanted {
                return Ok(case);
            }
            last = number;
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
    pub fn scenario(&self) -> String {
        let mut text = String::new();
        let written = match self {
            Case::Divisions(case) => case.write_scenario(&mut text),
            Case::Contest(case) => case.write_scenario(&mut text),
            Case::Orders(case) => case.write_scenario(&mut text),
            Case::Features(case) => case.write_scenario(&mut text),
        };
        written.expect("writing to memory cannot fail");
        text
    }

    /// The case's part of the output. `remark` says that there is no plan, or that the plan is not proven best.
    pub fn answer(&self, number: usize, plan: Option<&Plan>, remark: Option<&str>) -> String {
        let (heading, body, ending) = match self {
            Case::Divisions(case) => {
                let opening = if remark.is_some() { "Resource" } else { "Optimal resource" };
                (format!("{opening} allocation problem #{number}\n\n"), plan.map(|plan| case.answer(plan)), "")
            }
            Case::Contest(_) => (format!("Case {number}\n"), plan.map(contest::answer), "\n"),
            Case::Orders(_) => (String::new(), plan.map(|plan| format!("{}\n", plan.objectives()[0])), ""),
            Case::Features(_) => (format!("Feature Set {number}\n"), plan.map(features::answer), ""),
        };
        let remark = remark.map(|remark| format!("{remark}\n")).unwrap_or_default();
        format!("{heading}{remark}{}{ending}", body.unwrap_or_default())
    }

    /// What stands between two answers.
    pub fn separator(&self) -> &'static str {
        if matches!(self, Case::Divisions(_)) { "\n\n" } else { "" }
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
