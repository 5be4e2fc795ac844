//! Integers of any width inside a string.

use super::parse_offset;
use crate::commands::prelude::*;
use crate::engine::command::KeyRef;
use crate::text::parse_i64;
use crate::types::bits;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::Bitmap,
    commands: &[
        Command::new("bitfield", -2, |cx, args| bitfield(cx, args, true))
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(1, RW | ACCESS | UPDATE | VARIABLE_FLAGS)])
            .find_keys(bitfield_keys)
            .syntax(
                "key:key [<GET encoding offset:int | [OVERFLOW <WRAP | SAT | FAIL>] <SET encoding \
                 offset:int value:int | INCRBY encoding offset:int increment:int>> [<GET encoding \
                 offset:int | [OVERFLOW <WRAP | SAT | FAIL>] <SET encoding offset:int value:int | INCRBY \
                 encoding offset:int increment:int>> ...]]",
            )
            .doc("3.2.0", "Read, set and increment integers of any width inside a string."),
        Command::new("bitfield_ro", -2, |cx, args| bitfield(cx, args, false))
            .flags(READONLY | FAST)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .syntax("key:key [GET encoding offset:int [GET encoding offset:int ...]]")
            .doc("6.0.0", "Read integers of any width from a string."),
    ],
};

/// A call that only gets needs no right to write.
fn bitfield_keys(argv: &[&[u8]]) -> Vec<KeyRef> {
    let mut rest = &argv[2..];
    let flags = loop {
        rest = match rest {
            [] => break RO | ACCESS,
            [word, _, _, rest @ ..] if word.eq_ignore_ascii_case(b"GET") => rest,
            [word, _, rest @ ..] if word.eq_ignore_ascii_case(b"OVERFLOW") => rest,
            _ => break RW | ACCESS | UPDATE,
        };
    };
    vec![KeyRef { position: 1, flags }]
}

#[derive(Clone, Copy)]
enum Overflow {
    Wrap,
    Saturate,
    Fail,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Get,
    Set(i64),
    Add(i64),
}

struct Field {
    is_signed: bool,
    width: u32,
    offset: u64,
}

impl Field {
    fn parse(cx: &Engine, args: &mut Args) -> Result<Self> {
        let (is_signed, width) = match error::quoted(args.bytes()?, 8) {
            [b'i', width @ ..] => (true, parse_i64(width)),
            [b'u', width @ ..] => (false, parse_i64(width)),
            _ => (false, None),
        };
        let width = width.filter(|width| (1..=63 + i64::from(is_signed)).contains(width)).ok_or(Error::new(
            "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.",
        ))? as u32;
        Ok(Self { is_signed, width, offset: parse_offset(cx, args.bytes()?, Some(width))? })
    }

    /// The number that the low bits of `bits` stand for.
    fn wrap(&self, bits: u64) -> i64 {
        let unused = 64 - self.width;
        if self.is_signed { (bits << unused) as i64 >> unused } else { (bits << unused >> unused) as i64 }
    }

    fn read(&self, bytes: &[u8]) -> i64 {
        self.wrap(bits::read(bytes, self.offset, self.width))
    }

    fn most(&self) -> i64 {
        i64::MAX >> (63 + u32::from(self.is_signed) - self.width)
    }

    /// What SET's argument stands for. To Redis a negative number is a huge one if the field is unsigned,
    /// or if it is so low that its distance from the field's highest value overflows.
    fn interpret(&self, value: i64) -> i128 {
        let is_huge = !self.is_signed || (self.width < 64 && self.most().checked_sub(value).is_none());
        if is_huge { (value as u64).into() } else { value.into() }
    }

    fn fit(&self, value: i128, overflow: Overflow) -> Option<i64> {
        let most = i128::from(self.most());
        let nearest = value.clamp(if self.is_signed { -most - 1 } else { 0 }, most);
        match overflow {
            Overflow::Wrap => Some(self.wrap(value as u64)),
            Overflow::Saturate => Some(nearest as i64),
            Overflow::Fail => (nearest == value).then_some(nearest as i64),
        }
    }
}

fn parse_steps(cx: &Engine, args: &mut Args) -> Result<Vec<(Field, Action, Overflow)>> {
    let (mut steps, mut overflow) = (Vec::new(), Overflow::Wrap);
    while let Some(word) = args.keyword() {
        match (&*word, args.len()) {
            (b"GET", 2..) => steps.push((Field::parse(cx, args)?, Action::Get, overflow)),
            (b"SET", 3..) => steps.push((Field::parse(cx, args)?, Action::Set(args.int()?), overflow)),
            (b"INCRBY", 3..) => steps.push((Field::parse(cx, args)?, Action::Add(args.int()?), overflow)),
            (b"OVERFLOW", 1..) => {
                overflow = match args.keyword().as_deref() {
                    Some(b"WRAP") => Overflow::Wrap,
                    Some(b"SAT") => Overflow::Saturate,
                    Some(b"FAIL") => Overflow::Fail,
                    _ => return Err(Error::new("ERR Invalid OVERFLOW type specified")),
                }
            }
            _ => return Err(error::SYNTAX),
        }
    }
    Ok(steps)
}

fn bitfield(cx: &mut Engine, args: &mut Args, may_write: bool) -> Result {
    let (key, steps) = (args.bytes()?, parse_steps(cx, args)?);
    let written = steps.iter().filter(|(_, action, _)| *action != Action::Get);
    cx.reply.array(steps.len());
    let Some(end) = written.map(|(field, ..)| field.offset + u64::from(field.width)).max() else {
        let bytes = cx.keys.string(key)?.unwrap_or(Str::Bytes(b"")).bytes();
        steps.iter().for_each(|(field, ..)| cx.reply.int(field.read(&bytes)));
        return Ok(());
    };
    if !may_write {
        return Err(Error::new("ERR BITFIELD_RO only supports the GET subcommand"));
    }
    let mut string = cx.keys.edit_string(key)?;
    let (grows, mut changed) = (end.div_ceil(8) > string.0.len() as u64, 0);
    string.grow_to(end.div_ceil(8), &cx.config.keyspace.memory)?;
    for (field, action, overflow) in steps {
        let old = field.read(&string);
        let wanted = match action {
            Action::Get => old.into(),
            Action::Add(step) => i128::from(old) + i128::from(step),
            Action::Set(value) => field.interpret(value),
        };
        let Some(new) = field.fit(wanted, overflow) else {
            cx.reply.null();
            continue;
        };
        if action != Action::Get {
            bits::write(&mut string, field.offset, field.width, new as u64);
            changed += usize::from(grows || new != old);
        }
        cx.reply.int(if matches!(action, Action::Set(_)) { old } else { new });
    }
    if changed > 0 {
        string.changed_by("setbit", changed);
    } else if grows {
        // Every write overflowed. Redis has no event for that, but the padding stays.
        string.report_by(None, false, 1);
    }
    Ok(())
}
