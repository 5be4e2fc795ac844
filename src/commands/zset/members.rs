//! Members by name, at random and by cursor.

use super::{begin_members, write_member, write_score};
use crate::commands::prelude::*;
use crate::commands::shared::picks::Count;
use crate::commands::shared::scan::{self, Scan};
use crate::resp::Reply;
use crate::text::double;
use crate::types::Collection;
use crate::types::zset::ZSet;

pub const FAMILY: Family = Family {
    group: Group::SortedSet,
    commands: &[
        Command::new("zcard", 2, zcard)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("1.2.0", "Count the members of a sorted set."),
        Command::new("zscore", 3, zscore)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key member")
            .doc("1.2.0", "Get a member's score."),
        Command::new("zmscore", -3, zmscore)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key member [member ...]")
            .doc("6.2.0", "Get the scores of several members."),
        Command::new("zrank", -3, |cx, args| zrank(cx, args, false))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key member [WITHSCORE]")
            .doc("2.0.0", "Get a member's position, counted from the lowest score."),
        Command::new("zrevrank", -3, |cx, args| zrank(cx, args, true))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key member [WITHSCORE]")
            .doc("2.0.0", "Get a member's position, counted from the highest score."),
        Command::new("zrem", -3, zrem)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key member [member ...]")
            .doc("1.2.0", "Remove members from a sorted set."),
        Command::new("zrandmember", -2, zrandmember)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key [count:int [WITHSCORES]]")
            .doc("6.2.0", "Pick members of a sorted set at random."),
        Command::new("zscan", -3, zscan)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key cursor:int [MATCH pattern:pattern] [COUNT count:int]")
            .doc("2.8.0", "Go through a sorted set's members and scores, a page at a time."),
    ],
};

fn zcard(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(cx.keys.get::<ZSet>(args.bytes()?)?.map_or(0, ZSet::len));
    Ok(())
}

fn zscore(cx: &mut Engine, args: &mut Args) -> Result {
    let zset = cx.keys.get::<ZSet>(args.bytes()?)?;
    for member in args.rest() {
        write_score(&mut cx.reply, zset.and_then(|zset| zset.score(member)));
    }
    Ok(())
}

fn zmscore(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.array(args.len() - 1);
    zscore(cx, args)
}

fn zrank(cx: &mut Engine, args: &mut Args, reverse: bool) -> Result {
    let (key, member) = (args.bytes()?, args.bytes()?);
    if args.len() > 1 {
        return Err(Error::arity(args.command()));
    }
    let with_score = args.flag("WITHSCORE");
    args.finish()?;
    let found = cx.keys.get::<ZSet>(key)?.and_then(|zset| {
        zset.rank(member).map(|(rank, score)| (if reverse { zset.len() - 1 - rank } else { rank }, score))
    });
    match (found, with_score) {
        (None, false) => cx.reply.null(),
        (None, true) => cx.reply.null_array(),
        (Some((rank, _)), false) => cx.reply.count(rank),
        (Some((rank, score)), true) => {
            cx.reply.array(2);
            cx.reply.count(rank);
            cx.reply.double(score);
        }
    }
    Ok(())
}

fn zrem(cx: &mut Engine, args: &mut Args) -> Result {
    let mut removed = 0;
    if let Some(mut zset) = cx.keys.edit::<ZSet>(args.bytes()?)? {
        removed = args.rest().iter().filter(|member| zset.remove(member)).count();
        if removed > 0 {
            zset.changed("zrem");
        }
    }
    cx.reply.count(removed);
    Ok(())
}

fn zrandmember(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    if args.is_empty() {
        cx.reply.optional_bulk(cx.keys.get::<ZSet>(key)?.map(|zset| zset.pick(cx.rng.below(zset.len())).0));
        return Ok(());
    }
    let (count, with_scores) = Count::parse_with(args, "WITHSCORES")?;
    let Some(zset) = cx.keys.get::<ZSet>(key)? else {
        cx.reply.array(0);
        return Ok(());
    };
    let picks = count.pick(zset.len(), &mut cx.rng, &cx.reply)?;
    // A packed set would be walked for each pick.
    let unpacked: Vec<_> = if zset.is_packed() { zset.iter().collect() } else { Vec::new() };
    begin_members(&mut cx.reply, picks.len(), with_scores);
    for index in picks {
        let scored = unpacked.get(index).copied().unwrap_or_else(|| zset.pick(index));
        write_member(&mut cx.reply, scored, with_scores);
        cx.reply.check()?;
    }
    Ok(())
}

fn zscan(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, cursor) = (args.bytes()?, scan::cursor(args)?);
    let Some(zset) = cx.keys.get::<ZSet>(key)? else {
        scan::empty_reply(&mut cx.reply);
        return Ok(());
    };
    let options = Scan::parse(args)?;
    let (next, members) = zset.scan(cursor, options.count);
    // Here alone, Redis spells a score differently in each encoding.
    let spell = if zset.is_packed() { double::format } else { double::with_17_digits };
    let (mark, mut count) = (scan::begin_reply(&mut cx.reply, next), 0);
    for (member, score) in members.filter(|(member, _)| options.selects(member)) {
        cx.reply.bulk(member);
        cx.reply.bulk(&spell(score));
        count += 2;
    }
    cx.reply.prefix(mark, Reply::array, count);
    Ok(())
}
