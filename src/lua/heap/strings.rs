//! Interned byte strings.

use core::ops::Index;

use super::{Arena, Meter};
use crate::lua::error::{OUT_OF_MEMORY, Result};
use crate::lua::value::StrId;

const INLINE: usize = 22;
const END: u32 = u32::MAX;

/// Most strings are short, and those need no allocation of their own.
enum Text {
    Inline(u8, [u8; INLINE]),
    Boxed(Box<[u8]>),
}

pub struct Entry {
    text: Text,
    hash: u32,
    next_in_bucket: u32,
}

impl Default for Entry {
    fn default() -> Entry {
        Entry { text: Text::Inline(0, [0; INLINE]), hash: 0, next_in_bucket: END }
    }
}

impl Entry {
    #[inline]
    fn bytes(&self) -> &[u8] {
        match &self.text {
            Text::Inline(length, bytes) => &bytes[..usize::from(*length).min(INLINE)],
            Text::Boxed(bytes) => bytes,
        }
    }

    pub(super) fn size(&self) -> usize {
        size_of::<Entry>() + if let Text::Boxed(bytes) = &self.text { bytes.len() } else { 0 }
    }
}

#[derive(Default)]
pub struct Strings {
    pub(super) entries: Arena<Entry>,
    /// A power of two long, and at least as long as `entries`.
    buckets: Vec<u32>,
}

/// The hash decides the order of `pairs` and `cjson.encode`, so it is the one Redis has.
fn hash_of(bytes: &[u8]) -> u32 {
    let mix = |hash: u32, &byte: &u8| hash ^ (hash << 5).wrapping_add(hash >> 2).wrapping_add(byte.into());
    bytes.iter().rev().fold(bytes.len() as u32, mix)
}

impl Strings {
    #[inline(always)]
    pub fn hash(&self, id: StrId) -> u32 {
        self.entries[id.0].hash
    }

    #[inline(never)]
    pub fn find(&self, bytes: &[u8]) -> Option<StrId> {
        self.search(bytes, hash_of(bytes), &mut 0)
    }

    #[inline]
    fn search(&self, bytes: &[u8], hash: u32, steps: &mut usize) -> Option<StrId> {
        let mut slot = *self.buckets.get(hash as usize & self.buckets.len().wrapping_sub(1))?;
        while slot != END {
            let entry = &self.entries[slot];
            if entry.hash == hash && entry.bytes() == bytes {
                return Some(StrId(slot));
            }
            slot = entry.next_in_bucket;
            *steps += 1;
        }
        None
    }

    pub fn intern(&mut self, bytes: &[u8], meter: &mut Meter) -> Result<StrId> {
        let hash = hash_of(bytes);
        let mut work = 8 + bytes.len() / 2;
        let found = self.search(bytes, hash, &mut work);
        meter.charge(work)?;
        if let Some(id) = found {
            return Ok(id);
        }
        if self.entries.len() >= self.buckets.len() {
            let length = (self.buckets.len() * 2).max(256);
            meter.extend(&mut self.buckets, length, END)?;
            self.relink();
        }
        let text = if bytes.len() <= INLINE {
            let mut inline = [0; INLINE];
            inline[..bytes.len()].copy_from_slice(bytes);
            Text::Inline(bytes.len() as u8, inline)
        } else {
            meter.allocate(bytes.len())?;
            let mut copy = Vec::new();
            copy.try_reserve_exact(bytes.len()).map_err(|_| OUT_OF_MEMORY)?;
            copy.extend_from_slice(bytes);
            Text::Boxed(copy.into_boxed_slice())
        };
        let bucket = hash as usize & (self.buckets.len() - 1);
        let slot = self.entries.add(Entry { text, hash, next_in_bucket: self.buckets[bucket] }, meter)?;
        self.buckets[bucket] = slot;
        Ok(StrId(slot))
    }

    #[inline(never)]
    fn relink(&mut self) {
        self.buckets.fill(END);
        let mask = self.buckets.len() - 1;
        for slot in 0..self.entries.len() as u32 {
            if self.entries.is_used(slot) {
                let entry = &mut self.entries[slot];
                entry.next_in_bucket =
                    core::mem::replace(&mut self.buckets[entry.hash as usize & mask], slot);
            }
        }
    }

    pub(super) fn sweep(&mut self) -> usize {
        let slots = self.entries.sweep();
        if self.buckets.len() > slots * 8 + 4096 {
            self.buckets.truncate(slots.next_power_of_two() * 2);
            self.buckets.shrink_to_fit();
        }
        self.relink();
        slots
    }
}

impl Index<StrId> for Strings {
    type Output = [u8];

    #[inline]
    fn index(&self, id: StrId) -> &[u8] {
        self.entries[id.0].bytes()
    }
}
