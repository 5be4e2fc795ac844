use proptest::prelude::*;
use redlet::keyspace::{Entry, Ttl};
use redlet::memory;
use redlet::types::Collection;
use redlet::types::hash::Hash;
use redlet::types::string::Str;
use redlet::types::table::Keyed;

use super::{big_hash, bytes_around, cases, keyspace};

/// Around the longest key whose length fits in the header.
fn key() -> impl Strategy<Value = Vec<u8>> {
    bytes_around(&[40, (1 << 18) - 1])
}

/// Integers, and strings around their size and around the limits of embedding and of inlining.
fn value() -> impl Strategy<Value = Vec<u8>> {
    let number = prop_oneof![-2..10_002i64, any::<i64>()];
    prop_oneof![number.prop_map(|number| number.to_string().into_bytes()), bytes_around(&[8, 41, 1024])]
}

fn holds(entry: &Entry, key: &[u8], value: &[u8]) -> bool {
    entry.key() == key && entry.as_str().is_some_and(|string| *string.bytes() == *value)
}

proptest! {
    #![proptest_config(cases(256))]

    #[test]
    fn a_string_survives_copy_and_rename_and_is_freed_once(first in key(), second in key(), value in value()) {
        let before = memory::used();
        let entry = Entry::string(&first, Str::detect(&value), true);
        prop_assert_eq!(entry.heap_bytes(0), memory::used() - before);
        prop_assert!(holds(&entry, &first, &value));
        let copy = entry.copied(&second);
        prop_assert!(holds(&entry.renamed(&second), &second, &value));
        prop_assert!(holds(&copy, &second, &value));
        drop(copy);
        prop_assert_eq!(memory::used(), before);
    }

    #[test]
    fn any_string_can_overwrite_any_other(key in key(), values in prop::collection::vec(value(), 1..8)) {
        let mut keys = keyspace();
        keys.set(&key, Str::Int(0), Ttl::At(77));
        for value in values {
            keys.set(&key, Str::detect(&value), Ttl::Keep);
            let entry = keys.peek(&key).unwrap();
            prop_assert!(holds(entry, &key, &value));
            prop_assert_eq!(entry.is_shared_integer(), matches!(Str::detect(&value), Str::Int(0..10_000)));
            prop_assert_eq!(keys.deadline_of(&key), Some(77));
        }
    }

    #[test]
    fn a_collection_is_moved_by_rename_and_cloned_by_copy(first in key(), second in key(), len in 1..50usize) {
        let before = memory::used();
        let entry = Entry::new(&first, big_hash(len).into());
        prop_assert_eq!(entry.heap_bytes(0), memory::used() - before);
        let address = |entry: &Entry| std::ptr::from_ref(entry.to::<Hash>().unwrap());
        let (original, copy) = (address(&entry), entry.copied(&second));
        prop_assert_eq!(address(&entry.renamed(&second)), original);
        prop_assert_ne!(address(&copy), original);
        prop_assert_eq!(copy.to::<Hash>().unwrap().len(), len);
        drop(copy);
        prop_assert_eq!(memory::used(), before);
    }
}
