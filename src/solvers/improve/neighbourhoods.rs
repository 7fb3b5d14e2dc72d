//! Large neighbourhood search: frees a part of the best plan, such as a few nurses or a few days, and solves that.
//!
//! Each kind of part grows while it is solved to the end, and shrinks when it is not.

use fastrand::Rng;

use crate::model::{Lists, Row};
use crate::solvers::answer::Found;
use crate::solvers::budget::Meter;
use crate::solvers::keys::Keys;
use crate::solvers::search::{self, Effort};
use crate::solvers::{Budget, Problem};

const NODES: u64 = 500;
/// One solve may take this much work, and this much more for each term.
const FREE_WORK: u64 = 25_000_000;
const WORK_PER_TERM: u64 = 200;
const FIRST_VARIABLES: f64 = 150.0;
const GROWTH: f64 = 1.15;
/// After this many solves without a better plan, each may take twice the work.
const PATIENCE: u32 = 40;

#[derive(Clone, Copy)]
enum Shape {
    /// Some values of a key, or a run of them.
    Values {
        family: usize,
        axis: usize,
        is_run: bool,
    },
    /// Variables that share rows.
    Linked,
    Scattered,
}

struct Kind {
    shape: Shape,
    share: f64,
    /// How many better plans it has lately found, and with how much work.
    finds: f64,
    work: f64,
}

pub(super) struct Neighbourhoods<'a> {
    problem: &'a Problem,
    rows: Vec<Row<'a>>,
    columns: Lists<u32>,
    /// The variables that are fixed outside the part. The others follow from them.
    leaders: Vec<u32>,
    kinds: Vec<Kind>,
    fruitless: u32,
    random: Rng,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(problem: &'a Problem, keys: &Keys, leaders: Vec<u32>, seed: u64) -> Neighbourhoods<'a> {
        let mut shapes = vec![Shape::Linked, Shape::Scattered];
        for (family, own) in keys
            .families
            .iter()
            .enumerate()
            .filter(|(_, own)| own.sizes.len() > 1 && 4 * own.members.len() > leaders.len())
        {
            let axes = (0..own.sizes.len()).filter(|&axis| own.sizes[axis] > 2);
            shapes.extend(axes.flat_map(|axis| [false, true].map(|is_run| Shape::Values { family, axis, is_run })));
        }
        let share = (FIRST_VARIABLES / leaders.len().max(1) as f64).min(0.3);
        let rows: Vec<Row> = problem.rows().collect();
        let entries = |(at, row): (u32, &Row<'a>)| row.variables.iter().map(move |&variable| (variable as usize, at));
        Neighbourhoods {
            problem,
            columns: Lists::grouped(problem.len(), || (0..).zip(&rows).flat_map(entries)),
            rows,
            leaders,
            kinds: shapes.into_iter().map(|shape| Kind { shape, share, finds: 0.0, work: 0.0 }).collect(),
            fruitless: 0,
            random: Rng::with_seed(seed),
        }
    }

    fn pick_kind(&mut self) -> usize {
        let rate = |kind: &Kind| (kind.finds + 0.1) / (kind.work + FREE_WORK as f64);
        let mut ticket = self.random.f64() * self.kinds.iter().map(rate).sum::<f64>();
        let is_drawn = |kind: &Kind| {
            ticket -= rate(kind);
            ticket <= 0.0
        };
        self.kinds.iter().position(is_drawn).unwrap_or(0)
    }

    /// Which variables are free.
    fn part(&mut self, keys: &Keys, plan: &[i64], shape: Shape, share: f64) -> Vec<bool> {
        let (mut is_free, random) = (vec![true; plan.len()], &mut self.random);
        match shape {
            Shape::Values { family, axis, is_run } => {
                let size = keys.families[family].sizes[axis] as usize;
                let count = ((share * size as f64 + random.f64()) as usize).clamp(1, size);
                let mut is_chosen: Vec<bool> = (0..size).map(|place| place < count).collect();
                if is_run {
                    is_chosen.rotate_right(random.usize(..size))
                } else {
                    random.shuffle(&mut is_chosen)
                }
                let members = keys.families[family].members.iter().map(|&member| member as usize);
                members.for_each(|member| is_free[member] = is_chosen[keys.places[member][axis] as usize]);
            }
            // What is taken is freed with the same chance, but propagation fixes most of the rest by itself.
            Shape::Scattered => {
                let open = (10.0 * share).min(1.0);
                self.leaders.iter().for_each(|&at| {
                    is_free[at as usize] = random.f64() < if plan[at as usize] > 0 { share } else { open }
                });
            }
            Shape::Linked => {
                self.leaders.iter().for_each(|&variable| is_free[variable as usize] = false);
                let (wanted, mut freed) = ((share * self.leaders.len() as f64) as usize + 1, Vec::<u32>::new());
                for _ in 0..4 * wanted {
                    let from = if freed.is_empty() || random.u8(..20) == 0 { &self.leaders } else { &freed };
                    let column = &self.columns[from[random.usize(..from.len())] as usize];
                    let Some(&row) = column.get(random.usize(..column.len().max(1))).filter(|_| freed.len() < wanted)
                    else {
                        continue;
                    };
                    let members = self.rows[row as usize].variables;
                    let taken = members
                        .iter()
                        .cycle()
                        .skip(random.usize(..members.len().max(1)))
                        .take(members.len().min(wanted / 2 + 2));
                    freed.extend(taken.filter(|&&member| !std::mem::replace(&mut is_free[member as usize], true)));
                }
            }
        }
        is_free
    }

    /// A better plan if one part holds one, and the work that it took.
    pub fn search(&mut self, keys: &Keys, best: &Found, budget: Budget) -> (Option<Found>, u64) {
        let (number, mut near) = (self.pick_kind(), self.problem.clone());
        let is_free = self.part(keys, &best.counts, self.kinds[number].shape, self.kinds[number].share);
        (0..)
            .zip(&best.counts)
            .filter(|&(at, _)| !is_free[at as usize])
            .for_each(|(at, &count)| near.narrow(at, count, count));
        let (terms, patience) = (near.term_count() as u64, (self.fruitless / PATIENCE).min(6));
        let meter = Meter::new(None);
        let budget = Budget { meter: Some(&meter), ..budget }.at_most((FREE_WORK + WORK_PER_TERM * terms) << patience);
        near.hints = Default::default();
        let answer = search::solve(near.without_fixed(), best.value + 1, Effort::light(NODES << patience), budget);
        let (kind, work) = (&mut self.kinds[number], budget.work() + 15 * terms + 100_000);
        kind.share = if answer.open_bound.is_none() { (kind.share * GROWTH).min(0.9) } else { kind.share / GROWTH };
        (kind.finds, kind.work) =
            (0.8 * kind.finds + f64::from(u8::from(answer.best.is_some())), 0.8 * kind.work + work as f64);
        self.fruitless =
            if answer.best.is_some() { self.fruitless.saturating_sub(PATIENCE) } else { self.fruitless + 1 };
        (answer.best, work)
    }
}
