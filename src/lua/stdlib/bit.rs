//! The `bit` library: operations on 32-bit integers.

use super::Library;
use crate::lua::error::Result;
use crate::lua::value::Value;
use crate::lua::vm::{Next, Vm};

pub const FUNCTIONS: &Library = &[
    ("tobit", |vm| unary(vm, |x| x)),
    ("bnot", |vm| unary(vm, |x| !x)),
    ("band", |vm| fold(vm, |x, y| x & y)),
    ("bor", |vm| fold(vm, |x, y| x | y)),
    ("bxor", |vm| fold(vm, |x, y| x ^ y)),
    ("lshift", |vm| shift(vm, u32::wrapping_shl)),
    ("rshift", |vm| shift(vm, u32::wrapping_shr)),
    ("arshift", |vm| shift(vm, |x, by| (x as i32).wrapping_shr(by) as u32)),
    ("rol", |vm| shift(vm, u32::rotate_left)),
    ("ror", |vm| shift(vm, u32::rotate_right)),
    ("bswap", |vm| unary(vm, u32::swap_bytes)),
    ("tohex", tohex),
];

/// Adding 2^52 + 2^51 rounds to an integer and leaves its low 32 bits in the low word.
#[inline(always)]
fn bits(vm: &mut Vm, index: usize) -> Result<u32> {
    Ok(Value::number(vm.number_argument(index)? + (3u64 << 51) as f64).slot())
}

#[inline(never)]
fn unary(vm: &mut Vm, function: fn(u32) -> u32) -> Result<Next> {
    let result = function(bits(vm, 1)?);
    vm.give((result as i32).into())
}

#[inline(never)]
fn shift(vm: &mut Vm, function: fn(u32, u32) -> u32) -> Result<Next> {
    let result = function(bits(vm, 1)?, bits(vm, 2)?);
    vm.give((result as i32).into())
}

#[inline(never)]
fn fold(vm: &mut Vm, function: fn(u32, u32) -> u32) -> Result<Next> {
    let mut result = bits(vm, 1)?;
    for index in (2..=vm.argument_count()).rev() {
        result = function(result, bits(vm, index)?);
    }
    vm.give((result as i32).into())
}

fn tohex(vm: &mut Vm) -> Result<Next> {
    let value = bits(vm, 1)?;
    let width = if vm.argument_count() < 2 { 8 } else { bits(vm, 2)? as i32 };
    let alphabet = if width < 0 { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
    let digits: [u8; 8] = core::array::from_fn(|place| alphabet[(value >> (28 - 4 * place)) as usize & 15]);
    vm.give_string(&digits[8 - width.unsigned_abs().min(8) as usize..])
}
