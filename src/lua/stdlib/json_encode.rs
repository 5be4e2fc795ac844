//! `cjson.encode`.

use super::cjson::{Setting, setting};
use super::{MAX_DEPTH, give_buffer};
use crate::lua::error::{Error, Result, digits};
use crate::lua::heap::Buffer;
use crate::lua::number;
use crate::lua::value::{TableId, Value};
use crate::lua::vm::{Next, Vm};

pub fn encode(vm: &mut Vm) -> Result<Next> {
    vm.require(vm.argument_count() == 1, 1, "expected 1 argument")?;
    let mut out = vm.heap.buffer();
    add_value(vm, &mut out, vm.argument(1), 1)?;
    give_buffer(vm, out)
}

#[inline(never)]
fn refuse(vm: &mut Vm, value: Value, reason: &str) -> Error {
    vm.error("Cannot serialise {}: {}", &[value.type_name().as_bytes(), reason.as_bytes()])
}

fn add_value(vm: &mut Vm, out: &mut Buffer, value: Value, depth: i32) -> Result<()> {
    vm.charge(8)?;
    match value {
        Value::NIL | Value::NULL => out.add(b"null"),
        Value::TRUE => out.add(b"true"),
        Value::FALSE => out.add(b"false"),
        _ if let Some(text) = value.as_string() => add_string(out, vm.bytes(text)),
        _ if let Some(number) = value.as_number() => add_number(vm, out, number),
        _ if let Some(table) = value.as_table() => add_table(vm, out, table, depth),
        _ => Err(refuse(vm, value, "type not supported")),
    }
}

fn add_string(out: &mut Buffer, mut text: &[u8]) -> Result<()> {
    out.add_byte(b'"')?;
    while let Some(at) = text.iter().position(|byte| matches!(byte, 0..0x20 | b'"' | b'\\' | b'/' | 0x7F)) {
        out.add(&text[..at])?;
        let hex = |digit: u8| b"0123456789abcdef"[usize::from(digit & 15)];
        match text[at] {
            byte @ (b'"' | b'\\' | b'/') => out.add(&[b'\\', byte])?,
            byte @ (8..=10 | 12 | 13) => out.add(&[b'\\', b"btnvfr"[usize::from(byte - 8)]])?,
            byte => out.add(&[b'\\', b'u', b'0', b'0', hex(byte >> 4), hex(byte)])?,
        }
        text = &text[at + 1..];
    }
    out.add(text)?;
    out.add_byte(b'"')
}

fn add_number(vm: &mut Vm, out: &mut Buffer, number: f64) -> Result<()> {
    if !number.is_finite() {
        match setting(vm, Setting::EncodeInvalidNumbers) {
            0 => return Err(refuse(vm, Value::number(number), "must not be NaN or Inf")),
            1 if number.is_nan() => return out.add(b"nan"),
            1 => {}
            _ => return out.add(b"null"),
        }
    }
    match setting(vm, Setting::NumberPrecision) {
        14 => _ = out.add_value(&mut vm.heap, Value::number(number))?,
        precision => {
            vm.charge(80)?;
            out.reserve(32)?;
            number::write_float(&mut out.bytes, number, b'g', precision as usize, false);
        }
    }
    Ok(())
}

/// The length of the table as an array, or at most 0 if it is to be an object.
#[inline(never)]
fn array_length(vm: &mut Vm, table: TableId, depth: i32) -> Result<i32> {
    if depth > setting(vm, Setting::EncodeMaxDepth).min(MAX_DEPTH) {
        return Err(vm.error("Cannot serialise, excessive nesting ({})", &[&digits(depth.into())]));
    }
    let (mut length, mut count, mut position) = (0, 0, 0);
    while let Some((key, _)) = vm.next_entry(table, &mut position) {
        let index = key.float();
        if index < 1.0 || index != index.floor() {
            return Ok(0);
        }
        if index > length.into() {
            // Past C's `int` the length turns negative in Redis, which makes an object of the table.
            length = if index <= i32::MAX.into() { index as i32 } else { i32::MIN };
        }
        count += 1;
    }
    let ratio = i64::from(setting(vm, Setting::SparseRatio));
    if ratio == 0 || i64::from(length) <= count * ratio || length <= setting(vm, Setting::SparseSafe) {
        return Ok(length);
    }
    match setting(vm, Setting::SparseConvert) {
        0 => Err(refuse(vm, table.into(), "excessively sparse array")),
        _ => Ok(0),
    }
}

fn add_table(vm: &mut Vm, out: &mut Buffer, table: TableId, depth: i32) -> Result<()> {
    let length = array_length(vm, table, depth)?;
    if length > 0 {
        for index in 1..=length {
            out.add_byte(if index == 1 { b'[' } else { b',' })?;
            add_value(vm, out, vm.get(table, index.into()), depth + 1)?;
        }
        return out.add_byte(b']');
    }
    let (mut position, mut opener) = (0, b'{');
    while let Some((key, value)) = vm.next_entry(table, &mut position) {
        out.add_byte(core::mem::replace(&mut opener, b','))?;
        add_key(vm, out, key)?;
        add_value(vm, out, value, depth + 1)?;
    }
    out.add(if opener == b'{' { b"{}" } else { b"}" })
}

#[inline(never)]
fn add_key(vm: &mut Vm, out: &mut Buffer, key: Value) -> Result<()> {
    if let Some(text) = key.as_string() {
        add_string(out, vm.bytes(text))?;
        return out.add_byte(b':');
    }
    let number = key.as_number().ok_or_else(|| refuse(vm, key, "table key must be a number or string"))?;
    out.add_byte(b'"')?;
    add_number(vm, out, number)?;
    out.add(b"\":")
}
