//! Scripts and functions.

mod functions;
mod scripts;

use super::prelude::*;
use crate::engine::scripting::{Flags, Invocation, Kind};
use crate::lua::Pin;

pub const FAMILIES: &[Family] = &[scripts::FAMILY, functions::FAMILY];

/// The flags of every command that runs Lua.
const RUNS_LUA: u32 = NO_SCRIPT | STALE | SKIP_MONITOR | NO_MANDATORY_KEYS | MOVABLE_KEYS;
const WRITTEN_KEYS: &[KeySpec] = &[KeySpec::at(2, RW | ACCESS | UPDATE).counted()];
const READ_KEYS: &[KeySpec] = &[KeySpec::at(2, RO | ACCESS).counted()];
const ON_ANY_SHARD: &str = "request_policy:all_shards response_policy:one_succeeded";

/// Reads `numkeys` and the keys.
fn keys<'a>(args: &mut Args<'a>, not_a_number: Error) -> Result<&'a [&'a [u8]]> {
    match args.int_or(i64::MIN..=i64::MAX, not_a_number)? {
        ..0 => Err(Error::new("ERR Number of keys can't be negative")),
        count if count > args.len() as i64 => {
            Err(Error::new("ERR Number of keys can't be greater than number of args"))
        }
        count => args.take(count as usize),
    }
}

/// Runs `code` with `keys` and the arguments that are left.
fn run(
    cx: &mut Engine,
    args: &mut Args,
    kind: Kind,
    name: &[u8],
    (code, flags): (Pin, Flags),
    keys: &[&[u8]],
) -> Result {
    let is_read_only = args.command().ends_with("_ro");
    cx.run_script(&Invocation {
        kind,
        code,
        flags,
        name,
        is_read_only,
        argv: args.argv(),
        keys,
        arguments: args.rest(),
    })
}

fn kill(cx: &mut Engine, kind: Kind) -> Result {
    cx.kill_script(kind)?;
    cx.reply.ok();
    Ok(())
}

/// Reads SYNC, ASYNC or nothing, and tells whether to free in the background.
fn flushes_lazily(cx: &Engine, args: &mut Args, bad_option: Error) -> Result<bool> {
    let lazily = args.flag("ASYNC") || (!args.flag("SYNC") && cx.keys.settings.lazy_user_flush);
    if args.is_empty() { Ok(lazily) } else { Err(bad_option) }
}

fn free_later(cx: &mut Engine, objects: Box<dyn ExactSizeIterator<Item = ()>>) {
    cx.keys.lazy_free.discard_all(objects);
    cx.keys.schedule_changed = true;
}
