//! COMMAND, answered from the declarations.

use super::command_docs::docs;
use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::engine::command::{Begin, CommandId, Find, Registry, flags};
use crate::resp::Reply;
use crate::text::glob;

pub const FAMILY: Family = Family {
    group: Group::Server,
    commands: &[
        Command::new("command", -1, info)
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .tips("nondeterministic_output_order")
            .doc("2.8.13", "Describe every command."),
        Command::new("command|info", -2, info)
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .tips("nondeterministic_output_order")
            .syntax("[command-name [command-name ...]]")
            .doc("2.8.13", "Describe commands: arity, flags, key positions and categories."),
        Command::new("command|docs", -2, docs)
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .tips("nondeterministic_output_order")
            .syntax("[command-name [command-name ...]]")
            .doc("7.0.0", "Document commands: summary, group and arguments."),
        Command::new("command|count", 2, count)
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .doc("2.8.13", "Count the commands."),
        Command::new("command|list", -2, list)
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .tips("nondeterministic_output_order")
            .syntax("[FILTERBY <MODULE module-name | ACLCAT category | PATTERN pattern:pattern>]")
            .doc("7.0.0", "List the names of commands and subcommands."),
        Command::new("command|getkeys", -3, |cx, args| keys(cx, args, false))
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .syntax("command [arg [arg ...]]")
            .doc("2.8.13", "Pick the keys out of a call."),
        Command::new("command|getkeysandflags", -3, |cx, args| keys(cx, args, true))
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .syntax("command [arg [arg ...]]")
            .doc("7.0.0", "Pick the keys out of a call, with how each is used."),
        Command::new("command|help", 2, help)
            .flags(LOADING | STALE)
            .acl(category::CONNECTION)
            .doc("5.0.0", "List the subcommands."),
    ],
};

/// The commands with these names; every top-level command if there are no names.
pub fn requested(registry: &Registry, names: &[&[u8]]) -> Vec<Option<CommandId>> {
    if names.is_empty() {
        registry.iter().filter(|(_, found)| !found.command.is_subcommand()).map(|(id, _)| Some(id)).collect()
    } else {
        names.iter().map(|name| registry.named(name)).collect()
    }
}

fn count(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.count(requested(&cx.registry, &[]).len());
    Ok(())
}

fn list(cx: &mut Engine, args: &mut Args) -> Result {
    let mut filter = None;
    while args.len() == 3 && args.flag("FILTERBY") {
        let by = args.keyword().filter(|by| matches!(&**by, b"MODULE" | b"ACLCAT" | b"PATTERN"));
        filter = Some((by.ok_or(error::SYNTAX)?, args.bytes()?));
    }
    args.finish()?;
    let listed = cx.registry.iter().filter(|(_, found)| match &filter {
        None => true,
        Some((by, pattern)) if **by == *b"PATTERN" => {
            glob::matches_ignoring_case(pattern, found.command.name.as_bytes())
        }
        Some((by, name)) if **by == *b"ACLCAT" => names_of(found.categories(), category::NAMES)
            .any(|known| known.as_bytes().eq_ignore_ascii_case(name)),
        Some(_) => false,
    });
    cx.reply.bulks(&listed.map(|(_, found)| found.command.name.as_bytes()).collect::<Vec<_>>());
    Ok(())
}

fn keys(cx: &mut Engine, args: &mut Args, with_flags: bool) -> Result {
    let argv = args.rest();
    let id = cx.registry.resolve(argv, None).map_err(|_| Error::new("ERR Invalid command specified"))?;
    let command = cx.registry[id].command;
    if command.keys.iter().all(|spec| spec.flags & NOT_KEY != 0) {
        return Err(Error::new("ERR The command has no key arguments"));
    }
    if !command.accepts_count(argv.len()) {
        return Err(Error::new("ERR Invalid number of arguments specified for command"));
    }
    let keys = command.key_refs(argv);
    if keys.is_empty() && !command.has(NO_MANDATORY_KEYS) {
        return Err(Error::new("ERR Invalid arguments specified for command"));
    }
    cx.reply.array(keys.len());
    for key in keys {
        if with_flags {
            cx.reply.array(2);
        }
        cx.reply.bulk(argv[key.position]);
        if with_flags {
            name_set(&mut cx.reply, "", key.flags.into(), key::NAMES);
        }
    }
    Ok(())
}

