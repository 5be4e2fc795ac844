//! Consumer groups.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::sorted::{Place, Sorted};
use super::{Id, Log};
use crate::memory::block_size;

pub type Name = Rc<[u8]>;

/// An entry that was delivered and is not yet acknowledged. The entry itself may be gone.
#[derive(Clone)]
pub struct Pending {
    pub id: Id,
    pub consumer: Name,
    /// Unix ms.
    pub delivered_at: i64,
    pub deliveries: u64,
}

#[derive(Clone)]
pub struct Consumer {
    name: Name,
    /// When it last tried to read or claim, in Unix ms.
    pub seen_at: i64,
    /// When that last gave it an entry.
    pub active_at: Option<i64>,
    pending: Sorted<Id>,
}

impl Consumer {
    pub fn name(&self) -> &Name {
        &self.name
    }

    pub fn pending(&self) -> &Sorted<Id> {
        &self.pending
    }

    fn seek(&self, id: Id) -> Place {
        self.pending.seek(|&other| other < id)
    }
}

/// Each pending entry's consumer exists and lists its ID, and consumers list no others.
#[derive(Clone)]
pub struct Group {
    name: Box<[u8]>,
    /// The last ID delivered.
    pub last_id: Id,
    /// How many of the entries ever added come up to `last_id`, if that is known.
    pub entries_read: Option<u64>,
    pending: Sorted<Pending>,
    consumers: Sorted<Consumer>,
}

impl Group {
    pub fn new(name: &[u8], last_id: Id, entries_read: Option<u64>) -> Self {
        let (pending, consumers) = Default::default();
        Self { name: name.into(), last_id, entries_read, pending, consumers }
    }

    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// In ID order.
    pub fn pending(&self) -> &Sorted<Pending> {
        &self.pending
    }

    /// In name order.
    pub fn consumers(&self) -> &Sorted<Consumer> {
        &self.consumers
    }

    pub fn consumer(&self, name: &[u8]) -> Option<&Consumer> {
        self.find_consumer(name).ok().map(|place| &self.consumers[place])
    }

    pub fn consumer_mut(&mut self, name: &[u8]) -> Option<&mut Consumer> {
        self.find_consumer(name).ok().map(|place| &mut self.consumers[place])
    }

    /// False if the name is taken.
    pub fn add_consumer(&mut self, name: &[u8], seen_at: i64) -> bool {
        let Err(place) = self.find_consumer(name) else { return false };
        let consumer = Consumer { name: name.into(), seen_at, active_at: None, pending: Sorted::default() };
        self.consumers.insert(place, consumer);
        true
    }

    /// Removes a consumer with its pending entries, and returns how many those were.
    pub fn remove_consumer(&mut self, name: &[u8]) -> Option<usize> {
        let (consumer, _) = self.consumers.remove(self.find_consumer(name).ok()?);
        for &id in consumer.pending.iter() {
            self.acknowledge(id);
        }
        Some(consumer.pending.len())
    }

    pub fn get_pending(&self, id: Id) -> Option<&Pending> {
        self.pending.get(self.seek(id)).filter(|pending| pending.id == id)
    }

    pub fn pending_in(&self, ids: RangeInclusive<Id>) -> impl Iterator<Item = &Pending> {
        self.pending.iter_from(self.seek(*ids.start())).take_while(move |pending| pending.id <= *ids.end())
    }

