//! Running a library's code, whose one job is to call `redis.register_function`.

use super::api::{Api, call_standalone, raise};
use super::run::raised_text;
use super::sandbox::{self, abort_text, limit_error, text_of};
use super::{Flags, WORK_PER_MILLISECOND};
use crate::error::{Error, Result};
use crate::lua::{self, Host, Next, Outcome, Pin, TableId, Value, Vm};

/// Redis allows half a second.
const MOST_WORK: i64 = 500 * WORK_PER_MILLISECOND;
pub const BAD_NAME: &str = "Library names can only contain letters, numbers, or underscores(_) and must be at least one character long";

pub struct Function {
    pub name: Box<[u8]>,
    pub description: Option<Box<[u8]>>,
    pub flags: Flags,
    pub(super) code: Pin,
}

pub fn is_valid_name(name: &[u8]) -> bool {
    !name.is_empty() && name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// Runs the code with `globals` in place of the usual ones. The functions that it registers are pinned.
pub fn register_all(vm: &mut Vm, globals: TableId, code: &[u8]) -> Result<Vec<Function>> {
    let chunk = sandbox::compile(vm, code, "@user_function", "ERR Error compiling function: ")?;
    let started = vm.start(vm.pinned(chunk), &[]);
    vm.unpin(chunk);
    started.map_err(limit_error)?;
    let usual = vm.replace_globals(globals);
    let usual_pin = vm.pin(usual.into());
    let mut registrar = Registrar(Vec::new());
    let (outcome, _) = vm.run(&mut registrar, MOST_WORK);
    vm.abandon();
    vm.replace_globals(usual);
    vm.unpin(usual_pin);
    let problem = match outcome {
        Outcome::Returned(_) => return Ok(registrar.0),
        Outcome::Failed(error, _) => raised_text(vm, error),
        Outcome::Paused => b"ERR FUNCTION LOAD timeout".to_vec(),
        Outcome::Aborted(reason, _) => abort_text(reason).to_vec(),
    };
    registrar.0.iter().for_each(|function| vm.unpin(function.code));
    vm.collect();
    Err(Error::join(&[b"ERR Error registering functions: ", &problem]))
}

struct Registrar(Vec<Function>);

#[derive(Default)]
struct Declaration {
    name: Option<Box<[u8]>>,
    callback: Option<Value>,
    description: Option<Box<[u8]>>,
    flags: Flags,
}

type Checked<T> = std::result::Result<T, &'static str>;

impl Host for Registrar {
    fn call(&mut self, vm: &mut Vm, id: u32) -> lua::Result<Next> {
        match Api::from_id(id) {
            Api::RegisterFunction => {
                vm.charge(1000 + self.0.len() * 4)?;
                self.register(vm).map_err(|problem| raise(vm, problem))?;
                vm.give_all(&[])
            }
            api => call_standalone(vm, api),
        }
    }
}

impl Registrar {
    fn register(&mut self, vm: &mut Vm) -> Checked<()> {
        let declaration = match *vm.arguments() {
            [named] => read_named(vm, named)?,
            [name, callback] => Declaration {
                name: Some(string(vm, name, "first argument to redis.register_function must be a string")?),
                callback: Some(function(
                    callback,
                    "second argument to redis.register_function must be a function",
                )?),
                ..Declaration::default()
            },
            _ => return Err("wrong number of arguments to redis.register_function"),
        };
        let Declaration { name, callback, description, flags } = declaration;
        let name = name.ok_or("redis.register_function must get a function name argument")?;
        let callback = callback.ok_or("redis.register_function must get a callback argument")?;
        if !is_valid_name(&name) {
            return Err(BAD_NAME);
        }
        if self.0.iter().any(|other| other.name.eq_ignore_ascii_case(&name)) {
            return Err("Function already exists in the library");
        }
        self.0.push(Function { name, description, flags, code: vm.pin(callback) });
        Ok(())
    }
}

#[inline(never)]
fn string(vm: &mut Vm, value: Value, problem: &'static str) -> Checked<Box<[u8]>> {
    let id = vm.to_string(value).ok().flatten().ok_or(problem)?;
    // The copy lives as long as the library, so it counts as the script's memory.
    vm.count_memory(vm.bytes(id).len()).map_err(|_| "the library is too large for script-memory-limit")?;
    Ok(vm.bytes(id).into())
}

fn function(value: Value, problem: &'static str) -> Checked<Value> {
    if value.is_function() { Ok(value) } else { Err(problem) }
}

fn read_named(vm: &mut Vm, arguments: Value) -> Checked<Declaration> {
    let table = arguments.as_table().ok_or(
        "calling redis.register_function with a single argument is only applicable to Lua table (representing \
         named arguments).",
    )?;
    let (mut declaration, mut position) = (Declaration::default(), 0);
    while let Some((key, value)) = vm.next_entry(table, &mut position) {
        let key = string(vm, key, "named argument key given to redis.register_function is not a string")?;
        match &key.to_ascii_lowercase()[..] {
            b"function_name" => {
                let problem = "function_name argument given to redis.register_function must be a string";
                declaration.name = Some(string(vm, value, problem)?);
            }
            b"description" => {
                let problem = "description argument given to redis.register_function must be a string";
                declaration.description = Some(string(vm, value, problem)?);
            }
            b"callback" => {
                let problem = "callback argument given to redis.register_function must be a function";
                declaration.callback = Some(function(value, problem)?);
            }
            b"flags" => declaration.flags = read_flags(vm, value)?,
            _ => return Err("unknown argument given to redis.register_function"),
        }
    }
    Ok(declaration)
}

fn read_flags(vm: &mut Vm, list: Value) -> Checked<Flags> {
    let problem = "flags argument to redis.register_function must be a table representing function flags";
    let (list, mut flags) = (list.as_table().ok_or(problem)?, Flags::default());
    for index in 1usize.. {
        match vm.get(list, index.into()) {
            Value::NIL => break,
            name if flags.add(&text_of(vm, name).to_ascii_lowercase()) => {}
            _ => return Err("unknown flag given"),
        }
    }
    Ok(flags)
}
