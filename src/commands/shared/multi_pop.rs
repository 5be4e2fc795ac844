//! Arguments that start with a number of keys: those of LMPOP, ZMPOP, SINTERCARD and their kin.

use super::time;
use crate::commands::prelude::*;

/// `numkeys key [key ...] <first | second> [COUNT count]`
pub struct MultiPop<'a> {
    pub keys: &'a [&'a [u8]],
    /// Whether the end to pop from is the second of the two words: RIGHT or MAX.
    pub from_back: bool,
    pub count: usize,
}

impl<'a> MultiPop<'a> {
    /// `ends` is `["LEFT", "RIGHT"]` or `["MIN", "MAX"]`.
    pub fn parse(args: &mut Args<'a>, ends: [&str; 2]) -> Result<Self> {
        let key_count = key_count(args)?;
        let keys = args.take(key_count)?;
        let from_back = is_second(args, ends)?;
        let count = if args.flag("COUNT") {
            args.count_or(1, Error::new("ERR count should be greater than 0"))?
        } else {
            1
        };
        args.finish()?;
        Ok(Self { keys, from_back, count })
    }

    /// The blocking form, with its deadline. The timeout comes first, but is checked last.
    pub fn parse_blocking(args: &mut Args<'a>, ends: [&str; 2], cx: &Engine) -> Result<(Self, Option<i64>)> {
        let timeout = args.bytes()?;
        Ok((Self::parse(args, ends)?, time::timeout_in_seconds(timeout, cx)?))
    }
}

/// Reads a word that must be one of two, and tells whether it is the second.
pub fn is_second(args: &mut Args, [first, second]: [&str; 2]) -> Result<bool> {
    if args.flag(first) { Ok(false) } else { args.flag(second).then_some(true).ok_or(error::SYNTAX) }
}

/// `numkeys`. ZINTERCARD does not use this: it words its errors as ZINTER does.
pub fn key_count(args: &mut Args) -> Result<usize> {
    args.count_or(1, Error::new("ERR numkeys should be greater than 0"))
}

/// The number after the LIMIT of SINTERCARD and ZINTERCARD. 0, for no limit, becomes `usize::MAX`.
pub fn limit(args: &mut Args) -> Result<usize> {
    let limit = args.count_or(0, Error::new("ERR LIMIT can't be negative"))?;
    Ok(if limit == 0 { usize::MAX } else { limit })
}
