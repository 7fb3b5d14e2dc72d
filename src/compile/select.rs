//! Selections: families, slices and lists of them, with their `where`.

use super::Compiler;
use super::evaluate::Context;
use super::index::SliceShape;
use crate::base::{Diagnostic, Result, plural};
use crate::model::{Atom, Tuples};
use crate::syntax::{Expr, ExprKind, Reference, Selection, Word};

impl<'a> Compiler<'a> {
    pub(super) fn select(&mut self, selection: &'a Selection) -> Result<Vec<u32>> {
        self.select_parts(selection.parts.iter(), selection.filter.as_ref())
    }

    /// The selected options, each once, in declared order.
    pub(super) fn select_parts(
        &mut self,
        parts: impl Iterator<Item = &'a Reference>,
        filter: Option<&'a Expr>,
    ) -> Result<Vec<u32>> {
        let (mut selected, mut is_mixed) = (Vec::new(), false);
        for part in parts {
            is_mixed |= !selected.is_empty();
            let candidates = self.candidates(part, filter)?;
            self.spend(candidates.len() + 10, part.span)?;
            match filter {
                None if selected.is_empty() => selected = candidates,
                None => selected.extend(candidates),
                Some(filter) => {
                    for option in candidates {
                        selected.extend(self.truth(filter, Context::Option(option))?.then_some(option));
                    }
                }
            }
        }
        if is_mixed {
            selected.sort_unstable();
            selected.dedup();
        }
        Ok(selected)
    }

    pub(super) fn names_one_option(&self, part: &Reference) -> bool {
        let has_all_keys = !part.keys.is_empty() && part.keys.iter().all(|key| !matches!(key.kind, ExprKind::AnyKey));
        has_all_keys && self.families.contains_key(&self.atoms[part.name.word].name)
    }

    /// The options of one family or slice in the group at hand, less those that an index shows cannot pass the filter.
    /// They come in declared order.
    fn candidates(&mut self, part: &'a Reference, filter: Option<&'a Expr>) -> Result<Vec<u32>> {
        let family = self.atoms[part.name.word].name;
        let named_keys: Vec<bool> = part.keys.iter().map(|key| !matches!(key.kind, ExprKind::AnyKey)).collect();
        if !self.families.contains_key(&family) {
            return Err(self.unknown_option(part, &[family]));
        }
        if self.names_one_option(part) {
            return Ok(vec![self.option(part, Context::Data)?]);
        }
        let mut key = Vec::new();
        for expression in part.keys.iter().filter(|key| !matches!(key.kind, ExprKind::AnyKey)) {
            let value = self.evaluate(expression, Context::Data)?;
            key.push(self.as_key(&value, expression.span)?);
        }
        let is_named_outright = named_keys.is_empty() && self.model.options.0.find(&[family]).is_some();
        let group = if is_named_outright { None } else { self.group_members(part.span)? };
        let (attributes, values) =
            if group.is_some() { Default::default() } else { self.attribute_equalities(family, filter) };
        if named_keys.is_empty() && attributes.is_empty() {
            let Some(mut members) = group else { return Ok(self.families[&family].clone()) };
            members.retain(|&option| self.model.options.head(option) == family);
            return Ok(members);
        }
        let slice = SliceShape { family, named_keys: named_keys.clone(), attributes };
        let index = match self.slice_index(slice, part.span)? {
            Some(index) => {
                key.extend(values);
                index
            }
            None => {
                let keys_alone =
                    self.slice_index(SliceShape { family, named_keys, attributes: Vec::new() }, part.span)?;
                keys_alone.expect("keys are never unreadable")
            }
        };
        if let (Some(&example), 0) = (self.families[&family].first(), index.keys.len()) {
            let keys = plural(self.model.options.keys(example).len(), "key");
            let error = self.error(part.span, format!("no `{}` has this many keys", self.word(part.name.word)));
            return Err(error.hint(format!("it takes {keys}, as in `{}`", self.model.option_name(example))));
        }
        let members = index.members(&key);
        // Texts that are written out get their warning with all other such texts.
        let is_computed = |key: &Expr| !matches!(key.kind, ExprKind::AnyKey | ExprKind::Text(_));
        let mut compared = filter.iter().flat_map(|filter| filter.conjuncts()).flat_map(Expr::equated);
        let may_miss =
            part.keys.iter().any(is_computed) || compared.any(|(left, right)| is_computed(left) && is_computed(right));
        if members.is_empty()
            && may_miss
            && let Some(spellings) = self.lookalike(&key, &index.keys)
        {
            self.warn(|compiler| Some(compiler.near_miss(part, spellings)));
        }
        let Some(mut group) = group else { return Ok(members.to_vec()) };
        group.retain(|option| members.binary_search(option).is_ok());
        Ok(group)
    }

    fn attribute_equalities(&mut self, family: Atom, filter: Option<&'a Expr>) -> (Vec<u32>, Vec<Atom>) {
        let attribute = move |compiler: &Self, word: Word| {
            compiler
                .attribute_called(word)
                .filter(|&attribute| compiler.family_attributes.contains(&(family, attribute)))
        };
        let field = |compiler: &Self, side: &Expr| {
            attribute(compiler, side.bare_name().filter(|&word| compiler.scope.get(word).is_none())?)
        };
        let varies = |compiler: &Self, word: Word| {
            attribute(compiler, word).is_some()
                || compiler.scope.get(word).is_none()
                || compiler.keyed_attributes.contains(&compiler.atoms[word].folded)
        };
        let (attributes, values) = self.equalities(filter, Context::Data, field, varies);
        // An absent attribute equals both 0 and "", and the index files it only under "".
        attributes.into_iter().zip(values).filter(|(_, value)| value.as_small() != Some(0)).unzip()
    }

    /// A warning for a selection that is empty only because of case or spaces.
    fn near_miss(&self, part: &Reference, (wanted, found): (String, String)) -> Diagnostic {
        Diagnostic::warning(format!("no option here has {wanted}, so this selects nothing"))
            .at(self.source.place(part.span))
            .hint(format!("there is {found}, which differs only in case or spaces"))
    }

    /// A part of the key, and the same part of a known key that differs from it only in case or spaces.
    pub(super) fn lookalike(&mut self, key: &[Atom], known: &Tuples) -> Option<(String, String)> {
        const MOST_COMPARED: usize = 2_000;
        if key.iter().all(|part| part.is_number()) {
            return None;
        }
        // It is only a courtesy, and many empty groups must not make it slow.
        self.lookalikes_left = self.lookalikes_left.checked_sub(known.len().min(MOST_COMPARED))?;
        let is_alike = |other: &&[Atom]| key.iter().zip(*other).all(|(&wanted, &found)| self.are_alike(wanted, found));
        let alike = (0..known.len().min(MOST_COMPARED) as u32).map(|group| known.get(group)).find(is_alike)?;
        let (&wanted, &found) = key.iter().zip(alike).find(|(wanted, found)| wanted != found)?;
        Some((self.model.pool.spelled(wanted), self.model.pool.spelled(found)))
    }
}
