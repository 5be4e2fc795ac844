//! Tells everything that observes the keyspace what the journal recorded.

use super::interest::DbKey;
use super::{ClientId, Engine, Frame};
use crate::keyspace::{Change, Class, Effects, Event};

/// Waking for nothing would show: a read that runs again raises `keymiss`, and marks its consumer as seen.
/// As in Redis, a list or sorted set ends waits only as a new key, not when it is stored over another value.
fn may_serve_a_wait(event: Event) -> bool {
    event.class == Class::New || matches!(event.name, "xadd" | "xgroup-destroy")
}

impl Engine {
    /// Turns the journal's record of changes on if anybody would read it.
    #[inline(always)]
    pub(super) fn observe(&mut self) {
        self.keys.journal.observed = !self.watchers.is_empty()
            || !self.waiters.by_key.is_empty()
            || self.trackers.is_on()
            || (!self.config.events.is_off() && self.subscribers.can_be_reached());
    }

    #[inline(always)]
    pub fn publish_changes(&mut self) {
        if !self.keys.journal.changes.is_empty() {
            self.publish_each_change();
        }
    }

    #[inline(never)]
    fn publish_each_change(&mut self) {
        for change in std::mem::take(&mut self.keys.journal.changes) {
            self.publish_change(change);
        }
    }

    fn publish_change(&mut self, change: Change) {
        match change {
            Change::Key { db, key, event, modified } => {
                let db_key = DbKey::new(db, &key);
                let class = event.map(|event| event.class);
                if modified {
                    let is_removal = event.is_some_and(|event| matches!(event.name, "expired" | "del"));
                    self.break_watches(&db_key, is_removal);
                    if self.trackers.is_on() {
                        self.invalidate(&key, !matches!(class, Some(Class::Expired | Class::Evicted)));
                    }
                }
                if let Some(event) = event {
                    self.announce(db, &key, event);
                }
                if event.is_some_and(may_serve_a_wait) || (modified && self.has_lost_awaited_stream(&db_key))
                {
                    self.waiters.mark_ready(db_key, &self.keys);
                }
            }
            Change::Flushed(flushed) => {
                let affects = |db| flushed.is_none_or(|flushed| flushed == db);
                self.break_watches_in(affects);
                self.invalidate_everything();
                self.waiters.mark_ready_in(&affects);
            }
            Change::Swapped(first, second) => {
                let affects = |db| first != second && (db == first || db == second);
                self.break_watches_in(affects);
                self.waiters.mark_ready_in(&affects);
            }
        }
    }

    /// Starts or stops handing each write's effect to the host.
    pub fn set_effects(&mut self, wanted: bool, take_part: Option<fn(&[u8])>) {
        let effects = self.keys.journal.effects.take();
        self.keys.journal.effects = wanted.then(|| effects.unwrap_or_else(|| Effects::new(take_part)));
    }

    /// Ends one atomic write.
    #[inline(always)]
    pub(super) fn emit_effects(&mut self) {
        if self.keys.is_propagating() {
            self.drain_effects();
        }
    }

    #[inline(never)]
    fn drain_effects(&mut self) {
        if let Some(effects) = &mut self.keys.journal.effects
            && self.scripting.busy.is_none()
        {
            effects.drain(|commands, is_rest| {
                self.storage.effects += u64::from(!self.keys.replaying);
                if is_rest {
                    self.outbox.hand_over(Frame::EffectEnd, ClientId::default(), commands);
                } else {
                    self.outbox.add(Frame::Effect, ClientId::default(), commands);
                }
            });
        }
    }
}
