//! Setting and reading the TTLs of fields.

use super::change::{Change, change_fields};
use super::field_args::{self, BAD_COUNT};
use crate::commands::prelude::*;
use crate::commands::shared::time::Unit;
use crate::keyspace::Entry;
use crate::types::hash::Hash;

pub const FAMILY: Family = Family {
    group: Group::Hash,
    commands: &[
        Command::new("hexpire", -6, |cx, args| expire(cx, args, Unit::Seconds))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key seconds:int [NX | XX | GT | LT] FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Make fields expire after some seconds."),
        Command::new("hpexpire", -6, |cx, args| expire(cx, args, Unit::Millis))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key milliseconds:int [NX | XX | GT | LT] FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Make fields expire after some milliseconds."),
        Command::new("hexpireat", -6, |cx, args| expire(cx, args, Unit::UnixSeconds))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax(
                "key:key unix-time-seconds:time [NX | XX | GT | LT] FIELDS numfields:int field [field \
                 ...]",
            )
            .doc("7.4.0", "Make fields expire at a Unix time in seconds."),
        Command::new("hpexpireat", -6, |cx, args| expire(cx, args, Unit::UnixMillis))
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax(
                "key:key unix-time-milliseconds:time [NX | XX | GT | LT] FIELDS numfields:int field \
                 [field ...]",
            )
            .doc("7.4.0", "Make fields expire at a Unix time in milliseconds."),
        Command::new("httl", -5, |cx, args| ttl(cx, args, Unit::Seconds))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Give the seconds that fields have left."),
        Command::new("hpttl", -5, |cx, args| ttl(cx, args, Unit::Millis))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Give the milliseconds that fields have left."),
        Command::new("hexpiretime", -5, |cx, args| ttl(cx, args, Unit::UnixSeconds))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Give the Unix times, in seconds, at which fields expire."),
        Command::new("hpexpiretime", -5, |cx, args| ttl(cx, args, Unit::UnixMillis))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Give the Unix times, in milliseconds, at which fields expire."),
        Command::new("hpersist", -5, hpersist)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key FIELDS numfields:int field [field ...]")
            .doc("7.4.0", "Take away the TTLs of fields."),
    ],
};

// What these commands reply for each field.
const NO_FIELD: i64 = -2;
const NO_TTL: i64 = -1;
const CONDITION_FAILED: i64 = 0;
const CHANGED: i64 = 1;
const REMOVED: i64 = 2;

fn expire(cx: &mut Engine, args: &mut Args, unit: Unit) -> Result {
    let key = field_args::key(cx, args)?;
    let deadline = field_args::deadline(cx, args, unit)?;
    let condition = ["NX", "XX", "GT", "LT"].into_iter().find(|word| args.flag(word));
    let names = field_args::names(args, Error::new("ERR Parameter `numFields` should be greater than 0"))?;
    let allows = |current: Option<i64>| match condition {
        Some("NX") => current.is_none(),
        Some("XX") => current.is_some(),
        Some("GT") => current.is_some_and(|current| deadline > current),
        Some("LT") => current.is_none_or(|current| deadline < current),
        _ => true,
    };
    let change = Change::expire_at(&cx.keys, deadline);
    change_fields(cx, args, key, names, change, &|reply, field| {
        let outcome = match field {
            None => NO_FIELD,
            Some(field) if !allows(field.deadline) => CONDITION_FAILED,
            Some(_) if change == Change::ExpireNow => REMOVED,
            Some(_) => CHANGED,
        };
        reply.int(outcome);
        outcome >= CHANGED
    })
}

fn hpersist(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, names) = (field_args::key(cx, args)?, field_args::names(args, BAD_COUNT)?);
    change_fields(cx, args, key, names, Change::Persist, &|reply, field| {
        let outcome = field.map_or(NO_FIELD, |field| field.deadline.map_or(NO_TTL, |_| CHANGED));
        reply.int(outcome);
        outcome == CHANGED
    })
}

fn ttl(cx: &mut Engine, args: &mut Args, unit: Unit) -> Result {
    let key = args.bytes()?;
    cx.keys.get::<Hash>(key)?;
    let names = field_args::names(args, BAD_COUNT)?;
    cx.keys.expire_fields(key, names);
    let (origin, unit_ms) = match unit {
        Unit::Seconds => (cx.now(), 1000),
        Unit::Millis => (cx.now(), 1),
        Unit::UnixSeconds => (0, 1000),
        Unit::UnixMillis => (0, 1),
    };
    let rounded_up =
        |deadline: i64| deadline.saturating_sub(origin).max(0).saturating_add(unit_ms - 1) / unit_ms;
    let hash = cx.keys.held(key).map(Entry::to::<Hash>).transpose()?;
    cx.reply.array(names.len());
    for name in names {
        let field = hash.and_then(|hash| hash.get(name));
        cx.reply.int(field.map_or(NO_FIELD, |field| field.deadline.map_or(NO_TTL, rounded_up)));
    }
    Ok(())
}
