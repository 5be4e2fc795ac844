//! `cjson.decode`.

use super::MAX_DEPTH;
use super::cjson::{Setting, setting};
use crate::lua::error::{Error, Result, digits};
use crate::lua::number::{parse_prefix, starts_with_word};
use crate::lua::value::Value;
use crate::lua::vm::{Next, Vm};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    /// One of `{}[]:,`, or NUL for the end.
    Mark(u8),
    Scalar(Value),
    Invalid(&'static str),
}

struct Decoder<'a> {
    vm: &'a mut Vm,
    text: &'a [u8],
    at: usize,
    /// The latest token, and where it starts.
    token: Token,
    start: usize,
}

pub fn decode(vm: &mut Vm) -> Result<Next> {
    vm.require(vm.argument_count() == 1, 1, "expected 1 argument")?;
    let text = vm.string_argument(1)?;
    let text = vm.heap.copy_of(text)?;
    if matches!(text.bytes[..], [0, _, ..] | [_, 0, ..]) {
        return Err(Error::Library("JSON parser does not support UTF-16 or UTF-32"));
    }
    vm.charge(text.bytes.len())?;
    let mut decoder = Decoder { vm, text: &text.bytes, at: 0, token: Token::Mark(0), start: 0 };
    decoder.advance()?;
    let value = decoder.value(1)?;
    if decoder.advance()? != Token::Mark(0) {
        return Err(decoder.unexpected("the end"));
    }
    vm.heap.recycle(text);
    vm.give(value)
}

/// The character of the `\u` escape, or pair of them, at the start of `text`, and the length of that.
fn unicode_escape(text: &[u8]) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let hex = text.get(at..at + 6)?.strip_prefix(b"\\u")?;
        hex.iter().try_fold(0, |sum, &digit| Some(sum << 4 | char::from(digit).to_digit(16)?))
    };
    match unit(0)? {
        high @ 0xD800..0xDC00 => {
            let low = unit(6).filter(|low| (0xDC00..0xE000).contains(low))?;
            Some((char::from_u32(0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF))?, 12))
        }
        code => Some((char::from_u32(code)?, 6)),
    }
}

