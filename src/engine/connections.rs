//! Clients coming and going, and messages to them.

use super::{ClientId, Connection, Engine, Frame};
use crate::resp::Protocol;

impl Engine {
    /// `None` if `maxclients` are connected.
    pub fn connect(&mut self, connection: Connection) -> Option<ClientId> {
        if self.clients.iter().len() >= self.config.maxclients && !connection.trusted {
            self.stats.rejected_connections += 1;
            return None;
        }
        self.stats.connections += 1;
        self.clients.add(connection, self.keys.clock.now())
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
        }
    }

    /// Sends a client a whole RESP value that it did not ask for.
    pub fn push(&mut self, id: ClientId, message: &[u8]) {
        match self.clients.get(id) {
            None => {}
            Some(client) if !client.connection.wire => self.outbox.add(Frame::Push, id, message),
            // It must not land inside the reply that is being written.
            Some(_) if self.replying_to == Some(id) => self.held_pushes.extend_from_slice(message),
            Some(_) => self.outbox.stream(id, message),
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

    /// Takes the current client out of every table that knows it, as RESET and closing do.
    pub fn release_client(&mut self) {
        self.discard_transaction();
        self.drop_subscriptions();
        let client = self.clients.current_mut();
        let id = client.id;
        if std::mem::take(&mut client.monitoring) {
            self.monitors.retain(|&monitor| monitor != id);
        }
        if let Some(parked) = client.parked.take() {
            self.forget_wait(id, &parked);
        }
    }

    /// Makes a client the current one. False if it is gone.
    #[inline]
    pub(super) fn enter(&mut self, id: ClientId) -> bool {
        let exists = self.clients.make_current(id);
        if exists {
            let client = self.clients.current();
            self.keys.select(client.db);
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
        if self.enter(id) {
            self.release_client();
            self.clients.remove_current();
        }
    }
}
