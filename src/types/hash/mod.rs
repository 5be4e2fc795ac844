//! Hashes: packed while small, a table after that. Any field may have a deadline.
//!
//! A hash knows no clock. It holds a field until it is told to remove it, even past its deadline.

mod packed;
mod record;
mod table;

use self::packed::PackedFields;
use self::table::FieldTable;
use super::{Collection, Thresholds};
use crate::memory::{block_size, movable};

/// The latest deadline that Redis lets a field have, in Unix ms.
pub const MAX_DEADLINE: i64 = (1 << 46) - 1;

/// Whatever the thresholds allow, no packed hash grows past this many bytes.
const MAX_PACKED: usize = 1 << 26;

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a [u8],
    pub value: &'a [u8],
    /// Unix ms.
    pub deadline: Option<i64>,
}

impl Field<'_> {
    pub fn is_due(&self, now: i64) -> bool {
        self.deadline.is_some_and(|deadline| deadline <= now)
    }
}

/// A hash's place in its database's heap of field deadlines. A clone starts without one.
#[derive(Default)]
pub struct Listing(Option<std::num::NonZeroU32>);

impl Listing {
    pub fn get(&self) -> Option<usize> {
        self.0.map(|place| place.get() as usize - 1)
    }

    pub fn set(&mut self, place: Option<usize>) {
        self.0 = place.and_then(|place| (place as u32 + 1).try_into().ok());
    }
}

impl Clone for Listing {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone)]
enum Form {
    Packed(PackedFields),
    Table(Box<FieldTable>),
}

movable!(enum Form: Packed, Table);

#[derive(Clone)]
pub struct Hash {
    form: Form,
    pub(crate) listing: Listing,
}

movable!(Hash: form);

impl Default for Hash {
    fn default() -> Self {
        Self { form: Form::Packed(PackedFields::default()), listing: Listing::default() }
    }
}

impl Hash {
    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<Field<'_>> {
        match &self.form {
            Form::Packed(packed) => packed.get(name),
            Form::Table(table) => table.get(name),
        }
    }

    /// Stores a field, with no deadline. True if it is new.
    pub fn set(&mut self, name: &[u8], value: &[u8], limits: &Thresholds) -> bool {
        self.write(name, value, false, limits)
    }

    /// As [`Self::set`], but a field that has a deadline keeps it.
    pub fn update(&mut self, name: &[u8], value: &[u8], limits: &Thresholds) -> bool {
        self.write(name, value, true, limits)
    }

    fn write(&mut self, name: &[u8], value: &[u8], keep_deadline: bool, limits: &Thresholds) -> bool {
        if let Form::Packed(packed) = &self.form
            && (name.len().max(value.len()) > limits.hash_value || packed.heap_bytes() > MAX_PACKED)
        {
            self.unpack();
        }
        let is_new = match &mut self.form {
            Form::Packed(packed) => packed.set(name, value, keep_deadline),
            Form::Table(table) => return table.set(name, value, keep_deadline),
        };
        self.expect_fields(self.len(), limits);
        is_new
    }

    /// Turns into a table at once if `count` fields are too many to pack.
    pub fn expect_fields(&mut self, count: usize, limits: &Thresholds) {
        if count > limits.hash_entries {
            self.unpack();
        }
    }

    fn unpack(&mut self) {
        if let Form::Packed(packed) = &self.form {
            let mut table = Box::<FieldTable>::default();
            packed.iter().for_each(|field| table.push(field));
            self.form = Form::Table(table);
        }
    }

    /// False if there was no such field.
    pub fn remove(&mut self, name: &[u8]) -> bool {
        match &mut self.form {
            Form::Packed(packed) => packed.remove(name),
            Form::Table(table) => table.remove(name),
        }
    }

    /// Makes a `listpack` a `listpackex`, which Redis does on any attempt to change a field's TTL.
    pub fn expect_deadlines(&mut self) {
        if let Form::Packed(packed) = &mut self.form {
            packed.add_deadlines();
        }
    }

    /// Gives a field a deadline, or takes it away. Does nothing if there is no such field.
    pub fn set_deadline(&mut self, name: &[u8], deadline: Option<i64>) {
        match &mut self.form {
            Form::Packed(packed) => packed.set_deadline(name, deadline),
            Form::Table(table) => table.set_deadline(name, deadline),
        }
    }

    pub fn soonest_deadline(&self) -> Option<i64> {
        match &self.form {
            Form::Packed(packed) => packed.soonest()?.deadline,
            Form::Table(table) => table.soonest_deadline(),
        }
    }

    /// Removes the field with the soonest deadline, if that is `now` or before, and reports its name.
    pub fn remove_due(&mut self, now: i64, report: &mut dyn FnMut(&[u8])) -> bool {
        let is_due = self.soonest_deadline().is_some_and(|deadline| deadline <= now);
        match &mut self.form {
            Form::Packed(packed) if is_due => packed.remove_soonest(report),
            Form::Table(table) if is_due => table.remove_soonest(report),
            _ => {}
        }
        is_due
    }

    /// Whether any field is left after `time`.
    pub fn outlives(&self, time: i64) -> bool {
        match &self.form {
            Form::Packed(packed) => packed.iter().any(|field| !field.is_due(time)),
            Form::Table(table) => table.outlives(time),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        self.scan(0, usize::MAX).1
    }

    /// One step of a scan: the next cursor (0 at the end), and the fields. A packed hash comes whole.
    pub fn scan(&self, cursor: u64, count: usize) -> (usize, impl Iterator<Item = Field<'_>>) {
        let mut offset = 0;
        let mut slots = match &self.form {
            Form::Packed(_) => 0..0,
            Form::Table(table) => table.scan(cursor, count),
        };
        let next_cursor = slots.start;
        let fields = std::iter::from_fn(move || match &self.form {
            Form::Packed(packed) => packed.next(&mut offset),
            Form::Table(table) => slots.next().map(|slot| table.at(slot)),
        });
        (next_cursor, fields)
    }

    /// Gives the fields by their numbers in `0..len`, each in constant time.
    pub fn numbered<'a>(&'a self) -> impl Fn(usize) -> Field<'a> {
        let unpacked: Vec<_> = match &self.form {
            Form::Packed(packed) => packed.iter().collect(),
            Form::Table(_) => Vec::new(),
        };
        move |number| match &self.form {
            Form::Packed(_) => unpacked[number],
            Form::Table(table) => table.at(number),
        }
    }
}

impl Collection for Hash {
    fn len(&self) -> usize {
        match &self.form {
            Form::Packed(packed) => packed.len(),
            Form::Table(table) => table.len(),
        }
    }

    fn encoding(&self) -> &'static str {
        match &self.form {
            Form::Packed(packed) if packed.has_deadlines() => "listpackex",
            Form::Packed(_) => "listpack",
            Form::Table(_) => "hashtable",
        }
    }

    fn heap_bytes(&self, samples: usize) -> usize {
        match &self.form {
            Form::Packed(packed) => packed.heap_bytes(),
            Form::Table(table) => block_size(size_of::<FieldTable>()) + table.heap_bytes(samples),
        }
    }

    fn free_effort(&self) -> usize {
        match &self.form {
            Form::Packed(_) => 1,
            Form::Table(table) => table.len(),
        }
    }

    fn free_some(&mut self, budget: usize) -> usize {
        match &mut self.form {
            Form::Packed(_) => 0,
            Form::Table(table) => table.free_some(budget),
        }
    }
}
