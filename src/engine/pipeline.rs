//! The one path of every command: look up, check, queue or call, record, propagate.

use super::command::flags::{FAST, READONLY, UNQUEUED, UNTIMED, WRITE};
use super::command::{Args, CommandId};
use super::{ClientId, Engine, Mode, Modes};
use crate::error::{Error, Result};
use crate::resp::Mark;

/// Below this slowlog threshold even constant-time commands are timed.
const TIME_EVERYTHING_BELOW_MICROS: i64 = 1000;

impl Engine {
    /// Runs one command for a direct client, adding its reply to [`Self::reply`]. True if it was parked.
    #[inline(always)]
    pub fn exec(&mut self, id: ClientId, argv: &[&[u8]], mode: Mode) -> bool {
        if !self.enter(id) {
            self.reply.error(b"ERR the connection is closed");
            return false;
        }
        if self.clients.current().parked.is_some() {
            self.reply.error(b"ERR the connection is waiting for the reply to an earlier command");
            return false;
        }
        self.process(argv, mode);
        let parked = self.clients.current().parked.is_some();
        self.settle();
        parked
    }

    /// Takes one of the current client's own commands through the pipeline.
    pub(super) fn process(&mut self, argv: &[&[u8]], mode: Mode) {
        if argv.is_empty() {
            return self.reply.error(b"ERR empty command");
        }
        self.mode = mode;
        self.keys.clock.next_command();
        let mark = self.reply.mark();
        match self.resolve_and_admit(argv) {
            Ok(id) if self.pause.is_on() && self.hold(id, argv) => {}
            Ok(id) => self.queue_or_call(id, argv),
            Err(error) => self.reject(error),
        }
        self.emit_effects();
        if !self.clients.current().modes.is_plain() {
            self.advance_modes(mark);
        }
    }

    #[inline(always)]
    fn resolve_and_admit(&mut self, argv: &[&[u8]]) -> Result<CommandId> {
        let client = self.clients.current_mut();
        client.active_at = self.keys.clock.recent();
        let id = self.registry.resolve(argv, client.last_command.take())?;
        client.last_command = Some(id);
        self.admit(id, argv)?;
        Ok(id)
    }

    /// Ends a command for CLIENT REPLY and CLIENT CACHING, which speak of the next one.
    #[inline(never)]
    pub(super) fn advance_modes(&mut self, reply: Mark) {
        let client = self.clients.current_mut();
        if client.parked.is_some() {
            return;
        }
        if client.modes.is_silent() {
            self.reply.truncate(reply);
        }
        client.modes.set(Modes::SKIP_THIS, client.modes.has(Modes::SKIP_NEXT));
        client.modes.set(Modes::SKIP_NEXT, false);
        let was_client = |id| self.registry[id].command.name.starts_with("client|");
        if client.transaction.is_none() && !client.last_command.is_some_and(was_client) {
            client.modes.set(Modes::CACHING, false);
        }
    }

