//! Millions of short lists, in two arrays.

use std::ops::{Index, Range};

#[derive(Clone, Debug)]
pub(crate) struct Lists<T> {
    /// Where each list starts, up to the first of the last run that are equally long. A loop makes such a run.
    starts: Vec<u32>,
    run_length: u32,
    len: u32,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists { starts: vec![0], run_length: 0, len: 0, items: Vec::new() }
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
        Lists { starts, run_length: 0, len: count as u32, items }
    }

    /// Makes room for this many more items.
    pub fn reserve(&mut self, items: usize) {
        self.items.reserve(items);
    }

    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        let start = self.items.len();
        self.items.extend(list);
        let length = (self.items.len() - start) as u32;
        if length != self.run_length {
            let (last, run_length) = (self.starts[self.starts.len() - 1], self.run_length);
            self.starts.extend((1..self.len + 2 - self.starts.len() as u32).map(|list| last + list * run_length));
            self.run_length = length;
        }
        self.len += 1;
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|list| &self[list])
    }

    /// All lists, end to end.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where a list lies in [`Lists::items`].
    #[inline]
    pub fn range(&self, list: usize) -> Range<usize> {
        if let Some(&end) = self.starts.get(list + 1) {
            return self.starts[list] as usize..end as usize;
        }
        assert!(list < self.len());
        let (first, length) = (self.starts.len() - 1, self.run_length as usize);
        let start = self.starts[first] as usize + (list - first) * length;
        start..start + length
    }
}

impl<T: Copy> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.range(list)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_vectors_would() {
        let (mut random, mut lists, mut plain) = (fastrand::Rng::with_seed(1), Lists::default(), Vec::new());
        for _ in 0..200 {
            let length = random.usize(..3);
            for _ in 0..random.usize(..4) {
                plain.push((0..length).map(|_| random.u8(..)).collect::<Vec<_>>());
                lists.push(plain[plain.len() - 1].iter().copied());
            }
            assert!(lists.iter().eq(&plain));
        }
    }
}
