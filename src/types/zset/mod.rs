//! Sorted sets: distinct members in order of score, and of name among equal scores. No score is NaN.
//!
//! A set starts [`Small`] and becomes [`Large`] for good once it passes a threshold. Every kind of range
//! is first turned into ranks, so reading and removing need only one form.

pub mod algebra;
mod interval;
mod large;
mod small;
mod tree;

use std::ops::Range;

pub use algebra::{Aggregate, Operand, Source};
pub use interval::Cut;

use self::large::{Large, Member};
use self::small::Small;
use super::table::{Keyed, Table};
use super::{Collection, Thresholds};
use crate::memory::movable;

/// A member and its score.
pub type Scored<'a> = (&'a [u8], f64);

#[inline]
fn precedes(left: Scored, right: Scored) -> bool {
    left.1 < right.1 || (left.1 == right.1 && left.0 < right.0)
}

#[derive(Clone)]
pub struct ZSet(Form);

movable!(ZSet: 0);

#[derive(Clone)]
enum Form {
    Small(Small),
    Large(Box<Large>),
}

movable!(enum Form: Small, Large);

impl Default for ZSet {
    fn default() -> Self {
        Self(Form::Small(Small::default()))
    }
}

impl ZSet {
    pub fn is_packed(&self) -> bool {
        matches!(self.0, Form::Small(_))
    }

    /// Where the member is (an offset or a slot), and its score.
    #[inline]
    fn find(&self, member: &[u8]) -> Option<(usize, f64)> {
        match &self.0 {
            Form::Small(small) => small.find(member),
            Form::Large(large) => large.members.find(member).map(|slot| (slot, large.members[slot].score)),
        }
    }

    pub fn score(&self, member: &[u8]) -> Option<f64> {
        self.find(member).map(|(_, score)| score)
    }

    /// The member's rank from the lowest, and its score.
    pub fn rank(&self, member: &[u8]) -> Option<(usize, f64)> {
        self.find(member).map(|(place, score)| match &self.0 {
            Form::Small(small) => (small.rank(place), score),
            Form::Large(large) => (large.rank(place), score),
        })
    }

    /// In order, lowest first.
    pub fn iter(&self) -> Iter<'_> {
        self.range(0..self.len(), false)
    }

    /// The members of these ranks, which must exist; highest first if `reverse`.
    pub fn range(&self, ranks: Range<usize>, reverse: bool) -> Iter<'_> {
        let walk = match &self.0 {
            Form::Small(small) => Walk::Small(small.range(ranks)),
            Form::Large(large) => Walk::Large(large, large.order.range(ranks)),
        };
        Iter { walk, reverse }
    }

    /// Member number `index` in some fixed order, for random picks and scans. Constant time when big.
    pub fn pick(&self, index: usize) -> Scored<'_> {
        match &self.0 {
            Form::Small(small) => small.range(index..small.len()).next().expect("the index is in range"),
            Form::Large(large) => (large.members[index].key(), large.members[index].score),
        }
    }

    /// One step of a scan, as in [`Table::scan`]: the next cursor and the members. A small set comes whole.
    pub fn scan(&self, cursor: u64, count: usize) -> (usize, Iter<'_>) {
        let Form::Large(large) = &self.0 else { return (0, self.iter()) };
        let slots = large.members.scan(cursor, count);
        (slots.start, Iter { walk: Walk::Slots(large, slots), reverse: false })
    }

    /// Leaves the small form at once if `count` members, or one of `name_len` bytes, would not fit it.
    pub fn expect(&mut self, count: usize, name_len: usize, thresholds: &Thresholds) {
        if self.is_packed() && (count > thresholds.zset_entries || name_len > thresholds.zset_value) {
            let mut large = Box::<Large>::default();
            self.iter().for_each(|(member, score)| large.add(member, score));
            self.0 = Form::Large(large);
        }
    }

    /// Adds a member or replaces its score, and returns whether it is new. Refuses NaN, with `None`.
    pub fn insert(&mut self, member: &[u8], score: f64, thresholds: &Thresholds) -> Option<bool> {
        (!score.is_nan()).then(|| self.update(member, thresholds, &mut |_| Some(score)).is_none())
    }

    /// Gives `decide` the member's score, if it has one, and stores the score that it returns, if any.
    /// Returns the old score.
    pub fn update(
        &mut self,
        member: &[u8],
        thresholds: &Thresholds,
        decide: &mut dyn FnMut(Option<f64>) -> Option<f64>,
    ) -> Option<f64> {
        let found = self.find(member);
        let old = found.map(|(_, score)| score);
        let Some(score) = decide(old).filter(|&score| Some(score) != old && !score.is_nan()) else {
            return old;
        };
        if found.is_none() {
            self.expect(self.len() + 1, member.len(), thresholds);
        }
        match (&mut self.0, found) {
            (Form::Small(small), _) => {
                if let Some((offset, _)) = found {
                    small.remove(offset);
                }
                small.add(member, score);
            }
            (Form::Large(large), Some((slot, _))) => large.rescore(slot, score),
            (Form::Large(large), None) => large.add(member, score),
        }
        old
    }

    pub fn remove(&mut self, member: &[u8]) -> bool {
        let Some((place, _)) = self.find(member) else { return false };
        match &mut self.0 {
            Form::Small(small) => small.remove(place),
            Form::Large(large) => large.remove(place),
        }
        true
    }

    /// Removes the members of these ranks, which must exist.
    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        match &mut self.0 {
            Form::Small(small) => small.remove_ranks(ranks),
            Form::Large(large) => large.remove_ranks(ranks),
        }
    }

    /// The same set, in the small form if it fits that.
    pub fn compacted(self, thresholds: &Thresholds) -> Self {
        let fits = self.len() <= thresholds.zset_entries
            && self.iter().all(|(member, _)| member.len() <= thresholds.zset_value);
        if !fits {
            return self;
        }
        let mut small = Small::default();
        self.iter().for_each(|(member, score)| small.add(member, score));
        small.0.shrink_to_fit();
        Self(Form::Small(small))
    }
}

