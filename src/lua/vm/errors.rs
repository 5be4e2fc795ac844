//! Raising errors with their position, and unwinding to whoever catches them.

use super::thread::{Frame, NATIVE};
use super::{Next, Vm};
use crate::lua::bytecode::{Instruction, Op, OperandName, Origin};
use crate::lua::error::{Error, Result, digits, fill, position};
use crate::lua::value::Value;
use crate::memory::quotable;

/// Where the code was when an error ended a run.
pub struct Site {
    pub chunk: Vec<u8>,
    /// Minus one outside Lua code.
    pub line: i64,
}

enum Level {
    Frame(Frame),
    TailCall,
}

impl Vm {
    /// Level 0 is the running function, level 1 its caller, and so on.
    #[inline(never)]
    fn level(&self, mut level: usize) -> Option<Level> {
        for frame in self.thread.frames.iter().rev() {
            if level <= frame.tail_calls.into() {
                return Some(if level == 0 { Level::Frame(*frame) } else { Level::TailCall });
            }
            level -= 1 + usize::from(frame.tail_calls);
        }
        None
    }

    /// The chunk and the line that a Lua frame is running.
    fn source_of(&self, frame: &Frame) -> Option<(&[u8], u32)> {
        let proto = (frame.proto != NATIVE).then(|| &self.heap.protos[frame.proto])?;
        Some((
            &self.heap.strings[proto.chunk.as_string()?],
            proto.lines[(frame.pc as usize).saturating_sub(1)],
        ))
    }

    /// The instruction that a Lua frame is in the middle of.
    pub(super) fn instruction_of(&self, frame: &Frame) -> Option<Instruction> {
        let proto = (frame.proto != NATIVE).then(|| &self.heap.protos[frame.proto])?;
        proto.code.get((frame.pc as usize).wrapping_sub(1)).copied()
    }

    /// `chunk:line: ` for a level, or nothing if that is not Lua code.
    #[inline(never)]
    pub fn position(&self, level: usize) -> Vec<u8> {
        let Some(Level::Frame(frame)) = self.level(level) else { return Vec::new() };
        self.source_of(&frame).map_or(Vec::new(), |(chunk, line)| position(chunk, line, 60))
    }

    /// The running function if it is Lua code, or else its caller.
    #[inline(never)]
    pub fn site(&self) -> Option<Site> {
        let in_native = self.thread.frames.last()?.proto == NATIVE;
        let (chunk, line) = match self.level(in_native.into())? {
            Level::TailCall => (&b"=(tail call)"[..], -1),
            Level::Frame(frame) => {
                self.source_of(&frame).map_or((&b"=[C]"[..], -1), |(chunk, line)| (chunk, line.into()))
            }
        };
        Some(Site { chunk: quotable(chunk).to_vec(), line })
    }

    #[inline(never)]
    fn error_at(&mut self, level: usize, template: &str, parts: &[&[u8]]) -> Error {
        let mut message = self.position(level);
        message.extend_from_slice(&fill(template, parts));
        self.string(&message).map_or_else(|error| error, Error::Raised)
    }

    /// An error of the running library or host function. Each `{}` stands for the next part.
    pub fn error(&mut self, template: &str, parts: &[&[u8]]) -> Error {
        self.error_at(1, template, parts)
    }

    /// An error of the running instruction.
    pub(super) fn runtime_error(&mut self, template: &str, parts: &[&[u8]]) -> Error {
        self.error_at(0, template, parts)
    }

    #[inline(never)]
    fn name_of(&self, frame: &Frame, slot: usize) -> Option<(Origin, Vec<u8>)> {
        let names = (frame.proto != NATIVE).then(|| &self.heap.protos[frame.proto].names)?;
        let from = names.partition_point(|name| name.pc + 1 < frame.pc);
        let mut candidates = names[from..].iter().take_while(|name| name.pc + 1 == frame.pc);
        let &OperandName { origin, name, .. } =
            candidates.find(|name| frame.base as usize + usize::from(name.register) == slot)?;
        Some((origin, name.map_or(&b"?"[..], |name| quotable(&self.heap.strings[name])).to_vec()))
    }

    /// An operation met a value of the wrong type. `slot` is where the value is, if it is an operand.
    #[inline(never)]
    pub(super) fn operand_error(&mut self, action: &str, value: Value, slot: Option<usize>) -> Error {
        let (action, kind) = (action.as_bytes(), value.type_name().as_bytes());
        match slot.and_then(|slot| self.name_of(self.thread.frames.last()?, slot)) {
            Some((origin, name)) => self.runtime_error(
                "attempt to {} {} '{}' (a {} value)",
                &[action, origin.word().as_bytes(), &name, kind],
            ),
            None => self.runtime_error("attempt to {} a {} value", &[action, kind]),
        }
    }

    /// Blames an argument of the running native function, under the name by which it was called.
    #[inline(never)]
    pub(in crate::lua) fn bad_argument(&mut self, index: usize, problem: &[u8]) -> Error {
        let called_as =
            self.thread.frames.iter().nth_back(1).and_then(|caller| match self.instruction_of(caller)?.op {
                Op::ForCall => Some((Origin::Local, b"(for generator)".to_vec())),
                _ => self.name_of(caller, self.base),
            });
        let (origin, name) = called_as.unwrap_or((Origin::Global, b"?".to_vec()));
        let is_method = origin == Origin::Method;
        if is_method && index == 1 {
            return self.error("calling '{}' on bad self ({})", &[&name, problem]);
        }
        self.error(
            "bad argument #{} to '{}' ({})",
            &[&digits(index as i64 - i64::from(is_method)), &name, problem],
        )
    }

    /// Drops frames down to the innermost protected call and hands it the error. Every thread starts with one.
    pub(super) fn unwind(&mut self, error: Error) -> Result<Next> {
        let value = match error {
            Error::Raised(value) => value,
            Error::Runtime(message) => return Err(self.error_at(0, message, &[])),
            Error::Library(message) => return Err(self.error_at(1, message, &[])),
            Error::Abort(_) => return Err(error),
        };
        self.heap.meter.spend(100);
        while let Some(wait) = self.thread.waits.pop() {
            let Some(on_error) = wait.on_error else { continue };
            if self.nesting() == 0 {
                self.error_site = self.site();
            }
            self.thread.frames.truncate(wait.depth);
            self.thread.top = wait.slot;
            self.push(value);
            self.restore_base();
            return on_error(self, wait.slot);
        }
        self.push(value);
        Ok(Next::Fail(self.thread.top - 1))
    }
}
