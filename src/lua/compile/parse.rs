//! Parses statements and functions, and resolves each name to its variable.

use super::lexer::{EOF, Lexer, Token, Word};
use super::tree::{Expression, Function, Statement, StatementKind, Step, Variable, VariableId};
use crate::lua::error::{Error, Result, digits, fill};
use crate::lua::value::StrId;

const MAX_NESTING: u32 = 200;
const MAX_LOCALS: usize = 200;
const MAX_UPVALUES: usize = 60;

/// A function whose `end` has not been reached.
#[derive(Default)]
pub struct OpenFunction {
    pub function: Function,
    /// Locals in scope, innermost last. None is a loop's hidden state, which counts towards the limit.
    scope: Vec<Option<VariableId>>,
    loops: u32,
    line: u32,
}

pub struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub current: OpenFunction,
    enclosing: Vec<OpenFunction>,
    variables: Vec<Variable>,
    nesting: u32,
}

pub fn parse(lexer: Lexer) -> Result<(Function, Vec<Variable>)> {
    let current = OpenFunction::default();
    let mut parser = Parser { lexer, current, enclosing: Vec::new(), variables: Vec::new(), nesting: 0 };
    parser.current.function.is_vararg = true;
    parser.lexer.advance()?;
    parser.current.function.body = parser.statements()?;
    parser.expect(EOF)?;
    Ok((parser.current.function, parser.variables))
}

