//! Making and reading values from Rust. Nothing here runs a metamethod or the collector.

use super::Vm;
use crate::lua::compile::compile;
use crate::lua::error::Result;
use crate::lua::number;
use crate::lua::value::{StrId, TableId, Value, tag};

/// Keeps a value from the collector until it is given to [`Vm::unpin`].
#[derive(Clone, Copy)]
pub struct Pin(u32);

impl Vm {
    /// Compiles source to a function. `chunk` names it in messages: `@name` is shown as `name`.
    pub fn compile(&mut self, source: &[u8], chunk: &[u8]) -> Result<Value> {
        let chunk = self.heap.intern(chunk)?;
        compile(&mut self.heap, source, chunk)
    }

    #[inline(never)]
    pub fn pin(&mut self, value: Value) -> Pin {
        let index = self.unpinned.pop().unwrap_or_else(|| {
            self.pinned.push(Value::NIL);
            self.pinned.len() as u32 - 1
        });
        self.pinned[index as usize] = value;
        Pin(index)
    }

    pub fn pinned(&self, pin: Pin) -> Value {
        self.pinned[pin.0 as usize]
    }

    #[inline(never)]
    pub fn unpin(&mut self, pin: Pin) {
        self.pinned[pin.0 as usize] = Value::NIL;
        self.unpinned.push(pin.0);
    }

    pub fn globals(&self) -> TableId {
        self.globals
    }

    /// Gives all code other globals, and returns the old ones, which the caller must pin to use again.
    pub fn replace_globals(&mut self, globals: TableId) -> TableId {
        core::mem::replace(&mut self.globals, globals)
    }

    /// Counts memory that the embedder takes for the script, until the next collection.
    pub fn count_memory(&mut self, bytes: usize) -> Result<()> {
        self.heap.meter.allocate(bytes)
    }

    /// Counts work done for the script, in units of about one instruction.
    pub fn spend(&mut self, work: usize) {
        self.heap.meter.spend(work);
    }

    /// The same, in a step that could go on for very long: it fails past the overdraft.
    pub fn charge(&mut self, work: usize) -> Result<()> {
        self.heap.meter.charge(work)
    }

    pub fn string(&mut self, bytes: &[u8]) -> Result<Value> {
        self.heap.intern(bytes).map(Value::from)
    }

    pub fn bytes(&self, id: StrId) -> &[u8] {
        &self.heap.strings[id]
    }

    /// A number, or a string that spells one.
    #[inline]
    pub fn to_number(&mut self, value: Value) -> Option<f64> {
        value.as_number().or_else(|| self.parse_number(value))
    }

    #[inline(never)]
    fn parse_number(&mut self, value: Value) -> Option<f64> {
        let text = &self.heap.strings[value.as_string()?];
        self.heap.meter.spend(8 + text.len());
        number::parse(text)
    }

    /// A string, or a number as a string.
    #[inline(never)]
    pub fn to_string(&mut self, value: Value) -> Result<Option<StrId>> {
        if value.as_number().is_none() {
            return Ok(value.as_string());
        }
        let mut buffer = self.heap.buffer();
        buffer.add_value(&mut self.heap, value)?;
        Ok(self.heap.finish(buffer)?.as_string())
    }

    /// What `tostring` gives for a value without `__tostring`.
    pub fn describe(&mut self, value: Value) -> Result<StrId> {
        if let Some(id) = self.to_string(value)? {
            return Ok(id);
        }
        let text = match value {
            Value::NIL => "nil",
            Value::TRUE => "true",
            Value::FALSE => "false",
            Value::NULL => "userdata: (nil)",
            _ => {
                let address = u64::from(tag::CONSTANT - value.tag()) << 44 | u64::from(value.slot()) << 4;
                let mut text = [value.type_name().as_bytes(), b": 0x"].concat();
                text.extend(
                    (0..12).rev().map(|place| b"0123456789abcdef"[(address >> (place * 4)) as usize & 15]),
                );
                return self.heap.intern(&text);
            }
        };
        self.heap.intern(text.as_bytes())
    }

    /// A table with room for the keys 1 to `items`, and `fields` others.
    pub fn new_table(&mut self, items: usize, fields: usize) -> Result<TableId> {
        self.heap.new_table(items, fields)
    }

    pub fn get(&self, table: TableId, key: Value) -> Value {
        self.heap.get(table, key)
    }

    /// Stores even in a read-only table.
    pub fn set(&mut self, table: TableId, key: Value, value: Value) -> Result<()> {
        self.heap.set(table, key, value)
    }

    #[inline(never)]
    pub fn field(&self, table: TableId, name: &str) -> Value {
        self.heap.strings.find(name.as_bytes()).map_or(Value::NIL, |name| self.get(table, name.into()))
    }

    /// Stores even in a read-only table.
    #[inline(never)]
    pub fn set_field(&mut self, table: TableId, name: &str, value: Value) -> Result<()> {
        let key = self.string(name.as_bytes())?;
        self.set(table, key, value)
    }

    /// False only if all the table's keys are array indexes.
    pub fn has_fields(&self, table: TableId) -> bool {
        !self.heap.table(table).nodes.is_empty()
    }

    /// The `#` operator.
    #[inline(never)]
    pub fn length(&self, table: TableId) -> usize {
        self.heap.table(table).length(&self.heap.strings)
    }

    /// The next key and value in the order of `pairs`. `position` starts at 0.
    #[inline(never)]
    pub fn next_entry(&mut self, table: TableId, position: &mut usize) -> Option<(Value, Value)> {
        let from = *position;
        let entry = self.heap.table(table).advance(position);
        self.heap.meter.spend(*position - from);
        entry
    }

    pub fn set_metatable(&mut self, table: TableId, metatable: Value) {
        self.heap.tables[table.0].metatable = metatable;
    }

    /// Makes read-only a table, its metatable and every table they lead to.
    pub fn freeze(&mut self, table: Value) {
        let mut pending = vec![table];
        while let Some(value) = pending.pop() {
            if let Some(table) = value.as_table().map(|id| &mut self.heap.tables[id.0])
                && !core::mem::replace(&mut table.read_only, true)
            {
                pending.push(table.metatable);
                pending.extend(table.nodes.iter().map(|node| node.value));
            }
        }
    }
}
