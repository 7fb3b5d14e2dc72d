//! Numbering millions of short keys.

use std::sync::OnceLock;

use super::{Atom, Lists};

/// Numbers distinct tuples of atoms in the order they first appear.
///
/// Tuples that differ only slightly in their last atom share a cache line here, which a general hash map would
/// scatter. Data comes mostly in that order, so the time per row stays flat as tables outgrow the cache.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuples {
    tuples: Lists<Atom>,
    /// Built when it is first needed.
    chains: OnceLock<Chains>,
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
        let chains = self.chains.get_or_init(|| Chains::of(&self.tuples, self.len()));
        chains.find(chains.bucket(tuple), &self.tuples, tuple)
    }

    #[inline]
    pub fn is(&self, number: u32, tuple: &[Atom]) -> bool {
        are_equal(self.get(number), tuple)
    }

    /// Makes room for this many more tuples of this length.
    pub fn reserve(&mut self, more: usize, length: usize) {
        self.tuples.reserve(more * length);
        if self.chains.get().is_none_or(|chains| self.len() + more > chains.heads.len()) {
            self.chains = Chains::of(&self.tuples, self.len() + more).into();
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
        let chains = loop {
            match self.chains.get_mut() {
                Some(chains) if number < chains.heads.len() => break chains,
                _ => self.chains = Chains::of(&self.tuples, 2 * number).into(),
            }
        };
        let bucket = chains.bucket(tuple);
        if let Some(known) = chains.find(bucket, &self.tuples, tuple) {
            return (known, false);
        }
        self.tuples.push(tuple.iter().copied());
        chains.link(bucket);
        (number as u32, true)
    }

    pub fn len(&self) -> usize {
        self.tuples.len()
    }

    pub fn get(&self, number: u32) -> &[Atom] {
        &self.tuples[number as usize]
    }
}
