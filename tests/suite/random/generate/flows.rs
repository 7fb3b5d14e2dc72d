//! Random rules that make a network.

use std::rc::Rc;

use super::Maker;
use crate::random::case::Exact;

/// Options, each with 1 or -1.
type Tally = Vec<(usize, i128)>;

impl Maker {
    pub(super) fn flow_rules(&mut self) {
        let plan: Vec<i64> = self.case.most.iter().map(|&most| self.random.i64(0..=most)).collect();
        let tallies = if self.random.u8(..3) == 0 { self.balances() } else { self.nested_counts() };
        let mut misses: Vec<super::Amount> = Vec::new();
        for tally in tallies.into_iter().filter(|tally| !tally.is_empty()) {
            let weight = [1, 1, 8, -1][self.random.usize(..4)];
            let terms: Vec<String> =
                tally.iter().map(|(option, sign)| format!("{} * x[{option}]", sign * weight)).collect();
            let sum =
                move |plan: &[i64]| tally.iter().map(|&(at, sign)| sign * weight * i128::from(plan[at])).sum::<i128>();
            // Nearly all the limits fit one plan.
            let near = sum(&plan) + weight * (self.random.i128(-19..=19) / 19);
            let (low, high) = (near - self.random.i128(0..2), near + [0, 0, 1, 99][self.random.usize(..4)]);
            let text = format!("require {} in ({low})..({high})", terms.join(" + "));
            if self.random.u8(..5) > 0 {
                self.add(text, move |plan| (low..=high).contains(&sum(plan)));
                continue;
            }
            let bent =
                format!("require {} == {near} else {{ fine: 3 }} as \"bend{}\"", terms.join(" + "), misses.len());
            misses.push(Rc::new(move |plan| (sum(plan) - near).abs().into()));
            self.case.bends.push((bent, misses[misses.len() - 1].clone()));
        }
        if !misses.is_empty() {
            let (text, gain) = self.linear();
            let value = move |plan: &[i64]| Some(gain(plan) - misses.iter().map(|miss| miss(plan) * 3).sum::<Exact>());
            self.case.goals.push(crate::random::case::Goal {
                text: format!("{text} - fine"),
                is_minimized: false,
                value: Box::new(value),
                amounts: None,
                within: None,
            });
        }
    }

    /// Rows within pairs of rows, columns within pairs of columns, and the whole.
    fn nested_counts(&mut self) -> Vec<Tally> {
        let (cells, mut tallies) = (&self.cells, Vec::new());
        for (side, width) in [(0, 1), (1, 1), (0, 2), (1, 2), (0, 99)] {
            let group =
                |key: usize| (0..cells.len()).filter(|&at| cells[at][side] / width == key).map(|at| (at, 1)).collect();
            if width == 1 || self.random.bool() {
                tallies.extend((0..cells.len()).map(group));
            }
        }
        tallies
    }

    /// Each option goes from one place to another. Some places are outside.
    fn balances(&mut self) -> Vec<Tally> {
        let places = 3 + self.cells.len() / 4;
        let mut tallies = vec![Vec::new(); places];
        for option in 0..self.cells.len() {
            let from = self.random.usize(..places);
            tallies[from].push((option, -1));
            tallies[(from + self.random.usize(1..places)) % places].push((option, 1));
        }
        tallies.split_off(self.random.usize(..2))
    }
}
