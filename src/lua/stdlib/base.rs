//! The basic functions.

use super::{Library, add_functions, add_text, load, saved};
use crate::lua::error::{Error, Result, fill};
use crate::lua::heap::{Heap, Name};
use crate::lua::number;
use crate::lua::value::Value;
use crate::lua::vm::{Next, Vm};

const FUNCTIONS: &Library = &[
    ("assert", assert),
    ("collectgarbage", collectgarbage),
    ("error", error),
    ("gcinfo", |vm| vm.give((vm.memory() / 1024).into())),
    ("getmetatable", getmetatable),
    ("load", load::load),
    ("loadstring", load::loadstring),
    ("next", next),
    ("pcall", pcall),
    ("rawequal", rawequal),
    ("rawget", rawget),
    ("rawset", rawset),
    ("select", select),
    ("setmetatable", setmetatable),
    ("tonumber", tonumber),
    ("tostring", tostring),
    ("type", type_of),
    ("unpack", unpack),
    ("xpcall", xpcall),
    ("ipairs", |vm| iterate(vm, vm.iterators.ipairs, 0.into())),
    ("pairs", |vm| iterate(vm, vm.iterators.next, Value::NIL)),
];

pub fn install(vm: &mut Vm) -> Result<()> {
    let globals = vm.globals;
    vm.set_field(globals, "_G", globals.into())?;
    add_functions(vm, globals, FUNCTIONS, Value::NIL)?;
    vm.iterators.next = vm.field(globals, "next");
    vm.iterators.ipairs = vm.heap.new_native(next_item, Value::NIL)?;
    add_text(vm, globals, "_VERSION", "Lua 5.1")
}

fn assert(vm: &mut Vm) -> Result<Next> {
    if vm.any_argument(1)?.is_truthy() {
        return Ok(Next::Return(vm.slot_of(1)));
    }
    let Some(message) = vm.optional_string(2)? else { return Err(Error::Library("assertion failed!")) };
    Err(vm.error("{}", &[&fill("{}", &[vm.bytes(message)])]))
}

fn collectgarbage(vm: &mut Vm) -> Result<Next> {
    const OPTIONS: &str = "collect step count setpause setstepmul stop restart";
    let option = if vm.argument(1).is_nil() { 0 } else { vm.option_argument(1, OPTIONS)? };
    let setting = vm.int_argument(2, Some(0))?;
    let result = match option {
        0 | 1 => {
            vm.collect();
            if option == 0 { 0.into() } else { Value::TRUE }
        }
        2 => Value::number(vm.memory() as f64 / 1024.0),
        3 | 4 => core::mem::replace(&mut vm.collector_settings[option - 3], setting).into(),
        // The collector cannot be stopped, because the memory limit relies on it.
        _ => 0.into(),
    };
    vm.give(result)
}

fn error(vm: &mut Vm) -> Result<Next> {
    let level = vm.int_argument(2, Some(1))?;
    Err(Error::Raised(if level > 0 {
        with_position(vm, vm.argument(1), level as usize)?
    } else {
        vm.argument(1)
    }))
}

/// Puts the position of a call level before a string or a number. Other values stay as they are.
pub fn with_position(vm: &mut Vm, message: Value, level: usize) -> Result<Value> {
    let mut buffer = vm.heap.buffer();
    buffer.add(&vm.position(level))?;
    if buffer.add_value(&mut vm.heap, message)? { vm.heap.finish(buffer) } else { Ok(message) }
}

fn getmetatable(vm: &mut Vm) -> Result<Next> {
    let value = vm.any_argument(1)?;
    let stand_in = vm.heap.metamethod(value, Name::Metatable);
    vm.give(if stand_in.is_nil() { vm.heap.metatable(value) } else { stand_in })
}

fn setmetatable(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    let metatable = vm.argument(2);
    let is_valid = vm.argument_count() >= 2 && (metatable.is_nil() || metatable.as_table().is_some());
    vm.require(is_valid, 2, "nil or table expected")?;
    if !vm.heap.metamethod(table.into(), Name::Metatable).is_nil() {
        return Err(Error::Library("cannot change a protected metatable"));
    }
    vm.heap.check_writable(table)?;
    vm.set_metatable(table, metatable);
    vm.give(table.into())
}

fn iterate(vm: &mut Vm, iterator: Value, start: Value) -> Result<Next> {
    let table = vm.table_argument(1)?;
    vm.give_all(&[iterator, table.into(), start])
}

fn next(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    let mut position = vm.heap.table(table).position_after(vm.argument(2), &vm.heap.strings)?;
    match vm.next_entry(table, &mut position) {
        Some((key, value)) => vm.give_all(&[key, value]),
        None => vm.give(Value::NIL),
    }
}

fn next_item(vm: &mut Vm) -> Result<Next> {
    let index = vm.int_argument(2, None)?.wrapping_add(1).into();
    let table = vm.table_argument(1)?;
    let item = vm.get(table, index);
    if item.is_nil() { vm.give_all(&[]) } else { vm.give_all(&[index, item]) }
}

fn succeeded(vm: &mut Vm, first: usize) -> Result<Next> {
    vm.thread.stack[first - 1] = Value::TRUE;
    Ok(Next::Return(first - 1))
}

