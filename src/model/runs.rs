//! A list whose items mostly follow from the one before, as those do that a loop makes from the rows of a table.

pub(crate) trait Stepping: Copy + PartialEq {
    /// A guess at the item that comes this many places later. A wrong guess only costs memory.
    fn after(self, steps: u32) -> Self;
}

impl Stepping for u32 {
    fn after(self, steps: u32) -> u32 {
        self.wrapping_add(steps)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Runs<T> {
    /// Each item that was not as guessed, with its place.
    firsts: Vec<(u32, T)>,
    len: u32,
}

impl<T> Default for Runs<T> {
    fn default() -> Runs<T> {
        Runs { firsts: Vec::new(), len: 0 }
    }
}

impl<T: Stepping> Runs<T> {
    pub fn len(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        if self.firsts.last().is_none_or(|&(place, first)| first.after(self.len - place) != item) {
            self.firsts.push((self.len, item));
        }
        self.len += 1;
    }

    /// Adds this many items that follow from the last.
    pub fn go_on(&mut self, count: usize) {
        self.len += count as u32;
    }

    pub fn pop(&mut self) -> Option<T> {
        let last = self.get(self.len.checked_sub(1)?);
        self.len -= 1;
        self.firsts.pop_if(|(place, _)| *place == self.len);
        last
    }

    pub fn get(&self, place: u32) -> Option<T> {
        (place < self.len).then(|| self.at(place))
    }

    pub fn at(&self, place: u32) -> T {
        let (start, first) = self.firsts[self.firsts.partition_point(|&(start, _)| start <= place) - 1];
        first.after(place - start)
    }

    pub fn iter(&self) -> impl Iterator<Item = T> + '_ {
        let ends = self.firsts.iter().skip(1).map(|&(place, _)| place).chain([self.len]);
        self.firsts.iter().zip(ends).flat_map(|(&(start, first), end)| (0..end - start).map(move |by| first.after(by)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_what_a_vector_would() {
        let (mut random, mut runs, mut plain) = (fastrand::Rng::with_seed(1), Runs::default(), Vec::new());
        for _ in 0..1_000 {
            let item = if random.bool() { plain.len() as u32 } else { random.u32(..3) };
            runs.push(item);
            plain.push(item);
            (0..random.usize(..5).saturating_sub(2)).for_each(|_| assert_eq!(runs.pop(), plain.pop()));
        }
        assert!(runs.iter().eq(plain.iter().copied()) && runs.firsts.len() < plain.len());
        assert!((0..=plain.len()).all(|place| runs.get(place as u32) == plain.get(place).copied()));
    }
}
