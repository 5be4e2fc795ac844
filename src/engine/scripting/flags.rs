//! What a script declares of itself.

use crate::error::{Error, Result};
use crate::resp::split_words;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Flags(u8);

const NAMES: [&str; 5] = ["no-writes", "allow-oom", "allow-stale", "no-cluster", "allow-cross-slot-keys"];

impl Flags {
    pub const NO_WRITES: Self = Self(1);
    pub const ALLOW_OOM: Self = Self(1 << 1);
    /// A script with no shebang, which is checked command by command instead of before it starts.
    pub const UNDECLARED: Self = Self(1 << NAMES.len());

    pub fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    /// False if there is no such flag.
    pub(super) fn add(&mut self, name: &[u8]) -> bool {
        NAMES.iter().position(|known| known.as_bytes() == name).map(|bit| self.0 |= 1 << bit).is_some()
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> + Clone {
        crate::engine::command::flags::names_of(self.0.into(), &NAMES)
    }
}

/// None if a quote is left open.
type Words = Option<Vec<Vec<u8>>>;

/// Splits source after its first line. The line break stays with the code, so that line numbers hold.
pub fn split_shebang(source: &[u8]) -> Option<(Words, &[u8])> {
    let end = memchr::memchr2(b'\n', 0, source).filter(|&end| source[end] == b'\n')?;
    Some((split_words(&source[..end]), &source[end..]))
}

/// A script's flags and its code.
pub fn read_shebang(source: &[u8], allows_key_locking: bool) -> Result<(Flags, &[u8])> {
    if !source.starts_with(b"#!") {
        return Ok((Flags::UNDECLARED, source));
    }
    let (words, code) = split_shebang(source).ok_or(Error::new("ERR Invalid script shebang"))?;
    let Some([engine, options @ ..]) = words.as_deref() else {
        return Err(Error::new("ERR Invalid engine in script shebang"));
    };
    if engine != b"#!lua" {
        return Err(Error::join(&[b"ERR Unexpected engine in script shebang: ", engine]));
    }
    let mut flags = Flags::default();
    for option in options {
        let names = option.strip_prefix(b"flags=");
        let names = names.ok_or_else(|| Error::join(&[b"ERR Unknown lua shebang option: ", option]))?;
        for name in names.split(|&byte| byte == b',').filter(|_| !names.is_empty()) {
            // Upstash's flag lets other commands run beside the script. Running alone is always correct.
            if !(flags.add(name) || (allows_key_locking && name == b"allow-key-locking")) {
                return Err(Error::join(&[b"ERR Unexpected flag in script shebang: ", name]));
            }
        }
    }
    Ok((flags, code))
}
