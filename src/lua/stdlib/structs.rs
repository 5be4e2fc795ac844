//! The `struct` library, with the sizes and byte order of x86-64.

use super::{Library, give_buffer};
use crate::lua::error::{Error, Result, before_nul, digits, fill};
use crate::lua::number::{truncate, truncate_unsigned};
use crate::lua::value::{StrId, Value};
use crate::lua::vm::{Next, Vm};

const MAX_ALIGNMENT: usize = 8;
const MAX_INTEGER_SIZE: usize = 32;

pub const FUNCTIONS: &Library = &[("pack", pack), ("unpack", unpack), ("size", size)];

/// Reads the format, which is the first argument.
struct Format {
    text: StrId,
    at: usize,
    is_big_endian: bool,
    alignment: usize,
    /// `size` passes over unknown letters and digits.
    is_lenient: bool,
}

struct Field {
    letter: u8,
    size: usize,
    /// Bytes to skip before it.
    padding: usize,
}

impl Format {
    fn new(vm: &mut Vm) -> Result<Format> {
        Ok(Format {
            text: vm.string_argument(1)?,
            at: 0,
            is_big_endian: false,
            alignment: 1,
            is_lenient: false,
        })
    }

    fn number_or(&mut self, vm: &mut Vm, default: usize) -> Result<usize> {
        let mut number = None;
        while let Some(digit) = vm.bytes(self.text).get(self.at).filter(|byte| byte.is_ascii_digit()) {
            let sum =
                number.unwrap_or(0i32).checked_mul(10).and_then(|sum| sum.checked_add((digit - b'0').into()));
            number = Some(sum.ok_or(Error::Library("integral size overflow"))?);
            self.at += 1;
            vm.charge(1)?;
        }
        Ok(number.map_or(default, |number| number as usize))
    }

    /// The next field, which would start at `offset` but for alignment.
    fn next(&mut self, vm: &mut Vm, offset: u64) -> Result<Option<Field>> {
        while let Some(&letter) = vm.bytes(self.text).get(self.at).filter(|&&letter| letter != 0) {
            self.at += 1;
            vm.charge(8)?;
            let size = match letter {
                b'b' | b'B' | b'x' => 1,
                b'h' | b'H' => 2,
                b'f' => 4,
                b'l' | b'L' | b'T' | b'd' => 8,
                b's' => 0,
                b'c' => self.number_or(vm, 1)?,
                b'i' | b'I' => match self.number_or(vm, 4)? {
                    size @ 0..=MAX_INTEGER_SIZE => size,
                    size => {
                        return Err(
                            vm.error("integral size {} is larger than limit of 32", &[&digits(size as i64)])
                        );
                    }
                },
                _ => {
                    self.option(vm, letter)?;
                    continue;
                }
            };
            let mask = if letter == b'c' { 0 } else { size.clamp(1, self.alignment) - 1 };
            return Ok(Some(Field { letter, size, padding: (mask + 1 - (offset as usize & mask)) & mask }));
        }
        Ok(None)
    }

    fn option(&mut self, vm: &mut Vm, letter: u8) -> Result<()> {
        match letter {
            b' ' => {}
            b'<' | b'>' => self.is_big_endian = letter == b'>',
            b'!' => {
                self.alignment = self.number_or(vm, MAX_ALIGNMENT)?;
                if !self.alignment.is_power_of_two() {
                    return Err(
                        vm.error("alignment {} is not a power of 2", &[&digits(self.alignment as i64)])
                    );
                }
            }
            _ if self.is_lenient && letter.is_ascii_alphanumeric() => {}
            _ => return Err(vm.bad_argument(1, &fill("invalid format option '{}'", &[&[letter]]))),
        }
        Ok(())
    }
}

