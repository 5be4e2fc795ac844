//! IDs in arguments.

use std::ops::RangeInclusive;

use crate::commands::prelude::*;
use crate::text::parse_i64;
use crate::types::stream::Id;

const INVALID: Error = Error::new("ERR Invalid stream ID specified as stream command argument");
const LONGEST: usize = 127;

/// Redis falls back on `strtoull`, so spaces, signs and zeros may lead, and an odd negative wraps around.
fn number(text: &[u8]) -> Option<u64> {
    if let Some(value) = parse_i64(text) {
        return u64::try_from(value).ok();
    }
    let start = text.iter().position(|byte| !matches!(byte, b' ' | b'\t'..=b'\r'))?;
    let (is_negative, digits) = match &text[start..] {
        [sign @ (b'-' | b'+'), digits @ ..] => (*sign == b'-', digits),
        digits => (false, digits),
    };
    let add_digit =
        |value: u64, &digit| value.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into());
    let value = digits.iter().try_fold(0, add_digit).filter(|_| !digits.is_empty())?;
    Some(if is_negative { value.wrapping_neg() } else { value })
}

/// The milliseconds, and the text after the dash if there is one.
fn split(text: &[u8]) -> Result<(u64, Option<&[u8]>)> {
    if text.len() > LONGEST {
        return Err(INVALID);
    }
    let mut parts = error::quoted(text, LONGEST).splitn(2, |&byte| byte == b'-');
    Ok((parts.next().and_then(number).ok_or(INVALID)?, parts.next()))
}

fn with_default_seq(text: &[u8], default_seq: u64) -> Result<Id> {
    let (ms, seq) = split(text)?;
    Ok(Id { ms, seq: seq.map_or(Some(default_seq), number).ok_or(INVALID)? })
}

/// `ms-seq`, or `ms` for `ms-0`.
pub fn parse(text: &[u8]) -> Result<Id> {
    with_default_seq(text, 0)
}

pub fn parse_all(texts: &[&[u8]]) -> Result<Vec<Id>> {
    texts.iter().map(|text| parse(text)).collect()
}

/// An ID, or `-` or `+` for the lowest and the highest.
pub fn parse_bound(text: &[u8], default_seq: u64) -> Result<Id> {
    match error::quoted(text, LONGEST) {
        b"-" => Ok(Id::MIN),
        b"+" => Ok(Id::MAX),
        _ => with_default_seq(text, default_seq),
    }
}

/// The ID that XADD is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Any,
    InMillisecond(u64),
    Exactly(Id),
}

pub fn parse_wanted(text: &[u8]) -> Result<Wanted> {
    if error::quoted(text, 2) == b"*" {
        return Ok(Wanted::Any);
    }
    match split(text)? {
        (ms, Some(b"*")) => Ok(Wanted::InMillisecond(ms)),
        _ => parse(text).map(Wanted::Exactly),
    }
}

/// One end of a range, which `(` in front makes exclusive; `inward` then gives the ID next to it.
fn parse_end(text: &[u8], default_seq: u64, inward: fn(Id) -> Option<Id>, error: Error) -> Result<Id> {
    match text {
        [b'(', id @ ..] => inward(with_default_seq(id, default_seq)?).ok_or(error),
        _ => parse_bound(text, default_seq),
    }
}

pub fn parse_start(text: &[u8]) -> Result<Id> {
    parse_end(text, 0, Id::next, Error::new("ERR invalid start ID for the interval"))
}

pub fn parse_range(start: &[u8], end: &[u8]) -> Result<RangeInclusive<Id>> {
    let no_end = Error::new("ERR invalid end ID for the interval");
    Ok(parse_start(start)?..=parse_end(end, u64::MAX, Id::previous, no_end)?)
}
