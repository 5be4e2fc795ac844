//! Keyspace notifications: the journal's events, published as `notify-keyspace-events` asks.

use super::Engine;
use super::config::Config;
use super::pubsub::Topic;
use crate::keyspace::{Class, Event};
use crate::text::Decimal;
use crate::types::Kind;

/// One bit each, in the order in which CONFIG GET spells them. `A` stands for the first ten.
const LETTERS: &[u8] = b"g$lshzxetdnocKEm";
const ALL_BITS: u16 = (1 << 10) - 1;

/// The value of `notify-keyspace-events`.
#[derive(Clone, Copy, Default)]
pub struct EventFilter(u16);

fn bit(letter: u8) -> Option<u16> {
    LETTERS.iter().position(|&known| known == letter).map(|place| 1 << place)
}

impl EventFilter {
    #[inline]
    pub fn is_off(self) -> bool {
        self.0 == 0
    }

    fn has(self, letter: u8) -> bool {
        bit(letter).is_some_and(|bit| self.0 & bit != 0)
    }

    pub(super) fn configure(config: &mut Config, letters: &[u8]) -> Result<Vec<u8>, String> {
        let mut filter = Self(0);
        for &letter in crate::error::quoted(letters, usize::MAX) {
            let bits = if letter == b'A' { Some(ALL_BITS) } else { bit(letter) };
            filter.0 |= bits.ok_or("Invalid event class character. Use 'Ag$lshzxeKEtmdn'.")?;
        }
        config.events = filter;
        let (all, singly) =
            if filter.0 & ALL_BITS == ALL_BITS { ("A", &LETTERS[13..]) } else { ("", LETTERS) };
        Ok(all.bytes().chain(singly.iter().copied().filter(|&letter| filter.has(letter))).collect())
    }
}

fn letter(class: Class) -> u8 {
    match class {
        Class::Generic => b'g',
        Class::Type(Kind::String) => b'$',
        Class::Type(Kind::List) => b'l',
        Class::Type(Kind::Set) => b's',
        Class::Type(Kind::Hash) => b'h',
        Class::Type(Kind::ZSet) => b'z',
        Class::Type(Kind::Stream) => b't',
        Class::Expired => b'x',
        Class::Evicted => b'e',
        Class::KeyMiss => b'm',
        Class::New => b'n',
        Class::Overwritten => b'o',
        Class::TypeChanged => b'c',
    }
}

impl Engine {
    pub(super) fn announce(&mut self, db: usize, key: &[u8], event: Event) {
        let filter = self.config.events;
        if !filter.has(letter(event.class)) {
            return;
        }
        let (db, name) = (Decimal::unsigned(db as u64), event.name.as_bytes());
        for (letter, prefix, subject, message) in
            [(b'K', b"__keyspace@", key, name), (b'E', b"__keyevent@", name, key)]
        {
            if filter.has(letter) {
                // The write has happened, so a message too big for memory can only be left out.
                let _ = self.publish(Topic::Channel, &[prefix, &*db, b"__:", subject].concat(), message);
            }
        }
    }
}
