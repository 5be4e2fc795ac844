//! Big values wait here to be freed in slices, since there is no thread to free them on.

use std::collections::VecDeque;

use super::{Database, Entry};
use crate::types::Value;

/// A value that takes no more effort than this is freed at once.
const THRESHOLD: usize = 64;

enum Garbage {
    Value(Box<Value>),
    Database(Box<Database>),
    /// Each step frees one object.
    Steps(Box<dyn ExactSizeIterator<Item = ()>>),
}

#[derive(Default)]
pub struct LazyFree {
    queue: VecDeque<Garbage>,
    /// Values waiting, counting each key of a flushed database.
    pub pending: usize,
    pub freed: u64,
}

impl LazyFree {
    pub fn is_idle(&self) -> bool {
        self.queue.is_empty()
    }

    /// Queues the entry's value if it is big and `lazily` is set, and otherwise frees it.
    pub(super) fn discard(&mut self, entry: Entry, lazily: bool) {
        if let Some(value) = entry.into_value().filter(|value| lazily && is_big(value))
            && self.queue.try_reserve(1).is_ok()
        {
            self.pending += 1;
            self.queue.push_back(Garbage::Value(value));
        }
    }

    pub(super) fn discard_database(&mut self, database: Database) {
        if !database.entries.is_empty() {
            self.pending += database.entries.len();
            self.queue.push_back(Garbage::Database(Box::new(database)));
        }
    }

    /// Queues objects that are no part of a database, unless they are few.
    pub fn discard_all(&mut self, objects: Box<dyn ExactSizeIterator<Item = ()>>) {
        if objects.len() > THRESHOLD {
            self.pending += objects.len();
            self.queue.push_back(Garbage::Steps(objects));
        }
    }

    /// Frees about `budget` allocations, and returns how many.
    pub fn free_some(&mut self, budget: usize) -> usize {
        let mut spent = 0;
        while spent < budget {
            match self.queue.front_mut() {
                None => break,
                Some(Garbage::Value(value)) => {
                    spent += value.collection_mut().free_some(budget - spent);
                    if spent >= budget {
                        break;
                    }
                    self.queue.pop_front();
                }
                Some(Garbage::Steps(objects)) => {
                    objects.next();
                    if objects.len() == 0 {
                        self.queue.pop_front();
                    }
                }
                Some(Garbage::Database(database)) => {
                    let value = database.dismantle().and_then(Entry::into_value);
                    if database.entries.is_empty() {
                        self.queue.pop_front();
                    }
                    match value {
                        Some(value) if is_big(&value) => {
                            self.queue.push_front(Garbage::Value(value));
                            continue;
                        }
                        Some(value) => spent += value.collection().free_effort(),
                        None => {}
                    }
                }
            }
            spent += 1;
            self.pending -= 1;
            self.freed += 1;
        }
        if self.queue.is_empty() {
            self.queue = VecDeque::new();
        }
        spent
    }
}

fn is_big(value: &Value) -> bool {
    value.collection().free_effort() > THRESHOLD
}
