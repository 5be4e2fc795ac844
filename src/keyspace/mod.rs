//! The databases: keys, expiry, eviction and lazy free.
//!
//! Handlers reach data only through [`Keyspace`], whose writing methods all record what they did in the
//! [`Journal`]. Methods act on the selected database.

mod access;
mod clock;
mod compaction;
mod database;
mod edit;
mod entry;
mod eviction;
mod expiry;
mod field_expiry;
mod journal;
mod lazy_free;
mod loading;
mod read;
mod settings;
mod write;

pub use clock::Clock;
pub use compaction::allowance;
pub use database::Database;
pub use edit::Edit;
pub use entry::Entry;
pub use journal::{Change, Class, Effects, Event, Journal};
pub use lazy_free::LazyFree;
pub use settings::{Policy, Ranking, Settings};
pub use write::Ttl;

use crate::error::{DB_OUT_OF_RANGE, Result};
use crate::random::Rng;
use crate::types::table::Keyed;

#[derive(Default)]
pub struct Stats {
    pub hits: u64,
    pub misses: u64,
    pub expired_keys: u64,
    pub expired_fields: u64,
    pub evicted_keys: u64,
}

pub struct Keyspace {
    databases: Vec<Database>,
    selected: usize,
    pub clock: Clock,
    pub settings: Settings,
    pub journal: Journal,
    pub lazy_free: LazyFree,
    pub stats: Stats,
    /// Lookups leave access stamps alone, as CLIENT NO-TOUCH asks.
    pub no_touch: bool,
    /// Lookups hide expired keys but leave them in place, as CLIENT PAUSE asks. No write may run meanwhile.
    pub keeps_expired: bool,
    /// Nothing expires: a log of effects says itself when each key did.
    pub replaying: bool,
    /// Background work may now be due sooner than the host was told, or no longer at all.
    pub schedule_changed: bool,
    recency: access::Recency,
    pool: eviction::Pool,
    compaction: compaction::Compaction,
    /// Apart from the commands' generator, so that eviction does not change their picks.
    rng: Rng,
}

impl Keyspace {
    pub fn new(clock: Clock, rng: Rng) -> Self {
        Self {
            databases: vec![Database::default()],
            selected: 0,
            clock,
            settings: Settings::default(),
            journal: Journal::default(),
            lazy_free: LazyFree::default(),
            stats: Stats::default(),
            no_touch: false,
            keeps_expired: false,
            replaying: false,
            schedule_changed: false,
            recency: access::Recency::default(),
            compaction: compaction::Compaction::default(),
            pool: eviction::Pool::default(),
            rng,
        }
    }

    /// Only for start-up.
    pub fn set_database_count(&mut self, count: usize) {
        self.databases.resize_with(count.max(1), Database::default);
    }

    pub fn databases(&self) -> &[Database] {
        &self.databases
    }

    /// Checks a user's database number.
    pub fn database_index(&self, number: i64) -> Result<usize> {
        usize::try_from(number).ok().filter(|&db| db < self.databases.len()).ok_or(DB_OUT_OF_RANGE)
    }

    pub fn selected(&self) -> usize {
        self.selected
    }

    /// `db` must exist. Returns the database that was selected before.
    pub fn select(&mut self, db: usize) -> usize {
        std::mem::replace(&mut self.selected, db)
    }

    /// Runs `action` with another database selected.
    pub fn within<R>(&mut self, db: usize, action: impl FnOnce(&mut Self) -> R) -> R {
        let home = self.select(db);
        let result = action(self);
        self.select(home);
        result
    }

    #[inline(always)]
    pub fn db(&self) -> &Database {
        &self.databases[self.selected]
    }

    #[inline(always)]
    fn db_mut(&mut self) -> &mut Database {
        &mut self.databases[self.selected]
    }

    /// Raises a keyspace event that is no write in itself.
    #[inline]
    pub fn notify(&mut self, key: &[u8], event: Event) {
        self.journal.record(self.selected, key, Some(event), false);
    }

    /// Gives the running command's effect, where replaying its arguments would not repeat it: a relative
    /// TTL, a random pick, a generated ID. May be called several times. Without it, a write command that
    /// changed something propagates as it came.
    #[inline]
    pub fn propagate(&mut self, argv: &[&[u8]]) {
        self.journal.rewritten = true;
        if !self.replaying {
            self.journal.add_effect(self.selected, argv);
        }
    }

    /// Whether anybody listens to [`Self::propagate`], for effects that cost something to build.
    #[inline]
    pub fn is_propagating(&self) -> bool {
        self.journal.effects.is_some()
    }

    #[inline]
    fn changed(&mut self, key: &[u8], event: Event) {
        self.journal.writes += 1;
        self.journal.record(self.selected, key, Some(event), true);
    }

    fn changed_at(&mut self, slot: usize, event: Option<Event>, modified: bool) {
        self.journal.writes += 1;
        if self.journal.observed {
            let key = self.databases[self.selected].entries[slot].key();
            self.journal.record(self.selected, key, event, modified);
        }
    }

    /// Records a key that expired or was evicted.
    fn report_loss(&mut self, db: usize, key: &[u8], event: Event) {
        self.journal.record(db, key, Some(event), true);
        self.journal.add_effect(db, &[b"DEL", key]);
    }
}
