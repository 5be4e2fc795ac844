//! A big sorted set: a table from member to score, and a tree of the table's slots in order.

use std::ops::Range;

use super::tree::{Item, Tree};
use super::{Scored, precedes};
use crate::memory::{block_size, movable};
use crate::types::table::{Keyed, Table};

/// The longest name that needs no allocation of its own.
const INLINE: usize = 14;

#[derive(Clone)]
enum Name {
    Inline(u8, [u8; INLINE]),
    Boxed(Box<[u8]>),
}

movable!(enum Name: Boxed);

#[derive(Clone)]
pub struct Member {
    name: Name,
    pub score: f64,
}

movable!(Member: name);

#[cfg(target_arch = "wasm32")]
const _: () = assert!(size_of::<Member>() == 24);

impl Member {
    pub fn new(name: &[u8], score: f64) -> Self {
        let mut inline = [0; INLINE];
        let Some(start) = inline.get_mut(..name.len()) else {
            return Self { name: Name::Boxed(name.into()), score };
        };
        start.copy_from_slice(name);
        Self { name: Name::Inline(name.len() as u8, inline), score }
    }

    fn heap_bytes(&self) -> usize {
        match &self.name {
            Name::Inline(..) => 0,
            Name::Boxed(name) => block_size(name.len()),
        }
    }
}

impl Keyed for Member {
    #[inline]
    fn key(&self) -> &[u8] {
        match &self.name {
            Name::Inline(len, bytes) => &bytes[..usize::from(*len)],
            Name::Boxed(name) => name,
        }
    }
}

#[derive(Clone, Default)]
pub struct Large {
    pub members: Table<Member>,
    pub order: Tree,
}

movable!(Large: members, order);

/// Holds for the items that sort before the member in `slot`.
fn before(members: &Table<Member>, slot: usize) -> impl Fn(Item) -> bool {
    let (name, score) = (members[slot].key(), members[slot].score);
    move |item| {
        if item.score != score {
            return item.score < score;
        }
        item.slot as usize != slot && precedes((members[item.slot as usize].key(), score), (name, score))
    }
}

impl Large {
    pub fn from_members(members: Table<Member>) -> Self {
        let mut large = Self { members, order: Tree::default() };
        (0..large.members.len()).for_each(|slot| large.link(slot));
        large
    }

    #[inline]
    pub fn resolve(&self, item: Item) -> Scored<'_> {
        (self.members[item.slot as usize].key(), item.score)
    }

    pub fn rank(&self, slot: usize) -> usize {
        self.order.count(&before(&self.members, slot))
    }

    /// Adds a member that is not in the set.
    pub fn add(&mut self, name: &[u8], score: f64) {
        let slot = self.members.push(Member::new(name, score));
        self.link(slot);
    }

    pub fn rescore(&mut self, slot: usize, score: f64) {
        self.order.remove(&before(&self.members, slot));
        self.members[slot].score = score;
        self.link(slot);
    }

    pub fn remove(&mut self, slot: usize) {
        self.order.remove(&before(&self.members, slot));
        let last = self.members.len() - 1;
        if slot != last {
            // The search compares through the table, so it comes before the table's own swap.
            self.order.renumber(slot as u32, &before(&self.members, last));
        }
        self.members.swap_remove(slot);
    }

    pub fn remove_ranks(&mut self, ranks: Range<usize>) {
        if ranks.len() == self.members.len() {
            *self = Self::default();
            return;
        }
        // From the top down, as members that came in order then leave no gap to fill.
        for rank in ranks.rev() {
            self.remove(self.order.at(rank).slot as usize);
        }
    }

    fn link(&mut self, slot: usize) {
        let item = Item { score: self.members[slot].score, slot: slot as u32 };
        self.order.insert(item, &before(&self.members, slot));
    }

    pub fn heap_bytes(&self, samples: usize) -> usize {
        let parts = self.members.heap_bytes(samples, Member::heap_bytes) + self.order.heap_bytes(samples);
        parts + block_size(size_of::<Self>())
    }

    pub fn free_some(&mut self, budget: usize) -> usize {
        let leaves = (0..budget).take_while(|_| self.order.dismantle()).count();
        leaves + self.members.free_some(budget - leaves)
    }
}
