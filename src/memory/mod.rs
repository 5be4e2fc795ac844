//! How much memory the engine holds, and whether it may take more.

mod allocator;
mod evacuation;
mod heap;

pub use allocator::{block_size, peak, used};
pub(crate) use evacuation::movable;
pub use evacuation::{Evacuation, Movable};
pub use heap::resident;

use crate::error::{OUT_OF_MEMORY, OVER_MAXMEMORY, Result};

/// Writes are refused past this, leaving the rest of wasm's 4 GiB for reads, deletes and fragmentation.
pub const CEILING: usize = 3584 << 20;

/// Allocations up to this size are covered by the check that precedes each command.
const SMALL: u64 = 64 << 10;

/// The `maxmemory` setting, as a guard for allocations whose size a user's number decides.
#[derive(Clone, Copy, Default)]
pub struct Limit {
    /// 0 for none.
    pub maxmemory: u64,
}

impl Limit {
    /// Checks that `bytes` more can be allocated, and returns the size as a `usize`.
    pub fn reserve(&self, bytes: u64) -> Result<usize> {
        if bytes <= SMALL {
            return Ok(bytes as usize);
        }
        let total = bytes.saturating_add(used() as u64);
        if self.maxmemory != 0 && total > self.maxmemory.saturating_add(self.overshoot()) {
            return Err(OVER_MAXMEMORY);
        }
        if total > CEILING as u64 || !can_allocate(bytes as usize) {
            return Err(OUT_OF_MEMORY);
        }
        Ok(bytes as usize)
    }

    /// How far one command may go past `maxmemory`; eviction takes it back before the next.
    fn overshoot(&self) -> u64 {
        (self.maxmemory / 4).max(1 << 20)
    }
}

fn can_allocate(bytes: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    // Without this the optimizer removes the unused allocation and assumes that it succeeded.
    std::hint::black_box(&probe);
    granted
}
