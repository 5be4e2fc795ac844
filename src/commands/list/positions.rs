//! Reading and changing a list by index or by value.

use super::{limit, parse_end, right_if};
use crate::commands::prelude::*;
use crate::commands::shared::range;
use crate::resp::Reply;
use crate::types::Collection;
use crate::types::list::List;

pub const FAMILY: Family = Family {
    group: Group::List,
    commands: &[
        Command::new("llen", 2, llen)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("1.0.0", "Count the elements of a list."),
        Command::new("lindex", 3, lindex)
            .flags(READONLY | UNTIMED)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key index:int")
            .doc("1.0.0", "Get the element at an index of a list."),
        Command::new("lrange", 4, lrange)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key start:int stop:int")
            .doc("1.0.0", "Get the elements between two indexes of a list."),
        Command::new("lpos", -3, lpos)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key element [RANK rank:int] [COUNT num-matches:int] [MAXLEN len:int]")
            .doc("6.0.6", "Find the indexes at which a list holds an element."),
        Command::new("lset", 4, lset)
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key index:int element")
            .doc("1.0.0", "Replace the element at an index of a list."),
        Command::new("linsert", 5, linsert)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key <BEFORE | AFTER> pivot element")
            .doc("2.2.0", "Put an element before or after another in a list."),
        Command::new("lrem", 4, lrem)
            .flags(WRITE)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key count:int element")
            .doc("1.0.0", "Remove copies of an element from a list."),
        Command::new("ltrim", 4, ltrim)
            .flags(WRITE)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key start:int stop:int")
            .doc("1.0.0", "Keep only the elements between two indexes of a list."),
    ],
};

const ZERO_RANK: Error = Error::new(
    "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or use negative to start from the end of the list",
);

/// A negative index counts from the end. `None` if it is out of range.
fn resolve(index: i64, list: &List) -> Option<usize> {
    let index = if index < 0 { index + list.len() as i64 } else { index };
    usize::try_from(index).ok().filter(|&index| index < list.len())
}

fn magnitude(number: i64) -> usize {
    usize::try_from(number.unsigned_abs()).unwrap_or(usize::MAX)
}

fn unlimited_if_zero(count: usize) -> usize {
    if count == 0 { usize::MAX } else { count }
}

fn llen(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(cx.keys.get::<List>(args.bytes()?)?.map_or(0, List::len));
    Ok(())
}

fn lindex(cx: &mut Engine, args: &mut Args) -> Result {
    match cx.keys.get::<List>(args.bytes()?)? {
        Some(list) => cx.reply.optional_bulk(resolve(args.int()?, list).map(|index| list.get(index))),
        None => cx.reply.null(),
    }
    Ok(())
}

fn lrange(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, start, stop) = (args.bytes()?, args.int()?, args.int()?);
    let empty = List::default();
    let list = cx.keys.get(key)?.unwrap_or(&empty);
    let indexes = range::of_elements(start, stop, list.len());
    cx.reply.array(indexes.len());
    list.range(indexes).for_each(|element| cx.reply.bulk(element));
    Ok(())
}

fn lpos(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, wanted) = (args.bytes()?, args.bytes()?);
    let (mut rank, mut count, mut max_len) = (1, None, 0);
    while let Some(word) = args.keyword() {
        match &*word {
            b"RANK" => {
                rank = Some(args.int_in(-i64::MAX..=i64::MAX)?).filter(|&rank| rank != 0).ok_or(ZERO_RANK)?
            }
            b"COUNT" => count = Some(args.count_or(0, Error::new("ERR COUNT can't be negative"))?),
            b"MAXLEN" => max_len = args.count_or(0, Error::new("ERR MAXLEN can't be negative"))?,
            _ => return Err(error::SYNTAX),
        }
    }
    let empty = List::default();
    let list = cx.keys.get(key)?.unwrap_or(&empty);
    let mut elements = list.iter();
    let mut matches = (0..list.len().min(unlimited_if_zero(max_len)))
        .filter(|_| Some(wanted) == if rank > 0 { elements.next() } else { elements.next_back() })
        .map(|steps| if rank > 0 { steps } else { list.len() - 1 - steps })
        .skip(magnitude(rank) - 1);
    if let Some(count) = count {
        let mark = cx.reply.mark();
        let found = matches.take(unlimited_if_zero(count)).map(|index| cx.reply.count(index)).count();
        cx.reply.prefix(mark, Reply::array, found);
    } else if let Some(index) = matches.next() {
        cx.reply.count(index);
    } else {
        cx.reply.null();
    }
    Ok(())
}

fn lset(cx: &mut Engine, args: &mut Args) -> Result {
    let limit = limit(cx);
    let mut list = cx.keys.edit::<List>(args.bytes()?)?.ok_or(error::NO_SUCH_KEY)?;
    let (index, element) = (args.int()?, args.bytes()?);
    // As in Redis, the encoding changes even if the index turns out to be wrong.
    list.prepare_for(&[element], limit);
    let index = resolve(index, &list).ok_or(error::INDEX_OUT_OF_RANGE)?;
    list.replace(index, element, limit);
    list.changed("lset");
    cx.reply.ok();
    Ok(())
}

fn linsert(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, side) = (args.bytes()?, parse_end(args, ["BEFORE", "AFTER"])?);
    let (pivot, element, limit) = (args.bytes()?, args.bytes()?, limit(cx));
    let Some(mut list) = cx.keys.edit::<List>(key)? else {
        cx.reply.count(0);
        return Ok(());
    };
    // As in Redis, the encoding changes even if there is no such pivot.
    list.prepare_for(&[element], limit);
    let Some(index) = list.iter().position(|other| other == pivot) else {
        cx.reply.int(-1);
        return Ok(());
    };
    list.insert(index, side, element, limit);
    list.changed("linsert");
    cx.reply.count(list.len());
    Ok(())
}

fn lrem(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, count, unwanted) = (args.bytes()?, args.int_in(-i64::MAX..=i64::MAX)?, args.bytes()?);
    let limit = limit(cx);
    let mut removed = 0;
    if let Some(mut list) = cx.keys.edit::<List>(key)? {
        removed =
            list.remove_copies(unwanted, right_if(count < 0), unlimited_if_zero(magnitude(count)), limit);
        if removed > 0 {
            list.changed_by("lrem", removed);
        }
    }
    cx.reply.count(removed);
    Ok(())
}

fn ltrim(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, start, stop, limit) = (args.bytes()?, args.int()?, args.int()?, limit(cx));
    if let Some(mut list) = cx.keys.edit::<List>(key)? {
        let kept = range::of_elements(start, stop, list.len());
        let removed = list.len() - kept.len();
        list.keep(kept, limit);
        list.changed_by("ltrim", removed);
    }
    cx.reply.ok();
    Ok(())
}
