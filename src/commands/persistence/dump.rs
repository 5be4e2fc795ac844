//! Values and function libraries as bytes.

use crate::commands::prelude::*;
use crate::engine::scripting::Libraries;
use crate::keyspace::{Entry, Event};
use crate::memory;
use crate::rdb::payload;

pub const VALUES: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::new("dump", 2, dump)
            .flags(READONLY)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(1, RO | ACCESS)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("2.6.0", "Give a key's value as bytes for RESTORE, here or in Redis."),
        Command::new("restore", -4, restore)
            .flags(WRITE | DENY_OOM)
            .acl(category::KEYSPACE | category::DANGEROUS)
            .keys(&[KeySpec::at(1, OW | UPDATE)])
            .syntax(
                "key:key ttl:int serialized-value [REPLACE] [ABSTTL] [IDLETIME seconds:int] [FREQ \
                 frequency:int]",
            )
            .doc("2.6.0", "Make a key from the bytes that DUMP gave."),
    ],
};

pub const LIBRARIES: Family = Family {
    group: Group::Scripting,
    commands: &[
        Command::new("function|dump", 2, dump_libraries)
            .flags(NO_SCRIPT)
            .doc("7.0.0", "Give all libraries as bytes for FUNCTION RESTORE."),
        Command::new("function|restore", -3, restore_libraries)
            .flags(WRITE | DENY_OOM | NO_SCRIPT)
            .tips("request_policy:all_shards response_policy:all_succeeded")
            .syntax("serialized-value [FLUSH | APPEND | REPLACE]")
            .doc("7.0.0", "Load the libraries that FUNCTION DUMP gave: all, or none."),
    ],
};

fn dump(cx: &mut Engine, args: &mut Args) -> Result {
    // The payload and the reply are each about as big as the value.
    let dump = |entry: &Entry| memory::borrow(entry.heap_bytes(0) as u64).and_then(|()| payload::dump(entry));
    let payload = cx.keys.read(args.bytes()?).map(dump).transpose()?;
    cx.reply.optional_bulk(payload.as_deref());
    Ok(())
}

#[derive(Default)]
struct RestoreOptions {
    replaces: bool,
    is_absolute: bool,
    idle_seconds: Option<i64>,
    frequency: Option<u8>,
}

fn restore_options(args: &mut Args) -> Result<RestoreOptions> {
    let mut options = RestoreOptions::default();
    while let Some(word) = args.keyword() {
        match &*word {
            b"REPLACE" => options.replaces = true,
            b"ABSTTL" => options.is_absolute = true,
            b"IDLETIME" if options.frequency.is_none() => {
                let seconds = Some(args.int()?).filter(|&seconds| seconds >= 0);
                options.idle_seconds =
                    Some(seconds.ok_or(Error::new("ERR Invalid IDLETIME value, must be >= 0"))?);
            }
            b"FREQ" if options.idle_seconds.is_none() => {
                let invalid = Error::new("ERR Invalid FREQ value, must be >= 0 and <= 255");
                options.frequency = Some(u8::try_from(args.int()?).ok().ok_or(invalid)?);
            }
            _ => return Err(error::SYNTAX),
        }
    }
    Ok(options)
}

fn restore(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, mut ttl_argument) = (args.bytes()?, args.clone());
    let (_, payload) = (args.bytes()?, args.bytes()?);
    let options = restore_options(args)?;
    if cx.keys.lookup(key).is_some() && !options.replaces {
        return Err(Error::new("BUSYKEY Target key name already exists."));
    }
    let ttl = ttl_argument.int()?;
    if ttl < 0 {
        return Err(Error::new("ERR Invalid TTL value, must be >= 0"));
    }
    let entry = payload::restore(payload, key, &cx.keys, &cx.config.thresholds)?;
    let deadline = (ttl > 0).then(|| if options.is_absolute { ttl } else { ttl.saturating_add(cx.now()) });
    cx.reply.ok();
    if deadline.is_some_and(|deadline| cx.keys.is_due(deadline)) {
        cx.keys.delete_expired(key);
        return Ok(());
    }
    let (kind, access) = (entry.kind(), cx.keys.restored_stamp(options.idle_seconds, options.frequency));
    let replaced = cx.keys.add(entry, deadline, Some(access));
    cx.keys.notify(key, Event::generic("restore"));
    cx.keys.notify_replaced(key, replaced, kind);
    if let Some(deadline) = deadline.filter(|_| !options.is_absolute).map(Decimal::new) {
        let mut effect = [args.argv(), &[b"ABSTTL"]].concat();
        effect[2] = &deadline;
        cx.keys.propagate(&effect);
    }
    Ok(())
}

fn dump_libraries(cx: &mut Engine, _: &mut Args) -> Result {
    let payload = payload::dump_libraries(&cx.library_sources())?;
    cx.reply.bulk(&payload);
    Ok(())
}

fn restore_libraries(cx: &mut Engine, args: &mut Args) -> Result {
    let payload = args.bytes()?;
    if args.len() > 1 {
        return Err(args.subcommand_syntax_error());
    }
    let (flushes, replaces) = match args.keyword().as_deref() {
        None | Some(b"APPEND") => (false, false),
        Some(b"REPLACE") => (false, true),
        Some(b"FLUSH") => (true, false),
        Some(_) => {
            return Err(Error::new(
                "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.",
            ));
        }
    };
    let sources = payload::restore_libraries(payload, cx.keys.settings.memory)?;
    let sources: Vec<_> = sources.iter().map(Vec::as_slice).collect();
    let mut fresh = flushes.then(Libraries::default);
    fresh.as_mut().unwrap_or(&mut cx.scripting.libraries).load_all(&sources, replaces, &cx.config.scripts)?;
    if let Some(fresh) = fresh {
        cx.scripting.libraries = fresh;
    }
    cx.keys.journal.writes += 1;
    cx.reply.ok();
    Ok(())
}
