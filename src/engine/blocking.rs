//! Commands that wait. A waiting client is parked with its call, which runs again when one of its keys
//! changes, longest-waiting client first.

use std::collections::VecDeque;

use super::command::{CommandId, OwnedArgv};
use super::interest::{DbKey, Interest};
use super::{ClientId, Engine, Frame, Mode, Modes};
use crate::error::{Error, Result};
use crate::keyspace::{Entry, Keyspace};
use crate::resp::{Mark, Reply};
use crate::types::Kind;
use crate::types::table::Table;

const CANNOT_WAIT: Error = Error::new(
    "ERR this command would have to wait, which exec and batch cannot do: use `await db.connect().send(...)`",
);

/// What a handler waits for.
pub struct Wait<'a> {
    /// The call to run again. Usually `args.argv()`; XREAD replaces `$` first.
    pub argv: &'a [&'a [u8]],
    /// With none, only the deadline or CLIENT UNBLOCK ends the wait.
    pub keys: &'a [&'a [u8]],
    /// The call runs again when one of the keys holds this type.
    pub kind: Kind,
    /// It also runs again when a key is deleted or changes type, as XREADGROUP needs.
    pub wakes_on_loss: bool,
    /// Unix ms.
    pub deadline: Option<i64>,
    pub timeout_reply: fn(&mut Reply),
}

impl<'a> Wait<'a> {
    /// A wait that times out with a null array.
    pub fn new(argv: &'a [&'a [u8]], keys: &'a [&'a [u8]], kind: Kind, deadline: Option<i64>) -> Self {
        Self { argv, keys, kind, wakes_on_loss: false, deadline, timeout_reply: Reply::null_array }
    }
}

pub struct Parked {
    pub command: CommandId,
    pub argv: OwnedArgv,
    pub keys: Vec<DbKey>,
    pub kind: Kind,
    pub wakes_on_loss: bool,
    pub deadline: Option<i64>,
    pub timeout_reply: fn(&mut Reply),
}

#[derive(Default)]
pub struct Waiters {
    pub by_key: Interest,
    /// Sorted, soonest first.
    deadlines: VecDeque<(i64, ClientId)>,
    /// Keys that have changed since their waiters last looked.
    ready: VecDeque<DbKey>,
    /// The names in `ready`, and that of the key being served, so that none is queued twice.
    queued: Table<Box<[u8]>>,
    /// How many waits have `wakes_on_loss`.
    awaiting_loss: usize,
}

impl Waiters {
    pub fn next_deadline(&self) -> Option<i64> {
        self.deadlines.front().map(|&(deadline, _)| deadline)
    }

    #[inline]
    pub(super) fn has_ready_keys(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Queues a key that has changed, if that can end a wait.
    pub(super) fn mark_ready(&mut self, key: DbKey, keys: &Keyspace) {
        if !self.by_key.clients(key.name()).is_empty() && self.could_wake(kind_of(&key, keys)) {
            self.queue(key);
        }
    }

    pub(super) fn mark_ready_in(&mut self, affects: &dyn Fn(usize) -> bool) {
        let keys: Vec<_> = self.by_key.iter().map(|(name, _)| DbKey::from_name(name)).collect();
        keys.into_iter().filter(|key| affects(key.db())).for_each(|key| self.queue(key));
    }

    fn queue(&mut self, key: DbKey) {
        if self.queued.find(key.name()).is_none() {
            self.queued.push(key.name().into());
            self.ready.push_back(key);
        }
    }

    /// Whether any wait could be for a key that holds `kind`.
    fn could_wake(&self, kind: Option<Kind>) -> bool {
        self.awaiting_loss > 0 || matches!(kind, Some(Kind::List | Kind::ZSet | Kind::Stream))
    }
}

fn kind_of(key: &DbKey, keys: &Keyspace) -> Option<Kind> {
    keys.databases()[key.db()].entries().get(key.key()).map(Entry::kind)
}

impl Engine {
    /// Parks the current client; the handler then returns without a reply. Inside MULTI or a script
    /// nothing may wait, so this gives the timeout reply at once.
    pub fn wait(&mut self, wait: Wait) -> Result {
        match self.mode {
            Mode::Atomic => (wait.timeout_reply)(&mut self.reply),
            Mode::Immediate => return Err(CANNOT_WAIT),
            // A call that ran again and found nothing keeps its place in line and its first deadline.
            Mode::MayWait if self.retrying.is_some() => {
                self.clients.current_mut().parked = self.retrying.take()
            }
            Mode::MayWait => {
                let Wait { argv, keys, kind, wakes_on_loss, deadline, timeout_reply } = wait;
                let command = self.registry.resolve(argv, None)?;
                let keys = keys.iter().map(|key| DbKey::new(self.keys.selected(), key)).collect();
                let argv = OwnedArgv::new(argv);
                self.park(Parked { command, argv, keys, kind, wakes_on_loss, deadline, timeout_reply });
            }
        }
        Ok(())
    }

    fn park(&mut self, parked: Parked) {
        let client = self.clients.current_mut();
        for key in &parked.keys {
            self.waiters.by_key.add(key.name(), client.id);
        }
        self.waiters.awaiting_loss += usize::from(parked.wakes_on_loss);
        if let Some(deadline) = parked.deadline {
            let place = self.waiters.deadlines.partition_point(|&(other, _)| other <= deadline);
            self.waiters.deadlines.insert(place, (deadline, client.id));
            self.keys.schedule_changed = true;
        }
        client.parked = Some(Box::new(parked));
    }

