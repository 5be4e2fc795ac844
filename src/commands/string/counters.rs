//! Strings as numbers.

use crate::commands::prelude::*;
use crate::keyspace::Entry;
use crate::text::long_double::LongDouble;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::String,
    commands: &[
        Command::new("incr", 2, |cx, args| add(cx, args.bytes()?, 1))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key")
            .doc("1.0.0", "Add one to an integer, starting from 0."),
        Command::new("decr", 2, |cx, args| add(cx, args.bytes()?, -1))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key")
            .doc("1.0.0", "Take one from an integer, starting from 0."),
        Command::new("incrby", 3, |cx, args| add(cx, args.bytes()?, args.int()?))
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key increment:int")
            .doc("1.0.0", "Add to an integer, starting from 0."),
        Command::new("decrby", 3, decrby)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key decrement:int")
            .doc("1.0.0", "Take from an integer, starting from 0."),
        Command::new("incrbyfloat", 3, incrbyfloat)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key increment:float")
            .doc("2.6.0", "Add to a decimal number, starting from 0."),
    ],
};

fn decrby(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    add(cx, key, args.int()?.checked_neg().ok_or(Error::new("ERR decrement would overflow"))?)
}

fn current<'a>(cx: &'a mut Engine, key: &[u8]) -> Result<Str<'a>> {
    cx.keys.lookup(key).map_or(Ok(Str::Int(0)), Entry::to_str)
}

fn add(cx: &mut Engine, key: &[u8], amount: i64) -> Result {
    let sum =
        current(cx, key)?.to_i64().ok_or(error::NOT_INTEGER)?.checked_add(amount).ok_or(error::OVERFLOW)?;
    cx.keys.update_string(key, Str::Int(sum), "incrby");
    cx.reply.int(sum);
    Ok(())
}

fn incrbyfloat(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, amount) = (args.bytes()?, args.bytes()?);
    let value = LongDouble::parse(&current(cx, key)?.bytes()).ok_or(error::NOT_FLOAT)?;
    let amount = LongDouble::parse(amount).ok_or(error::NOT_FLOAT)?;
    let sum = value.checked_add(amount).ok_or(error::NAN_OR_INFINITY)?.format();
    cx.keys.update_string(key, Str::Bytes(&sum), "incrbyfloat");
    cx.keys.propagate(&[b"SET", key, &sum, b"KEEPTTL"]);
    cx.reply.bulk(&sum);
    Ok(())
}
