//! Random moves, all of which keep choose-one groups whole. The kinds that succeed are tried more often.

use fastrand::Rng;

use super::terrain::{Role, Terrain};
use super::walk::Walk;
use crate::solvers::NO_INDEX;
use crate::solvers::keys::Keys;

const MOST_AXES: usize = 4;
const LONGEST_WINDOW: u32 = 8;
const LONGEST_WHOLE: u32 = 64;
const MOST_CELLS: u32 = 200;
/// How many of a row's variables are looked at for one that can move the right way.
const LOOKS: usize = 24;
const TICKETS: usize = 512;
/// This share of the tries goes to all kinds alike.
const EVEN_SHARE: f64 = 0.15;
const MEMORY: f64 = 0.8;

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Point,
    Window,
    Whole,
}

#[derive(Clone, Copy)]
enum Kind {
    /// Moves a variable, and then up to this many more to mend what that has broken.
    Chain(usize),
    /// Two values of one key trade their options, within a box on the other keys: two nurses, for three days.
    Trade { family: usize, axis: usize, reaches: [Reach; MOST_AXES] },
}

pub(super) struct Moves {
    /// Each with its recent reward and work.
    kinds: Vec<(Kind, f64, f64)>,
    tickets: Vec<u16>,
    pub random: Rng,
}

/// A variable, and which way and about how far it should go.
pub(super) type Push = (u32, i64);

impl Moves {
    pub fn new(keys: &Keys, seed: u64) -> Moves {
        let mut kinds = Vec::from([0, 1, 2, 4].map(Kind::Chain));
        let grids =
            keys.families.iter().enumerate().filter(|(_, own)| !own.cells.is_empty() && own.sizes.len() <= MOST_AXES);
        for (family, own) in grids.filter(|(_, own)| 4 * own.members.len() >= keys.families[0].members.len()) {
            for axis in (0..own.sizes.len()).filter(|&axis| own.sizes[axis] > 1) {
                let mut boxes = vec![[Reach::Point; MOST_AXES]];
                for (other, &size) in own.sizes.iter().enumerate().filter(|&(other, &size)| other != axis && size > 1) {
                    let wider = [(size > 6).then_some(Reach::Window), (size <= LONGEST_WHOLE).then_some(Reach::Whole)];
                    for (mut reaches, reach) in
                        boxes.clone().into_iter().flat_map(|own| wider.into_iter().flatten().map(move |it| (own, it)))
                    {
                        reaches[other] = reach;
                        boxes.push(reaches);
                    }
                }
                kinds.extend(boxes.into_iter().map(|reaches| Kind::Trade { family, axis, reaches }));
            }
        }
        let mut moves = Moves {
            kinds: kinds.into_iter().map(|kind| (kind, 1.0, 1.0)).collect(),
            tickets: Vec::new(),
            random: Rng::with_seed(seed),
        };
        moves.deal_tickets();
        moves
    }

    pub fn reward(&mut self, kind: usize, reward: f64, work: usize) {
        self.kinds[kind].1 += reward;
        self.kinds[kind].2 += work as f64;
    }

    /// Shares out the coming tries by what each kind has lately earned for its work.
    pub fn deal_tickets(&mut self) {
        let rate = |&(_, reward, work): &(Kind, f64, f64)| (reward + 0.01) / (work + 1.0);
        let (total, even) = (self.kinds.iter().map(rate).sum::<f64>(), EVEN_SHARE / self.kinds.len() as f64);
        self.tickets.clear();
        for (number, kind) in (0..).zip(&mut self.kinds) {
            let share = even + (1.0 - EVEN_SHARE) * rate(kind) / total;
            self.tickets.extend(std::iter::repeat_n(number, (share * TICKETS as f64).ceil() as usize));
            (kind.1, kind.2) = (kind.1 * MEMORY, kind.2 * MEMORY);
        }
    }

    /// A variable of the row that can bring its sum nearer to where it costs nothing, or else the way of `fallback`.
    pub fn mending(&mut self, terrain: &Terrain, walk: &mut Walk, row: u32, fallback: i64) -> Option<Push> {
        let (sum, members) = (walk.sums[row as usize], &terrain.rows[row as usize]);
        let next = sum.now + sum.pending;
        let wanted = match next.clamp(sum.low, sum.high) - next {
            0 => fallback,
            wanted if terrain.limits[row as usize].peak.is_some() => wanted.signum(),
            wanted => wanted,
        };
        for _ in 0..LOOKS.min(2 * members.len()) {
            let (variable, each) = members[self.random.usize(..members.len())];
            let (count, way) = (walk.counts[variable as usize], wanted.signum() * each.signum());
            walk.work += 8;
            if (0..=terrain.upper[variable as usize]).contains(&(count + way))
                && walk.changes.iter().all(|change| change.0 != variable)
            {
                return Some((variable, way * super::terrain::steps(wanted.abs(), each.abs())));
            }
        }
        None
    }

    pub fn any_push(&mut self, terrain: &Terrain, walk: &Walk) -> Push {
        let variable = terrain.free[self.random.usize(..terrain.free.len())];
        let (count, most) = (walk.counts[variable as usize], terrain.upper[variable as usize]);
        let stride = if most == 1 { 1 } else { 1 << self.random.u32(..=most.ilog2()) };
        (variable, if count == most || (count > 0 && self.random.bool()) { -stride } else { stride })
    }

