//! Tables: an array for the keys 1 to n, and a scatter table with chains for the rest.
//!
//! Scripts can see the layout, through the order of `pairs` and `cjson.encode` and the length of a table
//! with holes. So sizes, collisions and growth follow the same rules as in Lua 5.1.

use super::{Meter, Strings};
use crate::lua::error::{Error, Result};
use crate::lua::value::{Value, tag};

const END: u32 = u32::MAX;
/// The array part holds at most two to this power.
const ARRAY_BITS: usize = 26;

#[derive(Clone, Copy)]
pub struct Node {
    /// Nil if the node was never used. A removed entry keeps its key, so that a traversal can go on from it.
    pub key: Value,
    pub value: Value,
    next: u32,
}

const UNUSED: Node = Node { key: Value::NIL, value: Value::NIL, next: END };

#[derive(Default)]
pub struct Table {
    pub array: Box<[Value]>,
    /// Empty, or a power of two long.
    pub nodes: Box<[Node]>,
    pub metatable: Value,
    /// Every node from here on has been used.
    unused_below: u32,
    pub read_only: bool,
}

/// Where a key would be in an array part that is long enough; for most other keys, beyond any.
#[inline(always)]
pub fn array_index(key: Value) -> usize {
    // Adding 2^52 leaves a small integer in the low bits, and is cheaper in wasm than a checked conversion.
    let integer = Value::number(key.float() + (1u64 << 52) as f64).slot();
    if f64::from(integer as i32) == key.float() { integer.wrapping_sub(1) as usize } else { usize::MAX }
}

/// Zero and minus zero are one key.
#[inline(always)]
fn same_key(stored: Value, key: Value) -> bool {
    stored == key || stored.float() == key.float()
}

impl Table {
    pub fn with_room(items: usize, fields: usize, meter: &mut Meter) -> Result<Table> {
        let mut table = Table::default();
        if items > 0 {
            let mut array = Vec::new();
            meter.extend(&mut array, items, Value::NIL)?;
            table.array = array.into_boxed_slice();
        }
        if fields > 0 {
            let mut nodes = Vec::new();
            meter.extend(&mut nodes, fields.next_power_of_two(), UNUSED)?;
            table.unused_below = nodes.len() as u32;
            table.nodes = nodes.into_boxed_slice();
        }
        Ok(table)
    }

    pub fn size(&self) -> usize {
        size_of::<Table>() + size_of_val(&*self.array) + size_of_val(&*self.nodes)
    }

    /// The node at which the chain for `key` starts.
    #[inline]
    fn home(&self, key: Value, strings: &Strings) -> usize {
        let mask = self.nodes.len().wrapping_sub(1);
        match key.as_string() {
            Some(id) => strings.hash(id) as usize & mask,
            None if key.tag() == tag::CONSTANT => usize::from(key == Value::TRUE) & mask,
            None if key.float() == 0.0 => 0,
            None => key.tag().wrapping_add(key.slot()) as usize % (mask | 1),
        }
    }

    #[inline]
    fn find(&self, key: Value, strings: &Strings) -> Option<usize> {
        let mut at = self.home(key, strings);
        loop {
            let node = self.nodes.get(at)?;
            if same_key(node.key, key) {
                return Some(at);
            }
            at = node.next as usize;
        }
    }

    /// The node of a string key whose hash is known.
    #[inline(always)]
    pub fn find_field(&self, key: Value, hash: u32) -> Option<usize> {
        let mut at = hash as usize & self.nodes.len().wrapping_sub(1);
        loop {
            let node = self.nodes.get(at)?;
            if node.key == key {
                return Some(at);
            }
            at = node.next as usize;
        }
    }

    #[inline(always)]
    pub fn field(&self, key: Value, hash: u32) -> Value {
        self.find_field(key, hash).map_or(Value::NIL, |at| self.nodes[at].value)
    }

    pub fn get(&self, key: Value, strings: &Strings) -> Value {
        match self.array.get(array_index(key)) {
            Some(&item) => item,
            None => self.find(key, strings).map_or(Value::NIL, |at| self.nodes[at].value),
        }
    }

    /// Where the value of `key` is kept, if it has a place already.
    pub fn place(&mut self, key: Value, strings: &Strings) -> Option<&mut Value> {
        let index = array_index(key);
        if index < self.array.len() {
            return Some(&mut self.array[index]);
        }
        let at = self.find(key, strings).filter(|_| !key.is_nil())?;
        Some(&mut self.nodes[at].value)
    }

    pub fn set(&mut self, key: Value, value: Value, strings: &Strings, meter: &mut Meter) -> Result<()> {
        loop {
            if let Some(place) = self.place(key, strings) {
                *place = value;
                return Ok(());
            }
            if key.is_nil() {
                return Err(Error::Runtime("table index is nil"));
            }
            if key.as_number().is_some_and(f64::is_nan) {
                return Err(Error::Runtime("table index is NaN"));
            }
            meter.spend(8);
            if self.insert(key, value, strings) {
                return Ok(());
            }
            self.rebalance(key, strings, meter)?;
        }
    }

