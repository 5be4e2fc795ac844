//! One packed run of a list's elements, and the limit on its size.
//!
//! Sizes are those that the elements would have in a Redis listpack, since `list-max-listpack-size` and
//! OBJECT ENCODING are defined by them.

use crate::memory::movable;
use crate::text::parse_i64;
use crate::types::Thresholds;
use crate::types::packed::Packed;

/// A listpack's header and end mark.
const EMPTY_SIZE: usize = 7;
/// What a node allows for a new element's framing, before it is encoded.
const FRAMING: usize = 8;

/// A value of `list-max-listpack-size`: a number of elements, or -1 to -5 for 4 KB to 64 KB.
#[derive(Clone, Copy)]
pub struct Limit(i16);

impl From<&Thresholds> for Limit {
    fn from(thresholds: &Thresholds) -> Self {
        Self(thresholds.list_size.clamp(-5, i16::MAX.into()) as i16)
    }
}

impl Limit {
    /// A limit on the number of elements still caps the bytes.
    fn bytes(self) -> usize {
        if self.0 < 0 { 2048 << -self.0 } else { 8192 }
    }

    fn elements(self) -> usize {
        usize::try_from(self.0).map_or(usize::MAX, |elements| elements.max(1))
    }

    pub(super) fn allows(self, size: usize, len: usize) -> bool {
        size <= self.bytes() && len <= self.elements()
    }

    /// Whether `node` takes no more than one part in `parts` of the limit.
    pub(super) fn covers(self, node: &Node, parts: usize) -> bool {
        !node.solitary
            && if self.0 < 0 {
                node.size <= self.bytes() / parts
            } else {
                node.len() <= self.elements() / parts
            }
    }

    pub(super) fn needs_own_node(self, element: &[u8]) -> bool {
        element.len() > self.bytes()
    }
}

#[derive(Clone)]
pub(super) struct Node {
    elements: Packed,
    size: usize,
    /// It holds one element that is over the limit by itself, and takes no others.
    pub solitary: bool,
}

movable!(Node: elements);

impl Default for Node {
    fn default() -> Self {
        Self { elements: Packed::default(), size: EMPTY_SIZE, solitary: false }
    }
}

impl Node {
    pub fn of(element: &[u8], limit: Limit) -> Self {
        let mut node = Self { solitary: limit.needs_own_node(element), ..Self::default() };
        node.insert(0, element);
        node
    }

    pub fn elements(&self) -> &Packed {
        &self.elements
    }

    pub fn len(&self) -> usize {
        self.elements.len()
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn has_room(&self, element: &[u8], limit: Limit) -> bool {
        !self.solitary && limit.allows(self.size + element.len() + FRAMING, self.len() + 1)
    }

    pub fn can_join(&self, other: &Self, limit: Limit) -> bool {
        !self.solitary
            && !other.solitary
            && limit.allows(self.size + other.size - EMPTY_SIZE, self.len() + other.len())
    }

    pub fn insert(&mut self, index: usize, element: &[u8]) {
        self.splice(index, 0, &[element]);
    }

    pub fn splice(&mut self, index: usize, removed: usize, inserted: &[&[u8]]) {
        let offset = self.elements.offset_of(index);
        self.size -= total_size(self.elements.between(offset..self.elements.end()).take(removed));
        self.size += total_size(inserted.iter().copied());
        self.elements.splice(offset, removed, inserted);
    }

    /// Removes the copies of `unwanted`, but for the first `spared`, up to `most` of them.
    pub fn remove_copies(&mut self, unwanted: &[u8], spared: usize, most: usize) {
        let mut seen = 0;
        let mut keeps = |element: &&[u8]| {
            seen += usize::from(*element == unwanted);
            *element != unwanted || seen <= spared || seen > spared + most
        };
        let kept: Vec<_> = self.elements.iter().filter(&mut keeps).collect();
        let mut node = Self::default();
        node.splice(0, 0, &kept);
        *self = node;
    }

    pub fn split_off(&mut self, index: usize) -> Self {
        let elements = self.elements.split_off(self.elements.offset_of(index));
        let moved = total_size(elements.iter());
        self.size -= moved;
        self.shrink_to_fit();
        Self { elements, size: EMPTY_SIZE + moved, solitary: false }
    }

    pub fn append(&mut self, other: &Self) {
        self.elements.append(&other.elements);
        self.size += other.size - EMPTY_SIZE;
    }

    pub fn shrink_to_fit(&mut self) {
        self.elements.shrink_to_fit();
    }
}

fn total_size<'a>(elements: impl Iterator<Item = &'a [u8]>) -> usize {
    elements.map(listpack_size).sum()
}

fn listpack_size(element: &[u8]) -> usize {
    let encoded = match (parse_i64(element), element.len()) {
        (Some(0..128), _) => 1,
        (Some(-0x1000..0x1000), _) => 2,
        (Some(-0x8000..0x8000), _) => 3,
        (Some(-0x80_0000..0x80_0000), _) => 4,
        (Some(-0x8000_0000..0x8000_0000), _) => 5,
        (Some(_), _) => 9,
        (None, len @ ..64) => 1 + len,
        (None, len @ ..4096) => 2 + len,
        (None, len) => 5 + len,
    };
    // The length follows again, seven bits a byte. Longer elements than these are alone in their nodes.
    encoded + 1 + usize::from(encoded > 127) + usize::from(encoded > 16382)
}
