//! Taking members off either end, at once or after a wait.

use crate::commands::prelude::*;
use crate::commands::shared::multi_pop::MultiPop;
use crate::commands::shared::time;
use crate::engine::Wait;
use crate::types::zset::ZSet;
use crate::types::{Collection, Kind};

pub const FAMILY: Family = Family {
    group: Group::SortedSet,
    commands: &[
        Command::new("zpopmin", -2, |cx, args| zpop(cx, args, false))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .syntax("key:key [count:int]")
            .doc("5.0.0", "Remove and return the members with the lowest scores."),
        Command::new("zpopmax", -2, |cx, args| zpop(cx, args, true))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .syntax("key:key [count:int]")
            .doc("5.0.0", "Remove and return the members with the highest scores."),
        Command::new("zmpop", -4, zmpop)
            .flags(WRITE | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE).counted()])
            .syntax("numkeys:int key:key [key:key ...] <MIN | MAX> [COUNT count:int]")
            .doc("7.0.0", "Pop members from the first of several sorted sets that has any."),
        Command::new("bzpopmin", -3, |cx, args| bzpop(cx, args, false))
            .flags(WRITE | BLOCKING | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE).range(-2, 1, 0)])
            .syntax("key:key [key:key ...] timeout:float")
            .doc("5.0.0", "Pop the lowest member of one of several sorted sets, waiting for one."),
        Command::new("bzpopmax", -3, |cx, args| bzpop(cx, args, true))
            .flags(WRITE | BLOCKING | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE).range(-2, 1, 0)])
            .syntax("key:key [key:key ...] timeout:float")
            .doc("5.0.0", "Pop the highest member of one of several sorted sets, waiting for one."),
        Command::new("bzmpop", -5, bzmpop)
            .flags(WRITE | BLOCKING | MOVABLE_KEYS)
            .keys(&[KeySpec::at(2, RW | ACCESS | DELETE).counted()])
            .syntax("timeout:float numkeys:int key:key [key:key ...] <MIN | MAX> [COUNT count:int]")
            .doc("7.0.0", "Pop members from one of several sorted sets, waiting for some."),
    ],
};

const ENDS: [&str; 2] = ["MIN", "MAX"];

/// The shape of the reply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// `[member, score]`
    Single,
    /// Members and scores, which only RESP3 nests.
    Pairs,
    /// `[key, member, score]`
    KeyedSingle,
    /// `[key, [[member, score], ...]]`
    KeyedPairs,
}

/// Pops from the first key that exists, and replies. False if there is none.
fn pop(cx: &mut Engine, request: &MultiPop, shape: Shape) -> Result<bool> {
    let MultiPop { keys, from_back, count } = *request;
    let (reply, name) = (&mut cx.reply, if from_back { "zpopmax" } else { "zpopmin" });
    for key in keys {
        let Some(mut zset) = cx.keys.edit::<ZSet>(key)? else { continue };
        let (len, count) = (zset.len(), count.min(zset.len()));
        match shape {
            Shape::Single => reply.array(2),
            Shape::Pairs => reply.pairs(count),
            Shape::KeyedSingle => {
                reply.array(3);
                reply.bulk(key);
            }
            Shape::KeyedPairs => {
                reply.array(2);
                reply.bulk(key);
                reply.array(count);
            }
        }
        let ranks = if from_back { len - count..len } else { 0..count };
        for (member, score) in zset.range(ranks.clone(), from_back) {
            match shape {
                Shape::Pairs => reply.pair(),
                Shape::KeyedPairs => reply.array(2),
                Shape::Single | Shape::KeyedSingle => {}
            }
            reply.bulk(member);
            reply.double(score);
        }
        // Members that cannot be delivered must stay.
        reply.check()?;
        if count > 0 {
            zset.remove_ranks(ranks);
            zset.changed(name);
        }
        let replay: &[u8] = if from_back { b"ZPOPMAX" } else { b"ZPOPMIN" };
        match shape {
            Shape::KeyedSingle => zset.propagate(&[replay, key]),
            Shape::KeyedPairs => zset.propagate(&[replay, key, &Decimal::unsigned(count as u64)]),
            Shape::Single | Shape::Pairs => {}
        }
        return Ok(true);
    }
    Ok(false)
}

fn zpop(cx: &mut Engine, args: &mut Args, from_back: bool) -> Result {
    let keys = args.take(1)?;
    let (count, shape) = match args.len() {
        0 => (1, Shape::Single),
        1 => (args.count()?, Shape::Pairs),
        _ => return Err(error::SYNTAX),
    };
    if !pop(cx, &MultiPop { keys, from_back, count }, shape)? {
        cx.reply.array(0);
    }
    Ok(())
}

fn zmpop(cx: &mut Engine, args: &mut Args) -> Result {
    if !pop(cx, &MultiPop::parse(args, ENDS)?, Shape::KeyedPairs)? {
        cx.reply.null_array();
    }
    Ok(())
}

fn bzpop(cx: &mut Engine, args: &mut Args, from_back: bool) -> Result {
    let keys = args.take(args.len() - 1)?;
    let deadline = time::timeout_in_seconds(args.bytes()?, cx)?;
    if pop(cx, &MultiPop { keys, from_back, count: 1 }, Shape::KeyedSingle)? {
        return Ok(());
    }
    cx.wait(Wait::new(args.argv(), keys, Kind::ZSet, deadline))
}

fn bzmpop(cx: &mut Engine, args: &mut Args) -> Result {
    let (request, deadline) = MultiPop::parse_blocking(args, ENDS, cx)?;
    if pop(cx, &request, Shape::KeyedPairs)? {
        return Ok(());
    }
    cx.wait(Wait::new(args.argv(), request.keys, Kind::ZSet, deadline))
}
