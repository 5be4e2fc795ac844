//! ACL.

use super::prelude::*;
use super::shared::help::help;
use crate::engine::acl::{DEFAULT_USER, Selector, User, category_named, hex_digit};
use crate::error::quoted;
use crate::resp::Reply;

pub const FAMILIES: &[Family] = &[Family {
    group: Group::Server,
    commands: &[
        Command::container("acl").doc("6.0.0", "Manage users and their permissions."),
        Command::new("acl|setuser", -3, setuser)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .syntax("username [rule [rule ...]]")
            .doc("6.0.0", "Create a user or change one, by all of the rules or none."),
        Command::new("acl|getuser", 3, getuser)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("username")
            .doc("6.0.0", "Get a user's flags, password hashes and permissions."),
        Command::new("acl|deluser", -3, deluser)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .syntax("username [username ...]")
            .doc("6.0.0", "Delete users, and close their connections."),
        Command::new("acl|users", 2, |cx, _| list_users(cx, |user| user.name.to_vec()))
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .doc("6.0.0", "List the names of all users."),
        Command::new("acl|list", 2, |cx, _| list_users(cx, User::describe))
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .doc("6.0.0", "List all users, each with the rules that make it."),
        Command::new("acl|whoami", 2, whoami)
            .flags(NO_SCRIPT | LOADING | STALE)
            .doc("6.0.0", "Get the name of this connection's user."),
        Command::new("acl|cat", -2, cat)
            .flags(NO_SCRIPT | LOADING | STALE)
            .syntax("[category]")
            .doc("6.0.0", "List the command categories, or the commands in one."),
        Command::new("acl|dryrun", -4, dryrun)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("username command [arg [arg ...]]")
            .doc("7.0.0", "Check whether a user may make a call, without making it."),
        Command::new("acl|genpass", -2, genpass)
            .flags(NO_SCRIPT | LOADING | STALE)
            .syntax("[bits:int]")
            .doc("6.0.0", "Make a password from the host's secure random numbers."),
        Command::new("acl|log", -2, log)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("[count:int | RESET]")
            .doc("6.0.0", "List the latest refused logins and calls, or forget them."),
        Command::new("acl|load", 2, no_file)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .doc("6.0.0", "Always an error, as there is no ACL file."),
        Command::new("acl|save", 2, no_file)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .doc("6.0.0", "Always an error, as there is no ACL file."),
        Command::new("acl|help", 2, help).flags(LOADING | STALE).doc("6.0.0", "List the subcommands."),
    ],
}];

fn setuser(cx: &mut Engine, args: &mut Args) -> Result {
    let name = args.bytes()?;
    let mut rules = Vec::new();
    while let Some(first) = args.optional() {
        // A selector in parentheses may be spread over several arguments.
        let mut rule = first.to_vec();
        while first.starts_with(b"(") && !rule.ends_with(b")") {
            let start = b"ERR Unmatched parenthesis in acl selector starting at '";
            let next =
                args.optional().ok_or_else(|| Error::join(&[start, quoted(first, usize::MAX), b"'."]))?;
            rule.push(b' ');
            rule.extend_from_slice(next);
        }
        rules.push(rule);
    }
    cx.set_user(name, &rules)?;
    cx.reply.ok();
    Ok(())
}

fn getuser(cx: &mut Engine, args: &mut Args) -> Result {
    let reply = &mut cx.reply;
    let Some(user) = cx.acl.named(args.bytes()?) else {
        reply.null();
        return Ok(());
    };
    reply.map(6);
    reply.text("flags");
    reply.set(user.flags().len());
    user.flags().iter().for_each(|flag| reply.text(flag));
    reply.text("passwords");
    reply.array(user.passwords.len());
    user.passwords.iter().for_each(|digest| reply.bulk(digest));
    write_permissions(reply, &user.root);
    reply.text("selectors");
    reply.array(user.selectors.len());
    for selector in &user.selectors {
        reply.map(3);
        write_permissions(reply, selector);
    }
    Ok(())
}

fn write_permissions(reply: &mut Reply, selector: &Selector) {
    reply.text("commands");
    reply.bulk(&selector.command_rules());
    reply.text("keys");
    reply.bulk(&selector.key_rules());
    reply.text("channels");
    reply.bulk(&selector.channel_rules());
}

fn deluser(cx: &mut Engine, args: &mut Args) -> Result {
    let names = args.rest();
    if names.contains(&DEFAULT_USER) {
        return Err(Error::new("ERR The 'default' user cannot be removed"));
    }
    let deleted = names.iter().filter(|name| cx.delete_user(name)).count();
    cx.reply.count(deleted);
    Ok(())
}

