//! Lists: a deque of packed nodes of bounded size, so both ends are O(1) and an index skips whole nodes.
//!
//! A `listpack` list has one node. It becomes a `quicklist` when it would outgrow the limit, and goes
//! back once it is a single node of half the limit, so that a list near the limit does not flap.

mod node;

use std::collections::{TryReserveError, VecDeque};
use std::ops::Range;

pub use node::Limit;

use self::node::Node;
use super::Collection;
use super::packed::Packed;
use crate::memory::{block_size, movable};

/// Replacing elements may swell a node past its limit, as in Redis, but only to this size.
const SWOLLEN: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Left,
    Right,
}

/// No node is empty. Indexes given to methods must be in range.
#[derive(Clone, Default)]
pub struct List {
    nodes: VecDeque<Node>,
    len: usize,
    /// For a quicklist, the limit in force when it became one.
    node_limit: Option<Limit>,
}

movable!(List: nodes);

impl List {
    /// Builds a whole list, as SORT and loading do. It is a listpack if it fits one node.
    pub fn from_elements(elements: &mut dyn Iterator<Item = &[u8]>, limit: Limit) -> Self {
        let mut list = Self { node_limit: Some(limit), ..Self::default() };
        elements.for_each(|element| list.push_one(End::Right, element, limit));
        list.pack_within(limit, 1);
        list
    }

    /// Adds an element of a list that comes node by node. [`Self::loaded`] follows the last.
    pub fn load(&mut self, element: &[u8], starts_node: bool, limit: Limit) -> Result<(), TryReserveError> {
        self.len += 1;
        match self.nodes.back_mut() {
            Some(node) if !starts_node && !node.solitary && node.size() + element.len() < SWOLLEN => {
                node.insert(node.len(), element);
                return Ok(());
            }
            Some(full) => full.shrink_to_fit(),
            None => self.nodes.reserve_exact(1),
        }
        self.nodes.try_reserve(1)?;
        self.nodes.push_back(Node::of(element, limit));
        Ok(())
    }

    pub fn loaded(mut self, limit: Limit) -> Self {
        self.node_limit = Some(limit);
        self.pack_within(limit, 1);
        self
    }

