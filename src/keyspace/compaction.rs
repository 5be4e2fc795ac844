//! Keeps wasm's memory near `maxmemory` when the sizes of values change.
//!
//! Evicting small values leaves small holes, which big values cannot use, and linear memory never shrinks.
//! So once it has outgrown `maxmemory` by an eighth, each write that is bigger than usual pays for part of
//! a sweep over the keys, which empties one window of the heap, each in turn, into the holes elsewhere.

use std::ops::Range;

use super::Keyspace;
use crate::memory::{self, Evacuation, Movable};

/// The stack and static data, and room for the buffers of ordinary commands.
const FIXED_BYTES: u64 = 2 << 20;

/// The fewest keys worth setting up an evacuation for.
const LEAST_STEP: u64 = 16_384;

#[derive(Default)]
pub struct Compaction {
    window: Range<usize>,
    /// The next key to visit, as its database and slot.
    cursor: (usize, usize),
    /// How many keys the writes so far have paid to visit.
    credit: u64,
    used_before: usize,
}

/// The size of linear memory past which an engine with this `maxmemory` compacts.
pub fn allowance(maxmemory: u64) -> u64 {
    if maxmemory == 0 { u64::MAX } else { maxmemory.saturating_add(maxmemory / 8 + FIXED_BYTES) }
}

impl Keyspace {
    /// Runs `evict`, and does the share of compaction that the growth since the last call owes.
    pub fn compacting<R>(&mut self, evict: impl FnOnce(&mut Self) -> R) -> R {
        let grown = memory::used().saturating_sub(self.compaction.used_before);
        let outcome = evict(self);
        self.compaction.used_before = memory::used();
        self.compact(grown as u64);
        outcome
    }

    fn compact(&mut self, grown: u64) {
        let maxmemory = self.settings.memory.maxmemory;
        let (used, resident) = (memory::used() as u64, memory::resident());
        let Some(excess) = resident.checked_sub(allowance(maxmemory)) else { return };
        let keys: u64 = self.databases.iter().map(|db| db.entries.len() as u64).sum();
        if grown * keys <= 2 * used {
            return;
        }
        // Half of the free space can take in what a window holds. The further memory has grown, the more
        // windows are emptied for each one that big writes fill: from 6 up to 24, as most hold little to gain.
        let window = (resident.saturating_sub(used) / 2).max(1);
        let haste = 6 * (1 + (excess * 16 / maxmemory).min(3));
        self.compaction.credit += (grown * keys * haste / window + 1).min(keys);
        if self.compaction.credit >= keys.min(LEAST_STEP) {
            self.sweep(window as usize);
        }
    }

    fn sweep(&mut self, window: usize) {
        if self.compaction.cursor == (0, 0) {
            let last_end = self.compaction.window.end;
            let start = if (last_end as u64) < memory::resident() { last_end } else { 0 };
            self.compaction.window = start..start.saturating_add(window);
        }
        let mut evacuation = Evacuation::new(self.compaction.window.clone());
        let mut budget = std::mem::take(&mut self.compaction.credit) as usize;
        let (first, mut start) = std::mem::take(&mut self.compaction.cursor);
        for (index, db) in self.databases.iter_mut().enumerate().skip(first) {
            let end = db.entries.len().min(start.saturating_add(budget));
            (start..end).for_each(|slot| db.entries[slot].vacate(&mut evacuation));
            if end < db.entries.len() {
                self.compaction.cursor = (index, end);
                return;
            }
            budget -= end.saturating_sub(std::mem::take(&mut start));
            db.entries.vacate_frame(&mut evacuation);
            db.deadlines.vacate(&mut evacuation);
            db.field_deadlines.vacate(&mut evacuation);
        }
    }
}
