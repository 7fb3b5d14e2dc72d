//! Caps on the size of input, so that a slip ends in a message and not in a frozen machine.

use super::Diagnostic;

/// The deepest nesting of brackets, blocks and `if`s. It guards the stack, so it cannot be raised.
pub(crate) const MAX_NESTING: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub file_bytes: usize,
    pub statement_tokens: usize,
    pub scenario_tokens: usize,
    pub steps: usize,
    pub options: usize,
    pub rules: usize,
    pub terms: usize,
    pub cells: usize,
}

impl Limits {
    pub fn times(factor: u32) -> Limits {
        // Options, terms and byte offsets are indexed by 32 bits, whatever the factor.
        let indexed = |base: usize| base.saturating_mul(factor.max(1) as usize).min(1 << 30);
        Limits {
            file_bytes: indexed(128 << 20),
            statement_tokens: indexed(200_000),
            scenario_tokens: indexed(3_000_000),
            steps: 80_000_000_usize.saturating_mul(factor.max(1) as usize),
            options: indexed(5_000_000),
            rules: indexed(5_000_000),
            terms: indexed(30_000_000),
            cells: indexed(40_000_000),
        }
    }

    pub fn exceeded(what: &str, limit: usize) -> Diagnostic {
        Diagnostic::error(format!("this passes the limit of {limit} {what}"))
            .hint("if the size is intended, `--raise-limits 10` allows ten times as much")
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits::times(1)
    }
}
