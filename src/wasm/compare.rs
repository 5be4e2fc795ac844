//! A `memcmp` that goes a word at a time, in place of the toolchain's byte loop. Every comparison of
//! keys, fields and members ends up here.

/// # Safety
/// Both pointers must be readable for `len` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, len: usize) -> i32 {
    let mut at = 0;
    // SAFETY: each read ends at or before `len`.
    unsafe {
        let word = |bytes: *const u8, at: usize| bytes.add(at).cast::<u64>().read_unaligned();
        while len - at >= 8 {
            let difference = word(left, at) ^ word(right, at);
            if difference != 0 {
                // wasm is little-endian, so the lowest bit that differs is in the first byte that does.
                at += difference.trailing_zeros() as usize / 8;
                break;
            }
            at += 8;
        }
        while at < len {
            let order = i32::from(*left.add(at)) - i32::from(*right.add(at));
            if order != 0 {
                return order;
            }
            at += 1;
        }
    }
    0
}