impl Collection for ZSet {
    fn len(&self) -> usize {
        match &self.0 {
            Form::Small(small) => small.len(),
            Form::Large(large) => large.members.len(),
        }
    }

    fn encoding(&self) -> &'static str {
        if self.is_packed() { "listpack" } else { "skiplist" }
    }

    fn heap_bytes(&self, samples: usize) -> usize {
        match &self.0 {
            Form::Small(small) => small.0.heap_bytes(),
            Form::Large(large) => large.heap_bytes(samples),
        }
    }

    fn free_effort(&self) -> usize {
        if self.is_packed() { 1 } else { self.len() }
    }

    fn free_some(&mut self, budget: usize) -> usize {
        match &mut self.0 {
            Form::Small(_) => 0,
            Form::Large(large) => large.free_some(budget),
        }
    }
}

/// Members whose scores are still being worked out. They are put in order once, at the end.
#[derive(Default)]
pub struct Tally(Table<Member>);

impl Tally {
    /// Adds a member, or sets its score to `combine(old, score)`. The result must not be NaN.
    pub fn merge(&mut self, member: &[u8], score: f64, combine: impl FnOnce(f64, f64) -> f64) {
        match self.0.get_mut(member) {
            Some(found) => found.score = combine(found.score, score),
            None => self.add(member, score),
        }
    }

    /// Adds a member that is not there yet.
    pub fn add(&mut self, member: &[u8], score: f64) {
        self.0.push(Member::new(member, score));
    }

    /// Checks that there is memory for a member, and for the order that [`Self::sorted`] builds.
    pub fn reserve(&self, member: &[u8]) -> crate::error::Result {
        crate::memory::borrow(member.len() as u64 + self.order_bytes())
    }

    pub fn order_bytes(&self) -> u64 {
        24 * self.0.len() as u64
    }

    pub fn remove(&mut self, member: &[u8]) {
        self.0.remove(member);
    }

    /// A set in the big form; see [`ZSet::compacted`].
    pub fn sorted(self) -> ZSet {
        ZSet(Form::Large(Box::new(Large::from_members(self.0))))
    }
}

#[derive(Clone)]
pub struct Iter<'a> {
    walk: Walk<'a>,
    reverse: bool,
}

#[derive(Clone)]
enum Walk<'a> {
    Small(small::Iter<'a>),
    Large(&'a Large, tree::Iter<'a>),
    Slots(&'a Large, Range<usize>),
}

impl<'a> Iter<'a> {
    fn step(&mut self, from_back: bool) -> Option<Scored<'a>> {
        fn end<I: DoubleEndedIterator>(items: &mut I, back: bool) -> Option<I::Item> {
            if back { items.next_back() } else { items.next() }
        }
        match &mut self.walk {
            Walk::Small(entries) => end(entries, from_back),
            Walk::Large(large, items) => end(items, from_back).map(|item| large.resolve(item)),
            Walk::Slots(large, slots) => {
                end(slots, from_back).map(|slot| (large.members[slot].key(), large.members[slot].score))
            }
        }
    }
}

impl<'a> Iterator for Iter<'a> {
    type Item = Scored<'a>;

    fn next(&mut self) -> Option<Scored<'a>> {
        self.step(self.reverse)
    }
}

impl DoubleEndedIterator for Iter<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.step(!self.reverse)
    }
}
