//! The `string` library, apart from patterns and `format`.

use core::ops::Range;

use super::{Library, add_library, format, give_buffer, search};
use crate::lua::error::{Error, OUT_OF_MEMORY, Result};
use crate::lua::value::tag;
use crate::lua::vm::{Next, Vm};

const FUNCTIONS: &Library = &[
    ("byte", byte),
    ("char", char),
    ("dump", dump),
    ("find", |vm| search::find(vm, true)),
    ("format", format::format),
    ("gfind", search::gmatch),
    ("gmatch", search::gmatch),
    ("gsub", search::gsub),
    ("len", |vm| vm.string_argument(1).and_then(|text| vm.give(vm.bytes(text).len().into()))),
    ("lower", |vm| transform(vm, <[u8]>::make_ascii_lowercase)),
    ("match", |vm| search::find(vm, false)),
    ("rep", rep),
    ("reverse", |vm| transform(vm, <[u8]>::reverse)),
    ("sub", sub),
    ("upper", |vm| transform(vm, <[u8]>::make_ascii_uppercase)),
];

pub fn install(vm: &mut Vm) -> Result<()> {
    let string = add_library(vm, "string", FUNCTIONS)?;
    vm.set_field(string, "gfind", vm.field(string, "gmatch"))?;
    let metatable = vm.new_table(0, 1)?;
    vm.set_field(metatable, "__index", string.into())?;
    vm.heap.string_metatable = metatable.into();
    vm.freeze(metatable.into());
    Ok(())
}

/// A position counted from 1, or from the end if negative. The result may be past the end, but not below 0.
pub fn absolute(position: i64, length: usize) -> i64 {
    if position < 0 { (position + length as i64 + 1).max(0) } else { position }
}

/// The bytes from position `first` to `last`, both included.
fn span(first: i64, last: i64, length: usize) -> Range<usize> {
    let end = last.min(length as i64);
    (first.max(1) - 1).min(end) as usize..end as usize
}

fn byte(vm: &mut Vm) -> Result<Next> {
    let text = vm.string_argument(1)?;
    let length = vm.bytes(text).len();
    let first = absolute(vm.long_argument(2, Some(1))?, length);
    let range = span(first, absolute(vm.long_argument(3, Some(first))?, length), length);
    if !vm.has_room(range.len() as i64) {
        return Err(Error::Library("stack overflow (string slice too long)"));
    }
    let results = vm.thread.top;
    range.for_each(|at| vm.push(i32::from(vm.bytes(text)[at]).into()));
    Ok(Next::Return(results))
}

fn char(vm: &mut Vm) -> Result<Next> {
    let mut buffer = vm.heap.buffer();
    for index in 1..=vm.argument_count() {
        let code = vm.int_argument(index, None)?;
        buffer.add_byte(u8::try_from(code).map_err(|_| vm.bad_argument(index, b"invalid value"))?)?;
    }
    give_buffer(vm, buffer)
}

/// Lua's signature, then this VM's instructions. As in Redis, nothing loads a dump.
fn dump(vm: &mut Vm) -> Result<Next> {
    let closure = vm.function_argument(1)?.slot_if(tag::CLOSURE);
    let closure = closure.ok_or(Error::Library("unable to dump given function"))?;
    let mut buffer = vm.heap.buffer();
    buffer.add(b"\x1bLuaQ")?;
    for instruction in &vm.heap.protos[vm.heap.closures[closure].proto].code {
        buffer.add(&[instruction.op as u8, instruction.a, instruction.b, instruction.c])?;
    }
    give_buffer(vm, buffer)
}

fn transform(vm: &mut Vm, change: fn(&mut [u8])) -> Result<Next> {
    let text = vm.string_argument(1)?;
    let mut buffer = vm.heap.copy_of(text)?;
    change(&mut buffer.bytes);
    give_buffer(vm, buffer)
}

fn rep(vm: &mut Vm) -> Result<Next> {
    let text = vm.string_argument(1)?;
    let count = vm.int_argument(2, None)?.max(0) as usize;
    let total = vm.bytes(text).len().checked_mul(count).ok_or(OUT_OF_MEMORY)?;
    let mut buffer = vm.heap.buffer();
    buffer.reserve(total)?;
    if total > 0 {
        buffer.add(vm.bytes(text))?;
    }
    while buffer.bytes.len() < total {
        let done = buffer.bytes.len();
        buffer.bytes.extend_from_within(..done.min(total - done));
    }
    give_buffer(vm, buffer)
}

fn sub(vm: &mut Vm) -> Result<Next> {
    let text = vm.string_argument(1)?;
    let length = vm.bytes(text).len();
    let first = absolute(vm.long_argument(2, None)?, length);
    let last = absolute(vm.long_argument(3, Some(-1))?, length);
    let part = vm.heap.substring(text, span(first, last, length))?;
    vm.give(part)
}
