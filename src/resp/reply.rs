//! The reply writer. Handlers say what a value is; this decides how RESP2 or RESP3 spells it.

use crate::error::{REPLY_TOO_LARGE, Result};
use crate::memory::{self, append_if_room};
use crate::text::{Decimal, double};

/// No reply may be longer than this.
const MAX_LEN: usize = 1 << 30;
const KEPT_CAPACITY: usize = 64 * 1024;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Protocol {
    #[default]
    Resp2,
    Resp3,
}

/// A position in a reply, to cut back to or to put a header at.
#[derive(Clone, Copy)]
pub struct Mark {
    at: usize,
    overflowed: bool,
}

/// Writing never fails: when memory runs out the reply is flagged, and the pipeline replaces it with an error.
#[derive(Default)]
pub struct Reply {
    bytes: Vec<u8>,
    pub protocol: Protocol,
    overflowed: bool,
}

impl Reply {
    pub fn new(protocol: Protocol) -> Self {
        Self { protocol, ..Self::default() }
    }

    pub fn is_resp3(&self) -> bool {
        self.protocol == Protocol::Resp3
    }

    #[inline(never)]
    pub fn ok(&mut self) {
        self.put(b"+OK\r\n");
    }

    pub fn simple(&mut self, text: impl AsRef<[u8]>) {
        self.line(b'+', text.as_ref());
    }

    pub fn error(&mut self, text: &[u8]) {
        self.line(b'-', text);
    }

    #[inline(never)]
    pub fn int(&mut self, value: i64) {
        match usize::try_from(value) {
            Ok(count) => self.header(b':', count),
            Err(_) => self.line(b':', &Decimal::new(value)),
        }
    }

    pub fn count(&mut self, count: usize) {
        self.header(b':', count);
    }

    /// The integer 1 or 0, in both protocols.
    #[inline(never)]
    pub fn flag(&mut self, value: bool) {
        self.raw(if value { b":1\r\n" } else { b":0\r\n" });
    }

    /// A RESP3 boolean.
    pub fn boolean(&mut self, value: bool) {
        if self.is_resp3() { self.raw(if value { b"#t\r\n" } else { b"#f\r\n" }) } else { self.flag(value) }
    }

    #[inline(never)]
    pub fn bulk(&mut self, value: &[u8]) {
        if self.has_room(value.len() + 16) {
            self.put_header(b'$', value.len());
            self.put(value);
            self.put(b"\r\n");
        }
    }

    pub fn text(&mut self, value: &str) {
        self.bulk(value.as_bytes());
    }

    pub fn optional_bulk(&mut self, value: Option<&[u8]>) {
        match value {
            Some(value) => self.bulk(value),
            None => self.null(),
        }
    }

    /// Text meant to be shown as it is, such as INFO's.
    pub fn verbatim(&mut self, text: &[u8]) {
        if !self.is_resp3() {
            return self.bulk(text);
        }
        self.header(b'=', text.len() + 4);
        self.raw(b"txt:");
        self.raw(text);
        self.raw(b"\r\n");
    }

    pub fn double(&mut self, value: f64) {
        let text = double::format(value);
        if self.is_resp3() { self.line(b',', &text) } else { self.bulk(&text) }
    }

    pub fn big_number(&mut self, digits: &[u8]) {
        if self.is_resp3() {
            return self.line(b'(', digits);
        }
        // A bulk string that, like a line, has spaces for line breaks.
        self.header(b'$', digits.len());
        let mark = self.mark();
        self.line(0, digits);
        if !self.overflowed {
            self.bytes.remove(mark.at);
        }
    }

    #[inline(never)]
    pub fn null(&mut self) {
        self.raw(if self.is_resp3() { b"_\r\n" } else { b"$-1\r\n" });
    }

    #[inline(never)]
    pub fn null_array(&mut self) {
        self.raw(if self.is_resp3() { b"_\r\n" } else { b"*-1\r\n" });
    }

    pub fn array(&mut self, len: usize) {
        self.header(b'*', len);
    }

    pub fn set(&mut self, len: usize) {
        self.header(if self.is_resp3() { b'~' } else { b'*' }, len);
    }

    pub fn map(&mut self, pairs: usize) {
        if self.is_resp3() { self.header(b'%', pairs) } else { self.array(pairs * 2) }
    }

    pub fn push(&mut self, len: usize) {
        self.header(if self.is_resp3() { b'>' } else { b'*' }, len);
    }

    /// Announces `len` pairs that RESP3 nests and RESP2 lays flat. Start each with [`Self::pair`].
    pub fn pairs(&mut self, len: usize) {
        self.array(if self.is_resp3() { len } else { len * 2 });
    }

    pub fn pair(&mut self) {
        if self.is_resp3() {
            self.array(2);
        }
    }

