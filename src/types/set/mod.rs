//! Sets: sorted integers, then members packed in order of arrival, then a hash table.

mod algebra;
mod integers;

use std::ops::Range;

pub use algebra::{difference, intersection, smallest_first, union};

use self::integers::Integers;
use super::packed::{self, Packed};
use super::string::Str;
use super::table::Table;
use super::{Collection, Thresholds};
use crate::memory::{block_size, movable};
use crate::text::Decimal;

/// Members have indexes, `0..len`, which any change may reassign.
#[derive(Clone)]
pub struct Set(Form);

movable!(Set: 0);

#[derive(Clone)]
enum Form {
    Integers(Integers),
    Packed(Packed),
    Table(Box<Table<Box<[u8]>>>),
}

movable!(enum Form: Integers, Packed, Table);

impl Default for Set {
    fn default() -> Self {
        Self(Form::Integers(Integers::default()))
    }
}

impl Set {
    /// An empty `listpack` set, which keeps integers too in order of arrival.
    pub fn packed() -> Self {
        Self(Form::Packed(Packed::default()))
    }

    /// An empty `hashtable` set.
    pub fn table() -> Self {
        Self(Form::Table(Box::default()))
    }

    pub fn contains(&self, member: Str) -> bool {
        match &self.0 {
            Form::Integers(integers) => member.to_i64().is_some_and(|value| integers.search(value).is_ok()),
            Form::Packed(packed) => packed.find(&member.bytes(), 1).is_some(),
            Form::Table(table) => table.find(&member.bytes()).is_some(),
        }
    }

    pub fn get(&self, index: usize) -> Str<'_> {
        match &self.0 {
            Form::Integers(integers) => Str::Int(integers.get(index)),
            Form::Packed(packed) => Str::Bytes(packed.read(packed.offset_of(index)).0),
            Form::Table(table) => Str::Bytes(&table[index]),
        }
    }

    /// As [`Self::get`], for many calls: each is O(1) in every encoding.
    pub fn getter<'a>(&'a self) -> impl Fn(usize) -> Str<'a> {
        let unpacked: Vec<_> =
            if let Form::Packed(packed) = &self.0 { packed.iter().collect() } else { vec![] };
        move |index| unpacked.get(index).map_or_else(|| self.get(index), |member| Str::Bytes(member))
    }

    pub fn iter(&self) -> Members<'_> {
        match &self.0 {
            Form::Packed(packed) => Members(Walk::Packed(packed.iter())),
            _ => Members(Walk::Indexed(self, 0..self.len())),
        }
    }

    /// One step of a scan: the next cursor (0 at the end) and the members. A small set comes whole.
    pub fn scan(&self, cursor: u64, count: usize) -> (usize, Members<'_>) {
        let Form::Table(table) = &self.0 else { return (0, self.iter()) };
        let slots = table.scan(cursor, count);
        (slots.start, Members(Walk::Indexed(self, slots)))
    }

    /// Picks the encoding for `count` members that are about to be added, of which `first` is one.
    pub fn prepare_for(&mut self, first: Str, count: usize, limits: &Thresholds) {
        if self.is_empty() && (first.to_i64().is_none() || count > limits.intset_entries) {
            *self = Self::packed();
        }
        match self.0 {
            Form::Integers(_) if count > limits.intset_entries => self.make_table(),
            Form::Packed(_) if count > limits.set_entries => self.make_table(),
            _ => {}
        }
    }

    /// False if it was a member already.
    pub fn insert(&mut self, member: Str, limits: &Thresholds) -> bool {
        if let (Form::Integers(integers), Some(value)) = (&mut self.0, member.to_i64()) {
            let added = integers.insert(value);
            if added && integers.len() > limits.intset_entries {
                self.make_table();
            }
            return added;
        }
        if self.contains(member) {
            return false;
        }
        let member = member.bytes();
        self.make_room(&member, limits);
        self.push(&member);
        true
    }

    /// False if it was not a member.
    pub fn remove(&mut self, member: Str) -> bool {
        match &mut self.0 {
            Form::Integers(integers) => {
                let index = member.to_i64().and_then(|value| integers.search(value).ok());
                index.map(|index| integers.remove(index)).is_some()
            }
            Form::Packed(packed) => {
                packed.find(&member.bytes(), 1).map(|at| packed.splice(at, 1, &[])).is_some()
            }
            Form::Table(table) => table.remove(&member.bytes()).is_some(),
        }
    }

    /// Removes and returns the member at `index`.
    pub fn take(&mut self, index: usize) -> Box<[u8]> {
        if let Form::Table(table) = &mut self.0 {
            return table.swap_remove(index);
        }
        let member: Box<[u8]> = (*self.get(index).bytes()).into();
        self.remove(Str::Bytes(&member));
        member
    }

    /// Packs a hash table again, if its members are few and short enough.
    pub fn repack(&mut self, limits: &Thresholds) {
        if matches!(self.0, Form::Table(_))
            && self.len() <= limits.set_entries
            && self.iter().all(|member| member.bytes().len() <= limits.set_value)
        {
            self.convert(Self::packed());
        }
    }

    fn is_integers(&self) -> bool {
        matches!(self.0, Form::Integers(_))
    }

    /// Moves to an encoding that can take `member`, which an intset cannot.
    fn make_room(&mut self, member: &[u8], limits: &Thresholds) {
        let fits = self.len() < limits.set_entries && member.len() <= limits.set_value;
        match &self.0 {
            Form::Integers(integers) if fits => {
                let is_short = |index| Decimal::new(integers.get(index)).len() <= limits.set_value;
                let all_short =
                    integers.len().checked_sub(1).is_none_or(|last| is_short(0) && is_short(last));
                self.convert(if all_short { Self::packed() } else { Self::table() });
            }
            Form::Integers(_) | Form::Packed(_) if !fits => self.make_table(),
            _ => {}
        }
    }

    fn make_table(&mut self) {
        self.convert(Self::table());
    }

    fn convert(&mut self, mut empty: Self) {
        self.iter().for_each(|member| empty.push(&member.bytes()));
        *self = empty;
    }

    /// Adds what is not yet a member, and suits the present encoding.
    fn push(&mut self, member: &[u8]) {
        match &mut self.0 {
            Form::Integers(integers) => drop(Str::Bytes(member).to_i64().map(|value| integers.insert(value))),
            Form::Packed(packed) => packed.push(member),
            Form::Table(table) => drop(table.push(member.into())),
        }
    }
}

