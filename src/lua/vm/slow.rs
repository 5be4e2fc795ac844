//! Instructions that allocate, call out or fail.

use super::thread::Frame;
use super::{Host, Next, Vm};
use crate::lua::bytecode::{Capture, Instruction, MULTIPLE, Op};
use crate::lua::error::{Error, Result};
use crate::lua::number::Arith;
use crate::lua::value::{TableId, Value, tag};

impl Vm {
    /// Runs Lua code until the driver has something to do.
    pub(super) fn interpret(&mut self, host: &mut dyn Host) -> Result<Next> {
        while self.run_fast() {
            match self.run_slow(host) {
                Ok(Next::Interpret) if !self.needs_attention() => {}
                other => return other,
            }
        }
        Ok(Next::Interpret)
    }

    /// The Lua frame on top, and the instruction it is in the middle of.
    #[inline(always)]
    pub(super) fn current(&self) -> (Frame, Instruction) {
        let frame = self.thread.frames[self.thread.frames.len() - 1];
        (frame, self.heap.protos[frame.proto].code[frame.pc as usize - 1])
    }

    pub(super) fn jump_to(&mut self, pc: u32) {
        if let Some(frame) = self.thread.frames.last_mut() {
            frame.pc = pc;
        }
    }

    /// Makes the top follow `count` values from `first`, unless they already run up to it.
    fn mark_values(&mut self, first: usize, count: u8) {
        if count != MULTIPLE {
            self.thread.top = first + usize::from(count);
        }
    }

    #[inline]
    fn run_slow(&mut self, host: &mut dyn Host) -> Result<Next> {
        let (frame, instruction) = self.current();
        let Instruction { op, d, k, .. } = instruction;
        let [a, b, c] =
            [instruction.a, instruction.b, instruction.c].map(|n| frame.base as usize + usize::from(n));
        self.heap.meter.spend(4);
        let stack = &mut self.thread.stack;
        self.thread.stack[a] = match op {
            Op::Call => {
                self.mark_values(a + 1, instruction.b);
                return self.call(host, a, instruction.c);
            }
            Op::TailCall => {
                self.mark_values(a + 1, instruction.b);
                return self.tail_call(host, a);
            }
            Op::Return => {
                self.mark_values(a, instruction.b);
                return self.leave(a);
            }
            Op::ForCall => {
                self.thread.top = self.move_down(a..a + 3, a + 4);
                return self.call(host, a + 4, instruction.c);
            }
            Op::NewCell => Value::tagged(tag::CELL, self.heap.cells.add(stack[a], &mut self.heap.meter)?),
            Op::NewTable => self.heap.new_table(d as usize, k.float() as usize)?.into(),
            Op::SetItems => {
                let table = TableId(stack[a].slot());
                self.mark_values(a + 1, instruction.b);
                self.store_items(table, d as usize, a + 1..self.thread.top)?
            }
            Op::Closure => self.make_closure(k.slot(), frame.base as usize, a)?,
            Op::Vararg => return self.copy_varargs(&frame, a, instruction.c),
            Op::VarargTable => {
                let varargs = self.varargs(&frame);
                let table = self.heap.new_table(varargs.len(), 1)?;
                self.set_field(table, "n", varargs.len().into())?;
                self.store_items(table, 0, varargs)?
            }
            Op::ForPrepare => self.prepare_loop(a, d)?,
            Op::Concat => return self.concat(c),
            Op::Length => {
                let value = stack[b];
                return Err(self.operand_error("get length of", value, Some(b)));
            }
            _ => return self.operator(instruction, [a, b, c]),
        };
        Ok(Next::Interpret)
    }

