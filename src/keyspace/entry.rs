//! One key with its value and metadata, in a single allocation behind a thin pointer.
//!
//! The block is a [`Header`], the key and the payload. The payload is an integer's eight bytes, a short
//! string, or the pointer of a `Box<Value>`. A key too long for `shape` has its length in front of it.
//! This is `unsafe` because safe types would spend two more words and a second allocation on every key.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use crate::memory::{Evacuation, Movable, block_size};
use crate::types::string::{RawString, Str};
use crate::types::table::Keyed;
use crate::types::{Kind, Value};

/// Strings up to this length are stored in the entry itself.
const MAX_INLINE: usize = 1024;
const LONG_KEY: usize = (1 << 18) - 1;
const NO_DEADLINE: u32 = u32::MAX;

/// Redis reports `embstr` while key and value together fit its cache line, of which a TTL takes 8 bytes.
const EMBSTR_ROOM: usize = 41;
const EMBSTR_ROOM_WITH_TTL: usize = 33;

#[repr(C)]
struct Header {
    /// See [`super::access`].
    access: u32,
    /// This key's place in its database's deadline heap.
    deadline_slot: u32,
    /// From the low end: 3 bits of [`Form`], 11 of payload length, 18 of key length.
    shape: u32,
}

const _: () = assert!(size_of::<Header>() == 12 && MAX_INLINE < 1 << 11);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Int,
    SharedInt,
    Embstr,
    InlineRaw,
    Boxed,
}

pub struct Entry(NonNull<Header>);

fn layout(size: usize) -> Layout {
    Layout::from_size_align(size, align_of::<Header>())
        .expect("a key is shorter than the request that held it")
}

fn key_offset(key_len: usize) -> usize {
    size_of::<Header>() + if key_len >= LONG_KEY { 4 } else { 0 }
}

#[inline(always)]
fn string_form(key: &[u8], value: Str, share: bool) -> Form {
    match value {
        Str::Int(0..10_000) if share => Form::SharedInt,
        Str::Int(_) => Form::Int,
        Str::Bytes(bytes) if key.len() + bytes.len() <= EMBSTR_ROOM => Form::Embstr,
        Str::Bytes(bytes) if bytes.len() <= MAX_INLINE => Form::InlineRaw,
        Str::Bytes(_) => Form::Boxed,
    }
}

impl Entry {
    /// `share` says whether a small integer counts as a shared one.
    pub fn string(key: &[u8], value: Str, share: bool) -> Self {
        match (string_form(key, value, share), value) {
            (form, Str::Int(number)) => Self::allocate(key, form, &number.to_ne_bytes()),
            (Form::Boxed, Str::Bytes(bytes)) => Self::new(key, RawString(bytes.to_vec()).into()),
            (form, Str::Bytes(bytes)) => Self::allocate(key, form, bytes),
        }
    }

    pub fn new(key: &[u8], value: Value) -> Self {
        Self::allocate(key, Form::Boxed, &Box::into_raw(Box::new(value)).expose_provenance().to_ne_bytes())
    }

    fn allocate(key: &[u8], form: Form, payload: &[u8]) -> Self {
        let key_at = key_offset(key.len());
        let layout = layout(key_at + key.len() + payload.len());
        let shape = form as u32 | (payload.len() as u32) << 3 | (key.len().min(LONG_KEY) as u32) << 14;
        // SAFETY: the block is as long as the header, the key and the payload, and each is written in full.
        unsafe {
            let Some(block) = NonNull::new(alloc::alloc(layout)) else { alloc::handle_alloc_error(layout) };
            block.cast().write(Header { access: 0, deadline_slot: NO_DEADLINE, shape });
            if key.len() >= LONG_KEY {
                block.add(size_of::<Header>()).cast().write(key.len() as u32);
            }
            block.add(key_at).as_ptr().copy_from_nonoverlapping(key.as_ptr(), key.len());
            block.add(key_at + key.len()).as_ptr().copy_from_nonoverlapping(payload.as_ptr(), payload.len());
            Self(block.cast())
        }
    }

