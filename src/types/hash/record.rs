//! One field of a big hash, in one allocation.
//!
//! The bytes are a head, the name, the value and, once the field has had a deadline, four bytes for its
//! place in the heap. The head's top bit says whether those are there, and its other bits are the name's
//! length; `LONG_NAME` there means that the length follows in four bytes.

use std::ops::Range;

use crate::memory::{block_size, movable};
use crate::types::table::Keyed;

const HAS_PLACE: u8 = 0x80;
const LONG_NAME: u8 = 0x7f;
const NO_PLACE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Record(Box<[u8]>);

movable!(Record: 0);

impl Record {
    pub fn new(name: &[u8], value: &[u8]) -> Self {
        let head = name.len().min(LONG_NAME.into()) as u8;
        let long_length = (name.len() as u32).to_le_bytes();
        Self([&[head][..], if head == LONG_NAME { &long_length } else { &[] }, name, value].concat().into())
    }

    #[inline]
    fn name_span(&self) -> Range<usize> {
        match self.0[0] & !HAS_PLACE {
            LONG_NAME => 5..5 + self.word_at(1) as usize,
            len => 1..1 + usize::from(len),
        }
    }

    #[inline]
    fn value_span(&self) -> Range<usize> {
        self.name_span().end..self.0.len() - if self.has_place() { 4 } else { 0 }
    }

    fn has_place(&self) -> bool {
        self.0[0] & HAS_PLACE != 0
    }

    fn word_at(&self, at: usize) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|byte| self.0[at + byte]))
    }

    #[inline]
    pub fn value(&self) -> &[u8] {
        &self.0[self.value_span()]
    }

    pub fn set_value(&mut self, value: &[u8]) {
        let span = self.value_span();
        if span.len() == value.len() {
            self.0[span].copy_from_slice(value);
        } else {
            self.0 = [&self.0[..span.start], value, &self.0[span.end..]].concat().into();
        }
    }

    #[inline]
    pub fn place(&self) -> Option<usize> {
        let place = self.has_place().then(|| self.word_at(self.0.len() - 4));
        place.filter(|&place| place != NO_PLACE).map(|place| place as usize)
    }

    pub fn set_place(&mut self, place: Option<usize>) {
        let word = place.map_or(NO_PLACE, |place| place as u32).to_le_bytes();
        if self.has_place() {
            let at = self.0.len() - 4;
            self.0[at..].copy_from_slice(&word);
        } else {
            self.0 = [&self.0[..], &word].concat().into();
            self.0[0] |= HAS_PLACE;
        }
    }

    pub fn heap_bytes(&self) -> usize {
        block_size(self.0.len())
    }
}

impl Keyed for Record {
    #[inline]
    fn key(&self) -> &[u8] {
        &self.0[self.name_span()]
    }
}
