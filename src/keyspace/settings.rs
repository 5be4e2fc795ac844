//! The configuration that the keyspace acts on.

use crate::memory::Limit;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Ranking {
    /// `noeviction`.
    #[default]
    None,
    Lru,
    Lfu,
    Random,
    Ttl,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Policy {
    pub ranking: Ranking,
    /// Whether only keys with a TTL may be evicted.
    pub volatile: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub memory: Limit,
    pub policy: Policy,
    pub eviction_samples: usize,
    pub lfu_log_factor: u32,
    pub lfu_decay_minutes: u32,
    pub lazy_eviction: bool,
    pub lazy_expire: bool,
    pub lazy_server_del: bool,
    pub lazy_user_del: bool,
    pub lazy_user_flush: bool,
}

impl Settings {
    /// In Redis a shared integer has no access stamp of its own, so LRU and LFU eviction turn sharing off.
    pub(super) fn shares_integers(&self) -> bool {
        self.memory.maxmemory == 0 || !matches!(self.policy.ranking, Ranking::Lru | Ranking::Lfu)
    }
}
