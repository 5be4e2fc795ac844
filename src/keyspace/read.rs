//! Looking keys up. Every lookup first removes a key that has expired.

use super::{Class, Entry, Event, Keyspace};
use crate::error::{Result, WRONG_TYPE};
use crate::types::Variant;
use crate::types::string::Str;

impl Entry {
    #[inline(always)]
    pub fn to_str(&self) -> Result<Str<'_>> {
        self.as_str().ok_or(WRONG_TYPE)
    }

    /// The value as a collection of type `T`. For strings, use [`Self::to_str`].
    pub fn to<T: Variant>(&self) -> Result<&T> {
        self.value().and_then(T::of).ok_or(WRONG_TYPE)
    }
}

impl Keyspace {
    /// For commands that read: counts a hit or a miss, and marks the key as used.
    #[inline(never)]
    pub fn read(&mut self, key: &[u8]) -> Option<&Entry> {
        let slot = self.locate_counted(key)?;
        Some(self.touch(slot))
    }

    /// As [`Self::read`], but leaves the key's idle time alone, like TYPE and TTL.
    #[inline(never)]
    pub fn inspect(&mut self, key: &[u8]) -> Option<&Entry> {
        self.locate_counted(key).map(|slot| &self.db().entries[slot])
    }

    /// As [`Self::inspect`], but a miss raises no event, like OBJECT.
    pub fn inspect_quietly(&mut self, key: &[u8]) -> Option<&Entry> {
        let slot = self.locate(key);
        *(if slot.is_some() { &mut self.stats.hits } else { &mut self.stats.misses }) += 1;
        slot.map(|slot| &self.db().entries[slot])
    }

    /// For commands that write: marks the key as used, and counts nothing.
    pub fn lookup(&mut self, key: &[u8]) -> Option<&Entry> {
        let slot = self.locate(key)?;
        Some(self.touch(slot))
    }

    /// Neither counts nor marks.
    pub fn peek(&mut self, key: &[u8]) -> Option<&Entry> {
        self.locate(key).map(|slot| &self.db().entries[slot])
    }

    /// A key that the caller has already looked up. It borrows immutably, so several can be held at once.
    pub fn held(&self, key: &[u8]) -> Option<&Entry> {
        self.db().entries.get(key).filter(|entry| !(self.keeps_expired && self.has_expired(entry)))
    }

    /// [`Self::read`] of a string.
    #[inline(always)]
    pub fn string(&mut self, key: &[u8]) -> Result<Option<Str<'_>>> {
        match self.read(key) {
            Some(entry) => entry.to_str().map(Some),
            None => Ok(None),
        }
    }

    /// [`Self::read`] of a collection.
    pub fn get<T: Variant>(&mut self, key: &[u8]) -> Result<Option<&T>> {
        self.read(key).map(Entry::to).transpose()
    }

    /// [`Self::get`] of several keys, stopping at the first of another type.
    pub fn get_all<T: Variant>(&mut self, keys: &[&[u8]]) -> Result<Vec<Option<&T>>> {
        for key in keys {
            self.get::<T>(key)?;
        }
        keys.iter().map(|key| self.held(key).map(Entry::to).transpose()).collect()
    }

    /// The entry in a slot, unless it has expired: then the last entry takes its place.
    pub fn live_entry(&mut self, slot: usize) -> Option<&Entry> {
        self.unless_expired(slot).map(|slot| &self.db().entries[slot])
    }

    #[inline(never)]
    pub(super) fn locate(&mut self, key: &[u8]) -> Option<usize> {
        self.locate_inline(key)
    }

    #[inline(always)]
    fn locate_inline(&mut self, key: &[u8]) -> Option<usize> {
        let database = self.db();
        let (slot, entry) = database.entries.find_item(key)?;
        let is_lasting = entry.deadline_slot().is_none() && database.field_deadlines.is_empty();
        if is_lasting { Some(slot) } else { self.unless_expired(slot) }
    }

    #[inline(never)]
    fn unless_expired(&mut self, slot: usize) -> Option<usize> {
        let database = self.db();
        if database.deadline(&database.entries[slot]).is_some_and(|deadline| self.is_due(deadline)) {
            if !self.keeps_expired {
                self.expire(self.selected, slot);
            }
            return None;
        }
        (database.field_deadlines.is_empty() || self.outlives_due_fields(slot)).then_some(slot)
    }

    #[inline(always)]
    fn locate_counted(&mut self, key: &[u8]) -> Option<usize> {
        let slot = self.locate_inline(key);
        if slot.is_some() {
            self.stats.hits += 1;
        } else {
            self.stats.misses += 1;
            self.notify(key, Event { class: Class::KeyMiss, name: "keymiss" });
        }
        slot
    }
}
