//! Writes one value.

use super::format::{LONE_ELEMENT, PACKED_NODE, tag, version};
use super::packed::Listpack;
use super::stream;
use super::writer::Writer;
use crate::keyspace::Entry;
use crate::types::hash::Hash;
use crate::types::list::List;
use crate::types::set::Set;
use crate::types::table::Keyed;
use crate::types::{Collection, Value};

/// Writes the type, the key if `with_key`, and the value.
///
/// Without a key it is a DUMP payload, and takes a later form where RESTORE needs that to give Redis's encoding.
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
        Some(Value::List(list)) if !with_key && !list.is_small() => {
            start(out, tag::LIST_OF_LISTPACKS);
            write_nodes(out, list);
        }
        Some(Value::List(list)) => {
            start(out, tag::LIST);
            out.count(list.len());
            list.iter().for_each(|element| out.string(element));
        }
        Some(Value::Set(set)) if !with_key && is_listpack_of_integers(set) => {
            start(out, tag::SET_LISTPACK);
            out.require(version::REDIS_7_2);
            let mut pack = Listpack::default();
            set.iter().for_each(|member| pack.string(&member.bytes()));
            pack.finish(out);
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
            let had_deadlines = !with_key && hash.encoding() == "listpackex";
            let soonest = hash.soonest_deadline().or(had_deadlines.then_some(0));
            start(out, if soonest.is_some() { tag::HASH_WITH_TTLS } else { tag::HASH });
            write_hash(out, hash, soonest);
        }
        Some(Value::Stream(stream)) => {
            let tag = stream::oldest_form(out, stream);
            start(out, tag);
            stream::write(out, stream, tag);
        }
    }
}

fn write_nodes(out: &mut Writer, list: &List) {
    out.require(version::REDIS_7_0);
    out.count(list.nodes().len());
    for (elements, is_lone) in list.nodes() {
        out.number(if is_lone { LONE_ELEMENT } else { PACKED_NODE });
        let mut pack = Listpack::default();
        for element in elements.iter() {
            if is_lone { out.string(element) } else { pack.string(element) }
        }
        if !is_lone {
            pack.finish(out);
        }
    }
}

fn is_listpack_of_integers(set: &Set) -> bool {
    set.encoding() == "listpack" && set.iter().all(|member| member.to_i64().is_some())
}

fn write_hash(out: &mut Writer, hash: &Hash, soonest: Option<i64>) {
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
