//! The log of slow commands.

use std::collections::VecDeque;

use super::Engine;
use super::command::flags::SKIP_SLOWLOG;
use super::command::{CommandId, OwnedArgv};
use super::redaction::redacted;

const MAX_ARGUMENTS: usize = 32;
const MAX_ARGUMENT_LEN: usize = 128;

pub struct SlowCall {
    pub id: i64,
    pub unix_seconds: i64,
    pub micros: i64,
    pub argv: OwnedArgv,
    pub address: String,
    pub client_name: Box<[u8]>,
}

#[derive(Default)]
pub struct Slowlog {
    /// Newest first.
    pub calls: VecDeque<SlowCall>,
    next_id: i64,
}

impl Engine {
    pub(super) fn record_duration(&mut self, id: CommandId, argv: &[&[u8]], micros: i64) {
        self.registry[id].stats.micros += micros as u64;
        if micros > 1 {
            self.record_latency(id, micros);
        }
        let is_slow = (0..=micros).contains(&self.config.slowlog_log_slower_than);
        if !is_slow || self.registry[id].command.has(SKIP_SLOWLOG) {
            return;
        }
        let client = self.clients.current();
        self.slowlog.calls.push_front(SlowCall {
            id: self.slowlog.next_id,
            unix_seconds: self.keys.clock.now() / 1000,
            micros,
            argv: shorten(argv),
            address: client.connection.address.clone(),
            client_name: crate::memory::quotable(&client.name).into(),
        });
        self.slowlog.next_id += 1;
        self.slowlog.calls.truncate(self.config.slowlog_max_len);
    }
}

fn shorten(argv: &[&[u8]]) -> OwnedArgv {
    let shown = if argv.len() > MAX_ARGUMENTS { MAX_ARGUMENTS - 1 } else { argv.len() };
    let cut = |argument: &[u8]| match argument.split_at_checked(MAX_ARGUMENT_LEN) {
        None | Some((_, [])) => argument.into(),
        Some((start, rest)) => [start, format!("... ({} more bytes)", rest.len()).as_bytes()].concat().into(),
    };
    let mut words: Vec<Box<[u8]>> = redacted(&argv[..shown]).into_iter().map(cut).collect();
    if shown < argv.len() {
        words.push(format!("... ({} more arguments)", argv.len() - shown).as_bytes().into());
    }
    OwnedArgv(words)
}
