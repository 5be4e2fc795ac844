//! Whatever happens to keys, the two deadline heaps say what a walk over all the data would.

use proptest::prelude::*;
use redlet::commands::FAMILIES;
use redlet::engine::{Connection, Engine, Mode};
use redlet::keyspace::{Database, Keyspace};
use redlet::memory;
use redlet::types::hash::Hash;

use super::cases;

/// `k` and `j` stand for keys, `f` for a field, `t` for a TTL and `d` for a database.
const COMMANDS: &[&str] = &[
    "HSETEX k PX t FIELDS 1 f v",
    "HSETEX k PX t FIELDS 2 f v other v",
    "HSETEX j PX t FIELDS 1 f v",
    "HSET k f v",
    "HPEXPIRE k t FIELDS 1 f",
    "HPERSIST k FIELDS 1 f",
    "HGET k f",
    "HDEL k f",
    "SET k v PX t",
    "SUNIONSTORE k j",
    "PEXPIRE k t",
    "PERSIST k",
    "DEL k",
    "RENAME k j",
    "MOVE k d",
    "COPY k j DB d REPLACE",
    "SELECT d",
    "SWAPDB 0 d",
    "SCAN 0",
    "CONFIG SET hash-max-listpack-entries d",
];

#[derive(Clone, Debug)]
enum Step {
    Run(Vec<String>),
    Wait(i64),
    Tick(usize),
    Evict,
    Flush,
}

fn step() -> impl Strategy<Value = Step> {
    let command = (prop::sample::select(COMMANDS), [0..6u8, 0..6, 0..3, 1..60, 0..3]);
    let words = command.prop_map(|(template, numbers)| {
        let fill = |word: &str| "kjftd".find(word).map_or(word.to_owned(), |at| numbers[at].to_string());
        template.split(' ').map(fill).collect()
    });
    prop_oneof![
        60 => words.prop_map(Step::Run),
        6 => (-3..15i64).prop_map(Step::Wait),
        3 => (1..4usize).prop_map(Step::Tick),
        2 => Just(Step::Evict),
        1 => Just(Step::Flush),
    ]
}

fn soonest_fields(database: &Database) -> impl Iterator<Item = i64> {
    let hashes = database.entries().iter().filter_map(|entry| entry.to::<Hash>().ok());
    hashes.filter_map(|hash| hash.iter().filter_map(|field| field.deadline).min())
}

fn check_heaps(keys: &Keyspace) {
    let mut all = Vec::new();
    for database in keys.databases() {
        let of_keys = database.entries().iter().filter_map(|entry| database.deadline(entry));
        assert_eq!(database.keys_with_ttl(), of_keys.clone().count());
        assert_eq!(database.hashes_with_field_ttls(), soonest_fields(database).count());
        all.extend(of_keys.chain(soonest_fields(database)));
    }
    assert_eq!(keys.next_expiry(), all.into_iter().min());
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn the_heaps_follow_every_move(steps in prop::collection::vec(step(), 0..250)) {
        let options: &[[&[u8]; 2]] = &[[b"maxmemory-policy", b"allkeys-random"]];
        let now = std::rc::Rc::new(std::cell::Cell::new(1000));
        let clock = now.clone();
        let mut engine = Engine::new(FAMILIES, 1, options, Box::new(move || clock.get() as f64)).unwrap();
        let client = engine.connect(Connection::default()).unwrap();
        for step in steps {
            engine.keys.clock.set(now.get() as f64);
            engine.keys.schedule_changed = false;
            let promised = engine.keys.next_expiry();
            match step {
                Step::Run(words) => {
                    engine.exec(client, &words.iter().map(String::as_bytes).collect::<Vec<_>>(), Mode::Immediate);
                    prop_assert!(!engine.reply.as_bytes().starts_with(b"-ERR unknown"));
                    engine.reply.clear();
                }
                Step::Wait(millis) => now.set(now.get() + millis),
                Step::Tick(budget) => prop_assert!(engine.tick(budget).expired <= budget),
                Step::Evict => drop(engine.keys.shrink_to(memory::used() - 1)),
                Step::Flush => engine.keys.flush(Some(0), true),
            }
            check_heaps(&engine.keys);
            let is_sooner = engine.keys.next_expiry().is_some_and(|at| promised.is_none_or(|was| at < was));
            prop_assert!(engine.keys.schedule_changed || !is_sooner, "the host must hear of a sooner deadline");
        }

        engine.keys.clock.set(1e6);
        engine.tick(usize::MAX);
        check_heaps(&engine.keys);
        prop_assert_eq!(engine.keys.next_expiry(), None);
    }
}
