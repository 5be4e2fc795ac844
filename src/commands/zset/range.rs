//! Reading, counting, copying and removing ranges.

use std::ops::Range;

use super::bounds::{Bounds, By};
use super::write_members;
use crate::commands::prelude::*;
use crate::types::Collection;
use crate::types::zset::ZSet;

pub const FAMILY: Family = Family {
    group: Group::SortedSet,
    commands: &[
        Command::new("zrange", -4, |cx, args| zrange(cx, args, None))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key start stop [BYSCORE | BYLEX] [REV] [LIMIT offset:int count:int] [WITHSCORES]")
            .doc("1.2.0", "Get the members in a range of positions, scores or names."),
        Command::new("zrevrange", -4, |cx, args| zrange(cx, args, Some((By::Rank, true))))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key start:int stop:int [WITHSCORES]")
            .doc("1.2.0", "Get the members in a range of positions, highest first."),
        Command::new("zrangebyscore", -4, |cx, args| zrange(cx, args, Some((By::Score, false))))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key min:float max:float [WITHSCORES] [LIMIT offset:int count:int]")
            .doc("1.0.5", "Get the members in a range of scores, lowest first."),
        Command::new("zrevrangebyscore", -4, |cx, args| zrange(cx, args, Some((By::Score, true))))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key max:float min:float [WITHSCORES] [LIMIT offset:int count:int]")
            .doc("2.2.0", "Get the members in a range of scores, highest first."),
        Command::new("zrangebylex", -4, |cx, args| zrange(cx, args, Some((By::Lex, false))))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key min max [LIMIT offset:int count:int]")
            .doc("2.8.9", "Get the members in a range of names, lowest first."),
        Command::new("zrevrangebylex", -4, |cx, args| zrange(cx, args, Some((By::Lex, true))))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key max min [LIMIT offset:int count:int]")
            .doc("2.8.9", "Get the members in a range of names, highest first."),
        Command::new("zrangestore", -5, zrangestore)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS)])
            .syntax("dst:key src:key min max [BYSCORE | BYLEX] [REV] [LIMIT offset:int count:int]")
            .doc("6.2.0", "Copy a range of a sorted set into another key."),
        Command::new("zcount", 4, |cx, args| count(cx, args, By::Score))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key min:float max:float")
            .doc("2.0.0", "Count the members in a range of scores."),
        Command::new("zlexcount", 4, |cx, args| count(cx, args, By::Lex))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key min max")
            .doc("2.8.9", "Count the members in a range of names."),
        Command::new("zremrangebyrank", 4, |cx, args| remove(cx, args, By::Rank))
            .flags(WRITE)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key start:int stop:int")
            .doc("2.0.0", "Remove the members in a range of positions."),
        Command::new("zremrangebyscore", 4, |cx, args| remove(cx, args, By::Score))
            .flags(WRITE)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key min:float max:float")
            .doc("1.2.0", "Remove the members in a range of scores."),
        Command::new("zremrangebylex", 4, |cx, args| remove(cx, args, By::Lex))
            .flags(WRITE)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key min max")
            .doc("2.8.9", "Remove the members in a range of names."),
    ],
};

struct Query<'a> {
    key: &'a [u8],
    bounds: Bounds<'a>,
    reverse: bool,
    with_scores: bool,
    offset: i64,
    /// Negative for all.
    limit: i64,
}

impl<'a> Query<'a> {
    /// `fixed` is the kind of range and whether it is reversed, for commands whose names say so.
    fn parse(args: &mut Args<'a>, fixed: Option<(By, bool)>, stores: bool) -> Result<Self> {
        let (key, first, second) = (args.bytes()?, args.bytes()?, args.bytes()?);
        let (mut by, mut reverse) = fixed.unzip();
        let (mut with_scores, mut offset, mut limit) = (false, 0, -1);
        while let Some(word) = args.keyword() {
            match &*word {
                b"WITHSCORES" if !stores => with_scores = true,
                b"LIMIT" if args.len() >= 2 => (offset, limit) = (args.int()?, args.int()?),
                b"REV" if reverse.is_none() => reverse = Some(true),
                b"BYSCORE" if by.is_none() => by = Some(By::Score),
                b"BYLEX" if by.is_none() => by = Some(By::Lex),
                _ => return Err(error::SYNTAX),
            }
        }
        let (by, reverse) = (by.unwrap_or(By::Rank), reverse.unwrap_or(false));
        if by == By::Rank && limit != -1 {
            return Err(Error::new(
                "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX",
            ));
        }
        if by == By::Lex && with_scores {
            return Err(Error::new("ERR syntax error, WITHSCORES not supported in combination with BYLEX"));
        }
        let bounds = Bounds::parse(by, first, second, reverse)?;
        let offset = if by == By::Rank { 0 } else { offset };
        Ok(Self { key, bounds, reverse, with_scores, offset, limit })
    }

    fn ranks(&self, zset: &ZSet) -> Range<usize> {
        let ranks = self.bounds.ranks(zset, self.reverse);
        // A negative offset skips everything, and a negative limit takes everything.
        let at_most =
            |number: i64, most: usize| usize::try_from(number).map_or(most, |number| number.min(most));
        let skipped = at_most(self.offset, ranks.len());
        let taken = at_most(self.limit, ranks.len() - skipped);
        let start = if self.reverse { ranks.end - skipped - taken } else { ranks.start + skipped };
        start..start + taken
    }
}

fn zrange(cx: &mut Engine, args: &mut Args, fixed: Option<(By, bool)>) -> Result {
    let query = Query::parse(args, fixed, false)?;
    match cx.keys.get::<ZSet>(query.key)? {
        None => cx.reply.array(0),
        Some(zset) => {
            let ranks = query.ranks(zset);
            write_members(
                &mut cx.reply,
                zset.range(ranks.clone(), query.reverse),
                ranks.len(),
                query.with_scores,
            );
        }
    }
    Ok(())
}

fn zrangestore(cx: &mut Engine, args: &mut Args) -> Result {
    let (destination, query) = (args.bytes()?, Query::parse(args, None, true)?);
    let (mut copy, thresholds) = (ZSet::default(), &cx.config.thresholds);
    if let Some(zset) = cx.keys.get::<ZSet>(query.key)? {
        let ranks = query.ranks(zset);
        if matches!(query.bounds, Bounds::Ranks(..)) {
            copy.expect(ranks.len(), 0, thresholds);
        }
        for (member, score) in zset.range(ranks, query.reverse) {
            crate::memory::reserve(member.len() as u64)?;
            copy.insert(member, score, thresholds);
        }
    }
    cx.reply.count(copy.len());
    cx.keys.store(destination, copy, "zrangestore");
    Ok(())
}

fn count(cx: &mut Engine, args: &mut Args, by: By) -> Result {
    let (key, bounds) = (args.bytes()?, Bounds::parse(by, args.bytes()?, args.bytes()?, false)?);
    cx.reply.count(cx.keys.get::<ZSet>(key)?.map_or(0, |zset| bounds.ranks(zset, false).len()));
    Ok(())
}

fn remove(cx: &mut Engine, args: &mut Args, by: By) -> Result {
    let (key, bounds) = (args.bytes()?, Bounds::parse(by, args.bytes()?, args.bytes()?, false)?);
    let mut removed = 0;
    if let Some(mut zset) = cx.keys.edit::<ZSet>(key)? {
        let ranks = bounds.ranks(&zset, false);
        removed = ranks.len();
        if removed > 0 {
            zset.remove_ranks(ranks);
            zset.changed(args.command());
        }
    }
    cx.reply.count(removed);
    Ok(())
}