pub struct Members<'a>(Walk<'a>);

enum Walk<'a> {
    Packed(packed::Iter<'a>),
    Indexed(&'a Set, Range<usize>),
}

impl<'a> Iterator for Members<'a> {
    type Item = Str<'a>;

    fn next(&mut self) -> Option<Str<'a>> {
        match &mut self.0 {
            Walk::Packed(members) => members.next().map(Str::Bytes),
            Walk::Indexed(set, indexes) => indexes.next().map(|index| set.get(index)),
        }
    }
}

impl Collection for Set {
    fn len(&self) -> usize {
        match &self.0 {
            Form::Integers(integers) => integers.len(),
            Form::Packed(packed) => packed.len(),
            Form::Table(table) => table.len(),
        }
    }

    fn encoding(&self) -> &'static str {
        match self.0 {
            Form::Integers(_) => "intset",
            Form::Packed(_) => "listpack",
            Form::Table(_) => "hashtable",
        }
    }

    fn heap_bytes(&self, samples: usize) -> usize {
        match &self.0 {
            Form::Integers(integers) => integers.heap_bytes(),
            Form::Packed(packed) => packed.heap_bytes(),
            Form::Table(table) => {
                block_size(size_of_val(&**table))
                    + table.heap_bytes(samples, |member| block_size(member.len()))
            }
        }
    }

    fn free_effort(&self) -> usize {
        if let Form::Table(table) = &self.0 { table.len() } else { 1 }
    }

    fn free_some(&mut self, budget: usize) -> usize {
        if let Form::Table(table) = &mut self.0 { table.free_some(budget) } else { 0 }
    }
}
