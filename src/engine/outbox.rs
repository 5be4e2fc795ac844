//! What the engine has for the host besides the reply to the call in hand.
//!
//! A frame is its kind (one byte), a client id and a length (little-endian u32s), then that many bytes.

use super::ClientId;

const HEADER_LEN: usize = 9;
const KEPT_CAPACITY: usize = 64 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Frame {
    /// For a wire client, bytes to send. For a direct one, the reply to its parked command.
    Reply,
    /// A message that a direct client did not ask for.
    Push,
    Close,
    /// A wire client has input left: feed it nothing to go on.
    Resume,
    /// One atomic write, as commands that replay it.
    Effect,
    Shutdown,
    /// Work for the host's storage, with a ticket in the client's place. See [`super::storage`].
    Save,
}

#[derive(Default)]
pub struct Outbox {
    bytes: Vec<u8>,
    /// The last frame's client and where its bytes start, if more of a wire's output may be added to it.
    open: Option<(ClientId, usize)>,
    /// Changes each time the host empties it.
    pub generation: u32,
}

impl Outbox {
    pub fn add(&mut self, kind: Frame, client: ClientId, bytes: &[u8]) {
        self.open = None;
        self.bytes.push(kind as u8);
        self.bytes.extend_from_slice(&client.0.to_le_bytes());
        self.bytes.extend_from_slice(&(bytes.len() as u32).to_le_bytes());
        self.bytes.extend_from_slice(bytes);
    }

    /// Adds to a wire client's output, in one frame with what came just before.
    pub fn stream(&mut self, client: ClientId, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let start = match self.open {
            Some((open, start)) if open == client => start,
            _ => {
                self.add(Frame::Reply, client, &[]);
                self.bytes.len()
            }
        };
        self.open = Some((client, start));
        self.bytes.extend_from_slice(bytes);
        let len = (self.bytes.len() - start) as u32;
        self.bytes[start - 4..start].copy_from_slice(&len.to_le_bytes());
    }

    /// Makes room for a frame of `len` bytes. False if there is no memory for it.
    pub fn reserve(&mut self, len: usize) -> bool {
        self.bytes.try_reserve(len.saturating_add(HEADER_LEN)).is_ok()
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.open = None;
        self.generation = self.generation.wrapping_add(1);
        self.bytes.clear();
        if self.bytes.capacity() > KEPT_CAPACITY {
            self.bytes = Vec::new();
        }
    }
}
