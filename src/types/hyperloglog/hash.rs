//! Which register an element falls in, and the value it offers.

use super::REGISTERS;

const INDEX_BITS: u32 = REGISTERS.ilog2();
/// The bits of a hash that are left to count zeros in.
pub const VALUE_BITS: usize = 64 - INDEX_BITS as usize;
const SEED: u64 = 0xadc8_3b19;

pub fn register_of(element: &[u8]) -> (usize, u8) {
    let hash = murmur_64a(element);
    (hash as usize % REGISTERS, (hash >> INDEX_BITS | 1 << VALUE_BITS).trailing_zeros() as u8 + 1)
}

/// Austin Appleby's MurmurHash64A.
fn murmur_64a(bytes: &[u8]) -> u64 {
    let multiply = |word: u64| word.wrapping_mul(0xc6a4_a793_5bd1_e995);
    let fold_down = |word: u64| word ^ word >> 47;
    let (words, tail) = bytes.as_chunks();
    let mut hash = words.iter().fold(SEED ^ multiply(bytes.len() as u64), |hash, &word| {
        multiply(hash ^ multiply(fold_down(multiply(u64::from_le_bytes(word)))))
    });
    if !tail.is_empty() {
        hash = multiply(hash ^ tail.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)));
    }
    fold_down(multiply(fold_down(hash)))
}
