//! The `cmsgpack` library: MessagePack without its binary and extension types.

use super::{Library, MAX_DEPTH, add_library, add_text, give_buffer};
use crate::lua::error::{Error, Result, digits};
use crate::lua::heap::{Buffer, array_index};
use crate::lua::number::truncate;
use crate::lua::value::{StrId, TableId, Value};
use crate::lua::vm::{Next, Vm};

/// A table nested deeper is packed as nil.
const MAX_PACKED_DEPTH: u32 = 16;

const FUNCTIONS: &Library = &[
    ("pack", pack),
    ("unpack", |vm| unpack(vm, 0, 0)),
    ("unpack_one", |vm| vm.int_argument(2, Some(0)).and_then(|offset| unpack(vm, 1, offset))),
    ("unpack_limit", |vm| {
        let (limit, offset) = (vm.int_argument(2, None)?, vm.int_argument(3, Some(0))?);
        unpack(vm, limit, offset)
    }),
];

pub fn install(vm: &mut Vm) -> Result<()> {
    let module = add_library(vm, "cmsgpack", FUNCTIONS)?;
    add_text(vm, module, "_NAME", "cmsgpack")?;
    add_text(vm, module, "_VERSION", "lua-cmsgpack 0.4.0")
}

fn pack(vm: &mut Vm) -> Result<Next> {
    vm.require(vm.argument_count() > 0, 0, "MessagePack pack needs input.")?;
    let has_room = vm.has_room(vm.argument_count() as i64);
    vm.require(has_room, 0, "Too many arguments for MessagePack pack.")?;
    let mut out = vm.heap.buffer();
    for index in 1..=vm.argument_count() {
        add_value(vm, &mut out, vm.argument(index), 0)?;
    }
    give_buffer(vm, out)
}

/// A type byte, and the last `width` bytes of `payload`.
#[inline(never)]
fn add_tagged(out: &mut Buffer, tag: u8, payload: u64, width: usize) -> Result<()> {
    out.add_byte(tag)?;
    out.add(&payload.to_be_bytes()[8 - width..])
}

/// The header of an array or a map, given its short tag and its 16-bit tag.
#[inline(never)]
fn add_header(out: &mut Buffer, count: usize, short: u8, wide: u8) -> Result<()> {
    match count {
        0..16 => out.add_byte(short | count as u8),
        16..=0xFFFF => add_tagged(out, wide, count as u64, 2),
        _ => add_tagged(out, wide + 1, count as u64, 4),
    }
}

fn add_number(out: &mut Buffer, number: f64) -> Result<()> {
    let integer = truncate(number);
    if integer as f64 != number {
        return match f64::from(number as f32) == number {
            true => add_tagged(out, 0xCA, (number as f32).to_bits().into(), 4),
            false => add_tagged(out, 0xCB, number.to_bits(), 8),
        };
    }
    if (-32..128).contains(&integer) {
        return out.add_byte(integer as u8);
    }
    let bits = if integer < 0 { 65 - integer.leading_ones() } else { 64 - integer.leading_zeros() };
    let width = bits.div_ceil(8).next_power_of_two();
    add_tagged(
        out,
        if integer < 0 { 0xD0 } else { 0xCC } + width.ilog2() as u8,
        integer as u64,
        width as usize,
    )
}

fn add_value(vm: &mut Vm, out: &mut Buffer, value: Value, depth: u32) -> Result<()> {
    vm.charge(8)?;
    match value {
        Value::FALSE => out.add_byte(0xC2),
        Value::TRUE => out.add_byte(0xC3),
        _ if let Some(number) = value.as_number() => add_number(out, number),
        _ if let Some(text) = value.as_string().map(|id| vm.bytes(id)) => {
            match text.len() {
                length @ 0..32 => out.add_byte(0xA0 | length as u8)?,
                length @ 32..256 => out.add(&[0xD9, length as u8])?,
                length => add_header(out, length, 0xA0, 0xDA)?,
            }
            out.add(text)
        }
        _ if let Some(table) = value.as_table().filter(|_| depth < MAX_PACKED_DEPTH) => {
            add_table(vm, out, table, depth + 1)
        }
        _ => out.add_byte(0xC0),
    }
}

