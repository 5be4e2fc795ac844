//! The inner loop: the common case of each instruction, and calls between Lua functions.
//!
//! It neither allocates nor fails. Whatever might is left to `slow`, which runs the same instruction again
//! in full. Few values stay live here, which is what lets a wasm compiler keep them in registers.

use super::Vm;
use super::calls::MAX_FRAMES;
use super::thread::{Frame, Thread, WINDOW};
use crate::lua::bytecode::{MULTIPLE, Op};
use crate::lua::heap::{Heap, Name, array_index};
use crate::lua::number::modulo;
use crate::lua::value::{Value, tag};

/// Follows `__index` through tables, for a key that `object` itself lacks. None if that is not enough.
#[inline(never)]
fn inherited(heap: &Heap, mut object: Value, key: Value) -> Option<Value> {
    for _ in 0..8 {
        let parent = heap.metamethod(object, Name::Index);
        if parent.is_nil() {
            return object.as_table().map(|_| Value::NIL);
        }
        let value = heap.get(parent.as_table()?, key);
        if !value.is_nil() {
            return Some(value);
        }
        object = parent;
    }
    None
}

#[inline(always)]
fn get_field(heap: &Heap, object: Value, key: Value, hash: u32) -> Option<Value> {
    if let Some(id) = object.as_table() {
        let table = heap.table(id);
        let value = table.field(key, hash);
        if !value.is_nil() || table.metatable.is_nil() {
            return Some(value);
        }
    }
    inherited(heap, object, key)
}

#[inline(always)]
fn get_index(heap: &Heap, object: Value, key: Value) -> Option<Value> {
    let table = heap.table(object.as_table()?);
    let value = match table.array.get(array_index(key)) {
        Some(&item) => item,
        None => table.get(key, &heap.strings),
    };
    (!value.is_nil() || table.metatable.is_nil()).then_some(value)
}

