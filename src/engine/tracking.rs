//! Client-side caching: tells clients when keys that they have read, or that have their prefixes, change.

use super::command::flags::READONLY;
use super::command::{CommandId, Group};
use super::interest::Interest;
use super::{ClientId, Engine, Modes};
use crate::resp::Reply;

/// What CLIENT TRACKING ON asked for.
#[derive(Default)]
pub struct Tracking {
    pub redirect: Option<ClientId>,
    pub broadcast: bool,
    pub opt_in: bool,
    pub opt_out: bool,
    pub no_loop: bool,
    /// Sorted, and none starts with another, unless one is empty.
    pub prefixes: Vec<Box<[u8]>>,
    pub broken_redirect: bool,
}

#[derive(Default)]
pub struct Trackers {
    /// How many clients have tracking on.
    pub count: usize,
    /// Who has read each key, in any database, since it last changed.
    pub by_key: Interest,
    pub by_prefix: Interest,
    /// The keys to broadcast once the command is over, with who changed each.
    changed: Interest,
    /// Whose changes are being published. Nobody's id, for expiry and eviction.
    author: ClientId,
}

impl Trackers {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.count != 0
    }
}

impl Engine {
    /// Turns tracking on for the current client, or changes its options and adds to its prefixes.
    pub fn start_tracking(&mut self, mut tracking: Tracking, prefixes: &[&[u8]]) {
        let client = self.clients.current_mut();
        match client.tracking.take() {
            Some(earlier) => tracking.prefixes = earlier.prefixes,
            None => self.trackers.count += 1,
        }
        let everything: &[&[u8]] = &[b""];
        for &prefix in if tracking.broadcast && prefixes.is_empty() { everything } else { prefixes } {
            if self.trackers.by_prefix.add(prefix, client.id) {
                let place = tracking.prefixes.partition_point(|other| **other < *prefix);
                tracking.prefixes.insert(place, prefix.into());
            }
        }
        client.tracking = Some(Box::new(tracking));
    }

    pub fn stop_tracking(&mut self) {
        let client = self.clients.current_mut();
        let Some(tracking) = client.tracking.take() else { return };
        client.modes.set(Modes::CACHING, false);
        for prefix in &tracking.prefixes {
            self.trackers.by_prefix.remove(prefix, client.id);
        }
        self.trackers.count -= 1;
        if self.trackers.count == 0 {
            self.trackers = Trackers::default();
        }
    }

    /// Follows a call while anybody tracks: publishes its changes as the client's own, then notes what it read.
    #[cold]
    pub(super) fn publish_and_track(&mut self, id: CommandId, argv: &[&[u8]]) {
        self.trackers.author = self.clients.current().id;
        self.publish_changes();
        self.trackers.author = ClientId::default();

        let (client, registered) = (self.clients.current(), &self.registry[id]);
        let Some(tracking) = &client.tracking else { return };
        let excepted = client.modes.has(Modes::CACHING);
        let wanted = !tracking.broadcast && if excepted { !tracking.opt_out } else { !tracking.opt_in };
        // A script's reads are noted one by one, as it makes them.
        if wanted && registered.command.has(READONLY) && registered.group != Group::Scripting {
            for key in registered.command.key_refs(argv) {
                self.trackers.by_key.add(argv[key.position], client.id);
            }
            self.unsettled |= self.trackers.by_key.len() > self.config.tracking_max_keys;
        }
    }

    /// A key has changed. `by_command` is false if it expired or was evicted.
    pub(super) fn invalidate(&mut self, key: &[u8], by_command: bool) {
        let trackers = &mut self.trackers;
        let author = if by_command { trackers.author } else { ClientId::default() };
        if trackers.by_prefix.iter().any(|(prefix, _)| key.starts_with(prefix)) {
            trackers.changed.add(key, author);
            self.unsettled = true;
        }
        self.invalidate_readers(key, author);
    }

