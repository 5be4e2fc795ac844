//! HyperLogLog strings against plain registers.

use proptest::collection::vec;
use proptest::prelude::*;
use redlet::types::hyperloglog::{self as hll, REGISTERS, Registers};

fn registers_of(bytes: &[u8]) -> Registers {
    let mut registers = [0; REGISTERS];
    hll::merge_into(bytes, &mut registers).unwrap();
    registers
}

/// Crowded at both ends, so that runs meet and split.
fn raises() -> impl Strategy<Value = Vec<(usize, u8)>> {
    let index = prop_oneof![0..24usize, REGISTERS - 8..REGISTERS, 0..REGISTERS];
    vec((index, prop_oneof![200 => 1..3u8, 20 => 1..=32u8, 1 => 33..=51u8]), 0..60)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn either_encoding_keeps_the_highest_values(batches in vec(raises(), 1..4), limit in 0..600usize) {
        let (mut bytes, mut one_by_one, mut model) = (hll::EMPTY.to_vec(), hll::EMPTY.to_vec(), [0; REGISTERS]);
        for mut batch in batches {
            batch.sort_unstable();
            batch.dedup_by_key(|(index, _)| *index);
            let mut together = [0; REGISTERS];
            for (index, value) in batch {
                let mut alone = [0; REGISTERS];
                (alone[index], together[index], model[index]) = (value, value, value.max(model[index]));
                hll::raise_all(&mut one_by_one, &alone, limit).unwrap();
            }
            hll::raise_all(&mut bytes, &together, limit).unwrap();
            prop_assert!(registers_of(&bytes) == model);
            prop_assert_eq!(&bytes, &one_by_one);
        }
        prop_assert_eq!(hll::recount(&mut bytes), Ok(hll::estimate(&model)));
    }

    #[test]
    fn forged_runs_are_refused_unless_they_cover_the_registers(
        body in vec(prop_oneof![any::<u8>(), Just(0x7f), Just(0xff)], 0..12),
        elements in vec(any::<[u8; 3]>(), 20),
    ) {
        let mut bytes = [&hll::EMPTY[..16], &body].concat();
        let is_whole = hll::sparse::runs(&body).map(|run| run.len).sum::<usize>() == REGISTERS;
        for element in elements {
            prop_assert!(hll::add(&mut bytes, &element, 3000).is_ok() || !is_whole);
        }
        prop_assert_eq!(hll::recount(&mut bytes).is_ok(), is_whole);
        prop_assert_eq!(hll::make_dense(&mut bytes).is_ok(), is_whole);
    }
}
