//! A command's reply as a Lua value. The bytes are the engine's own, so they are well formed and shallow.

use crate::lua::{Result, Value, Vm};
use crate::text::parse_i64;

/// Marks an error that the statistics have counted already.
pub const COUNTED: &str = "ignore_error_stats_update";

pub fn convert(vm: &mut Vm, mut bytes: &[u8]) -> Result<Value> {
    read(vm, &mut bytes)
}

/// `{ name = value }`
#[inline(never)]
pub fn wrap(vm: &mut Vm, name: &str, value: Value) -> Result<Value> {
    let table = vm.new_table(0, 1)?;
    vm.set_field(table, name, value)?;
    Ok(table.into())
}

/// Takes `length` bytes and the line break after them.
fn take<'a>(bytes: &mut &'a [u8], length: usize) -> &'a [u8] {
    let taken = bytes.get(..length).unwrap_or_default();
    *bytes = bytes.get(length + 2..).unwrap_or_default();
    taken
}

fn read(vm: &mut Vm, bytes: &mut &[u8]) -> Result<Value> {
    let line = take(bytes, bytes.iter().take_while(|&&byte| byte != b'\r').count());
    let Some((&kind, text)) = line.split_first() else { return Ok(Value::NIL) };
    let integer = || parse_i64(text).unwrap_or(0);
    let (name, value) = match kind {
        b':' => return Ok(integer().into()),
        b'$' | b'*' if text == b"-1" => return Ok(Value::FALSE),
        b'$' => return vm.string(take(bytes, integer() as usize)),
        b'*' | b'>' => return read_array(vm, bytes, integer() as usize),
        b'#' => return Ok((text == b"t").into()),
        b'-' => {
            let (table, message) = (vm.new_table(0, 0)?, vm.string(text)?);
            vm.set_field(table, "err", message)?;
            vm.set_field(table, COUNTED, Value::TRUE)?;
            return Ok(table.into());
        }
        b'+' => ("ok", vm.string(text)?),
        b'(' => ("big_number", vm.string(text)?),
        b',' => {
            let text = vm.string(text)?;
            ("double", vm.to_number(text).map_or(Value::NIL, Value::foreign_number))
        }
        b'=' => ("verbatim_string", verbatim(vm, take(bytes, integer() as usize))?),
        b'%' | b'~' => {
            let table = vm.new_table(0, 0)?;
            for _ in 0..integer() {
                let key = read(vm, bytes)?;
                let value = if kind == b'%' { read(vm, bytes)? } else { Value::TRUE };
                vm.set(table, key, value)?;
            }
            (if kind == b'%' { "map" } else { "set" }, table.into())
        }
        _ => return Ok(Value::NIL),
    };
    wrap(vm, name, value)
}

fn read_array(vm: &mut Vm, bytes: &mut &[u8], length: usize) -> Result<Value> {
    // The size that it would grow to item by item, which `#` can tell once there are holes.
    let table = vm.new_table(if length == 0 { 0 } else { length.next_power_of_two() }, 0)?;
    for index in 1..=length {
        let item = read(vm, bytes)?;
        vm.set(table, index.into(), item)?;
    }
    Ok(table.into())
}

fn verbatim(vm: &mut Vm, payload: &[u8]) -> Result<Value> {
    let table = vm.new_table(0, 0)?;
    for (name, text) in [("string", payload.get(4..)), ("format", payload.get(..3))] {
        let text = vm.string(text.unwrap_or_default())?;
        vm.set_field(table, name, text)?;
    }
    Ok(table.into())
}
