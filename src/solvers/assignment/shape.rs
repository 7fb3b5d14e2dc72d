//! Recognises jobs and places in a problem's rows.

use std::sync::OnceLock;

use super::placement::Placement;
use crate::model::Lists;
use crate::solvers::NO_INDEX;
use crate::solvers::answer::Misfit;
use crate::solvers::domain::Tightened;
use crate::solvers::problem::{LiveRow, Problem};

/// The place for jobs that go nowhere, or somewhere that no rule limits.
pub(super) const ANYWHERE: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// `NO_INDEX` for leaving the job out.
    pub variable: u32,
    pub place: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub least: usize,
    pub most: usize,
    pub is_queue: bool,
}

pub(in crate::solvers) struct Shape {
    /// Each job takes exactly one of its edges.
    pub(super) jobs: Lists<Edge>,
    pub(super) places: Vec<Place>,
    /// For each variable, its duration in its queue. Empty without queues.
    pub(super) ticks: Vec<i128>,
    is_two_sided: bool,
    /// The best placement, once it has been found.
    pub(super) placement: OnceLock<Placement>,
}

impl Edge {
    pub fn cost(self, problem: &Problem) -> i128 {
        problem.gain.get(self.variable as usize).map_or(0, |gain| -gain)
    }
}

impl Shape {
    pub(super) fn cost_per_turn(&self, problem: &Problem, edge: Edge) -> i128 {
        self.ticks.get(edge.variable as usize).map_or(0, |ticks| ticks * problem.finish_cost)
    }

    /// Whether jobs compete for places, so that this is more than picking from separate groups.
    pub fn is_two_sided(&self) -> bool {
        self.is_two_sided
    }

    pub fn describe(&self) -> String {
        format!("each job picks one {}", if self.ticks.is_empty() { "place" } else { "queue" })
    }
}

/// A rule on how many of some options are taken.
struct Count<'a> {
    live: LiveRow<'a>,
    least: usize,
    most: usize,
    /// The count of a neighbour, and whether this one is on the other side from it: a union-find with parity.
    parent: (u32, bool),
}

fn count<'a>(problem: &Problem, live: &LiveRow<'a>, number: u32) -> Result<Count<'a>, Misfit> {
    let misfit = |reason| Misfit::at(live.row.rule, reason);
    let mut terms = problem.free_terms(live);
    let weight = terms.clone().next().map_or(1, |(_, weight)| weight);
    if !live.row.is_unit() && terms.any(|(_, other)| other != weight) {
        return Err(misfit("it weighs options differently, and does not just count them"));
    }
    if live.widest != weight.abs() {
        return Err(misfit("it involves an option with `up to`"));
    }
    let (low, high) = (live.low.max(live.least), live.high.min(live.most));
    let (low, high) = if weight > 0 { (low, high) } else { (-high, -low) };
    let (least, most) = (((low + weight.abs() - 1) / weight.abs()) as usize, (high / weight.abs()) as usize);
    Ok(Count { live: *live, least, most, parent: (number, false) })
}

fn side(counts: &mut [Count], mut at: u32) -> (u32, bool) {
    let mut is_flipped = false;
    while counts[at as usize].parent.0 != at {
        let (parent, differs) = counts[at as usize].parent;
        let (grandparent, more) = counts[parent as usize].parent;
        counts[at as usize].parent = (grandparent, differs ^ more);
        (at, is_flipped) = (grandparent, is_flipped ^ differs ^ more);
    }
    (at, is_flipped)
}

