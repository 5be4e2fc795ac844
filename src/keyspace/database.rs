//! One numbered database: its entries and their deadlines, kept in step. It tells nobody of its changes.

use super::Entry;
use crate::types::Variant;
use crate::types::deadlines::{Deadlines, Places};
use crate::types::hash::Hash;
use crate::types::table::Table;

#[derive(Default)]
pub struct Database {
    pub(super) entries: Table<Entry>,
    pub(super) deadlines: Deadlines,
    /// The hashes that have fields with a TTL, each under the soonest of them.
    pub(super) field_deadlines: Deadlines,
}

impl Places for Table<Entry> {
    fn place(&self, slot: usize) -> Option<usize> {
        self[slot].deadline_slot()
    }

    fn set_place(&mut self, slot: usize, place: Option<usize>) {
        self[slot].set_deadline_slot(place);
    }
}

/// The entries as `field_deadlines` sees them.
struct Hashes<'a>(&'a mut Table<Entry>);

impl Places for Hashes<'_> {
    fn place(&self, slot: usize) -> Option<usize> {
        self.0[slot].hash()?.listing.get()
    }

    fn set_place(&mut self, slot: usize, place: Option<usize>) {
        if let Some(hash) = self.0[slot].hash_mut() {
            hash.listing.set(place);
        }
    }
}

impl Entry {
    #[inline]
    pub(super) fn hash(&self) -> Option<&Hash> {
        self.value().and_then(Hash::of)
    }

    pub(super) fn hash_mut(&mut self) -> Option<&mut Hash> {
        self.value_mut().and_then(Hash::of_mut)
    }
}

impl Database {
    /// Every entry, even those past their deadline.
    pub fn entries(&self) -> &Table<Entry> {
        &self.entries
    }

    pub fn keys_with_ttl(&self) -> usize {
        self.deadlines.len()
    }

    /// INFO's `subexpiry`.
    pub fn hashes_with_field_ttls(&self) -> usize {
        self.field_deadlines.len()
    }

    pub fn mean_deadline(&self) -> Option<i64> {
        self.deadlines.mean()
    }

    /// When an entry of this database expires, in Unix ms.
    #[inline]
    pub fn deadline(&self, entry: &Entry) -> Option<i64> {
        entry.deadline_slot().map(|place| self.deadlines.at(place).0)
    }

    /// When an entry next changes by itself: it expires, or one of its fields does.
    pub fn next_change(&self, entry: &Entry) -> Option<i64> {
        self.deadline(entry).into_iter().chain(entry.hash().and_then(Hash::soonest_deadline)).min()
    }

    /// The bytes of the key table and of the deadline heaps, without the entries.
    pub fn overhead(&self) -> (usize, usize) {
        (self.entries.heap_bytes(1, |_| 0), self.deadlines.heap_bytes() + self.field_deadlines.heap_bytes())
    }

    pub(super) fn set_deadline(&mut self, slot: usize, deadline: i64) {
        self.entries[slot].note_ttl();
        self.deadlines.set(&mut self.entries, slot, deadline);
    }

    pub(super) fn clear_deadline(&mut self, slot: usize) -> Option<i64> {
        self.deadlines.clear(&mut self.entries, slot)
    }

    /// Lists the hash in `slot` under its soonest field. True if the database's soonest has changed.
    pub(super) fn list_fields(&mut self, slot: usize) -> bool {
        let Some(hash) = self.entries[slot].hash() else { return false };
        let deadline = hash.soonest_deadline();
        if deadline == hash.listing.get().map(|place| self.field_deadlines.at(place).0) {
            return false;
        }
        let soonest = |heap: &Deadlines| heap.soonest().map(|(deadline, _)| deadline);
        let before = soonest(&self.field_deadlines);
        match deadline {
            Some(deadline) => self.field_deadlines.set(&mut Hashes(&mut self.entries), slot, deadline),
            None => self.unlist_fields(slot),
        }
        before != soonest(&self.field_deadlines)
    }

    #[inline]
    fn unlist_fields(&mut self, slot: usize) {
        if !self.field_deadlines.is_empty() {
            self.field_deadlines.clear(&mut Hashes(&mut self.entries), slot);
        }
    }

    /// How many of the two heaps hold anything.
    #[inline]
    pub(super) fn busy_heaps(&self) -> usize {
        usize::from(!self.deadlines.is_empty()) + usize::from(!self.field_deadlines.is_empty())
    }

    /// Puts an entry with the same key in the place of another, whose deadline and access stamp it takes.
    pub(super) fn replace(&mut self, slot: usize, mut entry: Entry) -> Entry {
        self.unlist_fields(slot);
        let old = &mut self.entries[slot];
        entry.set_deadline_slot(old.deadline_slot());
        entry.set_access(old.access());
        std::mem::replace(old, entry)
    }

    pub(super) fn remove(&mut self, slot: usize) -> Entry {
        self.clear_deadline(slot);
        self.unlist_fields(slot);
        let entry = self.entries.swap_remove(slot);
        if slot < self.entries.len() {
            self.deadlines.follow(&self.entries, slot);
            if !self.field_deadlines.is_empty() {
                self.field_deadlines.follow(&Hashes(&mut self.entries), slot);
            }
        }
        entry
    }

    /// Takes the database apart, an entry a call.
    pub(super) fn dismantle(&mut self) -> Option<Entry> {
        self.deadlines.dismantle();
        self.field_deadlines.dismantle();
        self.entries.dismantle()
    }
}