fn add_table(vm: &mut Vm, out: &mut Buffer, table: TableId, depth: u32) -> Result<()> {
    let (mut count, mut largest, mut position) = (0, 0, 0);
    while let Some((key, _)) = vm.next_entry(table, &mut position) {
        (count, largest) = (count + 1, largest.max(array_index(key).saturating_add(1)));
    }
    if largest == count {
        add_header(out, count, 0x90, 0xDC)?;
        return (1..=count).try_for_each(|index| add_value(vm, out, vm.get(table, index.into()), depth));
    }
    add_header(out, count, 0x80, 0xDE)?;
    position = 0;
    while let Some((key, value)) = vm.next_entry(table, &mut position) {
        add_value(vm, out, key, depth)?;
        add_value(vm, out, value, depth)?;
    }
    Ok(())
}

/// Unpacks `limit` values from `offset` and gives the next offset first; with both 0, simply all values.
fn unpack(vm: &mut Vm, limit: i32, offset: i32) -> Result<Next> {
    let data = vm.string_argument(1)?;
    let length = vm.bytes(data).len();
    if offset < 0 || limit < 0 || offset as usize > length {
        let template = match offset < 0 || limit < 0 {
            true => "Invalid request to unpack with offset of {} and limit of {}.",
            false => "Start offset {} greater than input length {}.",
        };
        return Err(vm.error(template, &[&digits(offset.into()), &digits(length as i64)]));
    }
    let unpacks_all = limit == 0 && offset == 0;
    let mut reader = Reader { vm, data, at: offset as usize };
    reader.vm.keep_arguments(1);
    while reader.at < length && (unpacks_all || reader.vm.argument_count() <= limit as usize) {
        if !reader.vm.has_room(1) {
            return Err(Error::Library(
                "stack overflow (too many return values at once; use unpack_one or unpack_limit instead.)",
            ));
        }
        let value = reader.value(0)?;
        reader.vm.push(value);
    }
    let next = if reader.at < length { reader.at.into() } else { (-1).into() };
    vm.set_argument(1, next);
    Ok(Next::Return(vm.slot_of(1 + usize::from(unpacks_all))))
}

struct Reader<'a> {
    vm: &'a mut Vm,
    data: StrId,
    at: usize,
}

impl Reader<'_> {
    fn take(&mut self, count: u64) -> Result<core::ops::Range<usize>> {
        if count > (self.vm.bytes(self.data).len() - self.at) as u64 {
            return Err(Error::Library("Missing bytes in input."));
        }
        self.at += count as usize;
        Ok(self.at - count as usize..self.at)
    }

    fn unsigned(&mut self, width: u64) -> Result<u64> {
        let range = self.take(width)?;
        Ok(self.vm.bytes(self.data)[range].iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
    }

    fn value(&mut self, depth: i32) -> Result<Value> {
        self.vm.charge(8)?;
        let tag = self.unsigned(1)? as u8;
        let (count, is_map) = match tag {
            0x80..0xA0 => (u64::from(tag & 15), tag < 0x90),
            0xDC..0xE0 => (self.unsigned(2 << (tag & 1))?, tag >= 0xDE),
            _ => return self.scalar(tag),
        };
        if depth == MAX_DEPTH {
            return Err(Error::Library("stack overflow (in function mp_decode_to_lua_array)"));
        }
        let table = self.vm.new_table(0, 0)?;
        for index in 1..=count as i64 {
            let key = if is_map { self.value(depth + 1)? } else { index.into() };
            let value = self.value(depth + 1)?;
            self.vm.set(table, key, value)?;
        }
        Ok(table.into())
    }

    #[inline(never)]
    fn scalar(&mut self, tag: u8) -> Result<Value> {
        Ok(match tag {
            0..0x80 | 0xE0.. => i32::from(tag as i8).into(),
            0xC0 => Value::NIL,
            0xC2 | 0xC3 => (tag == 0xC3).into(),
            0xCA => Value::foreign_number(f32::from_bits(self.unsigned(4)? as u32).into()),
            0xCB => Value::foreign_number(f64::from_bits(self.unsigned(8)?)),
            // Redis reads an unsigned 64-bit integer as a signed one.
            0xCC..0xD0 => (self.unsigned(1 << (tag & 3))? as i64).into(),
            0xD0..0xD4 => {
                let unused_bits = 64 - (8 << (tag & 3));
                ((self.unsigned(1 << (tag & 3))? << unused_bits) as i64 >> unused_bits).into()
            }
            0xA0..0xC0 | 0xD9..0xDC => {
                let length = if tag < 0xC0 { u64::from(tag & 31) } else { self.unsigned(1 << (tag - 0xD9))? };
                let range = self.take(length)?;
                self.vm.heap.substring(self.data, range)?
            }
            _ => return Err(Error::Library("Bad data format in input.")),
        })
    }
}
