//! Rebuilds one value. Its encoding here follows the engine's thresholds, not those of the writer.

use super::fault::{Fault, Parsed, ensure};
use super::format::tag::*;
use super::format::{LONE_ELEMENT, PACKED_NODE};
use super::reader::{Layout, Reader};
use super::stream;
use crate::keyspace::{Entry, Keyspace};
use crate::text::{double, parse_i64};
use crate::types::hash::Hash;
use crate::types::list::{End, List};
use crate::types::set::Set;
use crate::types::string::Str;
use crate::types::zset::{Tally, ZSet};
use crate::types::{Thresholds, Value};

/// Redis keeps a field's deadline in 48 bits.
const LATEST_FIELD_DEADLINE: u64 = (1 << 48) - 1;

/// `None` for a collection with nothing in it, which no key may hold.
pub fn read_entry(
    input: &mut Reader,
    tag: u8,
    key: &[u8],
    keys: &Keyspace,
    limits: &Thresholds,
) -> Parsed<Option<Entry>> {
    let value: Value = match tag {
        STRING => return Ok(Some(keys.string_entry(key, Str::detect(&input.string()?)))),
        LIST_OF_ZIPLISTS | LIST_OF_LISTPACKS => read_nodes(input, tag, limits)?.into(),
        STREAM | STREAM_WITH_COUNTERS | STREAM_WITH_ACTIVITY => stream::read(input, tag)?.into(),
        MODULE | MODULE_DRAFT => return Err(Fault::Module(input.number()?)),
        _ => read_collection(input, tag, limits)?,
    };
    let collection = value.collection();
    Ok((!collection.is_empty() || !collection.vanishes_when_empty()).then(|| Entry::new(key, value)))
}

fn read_collection(input: &mut Reader, tag: u8, limits: &Thresholds) -> Parsed<Value> {
    // With the number of strings that make one item of a container.
    let (layout, stride) = match tag {
        LIST | SET | ZSET | ZSET_TEXT_SCORES | HASH | HASH_WITH_TTLS => (Layout::Plain, 1),
        LIST_ZIPLIST => (Layout::Ziplist, 1),
        ZSET_ZIPLIST | HASH_ZIPLIST => (Layout::Ziplist, 2),
        SET_INTSET => (Layout::Intset(0), 1),
        SET_LISTPACK => (Layout::Listpack, 1),
        ZSET_LISTPACK | HASH_LISTPACK => (Layout::Listpack, 2),
        HASH_LISTPACK_WITH_TTLS => (Layout::Listpack, 3),
        _ => return Err(Fault::UnknownType(tag)),
    };
    let soonest = if tag >= HASH_WITH_TTLS { input.unsigned(8)? } else { 0 };
    let build = |items: &mut Reader, count| -> Parsed<Value> {
        Ok(match tag {
            LIST | LIST_ZIPLIST => read_list(items, count, limits)?.into(),
            SET | SET_INTSET | SET_LISTPACK => read_set(items, count, limits)?.into(),
            ZSET | ZSET_TEXT_SCORES | ZSET_ZIPLIST | ZSET_LISTPACK => {
                read_zset(items, count, tag, limits)?.into()
            }
            _ => read_hash(items, count, tag, soonest, limits)?.into(),
        })
    };
    if layout == Layout::Plain {
        let count = input.count()?;
        return build(input, count);
    }
    let container = input.string()?;
    let (mut items, strings) = Reader::open(&container, layout)?;
    items.limit = input.limit;
    ensure(strings % stride == 0)?;
    build(&mut items, strings / stride)
}

fn read_list(items: &mut Reader, count: usize, limits: &Thresholds) -> Parsed<List> {
    let mut list = List::default();
    for _ in 0..count {
        list.push(End::Right, &[&items.string()?], limits.into());
    }
    Ok(list)
}

