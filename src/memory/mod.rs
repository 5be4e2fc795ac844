//! How much memory the engine holds, and whether it may take more.

mod allocator;
mod append;
mod evacuation;
mod heap;
mod room;

pub use allocator::{block_size, peak, used};
pub use append::append_if_room;
pub(crate) use evacuation::movable;
pub use evacuation::{Evacuation, Movable};
pub use heap::resident;
pub use room::*;

use crate::error::Result;

/// The `maxmemory` setting, as a guard for allocations whose size a user's number decides.
#[derive(Clone, Copy, Default)]
pub struct Limit {
    /// 0 for none.
    pub maxmemory: u64,
}

impl Limit {
    /// Checks that a value of `bytes` can be added, and returns the size as a `usize`.
    pub fn reserve(&self, bytes: u64) -> Result<usize> {
        if self.maxmemory == 0 {
            reserve_unlimited(bytes)?;
        } else {
            check_value(bytes)?;
            reserve(bytes)?;
        }
        Ok(bytes as usize)
    }
}
