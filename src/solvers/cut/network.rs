//! The most profitable set of nodes, where an arc costs its capacity if its tail is in the set and its head is not.
//!
//! In a dense network, nearly every arc ends up empty or full, and a greedy pass guesses which. So the flow is worked
//! out on a few open arcs only, and the cut that it gives is checked against all of them. Arcs that it shows to be
//! guessed wrong are opened, until there are none.

use super::flow::Flow;
use crate::solvers::Budget;

const EMPTY: u32 = u32::MAX;
const FULL: u32 = u32::MAX - 1;
/// How many arcs each node opens at first. Each round doubles it.
const FIRST_QUOTA: usize = 8;
/// In this round all arcs are opened, which makes it the last.
const LAST_ROUND: usize = 10;

#[derive(Clone, Copy)]
struct Arc {
    head: u32,
    /// `EMPTY`, `FULL`, or its number among the open arcs.
    state: u32,
    capacity: i64,
}

#[derive(Default)]
pub(crate) struct Network {
    arcs: Vec<Arc>,
    /// Where each node's arcs start.
    starts: Vec<u32>,
    open: Flow,
    is_chosen: Vec<bool>,
}

impl Network {
    /// The capacity of an arc that must not be cut.
    pub const UNCUTTABLE: i64 = i64::MAX;

    /// A network of `(tail, head, capacity)`, with tails in rising order. It reuses their memory.
    pub fn new(nodes: usize, arcs: Vec<(u32, u32, i64)>) -> Network {
        let mut starts = vec![0];
        for node in 0..nodes {
            let rest = &arcs[starts[node] as usize..];
            let reach =
                (0..).map(|power| 1 << power).find(|&reach| rest.get(reach).is_none_or(|arc| arc.0 > node as u32));
            starts.push(
                starts[node]
                    + rest[..rest.len().min(reach.unwrap_or(0))].partition_point(|arc| arc.0 == node as u32) as u32,
            );
        }
        let arcs = arcs.into_iter().map(|(_, head, capacity)| Arc { head, state: EMPTY, capacity }).collect();
        Network { arcs, starts, ..Network::default() }
    }

