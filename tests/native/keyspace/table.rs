use std::collections::{HashMap, HashSet};

use proptest::prelude::*;
use redlet::random::Rng;
use redlet::types::table::{Table, seed_hashing};

use super::{cases, name};

type Numbers = Table<(Box<[u8]>, usize)>;

/// Adds the next numbers, or removes items at random, until there are `len`. Returns what it removed.
fn resize(table: &mut Numbers, len: usize, next: &mut usize, rng: &mut Rng) -> Vec<usize> {
    while table.len() < len {
        table.push((name(*next).into(), *next));
        *next += 1;
    }
    (len..table.len()).map(|_| table.swap_remove(rng.below(table.len())).1).collect()
}

proptest! {
    #![proptest_config(cases(24))]

    /// The sizes are big enough for shards to split and merge, and for chunks to come and go.
    #[test]
    fn finds_what_it_holds_and_nothing_else(
        seed: u64,
        sizes in prop::collection::vec(prop_oneof![0..3usize, 0..9000usize], 1..8),
    ) {
        seed_hashing(seed);
        let (mut table, mut rng, mut next) = (Numbers::default(), Rng::new(seed), 0);
        let mut removed = HashSet::new();
        for size in sizes {
            removed.extend(resize(&mut table, size, &mut next, &mut rng));
            prop_assert_eq!(table.iter().count(), size);
            for number in 0..next {
                let found = table.get(&name(number)).map(|item| item.1);
                prop_assert_eq!(found, (!removed.contains(&number)).then_some(number));
            }
        }
    }

    #[test]
    fn a_scan_returns_every_item_that_stays_however_the_table_grows_and_shrinks(
        seed: u64,
        start in 0..5000usize,
        count in 1..400usize,
        changes in prop::collection::vec(-700..700isize, 1..20),
    ) {
        let (mut table, mut rng, mut next) = (Numbers::default(), Rng::new(seed), 0);
        resize(&mut table, start, &mut next, &mut rng);
        let mut owed: HashSet<usize> = (0..start).collect();
        let mut cursor = 0;
        for (step, &change) in changes.iter().cycle().enumerate() {
            prop_assert!(step <= start / count, "growth must not prolong a scan");
            let slots = table.scan(cursor, count);
            prop_assert!(slots.len() <= count);
            cursor = slots.start as u64;
            for slot in slots {
                owed.remove(&table[slot].1);
            }
            if cursor == 0 {
                break;
            }
            let len = table.len().saturating_add_signed(change);
            for number in resize(&mut table, len, &mut next, &mut rng) {
                owed.remove(&number);
            }
        }
        prop_assert_eq!(owed, HashSet::new());
    }

    #[test]
    fn agrees_with_a_map(steps in prop::collection::vec((0..40usize, any::<Option<usize>>()), 0..400)) {
        let (mut table, mut model) = (Numbers::default(), HashMap::new());
        for (key, value) in steps {
            let removed = table.remove(&name(key)).map(|item| item.1);
            prop_assert_eq!(removed, model.remove(&key));
            if let Some(value) = value {
                table.push((name(key).into(), value));
                model.insert(key, value);
            }
            prop_assert_eq!(table.len(), model.len());
        }
    }
}

#[test]
fn gives_its_memory_back_as_it_shrinks() {
    let (mut table, mut rng, mut next) = (Numbers::default(), Rng::new(1), 0);
    resize(&mut table, 50_000, &mut next, &mut rng);
    let full = table.heap_bytes(1, |_| 0);
    resize(&mut table, 100, &mut next, &mut rng);
    assert!(table.heap_bytes(1, |_| 0) < full / 30);
    resize(&mut table, 0, &mut next, &mut rng);
    assert_eq!(table.heap_bytes(1, |_| 0), 0);
}
