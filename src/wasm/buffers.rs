//! The request buffer that JavaScript writes, and the block that tells it where every buffer is.

use crate::engine::Engine;
use crate::memory;

const REQUEST_CAPACITY: usize = 16 * 1024;
const KEPT_REQUEST_CAPACITY: usize = 128 * 1024;

pub struct Buffers {
    pub request: Vec<u8>,
    /// The usual request buffer, while a big one stands in. Made anew, it could split the hole that one leaves.
    set_aside: Vec<u8>,
    /// The address and length of the request buffer, the reply and the outbox.
    pub control: [[u32; 2]; 3],
    /// How much of the request buffer a batch has run.
    pub batch_done: usize,
}

impl Buffers {
    pub fn new() -> Self {
        Self {
            request: vec![0; REQUEST_CAPACITY],
            set_aside: Vec::new(),
            control: [[0; 2]; 3],
            batch_done: 0,
        }
    }

    #[inline(always)]
    pub fn describe(&mut self, engine: &Engine) {
        let span = |buffer: &[u8]| [buffer.as_ptr() as u32, buffer.len() as u32];
        self.control = [span(&self.request), span(engine.reply.as_bytes()), span(engine.outbox.as_bytes())];
    }

    /// Grows the request buffer. Only a snapshot or a log may be of `any_size`.
    pub fn reserve_request(&mut self, len: usize, any_size: bool) -> bool {
        let more = len.saturating_sub(self.request.len());
        if more == 0 {
            return true;
        }
        if !(any_size || len <= memory::allowance()) || memory::borrow_unlimited(more as u64).is_err() {
            return false;
        }
        let before = self.in_transit();
        if len > KEPT_REQUEST_CAPACITY && self.set_aside.is_empty() {
            let mut big = Vec::new();
            if big.try_reserve_exact(len).is_err() {
                return false;
            }
            big.extend_from_slice(&self.request);
            self.set_aside = std::mem::replace(&mut self.request, big);
        } else if self.request.try_reserve_exact(more).is_err() {
            return false;
        }
        self.request.resize(len, 0);
        memory::note_in_transit(before, self.in_transit());
        true
    }

    fn in_transit(&self) -> usize {
        if self.set_aside.is_empty() { 0 } else { self.request.len() }
    }

    /// Gives back what a big request took, so that it does not count against `maxmemory`.
    #[inline(always)]
    pub fn release_request(&mut self) {
        if !self.set_aside.is_empty() {
            memory::note_in_transit(self.request.len(), 0);
            self.request = std::mem::take(&mut self.set_aside);
        }
    }
}

/// Reads one request: a count, then each argument's length and bytes, with lengths as little-endian u32s.
/// A count that no memory could hold stands for a request that did not fit in the buffer.
pub struct Arguments<'a, 'r> {
    rest: &'r mut &'a [u8],
    remaining: usize,
}

#[inline(always)]
fn take_u32(bytes: &mut &[u8]) -> usize {
    let (number, rest) = bytes.split_first_chunk().unwrap_or((&[0; 4], &[]));
    *bytes = rest;
    u32::from_le_bytes(*number) as usize
}

impl<'a, 'r> Arguments<'a, 'r> {
    #[inline]
    pub fn new(rest: &'r mut &'a [u8]) -> Self {
        Self { remaining: take_u32(rest), rest }
    }

    #[cold]
    pub fn skip_all(mut self) {
        while !self.rest.is_empty() && self.next().is_some() {}
    }
}

impl<'a> Iterator for Arguments<'a, '_> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.remaining = self.remaining.checked_sub(1)?;
        let (len, rest) = self.rest.split_first_chunk()?;
        let (argument, rest) = rest.split_at_checked(u32::from_le_bytes(*len) as usize)?;
        *self.rest = rest;
        Some(argument)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Arguments<'_, '_> {}
