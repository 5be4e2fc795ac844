//! The calls that take and give only numbers, which JavaScript makes directly on the instance.

use wasm_bindgen::prelude::*;

use super::buffers::Arguments;
use super::{take_frame, with_instance};
use crate::engine::command::with_argv;
use crate::engine::{ClientId, Engine, Frame, Mode};

const HAS_FRAMES: u32 = 1;
const PARKED: u32 = 2;
const SCHEDULE_CHANGED: u32 = 4;
const ASCII_REPLY: u32 = 8;
const UNFINISHED: u32 = 16;
/// The commonest replies, which JavaScript then need not parse: `+OK`, and one bulk string of short ASCII.
const OK_REPLY: u32 = 32;
const SHORT_TEXT_REPLY: u32 = 64;

/// With this much of its replies waiting, a batch stops for the host to read them.
const BATCH_SLICE: usize = 40 << 10;

#[inline(always)]
pub(super) fn status(engine: &mut Engine) -> u32 {
    let frames = if engine.outbox.is_empty() { 0 } else { HAS_FRAMES };
    frames | if std::mem::take(&mut engine.keys.schedule_changed) { SCHEDULE_CHANGED } else { 0 }
}

/// JavaScript copies ASCII much faster than it converts UTF-8, but has no fast way to recognise it.
#[inline(always)]
fn is_ascii(bytes: &[u8]) -> bool {
    let word = |word: &[u8; 8]| u64::from_ne_bytes(*word);
    let Some(last) = bytes.last_chunk() else { return false };
    let (blocks, rest) = bytes.as_chunks::<8>().0.as_chunks::<4>();
    let mut bits = word(last);
    for [a, b, c, d] in blocks {
        bits |= word(a) | word(b) | word(c) | word(d);
    }
    for next in rest {
        bits |= word(next);
    }
    bits & 0x8080_8080_8080_8080 == 0
}

/// The status bits that describe the reply to one command.
#[inline(always)]
fn kind_of(reply: &[u8]) -> u32 {
    if reply == b"+OK\r\n" {
        return OK_REPLY;
    }
    // A bulk string is a command's only reply, and one of up to 32 bytes makes at most 39.
    match (is_ascii(reply), reply) {
        (false, _) => 0,
        (true, [b'$', b'0'..=b'9', ..]) if reply.len() <= 39 => ASCII_REPLY | SHORT_TEXT_REPLY,
        (true, _) => ASCII_REPLY,
    }
}

/// The address of [`super::Buffers::control`].
#[wasm_bindgen]
pub fn control() -> u32 {
    with_instance(f64::NAN, |_, buffers| buffers.control.as_ptr() as u32)
}

#[wasm_bindgen]
pub fn reserve_request(len: usize, any_size: bool) -> bool {
    with_instance(f64::NAN, |engine, buffers| {
        engine.reply.clear();
        while !buffers.reserve_request(len, any_size) {
            if engine.keys.lazy_free.free_some(4096) == 0 {
                return false;
            }
        }
        true
    })
}

/// Frees a big reply once it has been read.
#[wasm_bindgen]
pub fn trim() {
    with_instance(f64::NAN, |engine, _| engine.reply.clear());
}

#[wasm_bindgen]
pub fn clear_outbox() {
    with_instance(f64::NAN, |engine, _| engine.outbox.clear());
}

/// Runs the first of `requests`, and takes it off. True if it was parked.
#[inline(always)]
fn run_next(engine: &mut Engine, client: ClientId, requests: &mut &[u8], mode: Mode) -> bool {
    let start = *requests;
    match with_argv(
        Arguments::new(requests),
        #[inline(always)]
        |argv| engine.exec(client, argv, mode),
    ) {
        Ok(parked) => parked,
        Err(_) => {
            *requests = start;
            Arguments::new(requests).skip_all();
            engine.refuse_request(client);
            false
        }
    }
}

#[wasm_bindgen]
pub fn exec(client: u32, len: usize, time: f64, can_wait: bool) -> u32 {
    with_instance(
        time,
        #[inline(always)]
        |engine, buffers| {
            engine.reply.clear();
            let mode = if can_wait { Mode::MayWait } else { Mode::Immediate };
            let mut request = &buffers.request[..len];
            let parked = run_next(engine, ClientId(client), &mut request, mode);
            buffers.release_request();
            status(engine) | kind_of(engine.reply.as_bytes()) | if parked { PARKED } else { 0 }
        },
    )
}

/// Runs requests that lie back to back. Each reply has its length in front.
/// After [`UNFINISHED`], the host reads the replies so far and calls again with `resumes`.
#[wasm_bindgen]
pub fn batch(client: u32, len: usize, time: f64, resumes: bool) -> u32 {
    with_instance(time, |engine, buffers| {
        engine.reply.clear();
        let mut requests = &buffers.request[if resumes { buffers.batch_done } else { 0 }..len];
        while !requests.is_empty() {
            if engine.reply.as_bytes().len() > BATCH_SLICE {
                buffers.batch_done = len - requests.len();
                return UNFINISHED;
            }
            let mark = engine.reply.mark();
            engine.reply.raw(&[0; 4]);
            run_next(engine, ClientId(client), &mut requests, Mode::Immediate);
            if let Some((prefix, reply)) = engine.reply.since_mut(mark).split_first_chunk_mut() {
                *prefix = (reply.len() as u32).to_le_bytes();
            }
        }
        buffers.release_request();
        status(engine)
    })
}

#[wasm_bindgen]
pub fn feed(client: u32, len: usize, time: f64) -> u32 {
    with_instance(time, |engine, buffers| {
        engine.reply.clear();
        engine.feed(ClientId(client), &buffers.request[..len]);
        buffers.release_request();
        status(engine)
    })
}

#[wasm_bindgen]
pub fn disconnect(client: u32, time: f64) -> u32 {
    with_instance(time, |engine, _| {
        engine.disconnect(ClientId(client));
        status(engine)
    })
}

#[wasm_bindgen]
pub fn set_backlog(client: u32, bytes: f64, time: f64) -> u32 {
    with_instance(time, |engine, _| {
        engine.set_backlog(ClientId(client), bytes as u64);
        status(engine)
    })
}

/// The reply is three u32s: expired, freed, and whether more is due.
#[wasm_bindgen]
pub fn tick(budget: usize, time: f64) -> u32 {
    with_instance(time, |engine, _| {
        engine.reply.clear();
        let tick = engine.tick(budget);
        for number in [tick.expired as u32, tick.freed as u32, tick.more.into()] {
            engine.reply.raw(&number.to_le_bytes());
        }
        status(engine)
    })
}

/// Unix ms, or NaN for none.
#[wasm_bindgen]
pub fn next_deadline(time: f64) -> f64 {
    with_instance(time, |engine, _| engine.next_deadline().map_or(f64::NAN, |deadline| deadline as f64))
}

#[wasm_bindgen]
pub fn has_timed_waiters() -> bool {
    with_instance(f64::NAN, |engine, _| {
        engine.waiters.next_deadline().is_some() || !engine.pause.held.is_empty()
    })
}

#[wasm_bindgen]
pub fn set_effects(wanted: bool) {
    let take_part = |part: &[u8]| take_frame(Frame::EffectPart as u8, 0, part);
    with_instance(f64::NAN, |engine, _| engine.set_effects(wanted, Some(take_part)));
}
