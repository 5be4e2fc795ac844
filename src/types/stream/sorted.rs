//! An ordered sequence in short blocks: two binary searches find an item, and a change moves one block.
//!
//! A stream needs five ordered collections, and this compiles to a fraction of five `BTreeMap`s.

use std::ops::{Index, IndexMut};

use crate::memory::{Evacuation, Movable, block_size};

const BLOCK: usize = 128;

/// No block is empty. The caller keeps the order, by inserting where [`Self::seek`] says.
#[derive(Clone)]
pub struct Sorted<T> {
    blocks: Vec<Vec<T>>,
    len: usize,
}

/// The place of an item, or the end. The default is the first. Any insertion or removal invalidates it.
#[derive(Clone, Copy, Default)]
pub struct Place {
    block: usize,
    item: usize,
}

impl<T> Default for Sorted<T> {
    fn default() -> Self {
        Self { blocks: Vec::new(), len: 0 }
    }
}

impl<T> Sorted<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The place of the first item that is not `before` the one sought.
    pub fn seek(&self, before: impl Fn(&T) -> bool) -> Place {
        let block = self.blocks.partition_point(|block| block.last().is_some_and(&before));
        Place { block, item: self.blocks.get(block).map_or(0, |block| block.partition_point(before)) }
    }

    pub fn get(&self, place: Place) -> Option<&T> {
        self.blocks.get(place.block)?.get(place.item)
    }

    pub fn first(&self) -> Option<&T> {
        self.get(Place::default())
    }

    pub fn last(&self) -> Option<&T> {
        self.blocks.last()?.last()
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.blocks.last_mut()?.last_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.iter_from(Place::default())
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.blocks.iter_mut().flatten()
    }

    pub fn iter_from(&self, mut place: Place) -> impl Iterator<Item = &T> {
        std::iter::from_fn(move || self.get(place).inspect(|_| place = self.after(place)))
    }

    /// The place that follows an item's.
    pub fn after(&self, place: Place) -> Place {
        self.settled(Place { item: place.item + 1, ..place })
    }

    pub fn before(&self, Place { block, item }: Place) -> Option<Place> {
        match item.checked_sub(1) {
            Some(item) => Some(Place { block, item }),
            None => block.checked_sub(1).map(|block| Place { block, item: self.blocks[block].len() - 1 }),
        }
    }

    pub fn push(&mut self, item: T) {
        match self.blocks.last_mut() {
            Some(block) if block.len() < BLOCK => block.push(item),
            _ => self.blocks.push(vec![item]),
        }
        self.len += 1;
    }

    pub fn insert(&mut self, place: Place, item: T) {
        let Some(block) = self.blocks.get_mut(place.block) else { return self.push(item) };
        block.insert(place.item, item);
        self.len += 1;
        if block.len() > BLOCK {
            let upper = block.split_off(BLOCK / 2);
            block.shrink_to(BLOCK);
            self.blocks.insert(place.block + 1, upper);
        }
    }

    /// Returns the item, and the place of the one that followed it.
    pub fn remove(&mut self, place: Place) -> (T, Place) {
        let block = &mut self.blocks[place.block];
        let item = block.remove(place.item);
        self.len -= 1;
        if block.is_empty() {
            self.blocks.remove(place.block);
        } else if block.len() < block.capacity() / 8 {
            block.shrink_to_fit();
        }
        (item, self.settled(place))
    }

    pub fn pop(&mut self) -> Option<T> {
        self.before(Place { block: self.blocks.len(), item: 0 }).map(|place| self.remove(place).0)
    }

    /// The bytes of the sequence and, going by its first `samples` items (0 for all), of what they own.
    pub fn heap_bytes(&self, samples: usize, owned: impl Fn(&T) -> usize) -> usize {
        let blocks: usize =
            self.blocks.iter().map(|block| block_size(block.capacity() * size_of::<T>())).sum();
        let samples = if samples == 0 { self.len } else { samples.min(self.len) };
        let sampled: usize = self.iter().take(samples).map(owned).sum();
        let items = sampled as u64 * self.len as u64 / samples.max(1) as u64;
        let own = blocks + block_size(self.blocks.capacity() * size_of::<Vec<T>>());
        usize::try_from(items + own as u64).unwrap_or(usize::MAX)
    }

    /// Drops up to `budget` blocks from the end, and returns how many.
    pub fn free_blocks(&mut self, budget: usize) -> usize {
        let freed = budget.min(self.blocks.len());
        self.len -= self.blocks.drain(self.blocks.len() - freed..).map(|block| block.len()).sum::<usize>();
        freed
    }

    fn settled(&self, place: Place) -> Place {
        match self.blocks.get(place.block) {
            Some(block) if place.item == block.len() => Place { block: place.block + 1, item: 0 },
            _ => place,
        }
    }
}

impl<T> Index<Place> for Sorted<T> {
    type Output = T;

    fn index(&self, place: Place) -> &T {
        &self.blocks[place.block][place.item]
    }
}

impl<T> IndexMut<Place> for Sorted<T> {
    fn index_mut(&mut self, place: Place) -> &mut T {
        &mut self.blocks[place.block][place.item]
    }
}

impl<T: Movable> Movable for Sorted<T> {
    fn vacate(&mut self, from: &mut Evacuation) {
        self.blocks.vacate(from);
    }
}
