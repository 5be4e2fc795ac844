//! Writes one value.

use super::format::{tag, version};
use super::stream;
use super::writer::Writer;
use crate::keyspace::Entry;
use crate::types::hash::Hash;
use crate::types::table::Keyed;
use crate::types::{Collection, Value};

/// Writes the type, the key if `with_key`, and the value.
pub fn write_value(out: &mut Writer, entry: &Entry, with_key: bool) {
    let start = |out: &mut Writer, tag| {
        out.byte(tag);
        if with_key {
            out.string(entry.key());
        }
    };
    match entry.value() {
        None | Some(Value::String(_)) => {
            start(out, tag::STRING);
            entry.as_str().into_iter().for_each(|string| out.string(&string.bytes()));
        }
        Some(Value::List(list)) => {
            start(out, tag::LIST);
            out.count(list.len());
            list.iter().for_each(|element| out.string(element));
        }
        Some(Value::Set(set)) => {
            start(out, tag::SET);
            out.count(set.len());
            set.iter().for_each(|member| out.string(&member.bytes()));
        }
        Some(Value::ZSet(zset)) => {
            start(out, tag::ZSET);
            out.count(zset.len());
            // Highest first, so that a loader adds each member at the front.
            for (member, score) in zset.iter().rev() {
                out.string(member);
                out.raw(&score.to_le_bytes());
            }
        }
        Some(Value::Hash(hash)) => {
            start(out, if hash.soonest_deadline().is_some() { tag::HASH_WITH_TTLS } else { tag::HASH });
            write_hash(out, hash);
        }
        Some(Value::Stream(stream)) => {
            let tag = stream::oldest_form(out, stream);
            start(out, tag);
            stream::write(out, stream, tag);
        }
    }
}

fn write_hash(out: &mut Writer, hash: &Hash) {
    let soonest = hash.soonest_deadline();
    if let Some(soonest) = soonest {
        out.require(version::REDIS_7_4);
        out.time(soonest);
    }
    out.count(hash.len());
    for field in hash.iter() {
        if let Some(soonest) = soonest {
            out.number(field.deadline.map_or(0, |deadline| deadline.abs_diff(soonest) + 1));
        }
        out.string(field.name);
        out.string(field.value);
    }
}
