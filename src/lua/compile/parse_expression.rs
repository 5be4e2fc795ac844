//! Parses expressions by precedence climbing, folding arithmetic on constants.

use super::lexer::{Token, Word};
use super::parse::Parser;
use super::tree::{Comparison, Expression, Step, TableEntry, Unary};
use crate::lua::error::Result;
use crate::lua::number::Arith;
use crate::lua::value::{StrId, Value};

const UNARY_PRECEDENCE: u8 = 7;

#[derive(Clone, Copy)]
enum Binary {
    Logic(bool),
    Compare(Comparison),
    Concat,
    Arith(Arith),
}

fn binary_operator(token: Token) -> Option<(Binary, u8)> {
    Some(match token {
        Token::Word(Word::Or) => (Binary::Logic(true), 1),
        Token::Word(Word::And) => (Binary::Logic(false), 2),
        Token::Word(Word::Equal) => (Binary::Compare(Comparison::Equal), 3),
        Token::Word(Word::NotEqual) => (Binary::Compare(Comparison::NotEqual), 3),
        Token::Char(b'<') => (Binary::Compare(Comparison::Less), 3),
        Token::Word(Word::LessEqual) => (Binary::Compare(Comparison::LessEqual), 3),
        Token::Char(b'>') => (Binary::Compare(Comparison::Greater), 3),
        Token::Word(Word::GreaterEqual) => (Binary::Compare(Comparison::GreaterEqual), 3),
        Token::Word(Word::Concat) => (Binary::Concat, 4),
        Token::Char(b'+') => (Binary::Arith(Arith::Add), 5),
        Token::Char(b'-') => (Binary::Arith(Arith::Sub), 5),
        Token::Char(b'*') => (Binary::Arith(Arith::Mul), 6),
        Token::Char(b'/') => (Binary::Arith(Arith::Div), 6),
        Token::Char(b'%') => (Binary::Arith(Arith::Mod), 6),
        Token::Char(b'^') => (Binary::Arith(Arith::Pow), 8),
        _ => return None,
    })
}

fn fold(arith: Arith, left: &Expression, right: &Expression) -> Option<Expression> {
    let (left, right) = (left.as_number()?, right.as_number()?);
    let result = arith.apply(left, right);
    (!result.is_nan() && (arith != Arith::Div || right != 0.0))
        .then_some(Expression::Constant(Value::number(result)))
}

fn combine(operator: Binary, left: Expression, right: Expression, line: u32) -> Expression {
    match operator {
        Binary::Arith(arith) => {
            fold(arith, &left, &right).unwrap_or_else(|| left.then(Step::Arith(arith, right), line))
        }
        Binary::Compare(comparison) => left.then(Step::Compare(comparison, right), line),
        Binary::Concat => {
            let mut operands =
                if let Expression::Concat(operands, _) = right { operands } else { vec![right] };
            operands.insert(0, left);
            Expression::Concat(operands, line)
        }
        Binary::Logic(decider) => {
            let mut operands = match left {
                Expression::Logic(same, operands) if same == decider => operands,
                left => vec![left],
            };
            operands.push(right);
            Expression::Logic(decider, operands)
        }
    }
}

