//! Checking the current client's calls against its user's permissions.

use super::User;
use crate::engine::command::{Command, CommandId};
use crate::engine::{Engine, Modes};
use crate::error::{Error, Result, quoted};

/// What was refused, with the position of the argument. A later variant came closer to being allowed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Denial {
    Login,
    Command,
    Key(usize),
    Channel(usize),
}

impl Denial {
    fn object<'a>(self, command: &Command, argv: &[&'a [u8]]) -> &'a [u8] {
        match self {
            Self::Key(position) | Self::Channel(position) => argv[position],
            _ => command.name.as_bytes(),
        }
    }

    /// The sentence that names the user and what it may not use.
    pub fn explain(self, user: &User, command: &Command, argv: &[&[u8]]) -> Vec<u8> {
        let (verb, noun): (&[u8], &[u8]) = match self {
            Self::Key(_) => (b"access", b"key"),
            Self::Channel(_) => (b"access", b"channel"),
            _ => (b"run", b"command"),
        };
        let object = quoted(self.object(command, argv), usize::MAX);
        [b"User ", &*user.name, b" has no permissions to ", verb, b" the '", object, b"' ", noun].concat()
    }
}

impl Engine {
    /// Checks a client's own call.
    pub(in crate::engine) fn authorize(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let context = if self.clients.current().transaction.is_some() { "multi" } else { "toplevel" };
        self.denial(id, argv, context)
            .map_or(Ok(()), |denial| Err(self.refusal(b"NOPERM ", denial, id, argv)))
    }

    /// Checks a call that a script makes.
    pub fn authorize_in_script(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let Some(denial) = self.denial(id, argv, "lua") else { return Ok(()) };
        Err(self.refusal(b"ERR ACL failure in script: ", denial, id, argv))
    }

    /// Checks a queued call again as EXEC comes to it, since the rules may have changed.
    pub fn authorize_queued(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let reason: &[u8] = match self.denial(id, argv, "multi") {
            None => return Ok(()),
            Some(Denial::Key(_)) => b"touch the specified keys",
            Some(Denial::Channel(_)) => b"access one of the channels used as arguments",
            Some(_) => b"execute the command or subcommand",
        };
        let start = b"NOPERM ACLs rules changed between the moment the transaction was accumulated and the EXEC call. \
                      This command is no longer allowed for the following reason: no permission to ";
        Err(Error::join(&[start, reason]))
    }

    /// Whether the current client may make a call, with nothing logged.
    pub fn is_permitted(&self, id: CommandId, argv: &[&[u8]]) -> bool {
        self.acl.user_of(self.clients.current()).check(&self.registry[id], argv).is_ok()
    }

    /// Whether the call may read keys that its arguments do not name, as SORT's patterns do.
    pub fn may_read_any_key(&self, argv: &[&[u8]]) -> bool {
        let mut selectors = self.acl.user_of(self.clients.current()).all_selectors();
        self.registry.resolve(argv, None).is_ok_and(|id| {
            selectors.any(|selector| {
                selector.reads_every_key() && selector.check(&self.registry[id], argv).is_ok()
            })
        })
    }

    /// Checks a call, and logs it if it is refused.
    fn denial(&mut self, id: CommandId, argv: &[&[u8]], context: &'static str) -> Option<Denial> {
        let client = self.clients.current();
        if !client.modes.has(Modes::RESTRICTED) {
            return None;
        }
        let user = self.acl.user_of(client);
        // The user may have deleted itself earlier in this transaction.
        let denial = if user.id == client.user {
            user.check(&self.registry[id], argv).err()?
        } else {
            Denial::Command
        };
        self.log_denial(denial, context, denial.object(self.registry[id].command, argv), &user.name.clone());
        Some(denial)
    }

    fn refusal(&self, start: &[u8], denial: Denial, id: CommandId, argv: &[&[u8]]) -> Error {
        match denial {
            Denial::Key(_) => Error::join(&[start, b"No permissions to access a key"]),
            Denial::Channel(_) => Error::join(&[start, b"No permissions to access a channel"]),
            _ => {
                let user = self.acl.user_of(self.clients.current());
                Error::join(&[start, &denial.explain(user, self.registry[id].command, argv)])
            }
        }
    }
}
