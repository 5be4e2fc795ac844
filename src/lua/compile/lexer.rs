//! Bytes to tokens.

use super::syntax_error;
use crate::lua::error::{Error, OUT_OF_MEMORY, Result, digits, fill};
use crate::lua::heap::Heap;
use crate::lua::number;
use crate::lua::value::{StrId, Value};
use crate::memory;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    /// Any single character, whether or not it means something.
    Char(u8),
    Word(Word),
    Name(StrId),
    /// A number or a string.
    Literal(Value),
}

macro_rules! words {
    ($($word:ident $text:literal)*) => {
        /// Reserved words, and symbols of several characters.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Word { $($word),* }
        const WORDS: &[(Word, &str)] = &[$((Word::$word, $text)),*];
    };
}

words! {
    And "and" Break "break" Do "do" Else "else" ElseIf "elseif" End "end" False "false" For "for"
    Function "function" If "if" In "in" Local "local" Nil "nil" Not "not" Or "or" Repeat "repeat"
    Return "return" Then "then" True "true" Until "until" While "while"
    Concat ".." Dots "..." Equal "==" GreaterEqual ">=" LessEqual "<=" NotEqual "~=" Eof "<eof>"
}

pub const EOF: Token = Token::Word(Word::Eof);
/// A generous figure for the tree and the code that one token turns into.
const BYTES_PER_TOKEN: usize = 64;

pub struct Lexer<'a> {
    pub heap: &'a mut Heap,
    chunk: StrId,
    rest: &'a [u8],
    pub token: Token,
    ahead: Option<Token>,
    /// The line that reading has reached.
    pub line: u32,
    /// The line of the token before the current one.
    pub previous_line: u32,
    /// The latest name or literal, as an error message shows it.
    text: Vec<u8>,
    tokens: u64,
}

