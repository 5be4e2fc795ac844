//! Parts of strings.

use crate::commands::prelude::*;
use crate::keyspace::Entry;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::String,
    commands: &[
        Command::new("strlen", 2, strlen)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO)])
            .syntax("key:key")
            .doc("2.2.0", "Count the bytes of a string."),
        Command::new("append", 3, append)
            .flags(WRITE | DENY_OOM | FAST)
            .keys(&[KeySpec::at(1, RW | INSERT)])
            .syntax("key:key value")
            .doc("2.0.0", "Add bytes to the end of a string."),
        Command::new("getrange", 4, getrange)
            .flags(READONLY | UNTIMED)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key start:int end:int")
            .doc("2.4.0", "Read the bytes between two offsets."),
        Command::new("substr", 4, getrange)
            .flags(READONLY | UNTIMED)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key start:int end:int")
            .doc("1.0.0", "The old name of GETRANGE."),
        Command::new("setrange", 4, setrange)
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, RW | UPDATE)])
            .syntax("key:key offset:int value")
            .doc("2.2.0", "Overwrite bytes from an offset on, padding with zeros if needed."),
    ],
};

fn strlen(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.count(cx.keys.string(args.bytes()?)?.map_or(0, |value| value.bytes().len()));
    Ok(())
}

/// The length of a string that is about to be written to.
fn existing_len(cx: &mut Engine, key: &[u8]) -> Result<Option<usize>> {
    Ok(cx.keys.lookup(key).map(Entry::to_str).transpose()?.map(|value| value.bytes().len()))
}

fn append(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, tail) = (args.bytes()?, args.bytes()?);
    if let Some(len) = existing_len(cx, key)? {
        return write_at(cx, key, len as u64, tail, "append");
    }
    cx.keys.update_string(key, Str::detect(tail), "append");
    cx.reply.count(tail.len());
    Ok(())
}

fn setrange(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, offset, bytes) = (args.bytes()?, args.int()?, args.bytes()?);
    let offset = u64::try_from(offset).map_err(|_| Error::new("ERR offset is out of range"))?;
    let len = existing_len(cx, key)?;
    if bytes.is_empty() {
        cx.reply.count(len.unwrap_or(0));
        return Ok(());
    }
    write_at(cx, key, offset, bytes, "setrange")
}

fn write_at(cx: &mut Engine, key: &[u8], offset: u64, bytes: &[u8], event: &'static str) -> Result {
    let end = offset + bytes.len() as u64;
    if end > cx.config.proto_max_bulk_len {
        return Err(error::STRING_TOO_LONG);
    }
    let mut string = cx.keys.edit_held_string(key)?;
    string.grow_to(end, &cx.config.keyspace.memory)?;
    string[offset as usize..end as usize].copy_from_slice(bytes);
    string.changed(event);
    cx.reply.count(string.0.len());
    Ok(())
}

fn getrange(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, start, end) = (args.bytes()?, args.int()?, args.int()?);
    let value = cx.keys.string(key)?.unwrap_or(Str::Bytes(b"")).bytes();
    let len = value.len() as i64;
    // Unlike in a list, an end before the first byte still takes that byte.
    let from_start = |index: i64| if index < 0 { (index + len).max(0) } else { index };
    let (first, last) = (from_start(start), from_start(end).min(len - 1));
    let is_empty = first > last || (end < start && start < 0);
    cx.reply.bulk(if is_empty { b"" } else { &value[first as usize..=last as usize] });
    Ok(())
}
