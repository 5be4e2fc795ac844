//! Set operations on sorted sets and plain ones. Results are in the big form.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{Tally, ZSet};
use crate::error::Result;
use crate::types::Collection;
use crate::types::set::Set;
use crate::types::string::Str;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Missing,
    Sorted(&'a ZSet),
    /// Every member scores 1.
    Plain(&'a Set),
}

#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub source: Source<'a>,
    pub weight: f64,
}

#[derive(Clone, Copy)]
pub enum Aggregate {
    Sum,
    Min,
    Max,
}

type Visitor<'a> = &'a mut dyn FnMut(&[u8], f64) -> ControlFlow<()>;

impl Source<'_> {
    fn len(self) -> usize {
        match self {
            Self::Missing => 0,
            Self::Sorted(zset) => zset.len(),
            Self::Plain(set) => set.len(),
        }
    }

    fn score(self, member: &[u8]) -> Option<f64> {
        match self {
            Self::Missing => None,
            Self::Sorted(zset) => zset.score(member),
            Self::Plain(set) => set.contains(Str::Bytes(member)).then_some(1.0),
        }
    }

    fn visit_until(self, visit: Visitor) {
        let _stopped = match self {
            Self::Missing => Continue(()),
            Self::Sorted(zset) => zset.iter().try_for_each(|(member, score)| visit(member, score)),
            Self::Plain(set) => set.iter().try_for_each(|member| visit(&member.bytes(), 1.0)),
        };
    }

    fn visit(self, visit: &mut dyn FnMut(&[u8], f64) -> Result) -> Result {
        until_error(visit, |visitor| self.visit_until(visitor))
    }
}

fn until_error(visit: &mut dyn FnMut(&[u8], f64) -> Result, walk: impl FnOnce(Visitor)) -> Result {
    let mut outcome = Ok(());
    walk(&mut |member, score| {
        outcome = visit(member, score);
        if outcome.is_ok() { Continue(()) } else { Break(()) }
    });
    outcome
}

/// Infinity times zero, and infinities that cancel, score 0.
fn or_zero(score: f64) -> f64 {
    if score.is_nan() { 0.0 } else { score }
}

impl Aggregate {
    fn apply(self, total: f64, score: f64) -> f64 {
        match self {
            Self::Sum => or_zero(total + score),
            Self::Min if score < total => score,
            Self::Max if score > total => score,
            Self::Min | Self::Max => total,
        }
    }
}

/// The order in which Redis adds scores up, which shows in their last digits.
fn smallest_first<'a>(operands: &[Operand<'a>]) -> Vec<Operand<'a>> {
    let mut order: Vec<_> =
        operands.iter().map(|operand| operand.source.len() as u64).zip(0usize..).collect();
    order.sort_unstable();
    order.iter().map(|&(_, index)| operands[index]).collect()
}

pub fn union(operands: &[Operand], aggregate: Aggregate) -> Result<ZSet> {
    let mut tally = Tally::default();
    for Operand { source, weight } in smallest_first(operands) {
        source.visit(&mut |member, score| {
            tally.reserve(member)?;
            tally.merge(member, or_zero(score * weight), |total, score| aggregate.apply(total, score));
            Ok(())
        })?;
    }
    Ok(tally.sorted())
}

fn visit_common(operands: &[Operand], aggregate: Aggregate, visit: Visitor) {
    let [smallest, others @ ..] = &smallest_first(operands)[..] else { return };
    smallest.source.visit_until(&mut |member, score| {
        let total = others.iter().try_fold(or_zero(score * smallest.weight), |total, other| {
            Some(aggregate.apply(total, other.source.score(member)? * other.weight))
        });
        total.map_or(Continue(()), |total| visit(member, total))
    });
}

pub fn intersection(operands: &[Operand], aggregate: Aggregate) -> Result<ZSet> {
    let mut tally = Tally::default();
    let mut add = |member: &[u8], total| tally.reserve(member).map(|()| tally.add(member, total));
    until_error(&mut add, |visitor| visit_common(operands, aggregate, visitor))?;
    Ok(tally.sorted())
}

/// The size of the intersection, or `limit` if that is less. The limit is at least 1.
pub fn count_common(operands: &[Operand], limit: usize) -> usize {
    let mut count = 0;
    visit_common(operands, Aggregate::Sum, &mut |_, _| {
        count += 1;
        if count < limit { Continue(()) } else { Break(()) }
    });
    count
}

/// The members of the first operand that no other has. Weights play no part.
pub fn difference(operands: &[Operand]) -> Result<ZSet> {
    let mut tally = Tally::default();
    let [first, others @ ..] = operands else { return Ok(tally.sorted()) };
    // Each other set is either searched or walked, whichever takes fewer steps.
    let (searched, walked): (Vec<_>, Vec<_>) =
        others.iter().map(|other| other.source).partition(|other| other.len() >= first.source.len());
    first.source.visit(&mut |member, score| {
        if searched.iter().all(|other| other.score(member).is_none()) {
            tally.reserve(member)?;
            tally.add(member, score);
        }
        Ok(())
    })?;
    for other in walked {
        other.visit_until(&mut |member, _| {
            tally.remove(member);
            Continue(())
        });
    }
    Ok(tally.sorted())
}
