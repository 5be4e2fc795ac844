//! A small hash: names and values in turn, in one allocation.
//!
//! Once deadlines are in use each field has a third element, which is empty or the deadline's eight bytes.
//! Fields with a deadline then come first, soonest first, which is also the order that Redis lists them in.

use super::Field;
use crate::memory::movable;
use crate::types::packed::Packed;

#[derive(Clone, Default)]
pub struct PackedFields {
    elements: Packed,
    has_deadlines: bool,
}

movable!(PackedFields: elements);

impl PackedFields {
    pub fn len(&self) -> usize {
        self.elements.len() / self.stride()
    }

    pub fn has_deadlines(&self) -> bool {
        self.has_deadlines
    }

    pub fn heap_bytes(&self) -> usize {
        self.elements.heap_bytes()
    }

    fn stride(&self) -> usize {
        2 + usize::from(self.has_deadlines)
    }

    /// The field at `offset`, which moves on to the next.
    #[inline]
    pub fn next(&self, offset: &mut usize) -> Option<Field<'_>> {
        let mut elements = self.elements.between(*offset..self.elements.end());
        let (name, value) = (elements.next()?, elements.next()?);
        let deadline = if self.has_deadlines { elements.next()?.first_chunk().copied() } else { None };
        *offset = elements.offsets.start;
        Some(Field { name, value, deadline: deadline.map(i64::from_le_bytes) })
    }

    pub fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        let mut offset = 0;
        std::iter::from_fn(move || self.next(&mut offset))
    }

    fn find(&self, name: &[u8]) -> Option<(usize, Field<'_>)> {
        let offset = self.elements.find(name, self.stride())?;
        Some((offset, self.next(&mut { offset })?))
    }

    pub fn get(&self, name: &[u8]) -> Option<Field<'_>> {
        self.find(name).map(|(_, field)| field)
    }

    pub fn set(&mut self, name: &[u8], value: &[u8], keep_deadline: bool) -> bool {
        let found = self.find(name).map(|(offset, field)| (offset, field.deadline));
        match found {
            Some((offset, deadline)) if keep_deadline || deadline.is_none() => {
                self.elements.splice(self.elements.read(offset).1, 1, &[value]);
                return false;
            }
            Some((offset, _)) => self.remove_at(offset),
            None => {}
        }
        self.insert(Field { name, value, deadline: None });
        found.is_none()
    }

    pub fn remove(&mut self, name: &[u8]) -> bool {
        self.elements.find(name, self.stride()).map(|offset| self.remove_at(offset)).is_some()
    }

    pub fn add_deadlines(&mut self) {
        if !self.has_deadlines {
            let plain = std::mem::replace(self, Self { elements: Packed::default(), has_deadlines: true });
            plain.iter().for_each(|field| self.insert(field));
        }
    }

    pub fn set_deadline(&mut self, name: &[u8], deadline: Option<i64>) {
        self.add_deadlines();
        if let Some((offset, field)) =
            self.find(name).filter(|(_, field)| field.deadline.or(deadline).is_some())
        {
            let value = field.value.to_vec();
            self.remove_at(offset);
            self.insert(Field { name, value: &value, deadline });
        }
    }

    /// The field that expires first, if any does.
    pub fn soonest(&self) -> Option<Field<'_>> {
        if self.has_deadlines { self.next(&mut 0) } else { None }
    }

    pub fn remove_soonest(&mut self, report: &mut dyn FnMut(&[u8])) {
        report(self.elements.read(0).0);
        self.remove_at(0);
    }

    fn remove_at(&mut self, offset: usize) {
        self.elements.splice(offset, self.stride(), &[]);
    }

    fn insert(&mut self, field: Field) {
        let offset = field.deadline.map_or(self.elements.end(), |deadline| self.first_not_before(deadline));
        let deadline = field.deadline.map(i64::to_le_bytes);
        let elements = [field.name, field.value, deadline.as_ref().map_or(&[], |bytes| bytes)];
        self.elements.splice(offset, 0, &elements[..self.stride()]);
    }

    fn first_not_before(&self, deadline: i64) -> usize {
        let (mut offset, mut next) = (0, 0);
        while self.next(&mut next).and_then(|field| field.deadline).is_some_and(|other| other < deadline) {
            offset = next;
        }
        offset
    }
}
