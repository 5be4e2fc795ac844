//! The record of what a command changed. The engine drains it to tell WATCH, blocked clients,
//! tracking, notifications and `onWrite`.

use crate::memory;
use crate::resp::Reply;
use crate::text::Decimal;
use crate::types::Kind;

/// The classes of `notify-keyspace-events`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Generic,
    Type(Kind),
    Expired,
    Evicted,
    KeyMiss,
    New,
    Overwritten,
    TypeChanged,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub class: Class,
    pub name: &'static str,
}

impl Event {
    pub const DEL: Self = Self::generic("del");
    pub const EXPIRE: Self = Self::generic("expire");
    pub const NEW: Self = Self { class: Class::New, name: "new" };
    pub const OVERWRITTEN: Self = Self { class: Class::Overwritten, name: "overwritten" };
    pub const TYPE_CHANGED: Self = Self { class: Class::TypeChanged, name: "type_changed" };

    pub const fn generic(name: &'static str) -> Self {
        Self { class: Class::Generic, name }
    }

    pub const fn of(kind: Kind, name: &'static str) -> Self {
        Self { class: Class::Type(kind), name }
    }
}

pub enum Change {
    /// `modified` is false for an event that leaves WATCH and client caches alone.
    Key {
        db: usize,
        key: Box<[u8]>,
        event: Option<Event>,
        modified: bool,
    },
    /// One database, or all of them.
    Flushed(Option<usize>),
    Swapped(usize, usize),
}

#[derive(Default)]
pub struct Journal {
    /// Whether anybody wants `changes`. While nobody does, a write costs one addition.
    pub observed: bool,
    pub changes: Vec<Change>,
    /// Counts the changes made by commands, as opposed to expiry and eviction.
    pub writes: u64,
    /// Whether the running command has given its own effect, in place of its arguments.
    pub rewritten: bool,
    /// Present while somebody wants effects.
    pub effects: Option<Effects>,
}

impl Journal {
    #[inline]
    pub fn record(&mut self, db: usize, key: &[u8], event: Option<Event>, modified: bool) {
        if self.observed {
            self.keep(db, key, event, modified);
        }
    }

    #[inline(never)]
    fn keep(&mut self, db: usize, key: &[u8], event: Option<Event>, modified: bool) {
        // Publishing a change takes further copies of its key.
        if memory::grow(&mut self.changes, 1) && memory::borrow_unlimited(key.len() as u64 * 3).is_ok() {
            self.changes.push(Change::Key { db, key: key.into(), event, modified });
        } else if modified || event.is_some_and(|event| event.class == Class::New) {
            // The notification is lost, but no watch, wait or client cache may miss the change.
            self.changes.pop();
            self.changes.push(Change::Flushed(None));
        }
    }

    #[inline]
    pub fn add_effect(&mut self, db: usize, argv: &[&[u8]]) {
        if let Some(effects) = &mut self.effects {
            effects.add(db, argv);
        }
    }
}

/// Commands that replay one atomic write. They start in database 0 and return to it.
pub struct Effects {
    commands: Reply,
    db: usize,
    /// Takes a long effect piece by piece, so that no write needs memory for a second copy of itself.
    take_part: Option<fn(&[u8])>,
    /// How much of this write's effect `take_part` has.
    pub handed_over: u64,
}

impl Effects {
    pub fn new(take_part: Option<fn(&[u8])>) -> Self {
        Self { commands: Reply::default(), db: 0, take_part, handed_over: 0 }
    }

    #[inline(never)]
    fn add(&mut self, db: usize, argv: &[&[u8]]) {
        self.select(db);
        self.commands.array(argv.len());
        for argument in argv {
            let len = self.commands.as_bytes().len() + argument.len();
            let Some(take_part) = self.take_part.filter(|_| len > memory::SMALL / 2) else {
                self.commands.bulk(argument);
                continue;
            };
            self.commands.bulk_header(argument.len());
            take_part(self.commands.as_bytes());
            take_part(argument);
            self.handed_over += len as u64;
            self.commands.clear();
            self.commands.raw(b"\r\n");
        }
    }

    fn select(&mut self, db: usize) {
        if std::mem::replace(&mut self.db, db) != db {
            self.commands.bulks(&[b"SELECT", &Decimal::unsigned(db as u64)]);
        }
    }

    /// Hands over the commands gathered so far, if there are any, and says whether parts went before them.
    pub fn drain(&mut self, take: impl FnOnce(&[u8], bool)) {
        if !self.commands.as_bytes().is_empty() {
            self.select(0);
            take(self.commands.as_bytes(), std::mem::take(&mut self.handed_over) > 0);
            self.commands.clear();
        }
    }
}
