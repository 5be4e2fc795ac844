//! Reading what follows an ID from several streams, alone or in a group, and waiting for it.

use super::ids;
use super::range::{clamp_count, reply_entries, reply_entry};
use super::session::{self, Delivery, Names, Session, no_key_or_group, open_group};
use crate::commands::prelude::*;
use crate::commands::shared::time::timeout_in_millis;
use crate::engine::Wait;
use crate::resp::Reply;
use crate::types::Kind;
use crate::types::stream::{Id, Stream};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::new("xread", -4, xread)
            .flags(READONLY | BLOCKING | MOVABLE_KEYS)
            .keys(&[KeySpec::after("STREAMS", 1, RO | ACCESS).range(-1, 1, 2)])
            .syntax("[COUNT count:int] [BLOCK milliseconds:int] STREAMS key:key [key:key ...] id [id ...]")
            .doc("5.0.0", "Read the entries after given IDs from streams, waiting for some if asked."),
        Command::new("xreadgroup", -7, xreadgroup)
            .flags(WRITE | BLOCKING | MOVABLE_KEYS)
            .keys(&[KeySpec::after("STREAMS", 4, RO | ACCESS).range(-1, 1, 2)])
            .syntax(
                "GROUP group consumer [COUNT count:int] [BLOCK milliseconds:int] [NOACK] STREAMS key:key \
                 [key:key ...] id [id ...]",
            )
            .doc("5.0.0", "Read a group's new entries as one of its consumers, or reread pending ones."),
    ],
};

#[derive(Default)]
struct Request<'a> {
    count: usize,
    blocks: bool,
    deadline: Option<i64>,
    /// The group and the consumer.
    reader: Option<(&'a [u8], &'a [u8])>,
    no_ack: bool,
    keys: &'a [&'a [u8]],
    ids: &'a [&'a [u8]],
}

fn parse<'a>(cx: &Engine, args: &mut Args<'a>, in_group: bool) -> Result<Request<'a>> {
    let needs_group = |option: &[u8]| {
        Error::join(&[
            b"ERR The ",
            option,
            b" option is only supported by XREADGROUP. You called XREAD instead.",
        ])
    };
    let mut request = Request { count: usize::MAX, ..Request::default() };
    loop {
        let word = args.keyword().ok_or(error::SYNTAX)?;
        match &*word {
            b"BLOCK" => (request.blocks, request.deadline) = (true, timeout_in_millis(args.bytes()?, cx)?),
            b"COUNT" => {
                request.count = Some(clamp_count(args.int()?)).filter(|&n| n > 0).unwrap_or(usize::MAX)
            }
            b"GROUP" => request.reader = Some((args.bytes()?, args.bytes()?)),
            b"NOACK" => request.no_ack = true,
            b"STREAMS" if !args.is_empty() => break,
            _ => return Err(error::SYNTAX),
        }
        if !in_group && (request.reader.is_some() || request.no_ack) {
            return Err(needs_group(&word));
        }
    }
    if !args.len().is_multiple_of(2) {
        return Err(Error::join(&[
            b"ERR Unbalanced '",
            args.command().as_bytes(),
            b"' list of streams: for each stream key an ID",
            if in_group { b" or '>'" } else { b", '+', or '$'" },
            b" must be specified.",
        ]));
    }
    (request.keys, request.ids) = (args.take(args.len() / 2)?, args.rest());
    Ok(request)
}

/// Starts one stream's part of the reply, which RESP2 nests and RESP3 makes an entry of a map.
fn reply_key(reply: &mut Reply, key: &[u8]) {
    if !reply.is_resp3() {
        reply.array(2);
    }
    reply.bulk(key);
}

/// Room for the two counts that are written last.
const CLOSING_BYTES: u64 = 32;

fn streams_header(reply: &mut Reply, streams: usize) {
    if reply.is_resp3() { reply.map(streams) } else { reply.array(streams) }
}

fn xread(cx: &mut Engine, args: &mut Args) -> Result {
    let request = parse(cx, args, false)?;
    let mut positions = Vec::with_capacity(request.keys.len());
    for (key, id) in request.keys.iter().zip(request.ids) {
        let log = cx.keys.get::<Stream>(key)?.map(|stream| &stream.log);
        positions.push(match error::quoted(id, 2) {
            b"$" => log.map_or(Id::MIN, |log| log.last_id),
            b"+" => log.and_then(|log| log.last()?.id.previous()).unwrap_or(Id::MIN),
            b">" => {
                return Err(Error::new(
                    "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> \
                     <consumer> option.",
                ));
            }
            _ => ids::parse(id)?,
        });
    }
    let (mark, mut served) = (cx.reply.mark(), 0);
    for (key, position) in request.keys.iter().zip(&positions) {
        if let Some((stream, start)) = cx.keys.get::<Stream>(key)?.zip(position.next())
            && stream.log.last().is_some_and(|last| last.id >= start)
        {
            reply_key(&mut cx.reply, key);
            reply_entries(&mut cx.reply, stream.log.range(start..=Id::MAX, false), request.count);
            served += 1;
        }
    }
    if served > 0 {
        cx.reply.prefix(mark, streams_header, served);
    } else if request.blocks {
        // `$` must go on meaning the last ID as it is now.
        let positions: Vec<_> = positions.into_iter().map(Id::text).collect();
        let mut argv = args.argv().to_vec();
        for (id, position) in argv.iter_mut().rev().zip(positions.iter().rev()) {
            if error::quoted(id, 2) == b"$" {
                *id = position;
            }
        }
        return cx.wait(Wait::new(&argv, request.keys, Kind::Stream, request.deadline));
    } else {
        cx.reply.null_array();
    }
    Ok(())
}