    #[inline(always)]
    fn queue_or_call(&mut self, id: CommandId, argv: &[&[u8]]) {
        let command = self.registry[id].command;
        if self.clients.current().transaction.is_none() || command.has(UNQUEUED) {
            return self.call_inline(id, argv);
        }
        match self.enqueue(id, argv) {
            Ok(()) => self.reply.simple("QUEUED"),
            Err(error) => self.reject(error),
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn reject(&mut self, mut error: Error) {
        let client = self.clients.current_mut();
        if let Some(transaction) = &mut client.transaction {
            (transaction.aborted, transaction.queue) = (true, Vec::new());
        }
        if let Some(registered) = client.last_command.map(|id| &mut self.registry[id]) {
            registered.stats.rejected += 1;
            if registered.command.name == "exec" {
                let reason = error.text().strip_prefix(b"ERR ").unwrap_or(error.text());
                error = Error::join(&[b"EXECABORT Transaction discarded because of: ", reason]);
                self.discard_transaction();
            }
        }
        self.reply_error(&error);
    }

    /// Writes an error reply and counts it.
    #[inline(never)]
    pub fn reply_error(&mut self, error: &Error) {
        self.stats.count_error(error.text());
        self.reply.error(error.text());
    }

    /// Runs a command that has passed its checks. EXEC and scripts call this for the commands inside them.
    #[inline(never)]
    pub fn call(&mut self, id: CommandId, argv: &[&[u8]]) {
        self.call_inline(id, argv);
    }

    #[inline(always)]
    fn call_inline(&mut self, id: CommandId, argv: &[&[u8]]) {
        let command = self.registry[id].command;
        let threshold = self.config.slowlog_log_slower_than;
        let timed = !command.has(FAST | UNTIMED) || (0..TIME_EVERYTHING_BELOW_MICROS).contains(&threshold);
        let started = timed.then(|| self.keys.clock.sample_micros());
        let (mark, writes) = (self.reply.mark(), self.keys.journal.writes);
        let is_retry = self.retrying.is_some();
        self.keys.journal.rewritten = false;
        self.observe();

        let outcome = (command.handler)(self, &mut Args::new(command, argv));

        if let Err(error) = outcome.and_then(|()| self.reply.check()) {
            self.fail_call(id, argv, error, mark, writes);
        }
        let journal = &mut self.keys.journal;
        if command.has(WRITE) && journal.writes != writes && !journal.rewritten {
            self.keys.propagate(argv);
        }
        if self.trackers.is_on() {
            self.publish_and_track(id, argv)
        } else {
            self.publish_changes()
        }
        if !self.monitors.is_empty() && !is_retry {
            self.show_to_monitors(command, argv);
        }
        let client = self.clients.current_mut();
        if client.parked.is_some() {
            return;
        }
        client.commands += 1;
        self.stats.commands += 1;
        self.registry[id].stats.calls += 1;
        if let Some(started) = started {
            self.record_duration(id, argv, (self.keys.clock.sample_micros() - started).max(0));
        }
    }

    /// Replaces a call's reply with its error. `writes` is the journal's count from before it ran.
    #[cold]
    #[inline(never)]
    fn fail_call(&mut self, id: CommandId, argv: &[&[u8]], mut error: Error, mark: Mark, writes: u64) {
        let command = self.registry[id].command;
        self.reply.truncate(mark);
        // Whether there is room must not depend on a tick having freed what was deleted.
        let may_run_again = command.has(READONLY | WRITE) && self.keys.journal.writes == writes;
        if may_run_again && error.text().starts_with(b"OOM") && self.keys.lazy_free.free_some(1 << 30) > 0 {
            match (command.handler)(self, &mut Args::new(command, argv)).and_then(|()| self.reply.check()) {
                Ok(()) => return,
                Err(again) => error = again,
            }
            self.reply.truncate(mark);
        }
        self.reply_error(&error);
        self.registry[id].stats.failed += 1;
    }

    /// What follows a command once its reply is out: dropping clients and waking others.
    #[inline(always)]
    pub fn settle(&mut self) {
        if self.is_unsettled() {
            self.settle_fully();
        }
    }

    #[inline(always)]
    fn is_unsettled(&self) -> bool {
        self.unsettled || self.waiters.has_ready_keys()
    }

    #[inline(never)]
    fn settle_fully(&mut self) {
        while self.is_unsettled() {
            self.unsettled = false;
            self.drop_closing_clients();
            if self.scripting.busy.is_some() && !self.continue_script(0) {
                return;
            }
            if std::mem::take(&mut self.reconfigured) {
                self.memory_state = self.make_room();
                self.emit_effects();
            }
            self.serve_ready_keys();
            self.release_held();
            self.settle_tracking();
        }
    }

    pub(super) fn serve_ready_keys(&mut self) {
        if self.waiters.has_ready_keys() && self.scripting.busy.is_none() {
            self.serve_waiters();
            self.publish_changes();
            self.emit_effects();
        }
    }
}
