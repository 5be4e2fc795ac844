//! Replacing and removing whole values. To change one in place, see [`super::Edit`].

use super::{Change, Entry, Event, Keyspace};
use crate::types::string::Str;
use crate::types::table::Keyed;
use crate::types::{Kind, Value};

/// What a lazy flush frees at once, so that a small database leaves no work for a timer.
const FIRST_SLICE: usize = 1024;

/// What a write does to the key's TTL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ttl {
    Clear,
    Keep,
    At(i64),
}

impl From<Option<i64>> for Ttl {
    fn from(deadline: Option<i64>) -> Self {
        deadline.map_or(Self::Clear, Self::At)
    }
}

impl Keyspace {
    /// Makes `key` a string, whatever it was. The event is `set`.
    pub fn set(&mut self, key: &[u8], value: Str, ttl: Ttl) {
        let found = self.locate(key);
        self.announce(key, found, Kind::String);
        let slot = self.write_string(key, found, value);
        if ttl != Ttl::Clear || !self.db().deadlines.is_empty() {
            self.apply_ttl(slot, ttl);
        }
        self.changed(key, Event::of(Kind::String, "set"));
    }

    /// Gives a string that the caller has looked up its next value, as INCR does: the TTL stays.
    pub fn update_string(&mut self, key: &[u8], value: Str, event: &'static str) {
        let found = self.db().entries.find(key);
        if found.is_none() {
            self.notify(key, Event::NEW);
        }
        // The caller's lookup has counted as the use.
        let no_touch = std::mem::replace(&mut self.no_touch, true);
        self.write_string(key, found, value);
        self.no_touch = no_touch;
        self.changed(key, Event::of(Kind::String, event));
    }

    /// The last step of a *STORE command: replaces `key` and clears its TTL, or deletes it if `value` is empty.
    pub fn store(&mut self, key: &[u8], value: impl Into<Value>, event: &'static str) {
        let value = value.into();
        if value.collection().is_empty() {
            // Redis does not look at the TTL here, so a key that has expired goes with `del` too.
            let Some(slot) = self.db().entries.find(key) else { return };
            self.changed_at(slot, Some(Event::DEL), true);
            let entry = self.remove(self.selected, slot);
            self.discard(entry, self.settings.lazy_server_del);
        } else {
            let event = Event::of(value.kind(), event);
            self.insert(Entry::new(key, value), Ttl::Clear, None, event);
        }
    }

    /// Puts in a ready entry, replacing any other under its key. `access` is its stamp, if it is to keep one.
    pub fn insert(&mut self, entry: Entry, ttl: Ttl, access: Option<u32>, event: Event) {
        let found = self.locate(entry.key());
        self.announce(entry.key(), found, entry.kind());
        let slot = self.place(found, entry);
        if let Some(access) = access {
            self.db_mut().entries[slot].set_access(access);
        }
        self.apply_ttl(slot, ttl);
        self.changed_at(slot, Some(event), true);
    }

    /// As [`Self::insert`], the way RENAME, COPY and RESTORE do it: the key counts as new even if it replaces
    /// another, whose type is returned. The caller owes its own event, and then [`Self::notify_replaced`].
    pub fn add(&mut self, entry: Entry, deadline: Option<i64>, access: Option<u32>) -> Option<Kind> {
        let found = self.locate(entry.key());
        let replaced = found.map(|slot| self.db().entries[slot].kind());
        let slot = self.place(found, entry);
        let access = access.unwrap_or_else(|| self.new_stamp());
        self.db_mut().entries[slot].set_access(access);
        self.apply_ttl(slot, deadline.into());
        self.changed_at(slot, Some(Event::NEW), true);
        replaced
    }

    /// The events for a value of type `replaced`, if there was one, giving way to one of type `kind`.
    pub fn notify_replaced(&mut self, key: &[u8], replaced: Option<Kind>, kind: Kind) {
        if let Some(replaced) = replaced {
            self.notify(key, Event::OVERWRITTEN);
            if replaced != kind {
                self.notify(key, Event::TYPE_CHANGED);
            }
        }
    }

    /// A string entry for [`Self::insert`].
    pub fn string_entry(&self, key: &[u8], value: Str) -> Entry {
        Entry::string(key, value, self.settings.shares_integers())
    }

