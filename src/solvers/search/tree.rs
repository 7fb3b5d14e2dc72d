//! The tree: plunge depth first while the bound stays promising, and then jump to the best open node.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::pseudocosts::Branch;
use super::state::{Effort, Search};
use crate::solvers::domain::Change;
use crate::solvers::lp::Certificate;

/// Past this many open nodes the search is purely depth first, which takes no more memory.
const MOST_OPEN: usize = 300_000;
/// A plunge goes on for this many nodes in any case, and for this many while it keeps this share of the best's lead.
const SHORTEST_PLUNGE: usize = 30;
const LONGEST_PLUNGE: usize = 500;
const PROMISING_SHARE: f64 = 0.3;
/// A young tree starts again once this share of the variables is fixed. An older one needs more.
const RESTART_SHARE: f64 = 0.25;
const OLDEST_RESTART: u64 = 5_000;
const NODES_BETWEEN_DIVES: u64 = 64;
const NODES_BETWEEN_RINS: u64 = 100;
/// After this much work, the model is not an easy one, and is worth a thorough start.
const QUICK_WORK: u64 = 400_000_000;
/// After this much, even a decomposition that had to wait is worth a new start.
pub(super) const LONG_WORK: u64 = 15_000_000_000;

/// The bound at the root, kept so that each better plan can fix more variables.
pub(super) struct RootBound {
    pub certificate: Certificate,
    pub lower: Vec<i64>,
    pub upper: Vec<i64>,
}

impl RootBound {
    pub fn narrowings(&self, cutoff: i128) -> impl Iterator<Item = Change> + '_ {
        self.certificate.narrowings(&self.lower, &self.upper, cutoff)
    }

    /// The share of the variables that no plan of at least `cutoff` can move.
    pub fn fixed_share(&self, cutoff: i128) -> f64 {
        let fixed = self.lower.iter().zip(&self.upper).filter(|(lower, upper)| lower == upper).count();
        (fixed + self.narrowings(cutoff).filter(|change| change.lower == change.upper).count()) as f64
            / self.lower.len() as f64
    }
}

pub(super) enum TreeEnd {
    Exhausted,
    Stopped { bound: i128 },
    WorthRestarting,
}

/// A node that has been split: all that changed since its parent.
struct Ancestor {
    parent: Option<Rc<Ancestor>>,
    depth: usize,
    changes: Vec<Change>,
}

