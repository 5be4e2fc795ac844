//! How a step fails, and how messages are put together.

use super::value::Value;

pub type Result<T> = core::result::Result<T, Error>;

#[derive(Clone, Copy)]
pub enum Error {
    /// What `pcall` receives, as it is.
    Raised(Value),
    /// A message that gets the position of the running function, if that is Lua code.
    Runtime(&'static str),
    /// A message that gets the position of the code that called the running library function.
    Library(&'static str),
    /// Ends the whole run: no `pcall` or coroutine catches it.
    Abort(Abort),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Abort {
    Memory,
    Work,
}

pub(super) const OUT_OF_MEMORY: Error = Error::Abort(Abort::Memory);

/// Replaces each `{}` with the next part. Messages are C strings in Redis, so a part ends at its first NUL.
#[inline(never)]
pub(super) fn fill(template: &str, parts: &[&[u8]]) -> Vec<u8> {
    const LONGEST_PART: usize = 1 << 20;
    let mut parts = parts.iter();
    let mut message = Vec::new();
    let mut rest = template.as_bytes();
    loop {
        rest = match rest {
            [] => return message,
            [b'{', b'}', tail @ ..] => {
                let part = parts.next().copied().unwrap_or_default();
                message.extend_from_slice(before_nul(crate::memory::quotable(
                    &part[..part.len().min(LONGEST_PART)],
                )));
                tail
            }
            [byte, tail @ ..] => {
                message.push(*byte);
                tail
            }
        };
    }
}

#[inline(never)]
pub(super) fn before_nul(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len())]
}

#[inline(never)]
pub(super) fn digits(integer: i64) -> Vec<u8> {
    itoa::Buffer::new().format(integer).as_bytes().to_vec()
}

/// `chunk:line: `, with the chunk's name shortened as Lua does to fit a field of `width` bytes.
#[inline(never)]
pub(super) fn position(chunk: &[u8], line: u32, width: usize) -> Vec<u8> {
    let line = digits(line.into());
    match before_nul(chunk) {
        [b'=', name @ ..] => fill("{}:{}: ", &[&name[..name.len().min(width - 1)], &line]),
        [b'@', file @ ..] => {
            let cut = file.len().saturating_sub(width - 8);
            fill(if cut > 0 { "...{}:{}: " } else { "{}:{}: " }, &[&file[cut..], &line])
        }
        source => {
            let shown = source.iter().take(width - 17).take_while(|byte| !b"\r\n".contains(byte)).count();
            let more: &[u8] = if shown < source.len() { b"..." } else { b"" };
            fill("[string \"{}{}\"]:{}: ", &[&source[..shown], more, &line])
        }
    }
}