    /// Takes a key out whole, with its deadline. With no `event`, the caller owes a [`Self::notify`].
    pub fn take(&mut self, key: &[u8], event: Option<Event>) -> Option<(Entry, Option<i64>)> {
        let slot = self.locate(key)?;
        let deadline = self.db().deadline(&self.db().entries[slot]);
        self.changed_at(slot, event, true);
        Some((self.remove(self.selected, slot), deadline))
    }

    /// Removes a key, with the `del` event. False if there was none.
    pub fn delete(&mut self, key: &[u8], lazily: bool) -> bool {
        self.take(key, Some(Event::DEL)).map(|(entry, _)| self.discard(entry, lazily)).is_some()
    }

    /// Empties one database, or all of them.
    pub fn flush(&mut self, db: Option<usize>, lazily: bool) {
        for index in db.map_or(0..self.databases.len(), |db| db..db + 1) {
            let database = std::mem::take(&mut self.databases[index]);
            self.journal.writes += database.entries.len() as u64;
            if lazily {
                self.lazy_free.discard_database(database);
            }
        }
        if lazily {
            self.lazy_free.free_some(FIRST_SLICE);
        }
        self.restructured(Change::Flushed(db));
    }

    pub fn swap(&mut self, first: usize, second: usize) {
        self.databases.swap(first, second);
        self.journal.writes += 1;
        self.restructured(Change::Swapped(first, second));
    }

    fn restructured(&mut self, change: Change) {
        self.pool = Default::default();
        self.schedule_changed = true;
        self.journal.changes.push(change);
    }

    /// The events that come before the write's own.
    #[inline(always)]
    fn announce(&mut self, key: &[u8], found: Option<usize>, kind: Kind) {
        if self.journal.observed {
            self.announce_to_observers(key, found, kind);
        }
    }

    #[inline(never)]
    fn announce_to_observers(&mut self, key: &[u8], found: Option<usize>, kind: Kind) {
        let Some(slot) = found else { return self.notify(key, Event::NEW) };
        self.notify_replaced(key, Some(self.db().entries[slot].kind()), kind);
    }

    #[inline(always)]
    fn write_string(&mut self, key: &[u8], found: Option<usize>, value: Str) -> usize {
        let share = self.settings.shares_integers();
        match found {
            Some(slot) if self.db_mut().entries[slot].overwrite(value, share) => {
                self.touch(slot);
                slot
            }
            _ => self.place(found, Entry::string(key, value, share)),
        }
    }

    pub(super) fn place(&mut self, found: Option<usize>, mut entry: Entry) -> usize {
        let is_hash = entry.hash().is_some();
        let slot = if let Some(slot) = found {
            let busy_heaps = self.db().busy_heaps();
            let old = self.db_mut().replace(slot, entry);
            self.schedule_changed |= self.db().busy_heaps() != busy_heaps;
            self.discard(old, self.settings.lazy_server_del);
            self.touch(slot);
            slot
        } else {
            entry.set_access(self.new_stamp());
            self.db_mut().entries.push(entry)
        };
        if is_hash {
            self.schedule_changed |= self.db_mut().list_fields(slot);
        }
        slot
    }

    fn apply_ttl(&mut self, slot: usize, ttl: Ttl) {
        match ttl {
            Ttl::Clear => drop(self.clear_deadline(slot)),
            Ttl::At(deadline) => self.set_deadline(slot, deadline),
            Ttl::Keep if self.db().entries[slot].deadline_slot().is_some() => {
                self.db_mut().entries[slot].note_ttl()
            }
            Ttl::Keep => {}
        }
    }

    pub(super) fn remove(&mut self, db: usize, slot: usize) -> Entry {
        let database = &mut self.databases[db];
        let busy_heaps = database.busy_heaps();
        let entry = database.remove(slot);
        self.schedule_changed |= database.busy_heaps() != busy_heaps;
        entry
    }

    /// Frees an entry that is no longer in a database.
    pub fn discard(&mut self, entry: Entry, lazily: bool) {
        let was_idle = self.lazy_free.is_idle();
        self.lazy_free.discard(entry, lazily);
        self.schedule_changed |= was_idle != self.lazy_free.is_idle();
    }
}
