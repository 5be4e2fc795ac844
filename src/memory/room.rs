//! Whether the engine may take more memory. docs/limits.md has the rules as a user meets them.
//!
//! A failed allocation traps, and a host may refuse to grow wasm's memory at any size. So the heap always keeps
//! one free block in hand, the margin, and small allocations need no check of their own. Whatever is sized
//! by input or data asks here first. A block that was allocated and freed is known to be there, until as many
//! bytes have been allocated since: most answers take one comparison.

use std::cell::Cell;

use super::allocator::{ASSURED, is_free, used};
use crate::error::{OUT_OF_MEMORY, OVER_MAXMEMORY, Result};

/// Writes are refused past this, leaving the rest of wasm's 4 GiB for reads, deletes and fragmentation.
pub const CEILING: usize = 3584 << 20;

/// What the margin covers many times over.
pub const SMALL: usize = 16 << 10;

const LEAST_MARGIN: usize = 256 << 10;
/// How much more than was asked for a look at the heap tries to find, to spare the next ones.
const STEP: usize = 64 << 10;
const LEAST_ALLOWANCE: usize = 4 << 20;

struct Bounds {
    /// The most that one request may be, and that a command may add to a full engine.
    allowance: Cell<usize>,
    /// What no command may take [`counted`] past.
    cap: Cell<usize>,
    /// How far the data is over `maxmemory` with nothing left to evict. It must stay readable.
    excess: Cell<usize>,
    /// The most that fits under `maxmemory` with every key evicted.
    largest_value: Cell<usize>,
    in_transit: Cell<usize>,
    /// What was in use when the margin was last found short.
    full_at: Cell<usize>,
}

thread_local! {
    static BOUNDS: Bounds = const {
        Bounds {
            allowance: Cell::new(usize::MAX),
            cap: Cell::new(usize::MAX),
            excess: Cell::new(0),
            largest_value: Cell::new(usize::MAX),
            in_transit: Cell::new(0),
            full_at: Cell::new(0),
        }
    };
}

/// Takes `maxmemory`, or 0, and what an empty engine uses. Whatever is held now is accepted.
pub fn set_limit(maxmemory: u64, empty: usize) {
    let maxmemory = usize::try_from(maxmemory).ok().filter(|&bytes| bytes != 0);
    let allowance = maxmemory.map_or(usize::MAX, |bytes| (bytes / 2).max(LEAST_ALLOWANCE));
    let (maxmemory, held) = (maxmemory.unwrap_or(usize::MAX), counted());
    BOUNDS.with(|bounds| {
        bounds.allowance.set(allowance);
        bounds.cap.set(maxmemory.max(held).saturating_add(allowance));
        bounds.excess.set(held.saturating_sub(maxmemory));
        bounds.largest_value.set(maxmemory.saturating_sub(empty + STEP).max(STEP));
    });
    ASSURED.set(ASSURED.get().min(allowance));
}

/// The most bytes that one request, or one transaction's queue, may be.
pub fn allowance() -> usize {
    BOUNDS.with(|bounds| bounds.allowance.get())
}

/// Says that a buffer holding the running request has gone from one size to another. No key is evicted for it.
#[inline]
pub fn note_in_transit(before: usize, after: usize) {
    BOUNDS.with(|bounds| bounds.in_transit.set(bounds.in_transit.get() - before + after));
}

/// The bytes in use that count against `maxmemory`.
pub fn counted() -> usize {
    used().saturating_sub(BOUNDS.with(|bounds| bounds.in_transit.get()))
}

/// True if small allocations are known to be safe. If not, [`reserve`] finds out.
#[inline]
pub fn is_assured() -> bool {
    ASSURED.get() > 0
}

