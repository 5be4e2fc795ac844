//! Everything a script can allocate, and the meter that bounds it.

mod arena;
mod buffer;
mod collect;
mod meter;
mod strings;
mod table;

pub use arena::Arena;
pub use buffer::Buffer;
pub use meter::{Limits, Meter};
pub use strings::Strings;
pub use table::{Table, array_index};

use super::bytecode::Proto;
use super::error::{Error, Result};
use super::value::{StrId, TYPE_NAMES, TableId, Value, tag};
use super::vm::{NativeFn, Thread};

#[derive(Default)]
pub struct Closure {
    pub proto: u32,
    /// A variable that is never assigned is copied here; any other is shared through a cell.
    pub upvalues: Box<[Value]>,
}

#[derive(Clone, Copy)]
pub struct Native {
    pub run: NativeFn,
    /// State for functions that have some, such as the iterator of `gmatch`.
    pub bound: Value,
}

impl Default for Native {
    fn default() -> Native {
        Native { run: |vm| vm.give_all(&[]), bound: Value::NIL }
    }
}

/// Strings the VM itself looks up. They are interned first, so each one's id is its place here.
#[derive(Clone, Copy)]
pub enum Name {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Pow,
    Neg,
    Index,
    NewIndex,
    Call,
    Concat,
    Equal,
    Less,
    LessEqual,
    Mode,
    Metatable,
    ToString,
}

const NAMES: &str = "__add __sub __mul __div __mod __pow __unm __index __newindex __call __concat __eq __lt \
                     __le __mode __metatable __tostring";
const FIRST_TYPE_NAME: u32 = Name::ToString as u32 + 1;
const PERMANENT_STRINGS: u32 = FIRST_TYPE_NAME + TYPE_NAMES.len() as u32;

#[derive(Default)]
pub struct Heap {
    pub meter: Meter,
    pub strings: Strings,
    pub tables: Arena<Table>,
    pub closures: Arena<Closure>,
    pub natives: Arena<Native>,
    pub cells: Arena<Value>,
    pub protos: Arena<Proto>,
    pub threads: Arena<Thread>,
    pub string_metatable: Value,
    spare_buffer: Vec<u8>,
}

impl Heap {
    pub fn new() -> Result<Heap> {
        let mut heap = Heap::default();
        for name in NAMES.split(' ').chain(TYPE_NAMES) {
            heap.intern(name.as_bytes())?;
        }
        Ok(heap)
    }

    pub fn type_name(value: Value) -> Value {
        StrId(FIRST_TYPE_NAME + value.type_index() as u32).into()
    }

    #[inline(never)]
    pub fn intern(&mut self, bytes: &[u8]) -> Result<StrId> {
        self.strings.intern(bytes, &mut self.meter)
    }

    #[inline(never)]
    pub fn new_table(&mut self, items: usize, fields: usize) -> Result<TableId> {
        let table = Table::with_room(items, fields, &mut self.meter)?;
        self.tables.add(table, &mut self.meter).map(TableId)
    }

    #[inline(never)]
    pub fn new_native(&mut self, run: NativeFn, bound: Value) -> Result<Value> {
        Ok(Value::tagged(tag::NATIVE, self.natives.add(Native { run, bound }, &mut self.meter)?))
    }

    pub fn new_closure(&mut self, proto: u32, upvalues: Box<[Value]>) -> Result<Value> {
        self.meter.allocate(size_of_val(&*upvalues))?;
        Ok(Value::tagged(tag::CLOSURE, self.closures.add(Closure { proto, upvalues }, &mut self.meter)?))
    }

    #[inline(always)]
    pub fn table(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }

    pub fn get(&self, table: TableId, key: Value) -> Value {
        self.table(table).get(key, &self.strings)
    }

    pub fn check_writable(&self, table: TableId) -> Result<()> {
        if self.table(table).read_only { Err(Error::Runtime(READ_ONLY)) } else { Ok(()) }
    }

    /// Stores without metamethods, even in a read-only table.
    #[inline(never)]
    pub fn set(&mut self, table: TableId, key: Value, value: Value) -> Result<()> {
        self.tables[table.0].set(key, value, &self.strings, &mut self.meter)
    }

    pub fn metatable(&self, value: Value) -> Value {
        match value.tag() {
            tag::TABLE => self.tables[value.slot()].metatable,
            tag::STRING => self.string_metatable,
            _ => Value::NIL,
        }
    }

    /// The handler that `value` has for an event, or nil.
    pub fn metamethod(&self, value: Value, name: Name) -> Value {
        let name = StrId(name as u32);
        match self.metatable(value).as_table() {
            Some(metatable) => self.table(metatable).field(name.into(), self.strings.hash(name)),
            None => Value::NIL,
        }
    }
}

const READ_ONLY: &str = "Attempt to modify a readonly table";