    /// An array of bulk strings, which is also how a command is spelled.
    pub fn bulks(&mut self, items: &[&[u8]]) {
        self.array(items.len());
        for item in items {
            self.bulk(item);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { at: self.bytes.len(), overflowed: self.overflowed }
    }

    /// Puts a header before what was written since `mark`: `reply.prefix(mark, Reply::array, count)`.
    pub fn prefix(&mut self, mark: Mark, header: fn(&mut Self, usize), len: usize) {
        let end = self.bytes.len();
        header(self, len);
        let header_len = self.bytes.len() - end;
        let mut moved = [0; 24];
        moved[..header_len].copy_from_slice(&self.bytes[end..]);
        self.bytes.copy_within(mark.at..end, mark.at + header_len);
        self.bytes[mark.at..][..header_len].copy_from_slice(&moved[..header_len]);
    }

    pub fn since(&self, mark: Mark) -> &[u8] {
        &self.bytes[mark.at..]
    }

    pub fn since_mut(&mut self, mark: Mark) -> &mut [u8] {
        &mut self.bytes[mark.at..]
    }

    pub fn truncate(&mut self, mark: Mark) {
        self.bytes.truncate(mark.at);
        if self.overflowed {
            self.overflowed = mark.overflowed;
            self.bytes.shrink_to(mark.at + memory::SMALL);
        }
    }

    /// Fails once the reply has outgrown memory. Call it in a loop whose length a user's number decides.
    pub fn check(&self) -> Result {
        if self.overflowed { Err(REPLY_TOO_LARGE) } else { Ok(()) }
    }

    /// Fails at once if `elements` of the smallest size could not fit; otherwise gives their number.
    pub fn expect(&self, elements: u64) -> Result<usize> {
        if elements > (MAX_LEN / 6) as u64 { Err(REPLY_TOO_LARGE) } else { Ok(elements as usize) }
    }

    /// Makes sure of room for `len` more bytes, for a command that will change things as it replies.
    pub fn reserve(&mut self, len: u64) -> Result {
        self.has_room(usize::try_from(len).unwrap_or(usize::MAX));
        self.check()
    }

    /// Makes room for a short reply or an error even past `maxmemory`, so that EXEC can tell how each call went.
    pub fn keep_a_line_free(&mut self) {
        if self.bytes.capacity() - self.bytes.len() < 256 {
            let more = 256 + (self.bytes.len() / 32);
            _ = memory::borrow_unlimited(more as u64).map(|()| self.bytes.try_reserve_exact(more));
        }
    }

    /// The start of a bulk string whose bytes and line end are the caller's to send.
    pub fn bulk_header(&mut self, len: usize) {
        self.header(b'$', len);
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Empties the buffer, and gives back its memory if a big reply stretched it.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.overflowed = false;
        if self.bytes.capacity() > KEPT_CAPACITY {
            self.bytes = Vec::new();
        }
    }

    /// Bytes that are RESP already.
    #[inline(never)]
    pub fn raw(&mut self, bytes: &[u8]) {
        self.put(bytes);
    }

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) {
        if !append_if_room(&mut self.bytes, bytes) {
            self.grow_and_put(bytes);
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_put(&mut self, bytes: &[u8]) {
        if self.grow(bytes.len()) {
            self.bytes.extend_from_slice(bytes);
        }
    }

    #[inline(never)]
    fn header(&mut self, kind: u8, len: usize) {
        self.put_header(kind, len);
    }

    #[inline(always)]
    fn put_header(&mut self, kind: u8, len: usize) {
        let digit = |value: usize| b'0' + value as u8;
        match len {
            0..10 => self.put(&[kind, digit(len), b'\r', b'\n']),
            10..100 => self.put(&[kind, digit(len / 10), digit(len % 10), b'\r', b'\n']),
            _ => self.put_long_header(kind, len),
        }
    }

    #[inline(never)]
    fn put_long_header(&mut self, kind: u8, len: usize) {
        self.put(&[kind]);
        self.put(itoa::Buffer::new().format(len).as_bytes());
        self.put(b"\r\n");
    }

    /// A one-line value. Line breaks inside it would end it early, so they become spaces.
    #[inline(never)]
    fn line(&mut self, kind: u8, text: &[u8]) {
        if self.has_room(text.len() + 3) {
            self.bytes.push(kind);
            self.bytes
                .extend(text.iter().map(|&byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }));
            self.bytes.extend_from_slice(b"\r\n");
        }
    }

    #[inline(always)]
    fn has_room(&mut self, extra: usize) -> bool {
        self.bytes.capacity() - self.bytes.len() >= extra || self.grow(extra)
    }

    #[cold]
    fn grow(&mut self, extra: usize) -> bool {
        let len = self.bytes.len();
        self.overflowed =
            self.overflowed || extra > MAX_LEN.saturating_sub(len) || !memory::grow(&mut self.bytes, extra);
        !self.overflowed
    }
}
