//! The libraries, as Redis exposes them.

mod base;
mod bit;
mod cjson;
mod cmsgpack;
mod coroutine;
mod format;
mod json_decode;
mod json_encode;
mod load;
mod math;
mod pattern;
mod search;
mod sort;
mod string;
mod structs;
mod table;

pub use math::FIRST_RANDOM_STATE;

use super::error::Result;
use super::heap::Buffer;
use super::value::{TableId, Value};
use super::vm::{NativeFn, Next, Vm};

/// Functions by name. Their order decides the order of `pairs` over the library.
type Library = [(&'static str, NativeFn)];

/// How deep cjson and cmsgpack recurse, whatever a script configures.
const MAX_DEPTH: i32 = 1000;

pub fn install(vm: &mut Vm) -> Result<()> {
    base::install(vm)?;
    add_library(vm, "coroutine", coroutine::FUNCTIONS)?;
    add_library(vm, "table", table::FUNCTIONS)?;
    string::install(vm)?;
    math::install(vm)?;
    let cjson = cjson::new_module(vm)?;
    vm.set_field(vm.globals, "cjson", cjson)?;
    add_library(vm, "struct", structs::FUNCTIONS)?;
    cmsgpack::install(vm)?;
    add_library(vm, "bit", bit::FUNCTIONS).map(drop)
}

#[inline(never)]
fn add_functions(vm: &mut Vm, table: TableId, functions: &Library, bound: Value) -> Result<()> {
    functions.iter().try_for_each(|&(name, run)| {
        let function = vm.heap.new_native(run, bound)?;
        vm.set_field(table, name, function)
    })
}

#[inline(never)]
fn add_library(vm: &mut Vm, name: &str, functions: &Library) -> Result<TableId> {
    let table = vm.new_table(0, functions.len())?;
    add_functions(vm, table, functions, Value::NIL)?;
    vm.set_field(vm.globals, name, table.into())?;
    Ok(table)
}

#[inline(never)]
fn add_text(vm: &mut Vm, table: TableId, name: &str, text: &str) -> Result<()> {
    let text = vm.string(text.as_bytes())?;
    vm.set_field(table, name, text)
}

#[inline(never)]
fn give_buffer(vm: &mut Vm, buffer: Buffer) -> Result<Next> {
    let string = vm.heap.finish(buffer)?;
    vm.give(string)
}

/// A count that a function keeps in one of its slots while it waits for a call.
fn saved(vm: &Vm, index: usize) -> usize {
    vm.argument(index).float() as usize
}
