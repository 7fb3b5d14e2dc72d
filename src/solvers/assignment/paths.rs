//! Adds jobs one at a time, each along the cheapest chain of displacements.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::placement::Placement;
use super::shape::{Edge, Shape};
use crate::model::{Lists, UNLIMITED};
use crate::solvers::{NO_INDEX, Problem};

/// A job looks at this many of its cheapest edges first, and at the rest only if those turn out too dear.
const FIRST_LOOK: usize = 12;

/// Room in a place. A queue has one slot for each position from its end, opened when the one before fills.
struct Slot {
    room: usize,
    holders: Vec<u32>,
    /// How many jobs wait for a holder's duration, itself included. 0 outside queues.
    turn: i128,
    /// In a queue, its holder's duration. These fall from the end of the queue to its front.
    ticks: i128,

    /// A penalty that makes places reach their least counts before anything else is filled.
    surcharge: i128,
    price: i128,
    /// In the present search: the distance, and the job and edge that give it.
    distance: i128,
    via: (u32, u32),
}

/// What the search does next. At equal distances a free slot comes first, since it ends the search.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Free { slot: u32 },
    MoreEdges { job: u32, from: u32 },
    Full { slot: u32 },
}

#[derive(Clone, Copy, Default)]
struct Job {
    /// The slot and the edge that it holds.
    held: (u32, u32),
    /// What it pays there, price included. It would pay no less anywhere else.
    pays: i128,
    /// Its distance in the present search, less what it pays.
    start: i128,
    /// Its edges before this position are in order of cost, and no dearer than the rest.
    sorted: usize,
}

pub(super) struct Paths<'a> {
    problem: &'a Problem,
    shape: &'a Shape,
    edges: Vec<Edge>,
    /// With queues, a lower bound on what each edge costs in its best slot. Prices only rise, so it stays one.
    least_offers: Vec<i128>,
    jobs: Vec<Job>,
    slots: Vec<Slot>,
    slots_of: Vec<Vec<u32>>,
    penalty: i128,
    events: BinaryHeap<Reverse<(i128, Event)>>,
    reached: Vec<u32>,
    nearest_free: i128,
}

