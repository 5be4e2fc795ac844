//! A thread of execution: the main one or a coroutine.

use super::{Continuation, Vm};
use crate::lua::bytecode::Proto;
use crate::lua::error::Result;
use crate::lua::heap::{Arena, Meter};
use crate::lua::value::Value;

/// A Lua frame always has this many slots after its base, so that no register needs a bounds check.
pub const WINDOW: usize = 256 + 8;
/// In place of a prototype, for the frame of a native or host function.
pub const NATIVE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Frame {
    pub proto: u32,
    /// The next instruction.
    pub pc: u32,
    /// The slot of register 0.
    pub base: u32,
    /// Where the results go. It is below `base` only for a vararg function, whose arguments lie between.
    pub results: u32,
    /// How many results the caller takes.
    pub wanted: u8,
    /// How many frames this one has replaced, up to 255. `error` counts them as levels.
    pub tail_calls: u8,
}

/// A call made by something other than a call instruction, and what to do when it ends.
#[derive(Clone, Copy)]
pub struct Wait {
    /// The number of frames when the call was made.
    pub depth: usize,
    pub slot: usize,
    pub on_return: Continuation,
    pub on_error: Option<Continuation>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Suspended,
    /// Running, or waiting for a coroutine that it resumed.
    Active,
    Dead,
}

#[derive(Default)]
pub struct Thread {
    pub stack: Vec<Value>,
    /// The end of the arguments or results in transit. It means nothing between other instructions.
    pub top: usize,
    pub frames: Vec<Frame>,
    pub waits: Vec<Wait>,
    /// The waits of the threads that led to this one.
    pub outer_waits: usize,
    pub status: Status,
    /// The coroutine that resumed this one, or nil if the main thread did.
    pub resumer: Value,
}

impl Thread {
    pub fn size(&self) -> usize {
        size_of::<Thread>() + size_of_val(&*self.stack) + self.frames.capacity() * size_of::<Frame>()
    }

    /// How many slots may hold values still in use.
    pub fn extent(&self, protos: &Arena<Proto>) -> usize {
        let registers_end = |frame: &Frame| frame.base as usize + usize::from(protos[frame.proto].registers);
        self.frames.last().filter(|frame| frame.proto != NATIVE).map_or(0, registers_end).max(self.top)
    }

    #[inline]
    pub fn reserve(&mut self, end: usize, meter: &mut Meter) -> Result<()> {
        if end <= self.stack.len() {
            Ok(())
        } else {
            meter.extend(&mut self.stack, end + end / 4, Value::NIL)
        }
    }

    pub fn reset(&mut self) {
        const KEPT_SLOTS: usize = 1024;
        self.top = 0;
        self.frames.clear();
        self.waits.clear();
        if self.stack.len() > KEPT_SLOTS {
            (self.stack, self.frames) = Default::default();
        }
    }
}

impl Vm {
    /// Makes a coroutine the running thread. The one that ran before is parked in the coroutine's slot.
    pub(in crate::lua) fn activate(&mut self, coroutine: Value) {
        let outer_waits = self.nesting();
        self.thread.status = Status::Active;
        core::mem::swap(&mut self.thread, &mut self.heap.threads[coroutine.slot()]);
        self.thread.outer_waits = outer_waits;
        self.thread.status = Status::Active;
        self.thread.resumer = core::mem::replace(&mut self.running, coroutine);
    }

    /// Goes back to the native function that resumed the running coroutine, and returns the coroutine.
    #[inline(never)]
    pub(in crate::lua) fn suspend(&mut self, status: Status) -> Value {
        self.thread.status = status;
        let coroutine = core::mem::replace(&mut self.running, core::mem::take(&mut self.thread.resumer));
        core::mem::swap(&mut self.thread, &mut self.heap.threads[coroutine.slot()]);
        self.restore_base();
        coroutine
    }

    /// The slot of an active coroutine holds its resumer, which is active too.
    pub(in crate::lua) fn status_of(&self, coroutine: Value) -> Status {
        self.heap.threads[coroutine.slot()].status
    }

    pub(in crate::lua) fn nesting(&self) -> usize {
        self.thread.outer_waits + self.thread.waits.len()
    }

    pub(super) fn restore_base(&mut self) {
        self.base = self.thread.frames.last().map_or(0, |frame| frame.base as usize);
    }
}
