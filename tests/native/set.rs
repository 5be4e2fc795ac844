//! The set, in each of its encodings, against a `BTreeSet`.

use std::collections::BTreeSet;

use proptest::prelude::*;
use redlet::random::Rng;
use redlet::types::set::{Set, difference, intersection, smallest_first, union};
use redlet::types::string::Str;
use redlet::types::{Collection, Thresholds};

type Model = BTreeSet<Vec<u8>>;

fn thresholds(entries: usize) -> Thresholds {
    Thresholds { intset_entries: entries * 2, set_entries: entries, set_value: 64, ..Thresholds::default() }
}

/// Integers of every width and, `words` times in a hundred, something else.
fn member(rng: &mut Rng, words: usize) -> Vec<u8> {
    let number = (rng.below(40) as i64 - 20) << [0, 0, 0, 11, 27, 58][rng.below(6)];
    format!("{}{number}", if rng.below(100) < words { "0" } else { "" }).into_bytes()
}

fn owned<'a>(members: impl Iterator<Item = Str<'a>>) -> Vec<Vec<u8>> {
    let mut members: Vec<_> = members.map(|member| member.bytes().to_vec()).collect();
    members.sort();
    members
}

fn random_set(rng: &mut Rng, limits: &Thresholds) -> (Set, Model) {
    let words = rng.below(2) * 20;
    let most = [4, 40, 400][rng.below(3)];
    let model: Model = (0..rng.below(most)).map(|_| member(rng, words)).collect();
    let members: Vec<_> = model.iter().map(|member| Str::Bytes(member)).collect();
    (Set::from_members(&members, limits).unwrap(), model)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn behaves_as_a_set(seed: u64, entries in 0..80usize, words in 0..3usize) {
        let (mut rng, limits) = (Rng::new(seed), thresholds(entries));
        let (mut set, mut model) = (Set::default(), Model::new());
        for _ in 0..300 {
            let member = member(&mut rng, words);
            prop_assert_eq!(set.contains(Str::Bytes(&member)), model.contains(&member));
            match rng.below(10) {
                0..6 => prop_assert_eq!(set.insert(Str::detect(&member), &limits), model.insert(member)),
                6..8 => prop_assert_eq!(set.remove(Str::Bytes(&member)), model.remove(&member)),
                8 if !model.is_empty() => prop_assert!(model.remove(&*set.take(rng.below(model.len())))),
                _ => set.repack(&limits),
            }
            prop_assert_eq!(set.len(), model.len());
        }
        prop_assert!(owned(set.iter()).iter().eq(&model));
        prop_assert!(owned((0..set.len()).map(set.getter())).iter().eq(&model));
    }

    #[test]
    fn combines_as_sets_do(seed: u64, entries in 0..80usize, count in 1..8usize) {
        let (mut rng, limits) = (Rng::new(seed), thresholds(entries));
        let (sets, models): (Vec<_>, Vec<_>) = (0..count).map(|_| random_set(&mut rng, &limits)).unzip();
        let sets: Vec<_> = sets.iter().map(|set| Some(set).filter(|set| !set.is_empty())).collect();
        let fold = |step: fn(&Model, &Model) -> Model| models[1..].iter().fold(models[0].clone(), |all, next| step(&all, next));
        prop_assert!(owned(union(Set::default(), &sets, &limits).unwrap().iter()).iter().eq(&fold(|a, b| a | b)));
        prop_assert!(owned(difference(Set::default(), &sets, &limits).unwrap().iter()).iter().eq(&fold(|a, b| a - b)));
        prop_assert!(owned(intersection(&smallest_first(&sets))).iter().eq(&fold(|a, b| a & b)));
    }

    #[test]
    fn a_scan_misses_no_member_that_stays(seed: u64, count in 1..9usize) {
        let (mut rng, limits) = (Rng::new(seed), thresholds(0));
        let (mut set, mut unseen) = random_set(&mut rng, &limits);
        let mut cursor = 0;
        loop {
            let (next, page) = set.scan(cursor, count);
            let page = owned(page);
            prop_assert!(page.len() <= count);
            unseen.retain(|member| !page.contains(member));
            if next == 0 {
                break;
            }
            cursor = next as u64;
            unseen.remove(&*set.take(rng.below(set.len())));
            set.insert(Str::Bytes(&member(&mut rng, 50)), &limits);
        }
        prop_assert!(unseen.is_empty());
    }
}
