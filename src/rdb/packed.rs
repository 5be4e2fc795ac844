//! The containers that Redis stores as one string: listpacks, ziplists and intsets.

use super::fault::{Fault, Parsed, ensure};
use super::reader::{Layout, Reader, Text};
use super::writer::Writer;
use crate::memory::Limit;
use crate::text::parse_i64;

const END: u8 = 0xff;
/// In a header, stands for any count from here up.
const UNKNOWN_COUNT: usize = 0xffff;

/// The widths of a listpack's integers, whose first bytes count up from [`FIRST_INTEGER`].
const INTEGER_WIDTHS: [u8; 4] = [2, 3, 4, 8];
const FIRST_INTEGER: u8 = 0xf1;

/// How many bytes follow a listpack element of `len` bytes, to give its length when walking backwards.
fn trailer_len(len: usize) -> usize {
    1 + [127, 16_382, 2_097_150, 268_435_454].iter().filter(|&&most| len > most).count()
}

impl<'a> Reader<'a> {
    /// Checks a whole container, and gives a reader of its strings and their number.
    pub fn open(bytes: &'a [u8], layout: Layout) -> Parsed<(Self, usize)> {
        let mut reader = Self::new(bytes, Limit::default());
        reader.layout = layout;
        match reader.check_container() {
            Ok(count) => Ok((reader, count)),
            Err(Fault::Truncated) => Err(Fault::Damaged),
            Err(fault) => Err(fault),
        }
    }

    fn check_container(&mut self) -> Parsed<usize> {
        let (len, first) = (self.rest.len() as u64, self.unsigned(4)?);
        if let Layout::Intset(_) = self.layout {
            let count = self.unsigned(4)?;
            ensure(matches!(first, 2 | 4 | 8) && count * first == self.rest.len() as u64)?;
            self.layout = Layout::Intset(first as u8);
            return Ok(count as usize);
        }
        if self.layout == Layout::Ziplist {
            self.take(4)?;
        }
        let declared = self.unsigned(2)? as usize;
        ensure(first == len && self.rest.split_off_last() == Some(&END))?;
        let (mut walk, mut count) = (self.clone(), 0);
        while !walk.rest.is_empty() {
            walk.string()?;
            count += 1;
        }
        ensure(declared == count || declared == UNKNOWN_COUNT).map(|()| count)
    }

    pub(super) fn listpack_string(&mut self) -> Parsed<Text<'a>> {
        let (before, first) = (self.rest.len(), self.byte()?);
        let low_bits = u64::from(first & 0x1f);
        let text = match first {
            ..0x80 => Text::of(first.into()),
            0x80..0xc0 => Text::Borrowed(self.take((first & 0x3f).into())?),
            0xc0..0xe0 => Text::of((low_bits << 8 | self.unsigned(1)?).cast_signed() << 51 >> 51),
            0xe0..=0xf0 => {
                let len = if first == 0xf0 { self.unsigned(4)? } else { low_bits << 8 | self.unsigned(1)? };
                Text::Borrowed(self.take(len)?)
            }
            _ => {
                let width = INTEGER_WIDTHS.get(usize::from(first - FIRST_INTEGER)).ok_or(Fault::Damaged)?;
                Text::of(self.signed(*width)?)
            }
        };
        self.take(trailer_len(before - self.rest.len()) as u64)?;
        Ok(text)
    }

    pub(super) fn ziplist_string(&mut self) -> Parsed<Text<'a>> {
        // The length of the element before.
        if self.byte()? == 0xfe {
            self.take(4)?;
        }
        let Some(&form @ 0xc0..) = self.rest.first() else {
            let len = self.number()?;
            return self.take(len).map(Text::Borrowed);
        };
        self.byte()?;
        let width = match form {
            0xfe => 1,
            0xc0 => 2,
            0xf0 => 3,
            0xd0 => 4,
            0xe0 => 8,
            0xf1..0xfe => return Ok(Text::of((form - 0xf1).into())),
            _ => return Err(Fault::Damaged),
        };
        self.signed(width).map(Text::of)
    }

    /// A string that must be an integer.
    pub fn integer(&mut self) -> Parsed<i64> {
        parse_i64(&self.string()?).ok_or(Fault::Damaged)
    }
}

/// Builds the body of a listpack.
#[derive(Default)]
pub struct Listpack {
    body: Writer,
    count: usize,
}

impl Listpack {
    pub fn integer(&mut self, value: i64) {
        let bytes = value.to_le_bytes();
        match value {
            0..128 => self.element(&bytes[..1], &[]),
            -4096..4096 => self.element(&[0xc0 | bytes[1] & 0x1f, bytes[0]], &[]),
            _ => {
                let is_too_narrow = |&&width: &&u8| !matches!(value >> (8 * width - 1), 0 | -1);
                let form = INTEGER_WIDTHS.iter().take_while(is_too_narrow).count();
                self.element(&[FIRST_INTEGER + form as u8], &bytes[..INTEGER_WIDTHS[form].into()]);
            }
        }
    }

    pub fn string(&mut self, bytes: &[u8]) {
        let [a, b, c, d] = (bytes.len() as u32).to_le_bytes();
        match (parse_i64(bytes), bytes.len()) {
            (Some(value), _) => self.integer(value),
            (_, ..64) => self.element(&[0x80 | a], bytes),
            (_, ..4096) => self.element(&[0xe0 | b, a], bytes),
            _ => self.element(&[0xf0, a, b, c, d], bytes),
        }
    }

    fn element(&mut self, head: &[u8], body: &[u8]) {
        self.body.raw(head);
        self.body.raw(body);
        let len = head.len() + body.len();
        let mut continues = 0;
        for place in (0..trailer_len(len)).rev() {
            self.body.byte((len >> (7 * place)) as u8 & 0x7f | continues);
            continues = 0x80;
        }
        self.count += 1;
    }

    /// Writes the whole listpack as one string.
    pub fn finish(self, out: &mut Writer) {
        let len = self.body.bytes.len() as u64 + 7;
        out.number(len);
        out.raw(&(len | (self.count.min(UNKNOWN_COUNT) as u64) << 32).to_le_bytes()[..6]);
        out.raw(&self.body.bytes);
        out.byte(END);
        out.overflowed |= self.body.overflowed;
    }
}
