//! Adding, removing, testing and listing members.

use super::reply_members;
use crate::commands::prelude::*;
use crate::commands::shared::scan::{self, Scan};
use crate::keyspace::Entry;
use crate::resp::Reply;
use crate::types::Collection;
use crate::types::set::Set;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::Set,
    commands: &[
        Command::new("sadd", -3, sadd)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key member [member ...]")
            .doc("1.0.0", "Add members to a set."),
        Command::new("srem", -3, srem)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key member [member ...]")
            .doc("1.0.0", "Remove members from a set."),
        Command::new("smove", 4, smove)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE), KeySpec::at(2, RW | INSERT)])
            .syntax("source:key destination:key member")
            .doc("1.0.0", "Move a member from one set to another."),
        Command::new("scard", 2, scard)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("1.0.0", "Count the members of a set."),
        Command::new("sismember", 3, sismember)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key member")
            .doc("1.0.0", "Tell whether a set has a member."),
        Command::new("smismember", -3, smismember)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key member [member ...]")
            .doc("6.2.0", "Tell which of several members a set has."),
        Command::new("smembers", 2, smembers)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output_order")
            .syntax("key:key")
            .doc("1.0.0", "Get all the members of a set."),
        Command::new("sscan", -3, sscan)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key cursor:int [MATCH pattern:pattern] [COUNT count:int]")
            .doc("2.8.0", "Walk through the members of a set, a few at a time."),
    ],
};

fn sadd(cx: &mut Engine, args: &mut Args) -> Result {
    let added = add(cx, args.bytes()?, args.rest())?;
    cx.reply.count(added);
    Ok(())
}

/// Returns how many of `members`, of which there must be some, were new.
fn add(cx: &mut Engine, key: &[u8], members: &[&[u8]]) -> Result<usize> {
    let limits = &cx.config.thresholds;
    let mut edit = cx.keys.edit_or_create::<Set>(key)?;
    let set = &mut *edit;
    set.prepare_for(Str::Bytes(members[0]), members.len(), limits);
    let added = members.iter().filter(|member| set.insert(Str::Bytes(member), limits)).count();
    if added > 0 {
        edit.changed_by("sadd", added);
    }
    Ok(added)
}

fn srem(cx: &mut Engine, args: &mut Args) -> Result {
    let removed = remove(cx, args.bytes()?, args.rest())?;
    cx.reply.count(removed);
    Ok(())
}

fn remove(cx: &mut Engine, key: &[u8], members: &[&[u8]]) -> Result<usize> {
    let Some(mut set) = cx.keys.edit::<Set>(key)? else { return Ok(0) };
    let removed = members.iter().filter(|member| set.remove(Str::Bytes(member))).count();
    if removed > 0 {
        set.changed_by("srem", removed);
    }
    Ok(removed)
}

fn smove(cx: &mut Engine, args: &mut Args) -> Result {
    let (source, destination, member) = (args.bytes()?, args.bytes()?, args.bytes()?);
    let holds = |entry: &Entry| entry.to::<Set>().map(|set| set.contains(Str::Bytes(member)));
    let in_source = cx.keys.peek(source).map(holds);
    let in_destination = cx.keys.peek(destination).map(holds);
    // With no source, the destination's type does not matter.
    let moves = in_source.map_or(Ok(false), |in_source| in_destination.transpose().and(in_source));
    if matches!(moves, Ok(true)) && source != destination {
        remove(cx, source, &[member])?;
        add(cx, destination, &[member])?;
    } else {
        // Both keys still count as used.
        cx.keys.lookup(source);
        cx.keys.lookup(destination);
    }
    cx.reply.flag(moves?);
    Ok(())
}

fn scard(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(cx.keys.get::<Set>(args.bytes()?)?.map_or(0, Set::len));
    Ok(())
}

fn sismember(cx: &mut Engine, args: &mut Args) -> Result {
    let set = cx.keys.get::<Set>(args.bytes()?)?;
    for member in args.rest() {
        cx.reply.flag(set.is_some_and(|set| set.contains(Str::Bytes(member))));
    }
    Ok(())
}

fn smismember(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.array(args.len() - 1);
    sismember(cx, args)
}

fn smembers(cx: &mut Engine, args: &mut Args) -> Result {
    reply_members(&mut cx.reply, cx.keys.get(args.bytes()?)?.unwrap_or(&Set::default()));
    Ok(())
}

fn sscan(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, cursor) = (args.bytes()?, scan::cursor(args)?);
    let Some(set) = cx.keys.get::<Set>(key)? else {
        scan::empty_reply(&mut cx.reply);
        return Ok(());
    };
    let options = Scan::parse(args)?;
    let (next, members) = set.scan(cursor, options.count);
    let mark = scan::begin_reply(&mut cx.reply, next);
    let selected = members.map(|member| member.bytes()).filter(|member| options.selects(member));
    let count = selected.map(|member| cx.reply.bulk(&member)).count();
    cx.reply.prefix(mark, Reply::array, count);
    Ok(())
}
