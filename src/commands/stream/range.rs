//! Reading entries by ID, and how entries are spelled in replies.

use super::ids;
use crate::commands::prelude::*;
use crate::resp::Reply;
use crate::types::stream::{Entry, Range, Stream};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::new("xlen", 2, xlen)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("5.0.0", "Count the entries of a stream."),
        Command::new("xrange", -4, |cx, args| xrange(cx, args, false))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key start end [COUNT count:int]")
            .doc("5.0.0", "Read the entries between two IDs, oldest first."),
        Command::new("xrevrange", -4, |cx, args| xrange(cx, args, true))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key end start [COUNT count:int]")
            .doc("5.0.0", "Read the entries between two IDs, newest first."),
    ],
};

pub fn reply_entry(reply: &mut Reply, entry: Entry) {
    let fields = entry.fields();
    reply.array(2);
    reply.bulk(&entry.id.text());
    reply.array(fields.len() * 2);
    for [name, value] in fields {
        reply.bulk(name);
        reply.bulk(value);
    }
}

pub fn reply_entries(reply: &mut Reply, entries: Range, most: usize) {
    let mark = reply.mark();
    let count = entries.take(most).map(|entry| reply_entry(reply, entry)).count();
    reply.prefix(mark, Reply::array, count);
}

/// A COUNT, where a negative one is 0.
pub fn clamp_count(count: i64) -> usize {
    usize::try_from(count.max(0)).unwrap_or(usize::MAX)
}

fn xlen(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(cx.keys.get::<Stream>(args.bytes()?)?.map_or(0, |stream| stream.log.len()));
    Ok(())
}

fn xrange(cx: &mut Engine, args: &mut Args, reverse: bool) -> Result {
    let (key, from, to) = (args.bytes()?, args.bytes()?, args.bytes()?);
    let ids = if reverse { ids::parse_range(to, from) } else { ids::parse_range(from, to) }?;
    let mut count = usize::MAX;
    while args.flag("COUNT") {
        count = clamp_count(args.int()?);
    }
    args.finish()?;
    match cx.keys.get::<Stream>(key)? {
        None => cx.reply.array(0),
        Some(_) if count == 0 => cx.reply.null_array(),
        Some(stream) => reply_entries(&mut cx.reply, stream.log.range(ids, reverse), count),
    }
    Ok(())
}
