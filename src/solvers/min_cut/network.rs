//! The most profitable set of nodes, where an edge costs its capacity if its tail is in the set and its head is not.
//!
//! In a dense network, nearly every edge ends up empty or full, and a greedy pass guesses which. So the flow is worked
//! out on a few open edges only, and the cut that it gives is checked against all of them. Edges that it shows to be
//! guessed wrong are opened, until there are none.

use super::push_relabel::Flow;
use crate::solvers::{Budget, LARGEST_SUM};

const EMPTY: u32 = u32::MAX;
const FULL: u32 = u32::MAX - 1;
/// The greedy pass takes any larger gain or loss as this.
const AMPLE: i64 = (LARGEST_SUM / 2) as i64;
/// How many edges each node opens at first. Each round doubles it.
const FIRST_QUOTA: usize = 8;
/// In this round all edges are opened, which makes it the last.
const LAST_ROUND: usize = 10;

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub head: u32,
    /// `EMPTY`, `FULL`, or its number among the open edges.
    state: u32,
    pub capacity: i64,
}

impl Edge {
    pub fn new(head: u32, capacity: i64) -> Edge {
        Edge { head, state: EMPTY, capacity }
    }
}

/// What is known about one node's edges from the rounds so far.
#[derive(Clone, Default)]
struct Review {
    /// Whether none of them was left against the cut that it was last checked against.
    is_clean: bool,
    /// Whether their heads rise, so that one can be looked up. It is worked out when first needed.
    is_sorted: Option<bool>,
}

#[derive(Default)]
pub(crate) struct Network {
    edges: Vec<Edge>,
    /// Where each node's edges start.
    starts: Vec<u32>,
    open: Flow,
    is_chosen: Vec<bool>,
    /// The nodes that the last round moved across the cut, in order.
    moved: Vec<u32>,
    /// Where the open edges are among all edges, in order.
    open_edges: Vec<u32>,
    reviews: Vec<Review>,
}

impl Network {
    /// The capacity of an edge that must not be cut.
    pub const UNCUTTABLE: i64 = i64::MAX;

    /// `starts` says where each node's edges start, and last where they all end.
    pub fn new(edges: Vec<Edge>, starts: Vec<u32>) -> Network {
        Network { edges, starts, ..Network::default() }
    }

