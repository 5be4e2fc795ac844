//! Where a command's keys are among its arguments.

use super::Command;
use super::flags::key::NOT_KEY;
use crate::text::parse_i64;

#[derive(Clone, Copy)]
pub enum Begin {
    Index(i8),
    /// After this word, searched for from `from`: backwards from the end if negative.
    Keyword {
        word: &'static str,
        from: i8,
    },
    Unknown,
}

#[derive(Clone, Copy)]
pub enum Find {
    /// Up to `last` places on, or from the end if negative; then only the first `1 / limit` of what remains.
    Range {
        last: i8,
        step: u8,
        limit: u8,
    },
    /// A count, followed by that many keys.
    Counted,
    Unknown,
}

#[derive(Clone, Copy)]
pub struct KeySpec {
    pub begin: Begin,
    pub find: Find,
    pub flags: u16,
}

/// One key of one call.
#[derive(Clone, Copy)]
pub struct KeyRef {
    pub position: usize,
    pub flags: u16,
}

const ONE: Find = Find::Range { last: 0, step: 1, limit: 0 };

impl KeySpec {
    pub const fn at(index: i8, flags: u16) -> Self {
        Self { begin: Begin::Index(index), find: ONE, flags }
    }

    pub const fn after(word: &'static str, from: i8, flags: u16) -> Self {
        Self { begin: Begin::Keyword { word, from }, find: ONE, flags }
    }

    pub const fn unknown(flags: u16) -> Self {
        Self { begin: Begin::Unknown, find: Find::Unknown, flags }
    }

    pub const fn range(self, last: i8, step: u8, limit: u8) -> Self {
        Self { find: Find::Range { last, step, limit }, ..self }
    }

    pub const fn counted(self) -> Self {
        Self { find: Find::Counted, ..self }
    }

    /// Adds this spec's keys. `None` if the arguments do not fit it.
    fn collect(&self, argv: &[&[u8]], found: &mut Vec<KeyRef>) -> Option<()> {
        let count = argv.len() as i64;
        let first = match self.begin {
            Begin::Index(index) => i64::from(index),
            Begin::Keyword { word, from } => {
                let is_word = |&at: &i64| argv[at as usize].eq_ignore_ascii_case(word.as_bytes());
                let from = i64::from(from);
                let at = if from > 0 {
                    (from..count - 1).find(is_word)
                } else {
                    (2..=count + from).rev().find(is_word)
                };
                let Some(at) = at else { return Some(()) };
                at + 1
            }
            Begin::Unknown => return None,
        };
        let (first, last, step) = match self.find {
            Find::Range { last, step, .. } if last >= 0 => (first, first + i64::from(last), step),
            Find::Range { last, step, limit: 0 } => (first, count + i64::from(last), step),
            Find::Range { last, step, limit } => {
                (first, first + (count - first) / i64::from(limit) + i64::from(last), step)
            }
            Find::Counted => (first + 1, first.checked_add(parse_i64(argv.get(first as usize)?)?)?, 1),
            Find::Unknown => return None,
        };
        if last >= count || last < first {
            return None;
        }
        let positions = (first as usize..=last as usize).step_by(step.into());
        found.extend(positions.map(|position| KeyRef { position, flags: self.flags }));
        Some(())
    }
}

impl Command {
    /// The keys of a call whose arity is right; none if its arguments are malformed.
    pub fn key_refs(&self, argv: &[&[u8]]) -> Vec<KeyRef> {
        if let Some(find) = self.find_keys {
            return find(argv);
        }
        let mut found = Vec::new();
        let mut specs = self.keys.iter().filter(|spec| spec.flags & NOT_KEY == 0);
        if specs.try_for_each(|spec| spec.collect(argv, &mut found)).is_none() {
            found.clear();
        }
        found
    }
}
