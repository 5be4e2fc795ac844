//! The checks that a command must pass before it is queued or run, in Redis's order.

use super::Engine;
use super::command::flags::{NO_AUTH, NO_MULTI, PROTECTED, READONLY, WHILE_SUBSCRIBED, WRITE};
use super::command::{Command, CommandId};
use crate::error::{Error, OUT_OF_MEMORY, OVER_MAXMEMORY, Result};
use crate::memory;

const DEBUG_DISABLED: Error = Error::new(
    "ERR DEBUG command not allowed. If the enable-debug-command option is set to \"local\", you can run it from a \
     local connection, otherwise you need to set this option in the configuration file, and then restart the server.",
);

impl Engine {
    #[inline(always)]
    pub(super) fn admit(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let command = self.registry[id].command;
        if !command.accepts_count(argv.len()) {
            return Err(Error::arity(command.name));
        }
        if command.has(PROTECTED | NO_MULTI) || !self.clients.current().modes.is_plain() {
            self.check_access(id, argv)?;
        }
        if self.scripting.busy.is_some() {
            return self.admit_while_busy(command);
        }
        let client = self.clients.current();
        // EXEC stands for all that it will run.
        let flags = match &client.transaction {
            Some(transaction) if command.name == "exec" => command.flags | transaction.flags,
            _ => command.flags,
        };
        let (monitoring, only_listens) = (client.monitoring, client.only_listens());
        if !(self.has_room() && memory::is_assured() && self.memory_state.is_ok()) {
            self.admit_after_making_room(command, flags)?;
        }
        if flags & WRITE != 0 {
            self.check_writable()?;
        }
        if only_listens && !command.has(WHILE_SUBSCRIBED) {
            let allowed = b"': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context";
            return Err(Error::join(&[b"ERR Can't execute '", command.name.as_bytes(), allowed]));
        }
        if monitoring && flags & (WRITE | READONLY) != 0 {
            return Err(Error::new("ERR Replica can't interact with the keyspace"));
        }
        self.admit_arguments(command, argv)
    }

    #[inline(never)]
    fn admit_after_making_room(&mut self, command: &Command, flags: u32) -> Result {
        self.memory_state = self.make_room();
        self.memory_state.clone().or_else(|shortage| self.admit_when_short(command, flags, shortage))
    }

    #[inline(never)]
    fn check_access(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let (command, client) = (self.registry[id].command, self.clients.current());
        if command.has(PROTECTED) && !self.config.debug_command.allows(&client.connection) {
            return Err(DEBUG_DISABLED);
        }
        if !command.has(NO_AUTH) && self.must_log_in() {
            return Err(Error::new("NOAUTH Authentication required."));
        }
        if command.has(NO_MULTI) && client.transaction.is_some() {
            return Err(Error::new("ERR Command not allowed inside a transaction"));
        }
        self.authorize(id, argv)
    }

    /// Whether the engine takes writes at all.
    #[inline(always)]
    pub fn check_writable(&self) -> Result {
        match &self.storage.refusal {
            _ if self.keys.replaying => Ok(()),
            Some(refusal) => Err(refusal.clone()),
            None if self.config.min_replicas_to_write > 0 => {
                Err(Error::new("NOREPLICAS Not enough good replicas to write."))
            }
            None => Ok(()),
        }
    }

    /// Evicts down to `maxmemory`. The error is what commands that need memory get if that fails.
    pub fn make_room(&mut self) -> Result {
        if !self.has_room() {
            self.evict()?;
        }
        if memory::is_assured() { Ok(()) } else { self.free_until(&|| memory::reserve_unlimited(0)) }
    }

    #[inline(always)]
    fn has_room(&self) -> bool {
        memory::used() <= self.memory_target && memory::resident() <= self.memory_allowance
    }

    #[cold]
    #[inline(never)]
    fn evict(&mut self) -> Result {
        // A pause promises that the data stands still.
        self.end_pause_if_due();
        if self.pause.is_on() {
            return Ok(());
        }
        let maxmemory = self.keys.settings.memory.maxmemory;
        self.observe();
        let fits = if maxmemory == 0 {
            while memory::used() > self.memory_target && self.keys.lazy_free.free_some(1024) > 0 {}
            memory::used() <= self.memory_target
        } else {
            let in_transit = memory::used() - memory::counted();
            self.keys.compacting(|keys| keys.shrink_to(self.memory_target.saturating_add(in_transit)))
        };
        self.bound_memory();
        // No reply has begun, and a client must hear of an evicted key before it reads on.
        let replying_to = self.replying_to.take();
        self.publish_changes();
        self.replying_to = replying_to;
        if fits {
            Ok(())
        } else if maxmemory == self.memory_target as u64 {
            Err(OVER_MAXMEMORY)
        } else {
            Err(OUT_OF_MEMORY)
        }
    }
}
