//! Changing a value in place.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::{Entry, Event, Keyspace};
use crate::error::Result;
use crate::types::string::RawString;
use crate::types::{Kind, Variant};

/// A value open for change. Call [`Self::changed`] if it did change; the key's TTL stays.
///
/// When the edit ends, a collection that was emptied is deleted, with the `del` event, and a key that was
/// made for the edit but never changed vanishes unseen.
pub struct Edit<'a, T: Variant> {
    keys: &'a mut Keyspace,
    slot: usize,
    /// Made for this edit, and not yet announced.
    provisional: bool,
    value_type: PhantomData<T>,
}

impl Keyspace {
    /// Opens a collection, if the key exists.
    pub fn edit<T: Variant>(&mut self, key: &[u8]) -> Result<Option<Edit<'_, T>>> {
        Ok(self.locate_as::<T>(key)?.map(|slot| Edit::new(self, slot, false)))
    }

    /// As [`Self::edit`], of a key whose lookup the caller has already counted as the use.
    pub fn edit_held<T: Variant>(&mut self, key: &[u8]) -> Result<Option<Edit<'_, T>>> {
        let Some(slot) = self.db().entries.find(key) else { return Ok(None) };
        self.db().entries[slot].to::<T>()?;
        Ok(Some(Edit::new(self, slot, false)))
    }

    /// Opens a collection, making an empty one if the key does not exist.
    pub fn edit_or_create<T: Variant>(&mut self, key: &[u8]) -> Result<Edit<'_, T>> {
        let found = self.locate_as::<T>(key)?;
        let slot = found.unwrap_or_else(|| self.place(None, Entry::new(key, T::default().into())));
        Ok(Edit::new(self, slot, found.is_none()))
    }

    /// Opens a string, making an empty one if the key does not exist. Its encoding becomes `raw`.
    pub fn edit_string(&mut self, key: &[u8]) -> Result<Edit<'_, RawString>> {
        self.lookup(key);
        self.edit_held_string(key)
    }

    /// As [`Self::edit_string`], of a key whose lookup the caller has already counted as the use.
    pub fn edit_held_string(&mut self, key: &[u8]) -> Result<Edit<'_, RawString>> {
        let Some(slot) = self.locate(key) else { return self.edit_or_create(key) };
        let entry = &self.db().entries[slot];
        let string = entry.to_str()?;
        if entry.value().is_none() {
            let raw = RawString(string.bytes().to_vec());
            self.db_mut().replace(slot, Entry::new(key, raw.into()));
        }
        Ok(Edit::new(self, slot, false))
    }

    fn locate_as<T: Variant>(&mut self, key: &[u8]) -> Result<Option<usize>> {
        let Some(slot) = self.locate(key) else { return Ok(None) };
        self.touch(slot).to::<T>()?;
        Ok(Some(slot))
    }
}

impl<'a, T: Variant> Edit<'a, T> {
    fn new(keys: &'a mut Keyspace, slot: usize, provisional: bool) -> Self {
        Self { keys, slot, provisional, value_type: PhantomData }
    }

    /// Whether the key did not exist before this edit, and no change has been reported yet.
    pub fn is_new(&self) -> bool {
        self.provisional
    }

    /// Reports a change, with the name of its keyspace event.
    pub fn changed(&mut self, event: &'static str) {
        self.report(Some(event), true);
    }

    /// As [`Self::changed`], but counting as `count` changes in INFO, where Redis counts elements.
    pub fn changed_by(&mut self, event: &'static str, count: usize) {
        self.report_by(Some(event), true, count);
    }

    /// As [`Self::report`], counting as `count` changes. With 0, the caller must give the effect itself.
    pub fn report_by(&mut self, event: Option<&'static str>, modified: bool, count: usize) {
        let writes = self.keys.journal.writes;
        self.report(event, modified);
        self.keys.journal.writes = writes + count as u64;
    }

    /// Reports a change that has no event, or that WATCH and client caches are not to notice.
    pub fn report(&mut self, event: Option<&'static str>, modified: bool) {
        if std::mem::take(&mut self.provisional) {
            self.keys.changed_at(self.slot, Some(Event::NEW), false);
        }
        self.keys.changed_at(self.slot, event.map(|name| Event::of(T::KIND, name)), modified);
    }

    /// For the clock and the settings, while the edit holds the keyspace.
    pub fn keyspace(&self) -> &Keyspace {
        self.keys
    }

    /// See [`Keyspace::propagate`].
    pub fn propagate(&mut self, argv: &[&[u8]]) {
        self.keys.propagate(argv);
    }
}

impl<T: Variant> Deref for Edit<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.keys.db().entries[self.slot].value().and_then(T::of).expect("the type was checked on opening")
    }
}

impl<T: Variant> DerefMut for Edit<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        let value = self.keys.db_mut().entries[self.slot].value_mut();
        value.and_then(T::of_mut).expect("the type was checked on opening")
    }
}

impl<T: Variant> Drop for Edit<'_, T> {
    fn drop(&mut self) {
        if self.provisional || (self.is_empty() && self.vanishes_when_empty()) {
            if !self.provisional {
                // This is part of the change that emptied it, not one more.
                self.keys.changed_at(self.slot, Some(Event::DEL), true);
                self.keys.journal.writes -= 1;
            }
            self.keys.remove(self.keys.selected, self.slot);
        } else if T::KIND == Kind::Hash {
            self.keys.schedule_changed |= self.keys.db_mut().list_fields(self.slot);
        }
    }
}
