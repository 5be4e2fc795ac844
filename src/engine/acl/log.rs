//! The record of refusals that ACL LOG shows.

use super::Denial;
use crate::engine::Engine;
use crate::memory;

/// A refusal joins a like one among this many of the newest, if that is no older than a minute.
const GROUPED_AMONG: usize = 10;
const GROUPED_WITHIN_MILLIS: i64 = 60_000;

#[derive(PartialEq, Eq)]
pub struct Incident {
    pub reason: &'static str,
    pub context: &'static str,
    pub object: Box<[u8]>,
    pub username: Box<[u8]>,
}

pub struct Entry {
    pub id: i64,
    pub incident: Incident,
    pub count: i64,
    pub created_at: i64,
    pub updated_at: i64,
    pub client_info: Vec<u8>,
}

#[derive(Default)]
pub struct Log {
    /// Oldest first.
    pub entries: Vec<Entry>,
    next_id: i64,
}

impl Engine {
    pub(super) fn log_denial(
        &mut self,
        denial: Denial,
        context: &'static str,
        object: &[u8],
        username: &[u8],
    ) {
        let (reason, counter) = match denial {
            Denial::Login => ("auth", &mut self.stats.denied_logins),
            Denial::Command => ("command", &mut self.stats.denied_commands),
            Denial::Key(_) => ("key", &mut self.stats.denied_keys),
            Denial::Channel(_) => ("channel", &mut self.stats.denied_channels),
        };
        *counter += 1;
        if memory::borrow(0).is_err() {
            return;
        }
        let [object, username] = [object, username].map(|text| memory::quotable(text).into());
        let incident = Incident { reason, context, object, username };
        let (now, client_info) = (self.now(), self.describe_client(self.clients.current()));
        let log = &mut self.acl.log;
        let like = (0..log.entries.len()).rev().take(GROUPED_AMONG).find(|&place| {
            let entry = &log.entries[place];
            entry.incident == incident && (now - entry.updated_at).abs() <= GROUPED_WITHIN_MILLIS
        });
        let (id, count, created_at) = match like.map(|place| log.entries.remove(place)) {
            Some(earlier) => (earlier.id, earlier.count + 1, earlier.created_at),
            None => (log.next_id, 1, now),
        };
        log.next_id += i64::from(like.is_none() && self.config.acl_log_max_len > 0);
        log.entries.push(Entry { id, incident, count, created_at, updated_at: now, client_info });
        log.entries.drain(..log.entries.len().saturating_sub(self.config.acl_log_max_len));
    }
}
