//! Looking at the data without using it: no idle time, statistic, event or expiry follows.
//!
//! Each call answers in RESP3, which JavaScript can already read and which keeps binary keys whole.

use wasm_bindgen::prelude::*;

use super::with_instance;
use crate::keyspace::{Database, Entry, Keyspace};
use crate::memory;
use crate::resp::{Protocol, Reply};
use crate::text::glob;
use crate::types::Value;
use crate::types::stream::Id;
use crate::types::table::Keyed;

/// Keys that one call tries against its pattern.
const MOST_VISITS: usize = 50_000;
/// Elements from which a value's memory is estimated, as by MEMORY USAGE.
const SAMPLES: usize = 5;
const MOST_STRING_BYTES: usize = 4096;
const MOST_ELEMENT_BYTES: usize = 256;

fn answer(time: f64, write: &dyn Fn(&Keyspace, &mut Reply)) -> Vec<u8> {
    let mut reply = Reply::new(Protocol::Resp3);
    with_instance(time, |engine, _| write(&engine.keys, &mut reply));
    reply.as_bytes().to_vec()
}

/// Up to `count` descriptions, then the next cursor. Cursors are SCAN's.
#[wasm_bindgen]
pub fn inspect_keys(db: usize, pattern: &[u8], cursor: u32, count: usize, time: f64) -> Vec<u8> {
    answer(time, &|keys, reply| {
        let (mut found, mut next) = (0, 0);
        if let Some(database) = keys.databases().get(db) {
            for slot in database.entries().scan(cursor.into(), MOST_VISITS).rev() {
                let entry = &database.entries()[slot];
                if glob::selects(pattern, entry.key()) && is_live(keys, database, entry) {
                    if found == count {
                        next = slot + 1;
                        break;
                    }
                    describe(keys, database, entry, reply);
                    found += 1;
                }
                next = slot;
            }
        }
        reply.count(next);
    })
}

/// The key's description, then up to `count` of its elements. Nothing if there is no such key.
#[wasm_bindgen]
pub fn inspect_key(db: usize, key: &[u8], count: usize, time: f64) -> Vec<u8> {
    answer(time, &|keys, reply| {
        let Some(database) = keys.databases().get(db) else { return };
        if let Some(entry) = database.entries().get(key).filter(|entry| is_live(keys, database, entry)) {
            describe(keys, database, entry, reply);
            elements(entry, count, keys.clock.now(), reply);
        }
    })
}

/// The figures that `stats` in inspect.ts names, then the size of each database.
#[wasm_bindgen]
pub fn inspect_stats(time: f64) -> Vec<u8> {
    let used = memory::used();
    answer(time, &|keys, reply| {
        reply.int(keys.clock.now());
        for figure in [
            used as u64,
            keys.settings.memory.maxmemory,
            keys.stats.expired_keys,
            keys.stats.evicted_keys,
            keys.lazy_free.pending as u64,
        ] {
            reply.int(figure.try_into().unwrap_or(i64::MAX));
        }
        keys.databases().iter().for_each(|database| reply.count(database.entries().len()));
    })
}

fn is_live(keys: &Keyspace, database: &Database, entry: &Entry) -> bool {
    let fields_are_due = |value: &Value| match value {
        Value::Hash(hash) => hash.soonest_deadline().is_some() && !hash.outlives(keys.clock.now()),
        _ => false,
    };
    !database.deadline(entry).is_some_and(|deadline| keys.is_due(deadline))
        && !entry.value().is_some_and(fields_are_due)
}

fn describe(keys: &Keyspace, database: &Database, entry: &Entry, reply: &mut Reply) {
    reply.array(6);
    reply.bulk(entry.key());
    reply.text(entry.kind().name());
    reply.text(entry.encoding());
    reply.count(match entry.as_str() {
        Some(text) => text.bytes().len(),
        None => entry.value().map_or(0, |value| value.collection().len()),
    });
    reply.count(entry.heap_bytes(SAMPLES));
    optional(database.deadline(entry).map(|deadline| deadline.saturating_sub(keys.clock.now())), reply);
}

fn optional(number: Option<i64>, reply: &mut Reply) {
    match number {
        Some(number) => reply.int(number),
        None => reply.null(),
    }
}

fn elements(entry: &Entry, count: usize, now: i64, reply: &mut Reply) {
    match entry.value() {
        Some(Value::List(list)) => list.iter().take(count).for_each(|item| element(item, reply)),
        Some(Value::Set(set)) => set.iter().take(count).for_each(|member| element(&member.bytes(), reply)),
        Some(Value::ZSet(zset)) => {
            for (member, score) in zset.iter().take(count) {
                reply.array(2);
                element(member, reply);
                reply.double(score);
            }
        }
        Some(Value::Hash(hash)) => {
            for field in hash.iter().filter(|field| !field.is_due(now)).take(count) {
                reply.array(3);
                element(field.name, reply);
                element(field.value, reply);
                optional(field.deadline.map(|deadline| deadline - now), reply);
            }
        }
        Some(Value::Stream(stream)) => {
            for item in stream.log.range(Id::from_bits(0)..=Id::from_bits(u128::MAX), true).take(count) {
                let fields = item.fields().take(count);
                reply.array(1 + 2 * fields.len());
                reply.bulk(&item.id.text());
                fields.flatten().for_each(|text| element(text, reply));
            }
        }
        Some(Value::String(_)) | None => {
            if let Some(text) = entry.as_str() {
                reply.bulk(clip(&text.bytes(), MOST_STRING_BYTES));
            }
        }
    }
}

fn element(bytes: &[u8], reply: &mut Reply) {
    reply.bulk(clip(bytes, MOST_ELEMENT_BYTES));
}

/// Cuts between characters, so that text stays text.
fn clip(bytes: &[u8], most: usize) -> &[u8] {
    let starts_character = |&end: &usize| bytes.get(end).is_none_or(|byte| byte & 0xc0 != 0x80);
    let end = (most - 3..=most).rev().find(starts_character).unwrap_or(most);
    bytes.get(..end).unwrap_or(bytes)
}
