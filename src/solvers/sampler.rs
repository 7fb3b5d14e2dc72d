//! Random plans of a problem, by diving with propagation. Options that differ only in name have the same chances.

use fastrand::Rng;

use super::Problem;
use super::domain::{Change, Domain};

/// A dive gives up after taking back this many steps.
const MOST_FAILURES: usize = 40;

pub(crate) struct Sampler {
    domain: Domain,
    open_options: Vec<u32>,
    helpers: std::ops::Range<u32>,
    pub random: Rng,
}

impl Sampler {
    /// The problem must have a plan.
    pub fn new(problem: &Problem, seed: u64) -> Sampler {
        let mut domain = Domain::new(problem);
        domain.propagate();
        Sampler {
            open_options: (0..problem.options as u32).filter(|&option| !domain.is_fixed(option)).collect(),
            helpers: problem.options as u32..problem.len() as u32,
            domain,
            random: Rng::with_seed(seed),
        }
    }

    fn random_count(&mut self, option: u32) -> i64 {
        self.random.i64(self.domain.lower[option as usize]..=self.domain.upper[option as usize])
    }

    /// A plan from anywhere, if the dive comes to one.
    pub fn anywhere(&mut self) -> Option<Vec<i64>> {
        self.random.shuffle(&mut self.open_options);
        let wishes = self.open_options.clone().into_iter().map(|option| (option, self.random_count(option))).collect();
        self.dive(wishes)
    }

    /// A plan that differs from this one in an option or two, and in what those bring with them.
    pub fn near(&mut self, plan: &[i64]) -> Option<Vec<i64>> {
        self.random.shuffle(&mut self.open_options);
        let mut wishes: Vec<(u32, i64)> =
            self.open_options.iter().map(|&option| (option, plan[option as usize])).collect();
        let moved = (1 + usize::from(self.random.u8(..3) == 0)).min(wishes.len());
        for (option, count) in &mut wishes[..moved] {
            let (lower, upper) = (self.domain.lower[*option as usize], self.domain.upper[*option as usize]);
            let stride = 1 << self.random.u32(..=(upper - lower).ilog2());
            *count += if *count == upper || (*count > lower && self.random.bool()) { -stride } else { stride };
        }
        // What is taken is kept first. What is left out can then fill the gaps.
        wishes[moved..].sort_by_key(|&(_, count)| count == 0);
        self.dive(wishes)
    }

    /// Gives each variable in turn the count that is nearest to its wish, and backtracks a little.
    fn dive(&mut self, mut wishes: Vec<(u32, i64)>) -> Option<Vec<i64>> {
        wishes.extend(self.helpers.clone().map(|helper| (helper, 0)));
        let (domain, mut untried, mut at, mut failures) = (&mut self.domain, Vec::new(), 0, 0);
        let start = domain.mark();
        let plan = 'dive: loop {
            let Some(&(variable, wish)) = wishes.get(at) else { break Some(domain.lower.clone()) };
            let (lower, upper) = (domain.lower[variable as usize], domain.upper[variable as usize]);
            if lower == upper {
                at += 1;
                continue;
            }
            let count = wish.clamp(lower, upper);
            let ranges = [(lower, count - 1), (count + 1, upper), (count, count)]
                .into_iter()
                .filter(|(lower, upper)| lower <= upper);
            untried.extend(ranges.map(|(lower, upper)| (at, domain.mark(), Change { variable, lower, upper })));
            loop {
                let Some((place, mark, change)) = untried.pop().filter(|_| failures <= MOST_FAILURES) else {
                    break 'dive None;
                };
                domain.undo(mark);
                at = place;
                if domain.assume(change) {
                    break;
                }
                failures += 1;
            }
        };
        domain.undo(start);
        plan
    }
}
