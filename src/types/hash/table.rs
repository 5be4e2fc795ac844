//! A big hash: a table of records, and a heap of those that have a deadline.

use std::cell::Cell;
use std::ops::Range;

use super::Field;
use super::record::Record;
use crate::memory::movable;
use crate::types::deadlines::{Deadlines, Places};
use crate::types::table::{Keyed, Table};

#[derive(Clone, Default)]
pub struct FieldTable {
    records: Table<Record>,
    deadlines: Deadlines,
    /// Where in the heap `outlives` last found a late deadline, so that asking again is cheap.
    survivor: Cell<Option<usize>>,
}

movable!(FieldTable: records, deadlines);

impl Places for Table<Record> {
    fn place(&self, slot: usize) -> Option<usize> {
        self[slot].place()
    }

    fn set_place(&mut self, slot: usize, place: Option<usize>) {
        self[slot].set_place(place);
    }
}

impl FieldTable {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    #[inline]
    pub fn at(&self, slot: usize) -> Field<'_> {
        let record = &self.records[slot];
        let deadline = record.place().map(|place| self.deadlines.at(place).0);
        Field { name: record.key(), value: record.value(), deadline }
    }

    pub fn get(&self, name: &[u8]) -> Option<Field<'_>> {
        self.records.find(name).map(|slot| self.at(slot))
    }

    pub fn scan(&self, cursor: u64, count: usize) -> Range<usize> {
        self.records.scan(cursor, count)
    }

    /// Adds a field whose name is new.
    pub fn push(&mut self, field: Field) {
        let slot = self.records.push(Record::new(field.name, field.value));
        if field.deadline.is_some() {
            self.set_deadline_at(slot, field.deadline);
        }
    }

    pub fn set(&mut self, name: &[u8], value: &[u8], keep_deadline: bool) -> bool {
        let Some(slot) = self.records.find(name) else {
            self.push(Field { name, value, deadline: None });
            return true;
        };
        self.records[slot].set_value(value);
        if !keep_deadline {
            self.set_deadline_at(slot, None);
        }
        false
    }

    pub fn remove(&mut self, name: &[u8]) -> bool {
        self.records.find(name).map(|slot| self.remove_at(slot)).is_some()
    }

    pub fn set_deadline(&mut self, name: &[u8], deadline: Option<i64>) {
        if let Some(slot) = self.records.find(name) {
            self.set_deadline_at(slot, deadline);
        }
    }

    pub fn soonest_deadline(&self) -> Option<i64> {
        self.deadlines.soonest().map(|(deadline, _)| deadline)
    }

    pub fn remove_soonest(&mut self, report: &mut dyn FnMut(&[u8])) {
        report(self.remove_at(self.deadlines.at(0).1).key());
    }

    pub fn outlives(&self, time: i64) -> bool {
        if self.deadlines.len() < self.len() {
            return true;
        }
        // From the end, since the latest deadlines are in the heap's leaves.
        let mut places = self.survivor.get().into_iter().chain((0..self.len()).rev());
        let survivor = places.find(|&place| place < self.len() && self.deadlines.at(place).0 > time);
        self.survivor.set(survivor);
        survivor.is_some()
    }

    pub fn heap_bytes(&self, samples: usize) -> usize {
        self.records.heap_bytes(samples, Record::heap_bytes).saturating_add(self.deadlines.heap_bytes())
    }

    pub fn free_some(&mut self, budget: usize) -> usize {
        let freed = self.records.free_some(budget);
        (0..freed.min(self.deadlines.len())).for_each(|_| self.deadlines.dismantle());
        freed
    }

    fn set_deadline_at(&mut self, slot: usize, deadline: Option<i64>) {
        match deadline {
            Some(deadline) => self.deadlines.set(&mut self.records, slot, deadline),
            None => drop(self.deadlines.clear(&mut self.records, slot)),
        }
    }

    fn remove_at(&mut self, slot: usize) -> Record {
        self.set_deadline_at(slot, None);
        let record = self.records.swap_remove(slot);
        if slot < self.records.len() {
            self.deadlines.follow(&self.records, slot);
        }
        record
    }
}
