//! Counts a script's memory and work.

use crate::lua::error::{Abort, Error, OUT_OF_MEMORY, Result};
use crate::memory;

#[derive(Clone, Copy)]
pub struct Limits {
    /// Bytes that may be live. Garbage may add a quarter to that.
    pub memory: usize,
    /// Work that one step which cannot be paused, such as a pattern match, may do beyond its budget.
    pub overdraft: i64,
}

pub struct Meter {
    /// Work left before the VM pauses. A unit is about one instruction.
    pub fuel: i64,
    /// Bytes live at the last collection, plus all allocated since.
    pub bytes: usize,
    /// The value of `bytes` at which to collect.
    pub threshold: usize,
    pub limits: Limits,
}

const SMALLEST_STEP: usize = 48 << 10;

impl Default for Meter {
    fn default() -> Meter {
        let limits = Limits { memory: usize::MAX, overdraft: i64::MAX };
        Meter { fuel: 0, bytes: 0, threshold: SMALLEST_STEP, limits }
    }
}

impl Meter {
    /// Counts work that the VM will pause for at its next chance.
    #[inline(always)]
    pub fn spend(&mut self, work: usize) {
        self.fuel -= work as i64;
    }

    /// Counts work within a step that could go on for very long.
    #[inline]
    pub fn charge(&mut self, work: usize) -> Result<()> {
        self.spend(work);
        if self.fuel < -self.limits.overdraft { Err(Error::Abort(Abort::Work)) } else { Ok(()) }
    }

    /// Bytes that may still be allocated before the next collection.
    pub fn room(&self) -> usize {
        self.limits.memory.saturating_add(self.limits.memory / 4).saturating_sub(self.bytes)
    }

    #[inline]
    pub fn allocate(&mut self, bytes: usize) -> Result<()> {
        // The collector and the table of strings need a share of the heap again, and cannot fail.
        if bytes > self.room() || memory::borrow(bytes as u64 + self.bytes as u64 / 4).is_err() {
            return Err(OUT_OF_MEMORY);
        }
        self.bytes += bytes;
        self.spend(bytes / 8);
        Ok(())
    }

    /// Grows `items` to exactly `length`, counting the memory first.
    #[inline(never)]
    pub fn extend<T: Copy>(&mut self, items: &mut Vec<T>, length: usize, filler: T) -> Result<()> {
        let more = length.saturating_sub(items.len());
        self.allocate(more.saturating_mul(size_of::<T>()))?;
        items.try_reserve_exact(more).map_err(|_| OUT_OF_MEMORY)?;
        items.resize(length, filler);
        Ok(())
    }

    /// Records what a collection left. `slots` is how many the next one must sweep, in use or not.
    pub(super) fn collected(&mut self, live: usize, slots: usize) {
        let step = live.max(slots * 8).max(SMALLEST_STEP);
        self.bytes = live;
        self.threshold = live.saturating_add(step.min(self.limits.memory / 4));
        self.spend(slots * 2 + live / 32);
    }
}
