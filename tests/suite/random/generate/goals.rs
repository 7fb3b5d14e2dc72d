//! Random objectives of every kind.

use std::rc::Rc;

use super::{Maker, Shape};
use crate::random::case::{Exact, Goal, OfPlan};

impl Maker {
    fn finishing_times(&self) -> Rc<OfPlan<Vec<Exact>>> {
        let jobs = self.jobs.clone();
        Rc::new(move |plan| {
            let mut turns: Vec<(usize, i128)> =
                jobs.iter().zip(plan).flat_map(|(job, &count)| (0..count).filter_map(|_| *job)).collect();
            turns.sort_unstable();
            (0..turns.len())
                .map(|at| {
                    turns[..=at].iter().filter(|turn| turn.0 == turns[at].0).map(|turn| turn.1).sum::<i128>().into()
                })
                .collect()
        })
    }

    fn goal(&mut self, kind: u8) -> Goal {
        let ((left, first), (right, second), is_minimized) = (self.linear(), self.linear(), self.random.bool());
        let (times, has_queues) = (self.finishing_times(), self.case.declarations[0].contains("queue"));
        let goal = |text: String, is_minimized, value| Goal { text, is_minimized, value, amounts: None, within: None };
        match kind {
            0 if has_queues => goal("sum(finish)".into(), true, Box::new(move |plan| Some(times(plan).iter().sum()))),
            1 if has_queues => {
                let mean = move |plan: &[i64]| {
                    Some(times(plan))
                        .filter(|all| !all.is_empty())
                        .map(|all| all.iter().sum::<Exact>() / all.len() as i128)
                };
                goal("mean(finish)".into(), true, Box::new(mean))
            }
            2 if has_queues => goal(
                "max(finish)".into(),
                true,
                Box::new(move |plan| Some(times(plan).into_iter().max().unwrap_or_default())),
            ),
            3 if has_queues => goal(
                format!("sum(finish) - {left}"),
                true,
                Box::new(move |plan| Some(times(plan).iter().sum::<Exact>() - first(plan))),
            ),
            4 | 5 if !self.are_large => {
                let ratio = move |plan: &[i64]| {
                    Some(second(plan)).filter(|&below| below > 0.into()).map(|below| first(plan) / below)
                };
                goal(format!("{left} / {right}"), is_minimized, Box::new(ratio))
            }
            6 if is_minimized => {
                goal(format!("max({left}, {right})"), true, Box::new(move |plan| Some(first(plan).max(second(plan)))))
            }
            6 => goal(
                format!("min({left}, {right}, 7)"),
                false,
                Box::new(move |plan| Some(first(plan).min(second(plan)).min(7.into()))),
            ),
            _ => goal(format!("{left} + 1"), is_minimized, Box::new(move |plan| Some(first(plan) + 1))),
        }
    }

    pub(super) fn goals(&mut self, shape: Shape) {
        let count = [0, 1, 1, 1, 1, 2, 2, 3][self.random.usize(usize::from(shape == Shape::Queues)..8)];
        for rank in 0..count {
            let kind = match shape {
                Shape::General => self.random.u8(..11),
                Shape::Queues if rank == 0 => [0, 0, 1, 3][self.random.usize(..4)],
                _ => self.random.u8(if rank > 0 { 4 } else { 7 }..20),
            };
            let mut goal = if shape == Shape::Language { self.nested_goal() } else { self.goal(kind) };
            if goal.amounts.is_some() {
                self.case.goals.push(goal);
                continue;
            }
            if self.random.u8(..6) == 0 {
                let (places, value) = (self.random.i32(-1..=1), goal.value);
                let scale = Exact::from(10).pow(places);
                goal = Goal {
                    text: format!("round({}, {places})", goal.text),
                    value: Box::new(move |plan| Some((value(plan)? * scale).round() / scale)),
                    ..goal
                };
            }
            goal.within = (self.random.u8(..7) == 0).then(|| (self.random.i128(0..30), self.random.bool()));
            self.case.goals.push(goal);
        }
    }
}
