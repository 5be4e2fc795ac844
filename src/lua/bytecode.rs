//! What the compiler produces and the VM runs.
//!
//! An instruction carries its constant, and for a field name the name's hash too, so there is no constant
//! table. Register 0 of a frame holds the running closure.

use super::value::{StrId, Value};

/// As a count of values: all there are, up to the top of the stack.
pub const MULTIPLE: u8 = 255;
pub const MAX_REGISTERS: u8 = 251;

/// `a`, `b` and `c` are registers unless noted; `k` is the constant. Tests jump to `d` if their result is `c`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    /// a = b
    Move,
    /// a = k
    Const,
    /// a = upvalue number b
    GetUpvalue,
    /// a = what the cell in upvalue number b holds
    GetUpvalueCell,
    /// the cell in upvalue number b holds a
    SetUpvalueCell,
    /// a = a new cell that holds a
    NewCell,
    /// a = what the cell b holds
    GetCell,
    /// the cell b holds a
    SetCell,
    /// a = the global k, whose hash is d
    GetGlobal,
    /// the global k = c
    SetGlobal,
    /// a = b\[c\]
    GetIndex,
    /// a = b\[k\], for a string k whose hash is d
    GetField,
    /// a\[b\] = c
    SetIndex,
    /// a\[k\] = c, for a string k whose hash is d
    SetField,
    /// a, a + 1 = b\[k\], b
    GetMethod,
    /// a = a table with room for d items and k fields
    NewTable,
    /// Stores the b values after the table a as its items, from offset d
    SetItems,
    /// a = b + c
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
    /// a = b + k
    AddConst,
    SubConst,
    MulConst,
    DivConst,
    ModConst,
    /// a = -b
    Neg,
    Not,
    Length,
    /// a = the registers from b to c, joined
    Concat,
    Jump,
    /// Jumps back to d, which counts as work
    Loop,
    /// Tests whether a is true
    Test,
    /// Tests a == b
    Equal,
    Less,
    LessEqual,
    /// Tests a == k
    EqualConst,
    LessConst,
    LessEqualConst,
    GreaterConst,
    GreaterEqualConst,
    /// Calls a with the b values after it and keeps c results
    Call,
    TailCall,
    /// Returns b values, from a
    Return,
    /// Checks the index, limit and step at a, then jumps to the loop's end at d
    ForPrepare,
    /// Steps the index a; within the limit, copies it to a + 3 and jumps back to d
    ForLoop,
    /// Calls the iterator a, with state and control after it, for c values at a + 4. `next` and `ipairs`
    /// need no call: they jump back to d or skip the next instruction, with their position in a + 3
    ForCall,
    /// Unless a + 4 is nil, makes it the control value and jumps back to d
    ForNext,
    /// a = a closure of the code k
    Closure,
    /// c values of `...`, from a
    Vararg,
    /// a = `...` as a table with a field `n`: Lua 5.0's `arg`
    VarargTable,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Instruction {
    pub op: Op,
    pub a: u8,
    pub b: u8,
    pub c: u8,
    pub d: u32,
    pub k: Value,
}

const _: () = assert!(size_of::<Instruction>() == 16);

/// Where a new closure finds one of its upvalues.
#[derive(Clone, Copy)]
pub enum Capture {
    Register(u8),
    Upvalue(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Local,
    Upvalue,
    Global,
    Field,
    Method,
}

impl Origin {
    pub fn word(self) -> &'static str {
        ["local", "upvalue", "global", "field", "method"][self as usize]
    }
}

/// What an error message calls an operand of the instruction at `pc`.
#[derive(Clone, Copy)]
pub struct OperandName {
    pub pc: u32,
    pub register: u8,
    pub origin: Origin,
    /// None for a field whose key is not a constant string.
    pub name: Option<StrId>,
}

/// A compiled function.
#[derive(Default)]
pub struct Proto {
    pub code: Box<[Instruction]>,
    pub lines: Box<[u32]>,
    /// In the order of `pc`.
    pub names: Box<[OperandName]>,
    pub captures: Box<[Capture]>,
    pub chunk: Value,
    /// The work that one call counts as.
    pub cost: u32,
    pub parameters: u8,
    pub registers: u8,
    pub is_vararg: bool,
}

impl Proto {
    pub fn size(&self) -> usize {
        size_of::<Proto>()
            + size_of_val(&*self.code)
            + size_of_val(&*self.lines)
            + size_of_val(&*self.names)
            + size_of_val(&*self.captures)
    }
}
