//! A machine as Redis sets it up: the `redis` table, and globals that can be neither added nor changed.

use super::api::{self, Api};
use super::{Kind, Settings};
use crate::engine::REDIS_VERSION;
use crate::error::{Error, Result};
use crate::lua::{self, Abort, Limits, Pin, TableId, Value, Vm};
use crate::memory;

const LOG_LEVELS: &[(&str, i32)] =
    &[("LOG_DEBUG", 0), ("LOG_VERBOSE", 1), ("LOG_NOTICE", 2), ("LOG_WARNING", 3)];
const REPLICATION_TARGETS: &[(&str, i32)] =
    &[("REPL_NONE", 0), ("REPL_AOF", 1), ("REPL_SLAVE", 2), ("REPL_REPLICA", 2), ("REPL_ALL", 3)];

impl Settings {
    pub(super) fn work_allowed(&self) -> i64 {
        if self.work_limit == 0 { i64::MAX } else { self.work_limit }
    }

    pub(super) fn limits(&self) -> Limits {
        Limits { memory: self.memory_limit, overdraft: self.work_allowed() }
    }
}

pub fn abort_text(reason: Abort) -> &'static [u8] {
    match reason {
        Abort::Memory => {
            b"ERR Script ended for using more memory than script-memory-limit, maxmemory or the host allows"
        }
        Abort::Work => b"ERR Script ended for doing more work than script-work-limit allows",
    }
}

/// Making values fails only at a limit.
#[inline(never)]
pub fn limit_error(error: lua::Error) -> Error {
    Error::join(&[abort_text(if let lua::Error::Abort(reason) = error { reason } else { Abort::Memory })])
}

/// The machine in `slot`, made now if there is none, with fresh limits.
pub fn open<'a>(slot: &'a mut Option<Box<Vm>>, kind: Kind, settings: &Settings) -> Result<&'a mut Vm> {
    let vm = match slot {
        Some(vm) => vm,
        None => slot.insert(create(kind).map_err(limit_error)?),
    };
    vm.set_limits(settings.limits());
    Ok(vm)
}

/// `problem` starts the message of a syntax error.
pub fn compile(vm: &mut Vm, code: &[u8], chunk: &str, problem: &str) -> Result<Pin> {
    let compiled = match vm.compile(code, chunk.as_bytes()) {
        Ok(function) => Ok(vm.pin(function)),
        Err(lua::Error::Raised(message)) => Err(Error::join(&[problem.as_bytes(), text_of(vm, message)])),
        Err(error) => Err(limit_error(error)),
    };
    vm.collect_if_due();
    compiled
}

/// A string or a number as the C string that Redis takes it for. Empty for anything else.
#[inline(never)]
pub fn text_of(vm: &mut Vm, value: Value) -> &[u8] {
    let id = vm.to_string(value).ok().flatten();
    memory::quotable(crate::error::quoted(id.map_or(&[], |id| vm.bytes(id)), usize::MAX))
}

fn create(kind: Kind) -> lua::Result<Box<Vm>> {
    let mut vm = Box::new(Vm::new()?);
    let (globals, redis, os) = (vm.globals(), redis_table(&mut vm, api::RUNNING)?, vm.new_table(0, 1)?);
    add_numbers(&mut vm, redis, REPLICATION_TARGETS)?;
    if kind == Kind::Script {
        add_functions(&mut vm, redis, api::ONLY_IN_SCRIPTS)?;
    }
    add_functions(&mut vm, os, &[("clock", Api::Clock)])?;
    vm.set_field(globals, "os", os.into())?;
    vm.set_field(globals, "redis", redis.into())?;
    refuse_unknown_names(&mut vm, globals)?;
    vm.freeze(globals.into());
    Ok(vm)
}

/// All that a library sees while it is being loaded.
pub fn loading_globals(vm: &mut Vm) -> lua::Result<TableId> {
    let (globals, redis) = (vm.new_table(0, 1)?, redis_table(vm, api::LOADING)?);
    vm.set_field(globals, "redis", redis.into())?;
    refuse_unknown_names(vm, redis)?;
    refuse_unknown_names(vm, globals)?;
    vm.freeze(globals.into());
    Ok(globals)
}

fn redis_table(vm: &mut Vm, functions: &[(&str, Api)]) -> lua::Result<TableId> {
    let redis = vm.new_table(0, 0)?;
    add_functions(vm, redis, functions)?;
    add_numbers(vm, redis, LOG_LEVELS)?;
    let number = REDIS_VERSION.split('.').fold(0, |sum, part| sum << 8 | part.parse().unwrap_or(0));
    add_numbers(vm, redis, &[("REDIS_VERSION_NUM", number)])?;
    let version = vm.string(REDIS_VERSION.as_bytes())?;
    vm.set_field(redis, "REDIS_VERSION", version)?;
    Ok(redis)
}

#[inline(never)]
fn add_functions(vm: &mut Vm, table: TableId, functions: &[(&str, Api)]) -> lua::Result<()> {
    functions.iter().try_for_each(|&(name, api)| vm.set_field(table, name, Value::host_function(api as u32)))
}

#[inline(never)]
fn add_numbers(vm: &mut Vm, table: TableId, numbers: &[(&str, i32)]) -> lua::Result<()> {
    numbers.iter().try_for_each(|&(name, number)| vm.set_field(table, name, number.into()))
}

#[inline(never)]
fn refuse_unknown_names(vm: &mut Vm, table: TableId) -> lua::Result<()> {
    let metatable = vm.new_table(0, 1)?;
    vm.set_metatable(table, metatable.into());
    add_functions(vm, metatable, &[("__index", Api::UnknownName)])
}
