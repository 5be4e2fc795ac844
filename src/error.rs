//! The error a command replies with, and the wire texts that several families share.

use std::borrow::Cow;

/// An error reply: the code (`ERR`, `WRONGTYPE`, ...), a space and the message, without the leading `-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Cow<'static, [u8]>);

pub type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    pub const fn new(text: &'static str) -> Self {
        Self(Cow::Borrowed(text.as_bytes()))
    }

    /// For texts that quote arguments, which need not be UTF-8.
    #[cold]
    pub fn join(parts: &[&[u8]]) -> Self {
        Self(Cow::Owned(parts.concat()))
    }

    #[inline(never)]
    pub fn arity(command: &str) -> Self {
        Self::join(&[b"ERR wrong number of arguments for '", command.as_bytes(), b"' command"])
    }

    pub fn invalid_expire_time(command: &str) -> Self {
        Self::join(&[b"ERR invalid expire time in '", command.as_bytes(), b"' command"])
    }

    pub fn text(&self) -> &[u8] {
        &self.0
    }
}

impl From<String> for Error {
    fn from(text: String) -> Self {
        Self(Cow::Owned(text.into_bytes()))
    }
}

/// An argument as Redis quotes it in an error: up to its first NUL, and at most `limit` bytes.
pub fn quoted(argument: &[u8], limit: usize) -> &[u8] {
    let argument = &argument[..argument.len().min(limit)];
    &argument[..memchr::memchr(0, argument).unwrap_or(argument.len())]
}

pub const SYNTAX: Error = Error::new("ERR syntax error");
pub const WRONG_TYPE: Error = Error::new("WRONGTYPE Operation against a key holding the wrong kind of value");
pub const NOT_INTEGER: Error = Error::new("ERR value is not an integer or out of range");
pub const NOT_FLOAT: Error = Error::new("ERR value is not a valid float");
pub const NOT_POSITIVE: Error = Error::new("ERR value is out of range, must be positive");
pub const OVERFLOW: Error = Error::new("ERR increment or decrement would overflow");
pub const NAN_OR_INFINITY: Error = Error::new("ERR increment would produce NaN or Infinity");
pub const NO_SUCH_KEY: Error = Error::new("ERR no such key");
pub const INDEX_OUT_OF_RANGE: Error = Error::new("ERR index out of range");
pub const DB_OUT_OF_RANGE: Error = Error::new("ERR DB index is out of range");
pub const STRING_TOO_LONG: Error = Error::new("ERR string exceeds maximum allowed size (proto-max-bulk-len)");
pub const OVER_MAXMEMORY: Error = Error::new("OOM command not allowed when used memory > 'maxmemory'.");
pub const OUT_OF_MEMORY: Error = Error::new("OOM the engine has no memory left for this command");
pub const REPLY_TOO_LARGE: Error = Error::new("OOM the reply is too large for the memory available");
pub const REQUEST_TOO_LARGE: Error = Error::new("OOM the request is too large for the memory available");
