//! `loadstring` and `load`. They take source only.

use crate::lua::compile::compile;
use crate::lua::error::{Error, Result};
use crate::lua::value::{StrId, TableId, Value};
use crate::lua::vm::{Next, Vm};

pub fn loadstring(vm: &mut Vm) -> Result<Next> {
    let source = vm.string_argument(1)?;
    let chunk = vm.optional_string(2)?.unwrap_or(source);
    let source = vm.heap.copy_of(source)?;
    give_compiled(vm, &source.bytes, chunk)
}

fn give_compiled(vm: &mut Vm, source: &[u8], chunk: StrId) -> Result<Next> {
    vm.charge(source.len())?;
    match compile(&mut vm.heap, source, chunk) {
        Err(Error::Raised(message)) => vm.give_all(&[Value::NIL, message]),
        compiled => vm.give(compiled?),
    }
}

/// Slots: the reader, the chunk's name, and a table of the pieces read.
pub fn load(vm: &mut Vm) -> Result<Next> {
    let chunk = match vm.optional_string(2)? {
        Some(chunk) => chunk,
        None => vm.heap.intern(b"=(load)")?,
    };
    vm.function_argument(1)?;
    let pieces = vm.new_table(0, 0)?;
    vm.keep_arguments(1);
    vm.push(chunk.into());
    vm.push(pieces.into());
    read_piece(vm)
}

fn read_piece(vm: &mut Vm) -> Result<Next> {
    vm.push(vm.argument(1));
    vm.call_protected(vm.slot_of(4), take_piece, |vm, slot| vm.give_all(&[Value::NIL, vm.result(slot)]))
}

fn take_piece(vm: &mut Vm, slot: usize) -> Result<Next> {
    let (piece, pieces) = (vm.take_result(slot), TableId(vm.argument(3).slot()));
    match vm.to_string(piece)? {
        Some(text) if !vm.bytes(text).is_empty() => {
            vm.set(pieces, (vm.length(pieces) + 1).into(), text.into())?;
            return read_piece(vm);
        }
        None if !piece.is_nil() => {
            return match vm.error("reader function must return a string", &[]) {
                Error::Raised(message) => vm.give_all(&[Value::NIL, message]),
                abort => Err(abort),
            };
        }
        _ => {}
    }
    let mut source = vm.heap.buffer();
    for index in 1..=vm.length(pieces) {
        let piece = vm.get(pieces, index.into());
        source.add_value(&mut vm.heap, piece)?;
    }
    give_compiled(vm, &source.bytes, StrId(vm.argument(2).slot()))
}
