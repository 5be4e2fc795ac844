//! Starting, checking and ending a session.

use super::client::checked_name;
use crate::commands::prelude::*;
use crate::engine::acl::DEFAULT_USER;
use crate::engine::{Modes, REDIS_VERSION};
use crate::resp::Protocol;

pub const FAMILY: Family = Family {
    group: Group::Connection,
    commands: &[
        Command::new("ping", -1, ping)
            .flags(FAST | WHILE_SUBSCRIBED)
            .tips("request_policy:all_shards response_policy:all_succeeded")
            .syntax("[message]")
            .doc("1.0.0", "Check that the engine answers."),
        Command::new("echo", 2, echo)
            .flags(LOADING | STALE | FAST)
            .syntax("message")
            .doc("1.0.0", "Reply with the argument."),
        Command::new("select", 2, select)
            .flags(LOADING | STALE | FAST)
            .syntax("index:int")
            .doc("1.0.0", "Switch this connection to another database."),
        Command::new("auth", -2, auth)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | NO_AUTH | ALLOW_BUSY)
            .syntax("[username] password")
            .doc("1.0.0", "Log in, as the default user unless another is named."),
        Command::new("hello", -1, hello)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | NO_AUTH | ALLOW_BUSY)
            .syntax("[protover:int [AUTH username password] [SETNAME clientname]]")
            .doc("6.0.0", "Choose the protocol, log in, and learn about the server."),
        Command::new("quit", -1, quit)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | NO_AUTH | ALLOW_BUSY | UNQUEUED | WHILE_SUBSCRIBED)
            .doc("1.0.0", "Close the connection after this reply."),
        Command::new("reset", 1, reset)
            .flags(NO_SCRIPT | LOADING | STALE | FAST | NO_AUTH | ALLOW_BUSY | UNQUEUED | WHILE_SUBSCRIBED)
            .doc("6.2.0", "Return the connection to the state that it started in."),
    ],
};

const NO_PASSWORD: Error = Error::new(
    "ERR AUTH <password> called without any password configured for the default user. Are you sure your \
     configuration is correct?",
);
const HELLO_NEEDS_LOGIN: Error = Error::new(
    "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH <user> \
     <pass> option can be used to authenticate the client and select the RESP protocol version at the same time",
);

fn ping(cx: &mut Engine, args: &mut Args) -> Result {
    let message = args.optional();
    args.finish().map_err(|_| Error::arity("ping"))?;
    match message {
        _ if cx.clients.current().only_listens() => cx.reply.bulks(&[b"pong", message.unwrap_or_default()]),
        Some(message) => cx.reply.bulk(message),
        None => cx.reply.simple("PONG"),
    }
    Ok(())
}

fn echo(cx: &mut Engine, args: &mut Args) -> Result {
    cx.reply.bulk(args.bytes()?);
    Ok(())
}

fn select(cx: &mut Engine, args: &mut Args) -> Result {
    let db = cx.keys.database_index(args.int_in(i32::MIN.into()..=i32::MAX.into())?)?;
    cx.select(db);
    cx.reply.ok();
    Ok(())
}

fn auth(cx: &mut Engine, args: &mut Args) -> Result {
    let (username, password) = match *args.rest() {
        [_] if cx.acl.named(DEFAULT_USER).is_some_and(|user| user.no_password) => return Err(NO_PASSWORD),
        [password] => (DEFAULT_USER, password),
        [username, password] => (username, password),
        _ => return Err(error::SYNTAX),
    };
    cx.log_in(args.argv()[0], username, password)?;
    cx.reply.ok();
    Ok(())
}

fn hello(cx: &mut Engine, args: &mut Args) -> Result {
    let mut protocol = cx.clients.current().protocol;
    if !args.is_empty() {
        protocol = match args
            .int()
            .map_err(|_| Error::new("ERR Protocol version is not an integer or out of range"))?
        {
            2 => Protocol::Resp2,
            3 => Protocol::Resp3,
            _ => return Err(Error::new("NOPROTO unsupported protocol version")),
        };
    }
    let (mut login, mut name) = (None, None);
    while let Some(option) = args.keyword() {
        match &*option {
            b"AUTH" if args.len() >= 2 => login = Some((args.bytes()?, args.bytes()?)),
            b"SETNAME" if !args.is_empty() => name = Some(checked_name(args.bytes()?)?),
            _ => {
                let option = error::quoted(option.original, usize::MAX);
                return Err(Error::join(&[b"ERR Syntax error in HELLO option '", option, b"'"]));
            }
        }
    }
    if let Some((username, password)) = login {
        cx.log_in(args.argv()[0], username, password)?;
    }
    if cx.clients.current().modes.has(Modes::UNAUTHENTICATED) {
        return Err(HELLO_NEEDS_LOGIN);
    }
    if let Some(name) = name {
        cx.clients.current_mut().name = name;
    }
    cx.set_protocol(protocol);
    describe_server(cx);
    Ok(())
}

fn describe_server(cx: &mut Engine) {
    let reply = &mut cx.reply;
    reply.map(7);
    for word in ["server", "redis", "version", REDIS_VERSION, "proto"] {
        reply.text(word);
    }
    reply.count(if reply.is_resp3() { 3 } else { 2 });
    reply.text("id");
    reply.int(cx.clients.current().id.0.into());
    for word in ["mode", "standalone", "role", "master", "modules"] {
        reply.text(word);
    }
    reply.array(0);
}

fn quit(cx: &mut Engine, _: &mut Args) -> Result {
    cx.close_client(cx.clients.current().id);
    cx.reply.ok();
    Ok(())
}

fn reset(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reset_client();
    cx.reply.simple("RESET");
    Ok(())
}
