//! Clients that speak RESP bytes.

use super::command::with_argv;
use super::{ClientId, Engine, Frame, Mode, Modes};
use crate::error::{Error, REQUEST_TOO_LARGE};
use crate::memory;
use crate::resp::{FirstArguments, Limits, Parser};

/// With this much output waiting, the host gets it before more input is run.
const OUTPUT_SLICE: usize = 1 << 20;
/// The most unrun input that a client may have before it logs in.
const UNAUTHENTICATED_INPUT: usize = 1 << 20;
/// Where looking ahead finds nothing to warm, this much input runs before it is tried again.
const UNWARMED_BYTES: usize = 2048;

/// What a wire client has sent that has not run yet.
#[derive(Default)]
pub struct Input {
    bytes: Vec<u8>,
    /// How much of `bytes` has run.
    consumed: usize,
    parser: Parser,
}

impl Input {
    pub fn len(&self) -> usize {
        self.bytes.len() - self.consumed
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// False if there is no room.
    fn append(&mut self, chunk: &[u8], limit: u64) -> bool {
        if self.consumed > self.len() {
            self.bytes.drain(..std::mem::take(&mut self.consumed));
        }
        let fits =
            self.len() as u64 + chunk.len() as u64 <= limit && memory::grow(&mut self.bytes, chunk.len());
        if fits {
            self.bytes.extend_from_slice(chunk);
        }
        fits
    }
}

impl Engine {
    /// Runs what a wire client sent. Its output goes to the outbox.
    pub fn feed(&mut self, id: ClientId, chunk: &[u8]) {
        if !self.enter(id) {
            return;
        }
        self.stats.input_bytes += chunk.len() as u64;
        let limit = self.config.client_query_buffer_limit.min(memory::allowance() as u64);
        if !self.clients.current().input.is_empty() {
            _ = self.free_until(&|| memory::borrow(chunk.len() as u64));
        }
        let client = self.clients.current_mut();
        client.input_bytes += chunk.len() as u64;
        let mut input = std::mem::take(&mut client.input);
        let fits = if input.is_empty() {
            let consumed = self.run_requests(id, &mut input.parser, chunk);
            input.append(&chunk[consumed..], limit)
        } else if input.append(chunk, limit) {
            memory::note_in_transit(0, input.bytes.capacity());
            input.consumed += self.run_requests(id, &mut input.parser, &input.bytes[input.consumed..]);
            memory::note_in_transit(input.bytes.capacity(), 0);
            true
        } else {
            false
        };
        if input.is_empty() {
            (input.bytes, input.consumed) = (Vec::new(), 0);
            input.parser.trim();
        }
        if let Some(client) = self.clients.get_mut(id) {
            let is_stranger = client.modes.has(Modes::UNAUTHENTICATED) && self.acl.needs_login();
            let is_too_long = input.len() as u64 + chunk.len() as u64 > self.config.client_query_buffer_limit;
            let is_refused = !fits || (is_stranger && input.len() > UNAUTHENTICATED_INPUT);
            client.input = input;
            if is_refused {
                // As in Redis, a client past its own limit is told nothing.
                if !fits && !is_too_long {
                    self.stream(id, &[b"-", REQUEST_TOO_LARGE.text(), b"\r\n"].concat());
                }
                self.stats.query_buffer_disconnections += 1;
                self.close_client(id);
                self.settle();
            }
        }
    }

    /// Returns how many bytes it used.
    fn run_requests(&mut self, id: ClientId, parser: &mut Parser, bytes: &[u8]) -> usize {
        let (mut consumed, mut warmed) = (0, 0);
        while consumed < bytes.len() && self.enter(id) && self.clients.current().parked.is_none() {
            if self.outbox.len() > OUTPUT_SLICE as u64 {
                self.outbox.add(Frame::Resume, id, &[]);
                break;
            }
            // Only from the second request on, so that a lone one pays nothing. Most start with a key.
            if consumed > warmed {
                let mut keys = FirstArguments::new(&bytes[consumed..]);
                self.keys.db().entries().warm(&mut keys);
                warmed = if keys.len == 0 { consumed + UNWARMED_BYTES } else { consumed + keys.len - 1 };
            }
            let limits =
                Limits { max_bulk_len: self.config.proto_max_bulk_len, authenticated: !self.must_log_in() };
            match parser.parse(&bytes[consumed..], limits) {
                Ok(None) => break,
                Ok(Some(request)) => {
                    consumed += request.len;
                    memory::note_in_transit(0, request.index_bytes());
                    if with_argv(
                        request.arguments(),
                        #[inline(always)]
                        |argv| self.run_request(id, argv),
                    )
                    .is_err()
                    {
                        self.refuse_request(id);
                    }
                    memory::note_in_transit(request.index_bytes(), 0);
                }
                Err(error) => self.fail_protocol(id, &error),
            }
            self.send_reply(id);
            self.settle();
        }
        consumed
    }

    #[inline(always)]
    fn run_request(&mut self, id: ClientId, argv: &[&[u8]]) {
        match argv.first() {
            None => {}
            // A web page can make a browser send HTTP to this port, with commands in the body.
            Some(name @ [_, b'o' | b'O', ..]) if is_http(name) => {
                self.close_client(id);
            }
            Some(_) => {
                self.replying_to = Some(id);
                self.process(argv, Mode::MayWait);
            }
        }
    }

    #[inline(never)]
    fn fail_protocol(&mut self, id: ClientId, error: &Error) {
        self.reply_error(error);
        self.close_client(id);
    }

    fn send_reply(&mut self, id: ClientId) {
        let len = self.reply.as_bytes().len();
        let is_limited = len > OUTPUT_SLICE || self.config.output_limits.apply_to_replies();
        if !is_limited || self.accept_output(id, len) {
            self.stats.output_bytes += len as u64;
            self.clients.current_mut().output_bytes += len as u64;
            self.outbox.stream(id, self.reply.as_bytes());
        }
        self.reply.clear();
        self.release_pushes(id);
    }

    /// Follows a reply with the pushes that its own command caused.
    #[inline]
    pub(super) fn release_pushes(&mut self, id: ClientId) {
        self.replying_to = None;
        if !self.held_pushes.is_empty() {
            let pushes = std::mem::take(&mut self.held_pushes);
            self.stream(id, &pushes);
        }
    }

    /// Sends a wire client bytes other than the reply in hand.
    pub(super) fn stream(&mut self, id: ClientId, bytes: &[u8]) {
        if let Some(client) = self.clients.get_mut(id) {
            client.active_at = self.keys.clock.recent();
            client.output_bytes += bytes.len() as u64;
            self.stats.output_bytes += bytes.len() as u64;
            self.outbox.stream(id, bytes);
        }
    }
}

fn is_http(name: &[u8]) -> bool {
    name.eq_ignore_ascii_case(b"POST") || name.eq_ignore_ascii_case(b"Host:")
}
