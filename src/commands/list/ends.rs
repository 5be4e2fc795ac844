//! Pushing and popping.

use super::{ENDS, limit, pop_name, push_name, right_if};
use crate::commands::prelude::*;
use crate::commands::shared::multi_pop::MultiPop;
use crate::commands::shared::time;
use crate::engine::Wait;
use crate::keyspace::Edit;
use crate::resp::Reply;
use crate::types::list::End::{self, Left, Right};
use crate::types::list::{Limit, List};
use crate::types::{Collection, Kind};

pub const FAMILY: Family = Family {
    group: Group::List,
    commands: &[
        Command::new("lpush", -3, |cx, args| push(cx, args, Left))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key element [element ...]")
            .doc("1.0.0", "Add elements at the head of a list."),
        Command::new("rpush", -3, |cx, args| push(cx, args, Right))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key element [element ...]")
            .doc("1.0.0", "Add elements at the tail of a list."),
        Command::new("lpushx", -3, |cx, args| push_existing(cx, args, Left))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key element [element ...]")
            .doc("2.2.0", "Add elements at the head of a list, only if it exists."),
        Command::new("rpushx", -3, |cx, args| push_existing(cx, args, Right))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key element [element ...]")
            .doc("2.2.0", "Add elements at the tail of a list, only if it exists."),
        Command::new("lpop", -2, |cx, args| pop(cx, args, Left))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .syntax("key:key [count:int]")
            .doc("1.0.0", "Take elements from the head of a list."),
        Command::new("rpop", -2, |cx, args| pop(cx, args, Right))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .syntax("key:key [count:int]")
            .doc("1.0.0", "Take elements from the tail of a list."),
        Command::new("blpop", -3, |cx, args| pop_or_wait(cx, args, Left))
            .flags(WRITE | BLOCKING)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE).range(-2, 1, 0)])
            .syntax("key:key [key:key ...] timeout:float")
            .doc("2.0.0", "Take the head of the first list that has one, or wait for one."),
        Command::new("brpop", -3, |cx, args| pop_or_wait(cx, args, Right))
            .flags(WRITE | BLOCKING)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE).range(-2, 1, 0)])
            .syntax("key:key [key:key ...] timeout:float")
            .doc("2.0.0", "Take the tail of the first list that has one, or wait for one."),
        Command::new("lmpop", -4, lmpop)
            .flags(WRITE | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE).counted()])
            .syntax("numkeys:int key:key [key:key ...] <LEFT | RIGHT> [COUNT count:int]")
            .doc("7.0.0", "Take elements from one end of the first list that has any."),
        Command::new("blmpop", -5, blmpop)
            .flags(WRITE | BLOCKING | MOVABLE_KEYS)
            .keys(&[KeySpec::at(2, RW | ACCESS | DELETE).counted()])
            .syntax("timeout:float numkeys:int key:key [key:key ...] <LEFT | RIGHT> [COUNT count:int]")
            .doc("7.0.0", "Take elements from the first list that has any, or wait for some."),
    ],
};

fn push(cx: &mut Engine, args: &mut Args, end: End) -> Result {
    let limit = limit(cx);
    cx.reply.count(push_onto(cx.keys.edit_or_create(args.bytes()?)?, end, args.rest(), limit));
    Ok(())
}

fn push_existing(cx: &mut Engine, args: &mut Args, end: End) -> Result {
    let limit = limit(cx);
    cx.reply.count(cx.keys.edit(args.bytes()?)?.map_or(0, |list| push_onto(list, end, args.rest(), limit)));
    Ok(())
}

/// Returns the new length.
pub(super) fn push_onto(mut list: Edit<List>, end: End, elements: &[&[u8]], limit: Limit) -> usize {
    list.push(end, elements, limit);
    list.changed_by(push_name(end), elements.len());
    list.len()
}

fn pop(cx: &mut Engine, args: &mut Args, end: End) -> Result {
    let (key, limit) = (args.bytes()?, limit(cx));
    let count = match args.len() {
        0 => None,
        1 => Some(args.count()?),
        _ => return Err(Error::arity(args.command())),
    };
    match (cx.keys.edit::<List>(key)?, count) {
        (None, None) => cx.reply.null(),
        (None, Some(_)) => cx.reply.null_array(),
        (Some(_), Some(0)) => cx.reply.array(0),
        (Some(mut list), _) => pop_from(&mut list, end, count, limit, &mut cx.reply)?,
    }
    Ok(())
}

/// Replies with one element or, given a `count`, an array of them, and removes those.
fn pop_from(
    list: &mut Edit<List>,
    end: End,
    count: Option<usize>,
    limit: Limit,
    reply: &mut Reply,
) -> Result {
    let popped = count.map_or(1, |count| count.min(list.len()));
    if count.is_some() {
        reply.array(popped);
    }
    match end {
        _ if popped == 1 => reply.bulk(list.peek(end)),
        Left => list.iter().take(popped).for_each(|element| reply.bulk(element)),
        Right => list.iter().rev().take(popped).for_each(|element| reply.bulk(element)),
    }
    // Elements that could not be delivered must stay.
    reply.check()?;
    list.trim(end, popped, limit);
    list.changed_by(pop_name(end), popped);
    Ok(())
}

/// Pops from the first of `keys` that exists, replying with its name too. False if none does.
fn pop_first(cx: &mut Engine, keys: &[&[u8]], end: End, count: Option<usize>) -> Result<bool> {
    let limit = limit(cx);
    for key in keys {
        let Some(mut list) = cx.keys.edit::<List>(key)? else { continue };
        let popped = Decimal::unsigned(count.unwrap_or(1).min(list.len()) as u64);
        cx.reply.array(2);
        cx.reply.bulk(key);
        pop_from(&mut list, end, count, limit, &mut cx.reply)?;
        let effect: [&[u8]; 3] = [if end == Left { b"LPOP" } else { b"RPOP" }, key, &popped];
        list.propagate(&effect[..2 + usize::from(count.is_some())]);
        return Ok(true);
    }
    Ok(false)
}

fn pop_or_wait(cx: &mut Engine, args: &mut Args, end: End) -> Result {
    let keys = args.take(args.len() - 1)?;
    let deadline = time::timeout_in_seconds(args.bytes()?, cx)?;
    if pop_first(cx, keys, end, None)? {
        return Ok(());
    }
    cx.wait(Wait::new(args.argv(), keys, Kind::List, deadline))
}

fn lmpop(cx: &mut Engine, args: &mut Args) -> Result {
    let MultiPop { keys, from_back, count } = MultiPop::parse(args, ENDS)?;
    if !pop_first(cx, keys, right_if(from_back), Some(count))? {
        cx.reply.null_array();
    }
    Ok(())
}

fn blmpop(cx: &mut Engine, args: &mut Args) -> Result {
    let (MultiPop { keys, from_back, count }, deadline) = MultiPop::parse_blocking(args, ENDS, cx)?;
    if pop_first(cx, keys, right_if(from_back), Some(count))? {
        return Ok(());
    }
    cx.wait(Wait::new(args.argv(), keys, Kind::List, deadline))
}