fn pack(vm: &mut Vm) -> Result<Next> {
    let mut format = Format::new(vm)?;
    // Redis calls the first missing argument nil.
    vm.push(Value::NIL);
    let (mut out, mut index) = (vm.heap.buffer(), 1);
    while let Some(Field { letter, size, padding }) = format.next(vm, out.bytes.len() as u64)? {
        out.pad(0, padding)?;
        if letter == b'x' {
            out.add_byte(0)?;
            continue;
        }
        index += 1;
        if matches!(letter, b'c' | b's') {
            let text = vm.string_argument(index)?;
            vm.require(vm.bytes(text).len() >= size, index + 1, "string too short")?;
            out.add(if size == 0 { vm.bytes(text) } else { &vm.bytes(text)[..size] })?;
            out.pad(0, (letter == b's').into())?;
            continue;
        }
        let number = vm.number_argument(index)?;
        let bits = match letter {
            b'f' => (number as f32).to_bits().into(),
            b'd' => number.to_bits(),
            _ => truncate_unsigned(number),
        };
        let mut bytes = [0; MAX_INTEGER_SIZE];
        bytes[..8].copy_from_slice(&bits.to_le_bytes());
        if format.is_big_endian {
            bytes[..size].reverse();
        }
        out.add(&bytes[..size])?;
    }
    give_buffer(vm, out)
}

fn read_number(bytes: &[u8], letter: u8, is_big_endian: bool) -> Value {
    let add = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    let bits = if is_big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) };
    // Wider than 8 bytes, the shift that finds the sign bit wraps, as it does on x86.
    let unused_bits = 64usize.wrapping_sub(bytes.len() * 8) % 64;
    let is_negative = (bits << unused_bits) as i64 <= -1;
    Value::foreign_number(match letter {
        b'f' => f32::from_bits(bits as u32).into(),
        b'd' => f64::from_bits(bits),
        b'a'..=b'z' if is_negative => (bits as i64 | i64::MIN >> unused_bits) as f64,
        b'a'..=b'z' => bits as i64 as f64,
        _ => bits as f64,
    })
}

fn unpack(vm: &mut Vm) -> Result<Next> {
    let (mut format, data) = (Format::new(vm)?, vm.string_argument(2)?);
    let start = vm.long_argument(3, Some(1))?;
    vm.require(start != 0, 3, "offset must be 1 or greater")?;
    let (length, mut offset, results) = (vm.bytes(data).len() as u64, start as u64 - 1, vm.thread.top);
    let fits = |offset: u64, size: u64| size <= length && offset <= length - size;
    vm.require(offset <= length || vm.bytes(format.text).is_empty(), 2, "data string too short")?;
    while let Some(Field { letter, size, padding }) = format.next(vm, offset)? {
        offset = offset.saturating_add(padding as u64);
        let mut size = size as u64;
        vm.require(fits(offset, size), 2, "data string too short")?;
        if !vm.has_room(2) {
            return Err(Error::Library("stack overflow (too many results)"));
        }
        if letter == b'c' && size == 0 {
            let previous =
                if vm.thread.top > results { vm.take_result(vm.thread.top - 1) } else { Value::NIL };
            size =
                truncate(vm.to_number(previous).ok_or(Error::Library("format 'c0' needs a previous size"))?)
                    as u64;
            vm.require(fits(offset, size), 2, "data string too short")?;
        }
        let mut range = offset as usize..(offset + size) as usize;
        if letter == b's' {
            range.end += before_nul(&vm.bytes(data)[range.start..]).len();
            if range.end as u64 == length {
                return Err(Error::Library("unfinished string in data"));
            }
        }
        offset = range.end as u64 + u64::from(letter == b's');
        let value = match letter {
            b'x' => continue,
            b'c' | b's' => vm.heap.substring(data, range)?,
            _ => read_number(&vm.bytes(data)[range], letter, format.is_big_endian),
        };
        vm.push(value);
    }
    vm.push((offset.wrapping_add(1) as i64).into());
    Ok(Next::Return(results))
}

fn size(vm: &mut Vm) -> Result<Next> {
    let (mut format, mut total) = (Format { is_lenient: true, ..Format::new(vm)? }, 0);
    while let Some(Field { letter, size, padding }) = format.next(vm, total)? {
        vm.require(letter != b's', 1, "option 's' has no fixed size")?;
        vm.require(letter != b'c' || size > 0, 1, "option 'c0' has no fixed size")?;
        total += (padding + size) as u64;
    }
    vm.give((total as i64).into())
}
