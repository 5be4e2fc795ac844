//! Freeing memory when `maxmemory` is reached.
//!
//! LRU and LFU look at a few keys for each eviction and keep the best candidates in a pool. The keys are
//! taken in golden-ratio steps rather than at random, which looks at every key about equally often.

use super::{Class, Entry, Event, Keyspace, Ranking};
use crate::memory;
use crate::types::table::Keyed;

const POOL_SIZE: usize = 32;
const GOLDEN_STEP: u32 = 0x9e37_79b9;
const FREE_SLICE: usize = 128;

/// Remembered by slot, and checked by stamp before use, since slots move.
#[derive(Clone, Copy)]
struct Candidate {
    coldness: u32,
    db: usize,
    slot: usize,
    access: u32,
}

#[derive(Default)]
pub struct Pool {
    /// The coldest last.
    candidates: Vec<Candidate>,
    /// A fraction of the way through the keys, in 2^32nds.
    cursor: u32,
}

impl Keyspace {
    /// Frees memory until `target` bytes or fewer are used. False if nothing is left to free.
    pub fn shrink_to(&mut self, target: usize) -> bool {
        // What eviction itself records is handed to the host straight away, and must not cause more eviction.
        let mut recorded = 0;
        while memory::used().saturating_sub(recorded) > target {
            if self.lazy_free.free_some(FREE_SLICE) > 0 {
                continue;
            }
            let Some((db, slot)) = self.victim() else { return false };
            let entry = self.databases[db].remove(slot);
            let before = memory::used();
            self.report_loss(db, entry.key(), Event { class: Class::Evicted, name: "evicted" });
            recorded += memory::used().saturating_sub(before);
            self.stats.evicted_keys += 1;
            self.discard(entry, self.settings.lazy_eviction);
        }
        true
    }

    fn victim(&mut self) -> Option<(usize, usize)> {
        match self.settings.policy.ranking {
            Ranking::None => None,
            Ranking::Ttl => self.soonest_deadline().map(|(_, db, slot)| (db, slot)),
            Ranking::Random => {
                let eligible = self.eligible_keys()?;
                let index = self.rng.below(eligible);
                self.eligible_key(index)
            }
            Ranking::Lru | Ranking::Lfu => self.coldest(),
        }
    }

    fn coldest(&mut self) -> Option<(usize, usize)> {
        let eligible = self.eligible_keys()?;
        loop {
            for _ in 0..self.settings.eviction_samples * 2 {
                self.pool.cursor = self.pool.cursor.wrapping_add(GOLDEN_STEP);
                let index = (u64::from(self.pool.cursor) * eligible as u64) >> 32;
                let (db, slot) = self.eligible_key(index as usize)?;
                self.consider(db, slot);
            }
            while let Some(Candidate { db, slot, access, .. }) = self.pool.candidates.pop() {
                let entries = &self.databases[db].entries;
                let may_go =
                    |entry: &Entry| !self.settings.policy.volatile || entry.deadline_slot().is_some();
                if slot < entries.len() && entries[slot].access() == access && may_go(&entries[slot]) {
                    return Some((db, slot));
                }
            }
        }
    }

    fn consider(&mut self, db: usize, slot: usize) {
        let entry = &self.databases[db].entries[slot];
        let coldness =
            if self.tracks_frequency() { u32::from(!self.frequency(entry)) } else { self.age(entry) };
        let pool = &mut self.pool.candidates;
        if pool.len() == POOL_SIZE && coldness <= pool[0].coldness {
            return;
        }
        pool.retain(|other| (other.db, other.slot) != (db, slot));
        if pool.len() == POOL_SIZE {
            pool.remove(0);
        }
        let place = pool.partition_point(|other| other.coldness < coldness);
        pool.insert(place, Candidate { coldness, db, slot, access: entry.access() });
    }

    fn eligible_in(&self, db: usize) -> usize {
        let database = &self.databases[db];
        if self.settings.policy.volatile { database.deadlines.len() } else { database.entries.len() }
    }

    fn eligible_keys(&self) -> Option<usize> {
        Some((0..self.databases.len()).map(|db| self.eligible_in(db)).sum()).filter(|&keys| keys > 0)
    }

    /// Numbers the keys that may be evicted, through all databases.
    fn eligible_key(&self, mut index: usize) -> Option<(usize, usize)> {
        for (db, database) in self.databases.iter().enumerate() {
            match index.checked_sub(self.eligible_in(db)) {
                Some(rest) => index = rest,
                None if self.settings.policy.volatile => return Some((db, database.deadlines.at(index).1)),
                None => return Some((db, index)),
            }
        }
        None
    }
}
