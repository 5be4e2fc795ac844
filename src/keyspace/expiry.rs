//! TTLs. A key is gone from its deadline on: a lookup removes it, or else a tick does.

use super::{Class, Database, Entry, Event, Keyspace};
use crate::text::Decimal;
use crate::types::deadlines::Deadlines;
use crate::types::table::Keyed;

/// A deadline, with the database and slot of its key.
type Soonest = (i64, usize, usize);

impl Keyspace {
    /// Whether a deadline has come. Never, while a log is being replayed.
    #[inline]
    pub fn is_due(&self, deadline: i64) -> bool {
        !self.replaying && deadline <= self.clock.now()
    }

    /// For entries reached without a lookup, as in KEYS and SCAN.
    #[inline]
    pub fn has_expired(&self, entry: &Entry) -> bool {
        self.db().deadline(entry).is_some_and(|deadline| self.is_due(deadline))
            || (!self.db().field_deadlines.is_empty() && self.has_only_due_fields(entry))
    }

    /// The deadline of a key that the caller has just looked up.
    pub fn deadline_of(&self, key: &[u8]) -> Option<i64> {
        self.db().deadline(self.db().entries.get(key)?)
    }

    /// Gives a key a deadline, or deletes it if that has come. Either way the effect is propagated.
    pub fn expire_at(&mut self, key: &[u8], deadline: i64) {
        if self.is_due(deadline) {
            self.delete_expired(key);
        } else if let Some(slot) = self.locate(key) {
            self.set_deadline(slot, deadline);
            self.changed(key, Event::EXPIRE);
            self.propagate(&[b"PEXPIREAT", key, &Decimal::new(deadline)]);
        }
    }

    /// Deletes a key that a command has given a deadline in the past, and propagates that as DEL.
    pub fn delete_expired(&mut self, key: &[u8]) {
        if self.delete(key, self.settings.lazy_expire) {
            self.propagate(&[b"DEL", key]);
        }
    }

    /// Takes a key's TTL away, with the `persist` event. False if it had none.
    pub fn persist(&mut self, key: &[u8]) -> bool {
        let had_ttl = self.locate(key).is_some_and(|slot| self.clear_deadline(slot).is_some());
        if had_ttl {
            self.changed(key, Event::generic("persist"));
        }
        had_ttl
    }

    /// When [`Self::expire_some`] next has work.
    pub fn next_expiry(&self) -> Option<i64> {
        let soonest = [self.soonest_deadline(), self.soonest_in(|database| &database.field_deadlines)];
        soonest.into_iter().flatten().map(|(deadline, ..)| deadline).min()
    }

    /// Removes up to `budget` keys and hash fields that are due, soonest first, and returns how many.
    pub fn expire_some(&mut self, budget: usize) -> usize {
        let mut expired = 0;
        while expired < budget {
            let is_due = |&(deadline, ..): &Soonest| self.is_due(deadline);
            let key = self.soonest_deadline().filter(is_due);
            let hash = self.soonest_in(|database| &database.field_deadlines).filter(is_due);
            match (key, hash) {
                (Some((at, db, slot)), _) if hash.is_none_or(|(other, ..)| at <= other) => {
                    self.expire(db, slot);
                    expired += 1;
                }
                (_, Some((_, db, slot))) => expired += self.expire_due_fields(db, slot, budget - expired),
                _ => break,
            }
        }
        expired
    }

    /// The key that expires first.
    pub(super) fn soonest_deadline(&self) -> Option<Soonest> {
        self.soonest_in(|database| &database.deadlines)
    }

    fn soonest_in(&self, heap: impl Fn(&Database) -> &Deadlines) -> Option<Soonest> {
        let soonest = self.databases.iter().map(|database| heap(database).soonest());
        soonest.enumerate().filter_map(|(db, soonest)| soonest.map(|(at, slot)| (at, db, slot))).min()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn expire(&mut self, db: usize, slot: usize) {
        let entry = self.remove(db, slot);
        self.report_loss(db, entry.key(), Event { class: Class::Expired, name: "expired" });
        self.stats.expired_keys += 1;
        self.discard(entry, self.settings.lazy_expire);
    }

    pub(super) fn set_deadline(&mut self, slot: usize, deadline: i64) {
        self.schedule_changed |= self.db().deadlines.soonest().is_none_or(|(soonest, _)| deadline < soonest);
        self.db_mut().set_deadline(slot, deadline);
    }

    #[inline]
    pub(super) fn clear_deadline(&mut self, slot: usize) -> Option<i64> {
        let deadline = self.db_mut().clear_deadline(slot)?;
        self.schedule_changed |= self.db().deadlines.is_empty();
        Some(deadline)
    }
}
