//! The count of SRANDMEMBER, HRANDFIELD and ZRANDMEMBER, and the indexes that it picks.

use hashbrown::HashTable;

use crate::commands::prelude::*;
use crate::random::Rng;
use crate::resp::Reply;

/// With fewer picks than one in this many elements, remembering the picks beats visiting every element.
const SPARSE: usize = 16;

/// A positive count asks for distinct elements, and a negative one allows repeats.
#[derive(Clone, Copy)]
pub struct Count(i64);

impl Count {
    /// Reads a count that must be the last argument.
    pub fn parse(args: &mut Args) -> Result<Self> {
        if args.len() > 1 {
            return Err(error::SYNTAX);
        }
        args.int_in(-i64::MAX..=i64::MAX).map(Self)
    }

    /// Reads a count, and whether `option` (WITHVALUES or WITHSCORES) follows it.
    pub fn parse_with(args: &mut Args, option: &str) -> Result<(Self, bool)> {
        let count = args.int_in(-i64::MAX..=i64::MAX)?;
        let paired = args.flag(option);
        args.finish()?;
        if paired && count.abs() > i64::MAX / 2 {
            return Err(Error::new("ERR value is out of range"));
        }
        Ok((Self(count), paired))
    }

    /// Picks among `len` elements. Fails at once if no reply could hold the picks; as the elements' sizes
    /// are not known here, also call `reply.check()?` after writing each.
    pub fn pick<'a>(self, len: usize, rng: &'a mut Rng, reply: &Reply) -> Result<Picks<'a>> {
        if self.0 >= 0 || len == 0 {
            let count = self.0.clamp(0, len as i64) as usize;
            crate::memory::borrow(count.min(len / SPARSE) as u64 * 12)?;
            return Ok(Picks::distinct(count, len, rng));
        }
        Ok(Picks { remaining: reply.expect(self.0.unsigned_abs())?, len, method: Method::Repeating, rng })
    }
}

/// Indexes in `0..len`, each as likely as any other. Its own `len()` is the size of the reply.
pub struct Picks<'a> {
    remaining: usize,
    len: usize,
    method: Method,
    rng: &'a mut Rng,
}

enum Method {
    Repeating,
    /// Goes through the indexes in order from this one, and takes each with the odds that are left.
    Walking(usize),
    /// Draws again when it meets one of these.
    Avoiding(HashTable<u32>),
}

impl<'a> Picks<'a> {
    fn distinct(count: usize, len: usize, rng: &'a mut Rng) -> Self {
        let method = if count < len / SPARSE {
            Method::Avoiding(HashTable::with_capacity(count))
        } else {
            Method::Walking(0)
        };
        Self { remaining: count, len, method, rng }
    }
}

impl Iterator for Picks<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        self.remaining = self.remaining.checked_sub(1)?;
        match &mut self.method {
            Method::Repeating => Some(self.rng.below(self.len)),
            Method::Walking(next) => {
                let index =
                    (*next..self.len).find(|index| self.rng.below(self.len - index) <= self.remaining)?;
                *next = index + 1;
                Some(index)
            }
            Method::Avoiding(taken) => loop {
                let hash = |&index: &u32| u64::from(index).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let index = self.rng.below(self.len) as u32;
                if taken.find(hash(&index), |&other| other == index).is_none() {
                    taken.insert_unique(hash(&index), index, hash);
                    return Some(index as usize);
                }
            },
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Picks<'_> {}
