//! Moves a valid flow round cycles, to find what its edges can do and to settle priorities one after another.
//!
//! Exact: a level is settled by the out-of-kilter method, which ends with prices that prove it at its most. Edges that
//! those prices hold to a bound are frozen, and the flows that are left are just those that tie. A search grows from
//! both ends and stops with the smaller side, whose cut is then frozen, so the work is near to linear in practice.

use super::network::{Edge, Network};
use crate::solvers::NO_INDEX;

/// The nodes that one end of a search has reached, and how far it has looked through their edges.
#[derive(Default)]
struct Front {
    nodes: Vec<u32>,
    node: usize,
    edge: usize,
}

enum Reach {
    /// The edges of a path, each with 1 if it is taken along its direction and -1 if against.
    Path(Vec<(usize, i64)>),
    /// Nothing can leave the nodes of the first front, or enter those of the second.
    Closed(usize),
}

pub(super) struct Circulation<'a> {
    edges: &'a [Edge],
    pub flows: Vec<i64>,
    pub is_frozen: Vec<bool>,
    /// The least and the most that each edge has carried.
    pub seen: Vec<(i64, i64)>,
    incidence: Vec<Vec<u32>>,
    /// Both are 0 between levels.
    costs: Vec<i8>,
    prices: Vec<i64>,
    /// For each node, the front that reached it last, as twice the search's number plus the side, and by which edge.
    visits: Vec<(usize, u32)>,
    searches: usize,
    fronts: [Front; 2],
}

