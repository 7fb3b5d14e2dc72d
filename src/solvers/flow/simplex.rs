//! The primal network simplex, in integers. Edges may be added between runs.
//!
//! The basis is a tree under an artificial top node, whose edges carry what is not yet balanced at a prohibitive cost.
//! It is kept strongly feasible, which rules out cycling.

use super::network::{Cost, Edge};
use crate::solvers::{Budget, NO_INDEX};

/// How many of the most promising edges are carried over from one block to the next.
const CANDIDATES: usize = 8;
const BLOCKS_BETWEEN_CHECKS: usize = 256;

/// Which way an edge's flow can move: up from empty, down from full, or with the tree.
const EMPTY: i8 = 1;
const FULL: i8 = -1;
const IN_TREE: i8 = 0;

#[derive(Clone, Copy)]
struct Priced<C> {
    tail: u32,
    head: u32,
    cost: C,
}

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    /// The edge to the parent, and whether it points there.
    edge: u32,
    points_up: bool,
    /// How many nodes its subtree has, and which of them is last in preorder.
    size: u32,
    last: u32,
}

/// A node on the path that a pivot turns upside down, with the borders of its subtree in preorder.
#[derive(Clone, Copy)]
struct Stem {
    node: u32,
    before: u32,
    last: u32,
    after: u32,
}

pub(super) struct Simplex<C> {
    /// First come the artificial edges, one for each node. Once out of the tree, they never return.
    edges: Vec<Priced<C>>,
    states: Vec<i8>,
    capacities: Vec<i64>,
    flows: Vec<i64>,
    /// Only their differences matter, so they may wrap.
    prices: Vec<C>,
    nodes: Vec<Node>,
    /// The nodes in preorder, as a ring.
    next: Vec<u32>,
    previous: Vec<u32>,
    stem: Vec<Stem>,
}

impl<C: Cost> Simplex<C> {
    pub fn new(excess: &[i64], prohibitive: C) -> Simplex<C> {
        let top = excess.len() as u32;
        let artificial = |(node, &excess): (u32, &i64)| match excess {
            0.. => Priced { tail: node, head: top, cost: C::zero() },
            _ => Priced { tail: top, head: node, cost: prohibitive },
        };
        let edges: Vec<Priced<C>> = (0..).zip(excess).map(artificial).collect();
        let leaf =
            |node: u32| Node { parent: top, edge: node, points_up: excess[node as usize] >= 0, size: 1, last: node };
        let summit = Node { parent: NO_INDEX, edge: NO_INDEX, points_up: true, size: top + 1, last: top - 1 };
        Simplex {
            states: vec![IN_TREE; edges.len()],
            capacities: vec![i64::MAX; edges.len()],
            flows: excess.iter().map(|excess| excess.abs()).collect(),
            prices: edges.iter().map(|edge| edge.cost).chain([C::zero()]).collect(),
            nodes: (0..top).map(leaf).chain([summit]).collect(),
            next: (1..=top).chain([0]).collect(),
            previous: [top].into_iter().chain(0..top).collect(),
            stem: Vec::new(),
            edges,
        }
    }

    /// The edge must be empty or full, and its flow already counted in the excess.
    pub fn add_edge(&mut self, Edge { tail, head, capacity }: Edge, cost: C, flow: i64) {
        self.edges.push(Priced { tail, head, cost });
        self.states.push(if flow == 0 { EMPTY } else { FULL });
        self.capacities.push(capacity);
        self.flows.push(flow);
    }

    fn first_real_edge(&self) -> usize {
        self.nodes.len() - 1
    }

    /// In the order in which the edges were added.
    pub fn flows(&self) -> &[i64] {
        &self.flows[self.first_real_edge()..]
    }

    pub fn excess(&self) -> Vec<i64> {
        let left =
            |node: usize| if self.edges[node].tail as usize == node { self.flows[node] } else { -self.flows[node] };
        (0..self.first_real_edge()).map(left).collect()
    }

