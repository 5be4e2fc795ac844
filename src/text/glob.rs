//! Redis's glob patterns: `*`, `?`, `[a-z]`, `[^a]` and `\` escapes.

use crate::error::{Error, Result};

/// As in Redis, a pattern with more runs of stars than this, besides one at its end, matches nothing.
const MAX_STAR_RUNS: usize = 1000;

/// The most steps that one byte of text may cost.
const LONGEST_STRETCH: usize = 1024;

/// Refuses a pattern that could take hours. What follows a `*` is tried again at every byte of the text, and
/// a class or a run of stars is read again for every name, so the stretch up to the next `*` must be short.
pub fn check(pattern: &[u8]) -> Result {
    let (mut rest, mut stretch, mut star_runs, mut after_star) = (pattern, None, 0, false);
    while let Some(&first) = rest.first().filter(|_| star_runs <= MAX_STAR_RUNS + 1) {
        if (first == b'*' && !after_star) || (first == b'[' && stretch.is_none()) {
            stretch = Some(rest.len());
            star_runs += usize::from(first == b'*');
        }
        after_star = first == b'*';
        rest = match rest {
            [b'[', b'^', class @ ..] | [b'[', class @ ..] => scan_class(class, 0, |byte| byte).1,
            [b'\\', _, rest @ ..] => rest,
            _ => &rest[1..],
        };
        if stretch.is_some_and(|start| start - rest.len() > LONGEST_STRETCH) {
            return Err(Error::new(
                "ERR pattern too complex: more than 1024 bytes from a wildcard to the next *",
            ));
        }
    }
    Ok(())
}

pub fn matches(pattern: &[u8], text: &[u8]) -> bool {
    search(pattern, text, |byte| byte)
}

pub fn matches_ignoring_case(pattern: &[u8], text: &[u8]) -> bool {
    search(pattern, text, |byte| byte.to_ascii_lowercase())
}

/// As [`matches`], except that a lone `*` also takes the empty string, as in KEYS and the SCAN family.
pub fn selects(pattern: &[u8], text: &[u8]) -> bool {
    pattern == b"*" || matches(pattern, text)
}

/// Only the latest `*` is ever retried, which bounds the work by the product of the two lengths.
fn search(pattern: &[u8], text: &[u8], fold: fn(u8) -> u8) -> bool {
    if text.is_empty() {
        return pattern.is_empty();
    }
    let (mut rest, mut at) = (pattern, 0);
    let (mut retry, mut star_runs) = (None, 0);
    while let Some(&byte) = text.get(at) {
        if let [b'*', after @ ..] = rest {
            if after.is_empty() {
                return true;
            }
            star_runs += usize::from(after[0] != b'*');
            if star_runs > MAX_STAR_RUNS {
                return false;
            }
            rest = after;
            retry = Some((after, at));
        } else if let Some(after) = step(rest, byte, fold) {
            rest = after;
            at += 1;
        } else if let Some((after, from)) = retry {
            (rest, at) = (after, from + 1);
            retry = Some((after, at));
        } else {
            return false;
        }
    }
    rest.iter().all(|&byte| byte == b'*')
}

/// The pattern after its first element, if that element matches `byte`.
fn step(pattern: &[u8], byte: u8, fold: fn(u8) -> u8) -> Option<&[u8]> {
    match pattern {
        [] => None,
        [b'?', rest @ ..] => Some(rest),
        [b'[', b'^', class @ ..] => {
            Some(scan_class(class, byte, fold)).filter(|found| !found.0).map(|found| found.1)
        }
        [b'[', class @ ..] => {
            Some(scan_class(class, byte, fold)).filter(|found| found.0).map(|found| found.1)
        }
        [b'\\', literal, rest @ ..] | [literal, rest @ ..] => (fold(*literal) == fold(byte)).then_some(rest),
    }
}

/// Whether the class holds `byte`, and what follows it. An unclosed class runs to the pattern's end.
fn scan_class(mut class: &[u8], byte: u8, fold: fn(u8) -> u8) -> (bool, &[u8]) {
    let mut found = false;
    loop {
        class = match class {
            [] => return (found, class),
            [b'\\', literal, rest @ ..] => {
                found |= *literal == byte;
                rest
            }
            [b']', rest @ ..] => return (found, rest),
            [from, b'-', to, rest @ ..] => {
                // Redis on x86-64 orders the ends of a range as signed bytes.
                let (from, to) = (from.cast_signed(), to.cast_signed());
                let folded = |end: i8| fold(end.cast_unsigned()).cast_signed();
                found |= (folded(from.min(to))..=folded(from.max(to))).contains(&fold(byte).cast_signed());
                rest
            }
            [literal, rest @ ..] => {
                found |= fold(*literal) == fold(byte);
                rest
            }
        };
    }
}