impl Decoder<'_> {
    #[inline(never)]
    fn advance(&mut self) -> Result<Token> {
        while matches!(self.text.get(self.at), Some(b' ' | b'\t' | b'\n' | b'\r')) {
            self.at += 1;
        }
        self.start = self.at;
        let (token, length) = match &self.text[self.at..] {
            [] | [0, ..] => (Token::Mark(0), 0),
            [mark @ (b'{' | b'}' | b'[' | b']' | b':' | b','), ..] => (Token::Mark(*mark), 1),
            [b'"', ..] => (self.string()?, 1),
            [b't', b'r', b'u', b'e', ..] => (Token::Scalar(Value::TRUE), 4),
            [b'f', b'a', b'l', b's', b'e', ..] => (Token::Scalar(Value::FALSE), 5),
            [b'n', b'u', b'l', b'l', ..] => (Token::Scalar(Value::NULL), 4),
            rest => self.number(rest),
        };
        self.at += length;
        self.token = token;
        Ok(token)
    }

    fn number(&self, text: &[u8]) -> (Token, usize) {
        let is_strict = setting(self.vm, Setting::DecodeInvalidNumbers) == 0;
        let size = text.strip_prefix(b"-").unwrap_or(text);
        let is_extension = text[0] == b'+'
            || matches!(size, [b'0', b'x' | b'X' | b'0'..=b'9', ..])
            || starts_with_word(size, "inf")
            || starts_with_word(size, "nan");
        if !matches!(text[0], b'-' | b'0'..=b'9') && (is_strict || !is_extension) {
            return (Token::Invalid("invalid token"), 0);
        }
        match parse_prefix(text).filter(|_| !(is_strict && is_extension)) {
            Some((number, length)) => (Token::Scalar(Value::number(number)), length),
            None => (Token::Invalid("invalid number"), 0),
        }
    }

    /// Reads up to the closing quote.
    fn string(&mut self) -> Result<Token> {
        self.at += 1;
        let mut unescaped = Vec::new();
        let problem = loop {
            let rest = &self.text[self.at..];
            let (plain, rest) =
                rest.split_at(rest.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | 0)).count());
            self.at += plain.len();
            if unescaped.is_empty() && rest.starts_with(b"\"") {
                return self.vm.string(plain).map(Token::Scalar);
            }
            unescaped.extend_from_slice(plain);
            let (character, length) = match *rest {
                [b'"', ..] => return self.vm.string(&unescaped).map(Token::Scalar),
                [b'\\', b'u', ..] => match unicode_escape(rest) {
                    Some(escape) => escape,
                    None => break "invalid unicode escape code",
                },
                [b'\\', letter, ..]
                    if let Some(at) = b"\"\\/btnfr".iter().position(|&known| known == letter) =>
                {
                    (char::from(b"\"\\/\x08\t\n\x0C\r"[at]), 2)
                }
                [b'\\', ..] => break "invalid escape code",
                _ => break "unexpected end of string",
            };
            unescaped.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            self.at += length;
        };
        self.start = self.at;
        Ok(Token::Invalid(problem))
    }

    #[inline(never)]
    fn unexpected(&mut self, expected: &str) -> Error {
        let found = match self.token {
            Token::Mark(b'{') => "T_OBJ_BEGIN",
            Token::Mark(b'}') => "T_OBJ_END",
            Token::Mark(b'[') => "T_ARR_BEGIN",
            Token::Mark(b']') => "T_ARR_END",
            Token::Mark(b':') => "T_COLON",
            Token::Mark(b',') => "T_COMMA",
            Token::Mark(_) => "T_END",
            Token::Scalar(Value::NULL) => "T_NULL",
            Token::Scalar(Value::TRUE | Value::FALSE) => "T_BOOLEAN",
            Token::Scalar(value) if value.as_string().is_some() => "T_STRING",
            Token::Scalar(_) => "T_NUMBER",
            Token::Invalid(problem) => problem,
        };
        let parts = [expected.as_bytes(), found.as_bytes(), &digits(self.start as i64 + 1)];
        self.vm.error("Expected {} but found {} at character {}", &parts)
    }

    #[inline(never)]
    fn check_depth(&mut self, depth: i32) -> Result<()> {
        if depth <= setting(self.vm, Setting::DecodeMaxDepth).min(MAX_DEPTH) {
            return Ok(());
        }
        let parts = [&digits(depth.into())[..], &digits(self.at as i64)];
        Err(self.vm.error("Found too many nested data structures ({}) at character {}", &parts))
    }

    /// Reads from an object's key, the current token, to the first token of its value.
    fn key(&mut self) -> Result<Value> {
        let key = match self.token {
            Token::Scalar(key) if key.as_string().is_some() => key,
            _ => return Err(self.unexpected("object key string")),
        };
        if self.advance()? != Token::Mark(b':') {
            return Err(self.unexpected("colon"));
        }
        self.advance()?;
        Ok(key)
    }

    /// The value that starts with the current token.
    fn value(&mut self, depth: i32) -> Result<Value> {
        let (closer, expected) = match self.token {
            Token::Scalar(value) => return Ok(value),
            Token::Mark(b'[') => (b']', "comma or array end"),
            Token::Mark(b'{') => (b'}', "comma or object end"),
            _ => return Err(self.unexpected("value")),
        };
        self.check_depth(depth)?;
        let table = self.vm.new_table(0, 0)?;
        let (mut count, mut more) = (0usize, self.advance()? != Token::Mark(closer));
        while more {
            count += 1;
            let key = if closer == b'}' { self.key()? } else { count.into() };
            let value = self.value(depth + 1)?;
            self.vm.set(table, key, value)?;
            more = self.advance()? == Token::Mark(b',');
            if more {
                self.advance()?;
            } else if self.token != Token::Mark(closer) {
                return Err(self.unexpected(expected));
            }
        }
        Ok(table.into())
    }
}
