//! The state behind MULTI and WATCH.

use super::Engine;
use super::command::{CommandId, OwnedArgv};
use super::interest::DbKey;

#[derive(Default)]
pub struct Transaction {
    pub queue: Vec<(CommandId, OwnedArgv)>,
    /// About what the queue takes.
    pub bytes: u64,
    /// The flags of all queued commands together.
    pub flags: u32,
    /// A command was refused, so EXEC will be.
    pub aborted: bool,
}

#[derive(Default)]
pub struct Watches {
    /// Each key, and whether it existed when watched. While `broken` is false that is still so.
    pub keys: Vec<(DbKey, bool)>,
    pub broken: bool,
}

impl Engine {
    pub fn watch(&mut self, key: &[u8]) {
        // As in Redis, a key that has expired stays for some other command to remove.
        let has_expired = self.keys.deadline_of(key).is_some_and(|deadline| self.keys.is_due(deadline));
        let exists = !has_expired && self.keys.peek(key).is_some();
        // If that lookup expired hash fields, it must break only the watches from before.
        self.publish_changes();
        let key = DbKey::new(self.keys.selected(), key);
        let client = self.clients.current_mut();
        if self.watchers.add(key.name(), client.id) {
            client.watches.keys.push((key, exists));
        }
    }

    /// Ends the current client's watches.
    pub fn unwatch(&mut self) {
        let client = self.clients.current_mut();
        for (key, _) in std::mem::take(&mut client.watches).keys {
            self.watchers.remove(key.name(), client.id);
        }
    }

    /// Whether nothing that the current client watches has changed or expired.
    pub fn watches_hold(&self) -> bool {
        let watches = &self.clients.current().watches;
        let has_expired = |(key, existed): &(DbKey, bool)| {
            let database = &self.keys.databases()[key.db()];
            let deadline = database.entries().get(key.key()).and_then(|entry| database.next_change(entry));
            *existed && deadline.is_some_and(|deadline| self.keys.is_due(deadline))
        };
        !watches.broken && !watches.keys.iter().any(has_expired)
    }

    /// Ends the current client's transaction and watches.
    pub fn discard_transaction(&mut self) {
        self.clients.current_mut().transaction = None;
        self.unwatch();
    }

    pub(super) fn break_watches(&mut self, key: &DbKey, by_removal: bool) {
        for &id in self.watchers.clients(key.name()) {
            if let Some(client) = self.clients.get_mut(id) {
                // A key that was already past its deadline when watched does not change by being removed.
                let was_absent =
                    || client.watches.keys.iter().any(|(watched, existed)| watched == key && !existed);
                client.watches.broken |= !(by_removal && was_absent());
            }
        }
    }

    /// After a flush or a swap: breaks the watches on keys that were there before, or are now.
    pub(super) fn break_watches_in(&mut self, affects: impl Fn(usize) -> bool) {
        let keys = &self.keys;
        let exists = |key: &DbKey| {
            let database = &keys.databases()[key.db()];
            let entry = database.entries().get(key.key());
            entry.is_some_and(|entry| !database.deadline(entry).is_some_and(|deadline| keys.is_due(deadline)))
        };
        for watches in self.clients.iter_mut().map(|client| &mut client.watches) {
            watches.broken |=
                watches.keys.iter().any(|(key, existed)| affects(key.db()) && (*existed || exists(key)));
        }
    }
}
