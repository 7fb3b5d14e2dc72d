//! Draws that anyone can repeat.

use sha2::{Digest, Sha256};

use crate::model::Number;
use crate::outcome::Plan;

pub(super) const PLACES: u32 = 18;

/// The first 8 bytes of the SHA-256 of the seed, a line feed and the key.
pub(super) fn digest(seed: &str, key: &str) -> u64 {
    let digest = Sha256::new().chain_update(seed).chain_update("\n").chain_update(key).finalize();
    digest.iter().take(8).fold(0, |draw, &byte| draw << 8 | u64::from(byte))
}

/// That digest over 2^64, as its first decimal places.
pub(super) fn digits(seed: &str, key: &str) -> i64 {
    ((u128::from(digest(seed, key)) * 10_u128.pow(PLACES)) >> 64) as i64
}

/// A number from 0 to 1 that depends on nothing but the seed and the key. It is a script's `draw(seed, key)`.
pub fn draw(seed: impl ToString, key: impl ToString) -> Number {
    let digits = digits(&seed.to_string(), &key.to_string());
    Number::fraction(digits.into(), 10_i128.pow(PLACES)).expect("18 places fit")
}

/// The key that `lottery` draws for a plan.
pub(super) fn plan_key(plan: &Plan) -> String {
    let mut lines: Vec<String> =
        plan.chosen().map(|chosen| format!("{} {}\n", chosen.option, chosen.quantity)).collect();
    lines.sort();
    lines.concat()
}
