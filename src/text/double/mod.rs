//! Doubles as Redis reads and writes them.

mod grisu;
mod read;
mod write;

pub use read::{parse, parse_loosely};
pub use write::{Text, format, with_4_decimals, with_17_digits};
