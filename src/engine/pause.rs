//! CLIENT PAUSE. A held command is parked, and goes through the pipeline again when the pause ends.

use super::command::flags::{ADMIN, MAY_REPLICATE, WRITE};
use super::command::{CommandId, OwnedArgv};
use super::{ClientId, Engine, Mode, Parked};
use crate::error::Error;
use crate::resp::Reply;
use crate::types::Kind;

const CANNOT_WAIT: Error = Error::new(
    "ERR clients are paused, and exec and batch cannot wait: use CLIENT UNPAUSE or `await db.connect().send(...)`",
);

#[derive(Default)]
pub struct Pause {
    /// When it ends, in Unix ms.
    pub until: Option<i64>,
    /// Whether it holds every command, or only those that may write.
    pub holds_all: bool,
    /// In order of arrival.
    pub held: Vec<ClientId>,
}

impl Pause {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.until.is_some()
    }
}

impl Engine {
    /// Starts a pause, or makes the one in force longer or stricter.
    pub fn pause_clients(&mut self, until: i64, holds_all: bool) {
        self.pause.until = self.pause.until.max(Some(until));
        self.pause.holds_all |= holds_all;
        self.keys.schedule_changed = true;
    }

    pub fn unpause_clients(&mut self) {
        (self.pause.until, self.pause.holds_all) = (None, false);
        self.keys.keeps_expired = false;
        self.keys.schedule_changed = true;
        self.unsettled = true;
    }

    pub(super) fn end_pause_if_due(&mut self) {
        if self.pause.until.is_some_and(|until| until <= self.now()) {
            self.unpause_clients();
        }
    }

    /// Holds back an admitted call if the pause applies to it. False if it may run.
    #[cold]
    pub(super) fn hold(&mut self, id: CommandId, argv: &[&[u8]]) -> bool {
        self.end_pause_if_due();
        let (command, client) = (self.registry[id].command, self.clients.current_mut());
        let queued =
            client.transaction.as_ref().filter(|_| command.name == "exec").map_or(0, |queued| queued.flags);
        // Set only where no write can follow: DEBUG, and the transaction that starts a pause, still may.
        self.keys.keeps_expired = self.pause.is_on() && (command.flags | queued) & ADMIN == 0;
        let may_write = (command.flags | queued) & (WRITE | MAY_REPLICATE) != 0;
        if !(self.pause.holds_all || (self.pause.is_on() && may_write)) {
            return false;
        }
        if self.mode == Mode::MayWait {
            client.parked = Some(Box::new(Parked {
                command: id,
                argv: OwnedArgv::new(argv),
                keys: Vec::new(),
                kind: Kind::String,
                wakes_on_loss: false,
                deadline: None,
                timeout_reply: Reply::null,
            }));
            self.pause.held.push(client.id);
        } else if command.name == "client|unpause" {
            return false;
        } else {
            self.reject(CANNOT_WAIT);
        }
        true
    }

    /// Runs the held commands, unless the pause goes on.
    pub(super) fn release_held(&mut self) {
        if self.pause.is_on() {
            return;
        }
        for id in std::mem::take(&mut self.pause.held) {
            if !self.enter(id) || self.clients.current().closing {
                continue;
            }
            let Some(parked) = self.clients.current_mut().parked.take() else { continue };
            let mark = self.reply.mark();
            self.replying_to = Some(id);
            self.process(&parked.argv.borrow(), Mode::MayWait);
            if self.clients.current().parked.is_none() {
                let reply = self.reply.since(mark).to_vec();
                self.reply.truncate(mark);
                self.deliver_late(id, &reply);
            }
            self.release_pushes(id);
            self.serve_ready_keys();
        }
    }
}
