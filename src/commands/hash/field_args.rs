//! The arguments of the commands that take `FIELDS numfields`.

use crate::commands::prelude::*;
use crate::commands::shared::time::Unit;
use crate::types::hash::{Hash, MAX_DEADLINE};

pub const BAD_COUNT: Error = Error::new("ERR Number of fields must be a positive integer");

/// Reads a key, whose type Redis checks before it reads anything else.
pub fn key<'a>(cx: &mut Engine, args: &mut Args<'a>) -> Result<&'a [u8]> {
    let key = args.bytes()?;
    cx.keys.lookup(key).map(|entry| entry.to::<Hash>()).transpose()?;
    Ok(key)
}

/// Reads `FIELDS numfields field...`, which ends the call.
pub fn names<'a>(args: &mut Args<'a>, bad_count: Error) -> Result<&'a [&'a [u8]]> {
    if !args.flag("FIELDS") {
        return Err(Error::new("ERR Mandatory argument FIELDS is missing or not at the right position"));
    }
    if args.count_or(1, bad_count)? != args.len() {
        return Err(Error::new("ERR The `numfields` parameter must match the number of arguments"));
    }
    Ok(args.rest())
}

pub fn deadline(cx: &Engine, args: &mut Args, unit: Unit) -> Result<i64> {
    let amount = args.int()?;
    if amount < 0 {
        return Err(Error::new("ERR invalid expire time, must be >= 0"));
    }
    let deadline = unit.deadline(amount, cx).filter(|&deadline| deadline <= MAX_DEADLINE);
    deadline.ok_or_else(|| Error::invalid_expire_time(args.command()))
}
