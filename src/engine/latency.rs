//! How long commands took: spikes for the latency monitor, and a histogram for each command.

use std::collections::VecDeque;

use super::Engine;
use super::command::CommandId;

const KEPT_SPIKES: usize = 160;

pub struct Spike {
    pub unix_seconds: i64,
    pub millis: i64,
}

#[derive(Default)]
pub struct Latency {
    /// The longest spike of each second that had one, oldest first.
    pub spikes: VecDeque<Spike>,
    pub longest_millis: i64,
}

/// Bucket `n` counts calls of up to 2^(n+1) microseconds. Quicker and untimed calls are not recorded.
pub type Buckets = [u64; 32];

impl Engine {
    #[cold]
    pub(super) fn record_latency(&mut self, id: CommandId, micros: i64) {
        let histograms = &mut self.stats.histograms;
        let index = histograms.iter().position(|(other, _)| *other == id).unwrap_or_else(|| {
            histograms.push((id, Buckets::default()));
            histograms.len() - 1
        });
        histograms[index].1[(micros - 1).max(1).ilog2().min(31) as usize] += 1;

        let spike = Spike { unix_seconds: self.now() / 1000, millis: micros / 1000 };
        if !(1..=spike.millis).contains(&self.config.latency_threshold_millis) {
            return;
        }
        let Latency { spikes, longest_millis } = &mut self.latency;
        *longest_millis = spike.millis.max(*longest_millis);
        match spikes.back_mut() {
            Some(last) if last.unix_seconds == spike.unix_seconds => {
                last.millis = last.millis.max(spike.millis)
            }
            _ => spikes.push_back(spike),
        }
        if spikes.len() > KEPT_SPIKES {
            spikes.pop_front();
        }
    }

    /// Powers of two in microseconds, each with the number of calls that took no longer.
    pub fn histogram(&self, id: CommandId) -> Vec<(u64, u64)> {
        let recorded = self.stats.histograms.iter().find(|(other, _)| *other == id);
        let buckets = recorded.map_or(Buckets::default(), |(_, buckets)| *buckets);
        let quick = self.registry[id].stats.calls.saturating_sub(buckets.iter().sum());
        let (mut histogram, mut total) = (Vec::new(), 0);
        for (power, count) in [quick].into_iter().chain(buckets).enumerate().filter(|(_, count)| *count > 0) {
            total += count;
            histogram.push((1 << power, total));
        }
        histogram
    }
}
