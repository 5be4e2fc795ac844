//! SORT's arguments.

use std::ops::Range;

use super::pattern::Pattern;
use crate::commands::prelude::*;
use crate::engine::command::{KeyRef, Keyword};

#[derive(Default)]
pub struct Request<'a> {
    pub key: &'a [u8],
    /// False after a BY whose pattern is the same for every element.
    pub sorts: bool,
    pub by: Option<Pattern<'a>>,
    pub gets: Vec<Pattern<'a>>,
    pub descending: bool,
    pub alpha: bool,
    pub destination: Option<&'a [u8]>,
    limit: Option<(i64, i64)>,
}

impl<'a> Request<'a> {
    pub fn parse(cx: &Engine, args: &mut Args<'a>) -> Result<Self> {
        let mut request = Self { key: args.bytes()?, sorts: true, ..Self::default() };
        // The keys that a pattern names are not known beforehand, so its user must be free to read any.
        let reads_any_key = cx.may_read_any_key(args.argv());
        let permitted = |option: &[u8], pattern| {
            let reason = b" option of SORT denied due to insufficient ACL permissions.";
            if reads_any_key { Ok(pattern) } else { Err(Error::join(&[b"ERR ", option, reason])) }
        };
        while let Some(word) = args.keyword() {
            match &*word {
                b"ASC" => request.descending = false,
                b"DESC" => request.descending = true,
                b"ALPHA" => request.alpha = true,
                b"LIMIT" if args.len() >= 2 => request.limit = Some((args.int()?, args.int()?)),
                b"STORE" if args.command() == "sort" => request.destination = Some(args.bytes()?),
                b"BY" => match Pattern::new(args.bytes()?) {
                    Pattern::Element | Pattern::Nothing => request.sorts = false,
                    pattern => request.by = Some(permitted(b"BY", pattern)?),
                },
                b"GET" => request.gets.push(permitted(b"GET", Pattern::new(args.bytes()?))?),
                _ => return Err(error::SYNTAX),
            }
        }
        Ok(request)
    }

    /// The places that LIMIT selects among `len`.
    pub fn window(&self, len: usize) -> Range<usize> {
        let (offset, count) = self.limit.unwrap_or((0, -1));
        let start = offset.clamp(0, len as i64) as usize;
        start..usize::try_from(count).map_or(len, |count| start + count.min(len - start))
    }
}

pub fn sort_ro_keys(_: &[&[u8]]) -> Vec<KeyRef> {
    vec![KeyRef { position: 1, flags: RO | ACCESS }]
}

/// The source, and the last STORE's destination.
pub fn sort_keys(argv: &[&[u8]]) -> Vec<KeyRef> {
    let (mut at, mut destination) = (2, None);
    while at + 1 < argv.len() {
        at += match &*Keyword::new(argv[at]) {
            b"LIMIT" => 3,
            b"BY" | b"GET" => 2,
            b"STORE" => {
                destination = Some(KeyRef { position: at + 1, flags: OW | UPDATE });
                2
            }
            _ => 1,
        };
    }
    let mut keys = sort_ro_keys(argv);
    keys.extend(destination);
    keys
}
