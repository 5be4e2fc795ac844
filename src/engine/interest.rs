//! Which clients care about a name: a watched key, a key waited on, a channel.

use super::ClientId;
use crate::types::table::Table;

/// Each name's clients are in the order in which they came.
#[derive(Default)]
pub struct Interest(Table<(Box<[u8]>, Vec<ClientId>)>);

impl Interest {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of names.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn clients(&self, name: &[u8]) -> &[ClientId] {
        self.0.get(name).map_or(&[], |(_, clients)| clients)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &[ClientId])> {
        self.0.iter().map(|(name, clients)| (&**name, &**clients))
    }

    /// False if the client was there already.
    pub fn add(&mut self, name: &[u8], client: ClientId) -> bool {
        let slot = self.0.find(name).unwrap_or_else(|| self.0.push((name.into(), Vec::new())));
        let clients = &mut self.0[slot].1;
        let is_new = !clients.contains(&client);
        if is_new {
            clients.push(client);
        }
        is_new
    }

    /// The name in a slot below [`Self::len`].
    pub fn name_at(&self, slot: usize) -> &[u8] {
        &self.0[slot].0
    }

    /// Forgets a name, and returns its clients.
    pub fn take(&mut self, name: &[u8]) -> Vec<ClientId> {
        self.0.remove(name).map(|(_, clients)| clients).unwrap_or_default()
    }

    pub fn remove(&mut self, name: &[u8], client: ClientId) {
        let Some(slot) = self.0.find(name) else { return };
        self.0[slot].1.retain(|&other| other != client);
        if self.0[slot].1.is_empty() {
            self.0.swap_remove(slot);
        }
    }
}

/// A key with its database, as one name.
#[derive(Clone, PartialEq, Eq)]
pub struct DbKey(Box<[u8]>);

impl DbKey {
    pub fn new(db: usize, key: &[u8]) -> Self {
        Self([&(db as u32).to_le_bytes(), key].concat().into())
    }

    pub fn from_name(name: &[u8]) -> Self {
        Self(name.into())
    }

    pub fn name(&self) -> &[u8] {
        &self.0
    }

    pub fn db(&self) -> usize {
        u32::from_le_bytes(std::array::from_fn(|byte| self.0[byte])) as usize
    }

    pub fn key(&self) -> &[u8] {
        &self.0[4..]
    }
}
