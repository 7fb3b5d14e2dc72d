//! Where every job has gone, and the prices that prove it best. Ties follow from those.

use crate::model::{Lists, UNLIMITED};

pub(super) struct Placement {
    /// The variables that are taken.
    pub taken: Vec<u32>,
    /// What each job pays, price included.
    pub pays: Vec<i128>,
    /// For each place, its slots' turns, and their prices with any surcharge.
    pub slots: Lists<(i128, i128)>,
    pub penalty: i128,
}

impl Placement {
    fn best_offer(&self, place: usize, cost_per_turn: i128) -> Option<i128> {
        self.slots[place].iter().map(|(turn, price)| cost_per_turn * turn + price).min()
    }

    /// The least that a plan loses by having this job go to this place at these costs.
    pub fn loss(&self, job: usize, place: usize, cost: i128, cost_per_turn: i128) -> i128 {
        self.best_offer(place, cost_per_turn).map_or(UNLIMITED, |offer| cost + offer - self.pays[job])
    }

    /// What a plan loses for each job that the place holds fewer than its most, or if negative more than its least.
    pub fn scarcity(&self, place: usize) -> i128 {
        self.best_offer(place, 0).map_or(0, |offer| offer - self.penalty)
    }
}
