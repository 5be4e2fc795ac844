//! Builds a string within the memory limit.

use core::ops::Range;

use super::Heap;
use crate::lua::error::{OUT_OF_MEMORY, Result};
use crate::lua::number;
use crate::lua::value::{StrId, Value};

const LARGEST_SPARE: usize = 64 << 10;

pub struct Buffer {
    /// Call [`Buffer::reserve`] before writing here directly.
    pub bytes: Vec<u8>,
    room: usize,
}

impl Buffer {
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<()> {
        if more <= self.bytes.capacity() - self.bytes.len() { Ok(()) } else { self.grow(more) }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<()> {
        let left = self.room.saturating_sub(self.bytes.len());
        if more > left {
            return Err(OUT_OF_MEMORY);
        }
        if crate::memory::grow(&mut self.bytes, more) { Ok(()) } else { Err(OUT_OF_MEMORY) }
    }

    #[inline(never)]
    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        self.reserve(bytes.len())?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    #[inline(never)]
    pub fn add_byte(&mut self, byte: u8) -> Result<()> {
        self.reserve(1)?;
        self.bytes.push(byte);
        Ok(())
    }

    #[inline(never)]
    pub fn pad(&mut self, byte: u8, count: usize) -> Result<()> {
        self.reserve(count)?;
        self.bytes.resize(self.bytes.len() + count, byte);
        Ok(())
    }

    /// Adds a string or a number. Returns false for any other value.
    #[inline(never)]
    pub fn add_value(&mut self, heap: &mut Heap, value: Value) -> Result<bool> {
        if let Some(id) = value.as_string() {
            self.add(&heap.strings[id])?;
        } else if let Some(number) = value.as_number() {
            heap.meter.charge(if number == number.trunc() { 8 } else { 80 })?;
            self.reserve(32)?;
            number::write(&mut self.bytes, number);
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}

impl Heap {
    pub fn buffer(&mut self) -> Buffer {
        Buffer { bytes: core::mem::take(&mut self.spare_buffer), room: self.meter.room() }
    }

    /// A buffer that starts as a copy of a string, to read while the heap changes.
    #[inline(never)]
    pub fn copy_of(&mut self, id: StrId) -> Result<Buffer> {
        let mut buffer = self.buffer();
        buffer.add(&self.strings[id])?;
        self.meter.spend(buffer.bytes.len() / 16);
        Ok(buffer)
    }

    #[inline(never)]
    pub fn finish(&mut self, buffer: Buffer) -> Result<Value> {
        let id = self.intern(&buffer.bytes);
        self.recycle(buffer);
        Ok(id?.into())
    }

    #[inline(never)]
    pub fn recycle(&mut self, mut buffer: Buffer) {
        if buffer.bytes.capacity() <= LARGEST_SPARE {
            buffer.bytes.clear();
            self.spare_buffer = buffer.bytes;
        }
    }

    #[inline(never)]
    pub fn substring(&mut self, id: StrId, range: Range<usize>) -> Result<Value> {
        let mut buffer = self.buffer();
        buffer.add(&self.strings[id][range])?;
        self.finish(buffer)
    }
}
