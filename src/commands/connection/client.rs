//! CLIENT: what a connection says about itself.

use crate::commands::prelude::*;
use crate::commands::shared::help::help;
use crate::engine::{Mode, Modes};

pub const FAMILY: Family = Family {
    group: Group::Connection,
    commands: &[
        Command::container("client").doc("2.4.0", "Inspect and control connections."),
        Command::new("client|id", 2, id)
            .flags(NO_SCRIPT | LOADING | STALE)
            .doc("5.0.0", "Get this connection's number."),
        Command::new("client|getname", 2, getname)
            .flags(NO_SCRIPT | LOADING | STALE)
            .doc("2.6.9", "Get this connection's name."),
        Command::new("client|setname", 3, setname)
            .flags(NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .syntax("connection-name")
            .doc("2.6.9", "Name this connection, for CLIENT LIST."),
        Command::new("client|setinfo", 4, setinfo)
            .flags(NO_SCRIPT | LOADING | STALE)
            .tips("request_policy:all_nodes response_policy:all_succeeded")
            .syntax("<LIB-NAME libname | LIB-VER libver>")
            .doc("7.2.0", "Say which library, or which version of it, is connected."),
        Command::new("client|info", 2, info)
            .flags(NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output")
            .doc("6.2.0", "Describe this connection, as a line of CLIENT LIST."),
        Command::new("client|reply", 3, reply)
            .flags(NO_SCRIPT | LOADING | STALE)
            .syntax("<ON | OFF | SKIP>")
            .doc("3.2.0", "Turn replies on or off, or leave out the next one."),
        Command::new("client|no-evict", 3, no_evict)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("<ON | OFF>")
            .doc("7.0.0", "Mark this connection as one never to evict, as all are here."),
        Command::new("client|no-touch", 3, no_touch)
            .flags(NO_SCRIPT | LOADING | STALE)
            .syntax("<ON | OFF>")
            .doc("7.2.0", "Keep this connection's reads from counting for LRU and LFU."),
        Command::new("client|help", 2, help).flags(LOADING | STALE).doc("5.0.0", "List the subcommands."),
    ],
};

/// Whether the text can stand in a line of CLIENT LIST, which spaces divide. It shows up to its first NUL.
fn is_one_word(text: &[u8]) -> bool {
    error::quoted(text, usize::MAX).iter().all(u8::is_ascii_graphic)
}

pub fn checked_name(name: &[u8]) -> Result<Box<[u8]>> {
    if !is_one_word(name) {
        return Err(Error::new("ERR Client names cannot contain spaces, newlines or special characters."));
    }
    Ok(name.into())
}

fn id(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.int(cx.clients.current().id.0.into());
    Ok(())
}

fn getname(cx: &mut Engine, _: &mut Args) -> Result {
    cx.reply.optional_bulk(Some(&*cx.clients.current().name).filter(|name| !name.is_empty()));
    Ok(())
}

fn setname(cx: &mut Engine, args: &mut Args) -> Result {
    cx.clients.current_mut().name = checked_name(args.bytes()?)?;
    cx.reply.ok();
    Ok(())
}

fn setinfo(cx: &mut Engine, args: &mut Args) -> Result {
    let (attribute, value) = (error::quoted(args.bytes()?, usize::MAX), args.bytes()?);
    let client = cx.clients.current_mut();
    let field = match &*attribute.to_ascii_uppercase() {
        b"LIB-NAME" => &mut client.library_name,
        b"LIB-VER" => &mut client.library_version,
        _ => return Err(Error::join(&[b"ERR Unrecognized option '", attribute, b"'"])),
    };
    if !is_one_word(value) {
        return Err(Error::join(&[
            b"ERR ",
            attribute,
            b" cannot contain spaces, newlines or special characters.",
        ]));
    }
    *field = error::quoted(value, usize::MAX).into();
    cx.reply.ok();
    Ok(())
}

fn info(cx: &mut Engine, _: &mut Args) -> Result {
    let mut line = cx.describe_client(cx.clients.current());
    line.push(b'\n');
    cx.reply.verbatim(&line);
    Ok(())
}

fn reply(cx: &mut Engine, args: &mut Args) -> Result {
    let modes = &mut cx.clients.current_mut().modes;
    match args.keyword().as_deref() {
        Some(b"ON") => {
            modes.set(Modes::REPLY_OFF, false);
            modes.set(Modes::SKIP_THIS, false);
        }
        Some(b"OFF") => modes.set(Modes::REPLY_OFF, true),
        Some(b"SKIP") => modes.set(Modes::SKIP_NEXT, !modes.has(Modes::REPLY_OFF)),
        _ => return Err(error::SYNTAX),
    }
    // EXEC has promised a reply for each command.
    if !modes.has(Modes::SKIP_NEXT) || cx.mode == Mode::Atomic {
        cx.reply.ok();
    }
    Ok(())
}

fn on_or_off(args: &mut Args) -> Result<bool> {
    if args.flag("ON") { Ok(true) } else { args.flag("OFF").then_some(false).ok_or(error::SYNTAX) }
}

fn no_evict(cx: &mut Engine, args: &mut Args) -> Result {
    cx.clients.current_mut().no_evict = on_or_off(args)?;
    cx.reply.ok();
    Ok(())
}

fn no_touch(cx: &mut Engine, args: &mut Args) -> Result {
    cx.keys.no_touch = on_or_off(args)?;
    cx.clients.current_mut().modes.set(Modes::NO_TOUCH, cx.keys.no_touch);
    cx.reply.ok();
    Ok(())
}