fn info(cx: &mut Engine, args: &mut Args) -> Result {
    let ids = requested(&cx.registry, args.rest());
    cx.reply.array(ids.len());
    for id in ids {
        match id {
            Some(id) => describe(&mut cx.reply, &cx.registry, id),
            None => cx.reply.null(),
        }
    }
    Ok(())
}

fn describe(reply: &mut Reply, registry: &Registry, id: CommandId) {
    let command = registry[id].command;
    reply.array(10);
    reply.text(command.name);
    reply.int(command.arity.into());
    name_set(reply, "", command.flags, flags::NAMES);
    key_range(command.keys).into_iter().for_each(|number| reply.int(number.into()));
    name_set(reply, "@", registry[id].categories(), category::NAMES);
    reply.set(command.tips.split_ascii_whitespace().count());
    command.tips.split_ascii_whitespace().for_each(|tip| reply.text(tip));
    reply.set(command.keys.len());
    command.keys.iter().for_each(|spec| describe_keys(reply, spec));
    let subcommands = registry.subcommands(command.name);
    match subcommands.clone().count() {
        0 => reply.set(0),
        count => reply.array(count),
    }
    subcommands.for_each(|(id, _)| describe(reply, registry, id));
}

fn name_set(reply: &mut Reply, prefix: &str, bits: u32, names: &'static [&'static str]) {
    reply.set(names_of(bits, names).count());
    names_of(bits, names).for_each(|name| reply.simple([prefix, name].concat()));
}

/// The first key, the last and the step between them, as clients from before key specs expect.
fn key_range(specs: &[KeySpec]) -> [i8; 3] {
    let mut range = [0; 3];
    for spec in specs {
        let (Begin::Index(first), Find::Range { last, step, .. }) = (spec.begin, spec.find) else { continue };
        let last = if last < 0 { last } else { first + last };
        match range {
            [0, ..] => range = [first, last, step.cast_signed()],
            [_, so_far, _] if so_far + 1 == first => range[1] = last,
            _ => {}
        }
    }
    range
}

fn describe_keys(reply: &mut Reply, spec: &KeySpec) {
    reply.map(3);
    reply.text("flags");
    name_set(reply, "", spec.flags.into(), key::NAMES);
    reply.text("begin_search");
    match spec.begin {
        Begin::Index(index) => describe_step(reply, "index", None, &[("index", index.into())]),
        Begin::Keyword { word, from } => {
            describe_step(reply, "keyword", Some(word), &[("startfrom", from.into())])
        }
        Begin::Unknown => describe_step(reply, "unknown", None, &[]),
    }
    reply.text("find_keys");
    match spec.find {
        Find::Range { last, step, limit } => {
            let numbers = [("lastkey", last.into()), ("keystep", step.into()), ("limit", limit.into())];
            describe_step(reply, "range", None, &numbers);
        }
        Find::Counted => {
            describe_step(reply, "keynum", None, &[("keynumidx", 0), ("firstkey", 1), ("keystep", 1)])
        }
        Find::Unknown => describe_step(reply, "unknown", None, &[]),
    }
}

fn describe_step(reply: &mut Reply, kind: &str, keyword: Option<&str>, numbers: &[(&str, i64)]) {
    reply.map(2);
    ["type", kind, "spec"].into_iter().for_each(|text| reply.text(text));
    reply.map(keyword.iter().len() + numbers.len());
    if let Some(keyword) = keyword {
        reply.text("keyword");
        reply.text(keyword);
    }
    for &(name, number) in numbers {
        reply.text(name);
        reply.int(number);
    }
}