impl Parser<'_> {
    #[inline(never)]
    pub fn error(&mut self, message: &str) -> Error {
        self.lexer.error_near(message.as_bytes(), self.lexer.token)
    }

    #[inline(never)]
    pub fn accept(&mut self, token: Token) -> Result<bool> {
        let found = self.lexer.token == token;
        if found {
            self.lexer.advance()?;
        }
        Ok(found)
    }

    #[inline(never)]
    pub fn expect(&mut self, token: Token) -> Result<()> {
        self.expect_closing(token, token, self.lexer.line)
    }

    #[inline(never)]
    pub fn expect_closing(&mut self, token: Token, opener: Token, line: u32) -> Result<()> {
        if self.accept(token)? {
            return Ok(());
        }
        let template = if line == self.lexer.line {
            "'{}' expected"
        } else {
            "'{}' expected (to close '{}' at line {})"
        };
        let parts = [self.lexer.spelling(token), self.lexer.spelling(opener), digits(line.into())];
        Err(self.lexer.error_near(&fill(template, &[&parts[0], &parts[1], &parts[2]]), self.lexer.token))
    }

    #[inline(never)]
    fn expect_end(&mut self, opener: Word, line: u32) -> Result<()> {
        self.expect_closing(Token::Word(Word::End), Token::Word(opener), line)
    }

    #[inline(never)]
    pub fn name(&mut self) -> Result<StrId> {
        let Token::Name(name) = self.lexer.token else { return Err(self.error("'<name>' expected")) };
        self.lexer.advance()?;
        Ok(name)
    }

    #[inline(never)]
    pub fn descend(&mut self) -> Result<()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.lexer.error(b"chunk has too many syntax levels"));
        }
        Ok(())
    }

    pub fn ascend(&mut self) {
        self.nesting -= 1;
    }

    #[inline(never)]
    fn limit_error(&mut self, function_line: u32, limit: usize, what: &str) -> Error {
        let owner = if function_line == 0 { "main function" } else { "function at line {}" };
        let owner = fill(owner, &[&digits(function_line.into())]);
        self.lexer.error(&fill("{} has more than {} {}", &[&owner, &digits(limit as i64), what.as_bytes()]))
    }

    /// A new local, not yet in scope. `pending` others of the same statement come before it.
    #[inline(never)]
    fn declare(&mut self, name: StrId, pending: usize) -> Result<VariableId> {
        if self.current.scope.len() + pending >= MAX_LOCALS {
            return Err(self.limit_error(self.current.line, MAX_LOCALS, "local variables"));
        }
        self.variables.push(Variable {
            name,
            is_captured: false,
            is_assigned: false,
            is_used: false,
            register: 0,
        });
        Ok(self.variables.len() - 1)
    }

    #[inline(never)]
    fn bring_into_scope(&mut self, variables: &[VariableId]) {
        variables.iter().for_each(|&variable| self.current.scope.push(Some(variable)));
    }

    /// Reads a name, and makes it an upvalue of every function between its declaration and here.
    pub fn variable(&mut self) -> Result<Expression> {
        let name = self.name()?;
        let find = |open: &OpenFunction| {
            open.scope.iter().rev().flatten().copied().find(|&variable| self.variables[variable].name == name)
        };
        let mut functions = core::iter::once(&self.current).chain(self.enclosing.iter().rev()).enumerate();
        let Some((distance, variable)) = functions.find_map(|(distance, open)| Some((distance, find(open)?)))
        else {
            return Ok(Expression::Global(name, self.lexer.previous_line));
        };
        self.variables[variable].is_used = true;
        self.variables[variable].is_captured |= distance > 0;
        for level in self.enclosing.len() + 1 - distance..=self.enclosing.len() {
            let OpenFunction { function, line, .. } =
                self.enclosing.get_mut(level).unwrap_or(&mut self.current);
            if !function.upvalues.contains(&variable) {
                function.upvalues.push(variable);
            }
            if function.upvalues.len() > MAX_UPVALUES {
                let line = *line;
                return Err(self.limit_error(line, MAX_UPVALUES, "upvalues"));
            }
        }
        Ok(Expression::Variable(variable))
    }

    /// From the parameter list to `end`.
    pub fn function(&mut self, is_method: bool, line: u32) -> Result<Expression> {
        let outer = core::mem::replace(&mut self.current, OpenFunction { line, ..OpenFunction::default() });
        self.enclosing.push(outer);
        self.expect(Token::Char(b'('))?;
        if is_method {
            let name = self.lexer.heap.intern(b"self")?;
            self.parameter(name)?;
        }
        let mut more = self.lexer.token != Token::Char(b')');
        while more {
            if self.accept(Token::Word(Word::Dots))? {
                let name = self.lexer.heap.intern(b"arg")?;
                self.parameter(name)?;
                self.current.function.arg = self.current.function.parameters.pop();
                self.current.function.is_vararg = true;
                break;
            }
            let Token::Name(name) = self.lexer.token else {
                return Err(self.error("<name> or '...' expected"));
            };
            self.lexer.advance()?;
            self.parameter(name)?;
            more = self.accept(Token::Char(b','))?;
        }
        self.expect(Token::Char(b')'))?;
        self.current.function.body = self.statements()?;
        self.expect_end(Word::Function, line)?;
        let outer = self.enclosing.pop().unwrap_or_default();
        Ok(Expression::Function(Box::new(core::mem::replace(&mut self.current, outer).function)))
    }

    #[inline(never)]
    fn parameter(&mut self, name: StrId) -> Result<()> {
        let variable = self.declare(name, 0)?;
        self.bring_into_scope(&[variable]);
        self.current.function.parameters.push(variable);
        Ok(())
    }

    fn at_block_end(&self) -> bool {
        matches!(
            self.lexer.token,
            Token::Word(Word::Else | Word::ElseIf | Word::End | Word::Until | Word::Eof)
        )
    }

    /// Statements up to the end of a block. Their locals stay in scope.
    fn statements(&mut self) -> Result<Vec<Statement>> {
        self.descend()?;
        let mut statements = Vec::new();
        while !self.at_block_end() {
            let statement = self.statement()?;
            let must_be_last = matches!(statement.kind, StatementKind::Return(_) | StatementKind::Break);
            statements.push(statement);
            self.accept(Token::Char(b';'))?;
            if must_be_last {
                break;
            }
        }
        self.ascend();
        Ok(statements)
    }

    #[inline(never)]
    fn block(&mut self) -> Result<Vec<Statement>> {
        let outer_scope = self.current.scope.len();
        let statements = self.statements()?;
        self.current.scope.truncate(outer_scope);
        Ok(statements)
    }

    /// `do ... end`, with the loop's variables in scope.
    #[inline(never)]
    fn loop_body(&mut self, variables: &[VariableId], opener: Word, line: u32) -> Result<Vec<Statement>> {
        self.expect(Token::Word(Word::Do))?;
        let outer_scope = self.current.scope.len();
        if opener == Word::For {
            self.current.scope.extend([None; 3]);
        }
        self.bring_into_scope(variables);
        self.current.loops += 1;
        let body = self.statements()?;
        self.current.loops -= 1;
        self.current.scope.truncate(outer_scope);
        self.expect_end(opener, line)?;
        Ok(body)
    }

    fn statement(&mut self) -> Result<Statement> {
        let line = self.lexer.line;
        let Token::Word(
            word @ (Word::If
            | Word::While
            | Word::Do
            | Word::For
            | Word::Repeat
            | Word::Function
            | Word::Local
            | Word::Return
            | Word::Break),
        ) = self.lexer.token
        else {
            return Ok(Statement { kind: self.call_or_assignment()?, line: self.lexer.previous_line });
        };
        self.lexer.advance()?;
        let kind = match word {
            Word::If => self.if_statement(line)?,
            Word::While => StatementKind::While(self.expression()?, self.loop_body(&[], word, line)?),
            Word::Do => {
                let body = self.block()?;
                self.expect_end(word, line)?;
                StatementKind::Block(body)
            }
            Word::For => return self.for_statement(line),
            Word::Repeat => self.repeat_statement(line)?,
            Word::Function => self.function_statement(line)?,
            Word::Local => self.local_statement()?,
            Word::Return if self.at_block_end() || self.lexer.token == Token::Char(b';') => {
                StatementKind::Return(Vec::new())
            }
            Word::Return => StatementKind::Return(self.expressions()?),
            _ if self.current.loops == 0 => return Err(self.error("no loop to break")),
            _ => StatementKind::Break,
        };
        Ok(Statement { kind, line })
    }

    fn if_statement(&mut self, line: u32) -> Result<StatementKind> {
        let (mut conditions, mut blocks) = (Vec::new(), Vec::new());
        while conditions.is_empty() || self.accept(Token::Word(Word::ElseIf))? {
            conditions.push(self.expression()?);
            self.expect(Token::Word(Word::Then))?;
            blocks.push(Statement { kind: StatementKind::Block(self.block()?), line });
        }
        if self.accept(Token::Word(Word::Else))? {
            blocks.push(Statement { kind: StatementKind::Block(self.block()?), line });
        }
        self.expect_end(Word::If, line)?;
        Ok(StatementKind::If(conditions, blocks))
    }

    fn repeat_statement(&mut self, line: u32) -> Result<StatementKind> {
        let outer_scope = self.current.scope.len();
        self.current.loops += 1;
        let body = self.statements()?;
        self.current.loops -= 1;
        self.expect_closing(Token::Word(Word::Until), Token::Word(Word::Repeat), line)?;
        let condition = self.expression()?;
        self.current.scope.truncate(outer_scope);
        Ok(StatementKind::Repeat(body, condition))
    }

    /// `a, b, c`, declared after `hidden` other locals.
    #[inline(never)]
    fn new_locals(&mut self, hidden: usize) -> Result<Vec<VariableId>> {
        let mut variables = Vec::new();
        while variables.is_empty() || self.accept(Token::Char(b','))? {
            let name = self.name()?;
            variables.push(self.declare(name, hidden + variables.len())?);
        }
        Ok(variables)
    }

    fn for_statement(&mut self, for_line: u32) -> Result<Statement> {
        let variables = self.new_locals(3)?;
        if variables.len() == 1 && self.accept(Token::Char(b'='))? {
            let mut range = vec![self.expression()?];
            self.expect(Token::Char(b','))?;
            range.push(self.expression()?);
            let has_step = self.accept(Token::Char(b','))?;
            range.push(if has_step { self.expression()? } else { Expression::Constant(1.into()) });
            let line = self.lexer.line;
            let body = self.loop_body(&variables, Word::For, for_line)?;
            return Ok(Statement { kind: StatementKind::NumericFor(variables[0], range, body), line });
        }
        if variables.len() == 1 && self.lexer.token != Token::Word(Word::In) {
            return Err(self.error("'=' or 'in' expected"));
        }
        self.expect(Token::Word(Word::In))?;
        let line = self.lexer.line;
        let iterator = self.expressions()?;
        let body = self.loop_body(&variables, Word::For, for_line)?;
        Ok(Statement { kind: StatementKind::GenericFor(variables, iterator, body), line })
    }

    fn function_statement(&mut self, line: u32) -> Result<StatementKind> {
        let mut target = self.variable()?;
        let mut is_method = false;
        while !is_method && matches!(self.lexer.token, Token::Char(b'.' | b':')) {
            is_method = self.lexer.token == Token::Char(b':');
            target = self.field(target)?;
        }
        self.note_assignment(&target);
        Ok(StatementKind::Assign(vec![target], vec![self.function(is_method, line)?]))
    }

    fn local_statement(&mut self) -> Result<StatementKind> {
        if self.accept(Token::Word(Word::Function))? {
            let name = self.name()?;
            let variable = self.declare(name, 0)?;
            self.bring_into_scope(&[variable]);
            return Ok(StatementKind::LocalFunction(variable, self.function(false, self.lexer.line)?));
        }
        let variables = self.new_locals(0)?;
        let values = if self.accept(Token::Char(b'='))? { self.expressions()? } else { Vec::new() };
        self.bring_into_scope(&variables);
        Ok(StatementKind::Local(variables, values))
    }

    fn note_assignment(&mut self, target: &Expression) {
        if let Expression::Variable(variable) = *target {
            self.variables[variable].is_assigned = true;
        }
    }

    fn call_or_assignment(&mut self) -> Result<StatementKind> {
        let mut targets = Vec::new();
        while targets.is_empty() || self.accept(Token::Char(b','))? {
            let (target, in_parentheses) = self.suffixed()?;
            if targets.is_empty() && target.is_call() {
                return Ok(StatementKind::Call(target));
            }
            let most = (MAX_NESTING - self.nesting) as usize;
            if targets.len() > most {
                return Err(self.limit_error(self.current.line, most, "variables in assignment"));
            }
            if in_parentheses || matches!(target.last_step(), Some(Step::Call(..))) {
                return Err(self.error("syntax error"));
            }
            self.note_assignment(&target);
            targets.push(target);
        }
        self.expect(Token::Char(b'='))?;
        Ok(StatementKind::Assign(targets, self.expressions()?))
    }
}
