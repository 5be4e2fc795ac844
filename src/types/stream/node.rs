//! A run of entries packed into one allocation.
//!
//! The bytes start with the node's field names. Each entry is then a byte of flags, its distance from the
//! node's base ID, and its strings: only the values if its names are the node's. Numbers and lengths are
//! LEB128. A deleted entry stays, flagged, because it still counts towards where the node ends.

use super::{Id, footprint};
use crate::memory::{block_size, movable};

const DELETED: u8 = 1;
const SHARES_NAMES: u8 = 2;

/// A field's name and its value.
pub type Field<'a> = [&'a [u8]; 2];

#[derive(Clone)]
pub struct Node {
    base: Id,
    bytes: Vec<u8>,
    /// Where each entry starts, in ID order.
    offsets: Vec<u32>,
    name_count: usize,
    live: usize,
    /// The index of the first entry that is not deleted.
    head: usize,
    /// The size of the same node in Redis, but for its two counters.
    footprint: usize,
}

movable!(Node: bytes, offsets);

fn write_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline]
fn read_number(bytes: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = bytes.split_off_first() {
        number |= u64::from(byte & 0x7f) << shift;
        shift += 7;
        if byte < 0x80 {
            break;
        }
    }
    number
}

#[inline]
fn read_string<'a>(bytes: &mut &'a [u8]) -> &'a [u8] {
    let len = read_number(bytes) as usize;
    bytes.split_off(..len).unwrap_or_default()
}

impl Node {
    /// An empty node for IDs from `base` on, whose entries mostly have these field names.
    pub fn new<'a>(base: Id, names: impl ExactSizeIterator<Item = &'a [u8]>) -> Self {
        let name_count = names.len();
        let footprint =
            footprint::LISTPACK + footprint::of_integer(name_count as i64) + footprint::of_integer(0);
        let mut node =
            Self { base, bytes: Vec::new(), offsets: Vec::new(), name_count, live: 0, head: 0, footprint };
        names.for_each(|name| node.write_string(name));
        node
    }

    pub fn base(&self) -> Id {
        self.base
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        let mut bytes = &self.bytes[..];
        (0..self.name_count).map(move |_| read_string(&mut bytes))
    }

    /// The entries that are not deleted.
    pub fn live(&self) -> usize {
        self.live
    }

    /// The entries, deleted ones included.
    pub fn slots(&self) -> usize {
        self.offsets.len()
    }

    pub(super) fn head(&self) -> usize {
        self.head
    }

    /// The ID of the last entry, even if that is deleted.
    pub fn last_id(&self) -> Id {
        self.offsets.last().map_or(self.base, |&offset| self.entry_at(offset).id)
    }

    /// The entry in a slot, which may be deleted.
    #[inline]
    pub fn entry(&self, slot: usize) -> Entry<'_> {
        self.entry_at(self.offsets[slot])
    }

    /// The first slot whose ID is at least `id`.
    pub(super) fn seek(&self, id: Id) -> usize {
        self.offsets.partition_point(|&offset| self.entry_at(offset).id < id)
    }

    /// Adds an entry. [`super::Log::restore_node`] checks the order of IDs.
    pub fn push(&mut self, id: Id, fields: &[Field]) {
        let shares_names = self.names().eq(fields.iter().map(|[name, _]| *name));
        let mut strings = fields.iter().flat_map(|field| &field[usize::from(shares_names)..]).copied();
        self.push_strings(id, fields.len(), shares_names, &mut strings);
    }

    /// Adds an entry of `count` fields, given as values if it shares the node's names, and else as pairs.
    pub fn push_strings(
        &mut self,
        id: Id,
        count: usize,
        shares_names: bool,
        strings: &mut dyn Iterator<Item = &[u8]>,
    ) {
        let (ms, seq) = (id.ms.wrapping_sub(self.base.ms), id.seq.wrapping_sub(self.base.seq));
        self.offsets.push(self.bytes.len() as u32);
        self.bytes.push(if shares_names { SHARES_NAMES } else { 0 });
        write_number(&mut self.bytes, ms);
        write_number(&mut self.bytes, if ms == 0 { seq } else { id.seq });
        let count = count as i64;
        if !shares_names {
            write_number(&mut self.bytes, count as u64);
            self.footprint += footprint::of_integer(count);
        }
        strings.for_each(|string| self.write_string(string));
        let elements = if shares_names { count + 3 } else { 2 * count + 4 };
        self.footprint +=
            [0, ms as i64, seq as i64, elements].map(footprint::of_integer).iter().sum::<usize>();
        self.live += 1;
    }

    /// Marks an entry as deleted. False if it already was.
    pub fn delete(&mut self, slot: usize) -> bool {
        let flags = &mut self.bytes[self.offsets[slot] as usize];
        if *flags & DELETED != 0 {
            return false;
        }
        *flags |= DELETED;
        self.live -= 1;
        while self.offsets.get(self.head).is_some_and(|&offset| self.bytes[offset as usize] & DELETED != 0) {
            self.head += 1;
        }
        true
    }

    /// Forgets the slots from `slots` on, which must all be deleted.
    pub(super) fn truncate(&mut self, slots: usize) {
        self.offsets.truncate(slots);
        self.head = self.head.min(slots);
    }

    pub(super) fn footprint(&self) -> usize {
        let deleted = self.slots() - self.live;
        self.footprint + footprint::of_integer(self.live as i64) + footprint::of_integer(deleted as i64)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
        self.offsets.shrink_to_fit();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        block_size(self.bytes.capacity()) + block_size(self.offsets.capacity() * size_of::<u32>())
    }

    fn write_string(&mut self, string: &[u8]) {
        // Doubling would waste as much again as a huge value takes. The spare bytes hold the next numbers.
        let wanted = string.len() + 32;
        if self.bytes.capacity() - self.bytes.len() < wanted {
            self.bytes.reserve_exact(wanted + self.bytes.len().min(4096).max(self.bytes.len() / 8));
        }
        write_number(&mut self.bytes, string.len() as u64);
        self.bytes.extend_from_slice(string);
        self.footprint += footprint::of_string(string);
    }

    #[inline]
    fn entry_at(&self, offset: u32) -> Entry<'_> {
        let (flags, mut body) = (self.bytes[offset as usize], &self.bytes[offset as usize + 1..]);
        let (ms, seq) = (read_number(&mut body), read_number(&mut body));
        let seq = if ms == 0 { self.base.seq.wrapping_add(seq) } else { seq };
        Entry { id: Id { ms: self.base.ms.wrapping_add(ms), seq }, flags, body, node: self }
    }
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub id: Id,
    flags: u8,
    body: &'a [u8],
    node: &'a Node,
}

impl<'a> Entry<'a> {
    pub fn is_deleted(&self) -> bool {
        self.flags & DELETED != 0
    }

    /// Whether its field names are those of its node.
    pub fn shares_names(&self) -> bool {
        self.flags & SHARES_NAMES != 0
    }

    pub fn fields(self) -> impl ExactSizeIterator<Item = Field<'a>> {
        let (mut names, mut body, shares_names) = (&self.node.bytes[..], self.body, self.shares_names());
        let count = if shares_names { self.node.name_count } else { read_number(&mut body) as usize };
        (0..count).map(move |_| {
            [read_string(if shares_names { &mut names } else { &mut body }), read_string(&mut body)]
        })
    }
}
