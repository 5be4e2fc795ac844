//! CLIENT: looking at other connections, and acting on them.

use crate::commands::prelude::*;
use crate::engine::acl::UserId;
use crate::engine::{Client, ClientId, Modes};
use crate::error::quoted;

pub const FAMILY: Family = Family {
    group: Group::Connection,
    commands: &[
        Command::new("client|list", -2, list)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .tips("nondeterministic_output")
            .syntax("[TYPE <NORMAL | MASTER | REPLICA | PUBSUB>] [ID client-id:int [client-id:int ...]]")
            .doc("2.4.0", "Describe the connections, one on each line."),
        Command::new("client|kill", -3, kill)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax(
                "<ip:port | <[ID client-id:int] | [TYPE <NORMAL | MASTER | SLAVE | REPLICA | PUBSUB>] | \
                 [USER username] | [ADDR ip:port] | [LADDR ip:port] | [SKIPME <YES | NO>] | [MAXAGE \
                 maxage:int]> [<[ID client-id:int] | [TYPE <NORMAL | MASTER | SLAVE | REPLICA | PUBSUB>] \
                 | [USER username] | [ADDR ip:port] | [LADDR ip:port] | [SKIPME <YES | NO>] | [MAXAGE \
                 maxage:int]> ...]>",
            )
            .doc("2.4.0", "Close the connections that match every filter."),
        Command::new("client|unblock", -3, unblock)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("client-id:int [TIMEOUT | ERROR]")
            .doc("5.0.0", "End another connection's wait, as a timeout or with an error."),
        Command::new("client|pause", -3, pause)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .syntax("timeout:int [WRITE | ALL]")
            .doc("3.0.0", "Hold back all commands, or only writes, for a while."),
        Command::new("client|unpause", 2, unpause)
            .flags(ADMIN | NO_SCRIPT | LOADING | STALE)
            .doc("6.2.0", "End a pause now."),
    ],
};

type Class = fn(&Client) -> bool;

fn class(name: &[u8]) -> Result<Class> {
    Ok(match &*name.to_ascii_lowercase() {
        b"normal" => |client| !client.modes.has(Modes::SUBSCRIBED),
        b"pubsub" => |client| client.modes.has(Modes::SUBSCRIBED),
        b"master" | b"slave" | b"replica" => |_| false,
        _ => return Err(Error::join(&[b"ERR Unknown client type '", quoted(name, usize::MAX), b"'"])),
    })
}

/// A number that no client can have becomes the id that none has.
pub fn client_id(number: i64) -> ClientId {
    ClientId(number.try_into().unwrap_or_default())
}

fn list(cx: &mut Engine, args: &mut Args) -> Result {
    let mut ids = Vec::new();
    if args.is_empty() {
        ids = cx.clients.ids(&|_| true);
    } else if args.len() == 2 && args.flag("TYPE") {
        ids = cx.clients.ids(&class(args.bytes()?)?);
    } else if args.len() >= 2 && args.flag("ID") {
        while !args.is_empty() {
            ids.push(client_id(args.int().map_err(|_| Error::new("ERR Invalid client ID"))?));
        }
    }
    args.finish()?;
    let mut text = Vec::new();
    for client in ids.into_iter().filter_map(|id| cx.clients.get(id)) {
        let line = cx.describe_client(client);
        if !crate::memory::grow(&mut text, line.len() + 1) {
            return Err(error::REPLY_TOO_LARGE);
        }
        text.extend_from_slice(&line);
        text.push(b'\n');
    }
    cx.reply.verbatim(&text);
    Ok(())
}

#[derive(Default)]
struct Filter<'a> {
    id: Option<ClientId>,
    class: Option<Class>,
    user: Option<UserId>,
    address: Option<&'a [u8]>,
    local_address: Option<&'a [u8]>,
    /// In seconds.
    least_age: i64,
    spared: Option<ClientId>,
}