/// Redis's `pcall` gives the text of an error table such as `redis.call` raises, not the table.
fn pcall(vm: &mut Vm) -> Result<Next> {
    if vm.argument_count() == 0 {
        vm.push(Value::TRUE);
    }
    vm.call_protected(vm.slot_of(1), succeeded, |vm, slot| {
        let error = vm.result(slot);
        match error.as_table().map(|table| vm.field(table, "err")) {
            None => vm.give_all(&[Value::FALSE, error]),
            Some(text) if text.as_string().is_some() || text.as_number().is_some() => {
                vm.give_all(&[Value::FALSE, text])
            }
            Some(other) => vm.give_all(&[Value::FALSE, error, other]),
        }
    })
}

/// Slots: the function, the handler, and how often the handler has been called.
fn xpcall(vm: &mut Vm) -> Result<Next> {
    vm.any_argument(2)?;
    vm.keep_arguments(2);
    vm.push(0.into());
    vm.push(vm.argument(1));
    vm.call_protected(vm.slot_of(4), succeeded, handle_error)
}

/// An error in the handler goes to the handler again, up to a limit.
fn handle_error(vm: &mut Vm, slot: usize) -> Result<Next> {
    const MAX_ATTEMPTS: usize = 200;
    let (handler, attempts) = (vm.argument(2), saved(vm, 3));
    if !handler.is_function() || attempts == MAX_ATTEMPTS {
        let message = vm.string(b"error in error handling")?;
        return vm.give_all(&[Value::FALSE, message]);
    }
    vm.set_argument(3, (attempts + 1).into());
    vm.insert(slot, handler);
    vm.call_protected(slot, |vm, slot| vm.give_all(&[Value::FALSE, vm.result(slot)]), handle_error)
}

fn rawequal(vm: &mut Vm) -> Result<Next> {
    let equal = vm.any_argument(1)?.raw_equals(vm.any_argument(2)?);
    vm.give(equal.into())
}

fn rawget(vm: &mut Vm) -> Result<Next> {
    let (table, key) = (vm.table_argument(1)?, vm.any_argument(2)?);
    vm.give(vm.get(table, key))
}

fn rawset(vm: &mut Vm) -> Result<Next> {
    let (table, key, value) = (vm.table_argument(1)?, vm.any_argument(2)?, vm.any_argument(3)?);
    vm.heap.check_writable(table)?;
    vm.set(table, key, value)?;
    vm.give(table.into())
}

fn select(vm: &mut Vm) -> Result<Next> {
    let count = vm.argument_count();
    if vm.argument(1).as_string().is_some_and(|id| vm.bytes(id).starts_with(b"#")) {
        return vm.give((count - 1).into());
    }
    let index = i64::from(vm.int_argument(1, None)?);
    let skipped = if index < 0 { count as i64 + index } else { index.min(count as i64) };
    vm.require(skipped >= 1, 1, "index out of range")?;
    Ok(Next::Return(vm.slot_of(1 + skipped as usize)))
}

fn tonumber(vm: &mut Vm) -> Result<Next> {
    let base = vm.int_argument(2, Some(10))?;
    let number = if base == 10 {
        let value = vm.any_argument(1)?;
        vm.to_number(value)
    } else {
        let text = vm.string_argument(1)?;
        vm.require((2..=36).contains(&base), 2, "base out of range")?;
        vm.charge(vm.bytes(text).len())?;
        parse_in_base(vm.bytes(text), base as u32)
    };
    vm.give(number.map_or(Value::NIL, Value::number))
}

/// Like `strtoul`: too large a number saturates, and a negative one wraps.
fn parse_in_base(text: &[u8], base: u32) -> Option<f64> {
    let text = &text[text.iter().position(|&byte| !number::is_space(byte))?..];
    let mut digits = &text[usize::from(matches!(text[0], b'+' | b'-'))..];
    if base == 16 && matches!(digits, [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit()) {
        digits = &digits[2..];
    }
    let (mut size, mut length) = (Some(0u64), 0);
    for digit in digits.iter().map_while(|&byte| char::from(byte).to_digit(base)) {
        size = size.and_then(|size| size.checked_mul(base.into())?.checked_add(digit.into()));
        length += 1;
    }
    let value = size.map_or(u64::MAX, |size| if text[0] == b'-' { size.wrapping_neg() } else { size });
    (length > 0 && number::ends_blank(&digits[length..])).then_some(value as f64)
}

fn tostring(vm: &mut Vm) -> Result<Next> {
    let value = vm.any_argument(1)?;
    let handler = vm.heap.metamethod(value, Name::ToString);
    if !handler.is_nil() {
        return vm.call_with(&[handler, value], |vm, slot| vm.give(vm.result(slot)));
    }
    let text = vm.describe(value)?;
    vm.give(text.into())
}

fn type_of(vm: &mut Vm) -> Result<Next> {
    let value = vm.any_argument(1)?;
    vm.give(Heap::type_name(value))
}

fn unpack(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    let first = vm.int_argument(2, Some(1))?;
    let last = vm.int_argument(3, Some(vm.length(table) as i32))?;
    if first <= last && !vm.has_room(i64::from(last) - i64::from(first) + 1) {
        return Err(Error::Library("too many results to unpack"));
    }
    let results = vm.thread.top;
    (first..=last).for_each(|index| vm.push(vm.get(table, index.into())));
    Ok(Next::Return(results))
}
