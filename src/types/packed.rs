//! A sequence of byte strings in one allocation, for small collections.
//!
//! Each element is its length, its bytes and its length again, so it can be walked from either end.
//! A length under 255 takes one byte; a longer one takes the byte 255, on the outside, and four more.

use std::ops::Range;

use crate::memory::{block_size, movable};

const LONG: u8 = 255;

/// Elements are addressed by byte offset, which any change before them invalidates.
#[derive(Clone, Default)]
pub struct Packed {
    bytes: Vec<u8>,
    len: usize,
}

movable!(Packed: bytes);

fn length_size(len: usize) -> usize {
    if len < usize::from(LONG) { 1 } else { 5 }
}

fn encoded_size(len: usize) -> usize {
    len + 2 * length_size(len)
}

impl Packed {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The offset just past the last element.
    pub fn end(&self) -> usize {
        self.bytes.len()
    }

    pub fn heap_bytes(&self) -> usize {
        block_size(self.bytes.capacity())
    }

    /// The element at `offset`, and the offset of the next.
    #[inline]
    pub fn read(&self, offset: usize) -> (&[u8], usize) {
        let (len, start) = match self.bytes[offset] {
            LONG => (self.long_length(offset + 1), offset + 5),
            len => (usize::from(len), offset + 1),
        };
        (&self.bytes[start..start + len], start + len + (start - offset))
    }

    /// The offset of the element that ends at `offset`.
    #[inline]
    pub fn previous(&self, offset: usize) -> usize {
        match self.bytes[offset - 1] {
            LONG => offset - 10 - self.long_length(offset - 5),
            len => offset - 2 - usize::from(len),
        }
    }

    /// The offset of element number `index`, or the end for `len`. Walks from the nearer end.
    pub fn offset_of(&self, index: usize) -> usize {
        if index <= self.len / 2 {
            (0..index).fold(0, |offset, _| self.read(offset).1)
        } else {
            (index..self.len).fold(self.end(), |offset, _| self.previous(offset))
        }
    }

    /// The offset of `wanted`, looking at the first of every `stride` elements.
    pub fn find(&self, wanted: &[u8], stride: usize) -> Option<usize> {
        let mut offset = 0;
        while offset < self.end() {
            let (element, next) = self.read(offset);
            // Similar names mostly differ at the end, and checking that first saves the call.
            if element.last() == wanted.last() && element == wanted {
                return Some(offset);
            }
            offset = (1..stride).fold(next, |offset, _| self.read(offset).1);
        }
        None
    }

    pub fn iter(&self) -> Iter<'_> {
        self.between(0..self.end())
    }

    pub fn between(&self, offsets: Range<usize>) -> Iter<'_> {
        Iter { packed: self, offsets }
    }

    pub fn push(&mut self, element: &[u8]) {
        self.splice(self.end(), 0, &[element]);
    }

    /// Replaces `removed` elements at `offset` with `inserted`.
    pub fn splice(&mut self, offset: usize, removed: usize, inserted: &[&[u8]]) {
        let tail = (0..removed).fold(offset, |offset, _| self.read(offset).1);
        let added: usize = inserted.iter().map(|element| encoded_size(element.len())).sum();
        let (old_end, new_end) = (self.end(), self.end() - (tail - offset) + added);
        if new_end > self.bytes.capacity() {
            self.bytes.reserve_exact(new_end - old_end + old_end.min(1 << 16) / 4);
        }
        self.bytes.resize(new_end.max(old_end), 0);
        if tail != offset + added {
            self.bytes.copy_within(tail..old_end, offset + added);
        }
        self.bytes.truncate(new_end);
        inserted.iter().fold(offset, |offset, element| self.write(offset, element));
        self.len = self.len - removed + inserted.len();
        if self.bytes.capacity() / 2 > new_end + 64 {
            self.shrink_to_fit();
        }
    }

    /// Moves the elements from `offset` on into a sequence of their own.
    pub fn split_off(&mut self, offset: usize) -> Self {
        let len = self.between(offset..self.end()).count();
        self.len -= len;
        Self { bytes: self.bytes.split_off(offset), len }
    }

    pub fn append(&mut self, other: &Self) {
        self.bytes.reserve_exact(other.bytes.len());
        self.bytes.extend_from_slice(&other.bytes);
        self.len += other.len;
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
    }

    fn write(&mut self, offset: usize, element: &[u8]) -> usize {
        let edge = length_size(element.len());
        let target = &mut self.bytes[offset..offset + encoded_size(element.len())];
        let last = target.len() - 1;
        target[edge..edge + element.len()].copy_from_slice(element);
        let outer = u8::try_from(element.len()).unwrap_or(LONG);
        (target[0], target[last]) = (outer, outer);
        if outer == LONG {
            let len = (element.len() as u32).to_le_bytes();
            target[1..5].copy_from_slice(&len);
            target[last - 4..last].copy_from_slice(&len);
        }
        offset + last + 1
    }

    fn long_length(&self, at: usize) -> usize {
        u32::from_le_bytes(std::array::from_fn(|byte| self.bytes[at + byte])) as usize
    }
}

#[derive(Clone)]
pub struct Iter<'a> {
    packed: &'a Packed,
    /// The part not yet visited.
    pub offsets: Range<usize>,
}

impl<'a> Iterator for Iter<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        if self.offsets.is_empty() {
            return None;
        }
        let element;
        (element, self.offsets.start) = self.packed.read(self.offsets.start);
        Some(element)
    }
}

impl DoubleEndedIterator for Iter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        if self.offsets.is_empty() {
            return None;
        }
        self.offsets.end = self.packed.previous(self.offsets.end);
        Some(self.packed.read(self.offsets.end).0)
    }
}
