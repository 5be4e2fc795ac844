//! The two ends of a range, given as ranks, scores or names.

use std::ops::Range;

use crate::commands::prelude::*;
use crate::commands::shared::range;
use crate::text::{double, parse_i64};
use crate::types::Collection;
use crate::types::zset::{Cut, ZSet};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum By {
    Rank,
    Score,
    Lex,
}

pub enum Bounds<'a> {
    Ranks(i64, i64),
    Cuts(Cut<'a>, Cut<'a>),
}

impl<'a> Bounds<'a> {
    /// With `reverse`, ranks count from the top, and a score or name range gives its upper end first.
    pub fn parse(by: By, first: &'a [u8], second: &'a [u8], reverse: bool) -> Result<Self> {
        let (low, high) = if reverse { (second, first) } else { (first, second) };
        let cuts =
            |cut: fn(&'a [u8], bool) -> Option<Cut<'a>>| Some(Self::Cuts(cut(low, true)?, cut(high, false)?));
        match by {
            By::Rank => {
                let ranks = parse_i64(first).zip(parse_i64(second));
                ranks.map(|(start, end)| Self::Ranks(start, end)).ok_or(error::NOT_INTEGER)
            }
            By::Score => cuts(score_cut).ok_or(Error::new("ERR min or max is not a float")),
            By::Lex => cuts(name_cut).ok_or(Error::new("ERR min or max not valid string range item")),
        }
    }

    /// The ranks inside the bounds, counted from the lowest member.
    pub fn ranks(&self, zset: &ZSet, reverse: bool) -> Range<usize> {
        match *self {
            Self::Cuts(low, high) => zset.ranks_between(low, high, reverse),
            Self::Ranks(start, end) => {
                let len = zset.len();
                let ranks = range::of_elements(start, end, len);
                if reverse { len - ranks.end..len - ranks.start } else { ranks }
            }
        }
    }
}

fn score_cut(text: &[u8], is_low: bool) -> Option<Cut<'_>> {
    let exclusive = text.strip_prefix(b"(");
    let score = double::parse_loosely(exclusive.unwrap_or(text))?;
    Some(if is_low == exclusive.is_none() { Cut::BelowScore(score) } else { Cut::AboveScore(score) })
}

fn name_cut(text: &[u8], is_low: bool) -> Option<Cut<'_>> {
    match (text, is_low) {
        ([b'-'] | [b'-', 0, ..], _) => Some(Cut::Start),
        ([b'+'] | [b'+', 0, ..], _) => Some(Cut::End),
        ([b'[', name @ ..], true) | ([b'(', name @ ..], false) => Some(Cut::BelowName(name)),
        ([b'(', name @ ..], true) | ([b'[', name @ ..], false) => Some(Cut::AboveName(name)),
        _ => None,
    }
}
