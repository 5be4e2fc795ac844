//! `Vec::extend_from_slice` for the reply path. In a build optimised for size that is always a call, where
//! this turns bytes of a known length into a store or two.

/// Adds `bytes` if they fit without growing, and says whether they did.
#[inline(always)]
pub fn append_if_room(buffer: &mut Vec<u8>, bytes: &[u8]) -> bool {
    let len = buffer.len();
    let fits = bytes.len() <= buffer.capacity() - len;
    if fits {
        // SAFETY: the capacity covers the new length, and the bytes up to it are written first.
        unsafe {
            buffer.as_mut_ptr().add(len).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            buffer.set_len(len + bytes.len());
        }
    }
    fits
}
