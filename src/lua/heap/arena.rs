//! Objects of one type, named by their slot.

use core::ops::{Index, IndexMut};

use super::Meter;
use crate::lua::error::{OUT_OF_MEMORY, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    Unmarked,
    Marked,
}

/// The bookkeeping of an arena, apart from its items so that it is compiled once.
#[derive(Default)]
pub struct Slots {
    states: Vec<State>,
    /// No slot before this one is free.
    first_free: usize,
}

impl Slots {
    /// Takes the lowest free slot, which keeps live objects together and lets the end be given back.
    #[inline]
    fn claim(&mut self) -> Result<usize> {
        while let Some(state) = self.states.get_mut(self.first_free) {
            self.first_free += 1;
            if *state == State::Free {
                *state = State::Unmarked;
                return Ok(self.first_free - 1);
            }
        }
        self.states.try_reserve(1).map_err(|_| OUT_OF_MEMORY)?;
        self.states.push(State::Unmarked);
        self.first_free += 1;
        Ok(self.first_free - 1)
    }

    /// Returns whether the slot was unmarked.
    pub fn mark(&mut self, slot: u32) -> bool {
        core::mem::replace(&mut self.states[slot as usize], State::Marked) != State::Marked
    }

    pub fn is_marked(&self, slot: u32) -> bool {
        self.states[slot as usize] == State::Marked
    }

    /// Frees what is unmarked, clears the marks, and returns how many slots remain.
    #[inline(never)]
    fn sweep(&mut self, release: &mut dyn FnMut(usize)) -> usize {
        let mut end = 0;
        for (slot, state) in self.states.iter_mut().enumerate() {
            match *state {
                State::Marked => (*state, end) = (State::Unmarked, slot + 1),
                State::Unmarked => {
                    *state = State::Free;
                    release(slot);
                }
                State::Free => {}
            }
        }
        self.states.truncate(end);
        self.first_free = 0;
        end
    }
}

#[derive(Default)]
pub struct Arena<T> {
    items: Vec<T>,
    pub slots: Slots,
}

impl<T: Default> Arena<T> {
    #[inline]
    pub fn add(&mut self, item: T, meter: &mut Meter) -> Result<u32> {
        meter.allocate(size_of::<T>())?;
        meter.spend(8);
        if !crate::memory::grow(&mut self.items, 1) {
            return Err(OUT_OF_MEMORY);
        }
        let slot = self.slots.claim()?;
        match self.items.get_mut(slot) {
            Some(place) => *place = item,
            None => self.items.push(item),
        }
        Ok(slot as u32)
    }

    /// Drops what is unmarked and returns how many slots remain.
    pub(super) fn sweep(&mut self) -> usize {
        let end = self.slots.sweep(&mut |slot| self.items[slot] = T::default());
        self.items.truncate(end);
        if self.items.capacity() > end * 8 + 4096 {
            self.items.shrink_to(end * 2);
        }
        end
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn is_used(&self, slot: u32) -> bool {
        self.slots.states[slot as usize] != State::Free
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, slot: u32) -> &T {
        &self.items[slot as usize]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, slot: u32) -> &mut T {
        &mut self.items[slot as usize]
    }
}
