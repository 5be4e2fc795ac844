//! The syntax tree. Whatever a loop of the parser builds is a list here, so the tree is never deeper than
//! the parser's limit on nesting, however long an expression is.

use crate::lua::number::Arith;
use crate::lua::value::{StrId, Value};

pub type VariableId = usize;

pub struct Variable {
    pub name: StrId,
    pub is_captured: bool,
    pub is_assigned: bool,
    pub is_used: bool,
    /// Set by the code generator.
    pub register: u8,
}

impl Variable {
    /// A closure copies a variable that cannot change; any other that it uses lives in a cell.
    pub fn needs_cell(&self) -> bool {
        self.is_captured && self.is_assigned
    }
}

#[derive(Default)]
pub struct Function {
    pub parameters: Vec<VariableId>,
    pub is_vararg: bool,
    /// The implicit `arg` of a vararg function, which is a table unless the function uses `...`.
    pub arg: Option<VariableId>,
    pub uses_dots: bool,
    pub upvalues: Vec<VariableId>,
    pub body: Vec<Statement>,
}

pub enum Expression {
    Constant(Value),
    Dots,
    Variable(VariableId),
    Global(StrId, u32),
    Function(Box<Function>),
    Table(Vec<TableEntry>),
    /// A call or `...` in parentheses.
    FirstValue(Box<Expression>),
    Unary(Unary, Box<Expression>, u32),
    Concat(Vec<Expression>, u32),
    /// Operands of `or` (true) or `and` (false): the first whose truth is this is the result.
    Logic(bool, Vec<Expression>),
    /// A value, and steps that each apply to the result so far.
    Chain(Box<Expression>, Vec<Link>),
}

#[derive(Clone, Copy)]
pub enum Unary {
    Negate,
    Not,
    Length,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

pub struct Link {
    pub step: Step,
    pub line: u32,
}

pub enum Step {
    Index(Expression),
    /// With a name, a method call.
    Call(Option<StrId>, Vec<Expression>),
    Arith(Arith, Expression),
    Compare(Comparison, Expression),
}

pub struct TableEntry {
    pub key: Option<Expression>,
    pub value: Expression,
    pub line: u32,
}

pub struct Statement {
    pub kind: StatementKind,
    pub line: u32,
}

pub enum StatementKind {
    Call(Expression),
    Local(Vec<VariableId>, Vec<Expression>),
    LocalFunction(VariableId, Expression),
    Assign(Vec<Expression>, Vec<Expression>),
    Block(Vec<Statement>),
    /// Conditions, and the block of each. One block more is the `else`.
    If(Vec<Expression>, Vec<Statement>),
    While(Expression, Vec<Statement>),
    Repeat(Vec<Statement>, Expression),
    /// The expressions are the start, the limit and the step.
    NumericFor(VariableId, Vec<Expression>, Vec<Statement>),
    GenericFor(Vec<VariableId>, Vec<Expression>, Vec<Statement>),
    Return(Vec<Expression>),
    Break,
}

impl Expression {
    pub fn last_step(&self) -> Option<&Step> {
        match self {
            Expression::Chain(_, links) => links.last().map(|link| &link.step),
            _ => None,
        }
    }

    pub fn is_call(&self) -> bool {
        matches!(self.last_step(), Some(Step::Call(..)))
    }

    #[inline(never)]
    pub fn has_many_values(&self) -> bool {
        self.is_call() || matches!(self, Expression::Dots)
    }

    pub fn as_number(&self) -> Option<f64> {
        match self {
            Expression::Constant(value) => value.as_number(),
            _ => None,
        }
    }

    #[inline(never)]
    pub fn then(self, step: Step, line: u32) -> Expression {
        let (first, mut links) = match self {
            Expression::Chain(first, links) => (first, links),
            first => (Box::new(first), Vec::new()),
        };
        links.push(Link { step, line });
        Expression::Chain(first, links)
    }

    /// Lua reports a failed read at the line it had reached when it needed the value, which may be later
    /// than the expression's own.
    #[inline(never)]
    pub fn read_at(&mut self, reached: u32) {
        match self {
            Expression::Global(_, line) => *line = reached,
            Expression::Chain(_, links) => {
                if let Some(Link { step: Step::Index(_), line }) = links.last_mut() {
                    *line = reached;
                }
            }
            _ => {}
        }
    }
}
