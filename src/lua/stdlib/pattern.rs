//! Lua patterns, matched by backtracking over a list of choices instead of by recursion.

use core::ops::Range;

use crate::lua::error::{Error, Result, before_nul};
use crate::lua::heap::Meter;
use crate::lua::number::is_space;

const MAX_CAPTURES: usize = 32;
const BAD_CAPTURE: Error = Error::Library("invalid capture index");

pub enum Captured {
    Text(Range<usize>),
    /// From `()`, counted from 1.
    Position(usize),
}

/// Where matching has got to. A pattern has no alternatives, so this is all there is to restore.
#[derive(Clone, Copy, Default)]
struct Cursor {
    subject: usize,
    pattern: usize,
    captures: u8,
    /// A bit for each capture that is not closed yet.
    open: u32,
}

/// Something else to try if the rest of the pattern fails.
#[derive(Clone, Copy)]
struct Choice {
    cursor: Cursor,
    retry: Retry,
}

#[derive(Clone, Copy)]
enum Retry {
    /// Give back one byte, down to this position.
    Shorter(usize),
    /// Take one more byte, if the item at this place in the pattern matches it.
    Longer(usize),
}

/// The latest match.
#[derive(Default)]
pub struct Match {
    pub range: Range<usize>,
    count: u8,
    open: u32,
    /// A bit for each capture that is a position.
    positions: u32,
    spans: [(u32, u32); MAX_CAPTURES],
    choices: Vec<Choice>,
}

fn in_class(byte: u8, class: u8) -> bool {
    let is_member = match class.to_ascii_lowercase() {
        b'a' => byte.is_ascii_alphabetic(),
        b'c' => byte.is_ascii_control(),
        b'd' => byte.is_ascii_digit(),
        b'l' => byte.is_ascii_lowercase(),
        b'p' => byte.is_ascii_punctuation(),
        b's' => is_space(byte),
        b'u' => byte.is_ascii_uppercase(),
        b'w' => byte.is_ascii_alphanumeric(),
        b'x' => byte.is_ascii_hexdigit(),
        b'z' => byte == 0,
        _ => return byte == class,
    };
    is_member == class.is_ascii_lowercase()
}

/// `set` is what lies between the brackets.
fn in_set(byte: u8, set: &[u8]) -> bool {
    let negated = set.first() == Some(&b'^');
    let mut rest = &set[negated.into()..];
    loop {
        let (found, length) = match *rest {
            [] => return negated,
            [b'%', class, ..] => (in_class(byte, class), 2),
            // A range took the `%` of the pair before, so this one escapes the closing bracket.
            [b'%'] => (byte == b']', 1),
            [low, b'-', high, ..] => ((low..=high).contains(&byte), 3),
            [single, ..] => (byte == single, 1),
        };
        if found {
            return !negated;
        }
        rest = &rest[length..];
    }
}

#[inline]
fn matches_item(byte: u8, item: &[u8]) -> bool {
    match *item {
        [b'.'] => true,
        [literal] => byte == literal,
        [b'%', class] => in_class(byte, class),
        [_, ref set @ .., _] => in_set(byte, set),
        [] => false,
    }
}

/// The item that matches one byte at the start of `pattern`.
#[inline]
fn first_item(pattern: &[u8]) -> Result<&[u8]> {
    match pattern {
        [b'%'] => Err(Error::Library("malformed pattern (ends with '%')")),
        [b'%', ..] => Ok(&pattern[..2]),
        [b'[', rest @ ..] => {
            // The first member may be a closing bracket.
            let mut at = 1 + usize::from(rest.first() == Some(&b'^'));
            while let Some(&byte) = pattern.get(at) {
                at += 1 + usize::from(byte == b'%');
                if pattern.get(at) == Some(&b']') {
                    return Ok(&pattern[..=at]);
                }
            }
            Err(Error::Library("malformed pattern (missing ']')"))
        }
        _ => Ok(&pattern[..1]),
    }
}

/// The length of the balanced run at the start of `text`.
fn balanced_length(text: &[u8], open: u8, close: u8) -> Option<usize> {
    let mut depth = 1;
    let is_last = |&byte: &u8| {
        depth += if byte == close { -1 } else { i32::from(byte == open) };
        depth == 0
    };
    Some(2 + text.strip_prefix(&[open])?.iter().position(is_last)?)
}

/// Whether the pattern starts with `^`, and the rest of it. Like any C string, it ends at a NUL.
pub fn split_anchor(pattern: &[u8]) -> (bool, &[u8]) {
    let is_anchored = pattern.starts_with(b"^");
    (is_anchored, &before_nul(pattern)[is_anchored.into()..])
}

impl Match {
    /// Finds the first match that starts within `starts`.
    pub fn find(
        &mut self,
        subject: &[u8],
        pattern: &[u8],
        starts: Range<usize>,
        meter: &mut Meter,
    ) -> Result<bool> {
        meter.charge(16 + pattern.len() / 2)?;
        for start in starts {
            let mut cursor = Cursor { subject: start, ..Cursor::default() };
            self.choices.clear();
            loop {
                if cursor.pattern == pattern.len() {
                    (self.range, self.count, self.open) =
                        (start..cursor.subject, cursor.captures, cursor.open);
                    return Ok(true);
                }
                meter.charge(8)?;
                if !self.step(subject, pattern, &mut cursor, meter)?
                    && !self.backtrack(subject, pattern, &mut cursor)
                {
                    break;
                }
            }
        }
        Ok(false)
    }

