//! Seeded random scenarios: general ones, and ones in the shape of each specialised solver.

use std::rc::Rc;

use fastrand::Rng;

use super::case::{Amount, Case, Exact, Goal, Rule};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    General,
    Knapsack,
    Cut,
    Assignment,
    Queues,
}

const ATTRIBUTES: [&str; 3] = ["a", "b", "c"];

pub struct Maker {
    random: Rng,
    case: Case,
    /// For each attribute, each option's amount.
    amounts: Vec<Vec<Exact>>,
    /// Each option's row and column, for `per`.
    cells: Vec<[usize; 2]>,
    /// Each option's queue and duration.
    jobs: Vec<Option<(usize, i128)>>,
    /// Amounts near 10^9 or 10^15 leave no room for a ratio or a product.
    are_large: bool,
}

fn total(amounts: Vec<Exact>) -> Amount {
    Rc::new(move |plan| amounts.iter().zip(plan).map(|(amount, &count)| amount * i128::from(count)).sum())
}

fn names(options: &[usize]) -> String {
    options.iter().map(|option| format!("x[{option}]")).collect::<Vec<_>>().join(", ")
}

/// A scenario with about `size` options.
pub fn case(seed: u64, shape: Shape, size: usize) -> Case {
    let mut maker = Maker::new(seed, shape, size);
    match shape {
        Shape::General => (0..maker.random.usize(0..=4 + size / 6)).for_each(|_| maker.any_rule()),
        Shape::Knapsack => maker.knapsack_rules(),
        Shape::Cut => maker.cut_rules(),
        Shape::Assignment | Shape::Queues => maker.assignment_rules(shape),
    }
    if maker.random.u8(..4) == 0 {
        maker.pin();
    }
    maker.goals(shape);
    maker.random.shuffle(&mut maker.case.rules);
    maker.case
}

impl Maker {
    fn new(seed: u64, shape: Shape, size: usize) -> Maker {
        let mut random = Rng::with_seed(seed);
        let (count, width) = (random.usize(size.div_ceil(2)..=size), random.usize(2..=2 + size.isqrt() / 2));
        let (base, spread, denominator) = match random.u8(..10) {
            0 => (1_000_000_000_000_000, 5, 1),
            1 => (1_000_000_000, 2, 1),
            2 => (0, 40, [4, 10, 3][random.usize(..3)]),
            3..=6 => (0, 3, 1),
            _ => (0, 100, 1),
        };
        let least = if random.bool() { 0 } else { -spread / 2 };
        let mut amount = || Exact::new(base * random.i128(0..3) + random.i128(least..=spread), denominator);
        let amounts: Vec<Vec<Exact>> = ATTRIBUTES.iter().map(|_| (0..count).map(|_| amount()).collect()).collect();
        let has_queues = shape == Shape::Queues || (shape == Shape::General && size < 20 && random.u8(..4) == 0);
        let mut maker =
            Maker { random, case: Case::default(), amounts, cells: Vec::new(), jobs: Vec::new(), are_large: base > 0 };
        maker.case.declarations.extend(has_queues.then(|| format!("for k in 0..{} {{ queue q[k] }}", width - 1)));
        (0..count).for_each(|option| maker.declare(option, width, shape, has_queues));
        maker
    }

    fn declare(&mut self, option: usize, width: usize, shape: Shape, has_queues: bool) {
        let cell = [option / width, if self.random.u8(..6) == 0 { self.random.usize(..width) } else { option % width }];
        let job = (has_queues && (shape == Shape::Queues || self.random.u8(..4) > 0))
            .then(|| (cell[1], self.random.i128(0..6)));
        let may_repeat = matches!(shape, Shape::General | Shape::Knapsack) && self.random.u8(..6) == 0;
        let most = if may_repeat { self.random.i64(0..=5) } else { 1 };
        let mut attributes: Vec<String> =
            ATTRIBUTES.iter().zip(&self.amounts).map(|(name, all)| format!("{name}: {}", all[option])).collect();
        attributes.extend(job.map(|(queue, duration)| format!("q[{queue}]: {duration}")));
        self.case.declarations.push(format!(
            "option x[{option}] {{ {}, row: {}, col: {} }} up to {most}",
            attributes.join(", "),
            cell[0],
            cell[1]
        ));
        self.case.most.push(most);
        self.cells.push(cell);
        self.jobs.push(job);
    }

    fn add(&mut self, text: String, holds: impl Fn(&[i64]) -> bool + 'static) {
        self.case.rules.push(Rule { text, holds: Box::new(holds) });
    }

    fn option(&mut self) -> usize {
        self.random.usize(..self.cells.len())
    }

    fn selection(&mut self) -> (String, Vec<usize>) {
        let (all, column) = (0..self.cells.len(), self.random.usize(..3));
        match self.random.u8(..4) {
            0 => ("x[*]".into(), all.collect()),
            1 => (format!("x where col == {column}"), all.filter(|&option| self.cells[option][1] == column).collect()),
            _ => {
                let mut options: Vec<usize> = (0..self.random.usize(1..=4)).map(|_| self.option()).collect();
                let text = names(&options);
                options.sort_unstable();
                options.dedup();
                (text, options)
            }
        }
    }

