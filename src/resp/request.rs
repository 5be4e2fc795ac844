//! The request parser. It resumes where it stopped, so input may be cut at any byte.

use std::ops::Range;

use super::split_words;
use crate::error::{Error, REQUEST_TOO_LARGE, Result};
use crate::memory;
use crate::text::parse_i64;

const MAX_LINE: usize = 64 * 1024;
/// Redis, too, takes a longer line if its end comes in the same read.
const MAX_WHOLE_LINE: usize = 2 * MAX_LINE;
const KEPT_SPANS: usize = 1024;
const UNAUTHENTICATED_ARGUMENTS: i64 = 10;
const UNAUTHENTICATED_BULK: i64 = 16 * 1024;

#[derive(Clone, Copy)]
pub struct Limits {
    pub max_bulk_len: u64,
    pub authenticated: bool,
}

/// A whole request. One with no arguments is to be skipped.
pub struct Request<'a> {
    /// How much of the input it took.
    pub len: usize,
    bytes: &'a [u8],
    spans: &'a [Range<usize>],
}

impl<'a> Request<'a> {
    /// What the parser holds to tell the arguments apart.
    pub fn index_bytes(&self) -> usize {
        size_of_val(self.spans)
    }

    pub fn arguments(&self) -> impl ExactSizeIterator<Item = &'a [u8]> + use<'a> {
        let bytes = self.bytes;
        self.spans.iter().map(move |span| &bytes[span.clone()])
    }
}

#[derive(Default)]
pub struct Parser {
    spans: Vec<Range<usize>>,
    /// How far into the current request parsing has come; 0 between requests.
    parsed: usize,
    missing_arguments: usize,
    inline_words: Vec<u8>,
}

impl Parser {
    /// Parses the request at the start of `input`. After `None`, call again with the same bytes and more.
    #[inline(never)]
    pub fn parse<'a>(&'a mut self, input: &'a [u8], limits: Limits) -> Result<Option<Request<'a>>> {
        if self.parsed == 0 {
            self.trim();
            match input.first() {
                None => return Ok(None),
                Some(b'*') => {}
                Some(_) => return self.parse_inline(input),
            }
            let Some((count, next)) = header(input, 0, b"too big mbulk count string")? else {
                return Ok(None);
            };
            let count = count
                .filter(|&count| count <= i32::MAX.into())
                .ok_or_else(|| violation(b"invalid multibulk length"))?;
            if count > UNAUTHENTICATED_ARGUMENTS && !limits.authenticated {
                return Err(violation(b"unauthenticated multibulk length"));
            }
            (self.parsed, self.missing_arguments) = (next, count.max(0) as usize);
        }
        while self.missing_arguments > 0 {
            let Some(span) = bulk(input, self.parsed, limits)? else { return Ok(None) };
            self.parsed = span.end + 2;
            if !memory::grow(&mut self.spans, 1) {
                return Err(REQUEST_TOO_LARGE);
            }
            self.spans.push(span);
            self.missing_arguments -= 1;
        }
        Ok(Some(Request { len: std::mem::take(&mut self.parsed), bytes: input, spans: &self.spans }))
    }

    /// Between requests: forgets the last one, and gives back what a long one took.
    #[inline]
    pub fn trim(&mut self) {
        self.spans.clear();
        if self.spans.capacity() > KEPT_SPANS {
            self.spans = Vec::new();
        }
    }

    #[inline(never)]
    fn parse_inline(&mut self, input: &[u8]) -> Result<Option<Request<'_>>> {
        // Redis looks for the newline in a C string, so a NUL hides it.
        let Some(end) = memchr::memchr2(b'\n', 0, input).filter(|&end| input[end] == b'\n') else {
            return if input.len() > MAX_LINE { Err(violation(b"too big inline request")) } else { Ok(None) };
        };
        if end > MAX_WHOLE_LINE {
            return Err(violation(b"too big inline request"));
        }
        // Each word, which may be two bytes of the line, gets a vector of its own.
        memory::borrow_unlimited(end as u64 * 32).map_err(|_| REQUEST_TOO_LARGE)?;
        let line = input[..end].strip_suffix(b"\r").unwrap_or(&input[..end]);
        self.inline_words = Vec::new();
        for word in split_words(line).ok_or_else(|| violation(b"unbalanced quotes in request"))? {
            let start = self.inline_words.len();
            self.inline_words.extend_from_slice(&word);
            self.spans.push(start..self.inline_words.len());
        }
        Ok(Some(Request { len: end + 1, bytes: &self.inline_words, spans: &self.spans }))
    }
}

/// A look ahead at a pipeline: the first argument of each short, whole request at the start of `input`.
pub struct FirstArguments<'a> {
    input: &'a [u8],
    /// How much of the input it has passed.
    pub len: usize,
}

impl<'a> FirstArguments<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self { input, len: 0 }
    }
}

impl<'a> Iterator for FirstArguments<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let (count @ 2..10, mut at) = short_header(self.input, self.len)? else { return None };
        let mut first: &[u8] = &[];
        for index in 0..count {
            let (len, start) = short_header(self.input, at)?;
            at = start + usize::from(len) + 2;
            if index == 1 {
                first = self.input.get(start..at - 2)?;
            }
        }
        self.len = at;
        Some(first)
    }
}

/// The number after a line's type byte, if it is one, and where the next line starts.
type Header = (Option<i64>, usize);

/// Reads the line at `at`.
#[inline(always)]
fn header(input: &[u8], at: usize, too_big: &[u8]) -> Result<Option<Header>> {
    match short_header(input, at) {
        Some((number, next)) => Ok(Some((Some(number.into()), next))),
        None => any_header(input, at, too_big),
    }
}

/// A line with one digit or two, as nearly all have.
#[inline(always)]
fn short_header(input: &[u8], at: usize) -> Option<(u8, usize)> {
    match *input.get(at..)? {
        [b'$' | b'*', ones @ b'0'..=b'9', b'\r', _, ..] => Some((ones - b'0', at + 4)),
        [b'$' | b'*', tens @ b'1'..=b'9', ones @ b'0'..=b'9', b'\r', _, ..] => {
            Some(((tens - b'0') * 10 + (ones - b'0'), at + 5))
        }
        _ => None,
    }
}

#[inline(never)]
fn any_header(input: &[u8], at: usize, too_big: &[u8]) -> Result<Option<Header>> {
    let rest = &input[at..];
    match rest.iter().position(|&byte| byte == b'\r') {
        Some(end) if end + 2 <= rest.len() => Ok(Some((rest.get(1..end).and_then(parse_i64), at + end + 2))),
        None if rest.len() > MAX_LINE => Err(violation(too_big)),
        _ => Ok(None),
    }
}

#[inline(always)]
fn bulk(input: &[u8], at: usize, limits: Limits) -> Result<Option<Range<usize>>> {
    let Some((len, start)) = header(input, at, b"too big bulk count string")? else { return Ok(None) };
    if input[at] != b'$' {
        return Err(violation(&[b"expected '$', got '", &input[at..=at], b"'"].concat()));
    }
    let len = len
        .filter(|&len| u64::try_from(len).is_ok_and(|len| len <= limits.max_bulk_len))
        .ok_or_else(|| violation(b"invalid bulk length"))?;
    if len > UNAUTHENTICATED_BULK && !limits.authenticated {
        return Err(violation(b"unauthenticated bulk length"));
    }
    Ok((len as u64 + 2 <= (input.len() - start) as u64).then(|| start..start + len as usize))
}

#[cold]
fn violation(what: &[u8]) -> Error {
    Error::join(&[b"ERR Protocol error: ", what])
}
