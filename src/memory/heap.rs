//! The heap under the counting allocator: dlmalloc over wasm's linear memory, with a say in when that grows.

pub use platform::{Heap, allocate_without_growing, resident};

#[cfg(target_arch = "wasm32")]
mod platform {
    use std::alloc::{GlobalAlloc, Layout};
    use std::arch::wasm32::{memory_grow, memory_size};
    use std::cell::UnsafeCell;
    use std::ptr::null_mut;
    use std::sync::atomic::Ordering::Relaxed;
    use std::sync::atomic::{AtomicBool, AtomicUsize};

    use dlmalloc::Dlmalloc;

    const PAGE: usize = 64 << 10;

    /// Memory grows by at least this share. Past 64 MB, each growth makes V8 collect all of its garbage.
    const GROWTH_DIVISOR: usize = 20;

    /// Enough that a new engine grows only once.
    const LEAST_PAGES: usize = 8;

    static MAY_GROW: AtomicBool = AtomicBool::new(true);

    /// The pages given to dlmalloc. An instance that the host has put back to its start has more, lying unused.
    static HEAP_PAGES: AtomicUsize = AtomicUsize::new(0);

    unsafe extern "C" {
        /// The linker's mark for the end of the memory that an instance starts with.
        static __heap_end: u8;
    }

    #[inline(always)]
    fn pages_in_use() -> usize {
        (&raw const __heap_end).addr() / PAGE + HEAP_PAGES.load(Relaxed)
    }

    struct Pages;

    // SAFETY: `alloc` hands out only pages that exist and lie past all in use, and none is ever taken back.
    unsafe impl dlmalloc::Allocator for Pages {
        fn alloc(&self, size: usize) -> (*mut u8, usize, u32) {
            let (first, needed) = (pages_in_use(), size.div_ceil(PAGE));
            // dlmalloc asks for a whole block, though free space at the top may hold most of it.
            let step = if first + 2 * needed < 1 << 16 { needed.div_ceil(4) } else { needed };
            for pages in [step.max(first / GROWTH_DIVISOR).max(LEAST_PAGES), needed] {
                let missing = (first + pages).saturating_sub(memory_size::<0>());
                // The last page stays out, as its end is an address that 32 bits cannot hold.
                let is_allowed = MAY_GROW.load(Relaxed) && first + pages < 1 << 16;
                if is_allowed && (missing == 0 || memory_grow::<0>(missing) != usize::MAX) {
                    HEAP_PAGES.fetch_add(pages, Relaxed);
                    return (std::ptr::with_exposed_provenance_mut(first * PAGE), pages * PAGE, 0);
                }
            }
            (null_mut(), 0, 0)
        }

        fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
            null_mut()
        }

        fn free_part(&self, _: *mut u8, _: usize, _: usize) -> bool {
            false
        }

        fn free(&self, _: *mut u8, _: usize) -> bool {
            false
        }

        fn can_release_part(&self, _: u32) -> bool {
            false
        }

        fn allocates_zeros(&self) -> bool {
            false
        }

        fn page_size(&self) -> usize {
            PAGE
        }
    }

    struct State(UnsafeCell<Dlmalloc<Pages>>);

    // SAFETY: an instance has one thread.
    unsafe impl Sync for State {}

    static STATE: State = State(UnsafeCell::new(Dlmalloc::new_with_allocator(Pages)));

    /// Repeats an allocation for as long as it fails but makes memory grow.
    #[inline(always)]
    fn in_steps(allocate: impl Fn() -> *mut u8) -> *mut u8 {
        loop {
            let (pages, block) = (pages_in_use(), allocate());
            if !block.is_null() || pages_in_use() == pages {
                return block;
            }
        }
    }

    pub struct Heap;

    // SAFETY: dlmalloc's contract is `GlobalAlloc`'s. With one thread, and no call back out of dlmalloc,
    // each `&mut` to its state is the only one.
    unsafe impl GlobalAlloc for Heap {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: as above.
            in_steps(|| unsafe { (*STATE.0.get()).malloc(layout.size(), layout.align()) })
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // SAFETY: as above.
            unsafe { (*STATE.0.get()).free(block, layout.size(), layout.align()) }
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
            // SAFETY: as above.
            in_steps(|| unsafe { (*STATE.0.get()).realloc(block, layout.size(), layout.align(), new_size) })
        }
    }

    /// A block from space that is free already, or null.
    ///
    /// # Safety
    /// As for [`GlobalAlloc::alloc`].
    pub unsafe fn allocate_without_growing(layout: Layout) -> *mut u8 {
        MAY_GROW.store(false, Relaxed);
        // SAFETY: the caller's contract.
        let block = unsafe { Heap.alloc(layout) };
        MAY_GROW.store(true, Relaxed);
        block
    }

    /// The size of linear memory, as far as this engine has used it. It never shrinks.
    #[inline]
    pub fn resident() -> u64 {
        pages_in_use() as u64 * PAGE as u64
    }
}

/// Native tests run on the system's allocator.
#[cfg(not(target_arch = "wasm32"))]
mod platform {
    pub use std::alloc::System as Heap;
    use std::alloc::{GlobalAlloc, Layout};

    /// # Safety
    /// As for [`GlobalAlloc::alloc`].
    pub unsafe fn allocate_without_growing(layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract.
        unsafe { Heap.alloc(layout) }
    }

    pub fn resident() -> u64 {
        crate::memory::peak() as u64
    }
}
