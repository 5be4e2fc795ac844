//! Unions, intersections and differences.

use super::reply_members;
use crate::commands::prelude::*;
use crate::commands::shared::multi_pop;
use crate::memory;
use crate::resp::Reply;
use crate::types::set::{Set, difference, intersection, smallest_first, union};
use crate::types::{Collection, Thresholds};

pub const FAMILY: Family = Family {
    group: Group::Set,
    commands: &[
        Command::new("sunion", -2, |cx, args| combine(cx, args, union))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS).range(-1, 1, 0)])
            .tips("nondeterministic_output_order")
            .syntax("key:key [key:key ...]")
            .doc("1.0.0", "Get the members that any of the sets has."),
        Command::new("sunionstore", -3, |cx, args| store(cx, args, union))
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS).range(-1, 1, 0)])
            .syntax("destination:key key:key [key:key ...]")
            .doc("1.0.0", "Store the members that any of the sets has."),
        Command::new("sdiff", -2, |cx, args| combine(cx, args, difference))
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS).range(-1, 1, 0)])
            .tips("nondeterministic_output_order")
            .syntax("key:key [key:key ...]")
            .doc("1.0.0", "Get the members that only the first of the sets has."),
        Command::new("sdiffstore", -3, |cx, args| store(cx, args, difference))
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS).range(-1, 1, 0)])
            .syntax("destination:key key:key [key:key ...]")
            .doc("1.0.0", "Store the members that only the first of the sets has."),
        Command::new("sinter", -2, sinter)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS).range(-1, 1, 0)])
            .tips("nondeterministic_output_order")
            .syntax("key:key [key:key ...]")
            .doc("1.0.0", "Get the members that all of the sets have."),
        Command::new("sinterstore", -3, |cx, args| store(cx, args, common_members))
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, OW | UPDATE), KeySpec::at(2, RO | ACCESS).range(-1, 1, 0)])
            .syntax("destination:key key:key [key:key ...]")
            .doc("1.0.0", "Store the members that all of the sets have."),
        Command::new("sintercard", -3, sintercard)
            .flags(READONLY | MOVABLE_KEYS)
            .keys(&[KeySpec::at(1, RO | ACCESS).counted()])
            .syntax("numkeys:int key:key [key:key ...] [LIMIT limit:int]")
            .doc("7.0.0", "Count the members that all of the sets have."),
    ],
};

type Operation = fn(Set, &[Option<&Set>], &Thresholds) -> Result<Set>;

fn combine(cx: &mut Engine, args: &mut Args, operation: Operation) -> Result {
    let sets = cx.keys.get_all(args.rest())?;
    reply_members(&mut cx.reply, &operation(Set::for_reply_from(&sets), &sets, &cx.config.thresholds)?);
    Ok(())
}

fn store(cx: &mut Engine, args: &mut Args, operation: Operation) -> Result {
    let destination = args.bytes()?;
    let sets = cx.keys.get_all::<Set>(args.rest())?;
    let result = operation(Set::default(), &sets, &cx.config.thresholds)?;
    cx.reply.count(result.len());
    cx.keys.store(destination, result, args.command());
    Ok(())
}

fn common_members(_: Set, sets: &[Option<&Set>], limits: &Thresholds) -> Result<Set> {
    let (sets, mut members) = (smallest_first(sets), Vec::new());
    for member in intersection(&sets) {
        memory::push(&mut members, member)?;
    }
    Set::from_members(&members, limits)
}

fn sinter(cx: &mut Engine, args: &mut Args) -> Result {
    let sets = smallest_first(&cx.keys.get_all(args.rest())?);
    let mark = cx.reply.mark();
    let count = intersection(&sets).map(|member| cx.reply.bulk(&member.bytes())).count();
    cx.reply.prefix(mark, Reply::set, count);
    Ok(())
}

fn sintercard(cx: &mut Engine, args: &mut Args) -> Result {
    let key_count = multi_pop::key_count(args)?;
    let keys = args
        .take(key_count)
        .or(Err(Error::new("ERR Number of keys can't be greater than number of args")))?;
    let mut limit = usize::MAX;
    while args.flag("LIMIT") {
        limit = multi_pop::limit(args)?;
    }
    args.finish()?;
    cx.reply.count(intersection(&smallest_first(&cx.keys.get_all(keys)?)).take(limit).count());
    Ok(())
}
