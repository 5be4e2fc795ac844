//! Moving blocks out of one window of the heap, so that its free space joins up.
//!
//! The heap cannot be told where to put a block. So a free block that it offers from inside the window is
//! held as a plug, and so is each block that is vacated, until the evacuation ends and frees them all.
//! Blocks are replaced by others of the same size, so the count of used bytes does not change.

use std::alloc::{GlobalAlloc, Layout};
use std::collections::VecDeque;
use std::mem::{ManuallyDrop, take};
use std::ops::Range;
use std::ptr::null_mut;

use super::heap::{Heap, allocate_without_growing};

/// Written at the start of a held block.
#[derive(Clone, Copy)]
struct Plug {
    next: *mut Plug,
    layout: Layout,
}

pub struct Evacuation {
    window: Range<usize>,
    plugs: *mut Plug,
}

impl Evacuation {
    pub fn new(window: Range<usize>) -> Self {
        Self { window, plugs: null_mut() }
    }

    /// Moves a block if it is in the window and there is room outside. Returns where it is now.
    ///
    /// # Safety
    /// `block` is a live allocation with this layout, or the layout's size is 0. The caller owns it, and
    /// uses only the returned address from now on.
    pub unsafe fn relocate(&mut self, block: *mut u8, layout: Layout) -> *mut u8 {
        if !self.should_move(block.addr(), layout) {
            return block;
        }
        let Some(moved) = self.outside(layout) else { return block };
        // SAFETY: both blocks are live, distinct and of this layout, and the old one is ours to give up.
        unsafe {
            moved.copy_from_nonoverlapping(block, layout.size());
            self.hold(block, layout);
        }
        moved
    }

    /// For a container whose block is out of reach: true if it is in the window, and a copy made right now
    /// is likely to land outside.
    pub fn should_copy(&mut self, address: usize, bytes: usize) -> bool {
        let layout =
            Layout::from_size_align(bytes, 1).ok().filter(|&layout| self.should_move(address, layout));
        let free = layout.and_then(|layout| Some((self.outside(layout)?, layout)));
        // SAFETY: `outside` has just allocated the block.
        free.map(|(block, layout)| unsafe { Heap.dealloc(block, layout) }).is_some()
    }

    /// Moving a big block would only fill a big hole elsewhere.
    fn should_move(&self, address: usize, layout: Layout) -> bool {
        self.window.contains(&address) && (1..=self.window.len() / 32).contains(&layout.size())
    }

    fn outside(&mut self, layout: Layout) -> Option<*mut u8> {
        loop {
            // SAFETY: `should_move` has seen that the size is not 0.
            let block = Some(unsafe { allocate_without_growing(layout) }).filter(|block| !block.is_null())?;
            if !self.window.contains(&block.addr()) {
                return Some(block);
            }
            // SAFETY: the block has just been allocated.
            unsafe { self.hold(block, layout) };
        }
    }

    /// # Safety
    /// `block` is a live allocation with this layout, which nothing else will use.
    unsafe fn hold(&mut self, block: *mut u8, layout: Layout) {
        // dlmalloc's smallest block has room for a plug, whatever size was asked for.
        const _: () = assert!(!cfg!(target_arch = "wasm32") || size_of::<Plug>() <= 12);
        if !cfg!(target_arch = "wasm32") && layout.size() < size_of::<Plug>() {
            // SAFETY: the caller's contract.
            return unsafe { Heap.dealloc(block, layout) };
        }
        // SAFETY: the block is ours and has room for a plug.
        unsafe { block.cast::<Plug>().write_unaligned(Plug { next: self.plugs, layout }) };
        self.plugs = block.cast();
    }
}

impl Drop for Evacuation {
    fn drop(&mut self) {
        while !self.plugs.is_null() {
            // SAFETY: `hold` wrote each plug into a live block of the layout that it names.
            unsafe {
                let plug = self.plugs.read_unaligned();
                Heap.dealloc(self.plugs.cast(), plug.layout);
                self.plugs = plug.next;
            }
        }
    }
}

/// Data whose allocations can be moved. Most types get it from [`movable`].
pub trait Movable {
    fn vacate(&mut self, from: &mut Evacuation);
}

/// `movable!(Type: field, other)` or `movable!(enum Type: Variant, Other)` names the parts that hold
/// allocations; `movable!(Type)` says that none does.
macro_rules! movable {
    (enum $type:ty: $($variant:ident),*) => {
        impl $crate::memory::Movable for $type {
            fn vacate(&mut self, from: &mut $crate::memory::Evacuation) {
                $(if let Self::$variant(part) = self { part.vacate(from) })*
            }
        }
    };
    ($type:ty $(: $($field:tt),*)?) => {
        impl $crate::memory::Movable for $type {
            fn vacate(&mut self, _from: &mut $crate::memory::Evacuation) {
                $($(self.$field.vacate(_from);)*)?
            }
        }
    };
}
pub(crate) use movable;

movable!(u8);
movable!(u32);

impl Evacuation {
    /// Moves a vector's buffer, but nothing that its items point to.
    pub fn buffer<T>(&mut self, vector: &mut Vec<T>) {
        let Ok(layout) = Layout::array::<T>(vector.capacity()) else { return };
        let mut old = ManuallyDrop::new(take(vector));
        // SAFETY: a vector owns a buffer of this layout, and is rebuilt around the same items.
        *vector = unsafe {
            Vec::from_raw_parts(
                self.relocate(old.as_mut_ptr().cast(), layout).cast(),
                old.len(),
                old.capacity(),
            )
        };
    }
}

impl<T: Movable> Movable for Vec<T> {
    fn vacate(&mut self, from: &mut Evacuation) {
        from.buffer(self);
        if std::mem::needs_drop::<T>() {
            self.iter_mut().for_each(|item| item.vacate(from));
        }
    }
}

impl<T: Movable> Movable for VecDeque<T> {
    fn vacate(&mut self, from: &mut Evacuation) {
        let mut items = Vec::from(take(self));
        items.vacate(from);
        *self = items.into();
    }
}

impl Movable for Box<[u8]> {
    fn vacate(&mut self, from: &mut Evacuation) {
        let mut bytes = take(self).into_vec();
        from.buffer(&mut bytes);
        *self = bytes.into_boxed_slice();
    }
}

impl<T: Movable> Movable for Box<T> {
    fn vacate(&mut self, from: &mut Evacuation) {
        // SAFETY: the box is read out and written back around its block, and nothing between can unwind.
        unsafe {
            let block = Box::into_raw(std::ptr::read(self));
            std::ptr::write(self, Box::from_raw(from.relocate(block.cast(), Layout::new::<T>()).cast()));
        }
        (**self).vacate(from);
    }
}
