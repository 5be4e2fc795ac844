//! Clients coming and going, and messages to them.

use super::{Client, ClientId, Connection, Engine, Frame, Modes};
use crate::memory;
use crate::resp::Protocol;

impl Engine {
    /// `None` if `maxclients` are connected, or memory has run out.
    pub fn connect(&mut self, connection: Connection) -> Option<ClientId> {
        let is_full = self.clients.iter().len() >= self.config.maxclients && !connection.trusted;
        if is_full || !self.clients.has_room() {
            self.stats.rejected_connections += 1;
            return None;
        }
        self.stats.connections += 1;
        let id = self.clients.add(connection, self.keys.clock.now())?;
        self.acl.log_out(self.clients.get_mut(id)?);
        Some(id)
    }

    /// The host's end of a connection has gone.
    pub fn disconnect(&mut self, id: ClientId) {
        self.drop_client(id);
        self.settle();
    }

    /// Drops a client once the running command has replied.
    pub fn close_client(&mut self, id: ClientId) {
        if self.clients.get_mut(id).is_some_and(|client| !std::mem::replace(&mut client.closing, true)) {
            self.closing.push(id);
            self.unsettled = true;
        }
    }

    /// [`Self::close_client`] for each one that `selects` picks. Returns how many.
    pub fn close_clients(&mut self, selects: &dyn Fn(&Client) -> bool) -> usize {
        let ids = self.clients.ids(selects);
        ids.iter().for_each(|&id| self.close_client(id));
        ids.len()
    }

    /// Sends a client a whole RESP value that it did not ask for.
    pub fn push(&mut self, id: ClientId, message: &[u8]) {
        if !self.accept_output(id, message.len()) {
            return;
        }
        match self.clients.get(id) {
            None => {}
            Some(client) if !client.connection.wire => self.outbox.add(Frame::Push, id, message),
            // It must not land inside the reply that is being written.
            Some(_) if self.replying_to == Some(id) => {
                if memory::grow(&mut self.held_pushes, message.len()) {
                    self.held_pushes.extend_from_slice(message);
                } else {
                    self.cut_off(id);
                }
            }
            Some(_) => self.stream(id, message),
        }
    }

    /// Selects a database that exists, for the current client.
    pub fn select(&mut self, db: usize) {
        self.clients.current_mut().db = db;
        self.keys.select(db);
    }

    pub fn set_protocol(&mut self, protocol: Protocol) {
        self.clients.current_mut().protocol = protocol;
        self.reply.protocol = protocol;
    }

    /// RESET: makes the current client as it was on connecting.
    pub fn reset_client(&mut self) {
        self.release_client();
        self.select(0);
        self.set_protocol(Protocol::Resp2);
        let client = self.clients.current_mut();
        (client.name, client.no_evict) = (Box::default(), false);
        client.modes.set(Modes::REPLY_OFF, false);
        client.modes.set(Modes::NO_TOUCH, false);
        self.acl.log_out(client);
    }

    /// Takes the current client out of every table that knows it.
    fn release_client(&mut self) {
        self.discard_transaction();
        self.drop_subscriptions();
        self.stop_tracking();
        let client = self.clients.current_mut();
        let id = client.id;
        if std::mem::take(&mut client.monitoring) {
            self.monitors.retain(|&monitor| monitor != id);
        }
        if let Some(parked) = client.parked.take() {
            self.forget_wait(id, &parked);
            self.pause.held.retain(|&held| held != id);
        }
    }

    /// Makes a client the current one. False if it is gone.
    #[inline(always)]
    pub(super) fn enter(&mut self, id: ClientId) -> bool {
        let exists = self.clients.make_current(id);
        if exists {
            let client = self.clients.current();
            self.keys.select(client.db);
            self.keys.no_touch = client.modes.has(Modes::NO_TOUCH);
            self.reply.protocol = client.protocol;
        }
        exists
    }

    pub(super) fn drop_closing_clients(&mut self) {
        for id in std::mem::take(&mut self.closing) {
            self.drop_client(id);
            self.outbox.add(Frame::Close, id, &[]);
        }
    }

    fn drop_client(&mut self, id: ClientId) {
        if !self.keep_for_script(id) && self.enter(id) {
            self.release_client();
            self.clients.remove_current();
        }
    }
}
