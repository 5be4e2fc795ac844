//! Streams: nodes as listpacks, then the counters, then the groups. Each later form adds fields.

use super::fault::{Fault, Parsed, ensure};
use super::format::tag::{STREAM, STREAM_WITH_ACTIVITY, STREAM_WITH_COUNTERS};
use super::format::version;
use super::packed::Listpack;
use super::reader::{Layout, Reader, Text};
use super::writer::Writer;
use crate::memory::Limit;
use crate::types::stream::{Group, Id, Log, Node, Stream};

const DELETED: i64 = 1;
const SHARES_NAMES: i64 = 2;

/// The first form from which a loader gets the whole stream back, working out the fields that it lacks.
pub fn oldest_form(out: &mut Writer, Stream { log, groups }: &Stream) -> u8 {
    let mut has_counters = log.entries_added != log.len() as u64 || log.max_deleted_id != Id::MIN;
    for group in groups.all().iter() {
        if group.consumers().iter().any(|consumer| consumer.active_at != Some(consumer.seen_at)) {
            out.require(version::REDIS_7_2);
            return STREAM_WITH_ACTIVITY;
        }
        has_counters |= group.entries_read != log.entries_up_to(group.last_id);
    }
    if !has_counters {
        return STREAM;
    }
    out.require(version::REDIS_7_0);
    STREAM_WITH_COUNTERS
}

impl Writer {
    fn id(&mut self, id: Id) {
        self.number(id.ms);
        self.number(id.seq);
    }

    fn raw_id(&mut self, id: Id) {
        self.raw(&id.to_bits().to_be_bytes());
    }
}

pub fn write(out: &mut Writer, Stream { log, groups }: &Stream, form: u8) {
    out.count(log.nodes().len());
    for node in log.nodes().iter() {
        out.string(&node.base().to_bits().to_be_bytes());
        pack_node(node).finish(out);
    }
    out.count(log.len());
    out.id(log.last_id);
    if form >= STREAM_WITH_COUNTERS {
        out.id(log.first_id());
        out.id(log.max_deleted_id);
        out.number(log.entries_added);
    }
    out.count(groups.all().len());
    groups.all().iter().for_each(|group| write_group(out, group, form));
}

fn pack_node(node: &Node) -> Listpack {
    let (mut pack, base) = (Listpack::default(), node.base());
    for count in [node.live(), node.slots() - node.live(), node.names().len()] {
        pack.integer(count as i64);
    }
    node.names().for_each(|name| pack.string(name));
    pack.integer(0);
    for entry in (0..node.slots()).map(|slot| node.entry(slot)) {
        let (shares_names, count) = (entry.shares_names(), entry.fields().len() as i64);
        pack.integer(i64::from(entry.is_deleted()) * DELETED + i64::from(shares_names) * SHARES_NAMES);
        pack.integer(entry.id.ms.wrapping_sub(base.ms).cast_signed());
        pack.integer(entry.id.seq.wrapping_sub(base.seq).cast_signed());
        if !shares_names {
            pack.integer(count);
        }
        for field in entry.fields() {
            field[usize::from(shares_names)..].iter().for_each(|string| pack.string(string));
        }
        pack.integer(if shares_names { count + 3 } else { 2 * count + 4 });
    }
    pack
}

fn write_group(out: &mut Writer, group: &Group, form: u8) {
    out.string(group.name());
    out.id(group.last_id);
    if form >= STREAM_WITH_COUNTERS {
        out.number(group.entries_read.unwrap_or(u64::MAX));
    }
    out.count(group.pending().len());
    for pending in group.pending().iter() {
        out.raw_id(pending.id);
        out.time(pending.delivered_at);
        out.number(pending.deliveries);
    }
    out.count(group.consumers().len());
    for consumer in group.consumers().iter() {
        out.string(consumer.name());
        out.time(consumer.seen_at);
        if form >= STREAM_WITH_ACTIVITY {
            out.time(consumer.active_at.unwrap_or(-1));
        }
        out.count(consumer.pending().len());
        consumer.pending().iter().for_each(|&id| out.raw_id(id));
    }
}

impl<'a> Reader<'a> {
    fn id(&mut self) -> Parsed<Id> {
        Ok(Id { ms: self.number()?, seq: self.number()? })
    }

    fn raw_id(&mut self) -> Parsed<Id> {
        Ok(Id { ms: self.big_endian(8)?, seq: self.big_endian(8)? })
    }

    /// Bounded, so that no idle time overflows. -1 stands for never.
    fn past_time(&mut self) -> Parsed<i64> {
        Ok(self.signed(8)?.clamp(-1, 1 << 62))
    }

