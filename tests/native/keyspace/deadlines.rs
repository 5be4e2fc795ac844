use proptest::prelude::*;
use proptest::sample::Index;
use redlet::types::deadlines::{Deadlines, Places};

use super::cases;

/// Each item's place in the heap.
struct Items(Vec<Option<usize>>);

impl Places for Items {
    fn place(&self, slot: usize) -> Option<usize> {
        self.0[slot]
    }

    fn set_place(&mut self, slot: usize, place: Option<usize>) {
        self.0[slot] = place;
    }
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn knows_every_deadline_the_soonest_and_the_mean(
        steps in prop::collection::vec(
            (any::<Index>(), prop::option::weighted(0.8, prop_oneof![0..50i64, any::<i64>()]), 0..10u8),
            0..500,
        ),
    ) {
        let (mut heap, mut items, mut model) = (Deadlines::default(), Items(vec![None; 120]), vec![None; 120]);
        for (slot, deadline, dice) in steps {
            let slot = slot.index(model.len());
            match deadline {
                Some(deadline) => heap.set(&mut items, slot, deadline),
                None => prop_assert_eq!(heap.clear(&mut items, slot), model[slot]),
            }
            model[slot] = deadline;
            if deadline.is_none() && dice < 5 && slot + 1 < model.len() {
                model.swap_remove(slot);
                items.0.swap_remove(slot);
                heap.follow(&items, slot);
            }

            for (slot, &deadline) in model.iter().enumerate() {
                prop_assert_eq!(items.0[slot].map(|place| heap.at(place)), deadline.map(|at| (at, slot)));
            }
            let deadlines = model.iter().flatten().copied();
            let (count, sum) = (deadlines.clone().count(), deadlines.clone().map(i128::from).sum::<i128>());
            prop_assert_eq!(heap.len(), count);
            prop_assert_eq!(heap.soonest().map(|(deadline, _)| deadline), deadlines.min());
            prop_assert_eq!(heap.mean().map(i128::from), sum.checked_div(count as i128));
        }

        let mut drained = Vec::new();
        while let Some((_, slot)) = heap.soonest() {
            drained.extend(heap.clear(&mut items, slot));
        }
        prop_assert!(drained.is_sorted());
    }
}
