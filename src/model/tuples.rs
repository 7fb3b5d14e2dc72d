//! Numbering millions of short keys.

use std::cmp::Ordering;
use std::sync::OnceLock;

use super::{Atom, Lists};

/// Numbers distinct tuples of atoms in the order they first appear.
///
/// Tuples that differ only slightly in their last atom share a cache line here, which a general hash map would
/// scatter. Data comes mostly in that order, so the time per row stays flat as tables outgrow the cache.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuples {
    tuples: Lists<Atom>,
    /// Until some tuple comes out of order, none can be a repeat, and a search by halves finds any.
    is_unsorted: bool,
    /// Built when it is first needed, for this many tuples.
    chains: OnceLock<Chains>,
    room: usize,
}

/// Chains of tuple numbers plus one; 0 ends a chain.
#[derive(Clone, Debug)]
struct Chains {
    heads: Vec<u32>,
    next: Vec<u32>,
}

const ROOMY_BUCKETS: usize = 1 << 20;

/// For tuples this short, a call to compare memory costs more than the loop.
#[inline]
fn are_equal(first: &[Atom], second: &[Atom]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(a, b)| a == b)
}

impl Chains {
    /// With room for this many tuples in all.
    fn of(tuples: &Lists<Atom>, room: usize) -> Chains {
        // Spare buckets save cache misses on keys that come in no order, until they cost more memory than that is worth.
        let buckets = (2 * room).clamp(16, ROOMY_BUCKETS).max(room).next_power_of_two();
        let mut chains = Chains { heads: vec![0; buckets], next: Vec::with_capacity(room) };
        tuples.iter().for_each(|tuple| chains.link(chains.bucket(tuple)));
        chains
    }

    #[inline]
    fn bucket(&self, tuple: &[Atom]) -> usize {
        let (last, leading) = tuple.split_last().unwrap_or((&Atom::BLANK, &[]));
        let mix = |hash: u64, part: u32| (hash.rotate_left(26) ^ u64::from(part)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = mix(leading.iter().fold(1, |hash, atom| mix(hash, atom.0)), last.0 >> 8);
        ((hash >> 32) as usize + (last.0 & 255) as usize) & (self.heads.len() - 1)
    }

    #[inline]
    fn link(&mut self, bucket: usize) {
        let link = self.next.len() as u32 + 1;
        self.next.push(std::mem::replace(&mut self.heads[bucket], link));
    }

    #[inline(always)]
    fn find(&self, bucket: usize, tuples: &Lists<Atom>, tuple: &[Atom]) -> Option<u32> {
        let mut number = self.heads[bucket].checked_sub(1)?;
        while !are_equal(&tuples[number as usize], tuple) {
            number = self.next[number as usize].checked_sub(1)?;
        }
        Some(number)
    }
}

impl Tuples {
    #[inline]
    pub fn find(&self, tuple: &[Atom]) -> Option<u32> {
        // A bare name is looked up once for each mention, and one with keys for each row.
        if tuple.len() == 1 && !self.is_unsorted && self.chains.get().is_none() {
            return self.find_by_halves(tuple);
        }
        let chains = self.chains.get_or_init(|| Chains::of(&self.tuples, self.len()));
        chains.find(chains.bucket(tuple), &self.tuples, tuple)
    }

    fn find_by_halves(&self, tuple: &[Atom]) -> Option<u32> {
        let mut range = 0..self.len() as u32;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match self.get(middle).cmp(tuple) {
                Ordering::Less => range.start = middle + 1,
                Ordering::Greater => range.end = middle,
                Ordering::Equal => return Some(middle),
            }
        }
        None
    }

    #[inline]
    pub fn is(&self, number: u32, tuple: &[Atom]) -> bool {
        are_equal(self.get(number), tuple)
    }

    /// Makes room for this many more tuples of this length.
    pub fn reserve(&mut self, more: usize, length: usize) {
        self.tuples.reserve(more * length);
        self.room = self.len() + more;
        if self.chains.get().is_some_and(|chains| self.room > chains.heads.len()) {
            self.forget_chains();
        }
    }

    /// Frees the memory that looking up takes, until something is looked up again.
    pub fn forget_chains(&mut self) {
        self.chains.take();
    }

    /// The tuple's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Atom]) -> (u32, bool) {
        let number = self.len();
        if !self.is_unsorted
            && self.chains.get().is_none()
            && (number == 0 || self.get(number as u32 - 1).iter().lt(tuple))
        {
            self.tuples.push(tuple.iter().copied());
            return (number as u32, true);
        }
        let chains = loop {
            match self.chains.get_mut() {
                Some(chains) if number < chains.heads.len() => break chains,
                _ => {
                    self.chains =
                        Chains::of(&self.tuples, if self.room > number { self.room } else { 2 * number }).into()
                }
            }
        };
        let bucket = chains.bucket(tuple);
        if let Some(known) = chains.find(bucket, &self.tuples, tuple) {
            return (known, false);
        }
        self.tuples.push(tuple.iter().copied());
        chains.link(bucket);
        self.is_unsorted = true;
        (number as u32, true)
    }

    pub fn len(&self) -> usize {
        self.tuples.len()
    }

    pub fn get(&self, number: u32) -> &[Atom] {
        &self.tuples[number as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_keep_their_numbers_in_order_or_out_of_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..200 {
            let mut tuple = || (0..random.usize(1..3)).map(|_| Atom(random.u32(..9))).collect::<Vec<_>>();
            let mut all: Vec<_> = (0..40).map(|_| tuple()).collect();
            all[..round % 41].sort();
            let (mut tuples, mut plain) = (Tuples::default(), indexmap::IndexSet::new());
            for (step, added) in all.iter().enumerate() {
                let (number, is_new) = plain.insert_full(added.clone());
                assert_eq!(tuples.insert(added), (number as u32, is_new));
                let sought = tuple();
                let sought = &sought[..if step % 16 == 15 { sought.len() } else { 1 }];
                assert_eq!(tuples.find(sought), plain.get_index_of(sought).map(|number| number as u32));
                if step % 7 == round % 7 {
                    tuples.forget_chains();
                }
            }
        }
    }
}
