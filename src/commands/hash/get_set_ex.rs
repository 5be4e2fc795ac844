//! Reading or writing fields, and in the same step changing how long they last.

use super::change::{Change, change_fields};
use super::field_args::{self, BAD_COUNT};
use crate::commands::prelude::*;
use crate::commands::shared::time::Unit;
use crate::engine::command::Keyword;
use crate::types::hash::Hash;

pub const FAMILY: Family = Family {
    group: Group::Hash,
    commands: &[
        Command::new("hgetdel", -5, hgetdel)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | DELETE)])
            .syntax("key:key FIELDS numfields:int field [field ...]")
            .doc("8.0.0", "Read fields and remove them."),
        Command::new("hgetex", -5, hgetex)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax(
                "key:key [EX seconds:int | PX milliseconds:int | EXAT unix-time-seconds:time | PXAT \
                 unix-time-milliseconds:time | PERSIST] FIELDS numfields:int field [field ...]",
            )
            .doc("8.0.0", "Read fields and change their TTLs."),
        Command::new("hsetex", -6, hsetex)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax(
                "key:key [FNX | FXX] [EX seconds:int | PX milliseconds:int | EXAT unix-time-seconds:time \
                 | PXAT unix-time-milliseconds:time | KEEPTTL] FIELDS numfields:int field value [field \
                 value ...]",
            )
            .doc("8.0.0", "Store fields with a TTL, or on a condition."),
    ],
};

fn hgetdel(cx: &mut Engine, args: &mut Args) -> Result {
    let key = field_args::key(cx, args)?;
    read_and_change(cx, args, key, Some(Change::Remove))
}

fn hgetex(cx: &mut Engine, args: &mut Args) -> Result {
    let key = field_args::key(cx, args)?;
    let change = match args.peek().and_then(|word| Unit::of_option(&Keyword::new(word))) {
        Some(unit) => {
            args.bytes()?;
            let deadline = field_args::deadline(cx, args, unit)?;
            // What remains must be at least FIELDS and a count.
            if args.len() < 2 {
                return Err(Error::arity(args.command()));
            }
            Some(Change::expire_at(&cx.keys, deadline))
        }
        None => args.flag("PERSIST").then_some(Change::Persist),
    };
    read_and_change(cx, args, key, change)
}

fn read_and_change(cx: &mut Engine, args: &mut Args, key: &[u8], change: Option<Change>) -> Result {
    let names = field_args::names(args, BAD_COUNT)?;
    // With no change, no field is chosen, so any that leaves the encoding alone will do.
    change_fields(cx, args, key, names, change.unwrap_or(Change::Remove), &|reply, field| {
        reply.optional_bulk(field.map(|field| field.value));
        match change {
            Some(Change::Persist) => field.is_some_and(|field| field.deadline.is_some()),
            change => change.is_some() && field.is_some(),
        }
    })
}

/// HSETEX's arguments after the key.
#[derive(Default)]
struct Store<'a> {
    /// FXX or FNX.
    must_exist: Option<bool>,
    keep_ttl: bool,
    deadline: Option<i64>,
    pairs: &'a [[&'a [u8]; 2]],
}

impl<'a> Store<'a> {
    fn parse(cx: &Engine, args: &mut Args<'a>) -> Result<Self> {
        let mut store = Self::default();
        while let Some(word) = args.keyword() {
            let unit = Unit::of_option(&word);
            match &*word {
                b"FIELDS" => return Ok(Self { pairs: counted_pairs(args)?, ..store }),
                b"FNX" | b"FXX" if store.must_exist.is_some() => {
                    return Err(Error::new("ERR Only one of FXX or FNX arguments can be specified"));
                }
                b"FNX" | b"FXX" => store.must_exist = Some(&*word == b"FXX"),
                other if unit.is_none() && other != b"KEEPTTL" => {
                    let word = error::quoted(word.original, usize::MAX);
                    return Err(Error::join(&[b"ERR unknown argument: ", word]));
                }
                _ if store.keep_ttl || store.deadline.is_some() => {
                    return Err(Error::new(
                        "ERR Only one of EX, PX, EXAT, PXAT or KEEPTTL arguments can be specified",
                    ));
                }
                _ => match unit {
                    Some(_) if args.is_empty() => return Err(Error::new("ERR missing expire time")),
                    Some(unit) => store.deadline = Some(field_args::deadline(cx, args, unit)?),
                    None => store.keep_ttl = true,
                },
            }
        }
        Err(Error::new("ERR missing FIELDS argument"))
    }
}

fn counted_pairs<'a>(args: &mut Args<'a>) -> Result<&'a [[&'a [u8]; 2]]> {
    if args.len() < 3 {
        return Err(Error::arity(args.command()));
    }
    let count = args.int_or(1..=i32::MAX.into(), Error::new("ERR invalid number of fields"))?;
    Some(args.pairs()?)
        .filter(|pairs| pairs.len() as i64 == count)
        .ok_or_else(|| Error::arity(args.command()))
}

fn hsetex(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let Store { must_exist, keep_ttl, deadline, pairs } = Store::parse(cx, args)?;
    let names = pairs.iter().map(|[name, _]| name);
    let change = deadline.map(|deadline| Change::expire_at(&cx.keys, deadline));
    cx.keys.expire_fields(key, names.clone());
    let mut hash = cx.keys.edit_or_create::<Hash>(key)?;
    let allowed =
        must_exist.is_none_or(|wanted| names.clone().all(|name| hash.get(name).is_some() == wanted));
    cx.reply.flag(allowed);
    if !allowed {
        return Ok(());
    }

    hash.expect_fields(pairs.len(), &cx.config.thresholds);
    let write = if keep_ttl || change.is_some() { Hash::update } else { Hash::set };
    for [name, value] in pairs {
        write(&mut hash, name, value, &cx.config.thresholds);
        if let Some(change) = change {
            hash.expect_deadlines();
            change.apply(&mut hash, name);
        }
    }
    hash.changed("hset");
    let Some(change) = change else { return Ok(()) };
    hash.changed(change.event());
    match change {
        _ if !hash.keyspace().is_propagating() => {}
        Change::ExpireAt(deadline) => {
            let (deadline, count) = (Decimal::new(deadline), Decimal::unsigned(pairs.len() as u64));
            let start: &[&[u8]] = &[b"HSETEX", key, b"PXAT", &deadline, b"FIELDS", &count];
            hash.propagate(&[start, pairs.as_flattened()].concat());
        }
        _ => change.propagate(&mut hash, key, &names.copied().collect::<Vec<_>>()),
    }
    Ok(())
}
