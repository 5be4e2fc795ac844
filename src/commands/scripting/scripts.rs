//! EVAL, EVALSHA and SCRIPT.

use super::{ON_ANY_SHARD, READ_KEYS, RUNS_LUA, WRITTEN_KEYS, flushes_lazily, free_later, keys, kill, run};
use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::engine::scripting::{Digest, Kind, ScriptCache, read_shebang};

const WITH_SOURCE: &str = "script numkeys:int [key:key ...] [arg ...]";
const WITH_DIGEST: &str = "sha1 numkeys:int [key:key ...] [arg ...]";
const ON_ALL_NODES: &str = "request_policy:all_nodes response_policy:all_succeeded";
const NOT_CACHED: Error = Error::new("NOSCRIPT No matching script. Please use EVAL.");

pub const FAMILY: Family = Family {
    group: Group::Scripting,
    commands: &[
        Command::new("eval", -3, eval)
            .flags(RUNS_LUA | MAY_REPLICATE)
            .keys(WRITTEN_KEYS)
            .syntax(WITH_SOURCE)
            .doc("2.6.0", "Run a Lua script, with nothing in between its commands."),
        Command::new("eval_ro", -3, eval)
            .flags(RUNS_LUA | READONLY)
            .keys(READ_KEYS)
            .syntax(WITH_SOURCE)
            .doc("7.0.0", "Run a Lua script that may not write."),
        Command::new("evalsha", -3, evalsha)
            .flags(RUNS_LUA | MAY_REPLICATE)
            .keys(WRITTEN_KEYS)
            .syntax(WITH_DIGEST)
            .doc("2.6.0", "Run a cached script, named by its SHA-1."),
        Command::new("evalsha_ro", -3, evalsha)
            .flags(RUNS_LUA | READONLY)
            .keys(READ_KEYS)
            .syntax(WITH_DIGEST)
            .doc("7.0.0", "Run a cached script that may not write."),
        Command::container("script").doc("2.6.0", "Manage cached scripts."),
        Command::new("script|load", 3, load)
            .flags(NO_SCRIPT | STALE)
            .tips(ON_ALL_NODES)
            .syntax("script")
            .doc("2.6.0", "Compile and keep a script, and give its SHA-1."),
        Command::new("script|exists", -3, exists)
            .flags(NO_SCRIPT)
            .tips("request_policy:all_shards response_policy:agg_logical_and")
            .syntax("sha1 [sha1 ...]")
            .doc("2.6.0", "Tell which of these scripts are cached."),
        Command::new("script|flush", -2, flush)
            .flags(NO_SCRIPT)
            .tips(ON_ALL_NODES)
            .syntax("[ASYNC | SYNC]")
            .doc("2.6.0", "Forget all cached scripts."),
        Command::new("script|kill", 2, |cx, _| kill(cx, Kind::Script))
            .flags(NO_SCRIPT | ALLOW_BUSY)
            .tips(ON_ANY_SHARD)
            .doc("2.6.0", "End the busy script, unless it has written."),
        Command::new("script|debug", 3, debug)
            .flags(NO_SCRIPT)
            .syntax("<YES | SYNC | NO>")
            .doc("3.2.0", "Accept NO only: there is no script debugger."),
        Command::new("script|help", 2, help).flags(LOADING | STALE).doc("5.0.0", "List the subcommands."),
    ],
};

/// Caches a script if it is new.
fn remember(cx: &mut Engine, digest: &Digest, source: &[u8], is_evictable: bool) -> Result {
    let mut settings = cx.config.scripts;
    settings.allows_key_locking |= cx.clients.current().connection.upstash;
    if cx.scripting.cache.find(digest).is_some() {
        // The client that cached it may have been allowed a flag that this one is not.
        read_shebang(source, settings.allows_key_locking)?;
    } else {
        let evicted = cx.scripting.cache.add(digest, source, is_evictable, &settings)?;
        cx.stats.evicted_scripts += u64::from(evicted);
    }
    Ok(())
}

fn run_cached(cx: &mut Engine, args: &mut Args, digest: &Digest, keys: &[&[u8]]) -> Result {
    let script = cx.scripting.cache.find(digest).ok_or(NOT_CACHED)?;
    run(cx, args, Kind::Script, digest, script, keys)
}

fn eval(cx: &mut Engine, args: &mut Args) -> Result {
    cx.monitor(args.argv());
    let (source, keys) = (args.bytes()?, keys(args, error::NOT_INTEGER)?);
    let digest = ScriptCache::digest(source);
    remember(cx, &digest, source, true)?;
    run_cached(cx, args, &digest, keys)
}

fn evalsha(cx: &mut Engine, args: &mut Args) -> Result {
    cx.monitor(args.argv());
    let mut digest = Digest::try_from(args.bytes()?).map_err(|_| NOT_CACHED)?;
    digest.make_ascii_lowercase();
    let keys = keys(args, error::NOT_INTEGER)?;
    run_cached(cx, args, &digest, keys)
}

fn load(cx: &mut Engine, args: &mut Args) -> Result {
    let source = args.bytes()?;
    let digest = ScriptCache::digest(source);
    remember(cx, &digest, source, false)?;
    cx.reply.bulk(&digest);
    Ok(())
}

fn exists(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.array(args.len());
    args.rest().iter().for_each(|digest| cx.reply.flag(cx.scripting.cache.contains(digest)));
    Ok(())
}

fn flush(cx: &mut Engine, args: &mut Args) -> Result {
    let lazily = flushes_lazily(cx, args, Error::new("ERR SCRIPT FLUSH only support SYNC|ASYNC option"))?;
    let scripts = std::mem::take(&mut cx.scripting.cache);
    if lazily {
        free_later(cx, scripts.dismantle());
    }
    cx.reply.ok();
    Ok(())
}

fn debug(cx: &mut Engine, args: &mut Args) -> Result {
    if args.flag("YES") || args.flag("SYNC") {
        return Err(Error::new("ERR Redlet has no script debugger"));
    }
    if !args.flag("NO") {
        return Err(Error::new("ERR Use SCRIPT DEBUG YES/SYNC/NO"));
    }
    cx.reply.ok();
    Ok(())
}