impl Parser<'_> {
    #[inline(never)]
    pub fn expression(&mut self) -> Result<Expression> {
        self.operators_above(0)
    }

    #[inline(never)]
    pub fn expressions(&mut self) -> Result<Vec<Expression>> {
        let mut list = Vec::new();
        loop {
            let mut expression = self.expression()?;
            let more = self.accept(Token::Char(b','))?;
            expression.read_at(self.lexer.previous_line);
            list.push(expression);
            if !more {
                return Ok(list);
            }
        }
    }

    fn operators_above(&mut self, floor: u8) -> Result<Expression> {
        self.descend()?;
        let mut left = match self.lexer.token {
            Token::Char(b'-') => self.unary(Unary::Negate)?,
            Token::Char(b'#') => self.unary(Unary::Length)?,
            Token::Word(Word::Not) => self.unary(Unary::Not)?,
            _ => self.operand()?,
        };
        while let Some((operator, precedence)) = binary_operator(self.lexer.token)
            && precedence > floor
        {
            self.lexer.advance()?;
            left.read_at(self.lexer.previous_line);
            let groups_right = matches!(operator, Binary::Concat | Binary::Arith(Arith::Pow));
            let right = self.operators_above(precedence - u8::from(groups_right))?;
            left = combine(operator, left, right, self.lexer.previous_line);
        }
        self.ascend();
        Ok(left)
    }

    fn unary(&mut self, operator: Unary) -> Result<Expression> {
        self.lexer.advance()?;
        let operand = self.operators_above(UNARY_PRECEDENCE)?;
        Ok(match (operator, operand.as_number()) {
            (Unary::Negate, Some(number)) => Expression::Constant(Value::number(-number)),
            _ => Expression::Unary(operator, Box::new(operand), self.lexer.previous_line),
        })
    }

    fn operand(&mut self) -> Result<Expression> {
        let operand = match self.lexer.token {
            Token::Literal(value) => Expression::Constant(value),
            Token::Word(Word::Nil) => Expression::Constant(Value::NIL),
            Token::Word(Word::True) => Expression::Constant(Value::TRUE),
            Token::Word(Word::False) => Expression::Constant(Value::FALSE),
            Token::Word(Word::Dots) if self.current.function.is_vararg => {
                self.current.function.uses_dots = true;
                Expression::Dots
            }
            Token::Word(Word::Dots) => return Err(self.error("cannot use '...' outside a vararg function")),
            Token::Word(Word::Function) => {
                self.lexer.advance()?;
                return self.function(false, self.lexer.line);
            }
            Token::Char(b'{') => return self.table(),
            _ => return Ok(self.suffixed()?.0),
        };
        self.lexer.advance()?;
        Ok(operand)
    }

    /// A name or a parenthesis with any indexes and calls after it, and whether it is just the parenthesis.
    pub fn suffixed(&mut self) -> Result<(Expression, bool)> {
        let mut in_parentheses = self.lexer.token == Token::Char(b'(');
        let mut value = match self.lexer.token {
            Token::Name(_) => self.variable()?,
            _ if in_parentheses => self.parenthesis()?,
            _ => return Err(self.error("unexpected symbol")),
        };
        loop {
            value = match self.lexer.token {
                Token::Char(b'.') => self.field(value)?,
                Token::Char(b'[') => value.then(Step::Index(self.bracketed_key()?), self.lexer.previous_line),
                Token::Char(b':') => {
                    self.lexer.advance()?;
                    let method = self.name()?;
                    value.read_at(self.lexer.previous_line);
                    self.call(value, Some(method))?
                }
                Token::Char(b'(' | b'{') => self.call(value, None)?,
                Token::Literal(literal) if literal.as_string().is_some() => self.call(value, None)?,
                _ => return Ok((value, in_parentheses)),
            };
            in_parentheses = false;
        }
    }

    fn parenthesis(&mut self) -> Result<Expression> {
        let line = self.lexer.line;
        self.lexer.advance()?;
        let mut inner = self.expression()?;
        self.expect_closing(Token::Char(b')'), Token::Char(b'('), line)?;
        inner.read_at(self.lexer.previous_line);
        Ok(if inner.has_many_values() { Expression::FirstValue(Box::new(inner)) } else { inner })
    }

    /// `.name` or, in a function statement, `:name`.
    #[inline(never)]
    pub fn field(&mut self, table: Expression) -> Result<Expression> {
        self.lexer.advance()?;
        let key = Expression::Constant(self.name()?.into());
        Ok(table.then(Step::Index(key), self.lexer.previous_line))
    }

    #[inline(never)]
    fn bracketed_key(&mut self) -> Result<Expression> {
        self.lexer.advance()?;
        let key = self.expression()?;
        self.expect(Token::Char(b']'))?;
        Ok(key)
    }

    fn call(&mut self, callee: Expression, method: Option<StrId>) -> Result<Expression> {
        let line = self.lexer.line;
        let arguments = match self.lexer.token {
            Token::Char(b'(') if line != self.lexer.previous_line => {
                return Err(self.error("ambiguous syntax (function call x new statement)"));
            }
            Token::Char(b'(') => {
                self.lexer.advance()?;
                let mut list =
                    if self.lexer.token == Token::Char(b')') { Vec::new() } else { self.expressions()? };
                self.expect_closing(Token::Char(b')'), Token::Char(b'('), line)?;
                if let Some(last) = list.last_mut() {
                    last.read_at(self.lexer.previous_line);
                }
                list
            }
            Token::Char(b'{') => vec![self.table()?],
            Token::Literal(literal) if literal.as_string().is_some() => vec![self.operand()?],
            _ => return Err(self.error("function arguments expected")),
        };
        Ok(callee.then(Step::Call(method, arguments), line))
    }

    fn table(&mut self) -> Result<Expression> {
        let opened = self.lexer.line;
        self.lexer.advance()?;
        let mut entries = Vec::new();
        let mut more = true;
        while more && self.lexer.token != Token::Char(b'}') {
            let first = self.lexer.token;
            let key = match first {
                Token::Char(b'[') => Some(self.bracketed_key()?),
                Token::Name(_) if self.lexer.look_ahead()? == Token::Char(b'=') => {
                    Some(Expression::Constant(self.name()?.into()))
                }
                _ => None,
            };
            if key.is_some() {
                self.expect(Token::Char(b'='))?;
            }
            let mut value = self.expression()?;
            let line = self.lexer.previous_line;
            more = self.accept(Token::Char(b','))? || self.accept(Token::Char(b';'))?;
            if key.is_none() {
                let is_last = self.lexer.token == Token::Char(b'}');
                value.read_at(if is_last { self.lexer.line } else { self.lexer.previous_line });
            }
            entries.push(TableEntry { key, value, line });
        }
        self.expect_closing(Token::Char(b'}'), Token::Char(b'{'), opened)?;
        Ok(Expression::Table(entries))
    }
}
