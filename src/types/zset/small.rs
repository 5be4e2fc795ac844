//! A small sorted set: members and scores in turn, in order, in one allocation.

use std::ops::Range;

use super::{Scored, precedes};
use crate::memory::movable;
use crate::types::packed::{self, Packed};

/// A score is its big-endian bytes without the trailing zeros, so small integers take two or three.
#[derive(Clone, Default)]
pub struct Small(pub Packed);

movable!(Small: 0);

#[inline]
fn decode(bytes: &[u8]) -> f64 {
    let bits = match bytes.try_into() {
        Ok(all) => u64::from_be_bytes(all),
        Err(_) => bytes.iter().rfold(0, |bits, &byte| bits >> 8 | u64::from(byte) << 56),
    };
    f64::from_bits(bits)
}

impl Small {
    pub fn len(&self) -> usize {
        self.0.len() / 2
    }

    /// The member's offset and score.
    pub fn find(&self, member: &[u8]) -> Option<(usize, f64)> {
        let offset = self.0.find(member, 2)?;
        Some((offset, decode(self.0.read(self.0.read(offset).1).0)))
    }

    pub fn rank(&self, offset: usize) -> usize {
        self.0.between(0..offset).count() / 2
    }

    pub fn range(&self, ranks: Range<usize>) -> Iter<'_> {
        Iter(self.0.between(self.0.offset_of(ranks.start * 2)..self.0.offset_of(ranks.end * 2)))
    }

    /// Adds a member that is not in the set. Searches from the end, where most members arrive.
    pub fn add(&mut self, member: &[u8], score: f64) {
        let mut earlier = Iter(self.0.iter());
        let mut offset = self.0.end();
        while earlier.next_back().is_some_and(|other| precedes((member, score), other)) {
            offset = earlier.0.offsets.end;
        }
        // A listpack has no negative zero.
        let bits = if score == 0.0 { 0 } else { score.to_bits() };
        let len = 8 - bits.trailing_zeros() as usize / 8;
        self.0.splice(offset, 0, &[member, &bits.to_be_bytes()[..len]]);
    }

    pub fn remove(&mut self, offset: usize) {
        self.0.splice(offset, 2, &[]);
    }

    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        self.0.splice(self.0.offset_of(ranks.start * 2), ranks.len() * 2, &[]);
    }
}

#[derive(Clone)]
pub struct Iter<'a>(packed::Iter<'a>);

impl<'a> Iterator for Iter<'a> {
    type Item = Scored<'a>;

    #[inline]
    fn next(&mut self) -> Option<Scored<'a>> {
        Some((self.0.next()?, decode(self.0.next()?)))
    }
}

impl DoubleEndedIterator for Iter<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        let score = decode(self.0.next_back()?);
        Some((self.0.next_back()?, score))
    }
}
