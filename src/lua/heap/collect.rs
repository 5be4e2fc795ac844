//! Mark and sweep, all at once, with an explicit work list.

use super::arena::Slots;
use super::{Closure, Heap, Name, Native, PERMANENT_STRINGS};
use crate::lua::value::{StrId, TableId, Value, tag};
use crate::lua::vm::Thread;

struct Collector<'a> {
    heap: &'a mut Heap,
    /// Marked objects whose contents are not marked yet.
    pending: Vec<Value>,
    /// Tables that may refer to what is about to be freed: weak ones, and those with removed entries.
    to_clean: Vec<u32>,
    live: usize,
}

impl Heap {
    /// Frees all that neither the running thread nor `roots` reach.
    pub fn collect(&mut self, running: &mut Thread, roots: &[&[Value]]) {
        let string_metatable = self.string_metatable;
        let mut collector = Collector { heap: self, pending: Vec::new(), to_clean: Vec::new(), live: 0 };
        (0..PERMANENT_STRINGS).for_each(|slot| collector.mark(StrId(slot).into()));
        collector.mark(string_metatable);
        roots.iter().copied().flatten().for_each(|&root| collector.mark(root));
        collector.trace_thread(running);
        while let Some(object) = collector.pending.pop() {
            collector.trace(object);
        }
        while let Some(table) = collector.to_clean.pop() {
            collector.clean(table);
        }
        let live = collector.live;
        let slots = self.strings.sweep()
            + self.tables.sweep()
            + self.closures.sweep()
            + self.natives.sweep()
            + self.cells.sweep()
            + self.protos.sweep()
            + self.threads.sweep();
        self.meter.collected(live, slots);
    }

    fn slots_of(&mut self, value: Value) -> Option<&mut Slots> {
        Some(match value.tag() {
            tag::STRING => &mut self.strings.entries.slots,
            tag::TABLE => &mut self.tables.slots,
            tag::CLOSURE => &mut self.closures.slots,
            tag::NATIVE => &mut self.natives.slots,
            tag::CELL => &mut self.cells.slots,
            tag::PROTO => &mut self.protos.slots,
            tag::THREAD => &mut self.threads.slots,
            _ => return None,
        })
    }
}

impl Collector<'_> {
    #[inline(never)]
    fn mark(&mut self, value: Value) {
        if self.heap.slots_of(value).is_some_and(|slots| slots.mark(value.slot())) {
            match value.as_string() {
                Some(id) => self.live += self.heap.strings.entries[id.0].size(),
                None => self.pending.push(value),
            }
        }
    }

    #[inline(never)]
    fn is_garbage(&mut self, value: Value) -> bool {
        self.heap.slots_of(value).is_some_and(|slots| !slots.is_marked(value.slot()))
    }

    fn trace(&mut self, object: Value) {
        let slot = object.slot();
        match object.tag() {
            tag::TABLE => self.trace_table(slot),
            tag::CLOSURE => {
                let Closure { proto, ref upvalues } = self.heap.closures[slot];
                self.live += size_of::<Closure>() + size_of_val(&**upvalues);
                for index in 0..upvalues.len() {
                    self.mark(self.heap.closures[slot].upvalues[index]);
                }
                self.mark(Value::tagged(tag::PROTO, proto));
            }
            tag::NATIVE => {
                self.live += size_of::<Native>();
                self.mark(self.heap.natives[slot].bound);
            }
            tag::CELL => {
                self.live += size_of::<Value>();
                self.mark(self.heap.cells[slot]);
            }
            tag::PROTO => {
                let proto = core::mem::take(&mut self.heap.protos[slot]);
                self.live += proto.size();
                self.mark(proto.chunk);
                proto.code.iter().for_each(|instruction| self.mark(instruction.k));
                proto.names.iter().filter_map(|operand| operand.name).for_each(|name| self.mark(name.into()));
                self.heap.protos[slot] = proto;
            }
            _ => {
                let mut thread = core::mem::take(&mut self.heap.threads[slot]);
                self.trace_thread(&mut thread);
                self.heap.threads[slot] = thread;
            }
        }
    }

    #[inline(never)]
    fn trace_thread(&mut self, thread: &mut Thread) {
        self.live += thread.size();
        self.mark(thread.resumer);
        let extent = thread.extent(&self.heap.protos);
        // What is left above the frames must not outlive its objects: a later frame would cover it.
        thread.stack[extent..].fill(Value::NIL);
        thread.stack[..extent].iter().for_each(|&value| self.mark(value));
    }

    fn trace_table(&mut self, slot: u32) {
        let mode = self.heap.metamethod(TableId(slot).into(), Name::Mode).as_string();
        let is_weak = |letter| mode.is_some_and(|mode| self.heap.strings[mode].contains(&letter));
        let (weak_keys, weak_values) = (is_weak(b'k'), is_weak(b'v'));
        let mut needs_cleaning = weak_keys || weak_values;
        let table = core::mem::take(&mut self.heap.tables[slot]);
        self.live += table.size();
        self.mark(table.metatable);
        // Strings are values, not objects, so a weak table keeps them.
        let mut hold = |value: Value, weakly: bool| {
            if value.as_number().is_none() && (!weakly || value.as_string().is_some()) {
                self.mark(value);
            }
        };
        table.array.iter().for_each(|&item| hold(item, weak_values));
        for node in &table.nodes {
            if node.value.is_nil() {
                needs_cleaning |= !node.key.is_nil();
            } else {
                hold(node.key, weak_keys);
                hold(node.value, weak_values);
            }
        }
        self.heap.tables[slot] = table;
        if needs_cleaning {
            self.to_clean.push(slot);
        }
    }

    fn clean(&mut self, slot: u32) {
        let mut table = core::mem::take(&mut self.heap.tables[slot]);
        for item in &mut table.array {
            if self.is_garbage(*item) {
                *item = Value::NIL;
            }
        }
        for node in &mut table.nodes {
            if self.is_garbage(node.key) {
                (node.key, node.value) = (Value::DEAD, Value::NIL);
            } else if self.is_garbage(node.value) {
                node.value = Value::NIL;
            }
        }
        self.heap.tables[slot] = table;
    }
}
