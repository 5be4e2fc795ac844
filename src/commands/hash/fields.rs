//! Reading, writing and removing fields by name.

use crate::commands::prelude::*;
use crate::keyspace::Keyspace;
use crate::types::hash::Hash;

pub const FAMILY: Family = Family {
    group: Group::Hash,
    commands: &[
        Command::new("hget", 3, hget)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key field")
            .doc("2.0.0", "Read a field of a hash."),
        Command::new("hmget", -3, hmget)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key field [field ...]")
            .doc("2.0.0", "Read several fields of a hash."),
        Command::new("hexists", 3, hexists)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key field")
            .doc("2.0.0", "Say whether a hash has a field."),
        Command::new("hstrlen", 3, hstrlen)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key field")
            .doc("3.2.0", "Count the bytes of a field's value."),
        Command::new("hset", -4, hset)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key field value [field value ...]")
            .doc("2.0.0", "Store fields in a hash, replacing their values and TTLs."),
        Command::new("hmset", -4, hmset)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key field value [field value ...]")
            .doc("2.0.0", "Store fields in a hash, like HSET, and reply OK."),
        Command::new("hsetnx", 4, hsetnx)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key field value")
            .doc("2.0.0", "Store a field unless the hash has it."),
        Command::new("hdel", -3, hdel)
            .flags(WRITE | FAST)
            .keys(&[KeySpec::at(1, RW | DELETE)])
            .syntax("key:key field [field ...]")
            .doc("2.0.0", "Remove fields from a hash."),
    ],
};

/// Reads a key and a field's name, and gives the field's value.
fn value<'a>(keys: &'a mut Keyspace, args: &mut Args) -> Result<Option<&'a [u8]>> {
    let (key, name) = (args.bytes()?, args.bytes()?);
    keys.expire_fields(key, &[name]);
    Ok(keys.get::<Hash>(key)?.and_then(|hash| hash.get(name)).map(|field| field.value))
}

fn hget(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.optional_bulk(value(&mut cx.keys, args)?);
    Ok(())
}

fn hexists(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.flag(value(&mut cx.keys, args)?.is_some());
    Ok(())
}

fn hstrlen(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(value(&mut cx.keys, args)?.map_or(0, <[u8]>::len));
    Ok(())
}

fn hmget(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, names) = (args.bytes()?, args.rest());
    cx.keys.expire_fields(key, names);
    let hash = cx.keys.get::<Hash>(key)?;
    cx.reply.array(names.len());
    for name in names {
        cx.reply.optional_bulk(hash.and_then(|hash| hash.get(name)).map(|field| field.value));
    }
    Ok(())
}

/// Returns how many of the fields are new.
fn store(cx: &mut Engine, args: &mut Args) -> Result<usize> {
    let (key, pairs) = (args.bytes()?, args.pairs()?);
    cx.keys.expire_fields(key, pairs.iter().map(|[name, _]| name));
    let mut hash = cx.keys.edit_or_create::<Hash>(key)?;
    hash.expect_fields(pairs.len(), &cx.config.thresholds);
    let added = pairs.iter().filter(|[name, value]| hash.set(name, value, &cx.config.thresholds)).count();
    hash.changed("hset");
    Ok(added)
}

fn hset(cx: &mut Engine, args: &mut Args) -> Result {
    let added = store(cx, args)?;
    cx.reply.count(added);
    Ok(())
}

fn hmset(cx: &mut Engine, args: &mut Args) -> Result {
    store(cx, args)?;
    cx.reply.ok();
    Ok(())
}

fn hsetnx(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, value) = (args.bytes()?, args.bytes()?, args.bytes()?);
    cx.keys.expire_fields(key, &[name]);
    let mut hash = cx.keys.edit_or_create::<Hash>(key)?;
    let is_free = hash.get(name).is_none();
    if is_free {
        hash.set(name, value, &cx.config.thresholds);
        hash.changed("hset");
    }
    cx.reply.flag(is_free);
    Ok(())
}

fn hdel(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, names) = (args.bytes()?, args.rest());
    cx.keys.expire_fields(key, names);
    let mut removed = 0;
    if let Some(mut hash) = cx.keys.edit::<Hash>(key)? {
        removed = names.iter().filter(|name| hash.remove(name)).count();
        if removed > 0 {
            hash.changed("hdel");
        }
    }
    cx.reply.count(removed);
    Ok(())
}
