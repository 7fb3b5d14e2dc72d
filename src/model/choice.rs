//! A choice of options, stored by what it takes.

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

    /// Sorts by fewer options first, and then by more of the first option on which two choices differ.
    ///
    /// Tied plans share most of their options, so the key holds only how this one differs from a common reference.
    pub fn canonical_key(&self, reference: &Choice) -> impl Ord + use<> {
        const FAR: i64 = 1 << 33;
        let (mut own, mut other, mut differences) = (self.iter().peekable(), reference.iter().peekable(), Vec::new());
        while let Some(option) = own.peek().into_iter().chain(other.peek()).map(|&(option, _)| option).min() {
            let [taken, compared] =
                [&mut own, &mut other].map(|rest| rest.next_if(|next| next.0 == option).map_or(0, |next| next.1));
            // A surplus counts for more the earlier it comes, and a shortfall for less. The end lies between them.
            differences
                .extend((taken != compared).then(|| ((compared - taken).signum() * (FAR - i64::from(option)), -taken)));
        }
        differences.push((0, 0));
        (self.iter().map(|(_, count)| i128::from(count)).sum::<i128>(), differences)
    }
}
