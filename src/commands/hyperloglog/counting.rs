//! Adding to HyperLogLogs, counting them and merging them.

use crate::commands::prelude::*;
use crate::keyspace::{Edit, Keyspace};
use crate::types::hyperloglog::{self as hll, REGISTERS, Registers};
use crate::types::string::RawString;

pub const FAMILY: Family = Family {
    group: Group::HyperLogLog,
    commands: &[
        Command::new("pfadd", -2, pfadd)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key [element [element ...]]")
            .doc("2.8.9", "Add elements to a HyperLogLog."),
        Command::new("pfcount", -2, pfcount)
            .flags(READONLY | MAY_REPLICATE)
            .keys(&[KeySpec::at(1, RW | ACCESS).range(-1, 1, 0)])
            .syntax("key:key [key:key ...]")
            .doc("2.8.9", "Estimate how many distinct elements were added to any of some HyperLogLogs."),
        Command::new("pfmerge", -2, pfmerge)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, RW | ACCESS | INSERT), KeySpec::at(2, RO | ACCESS).range(-1, 1, 0)])
            .syntax("destkey:key [sourcekey:key [sourcekey:key ...]]")
            .doc("2.8.9", "Merge HyperLogLogs into one."),
    ],
};

/// Opens a HyperLogLog, making an empty one if the key does not exist.
pub fn open<'a>(keys: &'a mut Keyspace, key: &[u8]) -> Result<Edit<'a, RawString>> {
    // Checked first, since opening any other string would change its encoding.
    if let Some(entry) = keys.lookup(key) {
        hll::check(&entry.to_str()?.bytes())?;
    }
    let mut string = keys.edit_held_string(key)?;
    if string.is_new() {
        string.0 = hll::EMPTY.to_vec();
    }
    Ok(string)
}

fn pfadd(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let mut string = open(&mut cx.keys, key)?;
    let mut changed = usize::from(string.is_new());
    for element in args.rest() {
        match hll::add(&mut string.0, element, cx.config.thresholds.hll_sparse_bytes) {
            Ok(raised) => changed += usize::from(raised),
            Err(corrupt) if changed > 0 => {
                // As in Redis the earlier elements stay. Replaying the call itself would fail.
                hll::invalidate_count(&mut string);
                let bytes = string.0.clone();
                string.report(None, true);
                string.propagate(&[b"SETRANGE", key, b"0", &bytes]);
                return Err(corrupt);
            }
            Err(corrupt) => return Err(corrupt),
        }
    }
    if changed > 0 {
        hll::invalidate_count(&mut string);
        string.changed_by("pfadd", changed);
    }
    cx.reply.flag(changed > 0);
    Ok(())
}

/// Merges the keys into `registers`, and says whether any of them was dense.
fn union(keyspace: &mut Keyspace, keys: &[&[u8]], registers: &mut Registers) -> Result<bool> {
    let mut any_dense = false;
    for key in keys {
        let Some(bytes) = keyspace.string(key)?.map(|value| value.bytes()) else { continue };
        hll::check(&bytes)?;
        hll::merge_into(&bytes, registers)?;
        any_dense |= hll::is_dense(&bytes);
    }
    Ok(any_dense)
}

fn pfcount(cx: &mut Engine, args: &mut Args) -> Result {
    let count = match args.rest() {
        [key] => count_one(&mut cx.keys, key)?,
        keys => {
            let mut registers = [0; REGISTERS];
            union(&mut cx.keys, keys, &mut registers)?;
            hll::estimate(&registers)
        }
    };
    cx.reply.int(count);
    Ok(())
}

fn count_one(keys: &mut Keyspace, key: &[u8]) -> Result<i64> {
    if keys.inspect(key).is_none() {
        return Ok(0);
    }
    let mut string = open(keys, key)?;
    if let Some(count) = hll::cached_count(&string) {
        return Ok(count);
    }
    // The cache is part of the string, so filling it is a write.
    let count = hll::recount(&mut string)?;
    string.report(None, true);
    string.propagate(&[b"PFCOUNT", key]);
    Ok(count)
}

fn pfmerge(cx: &mut Engine, args: &mut Args) -> Result {
    let (keys, mut registers) = (args.rest(), [0; REGISTERS]);
    let any_dense = union(&mut cx.keys, keys, &mut registers)?;
    let mut string = open(&mut cx.keys, keys[0])?;
    if any_dense {
        hll::make_dense(&mut string.0)?;
    }
    hll::raise_all(&mut string.0, &registers, cx.config.thresholds.hll_sparse_bytes)?;
    hll::invalidate_count(&mut string);
    string.changed_by("pfadd", 1);
    cx.reply.ok();
    Ok(())
}