    /// A count, and `each` strings for every one of it.
    fn strings(&mut self, count: i64, each: i64) -> Parsed<Vec<Text<'a>>> {
        ensure((1..=self.rest.len() as i64).contains(&count))?;
        let mut strings = Vec::new();
        for _ in 0..count * each {
            strings.try_reserve(1).map_err(|_| Fault::OutOfMemory)?;
            strings.push(self.string()?);
        }
        Ok(strings)
    }
}

pub fn read(input: &mut Reader, form: u8) -> Parsed<Stream> {
    let mut stream = Stream::default();
    let log = &mut stream.log;
    for _ in 0..input.count()? {
        let base = <[u8; 16]>::try_from(&*input.string()?).map_err(|_| Fault::Damaged)?;
        let packed = input.string()?;
        // A node grows by doubling, beside its packed form.
        Limit::default().reserve(packed.len() as u64 * 2).map_err(|_| Fault::OutOfMemory)?;
        let node = unpack_node(Id::from_bits(u128::from_be_bytes(base)), &packed);
        let node = node.map_err(|fault| if let Fault::Truncated = fault { Fault::Damaged } else { fault })?;
        // Each search for the first entry passes all nodes before it, so only one such node is kept.
        if node.live() > 0 || !log.is_empty() || log.nodes().is_empty() {
            ensure(log.restore_node(node))?;
        }
    }
    let (len, last_id) = (input.number()?, input.id()?);
    ensure(len == log.len() as u64 && last_id >= log.last_id)?;
    (log.last_id, log.entries_added) = (last_id, len);
    if form >= STREAM_WITH_COUNTERS {
        (_, log.max_deleted_id, log.entries_added) = (input.id()?, input.id()?, input.number()?);
    }
    for _ in 0..input.count()? {
        ensure(stream.groups.add(read_group(input, &stream.log, form)?))?;
    }
    Ok(stream)
}

fn unpack_node(base: Id, bytes: &[u8]) -> Parsed<Node> {
    let (mut items, _) = Reader::open(bytes, Layout::Listpack)?;
    let (live, _deleted, name_count) = (items.integer()?, items.integer()?, items.integer()?);
    let mut node = Node::new(base, items.strings(name_count, 1)?.iter().map(|name| &**name));
    ensure(items.integer()? == 0)?;
    while !items.rest.is_empty() {
        let (flags, ms, seq) = (items.integer()?, items.integer()?, items.integer()?);
        let id = Id { ms: base.ms.wrapping_add_signed(ms), seq: base.seq.wrapping_add_signed(seq) };
        let shares_names = flags & SHARES_NAMES != 0;
        let (count, each) = if shares_names { (name_count, 1) } else { (items.integer()?, 2) };
        let strings = items.strings(count, each)?;
        node.push_strings(id, count as usize, shares_names, &mut strings.iter().map(|string| &**string));
        if flags & DELETED != 0 {
            node.delete(node.slots() - 1);
        }
        // The entry's length, for walking backwards.
        items.integer()?;
    }
    ensure(live == node.live() as i64).map(|()| node)
}

/// A generous figure for one pending entry, in its group's list and its consumer's.
const BYTES_PER_PENDING: u64 = 96;

fn read_group(input: &mut Reader, log: &Log, form: u8) -> Parsed<Group> {
    let (name, last_id) = (input.string()?, input.id()?);
    let entries_read = match form {
        STREAM => log.entries_up_to(last_id),
        _ => Some(input.number()?).filter(|&read| read != u64::MAX),
    };
    let mut group = Group::new(&name, last_id, entries_read);
    let mut pending = Vec::new();
    for _ in 0..input.count()? {
        pending.try_reserve(1).map_err(|_| Fault::OutOfMemory)?;
        pending.push((input.raw_id()?, input.past_time()?, input.number()?.min(1 << 63)));
    }
    let mut owned = 0;
    for _ in 0..input.count()? {
        let (name, seen_at) = (input.string()?, input.past_time()?);
        let active_at = if form >= STREAM_WITH_ACTIVITY { input.past_time()? } else { seen_at };
        ensure(group.add_consumer(&name, seen_at))?;
        group.consumer_mut(&name).ok_or(Fault::Damaged)?.active_at = Some(active_at).filter(|&at| at != -1);
        let count = input.count()?;
        input.reserve(count as u64 * BYTES_PER_PENDING)?;
        let (ids, _) = input.take(16 * count as u64)?.as_chunks();
        let mut deliveries = ids.iter().map_while(|&bits| {
            let id = Id::from_bits(u128::from_be_bytes(bits));
            pending.binary_search_by_key(&id, |delivery| delivery.0).ok().map(|place| pending[place])
        });
        group.assign_all(&name, &mut deliveries);
        owned += count;
        ensure(group.pending().len() == owned)?;
    }
    ensure(owned == pending.len()).map(|()| group)
}
