//! Registers as runs of equal values, each stored with its length less one.
//!
//! | bits | run |
//! | --- | --- |
//! | `00llllll` | up to 64 zeros |
//! | `01llllll llllllll` | up to 16,384 zeros |
//! | `1vvvvvll` | up to 4 of a value from 1 to 32, stored less one |

use std::ops::Range;

use super::{CORRUPT, HEADER, REGISTERS};
use crate::error::Result;

const MAX_VALUE: u8 = 32;
const MAX_VALUE_RUN: usize = 4;
const MAX_SHORT_ZEROS: usize = 64;
/// How many steps of joining runs follow a change. Redis's bytes depend on this number.
const JOIN_STEPS: usize = 5;

#[derive(Clone, Copy)]
pub struct Run {
    pub value: u8,
    pub len: usize,
    /// In bytes.
    pub size: usize,
}

#[inline]
fn run_at(bytes: &[u8], at: usize) -> Option<Run> {
    let byte = *bytes.get(at)?;
    let low = usize::from(byte & 0x3f);
    Some(match byte {
        0x80.. => Run { value: (byte >> 2 & 0x1f) + 1, len: low % 4 + 1, size: 1 },
        0x40.. => Run {
            value: 0,
            len: (low << 8) + bytes.get(at + 1).map_or(0, |&low| usize::from(low)) + 1,
            size: 2,
        },
        _ => Run { value: 0, len: low + 1, size: 1 },
    })
}

fn value_byte(value: u8, len: usize) -> u8 {
    0x80 | (value - 1) << 2 | (len - 1) as u8
}

pub fn runs(body: &[u8]) -> impl Iterator<Item = Run> {
    let mut at = 0;
    std::iter::from_fn(move || run_at(body, at).inspect(|run| at += run.size))
}

/// Calls `visit` with each run's registers and value. An error unless the runs cover the registers exactly.
pub(super) fn for_each_run(body: &[u8], mut visit: impl FnMut(Range<usize>, u8)) -> Result {
    let mut first = 0;
    for Run { value, len, .. } in runs(body) {
        if first + len > REGISTERS {
            return Err(CORRUPT);
        }
        visit(first..first + len, value);
        first += len;
    }
    if first == REGISTERS { Ok(()) } else { Err(CORRUPT) }
}

/// The start of a run. Kept between changes to ascending registers, it saves scanning from the first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Cursor {
    at: usize,
    register: usize,
}

impl Default for Cursor {
    fn default() -> Self {
        Self { at: HEADER, register: 0 }
    }
}

/// The run that holds a register and its start. `previous` moves on to the run before it, if there is one.
fn locate(bytes: &[u8], index: usize, previous: &mut Cursor) -> Result<(Run, Cursor)> {
    let mut start = *previous;
    loop {
        let run = run_at(bytes, start.at).ok_or(CORRUPT)?;
        if index < start.register + run.len {
            return Ok((run, start));
        }
        *previous = start;
        start = Cursor { at: start.at + run.size, register: start.register + run.len };
    }
}

/// Raises a register of a whole string, and says whether it changed; `None` if it takes the dense form.
pub(super) fn raise(
    bytes: &mut Vec<u8>,
    index: usize,
    value: u8,
    limit: usize,
    previous: &mut Cursor,
) -> Result<Option<bool>> {
    if value > MAX_VALUE {
        return Ok(None);
    }
    let (run, start) = locate(bytes, index, previous)?;
    if run.value >= value {
        return Ok(Some(false));
    }
    if *previous == start {
        *previous = Cursor::default();
        locate(bytes, index, previous)?;
    }
    let (mut pieces, mut size) = ([0; 5], 0);
    let mut put = |piece: &[u8]| {
        pieces[size..][..piece.len()].copy_from_slice(piece);
        size += piece.len();
    };
    let before = index - start.register;
    for (value, len) in [(run.value, before), (value, 1), (run.value, run.len - before - 1)] {
        match (value, len) {
            (_, 0) => {}
            (0, ..=MAX_SHORT_ZEROS) => put(&[len as u8 - 1]),
            (0, _) => put(&(0x4000 | (len as u16 - 1)).to_be_bytes()),
            _ => put(&[value_byte(value, len)]),
        }
    }
    if size > run.size && bytes.len() + size - run.size > limit {
        return Ok(None);
    }
    // A run cut off by the end of the string cannot be replaced.
    bytes.get(start.at + run.size - 1).ok_or(CORRUPT)?;
    replace(bytes, start.at..start.at + run.size, &pieces[..size]);
    join_runs(bytes, previous.at);
    Ok(Some(true))
}

fn replace(bytes: &mut Vec<u8>, old: Range<usize>, new: &[u8]) {
    let (old_len, new_len) = (bytes.len(), bytes.len() - old.len() + new.len());
    if new_len > bytes.capacity() {
        bytes.reserve_exact(new.len() + old_len.min(300));
    }
    bytes.resize(old_len.max(new_len), 0);
    bytes.copy_within(old.end..old_len, old.start + new.len());
    bytes[old.start..][..new.len()].copy_from_slice(new);
    bytes.truncate(new_len);
}

/// Joins neighbouring runs of one value, from `at` on.
fn join_runs(bytes: &mut Vec<u8>, mut at: usize) {
    for _ in 0..JOIN_STEPS {
        let Some(run) = run_at(bytes, at) else { return };
        match run_at(bytes, at + 1) {
            Some(next) if run.value > 0 && next.value == run.value && run.len + next.len <= MAX_VALUE_RUN => {
                replace(bytes, at..at + 2, &[value_byte(run.value, run.len + next.len)]);
            }
            _ => at += run.size,
        }
    }
}
