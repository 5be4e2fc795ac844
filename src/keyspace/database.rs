//! One numbered database: its entries and their deadlines, kept in step. It tells nobody of its changes.

use super::Entry;
use super::deadlines::Deadlines;
use crate::types::table::Table;

#[derive(Default)]
pub struct Database {
    pub(super) entries: Table<Entry>,
    pub(super) deadlines: Deadlines,
}

impl Database {
    /// Every entry, even those past their deadline.
    pub fn entries(&self) -> &Table<Entry> {
        &self.entries
    }

    pub fn keys_with_ttl(&self) -> usize {
        self.deadlines.len()
    }

    pub fn mean_deadline(&self) -> Option<i64> {
        self.deadlines.mean()
    }

    /// When an entry of this database expires, in Unix ms.
    #[inline]
    pub fn deadline(&self, entry: &Entry) -> Option<i64> {
        entry.deadline_slot().map(|place| self.deadlines.at(place).0)
    }

    /// The bytes of the key table and of the deadline heap, without the entries.
    pub fn overhead(&self) -> (usize, usize) {
        (self.entries.heap_bytes(1, |_| 0), self.deadlines.heap_bytes())
    }

    pub(super) fn set_deadline(&mut self, slot: usize, deadline: i64) {
        self.entries[slot].note_ttl();
        self.deadlines.set(&mut self.entries, slot, deadline);
    }

    pub(super) fn clear_deadline(&mut self, slot: usize) -> Option<i64> {
        self.deadlines.clear(&mut self.entries, slot)
    }

    /// Puts an entry with the same key in the place of another, whose deadline and access stamp it takes.
    pub(super) fn replace(&mut self, slot: usize, mut entry: Entry) -> Entry {
        let old = &mut self.entries[slot];
        entry.set_deadline_slot(old.deadline_slot());
        entry.set_access(old.access());
        std::mem::replace(old, entry)
    }

    pub(super) fn remove(&mut self, slot: usize) -> Entry {
        self.clear_deadline(slot);
        let entry = self.entries.swap_remove(slot);
        if slot < self.entries.len() {
            self.deadlines.follow(&self.entries[slot], slot);
        }
        entry
    }

    /// Takes the database apart, an entry a call.
    pub(super) fn dismantle(&mut self) -> Option<Entry> {
        self.deadlines.dismantle();
        self.entries.dismantle()
    }
}