/// The nodes stay as they came, since they decide when the list is a listpack.
fn read_nodes(input: &mut Reader, tag: u8, limits: &Thresholds) -> Parsed<List> {
    let mut list = List::default();
    for _ in 0..input.count()? {
        let layout = match if tag == LIST_OF_LISTPACKS { Some(input.number()?) } else { None } {
            None => Layout::Ziplist,
            Some(PACKED_NODE) => Layout::Listpack,
            Some(LONE_ELEMENT) => {
                list.load(&input.string()?, true, limits.into()).map_err(|_| Fault::OutOfMemory)?;
                continue;
            }
            Some(_) => return Err(Fault::Damaged),
        };
        let node = input.string()?;
        let (mut items, count) = Reader::open(&node, layout)?;
        for index in 0..count {
            list.load(&items.string()?, index == 0, limits.into()).map_err(|_| Fault::OutOfMemory)?;
        }
    }
    Ok(list.loaded(limits.into()))
}

fn read_set(items: &mut Reader, count: usize, limits: &Thresholds) -> Parsed<Set> {
    // Passing through the sorted integer form would lose the order of a small set that has other members.
    let mut ahead = items.clone();
    let is_integers = items.layout != Layout::Listpack
        && count <= limits.intset_entries.max(limits.set_entries)
        && (0..count).all(|_| ahead.string().is_ok_and(|member| parse_i64(&member).is_some()));
    let mut set = match is_integers {
        true if count <= limits.intset_entries => Set::default(),
        false if count <= limits.set_entries => Set::packed(),
        _ => Set::table(),
    };
    for _ in 0..count {
        ensure(set.insert(Str::Bytes(&items.string()?), limits))?;
    }
    Ok(set)
}

fn read_score(items: &mut Reader, tag: u8) -> Parsed<f64> {
    let score = match tag {
        ZSET => Some(f64::from_bits(items.unsigned(8)?)),
        ZSET_TEXT_SCORES => match items.byte()? {
            253 => None,
            254 => Some(f64::INFINITY),
            255 => Some(f64::NEG_INFINITY),
            len => double::parse_loosely(items.take(len.into())?),
        },
        _ => double::parse_loosely(&items.string()?),
    };
    score.filter(|score| !score.is_nan()).ok_or(Fault::Damaged)
}

fn read_zset(items: &mut Reader, count: usize, tag: u8, limits: &Thresholds) -> Parsed<ZSet> {
    let (mut small, mut large) = (ZSet::default(), (count > limits.zset_entries).then(Tally::default));
    for _ in 0..count {
        let (member, score) = (items.string()?, read_score(items, tag)?);
        // Sorting comes last, and cannot fail.
        items.reserve(large.as_ref().map_or(0, Tally::order_bytes))?;
        let mut is_new = true;
        match &mut large {
            Some(large) => large.merge(&member, score, |old, _| {
                is_new = false;
                old
            }),
            None => is_new = small.insert(&member, score, limits) == Some(true),
        }
        ensure(is_new)?;
    }
    Ok(large.map_or(small, Tally::sorted))
}

/// In [`HASH_WITH_TTLS`], deadlines count from just before `soonest`. In both forms 0 stands for none.
fn read_hash(items: &mut Reader, count: usize, tag: u8, soonest: u64, limits: &Thresholds) -> Parsed<Hash> {
    let (mut hash, mut deadlines) = (Hash::default(), Vec::new());
    hash.expect_fields(count, limits);
    if tag >= HASH_WITH_TTLS {
        hash.expect_deadlines();
    }
    for _ in 0..count {
        let offset = if tag == HASH_WITH_TTLS { items.number()? } else { 0 };
        let (name, value) = (items.string()?, items.string()?);
        ensure(hash.set(&name, &value, limits))?;
        let deadline = match tag {
            HASH_LISTPACK_WITH_TTLS => Some(items.integer()?.cast_unsigned()).filter(|&at| at != 0),
            _ => offset.checked_sub(1).map(|offset| offset.saturating_add(soonest)),
        };
        if let Some(deadline) = deadline {
            ensure(deadline <= LATEST_FIELD_DEADLINE)?;
            deadlines.try_reserve(1).map_err(|_| Fault::OutOfMemory)?;
            deadlines.push((name, deadline.cast_signed()));
        }
    }
    // Last first, because a packed hash puts a field in front of others with the same deadline.
    for (name, deadline) in deadlines.iter().rev() {
        hash.set_deadline(name, Some(*deadline));
    }
    Ok(hash)
}