pub(in crate::solvers) fn recognise(problem: Tightened) -> Result<Shape, Misfit> {
    let problem = problem.get();
    let mut counts: Vec<Count> = Vec::new();
    let mut counted_in = Vec::new();
    for (number, live) in (0..).zip(problem.live_rows()) {
        counts.push(count(problem, &live, number)?);
        counted_in.resize(problem.len(), [NO_INDEX; 2]);
        let misfit = |reason| Misfit::at(live.row.rule, reason);
        let mut own = (number, false);
        for (variable, _) in problem.free_terms(&live) {
            match &mut counted_in[variable as usize] {
                [first @ NO_INDEX, _] => *first = number,
                [first, second @ NO_INDEX] => {
                    *second = number;
                    let other = side(&mut counts, *first);
                    if other == own {
                        return Err(misfit("its options cannot be arranged as jobs against places"));
                    }
                    if other.0 != own.0 {
                        counts[own.0 as usize].parent = (other.0, own.1 == other.1);
                        own = (other.0, !other.1);
                    }
                }
                _ => return Err(misfit("it counts options that two other rules count already")),
            }
        }
    }
    counted_in.resize(problem.len(), [NO_INDEX; 2]);
    let mut places = vec![Place { least: 0, most: usize::MAX, is_queue: false }];
    let (queue_of, ticks) = queues(problem, &mut places)?;
    let is_queued = |variable: u32| queue_of.get(variable as usize).is_some_and(|&queue| queue != ANYWHERE);
    let is_job = pick_jobs(problem, &mut counts, is_queued)?;

    let mut place_of = vec![ANYWHERE; counts.len()];
    for (at, count) in counts.iter().enumerate().filter(|&(at, _)| !is_job[at]) {
        place_of[at] = places.len() as u32;
        places.push(Place { least: count.least, most: count.most, is_queue: false });
    }
    let edge = |variable: u32| {
        // Of a variable's counts and queue, at most one is a place, and the others read as `ANYWHERE`.
        let places = counted_in[variable as usize].into_iter().filter_map(|count| place_of.get(count as usize));
        Edge { variable, place: places.chain(queue_of.get(variable as usize)).copied().max().unwrap_or(ANYWHERE) }
    };
    let (mut jobs, left_out) = (Lists::default(), Edge { variable: NO_INDEX, place: ANYWHERE });
    jobs.reserve(problem.len() + counts.len());
    for (count, _) in counts.iter().zip(&is_job).filter(|(_, is_job)| **is_job) {
        jobs.push(
            problem
                .free_terms(&count.live)
                .map(|(variable, _)| edge(variable))
                .chain((count.least == 0).then_some(left_out)),
        );
    }
    let is_two_sided = !ticks.is_empty() || jobs.items().iter().any(|edge| edge.place != ANYWHERE);
    for variable in 0..problem.len() as u32 {
        let has_job = counted_in[variable as usize].iter().any(|&count| is_job.get(count as usize) == Some(&true));
        if !has_job && edge(variable).place != ANYWHERE {
            jobs.push([edge(variable)].into_iter().chain((problem.range(variable) > 0).then_some(left_out)));
        }
    }
    Ok(Shape { jobs, places, ticks, is_two_sided, placement: OnceLock::new() })
}

/// Each variable's queue, as a place, and its duration there.
fn queues(problem: &Problem, places: &mut Vec<Place>) -> Result<(Vec<u32>, Vec<i128>), Misfit> {
    if problem.finish_cost == 0 {
        return Ok((Vec::new(), Vec::new()));
    }
    let (mut queue_of, mut ticks) = (vec![ANYWHERE; problem.len()], vec![0; problem.len()]);
    for jobs in problem.queues.jobs.iter() {
        for job in jobs.iter().filter(|job| job.ticks > 0 && problem.upper[job.option as usize] > 0) {
            if problem.upper[job.option as usize] > 1 {
                return Err(Misfit::of_data("an option in a queue has `up to`"));
            }
            (queue_of[job.option as usize], ticks[job.option as usize]) = (places.len() as u32, job.ticks);
        }
        places.push(Place { least: 0, most: usize::MAX, is_queue: true });
    }
    Ok((queue_of, ticks))
}

/// In each connected set of counts, one side must allow at most one each. That side is the jobs.
fn pick_jobs(problem: &Problem, counts: &mut [Count], is_queued: impl Fn(u32) -> bool) -> Result<Vec<bool>, Misfit> {
    #[derive(Clone, Copy, Default)]
    struct Side {
        oversized: Option<u32>,
        queued: Option<u32>,
        demanding: usize,
    }
    let sides: Vec<(u32, bool)> = (0..counts.len() as u32).map(|count| side(counts, count)).collect();
    let mut summaries = vec![[Side::default(); 2]; counts.len()];
    for (count, &(root, is_flipped)) in counts.iter().zip(&sides) {
        let summary = &mut summaries[root as usize][usize::from(is_flipped)];
        summary.oversized = summary.oversized.or((count.most != 1 || count.least > 1).then_some(count.live.row.rule));
        if problem.finish_cost != 0 && problem.free_terms(&count.live).any(|(variable, _)| is_queued(variable)) {
            summary.queued = Some(count.live.row.rule);
        }
        summary.demanding += count.least;
    }
    let are_jobs = |&(root, is_flipped): &(u32, bool)| {
        let summary = &summaries[root as usize];
        let obstacle = |jobs: usize| summary[jobs].oversized.or(summary[1 - jobs].queued);
        let jobs = match (obstacle(0), obstacle(1)) {
            (None, None) => usize::from(summary[1].demanding > summary[0].demanding),
            (None, _) => 0,
            (_, None) => 1,
            (Some(rule), _) => return Err(Misfit::at(rule, "it does not make each job pick one place")),
        };
        Ok(jobs == usize::from(is_flipped))
    };
    sides.iter().map(are_jobs).collect()
}
