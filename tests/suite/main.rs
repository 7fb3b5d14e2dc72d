//! All integration tests, in one program so that they link once.

mod random;
mod support;
