//! The plan checker. It reads the rules as they were written, and shares no code with any solver.
//!
//! Each function here takes the counts of the options, [completed](Model::completed) with the helpers' values.

use super::{Logic, Model, Node, Number, Objective, Score};

/// One way in which a plan is not valid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Breach {
    Count { option: u32 },
    Row { row: usize, sum: i128 },
    Implication { rule: u32 },
    Denominator { objective: usize },
}

/// Evaluates the condition that starts the slice, and moves past it.
pub(crate) fn holds(condition: &mut &[Node], counts: &[i64]) -> bool {
    let node = condition[0].logic();
    *condition = &condition[1..];
    match node {
        Logic::Taken(option) => counts[option as usize] > 0,
        Logic::NotTaken(option) => counts[option as usize] == 0,
        Logic::All(parts) => (0..parts).filter(|_| holds(condition, counts)).count() == parts as usize,
        Logic::Any(parts) => (0..parts).filter(|_| holds(condition, counts)).count() > 0,
    }
}

impl Model {
    /// Sums are known to fit for counts within range, with room to spare for this much more.
    pub fn can_add_up(&self, counts: &[i64]) -> bool {
        counts.iter().zip(&self.most_taken).all(|(count, &most)| (0..=64 * most.max(1)).contains(count))
    }

    pub fn breaches(&self, counts: &[i64]) -> Vec<Breach> {
        let out_of_range =
            (0..).zip(counts.iter().zip(&self.most_taken)).filter(|&(_, (count, &most))| !(0..=most).contains(count));
        let mut breaches: Vec<Breach> = out_of_range.map(|(option, _)| Breach::Count { option }).collect();
        if !self.can_add_up(counts) {
            return breaches;
        }
        for (index, row) in self.rules.rows.iter().enumerate() {
            let sum = row.sum_on(counts);
            if !row.admits(sum) {
                breaches.push(Breach::Row { row: index, sum });
            }
        }
        self.rules.implications.iter().for_each(|(option, rule, mut condition)| {
            let is_broken = counts[option as usize] > 0 && !holds(&mut condition, counts);
            if is_broken && breaches.last() != Some(&Breach::Implication { rule }) {
                breaches.push(Breach::Implication { rule });
            }
        });
        for (objective, wanted) in self.objectives.iter().enumerate() {
            if matches!(&wanted.score, Score::Ratio([_, below]) if below.numerator_on(counts, 0) <= 0) {
                breaches.push(Breach::Denominator { objective });
            }
        }
        breaches
    }

    /// The numerator of each part of each objective.
    pub fn score_parts(&self, counts: &[i64]) -> Vec<Vec<i128>> {
        let finish = self.queues.finish_sum(counts);
        let parts = |score: &Score| score.parts().iter().map(|part| part.numerator_on(counts, finish)).collect();
        self.objectives.iter().map(|objective| parts(&objective.score)).collect()
    }

    /// Each objective's score, rounded as written, on a valid plan, and then the levels of each leximin. `None` if
    /// one does not fit in a number.
    pub fn scores(&self, counts: &[i64]) -> Option<Vec<Number>> {
        let (parts, mut levels) = (self.score_parts(counts), Vec::new());
        let score = |(wanted, parts): (&Objective, Vec<i128>)| {
            levels.extend(wanted.score.levels(&parts)?);
            wanted.rounded(wanted.score.combine(&parts)?)
        };
        let scores: Vec<Number> = self.objectives.iter().zip(parts).map(score).collect::<Option<_>>()?;
        Some([scores, levels].concat())
    }

    /// The part of the scores by which one objective compares plans.
    pub fn levels<'a>(&self, scores: &'a [Number], objective: usize) -> &'a [Number] {
        let count = |wanted: &Objective| if let Score::Leximin(parts) = &wanted.score { parts.len() } else { 0 };
        match count(&self.objectives[objective]) {
            0 => &scores[objective..=objective],
            own => {
                &scores[self.objectives.len() + self.objectives[..objective].iter().map(count).sum::<usize>()..][..own]
            }
        }
    }
}
