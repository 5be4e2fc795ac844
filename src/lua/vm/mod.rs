//! The machine: its driver loop, and the interface for the embedder.

mod arguments;
mod calls;
mod embed;
mod errors;
mod fast;
mod operators;
mod slow;
mod thread;

pub use embed::Pin;
pub use errors::Site;
pub use operators::Resolved;
pub use thread::{Status, Thread};

use super::error::{Abort, Error, Result};
use super::heap::{Heap, Limits};
use super::stdlib;
use super::value::{TableId, Value};

/// A library function. Its arguments are read through the VM.
pub type NativeFn = fn(&mut Vm) -> Result<Next>;

/// Where a function goes on after a call it asked for. The results are on the stack from the given slot.
pub type Continuation = fn(&mut Vm, usize) -> Result<Next>;

/// The embedder's functions. It is borrowed only while [`Vm::run`] runs.
pub trait Host {
    /// Runs the function made by [`Value::host_function`] with this `id`.
    fn call(&mut self, vm: &mut Vm, id: u32) -> Result<Next>;
}

/// What the VM does next.
#[derive(Clone, Copy)]
pub enum Next {
    /// Go on with the Lua function on top.
    Interpret,
    /// Call the function in this slot, for the innermost wait, with the values above it.
    Call(usize),
    /// Return the values from this slot up.
    Return(usize),
    /// End the run with the value in this slot.
    Finish(usize),
    /// End the run with the error in this slot.
    Fail(usize),
}

/// Values in an outcome stay valid until the VM next runs or collects.
pub enum Outcome {
    /// The function's first result.
    Returned(Value),
    Failed(Value, Option<Site>),
    /// The budget is used up. Call [`Vm::run`] again to go on, or [`Vm::abandon`].
    Paused,
    Aborted(Abort, Option<Site>),
}

/// The two iterators that a `for` loop runs without a call.
#[derive(Default)]
pub struct Iterators {
    pub next: Value,
    pub ipairs: Value,
}

pub struct Vm {
    pub(super) heap: Heap,
    /// The running thread. While that is a coroutine, its slot in the heap holds the thread that resumed it.
    pub(super) thread: Thread,
    /// The running coroutine, or nil.
    pub(super) running: Value,
    pub(super) globals: TableId,
    pub(super) iterators: Iterators,
    pub(super) random_state: u64,
    /// The pause and the step multiplier, which `collectgarbage` reports back and nothing else reads.
    pub(super) collector_settings: [i32; 2],
    /// The stack slot of the running native function.
    base: usize,
    next: Next,
    error_site: Option<Site>,
    pinned: Vec<Value>,
    unpinned: Vec<u32>,
}

impl Vm {
    /// A machine with the standard libraries in its globals, still writable, and no limits.
    pub fn new() -> Result<Vm> {
        let mut heap = Heap::new()?;
        let mut vm = Vm {
            globals: heap.new_table(0, 0)?,
            heap,
            thread: Thread::default(),
            running: Value::NIL,
            iterators: Iterators::default(),
            random_state: stdlib::FIRST_RANDOM_STATE,
            collector_settings: [200; 2],
            base: 0,
            next: Next::Interpret,
            error_site: None,
            pinned: Vec::new(),
            unpinned: Vec::new(),
        };
        stdlib::install(&mut vm)?;
        Ok(vm)
    }

    /// Also forgives all work so far, so call it before compiling or building arguments.
    pub fn set_limits(&mut self, limits: Limits) {
        self.heap.meter.limits = limits;
        self.heap.meter.fuel = 0;
    }

    /// Sets up a call for [`Vm::run`].
    pub fn start(&mut self, function: Value, arguments: &[Value]) -> Result<()> {
        self.push(function);
        arguments.iter().for_each(|&argument| self.push(argument));
        let finish: Continuation = |_, first| Ok(Next::Finish(first));
        self.next = self.call_protected(0, finish, |_, slot| Ok(Next::Fail(slot)))?;
        Ok(())
    }

    /// Runs for about `budget` units of work. Returns the work done too.
    pub fn run(&mut self, host: &mut dyn Host, budget: i64) -> (Outcome, i64) {
        self.heap.meter.fuel = budget;
        let outcome = self.drive(host);
        if !matches!(outcome, Outcome::Paused) {
            self.abandon();
        }
        (outcome, budget - core::mem::take(&mut self.heap.meter.fuel))
    }

    fn drive(&mut self, host: &mut dyn Host) -> Outcome {
        let mut next = self.next;
        loop {
            let mut step = match next {
                Next::Interpret => self.interpret(host),
                Next::Call(slot) => self.call(host, slot, calls::AWAITED),
                Next::Return(first) => self.leave(first),
                Next::Finish(slot) => return Outcome::Returned(self.result(slot)),
                Next::Fail(slot) => return Outcome::Failed(self.result(slot), self.error_site.take()),
            };
            next = loop {
                match step {
                    Ok(next) => break next,
                    Err(Error::Abort(reason)) => return Outcome::Aborted(reason, self.site()),
                    Err(error) => step = self.unwind(error),
                }
            };
            if self.needs_attention() && !matches!(next, Next::Finish(_) | Next::Fail(_)) {
                if self.collect_if_due() && self.heap.meter.bytes > self.heap.meter.limits.memory {
                    return Outcome::Aborted(Abort::Memory, self.site());
                }
                if self.heap.meter.fuel < 0 {
                    self.next = next;
                    return Outcome::Paused;
                }
            }
        }
    }

    #[inline(always)]
    fn needs_attention(&self) -> bool {
        self.heap.meter.fuel < 0 || self.heap.meter.bytes > self.heap.meter.threshold
    }

    /// Ends a paused run. The coroutines that were running in it are dead afterwards.
    #[inline(never)]
    pub fn abandon(&mut self) {
        while !self.running.is_nil() {
            self.suspend(Status::Dead);
        }
        self.thread.reset();
    }

    /// Frees every value that is not pinned, in the globals or in use by a paused run.
    #[inline(never)]
    pub fn collect(&mut self) {
        let Iterators { next, ipairs } = self.iterators;
        self.heap
            .collect(&mut self.thread, &[&self.pinned, &[self.globals.into(), self.running, next, ipairs]]);
    }

    /// Collects if enough has been allocated since the last time, and returns whether it did.
    pub fn collect_if_due(&mut self) -> bool {
        let due = self.heap.meter.bytes > self.heap.meter.threshold;
        if due {
            self.collect();
        }
        due
    }

    /// Bytes in use, garbage included.
    pub fn memory(&self) -> usize {
        self.heap.meter.bytes
    }
}
