//! The list against a plain vector.

use proptest::prelude::*;
use redlet::random::Rng;
use redlet::types::list::{End, Limit, List};
use redlet::types::{Collection, Thresholds};

fn limit(list_size: i32) -> Limit {
    Limit::from(&Thresholds { list_size, ..Thresholds::default() })
}

struct Trial {
    list: List,
    model: Vec<Vec<u8>>,
    limit: Limit,
    rng: Rng,
}

impl Trial {
    /// Mostly short and often repeated; sometimes most of a node, or too big for one.
    fn element(&mut self) -> Vec<u8> {
        match self.rng.below(20) {
            0 => vec![b'x'; [254, 255, 3000, 4096, 8193][self.rng.below(5)]],
            1..8 => self.rng.below(100_000).to_string().into_bytes(),
            _ => vec![b'a'; self.rng.below(4)],
        }
    }

    fn end(&mut self) -> End {
        [End::Left, End::Right][self.rng.below(2)]
    }

    fn push_on_model(&mut self, end: End, element: Vec<u8>) {
        self.model.insert(if end == End::Left { 0 } else { self.model.len() }, element);
    }

    fn pop_from_model(&mut self, end: End) -> Vec<u8> {
        self.model.remove(if end == End::Left { 0 } else { self.model.len() - 1 })
    }

    fn step(&mut self) {
        let (len, limit, end, element) = (self.model.len(), self.limit, self.end(), self.element());
        let index = self.rng.below(len);
        match if len == 0 { 0 } else { self.rng.below(16) } {
            0..5 => {
                let elements: Vec<_> = (0..=self.rng.below(6)).map(|_| self.element()).collect();
                self.list.push(end, &elements.iter().map(Vec::as_slice).collect::<Vec<_>>(), limit);
                elements.into_iter().for_each(|element| self.push_on_model(end, element));
            }
            5..9 => {
                self.list.insert(index, end, &element, limit);
                self.model.insert(index + usize::from(end == End::Right), element);
            }
            9..11 => {
                self.list.replace(index, &element, limit);
                self.model[index] = element;
            }
            11 => {
                let (to, moved) = (self.end(), self.pop_from_model(end));
                assert_eq!(self.list.peek(end), moved);
                self.list.rotate(end, to, &moved, limit);
                self.push_on_model(to, moved);
            }
            12..14 => {
                self.list.trim(end, index.min(3) + 1, limit);
                (0..=index.min(3)).for_each(|_| drop(self.pop_from_model(end)));
            }
            14 => self.remove_copies(&element, end),
            _ => {
                let kept = index / 8..len - self.rng.below(len - index) / 8;
                self.list.keep(kept.clone(), limit);
                self.model = self.model[kept].to_vec();
            }
        }
    }

    fn remove_copies(&mut self, unwanted: &[u8], end: End) {
        let most = [1, 2, 5, usize::MAX][self.rng.below(4)];
        let mut doomed: Vec<_> = (0..self.model.len()).filter(|&at| self.model[at] == unwanted).collect();
        if end == End::Right {
            doomed.reverse();
        }
        doomed.truncate(most);
        assert_eq!(self.list.remove_copies(unwanted, end, most, self.limit), doomed.len());
        doomed.sort_unstable();
        doomed.into_iter().rev().for_each(|at| drop(self.model.remove(at)));
    }

    fn check(&mut self) {
        let len = self.model.len();
        assert_eq!(self.list.len(), len);
        assert!(self.list.iter().eq(&self.model));
        let start = self.rng.below(len + 1);
        let range = start..start + self.rng.below(len - start + 1);
        assert!(self.list.range(range.clone()).rev().eq(self.model[range].iter().rev()));
        if start < len {
            assert_eq!(self.list.get(start), self.model[start]);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn behaves_as_a_vector(seed: u64, size in -2..9) {
        let mut trial = Trial { list: List::default(), model: vec![], limit: limit(size), rng: Rng::new(seed) };
        for _ in 0..400 {
            trial.step();
            trial.check();
        }
        let rebuilt = List::from_elements(&mut trial.list.iter(), trial.limit);
        prop_assert!(rebuilt.iter().eq(&trial.model));
    }
}

#[test]
fn a_long_list_is_freed_in_slices() {
    let mut list = List::from_elements(&mut std::iter::repeat_n(&b"a"[..], 1000), limit(4));
    assert_eq!(list.free_effort(), 250);
    assert_eq!([(); 3].map(|()| list.free_some(100)), [100, 100, 50]);
}

#[test]
fn replacing_elements_cannot_swell_one_node_without_bound() {
    let mut list = List::from_elements(&mut std::iter::repeat_n(&b"a"[..], 1000), limit(-2));
    (0..1000).for_each(|index| list.replace(index, &[b'x'; 8000], limit(-2)));
    assert!(list.iter().all(|element| element.len() == 8000));
    assert!(list.free_effort() >= 50, "{} nodes hold 8 MB", list.free_effort());
}
