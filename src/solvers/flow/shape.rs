//! Lays tallies out as a network.
//!
//! Each tally is a node. Its members come in or go out, and its sum goes on to the tally that it nests in. Two tallies
//! that overlap and do not nest must have their shared variables come in at one and go out at the other. If some way
//! of turning the tallies round does that for all such pairs, each variable is one edge.

use std::ops::Range;
use std::sync::OnceLock;

use super::network::{Edge, Network, ROOT, Solution};
use super::tallies::{Member, Tallies, Tally};
use crate::model::Lists;
use crate::solvers::answer::Misfit;
use crate::solvers::{Budget, LARGEST_SUM, NO_INDEX, Problem};

/// Comparing tallies may take this many steps, and this many more for each member.
const FREE_WORK: usize = 50_000_000;
const WORK_PER_MEMBER: usize = 20;
/// Prices can come to a few dozen times the sum of the costs along a path.
const LARGEST_PATH_COST: i128 = 1 << 120;

pub(in crate::solvers) struct Shape {
    pub(super) tallies: Tallies,
    /// An edge for each variable, and then those of the tallies. All flows count from lower ends.
    pub(super) network: Network,
    /// Where each tally's edges start, and last where they all end. Together they carry how far it is above its low.
    starts: Vec<u32>,
    /// The cost of a unit on each of the tallies' edges.
    penalty_costs: Vec<i128>,
    /// Kept for the ties, which follow from its prices.
    solution: OnceLock<Solution>,
}

pub(in crate::solvers) fn recognise(problem: &Problem) -> Result<Shape, Misfit> {
    if problem.finish_cost != 0 {
        return Err(Misfit::FINISH);
    }
    let tallies = Tallies::read(problem)?;
    let is_turned = turns(&tallies, problem.len())?;
    let ranges = (0..problem.len() as u32).map(|variable| problem.range(variable));
    let total_range: i128 = ranges.clone().map(i128::from).sum();
    let limits: i128 = tallies.all.iter().map(|tally| (tally.low.abs() + tally.high.abs()).min(LARGEST_SUM)).sum();
    if total_range + limits >= LARGEST_SUM {
        return Err(Misfit::of_data("the quantities add up to more than 2e18"));
    }
    let edges = ranges.map(|capacity| Edge { tail: ROOT, head: ROOT, capacity }).collect();
    let network = Network { edges, supplies: vec![0; tallies.all.len() + 1] };
    let starts = vec![problem.len() as u32];
    let mut shape = Shape { network, starts, penalty_costs: Vec::new(), tallies, solution: OnceLock::new() };
    for (tally, parent) in shape.attach_variables(&is_turned).into_iter().enumerate() {
        let (tail, head) = if is_turned[tally] { (parent, node(tally)) } else { (node(tally), parent) };
        shape.add_tally_edges(problem, tally, tail, head);
    }
    if shape.largest_cost(problem).saturating_mul(shape.network.supplies.len() as i128) >= LARGEST_PATH_COST {
        return Err(Misfit::of_data("the objective's amounts are too large for its prices"));
    }
    Ok(shape)
}

fn node(tally: usize) -> u32 {
    tally as u32 + 1
}

/// A union-find over tallies, which knows whether each is turned against its leader.
struct Parities(Vec<(u32, bool)>);

impl Parities {
    fn find(&mut self, mut at: usize) -> (usize, bool) {
        let mut is_turned = false;
        while self.0[at].0 as usize != at {
            let (parent, differs) = self.0[at];
            let (grandparent, more) = self.0[parent as usize];
            self.0[at] = (grandparent, differs ^ more);
            (at, is_turned) = (grandparent as usize, is_turned ^ differs ^ more);
        }
        (at, is_turned)
    }

    /// False if the two are already known to be otherwise.
    fn join(&mut self, first: usize, second: usize, differ: bool) -> bool {
        let (first, second) = (self.find(first), self.find(second));
        if first.0 != second.0 {
            self.0[first.0] = (second.0 as u32, first.1 ^ second.1 ^ differ);
        }
        first.0 != second.0 || first.1 ^ second.1 == differ
    }
}

/// For each tally, whether what counts up in it goes out of its node.
fn turns(tallies: &Tallies, variables: usize) -> Result<Vec<bool>, Misfit> {
    let (members, count) = (&tallies.members, tallies.all.len());
    let entries = |tally: usize| {
        members[tally].iter().map(move |member| (member.index(), Member::new(tally as u32, member.is_down())))
    };
    let columns = Lists::grouped(variables, || (0..count).flat_map(entries));
    let mut parities = Parities((0..count as u32).map(|tally| (tally, false)).collect());
    // For each earlier tally, how many members it shares with this one: with the same sign, and with the opposite.
    let (mut shared, mut met) = (vec![[0_u32; 2]; count], Vec::new());
    let mut work_left = FREE_WORK + WORK_PER_MEMBER * members.items().len();
    for (tally, own) in members.iter().enumerate() {
        let misfit = |reason| Misfit::at(tallies.all[tally].rule, reason);
        for member in own {
            let column = &columns[member.index()];
            work_left =
                work_left.checked_sub(column.len()).ok_or_else(|| misfit("too many rules count its options"))?;
            for other in column.iter().take_while(|other| other.index() < tally) {
                met.extend((shared[other.index()] == [0, 0]).then_some(other.index()));
                shared[other.index()][usize::from(other.is_down() != member.is_down())] += 1;
            }
        }
        for other in met.drain(..) {
            let [same, opposite] = std::mem::take(&mut shared[other]);
            let nests = (same + opposite) as usize == own.len().min(members[other].len());
            if (same > 0 && opposite > 0) || !(nests || parities.join(tally, other, same > 0)) {
                return Err(misfit("it counts across groups that other rules count, so it is no place in a network"));
            }
        }
    }
    Ok((0..count).map(|tally| parities.find(tally).1).collect())
}

