//! A sorted array of integers, each stored in as few bytes as the widest of them needs.

use crate::memory::{block_size, movable};

#[derive(Clone)]
pub struct Integers {
    bytes: Vec<u8>,
    /// 2, 4 or 8.
    width: u8,
}

movable!(Integers: bytes);

impl Default for Integers {
    fn default() -> Self {
        Self { bytes: Vec::new(), width: 2 }
    }
}

impl Integers {
    pub fn len(&self) -> usize {
        self.bytes.len() >> self.width.trailing_zeros()
    }

    pub fn heap_bytes(&self) -> usize {
        block_size(self.bytes.capacity())
    }

    #[inline]
    pub fn get(&self, index: usize) -> i64 {
        match self.width {
            2 => i16::from_le_bytes(self.bytes.as_chunks().0[index]).into(),
            4 => i32::from_le_bytes(self.bytes.as_chunks().0[index]).into(),
            _ => i64::from_le_bytes(self.bytes.as_chunks().0[index]),
        }
    }

    /// Where `value` is, or else where it belongs.
    pub fn search(&self, value: i64) -> Result<usize, usize> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle) < value { low = middle + 1 } else { high = middle }
        }
        if low < self.len() && self.get(low) == value { Ok(low) } else { Err(low) }
    }

    /// False if it was there already.
    pub fn insert(&mut self, value: i64) -> bool {
        let Err(index) = self.search(value) else { return false };
        self.widen_for(value);
        let (width, end) = (usize::from(self.width), self.bytes.len());
        if end + width > self.bytes.capacity() {
            self.bytes.reserve_exact(width + end / 4);
        }
        self.bytes.resize(end + width, 0);
        self.bytes.copy_within(index * width..end, (index + 1) * width);
        self.bytes[index * width..][..width].copy_from_slice(&value.to_le_bytes()[..width]);
        true
    }

    pub fn remove(&mut self, index: usize) {
        let width = usize::from(self.width);
        self.bytes.drain(index * width..(index + 1) * width);
        if self.bytes.capacity() / 2 > self.bytes.len() + 64 {
            self.bytes.shrink_to_fit();
        }
    }

    fn widen_for(&mut self, value: i64) {
        let width = match value {
            -0x8000..0x8000 => 2,
            -0x8000_0000..0x8000_0000 => 4,
            _ => 8,
        };
        if width > self.width {
            let mut bytes = Vec::with_capacity((self.len() + 1) * usize::from(width));
            for index in 0..self.len() {
                bytes.extend_from_slice(&self.get(index).to_le_bytes()[..width.into()]);
            }
            *self = Self { bytes, width };
        }
    }
}
