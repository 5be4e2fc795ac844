//! HyperLogLogs, as strings in Redis's format.
//!
//! A 16-byte header (`HYLL`, the encoding, three spare bytes, the cached count) is followed by 16,384
//! registers, either [`dense`] or [`sparse`]. Anybody can SET such a string, so nothing here trusts one.

mod dense;
mod estimate;
mod hash;
pub mod sparse;

pub use estimate::estimate;

use crate::error::{Error, Result};

pub const REGISTERS: usize = 1 << 14;
const HEADER: usize = 16;
const ENCODING_AT: usize = 4;
const CACHE_AT: usize = 8;
const DENSE: u8 = 0;
const SPARSE: u8 = 1;
/// In the last byte of the header.
const STALE: u8 = 0x80;

/// A sparse header with a cached count of 0, and one run of zeros over all the registers.
pub const EMPTY: &[u8] = b"HYLL\x01\0\0\0\0\0\0\0\0\0\0\0\x7f\xff";

const NOT_ONE: Error = Error::new("WRONGTYPE Key is not a valid HyperLogLog string value.");
const CORRUPT: Error = Error::new("INVALIDOBJ Corrupted HLL object detected");

/// Every register, in a byte of its own.
pub type Registers = [u8; REGISTERS];

/// Checks the header. Every other function here takes only strings that have passed.
pub fn check(bytes: &[u8]) -> Result {
    let fits = match bytes.get(ENCODING_AT) {
        Some(&DENSE) => bytes.len() == HEADER + dense::BYTES,
        Some(&SPARSE) => bytes.len() >= HEADER,
        _ => false,
    };
    if fits && bytes.starts_with(b"HYLL") { Ok(()) } else { Err(NOT_ONE) }
}

pub fn is_dense(bytes: &[u8]) -> bool {
    bytes[ENCODING_AT] == DENSE
}

pub fn body(bytes: &[u8]) -> &[u8] {
    &bytes[HEADER..]
}

pub fn cached_count(bytes: &[u8]) -> Option<i64> {
    bytes[CACHE_AT..].first_chunk().map(|&count| i64::from_le_bytes(count)).filter(|&count| count >= 0)
}

pub fn invalidate_count(bytes: &mut [u8]) {
    bytes[HEADER - 1] |= STALE;
}

/// Estimates the count, and caches it.
pub fn recount(bytes: &mut [u8]) -> Result<i64> {
    let mut histogram = [0; 64];
    if is_dense(bytes) {
        dense::for_each(body(bytes), |_, value| histogram[usize::from(value)] += 1);
    } else {
        sparse::for_each_run(body(bytes), |run, value| histogram[usize::from(value)] += run.len() as u32)?;
    }
    let count = estimate::from_histogram(&histogram);
    bytes[CACHE_AT..HEADER].copy_from_slice(&count.to_le_bytes());
    Ok(count)
}

/// Raises each of `registers` to the string's own.
pub fn merge_into(bytes: &[u8], registers: &mut Registers) -> Result {
    if is_dense(bytes) {
        dense::for_each(body(bytes), |index, value| registers[index] = registers[index].max(value));
        return Ok(());
    }
    sparse::for_each_run(body(bytes), |run, value| {
        if value > 0 {
            registers[run].iter_mut().for_each(|register| *register = value.max(*register));
        }
    })
}

pub fn make_dense(bytes: &mut Vec<u8>) -> Result {
    if !is_dense(bytes) {
        let mut converted = vec![0; HEADER + dense::BYTES];
        converted[..HEADER].copy_from_slice(&bytes[..HEADER]);
        converted[ENCODING_AT] = DENSE;
        sparse::for_each_run(body(bytes), |run, value| {
            for index in run.take_while(|_| value > 0) {
                dense::raise(&mut converted[HEADER..], index, value);
            }
        })?;
        *bytes = converted;
    }
    Ok(())
}

/// True if a register changed. A sparse string that would grow past `sparse_limit` bytes becomes dense.
pub fn add(bytes: &mut Vec<u8>, element: &[u8], sparse_limit: usize) -> Result<bool> {
    let (index, value) = hash::register_of(element);
    raise(bytes, index, value, sparse_limit, &mut sparse::Cursor::default())
}

/// Raises each of the string's registers to that in `registers`.
pub fn raise_all(bytes: &mut Vec<u8>, registers: &Registers, sparse_limit: usize) -> Result {
    let mut cursor = sparse::Cursor::default();
    for (index, &value) in registers.iter().enumerate().filter(|&(_, &value)| value > 0) {
        raise(bytes, index, value, sparse_limit, &mut cursor)?;
    }
    Ok(())
}

fn raise(
    bytes: &mut Vec<u8>,
    index: usize,
    value: u8,
    limit: usize,
    cursor: &mut sparse::Cursor,
) -> Result<bool> {
    if !is_dense(bytes) {
        match sparse::raise(bytes, index, value, limit, cursor)? {
            Some(changed) => return Ok(changed),
            None => make_dense(bytes)?,
        }
    }
    Ok(dense::raise(&mut bytes[HEADER..], index, value))
}
