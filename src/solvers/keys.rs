//! The options as cells of grids, one for each family, with an axis for each key.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::model::{Atom, Lists};
use crate::solvers::{NO_INDEX, Problem};

/// A family's cells are held only if at least one in this many is an option.
const SPARSEST: usize = 50;
const MOST_FAMILIES: usize = 8;

pub(super) struct Family {
    pub members: Vec<u32>,
    /// How many values each key has. Numbers are in rising order, and texts as they first come.
    pub sizes: Vec<u32>,
    pub strides: Vec<usize>,
    /// The variable in each cell, or none at all for a sparse family.
    pub cells: Vec<u32>,
}

pub(super) struct Keys {
    /// The largest first.
    pub families: Vec<Family>,
    pub family_of: Vec<u32>,
    /// Each variable's place on each axis.
    pub places: Lists<u32>,
}

impl Keys {
    pub fn new(problem: &Problem) -> Keys {
        let name =
            |variable: u32| Some(problem.hints.model.as_ref()?.options.0.get(problem.hints.option(variable as usize)?));
        let mut by_head: IndexMap<(Atom, usize), Vec<u32>, FxBuildHasher> = IndexMap::default();
        for variable in 0..problem.len() as u32 {
            if let Some(name) = name(variable).filter(|name| name.len() > 1) {
                by_head.entry((name[0], name.len() - 1)).or_default().push(variable);
            }
        }
        by_head.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
        let (mut families, mut family_of, mut places) = (Vec::new(), vec![NO_INDEX; problem.len()], Vec::new());
        for ((_, axes), members) in by_head.into_iter().take(MOST_FAMILIES) {
            let mut sizes = Vec::new();
            for axis in 1..=axes {
                let key = |&variable: &u32| name(variable).map_or(Atom::BLANK, |name| name[axis]);
                let mut values: IndexSet<Atom, FxBuildHasher> = members.iter().map(key).collect();
                values.sort_by_cached_key(|value| value.as_small());
                places.extend(
                    members
                        .iter()
                        .map(|variable| (*variable as usize, values.get_index_of(&key(variable)).unwrap_or(0) as u32)),
                );
                sizes.push(values.len() as u32);
            }
            members.iter().for_each(|&variable| family_of[variable as usize] = families.len() as u32);
            families.push(Family { members, sizes, strides: Vec::new(), cells: Vec::new() });
        }
        let places = Lists::grouped(problem.len(), || places.iter().copied());
        families.iter_mut().for_each(|family| family.lay_out(&places));
        Keys { families, family_of, places }
    }
}

impl Family {
    fn lay_out(&mut self, places: &Lists<u32>) {
        let mut count = 1_usize;
        for &size in &self.sizes {
            self.strides.push(count);
            count = count.saturating_mul(size as usize);
        }
        if self.sizes.len() > 1 && count / SPARSEST <= self.members.len() {
            self.cells = vec![NO_INDEX; count];
            for &variable in &self.members {
                let cell: usize = places[variable as usize]
                    .iter()
                    .zip(&self.strides)
                    .map(|(&place, stride)| place as usize * stride)
                    .sum();
                self.cells[cell] = variable;
            }
        }
    }
}
