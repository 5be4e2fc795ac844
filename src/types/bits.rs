//! Strings as rows of bits. Bit 0 is the highest of the first byte, and past the end all bits are 0.

use std::ops::Range;

/// Reads `width` bits (1 to 64) at `offset` as an unsigned number.
pub fn read(bytes: &[u8], offset: u64, width: u32) -> u64 {
    let (span, spare) = span_of(offset, width);
    let byte = |at| usize::try_from(at).ok().and_then(|at: usize| bytes.get(at)).map_or(0, |&byte| byte);
    let window = span.fold(0, |window, at| window << 8 | u128::from(byte(at)));
    (window >> spare) as u64 & mask(width)
}

/// Writes the low `width` bits of `value` at `offset`, which with them must lie inside `bytes`.
pub fn write(bytes: &mut [u8], offset: u64, width: u32, value: u64) {
    let (span, spare) = span_of(offset, width);
    let (mut value, mut mask) = (u128::from(value) << spare, u128::from(mask(width)) << spare);
    for byte in bytes[span.start as usize..span.end as usize].iter_mut().rev() {
        *byte = *byte & !mask as u8 | (value & mask) as u8;
        (value, mask) = (value >> 8, mask >> 8);
    }
}

/// The bytes that a field touches, and how many bits of the last come after it.
fn span_of(offset: u64, width: u32) -> (Range<u64>, u64) {
    let (first, bits) = (offset / 8, offset % 8 + u64::from(width));
    (first..first + bits.div_ceil(8), bits.next_multiple_of(8) - bits)
}

fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

/// Splits a range of bits into those before its whole 8-byte words, the words, and those after.
fn split(bytes: &[u8], bits: Range<u64>) -> (Range<u64>, &[[u8; 8]], Range<u64>) {
    let start = bits.start.next_multiple_of(8).min(bits.end);
    let words = bytes[(start / 8) as usize..(bits.end / 8) as usize].as_chunks().0;
    (bits.start..start, words, start + words.len() as u64 * 64..bits.end)
}

/// The bits of a range shorter than a word, at the top of one, flipped where `flip` is set.
fn edge(bytes: &[u8], bits: &Range<u64>, flip: u64) -> u64 {
    let width = (bits.end - bits.start) as u32;
    if width == 0 { 0 } else { (read(bytes, bits.start, width) ^ flip) << (64 - width) }
}

/// Counts the ones in a range of bits inside `bytes`.
pub fn count(bytes: &[u8], bits: Range<u64>) -> u64 {
    let (head, words, tail) = split(bytes, bits);
    let ones = |word: u64| u64::from(word.count_ones());
    let in_words: u64 = words.iter().map(|&word| ones(u64::from_ne_bytes(word))).sum();
    ones(edge(bytes, &head, 0)) + in_words + ones(edge(bytes, &tail, 0))
}

/// The first `bit` in a range of bits inside `bytes`.
pub fn find(bytes: &[u8], bits: Range<u64>, bit: bool) -> Option<u64> {
    let (head, words, tail) = split(bytes, bits);
    let flip = if bit { 0 } else { u64::MAX };
    let first_one = |start: u64, word: u64| (word != 0).then(|| start + u64::from(word.leading_zeros()));
    let in_words = || {
        let at = words.iter().position(|&word| u64::from_ne_bytes(word) != flip)?;
        first_one(head.end + at as u64 * 64, u64::from_be_bytes(words[at]) ^ flip)
    };
    first_one(head.start, edge(bytes, &head, flip))
        .or_else(in_words)
        .or_else(|| first_one(tail.start, edge(bytes, &tail, flip)))
}

/// What BITOP makes of a first string and the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    And,
    Or,
    Xor,
    Not,
    /// In the first, and in none of the others.
    FirstOnly,
    /// In any of the others, and not in the first.
    OthersOnly,
    /// In the first, and in any of the others.
    FirstAndAny,
    /// In exactly one.
    One,
}

const BLOCK_WORDS: usize = 128;

/// Appends the result to `output`, which is empty, until it is `len` bytes long.
pub fn combine(operation: Operation, first: &[u8], others: &[&[u8]], len: usize, output: &mut Vec<u8>) {
    while output.len() < len {
        let at = output.len();
        let size = (len - at).min(BLOCK_WORDS * 8);
        // Of the others: the bits in all, in any, in an odd number, and in several.
        let mut tallies = [[u64::MAX, 0, 0, 0]; BLOCK_WORDS];
        let tallies = &mut tallies[..size.div_ceil(8)];
        for other in others {
            for ([all, any, odd, several], word) in tallies.iter_mut().zip(block_at(other, at)) {
                let word = u64::from_ne_bytes(word);
                (*all, *any, *odd, *several) =
                    (*all & word, *any | word, *odd ^ word, *several | *any & word);
            }
        }
        let mut block = block_at(first, at);
        for (&mut [all, any, odd, several], word) in tallies.iter_mut().zip(&mut block) {
            let first = u64::from_ne_bytes(*word);
            *word = u64::to_ne_bytes(match operation {
                Operation::And => first & all,
                Operation::Or => first | any,
                Operation::Xor => first ^ odd,
                Operation::Not => !first,
                Operation::FirstOnly => first & !any,
                Operation::OthersOnly => !first & any,
                Operation::FirstAndAny => first & any,
                Operation::One => (first ^ any) & !several,
            });
        }
        output.extend_from_slice(&block.as_flattened()[..size]);
    }
}

fn block_at(bytes: &[u8], at: usize) -> [[u8; 8]; BLOCK_WORDS] {
    let mut block = [[0; 8]; BLOCK_WORDS];
    let bytes = bytes.get(at..).unwrap_or_default();
    let len = bytes.len().min(BLOCK_WORDS * 8);
    block.as_flattened_mut()[..len].copy_from_slice(&bytes[..len]);
    block
}
