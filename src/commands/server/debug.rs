//! The few DEBUG subcommands that test suites rely on.

use crate::commands::persistence::save::reload;
use crate::commands::prelude::*;
use crate::commands::shared::time::timeout_in_seconds;
use crate::engine::{Mode, Wait};
use crate::keyspace::Ttl;
use crate::resp::Reply;
use crate::text::parse_i64;
use crate::types::Kind;
use crate::types::string::Str;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[Command::new("debug", -2, debug)
        .flags(ADMIN | NO_SCRIPT | LOADING | STALE | PROTECTED)
        .doc("1.0.0", "Tools for tests. Needs the enable-debug-command option.")],
};

const HELP: [&str; 6] = [
    "DEBUG <subcommand> [<argument> ...], with one of:",
    "OBJECT key: describe how a value is stored.",
    "POPULATE count [prefix [size]]: add string keys named prefix:0, prefix:1 and so on.",
    "RELOAD: save all data to a snapshot in memory, and load it again.",
    "SET-ACTIVE-EXPIRE <0 | 1>: with 0, keys expire only when they are looked up.",
    "SLEEP seconds: reply after a delay. Other clients go on meanwhile.",
];

fn debug(cx: &mut Engine, args: &mut Args) -> Result {
    let subcommand = args.keyword().ok_or(error::SYNTAX)?;
    match (&*subcommand, args.len()) {
        (b"HELP", 0) => {
            cx.reply.array(HELP.len());
            HELP.iter().for_each(|line| cx.reply.simple(line));
        }
        (b"OBJECT", 1) => object(cx, args.bytes()?)?,
        (b"POPULATE", 1..=3) => populate(cx, args)?,
        (b"RELOAD", _) => reload(cx, args)?,
        (b"SET-ACTIVE-EXPIRE", 1) => {
            cx.active_expiry_off = parse_i64(args.bytes()?).unwrap_or(0) == 0;
            cx.keys.schedule_changed = true;
            cx.reply.ok();
        }
        (b"SLEEP", 1) => sleep(cx, args)?,
        _ => return Err(args.subcommand_syntax_error()),
    }
    Ok(())
}

fn object(cx: &mut Engine, key: &[u8]) -> Result {
    cx.keys.peek(key);
    let entry = cx.keys.held(key).ok_or(error::NO_SUCH_KEY)?;
    let refcount = if entry.is_shared_integer() { i32::MAX } else { 1 };
    let idle = if cx.keys.tracks_frequency() { 0 } else { cx.keys.idle_seconds(entry) };
    cx.reply
        .simple(format!("Value refcount:{refcount} encoding:{} lru_seconds_idle:{idle}", entry.encoding()));
    Ok(())
}

fn populate(cx: &mut Engine, args: &mut Args) -> Result {
    let count = args.count()?;
    let prefix = args.optional().unwrap_or(b"key");
    let size = if args.is_empty() { 0 } else { args.count()? };
    let each = size as u64 + prefix.len() as u64 + 80;
    cx.keys.settings.memory.reserve(each.saturating_mul(count as u64))?;
    for number in (0..count as u64).map(Decimal::unsigned) {
        let key = [prefix, b":", &number].concat();
        let mut value = [b"value:", &*number].concat();
        if size > 0 {
            value.resize(size, 0);
        }
        if cx.keys.peek(&key).is_none() {
            cx.keys.set(&key, Str::Bytes(&value), Ttl::Clear);
            cx.keys.propagate(&[b"SET", &key, &value]);
        }
    }
    cx.reply.ok();
    Ok(())
}

fn sleep(cx: &mut Engine, args: &mut Args) -> Result {
    let Some(deadline) = timeout_in_seconds(args.bytes()?, cx)? else {
        cx.reply.ok();
        return Ok(());
    };
    if cx.mode == Mode::Atomic {
        return Err(Error::new(
            "ERR DEBUG SLEEP cannot wait inside a transaction, as that would freeze the host",
        ));
    }
    cx.wait(Wait { timeout_reply: Reply::ok, ..Wait::new(args.argv(), &[], Kind::String, Some(deadline)) })
}