    #[inline]
    fn header(&self) -> &Header {
        // SAFETY: `allocate` wrote the header, and the entry owns the block.
        unsafe { self.0.as_ref() }
    }

    fn header_mut(&mut self) -> &mut Header {
        // SAFETY: as in `header`.
        unsafe { self.0.as_mut() }
    }

    #[inline(always)]
    fn form(&self) -> Form {
        match self.header().shape & 7 {
            0 => Form::Int,
            1 => Form::SharedInt,
            2 => Form::Embstr,
            3 => Form::InlineRaw,
            _ => Form::Boxed,
        }
    }

    fn set_form(&mut self, form: Form) {
        self.header_mut().shape = self.header().shape & !7 | form as u32;
    }

    /// The payload's offset in the block and its length.
    #[inline(always)]
    fn payload_span(&self) -> (usize, usize) {
        let key_len = self.key().len();
        (key_offset(key_len) + key_len, (self.header().shape >> 3 & 0x7ff) as usize)
    }

    #[inline(always)]
    fn payload(&self) -> &[u8] {
        let (at, len) = self.payload_span();
        // SAFETY: `allocate` wrote the payload there.
        unsafe { std::slice::from_raw_parts(self.0.cast::<u8>().add(at).as_ptr(), len) }
    }

    #[inline(always)]
    fn boxed(&self) -> Option<*mut Value> {
        let address = if self.form() == Form::Boxed { self.payload().first_chunk()? } else { return None };
        Some(std::ptr::with_exposed_provenance_mut(usize::from_ne_bytes(*address)))
    }

    /// The value, unless it is a string stored in the entry itself.
    pub fn value(&self) -> Option<&Value> {
        // SAFETY: a boxed entry owns the box that its payload points to.
        self.boxed().map(|value| unsafe { &*value })
    }

    pub fn value_mut(&mut self) -> Option<&mut Value> {
        // SAFETY: as in `value`.
        self.boxed().map(|value| unsafe { &mut *value })
    }

    pub fn into_value(mut self) -> Option<Box<Value>> {
        self.take_value()
    }

    fn take_value(&mut self) -> Option<Box<Value>> {
        let value = self.boxed()?;
        self.set_form(Form::InlineRaw);
        // SAFETY: the entry owned the box, and with its form changed it no longer does.
        Some(unsafe { Box::from_raw(value) })
    }

