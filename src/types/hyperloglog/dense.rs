//! Six bits for each register, from the low end of each byte: four registers in every three bytes.

use super::REGISTERS;

pub const BYTES: usize = REGISTERS / 4 * 3;

fn group_bits([low, middle, high]: [u8; 3]) -> u32 {
    u32::from_le_bytes([low, middle, high, 0])
}

/// Calls `visit` with each register's index and value.
#[inline]
pub fn for_each(body: &[u8], mut visit: impl FnMut(usize, u8)) {
    for (group, &bytes) in body[..BYTES].as_chunks().0.iter().enumerate() {
        let bits = group_bits(bytes);
        (0..4).for_each(|place| visit(group * 4 + place, (bits >> (6 * place)) as u8 & 63));
    }
}

/// False if the register is at least `value` already.
pub fn raise(body: &mut [u8], index: usize, value: u8) -> bool {
    let (group, shift) = (&mut body.as_chunks_mut().0[index / 4], 6 * (index % 4));
    let bits = group_bits(*group);
    let is_higher = u32::from(value) > bits >> shift & 63;
    if is_higher {
        group.copy_from_slice(&(bits & !(63 << shift) | u32::from(value) << shift).to_le_bytes()[..3]);
    }
    is_higher
}