impl<'a> Circulation<'a> {
    pub fn new(network: &'a Network, flows: Vec<i64>) -> Circulation<'a> {
        Circulation {
            edges: &network.edges,
            is_frozen: network.edges.iter().map(|edge| edge.capacity == 0).collect(),
            seen: flows.iter().map(|&flow| (flow, flow)).collect(),
            incidence: network.incidence().iter().map(<[u32]>::to_vec).collect(),
            costs: vec![0; flows.len()],
            prices: vec![0; network.supplies.len()],
            visits: vec![(0, NO_INDEX); network.supplies.len()],
            searches: 0,
            fronts: Default::default(),
            flows,
        }
    }

    fn reduced_cost(&self, at: usize) -> i64 {
        let Edge { tail, head, .. } = self.edges[at];
        i64::from(self.costs[at]) + self.prices[tail as usize] - self.prices[head as usize]
    }

    fn room(&self, at: usize, direction: i64) -> i64 {
        if direction > 0 { self.edges[at].capacity - self.flows[at] } else { self.flows[at] }
    }

    fn other_end(&self, at: usize, node: u32) -> u32 {
        self.edges[at].tail ^ self.edges[at].head ^ node
    }

    /// Which way a path takes an edge that this side's front has followed from `node`.
    fn direction(&self, at: usize, node: u32, side: usize) -> i64 {
        if (self.edges[at].tail == node) == (side == 0) { 1 } else { -1 }
    }

    /// The next edge that a front has not looked at, and its node.
    fn next_edge(&mut self, side: usize) -> Option<(usize, u32)> {
        let front = &mut self.fronts[side];
        loop {
            let node = *front.nodes.get(front.node)?;
            let own = &mut self.incidence[node as usize];
            match own.get(front.edge) {
                None => (front.node, front.edge) = (front.node + 1, 0),
                Some(&at) if self.is_frozen[at as usize] => _ = own.swap_remove(front.edge),
                Some(&at) => {
                    front.edge += 1;
                    return Some((at as usize, node));
                }
            }
        }
    }

    /// Looks for a way back from where an edge would send more, by other edges that have room and cost nothing.
    fn search(&mut self, own: usize, direction: i64) -> Reach {
        let Edge { tail, head, .. } = self.edges[own];
        if tail == head {
            return Reach::Path(Vec::new());
        }
        self.searches += 1;
        for (side, start) in (if direction > 0 { [head, tail] } else { [tail, head] }).into_iter().enumerate() {
            let front = &mut self.fronts[side];
            front.nodes.clear();
            front.nodes.push(start);
            (front.node, front.edge, self.visits[start as usize]) = (0, 0, (2 * self.searches + side, NO_INDEX));
        }
        let mut side = 1;
        loop {
            side ^= 1;
            let Some((at, node)) = self.next_edge(side) else { return Reach::Closed(side) };
            let (direction, other) = (self.direction(at, node, side), self.other_end(at, node));
            let (visit, mark) = (self.visits[other as usize].0, 2 * self.searches + side);
            if at == own || visit == mark || self.room(at, direction) == 0 || direction * self.reduced_cost(at) > 0 {
                continue;
            }
            if visit == mark ^ 1 {
                return Reach::Path(
                    [(at, direction)]
                        .into_iter()
                        .chain(self.trace(node, side))
                        .chain(self.trace(other, side ^ 1))
                        .collect(),
                );
            }
            self.visits[other as usize] = (mark, at as u32);
            self.fronts[side].nodes.push(other);
        }
    }

    /// The edges by which a front came to this node.
    fn trace(&self, mut node: u32, side: usize) -> impl Iterator<Item = (usize, i64)> {
        std::iter::from_fn(move || {
            let at = Some(self.visits[node as usize].1).filter(|&at| at != NO_INDEX)? as usize;
            node = self.other_end(at, node);
            Some((at, self.direction(at, node, side)))
        })
    }

    fn send(&mut self, mut cycle: Vec<(usize, i64)>, own: usize, direction: i64) {
        cycle.push((own, direction));
        let amount = cycle.iter().map(|&(at, direction)| self.room(at, direction)).min().unwrap_or(0);
        for (at, direction) in cycle {
            self.flows[at] += amount * direction;
            self.seen[at] = (self.seen[at].0.min(self.flows[at]), self.seen[at].1.max(self.flows[at]));
        }
    }

    /// Changes the price of a closed front's nodes by one step, which brings the edge into it nearer to kilter.
    fn reprice(&mut self, side: usize, repriced: &mut Vec<u32>) {
        self.fronts[side].nodes.iter().for_each(|&node| self.prices[node as usize] += if side == 0 { -1 } else { 1 });
        repriced.extend(&self.fronts[side].nodes);
    }

    /// Freezes each edge that the prices hold to a bound, and sets them back to 0.
    fn freeze(&mut self, level: &[u32], mut repriced: Vec<u32>) {
        repriced.sort_unstable();
        repriced.dedup();
        for &at in repriced.iter().flat_map(|&node| &self.incidence[node as usize]).chain(level) {
            self.is_frozen[at as usize] |= self.reduced_cost(at as usize) != 0;
        }
        repriced.iter().for_each(|&node| self.prices[node as usize] = 0);
        level.iter().for_each(|&at| self.costs[at as usize] = 0);
    }

    /// Makes these edges carry as much as they can in all, and keeps them to that from now on.
    pub fn raise(&mut self, level: &[u32]) {
        let mut repriced = Vec::new();
        level.iter().for_each(|&at| self.costs[at as usize] = -1);
        for at in level.iter().map(|&at| at as usize) {
            while !self.is_frozen[at] && self.room(at, 1) > 0 && self.reduced_cost(at) < 0 {
                match self.search(at, 1) {
                    Reach::Path(path) => self.send(path, at, 1),
                    Reach::Closed(side) => self.reprice(side, &mut repriced),
                }
            }
        }
        self.freeze(level, repriced);
    }

    /// Makes `seen` say whether an edge can be empty, and whether it can carry something.
    pub fn try_both_ways(&mut self, at: usize) {
        while !self.is_frozen[at] && (self.seen[at].0 > 0 || self.seen[at].1 == 0) {
            let direction = if self.flows[at] == 0 { 1 } else { -1 };
            match self.search(at, direction) {
                Reach::Path(path) => self.send(path, at, direction),
                Reach::Closed(_) if self.room(at, -direction) > 0 => return,
                // No cycle crosses this cut, which spares later searches.
                Reach::Closed(side) => {
                    let mut repriced = Vec::new();
                    self.reprice(side, &mut repriced);
                    self.freeze(&[], repriced);
                }
            }
        }
    }
}
