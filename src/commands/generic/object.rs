//! How a value is stored, and how it has been used.

use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::keyspace::{Entry, Keyspace};
use crate::resp::Reply;

pub const FAMILY: Family = Family {
    group: Group::Generic,
    commands: &[
        Command::container("object").doc("2.2.3", "Look at how a key is stored."),
        Command::new("object|encoding", 3, |cx, args| describe(cx, args, encoding))
            .flags(READONLY | UNTIMED)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(2, RO)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("2.2.3", "Name the form in which a value is stored."),
        Command::new("object|refcount", 3, |cx, args| describe(cx, args, refcount))
            .flags(READONLY | UNTIMED)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(2, RO)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("2.2.3", "Give 1, or 2147483647 for a shared integer."),
        Command::new("object|idletime", 3, |cx, args| describe(cx, args, idletime))
            .flags(READONLY | UNTIMED)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(2, RO)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("2.2.3", "Give the seconds since a key was last used."),
        Command::new("object|freq", 3, |cx, args| describe(cx, args, freq))
            .flags(READONLY | UNTIMED)
            .acl(category::KEYSPACE)
            .keys(&[KeySpec::at(2, RO)])
            .tips("nondeterministic_output")
            .syntax("key:key")
            .doc("4.0.0", "Give a key's logarithmic use counter, under an LFU policy."),
        Command::new("object|help", 2, help)
            .flags(LOADING | STALE)
            .acl(category::KEYSPACE)
            .doc("6.2.0", "List the subcommands of OBJECT."),
    ],
};

fn describe(cx: &mut Engine, args: &mut Args, answer: fn(&Keyspace, &Entry, &mut Reply) -> Result) -> Result {
    let key = args.bytes()?;
    cx.keys.inspect_quietly(key);
    match cx.keys.held(key) {
        Some(entry) => answer(&cx.keys, entry, &mut cx.reply)?,
        None => cx.reply.null(),
    }
    Ok(())
}

fn encoding(_: &Keyspace, entry: &Entry, reply: &mut Reply) -> Result {
    reply.text(entry.encoding());
    Ok(())
}

fn refcount(_: &Keyspace, entry: &Entry, reply: &mut Reply) -> Result {
    reply.int(if entry.is_shared_integer() { i32::MAX.into() } else { 1 });
    Ok(())
}

fn idletime(keys: &Keyspace, entry: &Entry, reply: &mut Reply) -> Result {
    if keys.tracks_frequency() {
        return Err(untracked("is selected, idle time"));
    }
    reply.int(keys.idle_seconds(entry));
    Ok(())
}

fn freq(keys: &Keyspace, entry: &Entry, reply: &mut Reply) -> Result {
    if !keys.tracks_frequency() {
        return Err(untracked("is not selected, access frequency"));
    }
    reply.int(keys.frequency(entry).into());
    Ok(())
}

fn untracked(what: &str) -> Error {
    Error::join(&[
        b"ERR An LFU maxmemory policy ",
        what.as_bytes(),
        b" not tracked. Please note that when switching between policies at runtime LRU and LFU data will \
          take some time to adjust.",
    ])
}
