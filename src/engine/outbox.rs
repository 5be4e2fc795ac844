//! What the engine has for the host besides the reply to the call in hand.
//!
//! A frame is its kind (one byte), a client id and a length (little-endian u32s), then that many bytes.
//! One command can cause any amount of output, so what does not fit in a small buffer goes to the host at once.

use super::ClientId;
use crate::memory::{self, append_if_room};

const HEADER_LEN: usize = 9;
const MOST_HELD: usize = 48 << 10;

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
    /// The first bytes of a long effect, or its next ones. These two kinds are never in the buffer.
    EffectPart,
    EffectEnd,
}

#[derive(Default)]
pub struct Outbox {
    bytes: Vec<u8>,
    /// The last frame's client and where its bytes start, if more of a wire's output may be added to it.
    open: Option<(ClientId, usize)>,
    /// Changes each time the host empties it.
    pub generation: u32,
    /// Takes a copy of a frame, by its kind's number, in the middle of a call. Without it the buffer has no bound.
    pub host: Option<fn(u8, u32, &[u8])>,
    /// The bytes that `host` has taken since the outbox was emptied.
    handed_over: u64,
}

impl Outbox {
    #[inline(never)]
    pub fn add(&mut self, kind: Frame, client: ClientId, bytes: &[u8]) {
        if self.has_room(bytes.len()) {
            self.append(kind, client, bytes);
        } else {
            self.hand_over(kind, client, bytes);
        }
    }

    #[inline(never)]
    fn append(&mut self, kind: Frame, client: ClientId, bytes: &[u8]) {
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
        if !self.has_room(bytes.len()) {
            return self.hand_over(Frame::Reply, client, bytes);
        }
        let start = match self.open {
            Some((open, start)) if open == client => start,
            _ => {
                self.append(Frame::Reply, client, &[]);
                self.bytes.len()
            }
        };
        self.open = Some((client, start));
        if !append_if_room(&mut self.bytes, bytes) {
            self.bytes.extend_from_slice(bytes);
        }
        let len = (self.bytes.len() - start) as u32;
        if let Some(length) = self.bytes[..start].last_chunk_mut() {
            *length = len.to_le_bytes();
        }
    }

    #[inline(always)]
    fn has_room(&mut self, len: usize) -> bool {
        let len = len + HEADER_LEN;
        self.host.is_none() || (self.bytes.len() + len <= MOST_HELD && memory::grow(&mut self.bytes, len))
    }

    /// Gives the host the buffer's frames, and then this one.
    #[cold]
    pub fn hand_over(&mut self, kind: Frame, client: ClientId, bytes: &[u8]) {
        let Some(host) = self.host else { return };
        let mut rest = &self.bytes[..];
        while let Some((&[kind, a, b, c, d, len @ ..], after)) = rest.split_first_chunk::<HEADER_LEN>() {
            let (payload, after) = after.split_at(u32::from_le_bytes(len) as usize);
            host(kind, u32::from_le_bytes([a, b, c, d]), payload);
            rest = after;
        }
        host(kind as u8, client.0, bytes);
        self.handed_over += (self.bytes.len() + HEADER_LEN + bytes.len()) as u64;
        self.bytes.clear();
        self.open = None;
    }

    /// The size of all frames since the host last emptied it, wherever they are.
    #[inline]
    pub fn len(&self) -> u64 {
        self.handed_over + self.bytes.len() as u64
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The frames that the host does not have yet.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.open = None;
        self.generation = self.generation.wrapping_add(1);
        self.bytes.clear();
        self.handed_over = 0;
        if self.bytes.capacity() > memory::SMALL {
            self.bytes = Vec::new();
        }
    }
}
