//! A buffer that takes the format's numbers and strings, and notes the version they need.

use super::format::{checksum, tag, version};
use crate::error::{OUT_OF_MEMORY, Result};
use crate::text::parse_i64;

#[derive(Default)]
pub struct Writer {
    pub bytes: Vec<u8>,
    /// Memory ran out, so `bytes` is incomplete.
    pub overflowed: bool,
    needed: u16,
}

impl Writer {
    pub fn require(&mut self, version: u16) {
        self.needed = self.needed.max(version);
    }

    /// The oldest version that holds all that was written.
    pub fn version(&self) -> u16 {
        self.needed.max(version::REDIS_5)
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        if self.has_room(bytes.len()) {
            self.bytes.extend_from_slice(bytes);
        }
    }

    pub fn byte(&mut self, byte: u8) {
        if self.has_room(1) {
            self.bytes.push(byte);
        }
    }

    pub fn time(&mut self, millis: i64) {
        self.raw(&millis.to_le_bytes());
    }

    pub fn number(&mut self, number: u64) {
        let (first, width) = match number {
            ..0x40 => return self.byte(number as u8),
            0x40..0x4000 => (0x40 | (number >> 8) as u8, 1),
            0x4000..=0xffff_ffff => (0x80, 4),
            _ => (0x81, 8),
        };
        self.byte(first);
        self.raw(&number.to_be_bytes()[8 - width..]);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    pub fn string(&mut self, bytes: &[u8]) {
        let Some(value) = parse_i64(bytes).and_then(|value| i32::try_from(value).ok()) else {
            self.count(bytes.len());
            return self.raw(bytes);
        };
        let form = u8::from(i8::try_from(value).is_err()) + u8::from(i16::try_from(value).is_err());
        self.byte(0xc0 | form);
        self.raw(&value.to_le_bytes()[..1 << form]);
    }

    pub fn libraries(&mut self, sources: &[&[u8]]) {
        for source in sources {
            self.require(version::REDIS_7_0);
            self.byte(tag::LIBRARY);
            self.string(source);
        }
    }

    /// Ends with the checksum of all that was written.
    pub fn seal(mut self) -> Result<Vec<u8>> {
        self.raw(&checksum(&self.bytes).to_le_bytes());
        if self.overflowed { Err(OUT_OF_MEMORY) } else { Ok(self.bytes) }
    }

    fn has_room(&mut self, extra: usize) -> bool {
        self.bytes.capacity() - self.bytes.len() >= extra || self.grow(extra)
    }

    #[cold]
    fn grow(&mut self, extra: usize) -> bool {
        let wanted = extra.saturating_add(self.bytes.len() / 4 + 64);
        self.overflowed = self.overflowed
            || self.bytes.try_reserve_exact(wanted).is_err()
            || crate::memory::borrow_unlimited(0).is_err();
        !self.overflowed
    }
}
