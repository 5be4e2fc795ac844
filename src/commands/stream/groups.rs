//! Managing groups and their consumers.

use super::ids;
use super::session::no_group;
use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::types::stream::{self, Stream};

pub const FAMILY: Family = Family {
    group: Group::Stream,
    commands: &[
        Command::container("xgroup").doc("5.0.0", "Manage consumer groups."),
        Command::new("xgroup|create", -5, create)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(2, RW | INSERT)])
            .syntax("key:key group <id | '$'> [MKSTREAM] [ENTRIESREAD entries-read:int]")
            .doc("5.0.0", "Create a group that reads from after an ID."),
        Command::new("xgroup|setid", -5, setid)
            .flags(WRITE)
            .keys(&[KeySpec::at(2, RW | UPDATE)])
            .syntax("key:key group <id | '$'> [ENTRIESREAD entries-read:int]")
            .doc("5.0.0", "Move a group to another ID."),
        Command::new("xgroup|destroy", 4, destroy)
            .flags(WRITE)
            .keys(&[KeySpec::at(2, RW | DELETE)])
            .syntax("key:key group")
            .doc("5.0.0", "Remove a group, with its consumers and pending entries."),
        Command::new("xgroup|createconsumer", 5, createconsumer)
            .flags(WRITE | DENY_OOM)
            .keys(&[KeySpec::at(2, RW | INSERT)])
            .syntax("key:key group consumer")
            .doc("6.2.0", "Add a consumer to a group."),
        Command::new("xgroup|delconsumer", 5, delconsumer)
            .flags(WRITE)
            .keys(&[KeySpec::at(2, RW | DELETE)])
            .syntax("key:key group consumer")
            .doc("5.0.0", "Remove a consumer, with its pending entries."),
        Command::new("xgroup|help", 2, help)
            .flags(LOADING | STALE)
            .doc("5.0.0", "List the subcommands of XGROUP."),
    ],
};

const NEEDS_KEY: Error = Error::new(
    "ERR The XGROUP subcommand requires the key to exist. Note that for CREATE you may want to use the MKSTREAM \
     option to create an empty stream automatically.",
);

#[derive(Default)]
struct Options {
    make_stream: bool,
    entries_read: Option<u64>,
}

fn parse_options(args: &mut Args, is_create: bool) -> Result<Options> {
    let mut options = Options::default();
    while let Some(word) = args.keyword() {
        match &*word {
            b"MKSTREAM" if is_create => options.make_stream = true,
            b"ENTRIESREAD" if !args.is_empty() => match args.int()? {
                ..-1 => return Err(Error::new("ERR value for ENTRIESREAD must be positive or -1")),
                read => options.entries_read = u64::try_from(read).ok(),
            },
            _ => return Err(args.subcommand_syntax_error()),
        }
    }
    Ok(options)
}

fn is_last_id(id: &[u8]) -> bool {
    error::quoted(id, 2) == b"$"
}

fn create(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, id, option_words) = (args.bytes()?, args.bytes()?, args.bytes()?, args.len());
    let options = parse_options(args, true)?;
    let mut stream = cx.keys.edit_or_create::<Stream>(key)?;
    if stream.is_new() && !options.make_stream {
        return Err(NEEDS_KEY);
    }
    if option_words > 3 {
        return Err(args.subcommand_syntax_error());
    }
    let id = if is_last_id(id) { stream.log.last_id } else { ids::parse(id)? };
    let entries_read = options.entries_read.map(|read| read.min(stream.log.entries_added));
    if !stream.groups.add(stream::Group::new(name, id, entries_read)) {
        return Err(Error::new("BUSYGROUP Consumer Group name already exists"));
    }
    let is_new = stream.is_new();
    stream.report_by(Some("xgroup-create"), is_new, 1);
    cx.reply.ok();
    Ok(())
}

fn setid(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, id, option_words) = (args.bytes()?, args.bytes()?, args.bytes()?, args.len());
    let options = parse_options(args, false)?;
    let mut stream = cx.keys.edit::<Stream>(key)?.ok_or(NEEDS_KEY)?;
    let Stream { log, groups } = &mut *stream;
    let group = groups.get_mut(name).ok_or_else(|| no_group(key, name))?;
    if option_words > 2 {
        return Err(args.subcommand_syntax_error());
    }
    group.last_id = if is_last_id(id) { log.last_id } else { ids::parse_bound(id, 0)? };
    group.entries_read = options.entries_read.map(|read| read.min(log.entries_added));
    stream.report(Some("xgroup-setid"), false);
    cx.reply.ok();
    Ok(())
}

fn destroy(cx: &mut Engine, args: &mut Args) -> Result {
    let mut stream = cx.keys.edit::<Stream>(args.bytes()?)?.ok_or(NEEDS_KEY)?;
    let existed = stream.groups.remove(args.bytes()?);
    if existed {
        stream.report(Some("xgroup-destroy"), false);
    }
    cx.reply.flag(existed);
    Ok(())
}

fn createconsumer(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, consumer, now) = (args.bytes()?, args.bytes()?, args.bytes()?, cx.now());
    let mut stream = cx.keys.edit::<Stream>(key)?.ok_or(NEEDS_KEY)?;
    let is_new = stream.groups.get_mut(name).ok_or_else(|| no_group(key, name))?.add_consumer(consumer, now);
    if is_new {
        stream.report(Some("xgroup-createconsumer"), false);
    }
    cx.reply.flag(is_new);
    Ok(())
}

fn delconsumer(cx: &mut Engine, args: &mut Args) -> Result {
    let (key, name, consumer) = (args.bytes()?, args.bytes()?, args.bytes()?);
    let mut stream = cx.keys.edit::<Stream>(key)?.ok_or(NEEDS_KEY)?;
    let pending = stream.groups.get_mut(name).ok_or_else(|| no_group(key, name))?.remove_consumer(consumer);
    if pending.is_some() {
        stream.report(Some("xgroup-delconsumer"), false);
    }
    cx.reply.count(pending.unwrap_or(0));
    Ok(())
}