    /// Matches the next element of the pattern.
    #[inline]
    fn step(
        &mut self,
        subject: &[u8],
        pattern: &[u8],
        cursor: &mut Cursor,
        meter: &mut Meter,
    ) -> Result<bool> {
        let (text, rest) = (&subject[cursor.subject..], &pattern[cursor.pattern..]);
        let (taken, used) = match *rest {
            [b'(', b')', ..] => (self.open_capture(cursor, true)?, 2),
            [b'(', ..] => (self.open_capture(cursor, false)?, 1),
            [b')', ..] => {
                let index = cursor.open.checked_ilog2().ok_or(Error::Library("invalid pattern capture"))?;
                cursor.open ^= 1 << index;
                self.spans[index as usize].1 = cursor.subject as u32;
                (Some(0), 1)
            }
            [b'$'] => (text.is_empty().then_some(0), 1),
            [b'%', b'b', open, close, ..] => {
                let length = balanced_length(text, open, close);
                meter.spend(length.unwrap_or(if text.first() == Some(&open) { text.len() } else { 0 }));
                (length, 4)
            }
            [b'%', b'b', ..] => return Err(Error::Library("unbalanced pattern")),
            [b'%', b'f', b'[', ..] => {
                let set = first_item(&rest[2..])?;
                meter.spend(set.len());
                let [before, after] =
                    [subject[..cursor.subject].last(), text.first()].map(|byte| *byte.unwrap_or(&0));
                ((!matches_item(before, set) && matches_item(after, set)).then_some(0), 2 + set.len())
            }
            [b'%', b'f', ..] => return Err(Error::Library("missing '[' after '%f' in pattern")),
            [b'%', digit @ b'0'..=b'9', ..] => {
                let index = digit.wrapping_sub(b'1');
                if index >= cursor.captures || cursor.open >> index & 1 == 1 {
                    return Err(BAD_CAPTURE);
                }
                let Captured::Text(earlier) = self.closed_capture(index.into()) else { return Ok(false) };
                meter.spend(earlier.len() / 4);
                (text.starts_with(&subject[earlier.clone()]).then_some(earlier.len()), 2)
            }
            _ => return self.repetition(text, rest, cursor, meter),
        };
        cursor.subject += taken.unwrap_or(0);
        cursor.pattern += used;
        Ok(taken.is_some())
    }

    fn open_capture(&mut self, cursor: &mut Cursor, is_position: bool) -> Result<Option<usize>> {
        let index = cursor.captures;
        self.spans.get_mut(usize::from(index)).ok_or(Error::Library("too many captures"))?.0 =
            cursor.subject as u32;
        self.positions = self.positions & !(1 << index) | u32::from(is_position) << index;
        cursor.open |= u32::from(!is_position) << index;
        cursor.captures += 1;
        Ok(Some(0))
    }

    /// Matches an item with its `?`, `*`, `+` or `-`, if it has one.
    #[inline]
    fn repetition(
        &mut self,
        text: &[u8],
        rest: &[u8],
        cursor: &mut Cursor,
        meter: &mut Meter,
    ) -> Result<bool> {
        let item = first_item(rest)?;
        let (start, item_at) = (cursor.subject, cursor.pattern);
        let (least, most) = match rest.get(item.len()) {
            Some(b'?') => (0, 1),
            Some(b'*') => (0, usize::MAX),
            Some(b'+') => (1, usize::MAX),
            Some(b'-') => (0, 0),
            _ => (1, 1),
        };
        let count = text.iter().take(most).take_while(|&&byte| matches_item(byte, item)).count();
        meter.fuel -= (count as i64 + 1) * (1 + item.len() as i64 / 2);
        cursor.subject += count;
        cursor.pattern += item.len() + usize::from((least, most) != (1, 1));
        // At the end of the pattern nothing can fail any more.
        if (count > least || most == 0) && cursor.pattern < item_at + rest.len() {
            if self.choices.len() == self.choices.capacity() {
                meter.allocate(size_of_val(&*self.choices))?;
            }
            let retry = if most == 0 { Retry::Longer(item_at) } else { Retry::Shorter(start + least) };
            self.choices.push(Choice { cursor: *cursor, retry });
        }
        Ok(count >= least)
    }

    /// Moves to the next thing to try. Returns false if there is none.
    #[inline]
    fn backtrack(&mut self, subject: &[u8], pattern: &[u8], cursor: &mut Cursor) -> bool {
        while let Some(Choice { cursor: saved, retry }) = self.choices.last_mut() {
            match *retry {
                Retry::Shorter(least) if saved.subject > least => saved.subject -= 1,
                Retry::Longer(item)
                    if subject
                        .get(saved.subject)
                        .is_some_and(|&b| matches_item(b, &pattern[item..saved.pattern - 1])) =>
                {
                    saved.subject += 1;
                }
                _ => {
                    self.choices.pop();
                    continue;
                }
            }
            *cursor = *saved;
            return true;
        }
        false
    }

    fn closed_capture(&self, index: usize) -> Captured {
        let (start, end) = (self.spans[index].0 as usize, self.spans[index].1 as usize);
        if self.positions >> index & 1 == 1 {
            Captured::Position(start + 1)
        } else {
            Captured::Text(start..end)
        }
    }

    pub fn capture_count(&self) -> usize {
        self.count.into()
    }

    /// In a pattern without captures, capture 0 is the whole match.
    pub fn capture(&self, index: usize) -> Result<Captured> {
        match index < self.capture_count() {
            false if index == 0 => Ok(Captured::Text(self.range.clone())),
            false => Err(BAD_CAPTURE),
            true if self.open >> index & 1 == 1 => Err(Error::Library("unfinished capture")),
            true => Ok(self.closed_capture(index)),
        }
    }
}
