//! The `cjson` module and its settings. Each module made by `cjson.new` has its own.

use super::{Library, add_functions, add_text, json_decode, json_encode};
use crate::lua::error::{Result, digits, fill};
use crate::lua::value::Value;
use crate::lua::vm::{Next, Vm};

/// An index into the table that is bound to a module's functions.
#[derive(Clone, Copy)]
pub enum Setting {
    SparseConvert,
    SparseRatio,
    SparseSafe,
    EncodeMaxDepth,
    DecodeMaxDepth,
    NumberPrecision,
    KeepBuffer,
    /// 0 refuses NaN and infinity, 1 writes them, 2 writes null.
    EncodeInvalidNumbers,
    DecodeInvalidNumbers,
}

const DEFAULTS: [i32; 9] = [0, 2, 10, 1000, 1000, 14, 1, 0, 1];

#[derive(Clone, Copy)]
enum Kind {
    /// A boolean, or one of these words.
    Switch(&'static str),
    Integer(i32, i32),
}

const ON_OFF: Kind = Kind::Switch("off on");
const COUNT: Kind = Kind::Integer(0, i32::MAX);
const DEPTH: Kind = Kind::Integer(1, i32::MAX);

const FUNCTIONS: &Library = &[
    ("encode", json_encode::encode),
    ("decode", json_decode::decode),
    ("encode_sparse_array", |vm| configure(vm, Setting::SparseConvert, &[ON_OFF, COUNT, COUNT])),
    ("encode_max_depth", |vm| configure(vm, Setting::EncodeMaxDepth, &[DEPTH])),
    ("decode_max_depth", |vm| configure(vm, Setting::DecodeMaxDepth, &[DEPTH])),
    ("encode_number_precision", |vm| configure(vm, Setting::NumberPrecision, &[Kind::Integer(1, 14)])),
    ("encode_keep_buffer", |vm| configure(vm, Setting::KeepBuffer, &[ON_OFF])),
    ("encode_invalid_numbers", |vm| {
        configure(vm, Setting::EncodeInvalidNumbers, &[Kind::Switch("off on null")])
    }),
    ("decode_invalid_numbers", |vm| configure(vm, Setting::DecodeInvalidNumbers, &[ON_OFF])),
    ("new", |vm| new_module(vm).and_then(|module| vm.give(module))),
];

pub fn new_module(vm: &mut Vm) -> Result<Value> {
    let (module, settings) = (vm.new_table(0, 0)?, vm.new_table(DEFAULTS.len(), 0)?);
    vm.heap.tables[settings.0].array.copy_from_slice(&DEFAULTS.map(Value::from));
    add_functions(vm, module, FUNCTIONS, settings.into())?;
    vm.set_field(module, "null", Value::NULL)?;
    add_text(vm, module, "_NAME", "cjson")?;
    add_text(vm, module, "_VERSION", "2.1.0")?;
    Ok(module.into())
}

/// A setting of the module whose function is running.
#[inline(never)]
pub fn setting(vm: &Vm, setting: Setting) -> i32 {
    vm.heap.tables[vm.bound().slot()].array[setting as usize].float() as i32
}

/// Sets each of the settings from `first` on whose argument is not nil, and returns them all.
fn configure(vm: &mut Vm, first: Setting, kinds: &[Kind]) -> Result<Next> {
    vm.require(vm.argument_count() <= kinds.len(), kinds.len() + 1, "found too many arguments")?;
    vm.keep_arguments(kinds.len());
    let settings = vm.bound().slot();
    for (offset, &kind) in kinds.iter().enumerate() {
        let (index, at) = (offset + 1, first as usize + offset);
        let value = match (vm.argument(index), kind) {
            (Value::NIL, _) => vm.heap.tables[settings].array[at].float() as i32,
            (truth @ (Value::TRUE | Value::FALSE), Kind::Switch(_)) => truth.is_truthy().into(),
            (_, Kind::Switch(words)) => vm.option_argument(index, words)? as i32,
            (_, Kind::Integer(low, high)) => {
                let value = vm.int_argument(index, None)?;
                if !(low..=high).contains(&value) {
                    let range = [digits(low.into()), digits(high.into())];
                    return Err(vm.bad_argument(
                        1,
                        &fill("expected integer between {} and {}", &[&range[0], &range[1]]),
                    ));
                }
                value
            }
        };
        vm.heap.tables[settings].array[at] = value.into();
        let shown = match kind {
            Kind::Switch(_) if value == 2 => vm.string(b"null")?,
            Kind::Switch(_) => (value == 1).into(),
            Kind::Integer(..) => value.into(),
        };
        vm.set_argument(index, shown);
    }
    Ok(Next::Return(vm.slot_of(1)))
}
