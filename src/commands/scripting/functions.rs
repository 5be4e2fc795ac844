//! FCALL and FUNCTION.

use super::{ON_ANY_SHARD, READ_KEYS, RUNS_LUA, WRITTEN_KEYS, flushes_lazily, free_later, keys, kill, run};
use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::engine::scripting::{Kind, Library};
use crate::resp::Reply;
use crate::text::glob;

const CALL_SYNTAX: &str = "function numkeys:int [key:key ...] [arg ...]";
const ON_ALL_SHARDS: &str = "request_policy:all_shards response_policy:all_succeeded";

pub const FAMILY: Family = Family {
    group: Group::Scripting,
    commands: &[
        Command::new("fcall", -3, fcall)
            .flags(RUNS_LUA | MAY_REPLICATE)
            .keys(WRITTEN_KEYS)
            .syntax(CALL_SYNTAX)
            .doc("7.0.0", "Run a function of a loaded library."),
        Command::new("fcall_ro", -3, fcall)
            .flags(RUNS_LUA | READONLY)
            .keys(READ_KEYS)
            .syntax(CALL_SYNTAX)
            .doc("7.0.0", "Run a function that is declared not to write."),
        Command::container("function").doc("7.0.0", "Manage libraries of Lua functions."),
        Command::new("function|load", -3, load)
            .flags(WRITE | DENY_OOM | NO_SCRIPT)
            .tips(ON_ALL_SHARDS)
            .syntax("[REPLACE] function-code")
            .doc("7.0.0", "Load a library, and give its name."),
        Command::new("function|delete", 3, delete)
            .flags(WRITE | NO_SCRIPT)
            .tips(ON_ALL_SHARDS)
            .syntax("library-name")
            .doc("7.0.0", "Remove a library with its functions."),
        Command::new("function|flush", -2, flush)
            .flags(WRITE | NO_SCRIPT)
            .tips(ON_ALL_SHARDS)
            .syntax("[ASYNC | SYNC]")
            .doc("7.0.0", "Remove all libraries."),
        Command::new("function|list", -2, list)
            .flags(NO_SCRIPT)
            .tips("nondeterministic_output_order")
            .syntax("[LIBRARYNAME library-name-pattern] [WITHCODE]")
            .doc("7.0.0", "Describe the libraries and their functions."),
        Command::new("function|stats", 2, stats)
            .flags(NO_SCRIPT | ALLOW_BUSY)
            .tips("nondeterministic_output request_policy:all_shards response_policy:special")
            .doc("7.0.0", "Show the busy function, and count libraries and functions."),
        Command::new("function|kill", 2, |cx, _| kill(cx, Kind::Function))
            .flags(NO_SCRIPT | ALLOW_BUSY)
            .tips(ON_ANY_SHARD)
            .doc("7.0.0", "End the busy function, unless it has written."),
        Command::new("function|help", 2, help).flags(LOADING | STALE).doc("7.0.0", "List the subcommands."),
    ],
};

fn fcall(cx: &mut Engine, args: &mut Args) -> Result {
    cx.monitor(args.argv());
    let name = args.bytes()?;
    let function = cx.scripting.libraries.find(name).ok_or(Error::new("ERR Function not found"))?;
    let keys = keys(args, Error::new("ERR Bad number of keys provided"))?;
    run(cx, args, Kind::Function, name, function, keys)
}

/// Libraries are data: counting a change to them propagates the command.
fn changed(cx: &mut Engine) {
    cx.keys.journal.writes += 1;
}

fn load(cx: &mut Engine, args: &mut Args) -> Result {
    let mut replaces = false;
    while args.len() > 1 {
        replaces = args.flag("REPLACE");
        if !replaces {
            return Err(Error::join(&[
                b"ERR Unknown option given: ",
                error::quoted(args.bytes()?, usize::MAX),
            ]));
        }
    }
    let name = cx.scripting.libraries.load(args.bytes()?, replaces, &cx.config.scripts)?;
    changed(cx);
    cx.reply.bulk(&name);
    Ok(())
}

fn delete(cx: &mut Engine, args: &mut Args) -> Result {
    if !cx.scripting.libraries.delete(args.bytes()?) {
        return Err(Error::new("ERR Library not found"));
    }
    changed(cx);
    cx.reply.ok();
    Ok(())
}

fn flush(cx: &mut Engine, args: &mut Args) -> Result {
    if args.len() > 1 {
        return Err(args.subcommand_syntax_error());
    }
    let lazily = flushes_lazily(cx, args, Error::new("ERR FUNCTION FLUSH only supports SYNC|ASYNC option"))?;
    let libraries = std::mem::take(&mut cx.scripting.libraries);
    if lazily {
        free_later(cx, libraries.dismantle());
    }
    changed(cx);
    cx.reply.ok();
    Ok(())
}

fn list(cx: &mut Engine, args: &mut Args) -> Result {
    let (mut pattern, mut with_code) = (None, false);
    while let Some(word) = args.keyword() {
        match &*word {
            b"WITHCODE" if !with_code => with_code = true,
            b"LIBRARYNAME" if pattern.is_none() => {
                pattern = Some(args.optional().ok_or(Error::new("ERR library name argument was not given"))?);
            }
            _ => {
                return Err(Error::join(&[
                    b"ERR Unknown argument ",
                    error::quoted(word.original, usize::MAX),
                ]));
            }
        }
    }
    let is_wanted = |library: &&Library| {
        pattern.is_none_or(|pattern| glob::matches_ignoring_case(pattern, &library.name))
    };
    let libraries: Vec<_> = cx.scripting.libraries.iter().filter(is_wanted).collect();
    cx.reply.array(libraries.len());
    libraries.iter().for_each(|library| describe(&mut cx.reply, library, with_code));
    Ok(())
}

#[inline(never)]
fn words(reply: &mut Reply, words: &str) {
    words.split(' ').for_each(|word| reply.text(word));
}

fn describe(reply: &mut Reply, library: &Library, with_code: bool) {
    reply.map(3 + usize::from(with_code));
    words(reply, "library_name");
    reply.bulk(&library.name);
    words(reply, "engine LUA functions");
    reply.array(library.functions.len());
    for function in &library.functions {
        reply.map(3);
        words(reply, "name");
        reply.bulk(&function.name);
        words(reply, "description");
        reply.optional_bulk(function.description.as_deref());
        words(reply, "flags");
        reply.set(function.flags.names().count());
        function.flags.names().for_each(|name| reply.simple(name));
    }
    if with_code {
        words(reply, "library_code");
        reply.bulk(&library.source);
    }
}

fn stats(cx: &mut Engine, _: &mut Args) -> Result {
    let reply = &mut cx.reply;
    reply.map(2);
    words(reply, "running_script");
    match &cx.scripting.busy {
        None => reply.null(),
        Some(busy) if busy.kind() == Kind::Script => return Err(busy.error()),
        Some(busy) => {
            reply.map(3);
            words(reply, "name");
            reply.bulk(&busy.name);
            words(reply, "command");
            reply.bulks(&busy.argv.borrow());
            words(reply, "duration_ms");
            reply.int((cx.keys.clock.sample_micros() / 1000 - busy.started_at()).max(0));
        }
    }
    words(reply, "engines");
    reply.map(1);
    words(reply, "LUA");
    reply.map(2);
    words(reply, "libraries_count");
    reply.count(cx.scripting.libraries.count());
    words(reply, "functions_count");
    reply.count(cx.scripting.libraries.function_count());
    Ok(())
}
