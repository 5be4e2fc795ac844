//! The keys that have a TTL, soonest first: a 4-ary heap whose nodes and entries point at each other.

use super::Entry;
use crate::types::chunked::Chunked;
use crate::types::table::Table;

const FAN_OUT: usize = 4;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Node {
    deadline: i64,
    entry: u32,
}

const _: () = assert!(size_of::<Node>() == 12);

#[derive(Default)]
pub struct Deadlines {
    heap: Chunked<Node>,
    sum: i128,
}

impl Deadlines {
    pub fn len(&self) -> usize {
        self.heap.len()
    }

    /// The deadline at a place in the heap, and the slot of its entry. Place 0 is the soonest.
    #[inline]
    pub fn at(&self, place: usize) -> (i64, usize) {
        let node = self.heap[place];
        (node.deadline, node.entry as usize)
    }

    pub fn soonest(&self) -> Option<(i64, usize)> {
        (!self.heap.is_empty()).then(|| self.at(0))
    }

    pub fn mean(&self) -> Option<i64> {
        self.sum.checked_div(self.len() as i128).map(|mean| mean as i64)
    }

    pub fn set(&mut self, entries: &mut Table<Entry>, slot: usize, deadline: i64) {
        let node = Node { deadline, entry: slot as u32 };
        let place = match entries[slot].deadline_slot() {
            Some(place) => {
                self.sum -= i128::from(self.heap[place].deadline);
                place
            }
            None => {
                self.heap.push(node);
                self.heap.len() - 1
            }
        };
        self.sum += i128::from(deadline);
        self.settle(entries, place, node);
    }

    pub fn clear(&mut self, entries: &mut Table<Entry>, slot: usize) -> Option<i64> {
        let place = entries[slot].deadline_slot()?;
        entries[slot].set_deadline_slot(None);
        let deadline = self.heap[place].deadline;
        self.sum -= i128::from(deadline);
        let last = self.heap.pop()?;
        if place < self.heap.len() {
            self.settle(entries, place, last);
        }
        Some(deadline)
    }

    /// Follows an entry that has moved to `slot`.
    pub fn follow(&mut self, entry: &Entry, slot: usize) {
        if let Some(place) = entry.deadline_slot() {
            self.heap[place].entry = slot as u32;
        }
    }

    /// For a database being taken apart.
    pub fn dismantle(&mut self) {
        self.heap.pop();
    }

    pub fn heap_bytes(&self) -> usize {
        self.heap.heap_bytes()
    }

    /// Fills the hole at `place` with `node`, moving it up or down to where it belongs.
    fn settle(&mut self, entries: &mut Table<Entry>, mut place: usize, node: Node) {
        while let Some(next) = self.later_parent(place, node).or_else(|| self.sooner_child(place, node)) {
            self.put(entries, place, self.heap[next]);
            place = next;
        }
        self.put(entries, place, node);
    }

    fn later_parent(&self, place: usize, node: Node) -> Option<usize> {
        Some(place.checked_sub(1)? / FAN_OUT).filter(|&parent| self.heap[parent].deadline > node.deadline)
    }

    fn sooner_child(&self, place: usize, node: Node) -> Option<usize> {
        let first = place * FAN_OUT + 1;
        (first..self.heap.len().min(first + FAN_OUT))
            .min_by_key(|&child| self.heap[child].deadline)
            .filter(|&child| self.heap[child].deadline < node.deadline)
    }

    fn put(&mut self, entries: &mut Table<Entry>, place: usize, node: Node) {
        self.heap[place] = node;
        entries[node.entry as usize].set_deadline_slot(Some(place));
    }
}
