//! The sorted set against a sorted vector.

use proptest::prelude::*;
use redlet::random::Rng;
use redlet::types::zset::{Cut, ZSet};
use redlet::types::{Collection, Thresholds};

type Model = Vec<(Vec<u8>, f64)>;

fn thresholds(zset_entries: usize) -> Thresholds {
    Thresholds { zset_entries, zset_value: 64, ..Thresholds::default() }
}

/// Names on both sides of the longest that is stored inline.
fn name(number: usize) -> Vec<u8> {
    format!("{}{number}", "m".repeat(number % 18)).into_bytes()
}

fn owned<'a>(members: impl Iterator<Item = (&'a [u8], f64)>) -> Model {
    members.map(|(member, score)| (member.to_vec(), score)).collect()
}

struct Trial {
    zset: ZSet,
    model: Model,
    thresholds: Thresholds,
    rng: Rng,
    names: usize,
    scores: usize,
}

impl Trial {
    fn score(&mut self) -> f64 {
        match self.rng.below(self.scores) {
            1 => f64::INFINITY,
            2 => f64::NEG_INFINITY,
            number => (number as f64 - 9.0) / 10.0,
        }
    }

    fn ranks(&mut self, most: usize) -> std::ops::Range<usize> {
        let start = self.rng.below(self.model.len() + 1);
        start..self.model.len().min(start + self.rng.below(most))
    }

    fn change(&mut self, growing: bool) {
        let member = name(self.rng.below(self.names));
        let rank = self.model.iter().position(|(other, _)| *other == member);
        assert_eq!(self.zset.rank(&member), rank.map(|rank| (rank, self.model[rank].1)));
        if let Some(rank) = rank {
            self.model.remove(rank);
        }
        if self.rng.below(10) < if growing { 9 } else { 3 } {
            let score = self.score();
            assert_eq!(self.zset.insert(&member, score, &self.thresholds), Some(rank.is_none()));
            let place = self.model.partition_point(|(other, its)| (*its, other) < (score, &member));
            self.model.insert(place, (member, score));
        } else {
            assert_eq!(self.zset.remove(&member), rank.is_some());
        }
        if !growing && self.rng.below(20) == 0 {
            let ranks = self.ranks(150);
            self.zset.remove_ranks(ranks.clone());
            self.model.drain(ranks);
        }
        assert_eq!(self.zset.len(), self.model.len());
    }

    fn read(&mut self) {
        let ranks = self.ranks(200);
        let mut backwards = owned(self.zset.range(ranks.clone(), true));
        backwards.reverse();
        assert_eq!(backwards, self.model[ranks.clone()]);
        assert_eq!(owned(self.zset.range(ranks.clone(), false)), self.model[ranks]);

        let (low, high, reverse) = (self.score(), self.score(), self.rng.below(2) == 0);
        let ranks = self.zset.ranks_between(Cut::AboveScore(low), Cut::AboveScore(high), reverse);
        let inside = self.model.iter().filter(|(_, score)| low < *score && *score <= high);
        assert!(inside.eq(&self.model[ranks]));

        if self.scores == 1 {
            let [low, high] = [(); 2].map(|()| name(self.rng.below(self.names)));
            let ranks = self.zset.ranks_between(Cut::BelowName(&low), Cut::BelowName(&high), reverse);
            let inside = self.model.iter().filter(|(member, _)| (&low..&high).contains(&member));
            assert!(inside.eq(&self.model[ranks]));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, failure_persistence: None, ..ProptestConfig::default() })]

    /// 6,000 names make a tree of three levels.
    #[test]
    fn grows_and_shrinks_like_the_model(
        seed: u64,
        names in prop::sample::select(vec![20, 120, 600, 6000]),
        scores in prop::sample::select(vec![1, 12, 100_000]),
        packed in prop::sample::select(vec![0, 128]),
    ) {
        let (zset, model, rng) = (ZSet::default(), Model::new(), Rng::new(seed));
        let mut trial = Trial { zset, model, thresholds: thresholds(packed), rng, names, scores };
        for growing in [true, false, true] {
            for step in 0..names {
                trial.change(growing);
                if step % 16 == 0 {
                    trial.read();
                }
            }
            prop_assert_eq!(&owned(trial.zset.iter()), &trial.model);
        }
    }
}

fn numbered(count: usize) -> ZSet {
    let mut zset = ZSet::default();
    for number in 0..count {
        zset.insert(&name(number), number as f64, &thresholds(128));
    }
    zset
}

#[test]
fn a_scan_shows_every_member_that_stays() {
    let (mut zset, mut rng) = (numbered(4000), Rng::new(1));
    let (mut seen, mut cursor, mut pages) = (std::collections::BTreeSet::new(), 0, 0);
    while pages == 0 || cursor != 0 {
        let (next, members) = zset.scan(cursor, 10);
        seen.extend(members.map(|(member, _)| member.to_vec()));
        (cursor, pages) = (next as u64, pages + 1);
        // Odd members come and go, and even ones only move.
        for _ in 0..8 {
            zset.remove(&name(rng.below(2000) * 2 + 1));
            zset.insert(&name(rng.below(4000)), rng.fraction(), &thresholds(128));
        }
    }
    assert!(pages > 300);
    assert!((0..4000).step_by(2).all(|number| seen.contains(&name(number))));
}

#[test]
fn a_big_set_is_freed_in_slices() {
    let mut zset = numbered(10_000);
    let slices = (0..1000).take_while(|_| zset.free_some(100) == 100).count();
    assert!((100..110).contains(&slices), "{slices}");
    assert!(zset.is_empty());
}

#[test]
fn nan_is_refused() {
    let mut zset = numbered(3);
    assert_eq!(zset.insert(&name(1), f64::NAN, &thresholds(128)), None);
    assert_eq!(zset.score(&name(1)), Some(1.0));
}
