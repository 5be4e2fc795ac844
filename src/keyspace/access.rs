//! The 32-bit stamp that says how recently or how often a key was used.
//!
//! Under an LFU policy it is a minute (24 bits) and a logarithmic counter (8 bits). Otherwise it is the time
//! in hundredths of a second. When LRU eviction is on and the clock is not moving, as in a Worker, the
//! stamp also advances with use, so that keys can still be told apart.

use super::{Entry, Keyspace, Ranking};

const STAMP_MS: i64 = 10;
const NEW_KEY_FREQUENCY: u8 = 5;
const MINUTE_MASK: u32 = (1 << 24) - 1;

/// About how many stamps the keys of a full cache are spread over when the clock stands still.
const STAMPS_PER_GENERATION: usize = 1024;

#[derive(Default)]
pub struct Recency {
    /// How far use has pushed the stamp ahead of the clock.
    lead: u32,
    last_time: u32,
    uses: usize,
}

impl Keyspace {
    pub fn tracks_frequency(&self) -> bool {
        self.settings.policy.ranking == Ranking::Lfu
    }

    /// How often the clock's second has changed since the key was last used, which is how Redis counts.
    pub fn idle_seconds(&self, entry: &Entry) -> i64 {
        let now = self.clock.now();
        let stamps = ((now / STAMP_MS) as u32).wrapping_sub(entry.access()).cast_signed().max(0);
        now.div_euclid(1000) - (now - i64::from(stamps) * STAMP_MS).div_euclid(1000)
    }

    /// The key's logarithmic use counter, less what it has lost to time.
    pub fn frequency(&self, entry: &Entry) -> u8 {
        let idle_minutes = self.minute().wrapping_sub(entry.access() >> 8) & MINUTE_MASK;
        // The upper half of the range means that the clock has stepped back.
        let idle_minutes = if idle_minutes > MINUTE_MASK / 2 { 0 } else { idle_minutes };
        let lost = idle_minutes.checked_div(self.settings.lfu_decay_minutes).unwrap_or(0);
        (entry.access() & 0xff).saturating_sub(lost) as u8
    }

    /// The stamp of a key last used this long ago.
    pub fn idle_stamp(&self, idle_ms: i64) -> u32 {
        (self.clock.now() / STAMP_MS - (idle_ms / STAMP_MS).min(i64::from(i32::MAX / 2))) as u32
    }

    pub fn frequency_stamp(&self, frequency: u8) -> u32 {
        self.minute() << 8 | u32::from(frequency)
    }

    /// How many stamps ago the key was used.
    pub(super) fn age(&self, entry: &Entry) -> u32 {
        let now = self.time_stamp().wrapping_add(self.recency.lead);
        now.wrapping_sub(entry.access()).cast_signed().max(0).cast_unsigned()
    }

    pub(super) fn new_stamp(&mut self) -> u32 {
        if self.tracks_frequency() { self.frequency_stamp(NEW_KEY_FREQUENCY) } else { self.recency_stamp() }
    }

    #[inline(always)]
    pub(super) fn touch(&mut self, slot: usize) -> &mut Entry {
        let stamp = match self.settings.policy.ranking {
            _ if self.no_touch => None,
            Ranking::Lfu => Some(self.counted_stamp(slot)),
            Ranking::Lru => Some(self.recency_stamp()),
            _ => Some(self.time_stamp()),
        };
        let entry = &mut self.db_mut().entries[slot];
        if let Some(stamp) = stamp {
            entry.set_access(stamp);
        }
        entry
    }

    #[inline(always)]
    fn time_stamp(&self) -> u32 {
        (self.clock.recent().cast_unsigned() / STAMP_MS as u64) as u32
    }

    fn minute(&self) -> u32 {
        (self.clock.recent() / 60_000) as u32 & MINUTE_MASK
    }

    #[inline(never)]
    fn counted_stamp(&mut self, slot: usize) -> u32 {
        let frequency = self.frequency(&self.db().entries[slot]);
        let odds =
            f64::from(frequency.saturating_sub(NEW_KEY_FREQUENCY)) * f64::from(self.settings.lfu_log_factor);
        let grows = self.rng.fraction() * (odds + 1.0) < 1.0;
        self.frequency_stamp(frequency.saturating_add(grows.into()))
    }

    #[inline(never)]
    fn recency_stamp(&mut self) -> u32 {
        let time = self.time_stamp();
        if self.settings.policy.ranking != Ranking::Lru || self.settings.memory.maxmemory == 0 {
            return time;
        }
        let uses_per_stamp = self.db().entries.len() / STAMPS_PER_GENERATION;
        let recency = &mut self.recency;
        let elapsed = time.wrapping_sub(std::mem::replace(&mut recency.last_time, time));
        recency.lead = recency.lead.saturating_sub(elapsed);
        recency.uses += 1;
        if recency.uses > uses_per_stamp && elapsed == 0 {
            recency.uses = 0;
            recency.lead = recency.lead.wrapping_add(1);
        }
        time.wrapping_add(recency.lead)
    }
}
