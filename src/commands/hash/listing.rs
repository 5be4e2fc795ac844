//! A hash's fields, without naming them.

use crate::commands::prelude::*;
use crate::commands::shared::picks::Count;
use crate::commands::shared::scan::{self, Scan};
use crate::keyspace::Keyspace;
use crate::resp::Reply;
use crate::types::Collection;
use crate::types::hash::{Field, Hash};

pub const FAMILY: Family = Family {
    group: Group::Hash,
    commands: &[
        Command::new("hlen", 2, hlen)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("2.0.0", "Count the fields of a hash."),
        Command::new("hgetall", 2, |cx, args| list(cx, args, Reply::map, name_and_value))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output_order")
            .syntax("key:key")
            .doc("2.0.0", "Read all of a hash's fields and values."),
        Command::new("hkeys", 2, |cx, args| {
            list(cx, args, Reply::array, |reply, field| reply.bulk(field.name))
        })
        .flags(READONLY)
        .keys(&[KeySpec::at(1, RO | ACCESS)])
        .tips("nondeterministic_output_order")
        .syntax("key:key")
        .doc("2.0.0", "List the names of a hash's fields."),
        Command::new("hvals", 2, |cx, args| {
            list(cx, args, Reply::array, |reply, field| reply.bulk(field.value))
        })
        .flags(READONLY)
        .keys(&[KeySpec::at(1, RO | ACCESS)])
        .tips("nondeterministic_output_order")
        .syntax("key:key")
        .doc("2.0.0", "List the values of a hash's fields."),
        Command::new("hscan", -3, hscan)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key cursor:int [MATCH pattern:pattern] [COUNT count:int] [NOVALUES]")
            .doc("2.8.0", "List a hash's fields, a few with each call."),
        Command::new("hrandfield", -2, hrandfield)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key [count:int [WITHVALUES]]")
            .doc("6.2.0", "Pick fields of a hash at random."),
    ],
};

/// The hash, with no field that is due.
fn whole<'a>(keys: &'a mut Keyspace, key: &[u8]) -> Result<Option<&'a Hash>> {
    keys.expire_all_fields(key);
    keys.get(key)
}

fn name_and_value(reply: &mut Reply, field: Field) {
    reply.bulk(field.name);
    reply.bulk(field.value);
}

fn hlen(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(whole(&mut cx.keys, args.bytes()?)?.map_or(0, Hash::len));
    Ok(())
}

fn list(
    cx: &mut Engine,
    args: &mut Args,
    header: fn(&mut Reply, usize),
    item: fn(&mut Reply, Field),
) -> Result {
    let hash = whole(&mut cx.keys, args.bytes()?)?;
    header(&mut cx.reply, hash.map_or(0, Hash::len));
    if let Some(hash) = hash {
        hash.iter().for_each(|field| item(&mut cx.reply, field));
    }
    Ok(())
}

fn hscan(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, cursor) = (args.bytes()?, scan::cursor(args)?);
    cx.keys.get::<Hash>(key)?;
    let Some(entry) = cx.keys.held(key) else {
        scan::empty_reply(&mut cx.reply);
        return Ok(());
    };
    let options = Scan::parse(args)?;
    let (next_cursor, fields) = entry.to::<Hash>()?.scan(cursor, options.count);
    let (mark, mut written) = (scan::begin_reply(&mut cx.reply, next_cursor), 0);
    for field in fields {
        if options.selects(field.name) && !field.deadline.is_some_and(|deadline| cx.keys.is_due(deadline)) {
            let parts = &[field.name, field.value][..if options.no_values { 1 } else { 2 }];
            parts.iter().for_each(|part| cx.reply.bulk(part));
            written += parts.len();
        }
    }
    cx.reply.prefix(mark, Reply::array, written);
    Ok(())
}

fn hrandfield(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    if args.is_empty() {
        let pick = whole(&mut cx.keys, key)?.map(|hash| hash.numbered()(cx.rng.below(hash.len())).name);
        cx.reply.optional_bulk(pick);
        return Ok(());
    }
    let (count, with_values) = Count::parse_with(args, "WITHVALUES")?;
    let Some(hash) = whole(&mut cx.keys, key)? else {
        cx.reply.array(0);
        return Ok(());
    };
    let picks = count.pick(hash.len(), &mut cx.rng, &cx.reply)?;
    if with_values {
        cx.reply.pairs(picks.len())
    } else {
        cx.reply.array(picks.len())
    }
    for field in picks.map(hash.numbered()) {
        if with_values {
            cx.reply.pair();
            name_and_value(&mut cx.reply, field);
        } else {
            cx.reply.bulk(field.name);
        }
        cx.reply.check()?;
    }
    Ok(())
}
