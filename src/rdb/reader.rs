//! A cursor over untrusted bytes: numbers, lengths and strings.

use std::ops::Deref;

use super::fault::{Fault, Parsed};
use super::lzf;
use crate::error::OVER_MAXMEMORY;
use crate::memory::Limit;
use crate::text::Decimal;

/// Decompressed bytes are checked against `maxmemory` each time they add up to more than this.
const UNCHECKED_EXPANSION: u64 = 64 << 10;

pub enum Text<'a> {
    Borrowed(&'a [u8]),
    Digits(Decimal),
    Expanded(Vec<u8>),
}

impl Text<'_> {
    pub fn of(number: i64) -> Self {
        Self::Digits(Decimal::new(number))
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Digits(digits) => digits,
            Self::Expanded(bytes) => bytes,
        }
    }
}

/// How a series of strings is laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Plain,
    Listpack,
    Ziplist,
    /// With the width of each integer.
    Intset(u8),
}

#[derive(Clone)]
pub struct Reader<'a> {
    pub rest: &'a [u8],
    pub layout: Layout,
    /// Bounds what decompression may make.
    pub limit: Limit,
    expanded: u64,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], limit: Limit) -> Self {
        Self { rest: bytes, layout: Layout::Plain, limit, expanded: 0 }
    }

    pub fn take(&mut self, len: u64) -> Parsed<&'a [u8]> {
        usize::try_from(len).ok().and_then(|len| self.rest.split_off(..len)).ok_or(Fault::Truncated)
    }

    pub fn byte(&mut self) -> Parsed<u8> {
        self.rest.split_off_first().copied().ok_or(Fault::Truncated)
    }

    /// Little-endian, of one to eight bytes.
    pub fn unsigned(&mut self, width: u8) -> Parsed<u64> {
        Ok(self.take(width.into())?.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub fn signed(&mut self, width: u8) -> Parsed<i64> {
        let unused = 64 - 8 * width;
        Ok(self.unsigned(width)?.cast_signed() << unused >> unused)
    }

    pub fn big_endian(&mut self, width: u8) -> Parsed<u64> {
        Ok(self.unsigned(width)?.swap_bytes() >> (64 - 8 * width))
    }

    /// A number in the format's variable width.
    pub fn number(&mut self) -> Parsed<u64> {
        match self.byte()? {
            first @ ..0x40 => Ok(first.into()),
            first @ 0x40..0x80 => Ok(u64::from(first & 0x3f) << 8 | u64::from(self.byte()?)),
            0x80 => self.big_endian(4),
            0x81 => self.big_endian(8),
            _ => Err(Fault::Damaged),
        }
    }

    /// The number of things to come, each of which takes at least a byte.
    pub fn count(&mut self) -> Parsed<usize> {
        let count = self.number()?;
        if count > self.rest.len() as u64 { Err(Fault::Truncated) } else { Ok(count as usize) }
    }

    /// The next string, in any layout, if there is memory to keep a copy of it.
    pub fn string(&mut self) -> Parsed<Text<'a>> {
        let text = match self.layout {
            Layout::Plain => self.plain_string(),
            Layout::Listpack => self.listpack_string(),
            Layout::Ziplist => self.ziplist_string(),
            Layout::Intset(width) => self.signed(width).map(Text::of),
        }?;
        self.reserve(text.len() as u64)?;
        Ok(text)
    }

    pub fn reserve(&self, bytes: u64) -> Parsed<usize> {
        let fault = |error| if error == OVER_MAXMEMORY { Fault::OverMaxmemory } else { Fault::OutOfMemory };
        self.limit.reserve(bytes).map_err(fault)
    }

    fn plain_string(&mut self) -> Parsed<Text<'a>> {
        let Some(&form @ 0xc0..=0xc3) = self.rest.first() else {
            let len = self.number()?;
            return self.take(len).map(Text::Borrowed);
        };
        self.byte()?;
        if form == 0xc3 { self.compressed() } else { self.signed(1 << (form & 3)).map(Text::of) }
    }

    fn compressed(&mut self) -> Parsed<Text<'a>> {
        let (stored, len) = (self.number()?, self.number()?);
        let input = self.take(stored)?;
        lzf::expand(input, len, None).ok_or(Fault::Damaged)?;
        self.expanded += len;
        if self.expanded > UNCHECKED_EXPANSION {
            let expanded = std::mem::take(&mut self.expanded);
            self.reserve(expanded)?;
        }
        let mut output = Vec::with_capacity(len as usize);
        lzf::expand(input, len, Some(&mut output));
        Ok(Text::Expanded(output))
    }
}
