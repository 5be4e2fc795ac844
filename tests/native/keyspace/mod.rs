//! The keyspace and the structures under it, each against a simple model.

mod deadlines;
mod entry;
mod expiry;
mod glob;
mod hash;
mod lazy_free;
mod packed;
mod table;

use proptest::prelude::*;
use redlet::keyspace::{Clock, Keyspace};
use redlet::random::Rng;
use redlet::types::Thresholds;
use redlet::types::hash::Hash;

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, failure_persistence: None, ..ProptestConfig::default() }
}

/// Byte strings of a few letters, with lengths on both sides of each of `limits`.
fn bytes_around(limits: &'static [usize]) -> impl Strategy<Value = Vec<u8>> {
    let near_limit = (prop::sample::select(limits), 0..3usize).prop_map(|(limit, step)| limit + step - 1);
    let len = prop_oneof![3 => 0..4usize, 1 => near_limit];
    (len, prop::sample::select(&b"ab\0\xff"[..])).prop_map(|(len, byte)| vec![byte; len])
}

fn name(number: usize) -> Vec<u8> {
    number.to_string().into_bytes()
}

/// Its clock stays at 0.
fn keyspace() -> Keyspace {
    Keyspace::new(Clock::new(Box::new(|| 0.0)), Rng::new(1))
}

/// A table of `len` fields, every other one with a deadline.
fn big_hash(len: usize) -> Hash {
    let mut hash = Hash::default();
    for number in 0..len {
        hash.set(&name(number), b"value", &Thresholds::default());
        hash.set_deadline(&name(number), (number % 2 == 0).then_some(1000));
    }
    hash
}
