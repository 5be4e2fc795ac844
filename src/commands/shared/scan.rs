//! The cursor and options of SCAN, HSCAN, SSCAN and ZSCAN.

use crate::commands::prelude::*;
use crate::resp::{Mark, Reply};
use crate::text::glob;

pub struct Scan<'a> {
    pub count: usize,
    pattern: &'a [u8],
    /// SCAN only.
    pub type_name: Option<&'a [u8]>,
    /// HSCAN only.
    pub no_values: bool,
}

/// Read as C's `strtoull` does, which wraps a minus sign around, except that a plain negative is refused.
pub fn cursor(args: &mut Args) -> Result<u64> {
    let text = args.bytes()?;
    let leniently = || {
        let text = std::str::from_utf8(error::quoted(text, usize::MAX)).ok()?;
        let text = text.trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
        match text.strip_prefix('-') {
            Some(digits) if !digits.starts_with('+') => digits.parse().ok().map(u64::wrapping_neg),
            _ => text.parse().ok(),
        }
    };
    let cursor = crate::text::parse_i64(text).map_or_else(leniently, |plain| plain.try_into().ok());
    cursor.ok_or(Error::new("ERR invalid cursor"))
}

impl<'a> Scan<'a> {
    /// Reads the options after the cursor.
    pub fn parse(args: &mut Args<'a>) -> Result<Self> {
        let mut scan = Self { count: 10, pattern: b"*", type_name: None, no_values: false };
        while let Some(word) = args.keyword() {
            match (&*word, args.command()) {
                (b"COUNT", _) => match args.int()? {
                    ..1 => return Err(error::SYNTAX),
                    count => scan.count = usize::try_from(count).unwrap_or(usize::MAX),
                },
                (b"MATCH", _) => scan.pattern = args.bytes()?,
                (b"TYPE", "scan") => scan.type_name = Some(args.bytes()?),
                (b"NOVALUES", "hscan") => scan.no_values = true,
                (b"NOVALUES", _) => return Err(Error::new("ERR NOVALUES option can only be used in HSCAN")),
                _ => return Err(error::SYNTAX),
            }
        }
        glob::check(scan.pattern).map(|()| scan)
    }

    pub fn selects(&self, name: &[u8]) -> bool {
        glob::selects(self.pattern, name)
    }
}

/// Starts a scan's reply. Write the elements, then `reply.prefix(mark, Reply::array, count)`.
pub fn begin_reply(reply: &mut Reply, next_cursor: usize) -> Mark {
    reply.array(2);
    reply.bulk(&Decimal::unsigned(next_cursor as u64));
    reply.mark()
}

/// The reply for a key that does not exist.
pub fn empty_reply(reply: &mut Reply) {
    begin_reply(reply, 0);
    reply.array(0);
}
