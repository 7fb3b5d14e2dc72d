//! A maximum flow by push-relabel.
//!
//! Gains are pushed along edges towards losses, highest label first. When no gain can reach a loss any more, the nodes
//! that the leftover gains reach form a minimum cut.

use crate::solvers::Budget;
use crate::solvers::NO_INDEX;

#[derive(Clone, Copy, Default)]
struct Edge {
    head: u32,
    twin: u32,
    room: i64,
}

/// Edges as given, grouped by tail, and behind them their reverse twins, grouped likewise.
#[derive(Default)]
pub(super) struct Flow {
    edges: Vec<Edge>,
    /// What each edge carried when it was added.
    carried: Vec<i64>,
    forward_starts: Vec<u32>,
    reverse_starts: Vec<u32>,
    /// What each node has left to give, or if negative to take.
    pub excess: Vec<i128>,
}

impl Flow {
    /// Adds an edge that already carries some flow, and returns its number. Tails must come in rising order.
    pub fn add_edge(&mut self, tail: u32, head: u32, capacity: i64, carried: i64) -> u32 {
        while self.forward_starts.len() <= tail as usize {
            self.forward_starts.push(self.edges.len() as u32);
        }
        self.edges.push(Edge { head, twin: 0, room: capacity - carried });
        self.carried.push(carried);
        self.edges.len() as u32 - 1
    }

    /// What an edge carries after the run.
    pub fn on(&self, edge: u32) -> i64 {
        self.edges[self.edges[edge as usize].twin as usize].room
    }

    /// The nodes that leftover gains can reach.
    pub fn reached(&self) -> Vec<bool> {
        let mut is_chosen: Vec<bool> = self.excess.iter().map(|&excess| excess > 0).collect();
        let mut unexplored: Vec<usize> = (0..is_chosen.len()).filter(|&node| is_chosen[node]).collect();
        while let Some(node) = unexplored.pop() {
            for edge in self.ranges(node).into_iter().flat_map(|range| &self.edges[range]).filter(|edge| edge.room > 0)
            {
                unexplored.extend(
                    (!std::mem::replace(&mut is_chosen[edge.head as usize], true)).then_some(edge.head as usize),
                );
            }
        }
        is_chosen
    }

    fn ranges(&self, node: usize) -> [std::ops::Range<usize>; 2] {
        [&self.forward_starts, &self.reverse_starts].map(|starts| starts[node] as usize..starts[node + 1] as usize)
    }