/// Refuses a value that would not fit under `maxmemory` even if every other key were evicted for it.
pub fn check_value(bytes: u64) -> Result {
    if bytes > BOUNDS.with(|bounds| bounds.largest_value.get()) as u64 { Err(OVER_MAXMEMORY) } else { Ok(()) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    /// Data that stays.
    Lasting,
    /// A buffer that ends with its command. It may use half of the margin, so that a full engine can be read.
    Passing,
}

/// Checks that `bytes` of data can be added.
#[inline]
pub fn reserve(bytes: u64) -> Result {
    ask(bytes, Need::Lasting, true)
}

/// As [`reserve`], for a buffer that will be freed when the command ends.
#[inline]
pub fn borrow(bytes: u64) -> Result {
    ask(bytes, Need::Passing, true)
}

/// As [`reserve`], whatever `maxmemory` says.
#[inline]
pub fn reserve_unlimited(bytes: u64) -> Result {
    ask(bytes, Need::Lasting, false)
}

/// As [`borrow`], whatever `maxmemory` says.
#[inline]
pub fn borrow_unlimited(bytes: u64) -> Result {
    ask(bytes, Need::Passing, false)
}

#[inline]
fn ask(bytes: u64, need: Need, is_limited: bool) -> Result {
    if bytes < ASSURED.get() as u64 { Ok(()) } else { look(bytes, need, is_limited) }
}

#[cold]
#[inline(never)]
fn look(bytes: u64, need: Need, is_limited: bool) -> Result {
    let (cap, excess, full_at) =
        BOUNDS.with(|bounds| (bounds.cap.get(), bounds.excess.get(), bounds.full_at.get()));
    let (used, is_passing) = (used(), need == Need::Passing);
    let left = cap.saturating_add(if is_passing { excess } else { 0 }).checked_sub(counted());
    if is_limited && cap != usize::MAX && left.is_none_or(|left| bytes > left as u64) {
        return Err(OVER_MAXMEMORY);
    }
    let bytes = usize::try_from(bytes).map_err(|_| OUT_OF_MEMORY)?;
    if !is_passing && used.saturating_add(bytes) > CEILING {
        return Err(OUT_OF_MEMORY);
    }
    // The spines of big tables grow by doubling, so the margin grows with the data.
    let margin = LEAST_MARGIN + used / 256;
    if is_free(bytes.saturating_add(margin + STEP)) {
        ASSURED.set((bytes + STEP).min(cap.saturating_sub(counted())).min(CEILING.saturating_sub(used)));
        return Ok(());
    }
    // Scattered deletes leave holes that writes can use, but do not mend a margin that is a little short.
    let has_shrunk = used + margin < full_at;
    let quarters = if is_passing { 2 } else { 4 - usize::from(has_shrunk) };
    if is_free(bytes.saturating_add(margin / 4 * quarters)) {
        return Ok(());
    }
    if bytes <= SMALL && !is_passing {
        BOUNDS.with(|bounds| bounds.full_at.set(used.max(full_at)));
    }
    Err(OUT_OF_MEMORY)
}

/// Text for an error message: all of it, or only its start if there is no memory to copy it a few times.
#[inline(never)]
pub fn quotable(text: &[u8]) -> &[u8] {
    text.get(..1024).filter(|_| borrow(text.len() as u64 * 4).is_err()).unwrap_or(text)
}

/// Makes room for `extra` more items in a buffer that is [`borrow`]ed. False if there is none.
#[inline]
pub fn grow<T>(items: &mut Vec<T>, extra: usize) -> bool {
    let (len, spare) = (items.len(), items.capacity() - items.len());
    spare >= extra || regrow(len, extra, size_of::<T>(), &mut |more| items.try_reserve_exact(more).is_ok())
}

/// Adds an item to a buffer that is [`borrow`]ed.
pub fn push<T>(items: &mut Vec<T>, item: T) -> Result {
    if !grow(items, 1) {
        return Err(OUT_OF_MEMORY);
    }
    items.push(item);
    Ok(())
}

#[cold]
fn regrow(len: usize, extra: usize, item: usize, reserve_exact: &mut dyn FnMut(usize) -> bool) -> bool {
    [len / 2, len / 32].into_iter().any(|spare| {
        let more = extra.saturating_add(spare + 256 / item);
        if (len as u64 + more as u64) * item as u64 <= SMALL as u64 {
            return reserve_exact(more);
        }
        // A buffer that moves may land on the margin.
        borrow(more as u64 * item as u64).is_ok() && reserve_exact(more) && borrow_unlimited(0).is_ok()
    })
}
