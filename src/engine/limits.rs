//! Dropping clients that fall behind (`client-output-buffer-limit`) or say nothing for too long (`timeout`).
//!
//! Output leaves the engine after every call, so the host reports how much of it has yet to be sent.

use super::config::{Config, parse_memory};
use super::{Client, ClientId, Engine, Modes};
use crate::text::parse_i64;

/// The most output that one call may leave the host holding, for all clients together.
const MOST_OUTPUT: u64 = 1 << 30;

const CLASSES: [&str; 3] = ["normal", "slave", "pubsub"];

/// In bytes; 0 is no limit.
#[derive(Clone, Copy, Default)]
struct OutputLimit {
    hard: u64,
    soft: u64,
    soft_seconds: i64,
}

/// By class of client.
#[derive(Clone, Copy, Default)]
pub struct OutputLimits([OutputLimit; 3]);

impl OutputLimits {
    pub(super) fn configure(config: &mut Config, value: &[u8]) -> Result<Vec<u8>, String> {
        let words: Vec<_> = value.split(|&byte| byte == b' ').filter(|_| !value.is_empty()).collect();
        let (settings, []) = words.as_chunks() else {
            return Err("Wrong number of arguments in buffer limit configuration.".into());
        };
        for &[class, hard, soft, seconds] in settings {
            let class = match &*class.to_ascii_lowercase() {
                b"normal" => 0,
                b"slave" | b"replica" => 1,
                b"pubsub" => 2,
                _ => return Err("Invalid client class specified in buffer limit configuration.".into()),
            };
            let seconds = parse_i64(seconds).filter(|&seconds| (0..=i32::MAX.into()).contains(&seconds));
            let (Some(hard), Some(soft), Some(soft_seconds)) =
                (parse_memory(hard), parse_memory(soft), seconds)
            else {
                return Err(
                    "Error in hard, soft or soft_seconds setting in buffer limit configuration.".into()
                );
            };
            config.output_limits.0[class] = OutputLimit { hard, soft, soft_seconds };
        }
        let mut text = String::new();
        for (class, limit) in CLASSES.iter().zip(config.output_limits.0) {
            text += &format!(" {class} {} {} {}", limit.hard, limit.soft, limit.soft_seconds);
        }
        Ok(text[1..].into())
    }

    /// Whether plain replies need counting at all.
    #[inline]
    pub(super) fn apply_to_replies(&self) -> bool {
        self.0[0].hard | self.0[0].soft != 0
    }

    fn of(&self, client: &Client) -> OutputLimit {
        self.0[if client.modes.has(Modes::SUBSCRIBED) { 2 } else { 0 }]
    }
}

/// The output that a wire client has yet to take.
#[derive(Default)]
pub struct Backlog {
    /// What the host last said it was holding.
    pub with_host: u64,
    /// What is in the outbox, if that has not been emptied since `generation`.
    in_outbox: u64,
    generation: u32,
    over_soft_limit_since: Option<i64>,
}

/// Redis counts in whole seconds, and acts once more than `seconds` of them have passed.
fn after_seconds(since: i64, seconds: i64) -> i64 {
    (since / 1000 + seconds + 1) * 1000
}

impl Engine {
    /// The host holds this many bytes that the client has not read.
    pub fn set_backlog(&mut self, id: ClientId, bytes: u64) {
        if let Some(client) = self.clients.get_mut(id) {
            client.backlog.with_host = bytes;
            self.accept_output(id, 0);
            self.settle();
        }
    }

    /// Whether `len` more bytes may go to a client. If not, it is dropped.
    pub(super) fn accept_output(&mut self, id: ClientId, len: usize) -> bool {
        let Some(client) = self.clients.get_mut(id) else { return false };
        let limit = if client.connection.wire {
            self.config.output_limits.of(client)
        } else {
            OutputLimit::default()
        };
        let backlog = &mut client.backlog;
        if std::mem::replace(&mut backlog.generation, self.outbox.generation) != self.outbox.generation {
            backlog.in_outbox = 0;
        }
        backlog.in_outbox += len as u64;
        let reaches = |limit: u64| limit != 0 && backlog.with_host.saturating_add(backlog.in_outbox) >= limit;
        let over_hard_limit = reaches(limit.hard);
        // Only what the host has failed to send shows that a client is slow.
        if limit.soft == 0 || backlog.with_host < limit.soft {
            backlog.over_soft_limit_since = None;
        } else if backlog.over_soft_limit_since.is_none() {
            backlog.over_soft_limit_since = Some(self.keys.clock.now());
            self.may_have_laggards = true;
            self.keys.schedule_changed = true;
        }
        let fits = !over_hard_limit && !client.cut_off && self.outbox.len() < MOST_OUTPUT;
        if !fits {
            self.cut_off(id);
        }
        fits
    }

    /// Drops a client for its output. Nothing more is sent, as it would follow a gap.
    pub(super) fn cut_off(&mut self, id: ClientId) {
        if self.clients.get_mut(id).is_some_and(|client| !std::mem::replace(&mut client.cut_off, true)) {
            self.stats.output_buffer_disconnections += 1;
            self.close_client(id);
        }
    }

    /// When [`Self::drop_overdue_clients`] should next look.
    pub(super) fn next_client_deadline(&self) -> Option<i64> {
        if self.config.idle_timeout == 0 && !self.may_have_laggards {
            return None;
        }
        let deadlines = |client| [self.idle_deadline(client), self.lag_deadline(client)];
        self.clients.iter().flat_map(deadlines).flatten().min()
    }

    pub(super) fn drop_overdue_clients(&mut self) {
        if self.config.idle_timeout == 0 && !self.may_have_laggards {
            return;
        }
        let is_due = |deadline: Option<i64>| deadline.is_some_and(|deadline| deadline <= self.now());
        let lagging = self.clients.ids(&|client| is_due(self.lag_deadline(client)));
        let idle = self.clients.ids(&|client| is_due(self.idle_deadline(client)));
        lagging.into_iter().for_each(|id| self.cut_off(id));
        idle.into_iter().for_each(|id| self.close_client(id));
        self.may_have_laggards =
            self.clients.iter().any(|client| client.backlog.over_soft_limit_since.is_some());
    }

    fn lag_deadline(&self, client: &Client) -> Option<i64> {
        let since = client.backlog.over_soft_limit_since?;
        let limit = self.config.output_limits.of(client);
        (1..=client.backlog.with_host).contains(&limit.soft).then(|| after_seconds(since, limit.soft_seconds))
    }

    fn idle_deadline(&self, client: &Client) -> Option<i64> {
        // One that waits or listens is not idle, but may be from any moment on.
        let is_occupied = client.parked.is_some() || client.monitoring || client.modes.has(Modes::SUBSCRIBED);
        let since = if is_occupied { self.now() } else { client.active_at };
        (self.config.idle_timeout != 0 && client.connection.wire)
            .then(|| after_seconds(since, self.config.idle_timeout))
    }
}
