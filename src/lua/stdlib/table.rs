//! The `table` library.

use super::{Library, give_buffer, saved, sort};
use crate::lua::error::{Error, Result, digits};
use crate::lua::value::{TableId, Value};
use crate::lua::vm::{Next, Vm};

pub const FUNCTIONS: &Library = &[
    ("concat", concat),
    ("foreach", |vm| start_visit(vm, false)),
    ("foreachi", |vm| start_visit(vm, true)),
    ("getn", |vm| vm.table_argument(1).and_then(|table| vm.give(vm.length(table).into()))),
    ("maxn", maxn),
    ("insert", insert),
    ("remove", remove),
    ("setn", |vm| vm.table_argument(1).and(Err(Error::Library("'setn' is obsolete")))),
    ("sort", sort::sort),
];

fn concat(vm: &mut Vm) -> Result<Next> {
    let separator = vm.optional_string(2)?;
    let table = vm.table_argument(1)?;
    let first = vm.int_argument(3, Some(1))?;
    let last = vm.int_argument(4, Some(vm.length(table) as i32))?;
    let mut buffer = vm.heap.buffer();
    for index in first..=last {
        let item = vm.get(table, index.into());
        if !buffer.add_value(&mut vm.heap, item)? {
            let parts = [item.type_name().as_bytes(), &digits(index.into())];
            return Err(vm.error("invalid value ({}) at index {} in table for 'concat'", &parts));
        }
        if let Some(separator) = separator.filter(|_| index < last) {
            buffer.add(vm.bytes(separator))?;
        }
        vm.heap.meter.spend(4);
    }
    give_buffer(vm, buffer)
}

/// Slots: the table, the function, the position reached, and for `foreachi` the length.
fn start_visit(vm: &mut Vm, by_index: bool) -> Result<Next> {
    let table = vm.table_argument(1)?;
    vm.function_argument(2)?;
    vm.keep_arguments(2);
    vm.push(0.into());
    vm.push(if by_index { vm.length(table).into() } else { Value::NIL });
    visit_next(vm, vm.slot_of(5))
}

fn visit_next(vm: &mut Vm, slot: usize) -> Result<Next> {
    let verdict = vm.take_result(slot);
    if !verdict.is_nil() {
        return vm.give(verdict);
    }
    let (table, mut position) = (TableId(vm.argument(1).slot()), saved(vm, 3));
    let entry = if vm.argument(4).is_nil() {
        vm.next_entry(table, &mut position)
    } else {
        position += 1;
        (position <= saved(vm, 4)).then(|| (position.into(), vm.get(table, position.into())))
    };
    let Some((key, value)) = entry else { return vm.give_all(&[]) };
    vm.set_argument(3, position.into());
    vm.call_with(&[vm.argument(2), key, value], visit_next)
}

fn maxn(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    let (mut largest, mut position) = (0.0, 0);
    while let Some((key, _)) = vm.next_entry(table, &mut position) {
        if key.float() > largest {
            largest = key.float();
        }
    }
    vm.give(Value::number(largest))
}

fn insert(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    let end = vm.length(table) as i32 + 1;
    let at = match vm.argument_count() {
        2 => end,
        3 => vm.int_argument(2, None)?,
        _ => return Err(Error::Library("wrong number of arguments to 'insert'")),
    };
    vm.heap.check_writable(table)?;
    for index in (at..end).rev() {
        move_item(vm, table, index, index + 1)?;
    }
    vm.set(table, at.into(), vm.argument(vm.argument_count()))?;
    vm.give_all(&[])
}

fn remove(vm: &mut Vm) -> Result<Next> {
    let table = vm.table_argument(1)?;
    let last = vm.length(table) as i32;
    let at = vm.int_argument(2, Some(last))?;
    if !(1..=last).contains(&at) {
        return vm.give_all(&[]);
    }
    vm.heap.check_writable(table)?;
    let removed = vm.get(table, at.into());
    match vm.heap.tables[table.0].array.get_mut(at as usize - 1..last as usize) {
        Some(items) => {
            vm.heap.meter.spend(items.len() / 2);
            items.copy_within(1.., 0);
        }
        None => (at..last).try_for_each(|index| move_item(vm, table, index + 1, index))?,
    }
    vm.set(table, last.into(), Value::NIL)?;
    vm.give(removed)
}

fn move_item(vm: &mut Vm, table: TableId, from: i32, to: i32) -> Result<()> {
    vm.charge(4)?;
    vm.set(table, to.into(), vm.get(table, from.into()))
}