    pub(super) fn forget_wait(&mut self, id: ClientId, parked: &Parked) {
        self.storage.forget(id);
        for key in &parked.keys {
            self.waiters.by_key.remove(key.name(), id);
        }
        self.waiters.awaiting_loss -= usize::from(parked.wakes_on_loss);
        if let Some(deadline) = parked.deadline {
            let deadlines = &mut self.waiters.deadlines;
            let first = deadlines.partition_point(|&(other, _)| other < deadline);
            if let Some(place) = (first..deadlines.len()).find(|&place| deadlines[place].1 == id) {
                deadlines.remove(place);
            }
            self.keys.schedule_changed = true;
        }
    }

    /// Whether a key that has changed is no stream now, and has a wait that its loss ends.
    pub(super) fn has_lost_awaited_stream(&self, key: &DbKey) -> bool {
        let wakes = |&id: &ClientId| {
            self.clients
                .get(id)
                .and_then(|client| client.parked.as_ref())
                .is_some_and(|parked| parked.wakes_on_loss)
        };
        self.waiters.awaiting_loss > 0
            && kind_of(key, &self.keys) != Some(Kind::Stream)
            && self.waiters.by_key.clients(key.name()).iter().any(wakes)
    }

    /// Ends another client's wait, with `error` or else its timeout reply. False if it was not waiting.
    pub fn unblock(&mut self, id: ClientId, error: Option<&Error>) -> bool {
        let Some(client) = self.clients.get_mut(id) else { return false };
        let Some(parked) = client.parked.take() else { return false };
        let mut reply = Reply::new(client.protocol);
        self.stats.commands += 1;
        self.registry[parked.command].stats.calls += 1;
        match error {
            Some(error) => {
                reply.error(error.text());
                self.registry[parked.command].stats.failed += 1;
                self.stats.count_error(error.text());
            }
            None => (parked.timeout_reply)(&mut reply),
        }
        self.forget_wait(id, &parked);
        self.deliver_late(id, reply.as_bytes());
        true
    }

    /// Times out up to `budget` waits that are due, and returns how many.
    pub(super) fn time_out_waiters(&mut self, budget: usize) -> usize {
        for ended in 0..budget {
            match self.waiters.deadlines.front() {
                Some(&(deadline, id)) if deadline <= self.keys.clock.now() => self.unblock(id, None),
                _ => return ended,
            };
        }
        budget
    }

    /// Runs again the calls that wait on changed keys, until none of them changes another.
    pub(super) fn serve_waiters(&mut self) {
        // A wait whose time is up must not be served just because no tick has come to end it.
        self.time_out_waiters(usize::MAX);
        // The command that made a key ready may have outlasted the key.
        self.keys.clock.next_command();
        while let Some(key) = self.waiters.ready.pop_front() {
            self.serve_key(&key);
            self.waiters.queued.remove(key.name());
        }
    }

    fn serve_key(&mut self, key: &DbKey) {
        for id in self.waiters.by_key.clients(key.name()).to_vec() {
            if !self.enter(id) {
                continue;
            }
            // Not a lookup, which would remove a key that has expired sooner than Redis does.
            let kind =
                self.keys.held(key.key()).filter(|entry| !self.keys.has_expired(entry)).map(Entry::kind);
            if !self.waiters.could_wake(kind) {
                break;
            }
            let client = self.clients.current();
            let wakes = |parked: &Parked| parked.wakes_on_loss || kind == Some(parked.kind);
            if !client.closing && client.parked.as_deref().is_some_and(wakes) {
                self.retry();
            }
        }
    }

    fn retry(&mut self) {
        let client = self.clients.current_mut();
        let Some(mut parked) = client.parked.take() else { return };
        let (id, command, call) = (client.id, parked.command, std::mem::take(&mut parked.argv));
        let mark = self.reply.mark();
        self.mode = Mode::MayWait;
        self.retrying = Some(parked);
        self.replying_to = Some(id);
        // Permissions and free memory may have changed during the wait.
        let outcome = call.lend(&mut |argv| self.admit(command, argv).map(|()| self.call(command, argv)));
        if let Err(error) = outcome {
            self.registry[command].stats.rejected += 1;
            self.reply_error(&error);
        }
        if let Some(parked) = &mut self.clients.current_mut().parked {
            parked.argv = call;
        }
        self.emit_effects();
        if let Some(parked) = self.retrying.take() {
            self.forget_wait(id, &parked);
            self.deliver_reply_late(id, mark);
        }
        self.release_pushes(id);
    }

    /// [`Self::deliver_late`] for what was written to the reply since `mark`, which is taken out of it.
    pub(super) fn deliver_reply_late(&mut self, id: ClientId, mark: Mark) {
        let mut reply = std::mem::take(&mut self.reply);
        self.deliver_late(id, reply.since(mark));
        reply.truncate(mark);
        self.reply = reply;
    }

    /// Sends the reply of a command that was parked, and lets its client go on.
    pub fn deliver_late(&mut self, id: ClientId, reply: &[u8]) {
        let Some(client) = self.clients.get_mut(id) else { return };
        let is_silenced = client.modes.is_silent() && !reply.is_empty();
        if is_silenced {
            client.modes.set(Modes::SKIP_THIS, false);
        }
        let (reply, has_input) = (if is_silenced { &[] } else { reply }, !client.input.is_empty());
        if !client.connection.wire {
            return self.outbox.add(Frame::Reply, id, reply);
        }
        if self.accept_output(id, reply.len()) {
            self.stream(id, reply);
        }
        if has_input {
            self.outbox.add(Frame::Resume, id, &[]);
        }
    }
}
