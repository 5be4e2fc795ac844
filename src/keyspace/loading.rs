//! Data that comes from a snapshot. Its databases are built on the side, so a failed load changes nothing.

use super::{Database, Entry, Keyspace};
use crate::types::table::Keyed;

impl Database {
    /// Prepares for `count` keys.
    pub fn expect(&mut self, count: usize) {
        self.entries.expect(count);
    }

    /// Adds an entry with its deadline and access stamp. False if its key is taken.
    pub fn restore(&mut self, mut entry: Entry, deadline: Option<i64>, access: u32) -> bool {
        if self.entries.find(entry.key()).is_some() {
            return false;
        }
        entry.set_access(access);
        let slot = self.entries.push(entry);
        self.list_fields(slot);
        if let Some(deadline) = deadline {
            self.set_deadline(slot, deadline);
        }
        true
    }
}

impl Keyspace {
    /// The stamp of a restored key, from whichever of the two measures the eviction policy keeps.
    pub fn restored_stamp(&mut self, idle_seconds: Option<i64>, frequency: Option<u8>) -> u32 {
        match (self.tracks_frequency(), idle_seconds, frequency) {
            (true, _, Some(frequency)) => self.frequency_stamp(frequency),
            (false, Some(seconds), _) => self.idle_stamp(seconds.saturating_mul(1000)),
            _ => self.new_stamp(),
        }
    }

    /// Puts `databases`, which must be as many as there are now, in the place of all data.
    pub fn replace_all(&mut self, databases: Vec<Database>) {
        let writes = self.journal.writes;
        self.flush(None, false);
        (self.databases, self.journal.writes) = (databases, writes);
    }
}
