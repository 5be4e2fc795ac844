//! Acknowledging and deleting entries by ID.

use super::ids;
use super::session::open_group;
use crate::commands::prelude::*;
use crate::keyspace::Edit;
use crate::resp::Reply;
use crate::types::stream::{References, Stream};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::new("xack", -4, xack)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key group id [id ...]")
            .doc("5.0.0", "Mark entries as done, so that they are no longer pending in a group."),
        Command::new("xdel", -3, xdel)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key id [id ...]")
            .doc("5.0.0", "Delete entries by ID."),
        Command::new("xdelex", -5, xdelex)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key [KEEPREF | DELREF | ACKED] IDS numids:int id [id ...]")
            .doc("8.2.0", "Delete entries by ID, choosing what happens where they are pending."),
        Command::new("xackdel", -6, xackdel)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE | DELETE)])
            .syntax("key:key group [KEEPREF | DELREF | ACKED] IDS numids:int id [id ...]")
            .doc("8.2.0", "Acknowledge entries in a group and delete them, in one step."),
    ],
};

const NOT_FOUND: i64 = -1;
const DELETED: i64 = 1;
const STILL_NEEDED: i64 = 2;

pub fn references_named(word: &[u8]) -> Option<References> {
    match word {
        b"KEEPREF" => Some(References::Keep),
        b"DELREF" => Some(References::Delete),
        b"ACKED" => Some(References::OnlyAcknowledged),
        _ => None,
    }
}

fn xack(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name) = (args.bytes()?, args.bytes()?);
    let mut count = 0;
    if let Some(mut stream) = open_group(&mut cx.keys, key, name)? {
        if let Some(group) = stream.groups.get_mut(name) {
            count = ids::parse_all(args.rest())?.into_iter().filter(|&id| group.acknowledge(id)).count();
        }
        if count > 0 {
            stream.report_by(None, false, count);
        }
    }
    cx.reply.count(count);
    Ok(())
}

fn xdel(cx: &mut Engine, args: &mut Args) -> Result {
    let mut count = 0;
    if let Some(mut stream) = cx.keys.edit::<Stream>(args.bytes()?)? {
        count = ids::parse_all(args.rest())?.into_iter().filter(|&id| stream.log.delete(id)).count();
        if count > 0 {
            stream.changed_by("xdel", count);
        }
    }
    cx.reply.count(count);
    Ok(())
}

fn xdelex(cx: &mut Engine, args: &mut Args) -> Result {
    delete_each(&mut cx.reply, cx.keys.edit(args.bytes()?)?, None, args)
}

fn xackdel(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, group) = (args.bytes()?, args.bytes()?);
    delete_each(&mut cx.reply, open_group(&mut cx.keys, key, group)?, Some(group), args)
}

/// `[KEEPREF | DELREF | ACKED] IDS numids id...`, in either order.
fn parse_options<'a>(args: &mut Args<'a>) -> Result<(References, &'a [&'a [u8]])> {
    let (mut references, mut ids) = (None, None);
    while let Some(word) = args.keyword() {
        if &*word == b"IDS" && !args.is_empty() {
            let count = args.count_or(1, Error::new("ERR Number of IDs must be a positive integer"))?;
            let too_few = Error::new("ERR The `numids` parameter must match the number of arguments");
            ids = Some(args.take(count).map_err(|_| too_few)?);
        } else if references.replace(references_named(&word).ok_or(error::SYNTAX)?).is_some() {
            return Err(error::SYNTAX);
        }
    }
    Ok((references.unwrap_or_default(), ids.ok_or(Error::new("ERR IDS option is required"))?))
}

/// With a `group`, only the entries pending there are deleted, after being acknowledged.
fn delete_each(
    reply: &mut Reply,
    stream: Option<Edit<Stream>>,
    group: Option<&[u8]>,
    args: &mut Args,
) -> Result {
    let (references, ids) = parse_options(args)?;
    reply.array(ids.len());
    let Some(mut stream) = stream else {
        ids.iter().for_each(|_| reply.int(NOT_FOUND));
        return Ok(());
    };
    let (len, mut released) = (stream.log.len(), 0);
    for id in ids::parse_all(ids)? {
        let Stream { log, groups } = &mut *stream;
        let acknowledged = group.and_then(|name| groups.get_mut(name)).map(|group| group.acknowledge(id));
        let mut was_pending = acknowledged == Some(true);
        reply.int(if acknowledged == Some(false) {
            NOT_FOUND
        } else if references == References::OnlyAcknowledged && groups.need(id) {
            STILL_NEEDED
        } else {
            was_pending |= references == References::Delete && groups.forget(id);
            if log.delete(id) || group.is_some() { DELETED } else { NOT_FOUND }
        });
        released += usize::from(was_pending);
    }
    let deleted = len - stream.log.len();
    if deleted > 0 {
        stream.changed_by("xdel", if group.is_some() { released } else { deleted });
    } else if released > 0 {
        stream.report_by(None, false, released);
    }
    Ok(())
}
