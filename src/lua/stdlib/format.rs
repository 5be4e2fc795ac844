//! `string.format`, with the conversions of C's `printf`.

use super::give_buffer;
use crate::lua::error::{Error, Result, before_nul};
use crate::lua::heap::Buffer;
use crate::lua::number::{truncate, truncate_unsigned, write_float};
use crate::lua::vm::{Next, Vm};

const FLAGS: &[u8] = b"-+ #0";

struct Spec<'a> {
    flags: &'a [u8],
    width: usize,
    precision: Option<usize>,
    conversion: u8,
}

/// Takes up to two digits.
fn take_size(rest: &mut &[u8]) -> usize {
    let (digits, tail) = rest.split_at(rest.iter().take(2).take_while(|byte| byte.is_ascii_digit()).count());
    *rest = tail;
    digits.iter().fold(0, |size, digit| size * 10 + usize::from(digit - b'0'))
}

impl<'a> Spec<'a> {
    /// Reads what follows a `%`.
    fn take(rest: &mut &'a [u8]) -> Result<Spec<'a>> {
        let flags;
        (flags, *rest) = rest.split_at(rest.iter().take_while(|byte| FLAGS.contains(byte)).count());
        if flags.len() > FLAGS.len() {
            return Err(Error::Library("invalid format (repeated flags)"));
        }
        let width = take_size(rest);
        let precision = rest.strip_prefix(b".").map(|tail| {
            *rest = tail;
            take_size(rest)
        });
        let conversion = rest.split_off_first().copied().unwrap_or(0);
        if conversion.is_ascii_digit() {
            return Err(Error::Library("invalid format (width or precision too long)"));
        }
        Ok(Spec { flags, width, precision, conversion })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, is_negative: bool) -> &'static [u8] {
        match (is_negative, self.has(b'+'), self.has(b' ')) {
            (true, ..) => b"-",
            (_, true, _) => b"+",
            (_, _, true) => b" ",
            _ => b"",
        }
    }

    fn add_padded(&self, out: &mut Buffer, prefix: &[u8], body: &[u8], allows_zeros: bool) -> Result<()> {
        let padding = self.width.saturating_sub(prefix.len() + body.len());
        let (before, zeros, after) = match (self.has(b'-'), allows_zeros && self.has(b'0')) {
            (true, _) => (0, 0, padding),
            (_, true) => (0, padding, 0),
            _ => (padding, 0, 0),
        };
        out.pad(b' ', before)?;
        out.add(prefix)?;
        out.pad(b'0', zeros)?;
        out.add(body)?;
        out.pad(b' ', after)
    }

    fn add_integer(&self, out: &mut Buffer, number: f64) -> Result<()> {
        let unsigned = truncate_unsigned(number);
        let marked = |prefix: &'static [u8]| if self.has(b'#') && unsigned != 0 { prefix } else { b"" };
        let (mut size, radix, prefix) = match self.conversion {
            b'd' | b'i' => (truncate(number).unsigned_abs(), 10, self.sign(truncate(number) < 0)),
            b'u' => (unsigned, 10, &b""[..]),
            b'o' => (unsigned, 8, &b""[..]),
            b'x' => (unsigned, 16, marked(b"0x")),
            _ => (unsigned, 16, marked(b"0X")),
        };
        let alphabet = if self.conversion == b'X' { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
        let (mut digits, mut count) = ([b'0'; 100], 0);
        while size > 0 {
            count += 1;
            digits[digits.len() - count] = alphabet[(size % radix) as usize];
            size /= radix;
        }
        let count = (count + usize::from(radix == 8 && self.has(b'#'))).max(self.precision.unwrap_or(1));
        self.add_padded(out, prefix, &digits[digits.len() - count..], self.precision.is_none())
    }

    fn add_float(&self, out: &mut Buffer, number: f64) -> Result<()> {
        let mut body = Vec::new();
        let style = self.conversion.to_ascii_lowercase();
        write_float(&mut body, number.abs(), style, self.precision.unwrap_or(6), self.has(b'#'));
        if style != self.conversion {
            body.make_ascii_uppercase();
        }
        self.add_padded(out, self.sign(number.is_sign_negative()), &body, number.is_finite())
    }

    fn add_string(&self, out: &mut Buffer, text: &[u8]) -> Result<()> {
        // Lua passes only short strings through printf, so only those end at a NUL.
        if self.precision.is_none() && text.len() >= 100 {
            return out.add(text);
        }
        self.add_padded(out, b"", before_nul(&text[..text.len().min(self.precision.unwrap_or(100))]), false)
    }
}

fn add_quoted(out: &mut Buffer, text: &[u8]) -> Result<()> {
    out.add_byte(b'"')?;
    for &byte in text {
        match byte {
            b'"' | b'\\' | b'\n' => out.add(&[b'\\', byte])?,
            b'\r' => out.add(b"\\r")?,
            0 => out.add(b"\\000")?,
            _ => out.add_byte(byte)?,
        }
    }
    out.add_byte(b'"')
}

pub fn format(vm: &mut Vm) -> Result<Next> {
    let template = vm.string_argument(1)?;
    let mut out = vm.heap.buffer();
    let template = vm.heap.copy_of(template)?;
    let (mut rest, mut index) = (&template.bytes[..], 1);
    while let Some(&byte) = rest.split_off_first() {
        if byte != b'%' || rest.starts_with(b"%") {
            rest = &rest[usize::from(byte == b'%')..];
            out.add_byte(byte)?;
            continue;
        }
        index += 1;
        vm.require(index <= vm.argument_count(), index, "no value")?;
        vm.charge(40)?;
        let spec = Spec::take(&mut rest)?;
        match spec.conversion {
            b'c' => {
                let (start, code) = (out.bytes.len(), vm.number_argument(index)?);
                spec.add_padded(
                    &mut out,
                    b"",
                    &[if code.abs() < 2e9 { code as i32 as u8 } else { 0 }],
                    false,
                )?;
                out.bytes.truncate(start + before_nul(&out.bytes[start..]).len());
            }
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' => {
                spec.add_integer(&mut out, vm.number_argument(index)?)?
            }
            b'e' | b'E' | b'f' | b'g' | b'G' => spec.add_float(&mut out, vm.number_argument(index)?)?,
            b'q' => vm.string_argument(index).and_then(|text| add_quoted(&mut out, vm.bytes(text)))?,
            b's' => vm.string_argument(index).and_then(|text| spec.add_string(&mut out, vm.bytes(text)))?,
            other => return Err(vm.error("invalid option '%{}' to 'format'", &[&[other]])),
        }
    }
    give_buffer(vm, out)
}
