//! The data structures behind values. They know nothing of commands, keys or replies.

pub mod bits;
pub mod chunked;
pub mod deadlines;
pub mod geo;
pub mod hash;
pub mod hyperloglog;
pub mod list;
pub mod packed;
pub mod set;
pub mod stream;
pub mod string;
pub mod table;
mod thresholds;
mod value;
pub mod zset;

pub use thresholds::Thresholds;
pub use value::{Collection, Kind, Value, Variant};
