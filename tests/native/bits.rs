//! Bit operations against a row of booleans.

use proptest::collection::vec;
use proptest::prelude::*;
use redlet::types::bits::{self, Operation};

fn unpacked(bytes: &[u8]) -> Vec<bool> {
    (0..bytes.len() * 8).map(|at| bytes[at / 8] & 0x80 >> (at % 8) != 0).collect()
}

/// Mostly one value, so that searches run across whole words.
fn runs() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![Just(0), Just(255)]
        .prop_flat_map(|usual| vec(prop_oneof![15 => Just(usual), 1 => any::<u8>()], 9..50))
}

/// A result bit, from the first string's bit and how many of how many others are set.
type Rule = fn(bool, usize, usize) -> bool;

const RULES: [(Operation, Rule); 8] = [
    (Operation::And, |first, set, others| first && set == others),
    (Operation::Or, |first, set, _| first || set > 0),
    (Operation::Xor, |first, set, _| first != (set % 2 == 1)),
    (Operation::Not, |first, _, _| !first),
    (Operation::FirstOnly, |first, set, _| first && set == 0),
    (Operation::OthersOnly, |first, set, _| !first && set > 0),
    (Operation::FirstAndAny, |first, set, _| first && set > 0),
    (Operation::One, |first, set, _| usize::from(first) + set == 1),
];

proptest! {
    #[test]
    fn ranges_are_counted_and_searched(bytes in runs(), ends in (0..400usize, 0..400usize), bit: bool) {
        let row = unpacked(&bytes);
        let (start, end) = (ends.0.min(ends.1).min(row.len()), ends.0.max(ends.1).min(row.len()));
        let range = start as u64..end as u64;
        prop_assert_eq!(bits::count(&bytes, range.clone()), (start..end).filter(|&at| row[at]).count() as u64);
        prop_assert_eq!(bits::find(&bytes, range, bit), (start..end).find(|&at| row[at] == bit).map(|at| at as u64));
    }

    #[test]
    fn a_field_changes_only_its_own_bits(mut bytes in vec(any::<u8>(), 12), offset in 0..=32u64, width in 1..=64u32, value: u64) {
        let mut row = unpacked(&bytes);
        (0..width).for_each(|at| row[offset as usize + at as usize] = value >> (width - 1 - at) & 1 == 1);
        bits::write(&mut bytes, offset, width, value);
        prop_assert_eq!(unpacked(&bytes), row);
        prop_assert_eq!(bits::read(&bytes, offset, width), value << (64 - width) >> (64 - width));
    }

    #[test]
    fn strings_combine_bit_by_bit(strings in vec(vec(any::<u8>(), 0..1500), 1..5), rule in 0..RULES.len()) {
        let (operation, rule) = RULES[rule];
        let rows: Vec<_> = strings.iter().map(|bytes| unpacked(bytes)).collect();
        let len = strings.iter().map(Vec::len).max().unwrap();
        let expected = (0..len * 8).map(|at| {
            let is_set = |row: &&Vec<bool>| row.get(at) == Some(&true);
            rule(is_set(&&rows[0]), rows[1..].iter().filter(is_set).count(), rows.len() - 1)
        });
        let (others, mut output) = (strings[1..].iter().map(Vec::as_slice).collect::<Vec<_>>(), Vec::new());
        bits::combine(operation, &strings[0], &others, len, &mut output);
        prop_assert!(unpacked(&output).into_iter().eq(expected));
    }
}
