//! Clients, and the list of those connected.

use super::acl::UserId;
use super::blocking::Parked;
use super::command::CommandId;
use super::limits::Backlog;
use super::modes::Modes;
use super::pubsub::Subscriptions;
use super::tracking::Tracking;
use super::transaction::{Transaction, Watches};
use super::wire::Input;
use crate::memory;
use crate::resp::Protocol;

/// As CLIENT ID gives it. Never reused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub u32);

/// What the host says of a new client.
#[derive(Clone, Default)]
pub struct Connection {
    /// It speaks RESP bytes. Otherwise it is direct: it passes argv and takes each reply on its own.
    pub wire: bool,
    /// It needs no AUTH.
    pub trusted: bool,
    /// It speaks for an Upstash client, whose scripts may have the flag `allow-key-locking`.
    pub upstash: bool,
    pub address: String,
    pub local_address: String,
}

#[derive(Default)]
pub struct Client {
    pub id: ClientId,
    pub connection: Connection,
    pub db: usize,
    pub protocol: Protocol,
    pub connected_at: i64,
    pub active_at: i64,
    pub last_command: Option<CommandId>,
    pub transaction: Option<Transaction>,
    pub watches: Watches,
    pub parked: Option<Box<Parked>>,
    pub input: Input,
    pub monitoring: bool,
    /// It is dropped when the running command ends.
    pub closing: bool,
    /// It is closing because its output did not fit.
    pub cut_off: bool,
    pub modes: Modes,
    pub user: UserId,
    pub tracking: Option<Box<Tracking>>,
    pub backlog: Backlog,
    /// Only reported, as clients are never evicted.
    pub no_evict: bool,
    pub commands: u64,
    pub input_bytes: u64,
    pub output_bytes: u64,
    pub subscriptions: Subscriptions,
    pub name: Box<[u8]>,
    pub library_name: Box<[u8]>,
    pub library_version: Box<[u8]>,
}

impl Client {
    /// RESP2 cannot tell a message from a reply, so a subscriber may do little else.
    pub fn only_listens(&self) -> bool {
        self.modes.has(Modes::SUBSCRIBED) && self.protocol == Protocol::Resp2
    }
}

/// In order of id. A client is removed only between commands, so the current one always exists within one.
#[derive(Default)]
pub struct Clients {
    list: Vec<Client>,
    current: usize,
    last_id: u32,
}

impl Clients {
    /// The client whose command is running.
    #[inline(always)]
    pub fn current(&self) -> &Client {
        &self.list[self.current]
    }

    #[inline(always)]
    pub fn current_mut(&mut self) -> &mut Client {
        &mut self.list[self.current]
    }

    pub fn get(&self, id: ClientId) -> Option<&Client> {
        self.position(id).map(|index| &self.list[index])
    }

    pub fn get_mut(&mut self, id: ClientId) -> Option<&mut Client> {
        self.position(id).map(|index| &mut self.list[index])
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Client> {
        self.list.iter()
    }

    pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, Client> {
        self.list.iter_mut()
    }

    /// The clients that `selects` picks, leaving out those about to be dropped.
    pub fn ids(&self, selects: &dyn Fn(&Client) -> bool) -> Vec<ClientId> {
        self.iter().filter(|client| !client.closing && selects(client)).map(|client| client.id).collect()
    }

    pub(super) fn has_room(&mut self) -> bool {
        memory::borrow_unlimited(0).is_ok() && memory::grow(&mut self.list, 1)
    }

    pub(super) fn add(&mut self, connection: Connection, now: i64) -> Option<ClientId> {
        self.last_id = self.last_id.checked_add(1)?;
        let id = ClientId(self.last_id);
        self.list.push(Client { id, connection, connected_at: now, active_at: now, ..Client::default() });
        Some(id)
    }

    pub(super) fn remove_current(&mut self) {
        self.list.remove(self.current);
        self.list.shrink_to(self.list.len() * 4);
    }

    #[inline(always)]
    pub(super) fn make_current(&mut self, id: ClientId) -> bool {
        self.list.get(self.current).is_some_and(|client| client.id == id)
            || self.position(id).map(|index| self.current = index).is_some()
    }

    #[inline(never)]
    fn position(&self, id: ClientId) -> Option<usize> {
        self.list.binary_search_by_key(&id, |client| client.id).ok()
    }
}
