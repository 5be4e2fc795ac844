//! An array that grows and shrinks a chunk at a time, so that no push copies everything.

use std::ops::{Index, IndexMut};

use crate::memory::{Evacuation, Movable, block_size};

const CHUNK: usize = 1024;

/// Every chunk before the one holding the last item is full. One empty chunk may follow as a spare.
#[derive(Clone)]
pub struct Chunked<T> {
    chunks: Vec<Vec<T>>,
    len: usize,
}

impl<T> Default for Chunked<T> {
    fn default() -> Self {
        Self { chunks: Vec::new(), len: 0 }
    }
}

impl<T> Chunked<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn push(&mut self, item: T) {
        let chunk = self.len / CHUNK;
        if chunk == self.chunks.len() {
            self.chunks.push(Vec::with_capacity(if chunk == 0 { 0 } else { CHUNK }));
        }
        self.chunks[chunk].push(item);
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        let item = self.chunks[self.len / CHUNK].pop();
        if self.len == 0 {
            self.chunks = Vec::new();
        } else if self.len % CHUNK == CHUNK / 2 {
            self.chunks.truncate(self.len / CHUNK + 1);
        }
        item
    }

    /// Removes an item by moving the last one into its place.
    pub fn swap_remove(&mut self, index: usize) -> T {
        let last = self.pop().expect("the index is in range");
        if index == self.len { last } else { std::mem::replace(&mut self[index], last) }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.chunks.iter().flatten()
    }

    /// Moves the array itself, not what its items point to.
    pub fn vacate_frame(&mut self, from: &mut Evacuation) {
        from.buffer(&mut self.chunks);
        self.chunks.iter_mut().for_each(|chunk| from.buffer(chunk));
    }

    /// The bytes of the array itself, not of what its items point to.
    pub fn heap_bytes(&self) -> usize {
        let chunks: usize =
            self.chunks.iter().map(|chunk| block_size(chunk.capacity() * size_of::<T>())).sum();
        chunks + block_size(self.chunks.capacity() * size_of::<Vec<T>>())
    }
}

impl<T> Index<usize> for Chunked<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        &self.chunks[index / CHUNK][index % CHUNK]
    }
}

impl<T> IndexMut<usize> for Chunked<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.chunks[index / CHUNK][index % CHUNK]
    }
}

impl<T: Movable> Movable for Chunked<T> {
    fn vacate(&mut self, from: &mut Evacuation) {
        self.chunks.vacate(from);
    }
}
