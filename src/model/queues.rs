//! Queues, and the order in which they serve a plan.

use super::Lists;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub option: u32,
    pub ticks: i128,
}

/// Durations are whole ticks, with one tick size for all queues.
#[derive(Clone, Debug, Default)]
pub(crate) struct Queues {
    /// The attribute that is each queue.
    pub attributes: Vec<u32>,
    /// Each queue's options in serving order: shortest first, then as declared.
    pub jobs: Lists<Job>,
    pub ticks_per_unit: i128,
    /// The sum of finishing times if everything were taken.
    pub longest_finish: i128,
}

/// `count` turns of one job, back to back.
pub(crate) struct Run {
    pub queue: usize,
    pub job: Job,
    pub start: i128,
    pub count: i64,
}

impl Queues {
    pub fn runs<'a>(&'a self, counts: &'a [i64]) -> impl Iterator<Item = Run> + 'a {
        self.jobs.iter().enumerate().flat_map(move |(queue, jobs)| {
            jobs.iter().filter(|job| counts[job.option as usize] > 0).scan(0, move |clock, &job| {
                let (start, count) = (*clock, counts[job.option as usize]);
                *clock += job.ticks * i128::from(count);
                Some(Run { queue, job, start, count })
            })
        })
    }

    /// The sum of all finishing times, in ticks.
    pub fn finish_sum(&self, counts: &[i64]) -> i128 {
        let run_sum = |run: Run| {
            let count = i128::from(run.count);
            run.start * count + run.job.ticks * (count * (count + 1) / 2)
        };
        self.runs(counts).map(run_sum).sum()
    }
}
