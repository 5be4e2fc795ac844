//! The global allocator: the heap, counting the bytes that its blocks really take.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

use super::heap::Heap;

thread_local! {
    // A plain static in wasm, where an instance is one engine. Native tests get one per thread.
    static USED: Cell<usize> = const { Cell::new(0) };
    static PEAK: Cell<usize> = const { Cell::new(0) };
    /// Bytes that may be allocated before [`super::room`] must look at the heap again.
    pub(super) static ASSURED: Cell<usize> = const { Cell::new(0) };
}

/// Bytes allocated and not yet freed.
pub fn used() -> usize {
    // Native threads may free each other's blocks, which takes a count below zero.
    if cfg!(target_arch = "wasm32") { USED.get() } else { USED.get().cast_signed().max(0).cast_unsigned() }
}

/// The most that [`used`] has been.
pub fn peak() -> usize {
    PEAK.get()
}

/// What an allocation of `size` bytes takes, with the allocator's header and rounding.
pub const fn block_size(size: usize) -> usize {
    match size {
        0 => 0,
        1..=12 => 16,
        _ => (size + 11) & !7,
    }
}

/// Whether the heap has a free block of this size, or can grow by one.
pub(super) fn is_free(bytes: usize) -> bool {
    let Ok(layout) = Layout::from_size_align(bytes.max(1), 1) else { return false };
    // SAFETY: the size is not 0, and the block is freed with its layout. Without `black_box` the optimizer
    // may remove the pair and assume success.
    unsafe {
        let block = std::hint::black_box(Heap.alloc(layout));
        if !block.is_null() {
            Heap.dealloc(block, layout);
        }
        !block.is_null()
    }
}

// These use `with`, since `LocalKey::set` stays a call in a build optimised for size.
#[inline(always)]
fn spend_assured(bytes: usize) {
    ASSURED.with(|assured| assured.set(assured.get().saturating_sub(bytes)));
}

#[inline(always)]
fn count(freed: usize, taken: usize) {
    USED.with(|used| used.set(used.get().wrapping_sub(block_size(freed)).wrapping_add(block_size(taken))));
    if taken > freed {
        PEAK.with(|peak| peak.set(peak.get().max(used())));
    }
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call is passed to `Heap` unchanged, so its guarantees are ours.
unsafe impl GlobalAlloc for Counting {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `Heap`'s.
        let block = unsafe { Heap.alloc(layout) };
        if !block.is_null() {
            count(0, layout.size());
            spend_assured(block_size(layout.size()));
        }
        block
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(layout.size(), 0);
        // SAFETY: the caller's contract is `Heap`'s.
        unsafe { Heap.dealloc(block, layout) }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is `Heap`'s.
        let resized = unsafe { Heap.realloc(block, layout, new_size) };
        if !resized.is_null() {
            count(layout.size(), new_size);
            spend_assured(block_size(new_size).saturating_sub(if resized == block {
                layout.size()
            } else {
                0
            }));
        }
        resized
    }
}