    fn arcs_of(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    /// The flow on an arc, counted as they were given.
    pub fn flow(&self, arc: usize) -> i64 {
        match self.arcs[arc].state {
            EMPTY => 0,
            FULL => self.arcs[arc].capacity,
            number => self.open.on(number),
        }
    }

    /// No set gains more than this. After a full run, the best set gains exactly this.
    pub fn bound(&self) -> i128 {
        self.open.excess.iter().map(|&excess| excess.max(0)).sum()
    }

    /// After a full run, the smallest best set.
    pub fn chosen(&self) -> &[bool] {
        &self.is_chosen
    }

    /// The capacities of the arcs that leave the chosen set.
    pub fn cost(&self) -> i128 {
        let leaving = |arc: &Arc| i128::from(arc.capacity * i64::from(!self.is_chosen[arc.head as usize]));
        let chosen = (0..self.is_chosen.len()).filter(|&node| self.is_chosen[node]);
        chosen.map(|node| self.arcs[self.arcs_of(node)].iter().map(leaving).sum::<i128>()).sum()
    }

    /// Runs once, with a gain for each node. False if the budget ran out first.
    pub fn run(&mut self, mut gains: Vec<i128>, budget: Budget) -> bool {
        let is_dense = self.arcs.len() > 4 * FIRST_QUOTA * gains.len();
        if is_dense {
            self.fill_greedily(&mut gains);
        }
        for round in if is_dense { 0 } else { LAST_ROUND }..=LAST_ROUND {
            let Some(mut open) = self.opened(round) else { break };
            let is_finished = open.run(gains, budget);
            (self.is_chosen, gains, self.open) = (open.reached(), open.excess.clone(), open);
            if !is_finished {
                return false;
            }
        }
        true
    }

    /// Each node fills the arcs to the heads that can still take the most, for as long as its gain lasts.
    fn fill_greedily(&mut self, gains: &mut [i128]) {
        const LEVELS: usize = 512;
        let mut needs: Vec<i64> = gains.iter().map(|&gain| (-gain).clamp(0, 1 << 60) as i64).collect();
        let greatest = needs.iter().copied().filter(|&need| need < 1 << 60).max().unwrap_or(0);
        let shift = (greatest / LEVELS as i64).checked_ilog2().map_or(0, |bits| bits + 1);
        let level = |need: i64| ((need >> shift) as usize).min(LEVELS - 1);
        let at_start = needs.clone();
        for (node, gain) in gains.iter_mut().enumerate() {
            let (range, supply) = (self.arcs_of(node), (*gain).clamp(0, 1 << 60) as i64);
            let arcs = &mut self.arcs[range];
            // A few arcs that could carry it all leave nothing to guess.
            if supply == 0
                || arcs.iter().take(FIRST_QUOTA).filter(|arc| arc.capacity >= supply).count() > FIRST_QUOTA / 4
            {
                continue;
            }
            let mut by_level = [0_i64; LEVELS];
            for arc in arcs.iter() {
                let sum = &mut by_level[level(needs[arc.head as usize])];
                *sum = sum.saturating_add(arc.capacity);
            }
            let (mut lowest, mut for_lowest) = (LEVELS - 1, supply);
            while lowest > 0 && by_level[lowest] <= for_lowest {
                (for_lowest, lowest) = (for_lowest - by_level[lowest], lowest - 1);
            }
            let mut sent = 0;
            for arc in arcs {
                let need = &mut needs[arc.head as usize];
                let (own, fits) = (level(*need), (arc.capacity <= *need) & (arc.capacity <= supply - sent));
                let is_filled = fits & ((own > lowest) | ((own == lowest) & (arc.capacity <= for_lowest)));
                let amount = arc.capacity * i64::from(is_filled);
                for_lowest -= amount * i64::from(own == lowest);
                (*need, sent, arc.state) = (*need - amount, sent + amount, EMPTY - u32::from(is_filled));
            }
            *gain -= i128::from(sent);
        }
        (0..gains.len()).for_each(|node| gains[node] += i128::from(at_start[node] - needs[node]));
    }

    /// The open arcs, with more that this round opens. `None` if no arc is against the last round's cut.
    fn opened(&mut self, round: usize) -> Option<Flow> {
        let (mut open, mut has_grown, quota) =
            (Flow::default(), round == 0 || round == LAST_ROUND, FIRST_QUOTA << round);
        let (mut kept, mut wrong) = (Vec::new(), Vec::new());
        for node in 0..self.starts.len() - 1 {
            let range = self.arcs_of(node);
            kept.clear();
            wrong.clear();
            if round == 0 || round == LAST_ROUND {
                (if round == 0 { &mut wrong } else { &mut kept }).extend(range);
            } else {
                // From the chosen set, only full arcs may leave. Into it, only empty ones may lead.
                let (is_inside, bad_state) = (self.is_chosen[node], if self.is_chosen[node] { EMPTY } else { FULL });
                for (at, arc) in range.clone().zip(&self.arcs[range]) {
                    if (arc.state < FULL)
                        | ((arc.state == bad_state) & (self.is_chosen[arc.head as usize] != is_inside))
                    {
                        (if arc.state < FULL { &mut kept } else { &mut wrong }).push(at);
                    }
                }
            }
            has_grown |= !wrong.is_empty();
            let stride = wrong.len().div_ceil(quota).max(1);
            kept.extend(wrong.iter().skip((node * 7 + round) % stride).step_by(stride));
            // In order, so that a round that opens nothing leaves the numbers as they were.
            kept.sort_unstable();
            for &at in &kept {
                let carried = self.flow(at);
                let arc = &mut self.arcs[at];
                arc.state = open.add_arc(node as u32, arc.head, arc.capacity, carried);
            }
        }
        has_grown.then_some(open)
    }
}
