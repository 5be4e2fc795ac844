//! One consumer's turn at a group: what XREADGROUP, XCLAIM and XAUTOCLAIM have in common.
//!
//! Their effects spell out each delivery's time and count, so that a replay does not depend on its clock.

use crate::commands::prelude::*;
use crate::keyspace::{Edit, Keyspace};
use crate::memory;
use crate::types::stream::{self, Id, Log, Stream};

/// The most entries in one XCLAIM of an effect.
const EFFECT_BATCH: usize = 512;

/// Opens a stream that has this group. The lookup counts as a read, as it does in Redis.
pub fn open_group<'a>(keys: &'a mut Keyspace, key: &[u8], group: &[u8]) -> Result<Option<Edit<'a, Stream>>> {
    if keys.get::<Stream>(key)?.is_none() {
        return Ok(None);
    }
    Ok(keys.edit_held::<Stream>(key)?.filter(|stream| stream.groups.get(group).is_some()))
}

pub fn no_key_or_group(key: &[u8], group: &[u8], suffix: &str) -> Error {
    let [key, group] = [key, group].map(|name| error::quoted(name, usize::MAX));
    Error::join(&[b"NOGROUP No such key '", key, b"' or consumer group '", group, b"'", suffix.as_bytes()])
}

pub fn no_group(key: &[u8], group: &[u8]) -> Error {
    let [key, group] = [key, group].map(|name| error::quoted(name, usize::MAX));
    Error::join(&[b"NOGROUP No such consumer group '", group, b"' for key name '", key, b"'"])
}

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub key: &'a [u8],
    pub group: &'a [u8],
    pub consumer: &'a [u8],
}

#[derive(Clone, Copy)]
pub struct Delivery {
    pub id: Id,
    /// Unix ms.
    pub at: i64,
    pub count: u64,
}

pub struct Session<'a> {
    pub log: &'a Log,
    pub group: &'a mut stream::Group,
    pub now: i64,
    consumer: &'a [u8],
    changes: Changes,
}

#[derive(Default)]
struct Changes {
    /// As INFO counts them: one for a read of new entries, one for each claim, and none for a reread.
    counted: usize,
    /// How many entries the group moved on by.
    advanced: usize,
    skipped_to: Option<Id>,
    dropped: Vec<Id>,
    deliveries: Vec<Delivery>,
}

impl Session<'_> {
    /// Moves the group on to its next entry, `id`, in a log whose first is `first_id`.
    pub fn advance(&mut self, first_id: Id, id: Id) {
        self.group.advance(self.log, first_id, id);
        self.changes.advanced += 1;
        self.changes.counted = 1;
    }

    pub fn skip_to(&mut self, id: Id) {
        if id > self.group.last_id {
            self.group.last_id = id;
            self.changes.skipped_to = Some(id);
            self.changes.counted = 1;
        }
    }

    /// Checks for the memory to deliver or drop one more entry.
    pub fn reserve(&mut self) -> Result {
        let Changes { deliveries, dropped, .. } = &mut self.changes;
        if !memory::grow(deliveries, 1) || !memory::grow(dropped, 1) {
            return Err(error::OUT_OF_MEMORY);
        }
        memory::borrow(0)
    }

    pub fn deliver(&mut self, delivery: Delivery) {
        self.group.assign(delivery.id, self.consumer, delivery.at, delivery.count);
        self.changes.deliveries.push(delivery);
    }

    pub fn claim(&mut self, delivery: Delivery) {
        self.deliver(delivery);
        self.count_claims();
    }

    fn count_claims(&mut self) {
        self.changes.counted = self.changes.deliveries.len() + self.changes.dropped.len();
    }

    /// Stops `id` from being pending, because its entry is gone.
    pub fn drop_pending(&mut self, id: Id) {
        if self.group.acknowledge(id) {
            self.changes.dropped.push(id);
            self.count_claims();
        }
    }

    pub fn dropped(&self) -> &[Id] {
        &self.changes.dropped
    }

    /// Counts the consumer as active, if anything was delivered.
    pub fn note_activity(&mut self) {
        if !self.changes.deliveries.is_empty()
            && let Some(consumer) = self.group.consumer_mut(self.consumer)
        {
            consumer.active_at = Some(self.now);
        }
    }
}

/// Runs `work` for a consumer, which is created if it is new, and then reports and propagates what changed.
pub fn run(stream: &mut Edit<Stream>, names: Names, work: &mut dyn FnMut(&mut Session)) {
    let now = stream.keyspace().clock.now();
    let Stream { log, groups } = &mut **stream;
    let Some(group) = groups.get_mut(names.group) else { return };
    let known = group.consumer_mut(names.consumer).map(|consumer| consumer.seen_at = now);
    let is_new = known.is_none() && group.add_consumer(names.consumer, now);
    let mut session = Session { log, group, now, consumer: names.consumer, changes: Changes::default() };
    work(&mut session);
    let changes = session.changes;
    if is_new {
        stream.report(Some("xgroup-createconsumer"), false);
        stream.propagate(&[b"XGROUP", b"CREATECONSUMER", names.key, names.group, names.consumer]);
    }
    if changes.counted > 0 {
        stream.report_by(None, false, changes.counted);
    }
    if stream.keyspace().is_propagating() {
        propagate(stream, names, &changes);
    }
}

fn propagate(stream: &mut Edit<Stream>, Names { key, group, consumer }: Names, changes: &Changes) {
    if changes.advanced > 0 {
        // XGROUP SETID would not do: it caps the count of entries read, which reading does not.
        let count = Decimal::unsigned(changes.advanced as u64);
        stream.propagate(&[
            b"XREADGROUP",
            b"GROUP",
            group,
            consumer,
            b"COUNT",
            &count,
            b"NOACK",
            b"STREAMS",
            key,
            b">",
        ]);
    }
    let claim: &[&[u8]] = &[b"XCLAIM", key, group, consumer, b"0"];
    if let Some(id) = changes.skipped_to {
        stream.propagate(&[claim, &[b"0-0", b"LASTID", &id.text()]].concat());
    }
    for id in &changes.dropped {
        stream.propagate(&[b"XACK", key, group, &id.text()]);
    }
    let runs = changes.deliveries.chunk_by(|one, next| (one.at, one.count) == (next.at, next.count));
    for alike in runs.flat_map(|run| run.chunks(EFFECT_BATCH)) {
        let ids: Vec<_> = alike.iter().map(|delivery| delivery.id.text()).collect();
        let ids: Vec<&[u8]> = ids.iter().map(|id| &**id).collect();
        let (at, count) = (Decimal::new(alike[0].at), Decimal::unsigned(alike[0].count.min(i64::MAX as u64)));
        stream
            .propagate(&[claim, &ids, &[b"TIME", &at, b"RETRYCOUNT", &count, b"FORCE", b"JUSTID"]].concat());
    }
}
