//! Entry IDs.

use std::ops::Deref;

use crate::text::Decimal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id {
    pub ms: u64,
    pub seq: u64,
}

impl Id {
    pub const MIN: Self = Self { ms: 0, seq: 0 };
    pub const MAX: Self = Self { ms: u64::MAX, seq: u64::MAX };

    /// Big-endian, this is also an ID's form in an RDB file.
    pub fn to_bits(self) -> u128 {
        u128::from(self.ms) << 64 | u128::from(self.seq)
    }

    pub fn from_bits(bits: u128) -> Self {
        Self { ms: (bits >> 64) as u64, seq: bits as u64 }
    }

    pub fn next(self) -> Option<Self> {
        self.to_bits().checked_add(1).map(Self::from_bits)
    }

    pub fn previous(self) -> Option<Self> {
        self.to_bits().checked_sub(1).map(Self::from_bits)
    }

    pub fn text(self) -> IdText {
        let (ms, seq) = (Decimal::unsigned(self.ms), Decimal::unsigned(self.seq));
        let mut text = IdText { bytes: [b'-'; 41], len: ms.len() + 1 + seq.len() };
        text.bytes[..ms.len()].copy_from_slice(&ms);
        text.bytes[ms.len() + 1..text.len].copy_from_slice(&seq);
        text
    }
}

/// `ms-seq`, on the stack.
pub struct IdText {
    bytes: [u8; 41],
    len: usize,
}

impl Deref for IdText {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}