    /// Puts a move on trial that starts with this push, and returns its kind. It may have come to nothing.
    pub fn propose(&mut self, terrain: &Terrain, keys: &Keys, walk: &mut Walk, push: Push) -> usize {
        let kind = usize::from(self.tickets[self.random.usize(..self.tickets.len())]);
        match self.kinds[kind] {
            (Kind::Chain(links), ..) => self.chain(terrain, walk, push, links),
            (Kind::Trade { family, axis, reaches }, ..) if keys.family_of[push.0 as usize] as usize == family => {
                self.trade(terrain, keys, walk, push.0, axis, reaches).unwrap_or_else(|| walk.undo(terrain));
            }
            _ => {}
        }
        kind
    }

    fn shift(&mut self, terrain: &Terrain, walk: &mut Walk, (variable, by): Push) {
        let (at, group) = (variable as usize, terrain.group_of[variable as usize] as usize);
        if let Some(sum) = walk.sums.get(group).filter(|sum| sum.now + sum.pending == 1) {
            let members = &terrain.rows[group];
            let (other, count) = match by > 0 {
                true => (walk.holders[group], 0),
                false if sum.low == 1 || self.random.bool() => (members[self.random.usize(..members.len())].0, 1),
                false => (variable, 0),
            };
            if walk.changes.iter().any(|change| change.0 == other) {
                return;
            }
            if other != variable {
                walk.set(terrain, other, count);
            }
        }
        let by = if by.abs() > 1 && self.random.u8(..4) == 0 { by.signum() } else { by };
        walk.set(terrain, variable, (walk.counts[at] + by).clamp(0, terrain.upper[at]));
    }

    fn chain(&mut self, terrain: &Terrain, walk: &mut Walk, push: Push, links: usize) {
        self.shift(terrain, walk, push);
        for link in 0..links {
            let (count, first) = (walk.touched.len(), self.random.usize(..walk.touched.len().max(1)));
            let rows = || {
                walk.touched[first.min(count)..]
                    .iter()
                    .chain(&walk.touched[..first.min(count)])
                    .map(|&row| (row, walk.sums[row as usize]))
            };
            let worse = rows().find(|(_, sum)| {
                if sum.pending > 0 {
                    sum.now + sum.pending > sum.high
                } else {
                    sum.pending < 0 && sum.now + sum.pending < sum.low
                }
            });
            // With nothing to mend, the first link makes an exchange within some row.
            let Some((row, sum)) = worse.or_else(|| rows().find(|(_, sum)| link == 0 && sum.pending != 0)) else {
                return;
            };
            walk.work += count;
            let Some(push) = self.mending(terrain, walk, row, -sum.pending) else { return };
            self.shift(terrain, walk, push);
        }
    }

    fn trade(
        &mut self,
        terrain: &Terrain,
        keys: &Keys,
        walk: &mut Walk,
        seed: u32,
        axis: usize,
        reaches: [Reach; MOST_AXES],
    ) -> Option<()> {
        let (family, places) = (&keys.families[keys.family_of[seed as usize] as usize], &keys.places[seed as usize]);
        let (mut first, mut lengths) = (0, [1; MOST_AXES]);
        for (own, (&place, &size)) in places.iter().zip(&family.sizes).enumerate() {
            lengths[own] = match reaches[own] {
                Reach::Point => 1,
                Reach::Window => self.random.u32(2..=LONGEST_WINDOW.min(size)),
                Reach::Whole => size,
            };
            first += place.saturating_sub(self.random.u32(..lengths[own])).min(size - lengths[own]) as usize
                * family.strides[own];
        }
        let (size, place) = (family.sizes[axis], places[axis]);
        let farthest = if self.random.u8(..4) == 0 { size.min(LONGEST_WINDOW) } else { size };
        let step = self.random.u32(1..farthest);
        let other = (place + if self.random.bool() { step } else { size - step }) % size;
        let second = first - place as usize * family.strides[axis] + other as usize * family.strides[axis];
        let cells = Some(lengths.iter().product::<u32>()).filter(|&cells| cells <= MOST_CELLS)?;
        let (mut offset, mut position) = (0, [0; MOST_AXES]);
        walk.work += 30 + 5 * cells as usize;
        for _ in 0..cells {
            let pair = [family.cells[first + offset], family.cells[second + offset]];
            let counts = pair.map(|variable| if variable == NO_INDEX { 0 } else { walk.counts[variable as usize] });
            for (variable, count) in pair.into_iter().zip([counts[1], counts[0]]).filter(|_| counts[0] != counts[1]) {
                (*terrain.roles.get(variable as usize)? == Role::Free && count <= terrain.upper[variable as usize])
                    .then_some(())?;
                walk.set(terrain, variable, count);
            }
            for own in 0..places.len() {
                (position[own], offset) = (position[own] + 1, offset + family.strides[own]);
                if position[own] < lengths[own] {
                    break;
                }
                (position[own], offset) = (0, offset - lengths[own] as usize * family.strides[own]);
            }
        }
        Some(())
    }
}
