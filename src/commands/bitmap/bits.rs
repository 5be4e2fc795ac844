//! Single bits, and whole strings of them.

use std::ops::Range;

use super::parse_offset;
use crate::commands::prelude::*;
use crate::keyspace::Entry;
use crate::types::bits::{self, Operation};
use crate::types::string::{RawString, Str};

pub const FAMILY: Family = Family {
    group: Group::Bitmap,
    commands: &[
        Command::new("getbit", 3, getbit)
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key offset:int")
            .doc("2.2.0", "Read one bit of a string."),
        Command::new("setbit", 4, setbit)
            .flags(WRITE | DENY_OOM | UNTIMED)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE)])
            .syntax("key:key offset:int value:int")
            .doc("2.2.0", "Set or clear one bit of a string, padding with zeros if needed."),
        Command::new("bitcount", -2, bitcount)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key [start:int end:int [BYTE | BIT]]")
            .doc("2.6.0", "Count the set bits of a string, or of a part of it."),
        Command::new("bitpos", -3, bitpos)
            .flags(READONLY)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key bit:int [start:int [end:int [BYTE | BIT]]]")
            .doc("2.8.7", "Find the first set or clear bit of a string, or of a part of it."),
        Command::new("bitop", -4, bitop)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(2, OW | UPDATE), KeySpec::at(3, RO | ACCESS).range(-1, 1, 0)])
            .syntax("<AND | OR | XOR | NOT | DIFF | DIFF1 | ANDOR | ONE> destkey:key key:key [key:key ...]")
            .doc("2.6.0", "Combine strings bit by bit, and store the result."),
    ],
};

fn getbit(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, offset) = (args.bytes()?, parse_offset(cx, args.bytes()?, None)?);
    cx.reply.flag(cx.keys.string(key)?.is_some_and(|value| bits::read(&value.bytes(), offset, 1) == 1));
    Ok(())
}

fn setbit(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, offset) = (args.bytes()?, parse_offset(cx, args.bytes()?, None)?);
    let bit = args.int_or(0..=1, Error::new("ERR bit is not an integer or out of range"))? as u64;
    let mut string = cx.keys.edit_string(key)?;
    let (old_len, old_bit) = (string.0.len(), bits::read(&string, offset, 1));
    string.grow_to(offset / 8 + 1, &cx.config.keyspace.memory)?;
    if bit != old_bit || string.0.len() != old_len {
        bits::write(&mut string, offset, 1, bit);
        string.changed_by("setbit", 1);
    }
    cx.reply.flag(old_bit == 1);
    Ok(())
}

/// An inclusive range in which negative numbers count from the end.
struct Span {
    start: i64,
    end: i64,
    /// The bits in each of its units.
    unit: u64,
}

impl Span {
    const ALL: Self = Self { start: 0, end: -1, unit: 8 };

    /// As in GETRANGE, an end before the first unit still takes that unit.
    fn bits_of(&self, bytes: &[u8]) -> Range<u64> {
        let len = (bytes.len() as u64 * 8 / self.unit) as i64;
        let from_start = |index: i64| if index < 0 { (index + len).max(0) } else { index };
        let (first, last) = (from_start(self.start), from_start(self.end).min(len - 1));
        if first > last { 0..0 } else { first as u64 * self.unit..(last as u64 + 1) * self.unit }
    }
}

fn parse_unit(args: &mut Args) -> Result<u64> {
    match args.keyword().as_deref() {
        None | Some(b"BYTE") => Ok(8),
        Some(b"BIT") => Ok(1),
        _ => Err(error::SYNTAX),
    }
}

fn bitcount(cx: &mut Engine, args: &mut Args) -> Result {
    let key = args.bytes()?;
    let span = match args.len() {
        0 => Span::ALL,
        2 | 3 => Span { start: args.int()?, end: args.int()?, unit: parse_unit(args)? },
        _ => return Err(error::SYNTAX),
    };
    let bytes = cx.keys.string(key)?.unwrap_or(Str::Bytes(b"")).bytes();
    let is_backwards = span.end < span.start && span.start < 0;
    cx.reply.int(if is_backwards { 0 } else { bits::count(&bytes, span.bits_of(&bytes)) as i64 });
    Ok(())
}

fn bitpos(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, bit) = (args.bytes()?, args.int()?);
    if !(0..=1).contains(&bit) {
        return Err(Error::new("ERR The bit argument must be 1 or 0."));
    }
    let has_end = args.len() >= 2;
    let span = match args.len() {
        0 => Span::ALL,
        1 => Span { start: args.int()?, ..Span::ALL },
        2 | 3 => {
            // The unit is checked before the end is.
            let (start, end) = (args.int()?, args.int());
            Span { start, unit: parse_unit(args)?, end: end? }
        }
        _ => return Err(error::SYNTAX),
    };
    let position = cx.keys.string(key)?.map_or((bit == 0).then_some(0), |value| {
        let bytes = value.bytes();
        let range = span.bits_of(&bytes);
        // With no end given, the zeros that follow the string count.
        let padding = (bit == 0 && !has_end && !range.is_empty()).then_some(range.end);
        bits::find(&bytes, range, bit == 1).or(padding)
    });
    cx.reply.int(position.map_or(-1, |position| position as i64));
    Ok(())
}

fn bitop(cx: &mut Engine, args: &mut Args) -> Result {
    let (name, destination, keys) = (args.keyword().ok_or(error::SYNTAX)?, args.bytes()?, args.rest());
    let refuse =
        |sources: &[u8]| Err(Error::join(&[b"ERR BITOP ", &name, b" must be called with ", sources]));
    let operation = match &*name {
        b"NOT" if keys.len() > 1 => return refuse(b"a single source key."),
        b"DIFF" | b"DIFF1" | b"ANDOR" if keys.len() < 2 => return refuse(b"at least two source keys."),
        b"AND" => Operation::And,
        b"OR" => Operation::Or,
        b"XOR" => Operation::Xor,
        b"NOT" => Operation::Not,
        b"DIFF" => Operation::FirstOnly,
        b"DIFF1" => Operation::OthersOnly,
        b"ANDOR" => Operation::FirstAndAny,
        b"ONE" => Operation::One,
        _ => return Err(error::SYNTAX),
    };
    for key in keys {
        cx.keys.string(key)?;
    }
    let held = |key: &&[u8]| cx.keys.held(key).and_then(Entry::as_str).unwrap_or(Str::Bytes(b"")).bytes();
    let sources: Vec<_> = keys.iter().map(held).collect();
    let sources: Vec<&[u8]> = sources.iter().map(|bytes| &**bytes).collect();
    let len = sources.iter().map(|bytes| bytes.len()).max().unwrap_or(0);
    let mut result = Vec::with_capacity(cx.config.keyspace.memory.reserve(len as u64)?);
    bits::combine(operation, sources[0], &sources[1..], len, &mut result);
    cx.keys.store(destination, RawString(result), "set");
    cx.reply.count(len);
    Ok(())
}