    fn invalidate_readers(&mut self, key: &[u8], author: ClientId) {
        for id in self.trackers.by_key.take(key) {
            if self
                .tracking_of(id)
                .is_some_and(|tracking| !(tracking.broadcast || (tracking.no_loop && id == author)))
            {
                self.send_invalidation(id, Some(&[key]));
            }
        }
    }

    /// After a flush, every cache must go.
    pub(super) fn invalidate_everything(&mut self) {
        self.trackers.by_key = Interest::default();
        for id in self.clients.ids(&|client| client.tracking.is_some()) {
            self.send_invalidation(id, None);
        }
    }

    /// Between commands: sends the broadcasts, and gives up on keys beyond `tracking-table-max-keys`.
    pub(super) fn settle_tracking(&mut self) {
        while self.trackers.by_key.len() > self.config.tracking_max_keys {
            let key = self.trackers.by_key.name_at(self.rng.below(self.trackers.by_key.len())).to_vec();
            self.invalidate_readers(&key, ClientId::default());
        }
        if self.trackers.changed.is_empty() {
            return;
        }
        let changed = std::mem::take(&mut self.trackers.changed);
        let mut keys: Vec<&[u8]> = changed.iter().map(|(key, _)| key).collect();
        keys.sort_unstable();
        let by_prefix = std::mem::take(&mut self.trackers.by_prefix);
        let mut prefixes: Vec<&[u8]> = by_prefix.iter().map(|(prefix, _)| prefix).collect();
        prefixes.retain(|prefix| !starting_with(&keys, prefix).is_empty());
        prefixes.sort_unstable();
        for prefix in prefixes {
            for &id in by_prefix.clients(prefix) {
                let mut keys = starting_with(&keys, prefix).to_vec();
                if self.tracking_of(id).is_some_and(|tracking| tracking.no_loop) {
                    keys.retain(|key| changed.clients(key) != [id]);
                }
                if !keys.is_empty() {
                    self.send_invalidation(id, Some(&keys));
                }
            }
        }
        self.trackers.by_prefix = by_prefix;
    }

    fn tracking_of(&mut self, id: ClientId) -> Option<&mut Tracking> {
        self.clients.get_mut(id)?.tracking.as_deref_mut()
    }

    /// `None` stands for every key.
    fn send_invalidation(&mut self, id: ClientId, keys: Option<&[&[u8]]>) {
        let redirect = self.tracking_of(id).and_then(|tracking| tracking.redirect);
        let receiver_id = redirect.unwrap_or(id);
        let Some(receiver) = self.clients.get(receiver_id) else {
            return self.report_broken_redirect(id, receiver_id);
        };
        let mut message = Reply::new(receiver.protocol);
        if message.is_resp3() {
            message.push(2);
            message.text("invalidate");
        } else if redirect.is_some() && receiver.only_listens() {
            message.push(3);
            message.text("message");
            message.text("__redis__:invalidate");
        } else {
            return;
        }
        match keys {
            Some(keys) => message.bulks(keys),
            None => message.null(),
        }
        match message.check() {
            Ok(()) => self.push(receiver_id, message.as_bytes()),
            // A cache that misses an invalidation must not be trusted, and closing tells it so.
            Err(_) => self.close_client(receiver_id),
        }
    }

    fn report_broken_redirect(&mut self, id: ClientId, lost: ClientId) {
        if let Some(tracking) = self.tracking_of(id) {
            tracking.broken_redirect = true;
        }
        let mut message = Reply::new(self.clients.get(id).map(|client| client.protocol).unwrap_or_default());
        if message.is_resp3() {
            message.push(2);
            message.text("tracking-redir-broken");
            message.int(lost.0.into());
            self.push(id, message.as_bytes());
        }
    }
}

fn starting_with<'a>(sorted: &'a [&'a [u8]], prefix: &[u8]) -> &'a [&'a [u8]] {
    let rest = &sorted[sorted.partition_point(|key| *key < prefix)..];
    &rest[..rest.partition_point(|key| key.starts_with(prefix))]
}
