//! The attributes of all options. Neighbours mostly have the same attributes, and then only their values are stored.

use super::{Atom, Lists};

#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    /// For each batch of options with the same attributes: its first option, and the position of its first value.
    batches: Vec<(u32, u32)>,
    attributes: Lists<u32>,
    atoms: Vec<Atom>,
    options: u32,
}

/// One attribute in one batch.
#[derive(Clone, Copy)]
pub(crate) struct Holding {
    batch: u32,
    slot: u32,
}

impl Values {
    pub fn reserve(&mut self, values: usize) {
        self.atoms.reserve(values);
    }

    /// Adds the next option's attributes and their values.
    #[inline]
    pub fn push(&mut self, values: impl Iterator<Item = (u32, Atom)> + Clone) {
        let attributes = values.clone().map(|(attribute, _)| attribute);
        let is_same = |last: usize| attributes.clone().eq(self.attributes[last].iter().copied());
        if !self.batches.len().checked_sub(1).is_some_and(is_same) {
            self.batches.push((self.options, self.atoms.len() as u32));
            self.attributes.push(attributes);
        }
        self.atoms.extend(values.map(|(_, atom)| atom));
        self.options += 1;
    }

    /// Adds this many options with the last one's attributes, and returns their values, which start as its own.
    pub fn repeat(&mut self, count: usize) -> &mut [Atom] {
        let (end, width) = (self.atoms.len(), self.attributes[self.batches.len() - 1].len());
        let last = self.atoms[end - width..].repeat(count);
        self.atoms.extend_from_slice(&last);
        self.options += count as u32;
        &mut self.atoms[end..]
    }

    /// All values, by their positions.
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// An option's attributes, and the position of its first value.
    #[inline]
    fn locate(&self, option: u32) -> (&[u32], usize) {
        let batch = self.batches.partition_point(|&(first, _)| first <= option) - 1;
        let ((first, position), attributes) = (self.batches[batch], &self.attributes[batch]);
        (attributes, position as usize + (option - first) as usize * attributes.len())
    }

    pub fn of(&self, option: u32) -> impl Iterator<Item = (u32, Atom)> + '_ {
        let (attributes, position) = self.locate(option);
        attributes.iter().copied().zip(self.atoms[position..].iter().copied())
    }

    #[inline]
    pub fn position(&self, option: u32, attribute: u32) -> Option<usize> {
        let (attributes, position) = self.locate(option);
        Some(position + attributes.iter().position(|&own| own == attribute)?)
    }

    /// Gives each option's value of one attribute. It is quick for options that come in order.
    pub fn reader(&self, attribute: u32) -> impl FnMut(u32) -> Option<Atom> + '_ {
        let (mut batch, mut start, mut width) = (0..0, None, 0);
        move |option| {
            if !batch.contains(&option) {
                let next = self.batches.partition_point(|&(first, _)| first <= option);
                batch = self.batches[next - 1].0..self.batches.get(next).map_or(self.options, |&(first, _)| first);
                (start, width) = (self.position(batch.start, attribute), self.attributes[next - 1].len());
            }
            Some(self.atoms[start? + (option - batch.start) as usize * width])
        }
    }

    /// For each of this many attributes, where it occurs.
    pub fn holdings(&self, attributes: usize) -> Lists<Holding> {
        Lists::grouped(attributes, || {
            (0..).zip(self.attributes.iter()).flat_map(|(batch, own)| {
                (0..).zip(own).map(move |(slot, &attribute)| (attribute as usize, Holding { batch, slot }))
            })
        })
    }

    /// The options of a holding, each with the position of its value.
    pub fn holders(
        &self,
        Holding { batch, slot }: Holding,
    ) -> impl ExactSizeIterator<Item = (u32, u32)> + Clone + use<> {
        let ((first, position), width) = (self.batches[batch as usize], self.attributes[batch as usize].len() as u32);
        let end = self.batches.get(batch as usize + 1).map_or(self.options, |&(next, _)| next);
        (first..end).map(move |option| (option, position + (option - first) * width + slot))
    }
}