    pub fn pending_of<'a>(
        &'a self,
        consumer: &'a Consumer,
        ids: RangeInclusive<Id>,
    ) -> impl Iterator<Item = &'a Pending> {
        let from_start = consumer.pending.iter_from(consumer.seek(*ids.start()));
        from_start.take_while(move |&id| id <= ids.end()).filter_map(|&id| self.get_pending(id))
    }

    /// Makes `id` pending for a consumer, taking it from any other. False if there is no such consumer.
    pub fn assign(&mut self, id: Id, consumer: &[u8], delivered_at: i64, deliveries: u64) -> bool {
        let Ok(owner) = self.find_consumer(consumer) else { return false };
        self.assign_to(owner, id, delivered_at, deliveries);
        true
    }

    /// [`Self::assign`] for many entries, each with its time and count of deliveries.
    pub fn assign_all(&mut self, consumer: &[u8], entries: &mut dyn Iterator<Item = (Id, i64, u64)>) {
        if let Ok(owner) = self.find_consumer(consumer) {
            entries.for_each(|(id, delivered_at, deliveries)| {
                self.assign_to(owner, id, delivered_at, deliveries)
            });
        }
    }

    fn assign_to(&mut self, owner: Place, id: Id, delivered_at: i64, deliveries: u64) {
        let pending = Pending { id, consumer: self.consumers[owner].name.clone(), delivered_at, deliveries };
        let place = self.seek(id);
        if self.pending.get(place).is_some_and(|old| old.id == id) {
            let old = std::mem::replace(&mut self.pending[place], pending);
            self.release(&old);
        } else {
            self.pending.insert(place, pending);
        }
        let owner = &mut self.consumers[owner];
        owner.pending.insert(owner.seek(id), id);
    }

    /// False if `id` was not pending.
    pub fn acknowledge(&mut self, id: Id) -> bool {
        let place = self.seek(id);
        let is_pending = self.pending.get(place).is_some_and(|pending| pending.id == id);
        if is_pending {
            let (pending, _) = self.pending.remove(place);
            self.release(&pending);
        }
        is_pending
    }

    /// Moves on to `id`, the next entry of `log`, whose first is `first_id`.
    pub fn advance(&mut self, log: &Log, first_id: Id, id: Id) {
        match self.entries_read {
            Some(read) if self.last_id >= first_id && !log.has_gaps_from(self.last_id) => {
                self.entries_read = Some(read.wrapping_add(1));
            }
            _ if log.entries_added > 0 => self.entries_read = log.entries_up_to(id),
            _ => {}
        }
        self.last_id = id;
    }

    /// How many entries are still to be delivered, if that can be told without counting them.
    pub fn lag(&self, log: &Log) -> Option<i64> {
        let first_id = log.first_id();
        if log.entries_added == 0 || log.is_empty() {
            return Some(0);
        }
        if self.last_id < first_id && log.max_deleted_id < first_id {
            return Some(log.len() as i64);
        }
        let counted = self.entries_read.filter(|_| !log.has_gaps_from(self.last_id));
        counted
            .or_else(|| log.entries_up_to(self.last_id))
            .map(|read| log.entries_added.wrapping_sub(read) as i64)
    }

    pub(super) fn heap_bytes(&self, samples: usize) -> usize {
        let of_consumer = |consumer: &Consumer| {
            block_size(2 * size_of::<usize>() + consumer.name.len()) + consumer.pending.heap_bytes(1, |_| 0)
        };
        let consumers = self.consumers.heap_bytes(samples, of_consumer);
        consumers.saturating_add(block_size(self.name.len()) + self.pending.heap_bytes(1, |_| 0))
    }

    /// As [`crate::types::Collection::free_some`].
    pub(super) fn free_some(&mut self, budget: usize) -> usize {
        let mut spent = self.pending.free_blocks(budget);
        while spent < budget
            && let Some(consumer) = self.consumers.last_mut()
        {
            spent += consumer.pending.free_blocks(budget - spent);
            if spent < budget {
                self.consumers.pop();
                spent += 1;
            }
        }
        spent
    }

    fn seek(&self, id: Id) -> Place {
        self.pending.seek(|pending| pending.id < id)
    }

    fn find_consumer(&self, name: &[u8]) -> Result<Place, Place> {
        let place = self.consumers.seek(|consumer| *consumer.name < *name);
        if self.consumers.get(place).is_some_and(|consumer| *consumer.name == *name) {
            Ok(place)
        } else {
            Err(place)
        }
    }

    fn release(&mut self, pending: &Pending) {
        if let Some(consumer) = self.consumer_mut(&pending.consumer) {
            consumer.pending.remove(consumer.seek(pending.id));
        }
    }
}

/// A stream's groups, in name order.
#[derive(Clone, Default)]
pub struct Groups(pub(super) Sorted<Group>);

impl Groups {
    pub fn all(&self) -> &Sorted<Group> {
        &self.0
    }

    pub fn get(&self, name: &[u8]) -> Option<&Group> {
        self.find(name).ok().map(|place| &self.0[place])
    }

    pub fn get_mut(&mut self, name: &[u8]) -> Option<&mut Group> {
        self.find(name).ok().map(|place| &mut self.0[place])
    }

    /// False if the name is taken.
    pub fn add(&mut self, group: Group) -> bool {
        self.find(&group.name).err().map(|place| self.0.insert(place, group)).is_some()
    }

    pub fn remove(&mut self, name: &[u8]) -> bool {
        self.find(name).map(|place| self.0.remove(place)).is_ok()
    }

    /// Whether any group has yet to read `id`, or to acknowledge it.
    pub fn need(&self, id: Id) -> bool {
        self.0.iter().any(|group| group.last_id < id || group.get_pending(id).is_some())
    }

    /// Acknowledges `id` in every group. False if it was pending in none.
    pub fn forget(&mut self, id: Id) -> bool {
        self.0.iter_mut().fold(false, |any, group| group.acknowledge(id) | any)
    }

    fn find(&self, name: &[u8]) -> Result<Place, Place> {
        let place = self.0.seek(|group| *group.name < *name);
        if self.0.get(place).is_some_and(|group| *group.name == *name) { Ok(place) } else { Err(place) }
    }
}
