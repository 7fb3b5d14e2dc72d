//! The names that `let`, `table`, `for` and `per` have defined.

use std::ops::Range;

use super::value::Value;
use crate::base::Span;
use crate::syntax::{Name, Word};

#[derive(Clone)]
pub(super) struct Variable {
    pub value: Value,
    pub span: Span,
    /// How far a loop has come in its list.
    pub position: usize,
    /// Whether it is the value of a `per` attribute, which is that attribute's meaning within the group.
    pub is_group_value: bool,
    /// Its position on the stack of definitions.
    depth: usize,
}

/// One slot for each word, with a stack of what inner definitions hide.
pub(super) struct Scope {
    slots: Vec<Option<Variable>>,
    hidden: Vec<(Word, Option<Variable>)>,
    block_starts: Vec<usize>,
    /// The definitions that are out of sight while a named amount is worked out.
    unseen: Range<usize>,
}

impl Scope {
    pub fn new(words: usize) -> Scope {
        Scope { slots: vec![None; words], hidden: Vec::new(), block_starts: Vec::new(), unseen: 0..0 }
    }

    #[inline]
    pub fn get(&self, word: Word) -> Option<&Variable> {
        let mut variable = self.slots[word].as_ref()?;
        while self.unseen.contains(&variable.depth) && !variable.is_group_value {
            variable = self.hidden[variable.depth].1.as_ref()?;
        }
        Some(variable)
    }

    pub fn in_this_block(&self, word: Word) -> Option<&Variable> {
        self.get(word).filter(|variable| variable.depth >= self.block_starts.last().copied().unwrap_or(0))
    }

    pub fn depth(&self) -> usize {
        self.hidden.len()
    }

    /// Puts the definitions from this depth on out of sight, and returns those that were so before.
    pub fn hide_from(&mut self, depth: usize) -> Range<usize> {
        std::mem::replace(&mut self.unseen, depth..self.hidden.len())
    }

    pub fn hide(&mut self, unseen: Range<usize>) {
        self.unseen = unseen;
    }

    pub fn words(&self) -> impl Iterator<Item = Word> + '_ {
        self.hidden.iter().map(|&(word, _)| word)
    }

    pub fn enter(&mut self) -> usize {
        self.block_starts.push(self.hidden.len());
        self.hidden.len()
    }

    pub fn define(&mut self, name: Name, value: Value) {
        self.push(name, value, false);
    }

    pub fn define_group_value(&mut self, name: Name, value: Value) {
        self.push(name, value, true);
    }

    fn push(&mut self, name: Name, value: Value, is_group_value: bool) {
        let variable = Variable { value, span: name.span, position: 0, is_group_value, depth: self.hidden.len() };
        self.hidden.push((name.word, self.slots[name.word].replace(variable)));
    }

    pub fn assign(&mut self, word: Word, value: Value, position: usize) {
        if let Some(variable) = &mut self.slots[word] {
            (variable.value, variable.position) = (value, position);
        }
    }

    pub fn leave(&mut self, depth: usize) {
        self.block_starts.pop();
        for (word, outer) in self.hidden.drain(depth..).rev() {
            self.slots[word] = outer;
        }
    }
}
