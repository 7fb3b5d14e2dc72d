//! Random amounts and conditions that depend on the plan, each with a function that works from its meaning.

use std::rc::Rc;

use super::{ATTRIBUTES, Maker};
use crate::random::case::Exact;

pub(super) const SIDES: [&str; 2] = ["row", "col"];

/// A plan, as a rule within some groups sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub plan: &'a [i64],
    /// The group's row and its column, where `per` has fixed them.
    pub group: [Option<usize>; 2],
}

pub(super) type Meaning<T> = Rc<dyn Fn(View) -> T>;

#[derive(Clone)]
pub(super) struct Term<T> {
    pub text: String,
    pub value: Meaning<T>,
}

pub(super) fn term<T>(text: String, value: impl Fn(View) -> T + 'static) -> Term<T> {
    Term { text, value: Rc::new(value) }
}

impl<'a> View<'a> {
    pub fn whole(plan: &'a [i64]) -> View<'a> {
        View { plan, group: [None; 2] }
    }

    pub fn sees(self, cell: [usize; 2]) -> bool {
        (0..2).all(|side| self.group[side].is_none_or(|value| value == cell[side]))
    }
}

/// Which of the two attributes a `per` around the term has fixed.
pub(super) type Fixed = [bool; 2];

impl Maker {
    fn weighted(&self, text: String, weights: Vec<Exact>, is_narrowed: bool) -> Term<Exact> {
        let (cells, steps) = (self.cells.clone(), self.case.steps.clone());
        term(text, move |view| {
            let seen = (0..cells.len()).filter(|&at| !is_narrowed || view.sees(cells[at]));
            seen.map(|at| weights[at] * steps[at] * i128::from(view.plan[at])).sum()
        })
    }

    /// A selection's text, and which of its options a view sees.
    pub(super) fn seen_selection(&mut self) -> Term<Vec<usize>> {
        let ((text, members), cells) = (self.selection(), self.cells.clone());
        let is_narrowed = text.contains(['*', 'w']);
        term(text, move |view| members.iter().copied().filter(|&at| !is_narrowed || view.sees(cells[at])).collect())
    }

    pub(super) fn attribute_total(&mut self, attribute: usize) -> Term<Exact> {
        self.weighted(ATTRIBUTES[attribute].into(), self.amounts[attribute].clone(), true)
    }

    fn plain(&mut self, fixed: Fixed) -> Term<Exact> {
        let (attribute, option, side) = (self.random.usize(..3), self.option(), self.random.usize(..2));
        let (name, own, steps) = (ATTRIBUTES[attribute], self.amounts[attribute].clone(), self.case.steps.clone());
        match self.random.u8(..9) {
            0 => self.weighted(
                format!("x[{option}]"),
                (0..own.len()).map(|at| i128::from(at == option).into()).collect(),
                false,
            ),
            kind @ (1 | 2) => {
                let Term { text, value } = self.seen_selection();
                let text = if kind == 1 { format!("count({text})") } else { format!("sum({name} of {text})") };
                let weight = move |at: usize| steps[at] * if kind == 1 { 1.into() } else { own[at] };
                term(text, move |view| value(view).into_iter().map(|at| weight(at) * i128::from(view.plan[at])).sum())
            }
            3 if fixed[side] => term(SIDES[side].into(), move |view| (view.group[side].unwrap() as i128).into()),
            4 if fixed == [false; 2] => {
                let sign = if self.random.bool() { 1 } else { -1 };
                let idle = own.iter().map(|amount| amount * sign).min().unwrap();
                term(format!("{}({name} of x)", if sign > 0 { "max" } else { "min" }), move |view| {
                    (0..own.len()).filter(|&at| view.plan[at] > 0).map(|at| own[at] * sign).fold(idle, Exact::max)
                        * sign
                })
            }
            5 if !self.named.is_empty() => self.named[self.random.usize(..self.named.len())].clone(),
            6 => {
                let constant = Exact::new(self.random.i128(-4..9), self.random.i128(1..3));
                term(format!("({constant})"), move |_| constant)
            }
            _ => self.attribute_total(attribute),
        }
    }

    /// The `per` clause for one attribute, and the views of its groups.
    pub(super) fn per(&mut self, side: usize) -> Term<Vec<[Option<usize>; 2]>> {
        let (cells, is_listed) = (self.cells.clone(), self.random.u8(..3) == 0);
        term(format!("per {}{}", SIDES[side], if is_listed { " in 1..3" } else { "" }), move |view| {
            let is_group = |value: usize| {
                if is_listed {
                    (1..=3).contains(&value)
                } else {
                    cells.iter().any(|&cell| view.sees(cell) && cell[side] == value)
                }
            };
            let group = |value: usize| [0, 1].map(|own| if own == side { Some(value) } else { view.group[own] });
            (0..cells.len() + 4).filter(|&value| is_group(value)).map(group).collect()
        })
    }

