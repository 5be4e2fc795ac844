//! Entering and leaving functions of every kind.

use super::thread::{Frame, NATIVE, WINDOW, Wait};
use super::{Continuation, Host, Next, Vm};
use crate::lua::bytecode::{MULTIPLE, Op};
use crate::lua::error::{Error, Result};
use crate::lua::heap::Name;
use crate::lua::value::{Value, tag};

/// As the number of results wanted: all of them, for the innermost wait.
pub const AWAITED: u8 = MULTIPLE - 1;
pub const MAX_FRAMES: usize = 19_999;
/// Lua's limit on nested C calls. Nothing here needs it but to end such a recursion with the same error.
const MAX_NESTING: usize = 199;
const NATIVE_CALL_COST: usize = 12;

impl Vm {
    /// Asks for the function in `slot` to be called with the values above it, and then for `on_return`.
    #[inline(always)]
    pub(in crate::lua) fn call_then(&mut self, slot: usize, on_return: Continuation) -> Result<Next> {
        if self.is_nested_too_deeply() {
            return Err(Error::Runtime("C stack overflow"));
        }
        self.thread.waits.push(Wait { depth: self.thread.frames.len(), slot, on_return, on_error: None });
        Ok(Next::Call(slot))
    }

    /// Like [`Vm::call_then`]. After an error, `on_error` runs with the error in `slot`.
    #[inline(never)]
    pub(in crate::lua) fn call_protected(
        &mut self,
        slot: usize,
        on_return: Continuation,
        on_error: Continuation,
    ) -> Result<Next> {
        let too_deep = self.is_nested_too_deeply();
        self.thread.waits.push(Wait {
            depth: self.thread.frames.len(),
            slot,
            on_return,
            on_error: Some(on_error),
        });
        if too_deep { Err(Error::Runtime("C stack overflow")) } else { Ok(Next::Call(slot)) }
    }

    /// Pushes a function and its arguments, and asks for the call.
    pub(in crate::lua) fn call_with(&mut self, values: &[Value], on_return: Continuation) -> Result<Next> {
        let slot = self.thread.top;
        for &value in values {
            self.push(value);
        }
        self.call_then(slot, on_return)
    }

    pub(in crate::lua) fn is_nested_too_deeply(&self) -> bool {
        self.nesting() >= MAX_NESTING
    }

    /// Lua 5.1 cannot yield across `pcall`, a metamethod, a callback or a loop's iterator.
    pub(in crate::lua) fn can_yield(&mut self) -> bool {
        self.heap.meter.spend(self.thread.frames.len());
        let in_iterator =
            |frame: &Frame| self.instruction_of(frame).is_some_and(|call| call.op == Op::ForCall);
        !self.running.is_nil() && self.thread.waits.len() == 1 && !self.thread.frames.iter().any(in_iterator)
    }

    /// Calls the value in `slot` with those between it and the top.
    pub(super) fn call(&mut self, host: &mut dyn Host, slot: usize, wanted: u8) -> Result<Next> {
        let callee = self.callable(slot)?;
        if self.thread.frames.len() >= MAX_FRAMES {
            return Err(Error::Runtime("stack overflow"));
        }
        let mut frame =
            Frame { proto: NATIVE, pc: 0, base: slot as u32, results: slot as u32, wanted, tail_calls: 0 };
        if callee.tag() == tag::CLOSURE {
            self.lay_out(&mut frame, callee)?;
            self.thread.frames.push(frame);
            return Ok(Next::Interpret);
        }
        self.thread.frames.push(frame);
        self.base = slot;
        self.heap.meter.spend(NATIVE_CALL_COST);
        let next = match callee.tag() {
            tag::NATIVE => (self.heap.natives[callee.slot()].run)(self),
            _ => host.call(self, callee.slot()),
        };
        let Ok(Next::Return(first)) = next else { return next };
        // Nearly every library call gives the one value that is wanted. A coroutine may have changed the thread.
        let thread = &mut self.thread;
        match thread.frames.last() {
            Some(&Frame { results, wanted: 1 | MULTIPLE, .. }) if first + 1 == thread.top => {
                thread.frames.pop();
                (thread.stack[results as usize], thread.top) = (thread.stack[first], results as usize + 1);
                Ok(Next::Interpret)
            }
            _ => self.leave(first),
        }
    }