fn list_users(cx: &mut Engine, show: fn(&User) -> Vec<u8>) -> Result {
    let mut names: Vec<&[u8]> = cx.acl.users().iter().map(|user| &*user.name).collect();
    names.sort_unstable();
    cx.reply.array(names.len());
    for user in names.iter().filter_map(|name| cx.acl.named(name)) {
        cx.reply.bulk(&show(user));
    }
    Ok(())
}

fn whoami(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.bulk(&cx.acl.user_of(cx.clients.current()).name);
    Ok(())
}

fn cat(cx: &mut Engine, args: &mut Args) -> Result {
    let name = args.optional();
    args.finish().map_err(|_| args.subcommand_syntax_error())?;
    let mut names = category::NAMES.to_vec();
    if let Some(name) = name {
        let bit = category_named(name)
            .ok_or_else(|| Error::join(&[b"ERR Unknown category '", quoted(name, 128), b"'"]))?;
        let members = cx.registry.iter().filter(|(_, registered)| registered.categories() & bit != 0);
        names = members.map(|(_, registered)| registered.command.name).collect();
    }
    cx.reply.array(names.len());
    names.iter().for_each(|name| cx.reply.text(name));
    Ok(())
}

fn dryrun(cx: &mut Engine, args: &mut Args) -> Result {
    let not_found =
        |what: &[u8], name| Error::join(&[b"ERR ", what, b" '", quoted(name, usize::MAX), b"' not found"]);
    let (name, argv) = (args.bytes()?, args.rest());
    let user = cx.acl.named(name).ok_or_else(|| not_found(b"User", name))?;
    let registered =
        &cx.registry[cx.registry.resolve(argv, None).map_err(|_| not_found(b"Command", argv[0]))?];
    if !registered.command.accepts_count(argv.len()) {
        return Err(Error::arity(registered.command.name));
    }
    match user.check(registered, argv) {
        Ok(()) => cx.reply.ok(),
        Err(denial) => cx.reply.bulk(&denial.explain(user, registered.command, argv)),
    }
    Ok(())
}

/// The seeded generator would make passwords guessable, so this one command never repeats under a seed.
fn genpass(cx: &mut Engine, args: &mut Args) -> Result {
    if args.len() > 1 {
        return Err(args.subcommand_syntax_error());
    }
    let bits = if args.is_empty() { 256 } else { args.int()? };
    if !(1..=4096).contains(&bits) {
        return Err(Error::new(
            "ERR ACL GENPASS argument must be the number of bits for the output password, a positive number up to 4096",
        ));
    }
    let mut password = vec![0; (bits as usize).div_ceil(4)];
    if !(cx.fill_securely)(&mut password) {
        return Err(Error::new("ERR ACL GENPASS needs secure random numbers, which this host does not give"));
    }
    password.iter_mut().for_each(|byte| *byte = hex_digit(*byte));
    cx.reply.bulk(&password);
    Ok(())
}

fn log(cx: &mut Engine, args: &mut Args) -> Result {
    if args.len() > 1 {
        return Err(args.subcommand_syntax_error());
    }
    if args.flag("RESET") {
        cx.acl.log.entries = Vec::new();
        cx.reply.ok();
        return Ok(());
    }
    let (now, entries, reply) = (cx.now(), &cx.acl.log.entries, &mut cx.reply);
    let count = if args.is_empty() { 10 } else { args.int()? }.clamp(0, entries.len() as i64) as usize;
    reply.array(count);
    for entry in entries.iter().rev().take(count) {
        let incident = &entry.incident;
        reply.map(10);
        reply.text("count");
        reply.int(entry.count);
        for word in ["reason", incident.reason, "context", incident.context, "object"] {
            reply.text(word);
        }
        reply.bulk(&incident.object);
        reply.text("username");
        reply.bulk(&incident.username);
        reply.text("age-seconds");
        reply.double((now - entry.updated_at) as f64 / 1000.0);
        reply.text("client-info");
        reply.bulk(&entry.client_info);
        for (field, value) in [
            ("entry-id", entry.id),
            ("timestamp-created", entry.created_at),
            ("timestamp-last-updated", entry.updated_at),
        ] {
            reply.text(field);
            reply.int(value);
        }
    }
    Ok(())
}

fn no_file(_: &mut Engine, _: &mut Args) -> Result {
    Err(Error::new(
        "ERR This Redis instance is not configured to use an ACL file. You may want to specify users via the ACL \
         SETUSER command and then issue a CONFIG REWRITE (assuming you have a Redis configuration file set) in \
         order to store users in the Redis configuration.",
    ))
}