    #[inline]
    pub fn reduced_cost(&self, tail: u32, head: u32, cost: C) -> C {
        cost + self.prices[tail as usize].wrapping_sub(&self.prices[head as usize])
    }

    /// Below 0 if moving the edge's flow would pay.
    #[inline]
    fn loss(&self, edge: Priced<C>, state: i8) -> C {
        self.reduced_cost(edge.tail, edge.head, edge.cost) * C::of(state.into())
    }

    /// Pivots until no edge pays, looking at a block of edges at a time. False if the budget ran out first.
    pub fn run(&mut self, budget: Budget) -> bool {
        let (first, end) = (self.first_real_edge(), self.edges.len());
        let block = (end - first).isqrt() * 2 / 3 + 1;
        let (mut start, mut fruitless, mut candidates) = (first, 0, Vec::<(C, usize)>::new());
        for round in 1.. {
            candidates.retain_mut(|(loss, at)| {
                *loss = self.loss(self.edges[*at], self.states[*at]);
                loss.is_negative()
            });
            let (range, mut bar) = (start..end.min(start + block), C::zero());
            for (at, (&edge, &state)) in
                (start..).zip(self.edges[range.clone()].iter().zip(&self.states[range.clone()]))
            {
                let loss = self.loss(edge, state);
                if loss < bar {
                    candidates.push((loss, at));
                    if candidates.len() > CANDIDATES {
                        let worst = (0..candidates.len()).max_by_key(|&at| candidates[at].0).unwrap_or(0);
                        bar = candidates.swap_remove(worst).0;
                    }
                }
            }
            (start, fruitless) = (if range.end == end { first } else { range.end }, fruitless + range.len());
            match (0..candidates.len()).min_by_key(|&at| candidates[at].0) {
                Some(best) => {
                    self.pivot(candidates.swap_remove(best).1);
                    fruitless = 0;
                }
                None if fruitless >= end - first => break,
                None => {}
            }
            if round % BLOCKS_BETWEEN_CHECKS == 0 && budget.is_spent() {
                return false;
            }
        }
        true
    }

    /// How much more can go up from the node to its parent, or else down.
    fn room(&self, node: u32, is_up: bool) -> i64 {
        let Node { edge, points_up, .. } = self.nodes[node as usize];
        if points_up == is_up {
            self.capacities[edge as usize] - self.flows[edge as usize]
        } else {
            self.flows[edge as usize]
        }
    }

    /// Sends as much as fits round the cycle that the edge closes: along it, up to the join, and down again.
    fn pivot(&mut self, entering: usize) {
        let (Priced { tail, head, .. }, state) = (self.edges[entering], self.states[entering]);
        let (from, to) = if state == EMPTY { (tail, head) } else { (head, tail) };
        let (mut down, mut up) = (from, to);
        // Of the edges that block, the last one met on the way round from the join must leave.
        let (mut down_block, mut up_block) = ((self.capacities[entering], NO_INDEX), (i64::MAX, NO_INDEX));
        while down != up {
            if self.nodes[down as usize].size < self.nodes[up as usize].size {
                let room = self.room(down, false);
                down_block = if room < down_block.0 { (room, down) } else { down_block };
                down = self.nodes[down as usize].parent;
            } else {
                let room = self.room(up, true);
                up_block = if room <= up_block.0 { (room, up) } else { up_block };
                up = self.nodes[up as usize].parent;
            }
        }
        let (join, is_cut_above) = (up, up_block.0 <= down_block.0);
        let (amount, cut) = if is_cut_above { up_block } else { down_block };
        if amount > 0 {
            self.flows[entering] += amount * i64::from(state);
            for (mut node, rising) in [(from, -amount), (to, amount)] {
                while node != join {
                    let Node { parent, edge, points_up, .. } = self.nodes[node as usize];
                    self.flows[edge as usize] += if points_up { rising } else { -rising };
                    node = parent;
                }
            }
        }
        if cut == NO_INDEX {
            self.states[entering] = -state;
            return;
        }
        let leaving = self.nodes[cut as usize].edge as usize;
        (self.states[leaving], self.states[entering]) = (if self.flows[leaving] == 0 { EMPTY } else { FULL }, IN_TREE);
        let (inner, outer) = if is_cut_above { (to, from) } else { (from, to) };
        let size = self.detach(cut, outer, join);
        self.reroot(
            cut,
            inner,
            Node { parent: outer, edge: entering as u32, points_up: tail == inner, size, last: inner },
        );
        self.attach(inner, outer);
        let reduced = self.reduced_cost(tail, head, self.edges[entering].cost);
        self.reprice(inner, if tail == inner { -reduced } else { reduced });
    }