    /// The elements of each node, and whether it is one element over the limit.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (&Packed, bool)> {
        self.nodes.iter().map(|node| (node.elements(), node.solitary))
    }

    /// Whether it is a listpack that is well within any limit on bytes.
    pub fn is_small(&self) -> bool {
        self.node_limit.is_none() && self.nodes.front().is_none_or(|node| node.size() <= 2048)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.nodes.iter().flat_map(|node| node.elements().iter())
    }

    /// The elements at `indexes`, reached from the nearer end.
    pub fn range(&self, indexes: Range<usize>) -> impl DoubleEndedIterator<Item = &[u8]> {
        let bounds =
            (!indexes.is_empty()).then(|| (self.locate(indexes.start), self.locate(indexes.end - 1)));
        let ((first, start), (last, end)) = bounds.unwrap_or(((1, 0), (0, 0)));
        (first..last + 1).flat_map(move |at| {
            let elements = self.nodes[at].elements();
            let start = if at == first { elements.offset_of(start) } else { 0 };
            let end = if at == last { elements.offset_of(end + 1) } else { elements.end() };
            elements.between(start..end)
        })
    }

    pub fn get(&self, index: usize) -> &[u8] {
        let (at, index) = self.locate(index);
        let elements = self.nodes[at].elements();
        elements.read(elements.offset_of(index)).0
    }

    /// The element at one end of a list that is not empty.
    pub fn peek(&self, end: End) -> &[u8] {
        self.get(if end == End::Left { 0 } else { self.len - 1 })
    }

    /// Adds each element in turn at `end`.
    pub fn push(&mut self, end: End, elements: &[&[u8]], limit: Limit) {
        self.prepare_for(elements, limit);
        elements.iter().for_each(|element| self.push_one(end, element, limit));
    }

    /// Becomes a quicklist if a listpack could not take `elements` as well.
    pub fn prepare_for(&mut self, elements: &[&[u8]], limit: Limit) {
        if self.node_limit.is_none() {
            let size = self.nodes.front().map_or(Node::default().size(), Node::size);
            let size = elements.iter().fold(size, |size, element| size.saturating_add(element.len()));
            self.node_limit = (!limit.allows(size, self.len + elements.len())).then_some(limit);
        }
    }

    /// Puts `element` on one `side` of the element at `index`.
    pub fn insert(&mut self, index: usize, side: End, element: &[u8], limit: Limit) {
        self.prepare_for(&[element], limit);
        let (at, index) = self.locate(index);
        let index = index + usize::from(side == End::Right);
        self.len += 1;
        match self.node_limit {
            Some(limit) if !self.nodes[at].has_room(element, limit) => {
                self.spill(at, index, side, element, limit)
            }
            _ => self.nodes[at].insert(index, element),
        }
    }

    pub fn replace(&mut self, index: usize, element: &[u8], limit: Limit) {
        self.prepare_for(&[element], limit);
        let (at, within) = self.locate(index);
        let node = &mut self.nodes[at];
        let stays = |limit: Limit| !node.solitary && !limit.needs_own_node(element) && node.size() < SWOLLEN;
        if self.node_limit.is_none_or(stays) {
            node.splice(within, 1, &[element]);
        } else {
            self.insert(index, End::Right, element, limit);
            let (at, within) = self.locate(index);
            let leaves_others = self.nodes[at].len() > 1;
            self.remove_in(at, within, 1);
            if leaves_others {
                self.join_around(self.locate(index).0, self.node_limit.unwrap_or(limit));
            }
        }
        self.after_removal(limit);
    }

    /// Removes `count` elements from `end`.
    pub fn trim(&mut self, end: End, count: usize, limit: Limit) {
        self.remove_at_end(end, count);
        self.after_removal(limit);
    }

    /// Keeps only the elements at `indexes`.
    pub fn keep(&mut self, indexes: Range<usize>, limit: Limit) {
        self.remove_at_end(End::Right, self.len - indexes.end);
        self.trim(End::Left, indexes.start, limit);
    }

    /// Replaces the element at `from` with `element` at `to`.
    pub fn rotate(&mut self, from: End, to: End, element: &[u8], limit: Limit) {
        self.remove_at_end(from, 1);
        self.push(to, &[element], limit);
        self.after_removal(limit);
    }

    /// Removes up to `most` copies of `unwanted`, nearest to `end` first, and returns how many.
    pub fn remove_copies(&mut self, unwanted: &[u8], end: End, most: usize, limit: Limit) -> usize {
        let (mut removed, mut visited) = (0, 0);
        let last = self.nodes.len().saturating_sub(1);
        let nth = |step: usize| if end == End::Left { step } else { last - step };
        // The nodes that keep elements gather at `end`, so that those emptied can go in one move.
        let mut kept = 0;
        while visited < self.nodes.len() && removed < most {
            let node = &mut self.nodes[nth(visited)];
            let copies = node.elements().iter().filter(|&element| element == unwanted).count();
            let taken = copies.min(most - removed);
            if taken > 0 {
                node.remove_copies(unwanted, if end == End::Left { 0 } else { copies - taken }, taken);
            }
            if node.len() > 0 {
                self.nodes.swap(nth(kept), nth(visited));
                kept += 1;
            }
            removed += taken;
            visited += 1;
        }
        if removed > 0 {
            let emptied = if end == End::Left { kept..visited } else { last + 1 - visited..last + 1 - kept };
            self.nodes.drain(emptied);
            self.len -= removed;
            self.after_removal(limit);
        }
        removed
    }

    /// The node that holds `index`, and the index within it.
    fn locate(&self, index: usize) -> (usize, usize) {
        let (mut at, mut start) = if index < self.len / 2 { (0, 0) } else { (self.nodes.len(), self.len) };
        while start > index {
            at -= 1;
            start -= self.nodes[at].len();
        }
        while start + self.nodes[at].len() <= index {
            start += self.nodes[at].len();
            at += 1;
        }
        (at, index - start)
    }

    fn push_one(&mut self, end: End, element: &[u8], limit: Limit) {
        self.len += 1;
        match if end == End::Left { self.nodes.front_mut() } else { self.nodes.back_mut() } {
            Some(node) if self.node_limit.is_none_or(|limit| node.has_room(element, limit)) => {
                return node.insert(if end == End::Left { 0 } else { node.len() }, element);
            }
            Some(full) => full.shrink_to_fit(),
            None => self.nodes.reserve_exact(1),
        }
        let at = if end == End::Left { 0 } else { self.nodes.len() };
        self.nodes.insert(at, Node::of(element, self.node_limit.unwrap_or(limit)));
    }

    /// Inserts at `index` of a node that has no room: into a neighbour, a new node, or half of this one.
    fn spill(&mut self, at: usize, index: usize, side: End, element: &[u8], limit: Limit) {
        let after = usize::from(side == End::Right);
        if index == 0 || index == self.nodes[at].len() {
            let neighbour = if side == End::Right { at + 1 } else { at.wrapping_sub(1) };
            return match self.nodes.get_mut(neighbour).filter(|node| node.has_room(element, limit)) {
                Some(node) => node.insert(if side == End::Right { 0 } else { node.len() }, element),
                None => self.nodes.insert(at + after, Node::of(element, limit)),
            };
        }
        let tail = self.nodes[at].split_off(index);
        self.nodes.insert(at + 1, tail);
        if limit.needs_own_node(element) {
            return self.nodes.insert(at + 1, Node::of(element, limit));
        }
        self.nodes[at + after].insert(if side == End::Right { 0 } else { index }, element);
        self.join_around(at + 1 - after, limit);
    }

    /// Joins what fits among the two nodes on each side of `at`, so that splits leave no trail of scraps.
    fn join_around(&mut self, mut at: usize, limit: Limit) {
        at -= usize::from(at >= 2 && self.join(at - 2, limit));
        self.join(at + 1, limit);
        at -= usize::from(at >= 1 && self.join(at - 1, limit));
        self.join(at, limit);
    }

    /// Moves the next node into the one at `at`, if there is one and it fits.
    fn join(&mut self, at: usize, limit: Limit) -> bool {
        let fits = self.nodes.get(at + 1).is_some_and(|next| self.nodes[at].can_join(next, limit));
        if fits && let Some(next) = self.nodes.remove(at + 1) {
            self.nodes[at].append(&next);
        }
        fits
    }

    fn remove_at_end(&mut self, end: End, mut count: usize) {
        while count > 0 {
            let at = if end == End::Left { 0 } else { self.nodes.len() - 1 };
            let len = self.nodes[at].len();
            let removed = count.min(len);
            self.remove_in(at, if end == End::Left { 0 } else { len - removed }, removed);
            count -= removed;
        }
    }

    fn remove_in(&mut self, at: usize, index: usize, count: usize) {
        if count == self.nodes[at].len() {
            self.nodes.remove(at);
        } else {
            self.nodes[at].splice(index, count, &[]);
        }
        self.len -= count;
    }

    fn after_removal(&mut self, limit: Limit) {
        if self.nodes.len() * 4 < self.nodes.capacity() && !self.nodes.is_empty() {
            self.nodes.shrink_to(self.nodes.len() * 2);
        }
        self.pack_within(limit, 2);
    }

    fn pack_within(&mut self, limit: Limit, parts: usize) {
        if self.nodes.len() == 1 && limit.covers(&self.nodes[0], parts) {
            self.node_limit = None;
        }
    }
}

impl Collection for List {
    fn len(&self) -> usize {
        self.len
    }

    fn encoding(&self) -> &'static str {
        if self.node_limit.is_some() { "quicklist" } else { "listpack" }
    }

    fn heap_bytes(&self, samples: usize) -> usize {
        let count = self.nodes.len();
        let sampled = if samples == 0 { count } else { samples.min(count) };
        let total: u64 =
            self.nodes.iter().take(sampled).map(|node| node.elements().heap_bytes() as u64).sum();
        let elements = (total * count as u64 / sampled.max(1) as u64).min(crate::memory::used() as u64);
        (elements as usize).saturating_add(block_size(self.nodes.capacity() * size_of::<Node>()))
    }

    fn free_effort(&self) -> usize {
        self.nodes.len()
    }

    fn free_some(&mut self, budget: usize) -> usize {
        let freed = budget.min(self.nodes.len());
        self.nodes.truncate(self.nodes.len() - freed);
        freed
    }
}
