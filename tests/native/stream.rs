//! Streams against ordered maps.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use redlet::types::stream::{Group, Id, Log, Node, References, Stream, Threshold, Trim};
use redlet::types::{Collection, Thresholds};

type Fields = Vec<[Vec<u8>; 2]>;

#[derive(Clone, Debug)]
enum Step {
    Append {
        gap: u64,
        fields: Fields,
    },
    Delete(u64),
    MaxLen(usize),
    MinId(u64),
    /// Lowers the last ID to that of the last live entry, as XSETID can.
    Rewind,
}

fn id(number: u64) -> Id {
    Id { ms: number / 4, seq: (number % 4) << 62 }
}

fn step() -> impl Strategy<Value = Step> {
    let field = (0..2u8, vec(any::<u8>(), 0..140)).prop_map(|(name, value)| [vec![name], value]);
    prop_oneof![
        30 => (1..4u64, vec(field, 1..3)).prop_map(|(gap, fields)| Step::Append { gap, fields }),
        10 => (0..12u64).prop_map(Step::Delete),
        1 => (0..400usize).prop_map(Step::MaxLen),
        1 => (0..100u64).prop_map(Step::MinId),
        3 => Just(Step::Rewind),
    ]
}

fn read(log: &Log, from: Id, to: Id, reverse: bool) -> Vec<(Id, Fields)> {
    let entries = log.range(from..=to, reverse);
    entries.map(|entry| (entry.id, entry.fields().map(|field| field.map(<[u8]>::to_vec)).collect())).collect()
}

fn exactly(threshold: Threshold) -> Trim {
    Trim { threshold, references: References::Keep, approximate: false, limit: usize::MAX }
}

/// Copies a log the way a file is saved and loaded.
fn rebuilt(log: &Log) -> Log {
    let mut copy = Log::default();
    for node in log.nodes().iter() {
        let mut twin = Node::new(node.base(), node.names());
        for slot in 0..node.slots() {
            let entry = node.entry(slot);
            twin.push(entry.id, &entry.fields().collect::<Vec<_>>());
            if entry.is_deleted() {
                twin.delete(slot);
            }
        }
        assert!(copy.restore_node(twin));
    }
    copy
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn a_log_behaves_like_an_ordered_map(
        steps in vec(step(), 0..600),
        node_entries in 0..6usize,
        ranges in vec((0..900u64, 0..900u64), 8),
    ) {
        let limits = Thresholds { stream_node_entries: node_entries, stream_node_bytes: 900, ..Default::default() };
        let (mut stream, mut model, mut top) = (Stream::default(), BTreeMap::<u64, Fields>::new(), 0);
        for step in steps {
            let len = model.len();
            match step {
                Step::Append { gap, fields } => {
                    top += gap;
                    let borrowed: Vec<_> = fields.iter().map(|[name, value]| [&name[..], value]).collect();
                    stream.log.append(id(top), &borrowed, &limits);
                    model.insert(top, fields);
                }
                Step::Delete(back) => {
                    let number = top.saturating_sub(back);
                    prop_assert_eq!(stream.log.delete(id(number)), model.remove(&number).is_some());
                }
                Step::MaxLen(most) => {
                    model = model.into_iter().skip(len.saturating_sub(most)).collect();
                    prop_assert_eq!(stream.trim(&exactly(Threshold::MaxLen(most))).count, len - model.len());
                }
                Step::MinId(least) => {
                    model = model.split_off(&least);
                    prop_assert_eq!(stream.trim(&exactly(Threshold::MinId(id(least)))).count, len - model.len());
                }
                Step::Rewind => {
                    top = model.keys().next_back().map_or(0, |&last| last);
                    stream.log.last_id = id(top);
                }
            }
            prop_assert_eq!(stream.len(), model.len());
            prop_assert_eq!(stream.log.first().map(|entry| entry.id), model.keys().next().map(|&n| id(n)));
            prop_assert_eq!(stream.log.last().map(|entry| entry.id), model.keys().next_back().map(|&n| id(n)));
        }
        let copy = rebuilt(&stream.log);
        for (from, to) in ranges.into_iter().chain([(0, u64::MAX)]) {
            let inside = model.iter().filter(|(number, _)| (from..=to).contains(number));
            let mut expected: Vec<_> = inside.map(|(&number, fields)| (id(number), fields.clone())).collect();
            prop_assert_eq!(&read(&stream.log, id(from), id(to), false), &expected);
            expected.reverse();
            prop_assert_eq!(&read(&stream.log, id(from), id(to), true), &expected);
            prop_assert_eq!(&read(&copy, id(from), id(to), true), &expected);
            prop_assert_eq!(stream.log.get(id(from)).is_some(), model.contains_key(&from));
        }
    }

    #[test]
    fn a_group_and_its_consumers_agree_on_what_is_pending(steps in vec((0..400u32, 0..900u64, 0..3u8), 0..2000)) {
        let (mut group, mut model) = (Group::new(b"g", Id::MIN, None), BTreeMap::new());
        for (kind, number, consumer) in steps {
            group.add_consumer(&[consumer], 0);
            match kind {
                0 => {
                    let len = model.len();
                    model.retain(|_, owner| *owner != consumer);
                    prop_assert_eq!(group.remove_consumer(&[consumer]), Some(len - model.len()));
                }
                1..100 => prop_assert_eq!(group.acknowledge(id(number)), model.remove(&id(number)).is_some()),
                _ => {
                    prop_assert!(group.assign(id(number), &[consumer], 0, 1));
                    model.insert(id(number), consumer);
                }
            }
        }
        prop_assert!(group.pending().iter().map(|pending| (pending.id, pending.consumer[0])).eq(model.clone()));
        for consumer in group.consumers().iter() {
            let owned = model.iter().filter(|(_, owner)| **owner == consumer.name()[0]).map(|(id, _)| id);
            prop_assert!(consumer.pending().iter().eq(owned));
        }
    }
}

#[test]
fn nodes_out_of_order_are_not_restored() {
    let node = |base, numbers: &[u64]| {
        let mut node = Node::new(id(base), std::iter::empty());
        numbers.iter().for_each(|&number| node.push(id(number), &[[b"f", b"v"]]));
        node
    };
    let mut log = Log::default();
    assert!(log.restore_node(node(5, &[5, 6])));
    for refused in [node(7, &[]), node(6, &[7]), node(9, &[8]), node(7, &[9, 8]), node(7, &[8, 8])] {
        assert!(!log.restore_node(refused));
    }
    assert_eq!((log.len(), log.last_id), (2, id(6)));
}

#[test]
fn a_big_stream_is_freed_in_slices() {
    let (mut stream, mut group) = (Stream::default(), Group::new(b"g", Id::MIN, None));
    let limits = Thresholds { stream_node_entries: 10, ..Default::default() };
    group.add_consumer(b"c", 0);
    for number in 1..=12_800 {
        stream.log.append(id(number), &[[b"f", b"v"]], &limits);
        group.assign(id(number), b"c", 0, 1);
    }
    stream.groups.add(group);
    let slices = std::iter::repeat_with(|| stream.free_some(10)).take(1000).take_while(|&freed| freed == 10);
    // 1,280 nodes, and 100 blocks each for the group's list and the consumer's.
    assert_eq!(slices.count(), 148);
    assert_eq!(stream.free_effort(), 0);
}
