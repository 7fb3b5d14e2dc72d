//! Seeded random scenarios: general ones, and ones in the shape of each specialised solver.

mod amounts;
mod flows;
mod forms;
mod goals;
mod rules;

use std::rc::Rc;

use fastrand::Rng;

use super::case::{Amount, Case, Exact, Rule};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    General,
    /// Steps, groups, named amounts, conditions and bent rules, nested in each other.
    Language,
    Knapsack,
    Cut,
    Assignment,
    Queues,
    /// Nested counts in two families, or balances, with quantities and bent rules.
    Flow,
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
    named: Vec<amounts::Term<Exact>>,
    /// What each bent statement adds to `penalty`.
    penalties: Vec<amounts::Term<Exact>>,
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
        Shape::Language => maker.nested_rules(),
        Shape::Knapsack => maker.knapsack_rules(),
        Shape::Flow => maker.flow_rules(),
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
        let (base, spread, denominator) = match random.u8(if shape == Shape::Language { 2 } else { 0 }..10) {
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
        let mut maker = Maker {
            random,
            case: Case::default(),
            amounts,
            cells: Vec::new(),
            jobs: Vec::new(),
            are_large: base > 0,
            named: Vec::new(),
            penalties: Vec::new(),
        };
        maker.case.declarations.extend(has_queues.then(|| format!("for k in 0..{} {{ queue q[k] }}", width - 1)));
        (0..count).for_each(|option| maker.declare(option, width, shape, has_queues));
        maker
    }

    fn declare(&mut self, option: usize, width: usize, shape: Shape, has_queues: bool) {
        let cell = [option / width, if self.random.u8(..6) == 0 { self.random.usize(..width) } else { option % width }];
        let job = (has_queues && (shape == Shape::Queues || self.random.u8(..4) > 0))
            .then(|| (cell[1], self.random.i128(0..6)));
        let may_repeat = matches!(shape, Shape::General | Shape::Knapsack | Shape::Language | Shape::Flow)
            && self.random.u8(..if matches!(shape, Shape::Language | Shape::Flow) { 3 } else { 6 }) == 0;
        let most = if may_repeat { self.random.i64(0..=5) } else { 1 };
        let mut attributes: Vec<String> =
            ATTRIBUTES.iter().zip(&self.amounts).map(|(name, all)| format!("{name}: {}", all[option])).collect();
        attributes.extend(job.map(|(queue, duration)| format!("q[{queue}]: {duration}")));
        let has_step = shape == Shape::Language && self.random.u8(..4) == 0;
        let step =
            if has_step { [Exact::new(1, 2), Exact::new(1, 3), 2.into()][self.random.usize(..3)] } else { 1.into() };
        let (attributes, col) = (format!("{}, row: {}", attributes.join(", "), cell[0]), cell[1]);
        let most_taken = step * i128::from(most);
        self.case.declarations.push(match (shape, has_step) {
            (Shape::Language, true) => format!("option x[id: {option}] {{ {attributes}, col: {col} }} up to {most_taken} step {step}"),
            (Shape::Language, false) if option.is_multiple_of(2) => format!(
                "table t{option}[id] {{ id, own\n{option}, {col} }}\noptions x[id] from t{option} up to {most} {{ {attributes}, col: t{option}[id].own }}"
            ),
            _ => format!("option x[{option}] {{ {attributes}, col: {col} }} up to {most}"),
        });
        self.case.most.push(most);
        self.case.steps.push(step);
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
}