fn meaningless_in_group(id: &[u8]) -> Error {
    Error::join(&[
        b"ERR The ",
        id,
        b" ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer by \
          specifying a proper ID, or use the > ID to get new messages. The ",
        id,
        b" ID would just return an empty result set.",
    ])
}

fn xreadgroup(cx: &mut Engine, args: &mut Args) -> Result {
    let request = parse(cx, args, true)?;
    let (group, consumer) = request.reader.ok_or(Error::new("ERR Missing GROUP option for XREADGROUP"))?;
    // Where each stream's history is read from, or `None` for new entries.
    let mut starts = Vec::with_capacity(request.keys.len());
    for (key, id) in request.keys.iter().zip(request.ids) {
        if cx.keys.get::<Stream>(key)?.and_then(|stream| stream.groups.get(group)).is_none() {
            return Err(no_key_or_group(key, group, " in XREADGROUP with GROUP option"));
        }
        starts.push(match error::quoted(id, 2) {
            id @ (b"$" | b"+") => return Err(meaningless_in_group(id)),
            b">" => None,
            _ => ids::parse(id)?.next(),
        });
    }
    let (mark, mut served) = (cx.reply.mark(), 0);
    for (key, start) in request.keys.iter().zip(starts) {
        let Some(mut stream) = open_group(&mut cx.keys, key, group)? else { continue };
        let (before, reply, mut outcome) = (cx.reply.mark(), &mut cx.reply, Ok(()));
        session::run(&mut stream, Names { key, group, consumer }, &mut |session| {
            if start.is_none() && session.log.last().is_none_or(|last| last.id <= session.group.last_id) {
                return;
            }
            reply_key(reply, key);
            outcome = match start {
                Some(start) => read_history(reply, session, consumer, start, request.count),
                None => read_new(reply, session, &request),
            };
            served += usize::from(outcome.is_ok());
        });
        if outcome.is_err() {
            if served == 0 {
                return outcome;
            }
            // What the earlier streams have delivered must reach the client.
            reply.truncate(before);
            break;
        }
    }
    if served > 0 {
        cx.reply.prefix(mark, streams_header, served);
    } else if request.blocks {
        let wait = Wait::new(args.argv(), request.keys, Kind::Stream, request.deadline);
        return cx.wait(Wait { wakes_on_loss: true, ..wait });
    } else {
        cx.reply.null_array();
    }
    Ok(())
}

/// Entries that the reply has no room for are left for the next read, as with a smaller COUNT.
fn read_new(reply: &mut Reply, session: &mut Session, request: &Request) -> Result {
    let (log, mark, mut count) = (session.log, reply.mark(), 0);
    let (first_id, start) = (log.first_id(), session.group.last_id.next().unwrap_or(Id::MAX));
    for entry in log.range(start..=Id::MAX, false).take(request.count) {
        let (id, before) = (entry.id, reply.mark());
        reply_entry(reply, entry);
        if let Err(error) = reply.reserve(CLOSING_BYTES).and_then(|()| session.reserve()) {
            reply.truncate(before);
            if count == 0 {
                return Err(error);
            }
            break;
        }
        session.advance(first_id, id);
        if !request.no_ack {
            session.deliver(Delivery { id, at: session.now, count: 1 });
        }
        count += 1;
    }
    session.note_activity();
    reply.prefix(mark, Reply::array, count);
    Ok(())
}

fn read_history(reply: &mut Reply, session: &mut Session, consumer: &[u8], start: Id, most: usize) -> Result {
    let mut deliveries = Vec::new();
    if let Some(consumer) = session.group.consumer(consumer) {
        for pending in session.group.pending_of(consumer, start..=Id::MAX).take(most) {
            let count = pending.deliveries.wrapping_add(1);
            crate::memory::push(&mut deliveries, Delivery { id: pending.id, at: session.now, count })?;
        }
    }
    reply.array(deliveries.len());
    for delivery in deliveries {
        if let Some(entry) = session.log.get(delivery.id) {
            reply_entry(reply, entry);
            reply.check().and_then(|()| session.reserve())?;
            session.deliver(delivery);
        } else {
            reply.array(2);
            reply.bulk(&delivery.id.text());
            reply.null_array();
        }
    }
    Ok(())
}
