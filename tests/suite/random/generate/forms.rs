//! Random rules and objectives over nested amounts. A rule is held as its miss, which is 0 where it is kept.

use std::rc::Rc;

use super::amounts::{Fixed, SIDES, Term, View, term};
use super::{ATTRIBUTES, Maker};
use crate::random::case::{Exact, Goal};

fn distance(value: Exact, low: Option<Exact>, high: Option<Exact>) -> Exact {
    [low.map(|low| low - value), high.map(|high| value - high)].into_iter().flatten().fold(0.into(), Exact::max)
}

fn one_unless(Term { text, value }: Term<bool>) -> Term<Exact> {
    term(text, move |view| i128::from(!value(view)).into())
}

impl Maker {
    pub(super) fn nested_rules(&mut self) {
        for number in 0..self.random.usize(..3) {
            // With both attributes said to be fixed, it has nothing that a group around it could upset.
            let amount = loop {
                let amount = self.amount(1, [true; 2]);
                if !SIDES.iter().any(|side| amount.text.replace("where col", "").contains(side))
                    && amount.text.contains(['x', 'b', 'c'])
                {
                    break amount;
                }
            };
            self.case.names.push(format!("let n{number} = {}", amount.text));
            self.named.push(Term { text: format!("n{number}"), ..amount });
        }
        (0..self.random.usize(1..=3)).for_each(|_| self.nested_rule());
        if !self.penalties.is_empty() && self.random.u8(..4) == 0 {
            let penalty = self.penalty();
            let limit = self.sample(&penalty, [false; 2]);
            self.add(format!("resource penalty <= {limit}"), move |plan| (penalty.value)(View::whole(plan)) <= limit);
        }
    }

    fn penalty(&self) -> Term<Exact> {
        let all = self.penalties.clone();
        term("penalty".into(), move |view| all.iter().map(|own| (own.value)(view)).sum())
    }

    fn limit(&mut self, opening: &str, amount: Term<Exact>, fixed: Fixed) -> Term<Exact> {
        let limit = self.sample(&amount, fixed);
        let (side, low, high) = match self.random.u8(..6) {
            0 => (format!("== {limit}"), Some(limit), Some(limit)),
            1 => (format!("in ({limit})..({limit} + 3)"), Some(limit), Some(limit + 3)),
            2 | 3 => (format!(">= {limit}"), Some(limit), None),
            _ => (format!("<= {limit}"), None, Some(limit)),
        };
        term(format!("{opening} {} {side}", amount.text), move |view| distance((amount.value)(view), low, high))
    }

    fn choice(&mut self, fixed: Fixed) -> Term<Exact> {
        let (cells, steps, least) = (self.cells.clone(), self.case.steps.clone(), self.random.i128(0..2));
        let side = (0..2).find(|&side| fixed[side]).filter(|_| self.random.bool());
        let most = side.map_or("2".into(), |side| format!("{} + 1", SIDES[side]));
        term(format!("choose {least}..{most} of x"), move |view| {
            let taken =
                (0..cells.len()).filter(|&at| view.sees(cells[at])).map(|at| steps[at] * i128::from(view.plan[at]));
            let most = side.map_or(2, |side| view.group[side].unwrap() as i128 + 1);
            distance(taken.sum(), Some(least.into()), Some(most.into()))
        })
    }

    fn between_selections(&mut self) -> Term<bool> {
        let (left, right, kind) = (self.seen_selection(), self.seen_selection(), self.random.usize(..3));
        let text = match kind {
            0 => format!("{} needs any of {}", left.text, right.text),
            1 => format!("{} excludes {}", left.text, right.text),
            _ => format!("require not {}", left.text),
        };
        term(text, move |view| {
            let taken = |options: Vec<usize>| options.into_iter().filter(|&at| view.plan[at] > 0).collect::<Vec<_>>();
            let others = taken((right.value)(view));
            taken((left.value)(view))
                .iter()
                .all(|own| [!others.is_empty(), others.iter().all(|other| other == own), false][kind])
        })
    }

    fn nested_rule(&mut self) {
        let (kind, side) = (self.random.u8(..8), self.random.usize(..4));
        let per = (side < 2 && kind < 7).then(|| self.per(side));
        let fixed = [0, 1].map(|own| per.is_some() && own == side);
        let miss = match kind {
            0 => {
                let attribute = self.random.usize(..ATTRIBUTES.len());
                let total = self.attribute_total(attribute);
                self.limit(if per.is_some() { "resource" } else { "require" }, total, fixed)
            }
            1 => self.choice(fixed),
            2..=4 => {
                let amount = self.amount(2, fixed);
                self.limit("require", amount, fixed)
            }
            5 | 6 => {
                let (first, second) = (self.condition(1, fixed), self.condition(1, fixed));
                let text = format!("require {} or {}", first.text, second.text);
                one_unless(term(text, move |view| (first.value)(view) || (second.value)(view)))
            }
            _ => one_unless(self.between_selections()),
        };
        let text = format!("{} {}", miss.text, per.as_ref().map_or("", |per| &per.text));
        let misses = move |plan: &[i64]| -> Exact {
            let groups = per.as_ref().map_or(vec![[None; 2]], |per| (per.value)(View::whole(plan)));
            groups.into_iter().map(|group| (miss.value)(View { plan, group })).sum()
        };
        if self.random.u8(..5) < 3 {
            return self.add(text, move |plan| misses(plan) == 0.into());
        }
        let (price, misses) = (self.random.i128(-1..4), Rc::new(misses));
        self.case.bends.push((
            format!("{text} else {{ penalty: {price} }} as \"bend\" + {}", self.case.bends.len()),
            misses.clone(),
        ));
        self.penalties.push(term(String::new(), move |view| misses(view.plan) * price));
    }

    pub(super) fn nested_goal(&mut self) -> Goal {
        let (is_minimized, kind) = (self.random.bool(), self.random.u8(..10));
        if kind < 2 && self.case.goals.iter().all(|goal| goal.amounts.is_none()) {
            let Term { text, value } = self.list(kind);
            let amounts = move |plan: &[i64]| value(View::whole(plan));
            let (all, worst) = (amounts.clone(), if is_minimized { Exact::max } else { Exact::min });
            return Goal {
                text: format!("{}({text})", if is_minimized { "leximax" } else { "leximin" }),
                is_minimized,
                value: Box::new(move |plan| all(plan).into_iter().reduce(worst)),
                amounts: Some(Box::new(amounts)),
                within: None,
            };
        }
        let depth = self.random.u8(..3);
        let (mut amount, count) = (self.amount(depth, [false; 2]), self.attribute_total(0));
        if !self.penalties.is_empty() && kind % 2 == 0 {
            let (own, penalty) = (amount.value, self.penalty().value);
            amount = term(format!("({} + penalty)", amount.text), move |view| own(view) + penalty(view));
        }
        let text = if kind == 9 { format!("{} / max(1, a)", amount.text) } else { amount.text };
        let value = move |plan: &[i64]| {
            let view = View::whole(plan);
            Some((amount.value)(view) / if kind == 9 { (count.value)(view).max(1.into()) } else { 1.into() })
        };
        Goal { text, is_minimized, value: Box::new(value), amounts: None, within: None }
    }
}