    fn operator(&mut self, Instruction { op, k, .. }: Instruction, [a, b, c]: [usize; 3]) -> Result<Next> {
        let [first, second, third] = [a, b, c].map(|slot| self.thread.stack[slot]);
        match op {
            Op::GetGlobal => self.index(self.globals.into(), k, None),
            Op::GetIndex => self.index(second, third, Some(b)),
            Op::GetField => self.index(second, k, Some(b)),
            Op::GetMethod => {
                self.thread.stack[a + 1] = second;
                self.index(second, k, Some(b))
            }
            Op::SetGlobal => self.assign(self.globals.into(), k, third, None),
            Op::SetIndex => self.assign(first, second, third, Some(a)),
            Op::SetField => self.assign(first, k, third, Some(a)),
            Op::Equal => self.equal(first, second),
            Op::Less | Op::LessEqual => self.order(first, second, op == Op::LessEqual),
            Op::LessConst | Op::LessEqualConst => self.order(first, k, op == Op::LessEqualConst),
            Op::GreaterConst | Op::GreaterEqualConst => self.order(k, first, op == Op::GreaterEqualConst),
            _ => {
                let arith = match op {
                    Op::Add | Op::AddConst => Arith::Add,
                    Op::Sub | Op::SubConst => Arith::Sub,
                    Op::Mul | Op::MulConst => Arith::Mul,
                    Op::Div | Op::DivConst => Arith::Div,
                    Op::Mod | Op::ModConst => Arith::Mod,
                    Op::Pow => Arith::Pow,
                    _ => Arith::Neg,
                };
                let has_constant = (Op::AddConst as u8..=Op::ModConst as u8).contains(&(op as u8));
                self.arithmetic(
                    arith,
                    (second, Some(b)),
                    if has_constant { (k, None) } else { (third, Some(c)) },
                )
            }
        }
    }

    fn store_items(&mut self, id: TableId, offset: usize, slots: core::ops::Range<usize>) -> Result<Value> {
        let table = &mut self.heap.tables[id.0];
        let end = offset + slots.len();
        if end > table.array.len() {
            table.resize(end, table.nodes.len(), &self.heap.strings, &mut self.heap.meter)?;
        }
        table.array[offset..end].copy_from_slice(&self.thread.stack[slots]);
        Ok(id.into())
    }

    fn make_closure(&mut self, proto: u32, base: usize, target: usize) -> Result<Value> {
        let count = self.heap.protos[proto].captures.len();
        let closure = self.heap.new_closure(proto, vec![Value::NIL; count].into())?;
        // A local function captures itself from here.
        self.thread.stack[target] = closure;
        let parent = self.thread.stack[base].slot();
        for (index, capture) in self.heap.protos[proto].captures.iter().enumerate() {
            self.heap.closures[closure.slot()].upvalues[index] = match *capture {
                Capture::Register(register) => self.thread.stack[base + usize::from(register)],
                Capture::Upvalue(upvalue) => self.heap.closures[parent].upvalues[usize::from(upvalue)],
            };
        }
        Ok(closure)
    }

    fn varargs(&self, frame: &Frame) -> core::ops::Range<usize> {
        frame.results as usize + 1 + usize::from(self.heap.protos[frame.proto].parameters)
            ..frame.base as usize
    }

    fn copy_varargs(&mut self, frame: &Frame, first: usize, wanted: u8) -> Result<Next> {
        let varargs = self.varargs(frame);
        let count = if wanted == MULTIPLE { varargs.len() } else { wanted.into() };
        self.thread.reserve(first + count, &mut self.heap.meter)?;
        let end = self.move_down(varargs.start..varargs.end.min(varargs.start + count), first);
        self.thread.top = first + count;
        self.thread.stack[end..first + count].fill(Value::NIL);
        Ok(Next::Interpret)
    }

    /// Converts strings in a numeric loop's header, and returns the value from which the index steps.
    fn prepare_loop(&mut self, first: usize, test: u32) -> Result<Value> {
        const PROBLEMS: [&str; 3] = [
            "'for' initial value must be a number",
            "'for' limit must be a number",
            "'for' step must be a number",
        ];
        for (slot, problem) in (first..).zip(PROBLEMS) {
            let number = self.to_number(self.thread.stack[slot]).ok_or(Error::Runtime(problem))?;
            self.thread.stack[slot] = Value::number(number);
        }
        self.jump_to(test);
        Ok(Value::number(
            Arith::Sub.apply(self.thread.stack[first].float(), self.thread.stack[first + 2].float()),
        ))
    }
}