    fn add_twins(&mut self, nodes: usize) {
        let (given, carried) = (self.edges.len(), std::mem::take(&mut self.carried));
        self.forward_starts.resize(nodes + 1, given as u32);
        let mut starts = vec![0; nodes + 2];
        starts[1] = given as u32;
        self.edges.iter().for_each(|edge| starts[edge.head as usize + 2] += 1);
        (2..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        starts[0] = given as u32;
        self.edges.resize(2 * given, Edge::default());
        for tail in 0..nodes {
            for edge in self.forward_starts[tail]..self.forward_starts[tail + 1] {
                let slot = &mut starts[self.edges[edge as usize].head as usize + 1];
                self.edges[edge as usize].twin = *slot;
                self.edges[*slot as usize] = Edge { head: tail as u32, twin: edge, room: carried[edge as usize] };
                *slot += 1;
            }
        }
        self.reverse_starts = starts;
    }

    /// Runs once, with a gain for each node. False if the budget ran out first.
    pub fn run(&mut self, gains: Vec<i128>, budget: Budget) -> bool {
        self.add_twins(gains.len());
        self.excess = gains;
        let mut labels = Labels::default();
        let relabel_after = self.edges.len() / 2 + 6 * self.excess.len();
        let (mut work, mut checked_work) = (relabel_after, 0);
        loop {
            if work >= relabel_after {
                self.label_all(&mut labels);
                (work, checked_work) = (0, 0);
            }
            let Some(node) = labels.highest_active() else { return true };
            work += self.discharge(node, &mut labels);
            if work > checked_work {
                checked_work = work + 100_000;
                if budget.is_spent() {
                    return false;
                }
            }
        }
    }

    /// Labels each node with its distance to a node that can still take something.
    fn label_all(&self, labels: &mut Labels) {
        let nodes = self.excess.len();
        let mut heights: Vec<u32> = self.excess.iter().map(|&excess| if excess < 0 { 0 } else { NO_INDEX }).collect();
        let mut queue: Vec<u32> = (0..nodes as u32).filter(|&node| heights[node as usize] == 0).collect();
        let mut next = 0;
        while next < queue.len() && queue.len() < nodes {
            let node = queue[next] as usize;
            next += 1;
            for edge in self.ranges(node).into_iter().flat_map(|range| &self.edges[range]) {
                if heights[edge.head as usize] == NO_INDEX && self.edges[edge.twin as usize].room > 0 {
                    heights[edge.head as usize] = heights[node] + 1;
                    queue.push(edge.head);
                }
            }
        }
        let (resume_at, populations) = (vec![0; nodes], vec![0; nodes + 2]);
        *labels = Labels {
            heights,
            resume_at,
            populations,
            first_active: vec![NO_INDEX; nodes + 2],
            next_active: vec![NO_INDEX; nodes],
            top: 0,
        };
        for &node in queue.iter().rev() {
            labels.populations[labels.heights[node as usize] as usize] += 1;
            if self.excess[node as usize] > 0 {
                labels.activate(node);
            }
        }
    }

    /// Pushes a node's excess downhill, and lifts the node if some is left. Returns the work done.
    fn discharge(&mut self, node: usize, labels: &mut Labels) -> usize {
        let (height, ranges) = (labels.heights[node], self.ranges(node));
        let (resumed, mut excess) = (labels.resume_at[node] as usize, self.excess[node]);
        let mut lowest = NO_INDEX;
        for range in ranges.clone() {
            for at in range.start.max(resumed)..range.end {
                let edge = self.edges[at];
                if edge.room == 0 {
                    continue;
                }
                let head = edge.head as usize;
                if labels.heights[head] >= height {
                    lowest = lowest.min(labels.heights[head]);
                    continue;
                }
                let mut amount = excess.min(edge.room.into());
                if self.excess[head] < 0 {
                    // Giving a loss no more than it can take spares pushing the rest back.
                    amount = amount.min(-self.excess[head]);
                }
                self.edges[at].room -= amount as i64;
                self.edges[edge.twin as usize].room += amount as i64;
                if self.excess[head] == 0 {
                    labels.activate(edge.head);
                }
                self.excess[head] += amount;
                excess -= amount;
                if excess == 0 {
                    (self.excess[node], labels.resume_at[node]) = (0, at as u32);
                    return 1;
                }
                lowest = if self.edges[at].room > 0 { lowest.min(labels.heights[head]) } else { lowest };
            }
        }
        let skipped = ranges.iter().flat_map(|range| &self.edges[range.start..resumed.clamp(range.start, range.end)]);
        lowest = skipped
            .filter(|edge| edge.room > 0)
            .fold(lowest, |lowest, edge| lowest.min(labels.heights[edge.head as usize]));
        self.excess[node] = excess;
        labels.lift(node, lowest.saturating_add(1));
        ranges[0].len() + ranges[1].len() + 12
    }
}

#[derive(Default)]
struct Labels {
    /// Never more than the distance to a loss. `NO_INDEX` once no loss can be reached.
    heights: Vec<u32>,
    /// The edges before this one lead nowhere downhill.
    resume_at: Vec<u32>,
    populations: Vec<u32>,
    /// The nodes with excess, as one linked list for each height.
    first_active: Vec<u32>,
    next_active: Vec<u32>,
    top: usize,
}

impl Labels {
    fn activate(&mut self, node: u32) {
        let height = self.heights[node as usize] as usize;
        self.next_active[node as usize] = std::mem::replace(&mut self.first_active[height], node);
        self.top = self.top.max(height);
    }

    fn highest_active(&mut self) -> Option<usize> {
        while self.first_active[self.top] == NO_INDEX {
            self.top = self.top.checked_sub(1)?;
        }
        let node = self.first_active[self.top] as usize;
        self.first_active[self.top] = self.next_active[node];
        Some(node)
    }

    fn lift(&mut self, node: usize, height: u32) {
        let old = self.heights[node];
        self.resume_at[node] = 0;
        if height == old {
            return self.activate(node as u32);
        }
        self.populations[old as usize] -= 1;
        // Every path to a loss passes through each lower height, so none is left if this one is empty.
        if self.populations[old as usize] == 0 || height as usize >= self.heights.len() {
            self.heights[node] = NO_INDEX;
        } else {
            self.heights[node] = height;
            self.populations[height as usize] += 1;
            self.activate(node as u32);
        }
    }
}
