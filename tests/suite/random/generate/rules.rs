//! Random rules of every kind.

use std::rc::Rc;

use super::{ATTRIBUTES, Maker, Shape, names, total};
use crate::random::case::{Amount, Exact, Rule};

impl Maker {
    /// A value that the amount takes on some plan, so that limits are often met exactly.
    fn reachable(&mut self, amount: &Amount) -> Exact {
        amount(&self.case.most.iter().map(|&most| self.random.i64(0..=most)).collect::<Vec<_>>())
    }

    fn comparison(&mut self, opening: &str, (text, amount): (String, Amount), signs: &[&'static str]) {
        let (sign, limit) = (signs[self.random.usize(..signs.len())], self.reachable(&amount));
        let high = limit + self.random.i128(0..9);
        let side = if sign == "in" { format!("({limit})..({high})") } else { limit.to_string() };
        self.add(format!("{opening} {text} {sign} {side}"), move |plan| match (sign, amount(plan)) {
            ("<=", value) => value <= limit,
            (">=", value) => value >= limit,
            ("<", value) => value < limit,
            (">", value) => value > limit,
            ("==", value) => value == limit,
            (_, value) => limit <= value && value <= high,
        });
    }

    fn resource(&mut self, attribute: usize) {
        let name = ATTRIBUTES[attribute];
        let is_declared = self.case.rules.iter().any(|rule| rule.text.starts_with(&format!("resource {name}")));
        let opening = if is_declared || self.random.u8(..4) == 0 { "require" } else { "resource" };
        self.comparison(
            opening,
            (name.into(), total(self.amounts[attribute].clone())),
            &["<=", "<=", "<=", "<=", ">=", "==", "in"],
        );
    }

    fn choose(&mut self, how: &'static str, count: i64, selection: &str, groups: Vec<Vec<usize>>) {
        self.add(format!("choose {how} {count} of {selection}"), move |plan| {
            groups.iter().map(|group| group.iter().map(|&option| plan[option]).sum::<i64>()).all(|taken| match how {
                "exactly" => taken == count,
                "at most" => taken <= count,
                _ => taken >= count,
            })
        });
    }

    fn choose_per(&mut self, how: &'static str, count: i64, side: usize) {
        let group =
            |key: usize| (0..self.cells.len()).filter(|&option| self.cells[option][side] == key).collect::<Vec<_>>();
        let groups = (0..self.cells.len() + 9).map(group).filter(|group| !group.is_empty()).collect();
        self.choose(how, count, ["x per row", "x per col"][side], groups);
    }

    fn how(&mut self) -> &'static str {
        ["exactly", "at most", "at most", "at least"][self.random.usize(..4)]
    }

    pub(super) fn pin(&mut self) {
        let (option, is_taken) = (self.option(), self.random.bool());
        self.add(format!("require {}x[{option}]", if is_taken { "" } else { "not " }), move |plan| {
            (plan[option] > 0) == is_taken
        });
    }

    fn logic(&mut self, depth: u8) -> Rule {
        match self.random.u8(..if depth == 0 { 2 } else { 5 }) {
            0 | 1 => {
                let option = self.option();
                Rule { text: format!("x[{option}]"), holds: Box::new(move |plan| plan[option] > 0) }
            }
            2 => {
                let ((selection, members), all) = (self.selection(), self.random.bool());
                let holds = move |plan: &[i64]| members.iter().any(|&option| (plan[option] > 0) != all) != all;
                Rule { text: format!("({} of {selection})", if all { "all" } else { "any" }), holds: Box::new(holds) }
            }
            _ => {
                let (left, right, all) = (self.logic(depth - 1), self.logic(depth - 1), self.random.bool());
                let text = format!("({} {} {})", left.text, if all { "and" } else { "or" }, right.text);
                Rule {
                    text,
                    holds: Box::new(move |plan| if (left.holds)(plan) == all { (right.holds)(plan) } else { !all }),
                }
            }
        }
    }

    pub(super) fn any_rule(&mut self) {
        let (option, how, pick) = (self.option(), self.how(), self.random.usize(..3));
        match self.random.u8(..9) {
            0 | 1 => self.resource(pick),
            2 => {
                let term = self.linear();
                self.comparison("require", term, &["<=", ">=", "<", ">", "=="]);
            }
            3 => {
                let (selection, members) = self.selection();
                self.choose(how, pick as i64, &selection, vec![members]);
            }
            4 => self.choose_per(how, 1, pick % 2),
            5 => {
                let (selection, members) = self.selection();
                let holds = move |plan: &[i64]| {
                    plan[option] == 0 || members.iter().all(|&other| other == option || plan[other] == 0)
                };
                self.add(format!("x[{option}] excludes {selection} as \"apart\""), holds);
            }
            6 => {
                let ((left, first), (right, second)) = (self.linear(), self.linear());
                self.comparison(
                    "require",
                    (format!("max({left}, {right})"), Rc::new(move |plan| first(plan).max(second(plan)))),
                    &["<=", "<"],
                );
            }
            _ => {
                let Rule { text, holds } = self.logic(2);
                self.add(format!("if 1 > 2 {{ require 1 > 2 }} else {{ x[{option}] needs {text} }}"), move |plan| {
                    plan[option] == 0 || holds(plan)
                });
            }
        }
    }

    pub(super) fn knapsack_rules(&mut self) {
        (1..self.random.usize(2..=3)).for_each(|attribute| self.resource(attribute));
        let grouped: Vec<usize> =
            (0..self.cells.len()).filter(|&option| self.case.most[option] <= 1 && option % 7 != 6).collect();
        for group in
            grouped.chunks(self.random.usize(2..=4)).filter(|_| !self.cells.len().is_multiple_of(3)).collect::<Vec<_>>()
        {
            let how = if self.random.bool() { "exactly" } else { "at most" };
            self.choose(how, 1, &names(group), vec![group.to_vec()]);
        }
    }

    pub(super) fn cut_rules(&mut self) {
        let shared = (self.cells.len() * 2).div_ceil(3);
        let mut private = shared..self.cells.len();
        for _ in 0..self.random.usize(1..=2 * shared) {
            let (from, to, rent) = (
                self.random.usize(..shared),
                self.random.usize(..shared),
                private.next().filter(|_| self.random.u8(..5) > 0),
            );
            let text = match (rent, self.random.u8(..3)) {
                (None, 0) => format!("require x[{from}] <= x[{to}]"),
                (None, _) => format!("x[{from}] needs x[{to}]"),
                (Some(rent), 0) => format!("require x[{to}] + x[{rent}] >= x[{from}]"),
                (Some(rent), 1) => format!("x[{from}] needs x[{rent}] or x[{to}]"),
                (Some(rent), _) => format!("x[{from}] needs x[{to}] or x[{rent}]"),
            };
            self.add(text, move |plan| plan[from] == 0 || plan[to] > 0 || rent.is_some_and(|rent| plan[rent] > 0));
        }
    }

    pub(super) fn assignment_rules(&mut self, shape: Shape) {
        let how = if self.random.u8(..3) > 0 { "exactly" } else { "at most" };
        self.choose_per(how, 1, 0);
        if shape == Shape::Assignment {
            let (how, fair) = (
                self.how(),
                self.cells.len() as i64 / (1 + self.cells.iter().map(|cell| cell[1] as i64).max().unwrap()).pow(2),
            );
            let count = (fair + self.random.i64(0..=1)).max(1);
            self.choose_per(how, count, 1);
        }
    }
}
