//! From key to slot, in shards small enough that resizing one is never a pause.
//!
//! Shards are added and removed one at a time, by linear hashing. The code is not generic over the
//! item, so the module holds one copy of it.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::memory::{Evacuation, Movable, block_size};

/// The mean number of slots in a shard at which one more shard is split off.
const SHARD_LOAD: usize = 1024;

/// The most keys that one call of [`Index::warm`] takes.
const WARMED_AT_ONCE: usize = 32;

thread_local! {
    static SEED: Cell<u64> = const { Cell::new(0) };
}

/// Sets the seed of tables made from now on. A wasm instance holds one engine, so this is per engine.
pub fn seed_hashing(seed: u64) {
    SEED.set(seed);
}

type KeyAt<'a, 'k> = &'a dyn Fn(usize) -> &'k [u8];

#[derive(Clone)]
pub struct Index {
    shards: Vec<HashTable<u32>>,
    seed: u64,
}

impl Default for Index {
    fn default() -> Self {
        Self { shards: Vec::new(), seed: SEED.get() }
    }
}

#[inline]
fn hash(seed: u64, key: &[u8]) -> u64 {
    let mut hasher = FixedState::with_seed(seed).build_hasher();
    hasher.write(key);
    // One more mix, since the shard, the bucket and the tag each take different bits.
    let hash = hasher.finish();
    (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(16)
}

/// Brings keys into the processor's cache. Wasm has no prefetch instruction, so these are real reads, in a loop
/// short enough for the misses of many keys to overlap.
#[inline(never)]
fn warm(slots: &mut dyn Iterator<Item = u32>, key_at: KeyAt) {
    let mut bits = 0;
    for slot in slots {
        bits ^= key_at(slot as usize).last().copied().unwrap_or(0);
    }
    std::hint::black_box(bits);
}

impl Index {
    /// An index that takes `count` slots with hardly any rehashing.
    pub fn with_capacity(count: usize) -> Self {
        let shards = count.div_ceil(SHARD_LOAD);
        let parts = shards.next_power_of_two();
        // A shard that has not been split yet holds two parts.
        let unsplit = (shards - parts / 2).min(shards)..parts / 2;
        let shard =
            |index| HashTable::with_capacity(count / parts * (1 + usize::from(unsplit.contains(&index))));
        Self { shards: (0..shards).map(shard).collect(), ..Self::default() }
    }

    /// Makes the next lookups of `keys` hit the cache: each would otherwise wait for four misses in turn.
    pub fn warm(&self, keys: &mut dyn Iterator<Item = &[u8]>, key_at: KeyAt) {
        let mut hashes = [0; WARMED_AT_ONCE];
        let count = hashes.iter_mut().zip(keys).map(|(place, key)| *place = hash(self.seed, key)).count();
        let mut slots = [0; WARMED_AT_ONCE];
        for (slot, &hash) in slots.iter_mut().zip(&hashes[..count]) {
            *slot = self.shards[self.shard_of(hash)].iter_hash(hash).next().copied().unwrap_or(0);
        }
        warm(&mut slots[..count].iter().copied(), key_at);
    }

    #[inline(always)]
    pub fn find<R>(&self, key: &[u8], if_holds_key: impl Fn(usize) -> Option<R>) -> Option<R> {
        let hash = hash(self.seed, key);
        let shard = self.shards.get(self.shard_of(hash))?;
        for &slot in shard.iter_hash(hash) {
            if let Some(found) = if_holds_key(slot as usize) {
                return Some(found);
            }
        }
        None
    }

    /// Records the newest, and so highest, slot.
    pub fn insert(&mut self, slot: usize, key_at: KeyAt) {
        if slot >= self.shards.len() * SHARD_LOAD {
            self.split(key_at);
        }
        self.place(slot as u32, key_at);
    }

    /// Forgets `slot`, and gives its number to the item that is now at `last`.
    pub fn swap_remove(&mut self, slot: usize, last: usize, key_at: KeyAt) {
        if last == 0 {
            self.shards = Vec::new();
            return;
        }
        if last * 4 < (self.shards.len() - 1) * SHARD_LOAD {
            self.merge(key_at);
        }
        let seed = self.seed;
        let removed = hash(seed, key_at(slot));
        let shard = self.shard_of(removed);
        let shard = &mut self.shards[shard];
        if let Ok(found) = shard.find_entry(removed, |&other| other as usize == slot) {
            found.remove();
        }
        if shard.capacity() > 32 && shard.len() * 8 < shard.capacity() {
            shard.shrink_to(shard.len() * 2, |&other| hash(seed, key_at(other as usize)));
        }
        if slot != last {
            let moved = hash(seed, key_at(last));
            let shard = self.shard_of(moved);
            if let Some(found) = self.shards[shard].find_mut(moved, |&other| other as usize == last) {
                *found = slot as u32;
            }
        }
    }

    /// For a table being taken apart: frees shards in step with the `remaining` items.
    pub fn release_beyond(&mut self, remaining: usize) {
        self.shards.truncate(remaining * 4 / SHARD_LOAD);
    }

    pub fn heap_bytes(&self) -> usize {
        let shards: usize = self.shards.iter().map(|shard| block_size(shard.allocation_size())).sum();
        shards + block_size(self.shards.capacity() * size_of::<HashTable<u32>>())
    }

    /// Uses bits of the hash that hashbrown takes neither for the bucket nor for the tag.
    #[inline(always)]
    fn shard_of(&self, hash: u64) -> usize {
        let mask = self.shards.len().next_power_of_two() - 1;
        let shard = (hash >> 32) as usize & mask;
        if shard < self.shards.len() { shard } else { shard & (mask >> 1) }
    }

    fn place(&mut self, slot: u32, key_at: KeyAt) {
        let seed = self.seed;
        let rehash = |&slot: &u32| hash(seed, key_at(slot as usize));
        let hash = rehash(&slot);
        let shard = self.shard_of(hash);
        let shard = &mut self.shards[shard];
        if shard.len() == shard.capacity() {
            warm(&mut shard.iter().copied(), key_at);
        }
        shard.insert_unique(hash, slot, rehash);
    }

    fn split(&mut self, key_at: KeyAt) {
        let Some(level) = self.shards.len().checked_ilog2() else {
            self.shards = vec![HashTable::new()];
            return;
        };
        let source = self.shards.len() - (1 << level);
        let half = self.shards[source].len() / 2;
        let slots = std::mem::replace(&mut self.shards[source], HashTable::with_capacity(half));
        self.shards.push(HashTable::with_capacity(half));
        self.place_all(slots, key_at);
    }

    fn merge(&mut self, key_at: KeyAt) {
        let slots = self.shards.pop().unwrap_or_default();
        self.place_all(slots, key_at);
    }

    fn place_all(&mut self, slots: HashTable<u32>, key_at: KeyAt) {
        warm(&mut slots.iter().copied(), key_at);
        slots.into_iter().for_each(|slot| self.place(slot, key_at));
    }
}

impl Movable for Index {
    fn vacate(&mut self, from: &mut Evacuation) {
        from.buffer(&mut self.shards);
        for shard in &mut self.shards {
            let address = shard.iter().next().map_or(0, |slot| std::ptr::from_ref(slot).addr());
            if from.should_copy(address, shard.allocation_size()) {
                *shard = shard.clone();
            }
        }
    }
}
