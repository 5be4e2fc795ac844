//! Random members.

use super::reply_members;
use crate::commands::prelude::*;
use crate::commands::shared::picks::Count;
use crate::types::Collection;
use crate::types::set::Set;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::Set,
    commands: &[
        Command::new("srandmember", -2, srandmember)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key [count:int]")
            .doc("1.0.0", "Get random members of a set."),
        Command::new("spop", -2, spop)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .tips("nondeterministic_output")
            .syntax("key:key [count:int]")
            .doc("1.0.0", "Take random members out of a set."),
    ],
};

/// The most members in one SREM of SPOP's effect.
const EFFECT_BATCH: usize = 1024;
/// A set is packed again when SPOP takes this many times what it leaves.
const REPACK_RATIO: usize = 5;

fn srandmember(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let count = if args.is_empty() { None } else { Some(Count::parse(args)?) };
    match (cx.keys.get::<Set>(key)?, count) {
        (None, None) => cx.reply.null(),
        (None, Some(_)) => cx.reply.array(0),
        (Some(set), None) => cx.reply.bulk(&set.get(cx.rng.below(set.len())).bytes()),
        (Some(set), Some(count)) => {
            let (picks, member_at) = (count.pick(set.len(), &mut cx.rng, &cx.reply)?, set.getter());
            cx.reply.array(picks.len());
            for index in picks {
                cx.reply.bulk(&member_at(index).bytes());
                cx.reply.check()?;
            }
        }
    }
    Ok(())
}

fn spop(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let count = match args.len() {
        0 => None,
        1 => Some(args.count()?),
        _ => return Err(error::SYNTAX),
    };
    let len = cx.keys.lookup(key).map_or(Ok(0), |entry| entry.to::<Set>().map(Set::len))?;
    match count {
        None if len == 0 => cx.reply.null(),
        None => pop_some(cx, key, 1)?,
        Some(count) if count.min(len) == 0 => cx.reply.set(0),
        Some(count) if count >= len => pop_all(cx, key)?,
        Some(count) => {
            cx.reply.set(count);
            pop_some(cx, key, count)?;
        }
    }
    Ok(())
}

fn pop_some(cx: &mut Engine, key: &[u8], count: usize) -> Result {
    let Some(mut edit) = cx.keys.edit_held::<Set>(key)? else { return Ok(()) };
    let (set, limits) = (&mut *edit, &cx.config.thresholds);
    crate::memory::borrow(count as u64 * 32)?;
    let popped: Vec<_> = (0..count).map(|_| set.take(cx.rng.below(set.len()))).collect();
    popped.iter().for_each(|member| cx.reply.bulk(member));
    if let Err(error) = cx.reply.check() {
        // Members that could not be delivered must stay.
        for member in &popped {
            set.insert(Str::Bytes(member), limits);
        }
        return Err(error);
    }
    if set.len() <= count / REPACK_RATIO {
        set.repack(limits);
    }
    edit.changed_by("spop", count);
    if edit.keyspace().is_propagating() {
        for batch in popped.chunks(EFFECT_BATCH) {
            let mut effect = vec![b"SREM", key];
            effect.extend(batch.iter().map(|member| &**member));
            edit.propagate(&effect);
        }
    }
    Ok(())
}

fn pop_all(cx: &mut Engine, key: &[u8]) -> Result {
    if let Some(mut set) = cx.keys.edit_held::<Set>(key)? {
        reply_members(&mut cx.reply, &set);
        cx.reply.check()?;
        set.changed("spop");
    }
    let lazily = cx.keys.settings.lazy_server_del;
    cx.keys.delete(key, lazily);
    cx.keys.propagate(&[if lazily { b"UNLINK" } else { b"DEL" }, key]);
    Ok(())
}
