//! Guesses prices by coordinate ascent: each node in turn takes the price at which its own edges balance.
//!
//! Any prices will do for a start. Good ones spare the simplex nearly all its pivots where many want the same few.

use std::cmp::Reverse;

use super::network::{Cost, Network};
use crate::model::Lists;
use crate::solvers::Budget;

const SWEEPS: usize = 5;

/// An edge as one of its ends sees it. Below a price of the other end's plus `offset`, this end sends `capacity` more.
#[derive(Clone, Copy)]
struct Offer<C> {
    other: u32,
    capacity: u32,
    offset: C,
}

pub(super) fn prices<C: Cost>(network: &Network, costs: &[C], largest: C, budget: Budget) -> Vec<C> {
    let open = || network.edges.iter().zip(costs).filter(|(edge, _)| edge.capacity > 0 && edge.tail != edge.head);
    let capped = |capacity: i64| u32::try_from(capacity).unwrap_or(u32::MAX);
    let offers = Lists::grouped(network.supplies.len(), || {
        open().flat_map(|(edge, &cost)| {
            let offer = |other, offset| Offer { other, capacity: capped(edge.capacity), offset };
            [(edge.tail as usize, offer(edge.head, -cost)), (edge.head as usize, offer(edge.tail, cost))]
        })
    });
    // At the highest price, all that can come in does, and so has to be sent on too.
    let mut to_send = network.supplies.clone();
    open().for_each(|(edge, _)| to_send[edge.head as usize] += i64::from(capped(edge.capacity)));

    let (mut prices, mut shortlist_from) = (vec![C::zero(); offers.len()], vec![C::min_value(); offers.len()]);
    let mut steps = vec![(C::zero(), 0); offers.iter().map(<[_]>::len).max().unwrap_or(0)];
    for _ in (0..SWEEPS).take_while(|_| !budget.is_spent()) {
        for (node, own) in offers.iter().enumerate() {
            let mut gather = |least: C| {
                let (mut count, mut total) = (0, 0);
                for offer in own {
                    steps[count] = (prices[offer.other as usize] + offer.offset, offer.capacity);
                    let is_kept = steps[count].0 >= least;
                    (count, total) =
                        (count + usize::from(is_kept), total + i64::from(offer.capacity) * i64::from(is_kept));
                }
                Some(count).filter(|_| total > to_send[node] || count == own.len())
            };
            let count = gather(shortlist_from[node]).or_else(|| gather(C::min_value())).unwrap_or(0);
            let (price, used) = balance(&mut steps[..count], to_send[node]);
            prices[node] = price.clamp(-largest, largest);
            // Next time, only the offers that came near to being used need be sorted.
            if used + (used + 6) < count {
                shortlist_from[node] = steps[used..count].select_nth_unstable_by_key(used + 6, |it| Reverse(it.0)).1.0;
            }
        }
    }
    prices
}

/// The price at which the steps above it add up to `wanted`, and how many those are. They are moved to the front.
fn balance<C: Cost>(mut steps: &mut [(C, u32)], mut wanted: i64) -> (C, usize) {
    let (mut above, mut below, mut used) = (None, None, 0);
    while !steps.is_empty() {
        let middle = steps.len() / 2;
        let (higher, &mut (price, own), lower) = steps.select_nth_unstable_by_key(middle, |step| Reverse(step.0));
        let sent: i64 = higher.iter().map(|step| i64::from(step.1)).sum();
        if wanted <= sent {
            (below, steps) = (Some(price), higher);
        } else if wanted < sent + i64::from(own) {
            return (price, used + middle);
        } else {
            (above, steps, wanted, used) = (Some(price), lower, wanted - sent - i64::from(own), used + middle + 1);
        }
    }
    let ends = above.or(below).zip(below.or(above));
    (ends.map_or(C::zero(), |(above, below)| (above + below) >> 1), used)
}