impl<'a> Lexer<'a> {
    pub fn new(heap: &'a mut Heap, source: &'a [u8], chunk: StrId) -> Lexer<'a> {
        Lexer {
            heap,
            chunk,
            rest: source,
            token: EOF,
            ahead: None,
            line: 1,
            previous_line: 1,
            text: Vec::new(),
            tokens: 0,
        }
    }

    #[inline(never)]
    pub fn advance(&mut self) -> Result<()> {
        self.previous_line = self.line;
        self.token = match self.ahead.take() {
            Some(token) => token,
            None => self.scan()?,
        };
        Ok(())
    }

    pub fn look_ahead(&mut self) -> Result<Token> {
        let token = self.scan()?;
        self.ahead = Some(token);
        Ok(token)
    }

    #[inline(never)]
    pub fn spelling(&self, token: Token) -> Vec<u8> {
        match token {
            Token::Char(byte) if byte.is_ascii_control() => fill("char({})", &[&digits(byte.into())]),
            Token::Char(byte) => vec![byte],
            Token::Word(word) => WORDS[word as usize].1.into(),
            Token::Name(_) | Token::Literal(_) => memory::quotable(&self.text).to_vec(),
        }
    }

    #[inline(never)]
    pub fn error(&mut self, message: &[u8]) -> Error {
        syntax_error(self.heap, self.chunk, self.line, message)
    }

    #[inline(never)]
    pub fn error_near(&mut self, message: &[u8], token: Token) -> Error {
        if token == Token::Char(0) {
            return self.error(message);
        }
        self.error(&fill("{} near '{}'", &[message, &self.spelling(token)]))
    }

    fn bad_literal(&mut self, message: &str) -> Error {
        self.error_near(message.as_bytes(), Token::Literal(Value::NIL))
    }

    fn peek(&self) -> Option<u8> {
        self.rest.first().copied()
    }

    fn skip(&mut self, count: usize) {
        self.rest = &self.rest[count..];
    }

    #[inline(never)]
    fn keep(&mut self, count: usize) {
        self.text.extend_from_slice(&self.rest[..count]);
        self.skip(count);
    }

    #[inline(never)]
    fn keep_while(&mut self, wanted: fn(&u8) -> bool) {
        self.keep(self.rest.iter().take_while(|byte| wanted(byte)).count());
    }

    /// Skips a line break of any of the four kinds, if one comes next.
    #[inline(never)]
    fn skip_newline(&mut self) -> bool {
        match self.rest {
            [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => self.skip(2),
            [b'\r' | b'\n', ..] => self.skip(1),
            _ => return false,
        }
        self.line += 1;
        true
    }

    fn scan(&mut self) -> Result<Token> {
        self.heap.meter.allocate(BYTES_PER_TOKEN)?;
        self.heap.meter.charge(40)?;
        // A list in the tree may double at any token, and so may `text`; neither can fail.
        self.tokens += 1;
        let doubling = self.tokens * BYTES_PER_TOKEN as u64 + self.rest.len() as u64 * 3;
        memory::borrow_unlimited(doubling).map_err(|_| OUT_OF_MEMORY)?;
        loop {
            self.text.clear();
            let (token, length) = match *self.rest {
                [] => (EOF, 0),
                [b'\r' | b'\n', ..] => {
                    self.skip_newline();
                    continue;
                }
                [byte, ..] if number::is_space(byte) => {
                    self.skip(1);
                    continue;
                }
                [b'-', b'-', ..] => {
                    self.skip_comment()?;
                    continue;
                }
                [b'[', b'[' | b'=', ..] => return self.long_string(),
                [quote @ (b'"' | b'\''), ..] => return self.quoted_string(quote),
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => return self.number(),
                [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => return self.name(),
                [b'.', b'.', b'.', ..] => (Token::Word(Word::Dots), 3),
                [b'.', b'.', ..] => (Token::Word(Word::Concat), 2),
                [b'=', b'=', ..] => (Token::Word(Word::Equal), 2),
                [b'>', b'=', ..] => (Token::Word(Word::GreaterEqual), 2),
                [b'<', b'=', ..] => (Token::Word(Word::LessEqual), 2),
                [b'~', b'=', ..] => (Token::Word(Word::NotEqual), 2),
                [byte, ..] => (Token::Char(byte), 1),
            };
            self.skip(length);
            return Ok(token);
        }
    }

    fn name(&mut self) -> Result<Token> {
        self.keep_while(is_name_byte);
        Ok(match WORDS.iter().find(|(_, text)| text.as_bytes() == self.text) {
            Some(&(word, _)) => Token::Word(word),
            None => Token::Name(self.heap.intern(&self.text)?),
        })
    }

    fn number(&mut self) -> Result<Token> {
        self.keep_while(|&byte| byte.is_ascii_digit() || byte == b'.');
        if matches!(self.rest, [b'e' | b'E', b'+' | b'-', ..]) {
            self.keep(2);
        }
        self.keep_while(is_name_byte);
        match number::parse(&self.text) {
            Some(number) => Ok(Token::Literal(Value::number(number))),
            None => Err(self.bad_literal("malformed number")),
        }
    }

    /// The text read so far, less a delimiter at each end.
    #[inline(never)]
    fn string_token(&mut self, delimiter: usize) -> Result<Token> {
        Ok(Token::Literal(self.heap.intern(&self.text[delimiter..self.text.len() - delimiter])?.into()))
    }

    fn quoted_string(&mut self, quote: u8) -> Result<Token> {
        self.keep(1);
        loop {
            match self.peek() {
                None => return Err(self.error_near(b"unfinished string", EOF)),
                Some(b'\r' | b'\n') => return Err(self.bad_literal("unfinished string")),
                Some(b'\\') => self.escape()?,
                Some(byte) => {
                    self.keep(1);
                    if byte == quote {
                        return self.string_token(1);
                    }
                }
            }
        }
    }

    fn escape(&mut self) -> Result<()> {
        self.skip(1);
        let Some(letter) = self.peek() else { return Ok(()) };
        let byte = if self.skip_newline() {
            b'\n'
        } else if letter.is_ascii_digit() {
            let length = self.rest.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
            let code = self.rest[..length].iter().fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
            self.skip(length);
            u8::try_from(code).map_err(|_| self.bad_literal("escape sequence too large"))?
        } else {
            self.skip(1);
            // The escapes for the codes 7 to 13.
            b"abtnvfr".iter().position(|&known| known == letter).map_or(letter, |offset| 7 + offset as u8)
        };
        self.text.push(byte);
        Ok(())
    }

    /// Reads a bracket and the `=` signs after it. Returns their count if the same bracket follows.
    #[inline(never)]
    fn bracket_level(&mut self, bracket: u8) -> Option<usize> {
        let level = self.rest.iter().skip(1).take_while(|&&byte| byte == b'=').count();
        self.keep(1 + level);
        (self.peek() == Some(bracket)).then_some(level)
    }

    fn long_string(&mut self) -> Result<Token> {
        let Some(level) = self.bracket_level(b'[') else {
            return Err(self.bad_literal("invalid long string delimiter"));
        };
        self.long_text(level, "unfinished long string")?;
        self.string_token(level + 2)
    }

    fn skip_comment(&mut self) -> Result<()> {
        self.skip(2);
        if self.peek() == Some(b'[')
            && let Some(level) = self.bracket_level(b'[')
        {
            return self.long_text(level, "unfinished long comment");
        }
        self.skip(self.rest.iter().take_while(|byte| !matches!(byte, b'\r' | b'\n')).count());
        Ok(())
    }

    fn long_text(&mut self, level: usize, unfinished: &str) -> Result<()> {
        self.keep(1);
        self.skip_newline();
        loop {
            match *self.rest {
                [] => return Err(self.error_near(unfinished.as_bytes(), EOF)),
                [b']', ..] => {
                    if self.bracket_level(b']') == Some(level) {
                        self.keep(1);
                        return Ok(());
                    }
                }
                [b'\r' | b'\n', ..] => {
                    self.skip_newline();
                    self.text.push(b'\n');
                }
                _ => self.keep(1),
            }
        }
    }
}

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}
