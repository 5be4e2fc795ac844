//! Numbers and patterns as Redis reads and writes them in byte strings.

pub mod double;
pub mod glob;
pub mod integer;
pub mod long_double;

pub use integer::{Decimal, parse_i64};
