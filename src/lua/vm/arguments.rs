//! What a native or host function uses to read its arguments and give its results.
//!
//! Arguments count from 1. They are the function's slots of the stack, and stay in place while it waits
//! for a call, so a function that calls back into Lua keeps its state in further slots after them.

use super::{Next, Vm};
use crate::lua::error::{Error, Result, fill};
use crate::lua::number;
use crate::lua::value::{StrId, TableId, Value};

/// How many values a native function may have on the stack in Redis.
const MAX_SLOTS: usize = 8000;

impl Vm {
    #[inline]
    pub fn argument_count(&self) -> usize {
        self.thread.top - self.base - 1
    }

    #[inline]
    pub fn arguments(&self) -> &[Value] {
        &self.thread.stack[self.base + 1..self.thread.top]
    }

    /// Nil if it is missing.
    #[inline]
    pub fn argument(&self, index: usize) -> Value {
        self.result(self.base + index)
    }

    /// The value in a slot, or nil if the slot is at the top or beyond.
    #[inline]
    pub(in crate::lua) fn result(&self, slot: usize) -> Value {
        if slot < self.thread.top { self.thread.stack[slot] } else { Value::NIL }
    }

    /// Removes the results of a call, which start at `slot`, and returns the first.
    pub(in crate::lua) fn take_result(&mut self, slot: usize) -> Value {
        let value = self.result(slot);
        self.thread.top = slot;
        value
    }

    pub(in crate::lua) fn slot_of(&self, index: usize) -> usize {
        self.base + index
    }

    pub(in crate::lua) fn arguments_mut(&mut self) -> &mut [Value] {
        &mut self.thread.stack[self.base + 1..self.thread.top]
    }

    pub(in crate::lua) fn set_argument(&mut self, index: usize, value: Value) {
        self.thread.stack[self.base + index] = value;
    }

    /// Drops arguments, or adds nils, to leave `count`.
    #[inline(never)]
    pub(in crate::lua) fn keep_arguments(&mut self, count: usize) {
        (self.argument_count()..count).for_each(|_| self.push(Value::NIL));
        self.thread.top = self.base + 1 + count;
    }

    /// The state bound to the running native function.
    pub(in crate::lua) fn bound(&self) -> Value {
        self.heap.natives[self.thread.stack[self.base].slot()].bound
    }

    #[inline]
    pub(in crate::lua) fn push(&mut self, value: Value) {
        match self.thread.stack.get_mut(self.thread.top) {
            Some(slot) => *slot = value,
            None => self.push_beyond(value),
        }
        self.thread.top += 1;
    }

    #[cold]
    fn push_beyond(&mut self, value: Value) {
        self.heap.meter.bytes += size_of::<Value>();
        self.thread.stack.push(value);
    }

    #[inline(never)]
    pub(in crate::lua) fn insert(&mut self, slot: usize, value: Value) {
        self.push(value);
        self.heap.meter.spend((self.thread.top - slot) / 4);
        self.thread.stack.copy_within(slot..self.thread.top - 1, slot + 1);
        self.thread.stack[slot] = value;
    }

    /// Whether `count` more values may be pushed.
    pub(in crate::lua) fn has_room(&mut self, count: i64) -> bool {
        self.heap.meter.spend(count.clamp(0, MAX_SLOTS as i64) as usize);
        count <= MAX_SLOTS as i64 - self.argument_count() as i64
    }

    /// Returns one value.
    #[inline(never)]
    pub fn give(&mut self, value: Value) -> Result<Next> {
        self.push(value);
        Ok(Next::Return(self.thread.top - 1))
    }

    #[inline(never)]
    pub fn give_all(&mut self, values: &[Value]) -> Result<Next> {
        let first = self.thread.top;
        values.iter().for_each(|&value| self.push(value));
        Ok(Next::Return(first))
    }

    #[inline(never)]
    pub fn give_string(&mut self, bytes: &[u8]) -> Result<Next> {
        let string = self.string(bytes)?;
        self.give(string)
    }

    #[inline(never)]
    pub(in crate::lua) fn wrong_type(&mut self, index: usize, expected: &str) -> Error {
        let found = if index > self.argument_count() { "no value" } else { self.argument(index).type_name() };
        self.bad_argument(index, &fill("{} expected, got {}", &[expected.as_bytes(), found.as_bytes()]))
    }

    pub(in crate::lua) fn require(&mut self, holds: bool, index: usize, problem: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.bad_argument(index, problem.as_bytes())) }
    }

    #[inline(never)]
    pub(in crate::lua) fn any_argument(&mut self, index: usize) -> Result<Value> {
        self.require(index <= self.argument_count(), index, "value expected")?;
        Ok(self.argument(index))
    }

    #[inline(never)]
    pub(in crate::lua) fn table_argument(&mut self, index: usize) -> Result<TableId> {
        self.argument(index).as_table().ok_or_else(|| self.wrong_type(index, "table"))
    }

    #[inline(never)]
    pub(in crate::lua) fn function_argument(&mut self, index: usize) -> Result<Value> {
        let value = self.argument(index);
        if value.is_function() { Ok(value) } else { Err(self.wrong_type(index, "function")) }
    }

    pub(in crate::lua) fn number_argument(&mut self, index: usize) -> Result<f64> {
        self.to_number(self.argument(index)).ok_or_else(|| self.wrong_type(index, "number"))
    }

    /// A number cast to C's `long`, or `default` if there is one and the argument is nil.
    #[inline(never)]
    pub(in crate::lua) fn long_argument(&mut self, index: usize, default: Option<i64>) -> Result<i64> {
        match default {
            Some(default) if self.argument(index).is_nil() => Ok(default),
            _ => self.number_argument(index).map(number::truncate),
        }
    }

    /// The same, cut to C's `int`.
    pub(in crate::lua) fn int_argument(&mut self, index: usize, default: Option<i32>) -> Result<i32> {
        Ok(self.long_argument(index, default.map(i64::from))? as i32)
    }

    /// A string. A number is turned into one where it is.
    #[inline(never)]
    pub(in crate::lua) fn string_argument(&mut self, index: usize) -> Result<StrId> {
        let Some(id) = self.to_string(self.argument(index))? else {
            return Err(self.wrong_type(index, "string"));
        };
        self.set_argument(index, id.into());
        Ok(id)
    }

    #[inline(never)]
    pub(in crate::lua) fn optional_string(&mut self, index: usize) -> Result<Option<StrId>> {
        if self.argument(index).is_nil() { Ok(None) } else { self.string_argument(index).map(Some) }
    }

    /// Which of the space-separated `options` a string argument is.
    pub(in crate::lua) fn option_argument(&mut self, index: usize, options: &str) -> Result<usize> {
        let id = self.string_argument(index)?;
        let given = &self.heap.strings[id];
        match options.split(' ').position(|option| option.as_bytes() == given) {
            Some(choice) => Ok(choice),
            None => Err(self.bad_argument(index, &fill("invalid option '{}'", &[given]))),
        }
    }
}