    fn link(&mut self, first: u32, second: u32) {
        (self.next[first as usize], self.previous[second as usize]) = (second, first);
    }

    fn replace_last(&mut self, mut node: u32, old: u32, new: u32) {
        while let Some(ancestor) = self.nodes.get_mut(node as usize).filter(|ancestor| ancestor.last == old) {
            (ancestor.last, node) = (new, ancestor.parent);
        }
    }

    /// Takes a subtree out of the ring, and counts its nodes, whose number it returns, under their parent to be.
    fn detach(&mut self, cut: u32, new_parent: u32, join: u32) -> u32 {
        let (Node { parent, size, last, .. }, before) = (self.nodes[cut as usize], self.previous[cut as usize]);
        self.link(before, self.next[last as usize]);
        self.replace_last(parent, last, before);
        for (mut node, change) in [(parent, size.wrapping_neg()), (new_parent, size)] {
            while node != join {
                let ancestor = &mut self.nodes[node as usize];
                (ancestor.size, node) = (ancestor.size.wrapping_add(change), ancestor.parent);
            }
        }
        size
    }

    /// Makes `root`, which is to become `place`, the top of the subtree that `old_root` was the top of.
    fn reroot(&mut self, old_root: u32, root: u32, mut place: Node) {
        let (mut stem, whole) = (std::mem::take(&mut self.stem), place.size);
        let path =
            std::iter::successors(Some(root), |&node| (node != old_root).then(|| self.nodes[node as usize].parent));
        stem.extend(path.map(|node| {
            let last = self.nodes[node as usize].last;
            Stem { node, before: self.previous[node as usize], last, after: self.next[last as usize] }
        }));
        // Each former parent follows its former child, with what it had before that child's subtree and after it.
        place.last = stem[0].last;
        for (child, parent) in stem.iter().zip(&stem[1..]) {
            self.link(place.last, parent.node);
            place.last = child.before;
            if child.last != parent.last {
                self.link(place.last, child.after);
                place.last = parent.last;
            }
        }
        for Stem { node, .. } in stem.drain(..) {
            let old = std::mem::replace(&mut self.nodes[node as usize], place);
            place = Node { parent: node, edge: old.edge, points_up: !old.points_up, size: whole - old.size, ..place };
        }
        self.stem = stem;
    }

    fn attach(&mut self, child: u32, parent: u32) {
        let last = self.nodes[child as usize].last;
        self.link(last, self.next[parent as usize]);
        self.link(parent, child);
        self.replace_last(parent, parent, last);
    }

    /// Raises a subtree's prices, or lowers all the others if those are fewer.
    fn reprice(&mut self, root: u32, rise: C) {
        let (Node { size, last, parent, .. }, all) = (self.nodes[root as usize], self.nodes.len() as u32);
        let (mut front, mut back, count, rise) = if 2 * size <= all {
            (root, last, size, rise)
        } else {
            (self.next[last as usize], parent, all - size, -rise)
        };
        // Walking in from both ends lets two loads wait at once.
        for _ in 0..count / 2 {
            [front, back]
                .iter()
                .for_each(|&node| self.prices[node as usize] = self.prices[node as usize].wrapping_add(&rise));
            (front, back) = (self.next[front as usize], self.previous[back as usize]);
        }
        if count % 2 == 1 {
            self.prices[front as usize] = self.prices[front as usize].wrapping_add(&rise);
        }
    }
}