    /// The function in `slot`. For another value, its `__call` handler is put in front of it.
    #[inline(always)]
    fn callable(&mut self, slot: usize) -> Result<Value> {
        let callee = self.thread.stack[slot];
        if callee.is_function() { Ok(callee) } else { self.insert_call_handler(slot, callee) }
    }

    #[inline(never)]
    fn insert_call_handler(&mut self, slot: usize, callee: Value) -> Result<Value> {
        let handler = self.heap.metamethod(callee, Name::Call);
        if !handler.is_function() {
            return Err(self.operand_error("call", callee, Some(slot)));
        }
        self.insert(slot, handler);
        Ok(handler)
    }

    /// Prepares the stack for a Lua function whose arguments follow `frame.results`.
    #[inline(always)]
    fn lay_out(&mut self, frame: &mut Frame, closure: Value) -> Result<()> {
        frame.proto = self.heap.closures[closure.slot()].proto;
        let proto = &self.heap.protos[frame.proto];
        let thread = &mut self.thread;
        let slot = frame.results as usize;
        let fixed_end = slot + 1 + usize::from(proto.parameters);
        let base = if proto.is_vararg { thread.top.max(fixed_end) } else { slot };
        thread.reserve(base + WINDOW, &mut self.heap.meter)?;
        self.heap.meter.spend(proto.cost as usize);
        for missing in thread.top..fixed_end {
            thread.stack[missing] = Value::NIL;
        }
        if base != slot {
            self.move_down(slot..fixed_end, base);
        }
        frame.base = base as u32;
        Ok(())
    }

    /// Replaces the running Lua function by the one in `slot`. Other kinds of function are simply called.
    pub(super) fn tail_call(&mut self, host: &mut dyn Host, slot: usize) -> Result<Next> {
        let callee = self.callable(slot)?;
        if callee.tag() != tag::CLOSURE {
            return self.call(host, slot, MULTIPLE);
        }
        let Some(mut frame) = self.thread.frames.pop() else { return Ok(Next::Finish(slot)) };
        self.thread.top = self.move_down(slot..self.thread.top, frame.results as usize);
        (frame.pc, frame.tail_calls) = (0, frame.tail_calls.saturating_add(1));
        self.lay_out(&mut frame, callee)?;
        self.thread.frames.push(frame);
        Ok(Next::Interpret)
    }

    /// Copies slots to a place that is lower or apart, and returns the end of the copy.
    #[inline]
    pub(super) fn move_down(&mut self, from: core::ops::Range<usize>, to: usize) -> usize {
        // There are seldom more than a few, and in wasm a bulk copy is a call out of the module.
        let stack = &mut self.thread.stack[..];
        self.heap.meter.spend(from.len());
        from.fold(to, |to, slot| {
            stack[to] = stack[slot];
            to + 1
        })
    }

    /// Returns from the function on top, with the values from `first` up.
    pub(super) fn leave(&mut self, first: usize) -> Result<Next> {
        let Some(Frame { results, wanted, .. }) = self.thread.frames.pop() else {
            return Ok(Next::Finish(first));
        };
        let results = results as usize;
        self.thread.top = self.move_down(first..self.thread.top, results);
        if wanted < AWAITED {
            for missing in self.thread.top..results + usize::from(wanted) {
                self.thread.stack[missing] = Value::NIL;
            }
        } else if wanted == AWAITED
            && let Some(wait) = self.thread.waits.pop()
        {
            self.restore_base();
            return (wait.on_return)(self, results);
        }
        Ok(Next::Interpret)
    }
}
