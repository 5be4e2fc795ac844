use proptest::prelude::*;
use proptest::sample::Index;
use redlet::types::packed::Packed;

use super::{bytes_around, cases};

fn elements() -> impl Strategy<Value = Vec<Vec<u8>>> {
    prop::collection::vec(bytes_around(&[255, 256, 1000]), 0..4)
}

fn assert_holds(packed: &Packed, model: &[Vec<u8>]) {
    assert_eq!(packed.len(), model.len());
    assert!(packed.iter().eq(model));
    assert!(packed.iter().rev().eq(model.iter().rev()));
}

proptest! {
    #![proptest_config(cases(128))]

    #[test]
    fn splices_like_a_vector(steps in prop::collection::vec((any::<Index>(), 0..3usize, elements()), 0..40)) {
        let (mut packed, mut model) = (Packed::default(), Vec::new());
        for (at, removed, inserted) in steps {
            let at = at.index(model.len() + 1);
            let removed = removed.min(model.len() - at);
            let slices: Vec<&[u8]> = inserted.iter().map(Vec::as_slice).collect();
            packed.splice(packed.offset_of(at), removed, &slices);
            model.splice(at..at + removed, inserted);
            assert_holds(&packed, &model);
        }
    }

    #[test]
    fn finds_splits_and_joins(
        rows in prop::collection::vec([bytes_around(&[255]), bytes_around(&[255])], 0..12),
        wanted in bytes_around(&[255]),
        stride in 1..3usize,
        cut: Index,
    ) {
        let (mut packed, model) = (Packed::default(), rows.concat());
        model.iter().for_each(|element| packed.push(element));
        let position = (0..model.len()).step_by(stride).find(|&index| model[index] == wanted);
        prop_assert_eq!(packed.find(&wanted, stride), position.map(|index| packed.offset_of(index)));

        let cut = cut.index(model.len() + 1);
        let tail = packed.split_off(packed.offset_of(cut));
        assert_holds(&packed, &model[..cut]);
        assert_holds(&tail, &model[cut..]);
        packed.append(&tail);
        assert_holds(&packed, &model);
    }
}
