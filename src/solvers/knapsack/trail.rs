//! The swaps that led to each state, shared between states.

use std::ops::ControlFlow;

/// The trail of the base plan.
pub(super) const START: u32 = 0;
/// Marks a link as a second trail to the same state, and not a swap.
const JOIN: u32 = 1 << 31;

/// Each link is an earlier trail with either a swap or another trail. Links only point backwards.
pub(super) struct Trails {
    links: Vec<(u32, u32)>,
}

impl Trails {
    pub fn new() -> Trails {
        Trails { links: vec![(START, 0)] }
    }

    pub fn len(&self) -> usize {
        self.links.len()
    }

    pub fn extend(&mut self, trail: u32, swap: u32) -> u32 {
        self.links.push((trail, swap));
        self.links.len() as u32 - 1
    }

    pub fn join(&mut self, trail: u32, other: u32) -> u32 {
        self.extend(trail, other | JOIN)
    }

    /// Calls `visit` with each set of swaps along the trail, added to those in `swaps`.
    pub fn each_way(
        &self,
        trail: u32,
        mut swaps: Vec<u32>,
        mut visit: impl FnMut(&[u32]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut forks = vec![(trail, swaps.len())];
        while let Some((mut trail, shared)) = forks.pop() {
            swaps.truncate(shared);
            while trail != START {
                let (earlier, second) = self.links[trail as usize];
                if second & JOIN == 0 {
                    swaps.push(second)
                } else {
                    forks.push((second & !JOIN, swaps.len()))
                }
                trail = earlier;
            }
            visit(&swaps)?;
        }
        ControlFlow::Continue(())
    }

    /// Drops the links that no live trail uses, and returns each kept link's new number.
    pub fn collect(&mut self, live: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut numbers = vec![0; self.links.len()];
        live.for_each(|trail| numbers[trail as usize] = 1);
        for at in (1..self.links.len()).rev() {
            let (earlier, second) = self.links[at];
            if numbers[at] == 1 {
                numbers[earlier as usize] = 1;
                numbers[if second & JOIN == 0 { START } else { second & !JOIN } as usize] = 1;
            }
        }
        numbers[START as usize] = START;
        let mut kept = 1;
        for at in 1..self.links.len() {
            let (earlier, second) = self.links[at];
            if numbers[at] == 1 {
                let second = if second & JOIN == 0 { second } else { numbers[(second & !JOIN) as usize] | JOIN };
                (self.links[kept], numbers[at]) = ((numbers[earlier as usize], second), kept as u32);
                kept += 1;
            }
        }
        self.links.truncate(kept);
        numbers
    }
}
