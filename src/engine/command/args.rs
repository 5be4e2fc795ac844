//! A cursor over a command's arguments.

use std::ops::{Deref, RangeInclusive};

use arrayvec::ArrayVec;

use super::Command;
use crate::error::{Error, NOT_FLOAT, NOT_INTEGER, NOT_POSITIVE, REQUEST_TOO_LARGE, Result, SYNTAX};
use crate::memory;
use crate::text::{double, parse_i64};

/// Starts after the command's name, and after the subcommand's if there is one.
#[derive(Clone)]
pub struct Args<'a> {
    command: &'static Command,
    argv: &'a [&'a [u8]],
    rest: &'a [&'a [u8]],
}

/// An argument in upper case, to `match` on. One too long to be a keyword matches nothing.
pub struct Keyword<'a> {
    upper: [u8; 24],
    pub original: &'a [u8],
}

impl<'a> Keyword<'a> {
    pub fn new(original: &'a [u8]) -> Self {
        let mut upper = [0; 24];
        upper.iter_mut().zip(original).for_each(|(upper, byte)| *upper = byte.to_ascii_uppercase());
        Self { upper, original }
    }
}

impl Deref for Keyword<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.upper[..self.original.len().min(self.upper.len())]
    }
}

impl<'a> Args<'a> {
    #[inline]
    pub fn new(command: &'static Command, argv: &'a [&'a [u8]]) -> Self {
        let name_words = if command.name.len() == argv[0].len() { 1 } else { 2 };
        Self { command, argv, rest: argv.get(name_words..).unwrap_or_default() }
    }

    /// The declared name, such as `set` or `config|get`.
    pub fn command(&self) -> &'static str {
        self.command.name
    }

    /// The whole call, name included.
    pub fn argv(&self) -> &'a [&'a [u8]] {
        self.argv
    }

    /// How many arguments are left.
    pub fn len(&self) -> usize {
        self.rest.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn peek(&self) -> Option<&'a [u8]> {
        self.rest.first().copied()
    }

    #[inline]
    pub fn optional(&mut self) -> Option<&'a [u8]> {
        self.rest.split_off_first().copied()
    }

    /// The next argument; a syntax error if there is none.
    #[inline]
    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        self.optional().ok_or(SYNTAX)
    }

    /// `while let Some(word) = args.keyword() { match &*word { b"NX" => ... } }`
    #[inline]
    pub fn keyword(&mut self) -> Option<Keyword<'a>> {
        self.optional().map(Keyword::new)
    }

    /// Takes the next argument if it is `word`, in any case.
    pub fn flag(&mut self, word: &str) -> bool {
        self.peek().is_some_and(|next| next.eq_ignore_ascii_case(word.as_bytes()))
            && self.optional().is_some()
    }

    pub fn int(&mut self) -> Result<i64> {
        self.int_or(i64::MIN..=i64::MAX, NOT_INTEGER)
    }

    /// An integer in `range`; anything else is `error`.
    pub fn int_or(&mut self, range: RangeInclusive<i64>, error: Error) -> Result<i64> {
        parse_i64(self.bytes()?).filter(|value| range.contains(value)).ok_or(error)
    }

    /// An integer in `range`, with Redis's general error for one outside it.
    pub fn int_in(&mut self, range: RangeInclusive<i64>) -> Result<i64> {
        let value = self.int()?;
        if range.contains(&value) {
            return Ok(value);
        }
        Err(format!("ERR value is out of range, value must between {} and {}", range.start(), range.end())
            .into())
    }

    /// An integer from 0 up. Values that a `usize` cannot hold become `usize::MAX`.
    pub fn count(&mut self) -> Result<usize> {
        self.count_or(0, NOT_POSITIVE)
    }

    /// As [`Self::count`], from `least` up, with the command's own error.
    pub fn count_or(&mut self, least: i64, error: Error) -> Result<usize> {
        self.int_or(least..=i64::MAX, error).map(|count| usize::try_from(count).unwrap_or(usize::MAX))
    }

    pub fn float(&mut self) -> Result<f64> {
        double::parse(self.bytes()?).ok_or(NOT_FLOAT)
    }

    /// The next `count` arguments; a syntax error if there are fewer.
    pub fn take(&mut self, count: usize) -> Result<&'a [&'a [u8]]> {
        self.rest.split_off(..count).ok_or(SYNTAX)
    }

    /// All that is left.
    pub fn rest(&mut self) -> &'a [&'a [u8]] {
        std::mem::take(&mut self.rest)
    }

    /// All that is left, in twos; an arity error if one is over.
    pub fn pairs(&mut self) -> Result<&'a [[&'a [u8]; 2]]> {
        match self.rest().as_chunks() {
            (pairs, []) => Ok(pairs),
            _ => Err(Error::arity(self.command())),
        }
    }

    /// A syntax error if anything is left.
    pub fn finish(&self) -> Result {
        if self.is_empty() { Ok(()) } else { Err(SYNTAX) }
    }

    /// Redis's error for a subcommand whose options are wrong.
    pub fn subcommand_syntax_error(&self) -> Error {
        let word = crate::error::quoted(self.argv.get(1).copied().unwrap_or_default(), 128);
        let parent = self.argv[0].to_ascii_uppercase();
        Error::join(&[
            b"ERR unknown subcommand or wrong number of arguments for '",
            word,
            b"'. Try ",
            &parent,
            b" HELP.",
        ])
    }
}

/// A call kept for later: queued in MULTI, or waiting.
#[derive(Clone, Default)]
pub struct OwnedArgv(pub Vec<Box<[u8]>>);

impl OwnedArgv {
    pub fn new(argv: &[&[u8]]) -> Self {
        Self(argv.iter().map(|&argument| argument.into()).collect())
    }

    pub fn lend(&self, run: &mut dyn FnMut(&[&[u8]]) -> Result) -> Result {
        with_argv(self.0.iter().map(|argument| &**argument), run)?
    }

    pub fn borrow(&self) -> Vec<&[u8]> {
        self.0.iter().map(|argument| &**argument).collect()
    }
}

/// Lends `arguments` as a slice, with no allocation if they are few. Fails if there is no memory to list them.
#[inline(always)]
pub fn with_argv<'a, R>(
    arguments: impl ExactSizeIterator<Item = &'a [u8]>,
    run: impl FnOnce(&[&'a [u8]]) -> R,
) -> Result<R> {
    let mut few = ArrayVec::<_, 32>::new();
    if arguments.len() > few.capacity() {
        return with_long_argv(arguments, run);
    }
    for argument in arguments {
        _ = few.try_push(argument);
    }
    Ok(run(&few))
}

#[inline(never)]
fn with_long_argv<'a, R>(
    arguments: impl ExactSizeIterator<Item = &'a [u8]>,
    run: impl FnOnce(&[&'a [u8]]) -> R,
) -> Result<R> {
    // The list, and that of the keys among them which a permission check makes.
    memory::borrow(arguments.len() as u64 * 3 * size_of::<&[u8]>() as u64).map_err(|_| REQUEST_TOO_LARGE)?;
    let argv: Vec<_> = arguments.collect();
    memory::note_in_transit(0, size_of_val(&argv[..]));
    let result = run(&argv);
    memory::note_in_transit(size_of_val(&argv[..]), 0);
    Ok(result)
}
