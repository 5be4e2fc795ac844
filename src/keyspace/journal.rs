//! The record of what a command changed. The engine drains it to tell WATCH, blocked clients,
//! tracking, notifications and `onWrite`.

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
            self.changes.push(Change::Key { db, key: key.into(), event, modified });
        }
    }

    #[inline]
    pub fn add_effect(&mut self, db: usize, argv: &[&[u8]]) {
        if let Some(effects) = &mut self.effects {
            effects.select(db);
            effects.commands.bulks(argv);
        }
    }
}

/// Commands that replay one atomic write. They start in database 0 and return to it.
#[derive(Default)]
pub struct Effects {
    commands: Reply,
    db: usize,
}

impl Effects {
    fn select(&mut self, db: usize) {
        if std::mem::replace(&mut self.db, db) != db {
            self.commands.bulks(&[b"SELECT", &Decimal::unsigned(db as u64)]);
        }
    }

    /// Hands over the commands gathered so far, if there are any.
    pub fn drain(&mut self, take: impl FnOnce(&[u8])) {
        if !self.commands.as_bytes().is_empty() {
            self.select(0);
            take(self.commands.as_bytes());
            self.commands.clear();
        }
    }
}
