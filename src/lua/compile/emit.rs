//! The code generator's state for one function: instructions, registers and jumps.

use super::syntax_error;
use super::tree::{Function, Variable, VariableId};
use crate::lua::bytecode::{Capture, Instruction, MAX_REGISTERS, Op, OperandName, Origin, Proto};
use crate::lua::error::Result;
use crate::lua::heap::Heap;
use crate::lua::value::{StrId, Value};

/// Instructions whose target is not known yet.
pub type Jumps = Vec<usize>;

/// What error messages call a value.
pub type Label = Option<(Origin, Option<StrId>)>;

#[derive(Clone, Copy)]
pub enum Place {
    Register(u8),
    /// The register holds a cell. It is read only when used, as Lua reads a local after its other operand.
    Cell(u8),
    Constant(Value),
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub place: Place,
    pub label: Label,
}

pub struct Emitter<'a> {
    pub heap: &'a mut Heap,
    pub variables: &'a mut [Variable],
    pub chunk: StrId,
    pub upvalues: &'a [VariableId],
    pub code: Vec<Instruction>,
    lines: Vec<u32>,
    names: Vec<OperandName>,
    /// The line that new instructions get.
    pub line: u32,
    /// The first register not in use. Registers are taken and given back like a stack.
    pub free: u8,
    registers: u8,
    pub breaks: Jumps,
    first_zero: Option<Value>,
}

/// Returns the slot of the new prototype. `outer` is the upvalues of the enclosing function.
pub fn compile_function(
    heap: &mut Heap,
    variables: &mut [Variable],
    chunk: StrId,
    function: &Function,
    outer: &[VariableId],
) -> Result<u32> {
    let capture = |variable: &VariableId| match outer.iter().position(|other| other == variable) {
        Some(index) => Capture::Upvalue(index as u8),
        None => Capture::Register(variables[*variable].register),
    };
    let captures = function.upvalues.iter().map(capture).collect();
    let mut emitter = Emitter {
        heap,
        variables,
        chunk,
        upvalues: &function.upvalues,
        code: Vec::new(),
        lines: Vec::new(),
        names: Vec::new(),
        line: 1,
        free: 1,
        registers: 1,
        breaks: Vec::new(),
        first_zero: None,
    };
    emitter.take(function.parameters.len())?;
    emitter.bind(&function.parameters, 1);
    if let Some(arg) = function.arg.filter(|&arg| emitter.variables[arg].is_used) {
        let register = emitter.take(1)?;
        emitter.emit(if function.uses_dots { Op::Const } else { Op::VarargTable }, register, 0, 0);
        emitter.bind(&[arg], register);
    }
    emitter.statements(&function.body)?;
    emitter.emit(Op::Return, 0, 0, 0);
    let proto = Proto {
        cost: 8 + emitter.code.len() as u32 / 2,
        code: emitter.code.into(),
        lines: emitter.lines.into(),
        names: emitter.names.into(),
        captures,
        chunk: chunk.into(),
        parameters: function.parameters.len() as u8,
        registers: emitter.registers,
        is_vararg: function.is_vararg,
    };
    heap.protos.add(proto, &mut heap.meter)
}

impl Emitter<'_> {
    #[inline(never)]
    pub fn emit(&mut self, op: Op, a: u8, b: u8, c: u8) -> &mut Instruction {
        let at = self.code.len();
        self.lines.push(self.line);
        self.code.push(Instruction { op, a, b, c, d: 0, k: Value::NIL });
        &mut self.code[at]
    }

    /// An instruction whose constant is a name, with the name's hash.
    #[inline(never)]
    pub fn emit_named(&mut self, op: Op, [a, b, c]: [u8; 3], name: StrId) {
        let hash = self.heap.strings.hash(name);
        let instruction = self.emit(op, a, b, c);
        (instruction.k, instruction.d) = (name.into(), hash);
    }

    /// Lua 5.1 keeps one zero for each function, so there `0` and `-0` are both whichever came first.
    pub fn constant(&mut self, value: Value) -> Value {
        if value.float() == 0.0 { *self.first_zero.get_or_insert(value) } else { value }
    }

    /// Takes `count` registers and returns the first.
    #[inline(never)]
    pub fn take(&mut self, count: usize) -> Result<u8> {
        let first = self.free;
        if usize::from(first) + count > usize::from(MAX_REGISTERS) {
            return Err(syntax_error(
                self.heap,
                self.chunk,
                self.line,
                b"function or expression too complex",
            ));
        }
        self.free += count as u8;
        self.registers = self.registers.max(self.free);
        Ok(first)
    }

    /// Makes the values in the registers from `first` on into variables.
    #[inline(never)]
    pub fn bind(&mut self, variables: &[VariableId], first: u8) {
        for (&variable, register) in variables.iter().zip(first..) {
            self.variables[variable].register = register;
            if self.variables[variable].needs_cell() {
                self.emit(Op::NewCell, register, 0, 0);
            }
        }
    }

    #[inline(never)]
    pub fn upvalue_index(&self, variable: VariableId) -> Option<u8> {
        self.upvalues.iter().position(|&other| other == variable).map(|index| index as u8)
    }

    /// Names a register for errors of the next instruction.
    #[inline(never)]
    pub fn label(&mut self, register: u8, label: Label) {
        if let Some((origin, name)) = label {
            self.names.push(OperandName { pc: self.code.len() as u32, register, origin, name });
        }
    }

    #[inline(never)]
    pub fn copy(&mut self, place: Place, target: u8) {
        match place {
            Place::Register(source) if source == target => {}
            Place::Register(source) => _ = self.emit(Op::Move, target, source, 0),
            Place::Cell(cell) => _ = self.emit(Op::GetCell, target, cell, 0),
            Place::Constant(value) => self.emit(Op::Const, target, 0, 0).k = self.constant(value),
        }
    }

    /// The register that holds an operand, which is a new one if it was in none.
    #[inline(never)]
    pub fn load(&mut self, operand: Operand) -> Result<u8> {
        if let Place::Register(register) = operand.place {
            return Ok(register);
        }
        let register = self.take(1)?;
        self.copy(operand.place, register);
        Ok(register)
    }

    /// Emits a jump or a test, and adds it to `jumps`.
    #[inline(never)]
    pub fn jump(&mut self, op: Op, [a, b]: [u8; 2], when: bool, jumps: &mut Jumps) -> &mut Instruction {
        jumps.push(self.code.len());
        self.emit(op, a, b, when.into())
    }

    /// Points jumps at the next instruction.
    #[inline(never)]
    pub fn land(&mut self, jumps: Jumps) {
        for at in jumps {
            self.code[at].d = self.code.len() as u32;
        }
    }
}