    fn edges_of(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    /// The flow on an edge, counted as they were given.
    pub fn flow(&self, edge: usize) -> i64 {
        match self.edges[edge].state {
            EMPTY => 0,
            FULL => self.edges[edge].capacity,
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

    /// A node's edges whose heads are not chosen.
    pub fn leaving(&self, node: usize) -> impl Iterator<Item = &Edge> {
        self.edges[self.edges_of(node)].iter().filter(|edge| !self.is_chosen[edge.head as usize])
    }

    /// The capacities of the edges that leave the chosen set.
    pub fn cost(&self) -> i128 {
        let leaving = |edge: &Edge| i128::from(edge.capacity * i64::from(!self.is_chosen[edge.head as usize]));
        let chosen = (0..self.is_chosen.len()).filter(|&node| self.is_chosen[node]);
        chosen.map(|node| self.edges[self.edges_of(node)].iter().map(leaving).sum::<i128>()).sum()
    }

    /// Runs once, with a gain for each node. False if the budget ran out first.
    pub fn run(&mut self, mut gains: Vec<i128>, budget: Budget) -> bool {
        let is_dense = self.edges.len() > 4 * FIRST_QUOTA * gains.len();
        if is_dense {
            self.fill_greedily(&mut gains);
            self.reviews = vec![Review::default(); gains.len()];
        }
        for round in if is_dense { 0 } else { LAST_ROUND }..=LAST_ROUND {
            let Some(mut open) = self.opened(round) else { break };
            let is_finished = open.run(gains, budget);
            let before = std::mem::replace(&mut self.is_chosen, open.reached());
            self.moved = (0..before.len() as u32)
                .filter(|&node| before[node as usize] != self.is_chosen[node as usize])
                .collect();
            (gains, self.open) = (open.excess.clone(), open);
            if !is_finished {
                return false;
            }
        }
        true
    }

    /// Each node fills the edges to the heads that can still take the most, for as long as its gain lasts.
    fn fill_greedily(&mut self, gains: &mut [i128]) {
        const LEVELS: usize = 512;
        let mut needs: Vec<i64> = gains.iter().map(|&gain| (-gain).clamp(0, AMPLE.into()) as i64).collect();
        let greatest = needs.iter().copied().filter(|&need| need < AMPLE).max().unwrap_or(0);
        let shift = (greatest / LEVELS as i64).checked_ilog2().map_or(0, |bits| bits + 1);
        let level = |need: i64| ((need >> shift) as usize).min(LEVELS - 1);
        let at_start = needs.clone();
        for (node, gain) in gains.iter_mut().enumerate() {
            let (range, supply) = (self.edges_of(node), (*gain).clamp(0, AMPLE.into()) as i64);
            let edges = &mut self.edges[range];
            // A few edges that could carry it all leave nothing to guess.
            if supply == 0
                || edges.iter().take(FIRST_QUOTA).filter(|edge| edge.capacity >= supply).count() > FIRST_QUOTA / 4
            {
                continue;
            }
            let mut by_level = [0_i64; LEVELS];
            for edge in edges.iter() {
                let sum = &mut by_level[level(needs[edge.head as usize])];
                *sum = sum.saturating_add(edge.capacity);
            }
            let (mut lowest, mut for_lowest) = (LEVELS - 1, supply);
            while lowest > 0 && by_level[lowest] <= for_lowest {
                (for_lowest, lowest) = (for_lowest - by_level[lowest], lowest - 1);
            }
            let mut sent = 0;
            for edge in edges {
                let need = &mut needs[edge.head as usize];
                let (own, fits) = (level(*need), (edge.capacity <= *need) & (edge.capacity <= supply - sent));
                let is_filled = fits & ((own > lowest) | ((own == lowest) & (edge.capacity <= for_lowest)));
                let amount = edge.capacity * i64::from(is_filled);
                for_lowest -= amount * i64::from(own == lowest);
                (*need, sent, edge.state) = (*need - amount, sent + amount, EMPTY - u32::from(is_filled));
            }
            *gain -= i128::from(sent);
        }
        (0..gains.len()).for_each(|node| gains[node] += i128::from(at_start[node] - needs[node]));
    }

    /// The open edges, with more that this round opens. `None` if no edge is against the last round's cut.
    fn opened(&mut self, round: usize) -> Option<Flow> {
        let (mut added, mut wrong) = (Vec::new(), Vec::new());
        for node in (0..self.starts.len() - 1).filter(|_| round < LAST_ROUND) {
            wrong.clear();
            match round {
                0 => wrong.extend(self.starts[node]..self.starts[node + 1]),
                _ => self.find_wrong(node, &mut wrong),
            }
            let stride = wrong.len().div_ceil(FIRST_QUOTA << round).max(1);
            added.extend(wrong.iter().skip((node * 7 + round) % stride).step_by(stride));
            self.reviews[node].is_clean = round > 0 && stride == 1;
        }
        match round {
            LAST_ROUND => self.open_edges = (0..self.edges.len() as u32).collect(),
            1.. if added.is_empty() => return None,
            _ => self.open_edges.append(&mut added),
        }
        self.open_edges.sort();
        let (mut open, mut node) = (Flow::default(), 0);
        for &at in &self.open_edges {
            while self.starts[node + 1] <= at {
                node += 1;
            }
            let (carried, Edge { head, capacity, .. }) = (self.flow(at as usize), self.edges[at as usize]);
            self.edges[at as usize].state = open.add_edge(node as u32, head, capacity, carried);
        }
        Some(open)
    }

    /// From the chosen set, only full edges may leave. Into it, only empty ones may lead.
    fn find_wrong(&mut self, node: usize, wrong: &mut Vec<u32>) {
        let (first, edges, is_chosen) = (self.starts[node], &self.edges[self.edges_of(node)], &self.is_chosen);
        let (is_inside, bad_state) = (is_chosen[node], if is_chosen[node] { EMPTY } else { FULL });
        let is_wrong = |edge: &Edge| (edge.state == bad_state) & (is_chosen[edge.head as usize] != is_inside);
        let review = &mut self.reviews[node];
        // Once the cut has nearly settled, only the edges to nodes that have moved can have gone wrong.
        let is_settled = review.is_clean && 20 * self.moved.len() < edges.len() && !self.moved.contains(&(node as u32));
        if is_settled && *review.is_sorted.get_or_insert_with(|| edges.is_sorted_by(|a, b| a.head < b.head)) {
            let heads = edges[0].head..=edges[edges.len() - 1].head;
            let found = self
                .moved
                .iter()
                .filter(|head| heads.contains(head))
                .filter_map(|head| edges.binary_search_by_key(head, |edge| edge.head).ok());
            wrong.extend(found.filter(|&at| is_wrong(&edges[at])).map(|at| first + at as u32));
        } else {
            wrong.extend((first..).zip(edges).filter(|(_, edge)| is_wrong(edge)).map(|(at, _)| at));
        }
    }
}
