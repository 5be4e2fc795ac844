use proptest::prelude::*;
use redlet::keyspace::{Entry, Keyspace};
use redlet::memory;

use super::{big_hash, cases, keyspace, name};

fn filled(sizes: &[usize]) -> Keyspace {
    let mut keys = keyspace();
    for (number, &size) in sizes.iter().enumerate() {
        keys.add(Entry::new(&name(number), big_hash(size).into()), Some(5000), None);
    }
    keys
}

fn sizes() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(prop_oneof![1..4usize, 63..67usize, 1..3000usize], 1..8)
}

/// Frees all that waits, and returns the work that it took.
fn drain(keys: &mut Keyspace, budget: usize) -> usize {
    let mut total = 0;
    while !keys.lazy_free.is_idle() {
        let spent = keys.lazy_free.free_some(budget);
        // A small value is freed whole, so a slice may run over by one of those.
        assert!((1..=budget + 64).contains(&spent), "spent {spent} of {budget}");
        total += spent;
    }
    assert_eq!(keys.lazy_free.pending, 0);
    total
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn only_big_values_wait_and_they_go_in_slices(sizes in sizes(), budget in 1..500usize, lazily: bool) {
        let before = memory::used();
        let mut keys = filled(&sizes);
        prop_assert!((0..sizes.len()).all(|number| keys.delete(&name(number), lazily)));
        let waiting = sizes.iter().filter(|&&size| lazily && size > 64);
        prop_assert_eq!(keys.lazy_free.pending, waiting.clone().count());
        prop_assert_eq!(drain(&mut keys, budget), waiting.map(|size| size + 1).sum::<usize>());
        drop(keys);
        prop_assert_eq!(memory::used(), before);
    }

    #[test]
    fn a_flushed_database_goes_in_slices_down_to_its_last_byte(sizes in sizes(), budget in 1..500usize) {
        let mut keys = keyspace();
        keys.flush(None, true);
        let empty = memory::used();
        drop(keys);
        let mut keys = filled(&sizes);
        keys.flush(None, true);
        // The flush itself frees one slice, of 1,024 and at most one small value more.
        prop_assert_eq!(keys.lazy_free.pending + keys.lazy_free.freed as usize, sizes.len());
        prop_assert!(drain(&mut keys, budget) + 1024 + 64 >= sizes.iter().sum());
        prop_assert_eq!(keys.lazy_free.freed, sizes.len() as u64);
        prop_assert_eq!(memory::used(), empty);
    }
}