impl<'a> Paths<'a> {
    pub fn new(problem: &'a Problem, shape: &'a Shape) -> Paths<'a> {
        let mut paths = Paths {
            problem,
            shape,
            edges: shape.jobs.items().to_vec(),
            least_offers: vec![-UNLIMITED; if shape.ticks.is_empty() { 0 } else { shape.jobs.items().len() }],
            jobs: vec![Job::default(); shape.jobs.len()],
            slots: Vec::new(),
            slots_of: vec![Vec::new(); shape.places.len()],
            penalty: 0,
            events: BinaryHeap::new(),
            reached: Vec::new(),
            nearest_free: UNLIMITED,
        };
        let room = shape.places[1..].iter().fold(0_usize, |room, place| room.saturating_add(place.most));
        let all_fill_up =
            room <= shape.jobs.len() && paths.edges.iter().all(|edge| edge.place != super::shape::ANYWHERE);
        if !all_fill_up && shape.places.iter().any(|place| place.least > 0) {
            let spread: i128 = paths.edges.iter().map(|&edge| paths.cost(edge).abs()).sum();
            paths.penalty = spread + problem.finish_cost * problem.queues.longest_finish + 1;
        }
        for (at, place) in shape.places.iter().enumerate() {
            let demanded = if paths.penalty > 0 { place.least } else { 0 };
            paths.open(at, demanded, 0, 0);
            paths.open(
                at,
                if place.is_queue { 1 } else { place.most.saturating_sub(demanded) },
                place.is_queue.into(),
                paths.penalty,
            );
        }
        paths
    }

    fn open(&mut self, place: usize, room: usize, turn: i128, surcharge: i128) {
        if room > 0 {
            self.slots_of[place].push(self.slots.len() as u32);
            self.slots.push(Slot {
                room,
                holders: Vec::new(),
                turn,
                ticks: 0,
                surcharge,
                price: 0,
                distance: UNLIMITED,
                via: (0, 0),
            });
        }
    }

    fn cost(&self, edge: Edge) -> i128 {
        edge.cost(self.problem)
    }

    fn cost_per_turn(&self, edge: Edge) -> i128 {
        self.shape.cost_per_turn(self.problem, edge)
    }

    /// The least that an edge can ever cost.
    fn least_cost(&self, edge: Edge) -> i128 {
        self.cost(edge) + self.cost_per_turn(edge)
    }

    /// Gives the job a place. False if there is no way to.
    pub fn add(&mut self, job: usize) -> bool {
        self.nearest_free = UNLIMITED;
        self.look(job, 0);
        let mut end = None;
        while let Some(Reverse((distance, event))) = self.events.pop() {
            match event {
                Event::Free { slot } => {
                    end = Some(slot as usize);
                    break;
                }
                Event::MoreEdges { job, from } => self.look(job as usize, from as usize),
                Event::Full { slot } if distance == self.slots[slot as usize].distance => {
                    for at in 0..self.slots[slot as usize].holders.len() {
                        let holder = self.slots[slot as usize].holders[at] as usize;
                        self.jobs[holder].start = distance - self.jobs[holder].pays;
                        self.look(holder, 0);
                    }
                }
                Event::Full { .. } => {}
            }
        }
        self.events.clear();
        let Some(end) = end else { return false };
        self.raise_prices();
        self.shift_along(job, end);
        true
    }

    /// Follows the next batch of a job's edges.
    fn look(&mut self, job: usize, from: usize) {
        let (range, start) = (self.shape.jobs.range(job), self.jobs[job].start);
        let until = (from + FIRST_LOOK.max(3 * from)).min(range.len());
        let wanted = (until + 1).min(range.len());
        if self.jobs[job].sorted < wanted {
            let mut edges = std::mem::take(&mut self.edges);
            let rest = &mut edges[range.start + self.jobs[job].sorted..range.end];
            move_cheapest_first(rest, wanted - self.jobs[job].sorted, |edge| self.least_cost(edge));
            (self.edges, self.jobs[job].sorted) = (edges, wanted);
        }
        for position in range.start + from..range.start + until {
            let edge = self.edges[position];
            if self.least_offers.get(position).is_some_and(|least_offer| start + least_offer >= self.nearest_free) {
                continue;
            }
            let (cost, per_turn, mut least_offer) = (self.cost(edge), self.cost_per_turn(edge), UNLIMITED);
            if start + cost + per_turn >= self.nearest_free {
                return;
            }
            for &number in &self.slots_of[edge.place as usize][self.slots_to_try(job, position)] {
                let slot = &mut self.slots[number as usize];
                let offer = cost + per_turn * slot.turn + slot.surcharge + slot.price;
                let distance = start + offer;
                least_offer = least_offer.min(offer);
                if distance < slot.distance && distance < self.nearest_free {
                    self.reached.extend((slot.distance == UNLIMITED).then_some(number));
                    (slot.distance, slot.via) = (distance, (job as u32, position as u32));
                    let is_free = slot.holders.len() < slot.room;
                    self.nearest_free = if is_free { distance } else { self.nearest_free };
                    self.events.push(Reverse((
                        distance,
                        if is_free { Event::Free { slot: number } } else { Event::Full { slot: number } },
                    )));
                }
            }
            if let Some(kept) = self.least_offers.get_mut(position) {
                *kept = least_offer;
            }
        }
        if until < range.len() {
            let distance = start + self.least_cost(self.edges[range.start + until]);
            self.events.push(Reverse((distance, Event::MoreEdges { job: job as u32, from: until as u32 })));
        }
    }

    /// In a queue, a job need only try the slots next to where its duration belongs. Any other slot is reached at no
    /// more cost by moving up the jobs in between.
    fn slots_to_try(&self, job: usize, position: usize) -> std::ops::Range<usize> {
        let (edge, (held_slot, held_edge)) = (self.edges[position], self.jobs[job].held);
        let slots = &self.slots_of[edge.place as usize];
        if !self.shape.places[edge.place as usize].is_queue {
            return 0..slots.len();
        }
        let own = &self.slots[held_slot as usize];
        if held_edge as usize == position && own.holders.first() == Some(&(job as u32)) && own.turn > 0 {
            return (own.turn as usize).saturating_sub(2)..own.turn as usize + 1;
        }
        let longer =
            slots.partition_point(|&slot| self.slots[slot as usize].ticks > self.shape.ticks[edge.variable as usize]);
        longer.saturating_sub(1)..longer + 1
    }

    /// Gives the job the cheapest place that has room, moving no other. The plan is then no longer best.
    pub fn add_greedily(&mut self, job: usize) -> bool {
        let free_slot = |position: usize| {
            let edge = self.edges[position];
            let slots = self.slots_of[edge.place as usize]
                .iter()
                .rev()
                .take(2)
                .map(|&number| (&self.slots[number as usize], number));
            let free = slots.filter(|(slot, _)| slot.holders.len() < slot.room);
            free.map(|(slot, number)| {
                (self.cost(edge) + self.cost_per_turn(edge) * slot.turn + slot.surcharge, number, position)
            })
            .min()
        };
        let Some((_, slot, position)) = self.shape.jobs.range(job).filter_map(free_slot).min() else { return false };
        self.slots[slot as usize].via = (job as u32, position as u32);
        self.shift_along(job, slot as usize);
        true
    }

    /// Raises prices just enough that every step of the chain is a tie.
    fn raise_prices(&mut self) {
        for number in self.reached.drain(..) {
            let slot = &mut self.slots[number as usize];
            let rise = (self.nearest_free - std::mem::replace(&mut slot.distance, UNLIMITED)).max(0);
            slot.price += rise;
            slot.holders.iter().for_each(|&holder| self.jobs[holder as usize].pays += rise);
        }
    }

    fn shift_along(&mut self, newcomer: usize, end: usize) {
        let Slot { turn, surcharge, via: (_, edge), .. } = self.slots[end];
        if turn > 0 {
            self.open(self.edges[edge as usize].place as usize, 1, turn + 1, surcharge);
        }
        self.jobs[newcomer].pays = self.nearest_free;
        let mut slot = end;
        loop {
            let (job, edge) = self.slots[slot].via;
            self.slots[slot].holders.push(job);
            self.slots[slot].ticks =
                self.shape.ticks.get(self.edges[edge as usize].variable as usize).copied().unwrap_or(0);
            slot = std::mem::replace(&mut self.jobs[job as usize].held, (slot as u32, edge)).0 as usize;
            if job as usize == newcomer {
                return;
            }
            self.slots[slot].holders.retain(|&holder| holder != job);
        }
    }

    /// Once all jobs are added.
    pub fn placement(self) -> Placement {
        let (held, mut slots) =
            (self.jobs.iter().map(|job| self.edges[job.held.1 as usize].variable), Lists::default());
        for own in &self.slots_of {
            slots.push(own.iter().map(|&slot| &self.slots[slot as usize]).map(|it| (it.turn, it.surcharge + it.price)));
        }
        let pays = self.jobs.iter().map(|job| job.pays).collect();
        Placement { taken: held.filter(|&variable| variable != NO_INDEX).collect(), pays, slots, penalty: self.penalty }
    }

    pub fn meets_least_counts(&self) -> bool {
        let held = |slots: &Vec<u32>| slots.iter().map(|&slot| self.slots[slot as usize].holders.len()).sum::<usize>();
        self.shape
            .places
            .iter()
            .zip(&self.slots_of)
            .all(|(place, slots)| (place.least..=place.most).contains(&held(slots)))
    }
}

/// Puts the `count` cheapest edges first, in order.
fn move_cheapest_first(edges: &mut [Edge], count: usize, cost: impl Fn(Edge) -> i128) {
    if count > FIRST_LOOK + 1 {
        edges.select_nth_unstable_by_key(count - 1, |&edge| cost(edge));
        return edges[..count].sort_unstable_by_key(|&edge| cost(edge));
    }
    // For a few of many, one pass that rarely inserts beats selection.
    edges[..count].sort_unstable_by_key(|&edge| cost(edge));
    let mut threshold = cost(edges[count - 1]);
    for at in count..edges.len() {
        let own = cost(edges[at]);
        if own < threshold {
            edges.swap(count - 1, at);
            let place = edges[..count - 1].partition_point(|&edge| cost(edge) <= own);
            edges[place..count].rotate_right(1);
            threshold = cost(edges[count - 1]);
        }
    }
}