    /// `None` if the value is not a string.
    #[inline(always)]
    pub fn as_str(&self) -> Option<Str<'_>> {
        match self.form() {
            Form::Int | Form::SharedInt => Some(Str::Int(i64::from_ne_bytes(*self.payload().first_chunk()?))),
            Form::Embstr | Form::InlineRaw => Some(Str::Bytes(self.payload())),
            Form::Boxed => <RawString as crate::types::Variant>::of(self.value()?).map(|raw| Str::Bytes(raw)),
        }
    }

    /// Stores `value` with no allocation, if it is as long as the string that is there.
    #[inline(always)]
    pub(super) fn overwrite(&mut self, value: Str, share: bool) -> bool {
        let form = string_form(self.key(), value, share);
        let number;
        let bytes = match value {
            Str::Int(value) => {
                number = value.to_ne_bytes();
                &number[..]
            }
            Str::Bytes(bytes) => bytes,
        };
        let (at, len) = self.payload_span();
        if form == Form::Boxed || self.form() == Form::Boxed || len != bytes.len() {
            return false;
        }
        // SAFETY: the payload is `len` bytes at `at`, and holds no pointer.
        unsafe { self.0.cast::<u8>().add(at).as_ptr().copy_from_nonoverlapping(bytes.as_ptr(), len) };
        self.set_form(form);
        true
    }

    /// The same value under another key. A value with an allocation of its own is moved, not copied.
    pub fn renamed(mut self, key: &[u8]) -> Self {
        let renamed = self.with_payload_under(key);
        // The new entry owns the box now, if there is one.
        self.set_form(Form::InlineRaw);
        renamed
    }

    /// A deep copy under another key.
    pub fn copied(&self, key: &[u8]) -> Self {
        match self.value() {
            Some(value) => Self::new(key, value.clone()),
            None => self.with_payload_under(key),
        }
    }

    fn with_payload_under(&self, key: &[u8]) -> Self {
        let outgrown = self.form() == Form::Embstr && key.len() + self.payload().len() > EMBSTR_ROOM;
        Self::allocate(key, if outgrown { Form::InlineRaw } else { self.form() }, self.payload())
    }

    pub fn kind(&self) -> Kind {
        self.value().map_or(Kind::String, Value::kind)
    }

    /// As OBJECT ENCODING gives it.
    pub fn encoding(&self) -> &'static str {
        match self.form() {
            Form::Int | Form::SharedInt => "int",
            Form::Embstr => "embstr",
            Form::InlineRaw | Form::Boxed => {
                self.value().map_or("raw", |value| value.collection().encoding())
            }
        }
    }

    pub fn is_shared_integer(&self) -> bool {
        self.form() == Form::SharedInt
    }

    /// The bytes of the entry and its value; see [`crate::types::Collection::heap_bytes`].
    pub fn heap_bytes(&self, samples: usize) -> usize {
        let (at, len) = self.payload_span();
        let boxed = |value: &Value| block_size(size_of::<Value>()) + value.collection().heap_bytes(samples);
        block_size(at + len) + self.value().map_or(0, boxed)
    }

    pub fn access(&self) -> u32 {
        self.header().access
    }

    pub fn set_access(&mut self, access: u32) {
        self.header_mut().access = access;
    }

    #[inline(always)]
    pub(super) fn deadline_slot(&self) -> Option<usize> {
        Some(self.header().deadline_slot).filter(|&slot| slot != NO_DEADLINE).map(|slot| slot as usize)
    }

    pub(super) fn set_deadline_slot(&mut self, slot: Option<usize>) {
        self.header_mut().deadline_slot = slot.map_or(NO_DEADLINE, |slot| slot as u32);
    }

    /// Keeps the reported encoding in step with Redis's when the key has a TTL.
    pub(super) fn note_ttl(&mut self) {
        if self.form() == Form::Embstr && self.key().len() + self.payload().len() > EMBSTR_ROOM_WITH_TTL {
            self.set_form(Form::InlineRaw);
        }
    }
}

impl Keyed for Entry {
    #[inline(always)]
    fn key(&self) -> &[u8] {
        let mut len = (self.header().shape >> 14) as usize;
        // SAFETY: `allocate` wrote the key at this offset, and a long key's length after the header.
        unsafe {
            if len == LONG_KEY {
                len = self.0.add(1).cast::<u32>().read() as usize;
            }
            std::slice::from_raw_parts(self.0.cast::<u8>().add(key_offset(len)).as_ptr(), len)
        }
    }
}

impl Movable for Entry {
    fn vacate(&mut self, from: &mut Evacuation) {
        let (at, len) = self.payload_span();
        // SAFETY: the entry owns its block, which has this layout, and the box that a boxed payload points to.
        unsafe {
            self.0 = NonNull::new_unchecked(from.relocate(self.0.as_ptr().cast(), layout(at + len))).cast();
            if let Some(value) = self.boxed() {
                let mut value = Box::from_raw(value);
                value.vacate(from);
                self.0.cast::<u8>().add(at).cast().write_unaligned(Box::into_raw(value).expose_provenance());
            }
        }
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        drop(self.take_value());
        let (at, len) = self.payload_span();
        // SAFETY: the block was allocated with this layout, and nothing else points to it.
        unsafe { alloc::dealloc(self.0.as_ptr().cast(), layout(at + len)) }
    }
}
