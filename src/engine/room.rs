//! Whether there is memory for a call: for copies of its arguments, and once memory has run short, for anything.

use super::command::flags::key::{DELETE, RM};
use super::command::flags::{BLOCKING, DENY_OOM, READONLY, WRITE};
use super::command::{Command, CommandId, OwnedArgv};
use super::{ClientId, Engine};
use crate::error::{Error, OUT_OF_MEMORY, REQUEST_TOO_LARGE, Result};
use crate::memory;

/// About what an argument costs besides its bytes, as an element or a key.
const PER_ARGUMENT: usize = 48;

/// The most that one script or transaction may hand to `onWrite`.
const MOST_EFFECTS: u64 = 1 << 30;

/// Besides reads and removals, the commands that leave nothing behind.
const KEEP_NOTHING: &str = "auth client|kill discard exec function|flush function|kill hello info ping \
     punsubscribe quit reset script|flush script|kill select shutdown sunsubscribe unsubscribe unwatch";

/// A script can name one string many times, so this may pass 32 bits.
#[inline]
fn weight(argv: &[&[u8]]) -> u64 {
    argv.iter().map(|argument| (argument.len() + PER_ARGUMENT) as u64).sum()
}

impl Engine {
    /// Checks for memory with `check`, freeing what waits for lazy free until it passes.
    #[inline(never)]
    pub(super) fn free_until(&mut self, check: &dyn Fn() -> Result) -> Result {
        loop {
            match check() {
                Err(_) if self.keys.lazy_free.free_some(4096) > 0 => {}
                outcome => return outcome,
            }
        }
    }

    /// The memory checks of a call inside EXEC or a script, where no key may be evicted.
    #[inline]
    pub fn admit_nested(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let command = self.registry[id].command;
        if !memory::is_assured()
            && let Err(error) = self.free_until(&|| memory::reserve(0))
        {
            self.admit_when_short(command, command.flags, error)?;
        }
        if self.keys.journal.effects.as_ref().is_some_and(|effects| effects.handed_over > MOST_EFFECTS)
            && command.has(WRITE)
        {
            return Err(OUT_OF_MEMORY);
        }
        self.admit_arguments(command, argv)
    }

    /// `shortage` is what a command that needs memory gets. Even others keep a little, which adds up.
    #[cold]
    pub(super) fn admit_when_short(&self, command: &Command, flags: u32, shortage: Error) -> Result {
        if flags & DENY_OOM != 0 {
            return Err(shortage);
        }
        let keeps_nothing = if command.has(BLOCKING) {
            false
        } else if command.has(WRITE) {
            command.keys.iter().all(|key| key.flags & (DELETE | RM) != 0)
        } else if command.has(READONLY) {
            self.clients.current().tracking.is_none()
        } else {
            KEEP_NOTHING.split(' ').any(|name| name == command.name)
        };
        if keeps_nothing { Ok(()) } else { memory::borrow_unlimited(memory::SMALL as u64) }
    }

    #[inline(always)]
    pub(super) fn admit_arguments(&mut self, command: &Command, argv: &[&[u8]]) -> Result {
        if weight(argv) <= (memory::SMALL / 2) as u64 { Ok(()) } else { self.admit_large(command, argv) }
    }

    #[cold]
    #[inline(never)]
    fn admit_large(&mut self, command: &Command, argv: &[&[u8]]) -> Result {
        let (weight, count) = (weight(argv), argv.len() as u64);
        let bytes = weight - count * PER_ARGUMENT as u64;
        self.observe();
        // Each key may have three events. MONITOR may spell a byte with four, in a line that doubles.
        let observed = u64::from(self.keys.journal.observed) * weight;
        let for_others = observed + u64::from(!self.monitors.is_empty()) * 8 * (bytes + count);
        if command.has(DENY_OOM) {
            memory::check_value(bytes)?;
            return self.free_until(&|| memory::reserve(weight + for_others));
        }
        // Reads and removals keep no argument, but may list them all.
        let only_lists = command.has(READONLY | WRITE) && !command.has(BLOCKING);
        let own = if only_lists { bytes + count * 16 } else { 2 * weight };
        self.free_until(&|| memory::borrow(own + for_others))
    }

    /// Adds a call to the current client's transaction.
    #[inline(never)]
    pub(super) fn enqueue(&mut self, id: CommandId, argv: &[&[u8]]) -> Result {
        let flags = self.registry[id].command.flags;
        let transaction = self.clients.current_mut().transaction.as_mut();
        let Some(transaction) = transaction.filter(|transaction| !transaction.aborted) else { return Ok(()) };
        let weight = weight(argv) - argv.len() as u64 * (PER_ARGUMENT / 2) as u64;
        transaction.bytes += weight;
        if transaction.bytes > memory::allowance() as u64 {
            return Err(REQUEST_TOO_LARGE);
        }
        memory::borrow(weight)?;
        transaction.flags |= flags;
        memory::push(&mut transaction.queue, (id, OwnedArgv::new(argv)))
    }

    /// Answers a request that was too large to take in. Like any refused command, it dooms a transaction.
    #[cold]
    pub fn refuse_request(&mut self, id: ClientId) {
        if self.enter(id) {
            self.clients.current_mut().last_command = None;
            self.reject(REQUEST_TOO_LARGE);
        } else {
            self.reply.error(REQUEST_TOO_LARGE.text());
        }
    }

    /// Accepts what memory holds now, and bounds what one command may add to it.
    pub(super) fn bound_memory(&self) {
        memory::set_limit(self.config.keyspace.memory.maxmemory, self.startup_memory);
    }
}