impl Shape {
    /// Ends each variable's edge at the smallest tallies that have it. Returns the node that each tally nests in.
    fn attach_variables(&mut self, is_turned: &[bool]) -> Vec<u32> {
        let members = &self.tallies.members;
        let mut by_size: Vec<usize> = (0..members.len()).collect();
        by_size.sort_by_key(|&tally| members[tally].len());
        let (mut parents, mut latest) = (vec![ROOT; members.len()], vec![[NO_INDEX; 2]; self.network.edges.len()]);
        for tally in by_size {
            for member in &members[tally] {
                let (goes_out, edge) = (member.is_down() != is_turned[tally], &mut self.network.edges[member.index()]);
                match std::mem::replace(&mut latest[member.index()][usize::from(goes_out)], tally as u32) {
                    NO_INDEX if goes_out => edge.tail = node(tally),
                    NO_INDEX => edge.head = node(tally),
                    inner => parents[inner as usize] = node(tally),
                }
            }
        }
        parents
    }

    /// A convex cost is one edge for each of its slopes.
    fn add_tally_edges(&mut self, problem: &Problem, tally: usize, tail: u32, head: u32) {
        let Tally { low, high, ref penalty, .. } = self.tallies.all[tally];
        self.network.supplies[tail as usize] -= low as i64;
        self.network.supplies[head as usize] += low as i64;
        let corners = penalty.iter().flat_map(|penalty| penalty.corners());
        let mut ends: Vec<i128> = corners.filter(|corner| (low + 1..high).contains(corner)).collect();
        ends.sort_unstable();
        ends.dedup();
        let mut start = low;
        for end in ends.into_iter().chain([high.max(low)]) {
            let cost = penalty.as_ref().map_or(0, |penalty| {
                (penalty.at(start + 1) - penalty.at(start)).saturating_mul(-problem.gain[penalty.helper as usize])
            });
            self.network.edges.push(Edge { tail, head, capacity: (end - start) as i64 });
            self.penalty_costs.push(cost);
            start = end;
        }
        self.starts.push(self.network.edges.len() as u32);
        penalty.iter().for_each(|penalty| self.network.edges[penalty.helper as usize].capacity = 0);
    }

    pub(super) fn edges_of(&self, tally: usize) -> Range<usize> {
        self.starts[tally] as usize..self.starts[tally + 1] as usize
    }

    /// The cost of a unit on each edge.
    pub(super) fn costs<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = i128> + Clone + 'a {
        problem.gain.iter().map(|gain| -gain).chain(self.penalty_costs.iter().copied())
    }

    pub(super) fn cost(&self, problem: &Problem, edge: usize) -> i128 {
        problem.gain.get(edge).map_or_else(|| self.penalty_costs[edge - problem.len()], |gain| -gain)
    }

    /// The cheapest flow, unless the budget runs out.
    pub(super) fn solved(&self, problem: &Problem, budget: Budget) -> Option<&Solution> {
        if self.solution.get().is_none() {
            _ = self.solution.set(self.network.solve(self.costs(problem), budget)?);
        }
        self.solution.get()
    }

    fn largest_cost(&self, problem: &Problem) -> i128 {
        self.costs(problem).map(i128::saturating_abs).max().unwrap_or(0)
    }

    /// A tally whose limits cross, if there is one.
    pub(super) fn impossible_tally(&self) -> Option<&Tally> {
        self.tallies.all.iter().find(|tally| tally.low > tally.high)
    }

    pub(super) fn plan(&self, problem: &Problem, flows: &[i64]) -> Vec<i64> {
        let mut counts: Vec<i64> = problem.lower.iter().zip(flows).map(|(lower, flow)| lower + flow).collect();
        for (at, tally) in self.tallies.all.iter().enumerate() {
            if let Some(penalty) = &tally.penalty {
                let sum = tally.low + i128::from(flows[self.edges_of(at)].iter().sum::<i64>());
                counts[penalty.helper as usize] += penalty.at(sum) as i64;
            }
        }
        counts
    }

    /// The problem with each edge held to a range of flows.
    pub(super) fn held(&self, problem: &Problem, range: impl Fn(usize) -> (i64, i64)) -> Problem {
        let (mut held, mut rows) = (problem.clone(), crate::model::Rows::default());
        for (variable, &lower) in
            problem.lower.iter().enumerate().filter(|&(at, _)| self.network.edges[at].capacity > 0)
        {
            let (least, most) = range(variable);
            held.narrow(variable as u32, lower + least, lower + most);
        }
        for (at, (tally, members)) in self.tallies.all.iter().zip(self.tallies.members.iter()).enumerate() {
            let [least, most] = self
                .edges_of(at)
                .map(&range)
                .fold([tally.low; 2], |sums, (least, most)| [sums[0] + i128::from(least), sums[1] + i128::from(most)]);
            if (least, most) != (tally.low, tally.high) {
                let (open, mut base) = (|it: &&Member| held.range(it.index() as u32) > 0, 0);
                for member in members {
                    let fixed = if open(&member) { 0 } else { held.lower[member.index()] };
                    base += member.sign() * i128::from(problem.lower[member.index()] - fixed);
                }
                let terms = members.iter().filter(open).map(|member| (member.index() as u32, member.sign()));
                rows.push(terms, base + least, base + most, crate::model::NO_RULE);
            }
        }
        held.add_rows(rows);
        held
    }
}