    /// Adds a key that is absent. Returns false if no node is left for it.
    #[inline(never)]
    fn insert(&mut self, key: Value, value: Value, strings: &Strings) -> bool {
        let home = self.home(key, strings);
        let Some(&occupant) = self.nodes.get(home) else { return false };
        if occupant.value.is_nil() {
            self.nodes[home] = Node { key, value, next: occupant.next };
            return true;
        }
        let unused = self.nodes[..self.unused_below as usize].iter().rposition(|node| node.key.is_nil());
        let Some(spare) = unused else { return false };
        self.unused_below = spare as u32;
        let mut previous = self.home(occupant.key, strings);
        if previous == home {
            self.nodes[spare] = Node { key, value, next: occupant.next };
            self.nodes[home].next = spare as u32;
        } else {
            // The occupant is a guest from another chain, and makes way.
            while self.nodes[previous].next as usize != home {
                previous = self.nodes[previous].next as usize;
            }
            self.nodes[previous].next = spare as u32;
            self.nodes[spare] = occupant;
            self.nodes[home] = Node { key, value, next: END };
        }
        true
    }

    /// Makes room for `new_key`. The array part becomes the largest power of two that is over half full.
    #[inline(never)]
    fn rebalance(&mut self, new_key: Value, strings: &Strings, meter: &mut Meter) -> Result<()> {
        meter.charge(16 + self.array.len() / 2 + self.nodes.len() * 4)?;
        let mut by_magnitude = [0; ARRAY_BITS + 1];
        let (mut total, mut integers) = (0, 0);
        let mut count = |index: usize| {
            total += 1;
            if index < 1 << ARRAY_BITS {
                integers += 1;
                by_magnitude[(usize::BITS - index.leading_zeros()) as usize] += 1;
            }
        };
        count(array_index(new_key));
        for (index, _) in self.array.iter().enumerate().filter(|(_, item)| !item.is_nil()) {
            count(index);
        }
        for node in self.nodes.iter().filter(|node| !node.value.is_nil()) {
            count(array_index(node.key));
        }
        let (mut length, mut in_array, mut so_far) = (0, 0, 0);
        for (bits, count) in by_magnitude.iter().enumerate().take_while(|(bits, _)| 1 << bits < integers * 2)
        {
            so_far += count;
            if so_far > (1 << bits) / 2 {
                (length, in_array) = (1 << bits, so_far);
            }
        }
        self.resize(length, total - in_array, strings, meter)
    }

    /// The caller makes sure that all entries fit.
    #[inline(never)]
    pub fn resize(
        &mut self,
        items: usize,
        fields: usize,
        strings: &Strings,
        meter: &mut Meter,
    ) -> Result<()> {
        let mut old = Table::with_room(items, fields, meter)?;
        (old.metatable, old.read_only) = (self.metatable, self.read_only);
        core::mem::swap(self, &mut old);
        let kept = items.min(old.array.len());
        self.array[..kept].copy_from_slice(&old.array[..kept]);
        for (index, &item) in old.array.iter().enumerate().skip(kept).filter(|(_, item)| !item.is_nil()) {
            self.insert((index + 1).into(), item, strings);
        }
        for node in old.nodes.iter().rev().filter(|node| !node.value.is_nil()) {
            match self.array.get_mut(array_index(node.key)) {
                Some(item) => *item = node.value,
                None => _ = self.insert(node.key, node.value, strings),
            }
        }
        meter.bytes = meter.bytes.saturating_sub(old.size() - size_of::<Table>());
        Ok(())
    }

    /// The `#` operator: some n where item n is present and item n + 1 is not.
    pub fn length(&self, strings: &Strings) -> usize {
        let (mut present, mut absent) = (0, self.array.len());
        if self.array.last().is_some_and(|last| last.is_nil()) {
            return border(present, absent, |n| !self.array[n - 1].is_nil());
        }
        if self.nodes.is_empty() {
            return absent;
        }
        let has = |n: usize| !self.get(n.into(), strings).is_nil();
        (present, absent) = (absent, absent + 1);
        while has(absent) {
            if absent >= 1 << 30 {
                return (1..).take_while(|&n| has(n)).count();
            }
            (present, absent) = (absent, absent * 2);
        }
        border(present, absent, has)
    }

    /// The key at a position of a traversal, which runs over the array and then the nodes.
    #[inline]
    pub fn key_at(&self, position: usize) -> Value {
        match position.checked_sub(self.array.len()) {
            None => (position + 1).into(),
            Some(at) => self.nodes.get(at).map_or(Value::NIL, |node| node.key),
        }
    }

    /// The first key and value at `position` or later. Leaves `position` just after them.
    #[inline]
    pub fn advance(&self, position: &mut usize) -> Option<(Value, Value)> {
        while let Some(&item) = self.array.get(*position) {
            *position += 1;
            if !item.is_nil() {
                return Some(((*position).into(), item));
            }
        }
        while let Some(node) = self.nodes.get(*position - self.array.len()) {
            *position += 1;
            if !node.value.is_nil() {
                return Some((node.key, node.value));
            }
        }
        None
    }

    /// The position at which a traversal goes on after `key`; for nil, the start.
    pub fn position_after(&self, key: Value, strings: &Strings) -> Result<usize> {
        match array_index(key) {
            _ if key.is_nil() => Ok(0),
            index if index < self.array.len() => Ok(index + 1),
            _ => match self.find(key, strings) {
                Some(at) => Ok(self.array.len() + at + 1),
                None => Err(Error::Runtime("invalid key to 'next'")),
            },
        }
    }
}

#[inline(always)]
fn border(mut present: usize, mut absent: usize, has: impl Fn(usize) -> bool) -> usize {
    while absent - present > 1 {
        let middle = (present + absent) / 2;
        if has(middle) { present = middle } else { absent = middle }
    }
    present
}
