//! Finds blocks of variables that only a few rows link, such as the nurses of a roster.

use std::sync::Arc;

use crate::model::{Lists, Row, Rows};
use crate::solvers::keys::Keys;
use crate::solvers::{NO_INDEX, Problem};

const FEWEST_BLOCKS: usize = 3;
const LARGEST_BLOCK: usize = 400;
/// A block of a row or two has a relaxation that is nearly whole already.
const FEWEST_ROWS_PER_BLOCK: usize = 5;
/// At most one row in this many may link blocks.
const ROWS_PER_LINK: usize = 4;
/// With sums below this, no priced sum can overflow.
const LARGEST_SUM: i128 = 1 << 40;

pub(super) struct Block {
    pub variables: Vec<u32>,
    /// Its own rows and gain, over those variables in order.
    pub problem: Problem,
}

pub(in crate::solvers::search) struct Blocks {
    pub(super) all: Vec<Block>,
    /// The variables in no block.
    pub(super) loose: Vec<u32>,
    pub(super) links: Rows,
    /// Each link's number among the problem's rows.
    pub(super) link_rows: Vec<usize>,
    /// For each variable, its links and its coefficients there.
    pub(super) entries: Lists<(u32, i128)>,
}

/// The one block that some of the row's variables are in, unless there are several.
fn only_block(row: Row, block_of: &[u32]) -> Option<u32> {
    let mut own = row.variables.iter().map(|&variable| block_of[variable as usize]).filter(|&it| it != NO_INDEX);
    own.next().filter(|&first| own.all(|other| other == first))
}

/// Gives a block also the variables that share a row with it alone.
fn spread(problem: &Problem, mut block_of: Vec<u32>) -> Vec<u32> {
    for row in problem.rows() {
        if let Some(block) = only_block(row, &block_of) {
            row.variables.iter().for_each(|&variable| block_of[variable as usize] = block);
        }
    }
    block_of
}

fn home(row: Row, block_of: &[u32]) -> Option<u32> {
    only_block(row, block_of).filter(|&block| row.variables.iter().all(|&it| block_of[it as usize] == block))
}

impl Blocks {
    /// By the key of the largest family that leaves the fewest links.
    pub fn find(problem: &Problem) -> Option<Blocks> {
        let keys = Keys::new(problem);
        let family = keys.families.first()?;
        let by_key = |axis: usize| {
            let mut block_of = vec![NO_INDEX; problem.len()];
            family.members.iter().for_each(|&at| block_of[at as usize] = keys.places[at as usize][axis]);
            spread(problem, block_of)
        };
        let links = |block_of: &Vec<u32>| problem.rows().filter(|&row| home(row, block_of).is_none()).count();
        let axes = (0..family.sizes.len()).filter(|&axis| family.sizes[axis] as usize >= FEWEST_BLOCKS);
        let blocks = Blocks::of(problem, &axes.map(by_key).min_by_key(links)?);
        let rows = problem.rows().count();
        let is_small = |terms: &mut dyn Iterator<Item = (u32, i128)>| {
            let size = |(variable, each): (u32, i128)| each.abs().saturating_mul(problem.range(variable).max(1).into());
            terms.map(size).fold(0, i128::saturating_add) < LARGEST_SUM
        };
        let is_promising = blocks.links.len() * ROWS_PER_LINK <= rows
            && rows - blocks.links.len() >= FEWEST_ROWS_PER_BLOCK * blocks.all.len()
            && blocks.all.iter().all(|block| block.variables.len() <= LARGEST_BLOCK)
            && is_small(&mut blocks.links.iter().flat_map(Row::terms))
            && is_small(&mut (0..).zip(problem.gain.iter().copied()));
        is_promising.then_some(blocks)
    }

    /// Whether most links are equations that no loose variable can make up. Dives seldom get through those.
    pub fn are_rigid(&self) -> bool {
        let is_firm = |variable: &u32| self.loose.binary_search(variable).is_err();
        let rigid = self.links.iter().filter(|row| row.low == row.high && row.variables.iter().all(is_firm));
        2 * rigid.count() > self.links.len()
    }

    /// The blocks are numbered from 0, and none is empty. Every variable of the problem starts at 0.
    pub(super) fn of(problem: &Problem, block_of: &[u32]) -> Blocks {
        let count = block_of.iter().filter(|&&block| block != NO_INDEX).max().map_or(0, |&last| last as usize + 1);
        let (mut members, mut places) = (vec![Vec::new(); count + 1], Vec::new());
        for (variable, &block) in (0..).zip(block_of) {
            let own = &mut members[count.min(block as usize)];
            places.push(own.len() as u32);
            own.push(variable);
        }
        let (mut own_rows, mut links, mut link_rows) = (vec![Rows::default(); count], Rows::default(), Vec::new());
        for (number, row) in problem.rows().enumerate() {
            if let Some(block) = home(row, block_of) {
                let terms = row.terms().map(|(variable, each)| (places[variable as usize], each));
                own_rows[block as usize].push(terms, row.low, row.high, row.rule);
            } else {
                links.push_row(row);
                link_rows.push(number);
            }
        }
        let block = |(variables, rows): (Vec<u32>, Rows)| {
            let upper = variables.iter().map(|&variable| problem.range(variable)).collect();
            let mut own = Problem::from_parts(upper, variables.len(), rows, Vec::new());
            own.gain = Arc::new(variables.iter().map(|&variable| problem.gain[variable as usize]).collect());
            Block { variables, problem: own }
        };
        let entries = Lists::grouped(problem.len(), || {
            let rows = (0..).zip(links.iter());
            rows.flat_map(|(link, row)| row.terms().map(move |(variable, each)| (variable as usize, (link, each))))
        });
        let loose = members.pop().unwrap_or_default();
        Blocks { all: members.into_iter().zip(own_rows).map(block).collect(), loose, links, link_rows, entries }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_roster_falls_into_its_nurses_whichever_key_comes_first() {
        let roster = |cover: &str| {
            let text = format!(
                "for d in 1..8, n in 1..5 {{ option work[day: d, nurse: n] }}
                for n in 1..5 {{ option keen[n] \n work[1, n] needs keen[n] }}
                for d in 1..7, n in 1..5 {{ work[d, n] excludes work[d + 1, n] }}
                for d in 1..8 {{ option short[d] \n require count(work[d, *]) {cover} == 2 }}"
            );
            let mut problem = (*crate::Scenario::from_text(&text).unwrap().base).clone();
            problem.pad_gain();
            Blocks::find(&problem).unwrap()
        };
        let blocks = roster("+ short[d]");
        assert_eq!(blocks.all.iter().map(|block| block.variables.len()).collect::<Vec<_>>(), [9; 5]);
        assert_eq!((blocks.links.len(), blocks.loose.len(), blocks.are_rigid()), (8, 8, false));
        assert!(roster("").are_rigid());
    }
}
