use std::collections::BTreeMap;

use proptest::prelude::*;
use redlet::types::hash::{Field, Hash};
use redlet::types::{Collection, Thresholds};

use super::{bytes_around, cases};

type Model = BTreeMap<Vec<u8>, (Vec<u8>, Option<i64>)>;

#[derive(Clone, Debug)]
enum Step {
    Set(Vec<u8>),
    Update(Vec<u8>),
    Remove,
    Deadline(Option<i64>),
    RemoveDue(i64),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        3 => bytes_around(&[255]).prop_map(Step::Set),
        3 => bytes_around(&[255]).prop_map(Step::Update),
        1 => Just(Step::Remove),
        6 => prop::option::weighted(0.9, 0..20i64).prop_map(Step::Deadline),
        1 => (0..20i64).prop_map(Step::RemoveDue),
    ]
}

fn owned(field: Field) -> (Vec<u8>, (Vec<u8>, Option<i64>)) {
    (field.name.to_vec(), (field.value.to_vec(), field.deadline))
}

fn soonest(model: &Model) -> Option<i64> {
    model.values().filter_map(|(_, deadline)| *deadline).min()
}

fn apply(hash: &mut Hash, model: &mut Model, name: Vec<u8>, step: Step, limits: &Thresholds) {
    match step {
        Step::Set(value) => {
            assert_eq!(hash.set(&name, &value, limits), model.insert(name, (value, None)).is_none());
        }
        Step::Update(value) => {
            assert_eq!(hash.update(&name, &value, limits), !model.contains_key(&name));
            model.entry(name).or_default().0 = value;
        }
        Step::Remove => assert_eq!(hash.remove(&name), model.remove(&name).is_some()),
        Step::Deadline(deadline) => {
            hash.set_deadline(&name, deadline);
            model.entry(name).and_modify(|field| field.1 = deadline);
        }
        Step::RemoveDue(now) => {
            let due = soonest(model).filter(|&deadline| deadline <= now);
            let removed = hash.remove_due(now, &mut |name| assert_eq!(model.remove(name).unwrap().1, due));
            assert_eq!(removed, due.is_some());
        }
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn agrees_with_a_map_in_every_form(
        hash_entries in prop_oneof![0..12usize, Just(512)],
        hash_value in prop::sample::select(&[64, 1000][..]),
        steps in prop::collection::vec((bytes_around(&[127]), step(), 0..20i64), 0..120),
    ) {
        let limits = Thresholds { hash_entries, hash_value, ..Thresholds::default() };
        let (mut hash, mut model) = (Hash::default(), Model::new());
        for (name, step, time) in steps {
            apply(&mut hash, &mut model, name.clone(), step, &limits);
            prop_assert_eq!(hash.len(), model.len());
            prop_assert_eq!(hash.get(&name).map(|field| owned(field).1), model.get(&name).cloned());
            prop_assert_eq!(&hash.iter().map(owned).collect::<Model>(), &model);
            prop_assert_eq!(hash.soonest_deadline(), soonest(&model));
            prop_assert_eq!(hash.outlives(time), model.values().any(|field| field.1.is_none_or(|at| at > time)));
            prop_assert!(model.len() <= hash_entries || hash.encoding() == "hashtable");
        }
        let copy = hash.clone();
        prop_assert_eq!((0..copy.len()).map(copy.numbered()).map(owned).collect::<Model>(), model);
    }
}
