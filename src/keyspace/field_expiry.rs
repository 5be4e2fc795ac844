//! The TTLs of hash fields. No reply shows a field that is due, whether or not a tick has run.
//!
//! A lookup removes a slice of the hash's due fields, which is nearly always all of them, and removes the
//! key if none will be left. For the rest of a longer backlog, a command says which fields it is about to use.

use super::{Entry, Event, Keyspace};
use crate::types::table::Keyed;
use crate::types::{Collection, Kind};

/// The most fields that a lookup removes one by one.
const LOOKUP_SLICE: usize = 128;

const FIELDS_EXPIRED: Event = Event::of(Kind::Hash, "hexpired");

impl Keyspace {
    /// Removes those of the named fields that are due.
    #[inline]
    pub fn expire_fields<'a>(&mut self, key: &[u8], names: impl IntoIterator<Item = &'a &'a [u8]>) {
        if let Some(slot) = self.locate_backlog(key) {
            self.expire_named_fields(slot, &mut names.into_iter());
        }
    }

    /// Removes every field that is due, for a command that depends on them all.
    #[inline]
    pub fn expire_all_fields(&mut self, key: &[u8]) {
        if let Some(slot) = self.locate_backlog(key) {
            self.expire_due_fields(self.selected, slot, usize::MAX);
        }
    }

    /// The slot of a hash that still has due fields after a lookup.
    #[inline]
    fn locate_backlog(&mut self, key: &[u8]) -> Option<usize> {
        self.db().field_deadlines.soonest().filter(|&(deadline, _)| self.is_due(deadline))?;
        self.locate(key).filter(|&slot| self.has_due_fields(&self.db().entries[slot]))
    }

    fn has_due_fields(&self, entry: &Entry) -> bool {
        entry.hash().and_then(|hash| hash.soonest_deadline()).is_some_and(|deadline| self.is_due(deadline))
    }

    pub(super) fn has_only_due_fields(&self, entry: &Entry) -> bool {
        self.has_due_fields(entry) && entry.hash().is_some_and(|hash| !hash.outlives(self.clock.now()))
    }

    /// A lookup's share of the work. False if the key is gone.
    pub(super) fn outlives_due_fields(&mut self, slot: usize) -> bool {
        let entry = &self.db().entries[slot];
        if !self.has_due_fields(entry) {
            return true;
        }
        if !self.has_only_due_fields(entry) {
            self.expire_due_fields(self.selected, slot, LOOKUP_SLICE);
            return true;
        }
        if self.keeps_expired {
            return false;
        }
        let fields = entry.hash().map_or(0, Collection::len);
        self.journal.add_effect(self.selected, &[b"DEL", self.databases[self.selected].entries[slot].key()]);
        self.fields_expired(self.selected, slot, fields, true);
        false
    }

    /// Removes up to `budget` due fields of the hash in `slot`, and returns how many.
    pub(super) fn expire_due_fields(&mut self, db: usize, slot: usize, budget: usize) -> usize {
        let now = self.clock.now();
        let key: Box<[u8]> = self.databases[db].entries[slot].key().into();
        let Some(hash) = self.databases[db].entries[slot].hash_mut() else { return 0 };
        let mut report = |name: &[u8]| self.journal.add_effect(db, &[b"HDEL", &key, name]);
        let expired = (0..budget).take_while(|_| hash.remove_due(now, &mut report)).count();
        let emptied = hash.is_empty();
        self.fields_expired(db, slot, expired, emptied);
        expired
    }

    #[cold]
    fn expire_named_fields(&mut self, slot: usize, names: &mut dyn Iterator<Item = &&[u8]>) {
        let (db, now, mut expired) = (self.selected, self.clock.now(), 0);
        let entry = &mut self.databases[db].entries[slot];
        for name in names {
            let Some(hash) = entry.hash_mut() else { return };
            if hash.get(name).is_some_and(|field| field.is_due(now)) {
                hash.remove(name);
                self.journal.add_effect(db, &[b"HDEL", entry.key(), name]);
                expired += 1;
            }
        }
        if expired > 0 {
            // The lookup has made sure that some field is not due.
            self.fields_expired(db, slot, expired, false);
        }
    }

    fn fields_expired(&mut self, db: usize, slot: usize, count: usize, key_ends: bool) {
        self.stats.expired_fields += count as u64;
        self.journal.record(db, self.databases[db].entries[slot].key(), Some(FIELDS_EXPIRED), true);
        if key_ends {
            let entry = self.remove(db, slot);
            self.journal.record(db, entry.key(), Some(Event::DEL), true);
            self.discard(entry, self.settings.lazy_expire);
        } else {
            self.schedule_changed |= self.databases[db].list_fields(slot);
        }
    }
}
