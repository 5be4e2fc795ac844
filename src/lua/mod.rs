//! The Lua 5.1 language, with the libraries that Redis gives its scripts. It knows nothing of Redis.
//!
//! Source is parsed to a tree and compiled for a register machine. Every call, including those that
//! metamethods, `pcall` and library callbacks make, is a frame on the heap, so a script never deepens the
//! native stack and [`Vm::run`] can return between any two steps and carry on later. The collector runs only
//! between steps: a native function may hold values in Rust variables without rooting them.
//!
//! Small helpers with many callers are `#[inline(never)]`: their copies would add a fifth to the code.

mod bytecode;
mod compile;
mod error;
mod heap;
mod number;
mod stdlib;
mod value;
mod vm;

pub use error::{Abort, Error, Result};
pub use heap::Limits;
pub use number::truncate;
pub use value::{StrId, TableId, Value};
pub use vm::{Host, Next, Outcome, Pin, Site, Vm};
