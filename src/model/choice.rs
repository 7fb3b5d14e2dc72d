//! A choice of options, stored by what it takes.

use std::cmp::Ordering;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    options: Vec<u32>,
    /// Empty when each option is taken once.
    counts: Vec<i64>,
}

impl Choice {
    pub fn from_counts(dense: &[i64]) -> Choice {
        let options: Vec<u32> = (0..).zip(dense).filter(|&(_, &count)| count != 0).map(|(option, _)| option).collect();
        let counts = options.iter().map(|&option| dense[option as usize]);
        Choice { counts: if counts.clone().all(|count| count == 1) { Vec::new() } else { counts.collect() }, options }
    }

    pub fn to_counts(&self, option_count: usize) -> Vec<i64> {
        let mut dense = vec![0; option_count];
        self.iter().for_each(|(option, count)| dense[option as usize] = count);
        dense
    }

    /// The options taken, in declared order, with their counts.
    pub fn iter(&self) -> impl Iterator<Item = (u32, i64)> + Clone + '_ {
        self.options.iter().enumerate().map(|(at, &option)| (option, self.counts.get(at).copied().unwrap_or(1)))
    }

    pub fn len(&self) -> usize {
        self.options.len()
    }

    pub fn count(&self, option: u32) -> i64 {
        self.options.binary_search(&option).map_or(0, |at| self.counts.get(at).copied().unwrap_or(1))
    }

    /// Fewer options first; then whichever takes more of the first option on which they differ.
    pub fn canonical_order(&self, other: &Choice) -> Ordering {
        let taken = |choice: &Choice| choice.iter().map(|(_, count)| i128::from(count)).sum::<i128>();
        let key = |(option, count): (u32, i64)| (option, -count);
        taken(self).cmp(&taken(other)).then_with(|| self.iter().map(key).cmp(other.iter().map(key)))
    }
}
