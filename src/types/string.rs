//! String values.

use std::ops::{Deref, DerefMut};

use super::Collection;
use crate::error::{OUT_OF_MEMORY, Result};
use crate::memory::{self, Limit, movable};
use crate::text::{Decimal, parse_i64};

/// A string as it is stored: integers are kept as numbers.
#[derive(Clone, Copy)]
pub enum Str<'a> {
    Int(i64),
    Bytes(&'a [u8]),
}

impl<'a> Str<'a> {
    /// An integer if `bytes` is one in canonical form.
    pub fn detect(bytes: &'a [u8]) -> Self {
        parse_i64(bytes).map_or(Self::Bytes(bytes), Self::Int)
    }

    pub fn bytes(self) -> StrBytes<'a> {
        match self {
            Self::Int(value) => StrBytes::Digits(Decimal::new(value)),
            Self::Bytes(bytes) => StrBytes::Borrowed(bytes),
        }
    }

    pub fn to_i64(self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(value),
            Self::Bytes(bytes) => parse_i64(bytes),
        }
    }
}

/// A string's bytes, with no allocation even for an integer.
#[derive(Clone, Copy)]
pub enum StrBytes<'a> {
    Digits(Decimal),
    Borrowed(&'a [u8]),
}

impl Deref for StrBytes<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Digits(digits) => digits,
            Self::Borrowed(bytes) => bytes,
        }
    }
}

/// A string that is long, or is changed in place.
#[derive(Clone, Default)]
pub struct RawString(pub Vec<u8>);

movable!(RawString: 0);

impl RawString {
    /// Pads with zeros up to `len` bytes, if memory allows.
    pub fn grow_to(&mut self, len: u64, limit: &Limit) -> Result {
        if len <= self.0.len() as u64 {
            return Ok(());
        }
        if len > self.0.capacity() as u64 {
            // Spare room keeps repeated appends linear; a first allocation gets none.
            let wanted = len + (self.0.len() as u64 / 2).min((1 << 20).max(len / 16));
            memory::check_value(len)?;
            limit.reserve(wanted - self.0.capacity() as u64)?;
            self.0.try_reserve_exact(wanted as usize - self.0.len()).map_err(|_| OUT_OF_MEMORY)?;
        }
        self.0.resize(len as usize, 0);
        Ok(())
    }
}

impl Deref for RawString {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for RawString {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}

impl Collection for RawString {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn vanishes_when_empty(&self) -> bool {
        false
    }

    fn encoding(&self) -> &'static str {
        "raw"
    }

    fn heap_bytes(&self, _samples: usize) -> usize {
        memory::block_size(self.0.capacity())
    }

    fn free_effort(&self) -> usize {
        1
    }

    fn free_some(&mut self, _budget: usize) -> usize {
        0
    }
}
