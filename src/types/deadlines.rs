//! The items of a table that have a deadline, soonest first: a 4-ary heap whose nodes and items point at
//! each other. It orders keys, the fields of a big hash, and the hashes that have fields with a TTL.

use super::chunked::Chunked;
use crate::memory::movable;

const FAN_OUT: usize = 4;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Node {
    deadline: i64,
    slot: u32,
}

movable!(Node);

const _: () = assert!(size_of::<Node>() == 12);

/// Items, by slot, that each remember their place in a heap.
pub trait Places {
    fn place(&self, slot: usize) -> Option<usize>;

    fn set_place(&mut self, slot: usize, place: Option<usize>);
}

#[derive(Clone, Default)]
pub struct Deadlines {
    heap: Chunked<Node>,
    sum: i128,
}

movable!(Deadlines: heap);

impl Deadlines {
    pub fn len(&self) -> usize {
        self.heap.len()
    }

    pub fn is_empty(&self) -> bool {
        self.heap.is_empty()
    }

    /// The deadline at a place in the heap, and the slot of its item. Place 0 is the soonest.
    #[inline]
    pub fn at(&self, place: usize) -> (i64, usize) {
        let node = self.heap[place];
        (node.deadline, node.slot as usize)
    }

    pub fn soonest(&self) -> Option<(i64, usize)> {
        (!self.heap.is_empty()).then(|| self.at(0))
    }

    pub fn mean(&self) -> Option<i64> {
        self.sum.checked_div(self.len() as i128).map(|mean| mean as i64)
    }

    pub fn set(&mut self, items: &mut impl Places, slot: usize, deadline: i64) {
        let node = Node { deadline, slot: slot as u32 };
        let place = match items.place(slot) {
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
        self.settle(items, place, node);
    }

    pub fn clear(&mut self, items: &mut impl Places, slot: usize) -> Option<i64> {
        let place = items.place(slot)?;
        items.set_place(slot, None);
        let deadline = self.heap[place].deadline;
        self.sum -= i128::from(deadline);
        let last = self.heap.pop()?;
        if place < self.heap.len() {
            self.settle(items, place, last);
        }
        Some(deadline)
    }

    /// Follows an item that has moved to `slot`.
    pub fn follow(&mut self, items: &impl Places, slot: usize) {
        if let Some(place) = items.place(slot) {
            self.heap[place].slot = slot as u32;
        }
    }

    /// For a table being taken apart.
    pub fn dismantle(&mut self) {
        self.heap.pop();
    }

    pub fn heap_bytes(&self) -> usize {
        self.heap.heap_bytes()
    }

    /// Fills the hole at `place` with `node`, moving it up or down to where it belongs.
    fn settle(&mut self, items: &mut impl Places, mut place: usize, node: Node) {
        while let Some(next) = self.later_parent(place, node).or_else(|| self.sooner_child(place, node)) {
            self.put(items, place, self.heap[next]);
            place = next;
        }
        self.put(items, place, node);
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

    fn put(&mut self, items: &mut impl Places, place: usize, node: Node) {
        self.heap[place] = node;
        items.set_place(node.slot as usize, Some(place));
    }
}
