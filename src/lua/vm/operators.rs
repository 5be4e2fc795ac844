//! Operators in full: coercions, metamethods and errors.
//!
//! An instruction that needs a metamethod asks for the call and is completed by its continuation.

use super::{Continuation, Next, Vm};
use crate::lua::bytecode::Op;
use crate::lua::error::{Error, Result};
use crate::lua::heap::Name;
use crate::lua::number::Arith;
use crate::lua::value::{Value, tag};

const MAX_INDEX_CHAIN: usize = 100;

/// A value, and its slot if an error can name it.
type Operand = (Value, Option<usize>);

/// The outcome of a lookup or a comparison.
pub enum Resolved<T> {
    Known(T),
    /// Call this metamethod with this first argument.
    Ask(Value, Value),
}

impl Vm {
    /// Calls a metamethod above the registers of the running Lua function.
    #[inline(never)]
    fn ask(&mut self, values: &[Value], then: Continuation) -> Result<Next> {
        self.clear_top();
        self.call_with(values, then)
    }

    fn clear_top(&mut self) {
        let (frame, _) = self.current();
        self.thread.top = frame.base as usize + usize::from(self.heap.protos[frame.proto].registers);
    }

    /// Completes the running instruction with its result.
    fn complete(&mut self, result: Value) -> Result<Next> {
        let (frame, instruction) = self.current();
        match instruction.op {
            Op::SetGlobal | Op::SetIndex | Op::SetField => {}
            op if (Op::Equal as u8..=Op::GreaterEqualConst as u8).contains(&(op as u8)) => {
                if u8::from(result.is_truthy()) == instruction.c {
                    self.jump_to(instruction.d);
                }
            }
            _ => self.thread.stack[frame.base as usize + usize::from(instruction.a)] = result,
        }
        Ok(Next::Interpret)
    }

    fn complete_from(&mut self, slot: usize) -> Result<Next> {
        self.complete(self.result(slot))
    }

    pub(in crate::lua) fn look_up(
        &mut self,
        mut object: Value,
        key: Value,
        mut slot: Option<usize>,
    ) -> Result<Resolved<Value>> {
        for _ in 0..MAX_INDEX_CHAIN {
            self.heap.meter.spend(4);
            let own = object.as_table().map(|table| self.heap.get(table, key));
            let handler = self.heap.metamethod(object, Name::Index);
            match own {
                Some(value) if !value.is_nil() || handler.is_nil() => return Ok(Resolved::Known(value)),
                None if handler.is_nil() => return Err(self.operand_error("index", object, slot)),
                _ if handler.is_function() => return Ok(Resolved::Ask(handler, object)),
                _ => (object, slot) = (handler, None),
            }
        }
        Err(Error::Runtime("loop in gettable"))
    }

    pub(super) fn index(&mut self, object: Value, key: Value, slot: Option<usize>) -> Result<Next> {
        match self.look_up(object, key, slot)? {
            Resolved::Known(value) => self.complete(value),
            Resolved::Ask(handler, object) => self.ask(&[handler, object, key], Vm::complete_from),
        }
    }

    pub(super) fn assign(
        &mut self,
        mut object: Value,
        key: Value,
        value: Value,
        mut slot: Option<usize>,
    ) -> Result<Next> {
        for _ in 0..MAX_INDEX_CHAIN {
            let handler = self.heap.metamethod(object, Name::NewIndex);
            if let Some(table) = object.as_table() {
                self.heap.check_writable(table)?;
                let is_own = handler.is_nil() || !self.heap.get(table, key).is_nil();
                // The key takes a node, and must be valid, even if the handler gets the value.
                self.heap.set(table, key, if is_own { value } else { Value::NIL })?;
                if is_own {
                    return Ok(Next::Interpret);
                }
            } else if handler.is_nil() {
                return Err(self.operand_error("index", object, slot));
            }
            if handler.is_function() {
                return self.ask(&[handler, object, key, value], Vm::complete_from);
            }
            self.heap.meter.spend(4);
            (object, slot) = (handler, None);
        }
        Err(Error::Runtime("loop in settable"))
    }

    #[inline(never)]
    fn either_metamethod(&self, left: Value, right: Value, name: Name) -> Option<Value> {
        [left, right]
            .into_iter()
            .map(|value| self.heap.metamethod(value, name))
            .find(|handler| !handler.is_nil())
    }

    /// Comparisons use a metamethod only if both operands have the same.
    #[inline(never)]
    fn shared_metamethod(&self, left: Value, right: Value, name: Name) -> Option<Value> {
        let handler = self.heap.metamethod(left, name);
        (!handler.is_nil() && handler.raw_equals(self.heap.metamethod(right, name))).then_some(handler)
    }

