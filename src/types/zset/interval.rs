//! Stretches of a sorted set, given by scores or by names.

use std::ops::Range;

use super::{Form, Scored, ZSet};
use crate::types::Collection;

/// A place between members.
#[derive(Clone, Copy)]
pub enum Cut<'a> {
    Start,
    End,
    BelowScore(f64),
    AboveScore(f64),
    BelowName(&'a [u8]),
    AboveName(&'a [u8]),
}

impl Cut<'_> {
    #[inline]
    fn follows(self, (member, score): Scored) -> bool {
        match self {
            Self::Start => false,
            Self::End => true,
            Self::BelowScore(cut) => score < cut,
            Self::AboveScore(cut) => score <= cut,
            Self::BelowName(cut) => member < cut,
            Self::AboveName(cut) => member <= cut,
        }
    }
}

impl ZSet {
    /// The ranks between two cuts.
    ///
    /// Names are in order only while all scores are equal. Otherwise Redis leaves the result unspecified;
    /// a small set then answers as a listpack does, with the first run met from the end that `reverse` picks.
    pub fn ranks_between(&self, low: Cut, high: Cut, reverse: bool) -> Range<usize> {
        if let Form::Large(large) = &self.0 {
            let [start, end] = [low, high].map(|cut| match cut {
                // Spares a visit to the table.
                Cut::BelowScore(_) | Cut::AboveScore(_) => {
                    large.order.count(&|item| cut.follows((&[], item.score)))
                }
                _ => large.order.count(&|item| cut.follows(large.resolve(item))),
            });
            return start..end.max(start);
        }
        let (too_low, too_high) = (|entry| low.follows(entry), |entry| !high.follows(entry));
        if self.iter().next_back().is_none_or(too_low) || self.iter().next().is_none_or(too_high) {
            return 0..0;
        }
        let len = self.len();
        let (mut skipped, mut taken) = (0, 0);
        for entry in self.range(0..len, reverse) {
            let (early, late) =
                if reverse { (too_high(entry), too_low(entry)) } else { (too_low(entry), too_high(entry)) };
            match (early && taken == 0, late) {
                (true, _) => skipped += 1,
                (false, false) => taken += 1,
                (false, true) => break,
            }
        }
        let start = if reverse { len - skipped - taken } else { skipped };
        start..start + taken
    }
}
