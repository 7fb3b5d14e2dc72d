//! Flat containers for millions of short lists.

use std::ops::Index;

use super::Atom;

/// A list of lists in two arrays.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Sorts items into `count` lists, keeping their order. `entries` is called twice: to count, then to fill.
    pub fn grouped<I: Iterator<Item = (usize, T)>>(count: usize, entries: impl Fn() -> I) -> Lists<T> {
        let mut starts = vec![0_u32; count + 2];
        entries().for_each(|(list, _)| starts[list + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = entries().next().map_or(Vec::new(), |(_, first)| vec![first; starts[count + 1] as usize]);
        entries().for_each(|(list, item)| {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Lists { starts, items }
    }

    pub fn reserve(&mut self, lists: usize, items: usize) {
        self.starts.reserve(lists);
        self.items.reserve(items);
    }

    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|list| &self[list])
    }

    /// All lists, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where a list lies in [`Lists::items`].
    pub fn range(&self, list: usize) -> std::ops::Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }
}

impl<T: Copy> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

/// Numbers distinct tuples of atoms in the order they first appear.
///
/// Tuples that differ only slightly in their last atom share a cache line here, which a general hash map would
/// scatter. Data comes mostly in that order, so the time per row stays flat as tables outgrow the cache.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuples {
    tuples: Lists<Atom>,
    /// Chains of tuple numbers plus one; 0 ends a chain.
    heads: Vec<u32>,
    next: Vec<u32>,
}

const ROOMY_BUCKETS: usize = 1 << 20;

impl Tuples {
    #[inline]
    fn bucket(&self, tuple: &[Atom]) -> usize {
        let (last, leading) = tuple.split_last().unwrap_or((&Atom::BLANK, &[]));
        let mix = |hash: u64, part: u32| (hash.rotate_left(26) ^ u64::from(part)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = mix(leading.iter().fold(1, |hash, atom| mix(hash, atom.0)), last.0 >> 8);
        ((hash >> 32) as usize + (last.0 & 255) as usize) & self.heads.len().wrapping_sub(1)
    }

    #[inline]
    pub fn find(&self, tuple: &[Atom]) -> Option<u32> {
        self.follow(*self.heads.get(self.bucket(tuple))?, tuple)
    }

    #[inline]
    fn follow(&self, mut link: u32, tuple: &[Atom]) -> Option<u32> {
        while link != 0 {
            let found = &self.tuples[link as usize - 1];
            if found.len() == tuple.len() && found.iter().zip(tuple).all(|(a, b)| a == b) {
                return Some(link - 1);
            }
            link = self.next[link as usize - 1];
        }
        None
    }

    /// Makes room for this many more tuples of this length.
    pub fn reserve(&mut self, more: usize, length: usize) {
        self.tuples.reserve(more, more * length);
        self.next.reserve(more);
        if self.len() + more > self.heads.len() {
            // Spare buckets save cache misses on keys that come in no order, until they cost more memory than that is worth.
            let needed = self.len() + more;
            self.rehash((2 * needed).min(ROOMY_BUCKETS).max(needed).next_power_of_two());
        }
    }

    fn rehash(&mut self, buckets: usize) {
        self.heads = vec![0; buckets];
        for entry in 0..self.len() {
            let bucket = self.bucket(&self.tuples[entry]);
            self.next[entry] = std::mem::replace(&mut self.heads[bucket], entry as u32 + 1);
        }
    }

    /// The tuple's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Atom]) -> (u32, bool) {
        if self.len() == self.heads.len() {
            self.rehash((self.heads.len() * if self.len() < 1 << 19 { 4 } else { 2 }).max(16));
        }
        let (bucket, number) = (self.bucket(tuple), self.len() as u32);
        if let Some(known) = self.follow(self.heads[bucket], tuple) {
            return (known, false);
        }
        self.tuples.push(tuple.iter().copied());
        self.next.push(std::mem::replace(&mut self.heads[bucket], number + 1));
        (number, true)
    }

    pub fn len(&self) -> usize {
        self.tuples.len()
    }

    pub fn get(&self, number: u32) -> &[Atom] {
        &self.tuples[number as usize]
    }
}