    fn linear(&mut self) -> (String, Amount) {
        let (first, second, options) = (self.random.usize(..3), self.random.usize(..3), 0..self.cells.len());
        let (name, own) = (ATTRIBUTES[first], self.amounts[first].clone());
        let (text, amounts) = match self.random.u8(..7) {
            0..=2 => (name.to_owned(), own),
            3 => (
                format!("({name} - 2 * {})", ATTRIBUTES[second]),
                options.map(|at| own[at] - self.amounts[second][at] * 2).collect(),
            ),
            4 => {
                let (selection, members) = self.selection();
                (format!("count({selection})"), options.map(|at| i128::from(members.contains(&at)).into()).collect())
            }
            5 => {
                let (selection, members) = self.selection();
                (
                    format!("sum({name} of {selection})"),
                    options.map(|at| own[at] * i128::from(members.contains(&at))).collect(),
                )
            }
            _ => (
                format!("sum(k * x[k] for k in 0..{})", own.len() - 1),
                options.map(|at| (at as i128).into()).collect(),
            ),
        };
        (text, total(amounts))
    }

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

    fn pin(&mut self) {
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

    fn any_rule(&mut self) {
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

    fn knapsack_rules(&mut self) {
        (1..self.random.usize(2..=3)).for_each(|attribute| self.resource(attribute));
        let grouped: Vec<usize> =
            (0..self.cells.len()).filter(|&option| self.case.most[option] <= 1 && option % 7 != 6).collect();
        for group in grouped.chunks(self.random.usize(2..=4)).filter(|_| self.cells.len() % 3 > 0).collect::<Vec<_>>() {
            let how = if self.random.bool() { "exactly" } else { "at most" };
            self.choose(how, 1, &names(group), vec![group.to_vec()]);
        }
    }

    fn cut_rules(&mut self) {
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

    fn assignment_rules(&mut self, shape: Shape) {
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

    fn finishing_times(&self) -> Rc<dyn Fn(&[i64]) -> Vec<Exact>> {
        let jobs = self.jobs.clone();
        Rc::new(move |plan| {
            let mut turns: Vec<(usize, i128)> =
                jobs.iter().zip(plan).flat_map(|(job, &count)| (0..count).filter_map(|_| *job)).collect();
            turns.sort_unstable();
            (0..turns.len())
                .map(|at| {
                    turns[..=at].iter().filter(|turn| turn.0 == turns[at].0).map(|turn| turn.1).sum::<i128>().into()
                })
                .collect()
        })
    }

    fn goal(&mut self, kind: u8) -> Goal {
        let ((left, first), (right, second), is_minimized) = (self.linear(), self.linear(), self.random.bool());
        let (times, has_queues) = (self.finishing_times(), self.case.declarations[0].contains("queue"));
        let goal = |text: String, is_minimized, value| Goal { text, is_minimized, value, within: None };
        match kind {
            0 if has_queues => goal("sum(finish)".into(), true, Box::new(move |plan| Some(times(plan).iter().sum()))),
            1 if has_queues => {
                let mean = move |plan: &[i64]| {
                    Some(times(plan))
                        .filter(|all| !all.is_empty())
                        .map(|all| all.iter().sum::<Exact>() / all.len() as i128)
                };
                goal("mean(finish)".into(), true, Box::new(mean))
            }
            2 if has_queues => goal(
                "max(finish)".into(),
                true,
                Box::new(move |plan| Some(times(plan).into_iter().max().unwrap_or_default())),
            ),
            3 if has_queues => goal(
                format!("sum(finish) - {left}"),
                true,
                Box::new(move |plan| Some(times(plan).iter().sum::<Exact>() - first(plan))),
            ),
            4 | 5 if !self.are_large => {
                let ratio = move |plan: &[i64]| {
                    Some(second(plan)).filter(|&below| below > 0.into()).map(|below| first(plan) / below)
                };
                goal(format!("{left} / {right}"), is_minimized, Box::new(ratio))
            }
            6 if is_minimized => {
                goal(format!("max({left}, {right})"), true, Box::new(move |plan| Some(first(plan).max(second(plan)))))
            }
            6 => goal(
                format!("min({left}, {right}, 7)"),
                false,
                Box::new(move |plan| Some(first(plan).min(second(plan)).min(7.into()))),
            ),
            _ => goal(format!("{left} + 1"), is_minimized, Box::new(move |plan| Some(first(plan) + 1))),
        }
    }

    fn goals(&mut self, shape: Shape) {
        let count = [0, 1, 1, 1, 1, 2, 2, 3][self.random.usize(usize::from(shape == Shape::Queues)..8)];
        for rank in 0..count {
            let kind = match shape {
                Shape::General => self.random.u8(..11),
                Shape::Queues if rank == 0 => [0, 0, 1, 3][self.random.usize(..4)],
                _ => self.random.u8(if rank > 0 { 4 } else { 7 }..20),
            };
            let mut goal = self.goal(kind);
            if self.random.u8(..6) == 0 {
                let (places, value) = (self.random.i32(-1..=1), goal.value);
                let scale = Exact::from(10).pow(places);
                goal = Goal {
                    text: format!("round({}, {places})", goal.text),
                    value: Box::new(move |plan| Some((value(plan)? * scale).round() / scale)),
                    ..goal
                };
            }
            goal.within = (self.random.u8(..7) == 0).then(|| (self.random.i128(0..30), self.random.bool()));
            self.case.goals.push(goal);
        }
    }
}