impl<'a> Filter<'a> {
    fn parse(cx: &Engine, args: &mut Args<'a>) -> Result<Self> {
        let me = Some(cx.clients.current().id);
        let mut filter = Self { spared: me, ..Self::default() };
        while let Some(option) = args.keyword() {
            let value = args.peek().ok_or(error::SYNTAX)?;
            match &*option {
                b"ID" => {
                    let error = Error::new("ERR client-id should be greater than 0");
                    filter.id = Some(client_id(args.int_or(1..=i64::MAX, error)?));
                }
                b"MAXAGE" => {
                    let age =
                        args.int().map_err(|_| Error::new("ERR maxage is not an integer or out of range"))?;
                    filter.least_age = Some(age)
                        .filter(|&age| age > 0)
                        .ok_or(Error::new("ERR maxage should be greater than 0"))?;
                }
                b"TYPE" => filter.class = Some(class(args.bytes()?)?),
                b"ADDR" => filter.address = args.optional(),
                b"LADDR" => filter.local_address = args.optional(),
                b"USER" => {
                    let unknown = || Error::join(&[b"ERR No such user '", quoted(value, usize::MAX), b"'"]);
                    filter.user = Some(cx.acl.named(args.bytes()?).ok_or_else(unknown)?.id);
                }
                b"SKIPME" if args.flag("YES") => filter.spared = me,
                b"SKIPME" if args.flag("NO") => filter.spared = None,
                _ => return Err(error::SYNTAX),
            }
        }
        Ok(filter)
    }

    fn selects(&self, client: &Client, now: i64) -> bool {
        self.id.is_none_or(|id| id == client.id)
            && self.class.is_none_or(|class| class(client))
            && self.user.is_none_or(|user| user == client.user)
            && self.address.is_none_or(|address| address == client.connection.address.as_bytes())
            && self.local_address.is_none_or(|address| address == client.connection.local_address.as_bytes())
            && (now / 1000 - client.connected_at / 1000).max(0) >= self.least_age
            && self.spared != Some(client.id)
    }
}

fn kill(cx: &mut Engine, args: &mut Args) -> Result {
    let by_address_alone = args.len() == 1;
    let filter = if by_address_alone {
        Filter { address: args.optional(), ..Filter::default() }
    } else {
        Filter::parse(cx, args)?
    };
    let now = cx.now();
    match cx.close_clients(&|client| filter.selects(client, now)) {
        0 if by_address_alone => return Err(Error::new("ERR No such client")),
        _ if by_address_alone => cx.reply.ok(),
        killed => cx.reply.count(killed),
    }
    Ok(())
}

fn unblock(cx: &mut Engine, args: &mut Args) -> Result {
    if args.len() > 2 {
        return Err(args.subcommand_syntax_error());
    }
    let id = args.int();
    let error = match args.keyword().as_deref() {
        None | Some(b"TIMEOUT") => None,
        Some(b"ERROR") => Some(Error::new("UNBLOCKED client unblocked via CLIENT UNBLOCK")),
        Some(_) => return Err(Error::new("ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR")),
    };
    let id = client_id(id?);
    let unblocked = !cx.pause.held.contains(&id) && cx.unblock(id, error.as_ref());
    cx.reply.flag(unblocked);
    Ok(())
}

fn pause(cx: &mut Engine, args: &mut Args) -> Result {
    if args.len() > 2 {
        return Err(args.subcommand_syntax_error());
    }
    let millis = args.int();
    let holds_all = match args.keyword().as_deref() {
        None | Some(b"ALL") => true,
        Some(b"WRITE") => false,
        Some(_) => return Err(Error::new("ERR CLIENT PAUSE mode must be WRITE or ALL")),
    };
    let millis = millis.map_err(|_| Error::new("ERR timeout is not an integer or out of range"))?;
    if millis < 0 {
        return Err(Error::new("ERR timeout is negative"));
    }
    cx.pause_clients(
        cx.now().checked_add(millis).ok_or(Error::new("ERR timeout is out of range"))?,
        holds_all,
    );
    cx.reply.ok();
    Ok(())
}

fn unpause(cx: &mut Engine, _: &mut Args) -> Result {
    cx.unpause_clients();
    cx.reply.ok();
    Ok(())
}
