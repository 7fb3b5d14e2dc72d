//! Lifted cover inequalities: rows that every whole plan keeps, but the relaxation's plan does not.

use super::point::{Point, Pool};
use crate::model::{Row, UNLIMITED};
use crate::solvers::lp::WHOLE;

/// A 0-1 variable, or its complement, with a positive weight.
#[derive(Clone, Copy)]
struct Item {
    variable: u32,
    is_complement: bool,
    weight: i128,
    value: f64,
}

pub(super) fn separate(point: &Point, pool: &mut Pool) {
    point.rows[..point.own_rows].iter().for_each(|&row| separate_row(row, point, pool));
}

fn separate_row(row: Row, point: &Point, pool: &mut Pool) {
    if row.is_unit() || row.variables.len() < 3 {
        return;
    }
    for (sign, mut room) in [(1, row.high), (-1, -row.low)].into_iter().filter(|&(_, side)| side != UNLIMITED) {
        let mut items = Vec::new();
        for (variable, coefficient) in row.terms() {
            let (weight, (least, most), value) =
                (coefficient * sign, point.ends(variable), point.values[variable as usize]);
            room -= weight * i128::from(if weight < 0 { most } else { least });
            if (least, most) == (0, 1) {
                let is_complement = weight < 0;
                items.push(Item {
                    variable,
                    is_complement,
                    weight: weight.abs(),
                    value: if is_complement { 1.0 - value } else { value },
                });
            }
        }
        if room >= 0 && items.iter().any(|item| item.value > WHOLE && item.value < 1.0 - WHOLE) {
            cut_from(items, room, point, pool);
        }
    }
}

fn cut_from(mut items: Vec<Item>, room: i128, point: &Point, pool: &mut Pool) {
    const LARGEST_COVER: usize = 200;
    items.sort_by(|a, b| b.value.total_cmp(&a.value).then(b.weight.cmp(&a.weight)));
    let mut weight = 0;
    let Some(last) = items.iter().take(LARGEST_COVER).position(|item| {
        weight += item.weight;
        weight > room
    }) else {
        return;
    };
    let (mut cover, mut outside) = (Vec::new(), Vec::new());
    for &item in items[..=last].iter().rev() {
        let is_spare = weight - item.weight > room;
        weight -= if is_spare { item.weight } else { 0 };
        (if is_spare { &mut outside } else { &mut cover }).push(item);
    }
    outside.reverse();
    outside.extend(&items[last + 1..]);

    // Items that the relaxation takes whole are first assumed taken, and set free once the fractional ones are in.
    let (whole, core): (Vec<Item>, Vec<Item>) = cover.iter().partition(|item| item.value > 1.0 - WHOLE);
    if core.is_empty() {
        return;
    }
    let mut lifting = Lifting { lightest: vec![0], terms: Vec::new(), limit: core.len() - 1 };
    let mut free_room = room - whole.iter().map(|item| item.weight).sum::<i128>();
    core.iter().for_each(|&item| lifting.add(item, 1));
    let (early, late): (Vec<Item>, Vec<Item>) =
        outside.iter().partition(|item| item.value > WHOLE && item.weight <= free_room);
    early.into_iter().for_each(|item| lifting.lift(item, free_room));
    for item in whole {
        free_room += item.weight;
        let limit = lifting.most_within(free_room).max(lifting.limit);
        let coefficient = limit - std::mem::replace(&mut lifting.limit, limit);
        lifting.add(item, coefficient);
        if lifting.lightest.len() > 10 * LARGEST_COVER {
            return;
        }
    }
    for item in late {
        lifting.lightest.truncate(lifting.limit + 1);
        lifting.lift(item, free_room);
    }

    let signed =
        |&(item, each): &(Item, usize)| (item.variable, each as i128 * if item.is_complement { -1 } else { 1 });
    let terms: Vec<(u32, i128)> = lifting.terms.iter().map(signed).collect();
    let limit = lifting.limit as i128 + terms.iter().map(|&(_, each)| each.min(0)).sum::<i128>();
    pool.offer(point.cut(terms, limit));
}

/// An inequality `Σ coefficient · item <= limit` that takes in one item at a time, each with its best coefficient.
struct Lifting {
    /// For each sum of coefficients, the least weight that reaches it.
    lightest: Vec<i128>,
    terms: Vec<(Item, usize)>,
    limit: usize,
}

impl Lifting {
    fn most_within(&self, room: i128) -> usize {
        self.lightest.partition_point(|&weight| weight <= room).max(1) - 1
    }

    fn lift(&mut self, item: Item, room: i128) {
        self.add(item, self.limit.saturating_sub(self.most_within(room - item.weight)));
    }

    fn add(&mut self, item: Item, coefficient: usize) {
        if coefficient > 0 {
            self.lightest.resize(self.lightest.len() + coefficient, UNLIMITED);
            for sum in (1..self.lightest.len()).rev() {
                self.lightest[sum] =
                    self.lightest[sum].min(self.lightest[sum.saturating_sub(coefficient)] + item.weight);
            }
            self.terms.push((item, coefficient));
        }
    }
}