impl Drop for Ancestor {
    /// A long chain must not be dropped by recursion.
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Rc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

struct Node {
    parent: Rc<Ancestor>,
    branch: Branch,
    /// The parent's exact bound, and its relaxation's value.
    bound: i128,
    estimate: f64,
}

impl Ord for Node {
    fn cmp(&self, other: &Node) -> std::cmp::Ordering {
        self.bound.cmp(&other.bound).then(self.estimate.total_cmp(&other.estimate))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

#[derive(Default)]
struct Tree {
    plunge: Vec<Node>,
    open: BinaryHeap<Node>,
    /// The ancestors whose changes the domain holds, each with the domain's mark after them.
    path: Vec<(Rc<Ancestor>, usize)>,
    plunged: usize,
}

pub(super) fn explore(search: &mut Search, root: &RootBound, effort: &mut Effort) -> TreeEnd {
    let mut tree = Tree::default();
    let (mut nodes, mut next_rins, mut checked_cutoff) = (0_u64, NODES_BETWEEN_RINS, i128::MIN);
    let mut node = None;
    loop {
        if checked_cutoff != search.cutoff {
            checked_cutoff = search.cutoff;
            // The last step of a gap fixes every variable that has a price, and calls for other cuts.
            if effort.is_thorough
                && nodes > 0
                && root.certificate.bound() < search.cutoff + search.step
                && nodes < OLDEST_RESTART
            {
                return TreeEnd::WorthRestarting;
            }
            if nodes < OLDEST_RESTART
                && search.problem.len() > 20
                && root.fixed_share(search.cutoff) > RESTART_SHARE + nodes as f64 / (2 * OLDEST_RESTART) as f64
            {
                return TreeEnd::WorthRestarting;
            }
        }
        if effort.is_main && !effort.is_thorough && effort.nodes > OLDEST_RESTART && search.budget.work() > QUICK_WORK {
            effort.is_thorough = true;
            return TreeEnd::WorthRestarting;
        }
        if effort.is_thorough && !effort.is_decomposed && search.budget.work() > LONG_WORK {
            return TreeEnd::WorthRestarting;
        }
        let is_split = tree.process(search, node);
        nodes += 1;
        if is_split && nodes % NODES_BETWEEN_DIVES == 0 {
            search.dive_by_relaxation();
        }
        if is_split && nodes >= next_rins && search.may_search_smaller() {
            next_rins =
                nodes + if search.rins(*effort) { NODES_BETWEEN_RINS / 2 } else { NODES_BETWEEN_RINS + nodes / 5 };
        }
        if nodes % 16 == 1 || checked_cutoff != search.cutoff {
            tree.bound().inspect(|&bound| search.budget.report(search.best.as_ref().map(|best| best.value), bound));
        }
        effort.nodes = effort.nodes.saturating_sub(1);
        if (effort.nodes == 0 || search.budget.is_spent())
            && let Some(bound) = tree.bound().filter(|&bound| bound >= search.cutoff)
        {
            return TreeEnd::Stopped { bound };
        }
        node = tree.next(search.cutoff, is_split, search.has_cutoff());
        if node.is_none() {
            return TreeEnd::Exhausted;
        }
    }
}

impl Tree {
    fn bound(&self) -> Option<i128> {
        self.plunge.iter().chain(self.open.peek()).map(|node| node.bound).max()
    }

    fn next(&mut self, cutoff: i128, was_split: bool, has_plan: bool) -> Option<Node> {
        while let Some(node) = self.plunge.pop() {
            let best = self
                .plunge
                .first()
                .into_iter()
                .chain(self.open.peek())
                .fold(node.estimate, |best, other| best.max(other.estimate));
            let is_promising = if has_plan {
                node.estimate - cutoff as f64 >= PROMISING_SHARE * (best - cutoff as f64)
            } else {
                false
            };
            self.plunged += 1;
            if node.bound < cutoff {
                continue;
            }
            if was_split
                || self.plunged < SHORTEST_PLUNGE
                || (is_promising && self.plunged < LONGEST_PLUNGE)
                || self.open.len() > MOST_OPEN
            {
                return Some(node);
            }
            self.open.push(node);
            self.open.extend(self.plunge.drain(..).filter(|node| node.bound >= cutoff));
        }
        self.plunged = 0;
        self.open.pop().filter(|node| node.bound >= cutoff)
    }

    /// Sets the domain to the node's ranges. False if they are empty.
    fn enter(&mut self, search: &mut Search, node: &Node) -> bool {
        let is_on_path = |ancestor: &&Rc<Ancestor>| {
            self.path.get(ancestor.depth).is_some_and(|(held, _)| Rc::ptr_eq(held, ancestor))
        };
        let chain = std::iter::successors(Some(&node.parent), |ancestor| ancestor.parent.as_ref());
        let missing: Vec<&Rc<Ancestor>> = chain.take_while(|ancestor| !is_on_path(ancestor)).collect();
        self.path.truncate(node.parent.depth + 1 - missing.len());
        search.domain.undo(self.path.last().map_or(0, |&(_, mark)| mark));
        for ancestor in missing.into_iter().rev() {
            ancestor.changes.iter().for_each(|&change| _ = search.domain.narrow(change));
            self.path.push((ancestor.clone(), search.domain.mark()));
        }
        search.domain.narrow(node.branch.change)
    }

    /// Bounds a node, or the root, and splits it unless it is done with.
    fn process(&mut self, search: &mut Search, node: Option<Node>) -> bool {
        if node.as_ref().is_some_and(|node| !self.enter(search, node)) {
            return false;
        }
        let mut bound = search.bound();
        if let Some(node) = &node {
            let reached = if bound.is_some() {
                search.relaxation.estimate()
            } else if search.has_cutoff() {
                (search.cutoff - search.step) as f64
            } else {
                f64::NAN
            };
            search.pseudocosts.record(node.branch, node.estimate - reached);
        }
        let variables = 0..search.problem.len();
        while bound.is_some()
            && !variables.clone().any(|variable| search.is_fractional(variable))
            && search.offer(search.rounded_plan())
        {
            bound = if search.budget.is_spent() { break } else { search.bound() };
        }
        let Some(bound) = bound else { return false };
        let Some([first, second]) = search.split(variables) else { return false };

        let changes = search.domain.changes_since(self.path.last().map_or(0, |&(_, mark)| mark)).collect();
        let bound = node.as_ref().map_or(bound, |node| node.bound.min(bound));
        let parent = Rc::new(Ancestor { depth: self.path.len(), parent: node.map(|node| node.parent), changes });
        self.path.push((parent.clone(), search.domain.mark()));
        let estimate = search.relaxation.estimate();
        self.plunge.extend([second, first].map(|branch| Node { parent: parent.clone(), branch, bound, estimate }));
        true
    }
}