    pub(super) fn arithmetic(&mut self, arith: Arith, left: Operand, right: Operand) -> Result<Next> {
        let first = self.to_number(left.0);
        if let (Some(first), Some(second)) = (first, self.to_number(right.0)) {
            return self.complete(Value::number(arith.apply(first, second)));
        }
        let name =
            [Name::Add, Name::Sub, Name::Mul, Name::Div, Name::Mod, Name::Pow, Name::Neg][arith as usize];
        if let Some(handler) = self.either_metamethod(left.0, right.0, name) {
            return self.ask(&[handler, left.0, right.0], Vm::complete_from);
        }
        let (culprit, slot) = if first.is_none() { left } else { right };
        Err(self.operand_error("perform arithmetic on", culprit, slot))
    }

    /// For operands that are not the same object.
    pub(super) fn equal(&mut self, left: Value, right: Value) -> Result<Next> {
        match self.shared_metamethod(left, right, Name::Equal) {
            Some(handler) => self.ask(&[handler, left, right], Vm::complete_from),
            None => self.complete(Value::FALSE),
        }
    }

    /// Orders two numbers or two strings.
    fn order_plainly(&mut self, left: Value, right: Value, or_equal: bool) -> Option<bool> {
        if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
            return Some(left < right || (or_equal && left == right));
        }
        let (left, right) = (&self.heap.strings[left.as_string()?], &self.heap.strings[right.as_string()?]);
        self.heap.meter.spend(4 + left.len().min(right.len()) / 4);
        Some(if or_equal { left <= right } else { left < right })
    }

    pub(in crate::lua) fn less_than(&mut self, left: Value, right: Value) -> Result<Resolved<bool>> {
        if let Some(holds) = self.order_plainly(left, right, false) {
            return Ok(Resolved::Known(holds));
        }
        match self.shared_metamethod(left, right, Name::Less) {
            Some(handler) => Ok(Resolved::Ask(handler, left)),
            None => Err(self.order_error(left, right)),
        }
    }

    pub(super) fn order(&mut self, left: Value, right: Value, or_equal: bool) -> Result<Next> {
        if let Some(holds) = self.order_plainly(left, right, or_equal) {
            return self.complete(holds.into());
        }
        if let Some(handler) =
            self.shared_metamethod(left, right, if or_equal { Name::LessEqual } else { Name::Less })
        {
            return self.ask(&[handler, left, right], Vm::complete_from);
        }
        match self.shared_metamethod(left, right, Name::Less) {
            Some(handler) => self
                .ask(&[handler, right, left], |vm, slot| vm.complete((!vm.result(slot).is_truthy()).into())),
            None => Err(self.order_error(left, right)),
        }
    }

    fn order_error(&mut self, left: Value, right: Value) -> Error {
        let (left, right) = (left.type_name().as_bytes(), right.type_name().as_bytes());
        // Lua tells types apart by their third letter, so "string" and "thread" pass for the same.
        let template = if left[2] == right[2] {
            "attempt to compare two {} values"
        } else {
            "attempt to compare {} with {}"
        };
        self.runtime_error(template, &[left, right])
    }

    /// Joins the running instruction's operands from the right, starting with the one in `last`.
    pub(super) fn concat(&mut self, mut last: usize) -> Result<Next> {
        let (frame, instruction) = self.current();
        let first = frame.base as usize + usize::from(instruction.b);
        let is_text = |value: Value| value.tag() == tag::STRING || value.as_number().is_some();
        while last > first {
            let run =
                self.thread.stack[first..=last].iter().rev().take_while(|&&value| is_text(value)).count();
            if run < 2 {
                let (left, right) = (self.thread.stack[last - 1], self.thread.stack[last]);
                let Some(handler) = self.either_metamethod(left, right, Name::Concat) else {
                    let slot = if is_text(left) { last } else { last - 1 };
                    return Err(self.operand_error("concatenate", self.thread.stack[slot], Some(slot)));
                };
                self.clear_top();
                self.push((last - 1).into());
                return self.call_with(&[handler, left, right], |vm, slot| {
                    let last = vm.thread.stack[slot - 1].float() as usize;
                    vm.thread.stack[last] = vm.result(slot);
                    vm.concat(last)
                });
            }
            let mut buffer = self.heap.buffer();
            for &piece in &self.thread.stack[last + 1 - run..=last] {
                buffer.add_value(&mut self.heap, piece)?;
            }
            last -= run - 1;
            self.thread.stack[last] = self.heap.finish(buffer)?;
        }
        self.complete(self.thread.stack[first])
    }
}
