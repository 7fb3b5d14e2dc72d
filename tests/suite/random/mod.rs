//! Seeded random scenarios against brute force. `ALLOT_ROUNDS=50` runs fifty times as many.

mod case;
mod explanations;
mod exports;
mod generate;
mod repeats;
mod solvers;
mod tables;
mod tiebreaks;

pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("ALLOT_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

pub fn scenario_text(seed: u64) -> String {
    generate::case(seed, [generate::Shape::General, generate::Shape::Language][seed as usize % 2], 6).text()
}