    /// `AMOUNT per ATTRIBUTE`, outside all groups.
    pub(super) fn list(&mut self, depth: u8) -> Term<Vec<Exact>> {
        let side = self.random.usize(..2);
        let (per, item) = (self.per(side), self.amount(depth, [side == 0, side == 1]));
        term(format!("{} {}", item.text, per.text), move |view| {
            (per.value)(view).into_iter().map(|group| (item.value)(View { group, ..view })).collect()
        })
    }

    pub(super) fn amount(&mut self, depth: u8, fixed: Fixed) -> Term<Exact> {
        if depth == 0 {
            return self.plain(fixed);
        }
        let [first, second] = [(); 2].map(|()| {
            let depth = self.random.u8(..depth);
            self.amount(depth, fixed)
        });
        let (a, b, left, right) = (first.value, second.value, first.text, second.text);
        match self.random.u8(..9) {
            0 => term(format!("max({left}, {right})"), move |view| a(view).max(b(view))),
            1 => term(format!("min({left}, 2, {right})"), move |view| a(view).min(b(view)).min(2.into())),
            2 => term(format!("abs({left} - {right})"), move |view| (a(view) - b(view)).max(b(view) - a(view))),
            3 => term(format!("({left} - 3 * {right} / 2)"), move |view| a(view) - b(view) * 3 / 2),
            4 => term(format!("({left} + {right})"), move |view| a(view) + b(view)),
            5 | 6 if fixed == [false; 2] => {
                let (Term { text, value }, kind) = (self.list(depth - 1), self.random.usize(..3));
                let join = [|a, b| a + b, Exact::max, Exact::min][kind];
                term(format!("{}({text})", ["sum", "max", "min"][kind]), move |view| {
                    value(view).into_iter().reduce(join).unwrap()
                })
            }
            7 if !fixed[1] => {
                let (per, item) = (self.per(1), self.amount(depth - 1, [fixed[0], true]));
                term(format!("sum({} {})", item.text, per.text), move |view| {
                    (per.value)(view).into_iter().map(|group| (item.value)(View { group, ..view })).sum()
                })
            }
            _ => {
                let Term { text, value } = self.condition(depth - 1, fixed);
                term(
                    format!("(if {text} then {left} else {right})"),
                    move |view| if value(view) { a(view) } else { b(view) },
                )
            }
        }
    }

    /// A value that the amount takes somewhere, so that limits are often met exactly.
    pub(super) fn sample(&mut self, amount: &Term<Exact>, fixed: Fixed) -> Exact {
        let plan: Vec<i64> = self.case.most.iter().map(|&most| self.random.i64(0..=most)).collect();
        let option = self.option();
        (amount.value)(View { plan: &plan, group: [0, 1].map(|side| fixed[side].then_some(self.cells[option][side])) })
    }

    pub(super) fn condition(&mut self, depth: u8, fixed: Fixed) -> Term<bool> {
        match self.random.u8(..if depth == 0 { 5 } else { 9 }) {
            0 => {
                let option = self.option();
                term(format!("x[{option}]"), move |view| view.plan[option] > 0)
            }
            1 => {
                let (Term { text, value }, all) = (self.seen_selection(), self.random.bool());
                let holds = move |view: View| value(view).iter().any(|&at| (view.plan[at] > 0) != all) != all;
                term(format!("({} of {text})", if all { "all" } else { "any" }), holds)
            }
            2..=4 => {
                let amount = self.amount(depth, fixed);
                let (limit, kind) = (self.sample(&amount, fixed), self.random.usize(..8));
                let sign = ["<", "<=", "==", "!=", ">=", ">", "in", "not in"][kind];
                let side = if kind < 6 { format!("({limit})") } else { format!("({limit})..({limit} + 2)") };
                term(format!("{} {sign} {side}", amount.text), move |view| {
                    let value = (amount.value)(view);
                    let is_inside = limit <= value && value <= limit + 2;
                    [
                        value < limit,
                        value <= limit,
                        value == limit,
                        value != limit,
                        value >= limit,
                        value > limit,
                        is_inside,
                        !is_inside,
                    ][kind]
                })
            }
            5 => {
                let Term { text, value } = self.condition(depth - 1, fixed);
                term(format!("(not {text})"), move |view| !value(view))
            }
            kind => {
                let (first, second, all) =
                    (self.condition(depth - 1, fixed), self.condition(depth - 1, fixed), kind == 6);
                let text = format!("({} {} {})", first.text, if all { "and" } else { "or" }, second.text);
                term(text, move |view| if (first.value)(view) == all { (second.value)(view) } else { !all })
            }
        }
    }
}
