//! The `coroutine` library.

use super::Library;
use super::base::with_position;
use crate::lua::error::{Error, Result};
use crate::lua::value::{Value, tag};
use crate::lua::vm::{Next, Status, Thread, Vm};

pub const FUNCTIONS: &Library = &[
    ("create", |vm| create(vm).and_then(|coroutine| vm.give(coroutine))),
    ("resume", |vm| coroutine_argument(vm).and_then(|coroutine| resume(vm, coroutine, 2))),
    ("running", |vm| vm.give(vm.running)),
    ("status", status),
    ("wrap", wrap),
    ("yield", yield_values),
];

fn create(vm: &mut Vm) -> Result<Value> {
    let body = vm.argument(1);
    vm.require(body.tag() == tag::CLOSURE, 1, "Lua function expected")?;
    let thread = Thread { stack: vec![body], top: 1, ..Thread::default() };
    Ok(Value::tagged(tag::THREAD, vm.heap.threads.add(thread, &mut vm.heap.meter)?))
}

fn wrap(vm: &mut Vm) -> Result<Next> {
    let coroutine = create(vm)?;
    let function = vm.heap.new_native(|vm| resume(vm, vm.bound(), 1), coroutine)?;
    vm.give(function)
}

fn coroutine_argument(vm: &mut Vm) -> Result<Value> {
    vm.require(vm.argument(1).tag() == tag::THREAD, 1, "coroutine expected")?;
    Ok(vm.argument(1))
}

fn status_name(vm: &Vm, coroutine: Value) -> &'static str {
    match vm.status_of(coroutine) {
        Status::Suspended => "suspended",
        Status::Active if coroutine == vm.running => "running",
        Status::Active => "normal",
        Status::Dead => "dead",
    }
}

fn status(vm: &mut Vm) -> Result<Next> {
    let coroutine = coroutine_argument(vm)?;
    vm.give_string(status_name(vm, coroutine).as_bytes())
}

/// Pushes what the thread parked in the slot of `coroutine` has from `first` up, and takes it from there.
fn receive(vm: &mut Vm, coroutine: Value, first: usize) -> Result<()> {
    let giver = &mut vm.heap.threads[coroutine.slot()];
    let values = &giver.stack[first..core::mem::replace(&mut giver.top, first)];
    let (start, end) = (vm.thread.top, vm.thread.top + values.len());
    vm.heap.meter.spend(16 + values.len());
    vm.thread.reserve(end, &mut vm.heap.meter)?;
    vm.thread.stack[start..end].copy_from_slice(values);
    vm.thread.top = end;
    Ok(())
}

fn resume(vm: &mut Vm, coroutine: Value, first_argument: usize) -> Result<Next> {
    if vm.status_of(coroutine) != Status::Suspended {
        let message =
            vm.string(&[b"cannot resume ", status_name(vm, coroutine).as_bytes(), b" coroutine"].concat())?;
        return report_failure(vm, message);
    }
    if vm.is_nested_too_deeply() {
        let message = vm.string(b"C stack overflow")?;
        return report_failure(vm, message);
    }
    let arguments = vm.slot_of(first_argument);
    vm.activate(coroutine);
    let first = vm.thread.top;
    receive(vm, coroutine, arguments)?;
    if !vm.thread.frames.is_empty() {
        // The frame on top is that of `yield`, and these are its results.
        return Ok(Next::Return(first));
    }
    vm.call_protected(
        0,
        |vm, first| hand_back(vm, first, Status::Dead),
        |vm, slot| {
            let error = vm.result(slot);
            vm.suspend(Status::Dead);
            report_failure(vm, error)
        },
    )
}

fn yield_values(vm: &mut Vm) -> Result<Next> {
    if !vm.can_yield() {
        return Err(Error::Runtime("attempt to yield across metamethod/C-call boundary"));
    }
    hand_back(vm, vm.slot_of(1), Status::Suspended)
}

/// Leaves the running coroutine, and returns its values from `first` up from the function that resumed it.
fn hand_back(vm: &mut Vm, first: usize, status: Status) -> Result<Next> {
    let coroutine = vm.suspend(status);
    let results = vm.thread.top;
    if vm.bound().is_nil() {
        vm.push(Value::TRUE);
    }
    receive(vm, coroutine, first)?;
    Ok(Next::Return(results))
}

/// `resume` returns an error; a wrapped coroutine raises it.
fn report_failure(vm: &mut Vm, error: Value) -> Result<Next> {
    if vm.bound().is_nil() {
        vm.give_all(&[Value::FALSE, error])
    } else {
        Err(Error::Raised(with_position(vm, error, 1)?))
    }
}