impl Vm {
    /// Returns true at an instruction for `slow`, with `pc` just after it, and false when out of fuel.
    #[inline(never)]
    pub(super) fn run_fast(&mut self) -> bool {
        let Vm { heap, thread: Thread { stack, frames, top, .. }, globals, iterators, .. } = self;
        'frame: loop {
            let Some(frame) = frames.last() else { return false };
            let Some(registers) = stack[frame.base as usize..].first_chunk_mut::<WINDOW>() else {
                return false;
            };
            let code = &*heap.protos[frame.proto].code;
            let mut pc = frame.pc as usize;
            let has_fuel = loop {
                let instruction = &code[pc];
                pc += 1;
                macro_rules! register {
                    ($field:ident $(+ $offset:expr)?) => { registers[usize::from(instruction.$field) $(+ $offset)?] };
                }
                macro_rules! or_slow {
                    ($option:expr) => {
                        match $option {
                            Some(value) => value,
                            None => break true,
                        }
                    };
                }
                macro_rules! arithmetic {
                    ($result:expr) => {{
                        let result: f64 = $result;
                        if result.is_nan() {
                            break true;
                        }
                        register!(a) = Value::number(result);
                    }};
                }
                macro_rules! test {
                    ($holds:expr) => {
                        if u8::from($holds) == instruction.c {
                            pc = instruction.d as usize;
                        }
                    };
                }
                macro_rules! order {
                    ($left:expr, $holds:tt, $fails:tt, $right:expr) => {{
                        let (left, right) = ($left.float(), $right.float());
                        if left $holds right {
                            test!(true)
                        } else if left $fails right {
                            test!(false)
                        } else {
                            break true;
                        }
                    }};
                }
                macro_rules! repeat {
                    () => {{
                        heap.meter.spend(pc - instruction.d as usize);
                        pc = instruction.d as usize;
                        if heap.meter.fuel < 0 {
                            break false;
                        }
                    }};
                }
                match instruction.op {
                    Op::Move => register!(a) = register!(b),
                    Op::Const => register!(a) = instruction.k,
                    Op::GetUpvalue => {
                        register!(a) =
                            heap.closures[registers[0].slot()].upvalues[usize::from(instruction.b)];
                    }
                    Op::GetUpvalueCell => {
                        let cell = heap.closures[registers[0].slot()].upvalues[usize::from(instruction.b)];
                        register!(a) = heap.cells[cell.slot()];
                    }
                    Op::SetUpvalueCell => {
                        let cell = heap.closures[registers[0].slot()].upvalues[usize::from(instruction.b)];
                        heap.cells[cell.slot()] = register!(a);
                    }
                    Op::GetCell => register!(a) = heap.cells[register!(b).slot()],
                    Op::SetCell => heap.cells[register!(b).slot()] = register!(a),
                    Op::GetGlobal => {
                        register!(a) =
                            or_slow!(get_field(heap, (*globals).into(), instruction.k, instruction.d));
                    }
                    Op::GetIndex => register!(a) = or_slow!(get_index(heap, register!(b), register!(c))),
                    Op::GetField => {
                        register!(a) = or_slow!(get_field(heap, register!(b), instruction.k, instruction.d));
                    }
                    Op::GetMethod => {
                        let object = register!(b);
                        register!(a) = or_slow!(get_field(heap, object, instruction.k, instruction.d));
                        register!(a + 1) = object;
                    }
                    Op::SetIndex => {
                        let table = &mut heap.tables[or_slow!(register!(a).as_table()).0];
                        let (read_only, is_plain) = (table.read_only, table.metatable.is_nil());
                        let place = match table.array.get_mut(array_index(register!(b))) {
                            Some(item) => item,
                            None => or_slow!(table.place(register!(b), &heap.strings)),
                        };
                        if read_only || (!is_plain && place.is_nil()) {
                            break true;
                        }
                        *place = register!(c);
                    }
                    Op::SetField => {
                        let table = &mut heap.tables[or_slow!(register!(a).as_table()).0];
                        let at = or_slow!(table.find_field(instruction.k, instruction.d));
                        let place = &mut table.nodes[at].value;
                        if table.read_only || (place.is_nil() && !table.metatable.is_nil()) {
                            break true;
                        }
                        *place = register!(c);
                    }
                    Op::Add => arithmetic!(register!(b).float() + register!(c).float()),
                    Op::Sub => arithmetic!(register!(b).float() - register!(c).float()),
                    Op::Mul => arithmetic!(register!(b).float() * register!(c).float()),
                    Op::Div => arithmetic!(register!(b).float() / register!(c).float()),
                    Op::Mod => arithmetic!(modulo(register!(b).float(), register!(c).float())),
                    Op::AddConst => arithmetic!(register!(b).float() + instruction.k.float()),
                    Op::SubConst => arithmetic!(register!(b).float() - instruction.k.float()),
                    Op::MulConst => arithmetic!(register!(b).float() * instruction.k.float()),
                    Op::DivConst => arithmetic!(register!(b).float() / instruction.k.float()),
                    Op::ModConst => arithmetic!(modulo(register!(b).float(), instruction.k.float())),
                    Op::Neg => arithmetic!(-register!(b).float()),
                    Op::Not => register!(a) = (!register!(b).is_truthy()).into(),
                    Op::Length => {
                        register!(a) = match register!(b).as_table() {
                            Some(id) => heap.table(id).length(&heap.strings).into(),
                            None => heap.strings[or_slow!(register!(b).as_string())].len().into(),
                        };
                    }
                    Op::Jump => pc = instruction.d as usize,
                    Op::Loop => repeat!(),
                    Op::Test => test!(register!(a).is_truthy()),
                    Op::Equal => {
                        let (left, right) = (register!(a), register!(b));
                        if left.raw_equals(right) {
                            test!(true)
                        } else if left.as_table().is_some_and(|id| !heap.table(id).metatable.is_nil()) {
                            break true;
                        } else {
                            test!(false)
                        }
                    }
                    // A constant is never NaN, so equal bits are enough.
                    Op::EqualConst => {
                        test!(register!(a) == instruction.k || register!(a).float() == instruction.k.float());
                    }
                    Op::Less => order!(register!(a), <, >=, register!(b)),
                    Op::LessEqual => order!(register!(a), <=, >, register!(b)),
                    Op::LessConst => order!(register!(a), <, >=, instruction.k),
                    Op::LessEqualConst => order!(register!(a), <=, >, instruction.k),
                    Op::GreaterConst => order!(register!(a), >, <=, instruction.k),
                    Op::GreaterEqualConst => order!(register!(a), >=, <, instruction.k),
                    Op::ForPrepare => {
                        let start = register!(a).float() - register!(a + 2).float();
                        if (start + register!(a + 1).float()).is_nan() {
                            break true;
                        }
                        register!(a) = Value::number(start);
                        pc = instruction.d as usize;
                    }
                    Op::ForLoop => {
                        let (limit, step) = (register!(a + 1).float(), register!(a + 2).float());
                        let index = register!(a).float() + step;
                        if (step > 0.0 && index <= limit) || (step <= 0.0 && limit <= index) {
                            register!(a) = Value::number(index);
                            register!(a + 3) = Value::number(index);
                            repeat!()
                        }
                    }
                    Op::ForCall => {
                        let table = heap.table(or_slow!(register!(a + 1).as_table()));
                        let control = register!(a + 2);
                        let entry = if register!(a) == iterators.ipairs {
                            let index = Value::number(control.float() + 1.0);
                            let item = *or_slow!(table.array.get(array_index(index)));
                            (!item.is_nil()).then_some((index, item))
                        } else {
                            let from = register!(a + 3).slot() as usize;
                            // The body may have moved the entries by adding some.
                            let last = if from == 0 { Value::NIL } else { table.key_at(from - 1) };
                            if register!(a) != iterators.next || last != control {
                                break true;
                            }
                            let mut position = from;
                            let entry = table.advance(&mut position);
                            register!(a + 3) = Value::tagged(0, position as u32);
                            heap.meter.spend(position - from);
                            entry
                        };
                        if instruction.c > 2 {
                            break true;
                        }
                        match entry {
                            Some((key, value)) => {
                                (register!(a + 2), register!(a + 4), register!(a + 5)) = (key, key, value);
                                repeat!()
                            }
                            None => pc += 1,
                        }
                    }
                    Op::ForNext => {
                        if !register!(a + 4).is_nil() {
                            register!(a + 2) = register!(a + 4);
                            repeat!()
                        }
                    }
                    Op::Call => {
                        let callee = register!(a);
                        let index = heap.closures[or_slow!(callee.slot_if(tag::CLOSURE))].proto;
                        let proto = &heap.protos[index];
                        let depth = frames.len();
                        if proto.is_vararg
                            || instruction.b < proto.parameters
                            || instruction.b == MULTIPLE
                            || depth >= frames.capacity().min(MAX_FRAMES)
                            || heap.meter.fuel < 0
                        {
                            break true;
                        }
                        let caller = &mut frames[depth - 1];
                        let base = caller.base + u32::from(instruction.a);
                        if base as usize + WINDOW > stack.len() {
                            break true;
                        }
                        caller.pc = pc as u32;
                        heap.meter.spend(proto.cost as usize);
                        frames.push(Frame {
                            proto: index,
                            pc: 0,
                            base,
                            results: base,
                            wanted: instruction.c,
                            tail_calls: 0,
                        });
                        continue 'frame;
                    }
                    Op::Return => {
                        let &Frame { results, wanted, .. } = or_slow!(frames.last());
                        if instruction.b > 1 || (wanted > 1 && (wanted, instruction.b) != (MULTIPLE, 1)) {
                            break true;
                        }
                        let value = if instruction.b == 1 { register!(a) } else { Value::NIL };
                        stack[results as usize] = value;
                        *top = results as usize + 1;
                        frames.pop();
                        continue 'frame;
                    }
                    Op::NewCell
                    | Op::SetGlobal
                    | Op::NewTable
                    | Op::SetItems
                    | Op::Pow
                    | Op::Concat
                    | Op::TailCall
                    | Op::Closure
                    | Op::Vararg
                    | Op::VarargTable => break true,
                }
            };
            if let Some(frame) = frames.last_mut() {
                frame.pc = pc as u32;
            }
            return has_fuel;
        }
    }
}
