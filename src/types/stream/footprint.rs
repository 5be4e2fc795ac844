//! What a stream would take up in Redis. That decides where its nodes end, and XINFO reports it.

use super::Id;
use crate::text::parse_i64;

/// A listpack's header and its end marker.
pub const LISTPACK: usize = 7;

/// An integer in a listpack, with its trailing length.
pub fn of_integer(value: i64) -> usize {
    match value {
        0..128 => 2,
        -4096..4096 => 3,
        -32_768..32_768 => 4,
        -8_388_608..8_388_608 => 5,
        -2_147_483_648..2_147_483_648 => 6,
        _ => 10,
    }
}

/// A string in a listpack, with its trailing length.
pub fn of_string(bytes: &[u8]) -> usize {
    if let Some(value) = parse_i64(bytes) {
        return of_integer(value);
    }
    let len = bytes.len() + 1 + usize::from(bytes.len() >= 64) + 3 * usize::from(bytes.len() >= 4096);
    len + 1 + [128, 16_383, 2_097_151, 268_435_455].iter().filter(|&&step| len >= step).count()
}

/// The nodes of a compressed radix tree over these ascending IDs: a leaf for each, a node for each fork,
/// and one for each run of bytes between those.
pub fn radix_nodes(mut ids: impl Iterator<Item = Id>) -> usize {
    const LEAF_DEPTH: i32 = 16;
    let Some(mut previous) = ids.next() else { return 1 };
    let (mut nodes, mut open_forks) = (0, Vec::new());
    loop {
        let id = ids.next();
        // After the last ID, a fork above the root closes all the others.
        let fork = id.map_or(-1, |id| (id.to_bits() ^ previous.to_bits()).leading_zeros() as i32 / 8);
        let mut child = LEAF_DEPTH;
        while let Some(closed) = open_forks.pop_if(|depth| *depth > fork) {
            nodes += 1 + usize::from(child > closed + 1);
            child = closed;
        }
        nodes += 1 + usize::from(child > fork + 1);
        let Some(id) = id else { return nodes };
        if open_forks.last() != Some(&fork) {
            open_forks.push(fork);
        }
        previous = id;
    }
}
