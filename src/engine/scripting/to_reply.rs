//! A script's result as a reply. No metamethod runs.

use super::from_reply::COUNTED;
use super::sandbox::text_of;
use crate::engine::Engine;
use crate::lua::{self, Abort, TableId, Value, Vm};
use crate::resp::{Mark, Protocol, Reply};

const MAX_DEPTH: usize = 1000;

pub struct Replier<'a> {
    pub engine: &'a mut Engine,
    pub vm: &'a mut Vm,
    /// The protocol that the script chose, which decides what its booleans mean.
    pub protocol: Protocol,
    pub start: Mark,
    pub has_failed: bool,
}

impl Replier<'_> {
    /// `source` is the value that the script raised or returned.
    pub fn error(&mut self, text: &[u8], source: Value) {
        self.has_failed = true;
        if !source.as_table().is_some_and(|table| self.vm.field(table, COUNTED) == Value::TRUE) {
            self.engine.stats.count_error(text);
        }
        self.engine.reply.error(text);
    }

    pub fn value(&mut self, value: Value, depth: usize) -> lua::Result<()> {
        let reply = &mut self.engine.reply;
        // Tables that share parts, or hold themselves, can stand for far more than they take.
        if reply.check().is_err() || reply.since(self.start).len() > self.engine.config.scripts.memory_limit {
            return Err(lua::Error::Abort(Abort::Memory));
        }
        self.vm.charge(16)?;
        match value {
            _ if let Some(id) = value.as_string() => reply.bulk(self.vm.bytes(id)),
            _ if let Some(number) = value.as_number() => reply.int(lua::truncate(number)),
            _ if let Some(table) = value.as_table() => return self.table(table, depth + 1),
            Value::TRUE | Value::FALSE if self.protocol == Protocol::Resp3 => {
                reply.boolean(value.is_truthy())
            }
            Value::TRUE => reply.int(1),
            _ => reply.null(),
        }
        Ok(())
    }

    fn table(&mut self, table: TableId, depth: usize) -> lua::Result<()> {
        if depth > MAX_DEPTH {
            self.error(b"ERR reached lua stack limit", Value::NIL);
            return Ok(());
        }
        if self.vm.has_fields(table) {
            self.vm.charge(100)?;
            if self.typed_scalar(table).is_some() {
                return Ok(());
            }
            if let Some(map) = self.vm.field(table, "map").as_table() {
                return self.entries(map, true, depth);
            }
            if let Some(set) = self.vm.field(table, "set").as_table() {
                return self.entries(set, false, depth);
            }
        }
        let length = (1usize..).take_while(|&index| !self.vm.get(table, index.into()).is_nil()).count();
        self.engine.reply.array(length);
        for index in 1..length + 1 {
            self.value(self.vm.get(table, index.into()), depth)?;
        }
        Ok(())
    }

    fn entries(&mut self, table: TableId, with_values: bool, depth: usize) -> lua::Result<()> {
        let mut position = 0;
        let count = std::iter::from_fn(|| self.vm.next_entry(table, &mut position)).count();
        (if with_values { Reply::map } else { Reply::set })(&mut self.engine.reply, count);
        position = 0;
        while let Some((key, value)) = self.vm.next_entry(table, &mut position) {
            self.value(key, depth)?;
            if with_values {
                self.value(value, depth)?;
            }
        }
        Ok(())
    }

    /// Writes a table such as `{ ok = 'OK' }`. None if it is no such table.
    #[inline(never)]
    fn typed_scalar(&mut self, table: TableId) -> Option<()> {
        let (vm, reply) = (&mut *self.vm, &mut self.engine.reply);
        if let Some(id) = vm.field(table, "err").as_string() {
            let mut text = text_of(vm, id.into()).to_vec();
            while text.pop_if(|byte| matches!(byte, b'\r' | b'\n')).is_some() {}
            self.error(&text, table.into());
        } else if let Some(id) = vm.field(table, "ok").as_string() {
            reply.simple(crate::error::quoted(vm.bytes(id), usize::MAX));
        } else if let Some(number) = vm.field(table, "double").as_number() {
            reply.double(number);
        } else if let Some(id) = vm.field(table, "big_number").as_string() {
            reply.big_number(vm.bytes(id));
        } else {
            let parts = vm.field(table, "verbatim_string").as_table()?;
            let (format, text) =
                (vm.field(parts, "format").as_string()?, vm.field(parts, "string").as_string()?);
            let mark = reply.mark();
            reply.verbatim(vm.bytes(text));
            let written = reply.since_mut(mark);
            if written.starts_with(b"=") {
                let format = text_of(vm, format.into()).iter().chain(b"   ").take(3);
                written
                    .iter_mut()
                    .skip_while(|byte| **byte != b't')
                    .zip(format)
                    .for_each(|(old, new)| *old = *new);
            }
        }
        Some(())
    }
}
