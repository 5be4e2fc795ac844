//! The hash table behind the keyspace and big collections.
//!
//! Items lie in a dense array, which gives O(1) random picks and an order that does not depend on
//! hashing. A removal moves the last item into the gap. Scans run from the top down, so that move can
//! show an item twice but never hide one. An [`Index`] finds an item's slot by its key.

mod index;

use std::ops::{self, Range};

pub use index::seed_hashing;

use self::index::Index;
use super::chunked::Chunked;
use crate::memory::{Evacuation, Movable};

/// With fewer items than this, a table stays in the processor's cache.
const LARGE: usize = 16_384;

pub trait Keyed {
    /// Must not change while the item is in a table.
    fn key(&self) -> &[u8];
}

impl Keyed for Box<[u8]> {
    fn key(&self) -> &[u8] {
        self
    }
}

impl<T> Keyed for (Box<[u8]>, T) {
    fn key(&self) -> &[u8] {
        &self.0
    }
}

/// `==`, with no call for a key of 8 to 16 bytes.
#[inline(always)]
fn is_same(left: &[u8], right: &[u8]) -> bool {
    let ends = |bytes: &[u8]| {
        Some((u64::from_ne_bytes(*bytes.first_chunk()?), u64::from_ne_bytes(*bytes.last_chunk()?)))
    };
    left.len() == right.len()
        && if (8..=16).contains(&left.len()) { ends(left) == ends(right) } else { left == right }
}

/// Items are addressed by slot, `0..len`. A removal changes the last item's slot.
#[derive(Clone)]
pub struct Table<T> {
    items: Chunked<T>,
    index: Index,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Chunked::default(), index: Index::default() }
    }
}

impl<T: Keyed> Table<T> {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// The slot of the item with this key.
    #[inline(never)]
    pub fn find(&self, key: &[u8]) -> Option<usize> {
        self.find_item(key).map(|(slot, _)| slot)
    }

    /// As [`Self::find`], with the item, and inlined.
    #[inline(always)]
    pub fn find_item(&self, key: &[u8]) -> Option<(usize, &T)> {
        self.index.find(
            key,
            #[inline(always)]
            |slot| {
                let item = &self.items[slot];
                is_same(item.key(), key).then_some((slot, item))
            },
        )
    }

    /// Speeds up the lookups of the first few of `keys`, which are about to be made.
    pub fn warm(&self, keys: &mut dyn Iterator<Item = &[u8]>) {
        if self.len() >= LARGE {
            self.index.warm(keys, &|slot| self.items[slot].key());
        }
    }

    /// Tells an empty table how many items are coming.
    pub fn expect(&mut self, count: usize) {
        if self.is_empty() && count >= LARGE {
            self.index = Index::with_capacity(count);
        }
    }

    pub fn get(&self, key: &[u8]) -> Option<&T> {
        self.find(key).map(|slot| &self.items[slot])
    }

    pub fn get_mut(&mut self, key: &[u8]) -> Option<&mut T> {
        self.find(key).map(|slot| &mut self.items[slot])
    }

    /// Adds an item whose key is not in the table, and returns its slot.
    pub fn push(&mut self, item: T) -> usize {
        let slot = self.items.len();
        self.items.push(item);
        self.index.insert(slot, &|slot| self.items[slot].key());
        slot
    }

    /// Removes the item at `slot`; the last item takes its place.
    pub fn swap_remove(&mut self, slot: usize) -> T {
        self.index.swap_remove(slot, self.items.len() - 1, &|slot| self.items[slot].key());
        self.items.swap_remove(slot)
    }

    pub fn remove(&mut self, key: &[u8]) -> Option<T> {
        self.find(key).map(|slot| self.swap_remove(slot))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.items.iter()
    }

    /// One step of a scan: the slots to visit, whose start is the next cursor (0 at the end).
    pub fn scan(&self, cursor: u64, count: usize) -> Range<usize> {
        let end = if cursor == 0 { self.len() } else { cursor.min(self.len() as u64) as usize };
        end.saturating_sub(count)..end
    }

    /// Takes the table apart, an item a call. After the first call it is fit only for more, and for dropping.
    pub fn dismantle(&mut self) -> Option<T> {
        self.index.release_beyond(self.items.len());
        self.items.pop()
    }

    /// See [`Collection::free_some`](super::Collection::free_some).
    pub fn free_some(&mut self, budget: usize) -> usize {
        (0..budget).take_while(|_| self.dismantle().is_some()).count()
    }

    /// Moves the table itself, not what its items point to.
    pub fn vacate_frame(&mut self, from: &mut Evacuation) {
        self.items.vacate_frame(from);
        self.index.vacate(from);
    }

    /// The table's own bytes, plus its items' as estimated from `samples` of them (0 for all).
    pub fn heap_bytes(&self, samples: usize, item_bytes: impl Fn(&T) -> usize) -> usize {
        let sampled = if samples == 0 { self.len() } else { samples.min(self.len()) };
        let total: u64 = self.iter().take(sampled).map(|item| item_bytes(item) as u64).sum();
        let items = (total * self.len() as u64 / sampled.max(1) as u64).min(crate::memory::used() as u64);
        (items as usize).saturating_add(self.items.heap_bytes() + self.index.heap_bytes())
    }
}

impl<T> ops::Index<usize> for Table<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, slot: usize) -> &T {
        &self.items[slot]
    }
}

impl<T> ops::IndexMut<usize> for Table<T> {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut T {
        &mut self.items[slot]
    }
}

impl<T: Movable> Movable for Table<T> {
    fn vacate(&mut self, from: &mut Evacuation) {
        self.items.vacate(from);
        self.index.vacate(from);
    }
}
