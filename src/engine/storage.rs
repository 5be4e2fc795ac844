//! What the engine knows of the host's storage. It asks for work with a [`Frame::Save`], under a ticket,
//! and the host reports the outcome with [`Engine::storage_done`].

use super::{ClientId, Engine, Frame};
use crate::error::{Error, Result};
use crate::memory::Limit;
use crate::resp::Reply;

/// The one byte of a [`Frame::Save`].
#[derive(Clone, Copy)]
enum Work {
    Compact,
    Flush,
    /// Needs no answer.
    ReadSettings,
}

/// The command behind a request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    Save,
    BackgroundSave,
    Rewrite,
    Shutdown,
    WaitForLog,
    /// WAITAOF with replicas to wait for too, which only its timeout ends.
    WaitForReplicas,
}

struct Request {
    ticket: u32,
    occasion: Occasion,
    waiter: Option<ClientId>,
    /// The journal's count of writes when it was made.
    writes: u64,
    effects: u64,
}

#[derive(Default)]
pub struct Storage {
    /// What every write gets while storage is failing.
    pub(super) refusal: Option<Error>,
    requests: Vec<Request>,
    last_ticket: u32,
    /// How many of the journal's writes are in the last snapshot.
    pub saved_writes: u64,
    /// Counts effects, since a few come with no counted write.
    pub(super) effects: u64,
    /// How many writes and effects, together, are known to be durable.
    flushed: u64,
    /// Unix ms.
    pub saved_at: Option<i64>,
    pub saves: u64,
    pub last_save_failed: bool,
    /// `maxmemory` and `proto-max-bulk-len`, while a replay goes without them.
    pub(super) suspended_limits: (Limit, u64),
}

impl Storage {
    pub fn is_failing(&self) -> bool {
        self.refusal.is_some()
    }

    pub fn is_working_on(&self, occasion: Occasion) -> bool {
        self.requests.iter().any(|request| request.occasion == occasion)
    }

    /// A client's wait has ended, so no outcome is owed to it.
    pub(super) fn forget(&mut self, client: ClientId) {
        for request in &mut self.requests {
            request.waiter.take_if(|waiter| *waiter == client);
        }
    }
}

/// WAITAOF's reply: whether the writes are durable here, and on how many replicas.
pub fn reply_durable<const HERE: bool>(reply: &mut Reply) {
    reply.array(2);
    reply.flag(HERE);
    reply.int(0);
}

impl Engine {
    /// While there is a `failure`, every write is refused with it.
    pub fn set_storage_state(&mut self, attached: bool, failure: Option<&[u8]>) -> Result {
        self.storage.refusal = failure
            .map(|cause| Error::join(&[b"MISCONF Writes are refused because storage is failing: ", cause]));
        self.config.set_storage(attached)
    }

    /// Whether all that has been written is known to be in the log on disk.
    pub fn is_flushed(&self) -> bool {
        self.config.append_only && self.storage.flushed == self.keys.journal.writes + self.storage.effects
    }

    pub fn require_storage(&self, command: &str) -> Result {
        if self.config.has_storage() {
            return Ok(());
        }
        Err(Error::join(&[b"ERR ", command.as_bytes(), b" needs storage, and this engine has none"]))
    }

    /// Asks the host for work. If the current client is parked, the outcome is its reply.
    pub fn request_storage(&mut self, occasion: Occasion) {
        let (storage, client) = (&mut self.storage, self.clients.current());
        storage.last_ticket = storage.last_ticket.checked_add(1).unwrap_or(1);
        let (ticket, waiter) = (storage.last_ticket, client.parked.is_some().then_some(client.id));
        let (writes, effects) = (self.keys.journal.writes, storage.effects);
        storage.requests.push(Request { ticket, occasion, waiter, writes, effects });
        let work = if occasion.only_flushes() { Work::Flush } else { Work::Compact };
        self.outbox.add(Frame::Save, ClientId(ticket), &[work as u8]);
    }

    pub(super) fn tell_storage_of_settings(&mut self) {
        if self.config.has_storage() && !self.keys.replaying {
            self.outbox.add(Frame::Save, ClientId::default(), &[Work::ReadSettings as u8]);
        }
    }

    /// Ends a request. Any other ticket, such as 0, stands for a compaction that the host began itself.
    pub fn storage_done(&mut self, ticket: u32, failure: Option<&[u8]>) {
        let storage = &mut self.storage;
        let place = storage.requests.iter().position(|request| request.ticket == ticket);
        let unasked = Request {
            ticket,
            occasion: Occasion::Rewrite,
            waiter: None,
            writes: self.keys.journal.writes,
            effects: 0,
        };
        let request = place.map_or(unasked, |place| storage.requests.remove(place));
        if failure.is_none() && place.is_some() {
            storage.flushed = storage.flushed.max(request.writes + request.effects);
        }
        if !request.occasion.only_flushes() {
            storage.last_save_failed = failure.is_some();
            if failure.is_none() {
                storage.saved_writes = storage.saved_writes.max(request.writes);
                storage.saved_at = Some(self.keys.clock.now());
                storage.saves += 1;
            }
        }
        match (failure, request.occasion, request.waiter) {
            (None, Occasion::Shutdown, _) => self.outbox.add(Frame::Shutdown, ClientId::default(), &[]),
            (_, _, None) => {}
            (None, occasion, Some(waiter)) => self.grant(waiter, occasion),
            (Some(cause), _, Some(waiter)) => {
                self.unblock(waiter, Some(&Error::join(&[b"ERR Storage failed: ", cause])));
            }
        }
        self.settle();
    }

    fn grant(&mut self, waiter: ClientId, occasion: Occasion) {
        if let Some(parked) = self.clients.get_mut(waiter).and_then(|client| client.parked.as_mut()) {
            parked.timeout_reply = if occasion.only_flushes() { reply_durable::<true> } else { Reply::ok };
        }
        if occasion != Occasion::WaitForReplicas {
            self.unblock(waiter, None);
        }
    }
}

impl Occasion {
    fn only_flushes(self) -> bool {
        matches!(self, Self::WaitForLog | Self::WaitForReplicas)
    }
}
