//! Inclusive index ranges in which negative numbers count from the end.

use std::ops::Range;

/// As LRANGE and ZRANGE read one: an end before the first element selects nothing.
pub fn of_elements(start: i64, end: i64, len: usize) -> Range<usize> {
    let len = len as i64;
    let start = if start < 0 { (start + len).max(0) } else { start };
    let end = if end < 0 { end + len } else { end.min(len - 1) };
    if start > end { 0..0 } else { start as usize..end as usize + 1 }
}
