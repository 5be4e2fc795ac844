//! A stream's entries, and the counters that outlive them.

use std::ops::RangeInclusive;

use super::sorted::{Place, Sorted};
use super::{Entry, Field, Id, Node, footprint};
use crate::memory::movable;
use crate::types::Thresholds;

/// Neither a node nor an entry may be bigger than this.
pub const MAX_NODE_BYTES: usize = 1 << 30;

/// Every node has at least one slot, though all its entries may be deleted.
#[derive(Clone, Default)]
pub struct Log {
    pub(super) nodes: Sorted<Node>,
    pub(super) len: usize,
    /// No entry that is not deleted has a higher ID, and the next must have one.
    pub last_id: Id,
    /// Of the entries deleted by ID. Trimming leaves it alone.
    pub max_deleted_id: Id,
    pub entries_added: u64,
}

movable!(Log: nodes);

impl Log {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn nodes(&self) -> &Sorted<Node> {
        &self.nodes
    }

    pub fn radix_nodes(&self) -> usize {
        footprint::radix_nodes(self.nodes.iter().map(Node::base))
    }

    /// Adds an entry whose ID is above [`Self::last_id`].
    pub fn append(&mut self, id: Id, fields: &[Field], limits: &Thresholds) {
        let or_most = |limit: usize| if limit == 0 { MAX_NODE_BYTES } else { limit.min(MAX_NODE_BYTES) };
        let has_room = |node: &Node| {
            node.slots() < or_most(limits.stream_node_entries)
                && node.footprint() + payload_len(fields) < or_most(limits.stream_node_bytes)
        };
        // XSETID can go back behind entries that are deleted, which would then be out of order.
        if self.nodes.last().is_some_and(|node| node.last_id() >= id) {
            self.forget_from(id);
        }
        match self.nodes.last_mut() {
            Some(node) if has_room(node) => node.push(id, fields),
            full => {
                full.into_iter().for_each(Node::shrink_to_fit);
                let mut node = Node::new(id, fields.iter().map(|[name, _]| *name));
                node.push(id, fields);
                self.nodes.push(node);
            }
        }
        self.len += 1;
        self.last_id = id;
        self.entries_added = self.entries_added.wrapping_add(1);
    }

    /// Adds a node read from a file, and raises [`Self::last_id`] to its last live entry. False, with nothing
    /// added, if the node is empty or its IDs do not ascend from those before it.
    pub fn restore_node(&mut self, mut node: Node) -> bool {
        let entries = || (0..node.slots()).map(|slot| node.entry(slot));
        let is_valid = entries().next().is_some_and(|first| first.id >= node.base())
            && entries().is_sorted_by(|earlier, later| earlier.id < later.id)
            && self.nodes.last().is_none_or(|last| last.last_id() < node.base());
        if is_valid {
            let top = entries().rfind(|entry| !entry.is_deleted());
            self.last_id = top.map_or(self.last_id, |entry| entry.id.max(self.last_id));
            self.len += node.live();
            node.shrink_to_fit();
            self.nodes.push(node);
        }
        is_valid
    }

    pub fn get(&self, id: Id) -> Option<Entry<'_>> {
        self.locate(id).map(|(place, slot)| self.nodes[place].entry(slot))
    }

    /// False if there was no such entry.
    pub fn delete(&mut self, id: Id) -> bool {
        let Some((place, slot)) = self.locate(id) else { return false };
        self.nodes[place].delete(slot);
        if self.nodes[place].live() == 0 {
            self.nodes.remove(place);
        }
        self.len -= 1;
        self.max_deleted_id = self.max_deleted_id.max(id);
        true
    }

    pub fn first(&self) -> Option<Entry<'_>> {
        self.nodes.iter().find(|node| node.live() > 0).map(|node| node.entry(node.head()))
    }

    /// [`Id::MIN`] if there are no entries.
    pub fn first_id(&self) -> Id {
        self.first().map_or(Id::MIN, |entry| entry.id)
    }

    pub fn last(&self) -> Option<Entry<'_>> {
        self.range(Id::MIN..=Id::MAX, true).next()
    }

    pub fn range(&self, ids: RangeInclusive<Id>, reverse: bool) -> Range<'_> {
        let start = if reverse { ids.end().next() } else { Some(*ids.start()) };
        let place = self.nodes.seek(|node| start.is_none_or(|start| node.base() <= start));
        let place = self.nodes.before(place).unwrap_or_default();
        let slot = self.nodes.get(place).map_or(0, |node| start.map_or(node.slots(), |id| node.seek(id)));
        Range { nodes: &self.nodes, place, slot, ids, reverse }
    }

    /// How many entries had been added when `id` was, if the deletions since leave a way to tell.
    pub fn entries_up_to(&self, id: Id) -> Option<u64> {
        if self.entries_added == 0 || (self.is_empty() && id <= self.last_id) {
            return Some(self.entries_added);
        }
        if id != Id::MIN && id < self.max_deleted_id {
            return None;
        }
        if id >= self.last_id {
            return (id == self.last_id).then_some(self.entries_added);
        }
        let first = self.first_id();
        let gone = self.entries_added.wrapping_sub(self.len as u64);
        (id <= first && !self.has_gaps_from(first)).then_some(gone.wrapping_add(u64::from(id == first)))
    }

    /// Whether an entry at or after `id` may have been deleted.
    pub(super) fn has_gaps_from(&self, id: Id) -> bool {
        !self.is_empty() && self.max_deleted_id != Id::MIN && id <= self.max_deleted_id
    }

    fn locate(&self, id: Id) -> Option<(Place, usize)> {
        let place = self.nodes.before(self.nodes.seek(|node| node.base() <= id))?;
        let (node, slot) = (&self.nodes[place], self.nodes[place].seek(id));
        let entry = (slot < node.slots()).then(|| node.entry(slot))?;
        (entry.id == id && !entry.is_deleted()).then_some((place, slot))
    }

    /// Drops the slots from `id` on, all of which are deleted.
    #[cold]
    fn forget_from(&mut self, id: Id) {
        while self.nodes.last().is_some_and(|node| node.entry(0).id >= id) {
            self.nodes.pop();
        }
        if let Some(node) = self.nodes.last_mut() {
            node.truncate(node.seek(id));
        }
    }
}

/// The bytes of an entry's names and values, or `usize::MAX` if they are more.
pub fn payload_len(fields: &[Field]) -> usize {
    fields.as_flattened().iter().fold(0, |sum, string| sum.saturating_add(string.len()))
}

/// The live entries between two IDs.
pub struct Range<'a> {
    nodes: &'a Sorted<Node>,
    place: Place,
    /// The next slot; in reverse, the one after it.
    slot: usize,
    ids: RangeInclusive<Id>,
    reverse: bool,
}

impl<'a> Iterator for Range<'a> {
    type Item = Entry<'a>;

    fn next(&mut self) -> Option<Entry<'a>> {
        loop {
            let node = self.nodes.get(self.place)?;
            let entry = if self.reverse {
                if self.slot <= node.head() {
                    self.place = self.nodes.before(self.place)?;
                    self.slot = self.nodes[self.place].slots();
                    continue;
                }
                self.slot -= 1;
                node.entry(self.slot)
            } else {
                let slot = self.slot.max(node.head());
                if slot == node.slots() {
                    (self.place, self.slot) = (self.nodes.after(self.place), 0);
                    continue;
                }
                self.slot = slot + 1;
                node.entry(slot)
            };
            if !self.ids.contains(&entry.id) {
                return None;
            }
            if !entry.is_deleted() {
                return Some(entry);
            }
        }
    }
}
