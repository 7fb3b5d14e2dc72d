//! Rows that tie each helper to its definition.
//!
//! A helper is held only from the sides on which a wrong value could pay: `minimize max(a, b)` needs no more than
//! `h >= a` and `h >= b`. So each plan can reach its true value, and none can pass it. The other side takes a 0-1
//! variable for each term. Either way, the rows grow in step with the definition.

use super::Problem;
use crate::model::{Definition, Linear, Model, NO_RULE, Number, Row, Rows, UNLIMITED, helper_end};

/// Which wrong values of a helper would make some rule easier or some objective better.
#[derive(Clone, Copy, Default)]
struct Temptation {
    too_low: bool,
    too_high: bool,
}

pub(super) struct HelperRows<'a> {
    model: &'a Model,
    temptations: Vec<Temptation>,
    rows: Rows,
}

impl<'a> HelperRows<'a> {
    pub fn new(model: &'a Model) -> HelperRows<'a> {
        HelperRows {
            model,
            temptations: vec![Temptation::default(); model.helpers.ranges.len()],
            rows: Rows::default(),
        }
    }

    /// Notes a sum that is wanted high, or low, or both.
    pub fn note(&mut self, terms: impl Iterator<Item = (u32, i128)>, is_raised: bool, is_lowered: bool) {
        for (variable, coefficient) in terms {
            if let Some(helper) = (variable as usize).checked_sub(self.model.option_count())
                && let Some(temptation) = self.temptations.get_mut(helper)
            {
                temptation.too_high |= if coefficient > 0 { is_raised } else { is_lowered };
                temptation.too_low |= if coefficient > 0 { is_lowered } else { is_raised };
            }
        }
    }

    pub fn note_row(&mut self, row: Row) {
        self.note(row.terms(), row.low != -UNLIMITED, row.high != UNLIMITED);
    }

    /// Narrows the helpers to what the options' ranges allow, and adds the rows for all that has been noted.
    pub fn add_to(mut self, problem: &mut Problem) {
        let (first, definitions) = (self.model.option_count(), &self.model.helpers.definitions);
        for (variable, definition) in (first as u32..).zip(definitions) {
            let (least, most) = definition.ends(&|variable| problem.ends(variable));
            problem.narrow(variable, helper_end(least), helper_end(most));
        }
        // A helper's rows tempt only the helpers before it.
        for (helper, definition) in definitions.iter().enumerate().rev() {
            let (Temptation { too_low, too_high }, variable) = (self.temptations[helper], first + helper);
            let own = Linear::count(vec![variable as u32]);
            if too_low {
                self.hold_up(&own, definition, problem);
            }
            if too_high {
                self.hold_down(&own, definition, problem);
            }
            if !too_low && !too_high {
                problem.upper[variable] = problem.lower[variable];
            }
        }
        problem.add_rows(self.rows);
    }

    fn hold_up(&mut self, own: &Linear, definition: &Definition, problem: &Problem) {
        match definition {
            Definition::Greatest(terms) => terms.iter().for_each(|term| self.add(&difference(own, term), problem)),
            Definition::Holds(term) => self.imply(&own.affine(-1, 1), &term.affine(-1, -1), problem),
            Definition::Either(terms) => {
                let [flag, then, otherwise] = &**terms;
                self.imply(flag, &difference(own, then), problem);
                self.imply(&flag.affine(-1, 1), &difference(own, otherwise), problem);
            }
        }
    }

    fn hold_down(&mut self, own: &Linear, definition: &Definition, problem: &mut Problem) {
        match definition {
            Definition::Greatest(terms) => {
                let mut new_flag = || Linear::count(vec![problem.add_variable(0, 1)]);
                let picks: Vec<Linear> = if terms.len() == 2 {
                    let flag = new_flag();
                    vec![flag.affine(-1, 1), flag]
                } else {
                    let picks: Vec<Linear> = terms.iter().map(|_| new_flag()).collect();
                    self.rows.push(picks.iter().flat_map(Linear::terms), 1, 1, NO_RULE);
                    picks
                };
                picks.iter().zip(terms).for_each(|(pick, term)| self.imply(pick, &difference(term, own), problem));
            }
            Definition::Holds(term) => self.imply(own, term, problem),
            Definition::Either(terms) => {
                let [flag, then, otherwise] = &**terms;
                self.imply(flag, &difference(then, own), problem);
                self.imply(&flag.affine(-1, 1), &difference(otherwise, own), problem);
            }
        }
    }

    /// Where the flag is 1, the term is at least 0.
    fn imply(&mut self, flag: &Linear, term: &Linear, problem: &Problem) {
        let (least, most) = term.ends(&|variable| problem.ends(variable));
        let leaves_no_choice = most >= 0 && term.coefficients.iter().all(|coefficient| coefficient.abs() > most);
        if leaves_no_choice && term.options.len() > 1 {
            // A row for each variable gives a tighter relaxation than one row for their sum.
            for (variable, coefficient) in term.terms() {
                let (low, high) = problem.ends(variable);
                let (sign, end) = (coefficient.signum(), if coefficient > 0 { high } else { low });
                self.imply(flag, &Linear::count(vec![variable]).affine(sign, -sign * i128::from(end)), problem);
            }
        } else if least < 0 {
            self.add(&difference(term, &flag.affine(-least, least)), problem);
        }
    }

    /// The term is at least 0.
    fn add(&mut self, term: &Linear, problem: &Problem) {
        if term.ends(&|variable| problem.ends(variable)).0 < 0 {
            self.note(term.terms(), true, false);
            self.rows.push(term.terms(), -term.constant, UNLIMITED, NO_RULE);
        }
    }
}

fn difference(first: &Linear, second: &Linear) -> Linear {
    let mut difference = first.clone();
    let fits = difference.add_scaled(second, Number::from(-1)).and_then(|()| difference.tidy());
    fits.expect("the compiler leaves room in a helper's terms");
    difference
}
